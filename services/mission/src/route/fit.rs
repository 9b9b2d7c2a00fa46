//! Fits a route, which was often drawn for another craft, to this hull.

use tideward_core::hull::{Hull, Speeds};
use tideward_core::maneuver::{Elevation, Pace, Speed, Waypoint};

use super::{Level, Point};
use crate::warnings::Warnings;

pub(super) fn waypoints(points: &[Point], hull: &Hull, warnings: &mut Warnings) -> Vec<Waypoint> {
    let mut held = None;
    let waypoint = |point: &Point| {
        // A point with no level keeps the one before. A route that has not dived asks for none.
        if point.level.is_some() {
            held = submerged(point, hull, warnings).or(held.and(Some(Elevation::Depth(0.0))));
        }
        let pace = Pace::Recommended(Speed::Ground(speed(point, &hull.speed, warnings)).into());
        Waypoint {
            radius: point.radius,
            elevation: held.map(Into::into),
            ..Waypoint::on_line(point.position, pace)
        }
    };
    points.iter().map(waypoint).collect()
}

fn speed(point: &Point, &Speeds { top, cruise, steerage, .. }: &Speeds, warnings: &mut Warnings) -> f64 {
    let (speed, change) = match point.speed {
        None => return cruise,
        Some(speed) if speed > top => (top, "a speed is capped at the hull's top speed"),
        Some(speed) if speed <= 0.0 => (cruise, "a speed of zero is replaced by the hull's cruising speed"),
        Some(speed) if speed < steerage => (steerage, "a speed is raised to the hull's steerage speed"),
        Some(speed) => return speed,
    };
    warnings.add(point.place, format!("{change}, {speed} m/s"));
    speed
}

/// The point's level, if it is under water and the hull can go there.
fn submerged(point: &Point, hull: &Hull, warnings: &mut Warnings) -> Option<Elevation> {
    let (elevation, warning) = match (point.level?, hull.dive.is_some()) {
        (Level::Height(0.0) | Level::Depth(0.0) | Level::AboveSeabed(0.0), _) => return None,
        (Level::Height(0.0..) | Level::Depth(..0.0), _) => (None, "a height above the surface is ignored"),
        (Level::AboveSeabed(..0.0), _) => (None, "a level below the seabed is ignored"),
        (Level::AboveSeabed(_), false) => {
            (None, "a height above the seabed is ignored: the hull does not dive")
        }
        (_, false) => (None, "a depth is ignored: the hull does not dive"),
        (Level::Depth(depth), true) => return Some(Elevation::Depth(depth)),
        // These two may be a receiver's noise, or an aircraft's height above the land.
        (Level::Height(height), true) => {
            (Some(Elevation::Depth(-height)), "a height below zero is sailed as a depth")
        }
        (Level::AboveSeabed(height), true) => (
            Some(Elevation::AboveSeabed(height)),
            "a height above the ground is sailed as one above the seabed",
        ),
    };
    warnings.add(point.place, warning);
    elevation
}
