//! Speeds, altitudes and positions, between the standard's terms and ours.

use tideward_core::Position;
use tideward_core::hull::Hull;
use tideward_core::maneuver::{Elevation, Pace, Passage, Speed, SpeedMode};

use super::Craft;
use crate::codec::{Field, Message};
use crate::codes::{altitude_type, speed_type};

/// The speed and the level that a station gave for some stretch, where it gave them.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Way {
    pub(crate) speed: Option<Speed>,
    pub(crate) level: Option<Elevation>,
}

impl Way {
    /// From the fields for the speed, its type, the altitude and its type.
    pub(crate) fn read<F: Field>(message: &Message, fields: [F; 4], hull: &Hull) -> Result<Self, String> {
        let [speed_field, speed_kind, altitude, altitude_kind] = fields;
        Ok(Self {
            speed: speed(message.get(speed_field), message.code(speed_kind)),
            level: level(message.get(altitude), message.code(altitude_kind), hull)?,
        })
    }

    pub(crate) fn write<F: Field>(&self, message: Message, fields: [F; 4]) -> Message {
        let (speed, altitude) = (self.speed_terms(), self.altitude_terms());
        message
            .maybe(fields[0], speed.map(|(value, _)| value))
            .maybe(fields[1], speed.map(|(_, kind)| kind))
            .maybe(fields[2], altitude.map(|(value, _)| value))
            .maybe(fields[3], altitude.map(|(_, kind)| kind))
    }

    /// The speed and its type.
    pub(crate) fn speed_terms(&self) -> Option<(f64, u32)> {
        match self.speed? {
            Speed::Ground(speed) => Some((speed, speed_type::GROUND)),
            Speed::Water(speed) => Some((speed, speed_type::WATER)),
            Speed::Rpm(_) | Speed::Mode(_) => None,
        }
    }

    /// The altitude and its type.
    pub(crate) fn altitude_terms(&self) -> Option<(f64, u32)> {
        match self.level? {
            Elevation::Depth(depth) => Some((-depth, altitude_type::ABOVE_SURFACE)),
            Elevation::AboveSurface(height) => Some((height, altitude_type::ABOVE_SURFACE)),
            Elevation::AboveSeabed(height) => Some((height, altitude_type::ABOVE_SEABED)),
            Elevation::DepthRate(_) | Elevation::SeabedRate(_) => None,
        }
    }

    /// Takes from `other` what it lacks.
    pub(super) fn or(self, other: Self) -> Self {
        Self { speed: self.speed.or(other.speed), level: self.level.or(other.level) }
    }

    pub(super) fn passage(&self) -> Passage {
        let cruise = Pace::Recommended(Speed::Mode(SpeedMode::Cruise).into());
        Passage { pace: self.speed.map_or(cruise, Pace::from), elevation: self.level.map(Into::into) }
    }

    pub(super) fn metres_a_second(&self, hull: &Hull) -> f64 {
        self.speed_terms().map_or(hull.speed.cruise, |(speed, _)| speed)
    }

    /// Refuses now, when the value is only stored, what the guard would refuse when it came to be used.
    pub(super) fn check(&self, craft: &Craft) -> Result<(), String> {
        let limits = craft.limits;
        match (self.speed_terms(), self.level, limits.altitude) {
            (Some((speed, _)), ..) if speed > limits.speed => {
                Err(format!("{speed} m/s is above the limit of {} m/s", limits.speed))
            }
            (_, Some(Elevation::Depth(depth)), _) if depth > limits.depth => {
                Err(format!("{depth} m is deeper than the limit of {} m", limits.depth))
            }
            (_, Some(Elevation::AboveSeabed(height)), Some(least)) if height < least => {
                Err(format!("{height} m above the seabed is under the limit of {least} m"))
            }
            _ => Ok(()),
        }
    }
}

pub(super) fn speed(value: Option<f64>, kind: Option<u32>) -> Option<Speed> {
    let over_ground = kind.is_none_or(|kind| kind == speed_type::GROUND);
    value.map(if over_ground { Speed::Ground } else { Speed::Water })
}

/// A depth is a negative altitude, and any other is the surface. A boat needs no level for that.
pub(super) fn level(
    altitude: Option<f64>,
    kind: Option<u32>,
    hull: &Hull,
) -> Result<Option<Elevation>, String> {
    let Some(altitude) = altitude else { return Ok(None) };
    match (kind == Some(altitude_type::ABOVE_SEABED), hull.dive.is_some()) {
        (true, true) => Ok(Some(Elevation::AboveSeabed(altitude))),
        (false, true) => Ok(Some(Elevation::Depth((0.0 - altitude).max(0.0)))),
        (false, false) if altitude >= 0.0 => Ok(None),
        (_, false) => Err("the hull does not dive".into()),
    }
}

pub(crate) fn position<F: Field>(message: &Message, latitude: F, longitude: F) -> Option<Position> {
    Position::from_degrees(message.get(latitude)?, message.get(longitude)?).ok()
}
