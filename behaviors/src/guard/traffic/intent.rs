//! What the behavior means to do, as far as its setpoint and its goal tell.

use tideward_core::maneuver::{Goal, Waypoint};
use tideward_core::setpoint::{Aim, Motion, Setpoint, Thrust};
use tideward_core::{Angle, Position, Vec2};

use super::Scene;
use super::ship::Ship;
use super::track::{FOR_EVER, Track, Way};

/// The waypoints that are looked ahead to, beyond the next.
const WAYPOINTS_AHEAD: usize = 3;
/// A pattern is taken to run straight on for this many clearances, and to stay thereabouts.
const PATTERN_RUN: f64 = 3.0;
/// A behavior eases its speed while the bow points more than this from its course.
const ALIGNED: Angle = Angle::from_degrees(25.0);

/// What has been seen of the behavior while it had the helm.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Recollection {
    speed: f64,
    /// Where the present leg began, where it ends, and which waypoint that is.
    leg: Option<(Position, Position, Option<usize>)>,
}

/// Points to sail through, and then a way to hold, unless the voyage ends there.
#[derive(Clone, Debug)]
struct Passage {
    points: Vec<Vec2>,
    then: Option<Way>,
}

#[derive(Clone, Debug)]
pub(super) struct Intent {
    /// Over the ground, as the behavior wants it now.
    pub(super) velocity: Vec2,
    /// The speed over the ground that it keeps once on its way.
    speed: f64,
    /// The speed at which to get out of a ship's way.
    pub(super) pace: f64,
    /// It is going somewhere, and not lying about.
    pub(super) on_passage: bool,
    /// What the behavior would do with the helm.
    resumed: Passage,
    /// What the guard does between an alteration and giving the helm back.
    interim: Passage,
}

fn wanted_velocity(wanted: &Setpoint, scene: &Scene) -> Vec2 {
    let (nav, hull) = (scene.nav, scene.hull);
    let (aim, thrust) = match *wanted {
        Setpoint::Neutral => return nav.drift,
        Setpoint::Effort(effort) => (Aim::Turning, Thrust::Throttle(effort.bounded().surge)),
        Setpoint::Motion(Motion { aim, thrust, .. }) => (aim, thrust),
    };
    let way = match thrust {
        Thrust::Ground(speed) | Thrust::Water(speed) => speed,
        Thrust::Throttle(throttle) => hull.way_at(throttle),
    };
    let over_ground = matches!(thrust, Thrust::Ground(_));
    let heading = match aim {
        Aim::Course(course) if over_ground => return Vec2::toward(course, way.abs()),
        Aim::Course(course) => {
            let along = Vec2::unit(course);
            let across = nav.drift.dot(along.starboard());
            return along * ((way * way - across * across).max(0.0).sqrt() + nav.drift.dot(along));
        }
        Aim::Heading(heading) => Vec2::unit(heading),
        Aim::Turning => Vec2::unit(nav.heading),
    };
    heading * (way - if over_ground { nav.drift.dot(heading) } else { 0.0 }) + nav.drift
}

impl Intent {
    /// Takes the behavior to hold its course and speed. [`Self::foresee`] improves on that.
    pub(super) fn new(wanted: &Setpoint, diverted: bool, seen: &mut Recollection, scene: &Scene) -> Self {
        let velocity = wanted_velocity(wanted, scene);
        let way = Way::making_good(velocity, scene);
        let aligned = !diverted && scene.nav.heading.turn_to(way.heading).abs() < ALIGNED;
        seen.speed = if aligned { velocity.length() } else { seen.speed.max(velocity.length()) };
        let lying_about = matches!(scene.goal, Goal::Hover(_) | Goal::Drift(_));
        let far =
            |bound: Position| Some(scene.nav.position.distance_to(bound) / 10.0) > scene.limits.clearance;
        let on_passage = match wanted {
            Setpoint::Motion(motion) if lying_about => motion.bound_for.is_some_and(far),
            Setpoint::Motion(_) => seen.speed > 0.1 * scene.hull.speed.cruise,
            _ => false,
        };
        let cruise = scene.hull.speed.cruise;
        let pace =
            if on_passage { seen.speed.max(cruise / 4.0).max(scene.hull.speed.steerage) } else { cruise };
        let onward = Passage { points: Vec::new(), then: Some(way) };
        let waiting = Passage { points: Vec::new(), then: Some(Self::waiting(wanted, scene)) };
        Self {
            velocity,
            speed: seen.speed.max(0.05),
            pace: pace.min(scene.limits.speed),
            on_passage,
            interim: if on_passage { onward.clone() } else { waiting },
            resumed: onward,
        }
    }

    /// A hull that can holds its place, unless it was drifting anyway.
    fn waiting(wanted: &Setpoint, scene: &Scene) -> Way {
        let holds = scene.hull.can_pivot() && matches!(wanted, Setpoint::Motion(_));
        Way::making_good(if holds { Vec2::ZERO } else { scene.nav.drift }, scene)
    }

