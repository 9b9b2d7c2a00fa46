//! The checks of `fuzz/`, on a sound input each and on seeded damage to it. This keeps them compiling and true.

#[path = "../fuzz/checks/mod.rs"]
mod checks;

use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};
use serde_json::json;
use tideward_model::{Encoding, Message as _, Topic, Wire, v6};
use tideward_stanag::codec::table::ModeCommand;
use tideward_stanag::codec::{Envelope, Message, frames};

const VARIANTS: usize = 100;

/// `accepted` shows that the input gets through the check's framing, to what lies behind it.
#[track_caller]
fn exercise(check: fn(&[u8]) -> usize, sound: &[u8], accepted: usize) {
    assert_eq!(check(sound), accepted);
    let mut rng = SmallRng::seed_from_u64(1);
    for _ in 0..VARIANTS {
        let mut damaged = sound.to_vec();
        for _ in 0..rng.random_range(1..4) {
            damaged[rng.random_range(0..sound.len())] = rng.random();
        }
        check(&damaged);
    }
}

#[test]
fn cdr() {
    let topic = v6::SpeedReportType::TOPIC;
    let index = Topic::all().position(|it| it == topic).unwrap() as u16;
    let report = v6::SpeedReportType { speed_over_ground: Some(1.5), ..Default::default() }.to_value();
    let sample = topic.encode(&report, Encoding::Xcdr1);
    exercise(checks::cdr::check, &[&index.to_le_bytes()[..], &[0], &sample].concat(), 2);
}

#[test]
fn ccl() {
    let goto = json!({ "thread": 1, "ack": "both", "request": { "goto": { "to": { "offset": [100, 0] } } } });
    let frame = tideward_ccl::codec::encode(&tideward_ccl::codec::from_json(goto).unwrap()).unwrap();
    exercise(checks::ccl::check, &[&[1, 1, frame.len() as u8], &frame[..]].concat(), 1);
}

#[test]
fn stanag() {
    const FLIGHT_DIRECTOR: u32 = 2;
    let datagram = Envelope::new(1, 2).wrap(&Message::of(ModeCommand::Mode, FLIGHT_DIRECTOR));
    let frame = frames(&datagram).next().unwrap().unwrap();
    let input = [&[0, 1, 2 + frame.data.len() as u8][..], &frame.number.to_be_bytes(), frame.data].concat();
    exercise(checks::stanag::check, &input, 1);
}

#[test]
fn nmea() {
    let stream = b"\x07$GPGLL,4304.2,N,07042.6,W,120000,A*xx\r\n$RATTM,1,0.5,90,T,5,180,T,,,N,tug,T*xx\r\n";
    exercise(checks::nmea::check, stream, 4);
}

#[test]
fn routes() {
    exercise(
        checks::routes::check,
        &[b"\x08", &include_bytes!("../config/missions/waypoints.toml")[..]].concat(),
        1,
    );
    let zipped = b"\x43<kml><Placemark><LineString><coordinates>-71,42 -71,42.1</coordinates></LineString></Placemark></kml>";
    exercise(checks::routes::check, zipped, 1);
}

#[test]
fn mavlink() {
    const ATTITUDE: u8 = 30;
    exercise(checks::mavlink::check, &[3, 4, ATTITUDE, 0, 1, 2, 0, 2, 9, 9, 1, 4, ATTITUDE, 0, 1, 2], 2);
}
