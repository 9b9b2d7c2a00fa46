use std::f64::consts::{PI, TAU};
use std::ops::{Add, Mul, Neg, Sub};

use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// An angle. As a direction it runs clockwise from true north. Files hold it in degrees.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Angle(f64);

impl Angle {
    pub const ZERO: Self = Self(0.0);
    pub const QUARTER_TURN: Self = Self(PI / 2.0);
    pub const HALF_TURN: Self = Self(PI);

    pub const fn from_radians(radians: f64) -> Self {
        Self(radians)
    }

    pub const fn from_degrees(degrees: f64) -> Self {
        Self(degrees.to_radians())
    }

    pub const fn radians(self) -> f64 {
        self.0
    }

    pub const fn degrees(self) -> f64 {
        self.0.to_degrees()
    }

    /// The same direction within (−180°, 180°].
    pub fn wrapped(self) -> Self {
        if -PI < self.0 && self.0 <= PI {
            return self;
        }
        let positive = self.0.rem_euclid(TAU);
        Self(if positive > PI { positive - TAU } else { positive })
    }

    /// The same direction within [0°, 360°).
    pub fn positive(self) -> Self {
        let positive = self.0.rem_euclid(TAU);
        Self(if positive >= TAU { 0.0 } else { positive })
    }

    /// The shorter turn to `other`; to starboard is positive.
    pub fn turn_to(self, other: Self) -> Self {
        (other - self).wrapped()
    }

    pub fn abs(self) -> Self {
        Self(self.0.abs())
    }

    pub fn sin(self) -> f64 {
        self.0.sin()
    }

    pub fn cos(self) -> f64 {
        self.0.cos()
    }
}

impl Add for Angle {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl Sub for Angle {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

impl Neg for Angle {
    type Output = Self;
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl Mul<f64> for Angle {
    type Output = Self;
    fn mul(self, factor: f64) -> Self {
        Self(self.0 * factor)
    }
}

impl Serialize for Angle {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_f64(tidy_degrees(self.degrees()))
    }
}

impl<'de> Deserialize<'de> for Angle {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let degrees = f64::deserialize(deserializer)?;
        if degrees.abs() <= 360.0 {
            Ok(Self::from_degrees(degrees))
        } else {
            Err(serde::de::Error::custom(format!("{degrees} is not an angle from -360 to 360 degrees")))
        }
    }
}

/// Drops the last digit's worth of error that a trip through radians leaves.
pub(crate) fn tidy_degrees(degrees: f64) -> f64 {
    (degrees * 1e11).round() / 1e11
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn the_turn_across_south_is_the_short_one() {
        let turn = Angle::from_degrees(179.0).turn_to(Angle::from_degrees(-179.0));
        assert!((turn.degrees() - 2.0).abs() < 1e-9);
    }

    #[test]
    fn a_hair_west_of_north_is_below_a_full_turn() {
        assert!(Angle::from_radians(-1e-20).positive().radians() < TAU);
    }

    proptest! {
        #[test]
        fn a_turn_is_short_and_arrives(from in -50.0..50.0, to in -50.0..50.0) {
            let (from, to) = (Angle::from_radians(from), Angle::from_radians(to));
            let turn = from.turn_to(to);
            prop_assert!(turn.abs() <= Angle::HALF_TURN);
            prop_assert!(((from + turn).sin() - to.sin()).abs() < 1e-9);
            prop_assert!(((from + turn).cos() - to.cos()).abs() < 1e-9);
        }
    }
}
