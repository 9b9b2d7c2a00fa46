//! A `rustdds` participant that moves bytes, with none of Tideward's bus in it.

use std::convert::Infallible;
use std::net::Ipv4Addr;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use rustdds::bytes::Bytes;
use rustdds::cdr_encoding_size::{CdrEncodingMaxSize, CdrEncodingSize};
use rustdds::mio1::{Events, Interest, Poll, Token};
use rustdds::policy::{DataRepresentation, Durability, History, Reliability, ResourceLimits};
use rustdds::{
    DomainParticipant, DomainParticipantBuilder, Keyed, QosPolicies, QosPolicyBuilder, ReadCondition,
    RepresentationIdentifier as Header, Timestamp, TopicKind, no_key, with_key,
};
use tideward_model::Topic;

/// An XCDR2 sample begins with these, which `rustdds` adds and removes.
pub(crate) const HEADER: [u8; 4] = [0, 7, 0, 0];

/// Seconds that the next sample takes to decode. `rustdds` holds its cache meanwhile, and so acknowledges nothing.
pub(crate) static STALL: AtomicU64 = AtomicU64::new(0);

/// A sample without its header. All are of one instance, which is the least work for `rustdds`.
struct Body(Bytes);

/// The key that a dispose carries.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize)]
struct Id(Vec<u8>);

impl rustdds::Key for Id {}

impl CdrEncodingSize for Id {
    fn cdr_encoding_max_size() -> CdrEncodingMaxSize {
        CdrEncodingMaxSize::Bytes(16)
    }
}

impl Keyed for Body {
    type K = Id;
    fn key(&self) -> Id {
        Id::default()
    }
}

#[derive(Clone, Copy)]
struct AsItIs;

impl no_key::SerializerAdapter<Body> for AsItIs {
    type Error = Infallible;
    fn output_encoding() -> Header {
        Header::XCDR2_LE
    }
    fn to_bytes(body: &Body) -> Result<Bytes, Infallible> {
        Ok(body.0.clone())
    }
}

impl with_key::SerializerAdapter<Body> for AsItIs {
    fn key_to_bytes(id: &Id) -> Result<Bytes, Infallible> {
        Ok(id.0.clone().into())
    }
}

impl no_key::Decode<'_, Body> for AsItIs {
    type Error = Infallible;
    fn decode_bytes(self, body: &[u8], _: Header) -> Result<Body, Infallible> {
        std::thread::sleep(Duration::from_secs(STALL.swap(0, Ordering::Relaxed)));
        Ok(Body(Bytes::copy_from_slice(body)))
    }
}

impl with_key::Decode<'_, Body, Id> for AsItIs {
    fn decode_key_bytes(self, _: &[u8], _: Header) -> Result<Id, Infallible> {
        Ok(Id::default())
    }
}

impl no_key::DeserializerAdapter<Body> for AsItIs {
    type Error = Infallible;
    type Decoded = Body;
    fn supported_encodings() -> &'static [Header] {
        &[Header::XCDR2_LE]
    }
    fn transform_decoded(body: Body) -> Body {
        body
    }
}

impl with_key::DeserializerAdapter<Body> for AsItIs {
    type DecodedKey = Id;
    fn transform_decoded_key(id: Id) -> Id {
        id
    }
}

impl no_key::DefaultDecoder<Body> for AsItIs {
    type Decoder = Self;
    const DECODER: Self = Self;
}

impl with_key::DefaultDecoder<Body> for AsItIs {
    type Decoder = Self;
    const DECODER: Self = Self;
}

pub(crate) struct Writer(with_key::DataWriter<Body, AsItIs>);

impl Writer {
    pub(crate) fn write(&self, body: Bytes) {
        self.0.write(Body(body), Some(Timestamp::now())).map_err(|_| "no room").expect("it is written");
    }

    pub(crate) fn dispose(&self, key: Vec<u8>) {
        self.0.dispose(&Id(key), Some(Timestamp::now())).expect("it is disposed");
    }
}

pub(crate) struct Peer {
    // Readers come first, so that they are dropped before their participant.
    readers: Vec<with_key::DataReader<Body, AsItIs>>,
    poll: Poll,
    events: Events,
    pub(crate) participant: DomainParticipant,
}

/// Reliable, with a window like that of Tideward's commands.
fn qos(durability: Durability, history: History) -> QosPolicies {
    let limits = ResourceLimits { max_samples: 4096, max_instances: 4096, max_samples_per_instance: 4096 };
    QosPolicyBuilder::new()
        .reliability(Reliability::Reliable { max_blocking_time: rustdds::Duration::from_secs(60) })
        .durability(durability)
        .history(history)
        .resource_limits(limits)
        .build()
        .with_data_representation(DataRepresentation { value: vec![2] })
}

impl Peer {
    pub(crate) fn join(domain: u16) -> Self {
        let builder = DomainParticipantBuilder::new(domain).with_only_networks([Ipv4Addr::LOCALHOST]);
        let participant = builder.build().expect("a participant");
        let (poll, events) = (Poll::new().expect("a poll"), Events::with_capacity(256));
        Self { readers: Vec::new(), poll, events, participant }
    }

    fn topic(&self, topic: &Topic, qos: &QosPolicies) -> rustdds::Topic {
        let (name, kind) = (topic.name.into(), topic.type_name().into());
        self.participant.create_topic(name, kind, qos, TopicKind::WithKey).expect("a topic")
    }

    pub(crate) fn writer(&self, topic: &Topic) -> Writer {
        let qos = qos(Durability::TransientLocal, History::KeepLast { depth: 1024 });
        let publisher = self.participant.create_publisher(&qos).expect("a publisher");
        Writer(publisher.create_datawriter(&self.topic(topic, &qos), None).expect("a writer"))
    }

    /// Readers are numbered from 0, in the order of these calls.
    pub(crate) fn subscribe(&mut self, topic: &Topic) {
        let qos = qos(Durability::Volatile, History::KeepAll);
        let subscriber = self.participant.create_subscriber(&qos).expect("a subscriber");
        // It fails while the thread of `rustdds` is too busy to take it.
        let create = |_| {
            let reader = subscriber.create_datareader(&self.topic(topic, &qos), None);
            reader.inspect_err(|_| std::thread::sleep(Duration::from_millis(100))).ok()
        };
        let mut reader = (0..100).find_map(create).expect("a reader");
        let token = Token(self.readers.len());
        self.poll.registry().register(&mut reader, token, Interest::READABLE).expect("it can be polled");
        self.readers.push(reader);
    }

    /// The samples that have come, or else the first that come within `patience`, each with its reader.
    pub(crate) fn take(&mut self, patience: Duration) -> Vec<(usize, Bytes)> {
        let mut taken = Vec::new();
        if self.poll.poll(&mut self.events, Some(patience)).is_ok() {
            for Token(index) in self.events.iter().map(|event| event.token()) {
                let samples = self.readers[index].take(usize::MAX, ReadCondition::any()).expect("samples");
                let bodies = samples.into_iter().filter_map(|sample| sample.into_value().value());
                taken.extend(bodies.map(|body| (index, body.0)));
            }
        }
        taken
    }
}
