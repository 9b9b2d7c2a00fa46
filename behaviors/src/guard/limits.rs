//! Limits on speed, depth and height above the seabed.

use tideward_core::avoidance::Limits;
use tideward_core::document::{BadValue, within};
use tideward_core::hull::Hull;
use tideward_core::maneuver::Goal;
use tideward_core::order::Failure;
use tideward_core::setpoint::Setpoint;

use super::{Scene, Settings};

pub(super) fn check_settings(settings: &Settings, hull: &Hull) -> Result<(), BadValue> {
    within("guard.max_speed", settings.max_speed, hull.speed.steerage.max(0.1)..=hull.speed.top)
}

pub(super) fn of(settings: &Settings, hull: &Hull) -> Limits {
    Limits {
        speed: settings.max_speed.unwrap_or(hull.speed.top),
        depth: settings.max_depth.or(hull.dive.as_ref().map(|dive| dive.max_depth)).unwrap_or(0.0),
        altitude: settings.min_altitude,
        clearance: None,
    }
}

pub(super) fn check_goal(_: &Goal, _: &Hull, _: &Limits) -> Result<(), Failure> {
    Ok(())
}

pub(super) fn apply(setpoint: Setpoint, _: &Scene) -> Setpoint {
    setpoint
}
