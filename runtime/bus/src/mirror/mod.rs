//! Carries samples between the exchange and DDS, and follows who is there.
//!
//! `rustdds` never finds a participant of another vendor again once its lease has run out, so one
//! radio dropout would lose the operator for good. The mirror then opens a new participant. The old
//! one stays for a while beside it, so that no command or cancel falls into a gap. A `rustdds`
//! peer needs the same, but only once it is heard again. It is also done to free what `rustdds`
//! remembers of peers that have left.

mod absences;
mod aside;
mod inbound;
mod lobby;
mod outbound;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use absences::Absences;
use aside::Opening;
use inbound::Inbound;
use outbound::Outbound;
use rustdds::mio1::{Events, Poll};
use rustdds::{DomainParticipantStatusEvent as Event, GUID, LostReason};

use crate::link::{EVENTS, Link, Participant, participant_of};
use crate::{Error, Exchange, Gone, Origin, Settings};

const RUSTDDS_VENDOR: [u8; 2] = [0x01, 0x12];
const UNKNOWN_VENDOR: [u8; 2] = [0, 0];
/// Lets the cancellations that a loss causes go out before anything changes.
const RENEWAL_DELAY: Duration = Duration::from_secs(1);
/// Every consumer sees the provider come and go, so it is done no more often than this.
const RENEWAL_INTERVAL: Duration = Duration::from_secs(20);
/// Time for the peers' readers to match the new writers.
const HANDOVER_DELAY: Duration = Duration::from_secs(2);
/// The longest wait for those that have not by then, when no lost peer is waiting to be heard.
const HANDOVER_LIMIT: Duration = Duration::from_secs(12);
/// How often a stage that waits for the peers is looked at.
const RECHECK: Duration = Duration::from_millis(100);
/// Long enough for two announcements of the new participant.
const OVERLAP: Duration = Duration::from_secs(15);
const RETRY: Duration = Duration::from_millis(10);
/// How long a last word may wait for its acknowledgement.
const FAREWELL: Duration = Duration::from_secs(1);

/// Its times are real, like DDS leases, however fast the vehicle's clock runs.
pub(crate) struct Mirror {
    settings: Settings,
    exchange: Arc<Exchange>,
    pub(crate) poll: Poll,
    events: Events,
    /// The oldest first. There are two only during a renewal.
    links: Vec<Link>,
    successor: Opening,
    /// Of the newest link.
    absences: Absences,
    /// The index of the link that writes.
    writing: usize,
    opened: Instant,
    renew_at: Option<Instant>,
    /// The renewal is only to free memory.
    unhurried: bool,
    inbound: Inbound,
    outbound: Outbound,
}

impl Mirror {
    pub(crate) fn open(settings: &Settings, exchange: &Arc<Exchange>) -> Result<Self, Error> {
        let poll = Poll::new()?;
        let links = vec![Link::open(settings, exchange, poll.registry())?];
        Ok(Self {
            inbound: Inbound::new(exchange),
            outbound: Outbound::new(exchange, settings.encoding),
            settings: settings.clone(),
            exchange: exchange.clone(),
            poll,
            events: Events::with_capacity(1024),
            links,
            successor: Opening::default(),
            absences: Absences::default(),
            writing: 0,
            opened: Instant::now(),
            renew_at: None,
            unhurried: false,
        })
    }

