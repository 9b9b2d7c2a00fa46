//! Positions, directions, speeds and elevations. The release's IDL has no ranges, so they are checked here.

use std::f64::consts::TAU;

use tideward_core::maneuver::{Direction, Elevation, Held, Level, Pace, Passage, Speed, Tolerance};
use tideward_core::{Angle, Position};
use tideward_model::Invalid;
use tideward_model::v3::{
    ElevationType, ElevationTypeUnion, HeadingType, HeadingTypeUnion, Position2D, Position2DPlatformXYZ,
    SpeedControlType, SpeedControlTypeUnion, VariableSpeedControlType, VariableSpeedControlTypeUnion,
};

use crate::command::Given;
use crate::header::time_of;
use crate::local_frame::{Frame, settle_at_first_fix};
use crate::maneuver::{Of, Read, no_air_speed, speed_mode};
use crate::service::Assembly;

/// The ICD's range for each axis of a local position.
const LOCAL_REACH: f64 = 2e7;

/// The type of a service's positions, which says what frame the service is in.
pub(crate) trait Place {
    fn prepare(_: &mut Assembly) {}
    fn position(&self, given: &Given) -> Read<Position>;

    /// What a bare yaw is measured from. A heading or a course names its own reference.
    fn yaw_zero(_: &Given) -> Read<Angle> {
        Ok(Angle::ZERO)
    }
}

impl Place for Position2D {
    fn position(&self, _: &Given) -> Read<Position> {
        let position =
            Position::from_degrees(self.geodetic_latitude.latitude, self.geodetic_longitude.longitude);
        position.map_err(|off| Invalid::new(off.to_string()))
    }
}

fn frame(given: &Given) -> Read<Frame> {
    given.context.frame().ok_or_else(|| Invalid::new("the local frame is not known before the first fix"))
}

impl Place for Position2DPlatformXYZ {
    fn prepare(assembly: &mut Assembly) {
        settle_at_first_fix(assembly);
    }

    fn position(&self, given: &Given) -> Read<Position> {
        if self.x_axis.abs().max(self.y_axis.abs()) > LOCAL_REACH {
            return Err(Invalid::new(format!("an axis is beyond {LOCAL_REACH} m")));
        }
        Ok(frame(given)?.position(self.x_axis, self.y_axis))
    }

    fn yaw_zero(given: &Given) -> Read<Angle> {
        Ok(frame(given)?.x_axis)
    }
}

pub(super) fn center<P: Place>(position: &Option<P>, given: &Given) -> Read<Option<Position>> {
    position.as_ref().map(|position| position.position(given)).transpose().of("position")
}

/// The ICD allows half a turn either way for some angles and a whole one for others. A whole one is taken for all.
pub(super) fn angle(radians: f64) -> Read<Angle> {
    if radians.abs() <= TAU {
        Ok(Angle::from_radians(radians))
    } else {
        Err(Invalid::new(format!("{radians} radians is more than a turn")))
    }
}

pub(crate) fn amount(amount: f64) -> Read<f64> {
    if amount >= 0.0 { Ok(amount) } else { Err(Invalid::new(format!("{amount} is below 0"))) }
}

pub(super) fn tolerance(either_way: f64) -> Read<Option<Tolerance>> {
    amount(either_way).map(|either_way| Some(Tolerance::reported(either_way)))
}

pub(super) fn heading(heading: &HeadingType) -> Read<Direction> {
    Ok(match &heading.subtype {
        HeadingTypeUnion::HeadingTrueNorth(it) => Direction::True(angle(it.heading_true_north)?),
        HeadingTypeUnion::HeadingMagneticNorth(it) => Direction::Magnetic(angle(it.heading_magnetic_north)?),
        // Here zero is against the current. In 6.0 it is with it.
        HeadingTypeUnion::HeadingCurrentDirection(it) => {
            Direction::Downstream(angle(it.heading_current_direction)? + Angle::HALF_TURN)
        }
        HeadingTypeUnion::HeadingWindDirection(it) => Direction::Upwind(angle(it.heading_wind_direction)?),
    })
}

