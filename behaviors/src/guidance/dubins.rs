//! The shortest way from one pose to another by a turn, a line and a turn.

use tideward_core::Angle;

use super::path::{Pose, Segment};

pub(crate) fn length(path: &[Segment]) -> f64 {
    path.iter().map(|segment| segment.length).sum()
}

pub(crate) fn shortest(from: Pose, to: Pose, radius: f64) -> [Segment; 3] {
    let both_right = path(from, to, radius, radius).expect("two turns to one side always have a tangent");
    let others = [(-radius, -radius), (radius, -radius), (-radius, radius)];
    (others.into_iter().filter_map(|(first, last)| path(from, to, first, last)))
        .fold(both_right, |best, other| if length(&other) < length(&best) { other } else { best })
}

/// The path with these two radii, which are negative to port. `None` if the circles have no such tangent.
fn path(from: Pose, to: Pose, first: f64, last: f64) -> Option<[Segment; 3]> {
    let (between, sideways) = (to.pivot(last) - from.pivot(first), last - first);
    let squared = between.dot(between) - sideways * sideways;
    if squared < 0.0 {
        return None;
    }
    let straight = squared.sqrt();
    let one_circle = between.length() < 1e-9;
    let direction = if one_circle {
        to.direction
    } else {
        between.direction() - Angle::from_radians(sideways.atan2(straight))
    };
    let leave = Segment::turn_to(from, first, direction);
    let line = Segment::line(leave.end(), straight);
    Some([leave, line, Segment::turn_to(line.end(), last, to.direction)])
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use tideward_core::Vec2;

    use super::*;

    fn any_pose() -> impl Strategy<Value = Pose> {
        (-80.0..80.0, -80.0..80.0, -3.2..3.2).prop_map(|(east, north, way)| Pose {
            point: Vec2::new(east, north),
            direction: Angle::from_radians(way),
        })
    }

    proptest! {
        #[test]
        fn it_arrives_and_is_never_much_longer_than_the_straight_line(from in any_pose(), to in any_pose(), radius in 1.0..60.0) {
            let path = shortest(from, to, radius);
            let end = path[2].end();
            prop_assert!((end.point - to.point).length() < 1e-3 && end.direction.turn_to(to.direction).abs().radians() < 1e-4);
            prop_assert!(length(&path) <= (to.point - from.point).length() + 15.0 * radius);
        }

        #[test]
        fn straight_ahead_is_a_straight_line(from in any_pose(), distance in 1.0..500.0) {
            prop_assert!((length(&shortest(from, from.ahead(distance), 20.0)) - distance).abs() < 1e-3);
        }
    }
}
