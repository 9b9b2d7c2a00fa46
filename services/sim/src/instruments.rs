//! What the vehicle's sensors make of the truth.

use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus;
use rand_distr::StandardNormal;
use tideward_core::nav::Measurement;
use tideward_core::{Angle, Vec2};

/// One standard deviation of each sensor's error.
const POSITION: f64 = 0.3;
const HEADING: f64 = 0.5f64.to_radians();
const VELOCITY: f64 = 0.03;
const TURN_RATE: f64 = 0.1f64.to_radians();
const LOG: f64 = 0.02;
const DEPTH: f64 = 0.02;
const ALTITUDE: f64 = 0.05;
const TILT: f64 = 0.1f64.to_radians();
const WIND: f64 = 0.2;
const HEAVE: f64 = 0.01;

/// The source of the errors, and the factor on each.
pub(crate) struct Noise(pub(crate) Xoshiro256PlusPlus, pub(crate) f64);

impl Noise {
    pub(crate) fn blur(&mut self, exact: Measurement) -> Measurement {
        Measurement {
            position: exact.position.map(|position| position.moved(self.planar(POSITION))),
            velocity: exact.velocity.map(|velocity| velocity + self.planar(VELOCITY)),
            heading: self.angle(exact.heading, HEADING),
            turn_rate: self.number(exact.turn_rate, TURN_RATE),
            water_speed: self.number(exact.water_speed, LOG),
            depth: self.number(exact.depth, DEPTH),
            altitude: self.number(exact.altitude, ALTITUDE),
            pitch: self.angle(exact.pitch, TILT),
            roll: self.angle(exact.roll, TILT),
            apparent_wind: exact.apparent_wind.map(|wind| wind + self.planar(WIND)),
            heave: self.number(exact.heave, HEAVE),
            ..exact
        }
    }

    fn draw(&mut self, deviation: f64) -> f64 {
        self.0.sample::<f64, _>(StandardNormal) * deviation * self.1
    }

    fn planar(&mut self, deviation: f64) -> Vec2 {
        Vec2::new(self.draw(deviation), self.draw(deviation))
    }

    fn number(&mut self, exact: Option<f64>, deviation: f64) -> Option<f64> {
        exact.map(|exact| exact + self.draw(deviation))
    }

    fn angle(&mut self, exact: Option<Angle>, deviation: f64) -> Option<Angle> {
        self.number(exact.map(Angle::radians), deviation).map(Angle::from_radians)
    }
}
