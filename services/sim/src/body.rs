//! The hull as a rigid body in surge, sway and yaw, with pitch and depth for a submarine.

use tideward_core::hull::{Dive, Hull};
use tideward_core::setpoint::Effort;
use tideward_core::{Angle, Vec2};

/// Half the density of air, with a drag coefficient of one.
const AIR_PRESSURE: f64 = 0.6;
/// A hull deeper than this is out of the wind.
const AWASH: f64 = 0.3;
/// Euler angles fail at the vertical.
const STEEPEST: f64 = 1.55;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Body {
    pub(crate) heading: Angle,
    /// Through the water.
    pub(crate) surge: f64,
    pub(crate) sway: f64,
    pub(crate) turn_rate: f64,
    pub(crate) depth: f64,
    pub(crate) pitch: f64,
    pitch_rate: f64,
    /// Port and starboard throttle; the same where there is one propeller.
    pub(crate) shafts: [f64; 2],
    rudder: f64,
    planes: f64,
}

/// What the surroundings do to the hull.
#[derive(Clone, Copy, Default)]
pub(crate) struct Weather {
    /// The air's velocity past the hull, ahead and to starboard.
    pub(crate) air: [f64; 2],
    /// In the measure of [`Hull::steering_for`].
    pub(crate) yawing: f64,
}

fn lagged(actual: &mut f64, ordered: f64, lag: f64, dt: f64) {
    *actual += (ordered - *actual) * dt / (lag + dt / 2.0).max(dt);
}

impl Body {
    pub(crate) fn at_rest(heading: Angle, depth: f64) -> Self {
        Self { heading, depth, ..Self::default() }
    }

    /// Its level velocity through the water.
    pub(crate) fn velocity(&self) -> Vec2 {
        let ahead = Vec2::unit(self.heading);
        ahead * (self.surge * self.pitch.cos()) + ahead.starboard() * self.sway
    }

    /// Damping is taken implicitly, so that any hull's figures are stable at any step.
    pub(crate) fn step(&mut self, hull: &Hull, effort: Effort, weather: Weather, dt: f64) {
        let split = if hull.can_pivot() { effort.yaw } else { 0.0 };
        for (shaft, ordered) in self.shafts.iter_mut().zip([effort.surge + split, effort.surge - split]) {
            lagged(shaft, ordered.clamp(-1.0, 1.0), hull.surge.lag, dt);
        }
        lagged(&mut self.rudder, effort.yaw, hull.steering.lag, dt);
        let [port, starboard] = self.shafts.map(|shaft| hull.thrust(shaft, self.surge));
        let helm = if hull.can_pivot() {
            (port - starboard) / (hull.surge.thrust_ahead + hull.surge.thrust_astern)
        } else {
            self.rudder
        };
        let steering = helm * hull.full_steering(self.surge, self.shafts[0]) + weather.yawing;

        let exposed =
            if self.depth < AWASH { AIR_PRESSURE * weather.air[0].hypot(weather.air[1]) } else { 0.0 };
        let [wind_ahead, wind_abeam] = [0, 1].map(|axis| exposed * hull.windage[axis] * weather.air[axis]);
        let (surge_mass, sway_mass) = (hull.surge.mass, hull.sway.mass);
        let resistance = if self.surge == 0.0 { 0.0 } else { hull.drag(self.surge) / self.surge };
        let ahead = (port + starboard) / 2.0 + sway_mass * self.sway * self.turn_rate + wind_ahead;
        self.surge = (self.surge + dt * ahead / surge_mass) / (1.0 + dt * resistance / surge_mass);
        let abeam = -surge_mass * self.surge * self.turn_rate + wind_abeam;
        self.sway = (self.sway + dt * abeam / sway_mass) / (1.0 + dt / hull.sway.response);
        let (pace, damping) =
            (dt / hull.steering.response, 1.0 + hull.steering.damping_growth * self.turn_rate.abs());
        self.turn_rate = (self.turn_rate + pace * steering) / (1.0 + pace * damping);
        self.heading = (self.heading + Angle::from_radians(self.turn_rate * dt)).wrapped();

        if let Some(dive) = &hull.dive {
            self.dive(dive, effort.pitch, self.surge / hull.speed.top, dt);
        }
    }

    fn dive(&mut self, dive: &Dive, planes: f64, share_of_top_speed: f64, dt: f64) {
        lagged(&mut self.planes, planes, dive.lag, dt);
        let lift = dive.authority * self.planes * share_of_top_speed * share_of_top_speed.abs();
        let torque = dive.frequency.powi(2) * (lift - self.pitch.sin());
        self.pitch_rate =
            (self.pitch_rate + dt * torque) / (1.0 + dt * 2.0 * dive.damping_ratio * dive.frequency);
        self.pitch = (self.pitch + dt * self.pitch_rate).clamp(-STEEPEST, STEEPEST);
        self.depth = (self.depth - dt * self.surge * self.pitch.sin()).max(0.0);
    }
}

