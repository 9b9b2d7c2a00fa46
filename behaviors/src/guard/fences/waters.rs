//! The vehicle on the chart at one moment, and the room that its hull needs there.

use tideward_core::hull::Hull;
use tideward_core::nav::NavState;
use tideward_core::setpoint::{Aim, Motion, Thrust};
use tideward_core::{Angle, Vec2};

use super::chart::Chart;
use crate::autopilot::triangle;
use crate::guard::Scene;

/// Metres for the error of a fix and of steering.
pub(super) const ALLOWANCE: f64 = 1.5;

/// Its vectors and directions are on the chart's plane.
pub(super) struct Waters<'a> {
    pub(super) chart: &'a Chart,
    pub(super) scene: &'a Scene<'a>,
    pub(super) here: Vec2,
    pub(super) convergence: Angle,
    pub(super) drift: Vec2,
    pub(super) clearance: f64,
    /// The speed over the ground that is wanted.
    pub(super) speed: f64,
    /// The radius of a planned turn at that speed.
    pub(super) radius: f64,
    pub(super) margin: f64,
}

/// The nearest that the hull is ever meant to come to a fence.
pub(super) fn least_berth(hull: &Hull) -> f64 {
    ALLOWANCE + hull.length / 2.0
}

/// The velocity over the ground, from true north, that `motion` settles at.
pub(in crate::guard) fn made_good(motion: &Motion, nav: &NavState, hull: &Hull) -> Vec2 {
    let helming = triangle::solve(&Motion { turn_rate: 0.0, ..*motion }, nav, hull);
    Vec2::toward(helming.heading.unwrap_or(nav.heading), helming.way) + nav.drift
}

impl<'a> Waters<'a> {
    pub(super) fn new(chart: &'a Chart, scene: &'a Scene, speed: f64, margin: Option<f64>) -> Self {
        let (nav, hull) = (scene.nav, scene.hull);
        let (here, convergence) = (chart.plane.point(nav.position), chart.plane.convergence_at(nav.position));
        let radius = hull.turning_radius(speed.max(hull.speed.steerage), nav.drift.length());
        Self {
            chart,
            scene,
            here,
            convergence,
            drift: nav.drift.turned(-convergence),
            clearance: chart.clearance(here),
            speed,
            radius,
            margin: margin.unwrap_or(radius + 2.0 * least_berth(hull)),
        }
    }

    pub(super) fn on_chart(&self, vector: Vec2) -> Vec2 {
        vector.turned(-self.convergence)
    }

    /// The unit vector of the course that `motion` makes good.
    pub(super) fn course_of(&self, motion: &Motion) -> Vec2 {
        Vec2::unit(made_good(motion, self.scene.nav, self.scene.hull).direction() - self.convergence)
    }

    /// `motion`, turned to run along `toward`.
    pub(super) fn diverted(&self, motion: &Motion, toward: Vec2) -> Motion {
        let thrust = match (motion.aim, motion.thrust) {
            (_, Thrust::Ground(speed)) if speed > 0.0 => motion.thrust,
            (Aim::Course(_), Thrust::Water(ahead) | Thrust::Throttle(ahead)) if ahead > 0.0 => motion.thrust,
            _ => Thrust::Ground(self.speed),
        };
        let aim = Aim::Course(toward.direction() + self.convergence);
        Motion { aim, thrust, turn_rate: 0.0, diverted: true, ..*motion }
    }
}
