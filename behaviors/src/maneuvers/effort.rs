//! Efforts as they are given, with no loop closed around them.

use tideward_core::hull::Hull;
use tideward_core::maneuver::{Exertion, Goal};
use tideward_core::order::Failure;
use tideward_core::progress::Progress;
use tideward_core::setpoint::{Effort, Setpoint};

use crate::behavior::{Behavior, Steered};
use crate::guidance::{Situation, refuse};

/// A resistive effort is at its full above these, and fades below, so that it stops and never reverses.
const FIRM_WAY: f64 = 0.3;
const FIRM_RATE: f64 = 0.05;

pub(crate) struct Exerting;

impl Behavior for Exerting {
    const NAME: &str = "effort";
    type Goal = Exertion;

    fn goal(goal: &Goal) -> Option<&Exertion> {
        if let Goal::Effort(exertion) = goal { Some(exertion) } else { None }
    }

    fn check(exertion: &Exertion, hull: &Hull) -> Result<(), Failure> {
        let axes = [
            ("surge", true),
            ("sway", false),
            ("heave", false),
            ("roll", false),
            ("pitch", hull.dive.is_some()),
            ("yaw", true),
        ];
        for (parts, effort) in [
            (["propulsive linear effort", "propulsive rotational effort"], exertion.propulsive),
            (["resistive linear effort", "resistive rotational effort"], exertion.resistive),
        ] {
            for (index, (share, (axis, fitted))) in effort.axes().into_iter().zip(axes).enumerate() {
                if !(-1.0..=1.0).contains(&share) {
                    return refuse(
                        parts[index / 3],
                        format!("{}% of {axis} is not from -100 to 100%", share * 100.0),
                    );
                }
                if share != 0.0 && !fitted {
                    return refuse(parts[index / 3], format!("the hull has no actuator for {axis}"));
                }
            }
        }
        Ok(())
    }

    fn start(_: &Exertion, situation: &Situation, progress: &mut Progress) -> Result<Self, Failure> {
        progress.on_station_since.get_or_insert(situation.nav.at);
        Ok(Self)
    }

    fn step(
        &mut self,
        Exertion { propulsive, resistive }: &Exertion,
        situation: &Situation,
        _: &mut Progress,
    ) -> Steered {
        let nav = situation.nav;
        let against = |share: f64, motion: f64| -share.abs() * motion.clamp(-1.0, 1.0);
        let effort = Effort {
            surge: propulsive.surge + against(resistive.surge, nav.way() / FIRM_WAY),
            yaw: propulsive.yaw + against(resistive.yaw, nav.turn_rate / FIRM_RATE),
            pitch: propulsive.pitch + against(resistive.pitch, nav.pitch_rate / FIRM_RATE),
            ..Effort::NEUTRAL
        };
        Ok(Some(Setpoint::Effort(effort.bounded())))
    }
}