    /// Adds what the goal says of the way ahead.
    pub(super) fn foresee(
        mut self,
        wanted: &Setpoint,
        ships: &[Ship],
        sea_room: &dyn Fn(Angle) -> f64,
        seen: &mut Recollection,
        scene: &Scene,
    ) -> Self {
        let Setpoint::Motion(Motion { bound_for: Some(bound_for), .. }) = *wanted else { return self };
        let next = scene.nav.position.offset_to(bound_for);
        if sea_room(next.direction()) < next.length() {
            // The course is one round a fence.
            return self;
        }
        match scene.goal {
            Goal::Waypoints(route) => self.follow(route, bound_for, seen, scene),
            Goal::Stationkeep(_) => {
                let Some(guide) = ships.iter().find(|ship| ship.guide) else { return self };
                let closing = (self.velocity - guide.velocity).length().max(0.1 * self.pace);
                let seconds = next.length() / closing;
                let station = next + guide.velocity * seconds;
                let then = Some(Way::making_good(guide.velocity, scene));
                self.speed = (station.length() / seconds.max(1e-3)).max(0.05);
                self.resumed = Passage { points: vec![station], then };
                self.interim = Passage { points: Vec::new(), then };
            }
            Goal::Hover(_) | Goal::Drift(_) => {
                self.speed = self.pace;
                self.resumed = Passage { points: vec![next], then: Some(Self::waiting(wanted, scene)) };
                if self.on_passage {
                    self.interim = self.resumed.clone();
                }
            }
            _ => {
                let run = next.length().max(PATTERN_RUN * scene.limits.clearance.unwrap_or(0.0));
                let then = Some(Way::making_good(Vec2::ZERO, scene));
                self.resumed = Passage { points: vec![Vec2::toward(self.velocity.direction(), run)], then };
                self.interim = Passage { points: vec![Vec2::toward(next.direction(), run)], then };
            }
        }
        self
    }

    fn follow(&mut self, route: &[Waypoint], bound_for: Position, seen: &mut Recollection, scene: &Scene) {
        let here = scene.nav.position;
        let (from, _, index) = seen.leg.filter(|(_, to, _)| *to == bound_for).unwrap_or_else(|| {
            // A route may visit a place twice, so the search starts from the last leg.
            let last = seen.leg.and_then(|(.., index)| index).unwrap_or(0).min(route.len());
            let index = (last..route.len()).chain(0..last).find(|index| route[*index].position == bound_for);
            let before = index.and_then(|index| index.checked_sub(1));
            (before.map_or(here, |before| route[before].position), bound_for, index)
        });
        seen.leg = Some((from, bound_for, index));
        let later = index.and_then(|index| route.get(index + 1..)).unwrap_or_default();
        let later = later.iter().take(WAYPOINTS_AHEAD).map(|waypoint| here.offset_to(waypoint.position));
        let next = here.offset_to(bound_for);
        // A waypoint on a buoy can be reached, if its radius is wider than the clearance.
        let radius = index.and_then(|index| route.get(index)?.radius).unwrap_or(0.0);
        let reached = next - next.capped(radius.min(0.99 * next.length()));
        let mut points: Vec<_> = std::iter::once(reached).chain(later).collect();
        let then = self.resumed.then.filter(|_| index.is_none());
        self.interim = Passage { points: points.clone(), then };

        // The behavior makes for the line of its leg, and not for the waypoint.
        let (across, course) =
            ((next - here.offset_to(from)).starboard(), Vec2::unit(self.velocity.direction()));
        let to_line = next.dot(across) / course.dot(across);
        if to_line > scene.hull.capture_radius() && to_line < reached.length() {
            points.insert(0, course * to_line);
        }
        self.resumed = Passage { points, then };
    }

    fn sail(&self, passage: &Passage, track: Track, scene: &Scene) -> Track {
        let track = track.through(&passage.points, self.speed, scene);
        match passage.then {
            Some(way) => track.come_to(way, scene).hold_until(FOR_EVER, scene),
            None => track,
        }
    }

    pub(super) fn resumed(&self, scene: &Scene) -> Track {
        self.sail(&self.resumed, Track::from_here(scene), scene)
    }

    pub(super) fn interim_after(&self, track: Track, scene: &Scene) -> Track {
        self.sail(&self.interim, track, scene)
    }

    /// The next waypoint, on a route.
    pub(super) fn destination(&self) -> Option<Vec2> {
        self.interim.points.first().copied().filter(|_| self.interim.then.is_none())
    }

    /// Over the ground.
    pub(super) fn interim_velocity(&self, scene: &Scene) -> Vec2 {
        match self.interim.points.first() {
            Some(next) => Vec2::toward(next.direction(), self.speed),
            None => self.interim.then.map_or(Vec2::ZERO, |way| way.velocity(scene)),
        }
    }
}
