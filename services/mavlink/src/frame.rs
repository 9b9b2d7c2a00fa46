//! Between bytes and messages.
//!
//! The `mavlink` crate's own reader cannot tell garbage from the messages of ArduPilot's dialect, and holds
//! back all that follows a stray start byte until a whole frame's worth has come.

use mavlink::consts::{CHECKSUM_SIZE, v2};
use mavlink::dialects::common::{AIS_VESSEL_DATA, HEARTBEAT_DATA, MavMessage};
use mavlink::{
    MAV_STX, MAV_STX_V2, MAVLinkV2MessageRaw, MavHeader, MavlinkVersion, Message, MessageData, calculate_crc,
};

use crate::{Refusal, Signing};

/// Where AIS_VESSEL has the ship's type, and the last type that the dialect names.
const AIS_TYPE_AT: usize = 28;
const LAST_AIS_TYPE: u8 = 99;

/// One end of a conversation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Component {
    pub system: u8,
    pub id: u8,
}

/// Makes the MAVLink 2 frames of one sender.
pub struct Wrapper(MavHeader);

impl Wrapper {
    pub fn new(sender: Component) -> Self {
        Self(MavHeader { system_id: sender.system.into(), component_id: sender.id, sequence: 0 })
    }

    pub fn wrap(&mut self, message: &MavMessage) -> Vec<u8> {
        let mut frame = MAVLinkV2MessageRaw::new();
        frame.serialize_message(self.0, message);
        self.0.sequence = self.0.sequence.wrapping_add(1);
        frame.raw_bytes().to_vec()
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Piece {
    Message(Box<MavMessage>),
    /// The heartbeat of any other sender.
    Stranger(Component, HEARTBEAT_DATA),
    /// A frame of the sender's that does not pass signing.
    Refused(Refusal),
    /// A run of bytes that belong to no frame.
    Garbage,
}

/// Picks the MAVLink 1 and 2 messages of one sender out of a stream. It keeps less than one frame between calls.
pub struct Frames {
    sender: Component,
    waiting: Vec<u8>,
    /// Bytes still to come of what looks like a frame that is not checked. They are searched, and are no garbage.
    excused: usize,
    in_garbage: bool,
}

struct Header {
    version: MavlinkVersion,
    sender: Component,
    message: u32,
    payload: std::ops::Range<usize>,
    frame_length: usize,
}

enum Found {
    Nothing,
    TooLittle,
    Unchecked(usize),
    Frame(usize, Option<Piece>),
}

impl Frames {
    pub fn new(sender: Component) -> Self {
        Self { sender, waiting: Vec::new(), excused: 0, in_garbage: false }
    }

    pub fn push(&mut self, bytes: &[u8]) -> Vec<Piece> {
        self.push_signed(bytes, None)
    }

    /// With `signing`, a frame gives its message only if it passes.
    pub fn push_signed(&mut self, bytes: &[u8], mut signing: Option<&mut Signing>) -> Vec<Piece> {
        self.waiting.extend_from_slice(bytes);
        let (mut pieces, mut start) = (Vec::new(), 0);
        loop {
            match self.find(&self.waiting[start..], signing.as_deref_mut()) {
                Found::TooLittle => break,
                Found::Frame(length, piece) => {
                    pieces.extend(piece);
                    (self.excused, self.in_garbage) = (0, false);
                    start += length;
                    continue;
                }
                _ if self.excused > 0 => self.excused -= 1,
                Found::Unchecked(length) => self.excused = length - 1,
                Found::Nothing if self.in_garbage => {}
                Found::Nothing => {
                    self.in_garbage = true;
                    pieces.push(Piece::Garbage);
                }
            }
            start += 1;
        }
        self.waiting.drain(..start);
        pieces
    }

    fn find(&self, bytes: &[u8], signing: Option<&mut Signing>) -> Found {
        let Header { version, sender, message, payload, frame_length } = match header(bytes) {
            Ok(header) => header,
            Err(found) => return found,
        };
        let wanted = if sender == self.sender {
            MavMessage::default_message_from_id(message).is_some()
        } else {
            message == HEARTBEAT_DATA::ID && payload.len() <= HEARTBEAT_DATA::ENCODED_LEN
        };
        if !wanted {
            return Found::Unchecked(frame_length);
        }
        if bytes.len() < frame_length {
            return Found::TooLittle;
        }
        let checksum = u16::from_le_bytes([bytes[payload.end], bytes[payload.end + 1]]);
        if checksum != calculate_crc(&bytes[1..payload.end], MavMessage::extra_crc(message)) {
            return Found::Nothing;
        }
        if let Some(signing) = signing.filter(|_| sender == self.sender)
            && let Err(refusal) = signing.check(&bytes[..frame_length])
        {
            return Found::Frame(frame_length, Some(Piece::Refused(refusal)));
        }
        let piece = match parse(version, message, &bytes[payload]) {
            Some(MavMessage::HEARTBEAT(heartbeat)) if sender != self.sender => {
                Some(Piece::Stranger(sender, heartbeat))
            }
            parsed => parsed.map(|message| Piece::Message(Box::new(message))),
        };
        Found::Frame(frame_length, piece)
    }
}

fn header(bytes: &[u8]) -> Result<Header, Found> {
    let (version, header_length, length, signature, sender, message) = match *bytes {
        [MAV_STX, length, _, system, id, message, ..] => {
            (MavlinkVersion::V1, 6, length, 0, Component { system, id }, message.into())
        }
        [MAV_STX_V2, length, flags @ (0 | v2::IFLAG_SIGNED), _, _, system, id, low, middle, high, ..] => {
            let signature = if flags == 0 { 0 } else { v2::SIGNATURE_SIZE };
            let message = u32::from_le_bytes([low, middle, high, 0]);
            (MavlinkVersion::V2, 10, length, signature, Component { system, id }, message)
        }
        [MAV_STX_V2, _, 2..=u8::MAX, ..] => return Err(Found::Nothing),
        [] | [MAV_STX | MAV_STX_V2, ..] => return Err(Found::TooLittle),
        _ => return Err(Found::Nothing),
    };
    let payload = header_length..header_length + usize::from(length);
    Ok(Header { version, sender, message, frame_length: payload.end + CHECKSUM_SIZE + signature, payload })
}

/// None if it has a value that the common dialect does not name.
fn parse(version: MavlinkVersion, message: u32, payload: &[u8]) -> Option<MavMessage> {
    let mut payload = payload.to_vec();
    // ArduPilot passes on whatever type a ship broadcasts, and an odd one must not hide the ship.
    if message == AIS_VESSEL_DATA::ID
        && let Some(ship_type) = payload.get_mut(AIS_TYPE_AT).filter(|it| **it > LAST_AIS_TYPE)
    {
        *ship_type = 0;
    }
    MavMessage::parse(version, message, &payload).ok()
}
