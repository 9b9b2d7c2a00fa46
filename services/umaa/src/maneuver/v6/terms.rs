//! Directions, speeds, elevations and their tolerances.

use std::f64::consts::TAU;

use tideward_core::maneuver::{Breach, Direction, Elevation, Held, Level, Pace, Speed, Steer, Tolerance};
use tideward_core::{Angle, Position};
use tideward_model::Invalid;
use tideward_model::v6::{
    DirectionRequirementVariantType, DirectionRequirementVariantTypeUnion as Directions,
    DirectionToleranceType, DistanceRequirementType, ElevationRequirementVariantType,
    ElevationRequirementVariantTypeUnion as Elevations, ElevationVariantType,
    ElevationVariantTypeUnion as PlainElevations, GeoPosition2D, PitchYNEDRequirement, RollXNEDRequirement,
    SpeedRequirementVariantType, SpeedRequirementVariantTypeUnion as Speeds, SpeedVariantType,
    SpeedVariantTypeUnion as PlainSpeeds, VariableSpeedVariantType, VariableSpeedVariantTypeUnion as Paces,
    YawZNEDRequirement,
};

use crate::header::time_of;
use crate::maneuver::{Read, no_air_speed, speed_mode};

/// The lower limit, the upper limit and the failure delay of a tolerance.
type Limits = Option<(f64, f64, Option<f64>)>;

/// A number between absolute limits.
fn between<T>(make: impl FnOnce(f64) -> T, number: f64, limits: Limits) -> Read<Held<T>> {
    let tolerance = limits.map(|(lower, upper, delay)| {
        if !(lower..=upper).contains(&number) {
            return Err(Invalid::new(format!(
                "{number} is not within its own limits of {lower} and {upper}"
            )));
        }
        Ok(Tolerance { below: number - lower, above: upper - number, breach: Breach::Fails(delay) })
    });
    Ok(Held { value: make(number), tolerance: tolerance.transpose()? })
}

/// An angle between absolute limits, which may lie either side of a half turn.
fn angle_between(angle: f64, limits: Limits) -> Read<Held<Angle>> {
    let unwound = limits.map(|(lower, upper, delay)| {
        let (below, span) = (
            (angle - lower).rem_euclid(TAU),
            if upper < lower { upper - lower + TAU } else { upper - lower },
        );
        (angle - below, angle - below + span, delay)
    });
    between(Angle::from_radians, angle, unwound).or_else(|_| between(Angle::from_radians, angle, limits))
}

macro_rules! limits {
    ($tolerance:expr, $lower:ident $(. $inner:ident)?) => {
        $tolerance.as_ref().map(|it| (it.$lower $(.$inner)? .into(), it.upperlimit $(.$inner)? .into(), it.failure_delay))
    };
}

pub(super) fn position(position: &GeoPosition2D) -> Read<Position> {
    Position::from_degrees(position.geodetic_latitude, position.geodetic_longitude)
        .map_err(|off| Invalid::new(off.to_string()))
}

/// A distance, with how far beyond it is tolerated.
pub(super) fn distance(required: &DistanceRequirementType) -> Held<f64> {
    let tolerance = required.distance_tolerance.as_ref();
    let tolerance = tolerance.map(|it| Tolerance {
        below: it.limit,
        above: it.limit,
        breach: Breach::Fails(it.failure_delay),
    });
    Held { value: required.distance, tolerance }
}

pub(super) fn steer(
    required: &DirectionRequirementVariantType,
    mode: fn(Direction) -> Steer,
) -> Read<Held<Steer>> {
    // These limits are offsets from the direction. Consumers write the lower one with either sign.
    let held =
        |reference: fn(Angle) -> Direction, angle: f64, tolerance: &Option<DirectionToleranceType>| Held {
            value: mode(reference(Angle::from_radians(angle))),
            tolerance: tolerance.as_ref().map(|it| Tolerance {
                below: it.lowerlimit.abs(),
                above: it.upperlimit.abs(),
                breach: Breach::Fails(it.failure_delay),
            }),
        };
    Ok(match &required.subtype {
        Directions::DirectionTrueNorth(it) => {
            held(Direction::True, it.direction.direction, &it.direction.direction_tolerance)
        }
        Directions::DirectionMagneticNorth(it) => {
            held(Direction::Magnetic, it.direction.direction, &it.direction.direction_tolerance)
        }
        Directions::DirectionCurrent(it) => {
            held(Direction::Downstream, it.direction.direction, &it.direction.direction_tolerance)
        }
        Directions::DirectionWind(it) => {
            held(Direction::Upwind, it.direction.direction, &it.direction.direction_tolerance)
        }
        Directions::DirectionTurnRate(it) => {
            let rate = &it.direction_rate;
            between(Steer::TurnRate, rate.direction_rate, limits!(rate.direction_rate_tolerance, lowerlimit))?
        }
    })
}

pub(super) fn speed(required: &SpeedRequirementVariantType) -> Read<Held<Speed>> {
    match &required.subtype {
        Speeds::GroundSpeed(it) => {
            between(Speed::Ground, it.speed.speed, limits!(it.speed.speed_tolerance, lowerlimit))
        }
        Speeds::WaterSpeed(it) => {
            between(Speed::Water, it.speed.speed, limits!(it.speed.speed_tolerance, lowerlimit))
        }
        Speeds::EngineRpmSpeed(it) => {
            between(Speed::Rpm, it.rpm.speed.into(), limits!(it.rpm.speed_tolerance, lowerlimit))
        }
        Speeds::VehicleSpeedMode(it) => Ok(speed_mode(&it.mode).into()),
        Speeds::AirSpeed(_) => no_air_speed("AirSpeedRequirementVariantVariant"),
    }
}

