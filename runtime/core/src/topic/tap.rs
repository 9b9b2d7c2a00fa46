//! How those who only watch listen in on a topic.

use std::fmt;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, OnceLock};

use crate::{Clock, Moment};

/// Where the recorder and telemetry listen: each listener leads to the next. With none it costs one load.
pub struct Tap<T>(OnceLock<Box<(Listener<T>, Tap<T>)>>);

type Listener<T> = Box<dyn Fn(&T) + Send + Sync>;

impl<T> Tap<T> {
    /// Adds a listener for life, which is called on the thread of whatever it hears and must not wait.
    pub fn open(&self, listener: impl Fn(&T) + Send + Sync + 'static) {
        let (mut tap, mut new) = (self, Some(Box::new(listener) as Listener<T>));
        while new.is_some() {
            tap = &tap
                .0
                .get_or_init(|| Box::new((new.take().expect("it has no place yet"), Self::default())))
                .1;
        }
    }

    pub fn is_open(&self) -> bool {
        self.0.get().is_some()
    }

    pub fn tell(&self, value: &T) {
        if let Some(link) = self.0.get() {
            (link.0)(value);
            link.1.tell(value);
        }
    }
}

impl<T> Default for Tap<T> {
    fn default() -> Self {
        Self(OnceLock::new())
    }
}

impl<T> fmt::Debug for Tap<T> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Tap").field("open", &self.is_open()).finish()
    }
}

/// Says when, and in which order, things happened on any topic and any thread.
#[derive(Debug)]
pub struct Stamper {
    pub clock: Clock,
    next: AtomicU32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stamp {
    pub at: Moment,
    /// It wraps.
    pub sequence: u32,
}

impl Stamper {
    pub fn new(clock: &Clock) -> Self {
        Self { clock: clock.clone(), next: AtomicU32::new(0) }
    }

    #[inline]
    pub fn stamp(&self) -> Stamp {
        Stamp { at: self.clock.now(), sequence: self.next.fetch_add(1, Ordering::SeqCst) }
    }

    #[inline]
    pub fn next_sequence(&self) -> u32 {
        self.next.load(Ordering::SeqCst)
    }
}

/// A listener that is told afterwards, so that a publisher pays only for a stamp.
pub(super) struct Late<T> {
    pub(super) stamper: Arc<Stamper>,
    pub(super) untold: Option<Stamp>,
    pub(super) listener: LateListener<T>,
}

type LateListener<T> = Box<dyn Fn(Stamp, &Option<T>) + Send>;

impl<T> fmt::Debug for Late<T> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Late").field("untold", &self.untold).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use parking_lot::Mutex;

    use super::*;

    #[test]
    fn every_listener_of_a_tap_is_told_in_turn() {
        let (tap, heard) = (Tap::default(), Arc::new(Mutex::new(Vec::new())));
        for listener in 1..=3 {
            let heard = heard.clone();
            tap.open(move |value| heard.lock().push(listener * value));
        }
        tap.tell(&10);
        assert_eq!(*heard.lock(), [10, 20, 30]);
    }
}
