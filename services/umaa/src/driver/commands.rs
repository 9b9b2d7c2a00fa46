//! From a motion or an effort to the provider's command.

use tideward_core::hull::Hull;
use tideward_core::nav::NavState;
use tideward_core::setpoint::{Aim, Effort, Motion, Thrust, Vertical};
use tideward_core::{Angle, Vec2, WallTime};
use tideward_model::v6::*;
use tideward_model::{Value, Wire};

use crate::header::stamp;
use crate::maneuver::percentages;

/// Seconds by which a provider lags a direction that turns. The command has no turn rate beside a direction.
const DIRECTION_LAG: f64 = 1.0;

/// All but the header and the end time.
#[derive(Clone, PartialEq)]
pub(super) enum Command {
    Vector(Box<GlobalVectorCommandType>),
    Efforts(Effort),
}

impl Command {
    pub(super) fn vector(motion: &Motion, nav: &NavState, hull: &Hull) -> Result<Self, String> {
        let (speed, metres_a_second) = speed(motion.thrust, nav, hull)?;
        let toward = |direction: Angle| {
            let direction =
                (direction + Angle::from_radians(motion.turn_rate * DIRECTION_LAG)).wrapped().radians();
            let direction = DirectionTrueNorthRequirement { direction, direction_tolerance: None };
            DirectionRequirementVariantTypeUnion::DirectionTrueNorth(
                DirectionTrueNorthRequirementVariantType { direction },
            )
        };
        let (direction, direction_mode) = match motion.aim {
            Aim::Heading(heading) => (toward(heading), DirectionModeEnumType::Heading),
            Aim::Course(course) => (toward(course), DirectionModeEnumType::Course),
            Aim::Turning => {
                let fastest = hull.fastest_turn(metres_a_second);
                (turning(motion.turn_rate.clamp(-fastest, fastest)), DirectionModeEnumType::Heading)
            }
        };
        let pitch = |limit: Angle| PitchYNEDRequirement {
            pitch: PitchYNEDType { pitch: limit.radians() },
            pitch_tolerance: None,
        };
        Ok(Self::Vector(Box::new(GlobalVectorCommandType {
            direction: DirectionRequirementVariantType { subtype: direction },
            direction_mode,
            speed: SpeedRequirementVariantType { subtype: speed },
            elevation: hull.dive.as_ref().map(|_| elevation(motion.vertical)).transpose()?,
            depth_change_pitch: motion.pitch_limit.filter(|_| hull.dive.is_some()).map(pitch),
            ..Default::default()
        })))
    }

    /// PrimitiveDriver has no member for `end`.
    pub(super) fn value(&self, end: WallTime) -> Value {
        match self {
            Self::Vector(vector) => {
                GlobalVectorCommandType { end_time: Some(stamp(end)), ..*vector.clone() }.to_value()
            }
            Self::Efforts(effort) => {
                let (propulsive_linear_effort, propulsive_rotational_effort) = percentages(*effort);
                PrimitiveDriverCommandType {
                    propulsive_linear_effort,
                    propulsive_rotational_effort,
                    ..Default::default()
                }
                .to_value()
            }
        }
    }
}

fn turning(direction_rate: f64) -> DirectionRequirementVariantTypeUnion {
    let direction_rate = DirectionTurnRateRequirementType { direction_rate, direction_rate_tolerance: None };
    DirectionRequirementVariantTypeUnion::DirectionTurnRate(DirectionTurnRateRequirementVariantType {
        direction_rate,
    })
}

/// With its figure, which is brought within what a command may ask of the hull: a provider would refuse more.
fn speed(
    thrust: Thrust,
    nav: &NavState,
    hull: &Hull,
) -> Result<(SpeedRequirementVariantTypeUnion, f64), String> {
    let feasible = |speed: f64| match speed {
        0.0 => 0.0,
        0.0.. => speed.clamp(hull.speed.steerage, hull.speed.top),
        _ if hull.can_pivot() => speed.max(hull.way_at(-1.0)),
        _ => 0.0,
    };
    let over_ground = |speed| {
        let held = GroundSpeedRequirement { speed, speed_tolerance: None };
        (
            SpeedRequirementVariantTypeUnion::GroundSpeed(GroundSpeedRequirementVariantType { speed: held }),
            speed,
        )
    };
    Ok(match thrust {
        Thrust::Ground(speed) => over_ground(feasible(speed)),
        // The standard has no speed astern through the water.
        Thrust::Water(way) if feasible(way) < 0.0 => {
            over_ground(feasible(way + nav.drift.dot(Vec2::unit(nav.heading))))
        }
        Thrust::Water(way) => {
            let speed = feasible(way);
            let held = WaterSpeedRequirement { speed, speed_tolerance: None };
            (
                SpeedRequirementVariantTypeUnion::WaterSpeed(WaterSpeedRequirementVariantType {
                    speed: held,
                }),
                speed,
            )
        }
        Thrust::Throttle(_) => {
            return Err("the provider does not report its shaft speed, so none can be held".into());
        }
    })
}

fn elevation(vertical: Vertical) -> Result<ElevationRequirementVariantType, String> {
    let subtype = match vertical {
        Vertical::Depth(depth) => ElevationRequirementVariantTypeUnion::Depth(DepthRequirementVariantType {
            depth: DepthRequirementType { depth, depth_tolerance: None },
        }),
        Vertical::Rate(depth_rate) => {
            ElevationRequirementVariantTypeUnion::DepthRate(DepthRateRequirementVariantType {
                depth_rate: DepthRateRequirementType { depth_rate, depth_rate_tolerance: None },
            })
        }
        Vertical::Pitch(_) => return Err("GlobalVectorControl has no way to hold a pitch".into()),
    };
    Ok(ElevationRequirementVariantType { subtype })
}
