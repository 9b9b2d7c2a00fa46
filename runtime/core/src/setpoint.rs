//! What flows from a behavior, through the guard and the autopilot, to the driver.

use serde::Serialize;

use crate::order::OrderId;
use crate::{Angle, Moment, Position};

/// A value on its way to the hardware, with the order that it serves and when it was worked out.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Stamped<T> {
    pub order: Option<OrderId>,
    pub at: Moment,
    pub value: T,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub enum Setpoint {
    #[default]
    Neutral,
    Motion(Motion),
    Effort(Effort),
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Motion {
    pub aim: Aim,
    /// Radians a second at which the aim is turning, so that the autopilot need not lag behind it.
    pub turn_rate: f64,
    pub thrust: Thrust,
    pub vertical: Vertical,
    /// The steepest pitch at which to change depth, if less than the hull's.
    pub pitch_limit: Option<Angle>,
    /// Where the behavior is bound next, so that the guard can find another way there.
    pub bound_for: Option<Position>,
    /// The guard has changed the course or speed that the behavior wanted.
    pub diverted: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub enum Aim {
    Heading(Angle),
    /// Over the ground: the autopilot cancels the current.
    Course(Angle),
    /// No direction: the turn rate alone.
    Turning,
}

/// Negative is astern.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub enum Thrust {
    Ground(f64),
    Water(f64),
    /// A share of the top shaft speed.
    Throttle(f64),
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub enum Vertical {
    Depth(f64),
    /// Metres a second downward.
    Rate(f64),
    Pitch(Angle),
}

impl Motion {
    pub fn new(aim: Aim, thrust: Thrust, vertical: Vertical) -> Self {
        Self { aim, turn_rate: 0.0, thrust, vertical, pitch_limit: None, bound_for: None, diverted: false }
    }
}

/// Shares of what the actuators can give, each from −1 to 1. All zero is neutral.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct Effort {
    /// Shaft speed ahead.
    pub surge: f64,
    pub sway: f64,
    pub heave: f64,
    pub roll: f64,
    /// Planes, to raise the bow.
    pub pitch: f64,
    /// Rudder, or shaft speed added to port and taken from starboard: either turns to starboard.
    pub yaw: f64,
}

impl Effort {
    pub const NEUTRAL: Self = Self { surge: 0.0, sway: 0.0, heave: 0.0, roll: 0.0, pitch: 0.0, yaw: 0.0 };

    pub fn axes(self) -> [f64; 6] {
        [self.surge, self.sway, self.heave, self.roll, self.pitch, self.yaw]
    }

    pub fn from_axes([surge, sway, heave, roll, pitch, yaw]: [f64; 6]) -> Self {
        Self { surge, sway, heave, roll, pitch, yaw }
    }

    /// Within range on every axis; neutral if any is not a number.
    pub fn bounded(self) -> Self {
        if self.axes().iter().any(|share| share.is_nan()) {
            return Self::NEUTRAL;
        }
        Self::from_axes(self.axes().map(|share| share.clamp(-1.0, 1.0)))
    }
}
