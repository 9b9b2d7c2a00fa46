//! Where the vehicle will be if it is steered in a given way, as straight legs in the plane about it.

use tideward_core::hull::Hull;
use tideward_core::{Angle, Vec2};

use super::Scene;

/// Seconds that stand for no end.
pub(super) const FOR_EVER: f64 = 1e5;
/// The straight legs that stand for one change of course and speed.
const CHORDS: u32 = 3;
/// A turn is reckoned at this share of the hull's best rate, which takes time to reach and to check.
const RATE_SHARE: f64 = 0.85;

#[derive(Clone, Copy, Debug)]
pub(super) struct Leg {
    pub(super) start: Vec2,
    pub(super) velocity: Vec2,
    /// Seconds from now.
    pub(super) begins: f64,
    pub(super) lasts: f64,
}

/// A heading, and a speed through the water that is negative astern.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Way {
    pub(super) heading: Angle,
    pub(super) speed: f64,
}

impl Way {
    /// What makes `velocity` good over the ground, or comes nearest within the speed limit.
    pub(super) fn making_good(velocity: Vec2, scene: &Scene) -> Self {
        let needed = velocity - scene.nav.drift;
        let heading = if needed.length() < 0.05 { scene.nav.heading } else { needed.direction() };
        Self { heading, speed: needed.length().min(scene.limits.speed) }
    }

    pub(super) fn velocity(self, scene: &Scene) -> Vec2 {
        Vec2::toward(self.heading, self.speed) + scene.nav.drift
    }
}

/// Radians a second, at `way` through the water.
pub(super) fn turn_rate(way: f64, hull: &Hull) -> f64 {
    let by_circle = way.abs().max(hull.speed.steerage).max(0.1) / hull.hardest_radius().max(1e-3);
    RATE_SHARE * hull.steering.rate_limit.radians().min(by_circle)
}

/// Seconds to go from one speed through the water to another.
fn time_to_change(from: f64, to: f64, scene: &Scene) -> f64 {
    let (hull, mean) = (scene.hull, (from + to) / 2.0);
    let force = if to > from {
        hull.thrust(1.0, mean) - hull.drag(mean)
    } else if to <= 0.0 || hull.can_pivot() {
        hull.surge.thrust_astern + hull.drag(mean)
    } else {
        // The autopilot keeps some thrust on, to steer with.
        hull.drag(mean) - 0.3 * hull.drag(to)
    };
    let at_full_force = hull.surge.mass * (to - from).abs() / force.max(0.02 * hull.surge.thrust_ahead);
    hull.surge.lag + if to < 0.0 { at_full_force } else { at_full_force.max(2.0 / scene.gains.speed) }
}

#[derive(Clone, Debug)]
pub(super) struct Track {
    pub(super) legs: Vec<Leg>,
    /// Where it ends, when, and how the vehicle is moving there.
    end: Vec2,
    time: f64,
    way: Way,
}

impl Track {
    pub(super) fn from_here(scene: &Scene) -> Self {
        let way = Way { heading: scene.nav.heading, speed: scene.nav.way() };
        Self { legs: Vec::with_capacity(16), end: Vec2::ZERO, time: 0.0, way }
    }

    pub(super) fn time(&self) -> f64 {
        self.time
    }

    pub(super) fn end(&self) -> Vec2 {
        self.end
    }

    fn run(&mut self, velocity: Vec2, lasts: f64) {
        if lasts > 0.0 {
            self.legs.push(Leg { start: self.end, velocity, begins: self.time, lasts });
            self.end += velocity * lasts;
            self.time += lasts;
        }
    }

    /// Turns the short way and changes speed, as the autopilot would.
    pub(super) fn come_to(mut self, way: Way, scene: &Scene) -> Self {
        let (from, turn) = (self.way, self.way.heading.turn_to(way.heading));
        let lag = scene.gains.turn_lag + scene.hull.slip_time();
        let turning = turn.abs().radians() / turn_rate((from.speed + way.speed) / 2.0, scene.hull);
        let changing = time_to_change(from.speed, way.speed, scene);
        let whole = changing.max(if turning > 0.1 { lag + turning } else { 0.0 });
        let chord = whole / f64::from(CHORDS);
        for midway in (0..CHORDS).map(|index| (f64::from(index) + 0.5) * chord) {
            let heading = from.heading + turn * ((midway - lag) / turning.max(1e-3)).clamp(0.0, 1.0);
            let speed = from.speed + (way.speed - from.speed) * (midway / changing).min(1.0);
            self.run(Way { heading, speed }.velocity(scene), chord);
        }
        Self { way, ..self }
    }

    /// Goes on as it is until `time` seconds from now.
    pub(super) fn hold_until(mut self, time: f64, scene: &Scene) -> Self {
        self.run(self.way.velocity(scene), time - self.time);
        self
    }

    /// Sails through `points` at `speed` over the ground. Only the first turn is allowed for.
    pub(super) fn through(mut self, points: &[Vec2], speed: f64, scene: &Scene) -> Self {
        let toward = |offset: Vec2| Way::making_good(offset * (speed / offset.length().max(1e-6)), scene);
        for (index, point) in points.iter().enumerate() {
            let offset = *point - self.end;
            if index == 0 && offset.length() > scene.hull.capture_radius() {
                let (before, turned) = (self.legs.len(), self.come_to(toward(offset), scene));
                self = turned;
                // A point that is reached before the turn is over ends the turn.
                let beyond = |leg: &Leg| (leg.start + leg.velocity * leg.lasts - *point).dot(offset) > 0.0;
                if let Some(cut) = self.legs[before..].iter().position(beyond) {
                    let Leg { start, begins, .. } = self.legs[before + cut];
                    self.legs.truncate(before + cut);
                    (self.end, self.time) = (start, begins);
                }
            }
            let offset = *point - self.end;
            self.way = toward(offset);
            let lasts = offset.length() / self.way.velocity(scene).length().max(0.05);
            self.run(offset / lasts.max(1e-9), lasts);
        }
        self
    }
}
