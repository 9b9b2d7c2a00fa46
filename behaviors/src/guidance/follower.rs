//! The one path follower: line of sight for the error, and the path's own curvature fed forward.

use tideward_core::setpoint::{Aim, Motion, Thrust, Vertical};
use tideward_core::{Angle, Position, Vec2};

use super::Situation;
use super::path::{Pose, Segment};

/// From far off, the path is approached at this angle, so that some ground is made along it too.
const STEEPEST_APPROACH: f64 = 1.3;
/// Metres: nearer than this, the noise of a fix would swing the course about.
const LEAST_LOOKAHEAD: f64 = 2.5;

/// A path in the plane about `anchor`, and how far along it the vehicle is.
#[derive(Clone, Debug)]
pub(crate) struct Follower {
    anchor: Position,
    segments: Vec<Segment>,
    closed: bool,
    index: usize,
    along: f64,
    /// The length of the segments that have been passed.
    passed: f64,
}

/// What the follower makes of one position.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Following {
    pub(crate) course: Angle,
    pub(crate) turn_rate: f64,
    /// Metres to starboard of the path.
    pub(crate) cross_track: f64,
    /// Along the path, from its start.
    pub(crate) made_good: f64,
}

impl Following {
    pub(crate) fn motion(&self, thrust: Thrust, vertical: Vertical, bound_for: Position) -> Motion {
        let motion = Motion::new(Aim::Course(self.course), thrust, vertical);
        Motion { turn_rate: self.turn_rate, bound_for: Some(bound_for), ..motion }
    }
}

/// The vehicle's pose in the plane about `anchor`: where it is, and the way that its heading takes it.
pub(crate) fn pose(anchor: Position, speed: f64, situation: &Situation) -> Pose {
    let nav = situation.nav;
    let way = nav.way().max(speed - nav.drift.length()).max(0.1);
    let course = (Vec2::toward(nav.heading, way) + nav.drift).direction();
    Pose { point: anchor.offset_to(nav.position), direction: course - anchor.convergence_at(nav.position) }
}

impl Follower {
    /// A path of at least one segment, whose last goes on without end.
    pub(crate) fn open(anchor: Position, segments: Vec<Segment>) -> Self {
        Self { anchor, segments, closed: false, index: 0, along: 0.0, passed: 0.0 }
    }

    /// A path that ends where it starts, joined `along` its segment `index`.
    pub(crate) fn closed(anchor: Position, segments: Vec<Segment>, index: usize, along: f64) -> Self {
        Self { anchor, segments, closed: true, index, along, passed: 0.0 }
    }

    pub(crate) fn length(&self) -> f64 {
        super::dubins::length(&self.segments)
    }

    pub(crate) fn index(&self) -> usize {
        self.index
    }

    pub(crate) fn rewind(&mut self) {
        (self.index, self.along, self.passed) = (0, 0.0, 0.0);
    }

    fn after(&self, index: usize) -> Option<usize> {
        if self.closed {
            Some((index + 1) % self.segments.len())
        } else {
            Some(index + 1).filter(|next| *next < self.segments.len())
        }
    }

    /// The segment that is `distance` further on, and how far along it that is.
    fn ahead(&self, distance: f64) -> (&Segment, f64) {
        let (mut index, mut along) = (self.index, self.along + distance);
        for _ in 0..self.segments.len() {
            let Some(next) = self.after(index).filter(|_| along > self.segments[index].length) else { break };
            (along, index) = (along - self.segments[index].length, next);
        }
        (&self.segments[index], along)
    }

    pub(crate) fn position_ahead(&self, distance: f64) -> Position {
        let (segment, along) = self.ahead(distance);
        self.anchor.moved(segment.pose_at(along.min(segment.length)).point)
    }

    /// `speed` is the one that is being asked for.
    pub(crate) fn follow(&mut self, speed: f64, situation: &Situation) -> Following {
        let (nav, gains) = (situation.nav, situation.gains);
        let point = self.anchor.offset_to(nav.position);
        let mut cross_track = 0.0;
        for _ in 0..=self.segments.len() {
            let segment = &self.segments[self.index];
            (self.along, cross_track) = segment.locate(point, self.along.max(0.0));
            let Some(next) = self.after(self.index).filter(|_| self.along >= segment.length) else { break };
            (self.passed, self.along, self.index) = (self.passed + segment.length, 0.0, next);
        }
        let segment = &self.segments[self.index];
        let tangent = segment.start.direction + Angle::from_radians(segment.curvature * self.along.max(0.0));

        let lookahead = (gains.lookahead * speed.max(nav.speed())).max(LEAST_LOOKAHEAD);
        // No steeper than the hull can turn out of by the time that it gets there.
        let room =
            (1.0 - cross_track.abs() / (1.3 * situation.turning_radius(speed.max(0.1)))).max(0.0).acos();
        let approach = (cross_track.abs() / lookahead).atan().min(room).min(STEEPEST_APPROACH);

        // A turn is asked for as much before it is due as the hull takes to answer.
        let (coming, _) = self.ahead(nav.speed() * gains.turn_lag);
        let on_path = (1.0 - cross_track.abs() / lookahead).max(0.0);
        Following {
            course: tangent + self.anchor.convergence_at(nav.position)
                - Angle::from_radians(approach.copysign(cross_track)),
            turn_rate: coming.curvature * nav.speed() * on_path,
            cross_track,
            made_good: self.passed + self.along,
        }
    }
}
