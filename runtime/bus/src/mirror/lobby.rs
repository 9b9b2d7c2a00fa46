//! Holds a newcomer's command until its reader of the status has been found.
//!
//! Discovery may bring a consumer's writer before its reader. A volatile reader never gets what was
//! written before it matched, so the vehicle would obey and the consumer would hear nothing.

use std::collections::{BTreeSet, VecDeque};
use std::time::{Duration, Instant};

use crate::link::Participant;

/// A consumer that reads no status has its first command delayed by this much.
const PATIENCE: Duration = Duration::from_secs(2);

pub(super) struct Lobby<T> {
    /// Participants that need not be waited for, each with the outlet that answers it.
    listening: BTreeSet<(Participant, usize)>,
    waiting: VecDeque<((Participant, usize), Instant, T)>,
}

impl<T> Lobby<T> {
    pub(super) fn new() -> Self {
        Self { listening: BTreeSet::new(), waiting: VecDeque::new() }
    }

    pub(super) fn hears(&mut self, peer: Participant, outlet: usize) {
        self.listening.insert((peer, outlet));
    }

    pub(super) fn forget(&mut self, peer: Participant) {
        self.listening.retain(|(known, _)| *known != peer);
        self.waiting.retain(|((sender, _), ..)| *sender != peer);
    }

    pub(super) fn enter(&mut self, peer: Participant, outlet: usize, command: T, now: Instant) {
        self.waiting.push_back(((peer, outlet), now + PATIENCE, command));
    }

    pub(super) fn waiting(&self) -> impl Iterator<Item = &T> {
        self.waiting.iter().map(|(.., command)| command)
    }

    /// The commands that need wait no longer, each consumer's in order.
    pub(super) fn release(&mut self, now: Instant) -> Vec<T> {
        let mut released = Vec::new();
        for (listener, due, command) in std::mem::take(&mut self.waiting) {
            if now >= due {
                self.listening.insert(listener);
            }
            if self.listening.contains(&listener) {
                released.push(command);
            } else {
                self.waiting.push_back((listener, due, command));
            }
        }
        released
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_command_waits_for_its_own_consumer_s_reader_but_not_for_ever() {
        let (mut lobby, start) = (Lobby::new(), Instant::now());
        lobby.hears([1; 12], 0);
        for (peer, command) in [(2, "late"), (3, "deaf"), (1, "known"), (2, "its cancel")] {
            lobby.enter([peer; 12], 0, command, start);
        }
        assert_eq!(lobby.release(start), ["known"]);
        lobby.hears([2; 12], 0);
        assert_eq!(lobby.release(start), ["late", "its cancel"]);
        lobby.enter([3; 12], 0, "its next", start + PATIENCE);
        assert_eq!(lobby.release(start + PATIENCE), ["deaf", "its next"]);
    }
}
