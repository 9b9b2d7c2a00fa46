//! From DDS readers to the services' inboxes.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::sync::Arc;
use std::time::{Duration, Instant};

use rustdds::SampleInfo;
use rustdds::with_key::Sample as Taken;
use tideward_core::{WallTime, text};
use tideward_model::Encoding;

use super::lobby::Lobby;
use crate::link::{Link, Participant, participant_of};
use crate::outgoing;
use crate::raw::{Raw, RawKey};
use crate::{Exchange, Gone, Incoming, Origin, Reader, Sample};

const RTI_VENDOR: [u8; 2] = [0x01, 0x01];
/// Unreadable samples skipped in one turn of one reader, so that a flood of them starves nothing.
const SKIP_LIMIT: usize = 256;
/// Past this many places, those of lost writers are forgotten: their replays are left to the services to spot.
const WRITER_LIMIT: usize = 4096;
/// How many departures are remembered; their samples are all drained long before this many more.
const DEPARTURE_LIMIT: usize = 256;

pub(super) struct Inbound {
    exchange: Arc<Exchange>,
    inlets: Vec<Reader>,
    /// Readers that may have samples.
    marked: BTreeSet<usize>,
    /// The last sequence number that each reader had from each writer, on any link.
    read_up_to: BTreeMap<(Origin, usize), i64>,
    departed: VecDeque<Gone>,
    /// For each reader of commands, the outlet of their status.
    answered_on: Vec<Option<usize>>,
    pub(super) lobby: Lobby<(usize, Origin, Incoming)>,
}

impl Inbound {
    pub(super) fn new(exchange: &Arc<Exchange>) -> Self {
        let inlets = exchange.inlets.lock().clone();
        let marked = (0..inlets.len()).collect();
        let status_outlet = |inlet: &Reader| {
            let status = inlet.topic().companion("CommandStatus")?;
            exchange.outlets.lock().iter().position(|outlet| outlet.topic == status)
        };
        Self {
            answered_on: inlets.iter().map(status_outlet).collect(),
            lobby: Lobby::new(),
            exchange: exchange.clone(),
            inlets,
            marked,
            read_up_to: BTreeMap::new(),
            departed: VecDeque::new(),
        }
    }

    pub(super) fn mark(&mut self, reader: usize) {
        self.marked.insert(reader);
    }

    pub(super) fn mark_all(&mut self) {
        self.marked.extend(0..self.inlets.len());
    }

    pub(super) fn arrive(&mut self, peer: Participant) {
        self.departed.retain(|gone| *gone != Gone::Participant(peer));
    }

    pub(super) fn depart(&mut self, gone: Gone) {
        if let Gone::Writer(writer) = gone {
            let places: Vec<_> =
                self.read_up_to.range((writer, 0)..=(writer, usize::MAX)).map(|(at, _)| *at).collect();
            // Most writers that leave never wrote to us, and no service needs to hear of those.
            if places.is_empty() {
                return;
            }
            places.iter().for_each(|place| _ = self.read_up_to.remove(place));
        }
        if let Gone::Participant(peer) = gone {
            self.lobby.forget(peer);
        }
        if self.departed.len() == DEPARTURE_LIMIT {
            self.departed.pop_front();
        }
        self.departed.push_back(gone);
        self.exchange.announce(gone);
    }

    /// False if samples are left, because an inbox is full or a command is in the lobby.
    ///
    /// A link after `writing` is not read yet. Its first sample could overtake the last ones that only
    /// the older link has, which would then be taken for repeats.
    pub(super) fn read(&mut self, links: &mut [Link], writing: usize) -> bool {
        if self.read_up_to.len() >= WRITER_LIMIT {
            let is_there = |peer: &[u8]| links.iter().any(|link| link.peers.contains_key(peer));
            self.read_up_to.retain(|(Origin(writer), _), _| is_there(&writer[..12]));
        }
        for index in std::mem::take(&mut self.marked) {
            for link in 0..=writing {
                if !self.drain(index, link, links) {
                    self.marked.insert(index);
                    break;
                }
            }
        }
        let is_acknowledged = |outlet: usize| links[writing].writers[outlet].is_acknowledged(Duration::ZERO);
        for (index, origin, incoming) in self.lobby.release(Instant::now(), is_acknowledged) {
            if !self.has_departed(origin) {
                self.deliver(index, incoming);
            }
        }
        self.marked.is_empty() && self.lobby.waiting().next().is_none()
    }

