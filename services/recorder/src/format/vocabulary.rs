//! The vocabulary as recordings hold it. Every name here is part of the format.

use std::collections::{BTreeMap, BTreeSet};

use parking_lot::Mutex;
use tideward_core::avoidance::{Avoidance, Encounter, Influence, Intervention, Limits, Signal};
use tideward_core::contact::{Activity, ContactReport, Kind, Particulars, Source};
use tideward_core::control::{Commander, Holder};
use tideward_core::guarding::{Guarding, Response};
use tideward_core::maneuver::*;
use tideward_core::nav::{Measurement, NavState};
use tideward_core::order::{Cause, Failure, OrderId};
use tideward_core::progress::{Achieved, Attainment, Progress, Remaining, Sighting};
use tideward_core::restriction::Restriction;
use tideward_core::setpoint::{Aim, Effort, Motion, Setpoint, Stamped, Thrust, Vertical};
use tideward_core::{Angle, Moment, Position, Vec2, WallTime};

use super::form::*;

mirror!(Angle as f64, |angle| angle.radians(), |radians| Ok(Angle::from_radians(radians)));
mirror!(Moment as f64, |moment| moment.seconds(), |seconds| Ok(Moment::from_seconds(seconds)));
mirror!(WallTime as f64, |time| time.seconds(), |seconds| Ok(WallTime::from_seconds(seconds)));
mirror!(OrderId as u64, |order| order.number(), |number| Ok(OrderId::from_number(number)));
record! { Vec2 { east, north } }

struct Place {
    latitude: f64,
    longitude: f64,
    /// The same to the last bit, where the degrees are not.
    radians: Option<Vec<f64>>,
}
record! { Place { latitude, longitude, radians } }
mirror!(
    Position as Place,
    |position| {
        let [latitude, longitude] = position.degrees();
        let exact = Position::from_degrees(latitude, longitude) == Ok(*position);
        Place { latitude, longitude, radians: (!exact).then(|| position.radians().into()) }
    },
    |place| match place.radians.as_deref() {
        Some(&[latitude, longitude]) => Position::from_radians([latitude, longitude]),
        _ => Position::from_degrees(place.latitude, place.longitude),
    }
    .map_err(|off| off.to_string())
);

record! { Measurement {
    at, position, velocity, heading, compass_heading, magnetic_heading, turn_rate, water_speed, depth, altitude,
    pitch, roll, apparent_wind, wind, current, heave, utc, energy
} }
record! { NavState {
    at, position, fix_age, velocity, heading, heading_age, turn_rate, drift, current, water_speed, depth,
    depth_rate, altitude, altitude_rate, pitch, pitch_rate, roll, roll_rate, wind, apparent_wind, heave, energy,
    utc, variation
} }

record! { ContactReport { id, source, at, position, velocity, heading, particulars, lost } }
record! { Particulars { mmsi, name, call_sign, length, beam, kind, activity, special_maneuver } }
words! { Source { "ais": Ais, "radar": Radar, "simulator": Simulator, "peer": Peer } }
words! { Kind {
    "cargo": Cargo, "passenger": Passenger, "military": Military, "fishing": Fishing, "tug": Tug,
    "tug_with_tow": TugWithTow, "sailing": Sailing, "pleasure": Pleasure, "other_vessel": OtherVessel,
    "buoy": Buoy, "beacon": Beacon, "lighthouse": Lighthouse, "other_mark": OtherMark
} }
words! { Activity {
    "under_power": UnderPower, "sailing": Sailing, "fishing": Fishing, "towing": Towing, "pushing": Pushing,
    "anchored": Anchored, "not_under_command": NotUnderCommand, "restricted_in_maneuver": RestrictedInManeuver,
    "constrained_by_draught": ConstrainedByDraught, "not_a_vessel": NotAVessel
} }

