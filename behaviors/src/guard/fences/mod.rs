//! Keep-in and keep-out areas.

use tideward_core::Angle;
use tideward_core::avoidance::Avoidance;
use tideward_core::document::BadValue;
use tideward_core::hull::Hull;
use tideward_core::maneuver::Goal;
use tideward_core::order::Failure;
use tideward_core::setpoint::Setpoint;

use super::{Scene, Settings};

pub(super) fn check_settings(_: &Settings) -> Result<(), BadValue> {
    Ok(())
}

pub(super) fn check_goal(_: &Goal, _: &Hull, _: &Settings) -> Result<(), Failure> {
    Ok(())
}

pub(super) struct Fences;

impl Fences {
    pub(super) fn new(_: &Settings, _: &Hull) -> Self {
        Self
    }

    pub(super) fn steer(&mut self, wanted: Setpoint, _: &Scene, _: &mut Avoidance) -> Setpoint {
        wanted
    }

    /// Metres that the vehicle can run on `course` before a fence's margin; infinite if none is in the way.
    pub(super) fn sea_room(&self, _course: Angle, _: &Scene) -> f64 {
        f64::INFINITY
    }
}
