//! MAVLink 2 signing: the first six bytes of a SHA-256 of the key, the frame, a link id and a timestamp.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use mavlink::consts::{CHECKSUM_SIZE, v2};
use mavlink::dialects::common::MavMessage;
use mavlink::{MAV_STX_V2, Message, calculate_crc};
use ring::digest::{Context, SHA256};
use serde::{Deserialize, Serialize};
use tideward_core::WallTime;
use tideward_core::text::{self, InputError};

/// Timestamps count 10 µs from the start of 2015, in 48 bits.
const EPOCH: f64 = 1_420_070_400.0;
const SECOND: u64 = 100_000;
const STAMP_SIZE: usize = 6;
const LAST_STAMP: u64 = (1 << 48) - 1;
const TAG_SIZE: usize = 6;
/// How far behind the first frame of a link may be, as MAVLink has it.
const FIRST_FRAME_AGE: u64 = 60 * SECOND;
/// How far ahead of its last timestamp a restarted process begins, at the least.
const RESERVE: u64 = 20 * SECOND;
const OUR_LINK: u8 = 0;
const SIZE_LIMIT: u64 = 1 << 20;

/// The secret that the autopilot has too.
#[derive(Clone)]
pub struct Key([u8; 32]);

impl Key {
    /// From 64 hexadecimal digits. An error never quotes the file.
    pub fn read(path: &Path) -> Result<Self, InputError> {
        let refuse = |cause| Err(InputError::new(path.display(), cause));
        let mut key = [0; 32];
        match hex::decode_to_slice(text::read(path, SIZE_LIMIT)?.trim(), &mut key) {
            Err(_) => refuse("a signing key is 64 hexadecimal digits, and nothing else"),
            Ok(()) if key == [0; 32] => {
                refuse("a key of zeros is no secret: ArduPilot uses it to turn signing off")
            }
            Ok(()) => Ok(Self(key)),
        }
    }

    fn tag(&self, bytes: &[u8]) -> [u8; TAG_SIZE] {
        let mut hash = Context::new(&SHA256);
        hash.update(&self.0);
        hash.update(bytes);
        let hash = hash.finish();
        std::array::from_fn(|index| hash.as_ref()[index])
    }

    /// Tells one key from another. No frame begins like this, so it signs nothing.
    fn fingerprint(&self) -> String {
        hex::encode(self.tag(b"fingerprint"))
    }
}

/// Why a frame is not believed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    Unsigned,
    Forged,
    Replayed,
}

impl Refusal {
    pub(crate) fn counter(self) -> &'static str {
        match self {
            Self::Unsigned => "mavlink_unsigned",
            Self::Forged => "mavlink_bad_signatures",
            Self::Replayed => "mavlink_replayed",
        }
    }

    pub(crate) fn cause(self) -> &'static str {
        match self {
            Self::Unsigned => "frames come unsigned, and driver.mavlink.key_file is set",
            Self::Forged => "frames are not signed with the key in driver.mavlink.key_file",
            Self::Replayed => "frames have old timestamps: they are replayed, or its clock is behind ours",
        }
    }
}

/// What must outlive the process, so that no timestamp is used or accepted twice.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Stamps {
    fingerprint: String,
    /// No timestamp that was sent is later.
    reserved: u64,
    /// The last that was accepted, by link id.
    heard: BTreeMap<u8, u64>,
}

/// Signs our frames, and checks those of one sender. It has no clock, and is told the time.
pub struct Signing {
    key: Key,
    /// The latest of our clock, what was sent and what was accepted.
    latest: u64,
    clock: u64,
    stamps: Stamps,
    /// The links that have been heard by this process.
    live: BTreeSet<u8>,
}

impl Signing {
    /// Stamps of another key are dropped, since a new key starts the autopilot's count anew.
    pub fn new(key: Key, kept: Option<Stamps>) -> Self {
        let fingerprint = key.fingerprint();
        let stamps = kept.filter(|kept| kept.fingerprint == fingerprint);
        let stamps = stamps.unwrap_or(Stamps { fingerprint, ..Stamps::default() });
        Self { key, latest: stamps.reserved.min(LAST_STAMP), clock: 0, stamps, live: BTreeSet::new() }
    }

    /// A clock that steps back moves no timestamp back.
    pub fn set_time(&mut self, wall: WallTime) {
        self.clock = (((wall.seconds() - EPOCH) * SECOND as f64) as u64).min(LAST_STAMP);
        self.latest = self.latest.max(self.clock);
    }

    /// Whether the timestamps near the end of what was last reserved.
    pub fn must_reserve(&self) -> bool {
        self.latest + RESERVE / 4 > self.stamps.reserved
    }

    /// What to keep for the next process.
    pub fn reserve(&mut self) -> Stamps {
        self.stamps.reserved = self.latest + RESERVE;
        self.stamps.clone()
    }

    /// Signs a whole MAVLink 2 frame.
    pub fn sign(&mut self, mut frame: Vec<u8>) -> Vec<u8> {
        // The checksum covers the flag.
        frame.truncate(frame.len() - CHECKSUM_SIZE);
        frame[2] |= v2::IFLAG_SIGNED;
        let message = u32::from_le_bytes([frame[7], frame[8], frame[9], 0]);
        frame.extend(calculate_crc(&frame[1..], MavMessage::extra_crc(message)).to_le_bytes());
        self.latest = (self.latest + 1).min(LAST_STAMP);
        frame.push(OUR_LINK);
        frame.extend(&self.latest.to_le_bytes()[..STAMP_SIZE]);
        frame.extend(self.key.tag(&frame));
        frame
    }

    /// Checks a whole frame. One that is refused changes nothing.
    pub fn check(&mut self, frame: &[u8]) -> Result<(), Refusal> {
        let [MAV_STX_V2, _, v2::IFLAG_SIGNED, .., link, a, b, c, d, e, f, _, _, _, _, _, _] = *frame else {
            return Err(Refusal::Unsigned);
        };
        let (signed, tag) = frame.split_at(frame.len() - TAG_SIZE);
        if !constant_time_eq::constant_time_eq(&self.key.tag(signed), tag) {
            return Err(Refusal::Forged);
        }
        let stamp = u64::from_le_bytes([a, b, c, d, e, f, 0, 0]);
        // Not `latest`, which each restart puts further ahead of an autopilot that has not heard us yet.
        let present = self.stamps.heard.values().copied().fold(self.clock, u64::max);
        let stale = !self.live.contains(&link) && stamp + FIRST_FRAME_AGE < present;
        if stale || self.stamps.heard.get(&link).is_some_and(|last| stamp <= *last) {
            return Err(Refusal::Replayed);
        }
        self.live.insert(link);
        self.stamps.heard.insert(link, stamp);
        self.latest = self.latest.max(stamp);
        Ok(())
    }
}
