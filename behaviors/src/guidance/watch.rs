use std::f64::consts::TAU;

use tideward_core::Moment;
use tideward_core::order::{Cause, Failure};

use super::Situation;

/// Less than this share of the ordered speed is no progress.
const LEAST_SHARE: f64 = 0.05;
/// While the guard steers, time counts this much: a long wait for traffic is no failure, an endless one is.
const DIVERTED_WEIGHT: f64 = 0.03;

/// Notices when a distance that should be shrinking is not.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Watch {
    /// The distance to beat, and when it was last looked at.
    mark: Option<(f64, Moment)>,
    waited: f64,
}

impl Watch {
    /// `goal` says what the distance is to, for the reason of a failure.
    pub(crate) fn observe(
        &mut self,
        distance: f64,
        speed: f64,
        situation: &Situation,
        goal: impl FnOnce() -> String,
    ) -> Result<(), Failure> {
        let (nav, speed) = (situation.nav, speed.max(0.05));
        let patience = situation.tolerances.patience + 1.5 * TAU * situation.turning_radius(speed) / speed;
        let (mut mark, last) = self.mark.unwrap_or((distance, nav.at));
        if situation.diverted {
            // A detour may lead away, and progress is then counted from where it ends.
            mark = mark.max(distance);
        }
        self.waited += (nav.at - last) * if situation.diverted { DIVERTED_WEIGHT } else { 1.0 };
        if distance <= mark - LEAST_SHARE * speed * patience {
            (mark, self.waited) = (distance, 0.0);
        }
        self.mark = Some((mark, nav.at));
        if self.waited <= patience {
            return Ok(());
        }
        let cause = match nav.drift.length() {
            _ if situation.diverted => "traffic or a fence is in the way".to_owned(),
            drift if drift > 0.5 * speed => format!("the current is about {drift:.1} m/s"),
            _ => format!("the vehicle makes {:.1} m/s through the water", nav.way()),
        };
        Err(Failure::new(Cause::Objective, format!("no progress {} in {patience:.0} s: {cause}", goal())))
    }
}
