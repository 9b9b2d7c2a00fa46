//! What each fuzz target does with one input. The main workspace's tests compile and call these too.
//!
//! Each `check` panics on a finding. It returns how much was accepted, so that a test can tell
//! that its input got past the framing.

pub(crate) mod ccl;
pub(crate) mod cdr;
mod helm;
pub(crate) mod mavlink;
pub(crate) mod nmea;
pub(crate) mod routes;
pub(crate) mod stanag;

use std::fmt::Debug;
use std::sync::LazyLock;

use tideward_core::Position;
use tideward_core::hull::Hull;

/// A boat for an even `choice`, and a submarine for an odd one.
fn hull(choice: u8) -> &'static Hull {
    static HULLS: LazyLock<[Hull; 2]> =
        LazyLock::new(|| ["otter", "remus100"].map(|name| Hull::load(name).expect("it is built in")));
    &HULLS[usize::from(choice % 2)]
}

fn home() -> Position {
    Position::from_degrees(43.07, -70.71).expect("it is on the globe")
}

/// Cuts an input into records: a byte of flags, a byte of length, and that many bytes. 255 takes all that is left.
fn records(mut input: &[u8]) -> impl Iterator<Item = (u8, &[u8])> {
    std::iter::from_fn(move || {
        let [flags, length, rest @ ..] = input else { return None };
        let length = if *length == u8::MAX { rest.len() } else { rest.len().min(usize::from(*length)) };
        let (record, rest) = rest.split_at(length);
        input = rest;
        Some((*flags, record))
    })
}

/// It reads the `Debug` form, so that no member can be forgotten, and passes over what is in quotes.
#[track_caller]
fn assert_finite(value: &impl Debug) {
    let shown = format!("{value:?}").replace("\\\\", "").replace("\\\"", "");
    let mut words = shown.split('"').step_by(2).flat_map(|bare| bare.split(|it: char| !it.is_alphabetic()));
    assert!(!words.any(|word| matches!(word, "NaN" | "inf")), "a number is not finite in {shown}");
}

#[track_caller]
fn assert_on_the_globe(position: Position) {
    let [latitude, longitude] = position.degrees();
    assert!(latitude.abs() <= 90.0 && longitude.abs() <= 180.0, "{position:?} is off the globe");
}

#[track_caller]
fn assert_printable(text: &str) {
    assert!(!text.contains(char::is_control), "{text:?} could steer a terminal");
}