    /// There is room: this thread alone fills an inbox, and takes no more from DDS than will fit.
    fn deliver(&self, index: usize, incoming: Incoming) {
        let _ = self.inlets[index].samples.push(incoming);
    }

    fn has_departed(&self, origin: Origin) -> bool {
        self.departed.iter().any(|gone| gone.covers(origin))
    }

    fn drain(&mut self, index: usize, link: usize, links: &mut [Link]) -> bool {
        let inlet = self.inlets[index].clone();
        let held = self.lobby.waiting().filter(|(reader, ..)| *reader == index).count();
        let room = inlet.samples.room().saturating_sub(held);
        for _ in 0..SKIP_LIMIT {
            match links[link].take(index, inlet.topic(), room) {
                Ok(taken) => {
                    let drained = taken.len() < room;
                    let said = taken.into_iter().filter(|taken| !outgoing::is_opening(inlet.topic(), taken));
                    for (info, sample) in said {
                        let peer = participant_of(info.writer_guid());
                        match &sample {
                            Taken::Dispose(key) => links[link].ledger.disposed(index, &key.key),
                            Taken::Value(raw) if self.answered_on[index].is_some() => {
                                links[link].ledger.commanded(index, &raw.key.key, info.writer_guid())
                            }
                            Taken::Value(_) => {}
                        }
                        if links.iter().all(|link| link.id() != peer) && self.is_news(index, &info) {
                            let from_rti = links[link].peers.get(&peer) == Some(&RTI_VENDOR);
                            let (origin, incoming) = (
                                Origin(info.writer_guid().to_bytes()),
                                incoming(&inlet, &info, sample, from_rti),
                            );
                            match self.answered_on[index] {
                                Some(outlet) => {
                                    self.lobby.enter(peer, outlet, (index, origin, incoming), Instant::now())
                                }
                                None => self.deliver(index, incoming),
                            }
                        }
                    }
                    return drained;
                }
                Err(error) if self.exchange.health.count("dds_malformed_samples") => {
                    let cause = text::printable(&error.to_string());
                    tracing::warn!(topic = inlet.topic().name, cause, "skipped a sample that cannot be read");
                }
                Err(_) => {}
            }
        }
        false
    }

    /// Whether the sample was not seen before, on this link or another, and its writer is still there.
    fn is_news(&mut self, reader: usize, info: &SampleInfo) -> bool {
        let origin = Origin(info.writer_guid().to_bytes());
        let number = i64::from(info.sample_identity().sequence_number);
        let last = self.read_up_to.entry((origin, reader)).or_default();
        let later = number > *last;
        *last = number.max(*last);
        later && !self.has_departed(origin)
    }
}

fn incoming(inlet: &Reader, info: &SampleInfo, sample: Taken<Raw, RawKey>, from_rti: bool) -> Incoming {
    let Raw { mut key, bytes, mut value } = match sample {
        Taken::Value(raw) => raw,
        Taken::Dispose(key) => return Incoming::Disposed(key.key),
    };
    // Only now is the vendor known. Any other may use either dialect, as Tideward itself does.
    if from_rti && let Ok(as_connext) = inlet.topic().decode(&bytes, Some(Encoding::Xcdr1Connext)) {
        (key.key, value) = (inlet.topic().key(&as_connext), as_connext);
    }
    // RTPS time counts 2^32 ticks a second, from 1970.
    let written =
        info.source_timestamp().map(|stamp| WallTime::from_seconds(stamp.to_ticks() as f64 / 2f64.powi(32)));
    Incoming::Sample(Sample { key: key.key, value, origin: Origin(info.writer_guid().to_bytes()), written })
}
