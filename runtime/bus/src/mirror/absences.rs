//! Decides which side renews its participant when two `rustdds` participants meet again after a lease ran out.
//!
//! They find each other, but not each other's endpoints, whose announcements are dropped as duplicates. A new
//! participant on either side mends that. It should be the one that was away, and not the whole fleet.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use crate::link::Participant;

/// Enough for the other side to renew, and for its old participant to leave.
const GRACE: Duration = Duration::from_secs(25);
/// Peers that were killed never return, so the oldest are forgotten.
const LIMIT: usize = 4096;

/// Those of one participant.
#[derive(Default)]
pub(super) struct Absences {
    silent: VecDeque<Participant>,
    /// Each with the time at which this side renews, unless it has left by then.
    returned: Vec<(Participant, Instant)>,
}

impl Absences {
    pub(super) fn fell_silent(&mut self, peer: Participant) {
        if self.silent.len() == LIMIT {
            self.silent.pop_front();
        }
        self.silent.push_back(peer);
    }

    pub(super) fn left(&mut self, peer: Participant) {
        self.returned.retain(|(known, _)| *known != peer);
    }

    /// `present` is how many other peers there are. With no more than are missing, it is we who were away.
    pub(super) fn found(&mut self, peer: Participant, present: usize, now: Instant) {
        let Some(place) = self.silent.iter().position(|known| *known == peer) else { return };
        self.returned.push((peer, if present <= self.silent.len() { now } else { now + GRACE }));
        self.silent.remove(place);
    }

    pub(super) fn renewal_due(&self) -> Option<Instant> {
        self.returned.iter().map(|(_, due)| *due).min()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_one_that_was_away_renews_and_the_rest_only_if_it_does_not() {
        let (mut away, mut stayed, now) = (Absences::default(), Absences::default(), Instant::now());
        (1..10).for_each(|peer| away.fell_silent([peer; 12]));
        stayed.fell_silent([0; 12]);
        stayed.found([77; 12], 8, now);
        assert_eq!((away.renewal_due(), stayed.renewal_due()), (None, None), "a killed peer costs nothing");

        away.found([1; 12], 0, now);
        stayed.found([0; 12], 9, now);
        assert_eq!((away.renewal_due(), stayed.renewal_due()), (Some(now), Some(now + GRACE)));
        stayed.left([0; 12]);
        assert_eq!(stayed.renewal_due(), None);
    }
}
