//! Getting to a point from wherever the vehicle is, by a path that the hull can steer.
//!
//! A point inside the turning circle is reached by opening out first, because the path is planned with
//! that circle. It is never chased.

use tideward_core::{Angle, Position, Vec2};

use super::follower::{self, Follower, Following};
use super::path::{Pose, Segment};
use super::{Situation, dubins};

/// Directions of arrival that are tried, when any will do.
const ARRIVALS: u32 = 24;

#[derive(Clone, Debug)]
pub(crate) struct Approach {
    target: Position,
    /// The course to arrive on, if one is asked for.
    arrival: Option<Angle>,
    follower: Follower,
}

impl Approach {
    /// The shortest that the hull can do: one that pivots just turns toward the point.
    pub(crate) fn direct(target: Position, speed: f64, situation: &Situation) -> Self {
        if !situation.hull.can_pivot() {
            return Self::lined_up(target, None, speed, situation);
        }
        let line = Segment::between(target.offset_to(situation.nav.position), Vec2::ZERO);
        Self { target, arrival: None, follower: Follower::open(target, vec![line]) }
    }

    /// With a straight run at the end, long enough to have settled on by the point.
    pub(crate) fn lined_up(
        target: Position,
        arrival: Option<Angle>,
        speed: f64,
        situation: &Situation,
    ) -> Self {
        let (from, radius) = (follower::pose(target, speed, situation), situation.turning_radius(speed));
        let settling = 1.5 * situation.gains.lookahead * speed;
        let path_for = |direction: Angle, run: f64| {
            let lined_up = Pose { point: Vec2::ZERO, direction }.ahead(-run);
            [&dubins::shortest(from, lined_up, radius)[..], &[Segment::line(lined_up, run)]].concat()
        };
        let toward = (-from.point).direction();
        let any = (0..ARRIVALS).map(|step| toward + Angle::from_degrees(f64::from(step * 360 / ARRIVALS)));
        let directions: Vec<_> = arrival.map_or_else(|| any.collect(), |arrival| vec![arrival]);
        // A point that is close ahead leaves no room for the whole run, and does not need it.
        let runs = [settling, settling.min(from.point.length() / 4.0)];
        let cost = |path: &Vec<Segment>| dubins::length(path) + 2.0 * (settling - path[3].length);
        let paths = directions.into_iter().flat_map(|direction| runs.map(|run| path_for(direction, run)));
        let path = paths.min_by(|a, b| cost(a).total_cmp(&cost(b))).expect("there is a direction to try");
        Self { target, arrival, follower: Follower::open(target, path) }
    }

    /// What to steer, and the distance left along the path, which is negative once the point is passed.
    pub(crate) fn follow(&mut self, speed: f64, situation: &Situation) -> (Following, f64) {
        let mut following = self.follower.follow(speed, situation);
        if following.cross_track.abs() > situation.turning_radius(speed).max(situation.tolerances.distance) {
            *self = match self.arrival {
                None => Self::direct(self.target, speed, situation),
                arrival => Self::lined_up(self.target, arrival, speed, situation),
            };
            following = self.follower.follow(speed, situation);
        }
        (following, self.follower.length() - following.made_good)
    }
}

/// The most that a hull that pivots should make while it is pointing away from `course`.
pub(crate) fn speed_while_turning(course: Angle, speed: f64, situation: &Situation) -> f64 {
    let nav = situation.nav;
    let needed = (Vec2::toward(course, speed) - nav.drift).direction();
    let off = nav.heading.turn_to(needed).abs().degrees();
    // On a detour it points away from `course` on purpose.
    if !situation.hull.can_pivot() || off < 30.0 || situation.diverted {
        return speed;
    }
    (speed * (90.0 - off) / 60.0).max(crawl(situation)).min(speed)
}

/// The least speed over the ground at which the hull still points the way that it is going.
pub(crate) fn crawl(situation: &Situation) -> f64 {
    situation.nav.drift.length() + situation.hull.speed.steerage.max(0.3)
}