pub(super) fn speed(speed: &SpeedControlType) -> Read<Speed> {
    Ok(match &speed.subtype {
        SpeedControlTypeUnion::SpeedOverGround(it) => Speed::Ground(it.speed),
        SpeedControlTypeUnion::SpeedThroughWater(it) => Speed::Water(it.speed),
        SpeedControlTypeUnion::EngineRpm(it) => Speed::Rpm(it.rpm),
        SpeedControlTypeUnion::VehicleSpeedMode(it) => speed_mode(&it.mode),
        SpeedControlTypeUnion::SpeedThroughAir(_) => return no_air_speed("SpeedThroughAir_data"),
    })
}

/// A tolerance is in metres a second, so it says nothing of a shaft speed.
pub(super) fn held_speed(control: &SpeedControlType, tolerance: Option<Tolerance>) -> Read<Held<Speed>> {
    speed(control)
        .map(|value| Held { value, tolerance: tolerance.filter(|_| !matches!(value, Speed::Rpm(_))) })
}

pub(super) fn pace(variable: &VariableSpeedControlType, tolerance: Option<Tolerance>) -> Read<Pace> {
    Ok(match &variable.subtype {
        VariableSpeedControlTypeUnion::RequiredSpeedControl(it) => {
            Pace::Required(held_speed(&it.required_speed_control, tolerance)?)
        }
        VariableSpeedControlTypeUnion::RecommendedSpeedControl(it) => {
            Pace::Recommended(held_speed(&it.recommended_speed_control, tolerance)?)
        }
        VariableSpeedControlTypeUnion::TimeWithSpeed(it) => Pace::Timed {
            earliest: time_of(&it.time_window.start),
            latest: time_of(&it.time_window.end),
            preferred: it.recommended_speed.as_ref().map(speed).transpose()?,
        },
    })
}

pub(super) fn elevation(elevation: &ElevationType, tolerance: Option<Tolerance>) -> Level {
    let value = match &elevation.subtype {
        ElevationTypeUnion::Depth(it) => Elevation::Depth(it.depth),
        ElevationTypeUnion::AltitudeAsf(it) => Elevation::AboveSeabed(it.altitude_asf),
        ElevationTypeUnion::AltitudeMsl(it) => Elevation::AboveSurface(it.altitude_msl.altitude),
        ElevationTypeUnion::AltitudeAgl(it) => Elevation::AboveSurface(it.altitude_agl.altitude),
    };
    Some(Held { value, tolerance })
}

/// `names` are those of the speed and the elevation; each one's tolerance is named after it.
pub(super) fn passage(
    [speed_name, elevation_name]: [&str; 2],
    (speed, speed_tolerance): (&VariableSpeedControlType, f64),
    (level, level_tolerance): (&ElevationType, f64),
) -> Read<Passage> {
    Ok(Passage {
        pace: pace(speed, tolerance(speed_tolerance).of(&format!("{speed_name}Tolerance"))?)
            .of(speed_name)?,
        elevation: elevation(level, tolerance(level_tolerance).of(&format!("{elevation_name}Tolerance"))?),
    })
}

/// The transit of any command that has one.
macro_rules! transit {
    ($command:expr) => {
        terms::passage(
            ["transitSpeed", "transitElevation"],
            (&$command.transit_speed, $command.transit_speed_tolerance),
            (&$command.transit_elevation, $command.transit_elevation_tolerance),
        )
    };
}

/// What a command holds once it has arrived, at the speed in its member `$speed`.
macro_rules! on_station {
    ($command:expr, $speed:ident) => {
        terms::passage(
            ["speed", "elevation"],
            (&$command.$speed, $command.speed_tolerance),
            (&$command.elevation, $command.elevation_tolerance),
        )
    };
}

/// The transit state of any execution status that has these two members.
macro_rules! in_transit {
    ($kind:ident, $achieved:expr) => {
        $kind {
            transit_elevation_achieved: $achieved.elevation.is_met(),
            transit_speed_achieved: $achieved.speed.is_met(),
        }
    };
}

pub(super) use {in_transit, on_station, transit};