record! { Maneuver { goal, until } }
choice! { Until { "time": Time, "on_station_for": OnStationFor; "canceled": Canceled {} } }
choice! { Goal {
    "vector": Vector, "waypoints": Waypoints, "racetrack": Racetrack, "figure8": Figure8, "polygon": Polygon,
    "hover": Hover, "drift": Drift, "stationkeep": Stationkeep, "velocity": Velocity, "effort": Effort,
    "custom": Custom; "float": FreeFloat {}
} }
record! { Held<T> { value, tolerance } for T }
record! { Tolerance { below, above, breach } }
choice! { Breach { ; "reported": Reported {}, "fails": Fails { 0: delay } } }
choice! { Direction { "true": True, "magnetic": Magnetic, "downstream": Downstream, "upwind": Upwind; } }
choice! { Steer { "heading": Heading, "course": Course, "turn_rate": TurnRate; } }
choice! { Speed { "ground": Ground, "water": Water, "rpm": Rpm, "mode": Mode; } }
words! { SpeedMode { "slow": Slow, "economy": Economy, "cruise": Cruise } }
choice! { Pace {
    "required": Required, "recommended": Recommended;
    "timed": Timed { earliest: not_before, latest: not_after, preferred: preferred_speed }
} }
choice! { Elevation {
    "depth": Depth, "above_seabed": AboveSeabed, "above_surface": AboveSurface, "depth_rate": DepthRate,
    "seabed_rate": SeabedRate;
} }
record! { Trim { pitch, roll } }
record! { Vector { steer, speed, elevation, dive_pitch, trim } }
record! { Waypoint { position, radius, pace, elevation, track, heading, trim } }
choice! { Track { ; "free": Free {}, "line": Line { 0: tolerance } } }
record! { Passage { pace, elevation } }
record! { Pattern<Shape> { center, shape, orientation, turn, cross_track, on_pattern, transit } for Shape }
record! { Loops { length, radius } }
record! { Polygon { diameter, sides } }
words! { Turn { "left": Left, "right": Right, "either": Either, "into_current": IntoCurrent, "into_wind": IntoWind } }
record! { Hover { center, radius, heading, elevation, transit } }
record! { Drift { center, radius, capture, recovery, transit } }
record! { Stationkeep { contact, range, bearing, relative, closing_speed, transit } }
record! { BodyVelocity { forward, starboard, down, roll_rate, pitch_rate, yaw_rate, over_ground } }
record! { Exertion { propulsive, resistive } }

/// The parameters are TOML, which JSON could not always give back.
struct Call {
    behavior: String,
    parameters: String,
}
record! { Call { behavior, parameters } }
mirror!(
    Custom as Call,
    |custom| Call { behavior: custom.behavior.clone(), parameters: custom.parameters.to_string() },
    |Call { behavior, parameters }| {
        Ok(Custom { behavior, parameters: parameters.parse().map_err(|_| "parameters: expected TOML")? })
    }
);

choice! { Commander {
    "umaa": Umaa, "stanag": Stanag; "mission": Mission {}, "failsafe": Failsafe {}, "console": Console {}, "ccl": Ccl {}
} }
record! { Holder { commander, name, authority } }
record! { Failure { cause, part, reason } }
words! { Cause {
    "refused": Refused, "interrupted": Interrupted, "objective": Objective, "resource": Resource, "service": Service
} }

// The part of a failure is a literal in the program, so one that is read must last as long.
mirror!(&'static str as String, |part| (*part).into(), |part| {
    static KNOWN: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
    let mut known = KNOWN.lock();
    if !known.contains(&*part) && known.len() < 1024 && part.len() < 256 {
        known.insert(part.clone().leak());
    }
    known.get(&*part).copied().ok_or_else(|| "no part of a maneuver has such a name".into())
});

struct Area {
    corners: Vec<Position>,
}
struct Bounds {
    max_speed: Option<f64>,
    max_depth: Option<f64>,
    min_altitude: Option<f64>,
    keep_out: Vec<Area>,
}
record! { Area { corners } }
record! { Bounds { max_speed, max_depth, min_altitude, keep_out } }
mirror!(
    Restriction as Bounds,
    |restriction| {
        let Restriction { max_speed, max_depth, min_altitude, keep_out } = restriction.clone();
        let keep_out = keep_out.into_iter().map(|corners| Area { corners }).collect();
        Bounds { max_speed, max_depth, min_altitude, keep_out }
    },
    |Bounds { max_speed, max_depth, min_altitude, keep_out }| {
        let keep_out = keep_out.into_iter().map(|area| area.corners).collect();
        Ok(Restriction { max_speed, max_depth, min_altitude, keep_out })
    }
);

