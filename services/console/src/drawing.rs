//! The lines on the chart: fences, the order in hand and the steps of a mission.

use std::borrow::Cow;
use std::hash::{DefaultHasher, Hash, Hasher};

use serde::Serialize;
use tideward_core::maneuver::{Direction, Goal, Pattern};
use tideward_core::progress::Progress;
use tideward_core::{Position, Vessel};
use tideward_mission::Step;

use crate::orders::Underway;
use crate::state::place;
use crate::{Console, Planner};

/// Of a mission. It is room for the longest route, so only thousands of patterns are left undrawn.
const MOST_POINTS: usize = 250_000;

type Line = Vec<[f64; 2]>;

#[derive(Serialize)]
pub(crate) struct Outline {
    #[serde(rename = "do")]
    kind: String,
    line: Line,
}

#[derive(Serialize)]
pub(crate) struct Drawing {
    keep_in: Option<Line>,
    keep_out: Vec<Line>,
    order: Option<Outline>,
    /// Where the vehicle was when the order began.
    origin: Option<[f64; 2]>,
    /// The steps of the console's mission that are still to come.
    later: Vec<Outline>,
}

fn line(positions: &[Position]) -> Line {
    positions.iter().copied().map(place).collect()
}

fn settle<Shape>(pattern: &mut Pattern<Shape>, progress: &Progress) {
    pattern.center.get_or_insert(progress.origin);
    if let Some((_, orientation)) = progress.layout {
        pattern.orientation = Direction::True(orientation);
    }
}

/// `goal`, with the centre and the orientation that it was given when it began.
fn settled<'a>(goal: &'a Goal, progress: &Progress) -> Cow<'a, Goal> {
    if let Goal::Waypoints(_) = goal {
        return Cow::Borrowed(goal);
    }
    let mut goal = goal.clone();
    match &mut goal {
        Goal::Racetrack(pattern) | Goal::Figure8(pattern) => settle(pattern, progress),
        Goal::Polygon(pattern) => settle(pattern, progress),
        Goal::Hover(hover) => _ = hover.center.get_or_insert(progress.origin),
        Goal::Drift(drift) => _ = drift.center.get_or_insert(progress.origin),
        _ => {}
    }
    Cow::Owned(goal)
}

pub(crate) fn steps(steps: &[Step], planner: &dyn Planner) -> Vec<Outline> {
    let mut points = 0;
    let outline = |step: &Step| {
        let line =
            if points < MOST_POINTS { line(&planner.outline(&step.maneuver.goal)) } else { Vec::new() };
        points += line.len();
        Outline { kind: step.kind.into(), line }
    };
    steps.iter().map(outline).collect()
}

fn progress_in_hand(vessel: &Vessel) -> Option<Progress> {
    let order = vessel.in_hand.read(|order| order.id)?;
    vessel.progress.get().filter(|progress| progress.order == order)
}

fn running_mission(console: &Console) -> Option<Underway> {
    console.desk.underway.get().filter(|underway| underway.status.outcome.is_none())
}

/// Changes whenever [`drawing`] does.
pub(crate) fn revision(console: &Console) -> String {
    let (vessel, mut hasher) = (&*console.fittings.vessel, DefaultHasher::new());
    progress_in_hand(vessel).map(|progress| (progress.order, progress.layout.is_some())).hash(&mut hasher);
    running_mission(console).map(|it| (it.mission.id, it.status.step)).hash(&mut hasher);
    let restrictions = vessel.restrictions.in_force.get().unwrap_or_default();
    let corners = restrictions.values().flat_map(|restriction| &restriction.keep_out).flatten();
    corners.for_each(|corner| corner.degrees().map(f64::to_bits).hash(&mut hasher));
    format!("{:x}", hasher.finish())
}

pub(crate) fn drawing(console: &Console) -> Drawing {
    let (fittings, vessel) = (&console.fittings, &*console.fittings.vessel);
    let restrictions = vessel.restrictions.in_force.get().unwrap_or_default();
    let restricted = restrictions.values().flat_map(|restriction| &restriction.keep_out);
    let (maneuver, progress) =
        (vessel.in_hand.read(|order| order.maneuver.clone()), progress_in_hand(vessel));
    Drawing {
        keep_in: fittings.keep_in.as_deref().map(line),
        keep_out: fittings.keep_out.iter().chain(restricted).map(|fence| line(fence)).collect(),
        order: maneuver.zip(progress).map(|(maneuver, progress)| Outline {
            kind: maneuver.goal.name().into(),
            line: line(&fittings.planner.outline(&settled(&maneuver.goal, &progress))),
        }),
        origin: progress.map(|progress| place(progress.origin)),
        later: running_mission(console)
            .map_or_else(Vec::new, |it| steps(&it.mission.steps[it.status.step..], &*fittings.planner)),
    }
}
