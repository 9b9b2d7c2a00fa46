//! One DDS writer, whatever its encoding and whether or not its topic has a key.

use std::time::Duration;

use rustdds::bytes::Bytes;
use rustdds::dds::WriteError;
use rustdds::with_key::Sample;
use rustdds::{GUID, Publisher, QosPolicies, RTPSEntity, Timestamp, TopicKind, no_key, with_key};
use tideward_model::{Encoding, Key, Topic, Value};

use crate::Error;
use crate::link::Taken;
use crate::raw::{Encoded, Raw, RawKey};

pub(crate) struct Outgoing {
    writer: Box<dyn AnyWriter>,
    topic: &'static Topic,
    encoding: Encoding,
    has_written: bool,
}

impl Outgoing {
    pub(crate) fn open(
        publisher: &Publisher,
        dds_topic: &rustdds::Topic,
        qos: QosPolicies,
        topic: &'static Topic,
        encoding: Encoding,
    ) -> Result<Self, Error> {
        let make = match encoding {
            Encoding::Xcdr2 => writer::<7>,
            Encoding::Xcdr2Appendable => writer::<9>,
            Encoding::Xcdr1 | Encoding::Xcdr1Connext => writer::<1>,
        };
        Ok(Self { writer: make(publisher, dds_topic, qos)?, topic, encoding, has_written: false })
    }

    pub(crate) fn id(&self) -> GUID {
        self.writer.id()
    }

    /// False if the send window is full.
    pub(crate) fn write(&mut self, sample: &Bytes) -> bool {
        self.put(Sample::Value(Raw { key: RawKey::default(), bytes: sample.clone(), value: Value::Absent }))
    }

    /// False if the send window is full.
    pub(crate) fn dispose(&mut self, key: &Key) -> bool {
        let bytes = self.topic.encode_key(&self.topic.key_members(key), self.encoding).into();
        self.put(Sample::Dispose(RawKey { key: key.clone(), bytes, hashed: true }))
    }

    fn put(&mut self, sample: Sample<Raw, RawKey>) -> bool {
        self.has_written = true;
        self.writer.put(sample)
    }

    /// Gives a writer that has had nothing to say an opening word: the dispose of an instance that never was.
    ///
    /// `rustdds` repeats no heartbeat of an empty writer, and Cyclone DDS starts a volatile reader after the
    /// last sample of the first heartbeat that it sees. That would be one in the middle of the first statuses.
    pub(crate) fn break_silence(&mut self) {
        if !self.has_written {
            self.dispose(&blank_key(self.topic));
        }
    }

    /// Whether every reliable reader has all that was written, by the end of `patience`.
    pub(crate) fn is_acknowledged(&self, patience: Duration) -> bool {
        self.writer.is_acknowledged(patience)
    }
}

/// Whether it is the word of [`Outgoing::break_silence`], which means nothing.
pub(crate) fn is_opening(topic: &Topic, (info, sample): &Taken) -> bool {
    i64::from(info.sample_identity().sequence_number) == 1
        && matches!(sample, Sample::Dispose(raw) if raw.key == blank_key(topic))
}

fn blank_key(topic: &Topic) -> Key {
    topic.key(&topic.kind.build(|_| None))
}

trait AnyWriter: Send {
    fn id(&self) -> GUID;
    fn put(&self, sample: Sample<Raw, RawKey>) -> bool;
    fn is_acknowledged(&self, patience: Duration) -> bool;
}

fn writer<const HEADER: u8>(
    publisher: &Publisher,
    topic: &rustdds::Topic,
    qos: QosPolicies,
) -> Result<Box<dyn AnyWriter>, Error> {
    Ok(match topic.kind() {
        TopicKind::WithKey => {
            Box::new(publisher.create_datawriter::<Raw, Encoded<HEADER>>(topic, Some(qos))?)
        }
        TopicKind::NoKey => {
            Box::new(publisher.create_datawriter_no_key::<Raw, Encoded<HEADER>>(topic, Some(qos))?)
        }
    })
}

fn had_room<T>(written: Result<(), WriteError<T>>) -> bool {
    !matches!(written, Err(WriteError::WouldBlock { .. }))
}

impl<const HEADER: u8> AnyWriter for with_key::DataWriter<Raw, Encoded<HEADER>> {
    fn id(&self) -> GUID {
        self.guid()
    }

    fn put(&self, sample: Sample<Raw, RawKey>) -> bool {
        match sample {
            Sample::Value(raw) => had_room(self.write(raw, Some(Timestamp::now()))),
            Sample::Dispose(key) => had_room(self.dispose(&key, Some(Timestamp::now()))),
        }
    }

    fn is_acknowledged(&self, patience: Duration) -> bool {
        self.wait_for_acknowledgments(patience).unwrap_or(false)
    }
}

impl<const HEADER: u8> AnyWriter for no_key::DataWriter<Raw, Encoded<HEADER>> {
    fn id(&self) -> GUID {
        self.guid()
    }

    fn put(&self, sample: Sample<Raw, RawKey>) -> bool {
        // `rustdds` cannot dispose on a topic without a key.
        sample.value().is_none_or(|raw| had_room(self.write(raw, Some(Timestamp::now()))))
    }

    fn is_acknowledged(&self, patience: Duration) -> bool {
        self.wait_for_acknowledgments(patience).unwrap_or(false)
    }
}