struct Named<T> {
    name: String,
    terms: T,
}
record! { Named<T> { name, terms } for T }

/// Interlocks or restrictions. They are a list, since a schema cannot know their names.
impl<T: Form + Clone> Form for BTreeMap<String, T> {
    fn schema() -> Json {
        object_schema([("in_force", Vec::<Named<T>>::schema())])
    }

    fn write(&self, out: &mut Vec<u8>) {
        let all = self.clone().into_iter().map(|(name, terms)| Named { name, terms });
        Object::write(out, |object| object.member("in_force", &all.collect::<Vec<_>>()));
    }

    fn read(json: &Json) -> Result<Self, String> {
        let all: Vec<Named<T>> = member(json, "in_force")?;
        Ok(all.into_iter().map(|named| (named.name, named.terms)).collect())
    }
}

record! { Progress {
    order, at, origin, origin_depth, origin_heading, position, on_station_since, waypoint, layout, distance_run,
    to_next, to_end, cross_track, from_center, contact, achieved
} }
record! { Remaining { metres, seconds } }
record! { Sighting { range, bearing, closing_speed, lost } }

struct Layout {
    clockwise: bool,
    orientation: Angle,
}
record! { Layout { clockwise, orientation } }
mirror!((bool, Angle) as Layout, |&(clockwise, orientation)| Layout { clockwise, orientation }, |layout| {
    Ok((layout.clockwise, layout.orientation))
});

record! { Achieved { direction, speed, elevation, position, track, pitch, roll, sideways } }

struct Standing {
    met: bool,
    lost_since: Option<Moment>,
}
record! { Standing { met, lost_since } }
mirror!(
    Attainment as Standing,
    |attainment| match *attainment {
        Attainment::NotYet => Standing { met: false, lost_since: None },
        Attainment::Met => Standing { met: true, lost_since: None },
        Attainment::LostSince(since) => Standing { met: false, lost_since: Some(since) },
    },
    |Standing { met, lost_since }| {
        Ok(if met { Attainment::Met } else { lost_since.map_or(Attainment::NotYet, Attainment::LostSince) })
    }
);

record! { Stamped<T> { order, at, value } for T }
choice! { Setpoint { "motion": Motion, "effort": Effort; "neutral": Neutral {} } }
record! { Motion { aim, turn_rate, thrust, vertical, pitch_limit, bound_for, diverted } }
choice! { Aim { "heading": Heading, "course": Course; "turning": Turning {} } }
choice! { Thrust { "ground": Ground, "water": Water, "throttle": Throttle; } }
choice! { Vertical { "depth": Depth, "rate": Rate, "pitch": Pitch; } }
record! { Effort { surge, sway, heave, roll, pitch, yaw } }

record! { Avoidance { influences, signal, trespass, intervention } }
words! { Intervention {
    "deviating": Deviating, "stopped_for_contact": StoppedForContact, "stopped_for_pitch": StoppedForPitch,
    "stopped_for_roll": StoppedForRoll
} }
record! { Guarding { maneuvers, priority, teleoperation, path_tolerance, stop_on_pitch, stop_on_roll } }
words! { Response { "deviate": Deviate, "stop": Stop, "ignore": Ignore } }
record! { Influence { contact, encounter, compliant, standoff } }
words! { Encounter {
    "head_on": HeadOn, "crossing_from_starboard": CrossingFromStarboard, "crossing_from_port": CrossingFromPort,
    "overtaking": Overtaking, "overtaken": Overtaken, "obstacle": Obstacle, "in_extremis": InExtremis, "guide": Guide
} }
words! { Signal {
    "altering_to_starboard": AlteringToStarboard, "altering_to_port": AlteringToPort, "going_astern": GoingAstern,
    "danger": Danger
} }
record! { Limits { speed, depth, altitude, clearance } }