pub(super) fn plain_speed(speed: &SpeedVariantType) -> Read<Speed> {
    Ok(match &speed.subtype {
        PlainSpeeds::GroundSpeed(it) => Speed::Ground(it.speed),
        PlainSpeeds::WaterSpeed(it) => Speed::Water(it.speed),
        PlainSpeeds::EngineRpmSpeed(it) => Speed::Rpm(it.rpm.into()),
        PlainSpeeds::VehicleSpeedMode(it) => speed_mode(&it.mode),
        PlainSpeeds::AirSpeed(_) => return no_air_speed("AirSpeedVariantVariant"),
    })
}

pub(super) fn pace(variable: &VariableSpeedVariantType) -> Read<Pace> {
    Ok(match &variable.subtype {
        Paces::RequiredSpeed(it) => Pace::Required(speed(&it.speed)?),
        Paces::RecommendedSpeed(it) => Pace::Recommended(plain_speed(&it.speed)?.into()),
        Paces::TimeWithSpeed(it) => {
            let time = time_of(&it.arrival_time);
            Pace::Timed {
                earliest: time,
                latest: time,
                preferred: it.speed.as_ref().map(plain_speed).transpose()?,
            }
        }
    })
}

/// With no model of the geoid, a height above the ellipsoid says nothing about a depth. Zero is read as the surface.
fn geodetic(altitude: f64, variant: &str) -> Read<()> {
    let reason = "a height above the ellipsoid cannot be held; give a depth or a height above the sea floor";
    if altitude == 0.0 { Ok(()) } else { Err(Invalid::new(reason).within(variant)) }
}

pub(super) fn elevation(required: &Option<ElevationRequirementVariantType>) -> Read<Level> {
    let held = |required: &ElevationRequirementVariantType| match &required.subtype {
        Elevations::Depth(it) => {
            between(Elevation::Depth, it.depth.depth, limits!(it.depth.depth_tolerance, lower_limit))
        }
        Elevations::AltitudeAsf(it) => between(
            Elevation::AboveSeabed,
            it.altitude.altitude,
            limits!(it.altitude.altitude_tolerance, lower_limit),
        ),
        Elevations::AltitudeMsl(it) => between(
            Elevation::AboveSurface,
            it.altitude.altitude,
            limits!(it.altitude.altitude_tolerance, lower_limit),
        ),
        Elevations::AltitudeAgl(it) => between(
            Elevation::AboveSurface,
            it.altitude.altitude,
            limits!(it.altitude.altitude_tolerance, lower_limit),
        ),
        Elevations::AltitudeGeodetic(it) => {
            geodetic(it.altitude.altitude, "AltitudeGeodeticRequirementVariantVariant")?;
            between(Elevation::AboveSurface, 0.0, limits!(it.altitude.altitude_tolerance, lower_limit))
        }
        Elevations::DepthRate(it) => between(
            Elevation::DepthRate,
            it.depth_rate.depth_rate,
            limits!(it.depth_rate.depth_rate_tolerance, lower_limit),
        ),
        Elevations::AltitudeRateAsf(it) => {
            let rate = &it.altitude_rate;
            between(
                Elevation::SeabedRate,
                rate.altitude_rate,
                limits!(rate.altitude_rate_tolerance, lower_limit),
            )
        }
    };
    required.as_ref().map(held).transpose()
}

pub(super) fn plain_elevation(elevation: &Option<ElevationVariantType>) -> Read<Level> {
    let Some(elevation) = elevation else { return Ok(None) };
    Ok(Some(Held::from(match &elevation.subtype {
        PlainElevations::Depth(it) => Elevation::Depth(it.depth),
        PlainElevations::AltitudeAsf(it) => Elevation::AboveSeabed(it.altitude),
        PlainElevations::AltitudeMsl(it) => Elevation::AboveSurface(it.altitude),
        PlainElevations::AltitudeAgl(it) => Elevation::AboveSurface(it.altitude),
        PlainElevations::AltitudeGeodetic(it) => {
            geodetic(it.altitude, "AltitudeGeodeticVariantVariant").map(|()| Elevation::AboveSurface(0.0))?
        }
    })))
}

pub(super) fn pitch(required: &PitchYNEDRequirement) -> Read<Held<Angle>> {
    between(Angle::from_radians, required.pitch.pitch, limits!(required.pitch_tolerance, lowerlimit.pitch))
}

pub(super) fn roll(required: &RollXNEDRequirement) -> Read<Held<Angle>> {
    angle_between(required.roll.roll, limits!(required.roll_tolerance, lowerlimit.roll))
}

pub(super) fn yaw(required: &YawZNEDRequirement) -> Read<Held<Angle>> {
    angle_between(required.yaw.yaw, limits!(required.yaw_tolerance, lowerlimit.yaw))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn limits_either_side_of_south_admit_south_and_not_north() {
        let tolerance = angle_between(-3.1, Some((3.0, -3.0, None))).unwrap().tolerance.unwrap();
        assert!((tolerance.below - (TAU - 6.1)).abs() < 1e-9 && (tolerance.above - 0.1).abs() < 1e-9);
        assert!(angle_between(0.0, Some((3.0, -3.0, None))).is_err());
    }
}
