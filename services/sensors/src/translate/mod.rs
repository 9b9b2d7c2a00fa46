//! From messages to the vehicle's own vocabulary.

mod contact;
mod measurement;

pub(crate) use contact::{of_station, of_target};
pub(crate) use measurement::{measurement, without_navigation};
use tideward_core::{Angle, Position, Vec2};

/// In m/s. Talkers leave the direction empty when there is hardly any motion to have one.
const STILL: f64 = 0.25;

fn position(lat: Option<f64>, lon: Option<f64>) -> Option<Position> {
    Position::from_degrees(lat?, lon?).ok()
}

fn velocity(toward: Option<f64>, speed: Option<f64>) -> Option<Vec2> {
    match toward {
        Some(degrees) => Some(Vec2::toward(Angle::from_degrees(degrees), speed?)),
        None => (speed? < STILL).then(Vec2::default),
    }
}
