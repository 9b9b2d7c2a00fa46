//! One file for each maneuver, and the list that makes each an actor.

mod drift;
mod effort;
pub(crate) mod figure8;
mod float;
mod hover;
pub(crate) mod polygon;
pub(crate) mod racetrack;
mod stationkeep;
mod vector;
mod velocity;
mod waypoints;

use tideward_core::maneuver::Goal;

use crate::behavior::{Kind, kind};
use crate::guidance::pattern::Circuit;

pub(crate) static ALL: &[&dyn Kind] = &[
    &kind::<vector::Vectoring>(),
    &kind::<waypoints::Route>(),
    &kind::<Circuit<racetrack::Racetrack>>(),
    &kind::<Circuit<figure8::Figure8>>(),
    &kind::<Circuit<polygon::RegularPolygon>>(),
    &kind::<hover::Hovering>(),
    &kind::<drift::Drifting>(),
    &kind::<stationkeep::Stationkeeping>(),
    &kind::<velocity::Velocity>(),
    &kind::<effort::Exerting>(),
    &kind::<float::Floating>(),
];

/// The behavior that sails `goal`.
pub(crate) fn of(goal: &Goal) -> &'static dyn Kind {
    *ALL.iter().find(|kind| kind.sails(goal)).expect("every goal has its behavior in the list")
}
