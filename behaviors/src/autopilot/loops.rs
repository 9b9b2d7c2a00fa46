//! The feedback loops of heading, speed and depth.
//!
//! The hull's figures give most of each effort. An integrator takes up only what they get wrong: it
//! runs while the error is small and the actuator has room, so being held back winds nothing up.

use std::f64::consts::{PI, TAU};

use tideward_core::Angle;
use tideward_core::hull::{Dive, Hull};
use tideward_core::nav::NavState;
use tideward_core::setpoint::{Effort, Motion, Thrust, Vertical};

use super::Gains;
use super::triangle::{self, Helming};

/// With a heading older than this the rudder is left amidships: steering on it would spin the vehicle.
const HEADING_LIFE: f64 = 2.5;
/// Within this of a half turn, the side that was chosen is kept.
const NEARLY_ASTERN: f64 = 0.35;
/// Each integrator is this many times slower than its loop.
const INTEGRAL_SLOWNESS: f64 = 8.0;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Loops {
    last_heading_error: f64,
    steering_bias: f64,
    thrust_bias: f64,
    lift_bias: f64,
}

impl Loops {
    pub(super) fn steer(
        &mut self,
        motion: &Motion,
        nav: &NavState,
        hull: &Hull,
        gains: &Gains,
        dt: f64,
    ) -> Effort {
        let (helming, way) = (triangle::solve(motion, nav, hull), nav.way());
        let thrust = match motion.thrust {
            Thrust::Throttle(throttle) => hull.thrust(throttle, way),
            _ => self.thrust(helming.way, nav, hull, gains, dt),
        };
        let surge = hull.throttle_for(thrust, way);
        // Where the flow is too slow to steer by, this keeps the rudder from slamming.
        let least = hull.full_steering(hull.speed.steerage, 0.0).abs() / 2.0;
        let full = hull.full_steering(way, surge);
        let full = if full.abs() < least { least } else { full };
        let helm = if nav.heading_age > HEADING_LIFE {
            0.0
        } else {
            self.helm(&helming, full, nav, hull, gains, dt)
        };
        let pitch = hull.dive.as_ref().map_or(0.0, |dive| self.planes(motion, dive, nav, hull, gains, dt));
        let (surge, yaw) = if hull.can_pivot() { shared_out(thrust, helm, way, hull) } else { (surge, helm) };
        Effort { surge, yaw, pitch, ..Effort::NEUTRAL }
    }

    fn thrust(&mut self, wanted: f64, nav: &NavState, hull: &Hull, gains: &Gains, dt: f64) -> f64 {
        let level =
            if hull.dive.is_some() { nav.pitch.map_or(1.0, |pitch| pitch.cos().max(0.5)) } else { 1.0 };
        let (error, stiffness) = ((wanted - nav.way()) / level, hull.surge.mass * gains.speed);
        let thrust = hull.drag(wanted / level) + stiffness * error + self.thrust_bias;
        let most = hull.thrust(1.0, nav.way());
        // An outboard steers with its thrust, and a rudder likes the wash, so neither goes astern to slow down.
        let least = if hull.can_pivot() || wanted <= 0.0 {
            -hull.surge.thrust_astern
        } else {
            0.3 * hull.drag(wanted)
        };
        if (least..most).contains(&thrust) && error.abs() < 0.15 + 0.25 * wanted.abs() {
            let learned = self.thrust_bias + stiffness * gains.speed / INTEGRAL_SLOWNESS * error * dt;
            self.thrust_bias = learned.clamp(-0.4 * hull.surge.thrust_ahead, 0.4 * hull.surge.thrust_ahead);
        }
        thrust.max(least).min(most)
    }

    /// The share of `full`, the steering that the hull has just now.
    fn helm(
        &mut self,
        helming: &Helming,
        full: f64,
        nav: &NavState,
        hull: &Hull,
        gains: &Gains,
        dt: f64,
    ) -> f64 {
        let mut error = helming.heading.map_or(0.0, |heading| nav.heading.turn_to(heading).radians());
        if error * self.last_heading_error < 0.0
            && error.abs().min(self.last_heading_error.abs()) > PI - NEARLY_ASTERN
        {
            error -= TAU.copysign(error);
        }
        self.last_heading_error = error;
        let limit = hull.steering.rate_limit.radians();
        let rate = (helming.turn_rate + gains.heading * error).clamp(-limit, limit);
        let helm =
            (hull.steering_for(rate) + gains.turn_rate * (rate - nav.turn_rate) + self.steering_bias) / full;
        if helm.abs() < 1.0 && (rate - nav.turn_rate).abs() < limit / 2.0 {
            let pace = (1.0 + gains.turn_rate) * gains.heading / INTEGRAL_SLOWNESS;
            let bound = 0.4 * full.abs();
            self.steering_bias =
                (self.steering_bias + pace * (rate - nav.turn_rate) * dt).clamp(-bound, bound);
        }
        helm.clamp(-1.0, 1.0)
    }

