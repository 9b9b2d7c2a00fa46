//! Speeds along the vehicle's own axes, and rates about them.

use tideward_core::hull::Hull;
use tideward_core::maneuver::{BodyVelocity, Elevation, Goal, Speed};
use tideward_core::order::Failure;
use tideward_core::progress::Progress;
use tideward_core::setpoint::{Aim, Motion, Setpoint, Thrust, Vertical};
use tideward_core::{Angle, Vec2};

use super::vector::check_turn_rate;
use crate::behavior::{Behavior, Steered};
use crate::guidance::{Situation, Unit, elevation, refuse, speed};

pub(crate) struct Velocity {
    /// The pitch that the ordered pitch rate has led to.
    pitch: Angle,
}

fn level(velocity: &BodyVelocity) -> Option<Elevation> {
    (velocity.down != 0.0).then_some(Elevation::DepthRate(velocity.down))
}

impl Behavior for Velocity {
    const NAME: &str = "velocity";
    type Goal = BodyVelocity;

    fn goal(goal: &Goal) -> Option<&BodyVelocity> {
        if let Goal::Velocity(velocity) = goal { Some(velocity) } else { None }
    }

    fn check(velocity: &BodyVelocity, hull: &Hull) -> Result<(), Failure> {
        speed::check(Speed::Water(velocity.forward), hull, "forward speed")?;
        check_turn_rate(velocity.yaw_rate, velocity.forward, hull, "yaw rate")?;
        elevation::check(&level(velocity).map(Into::into), hull, "down speed")?;
        let pitching = velocity.pitch_rate != 0.0;
        let steepest = hull.dive.as_ref().map_or(0.0, |dive| velocity.forward * dive.max_pitch.sin());
        match velocity {
            _ if velocity.starboard != 0.0 => refuse("right speed", "the hull has no sideways thrust"),
            _ if velocity.roll_rate != 0.0 => refuse("roll rate", "the hull has no actuator for roll"),
            _ if pitching && hull.dive.is_none() => {
                refuse("pitch rate", "the hull has no actuator for pitch")
            }
            _ if pitching && velocity.down != 0.0 => {
                refuse("pitch rate", "the planes cannot give both it and a down speed")
            }
            _ if pitching && velocity.forward <= 0.0 => {
                refuse("pitch rate", "the planes need a forward speed")
            }
            _ if velocity.down.abs() > steepest.max(0.0) => refuse(
                "down speed",
                format!("at this forward speed the hull changes depth at up to {steepest:.2} m/s"),
            ),
            _ => Ok(()),
        }
    }

    fn start(_: &BodyVelocity, situation: &Situation, progress: &mut Progress) -> Result<Self, Failure> {
        progress.on_station_since.get_or_insert(situation.nav.at);
        Ok(Self { pitch: situation.nav.pitch.unwrap_or_default() })
    }

    fn step(&mut self, velocity: &BodyVelocity, situation: &Situation, progress: &mut Progress) -> Steered {
        let (nav, bow) = (situation.nav, Vec2::unit(situation.nav.heading));
        let mut vertical =
            elevation::hold(&level(velocity).map(Into::into), "down speed", situation, progress)?;
        if let Some(dive) = situation.hull.dive.as_ref().filter(|_| velocity.pitch_rate != 0.0) {
            let (pitch, steepest) = (
                self.pitch.radians() + velocity.pitch_rate * (nav.at - progress.at),
                dive.max_pitch.radians(),
            );
            self.pitch = Angle::from_radians(pitch.clamp(-steepest, steepest));
            vertical = Vertical::Pitch(self.pitch);
        }
        let medium = if velocity.over_ground { Vec2::ZERO } else { nav.drift };
        let (actual, achieved) = (nav.velocity - medium, &mut progress.achieved);
        for (part, state, error) in [
            ("forward speed", &mut achieved.speed, (actual.dot(bow) - velocity.forward, Unit::Speed)),
            ("right speed", &mut achieved.sideways, (actual.dot(bow.starboard()), Unit::Speed)),
            ("down speed", &mut achieved.elevation, (nav.depth_rate - velocity.down, Unit::Speed)),
            ("yaw rate", &mut achieved.direction, (nav.turn_rate - velocity.yaw_rate, Unit::TurnRate)),
            ("pitch rate", &mut achieved.pitch, (nav.pitch_rate - velocity.pitch_rate, Unit::TurnRate)),
            ("roll rate", &mut achieved.roll, (nav.roll_rate, Unit::TurnRate)),
        ] {
            situation.judge(part, state, error, None)?;
        }
        let thrust = Thrust::Water(velocity.forward - (nav.drift - medium).dot(bow));
        Ok(Some(Setpoint::Motion(Motion {
            turn_rate: velocity.yaw_rate,
            ..Motion::new(Aim::Turning, thrust, vertical)
        })))
    }
}
