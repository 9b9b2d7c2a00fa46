use tideward_core::maneuver::{Breach, Direction, Goal, Held, Steer, Tolerance, Trim, Vector};
use tideward_model::v3::*;

use super::terms::{self, Place};
use crate::command::{Ask, Declaration, Given, View};
use crate::maneuver::{Of, Read, until};
use crate::service::Assembly;

/// The limits are offsets from the ordered attitude. Consumers write the lower one with either sign.
fn attitude<P: Place>(
    attitude: &OrientationType,
    limits: &Orientation3DTolerance,
    given: &Given,
) -> Read<(Held<Steer>, Trim)> {
    let tolerance = |axis: fn(&Orientation3D) -> f64| {
        Some(Tolerance {
            below: axis(&limits.lower_limit).abs(),
            above: axis(&limits.upper_limit).abs(),
            breach: Breach::Reported,
        })
    };
    let (steer, trim) = match &attitude.subtype {
        OrientationTypeUnion::Direction(direction) => match &direction.subtype {
            DirectionTypeUnion::Course(it) => {
                (Steer::Course(Direction::True(terms::angle(it.course)?)), Trim::default())
            }
            DirectionTypeUnion::Heading(it) => (Steer::Heading(terms::heading(it)?), Trim::default()),
        },
        OrientationTypeUnion::Attitude(AttitudeType { attitude }) => {
            let pitch =
                Some(Held { value: terms::angle(attitude.pitch_y)?, tolerance: tolerance(|it| it.pitch_y) });
            let roll =
                Some(Held { value: terms::angle(attitude.roll_x)?, tolerance: tolerance(|it| it.roll_x) });
            (
                Steer::Heading(Direction::True(P::yaw_zero(given)? + terms::angle(attitude.yaw_z)?)),
                Trim { pitch, roll },
            )
        }
    };
    Ok((Held { value: steer, tolerance: tolerance(|it| it.yaw_z) }, trim))
}

macro_rules! vector {
    ($declare:ident, $place:ty, $command:ty, $status:ident) => {
        pub(crate) fn $declare(assembly: &mut Assembly) {
            let translate = |command: &$command, given: &Given| {
                let (steer, trim) = attitude::<$place>(&command.attitude, &command.attitude_tolerance, given)
                    .of("attitude")?;
                let speed_tolerance = terms::tolerance(command.speed_tolerance).of("speedTolerance")?;
                let speed = terms::held_speed(&command.speed, speed_tolerance).of("speed")?;
                let elevation = terms::elevation(
                    &command.elevation,
                    terms::tolerance(command.elevation_tolerance).of("elevationTolerance")?,
                );
                Ok(Ask::sail(
                    Goal::Vector(Vector { steer, speed, elevation, dive_pitch: None, trim }),
                    until(&command.end_time),
                ))
            };
            let describe = |View { progress, .. }: &View| $status {
                attitude_achieved: progress.achieved.attitude(),
                elevation_achieved: progress.achieved.elevation.is_met(),
                speed_achieved: progress.achieved.speed.is_met(),
                ..Default::default()
            };
            <$place>::prepare(assembly);
            let members =
                &[("direction", "attitude"), ("pitch", "attitude.pitchY"), ("roll", "attitude.rollX")];
            Declaration::new(translate).reporting(describe).naming(members).provide(assembly);
        }
    };
}

vector!(global, Position2D, GlobalVectorCommandType, GlobalVectorExecutionStatusReportType);
vector!(local, Position2DPlatformXYZ, LocalVectorCommandType, LocalVectorExecutionStatusReportType);
