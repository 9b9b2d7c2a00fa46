//! No thrust, wherever that leads.

use tideward_core::hull::Hull;
use tideward_core::maneuver::Goal;
use tideward_core::order::Failure;
use tideward_core::progress::Progress;
use tideward_core::setpoint::Setpoint;

use crate::behavior::{Behavior, Steered};
use crate::guidance::Situation;

pub(crate) struct Floating;

impl Behavior for Floating {
    const NAME: &str = "float";
    type Goal = ();

    fn goal(goal: &Goal) -> Option<&()> {
        matches!(goal, Goal::FreeFloat).then_some(&())
    }

    fn check((): &(), _: &Hull) -> Result<(), Failure> {
        Ok(())
    }

    fn start((): &(), situation: &Situation, progress: &mut Progress) -> Result<Self, Failure> {
        progress.on_station_since.get_or_insert(situation.nav.at);
        Ok(Self)
    }

    fn step(&mut self, (): &(), _: &Situation, _: &mut Progress) -> Steered {
        Ok(Some(Setpoint::Neutral))
    }
}
