//! Makes sentences, and compares what they decode to.

use serde_json::Value;
use tideward_sensors::{Decoder, Fault, Lines};

pub(crate) const KNOT: f64 = 1852.0 / 3600.0;

pub(crate) fn summed(body: &str) -> String {
    format!("{body}*{:02X}", body.bytes().fold(0, |sum, byte| sum ^ byte))
}

pub(crate) fn sentence(body: &str) -> String {
    format!("${}\r\n", summed(body))
}

/// An AIS payload, built field by field in the order of transmission.
#[derive(Clone, Debug)]
pub(crate) struct Payload(Vec<bool>);

impl Payload {
    pub(crate) fn new(message_type: i64, mmsi: i64) -> Self {
        Self(Vec::new()).put(6, message_type).put(2, 0).put(30, mmsi)
    }

    pub(crate) fn put(mut self, width: u32, value: i64) -> Self {
        self.0.extend((0..width).rev().map(|bit| value >> bit & 1 == 1));
        self
    }

    pub(crate) fn text(self, characters: usize, text: &str) -> Self {
        format!("{text:@<characters$}").bytes().fold(self, |payload, byte| payload.put(6, (byte & 63).into()))
    }

    /// Bow, stern, port, starboard.
    pub(crate) fn size(self, [bow, stern, port, starboard]: [i64; 4]) -> Self {
        self.put(9, bow).put(9, stern).put(6, port).put(6, starboard)
    }

    pub(crate) fn motion(self, motion: Motion) -> Self {
        let Motion { speed, lon, lat, course, heading } = motion;
        self.put(10, speed).put(1, 0).put(28, lon).put(27, lat).put(12, course).put(9, heading).put(6, 60)
    }

    pub(crate) fn fragments(&self, address: &str, sequence: u32, characters: usize) -> Vec<String> {
        let armour = |bits: &[bool]| {
            let code = (0..6).fold(0, |code, at| code << 1 | u8::from(bits.get(at) == Some(&true)));
            char::from(if code < 40 { code + 48 } else { code + 56 })
        };
        let armoured: Vec<char> = self.0.chunks(6).map(armour).collect();
        let total = armoured.len().div_ceil(characters);
        let fragment = |(number, part): (usize, &[char])| {
            let fill = if number == total { armoured.len() * 6 - self.0.len() } else { 0 };
            let part = String::from_iter(part);
            format!("!{}\r\n", summed(&format!("{address},{total},{number},{sequence},A,{part},{fill}")))
        };
        (1..).zip(armoured.chunks(characters)).map(fragment).collect()
    }

    pub(crate) fn vdm(&self) -> String {
        self.fragments("AIVDM", 1, 60).concat()
    }
}

/// In the units of the wire.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Motion {
    pub(crate) speed: i64,
    pub(crate) lon: i64,
    pub(crate) lat: i64,
    pub(crate) course: i64,
    pub(crate) heading: i64,
}

/// East at 10 knots from 54.5 N, 10.25 W.
pub(crate) const EASTBOUND: Motion =
    Motion { speed: 100, lon: -6_150_000, lat: 32_700_000, course: 900, heading: 88 };
pub(crate) const UNKNOWN: Motion =
    Motion { speed: 1023, lon: 108_600_000, lat: 54_600_000, course: 3600, heading: 511 };

pub(crate) fn class_a(mmsi: i64, status: i64, turn: i64, motion: Motion) -> Payload {
    Payload::new(1, mmsi).put(4, status).put(8, turn).motion(motion).put(25, 0)
}

pub(crate) fn voyage(mmsi: i64, name: &str, ship_type: i64, size: [i64; 4]) -> Payload {
    let named = Payload::new(5, mmsi).put(2, 0).put(30, 0).text(7, "TW1").text(20, name);
    named.put(8, ship_type).size(size).put(24, 0).put(8, 45).text(20, "KIEL").put(2, 0)
}

pub(crate) fn aid(aid_type: i64, name: &str, is_virtual: bool) -> Payload {
    let (name, extension) = name.split_at(name.len().min(20));
    let placed = Payload::new(21, 992_110_001).put(5, aid_type).text(20, name).put(1, 0).put(28, 600_000);
    let flagged =
        placed.put(27, -1_200_000).size([0; 4]).put(4, 7).put(6, 61).put(10, 0).put(1, is_virtual.into());
    flagged.put(2, 0).text(0, extension)
}

pub(crate) fn base_station() -> Payload {
    let dated = Payload::new(4, 2_110_001).put(14, 2026).put(4, 6).put(5, 1).put(5, 0).put(6, 1).put(6, 5);
    dated.put(1, 0).put(28, 600_000).put(27, 300_000).put(34, 0)
}

/// Each message and each fault of a stream, with its line number.
pub(crate) fn decode_all(bytes: impl AsRef<[u8]>) -> Vec<(usize, Result<Value, Fault>)> {
    let (mut lines, mut decoder, mut results) = (Lines::default(), Decoder::default(), Vec::new());
    let mut each = |number, line: Result<&[u8], Fault>| {
        let decoded = line.and_then(|line| decoder.line(line)).transpose();
        results.extend(decoded.map(|result| (number, result.map(|message| serde_json::json!(message)))));
    };
    lines.push(bytes.as_ref(), &mut each);
    lines.finish(&mut each);
    results
}

pub(crate) fn decode(text: &str) -> Value {
    match &decode_all(text)[..] {
        [(_, Ok(message))] => message.clone(),
        other => panic!("{text} gave {other:?}"),
    }
}

pub(crate) fn alike(found: &Value, expected: &Value, tolerance: f64) -> bool {
    match (found.as_f64(), expected.as_f64()) {
        (Some(found), Some(expected)) => (found - expected).abs() <= tolerance,
        _ => found == expected,
    }
}

/// Beside its talker and sentence, the message has these members and no others.
#[track_caller]
pub(crate) fn assert_says(text: &str, expected: Value) {
    let mut found = decode(text);
    let members = found.as_object_mut().unwrap();
    members.retain(|name, _| name != "talker" && name != "sentence");
    let same = members.len() == expected.as_object().unwrap().len()
        && members.iter().all(|(name, value)| !value.is_null() && alike(value, &expected[name], 1e-6));
    assert!(same, "{text} gave {found}, not {expected}");
}