/// The expected figures are open-loop runs of T. I. Fossen's 6-DOF models of the two hulls.
#[cfg(test)]
mod tests {
    use super::*;
    use crate::world::STEP;

    struct Trial(Hull, Body);

    impl Trial {
        fn of(hull: &str) -> Self {
            Self(Hull::load(hull).unwrap(), Body::at_rest(Angle::ZERO, 0.0))
        }

        /// Runs until `done`, or for two minutes, and gives the time and the distance.
        fn until(&mut self, [surge, yaw, pitch]: [f64; 3], done: impl Fn(&Body) -> bool) -> [f64; 2] {
            let (mut time, mut distance) = (0.0, 0.0);
            while time < 120.0 && !done(&self.1) {
                self.1.step(
                    &self.0,
                    Effort { surge, yaw, pitch, ..Effort::NEUTRAL },
                    Weather::default(),
                    STEP,
                );
                (time, distance) = (time + STEP, distance + self.1.surge * STEP);
            }
            [time, distance]
        }

        fn settled(mut self, effort: [f64; 3]) -> Self {
            self.until(effort, |_| false);
            self
        }

        /// Degrees a second, speed and radius.
        fn turn(&self) -> [f64; 3] {
            let speed = self.1.velocity().length();
            [self.1.turn_rate.to_degrees(), speed, speed / self.1.turn_rate]
        }
    }

    #[track_caller]
    fn agree<const N: usize>(ours: [f64; N], reference: [f64; N]) {
        println!("{ours:.2?} against {reference:?}");
        assert!(ours.iter().zip(reference).all(|(ours, reference)| (ours / reference - 1.0).abs() <= 0.15));
    }

    const AHEAD: [f64; 3] = [1.0, 0.0, 0.0];

    fn straight_runs(hull: &str, top: f64, gathering: [f64; 2], coasting: [f64; 2]) {
        let ours = Trial::of(hull).settled(AHEAD).1.surge;
        agree([ours], [top]);
        agree(
            [0.63, 0.95].map(|share| Trial::of(hull).until(AHEAD, |body| body.surge >= share * ours)[0]),
            gathering,
        );
        agree(Trial::of(hull).settled(AHEAD).until([0.0; 3], |body| body.surge <= 0.37 * ours), coasting);
    }

    #[test]
    fn the_otter_agrees_with_its_reference() {
        straight_runs("otter", 3.22, [1.3, 3.7], [1.3, 2.6]);
        agree([Trial::of("otter").settled([-1.0, 0.0, 0.0]).1.surge], [-1.64]);
        let hardest = Trial::of("otter").settled([0.0, 1.0, 0.0]);
        agree(hardest.turn(), [20.1, 0.73, 2.1]);
        agree(Trial::of("otter").settled([0.5, 0.5, 0.0]).turn(), [17.6, 1.55, 5.0]);
        let mut under_way = Trial::of("otter").settled(AHEAD);
        agree(
            [under_way.until([0.0, 1.0, 0.0], |body| body.turn_rate >= 0.63 * hardest.1.turn_rate)[0]],
            [0.3],
        );
    }

    #[test]
    fn the_remus_agrees_with_its_reference() {
        straight_runs("remus100", 2.55, [2.1, 3.9], [3.2, 5.1]);
        let at_900_rpm = 900.0 / 1525.0;
        agree([Trial::of("remus100").settled([at_900_rpm, 0.0, 0.0]).1.surge], [1.51]);
        let hardest = Trial::of("remus100").settled([1.0, 1.0, 0.0]);
        agree(hardest.turn(), [7.8, 2.51, 18.5]);
        agree(Trial::of("remus100").settled([at_900_rpm, 1.0, 0.0]).turn(), [4.1, 1.48, 20.9]);
        let mut under_way = Trial::of("remus100").settled(AHEAD);
        agree(
            [under_way.until([1.0, 1.0, 0.0], |body| body.turn_rate >= 0.63 * hardest.1.turn_rate)[0]],
            [0.35],
        );
        let diving = Trial::of("remus100").settled([1.0, 0.0, -1.0 / 3.0]).1;
        agree([-diving.pitch.to_degrees(), -diving.surge * diving.pitch.sin()], [21.0, 0.88]);
        let [to_80_degrees, _] = Trial::of("remus100")
            .settled(AHEAD)
            .until([1.0, 0.0, -1.0], |body| body.pitch.to_degrees() < -80.0);
        assert!(to_80_degrees < 60.0);
    }

    #[test]
    fn fins_do_nothing_at_rest() {
        let body = Trial::of("remus100").settled([0.0, 1.0, -1.0]).1;
        assert_eq!((body.heading, body.depth), (Angle::ZERO, 0.0));
    }
}