    fn planes(
        &mut self,
        motion: &Motion,
        dive: &Dive,
        nav: &NavState,
        hull: &Hull,
        gains: &Gains,
        dt: f64,
    ) -> f64 {
        let (Some(depth), Some(pitch)) = (nav.depth, nav.pitch.map(Angle::radians)) else { return 0.0 };
        let way = (nav.way() / pitch.cos().max(0.5)).max(hull.speed.steerage);
        let steepest = motion.pitch_limit.map_or(dive.max_pitch.radians(), |limit| limit.radians().abs());
        let for_rate = |rate: f64| -(rate / way).clamp(-1.0, 1.0).asin();
        let wanted = match motion.vertical {
            Vertical::Depth(wanted) => for_rate(gains.depth * (wanted - depth)),
            Vertical::Rate(rate) => for_rate(rate),
            Vertical::Pitch(pitch) => pitch.radians(),
        }
        .clamp(-steepest, steepest);
        let damping = gains.pitch * dive.damping_ratio * nav.pitch_rate / dive.frequency;
        let lift = wanted.sin() + gains.pitch * (wanted - pitch) - damping + self.lift_bias;
        let planes = lift / (dive.authority * (way / hull.speed.top).powi(2));
        // The path's slope, and not the pitch, is what a hull that is light or heavy gets wrong.
        let error = if let Vertical::Pitch(_) = motion.vertical {
            wanted - pitch
        } else {
            wanted - for_rate(nav.depth_rate)
        };
        if planes.abs() < 1.0 && (wanted - pitch).abs() < 0.1 && depth > 0.3 {
            self.lift_bias =
                (self.lift_bias + 2.0 * gains.depth / INTEGRAL_SLOWNESS * error * dt).clamp(-0.3, 0.3);
        }
        planes.clamp(-1.0, 1.0)
    }
}

/// Surge and yaw for two propellers. Where they cannot give both, the turn comes before the speed.
fn shared_out(thrust: f64, helm: f64, way: f64, hull: &Hull) -> (f64, f64) {
    let (least, most) = (-hull.surge.thrust_astern, hull.thrust(1.0, way));
    let half = helm * (hull.surge.thrust_ahead + hull.surge.thrust_astern) / 2.0;
    let mean = thrust.min(most - half.abs()).max(least + half.abs());
    let [port, starboard] = [mean + half, mean - half].map(|thrust| hull.throttle_for(thrust, way));
    ((port + starboard) / 2.0, (port - starboard) / 2.0)
}

#[cfg(test)]
mod tests {
    use tideward_core::setpoint::Aim;

    use super::*;
    use crate::AutopilotSettings;

    /// The sign of the helm for each heading in turn, all with the same ordered heading.
    fn sides(ordered: f64, headings: &[f64]) -> Vec<f64> {
        let (hull, mut loops) = (Hull::load("otter").unwrap(), Loops::default());
        let gains = Gains::new(&hull, &AutopilotSettings::default()).unwrap();
        let motion =
            Motion::new(Aim::Heading(Angle::from_degrees(ordered)), Thrust::Water(1.0), Vertical::Depth(0.0));
        let side = |heading: &f64| {
            let nav = NavState { heading: Angle::from_degrees(*heading), ..NavState::default() };
            loops.steer(&motion, &nav, &hull, &gains, 0.1).yaw.signum()
        };
        headings.iter().map(side).collect()
    }

    #[test]
    fn the_turn_across_south_is_the_short_one() {
        assert_eq!(sides(-179.0, &[179.0]), [1.0]);
        assert_eq!(sides(179.0, &[-179.0]), [-1.0]);
    }

    #[test]
    fn a_minute_with_the_thrust_inhibited_winds_nothing_up() {
        for hull in Hull::built_in_names().map(|name| Hull::load(name).unwrap()) {
            let gains = Gains::new(&hull, &AutopilotSettings::default()).unwrap();
            let motion = Motion::new(Aim::Heading(Angle::ZERO), Thrust::Ground(1.0), Vertical::Depth(0.0));
            let (mut loops, mut nav, mut shaft, mut fastest) =
                (Loops::default(), NavState::default(), 0.0, 0.0f64);
            for tenth in 0..1500 {
                let (ordered, way) = (loops.steer(&motion, &nav, &hull, &gains, 0.1).surge, nav.way());
                shaft += (if tenth < 600 { 0.0 } else { ordered } - shaft) * 0.1 / (0.1 + hull.surge.lag);
                nav.velocity.north += (hull.thrust(shaft, way) - hull.drag(way)) / hull.surge.mass * 0.1;
                fastest = fastest.max(nav.way());
            }
            assert!(fastest < 1.1 && (nav.way() - 1.0).abs() < 0.01, "{}: {fastest}", hull.name);
        }
    }

    #[test]
    fn at_a_half_turn_one_side_is_chosen_and_kept() {
        assert_eq!(sides(180.0, &[0.0, -0.7, 0.4, -1.0, 2.0]), [1.0; 5]);
    }
}
