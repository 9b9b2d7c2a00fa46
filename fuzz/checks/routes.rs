//! A byte chooses the extension, the hull and `--route`, and the rest is a mission file.

use std::path::Path;

use tideward_core::maneuver::Goal;
use tideward_core::text::InputError;
use tideward_mission::{Mission, Options};

use super::{assert_finite, assert_on_the_globe, assert_printable, hull};

const EXTENSIONS: [&str; 8] = ["toml", "gpx", "kml", "kmz", "json", "plan", "waypoints", "csv"];
const ROUTES: [Option<&str>; 4] = [None, None, Some("2"), Some("a")];
const ZIPPED: u8 = 1 << 6;
/// A message may quote its file, but not at any length.
const LONGEST_MESSAGE: usize = 4000;

/// Gives the number of steps that were read.
pub(crate) fn check(input: &[u8]) -> usize {
    let [flags, file @ ..] = input else { return 0 };
    let name = format!("given.{}", EXTENSIONS[usize::from(flags & 7)]);
    let options = Options { route: ROUTES[usize::from(flags >> 4 & 3)].map(String::from) };
    let read = |bytes: &[u8]| Mission::read(Path::new(&name), bytes, &options, hull(flags >> 3));
    let check_message = |message: &str| {
        assert!(message.starts_with(&name) && message.len() <= LONGEST_MESSAGE, "{message}");
        assert_printable(message);
    };
    let mission = if flags & ZIPPED == 0 { read(file) } else { read(&zipped(file)) };
    let Ok(mission) = mission.map_err(|error: InputError| check_message(&error.to_string())) else {
        return 0;
    };
    mission.warnings.iter().for_each(|warning| check_message(warning));
    assert_printable(&mission.name);
    assert!(!mission.steps.is_empty());
    mission.positions().into_iter().for_each(assert_on_the_globe);
    for step in &mission.steps {
        assert_printable(&step.place);
        match &step.maneuver.goal {
            // Its parameters are for its own behavior to judge.
            Goal::Custom(_) => continue,
            Goal::Waypoints(route) => assert!(!route.is_empty()),
            _ => {}
        }
        assert_finite(&step.maneuver);
    }
    mission.steps.len()
}

/// An archive of one stored file, with a sound CRC.
fn zipped(kml: &[u8]) -> Vec<u8> {
    const NAME: &[u8] = b"doc.kml";
    let shift = |crc: u32, _| if crc & 1 == 0 { crc >> 1 } else { crc >> 1 ^ 0xEDB8_8320 };
    let crc = !kml.iter().fold(u32::MAX, |crc, byte| (0..8).fold(crc ^ u32::from(*byte), shift));
    let word = |number: usize| (number as u32).to_le_bytes();
    let sizes = [crc.to_le_bytes(), word(kml.len()), word(kml.len()), word(NAME.len())];
    let about = [&[10, 0, 0, 0, 0, 0, 0, 0, 0x21, 0], sizes.as_flattened()].concat();
    let entry = [b"PK\x03\x04", &about[..], NAME, kml].concat();
    let directory = [b"PK\x01\x02\x0A\0", &about[..], &[0; 14], NAME].concat();
    let end = [b"PK\x05\x06\0\0\0\0\x01\0\x01\0", &word(directory.len())[..], &word(entry.len()), &[0; 2]];
    [entry, directory, end.concat()].concat()
}
