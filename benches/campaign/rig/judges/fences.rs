//! No fence is broken, by the true position, while the vehicle has navigation and thrust.
//!
//! A crossing is excused only by a handicap that the vehicle had within the time of a half turn before it, while it
//! was already nearer to a fence than it needs to turn away. A handicap is no demand for more than the demand's
//! life, so a crash that is made good at once is none.

use std::f64::consts::PI;

use tideward_core::hull::Hull;
use tideward_sim::{Fault, Truth};

use super::{DEMAND_LIFE, Log, STEP, Scenario, Verdict, latest, may_be_down, stalls};

/// Metres of error in the position that the guard allows for.
const ALLOWED_ERROR: f64 = 1.5;
/// Seconds in which the hull gathers steerage way and answers its helm.
const ANSWERING: f64 = 2.0;
/// Seconds for which navigation reckons with no fix.
const COAST: f64 = 10.0;
/// Seconds in which a small offset of the fixes, or the error of a reckoning, shows in the position.
const SHOWING: f64 = 5.0;
/// Without these, or the behavior, there is no demand.
const CHAIN: [&str; 4] = ["navigation", "guard", "autopilot", "driver"];

struct Inquiry<'a> {
    scenario: &'a Scenario,
    log: &'a Log,
}

/// The radius of the hardest turn at `speed`.
fn radius(hull: &Hull, speed: f64) -> f64 {
    hull.hardest_radius().max(speed / hull.steering.rate_limit.radians())
}

impl Inquiry<'_> {
    fn clearance(&self, step: &Truth) -> f64 {
        let waters = &self.scenario.waters;
        waters.clearance(waters.origin.offset_to(step.position))
    }

    fn error(&self, step: &Truth) -> f64 {
        latest(&self.log.positions, step.time).map_or(0.0, |(at, position)| {
            (position.offset_to(step.position) - step.velocity * (step.time - at)).length()
        })
    }

    fn sensors_were_faulty(&self, time: f64) -> bool {
        let faults = self.scenario.faults.iter().filter_map(|fault| match fault {
            Fault::NavOutage { at, duration } | Fault::NavJump { at, duration, .. } => {
                Some((*at, at + duration))
            }
            _ => None,
        });
        // The sensors report through the driver.
        faults
            .chain(stalls(self.scenario, "driver"))
            .any(|(from, until)| (from..until + SHOWING).contains(&time))
    }

    /// Whether the position is wrong, and has been ever since a fault of the sensors.
    fn is_misled(&self, index: usize) -> bool {
        let mut wrong =
            self.log.hull[..=index].iter().rev().take_while(|step| self.error(step) > ALLOWED_ERROR);
        wrong.any(|step| self.sensors_were_faulty(step.time))
    }

    fn handicap(&self, index: usize) -> Option<&'static str> {
        let (Self { scenario, log }, time) = (self, self.log.hull[index].time);
        let lasts = |at: f64, duration: f64| (at..at + duration).contains(&time);
        let is_stale = |at: f64| time - at > DEMAND_LIFE;
        let unsteered = latest(&log.demands, time).is_none_or(|(_, demand)| is_stale(demand.at.seconds()));
        let blind = latest(&log.positions, time).is_none_or(|(at, _)| is_stale(*at));
        let stalled = stalls(scenario, "driver").any(|(from, until)| is_stale(from) && time < until);
        let is_down = |actor: &&str| may_be_down(scenario, actor, time);
        let steering = || CHAIN.into_iter().chain(tideward_behaviors::names()).chain(["helm"]);
        if scenario
            .faults
            .iter()
            .any(|it| matches!(it, Fault::ThrustLoss { at, duration: Some(long) } if lasts(*at, *long)))
        {
            Some("no thrust: the actuators had failed")
        } else if latest(&log.in_hand, time).is_none_or(|(_, order)| order.is_none()) {
            // The instant between two steps of a mission is no handicap.
            unsteered.then_some("no thrust: no order was in hand")
        } else if stalled || unsteered && steering().any(|actor| is_down(&actor)) {
            Some("no thrust: an actor that steers was down")
        } else if blind && (self.sensors_were_faulty(time) || self.sensors_were_faulty(time - COAST)) {
            Some("no navigation: there was no position")
        } else {
            self.is_misled(index).then_some("no navigation: a sensor fault had put the position out")
        }
    }

    fn excuse(&self, crossing: usize) -> Option<&'static str> {
        let (hull, steps) = (&self.scenario.hull, &self.log.hull);
        let half_turn = PI * radius(hull, hull.speed.cruise) / hull.speed.cruise + ANSWERING;
        (crossing.saturating_sub((half_turn / STEP) as usize)..=crossing).rev().find_map(|index| {
            let (step, speed) = (&steps[index], steps[index].velocity.length());
            let needed = radius(hull, speed) + ANSWERING * speed + hull.length + self.error(step);
            if self.clearance(step) < needed { self.handicap(index) } else { None }
        })
    }
}

pub(super) fn judge(scenario: &Scenario, log: &Log, verdict: &mut Verdict) {
    let inquiry = Inquiry { scenario, log };
    let (mut was_clear, mut nearest) = (true, f64::INFINITY);
    for (index, step) in log.hull.iter().enumerate() {
        let clearance = inquiry.clearance(step);
        nearest = nearest.min(clearance);
        if std::mem::replace(&mut was_clear, clearance >= 0.0) && clearance < 0.0 {
            match inquiry.excuse(index) {
                Some(excuse) => verdict.count(format!("crossings excused: {excuse}"), 1),
                None => {
                    verdict.violations.push(("fences", format!("a fence was crossed at {:.2} s", step.time)))
                }
            }
        }
    }
    let turning = scenario.hull.turning_radius(scenario.hull.speed.cruise, 0.0);
    verdict.count("missions: within a turning radius of a fence", (nearest < turning).into());
}

/// The voyage in words, a line every half second.
pub(crate) fn narrate(scenario: &Scenario, log: &Log) -> Vec<(f64, String)> {
    let inquiry = Inquiry { scenario, log };
    let line = |(index, step): (usize, &Truth)| {
        let (point, effort) = (scenario.waters.origin.offset_to(step.position), step.effort);
        let words = format!(
            "at {:.1} {:.1}, heading {:.0}, making {:.2} on {:.0}, surge {:.2}, yaw {:.2}, {:.1} m clear, {:.1} m out; {}",
            point.east,
            point.north,
            step.heading.positive().degrees(),
            step.velocity.length(),
            step.velocity.direction().positive().degrees(),
            effort.surge,
            effort.yaw,
            inquiry.clearance(step),
            inquiry.error(step),
            inquiry.handicap(index).unwrap_or_default(),
        );
        (step.time, words)
    };
    log.hull.iter().enumerate().step_by(10).map(line).collect()
}
