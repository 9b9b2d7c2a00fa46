//! Takes a vehicle that is bound somewhere round the fences, and hands it back to its behavior.

use std::f64::consts::TAU;

use tideward_core::maneuver::Goal;
use tideward_core::setpoint::Motion;
use tideward_core::{Angle, Moment, Vec2};

use super::edges::unit;
use super::lookout::Lookout;
use super::planner::plan;
use super::waters::{Waters, least_berth};

/// Seconds between looks at whether a detour is needed, or still good.
const REVIEW_PERIOD: f64 = 1.0;
/// A detour begins when the straight way keeps less than this share of the margin.
const TOO_CLOSE: f64 = 0.5;
/// It ends when the behavior's own course keeps this share, so that it does not begin again at once.
const CLEAR_AGAIN: f64 = 0.7;
/// In turning radii: the straight run to a waypoint beside a fence, and how far off it is planned.
const RUN_IN: f64 = 3.0;
const RUN_IN_NOTICE: f64 = 7.0;
const RUN_IN_DIRECTIONS: u32 = 36;
/// A waypoint with no room to turn at is given up after the time of this many full turns.
const CIRCLES_TRIED: f64 = 5.0;
/// After this many seconds with nothing to steer, what was planned is of no use.
const PLAN_LIFE: f64 = 5.0;

#[derive(Default)]
pub(super) struct Pilot {
    /// Where the behavior was bound at the last review, and when that was.
    reviewed: Option<(Vec2, Moment)>,
    /// Where the vehicle was when it was first bound there.
    set_out: Vec2,
    /// Free water to make for instead, when that place is forbidden.
    substitute: Option<Vec2>,
    detour: Option<Detour>,
    /// Since when the lookout has been turning the vehicle away from a waypoint that is close by.
    cramped_since: Option<Moment>,
    /// Why it cannot get there, if it cannot.
    pub(super) impasse: Option<&'static str>,
}

struct Detour {
    /// At least two points, of which the last is the destination.
    way: Vec<Vec2>,
    leg: usize,
    /// The last leg is laid to leave room to turn away, so it is held to its end.
    runs_in: bool,
}

impl Detour {
    fn new(way: Vec<Vec2>) -> Self {
        Self { way, leg: 0, runs_in: false }
    }

    fn end(&self) -> Vec2 {
        self.way[self.way.len() - 1]
    }

    fn is_on_last_leg(&self) -> bool {
        self.leg + 2 == self.way.len()
    }

    /// How much of the present leg lies ahead of `point`, and how far off it that is.
    fn locate(&self, point: Vec2) -> (f64, f64) {
        let (from, to) = (self.way[self.leg], self.way[self.leg + 1]);
        ((to - point).dot(unit(to - from)), point.distance_to_segment(from, to))
    }

    /// The point to steer for: `lookahead` further along the way.
    fn aim(&mut self, here: Vec2, lookahead: f64) -> Vec2 {
        while !self.is_on_last_leg() {
            let (left, off) = self.locate(here);
            let off_next = here.distance_to_segment(self.way[self.leg + 1], self.way[self.leg + 2]);
            if left > lookahead || left > 0.0 && off_next > off {
                break;
            }
            self.leg += 1;
        }
        let (mut leg, mut beyond) = (self.leg, lookahead - self.locate(here).0);
        while beyond > 0.0 && leg + 2 < self.way.len() {
            leg += 1;
            beyond -= (self.way[leg + 1] - self.way[leg]).length();
        }
        let beyond = if self.runs_in { beyond } else { beyond.min(0.0) };
        self.way[leg + 1] + unit(self.way[leg + 1] - self.way[leg]) * beyond
    }

    /// Traffic or the current has put the vehicle where the way is no longer of use.
    fn is_lost(&self, waters: &Waters) -> bool {
        let (left, off) = self.locate(waters.here);
        let allowed = if self.runs_in { 3.0 } else { 1.5 } * waters.radius.max(waters.margin);
        off > allowed
            || self.is_on_last_leg() && left < 0.0
            || !waters.chart.is_clear(waters.here, self.way[self.leg + 1], 0.0)
    }
}

fn is_in_sight(waters: &Waters, from: Vec2, goal: Vec2, share: f64) -> bool {
    waters.chart.is_passable(from, goal, waters.margin, share, &[waters.here, goal])
}

/// Whether the rest of the behavior's line is open, and so is its course back to that line.
fn can_hand_back(wanted: &Motion, set_out: Vec2, goal: Vec2, waters: &Waters) -> bool {
    let (here, reach) = (waters.here, (3.0 * waters.margin).min((goal - waters.here).length()));
    let ahead = waters.course_of(wanted) * reach;
    is_in_sight(waters, here.nearest_on(set_out, goal), goal, CLEAR_AGAIN)
        && waters.chart.is_passable(here, here + ahead, waters.margin, CLEAR_AGAIN, &[here, goal])
        && [0.0, 0.3, 1.0].iter().all(|share| is_in_sight(waters, here + ahead * *share, goal, CLEAR_AGAIN))
        && Lookout::new(waters, Some(goal)).slowed(wanted).is_some()
}

/// A hull that pivots can stop anywhere, so it needs no room there.
fn is_nearing_a_waypoint(goal: Vec2, waters: &Waters) -> bool {
    !waters.scene.hull.can_pivot()
        && matches!(waters.scene.goal, Goal::Waypoints(_))
        && (goal - waters.here).length() <= RUN_IN_NOTICE * waters.radius
}

