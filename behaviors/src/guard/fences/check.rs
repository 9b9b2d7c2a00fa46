//! Refuses fences that make no sense, and goals that they forbid.

use tideward_core::document::{BadValue, within};
use tideward_core::hull::Hull;
use tideward_core::maneuver::{Direction, Goal, Pattern, Turn};
use tideward_core::order::{Cause, Failure};
use tideward_core::{Position, Vec2};

use super::chart::{Chart, Plane, SAME_POINT, area, listed, sides};
use super::edges::Edges;
use crate::guard::Settings;
use crate::guidance::pattern::Figure;
use crate::maneuvers::{figure8::Figure8, polygon::RegularPolygon, racetrack::Racetrack};

/// In all fences together. The time to plan grows with the square of it.
pub(super) const MOST_POINTS: usize = 5000;
/// Metres from the first point of the first fence. At this, lengths on the plane are 2.5% too long.
const WIDEST: f64 = 1e6;
/// Square metres.
const LEAST_AREA: f64 = 1.0;
/// Chords that stand for each turn of a pattern.
const CHORDS: u32 = 24;

pub(in crate::guard) fn check_settings(settings: &Settings) -> Result<(), BadValue> {
    within("guard.fence_margin", settings.fence_margin, 1.0..=10_000.0)?;
    let (mut points, mut anchor) = (0, None);
    for (key, positions) in listed(settings) {
        points += positions.len();
        if points > MOST_POINTS {
            return Err(BadValue::new(key, format!("the limit is {MOST_POINTS} points in all fences")));
        }
        anchor = anchor.or(positions.first().copied());
        check_fence(positions, anchor.unwrap_or_default()).map_err(|cause| BadValue::new(key, cause))?;
    }
    Ok(())
}

fn check_fence(positions: &[Position], anchor: Position) -> Result<(), String> {
    if let Some(far) = positions.iter().find(|position| anchor.distance_to(**position) > WIDEST) {
        let (distance, limit) = (anchor.distance_to(*far) / 1e3, WIDEST / 1e3);
        return Err(format!(
            "{far} is {distance:.0} km from the first point of the fences, and the limit is {limit} km"
        ));
    }
    let plane = Plane::about(anchor);
    let ring = plane.ring(positions);
    if ring.len() < 3 {
        return Err(format!("a fence needs at least 3 different points, not {}", ring.len()));
    }
    let edges = Edges::new(&mut sides(&ring, 0).collect::<Vec<_>>());
    let touching = SAME_POINT / 2.0;
    for side in sides(&ring, 0) {
        let met = edges.find(side.start, side.end, touching, &mut |other| {
            let neighbour = *other == side || other.start == side.end || other.end == side.start;
            let pinched = other.start == side.start && other.end != side.end;
            pinched || !neighbour && other.distance_to_leg(side.start, side.end) < touching
        });
        if let Some(other) = met {
            let number = |corner: Vec2| {
                positions.iter().position(|position| plane.point(*position) == corner).unwrap_or(0) + 1
            };
            let (one, other) = (number(side.start), number(other.start));
            return Err(format!("it crosses itself: the sides from its points {one} and {other} meet"));
        }
    }
    if area(&ring).abs() < LEAST_AREA {
        return Err(format!("it encloses less than {LEAST_AREA} m²"));
    }
    Ok(())
}

fn refused(reason: String) -> Failure {
    Failure::of("position", Cause::Refused, reason)
}

fn check_place(chart: &Chart, place: Option<Position>, what: impl Fn() -> String) -> Result<(), Failure> {
    match place.and_then(|place| Some((place, chart.trespass(place)?))) {
        Some((place, trespass)) => Err(refused(format!("{} at {place} is {trespass}", what()))),
        None => Ok(()),
    }
}

/// It is the path that must be free, so a pattern may go round a keep-out.
fn check_pattern<F: Figure>(chart: &Chart, pattern: &Pattern<F::Shape>, hull: &Hull) -> Result<(), Failure> {
    let (Some(center), Direction::True(orientation)) = (pattern.center, pattern.orientation) else {
        return check_place(chart, pattern.center, || format!("the centre of the {}", F::NAME));
    };
    let side = if pattern.turn == Turn::Left { -1.0 } else { 1.0 };
    let radius = hull.turning_radius(hull.speed.cruise, 0.0).min(F::widest_turn(&pattern.shape).0);
    let path = F::path(&pattern.shape, orientation, side, radius);
    let offsets = path.iter().flat_map(|segment| {
        let chords = if segment.curvature == 0.0 { 1 } else { CHORDS };
        (0..chords).map(move |at| segment.pose_at(segment.length * f64::from(at) / f64::from(chords)).point)
    });
    let outline: Vec<_> = offsets.map(|offset| center.moved(offset)).collect();
    let crossed = sides(&chart.plane.ring(&outline), 0).find_map(|chord| {
        let (from, to) = (chord.start, chord.end);
        chart.edges.find(from, to, 0.0, &mut |edge| edge.crossing(from, to).is_some())
    });
    let trespass = crossed.map(|edge| chart.wrong_side_of(edge.fence));
    match trespass.or_else(|| chart.trespass(*outline.first()?)) {
        Some(trespass) => Err(refused(format!("the {} about {center} runs {trespass}", F::NAME))),
        None => Ok(()),
    }
}

pub(in crate::guard) fn check_goal(goal: &Goal, hull: &Hull, settings: &Settings) -> Result<(), Failure> {
    let Some(chart) = &Chart::of(settings) else { return Ok(()) };
    match goal {
        Goal::Waypoints(route) => route.iter().zip(1..).try_for_each(|(waypoint, number)| {
            check_place(chart, Some(waypoint.position), || format!("waypoint {number}"))
        }),
        Goal::Racetrack(pattern) => check_pattern::<Racetrack>(chart, pattern, hull),
        Goal::Figure8(pattern) => check_pattern::<Figure8>(chart, pattern, hull),
        Goal::Polygon(pattern) => check_pattern::<RegularPolygon>(chart, pattern, hull),
        Goal::Hover(hover) => check_place(chart, hover.center, || "the hover".into()),
        Goal::Drift(drift) => check_place(chart, drift.center, || "the drift".into()),
        Goal::Vector(_)
        | Goal::Stationkeep(_)
        | Goal::Velocity(_)
        | Goal::Effort(_)
        | Goal::FreeFloat
        | Goal::Custom(_) => Ok(()),
    }
}
