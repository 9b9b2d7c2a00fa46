//! From a station's modes and values to maneuvers.

mod intent;
mod loiter;
mod pilot;
mod plan;
pub(crate) mod terms;

pub(crate) use intent::{Intent, Place, Stage};
pub(crate) use loiter::Loiter;
pub(crate) use pilot::{Pilot, Tidings};
pub(crate) use plan::{Leg, rehearsal, spiral_up};
use tideward_core::Vessel;
use tideward_core::avoidance::Limits;
use tideward_core::hull::Hull;
use tideward_core::nav::NavState;

/// What a maneuver is fitted to.
#[derive(Clone, Copy)]
pub(crate) struct Craft<'a> {
    pub(crate) hull: &'a Hull,
    pub(crate) limits: Limits,
    pub(crate) nav: Option<NavState>,
}

impl<'a> Craft<'a> {
    pub(crate) fn of(vessel: &'a Vessel) -> Self {
        let hull = &vessel.hull;
        let depth = hull.dive.as_ref().map_or(0.0, |dive| dive.max_depth);
        let unguarded = Limits { speed: hull.speed.top, depth, altitude: None, clearance: None };
        Self { hull, limits: vessel.limits.get().unwrap_or(unguarded), nav: vessel.nav.get() }
    }

    pub(crate) fn in_still_water(self) -> Self {
        Self { nav: None, ..self }
    }

    fn current(&self) -> f64 {
        self.nav.map_or(0.0, |nav| nav.drift.length())
    }
}
