use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub};

use serde::Serialize;

use crate::Angle;

/// A level offset in metres, or a level velocity in metres a second.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct Vec2 {
    pub east: f64,
    pub north: f64,
}

impl Vec2 {
    pub const ZERO: Self = Self::new(0.0, 0.0);

    pub const fn new(east: f64, north: f64) -> Self {
        Self { east, north }
    }

    pub fn toward(direction: Angle, length: f64) -> Self {
        let (sin, cos) = direction.radians().sin_cos();
        Self::new(length * sin, length * cos)
    }

    pub fn unit(direction: Angle) -> Self {
        Self::toward(direction, 1.0)
    }

    pub fn length(self) -> f64 {
        self.dot(self).sqrt()
    }

    /// North for the zero vector.
    pub fn direction(self) -> Angle {
        Angle::from_radians(self.east.atan2(self.north))
    }

    pub fn dot(self, other: Self) -> f64 {
        self.east * other.east + self.north * other.north
    }

    /// The same length, a quarter turn to starboard.
    pub fn starboard(self) -> Self {
        Self::new(self.north, -self.east)
    }

    /// Turned clockwise by `angle`.
    pub fn turned(self, angle: Angle) -> Self {
        self * angle.cos() + self.starboard() * angle.sin()
    }

    /// Shortened, if need be, to `limit`.
    pub fn capped(self, limit: f64) -> Self {
        let length = self.length();
        if length > limit { self * (limit / length) } else { self }
    }

    /// The point of the segment from `start` to `end` that is nearest to this one.
    pub fn nearest_on(self, start: Self, end: Self) -> Self {
        let span = end - start;
        let squared = span.dot(span);
        if squared == 0.0 {
            return start;
        }
        start + span * ((self - start).dot(span) / squared).clamp(0.0, 1.0)
    }

    pub fn distance_to_segment(self, start: Self, end: Self) -> f64 {
        (self - self.nearest_on(start, end)).length()
    }
}

impl Add for Vec2 {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self::new(self.east + other.east, self.north + other.north)
    }
}

impl AddAssign for Vec2 {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sub for Vec2 {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self::new(self.east - other.east, self.north - other.north)
    }
}

impl Neg for Vec2 {
    type Output = Self;
    fn neg(self) -> Self {
        self * -1.0
    }
}

impl Mul<f64> for Vec2 {
    type Output = Self;
    fn mul(self, factor: f64) -> Self {
        Self::new(self.east * factor, self.north * factor)
    }
}

impl Div<f64> for Vec2 {
    type Output = Self;
    fn div(self, divisor: f64) -> Self {
        Self::new(self.east / divisor, self.north / divisor)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn east_is_to_starboard_of_north() {
        assert_eq!(Vec2::new(0.0, 1.0).starboard(), Vec2::new(1.0, 0.0));
    }

    proptest! {
        #[test]
        fn turning_adds_to_the_direction(direction in -3.0..3.0, turn in -3.0..3.0, length in 0.1..1e4) {
            let (direction, turn) = (Angle::from_radians(direction), Angle::from_radians(turn));
            let turned = Vec2::toward(direction, length).turned(turn);
            prop_assert!((turned - Vec2::toward(direction + turn, length)).length() < 1e-8);
        }

        #[test]
        fn no_point_of_a_segment_is_nearer_than_the_nearest(
            numbers in prop::array::uniform6(-100.0..100.0), share in 0.0..=1.0,
        ) {
            let [point, start, end] = [0, 2, 4].map(|at| Vec2::new(numbers[at], numbers[at + 1]));
            let other = start + (end - start) * share;
            prop_assert!(point.distance_to_segment(start, end) <= (point - other).length() + 1e-9);
        }
    }
}
