//! The header and the checksum around each message of a datagram.

use super::{Fault, Kind, Message};

pub const LARGEST_DATAGRAM: usize = 548;
pub(super) const LONGEST_DATA: usize = 528;
const HEADER: usize = 16;
const NO_SEQUENCE: [u8; 2] = [0xFF; 2];
const VERSION: u16 = 30;
/// What a figure of the draft implies for the same edition.
const OTHER_VERSION: u16 = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Checksum {
    None = 0,
    TwoBytes = 1,
    FourBytes = 2,
}

impl Checksum {
    pub const ALL: [Self; 3] = [Self::None, Self::TwoBytes, Self::FourBytes];

    pub fn bytes(self) -> usize {
        2 * self as usize
    }

    fn of(self, bytes: &[u8]) -> u32 {
        let sum: u64 = bytes.iter().map(|byte| u64::from(*byte)).sum();
        (sum & ((1 << (8 * self.bytes())) - 1)) as u32
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Envelope {
    pub source: u32,
    pub destination: u32,
    /// The sender asks for a #17000.
    pub ack: bool,
    pub checksum: Checksum,
}

impl Envelope {
    pub fn new(source: u32, destination: u32) -> Self {
        Self { source, destination, ack: false, checksum: Checksum::FourBytes }
    }

    /// The message as it goes on the wire.
    pub fn wrap(&self, message: &Message) -> Vec<u8> {
        self.wrap_data(message.kind().number(), &message.data())
    }

    pub(super) fn wrap_data(&self, number: u16, data: &[u8]) -> Vec<u8> {
        let properties = u16::from(self.ack) << 15 | VERSION << 8 | (self.checksum as u16) << 6;
        let mut bytes = [
            &NO_SEQUENCE[..],
            &(data.len() as u16).to_be_bytes(),
            &self.source.to_be_bytes(),
            &self.destination.to_be_bytes(),
            &number.to_be_bytes(),
            &properties.to_be_bytes(),
            data,
        ]
        .concat();
        let sum = self.checksum.of(&bytes).to_be_bytes();
        bytes.extend(&sum[4 - self.checksum.bytes()..]);
        bytes
    }
}

/// A message whose wrapper is sound, and whose data has not been read.
#[derive(Clone, Copy, Debug)]
pub struct Frame<'a> {
    pub envelope: Envelope,
    pub number: u16,
    pub data: &'a [u8],
    version: u16,
}

impl<'a> Frame<'a> {
    /// The first frame of `bytes`, and the rest of them.
    fn split(bytes: &'a [u8]) -> Result<(Self, &'a [u8]), Fault> {
        let header: &[u8; HEADER] = bytes.first_chunk().ok_or(Fault::Truncated)?;
        let word = |at: usize| u16::from_be_bytes([header[at], header[at + 1]]);
        let id = |at: usize| u32::from(word(at)) << 16 | u32::from(word(at + 2));
        let (length, properties) = (usize::from(word(2)), word(14));
        if !(1..=LONGEST_DATA).contains(&length) {
            return Err(Fault::Length(length));
        }
        let checksum = *Checksum::ALL.get(usize::from(properties >> 6 & 0b11)).ok_or(Fault::ChecksumSize)?;
        let (body, rest) = bytes.split_at_checked(HEADER + length).ok_or(Fault::Truncated)?;
        let (given, rest) = rest.split_at_checked(checksum.bytes()).ok_or(Fault::Truncated)?;
        let (given, summed) =
            (given.iter().fold(0, |sum, byte| sum << 8 | u32::from(*byte)), checksum.of(body));
        if given != summed {
            return Err(Fault::Checksum { given, summed });
        }
        let envelope = Envelope { source: id(4), destination: id(8), ack: properties >> 15 == 1, checksum };
        Ok((
            Self { envelope, number: word(12), data: &body[HEADER..], version: properties >> 8 & 0x7F },
            rest,
        ))
    }

    pub fn message(&self) -> Result<Message, Fault> {
        if ![VERSION, OTHER_VERSION].contains(&self.version) {
            return Err(Fault::Version(self.version));
        }
        Message::read(Kind::numbered(self.number).ok_or(Fault::Unknown)?, self.data)
    }
}

/// The frames of a datagram. A fault is the last item, since nothing after it can be found.
pub fn frames(datagram: &[u8]) -> impl Iterator<Item = Result<Frame<'_>, Fault>> {
    let mut unread = Some(datagram);
    std::iter::from_fn(move || {
        let bytes = unread.take()?;
        let split = if bytes.len() > LARGEST_DATAGRAM { Err(Fault::Oversized) } else { Frame::split(bytes) };
        Some(split.map(|(frame, rest)| {
            unread = (!rest.is_empty()).then_some(rest);
            frame
        }))
    })
}

/// Puts wrapped messages into as few datagrams as keep their order.
pub fn pack(wrapped: impl IntoIterator<Item = Vec<u8>>) -> Vec<Vec<u8>> {
    let mut datagrams: Vec<Vec<u8>> = Vec::new();
    for message in wrapped {
        match datagrams.last_mut() {
            Some(last) if last.len() + message.len() <= LARGEST_DATAGRAM => last.extend(message),
            _ => datagrams.push(message),
        }
    }
    datagrams
}
