//! A route: each waypoint in turn, along the line to it or by the shortest way.

mod corner;
mod leg;

use leg::Leg;
use tideward_core::hull::Hull;
use tideward_core::maneuver::{Goal, Held, Tolerance, Track, Waypoint};
use tideward_core::order::{Cause, Failure};
use tideward_core::progress::{Achieved, Attainment, Progress, Remaining};
use tideward_core::setpoint::Setpoint;
use tideward_core::{Position, Vec2};

use crate::behavior::{Behavior, Steered};
use crate::guidance::speed::{self, Going};
use crate::guidance::{Situation, Unit, Watch, elevation, refuse};

/// A waypoint that is missed this many times is given up.
const TRIES: u32 = 4;
/// Waypoints that may be found reached in one step, which bounds its cost when many lie together.
const REACHED_AT_ONCE: usize = 64;
/// The smallest radius that is accepted, in metres.
const LEAST_RADIUS: f64 = 0.01;

pub(crate) struct Route {
    /// For each waypoint, what is left of the route after it.
    beyond: Vec<Remaining>,
    leg: Leg,
    attempt: Attempt,
}

/// The efforts to reach one waypoint.
#[derive(Default)]
struct Attempt {
    misses: u32,
    nearest: Option<f64>,
    /// The depth at the last miss.
    depth: Option<f64>,
    watch: Watch,
}

fn radius(waypoint: &Waypoint, hull: &Hull) -> f64 {
    waypoint.radius.unwrap_or_else(|| hull.capture_radius())
}

fn at_waypoint(index: usize) -> impl Fn(Failure) -> Failure {
    move |failure| Failure { reason: format!("at waypoint {}, {}", index + 1, failure.reason), ..failure }
}

/// At a waypoint a tolerance says when it is reached, and breaking it on the way there is no failure.
fn for_arrival<T>(held: Option<Held<T>>) -> Option<Held<T>> {
    held.map(|held| Held { tolerance: held.tolerance.map(Tolerance::lenient), ..held })
}

impl Route {
    /// Notes what of the waypoint is achieved. True if it is reached.
    fn arrived(
        &mut self,
        waypoint: &Waypoint,
        situation: &Situation,
        progress: &mut Progress,
    ) -> Result<bool, Failure> {
        let nav = situation.nav;
        let (here, before) =
            (waypoint.position.offset_to(nav.position), waypoint.position.offset_to(progress.position));
        // A fast hull may step over a small circle. A jump of the fix sweeps nothing.
        let sailed = (here - before).length() <= 1.0 + 2.0 * nav.speed() * (nav.at - progress.at);
        let distance = Vec2::ZERO.distance_to_segment(if sailed { before } else { here }, here);
        self.attempt.nearest = Some(self.attempt.nearest.map_or(distance, |nearest| nearest.min(distance)));
        let achieved = &mut progress.achieved;
        achieved.position.observe(distance <= radius(waypoint, situation.hull), nav.at);
        situation.judge_attitude(
            "heading",
            &mut achieved.direction,
            for_arrival(waypoint.heading),
            Some(nav.heading),
        )?;
        situation.judge_attitude(
            "pitch",
            &mut achieved.pitch,
            for_arrival(waypoint.trim.pitch),
            nav.pitch,
        )?;
        situation.judge_attitude("roll", &mut achieved.roll, for_arrival(waypoint.trim.roll), nav.roll)?;
        Ok(Self::lacking(waypoint, achieved).is_none())
    }