    /// Does all that can be done without waiting, and says how soon it must be called again.
    pub(crate) fn turn(&mut self) -> Option<Duration> {
        let (mut events_waiting, mut has_died) = (false, false);
        if self.poll.poll(&mut self.events, Some(Duration::ZERO)).is_ok() {
            for event in &self.events {
                has_died |= event.is_read_closed();
                if event.token() == EVENTS {
                    events_waiting = true
                } else {
                    self.inbound.mark(event.token().0)
                }
            }
        }
        // The thread of `rustdds` ends when its wait is interrupted, as by stopping and continuing the process.
        if has_died {
            self.exchange.health.raise("bus", "the DDS participant has stopped, and will be replaced");
            self.plan_renewal();
        }
        let mut departures = Vec::new();
        for index in (0..self.links.len()).filter(|_| events_waiting) {
            while let Some(event) = self.links[index].next_event() {
                departures.extend(self.note(index, event));
            }
            if self.links[index].ledger.has_gaps {
                self.outbound.presume_readers();
            }
        }
        let all_read = self.inbound.read(&mut self.links, self.writing);
        departures.into_iter().for_each(|gone| self.inbound.depart(gone));
        let all_written = self.outbound.write(&self.links[self.writing]);
        let renewal = self.renew();
        if events_waiting || renewal.is_some() {
            let peers: BTreeSet<_> = self.links.iter().flat_map(|link| link.peers.keys()).collect();
            self.exchange.health.set_peers(peers.len());
        }
        [(!all_read || !all_written).then_some(RETRY), renewal].into_iter().flatten().min()
    }

    fn note(&mut self, index: usize, event: Event) -> Option<Gone> {
        let foreign = |links: &[Link], guid: GUID| links.iter().all(|link| link.id() != participant_of(guid));
        // With security on, `rustdds` does not say when it finds a peer. One that matches has been let in.
        if let Event::RemoteReaderMatched { remote_reader: remote, .. }
        | Event::RemoteWriterMatched { remote_writer: remote, .. } = event
            && self.settings.security.is_some()
            && foreign(&self.links, remote)
            && self.links[index].peers.insert(participant_of(remote), UNKNOWN_VENDOR).is_none()
        {
            tracing::debug!(peer = ?remote.prefix, "found a DDS peer");
            self.inbound.arrive(participant_of(remote));
        }
        match event {
            Event::ParticipantDiscovered { dpd } if foreign(&self.links, dpd.guid) => {
                tracing::debug!(peer = ?dpd.guid.prefix, "found a DDS peer");
                self.inbound.arrive(participant_of(dpd.guid));
                if index + 1 == self.links.len() {
                    self.absences.found(
                        participant_of(dpd.guid),
                        self.links[index].peers.len(),
                        Instant::now(),
                    );
                }
                self.links[index].peers.insert(participant_of(dpd.guid), dpd.vendor_id.vendor_id);
            }
            Event::ParticipantLost { id, reason } => {
                let peer = Participant::try_from(id.as_ref()).ok()?;
                let vendor = self.links[index].peers.remove(&peer)?;
                self.absences.left(peer);
                if let LostReason::Timeout { .. } = reason {
                    tracing::warn!(peer = ?id, "a DDS peer fell silent");
                    match vendor {
                        _ if index + 1 < self.links.len() => {}
                        RUSTDDS_VENDOR => self.absences.fell_silent(peer),
                        _ => self.plan_renewal(),
                    }
                }
                let still_known = self.links.iter().any(|link| link.peers.contains_key(&peer));
                return (!still_known).then_some(Gone::Participant(peer));
            }
            Event::WriterLost { guid, reason: LostReason::Disposed } => {
                return Some(Gone::Writer(Origin(guid.to_bytes())));
            }
            Event::RemoteReaderMatched { local_writer, remote_reader }
                if foreign(&self.links, remote_reader) =>
            {
                let writer =
                    self.links[index].writers.iter().position(|writer| writer.id() == local_writer)?;
                self.links[index].ledger.matched(remote_reader, writer);
                self.outbound.greet(writer);
                self.inbound.lobby.hears(participant_of(remote_reader), writer);
            }
            Event::RemoteWriterMatched { local_reader, remote_writer }
                if foreign(&self.links, remote_writer) =>
            {
                let reader = self.links[index].reader_index(local_reader)?;
                self.exchange.inlets.lock()[reader].endpoint.matched.store(true, Ordering::Relaxed);
            }
            Event::RemoteReaderQosIncompatible { requested_qos, offered_qos, .. }
            | Event::RemoteWriterQosIncompatible { requested_qos, offered_qos, .. }
                if self.exchange.health.count("dds_incompatible_qos") =>
            {
                let policy = offered_qos.compliance_failure_wrt(&requested_qos);
                tracing::warn!(?policy, "a DDS peer does not match: see dds.qos and dds.encoding");
            }
            _ => {}
        }
        None
    }

