//! Opens and closes a participant on a thread of its own.
//!
//! Either waits for `rustdds` at every endpoint. On a busy computer that takes seconds, in which the
//! mirror would carry no command, cancel or report.

use std::sync::Arc;
use std::thread::{Builder, JoinHandle};

use rustdds::mio1::Registry;

use crate::link::Link;
use crate::{Error, Exchange, Settings};

#[derive(Default)]
pub(super) struct Opening(Option<JoinHandle<Result<Link, Error>>>);

impl Opening {
    /// Begins to open a link unless that is under way, and gives it once it is open.
    pub(super) fn poll(
        &mut self,
        settings: &Settings,
        exchange: &Arc<Exchange>,
        registry: &Registry,
    ) -> Option<Result<Link, Error>> {
        if let Some(done) = self.0.take_if(|thread| thread.is_finished()) {
            return Some(done.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        if self.0.is_none() {
            let (settings, exchange) = (settings.clone(), exchange.clone());
            let open = |registry: Registry| {
                Builder::new()
                    .name("bus-opening".into())
                    .spawn(move || Link::open(&settings, &exchange, &registry))
            };
            match registry.try_clone().and_then(open) {
                Ok(thread) => self.0 = Some(thread),
                Err(error) => return Some(Err(error.into())),
            }
        }
        None
    }

    pub(super) fn is_under_way(&self) -> bool {
        self.0.is_some()
    }
}

/// If there is no thread to be had, it is closed on this one.
pub(super) fn close(link: Link) {
    let _ = Builder::new().name("bus-closing".into()).spawn(move || drop(link));
}
