//! Rings that wait for the end of the turn in which they were made.

use std::cell::RefCell;

use super::Berth;

thread_local! {
    /// Absent outside a turn.
    static WAITING: RefCell<Option<Vec<Berth>>> = const { RefCell::new(None) };
}

/// Runs a lane's `turn`, and then makes the rings that it put off.
pub(super) fn after<R>(turn: impl FnOnce() -> R) -> R {
    WAITING.set(Some(Vec::new()));
    let result = turn();
    WAITING.take().iter().flatten().for_each(Berth::ring);
    result
}

impl Berth {
    /// If a step hangs later in the turn, the ring is made by the next that asks for it.
    pub(crate) fn ring_after_turn(&self) {
        let is_this =
            |other: &Self| std::sync::Arc::ptr_eq(&self.lane, &other.lane) && self.index == other.index;
        WAITING.with_borrow_mut(|waiting| match waiting {
            Some(waiting) if waiting.iter().any(is_this) => {}
            Some(waiting) => waiting.push(self.clone()),
            None => self.ring(),
        });
    }
}