    /// What keeps the waypoint from being reached. With no tolerance, a value is only done as well as may be.
    fn lacking(waypoint: &Waypoint, achieved: &Achieved) -> Option<&'static str> {
        fn binding<T>(held: &Option<Held<T>>) -> bool {
            held.as_ref().is_some_and(|held| held.tolerance.is_some())
        }
        let conditions = [
            ("position", true, achieved.position),
            ("elevation", binding(&waypoint.elevation), achieved.elevation),
            ("attitude", binding(&waypoint.heading), achieved.direction),
            ("attitude", binding(&waypoint.trim.pitch), achieved.pitch),
            ("attitude", binding(&waypoint.trim.roll), achieved.roll),
        ];
        conditions.into_iter().find(|(_, binding, state)| *binding && !state.is_met()).map(|(part, ..)| part)
    }

    fn missed(
        &mut self,
        waypoint: &Waypoint,
        speed: f64,
        situation: &Situation,
        progress: &Progress,
    ) -> Result<(), Failure> {
        let (attempt, depth) = (&mut self.attempt, situation.nav.depth.unwrap_or(0.0));
        let (nearest, radius) = (attempt.nearest.unwrap_or_default(), radius(waypoint, situation.hull));
        // Circling down to a depth is no miss for as long as the depth is changing.
        let spiralling = attempt.depth.replace(depth).is_some_and(|before| (depth - before).abs() > 1.0);
        attempt.misses += u32::from(!spiralling && !situation.diverted);
        if attempt.misses >= TRIES {
            let in_reach = Achieved { position: Attainment::Met, ..progress.achieved };
            return Err(match Self::lacking(waypoint, &in_reach).filter(|_| nearest <= radius) {
                Some(part) => Failure::of(
                    part,
                    Cause::Objective,
                    format!("it was out of tolerance on each of {TRIES} passes"),
                ),
                None => {
                    let reason = format!(
                        "it was missed {TRIES} times: the nearest pass was {nearest:.2} m, and its radius is {radius} m"
                    );
                    Failure::of("position", Cause::Objective, reason)
                }
            });
        }
        tracing::info!(
            waypoint = progress.waypoint + 1,
            "passed the waypoint without reaching it; going round again"
        );
        if !situation.diverted {
            attempt.watch = Watch::default();
        }
        self.leg.go_around(waypoint, speed, situation);
        Ok(())
    }

    fn sail(&mut self, route: &[Waypoint], situation: &Situation, progress: &mut Progress) -> Steered {
        let mut vertical;
        let mut reached = 0;
        loop {
            let waypoint = &route[progress.waypoint];
            if waypoint.elevation.is_none() && reached > 0 {
                // With no elevation of its own, a leg keeps the one that it began with.
                progress.origin_depth = situation.nav.depth.unwrap_or(0.0);
            }
            vertical = elevation::hold(&for_arrival(waypoint.elevation), "elevation", situation, progress)?;
            if reached == REACHED_AT_ONCE || !self.arrived(waypoint, situation, progress)? {
                break;
            }
            tracing::debug!(waypoint = progress.waypoint + 1, "reached");
            if progress.waypoint + 1 == route.len() {
                (progress.to_next, progress.to_end) = Default::default();
                return Ok(None);
            }
            (progress.waypoint, progress.achieved, reached) =
                (progress.waypoint + 1, Achieved::default(), reached + 1);
            self.leg = Leg::new(route, situation, progress, self.leg.unfinished_turn());
            self.attempt = Attempt::default();
        }

        let (index, nav) = (progress.waypoint, situation.nav);
        let (waypoint, beyond) = (&route[index], self.beyond[index]);
        let distance = nav.position.distance_to(waypoint.position);
        let to_circle = (distance - radius(waypoint, situation.hull)).max(0.0);
        let going = Going::of(&situation.pace.unwrap_or(waypoint.pace), to_circle, situation, "speed")?;
        let mut steering = self.leg.steer(waypoint, &going, situation);
        if steering.passed {
            self.missed(waypoint, going.speed, situation, progress)?;
            steering = self.leg.steer(waypoint, &going, situation);
        }
        self.attempt
            .watch
            .observe(distance, going.speed, situation, || format!("toward {}", waypoint.position))?;

        progress.to_next = Remaining { metres: distance, seconds: distance / going.speed.max(0.05) };
        let later = situation.pace.map_or(beyond.seconds, |_| beyond.metres / going.speed.max(0.05));
        progress.to_end =
            Remaining { metres: distance + beyond.metres, seconds: progress.to_next.seconds + later };
        going.judge("speed", &mut progress.achieved.speed, situation)?;
        progress.cross_track = None;
        if let Track::Line(tolerance) = waypoint.track {
            let off_line = steering.off_line;
            progress.cross_track = Some(off_line);
            // Lining up on an ordered heading leaves the line on purpose.
            let tolerance =
                if self.leg.is_lining_up() { tolerance.map(Tolerance::lenient) } else { tolerance };
            situation.judge("track", &mut progress.achieved.track, (off_line, Unit::Metres), tolerance)?;
        } else {
            progress.achieved.track = Attainment::Met;
        }
        let thrust = going.thrust_up_to(steering.speed, situation.hull);
        Ok(Some(Setpoint::Motion(steering.following.motion(thrust, vertical, waypoint.position))))
    }
}

impl Behavior for Route {
    const NAME: &str = "waypoints";
    type Goal = [Waypoint];

    fn goal(goal: &Goal) -> Option<&[Waypoint]> {
        if let Goal::Waypoints(route) = goal { Some(route) } else { None }
    }

    fn check(route: &[Waypoint], hull: &Hull) -> Result<(), Failure> {
        if route.is_empty() {
            return refuse("waypoints", "there are none");
        }
        let check = |waypoint: &Waypoint| {
            if let Some(radius) = waypoint.radius.filter(|radius| !(LEAST_RADIUS..).contains(radius)) {
                return refuse(
                    "waypoint tolerance",
                    format!("a radius of {radius} m is under the least of {LEAST_RADIUS} m"),
                );
            }
            speed::check_pace(&waypoint.pace, hull, "speed")?;
            elevation::check(&waypoint.elevation, hull, "elevation")?;
            elevation::check_trim(&waypoint.trim)
        };
        route.iter().enumerate().try_for_each(|(index, waypoint)| check(waypoint).map_err(at_waypoint(index)))
    }

    fn outline(route: &[Waypoint]) -> Option<Vec<Position>> {
        Some(route.iter().map(|waypoint| waypoint.position).collect())
    }

    fn start(route: &[Waypoint], situation: &Situation, progress: &mut Progress) -> Result<Self, Failure> {
        progress.on_station_since.get_or_insert(situation.nav.at);
        let mut beyond = vec![Remaining::default(); route.len()];
        for (index, pair) in route.windows(2).enumerate().rev() {
            let (metres, after) = (pair[0].position.distance_to(pair[1].position), beyond[index + 1]);
            let seconds = metres / speed::planned(&pair[1].pace, situation.hull);
            beyond[index] = Remaining { metres: after.metres + metres, seconds: after.seconds + seconds };
        }
        Ok(Self { beyond, leg: Leg::new(route, situation, progress, None), attempt: Attempt::default() })
    }

    fn step(&mut self, route: &[Waypoint], situation: &Situation, progress: &mut Progress) -> Steered {
        self.sail(route, situation, progress).map_err(at_waypoint(progress.waypoint))
    }
}
