//! The goal that carries out each action on this hull.

use tideward_core::Position;
use tideward_core::hull::Hull;
use tideward_core::maneuver::{Drift, Goal, Hover, Pace, Passage, Speed, SpeedMode, Track, Waypoint};
use tideward_core::nav::NavState;

use crate::guard::Chart;

/// A hull that is no deeper than this has surfaced.
const AWASH: f64 = 0.3;
/// The circle of a drift, in turning radii: two to turn back in, and two to drift in.
const DRIFT_RADII: f64 = 4.0;

fn pace(mode: SpeedMode) -> Pace {
    Pace::Recommended(Speed::Mode(mode).into())
}

/// Staying as near `place` as the fences leave room to.
pub(crate) fn hold(place: Position, hull: &Hull, chart: Option<&Chart>) -> Goal {
    let hovers = hull.can_pivot() && hull.speed.steerage == 0.0;
    let turning = DRIFT_RADII * hull.turning_radius(hull.speed.cruise, 0.0);
    let radius = if hovers { 2.0 * hull.capture_radius() } else { turning.max(4.0 * hull.capture_radius()) };
    let center = Some(chart.map_or(place, |chart| chart.open_water_near(place, 1.5 * radius)));
    let (radius, transit) = (radius.into(), Passage { pace: pace(SpeedMode::Cruise), elevation: None });
    if hovers {
        Goal::Hover(Hover { center, radius, heading: None, elevation: None, transit })
    } else {
        Goal::Drift(Drift { center, radius, capture: None, recovery: transit, transit })
    }
}

/// To `home`, or beside it if it is forbidden, as a first fix may be.
pub(super) fn return_to(home: Position, hull: &Hull, chart: Option<&Chart>) -> Goal {
    let home = chart.map_or(home, |chart| chart.open_water_near(home, hull.capture_radius()));
    Goal::Waypoints(vec![Waypoint {
        track: Track::Free,
        ..Waypoint::on_line(home, pace(SpeedMode::Economy))
    }])
}

pub(super) fn is_submerged(nav: &NavState, hull: &Hull) -> bool {
    hull.dive.is_some() && nav.depth.is_some_and(|depth| depth > AWASH)
}