/// A way to a waypoint beside a fence that arrives along the fence, if going straight would leave no room to turn.
fn run_in(wanted: &Motion, goal: Vec2, waters: &Waters) -> Option<Detour> {
    let (here, radius, hull) = (waters.here, waters.radius, waters.scene.hull);
    let lookout = Lookout::new(waters, Some(goal));
    if !is_nearing_a_waypoint(goal, waters) || lookout.allows_arrival(goal, unit(goal - here)) {
        return None;
    }
    let Goal::Waypoints(route) = waters.scene.goal else { return None };
    let waypoint = route.iter().find(|waypoint| Some(waypoint.position) == wanted.bound_for)?;
    let short_by = 0.7 * waypoint.radius.unwrap_or_else(|| hull.capture_radius()).min(radius);
    let allows = |course: Vec2| lookout.allows_arrival(goal - course * short_by, course);
    if allows(unit(goal - here)) {
        return None;
    }
    let step = Angle::from_degrees(360.0 / f64::from(RUN_IN_DIRECTIONS));
    let gates =
        (0..RUN_IN_DIRECTIONS).map(|steps| Vec2::unit(step * f64::from(steps))).filter_map(|course| {
            // Some error in the course must do no harm.
            let forgiving = [-0.5, 0.5].iter().all(|off| allows(course.turned(step * *off)));
            let gate = goal - course * (RUN_IN * radius);
            let turn = (gate - here).direction().turn_to(course.direction()).abs().radians();
            let cramped = (waters.margin - waters.chart.clearance(gate)).max(0.0);
            (forgiving && waters.chart.is_passable(gate, goal, waters.margin, TOO_CLOSE, &[goal]))
                .then(|| ((gate - here).length() + 2.0 * radius * turn + 3.0 * cramped, gate))
        });
    let (_, gate) = gates.min_by(|a, b| a.0.total_cmp(&b.0))?;
    let mut way = plan(waters.chart, here, gate, waters.margin, least_berth(hull))?;
    way.push(goal);
    Some(Detour { runs_in: true, ..Detour::new(way) })
}

impl Pilot {
    /// Whether to try for the waypoint slowly, in tighter turns.
    pub(super) fn is_cramped(&self) -> bool {
        self.cramped_since.is_some()
    }

    fn review(&mut self, wanted: &Motion, bound_for: Vec2, waters: &Waters) {
        let (chart, here) = (waters.chart, waters.here);
        self.substitute =
            if chart.is_free(bound_for) { None } else { chart.open_water(bound_for, waters.margin) };
        let goal = self.substitute.unwrap_or(bound_for);
        let was_diverted = self.detour.is_some();
        self.detour.take_if(|detour| {
            let moved = (detour.end() - goal).length();
            moved > if detour.runs_in { 0.0 } else { waters.margin / 2.0 } || detour.is_lost(waters)
        });
        match &self.detour {
            Some(detour) if detour.runs_in || !detour.is_on_last_leg() => return,
            None if !is_in_sight(waters, here, goal, TOO_CLOSE) => {
                let least = least_berth(waters.scene.hull).min(waters.margin);
                self.detour = plan(chart, here, goal, waters.margin, least).map(Detour::new);
                let cut_off = self.detour.is_none() && !chart.is_clear(here, goal, 0.0);
                self.impasse = cut_off.then_some("the fences leave no way to");
                return;
            }
            _ => {}
        }
        if let Some(run_in) = run_in(wanted, goal, waters) {
            self.detour = Some(run_in);
        } else if self.substitute.is_none()
            && (!was_diverted || can_hand_back(wanted, self.set_out, goal, waters))
        {
            self.detour = None;
        } else {
            self.detour.get_or_insert_with(|| Detour::new(vec![here, goal]));
        }
    }

    pub(super) fn steer(&mut self, wanted: &Motion, bound_for: Vec2, waters: &Waters) -> Motion {
        let (now, here) = (waters.scene.nav.at, waters.here);
        if self.reviewed.is_some_and(|(_, at)| now - at > PLAN_LIFE) {
            *self = Self::default();
        }
        let due = |(last, at): (Vec2, Moment)| {
            now - at >= REVIEW_PERIOD || (last - bound_for).length() > waters.margin / 2.0
        };
        if self.reviewed.is_none_or(due) {
            if self.reviewed.is_none_or(|(last, _)| last != bound_for) {
                (self.set_out, self.cramped_since) = (here, None);
            }
            self.reviewed = Some((bound_for, now));
            self.review(wanted, bound_for, waters);
        }
        let goal = self.substitute.unwrap_or(bound_for);
        let mut motion = *wanted;
        if let Some(detour) = &mut self.detour {
            let lookahead = (waters.scene.gains.lookahead * waters.speed).max(0.6 * waters.radius).max(3.0);
            let mut aim = detour.aim(here, lookahead);
            // In a passage narrower than the margin, a corner may not be cut.
            if !waters.chart.is_clear(here, aim, 0.0) {
                aim = detour.aim(here, lookahead / 3.0);
            }
            motion = waters.diverted(wanted, aim - here);
        }
        let circle = TAU * waters.radius / waters.speed.max(0.1);
        if self.cramped_since.is_some_and(|since| now - since > CIRCLES_TRIED * circle) {
            self.impasse = Some("the fences leave the hull no room to turn at");
        }
        let lookout = Lookout::new(waters, Some(goal));
        lookout.slowed(&motion).unwrap_or_else(|| {
            if is_nearing_a_waypoint(goal, waters) {
                self.cramped_since.get_or_insert(now);
            }
            self.detour.get_or_insert_with(|| Detour::new(vec![here, goal]));
            lookout.turned_away(&motion)
        })
    }
}
