//! One file for each maneuver, and the list that makes each an actor.

mod custom;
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

static BUILT_IN: &[&dyn Kind] = &[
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

pub(crate) fn all() -> impl Iterator<Item = &'static dyn Kind> {
    BUILT_IN.iter().copied().chain(tideward_core::custom::registered().iter().map(|added| added as &dyn Kind))
}

/// The behavior that sails `goal`.
pub(crate) fn of(goal: &Goal) -> &'static dyn Kind {
    all().find(|kind| kind.sails(goal)).unwrap_or(&custom::UNKNOWN)
}
