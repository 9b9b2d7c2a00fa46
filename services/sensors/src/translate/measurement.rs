use tideward_core::nav::Measurement;
use tideward_core::{Angle, Moment, WallTime};

use super::{position, velocity};
use crate::decode::Reading;

pub(crate) fn measurement(reading: &Reading, at: Moment) -> Measurement {
    let angle = |degrees: Option<f64>| degrees.map(Angle::from_degrees);
    let blowing = |from, speed| velocity(from, speed).map(|upwind| -upwind);
    Measurement {
        at,
        position: position(reading.lat, reading.lon),
        velocity: velocity(reading.course, reading.speed),
        heading: angle(reading.heading),
        compass_heading: angle(reading.compass_heading),
        magnetic_heading: angle(reading.magnetic_heading),
        turn_rate: reading.turn_rate.map(f64::to_radians),
        water_speed: reading.water_speed,
        // Without DPT's offset: a sounder that sends DBT as well would seem to jump by it.
        altitude: reading.depth,
        pitch: angle(reading.pitch),
        roll: angle(reading.roll),
        heave: reading.heave,
        apparent_wind: blowing(reading.apparent_wind_angle, reading.apparent_wind_speed),
        wind: blowing(reading.wind_direction, reading.wind_speed),
        current: velocity(reading.current_set, reading.current_speed),
        utc: reading.utc.map(WallTime::from_seconds),
        ..Measurement::default()
    }
}

/// What is left to say when another source navigates.
pub(crate) fn without_navigation(measurement: Measurement) -> Measurement {
    Measurement {
        position: None,
        velocity: None,
        heading: None,
        compass_heading: None,
        magnetic_heading: None,
        turn_rate: None,
        ..measurement
    }
}
