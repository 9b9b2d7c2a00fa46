//! A regular polygon, with its corners rounded as tightly as the hull can turn.

use std::f64::consts::PI;

use tideward_core::maneuver::{Goal, Pattern, Polygon};
use tideward_core::order::Failure;
use tideward_core::{Angle, Vec2};

use crate::guidance::path::{Pen, Pose, Segment};
use crate::guidance::pattern::{Figure, check_size};
use crate::guidance::refuse;

/// The most that UMAA allows.
const MOST_SIDES: u32 = 255;

pub(crate) struct RegularPolygon;

/// Half the turn at each corner.
fn half_turn(shape: &Polygon) -> f64 {
    PI / f64::from(shape.sides)
}

impl Figure for RegularPolygon {
    const NAME: &str = "polygon";
    type Shape = Polygon;

    fn pattern(goal: &Goal) -> Option<&Pattern<Polygon>> {
        if let Goal::Polygon(pattern) = goal { Some(pattern) } else { None }
    }

    fn check(shape: &Polygon) -> Result<(), Failure> {
        if !(3..=MOST_SIDES).contains(&shape.sides) {
            return refuse("number sides", format!("{} is not from 3 to {MOST_SIDES}", shape.sides));
        }
        check_size("diameter", shape.diameter, 1.0)
    }

    /// The circle that touches every side.
    fn widest_turn(shape: &Polygon) -> (f64, &'static str) {
        (shape.diameter / 2.0 * half_turn(shape).cos(), "diameter")
    }

    fn path(shape: &Polygon, orientation: Angle, side: f64, radius: f64) -> Vec<Segment> {
        let half = half_turn(shape);
        let (edge, cut) = (shape.diameter * half.sin(), radius * half.tan());
        let direction = orientation + (Angle::QUARTER_TURN + Angle::from_radians(half)) * side;
        let start = Pose { point: Vec2::toward(orientation, shape.diameter / 2.0), direction }.ahead(cut);
        let one_side = |pen: Pen, _| {
            pen.line((edge - 2.0 * cut).max(0.0)).arc(radius, Angle::from_radians(2.0 * half * side))
        };
        (0..shape.sides).fold(Pen::new(start), one_side).segments
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::guidance::pattern::assert_closed;

    proptest! {
        #[test]
        fn its_sides_touch_the_inner_circle(diameter in 20.0..900.0, sides in 3..40u32, share in 0.05..1.0, right: bool) {
            let shape = Polygon { diameter, sides };
            let (inner, _) = RegularPolygon::widest_turn(&shape);
            let path = RegularPolygon::path(&shape, Angle::from_degrees(20.0), if right { 1.0 } else { -1.0 }, share * inner);
            assert_closed(&path);
            for side in path.iter().step_by(2) {
                prop_assert!((side.pose_at(side.length / 2.0).point.length() - inner).abs() < 1e-6);
            }
        }
    }
}
