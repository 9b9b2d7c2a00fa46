//! Lines and arcs in a plane.

use std::f64::consts::TAU;

use tideward_core::{Angle, Position, Vec2};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Pose {
    pub(crate) point: Vec2,
    pub(crate) direction: Angle,
}

/// A piece of a path, of constant curvature.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Segment {
    pub(crate) start: Pose,
    pub(crate) length: f64,
    /// One over the radius; positive to starboard, and zero on a line.
    pub(crate) curvature: f64,
}

impl Pose {
    /// The same direction, `distance` further on.
    pub(crate) fn ahead(self, distance: f64) -> Self {
        Self { point: self.point + Vec2::toward(self.direction, distance), ..self }
    }

    /// The centre of a turn from here; a negative `radius` is to port.
    pub(crate) fn pivot(self, radius: f64) -> Vec2 {
        self.point + Vec2::unit(self.direction).starboard() * radius
    }
}

impl Segment {
    pub(crate) fn line(start: Pose, length: f64) -> Self {
        Self { start, length, curvature: 0.0 }
    }

    pub(crate) fn between(start: Vec2, end: Vec2) -> Self {
        Self::line(Pose { point: start, direction: (end - start).direction() }, (end - start).length())
    }

    /// A turn through `turn`, positive to starboard.
    pub(crate) fn arc(start: Pose, radius: f64, turn: Angle) -> Self {
        Self { start, length: radius * turn.radians().abs(), curvature: turn.radians().signum() / radius }
    }

    /// The turn from `start` to `direction` on a circle of `radius`, which is negative to port.
    pub(crate) fn turn_to(start: Pose, radius: f64, direction: Angle) -> Self {
        let turn = ((direction - start.direction).radians() * radius.signum()).rem_euclid(TAU);
        // Rounding must not make a full circle out of no turn at all.
        let turn = if turn > TAU - 1e-6 { 0.0 } else { turn };
        Self { start, length: radius.abs() * turn, curvature: 1.0 / radius }
    }

    pub(crate) fn pose_at(&self, along: f64) -> Pose {
        if self.curvature == 0.0 {
            return self.start.ahead(along);
        }
        let direction = self.start.direction + Angle::from_radians(self.curvature * along);
        let center = self.start.pivot(1.0 / self.curvature);
        Pose { point: center - Vec2::unit(direction).starboard() / self.curvature, direction }
    }

    pub(crate) fn end(&self) -> Pose {
        self.pose_at(self.length)
    }

    /// How far along it `point` is, and how far to starboard. On an arc, the turn nearest `near` is meant.
    pub(crate) fn locate(&self, point: Vec2, near: f64) -> (f64, f64) {
        if self.curvature == 0.0 {
            let (ahead, offset) = (Vec2::unit(self.start.direction), point - self.start.point);
            return (offset.dot(ahead), offset.dot(ahead.starboard()));
        }
        let radius = 1.0 / self.curvature;
        let outward = point - self.start.pivot(radius);
        let direction = outward.direction() + Angle::QUARTER_TURN * radius.signum();
        let expected = self.start.direction + Angle::from_radians(self.curvature * near);
        (near + expected.turn_to(direction).radians() * radius, radius - outward.length().copysign(radius))
    }
}

/// Positions along a path in the plane about `anchor`, close enough on its arcs to draw them by.
pub(crate) fn outline(anchor: Position, path: &[Segment]) -> Vec<Position> {
    let poses = path.iter().flat_map(|segment| {
        let pieces = 1 + ((segment.curvature * segment.length).abs().to_degrees() / 4.0) as u32;
        (0..=pieces).map(move |piece| segment.pose_at(segment.length * f64::from(piece) / f64::from(pieces)))
    });
    poses.map(|pose| anchor.moved(pose.point)).collect()
}

pub(crate) fn circle(center: Position, radius: f64) -> Vec<Position> {
    let start = Pose { point: Vec2::new(-radius, 0.0), direction: Angle::ZERO };
    outline(center, &[Segment::arc(start, radius, Angle::from_radians(TAU))])
}

/// Builds a path in which each segment starts where the last one ended.
pub(crate) struct Pen {
    at: Pose,
    pub(crate) segments: Vec<Segment>,
}

impl Pen {
    pub(crate) fn new(at: Pose) -> Self {
        Self { at, segments: Vec::new() }
    }

    pub(crate) fn line(self, length: f64) -> Self {
        let line = Segment::line(self.at, length);
        self.draw(line)
    }

    pub(crate) fn arc(self, radius: f64, turn: Angle) -> Self {
        let arc = Segment::arc(self.at, radius, turn);
        self.draw(arc)
    }

    fn draw(mut self, segment: Segment) -> Self {
        self.at = segment.end();
        self.segments.push(segment);
        self
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn a_point_beside_a_segment_is_located_where_it_was_put(
            direction in -3.0..3.0, curvature in prop_oneof![Just(0.0), -0.1..-0.001, 0.001..0.1],
            along in 0.0..200.0, across in -9.0..9.0, hint_error in -5.0..5.0,
        ) {
            let start = Pose { point: Vec2::new(30.0, -7.0), direction: Angle::from_radians(direction) };
            let segment = Segment { start, length: 200.0, curvature };
            let located = segment.locate(segment.pose_at(along).pivot(across), along + hint_error);
            prop_assert!((located.0 - along).abs() < 1e-6 && (located.1 - across).abs() < 1e-6, "{located:?}");
        }
    }
}
