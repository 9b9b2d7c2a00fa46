//! Two half circles, joined by two straights.

use tideward_core::maneuver::{Goal, Loops, Pattern};
use tideward_core::order::Failure;
use tideward_core::{Angle, Vec2};

use crate::guidance::path::{Pen, Pose, Segment};
use crate::guidance::pattern::{Figure, check_size};

pub(crate) struct Racetrack;

impl Figure for Racetrack {
    const NAME: &str = "racetrack";
    type Shape = Loops;

    fn pattern(goal: &Goal) -> Option<&Pattern<Loops>> {
        if let Goal::Racetrack(pattern) = goal { Some(pattern) } else { None }
    }

    fn check(shape: &Loops) -> Result<(), Failure> {
        check_size("radius", shape.radius, 0.5)?;
        check_size("length", shape.length, 0.0)
    }

    fn widest_turn(shape: &Loops) -> (f64, &'static str) {
        (shape.radius, "radius")
    }

    fn path(&Loops { length, radius }: &Loops, orientation: Angle, side: f64, _: f64) -> Vec<Segment> {
        let direction = orientation + Angle::QUARTER_TURN * side;
        let start = Pose { point: Vec2::toward(orientation, radius), direction }.ahead(-length / 2.0);
        let about = Angle::HALF_TURN * side;
        Pen::new(start).line(length).arc(radius, about).line(length).arc(radius, about).segments
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::guidance::pattern::assert_closed;

    proptest! {
        #[test]
        fn it_keeps_its_radius_from_the_long_axis(length in 0.0..500.0, radius in 1.0..90.0, turned in -3.0..3.0, right: bool) {
            let orientation = Angle::from_radians(turned);
            let path = Racetrack::path(&Loops { length, radius }, orientation, if right { 1.0 } else { -1.0 }, 0.0);
            assert_closed(&path);
            let end = Vec2::unit(orientation).starboard() * (length / 2.0);
            for segment in &path {
                prop_assert!((segment.pose_at(segment.length / 3.0).point.distance_to_segment(end, -end) - radius).abs() < 1e-6);
            }
            prop_assert_eq!(path[1].curvature > 0.0, right);
        }
    }
}
