//! The bounded queue between the threads that are recorded and whoever writes it down.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};

use parking_lot::Mutex;
use tideward_core::{Clock, Moment};

use crate::format::{About, Message};

/// A copy of a value, and how to make messages of it later.
type Draft = Box<dyn FnOnce(&About, &mut dyn FnMut(Message)) + Send>;

pub(crate) struct Take {
    pub(crate) at: Moment,
    pub(crate) sequence: u32,
    pub(crate) draft: Draft,
}

pub(crate) struct Tape {
    pub(crate) clock: Clock,
    limit: usize,
    stopped: AtomicBool,
    /// Changed only under the lock. It wraps.
    next_sequence: AtomicU32,
    /// What waits, and how many more found no room after it.
    waiting: Mutex<(Vec<Take>, u64)>,
}

impl Tape {
    pub(crate) fn new(clock: &Clock, limit: usize) -> Self {
        let (stopped, next_sequence, waiting) = Default::default();
        Self { clock: clock.clone(), limit, stopped, next_sequence, waiting }
    }

    /// Wakes nobody: the writer comes by on its own.
    pub(crate) fn push(&self, draft: impl FnOnce(&About, &mut dyn FnMut(Message)) + Send + 'static) {
        if self.stopped.load(Ordering::Relaxed) {
            return;
        }
        let (draft, mut waiting) = (Box::new(draft), self.waiting.lock());
        let sequence = self.next_sequence();
        self.next_sequence.store(sequence.wrapping_add(1), Ordering::Relaxed);
        if waiting.0.len() < self.limit {
            waiting.0.push(Take { at: self.clock.now(), sequence, draft });
        } else {
            waiting.1 += 1;
        }
    }

    pub(crate) fn note(&self, message: impl FnOnce() -> Message + Send + 'static) {
        self.push(|_, emit| emit(message()));
    }

    pub(crate) fn next_sequence(&self) -> u32 {
        self.next_sequence.load(Ordering::Relaxed)
    }

    /// Swaps what waits for `empty`, whose room is used again, and says how many were dropped after it.
    pub(crate) fn swap(&self, empty: &mut Vec<Take>) -> u64 {
        let mut waiting = self.waiting.lock();
        std::mem::swap(&mut waiting.0, empty);
        std::mem::take(&mut waiting.1)
    }

    pub(crate) fn stop(&self) {
        self.stopped.store(true, Ordering::Relaxed);
    }
}
