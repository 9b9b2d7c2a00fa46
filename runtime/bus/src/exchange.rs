//! The in-process side of the bus. It knows nothing of sockets, so services run the same without them.

use std::collections::BTreeMap;
use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use parking_lot::Mutex;
use rustdds::bytes::Bytes;
use tideward_core::WallTime;
use tideward_core::actor::Doorbell;
use tideward_core::health::Health;
use tideward_core::topic::Queue;
use tideward_model::{Key, Message, Topic, Value};

use crate::Profile;

/// Changes that may wait for the bus: the largest set, and a burst of statuses beside it.
const OUTBOX_LIMIT: usize = 32_768;
/// Samples that may wait for one service. More stay with DDS until it has made room.
const INBOX_LIMIT: usize = 1024;

/// Every UMAA topic that the process reads or writes. All are declared before the bus starts.
pub struct Exchange {
    pub(crate) health: Arc<Health>,
    heard: bool,
    pub(crate) outbox: Queue<(usize, Change)>,
    pub(crate) outlets: Mutex<Vec<Arc<Endpoint>>>,
    pub(crate) inlets: Mutex<Vec<Reader>>,
}

pub(crate) struct Endpoint {
    pub(crate) topic: &'static Topic,
    pub(crate) profile: Profile,
    pub(crate) matched: AtomicBool,
    /// Of a writer: the last sample of each instance that has not been disposed. It outlives a mirror that hangs.
    pub(crate) alive: Mutex<BTreeMap<Key, Bytes>>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Change {
    Write(Value),
    Dispose(Key),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Incoming {
    Sample(Sample),
    Disposed(Key),
    Gone(Gone),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Sample {
    pub key: Key,
    /// It could be read. Its form and ranges are not checked yet.
    pub value: Value,
    pub origin: Origin,
    /// By the writer's own clock.
    pub written: Option<WallTime>,
}

/// The DDS writer of a sample: twelve bytes for its participant, then four for itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Origin(pub [u8; 16]);

/// Writers that are no longer there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gone {
    Writer(Origin),
    Participant([u8; 12]),
    /// The bus itself has been given up, or has hung.
    Everyone,
}

impl Gone {
    pub fn covers(self, origin: Origin) -> bool {
        match self {
            Self::Writer(writer) => writer == origin,
            Self::Participant(participant) => origin.0.starts_with(&participant),
            Self::Everyone => true,
        }
    }
}

impl Exchange {
    /// With `heard` false nothing can ever read what is written, and it is dropped at once.
    pub fn new(health: &Arc<Health>, heard: bool) -> Arc<Self> {
        let (outlets, inlets) = Default::default();
        Arc::new(Self { health: health.clone(), heard, outbox: Queue::new(OUTBOX_LIMIT), outlets, inlets })
    }

    pub fn is_heard(&self) -> bool {
        self.heard
    }

    pub fn writer(self: &Arc<Self>, topic: &'static Topic) -> Writer {
        let endpoint = Endpoint::new(topic, Profile::of(topic));
        let mut outlets = self.outlets.lock();
        outlets.push(endpoint.clone());
        Writer { exchange: self.clone(), index: outlets.len() - 1, endpoint }
    }

    pub fn reader(&self, topic: &'static Topic, bell: &Doorbell) -> Reader {
        let (samples, departures) = (Arc::new(Queue::new(INBOX_LIMIT)), Arc::new(Queue::new(INBOX_LIMIT)));
        samples.subscribe(bell);
        departures.subscribe(bell);
        let reader = Reader { endpoint: Endpoint::new(topic, Profile::of(topic)), samples, departures };
        self.inlets.lock().push(reader.clone());
        reader
    }

    /// Hands `incoming` to the readers of `topic` as if DDS had brought it. False if one had no room.
    pub fn deliver(&self, topic: &Topic, incoming: &Incoming) -> bool {
        let inlets = self.inlets.lock();
        let mut readers = inlets.iter().filter(|reader| reader.topic() == topic);
        readers.all(|reader| reader.samples.push(incoming.clone()).is_ok())
    }

    /// Tells every reader that some writers are gone.
    pub fn announce(&self, gone: Gone) {
        for reader in self.inlets.lock().iter() {
            if reader.departures.push(gone).is_err() {
                self.health.count("dds_departures_dropped");
            }
        }
    }

    /// Shows `written` each change as the bus takes it, and `received` each that the bus brings for the
    /// readers declared so far. Both are called on the bus's thread.
    pub fn tap(
        self: &Arc<Self>,
        written: impl Fn(&'static Topic, &Change) + Send + Sync + 'static,
        received: impl Fn(&'static Topic, &Incoming) + Clone + Send + Sync + 'static,
    ) {
        let exchange = Arc::downgrade(self);
        self.outbox.departures.open(move |(index, change)| {
            if let Some(topic) = exchange.upgrade().map(|exchange| exchange.outlets.lock()[*index].topic) {
                written(topic, change);
            }
        });
        let mut tapped = BTreeSet::new();
        for reader in self.inlets.lock().iter().filter(|reader| tapped.insert(reader.topic().name)) {
            let (topic, received) = (reader.topic(), received.clone());
            reader.samples.arrivals.open(move |incoming| received(topic, incoming));
        }
    }

    /// The oldest change that has been written and not yet taken.
    pub fn next_written(&self) -> Option<(&'static Topic, Change)> {
        let (index, change) = self.outbox.pop()?;
        Some((self.outlets.lock()[index].topic, change))
    }
}

impl Endpoint {
    fn new(topic: &'static Topic, profile: Profile) -> Arc<Self> {
        Arc::new(Self { topic, profile, matched: AtomicBool::new(false), alive: Mutex::default() })
    }
}

#[derive(Clone)]
pub struct Writer {
    exchange: Arc<Exchange>,
    index: usize,
    endpoint: Arc<Endpoint>,
}

impl Writer {
    pub fn topic(&self) -> &'static Topic {
        self.endpoint.topic
    }

    pub fn profile(&self) -> Profile {
        self.endpoint.profile
    }

    /// Whether a reader has ever been found for it.
    pub fn is_matched(&self) -> bool {
        self.endpoint.matched.load(Ordering::Relaxed)
    }

    pub fn write<T: Message>(&self, message: &T) {
        debug_assert_eq!(T::TOPIC, self.topic());
        self.write_value(message.to_value());
    }

    pub fn write_value(&self, value: Value) {
        // While the bus is behind, reports give way, so that there is room for what is said only once.
        let outdated =
            self.endpoint.profile == Profile::Report && self.exchange.outbox.room() < OUTBOX_LIMIT / 2;
        if !outdated {
            self.send(Change::Write(value));
        }
    }

    pub fn dispose(&self, key: Key) {
        self.send(Change::Dispose(key));
    }

    fn send(&self, change: Change) {
        let Exchange { heard, outbox, health, .. } = &*self.exchange;
        if *heard && outbox.push((self.index, change)).is_err() && health.count("dds_writes_dropped") {
            tracing::error!(topic = self.topic().name, "the bus is not taking samples: one was dropped");
        }
    }
}

#[derive(Clone)]
pub struct Reader {
    pub(crate) endpoint: Arc<Endpoint>,
    pub(crate) samples: Arc<Queue<Incoming>>,
    departures: Arc<Queue<Gone>>,
}

impl Reader {
    pub fn topic(&self) -> &'static Topic {
        self.endpoint.topic
    }

    /// Whether a writer has ever been found for it.
    pub fn is_matched(&self) -> bool {
        self.endpoint.matched.load(Ordering::Relaxed)
    }

    /// Up to `limit` samples, in order. A departure comes only after all that its writer sent.
    pub fn batch(&self, limit: usize) -> impl Iterator<Item = Incoming> {
        let departures = self.departures.len();
        let departures = if self.samples.len() <= limit { departures } else { 0 };
        self.samples.batch(limit).chain(self.departures.batch(departures).map(Incoming::Gone))
    }
}
