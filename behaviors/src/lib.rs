//! From an order to an effort: the helm, the maneuvers, the guard and the autopilot.
//!
//! The logic takes values and a time and returns values. Nothing here knows a protocol.

mod autopilot;
mod behavior;
mod failsafe;
mod guard;
mod guidance;
mod helm;
mod maneuvers;
mod settings;

use std::sync::Arc;

use tideward_core::actor::Spec;
use tideward_core::hull::Hull;
use tideward_core::maneuver::{Goal, Maneuver};
use tideward_core::order::Failure;
use tideward_core::{Position, Vessel};

pub use autopilot::Settings as AutopilotSettings;
pub use failsafe::Settings as FailsafeSettings;
pub use guard::Settings as GuardSettings;
pub use settings::{Tolerances, Tuning};

/// Whether this vehicle could sail `maneuver`, as far as can be told before it is afloat.
pub fn check(maneuver: &Maneuver, hull: &Hull, tuning: &Tuning) -> Result<(), Failure> {
    maneuvers::of(&maneuver.goal).check(&maneuver.goal, hull)?;
    guard::check(&maneuver.goal, hull, &tuning.guard)
}

/// The same, under the limits and fences that are in force now.
pub fn check_under_way(maneuver: &Maneuver, vessel: &Vessel, tuning: &Tuning) -> Result<(), Failure> {
    maneuvers::of(&maneuver.goal).check(&maneuver.goal, &vessel.hull)?;
    guard::check(&maneuver.goal, &vessel.hull, &tuning.guard.restricted(vessel))
}

/// The line that `goal` asks for, to draw it by. It is empty if that depends on where the vehicle will be.
pub fn outline(goal: &Goal) -> Vec<Position> {
    maneuvers::of(goal).outline(goal)
}

/// Measures the metres from a position to the nearest fence of config: negative in a forbidden place.
pub fn fence_gauge(tuning: &Tuning) -> Option<impl Fn(Position) -> f64 + use<>> {
    let chart = guard::Chart::of(&tuning.guard)?;
    Some(move |at| if chart.trespass(at).is_some() { -1.0 } else { 1.0 } * chart.clearance_at(at))
}

/// The name of every behavior, the added ones too.
pub fn names() -> Vec<&'static str> {
    maneuvers::all().map(|kind| kind.name()).collect()
}

/// Staying at `place` as this hull can: a hover, or else a drift.
pub fn hold(place: Position, hull: &Hull) -> Goal {
    failsafe::actions::hold(place, hull, None)
}

/// The helm, the guard, the autopilot and the failsafes.
pub fn control_actors(vessel: &Arc<Vessel>, tuning: &Arc<Tuning>) -> Vec<Spec> {
    [autopilot::actor, guard::actor, helm::actor, failsafe::actor].map(|actor| actor(vessel, tuning)).into()
}

/// One actor for each maneuver.
pub fn behavior_actors(vessel: &Arc<Vessel>, tuning: &Arc<Tuning>) -> Vec<Spec> {
    maneuvers::all().map(|kind| behavior::actor(kind, vessel, tuning)).collect()
}
