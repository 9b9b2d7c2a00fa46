//! The last word on any setpoint, whoever chose it: it must leave the hull an escape from the fences.
//!
//! The pilot, the fender and the rules for traffic plan with circles and lines. This sails the hull's own
//! figures, so it also sees what they cannot: going astern, gathering way, and being set down while stopped.

use std::f64::consts::PI;

use tideward_core::hull::Hull;
use tideward_core::maneuver::SpeedMode;
use tideward_core::setpoint::{Aim, Effort, Motion, Setpoint, Thrust, Vertical};
use tideward_core::{Angle, Vec2};

use super::chart::Chart;
use super::waters::ALLOWANCE;
use crate::autopilot::triangle;
use crate::guard::Scene;

/// Seconds of one step on paper.
const STEP: f64 = 0.25;
/// Steps for which a setpoint may stand: the life of a demand, and the lag of the steering gear.
const HELD_STEPS: usize = 3;
/// The share of the hull's steering that is counted on.
const STEERING: f64 = 0.9;
/// Metres more that a setpoint must leave to have the vehicle back, so that noise hands nothing to and fro.
const RELEASE: f64 = 0.5;
const HEADINGS: u32 = 12;
/// Bounds the work for a hull that takes minutes to turn.
const MOST_STEPS: usize = 400;

/// What the hull is told on paper.
#[derive(Clone, Copy)]
enum Orders {
    Steered(triangle::Helming),
    Open(Effort),
}

/// The hull on paper. Its point is on the chart, and its heading is true.
#[derive(Clone, Copy)]
struct Paper {
    point: Vec2,
    heading: Angle,
    way: f64,
    sway: f64,
    turn_rate: f64,
}

struct Trial<'a> {
    chart: &'a Chart,
    scene: &'a Scene<'a>,
    convergence: Angle,
    /// Steps for which an escape is followed: more than a half turn.
    steps: usize,
}

impl Trial<'_> {
    fn orders(&self, setpoint: &Setpoint) -> Orders {
        match setpoint {
            Setpoint::Neutral => Orders::Open(Effort::NEUTRAL),
            Setpoint::Effort(effort) => Orders::Open(*effort),
            Setpoint::Motion(motion) => {
                Orders::Steered(triangle::solve(motion, self.scene.nav, self.scene.hull))
            }
        }
    }

    /// The thrust and the steering that come of `orders`.
    fn forces(&self, paper: &Paper, orders: Orders) -> (f64, f64) {
        let (Scene { hull, gains, .. }, way) = (self.scene, paper.way);
        match orders {
            Orders::Open(Effort { surge, yaw, .. }) if hull.can_pivot() => {
                let [port, starboard] =
                    [surge + yaw, surge - yaw].map(|it| hull.thrust(it.clamp(-1.0, 1.0), way));
                let helm = (port - starboard) / (hull.surge.thrust_ahead + hull.surge.thrust_astern);
                ((port + starboard) / 2.0, helm * hull.full_steering(way, surge))
            }
            Orders::Open(Effort { surge, yaw, .. }) => {
                (hull.thrust(surge, way), yaw * hull.full_steering(way, surge))
            }
            Orders::Steered(helming) => {
                let brakes = hull.can_pivot() || helming.way <= 0.0;
                let least = if brakes { -hull.surge.thrust_astern } else { 0.3 * hull.drag(helming.way) };
                let thrust = hull.drag(helming.way) + hull.surge.mass * gains.speed * (helming.way - way);
                let thrust = thrust.max(least).min(hull.thrust(1.0, way));
                let error = helming.heading.map_or(0.0, |to| paper.heading.turn_to(to).radians());
                let limit = hull.steering.rate_limit.radians();
                let rate = (helming.turn_rate + gains.heading * error).clamp(-limit, limit);
                let most = STEERING * hull.full_steering(way, hull.throttle_for(thrust, way)).abs();
                (
                    thrust,
                    (hull.steering_for(rate) + gains.turn_rate * (rate - paper.turn_rate)).clamp(-most, most),
                )
            }
        }
    }

    fn step(&self, paper: Paper, orders: Orders) -> Paper {
        let (hull, (thrust, steering)) = (self.scene.hull, self.forces(&paper, orders));
        let Paper { point, heading, way, sway, turn_rate } = paper;
        let ahead = Vec2::unit(heading);
        let velocity = ahead * way + ahead.starboard() * sway + self.scene.nav.drift;
        // Damping is taken implicitly, so that any hull's figures are stable.
        let resistance = if way == 0.0 { 0.0 } else { hull.drag(way) / way };
        let (mass, sway_mass, pace) = (hull.surge.mass, hull.sway.mass, STEP / hull.steering.response);
        let damping = 1.0 + hull.steering.damping_growth * turn_rate.abs();
        Paper {
            point: point + velocity.turned(-self.convergence) * STEP,
            heading: heading + Angle::from_radians(turn_rate * STEP),
            way: (mass * way + STEP * (thrust + sway_mass * sway * turn_rate)) / (mass + STEP * resistance),
            sway: (sway - STEP * mass / sway_mass * way * turn_rate) / (1.0 + STEP / hull.sway.response),
            turn_rate: (turn_rate + pace * steering) / (1.0 + pace * damping),
        }
    }

    fn sailed(&self, from: Paper, orders: Orders, steps: usize) -> impl Iterator<Item = Paper> {
        std::iter::successors(Some(from), move |paper| Some(self.step(*paper, orders))).skip(1).take(steps)
    }

    /// Where `orders` leave the hull, if they keep `berth` from every fence.
    fn keeping(&self, berth: f64, from: Paper, orders: Orders, steps: usize) -> Option<Paper> {
        // Metres that can be run before the chart need be looked at again.
        let mut slack = 0.0;
        self.sailed(from, orders, steps).try_fold(from, |before, after| {
            slack -= (after.point - before.point).length();
            if slack < 0.0 {
                self.chart.is_clear(before.point, after.point, berth).then_some(())?;
                slack = self.chart.clearance(after.point) - berth;
            }
            Some(after)
        })
    }

    /// For when no escape keeps the berth: the least that this one keeps, and a little for how soon it opens.
    fn merit(&self, from: Paper, orders: Orders) -> f64 {
        let (mut least, mut early) = (f64::INFINITY, 0.0);
        for (paper, step) in self.sailed(from, orders, self.steps).zip(1..) {
            let side = if self.chart.is_free(paper.point) { 1.0 } else { -1.0 };
            let clearance = side * self.chart.clearance(paper.point);
            least = least.min(clearance);
            early += clearance.min(2.0 * ALLOWANCE) / f64::from(step + 10);
        }
        least + 0.1 * early
    }
}

