//! A byte of flags, and then what an instrument sends.

use serde_json::Value as Json;
use tideward_core::nav::NavState;
use tideward_core::{Clock, Moment, Vessel};
use tideward_sensors::{Decoder, Fault, Lines, Message};

use super::{assert_finite, assert_on_the_globe, assert_printable, home, hull};

const REPAIRS_CHECKSUMS: u8 = 1;
/// It takes a file and a thread, so it is done only when both bits are set.
const PLAYS_IT: u8 = 0b110;
/// The player shortens any gap between two lines to this many seconds.
const LONGEST_GAP: f64 = 10.0;

/// Gives the number of messages, and of the measurements and contacts that came of them.
pub(crate) fn check(input: &[u8]) -> usize {
    let [flags, stream @ ..] = input else { return 0 };
    let mut stream = stream.to_vec();
    if flags & REPAIRS_CHECKSUMS != 0 {
        repair(&mut stream);
    }
    let heard = read(&stream, usize::MAX);
    assert_eq!(heard, read(&stream, 1 + usize::from(flags >> 3)), "it matters where the stream is cut");
    let messages: Vec<_> = heard.iter().filter_map(|(_, it)| it.as_ref().ok()?.as_ref()).collect();
    messages.iter().copied().for_each(check_message);
    let plays = flags & PLAYS_IT == PLAYS_IT && !messages.is_empty();
    messages.len() + if plays { play(&stream, heard.len()) } else { 0 }
}

/// Writes the right sum after each `*`, of a sentence or of a tag block.
fn repair(stream: &mut [u8]) {
    let mut sum = 0;
    for at in 0..stream.len() {
        match stream[at] {
            b'$' | b'!' | b'\\' => sum = 0,
            b'*' if at + 2 < stream.len() => {
                stream[at + 1..at + 3].copy_from_slice(format!("{sum:02X}").as_bytes());
            }
            byte => sum ^= byte,
        }
    }
}

fn read(stream: &[u8], piece: usize) -> Vec<(usize, Result<Option<Message>, Fault>)> {
    let (mut lines, mut decoder, mut heard) = (Lines::default(), Decoder::default(), Vec::new());
    let mut each = |number, line: Result<&[u8], Fault>| {
        heard.push((number, line.and_then(|line| decoder.line(line))));
    };
    stream.chunks(piece).for_each(|bytes| lines.push(bytes, &mut each));
    lines.finish(&mut each);
    heard
}

fn check_message(message: &Message) {
    let Ok(Json::Object(members)) = serde_json::to_value(message) else { panic!("{message:?} is no object") };
    for (name, value) in &members {
        let range = match name.as_str() {
            "lat" | "pitch" => -90.0..=90.0,
            "lon" | "roll" | "variation" | "turn_rate" => -180.0..=180.0,
            "time_of_day" => 0.0..=86_401.0,
            "water_speed" => -150.0..=150.0,
            name if name.ends_with("speed") => 0.0..=150.0,
            name if ["course", "heading", "bearing", "angle", "direction", "set"]
                .iter()
                .any(|word| name.rsplit('_').next() == Some(word)) =>
            {
                0.0..=360.0
            }
            _ => f64::MIN..=f64::MAX,
        };
        match value {
            Json::String(text) => assert_printable(text),
            Json::Bool(_) => {}
            _ => assert!(value.as_f64().is_some_and(|it| range.contains(&it)), "{name} of {message:?}"),
        }
    }
}

/// Plays the stream as a log, through the actor.
fn play(stream: &[u8], lines: usize) -> usize {
    let file = tempfile::NamedTempFile::new().expect("there is a temporary folder");
    std::fs::write(&file, stream).expect("it can be written");
    let source = format!("file://{}", file.path().display()).parse().expect("it is a source");
    // The player waits for the disk only while the clock stands still.
    let paused = tokio::runtime::Builder::new_current_thread().enable_time().start_paused(true).build();
    let paused = paused.expect("it needs nothing of the system");
    let _within = paused.enter();
    let vessel = Vessel::new(hull(0).clone(), Clock::simulated());
    let mut task = tideward_sensors::actor(&vessel, 1, &source, true).task();
    let (mut due, mut delivered) = (Some(Moment::default()), 0);
    while let Some(now) = due {
        assert!(now.seconds() <= LONGEST_GAP * lines as f64, "it plays for too long");
        vessel.nav.publish(NavState { at: now, position: home(), ..NavState::default() });
        due = task.step(now);
        while let Some(measurement) = vessel.measurements.pop() {
            assert_finite(&measurement);
            measurement.position.into_iter().for_each(assert_on_the_globe);
            delivered += 1;
        }
        while let Some(contact) = vessel.sightings.pop() {
            assert_finite(&contact);
            contact.position.into_iter().for_each(assert_on_the_globe);
            delivered += 1;
        }
    }
    vessel.health.report().alerts.values().for_each(|alert| assert_printable(alert));
    delivered
}
