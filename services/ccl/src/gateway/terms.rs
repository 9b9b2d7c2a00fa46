//! What a place, a level or a speed in a request comes to just now.

use tideward_core::maneuver::{self as inner, Elevation, Held, Tolerance, Trim};
use tideward_core::nav::NavState;
use tideward_core::{Angle, Position, Vec2};

use super::{Answer, Gateway, Refusal, beyond};
use crate::codec::{Bearing, Distance, Level, Parameter, Place, Real, Speed, Status, Tilt};

/// Metres. Beyond this an offset is more likely a slip than a voyage.
const FURTHEST_OFFSET: f64 = 1e6;

fn finite(number: Real) -> Answer<f64> {
    if number.0.is_finite() { Ok(number.value()) } else { beyond("a number is not finite") }
}

pub(super) fn position([latitude, longitude]: [Real; 2]) -> Answer<Position> {
    Position::from_degrees(finite(latitude)?, finite(longitude)?).or_else(beyond)
}

pub(super) fn offset([north, east]: [Real; 2]) -> Answer<Vec2> {
    let offset = Vec2::new(finite(east)?, finite(north)?);
    if offset.length() > FURTHEST_OFFSET { beyond("the limit of an offset is 1000 km") } else { Ok(offset) }
}

pub(super) fn direction(bearing: Bearing) -> Answer<Angle> {
    if bearing.value() > 360.0 {
        beyond("a direction is over 360 degrees")
    } else {
        Ok(Angle::from_degrees(bearing.value()))
    }
}

pub(super) fn trim(pitch: Option<Tilt>, roll: Option<Tilt>) -> Answer<Trim> {
    let level = [pitch, roll].into_iter().flatten().all(|tilt| tilt.raw() == 0);
    if level { Ok(Trim::default()) } else { beyond("the hull can hold only a pitch and a roll of 0") }
}

impl Gateway {
    pub(super) fn nav(&self) -> Answer<NavState> {
        self.vessel.nav.get().ok_or_else(|| Refusal::new(Status::Failure, "there is no navigation"))
    }

    pub(super) fn place(&self, place: Place) -> Answer<Position> {
        match place {
            Place::Here => Ok(self.nav()?.position),
            Place::Position(degrees) => position(degrees),
            Place::Configured => {
                let [latitude, longitude] = [Parameter::ConfiguredLatitude, Parameter::ConfiguredLongitude];
                position([self.kept.needed(latitude)?, self.kept.needed(longitude)?].map(Real::new))
            }
            Place::Offset(metres) => Ok(self.nav()?.position.moved(offset(metres)?)),
            Place::FromOrigin(metres) => Ok(self.kept.origin()?.moved(offset(metres)?)),
        }
    }

    pub(super) fn elevation(&self, level: Level, tolerance: Option<f64>) -> Answer<inner::Level> {
        let dives = self.vessel.hull.dive.is_some();
        let unmeasured = |what| Refusal::new(Status::NotFound, format!("the {what} is not measured"));
        let depth = || if dives { self.nav()?.depth.ok_or_else(|| unmeasured("depth")) } else { Ok(0.0) };
        let limits = self.limits();
        let value = match level {
            Level::Depth(metres) => Elevation::Depth(finite(metres)?),
            Level::Altitude(metres) => Elevation::AboveSeabed(finite(metres)?),
            Level::CurrentDepth => Elevation::Depth(depth()?.clamp(0.0, limits.depth)),
            Level::CurrentAltitude => {
                let altitude = self.nav()?.altitude.ok_or_else(|| unmeasured("altitude"))?;
                Elevation::AboveSeabed(altitude.max(limits.altitude.unwrap_or(0.0)))
            }
            Level::ConfiguredDepth => Elevation::Depth(self.kept.needed(Parameter::ConfiguredDepth)?),
            Level::ConfiguredAltitude => {
                Elevation::AboveSeabed(self.kept.needed(Parameter::ConfiguredAltitude)?)
            }
            Level::Offset(metres) if !dives => Elevation::Depth(finite(metres)?),
            Level::Offset(metres) => Elevation::Depth((depth()? + finite(metres)?).max(0.0)),
            Level::Surface => Elevation::Depth(0.0),
            Level::Bottom => {
                Elevation::AboveSeabed(limits.altitude.unwrap_or(0.0).max(self.vessel.hull.length))
            }
        };
        match value {
            _ if dives => Ok(Some(Held { value, tolerance: tolerance.map(Tolerance::reported) })),
            Elevation::Depth(0.0) => Ok(None),
            _ => beyond("the hull does not dive"),
        }
    }

    /// A figure is over the ground, and a named speed through the water.
    pub(super) fn speed(&self, speed: Speed) -> Answer<inner::Speed> {
        let named = |parameter| Ok(inner::Speed::Water(self.speed_parameter(parameter)));
        match speed {
            Speed::Max => named(Parameter::MaxSpeed),
            Speed::Cruise => named(Parameter::CruiseSpeed),
            Speed::Min => named(Parameter::MinSpeed),
            Speed::Configured => self.over_ground(self.kept.needed(Parameter::ConfiguredSpeed)?),
            Speed::Stated(speed) => self.over_ground(speed.value()),
        }
    }

    pub(super) fn over_ground(&self, speed: f64) -> Answer<inner::Speed> {
        match self.kept.number(Parameter::MinSpeed) {
            _ if speed == 0.0 => Ok(inner::Speed::Water(0.0)),
            Some(least) if speed.abs() < least => {
                beyond(format!("{speed:.2} m/s is below min_speed of {least} m/s"))
            }
            _ => Ok(inner::Speed::Ground(speed)),
        }
    }

    pub(super) fn depth_tolerance(&self, given: Option<Distance>) -> Answer<Option<f64>> {
        match given.map(Distance::value) {
            Some(0.0) if self.vessel.hull.dive.is_some() => beyond("a depth tolerance of 0 cannot be met"),
            given => Ok(given.or(self.usual(Parameter::LocationDepthTolerance))),
        }
    }
}
