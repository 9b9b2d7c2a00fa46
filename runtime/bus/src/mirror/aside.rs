//! Opens and closes a participant on a thread of its own.
//!
//! Either waits for `rustdds` at every endpoint. On a busy computer that takes seconds, in which the
//! mirror would carry no command, cancel or report. It can also take for ever: the discovery of `rustdds`
//! holds a lock while it waits for its event loop, which cannot have that lock while an endpoint is being made.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::thread::Builder;
use std::time::{Duration, Instant};

use rustdds::mio1::Registry;

use crate::link::Link;
use crate::{Error, Exchange, Settings, trim_heap};

/// With no new endpoint for this long, an opening is abandoned. `rustdds` gives its own start 10 s.
const STALL: Duration = Duration::from_secs(12);
/// Of the first opening, which nothing else would repeat.
const ATTEMPTS: usize = 3;

/// `None` says that the work has moved on.
type News<T> = Option<Result<T, Error>>;

pub(super) struct Opening<T = Link> {
    news: Receiver<News<T>>,
    moved: Instant,
}

impl Opening {
    pub(super) fn begin(
        settings: &Settings,
        exchange: &Arc<Exchange>,
        registry: &Registry,
    ) -> Result<Self, Error> {
        let (settings, exchange, registry) = (settings.clone(), exchange.clone(), registry.try_clone()?);
        Self::of(move |moved| Link::open(&settings, &exchange, &registry, moved))
    }
}

impl<T: Send + 'static> Opening<T> {
    fn of(work: impl FnOnce(&dyn Fn()) -> Result<T, Error> + Send + 'static) -> Result<Self, Error> {
        let (tell, news) = channel();
        // Nobody listens to one that was abandoned, and its link is then dropped.
        let open = move || drop(tell.send(Some(work(&|| drop(tell.send(None))))));
        Builder::new().name("bus-opening".into()).spawn(open)?;
        Ok(Self { news, moved: Instant::now() })
    }

    /// `None` if it is still under way, and has not moved on within `patience`.
    pub(super) fn outcome(&mut self, patience: Duration) -> Option<Result<T, Error>> {
        loop {
            match self.news.recv_timeout(patience) {
                Ok(None) => self.moved = Instant::now(),
                Ok(outcome) => return outcome,
                Err(RecvTimeoutError::Timeout) if self.moved.elapsed() < STALL => return None,
                Err(_) => return Some(Err(Error::Stalled)),
            }
        }
    }
}

/// Waits for a link.
pub(super) fn open(
    settings: &Settings,
    exchange: &Arc<Exchange>,
    registry: &Registry,
) -> Result<Link, Error> {
    for _ in 0..ATTEMPTS {
        match Opening::begin(settings, exchange, registry)?.outcome(STALL) {
            None | Some(Err(Error::Stalled)) => tracing::warn!("{}", Error::Stalled),
            Some(outcome) => return outcome,
        }
    }
    Err(Error::Stalled)
}

/// If there is no thread to be had, it is closed on this one.
///
/// Each participant has new threads, and so new arenas of the allocator, which would each keep the most that it ever held.
pub(super) fn close(link: Link) {
    let _ = Builder::new().name("bus-closing".into()).spawn(move || {
        drop(link);
        trim_heap();
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_opening_is_abandoned_only_when_it_has_stopped_moving() {
        let ((step, steps), (stepped, done)) = (channel(), channel());
        let mut opening = Opening::of(move |moved| {
            for () in steps {
                moved();
                stepped.send(()).unwrap();
            }
            Ok(())
        })
        .unwrap();
        opening.moved -= STALL;
        step.send(()).unwrap();
        done.recv().unwrap();
        assert!(opening.outcome(Duration::ZERO).is_none());
        opening.moved -= STALL;
        assert!(matches!(opening.outcome(Duration::ZERO), Some(Err(Error::Stalled))));
    }
}
