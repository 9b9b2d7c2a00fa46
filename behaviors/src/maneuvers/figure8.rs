//! Two circles, joined by two straights that cross at the centre.

use tideward_core::maneuver::{Goal, Loops, Pattern};
use tideward_core::order::Failure;
use tideward_core::{Angle, Vec2};

use crate::guidance::path::{Pen, Pose, Segment};
use crate::guidance::pattern::{Figure, check_size};

pub(crate) struct Figure8;

impl Figure for Figure8 {
    const NAME: &str = "figure8";
    type Shape = Loops;

    fn pattern(goal: &Goal) -> Option<&Pattern<Loops>> {
        if let Goal::Figure8(pattern) = goal { Some(pattern) } else { None }
    }

    fn check(shape: &Loops) -> Result<(), Failure> {
        check_size("radius", shape.radius, 0.5)?;
        // Any closer and the circles overlap, with no line that is tangent to both.
        check_size("length", shape.length, 2.0 * shape.radius)
    }

    fn widest_turn(shape: &Loops) -> (f64, &'static str) {
        (shape.radius, "radius")
    }

    /// The circle to starboard of the orientation is turned to `side`, and the other the other way.
    fn path(&Loops { length, radius }: &Loops, orientation: Angle, side: f64, _: f64) -> Vec<Segment> {
        let slant = Angle::from_radians((2.0 * radius / length).min(1.0).asin());
        let (straight, about) = (length * slant.cos(), (Angle::HALF_TURN + slant * 2.0) * side);
        let direction = orientation + Angle::QUARTER_TURN - slant * side;
        let start = Pose { point: Vec2::ZERO, direction }.ahead(-straight / 2.0);
        Pen::new(start).line(straight).arc(radius, about).line(straight).arc(radius, -about).segments
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::guidance::pattern::assert_closed;

    proptest! {
        #[test]
        fn its_turns_go_opposite_ways_about_the_two_ends(spare in 0.0..300.0, radius in 1.0..90.0, turned in -3.0..3.0, right: bool) {
            let (length, orientation, side) = (2.0 * radius + spare, Angle::from_radians(turned), if right { 1.0 } else { -1.0 });
            let path = Figure8::path(&Loops { length, radius }, orientation, side, 0.0);
            assert_closed(&path);
            let end = Vec2::unit(orientation).starboard() * (length / 2.0);
            prop_assert!((path[1].start.pivot(side * radius) - end).length() < 1e-6);
            prop_assert!((path[3].start.pivot(-side * radius) + end).length() < 1e-6);
        }
    }
}
