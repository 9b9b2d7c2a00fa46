use tideward_core::maneuver::{Breach, Tolerance, Track, Trim, Waypoint};
use tideward_model::v6::{
    GlobalWaypointCommandType, GlobalWaypointExecutionStatusReportType, GlobalWaypointType,
    Orientation3DNEDRequirement,
};
use tideward_model::{Invalid, Value, Wire};

use super::terms;
use crate::command::{Ask, Declaration, Given, View};
use crate::maneuver::{Of, Read, next_waypoint};
use crate::service::Assembly;

pub(crate) fn declare(assembly: &mut Assembly) {
    let members = &[
        ("waypoint tolerance", "position.tolerance"),
        ("track", "trackTolerance"),
        ("pitch", "attitude.pitchY"),
        ("roll", "attitude.rollX"),
    ];
    Declaration::new(translate).reporting(describe).naming(members).provide(assembly);
}

fn translate(_: &GlobalWaypointCommandType, given: &Given) -> Read<Ask> {
    let read = |(index, element): (usize, &Value)| {
        let element =
            GlobalWaypointType::from_value(element).ok_or_else(|| Invalid::new("it is not a waypoint"))?;
        waypoint(&element).map(|it| (element.waypoint_id, it)).map_err(|invalid| invalid.at_index(index))
    };
    given.elements.iter().enumerate().map(read).collect::<Read<_>>().of("waypoints").map(Ask::route)
}

fn trim(attitude: &Orientation3DNEDRequirement) -> Read<Trim> {
    let pitch = attitude.pitch_y.as_ref().map(terms::pitch).transpose().of("pitchY")?;
    Ok(Trim { pitch, roll: attitude.roll_x.as_ref().map(terms::roll).transpose().of("rollX")? })
}

fn waypoint(element: &GlobalWaypointType) -> Read<Waypoint> {
    let attitude = element.attitude.as_ref();
    // The distance is the half width of the track. Its own tolerance widens that, and makes it binding.
    let track = element.track_tolerance.as_ref().map(terms::distance).map(|width| {
        let (beyond, breach) = width.tolerance.map_or((0.0, Breach::Reported), |it| (it.above, it.breach));
        Tolerance { breach, ..Tolerance::reported(width.value + beyond) }
    });
    Ok(Waypoint {
        position: terms::position(&element.position.value).of("position")?,
        radius: element.position.tolerance.as_ref().map(|tolerance| tolerance.limit),
        pace: terms::pace(&element.speed).of("speed")?,
        elevation: terms::elevation(&element.elevation).of("elevation")?,
        track: track.map_or(Track::Free, |tolerance| Track::Line(Some(tolerance))),
        heading: attitude.map(|attitude| terms::yaw(&attitude.yaw_z)).transpose().of("attitude.yawZ")?,
        trim: attitude.map(trim).transpose().of("attitude")?.unwrap_or_default(),
    })
}

fn describe(view: &View) -> GlobalWaypointExecutionStatusReportType {
    let (progress, (waypoint, waypoint_id, waypoints_remaining)) = (view.progress, next_waypoint(view));
    let achieved = &progress.achieved;
    GlobalWaypointExecutionStatusReportType {
        arrival_time: view.after(progress.to_end.seconds),
        attitude_achieved: waypoint.and_then(|waypoint| waypoint.heading).map(|_| achieved.attitude()),
        cross_track_error: progress.cross_track.map(f64::abs),
        cumulative_distance: progress.distance_run,
        distance_remaining: progress.to_end.metres,
        distance_to_waypoint: progress.to_next.metres,
        elevation_achieved: achieved.elevation.is_met(),
        position_achieved: achieved.position.is_met(),
        speed_achieved: achieved.speed.is_met(),
        time_to_waypoint: view.after(progress.to_next.seconds),
        track_line_achieved: achieved.track.is_met(),
        waypoint_id,
        waypoints_remaining,
        ..Default::default()
    }
}
