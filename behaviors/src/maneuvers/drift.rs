//! Staying within a circle on as little thrust as will do: none until the edge nears.

use tideward_core::hull::Hull;
use tideward_core::maneuver::{Drift, Goal, Pace};
use tideward_core::order::Failure;
use tideward_core::progress::{Progress, Remaining};
use tideward_core::setpoint::Setpoint;
use tideward_core::{Position, Vec2};

use super::hover::judge_circle;
use crate::behavior::{Behavior, Steered};
use crate::guidance::approach::{self, Approach};
use crate::guidance::elevation::{self, IN_TRANSIT, ON_STATION};
use crate::guidance::pattern::check_size;
use crate::guidance::speed::{self, Going};
use crate::guidance::{Situation, Watch, path, refuse};

/// Thrust is cut this share of the free water upstream of the centre, so that the drift lasts longer.
const UPSTREAM_SHARE: f64 = 0.6;
/// A drift slower than this has no direction worth going upstream of.
const LEAST_DRIFT: f64 = 0.05;

pub(crate) struct Drifting {
    /// The point at which thrust will be cut, and the way there. `None` while drifting.
    powered: Option<(Position, Approach)>,
    watch: Watch,
}

/// How much further out the hull may get between starting its propeller and heading back.
fn room_to_turn(hull: &Hull, speed: f64, drift: f64) -> f64 {
    if hull.can_pivot() {
        return 0.5
            + drift * (std::f64::consts::PI / hull.steering.rate_limit.radians() + hull.speed_lag())
            + hull.length;
    }
    2.0 * hull.turning_radius(speed, drift) + drift * 2.0 * hull.speed_lag()
}

impl Drifting {
    /// The radius within which it may drift.
    fn free_water(drift: &Drift, situation: &Situation) -> f64 {
        let speed = speed::planned(&drift.recovery.pace, situation.hull);
        (drift.radius.value - room_to_turn(situation.hull, speed, situation.nav.drift.length()))
            .max(0.3 * drift.radius.value)
    }

    fn make_for(drift: &Drift, center: Position, speed: f64, situation: &Situation) -> (Position, Approach) {
        let set = situation.nav.drift;
        let reach = drift.capture.map_or(f64::INFINITY, |capture| 0.7 * capture);
        let upstream = match set.length() {
            ..LEAST_DRIFT => Vec2::ZERO,
            rate => -set * ((UPSTREAM_SHARE * Self::free_water(drift, situation)).min(reach) / rate),
        };
        let target = center.moved(upstream);
        (target, Approach::direct(target, speed, situation))
    }
}

impl Behavior for Drifting {
    const NAME: &str = "drift";
    type Goal = Drift;

    fn goal(goal: &Goal) -> Option<&Drift> {
        if let Goal::Drift(drift) = goal { Some(drift) } else { None }
    }

    fn check(drift: &Drift, hull: &Hull) -> Result<(), Failure> {
        elevation::check_passage(&drift.recovery, hull, ON_STATION)?;
        elevation::check_passage(&drift.transit, hull, IN_TRANSIT)?;
        if let Pace::Timed { .. } = drift.recovery.pace {
            return refuse("speed", "a time of arrival has no meaning for a return from the edge");
        }
        let least = 1.5 * room_to_turn(hull, speed::planned(&drift.recovery.pace, hull), 0.0);
        if drift.radius.value < least {
            return refuse(
                "drift radius",
                format!("the hull needs {least:.1} m to turn back in, not {} m", drift.radius.value),
            );
        }
        check_size("drift radius", drift.radius.value, 0.0)?;
        drift.capture.map_or(Ok(()), |capture| check_size("position tolerance", capture, 0.5))
    }

    fn outline(drift: &Drift) -> Option<Vec<Position>> {
        Some(path::circle(drift.center?, drift.radius.value))
    }

    fn start(drift: &Drift, situation: &Situation, progress: &mut Progress) -> Result<Self, Failure> {
        let center = drift.center.unwrap_or(progress.origin);
        let free_water = Self::free_water(drift, situation);
        let near_enough = drift
            .capture
            .filter(|_| progress.on_station_since.is_none())
            .unwrap_or(free_water)
            .min(free_water);
        let far = situation.nav.position.distance_to(center) > near_enough;
        let speed = speed::planned(&drift.transit.pace, situation.hull);
        Ok(Self {
            powered: far.then(|| Self::make_for(drift, center, speed, situation)),
            watch: Watch::default(),
        })
    }

    fn step(&mut self, drift: &Drift, situation: &Situation, progress: &mut Progress) -> Steered {
        let (nav, hull, center) = (situation.nav, situation.hull, drift.center.unwrap_or(progress.origin));
        let distance = nav.position.distance_to(center);
        judge_circle("drift radius", distance, drift.radius, situation, progress)?;
        let (passage, [speed_part, elevation_part]) = if progress.on_station_since.is_some() {
            (&drift.recovery, ON_STATION)
        } else {
            (&drift.transit, IN_TRANSIT)
        };
        let outside = (distance - drift.radius.value).max(0.0);
        let going = Going::of(&passage.pace, outside, situation, speed_part)?;
        progress.to_next = Remaining { metres: outside, seconds: outside / going.speed.max(0.05) };
        let vertical = elevation::hold(&passage.elevation, elevation_part, situation, progress)?;

        // Planes work only under way, so a lost depth needs thrust as much as a near edge does.
        let must_move =
            distance > Self::free_water(drift, situation) || !progress.achieved.elevation.is_met();
        if self.powered.is_none() && must_move {
            (self.powered, self.watch) =
                (Some(Self::make_for(drift, center, going.speed, situation)), Watch::default());
        }
        let Some((target, way_there)) = &mut self.powered else { return Ok(Some(Setpoint::Neutral)) };
        let (following, left) = way_there.follow(going.speed, situation);
        let (target, coasting) = (*target, 0.5 * nav.way() * hull.speed_lag());
        if left <= coasting && drift.capture.is_none_or(|capture| distance <= capture) || left <= 0.0 {
            self.powered = None;
            return Ok(Some(Setpoint::Neutral));
        }
        self.watch.observe(nav.position.distance_to(target), going.speed, situation, || {
            format!("toward the drift about {center}")
        })?;
        going.judge(speed_part, &mut progress.achieved.speed, situation)?;
        let thrust =
            going.thrust_up_to(approach::speed_while_turning(following.course, going.speed, situation), hull);
        Ok(Some(Setpoint::Motion(following.motion(thrust, vertical, target))))
    }
}
