//! The way to one waypoint.

use tideward_core::maneuver::{Track, Waypoint};
use tideward_core::progress::Progress;
use tideward_core::{Angle, Vec2};

use super::corner::Corner;
use crate::guidance::Situation;
use crate::guidance::approach::{self, Approach};
use crate::guidance::follower::{self, Follower, Following};
use crate::guidance::path::{Pen, Segment};
use crate::guidance::speed::{self, Going};

/// A turn of less than this, in radians, needs no anticipating.
const STRAIGHT_ON: f64 = 0.02;

pub(super) struct Leg {
    /// From the point before, in the plane about the waypoint.
    line: Segment,
    /// The turn at the waypoint before, until it is finished.
    leaving: Option<Turn>,
    way: Way,
}

enum Way {
    /// The line, and then the turn onto the next, if there is one.
    Line(Follower, Option<Corner>),
    Approach {
        approach: Approach,
        lining_up: bool,
    },
}

pub(super) struct Turn(Follower, Corner);

pub(super) struct Steering {
    pub(super) following: Following,
    /// The most that should be made just now.
    pub(super) speed: f64,
    pub(super) off_line: f64,
    /// The waypoint is astern, and has not been reached.
    pub(super) passed: bool,
}

/// The course over the ground that the waypoint's heading makes good.
fn arrival(waypoint: &Waypoint, speed: f64, situation: &Situation) -> Option<Angle> {
    let (bow, drift) = (Vec2::unit(waypoint.heading?.value), situation.nav.drift);
    let abeam = drift.dot(bow.starboard()).clamp(-0.9 * speed, 0.9 * speed);
    Some((bow * (speed * speed - abeam * abeam).sqrt() + bow.starboard() * abeam).direction())
}

impl Leg {
    pub(super) fn new(
        route: &[Waypoint],
        situation: &Situation,
        progress: &Progress,
        leaving: Option<Turn>,
    ) -> Self {
        let (index, hull) = (progress.waypoint, situation.hull);
        let waypoint = &route[index];
        let (target, capture) = (waypoint.position, super::radius(waypoint, hull));
        let pace = situation.pace.unwrap_or(waypoint.pace);
        let speed = speed::planned(&pace, hull);
        let here = follower::pose(target, speed, situation);
        let from = match (waypoint.track, index) {
            (Track::Free, _) => here.point,
            (Track::Line(_), 0) => target.offset_to(progress.origin),
            (Track::Line(_), _) => target.offset_to(route[index - 1].position),
        };
        // Two points in one place make no line, so the vehicle makes its own.
        let line =
            Segment::between(if from.length() < capture.min(1.0) { here.point } else { from }, Vec2::ZERO);

        let turn = here.direction.turn_to((-here.point).direction()).abs().radians();
        let too_close = here.point.length() < situation.turning_radius(speed) * 2.5 * turn - capture;
        if !hull.can_pivot() && (too_close || waypoint.track == Track::Free && turn > 0.5) {
            let way =
                Way::Approach { approach: Approach::direct(target, speed, situation), lining_up: false };
            return Self { line, leaving: None, way };
        }

        let onward = route
            .get(index + 1)
            .map(|next| target.offset_to(next.position))
            .filter(|onward| onward.length() > capture);
        let turn = onward.map(|onward| (line.start.direction.turn_to(onward.direction()), onward.length()));
        let corner = turn
            .filter(|(turn, _)| turn.abs().radians() > STRAIGHT_ON && waypoint.heading.is_none())
            .map(|(turn, next)| {
                let least =
                    Going::of(&pace, line.length, situation, "speed").map_or(0.0, |going| going.least());
                Corner::plan(
                    [line.start.direction, turn],
                    capture,
                    line.length.min(next) / 2.0,
                    [least, speed],
                    situation,
                )
            });
        let path = match corner {
            Some(corner) => {
                Pen::new(line.start)
                    .line(line.length - corner.lead)
                    .arc(corner.radius, corner.turn)
                    .line(0.0)
                    .segments
            }
            None => vec![line],
        };
        let leaving = leaving
            .filter(|Turn(_, corner)| corner.meets_the_next_line() && line.length > 2.0 * corner.radius);
        Self { line, leaving, way: Way::Line(Follower::open(target, path), corner) }
    }

    /// The turn at the waypoint, if the vehicle is in it.
    pub(super) fn unfinished_turn(&self) -> Option<Turn> {
        match &self.way {
            Way::Line(follower, Some(corner)) if follower.index() == 1 => {
                Some(Turn(follower.clone(), *corner))
            }
            _ => None,
        }
    }

    pub(super) fn is_lining_up(&self) -> bool {
        matches!(self.way, Way::Approach { lining_up: true, .. })
    }

    pub(super) fn go_around(&mut self, waypoint: &Waypoint, speed: f64, situation: &Situation) {
        let arrival = arrival(waypoint, speed, situation);
        let approach = Approach::lined_up(waypoint.position, arrival, speed, situation);
        (self.leaving, self.way) = (None, Way::Approach { approach, lining_up: arrival.is_some() });
    }

    pub(super) fn steer(&mut self, waypoint: &Waypoint, going: &Going, situation: &Situation) -> Steering {
        let (speed, target) = (going.speed, waypoint.position);
        let (along, off_line) = self.line.locate(target.offset_to(situation.nav.position), 0.0);
        if let Some(Turn(follower, corner)) = &mut self.leaving {
            let following = follower.follow(corner.speed, situation);
            if follower.index() == 1 && following.cross_track.abs() < corner.radius / 2.0 {
                return Steering { following, speed: corner.speed, off_line, passed: false };
            }
            self.leaving = None;
        }
        if let Some(course) = arrival(waypoint, speed, situation).filter(|_| !self.is_lining_up()) {
            let turn = self.line.start.direction.turn_to(course).abs();
            let room = 3.0 * situation.turning_radius(speed) + 2.0 * situation.gains.lookahead * speed;
            if turn > situation.tolerances.direction * 0.5 && self.line.length - along < room {
                self.go_around(waypoint, speed, situation);
            }
        }
        let beyond = super::radius(waypoint, situation.hull);
        let (following, limit, passed) = match &mut self.way {
            Way::Approach { approach, .. } => {
                let (following, left) = approach.follow(speed, situation);
                (following, speed, left < -beyond)
            }
            Way::Line(follower, None) => {
                (follower.follow(speed, situation), speed, along > self.line.length + beyond)
            }
            Way::Line(follower, Some(corner)) => {
                let to_turn = (self.line.length - corner.lead - along).max(0.0);
                if to_turn > corner.radius {
                    // A detour may lead into the turn and back out, and from behind an arc is never reached.
                    follower.rewind();
                }
                let slows = corner.speed < speed::planned(&waypoint.pace, situation.hull);
                let limit = if slows && !situation.diverted {
                    corner.speed + to_turn / (1.5 * situation.hull.speed_lag())
                } else {
                    speed
                };
                let following = follower.follow(limit.min(speed), situation);
                // The turn comes nearest to the waypoint where it is square to it.
                let nearest =
                    self.line.length - corner.lead + corner.radius * (corner.lead / corner.radius).atan();
                (following, limit, following.made_good > nearest + beyond)
            }
        };
        let turning = approach::speed_while_turning(following.course, speed, situation);
        Steering { following, speed: limit.min(turning).max(going.least()), off_line, passed }
    }
}
