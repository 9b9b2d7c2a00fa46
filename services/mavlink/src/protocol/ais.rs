//! The ships that the autopilot's AIS receiver hears.

use mavlink::dialects::common::{AIS_VESSEL_DATA, AisFlags};
use tideward_core::contact::{Activity, ContactReport, Kind, Particulars, Source};
use tideward_core::{Angle, Moment, Vec2};

use super::telemetry::position;
use super::text;

/// A lower MMSI begins with two zeros, and is a station ashore.
const FIRST_AFLOAT: u32 = 10_000_000;
/// In m/s. A ship may give no course when it has hardly any motion to have one.
const STILL: f64 = 0.25;

pub(super) fn report(ship: &AIS_VESSEL_DATA, now: Moment) -> Option<ContactReport> {
    let has = |flag| ship.flags.contains(flag);
    let direction =
        |hundredths: u16| (hundredths < 36_000).then(|| Angle::from_degrees(f64::from(hundredths) / 100.0));
    let speed = has(AisFlags::AIS_FLAGS_VALID_VELOCITY).then_some(f64::from(ship.velocity) / 100.0);
    let velocity =
        speed.and_then(|speed| match direction(ship.COG).filter(|_| has(AisFlags::AIS_FLAGS_VALID_COG)) {
            Some(course) => Some(Vec2::toward(course, speed)),
            None => (speed < STILL).then_some(Vec2::ZERO),
        });
    let words = |flag, field: &[u8]| {
        Some(text(field).trim_end_matches(['@', ' ']).to_owned())
            .filter(|words| has(flag) && !words.is_empty())
    };
    let span = |one: u16, other: u16| {
        Some(f64::from(one) + f64::from(other))
            .filter(|span| has(AisFlags::AIS_FLAGS_VALID_DIMENSIONS) && *span > 0.0)
    };
    // Until a position report has come, the fields of one are zero.
    let position = position(ship.lat, ship.lon);
    (ship.MMSI >= FIRST_AFLOAT).then(|| ContactReport {
        position,
        velocity,
        heading: position.and(direction(ship.heading)),
        particulars: Particulars {
            mmsi: Some(ship.MMSI),
            name: words(AisFlags::AIS_FLAGS_VALID_NAME, &*ship.name),
            call_sign: words(AisFlags::AIS_FLAGS_VALID_CALLSIGN, &*ship.callsign),
            length: span(ship.dimension_bow, ship.dimension_stern),
            beam: span(ship.dimension_port.into(), ship.dimension_starboard.into()),
            kind: Some(ship.mavtype as u32).filter(|code| *code != 0).map(Kind::of_ais_type),
            activity: position.and(Activity::of_ais_status(ship.navigational_status as u32)),
            special_maneuver: None,
        },
        ..ContactReport::new(ContactReport::id_of_mmsi(ship.MMSI), Source::Ais, now + -f64::from(ship.tslc))
    })
}
