use tideward_core::contact::{Activity, ContactReport, Kind, Particulars, Source};
use tideward_core::nav::NavState;
use tideward_core::{Angle, Moment, Position, Vec2};
use uuid::Uuid;

use super::{position, velocity};
use crate::decode::{Station, Target, TargetStatus};

/// Seconds for which the vehicle's own state, and its heading, are good enough to place a target.
const FRESH: f64 = 3.0;
/// Seconds of reckoning after which the vehicle's position is not.
const RECKONED: f64 = 10.0;

const BASE_STATION: u32 = 4;
const AID_TO_NAVIGATION: u32 = 21;

/// None for a base station, which is ashore.
pub(crate) fn of_station(station: &Station, at: Moment) -> Option<ContactReport> {
    let (kind, activity) = match station.message_type {
        BASE_STATION => return None,
        AID_TO_NAVIGATION => (Some(kind_of_aid(station)), Some(Activity::NotAVessel)),
        _ => (station.ship_type.map(Kind::of_ais_type), station.status.and_then(Activity::of_ais_status)),
    };
    let span = |one: Option<u32>, other: Option<u32>| Some(f64::from(one? + other?));
    Some(ContactReport {
        position: position(station.lat, station.lon),
        velocity: velocity(station.course, station.speed),
        heading: station.heading.map(Angle::from_degrees),
        particulars: Particulars {
            mmsi: Some(station.mmsi),
            name: station.name.clone(),
            call_sign: station.call_sign.clone(),
            length: span(station.to_bow, station.to_stern),
            beam: span(station.to_port, station.to_starboard),
            kind,
            activity,
            special_maneuver: station.special_maneuver,
        },
        ..ContactReport::new(ContactReport::id_of_mmsi(station.mmsi), Source::Ais, at)
    })
}

/// None for a target that cannot be placed. `radar` names the source, since each numbers its own.
pub(crate) fn of_target(
    target: &Target,
    radar: &str,
    own: Option<&NavState>,
    at: Moment,
) -> Option<ContactReport> {
    let id = Uuid::new_v5(&Uuid::NAMESPACE_URL, format!("{radar}#target-{}", target.number).as_bytes());
    let report = ContactReport::new(id, Source::Radar, at);
    if target.tracking == Some(TargetStatus::Lost) {
        return Some(ContactReport { lost: true, ..report });
    }
    Some(ContactReport {
        position: Some(position(target.lat, target.lon).or_else(|| place(target, own?, at))?),
        velocity: velocity(target.course, target.speed),
        particulars: Particulars { name: target.name.clone(), ..Particulars::default() },
        ..report
    })
}

fn place(target: &Target, own: &NavState, at: Moment) -> Option<Position> {
    let age = at - own.at;
    if age > FRESH || own.fix_age + age > RECKONED {
        return None;
    }
    let bearing = match target.bearing {
        Some(degrees) => Angle::from_degrees(degrees),
        None if own.heading_age + age > FRESH => return None,
        None => {
            own.heading
                + Angle::from_radians(own.turn_rate * age)
                + Angle::from_degrees(target.relative_bearing?)
        }
    };
    Some(own.position.moved(own.velocity * age + Vec2::toward(bearing, target.range?)))
}

fn kind_of_aid(station: &Station) -> Kind {
    match station.aid_type {
        _ if station.virtual_aid == Some(true) => Kind::OtherMark,
        Some(5..=8) => Kind::Lighthouse,
        Some(9..=19) => Kind::Beacon,
        Some(20..=31) => Kind::Buoy,
        _ => Kind::OtherMark,
    }
}
