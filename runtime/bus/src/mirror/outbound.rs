//! From the services' outbox to DDS writers.

use std::collections::{BTreeSet, VecDeque};
use std::sync::Arc;
use std::sync::atomic::Ordering;

use rustdds::bytes::Bytes;
use tideward_model::{Encoding, Key};

use crate::exchange::Endpoint;
use crate::link::Link;
use crate::{Change, Exchange, Profile};

/// Changes taken in one turn, so that reading is not starved.
const BATCH: usize = 2048;
/// Changes that may wait for one writer's window, which a dead reader holds until its lease ends.
const BACKLOG_LIMIT: usize = 16_384;

pub(super) struct Outbound {
    exchange: Arc<Exchange>,
    encoding: Encoding,
    outlets: Vec<Outlet>,
    /// Outlets that have a backlog.
    behind: BTreeSet<usize>,
}

struct Outlet {
    endpoint: Arc<Endpoint>,
    /// Samples, or `None` for a dispose.
    backlog: VecDeque<(Key, Option<Bytes>)>,
}

impl Outlet {
    /// Until its first reader is greeted, a writer would only fill its window with outdated samples.
    fn is_held_back(&self) -> bool {
        self.endpoint.profile != Profile::Command && !self.endpoint.matched.load(Ordering::Relaxed)
    }
}

impl Outbound {
    pub(super) fn new(exchange: &Arc<Exchange>, encoding: Encoding) -> Self {
        let outlet = |endpoint| Outlet { endpoint, backlog: VecDeque::new() };
        let outlets = exchange.outlets.lock().iter().cloned().map(outlet).collect();
        let mut outbound = Self { exchange: exchange.clone(), encoding, outlets, behind: BTreeSet::new() };
        // There is something only if an earlier mirror hung.
        outbound.repeat_all();
        outbound
    }

    /// A reader has matched. A `rustdds` history is not kept by instance, so late joiners are served here.
    pub(super) fn greet(&mut self, index: usize) {
        let endpoint = &self.outlets[index].endpoint;
        let is_first = !endpoint.matched.swap(true, Ordering::Relaxed);
        match endpoint.profile {
            // A status may not be published twice; the writer's own history has those.
            Profile::Command => {}
            Profile::Report if !is_first => {}
            Profile::Report | Profile::State | Profile::Elements => self.repeat(index),
        }
    }

    /// News of a reader may have been lost, so nothing is held back any more.
    pub(super) fn presume_readers(&mut self) {
        for index in 0..self.outlets.len() {
            if self.outlets[index].is_held_back() {
                self.greet(index);
            }
        }
    }

    /// Says again all that still holds, for a new participant.
    pub(super) fn repeat_all(&mut self) {
        (0..self.outlets.len()).for_each(|index| self.repeat(index));
    }

    fn repeat(&mut self, index: usize) {
        let alive = self.outlets[index].endpoint.alive.lock().clone();
        for (key, sample) in alive {
            self.enqueue(index, key, Some(sample));
        }
    }

    pub(super) fn withdraw_reports(&mut self) {
        for index in 0..self.outlets.len() {
            if self.outlets[index].endpoint.profile != Profile::Command {
                let alive = std::mem::take(&mut *self.outlets[index].endpoint.alive.lock());
                alive.into_keys().for_each(|key| self.enqueue(index, key, None));
            }
        }
    }

    fn enqueue(&mut self, index: usize, key: Key, sample: Option<Bytes>) {
        if self.outlets[index].is_held_back() {
            return;
        }
        let Outlet { endpoint, backlog, .. } = &mut self.outlets[index];
        if endpoint.profile == Profile::Report {
            backlog.retain(|(waiting, _)| *waiting != key);
        }
        if backlog.len() == BACKLOG_LIMIT {
            backlog.pop_front();
            if self.exchange.health.count("dds_writes_dropped") {
                tracing::error!(
                    topic = endpoint.topic.name,
                    "a reader is not keeping up: a sample was dropped"
                );
            }
        }
        backlog.push_back((key, sample));
        self.behind.insert(index);
    }

    /// False if changes are left, because a window is full.
    pub(super) fn write(&mut self, link: &mut Link) -> bool {
        // All are encoded first, so that `rustdds` gets them close enough together to share a datagram.
        let mut encoded = Vec::new();
        for (index, change) in self.exchange.outbox.batch(BATCH) {
            let endpoint = &self.outlets[index].endpoint;
            match change {
                Change::Write(value) => {
                    let (key, sample) =
                        (endpoint.topic.key(&value), endpoint.topic.encode(&value, self.encoding));
                    let sample = Bytes::from(sample.into_boxed_slice());
                    endpoint.alive.lock().insert(key.clone(), sample.clone());
                    encoded.push((index, key, Some(sample)));
                }
                Change::Dispose(key) if endpoint.alive.lock().remove(&key).is_some() => {
                    encoded.push((index, key, None))
                }
                // It cancels the command of an earlier process.
                Change::Dispose(key) if endpoint.topic.companion("CommandStatus").is_some() => {
                    encoded.push((index, key, None))
                }
                Change::Dispose(_) => {}
            }
        }
        for (index, key, sample) in encoded {
            self.enqueue(index, key, sample);
            // At once, so that samples of different topics leave in the order that they were written.
            self.flush(index, link);
        }
        self.behind.clone().into_iter().for_each(|index| self.flush(index, link));
        self.behind.is_empty()
    }

    fn flush(&mut self, index: usize, link: &mut Link) {
        let (backlog, writer) = (&mut self.outlets[index].backlog, &mut link.writers[index]);
        while let Some((key, sample)) = backlog.front() {
            let had_room = match sample {
                Some(bytes) => writer.write(bytes),
                None => writer.dispose(key),
            };
            if !had_room {
                return;
            }
            backlog.pop_front();
        }
        self.behind.remove(&index);
    }
}
