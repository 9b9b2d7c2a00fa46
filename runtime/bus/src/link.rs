//! One DDS participant, with an endpoint for each topic of the exchange.

use std::collections::BTreeMap;
use std::pin::pin;
use std::sync::Arc;
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use futures_core::Stream;
use rustdds::dds::{CreateError, CreateResult, ReadResult};
use rustdds::mio1::{Interest, Registry, Token};
use rustdds::with_key::Sample;
use rustdds::{
    DomainParticipant, DomainParticipantBuilder, DomainParticipantStatusEvent,
    DomainParticipantStatusListener, GUID, QosPolicies, RTPSEntity, ReadCondition, SampleInfo, StatusEvented,
    TopicKind, no_key, with_key,
};
use tideward_model::Topic;

use crate::interfaces::Interfaces;
use crate::ledger::Ledger;
use crate::outgoing::Outgoing;
use crate::raw::{self, Decoded, HashesNeeded, Raw, RawKey};
use crate::{Error, Exchange, Settings};

/// Readers have their index for a token.
pub(crate) const EVENTS: Token = Token(usize::MAX - 1);
/// `rustdds` asks for 8 MB, and warns where the kernel gives less. This holds the longest waypoint list.
const SOCKET_BUFFER: usize = 4 << 20;

/// `rustdds` holds 2,048 events, and drops more without a word.
const EVENT_LIMIT: usize = 2048;

pub(crate) type Participant = [u8; 12];

pub(crate) struct Link {
    // Endpoints come first, so that they are dropped before their participant.
    pub(crate) writers: Vec<Outgoing>,
    readers: Vec<AnyReader>,
    listener: DomainParticipantStatusListener,
    participant: DomainParticipant,
    /// The others that it has found, each with its vendor's id.
    pub(crate) peers: BTreeMap<Participant, [u8; 2]>,
    pub(crate) ledger: Ledger,
    hashes: Arc<HashesNeeded>,
    /// The events that have been taken since there last were none.
    burst: usize,
}

pub(crate) fn participant_of(guid: GUID) -> Participant {
    let [participant @ .., _, _, _, _] = guid.to_bytes();
    participant
}

impl Link {
    /// `moved` is called for each endpoint.
    pub(crate) fn open(
        settings: &Settings,
        exchange: &Exchange,
        registry: &Registry,
        moved: &dyn Fn(),
    ) -> Result<Self, Error> {
        let interfaces = Interfaces::named(&settings.interfaces)?;
        // Readers are made only after this, so no command can have slipped in before the filter.
        let participant = interfaces.confining(|| {
            let mut builder = DomainParticipantBuilder::new(settings.domain)
                .with_only_networks(interfaces.addresses.clone());
            if let Some(security) = &settings.security {
                builder = security.apply(builder, settings.domain, exchange)?;
            }
            Ok(builder
                .socket_receive_buffer_size(SOCKET_BUFFER)
                .socket_send_buffer_size(SOCKET_BUFFER)
                .build()?)
        })?;
        let mut listener = participant.status_listener();
        registry.register(listener.as_status_source_mio1(), EVENTS, Interest::READABLE)?;
        let dds_topic = |topic: &Topic, qos: &QosPolicies| {
            moved();
            let kind = if topic.is_keyed() { TopicKind::WithKey } else { TopicKind::NoKey };
            participant.create_topic(topic.name.into(), topic.type_name().into(), qos, kind)
        };

        // A provider must be able to answer before it can be asked, so writers come first.
        let (publisher, mut writers) = (participant.create_publisher(&QosPolicies::default())?, Vec::new());
        for outlet in exchange.outlets.lock().clone() {
            let qos = settings.offered(outlet.profile);
            let topic = dds_topic(outlet.topic, &qos)?;
            writers.push(Outgoing::open(&publisher, &topic, qos, outlet.topic, settings.encoding)?);
        }

        let (subscriber, mut readers) = (participant.create_subscriber(&QosPolicies::default())?, Vec::new());
        for (index, inlet) in exchange.inlets.lock().clone().iter().enumerate() {
            let qos = settings.requested(inlet.endpoint.profile);
            let topic = dds_topic(inlet.topic(), &qos)?;
            readers.push(if inlet.topic().is_keyed() {
                let mut reader = patiently(|| subscriber.create_datareader(&topic, Some(qos.clone())))?;
                registry.register(&mut reader, Token(index), Interest::READABLE)?;
                AnyReader::Keyed(reader)
            } else {
                let mut reader =
                    patiently(|| subscriber.create_datareader_no_key(&topic, Some(qos.clone())))?;
                registry.register(&mut reader, Token(index), Interest::READABLE)?;
                AnyReader::Keyless(reader)
            });
        }
        let (peers, ledger, hashes) = (
            BTreeMap::new(),
            Ledger::new(participant_of(participant.guid())),
            Arc::<HashesNeeded>::default(),
        );
        hashes.set(true);
        Ok(Self { writers, readers, listener, participant, peers, ledger, hashes, burst: 0 })
    }

    pub(crate) fn id(&self) -> Participant {
        participant_of(self.participant.guid())
    }

    pub(crate) fn next_event(&mut self) -> Option<DomainParticipantStatusEvent> {
        self.hashes.set(self.ledger.needs_hashes());
        let waker = Waker::from(self.hashes.clone());
        let next = pin!(self.listener.as_async_status_stream()).poll_next(&mut Context::from_waker(&waker));
        let Poll::Ready(Some(event)) = next else {
            self.burst = 0;
            return None;
        };
        self.burst += 1;
        self.ledger.has_gaps |= self.burst >= EVENT_LIMIT;
        self.ledger.note(&event);
        Some(event)
    }

    pub(crate) fn reader_index(&self, guid: GUID) -> Option<usize> {
        self.readers.iter().position(|reader| match reader {
            AnyReader::Keyed(reader) => reader.guid() == guid,
            AnyReader::Keyless(reader) => reader.guid() == guid,
        })
    }

    /// Up to `limit` samples. An error is one sample that could not be read; the rest are still there.
    pub(crate) fn take(
        &mut self,
        index: usize,
        topic: &'static Topic,
        limit: usize,
    ) -> ReadResult<Vec<Taken>> {
        raw::reading(topic, &self.hashes, || match &mut self.readers[index] {
            AnyReader::Keyed(reader) => {
                let samples = reader.take(limit, ReadCondition::any())?.into_iter();
                Ok(samples.map(|sample| (sample.sample_info().clone(), sample.into_value())).collect())
            }
            AnyReader::Keyless(reader) => {
                let samples = reader.take(limit, ReadCondition::any())?.into_iter();
                Ok(samples
                    .map(|sample| (sample.sample_info().clone(), Sample::Value(sample.into_value())))
                    .collect())
            }
        })
    }
}

/// `rustdds` refuses a reader while 100 others wait for its thread, as they can on a busy computer.
fn patiently<R>(create: impl Fn() -> CreateResult<R>) -> CreateResult<R> {
    for _ in 0..100 {
        match create() {
            Err(CreateError::Poisoned { .. }) => std::thread::sleep(Duration::from_millis(100)),
            created => return created,
        }
    }
    create()
}

pub(crate) type Taken = (SampleInfo, Sample<Raw, RawKey>);

enum AnyReader {
    Keyed(with_key::DataReader<Raw, Decoded>),
    Keyless(no_key::DataReader<Raw, Decoded>),
}
