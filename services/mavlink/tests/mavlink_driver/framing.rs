use mavlink::dialects::common::{ATTITUDE_DATA, MavMessage};
use mavlink::{MAVLinkV1MessageRaw, MavHeader, Message, calculate_crc};
use proptest::prelude::*;
use tideward_mavlink::{Component, Frames, Piece, Wrapper};

use crate::AUTOPILOT;

pub(crate) fn attitude(time_boot_ms: u32) -> MavMessage {
    MavMessage::ATTITUDE(ATTITUDE_DATA { time_boot_ms, yaw: -1.0, ..Default::default() })
}

pub(crate) fn version_1(message: &MavMessage) -> Vec<u8> {
    let mut frame = MAVLinkV1MessageRaw::new();
    frame.serialize_message(MavHeader { system_id: 1, component_id: 1, sequence: 0 }, message);
    frame.raw_bytes().to_vec()
}

/// The autopilot's MAVLink 2 frame of any payload.
pub(crate) fn raw(message: u32, flags: u8, payload: &[u8]) -> Vec<u8> {
    let header = [0xFD, payload.len() as u8, flags, 0, 0, 1, 1];
    let mut frame = [&header, &message.to_le_bytes()[..3], payload].concat();
    frame.extend(calculate_crc(&frame[1..], MavMessage::extra_crc(message)).to_le_bytes());
    frame
}

#[test]
fn other_senders_other_dialects_and_signatures_are_no_garbage_and_a_bad_checksum_is() {
    let other = Wrapper::new(Component { system: 1, id: 154 }).wrap(&attitude(1));
    let ekf_status = raw(193, 0, &[0xFE; 22]);
    let signed = [raw(30, 1, &[2]), vec![0xFD; 13]].concat();
    let mut spoilt = Wrapper::new(AUTOPILOT).wrap(&attitude(3));
    spoilt[12] ^= 1;
    let pieces =
        Frames::new(AUTOPILOT).push(&[other, ekf_status, signed, spoilt, version_1(&attitude(4))].concat());
    let level = MavMessage::ATTITUDE(ATTITUDE_DATA { time_boot_ms: 2, ..Default::default() });
    assert_eq!(pieces, [Piece::Message(level.into()), Piece::Garbage, Piece::Message(attitude(4).into())]);
}

proptest! {
    #[test]
    fn every_message_is_found_among_garbage_however_the_bytes_are_split(
        parts in prop::collection::vec((prop::collection::vec(prop_oneof![any::<u8>(), 0xFD..=0xFEu8], 0..40), any::<bool>()), 1..20),
        size in 1..100usize,
    ) {
        let (mut wrapper, mut stream, mut sent) = (Wrapper::new(AUTOPILOT), Vec::new(), Vec::new());
        for ((garbage, old), time) in parts.into_iter().zip(0..) {
            stream.extend(garbage);
            stream.extend(if old { version_1(&attitude(time)) } else { wrapper.wrap(&attitude(time)) });
            sent.push(Piece::Message(attitude(time).into()));
        }
        stream.extend([0; 280]);
        let mut frames = Frames::new(AUTOPILOT);
        let found = stream.chunks(size).flat_map(|chunk| frames.push(chunk));
        prop_assert_eq!(found.filter(|piece| *piece != Piece::Garbage).collect::<Vec<_>>(), sent);
    }
}
