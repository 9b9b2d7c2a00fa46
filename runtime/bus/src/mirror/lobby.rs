//! Holds a newcomer's command until its reader of the status will get the answer.
//!
//! Discovery may bring a consumer's writer before its reader, and each side learns of a match at its own
//! time. A volatile reader never gets what was written before both knew, so the vehicle would obey and
//! the consumer would hear nothing.

use std::collections::{BTreeMap, VecDeque};
use std::time::{Duration, Instant};

use crate::link::Participant;

/// A consumer that reads no status has its first command delayed by this much.
const PATIENCE: Duration = Duration::from_secs(2);
/// From its match, a reader has this long to acknowledge. A dead reader of the same topic never lets that show.
const SETTLING: Duration = Duration::from_secs(1);

/// A participant, and the outlet that answers it.
type Listener = (Participant, usize);

pub(super) struct Lobby<T> {
    /// Each with the time from which it is not waited for.
    listening: BTreeMap<Listener, Instant>,
    waiting: VecDeque<(Listener, Instant, T)>,
}

impl<T> Lobby<T> {
    pub(super) fn new() -> Self {
        Self { listening: BTreeMap::new(), waiting: VecDeque::new() }
    }

    pub(super) fn matched(&mut self, peer: Participant, outlet: usize, now: Instant) {
        self.listening.entry((peer, outlet)).or_insert(now + SETTLING);
    }

    pub(super) fn forget(&mut self, peer: Participant) {
        self.listening.retain(|(known, _), _| *known != peer);
        self.waiting.retain(|((sender, _), ..)| *sender != peer);
    }

    pub(super) fn enter(&mut self, peer: Participant, outlet: usize, command: T, now: Instant) {
        self.waiting.push_back(((peer, outlet), now + PATIENCE, command));
    }

    pub(super) fn waiting(&self) -> impl Iterator<Item = &T> {
        self.waiting.iter().map(|(.., command)| command)
    }

    /// The commands that need wait no longer, each consumer's in order.
    ///
    /// `is_acknowledged` says whether every reader of an outlet has all that was written on it.
    pub(super) fn release(&mut self, now: Instant, is_acknowledged: impl Fn(usize) -> bool) -> Vec<T> {
        let (mut released, mut held) = (Vec::new(), Vec::new());
        for (listener, due, command) in std::mem::take(&mut self.waiting) {
            let ready = match self.listening.get(&listener) {
                _ if held.contains(&listener) => false,
                Some(settled) => now >= due.min(*settled) || is_acknowledged(listener.1),
                None => now >= due,
            };
            if ready {
                self.listening.insert(listener, now);
                released.push(command);
            } else {
                if !held.contains(&listener) {
                    held.push(listener);
                }
                self.waiting.push_back((listener, due, command));
            }
        }
        released
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;

    #[test]
    fn a_command_waits_for_its_own_consumer_s_reader_but_not_for_ever() {
        let (mut lobby, start) = (Lobby::new(), Instant::now());
        lobby.matched([1; 12], 0, start);
        for (peer, command) in [(2, "late"), (3, "deaf"), (1, "known"), (2, "its cancel")] {
            lobby.enter([peer; 12], 0, command, start);
        }
        assert_eq!(lobby.release(start, |_| true), ["known"]);
        lobby.matched([2; 12], 0, start);
        assert_eq!(lobby.release(start, |_| true), ["late", "its cancel"]);
        lobby.enter([3; 12], 0, "its next", start + PATIENCE);
        assert_eq!(lobby.release(start + PATIENCE, |_| true), ["deaf", "its next"]);
    }

    #[test]
    fn a_new_reader_has_a_while_to_acknowledge_and_is_then_never_waited_for() {
        let (mut lobby, start) = (Lobby::new(), Instant::now());
        for (peer, outlet, command) in [(1, 0, "answers"), (2, 1, "behind a dead one"), (1, 0, "its cancel")]
        {
            lobby.matched([peer; 12], outlet, start);
            lobby.enter([peer; 12], outlet, command, start);
        }
        // An acknowledgement that comes between two commands must not let the second overtake.
        let came = Cell::new(false);
        assert!(lobby.release(start, |outlet| outlet == 0 && came.replace(true)).is_empty());
        assert_eq!(lobby.release(start, |outlet| outlet == 0), ["answers", "its cancel"]);
        lobby.enter([1; 12], 0, "its next", start);
        assert_eq!(lobby.release(start, |_| false), ["its next"]);
        assert_eq!(lobby.release(start + SETTLING, |_| false), ["behind a dead one"]);
    }
}
