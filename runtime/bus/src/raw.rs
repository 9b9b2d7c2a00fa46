//! The one type that goes through `rustdds`, so that its generics are not built again for each topic.

use std::cell::RefCell;
use std::cmp::Ordering;
use std::convert::Infallible;
use std::hash::{Hash, Hasher};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::task::Wake;

use rustdds::bytes::Bytes;
use rustdds::cdr_encoding_size::{CdrEncodingMaxSize, CdrEncodingSize};
use rustdds::{Keyed, RepresentationIdentifier as Header, no_key, with_key};
use serde::ser::{Serialize, SerializeTuple, Serializer};
use tideward_model::{DecodeError, Key, Topic, Value};

/// A sample: its bytes from the header on, and its value if it came from outside.
pub(crate) struct Raw {
    pub(crate) key: RawKey,
    pub(crate) bytes: Bytes,
    pub(crate) value: Value,
}

/// All keys are equal to `rustdds`, whose readers would otherwise keep every instance for ever.
#[derive(Clone, Debug, Default)]
pub(crate) struct RawKey {
    pub(crate) key: Key,
    /// The key as a dispose carries it, from the header on. Empty on a key that came from outside.
    pub(crate) bytes: Bytes,
    /// Whether `rustdds` is told its true hash, which a reader never forgets either.
    pub(crate) hashed: bool,
}

impl Ord for RawKey {
    fn cmp(&self, _: &Self) -> Ordering {
        Ordering::Equal
    }
}

impl PartialOrd for RawKey {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Eq for RawKey {}

impl PartialEq for RawKey {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Hash for RawKey {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

/// Whether a writer may be there that disposes by the hash of a key alone.
///
/// As a waker it is set by any news of discovery, so that it holds before such a writer's first sample.
#[derive(Default)]
pub(crate) struct HashesNeeded(AtomicBool);

impl HashesNeeded {
    pub(crate) fn set(&self, needed: bool) {
        self.0.store(needed, SeqCst);
    }
}

impl Wake for HashesNeeded {
    fn wake(self: Arc<Self>) {
        self.set(true);
    }
}

impl Keyed for Raw {
    type K = RawKey;
    fn key(&self) -> RawKey {
        self.key.clone()
    }
}

/// `rustdds` serialises a key only to hash it, and takes 16 bytes as they are. So it is given the hash.
impl Serialize for RawKey {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut tuple = serializer.serialize_tuple(16)?;
        let hash = if self.hashed { self.key.digest() } else { [u8::MAX; 16] };
        hash.iter().try_for_each(|byte| tuple.serialize_element(byte))?;
        tuple.end()
    }
}

impl CdrEncodingSize for RawKey {
    fn cdr_encoding_max_size() -> CdrEncodingMaxSize {
        CdrEncodingMaxSize::Bytes(16)
    }
}

impl rustdds::Key for RawKey {}

const HEADER_LENGTH: usize = 4;

/// Writes samples under the header `00 SECOND`. `rustdds` asks the type for it, and not the sample.
pub(crate) struct Encoded<const SECOND: u8>;

impl<const SECOND: u8> no_key::SerializerAdapter<Raw> for Encoded<SECOND> {
    type Error = Infallible;

    fn output_encoding() -> Header {
        READABLE.into_iter().find(|header| header.to_bytes() == [0, SECOND]).unwrap_or(Header::CDR_LE)
    }

    fn to_bytes(sample: &Raw) -> Result<Bytes, Infallible> {
        Ok(sample.bytes.slice(HEADER_LENGTH..))
    }
}

impl<const SECOND: u8> with_key::SerializerAdapter<Raw> for Encoded<SECOND> {
    fn key_to_bytes(key: &RawKey) -> Result<Bytes, Infallible> {
        Ok(key.bytes.slice(HEADER_LENGTH..))
    }
}

const READABLE: [Header; 6] = [
    Header::CDR_BE,
    Header::CDR_LE,
    Header::XCDR2_BE,
    Header::XCDR2_LE,
    Header::D_CDR2_BE,
    Header::D_CDR2_LE,
];

thread_local! {
    /// A decoder is a constant to `rustdds`, so this is the only way to tell it the topic.
    static READING: RefCell<Option<(&'static Topic, Arc<HashesNeeded>)>> = const { RefCell::new(None) };
}

/// Runs `take`, in which samples are decoded as being of `topic`.
pub(crate) fn reading<R>(topic: &'static Topic, hashes: &Arc<HashesNeeded>, take: impl FnOnce() -> R) -> R {
    READING.set(Some((topic, hashes.clone())));
    take()
}

#[derive(Clone, Copy)]
pub(crate) struct Decoded;

fn restored(body: &[u8], header: Header) -> Result<(&'static Topic, bool, Bytes), DecodeError> {
    let reading =
        READING.with_borrow(|it| it.as_ref().map(|(topic, hashes)| (*topic, hashes.0.load(SeqCst))));
    let (topic, hashed) = reading.ok_or_else(|| DecodeError::new("no topic is being read"))?;
    Ok((topic, hashed, [&header.to_bytes()[..], &[0, 0], body].concat().into()))
}

impl no_key::Decode<'_, Raw> for Decoded {
    type Error = DecodeError;

    fn decode_bytes(self, body: &[u8], header: Header) -> Result<Raw, DecodeError> {
        let (topic, hashed, bytes) = restored(body, header)?;
        let value = topic.decode(&bytes, None).or_else(|error| {
            let mut dialects = tideward_model::Encoding::ALL.into_iter().filter(|dialect| dialect.is_xcdr1());
            dialects.find_map(|dialect| topic.decode(&bytes, Some(dialect)).ok()).ok_or(error)
        })?;
        Ok(Raw { key: RawKey { key: topic.key(&value), bytes: Bytes::new(), hashed }, bytes, value })
    }
}

impl with_key::Decode<'_, Raw, RawKey> for Decoded {
    fn decode_key_bytes(self, body: &[u8], header: Header) -> Result<RawKey, DecodeError> {
        let (topic, _, bytes) = restored(body, header)?;
        Ok(RawKey { key: topic.key(&topic.decode_key(&bytes)?), bytes: Bytes::new(), hashed: false })
    }
}

impl no_key::DeserializerAdapter<Raw> for Decoded {
    type Error = DecodeError;
    type Decoded = Raw;

    fn supported_encodings() -> &'static [Header] {
        &READABLE
    }

    fn transform_decoded(sample: Raw) -> Raw {
        sample
    }
}

impl with_key::DeserializerAdapter<Raw> for Decoded {
    type DecodedKey = RawKey;

    fn transform_decoded_key(key: RawKey) -> RawKey {
        key
    }
}

impl no_key::DefaultDecoder<Raw> for Decoded {
    type Decoder = Self;
    const DECODER: Self = Self;
}

impl with_key::DefaultDecoder<Raw> for Decoded {
    type Decoder = Self;
    const DECODER: Self = Self;
}

#[cfg(test)]
mod tests {
    use rustdds::Key as _;
    use tideward_model::{Message, Wire, v6};

    use super::*;

    #[test]
    fn rustdds_finds_a_key_by_the_hash_that_connext_disposes_with() {
        let key = v6::GlobalVectorCommandType::TOPIC.key(&v6::GlobalVectorCommandType::default().to_value());
        let raw = RawKey { key: key.clone(), bytes: Bytes::new(), hashed: true };
        assert_eq!(raw.hash_key(false).to_vec(), key.digest());
    }
}
