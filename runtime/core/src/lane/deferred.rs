//! Rings and chores that wait for the end of the turn in which they were asked for.

use std::cell::{Cell, RefCell};
use std::task::Waker;

use super::Berth;

thread_local! {
    /// Absent outside a turn.
    static WAITING: RefCell<Option<Vec<Berth>>> = const { RefCell::new(None) };
    static CHORE: Cell<Option<Waker>> = const { Cell::new(None) };
}

/// Runs a lane's `turn`, and then what it put off.
pub(super) fn after<R>(turn: impl FnOnce() -> R) -> R {
    WAITING.set(Some(Vec::new()));
    let result = turn();
    WAITING.take().iter().flatten().for_each(Berth::ring);
    CHORE.take().into_iter().for_each(Waker::wake);
    result
}

/// Has `chore` woken, in place of any other, when the actors of this thread have had their turn.
///
/// It is for work that can as well be done later: a lane with no thread of its own never wakes it.
#[inline]
pub fn when_idle(chore: &Waker) {
    let waiting = CHORE.take().filter(|waiting| waiting.will_wake(chore));
    CHORE.set(waiting.or_else(|| Some(chore.clone())));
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
