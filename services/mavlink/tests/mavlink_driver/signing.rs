use mavlink::dialects::common::MavMessage;
use proptest::prelude::*;
use tideward_core::WallTime;
use tideward_mavlink::{Frames, Key, Piece, Refusal, Signing, Stamps, Wrapper};

use crate::AUTOPILOT;
use crate::framing::{attitude, version_1};

const KEY: &str = "0102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f20";
const NOW: f64 = 1.8e9;
/// Made by pymavlink 2.4.50 with that key, at 10 µs and 20 µs past that time, on links 0 and 2.
const PYMAVLINK: [&str; 2] = [
    "fd1001000001011e0000070000000000000000000000000080bfed49000180e2ec8d22f00a44a5686c",
    "fd1001000101011e0000080000000000000000000000000080bf7130020280e2ec8d225531aef1a1f2",
];

fn key(text: &str) -> Result<Key, String> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    Key::read(file.path()).map_err(|error| error.cause)
}

fn signing(text: &str, kept: Option<Stamps>, wall: f64) -> Signing {
    let mut signing = Signing::new(key(text).unwrap(), kept);
    signing.set_time(WallTime::from_seconds(wall));
    signing
}

fn signed(signing: &mut Signing, message: &MavMessage) -> Vec<u8> {
    signing.sign(Wrapper::new(AUTOPILOT).wrap(message))
}

fn next(signing: &mut Signing) -> Vec<u8> {
    signed(signing, &attitude(7))
}

#[test]
fn signatures_are_those_of_pymavlink() {
    let theirs = PYMAVLINK.map(|frame| hex::decode(frame).unwrap());
    assert_eq!(next(&mut signing(KEY, None, NOW)), theirs[0]);
    let pieces = Frames::new(AUTOPILOT).push_signed(&theirs.concat(), Some(&mut signing(KEY, None, NOW)));
    assert_eq!(pieces, [7, 8].map(|time| Piece::Message(attitude(time).into())));
}

#[test]
fn unsigned_forged_and_replayed_frames_are_refused_and_spoil_nothing() {
    let (mut autopilot, mut forger) = (signing(KEY, None, NOW), signing(&"ab".repeat(32), None, NOW + 1e6));
    let [early, first, second] = [0, 1, 2].map(|time| signed(&mut autopilot, &attitude(time)));
    let unsigned = Wrapper::new(AUTOPILOT).wrap(&attitude(9));
    let stream = [&first, &first, &early, &unsigned, &version_1(&attitude(9)), &next(&mut forger), &second];
    let pieces = Frames::new(AUTOPILOT)
        .push_signed(&stream.map(|it| &it[..]).concat(), Some(&mut signing(KEY, None, NOW)));
    let refusals =
        [Refusal::Replayed, Refusal::Replayed, Refusal::Unsigned, Refusal::Unsigned, Refusal::Forged];
    assert_eq!(pieces[1..6], refusals.map(Piece::Refused));
    assert_eq!([&pieces[0], &pieces[6]], [1, 2].map(|time| Piece::Message(attitude(time).into())).each_ref());
}

#[test]
fn a_first_frame_may_be_a_minute_old_and_the_slower_clock_is_pulled_along() {
    let mut ours = signing(KEY, None, NOW);
    let mut behind = signing(KEY, None, NOW - 61.0);
    assert_eq!(ours.check(&next(&mut behind)), Err(Refusal::Replayed));
    assert_eq!(behind.check(&next(&mut ours)), Ok(()));
    assert_eq!(ours.check(&next(&mut behind)), Ok(()));
    assert_eq!(signing(KEY, None, NOW + 59.0).check(&next(&mut ours)), Ok(()));
}

#[test]
fn a_restart_with_a_clock_that_was_reset_repeats_no_timestamp_and_accepts_no_old_frame() {
    let (mut ours, mut autopilot) = (signing(KEY, None, NOW), signing(KEY, None, NOW));
    let old = next(&mut autopilot);
    assert!(ours.check(&old).is_ok() && ours.must_reserve());
    let kept = ours.reserve();
    ours.set_time(WallTime::from_seconds(NOW + 14.0));
    assert!(autopilot.check(&next(&mut ours)).is_ok() && !ours.must_reserve());

    let mut restarted = signing(KEY, Some(kept.clone()), 0.0);
    assert_eq!(restarted.check(&old), Err(Refusal::Replayed));
    assert_eq!(autopilot.check(&next(&mut restarted)), Ok(()));
    assert_eq!(restarted.check(&next(&mut autopilot)), Ok(()));

    let another = "ab".repeat(32);
    assert_eq!(signing(&another, Some(kept), 0.0).check(&next(&mut signing(&another, None, 0.0))), Ok(()));
}

#[test]
fn a_key_file_reads_however_it_was_saved_or_says_why_not() {
    let saved = format!("\u{FEFF}{}\r\n", KEY.to_uppercase());
    assert_eq!(next(&mut signing(&saved, None, NOW)), next(&mut signing(KEY, None, NOW)));
    for (text, cause) in [(&KEY[2..], "64 hex"), ("open sesame", "64 hex"), (&"0".repeat(64), "zeros")] {
        assert!(key(text).err().unwrap().contains(cause));
    }
}

proptest! {
    #[test]
    fn no_frame_with_a_changed_bit_passes(place in 0..41usize, bit in 0..8) {
        let mut frame = hex::decode(PYMAVLINK[0]).unwrap();
        frame[place] ^= 1u8 << bit;
        prop_assert!(signing(KEY, None, NOW).check(&frame).is_err());
    }

    #[test]
    fn timestamps_rise_however_the_clock_steps(walls in prop::collection::vec(0.0..4e9, 1..20)) {
        let (mut ours, mut autopilot) = (signing(KEY, None, 0.0), signing(KEY, None, 0.0));
        for wall in walls {
            ours.set_time(WallTime::from_seconds(wall));
            prop_assert_eq!(autopilot.check(&next(&mut ours)), Ok(()));
        }
    }
}
