//! Turns a setpoint into efforts, by inverting the hull's own figures and correcting what is left.

mod gains;
mod loops;

use std::sync::Arc;

pub(crate) use gains::Gains;
pub use gains::Settings;
use loops::Loops;
use tideward_core::actor::{Doorbell, Spec, Task};
use tideward_core::setpoint::{Effort, Setpoint, Stamped};
use tideward_core::topic::Seen;
pub(crate) use tideward_core::triangle;
use tideward_core::{Moment, Vessel};

use crate::Tuning;
use crate::behavior::NAV_LIFE;

pub(crate) fn actor(vessel: &Arc<Vessel>, tuning: &Arc<Tuning>) -> Spec {
    let (bell, vessel, tuning) = (Doorbell::default(), vessel.clone(), tuning.clone());
    vessel.allowed.subscribe(&bell);
    let make = move || Autopilot {
        vessel: vessel.clone(),
        tuning: tuning.clone(),
        seen: Seen::default(),
        engaged: None,
    };
    Spec::new("autopilot", bell, make).vital()
}

struct Autopilot {
    vessel: Arc<Vessel>,
    tuning: Arc<Tuning>,
    seen: Seen,
    /// The loops, and when they last ran.
    engaged: Option<(Loops, Moment)>,
}

impl Task for Autopilot {
    fn step(&mut self, _: Moment) -> Option<Moment> {
        if self.vessel.steers_itself() {
            return None;
        }
        let Stamped { order, at, value } = self.vessel.allowed.fresh(&mut self.seen)?;
        // What the loops had learned holds only while they have been in control without a break.
        let engaged = self.engaged.take().filter(|(_, last)| at - *last <= NAV_LIFE);
        let value = match (value, self.vessel.nav.get()) {
            (Setpoint::Effort(effort), _) => effort,
            (Setpoint::Motion(motion), Some(nav)) => {
                let (mut loops, last) = engaged.unwrap_or((Loops::default(), at));
                let effort = loops.steer(&motion, &nav, &self.vessel.hull, &self.tuning.gains, at - last);
                self.engaged = Some((loops, at));
                effort
            }
            _ => Effort::NEUTRAL,
        };
        self.vessel.demand.publish(Stamped { order, at, value });
        None
    }
}
