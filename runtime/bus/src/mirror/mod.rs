//! Carries samples between the exchange and DDS, and follows who is there.

mod absences;
mod aside;
mod inbound;
mod lobby;
mod outbound;
mod renewal;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use absences::Absences;
use inbound::Inbound;
use outbound::Outbound;
use renewal::Renewal;
use rustdds::mio1::{Events, Poll};
use rustdds::{DomainParticipantStatusEvent as Event, GUID, LostReason};

use crate::link::{EVENTS, Link, Participant, participant_of};
use crate::{Error, Exchange, Gone, Origin, Settings};

const RUSTDDS_VENDOR: [u8; 2] = [0x01, 0x12];
const UNKNOWN_VENDOR: [u8; 2] = [0, 0];
const RETRY: Duration = Duration::from_millis(10);
/// How long a last word may wait for its acknowledgement.
const FAREWELL: Duration = Duration::from_secs(1);
/// A `rustdds` reader loses what it has acknowledged and not yet taken, once its writer has left.
const LINGER: Duration = Duration::from_millis(200);

/// Its times are real, like DDS leases, however fast the vehicle's clock runs.
pub(crate) struct Mirror {
    settings: Settings,
    exchange: Arc<Exchange>,
    pub(crate) poll: Poll,
    events: Events,
    /// The oldest first. There are two only during a renewal.
    links: Vec<Link>,
    renewal: Renewal,
    /// Of the newest link.
    absences: Absences,
    inbound: Inbound,
    outbound: Outbound,
}

impl Mirror {
    pub(crate) fn open(settings: &Settings, exchange: &Arc<Exchange>) -> Result<Self, Error> {
        let poll = Poll::new()?;
        let links = vec![aside::open(settings, exchange, poll.registry())?];
        Ok(Self {
            inbound: Inbound::new(exchange),
            outbound: Outbound::new(exchange, settings.encoding),
            settings: settings.clone(),
            exchange: exchange.clone(),
            poll,
            events: Events::with_capacity(1024),
            links,
            renewal: Renewal::new(),
            absences: Absences::default(),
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
        let writing = self.renewal.writing();
        let all_read = self.inbound.read(&mut self.links, writing);
        departures.into_iter().for_each(|gone| self.inbound.depart(gone));
        let all_written = self.outbound.write(&mut self.links[writing]);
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
                self.links[index].writers[writer].break_silence();
                self.outbound.greet(writer);
                self.inbound.lobby.matched(participant_of(remote_reader), writer, Instant::now());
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

    /// Says the last words, withdraws the reports and leaves the domain.
    pub(crate) fn close(mut self) {
        let (link, until) = (&mut self.links[self.renewal.writing()], Instant::now() + FAREWELL);
        self.outbound.write(link);
        self.outbound.withdraw_reports();
        self.outbound.write(link);
        for writer in &link.writers {
            writer.is_acknowledged(until.saturating_duration_since(Instant::now()));
        }
        if link.peers.values().any(|vendor| [RUSTDDS_VENDOR, UNKNOWN_VENDOR].contains(vendor)) {
            std::thread::sleep(LINGER);
        }
    }
}