fn radius(hull: &Hull, way: f64) -> f64 {
    hull.hardest_radius().max(way / hull.steering.rate_limit.radians()) / STEERING
}

/// Circling, coming to each heading, and going astern; slowly if that will do.
fn escapes(scene: &Scene, vertical: Vertical) -> Vec<Motion> {
    let Scene { nav, hull, limits, .. } = scene;
    let motion = |aim, way| Motion { diverted: true, ..Motion::new(aim, Thrust::Water(way), vertical) };
    let toward = |turn: Angle| Aim::Heading(nav.heading + turn);
    let mut escapes = Vec::new();
    if hull.can_pivot() {
        escapes.push(motion(Aim::Heading((-nav.drift).direction()), nav.drift.length().min(limits.speed)));
    }
    for way in [hull.mode_speed(SpeedMode::Slow) + nav.drift.length(), hull.speed.cruise] {
        let (way, hardest) = (way.min(limits.speed), hull.steering.rate_limit.radians());
        escapes
            .extend([hardest, -hardest].map(|turn_rate| Motion { turn_rate, ..motion(Aim::Turning, way) }));
        let turns =
            (0..HEADINGS).map(|step| Angle::from_degrees(360.0 * f64::from(step) / f64::from(HEADINGS)));
        escapes.extend(turns.map(|turn| motion(toward(turn), way)));
    }
    let astern =
        hull.way_at(-1.0).max(-hull.mode_speed(SpeedMode::Slow) - nav.drift.length()).max(-limits.speed);
    escapes.extend([0.0, 1.0, -1.0].map(|side| motion(toward(Angle::QUARTER_TURN * side), astern)));
    escapes
}

#[derive(Default)]
pub(super) struct Backstop {
    /// The last escape that was found good, which is tried first.
    escape: Option<Motion>,
    steering: bool,
}

impl Backstop {
    /// `wanted` if there is still an escape after it has stood for a moment, and else that escape now.
    pub(super) fn check(
        &mut self,
        wanted: Setpoint,
        chart: &Chart,
        here: Vec2,
        convergence: Angle,
        scene: &Scene,
    ) -> Setpoint {
        let Scene { nav, hull, limits, .. } = scene;
        let slow = (hull.mode_speed(SpeedMode::Slow) + nav.drift.length()).min(limits.speed).max(0.1);
        let seconds = 1.2 * PI * radius(hull, slow) / slow + hull.speed_lag();
        let speed = nav.speed().max(hull.speed.cruise);
        let reach = 2.0 * radius(hull, speed) + speed * hull.speed_lag() + nav.drift.length() * seconds;
        if chart.clearance(here) > reach + ALLOWANCE + RELEASE {
            *self = Self::default();
            return wanted;
        }
        let trial = Trial { chart, scene, convergence, steps: ((seconds / STEP) as usize).min(MOST_STEPS) };
        let sway = (nav.velocity - nav.drift).dot(Vec2::unit(nav.heading).starboard());
        let now = Paper { point: here, heading: nav.heading, way: nav.way(), sway, turn_rate: nav.turn_rate };
        let vertical =
            if let Setpoint::Motion(motion) = wanted { motion.vertical } else { Vertical::Rate(0.0) };
        let known = self.escape.map(|escape| Motion { vertical, ..escape });
        let escapes = || known.into_iter().chain(std::iter::once_with(|| escapes(scene, vertical)).flatten());
        let orders = |escape: &Motion| trial.orders(&Setpoint::Motion(*escape));
        let escape_from = |from, berth| {
            escapes().find(|escape| trial.keeping(berth, from, orders(escape), trial.steps).is_some())
        };

        let berth = ALLOWANCE + if self.steering { RELEASE } else { 0.0 };
        let afterwards = trial.keeping(berth, now, trial.orders(&wanted), HELD_STEPS);
        if let Some(escape) = afterwards.and_then(|then| escape_from(then, berth)) {
            *self = Self { escape: Some(escape), steering: false };
            return wanted;
        }
        let escape = escape_from(now, ALLOWANCE + RELEASE).or_else(|| {
            let merits = escapes().map(|escape| (trial.merit(now, orders(&escape)), escape));
            merits.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, escape)| escape)
        });
        *self = Self { escape, steering: true };
        escape.map_or(wanted, Setpoint::Motion)
    }
}
