//! Each record is part of a stream: a message's id and payload, which are given a sound frame, or else raw bytes.

use mavlink::dialects::common::MavMessage;
use mavlink::{MAV_STX, MAV_STX_V2, Message, calculate_crc};
use tideward_mavlink::{Component, Frames, Piece};

use super::records;

const AUTOPILOT: Component = Component { system: 1, id: 1 };
/// With the header, the checksum and a signature.
const LONGEST_FRAME: usize = 280;

const FRAMED: u8 = 1;
const VERSION_2: u8 = 1 << 1;
const FROM_A_STRANGER: u8 = 1 << 2;

/// Gives the number of messages that were found.
pub(crate) fn check(input: &[u8]) -> usize {
    let parts = records(input).map(|(flags, record)| match record {
        [low, high, payload @ ..] if flags & FRAMED != 0 => framed(flags, [*low, *high], payload),
        _ => record.to_vec(),
    });
    let mut stream = parts.collect::<Vec<_>>().concat();
    // Whatever came before, a heartbeat is heard once a frame's worth of silence has passed.
    stream.extend([0; LONGEST_FRAME]);
    stream.extend(framed(VERSION_2, [0, 0], &[7]));

    let pieces = Frames::new(AUTOPILOT).push(&stream);
    let is_heartbeat = |it: &MavMessage| matches!(it, MavMessage::HEARTBEAT(it) if it.custom_mode == 7);
    assert!(matches!(pieces.last(), Some(Piece::Message(last)) if is_heartbeat(last)), "{pieces:?}");

    let mut frames = Frames::new(AUTOPILOT);
    let bit_by_bit: Vec<_> = stream.chunks(1 + input.len() % 13).flat_map(|it| frames.push(it)).collect();
    assert_eq!(outline(&pieces), outline(&bit_by_bit), "it matters where the stream is cut");
    pieces.iter().filter(|piece| matches!(piece, Piece::Message(_))).count() - 1
}

fn framed(flags: u8, [low, high]: [u8; 2], payload: &[u8]) -> Vec<u8> {
    let payload = &payload[..payload.len().min(u8::MAX.into())];
    let (length, system) = (payload.len() as u8, AUTOPILOT.system + (flags & FROM_A_STRANGER));
    let (mut frame, id) = match flags & VERSION_2 {
        0 => (vec![MAV_STX, length, 0, system, AUTOPILOT.id, low], [low, 0]),
        _ => (vec![MAV_STX_V2, length, 0, 0, 0, system, AUTOPILOT.id, low, high, 0], [low, high]),
    };
    frame.extend(payload);
    let checksum = calculate_crc(&frame[1..], MavMessage::extra_crc(u16::from_le_bytes(id).into()));
    frame.extend(checksum.to_le_bytes());
    frame
}

/// The sender of each piece, and its id. A message may hold NaN, and so differ from itself.
fn outline(pieces: &[Piece]) -> Vec<(Option<Component>, Option<u32>)> {
    let each = pieces.iter().map(|piece| match piece {
        Piece::Message(message) => (Some(AUTOPILOT), Some(message.message_id())),
        Piece::Stranger(sender, _) => (Some(*sender), None),
        _ => (None, None),
    });
    each.collect()
}
