//! What sensors measure, and the one picture of the vehicle that is made from it.

use serde::Serialize;

use crate::{Angle, Moment, Position, Vec2, WallTime};

/// What one source measured at one moment. Whatever it did not measure is absent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct Measurement {
    pub at: Moment,
    pub position: Option<Position>,
    /// Over the ground.
    pub velocity: Option<Vec2>,
    /// From true north.
    pub heading: Option<Angle>,
    /// From magnetic north, before the compass's own deviation is taken out.
    pub compass_heading: Option<Angle>,
    /// From magnetic north, with the deviation taken out.
    pub magnetic_heading: Option<Angle>,
    /// Radians a second to starboard.
    pub turn_rate: Option<f64>,
    /// Ahead, through the water.
    pub water_speed: Option<f64>,
    /// Of the vehicle, below the surface.
    pub depth: Option<f64>,
    /// Of the vehicle, above the seabed.
    pub altitude: Option<f64>,
    pub pitch: Option<Angle>,
    pub roll: Option<Angle>,
    /// The air's velocity past the vehicle, with "north" toward the bow.
    pub apparent_wind: Option<Vec2>,
    /// The air's velocity over the ground.
    pub wind: Option<Vec2>,
    /// The water's velocity over the ground.
    pub current: Option<Vec2>,
    /// Metres that the waves have put the vehicle below its mean level.
    pub heave: Option<f64>,
    /// The time of day by a receiver's clock.
    pub utc: Option<WallTime>,
    /// The share of the battery or fuel that is left.
    pub energy: Option<f64>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct NavState {
    pub at: Moment,
    pub position: Position,
    /// Seconds since a position fix was last believed. The position has been reckoned since.
    pub fix_age: f64,
    pub velocity: Vec2,
    pub heading: Angle,
    /// Seconds since the heading was last measured.
    pub heading_age: f64,
    pub turn_rate: f64,
    /// What carries the vehicle beside its own way through the water: current, and leeway with it.
    pub drift: Vec2,
    /// The settled drift, once it has been observed in both directions.
    pub current: Option<Vec2>,
    /// As a log measures it.
    pub water_speed: Option<f64>,
    pub depth: Option<f64>,
    /// Metres a second downward.
    pub depth_rate: f64,
    pub altitude: Option<f64>,
    pub altitude_rate: f64,
    pub pitch: Option<Angle>,
    pub pitch_rate: f64,
    pub roll: Option<Angle>,
    pub roll_rate: f64,
    /// The air's velocity over the ground.
    pub wind: Option<Vec2>,
    /// The air's velocity past the vehicle, with "north" toward the bow.
    pub apparent_wind: Option<Vec2>,
    pub heave: Option<f64>,
    pub energy: Option<f64>,
    /// The time of day by a receiver's clock.
    pub utc: Option<WallTime>,
    /// Magnetic north, from true north.
    pub variation: Option<Angle>,
}

impl NavState {
    /// Below this speed the direction of the velocity is mostly noise.
    const LEAST_SPEED_FOR_A_COURSE: f64 = 0.15;

    /// The direction of travel over the ground; the heading when there is hardly any.
    pub fn course(&self) -> Angle {
        if self.speed() < Self::LEAST_SPEED_FOR_A_COURSE { self.heading } else { self.velocity.direction() }
    }

    pub fn speed(&self) -> f64 {
        self.velocity.length()
    }

    /// Speed over the ground, negative when it is astern.
    pub fn signed_speed(&self) -> f64 {
        self.speed().copysign(self.velocity.dot(Vec2::unit(self.heading)))
    }

    /// Speed ahead through the water, whether or not there is a log.
    pub fn way(&self) -> f64 {
        (self.velocity - self.drift).dot(Vec2::unit(self.heading))
    }

    /// How deep the water is here.
    pub fn water_depth(&self) -> Option<f64> {
        Some(self.altitude? + self.depth.unwrap_or(0.0))
    }
}
