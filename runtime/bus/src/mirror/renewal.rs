//! Replaces the mirror's participant with a new one.
//!
//! `rustdds` never finds a participant of another vendor again once its lease has run out, so one
//! radio dropout would lose the operator for good. A `rustdds` peer needs a renewal too, but only once
//! it is heard again. It is also done to free what `rustdds` remembers of peers that have left. The old
//! participant stays for a while beside the new, so that no command or cancel falls into a gap.

use std::time::{Duration, Instant};

use super::absences::Absences;
use super::aside::{self, Opening};
use super::{Mirror, RETRY};
use crate::Gone;
use crate::link::Link;

/// Lets the cancellations that a loss causes go out before anything changes.
const RENEWAL_DELAY: Duration = Duration::from_secs(1);
/// Every consumer sees the provider come and go, so it is done no more often than this.
pub(super) const RENEWAL_INTERVAL: Duration = Duration::from_secs(20);
/// Time for the peers' readers to match the new writers.
pub(super) const HANDOVER_DELAY: Duration = Duration::from_secs(2);
/// The longest wait for those that have not by then, when no lost peer is waiting to be heard.
const HANDOVER_LIMIT: Duration = Duration::from_secs(12);
/// How often a stage that waits for the peers is looked at.
const RECHECK: Duration = Duration::from_millis(100);
/// Long enough for two announcements of the new participant.
pub(super) const OVERLAP: Duration = Duration::from_secs(15);

enum Stage {
    /// There is one link.
    Settled,
    /// A second is being made.
    Opening(Opening),
    /// The peers are finding the second, while the first still writes.
    Matching,
    /// The second writes, and the first is still read.
    Overlapping,
}

pub(super) struct Renewal {
    stage: Stage,
    /// When the newest link was opened.
    opened: Instant,
    /// When the next is to be, once the one under way is done.
    planned: Option<Instant>,
    /// It is only to free memory.
    unhurried: bool,
}

impl Renewal {
    pub(super) fn new() -> Self {
        Self { stage: Stage::Settled, opened: Instant::now(), planned: None, unhurried: false }
    }

    /// The index of the link that writes.
    pub(super) fn writing(&self) -> usize {
        matches!(self.stage, Stage::Overlapping).into()
    }

    /// Brings the next stage forward.
    #[cfg(test)]
    pub(super) fn age(&mut self, by: Duration) {
        self.opened -= by;
        self.planned = self.planned.map(|_| Instant::now());
    }
}

impl Mirror {
    pub(crate) fn plan_renewal(&mut self) {
        let Renewal { opened, planned, unhurried, .. } = &mut self.renewal;
        *unhurried = false;
        planned.get_or_insert((Instant::now() + RENEWAL_DELAY).max(*opened + RENEWAL_INTERVAL));
    }

    /// Moves a renewal on, and says when its next stage is due.
    pub(super) fn renew(&mut self) -> Option<Duration> {
        let now = Instant::now();
        let mending = self.absences.renewal_due();
        if mending.is_some_and(|due| now >= due) {
            self.plan_renewal();
        }
        if let (Stage::Settled, None) = (&self.renewal.stage, self.renewal.planned)
            && self.links[0].ledger.is_worn()
        {
            self.plan_renewal();
            self.renewal.unhurried = true;
        }
        let due = match self.renewal.stage {
            Stage::Settled => self.renewal.planned.or(mending)?,
            Stage::Opening(_) => now,
            Stage::Matching => self.renewal.opened + HANDOVER_DELAY,
            Stage::Overlapping => self.renewal.opened + OVERLAP,
        };
        if now < due {
            return Some(due - now);
        }
        if self.must_wait(now) {
            return Some(RECHECK);
        }
        match &mut self.renewal.stage {
            Stage::Settled => match Opening::begin(&self.settings, &self.exchange, self.poll.registry()) {
                Ok(opening) => self.renewal.stage = Stage::Opening(opening),
                Err(error) => self.put_off(&error),
            },
            Stage::Opening(opening) => match opening.outcome(Duration::ZERO) {
                Some(Ok(link)) => self.take_on(link),
                Some(Err(error)) => self.put_off(&error),
                None => return Some(RETRY),
            },
            Stage::Matching => self.hand_over(),
            Stage::Overlapping => self.retire(),
        }
        Some(Duration::ZERO)
    }

    /// Whether the stage that is due would lose a status or a cancel. A lost peer matters more.
    fn must_wait(&self, now: Instant) -> bool {
        let Renewal { stage, opened, planned, unhurried } = &self.renewal;
        let (old, new) = (&self.links[0].ledger, &self.links[self.links.len() - 1].ledger);
        match stage {
            Stage::Settled => *unhurried && !old.is_worn(),
            Stage::Opening(_) => false,
            Stage::Matching => *unhurried && now < *opened + HANDOVER_LIMIT && !old.is_heard_through(new),
            Stage::Overlapping => planned.is_none() && !old.is_relieved_by(new),
        }
    }

    fn put_off(&mut self, error: &crate::Error) {
        self.exchange.health.raise("bus", error.to_string());
        self.renewal.stage = Stage::Settled;
        self.renewal.planned = Some(Instant::now() + RENEWAL_INTERVAL);
    }

    fn take_on(&mut self, link: Link) {
        let unhurried = self.renewal.unhurried;
        let why = if unhurried {
            "to free what the last remembers of departed peers"
        } else {
            "so that a lost peer can be found again"
        };
        tracing::info!("opened a new DDS participant, {why}");
        self.exchange.health.clear("bus");
        // While it was being opened, it passed for a peer.
        self.links[0].peers.remove(&link.id());
        self.links[0].ledger.depart(link.id());
        self.links.push(link);
        self.renewal = Renewal { stage: Stage::Matching, unhurried, ..Renewal::new() };
        self.absences = Absences::default();

        // It has rung while it was not yet among the links, and will not ring again for that.
        self.inbound.mark_all();
        while let Some(event) = self.links[1].next_event() {
            if let Some(gone) = self.note(1, event) {
                self.inbound.depart(gone);
            }
        }
    }

    fn hand_over(&mut self) {
        self.renewal.stage = Stage::Overlapping;
        self.inbound.mark_all();
        self.outbound.repeat_all();
    }

    fn retire(&mut self) {
        let old = self.links.remove(0);
        self.renewal.stage = Stage::Settled;
        let missing = old.peers.keys().filter(|peer| !self.links[0].peers.contains_key(*peer));
        missing.for_each(|peer| self.inbound.depart(Gone::Participant(*peer)));
        aside::close(old);
    }
}
