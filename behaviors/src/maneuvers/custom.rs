//! Sails a behavior that the integrator's program has added.

use tideward_core::Position;
use tideward_core::custom::CustomBehavior;
use tideward_core::hull::Hull;
use tideward_core::maneuver::Goal;
use tideward_core::order::{Cause, Failure};
use tideward_core::progress::Progress;
use tideward_core::setpoint::Setpoint;

use crate::behavior::{Kind, Law};
use crate::guidance::Situation;

/// Stands for one that this program lacks, as in a recording that another made.
pub(super) static UNKNOWN: CustomBehavior =
    CustomBehavior { name: "unknown", start: |_| Err("this program has no such behavior".into()) };

fn law(behavior: &CustomBehavior, goal: &Goal) -> Result<tideward_core::custom::Law, Failure> {
    let started = match goal {
        Goal::Custom(custom) => (behavior.start)(&custom.parameters),
        _ => Err("it was given another's goal".into()),
    };
    started.map_err(|reason| Failure::new(Cause::Refused, format!("{}: {reason}", goal.name())))
}

impl Kind for CustomBehavior {
    fn name(&self) -> &'static str {
        self.name
    }

    fn sails(&self, goal: &Goal) -> bool {
        matches!(goal, Goal::Custom(custom) if custom.behavior == self.name)
    }

    fn check(&self, goal: &Goal, _: &Hull) -> Result<(), Failure> {
        law(self, goal).map(drop)
    }

    fn outline(&self, _: &Goal) -> Vec<Position> {
        Vec::new()
    }

    fn start(&self, goal: &Goal, situation: &Situation, progress: &mut Progress) -> Result<Law, Failure> {
        let (mut law, began) = (law(self, goal)?, *progress.on_station_since.get_or_insert(situation.nav.at));
        Ok(Box::new(move |_, situation, _| match law(situation.nav, situation.nav.at - began) {
            Ok(motion) => Ok(motion.map(Setpoint::Motion)),
            Err(reason) => Err(Failure::new(Cause::Objective, reason)),
        }))
    }
}
