//! One thing that the guard can order in place of what the behavior wants.

use std::fmt;

use tideward_core::avoidance::Signal;
use tideward_core::setpoint::{Aim, Thrust};
use tideward_core::{Angle, Vec2};

use super::Scene;
use super::track::Way;

/// A turn of less than this is no alteration of course.
const SLIGHT: Angle = Angle::from_degrees(10.0);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Alteration {
    /// Over the ground.
    Steer {
        course: Angle,
        speed: f64,
    },
    Stop {
        heading: Angle,
    },
    Astern {
        heading: Angle,
    },
}

impl Alteration {
    pub(super) fn making_good(velocity: Vec2, scene: &Scene) -> Self {
        match Way::making_good(velocity, scene) {
            Way { speed: ..0.05, heading } => Self::Stop { heading },
            _ => Self::Steer { course: velocity.direction(), speed: velocity.length() },
        }
    }

    pub(super) fn way(self, scene: &Scene) -> Way {
        match self {
            Self::Steer { course, speed } => {
                let way = Way::making_good(Vec2::toward(course, speed), scene);
                Way { speed: way.speed.max(scene.hull.speed.steerage), ..way }
            }
            Self::Stop { heading } => Way { heading, speed: 0.0 },
            Self::Astern { heading } => {
                Way { heading, speed: scene.hull.way_at(-1.0).max(-scene.limits.speed) }
            }
        }
    }

    pub(super) fn orders(self, scene: &Scene) -> (Aim, Thrust) {
        match self {
            Self::Steer { course, speed } => (Aim::Course(course), Thrust::Ground(speed)),
            Self::Stop { heading } | Self::Astern { heading } => {
                (Aim::Heading(heading), Thrust::Water(self.way(scene).speed))
            }
        }
    }

    /// What rule 34 has a vessel on course `from` sound as she begins it.
    pub(super) fn signal(self, from: Angle) -> Option<Signal> {
        match self {
            Self::Steer { course, .. } if from.turn_to(course) > SLIGHT => Some(Signal::AlteringToStarboard),
            Self::Steer { course, .. } if from.turn_to(course) < -SLIGHT => Some(Signal::AlteringToPort),
            Self::Steer { .. } | Self::Stop { .. } => None,
            Self::Astern { .. } => Some(Signal::GoingAstern),
        }
    }
}

impl fmt::Display for Alteration {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Steer { course, speed } => {
                write!(f, "steering {:03.0}° at {speed:.1} m/s", course.positive().degrees())
            }
            Self::Stop { .. } => f.write_str("stopping"),
            Self::Astern { .. } => f.write_str("going astern"),
        }
    }
}