    pub(crate) fn plan_renewal(&mut self) {
        self.unhurried = false;
        self.renew_at.get_or_insert((Instant::now() + RENEWAL_DELAY).max(self.opened + RENEWAL_INTERVAL));
    }

    /// Moves a renewal on, and says when its next stage is due.
    fn renew(&mut self) -> Option<Duration> {
        let now = Instant::now();
        let mending = self.absences.renewal_due();
        if mending.is_some_and(|due| now >= due) {
            self.plan_renewal();
        }
        if let ([only], None) = (&self.links[..], self.renew_at)
            && only.ledger.is_worn()
        {
            self.plan_renewal();
            self.unhurried = true;
        }
        let due = match (self.links.len(), self.writing) {
            (1, _) => self.renew_at.or(mending)?,
            (_, 0) => self.opened + HANDOVER_DELAY,
            _ => self.opened + OVERLAP,
        };
        if now < due {
            return Some(due - now);
        }
        if self.must_wait(now) {
            return Some(RECHECK);
        }
        match (self.links.len(), self.writing) {
            (1, _) => self.open_successor(),
            (_, 0) => {
                self.writing = 1;
                self.inbound.mark_all();
                self.outbound.repeat_all();
            }
            _ => {
                let old = self.links.remove(0);
                self.writing = 0;
                let missing = old.peers.keys().filter(|peer| !self.links[0].peers.contains_key(*peer));
                missing.for_each(|peer| self.inbound.depart(Gone::Participant(*peer)));
                aside::close(old);
            }
        }
        Some(if self.successor.is_under_way() { RETRY } else { Duration::ZERO })
    }

    /// Whether the stage that is due would lose a status or a cancel. A lost peer matters more.
    fn must_wait(&self, now: Instant) -> bool {
        match (&self.links[..], self.writing) {
            ([only], _) => self.unhurried && !only.ledger.is_worn() && !self.successor.is_under_way(),
            ([old, new], 0) => {
                self.unhurried
                    && now < self.opened + HANDOVER_LIMIT
                    && !old.ledger.is_heard_through(&new.ledger)
            }
            ([old, new], _) => self.renew_at.is_none() && !old.ledger.is_relieved_by(&new.ledger),
            _ => false,
        }
    }

    fn open_successor(&mut self) {
        let Some(opened) = self.successor.poll(&self.settings, &self.exchange, self.poll.registry()) else {
            return;
        };
        self.renew_at = None;
        match opened {
            Ok(link) => {
                let why = if self.unhurried {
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
                self.opened = Instant::now();
                self.absences = Absences::default();
                self.catch_up();
            }
            Err(error) => {
                self.exchange.health.raise("bus", error.to_string());
                self.renew_at = Some(Instant::now() + RENEWAL_INTERVAL);
            }
        }
    }

    /// The new link has rung while it was not yet among the links, and will not ring again for that.
    fn catch_up(&mut self) {
        self.inbound.mark_all();
        while let Some(event) = self.links[1].next_event() {
            if let Some(gone) = self.note(1, event) {
                self.inbound.depart(gone);
            }
        }
    }

    /// Says the last words, withdraws the reports and leaves the domain.
    pub(crate) fn close(mut self) {
        let (link, until) = (&self.links[self.writing], Instant::now() + FAREWELL);
        self.outbound.write(link);
        self.outbound.withdraw_reports();
        self.outbound.write(link);
        for writer in &link.writers {
            writer.await_acknowledgements(until.saturating_duration_since(Instant::now()));
        }
    }
}
