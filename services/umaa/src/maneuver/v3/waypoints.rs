use tideward_core::maneuver::{Held, Track, Trim, Waypoint};
use tideward_model::Invalid;
use tideward_model::v3::*;
use uuid::Uuid;

use super::terms::{self, Place};
use crate::command::large_list::LENGTH_LIMIT;
use crate::command::{Ask, Declaration, Given, View};
use crate::maneuver::{Of, Read, next_waypoint};
use crate::service::Assembly;

/// The members that the global and the local waypoint share, beside the position.
struct Members<'a> {
    id: Uuid,
    attitude: Option<&'a Orientation3DPlatformXYZ>,
    elevation: &'a ElevationType,
    speed: &'a VariableSpeedControlType,
    maintain_track: bool,
    track_tolerance: (Option<f64>, &'static str),
    radius: f64,
}

fn waypoint<P: Place>(position: &P, members: Members, given: &Given) -> Read<(Uuid, Waypoint)> {
    let angle = |axis: fn(&Orientation3DPlatformXYZ) -> f64| {
        members.attitude.map(axis).map(terms::angle).transpose().of("attitude")
    };
    let (track_tolerance, name) = members.track_tolerance;
    let track_tolerance = track_tolerance.map(terms::tolerance).transpose().of(name)?.flatten();
    let yaw_zero = P::yaw_zero(given)?;
    let waypoint = Waypoint {
        position: position.position(given).of("position")?,
        radius: Some(terms::amount(members.radius).of("waypointTolerance")?),
        pace: terms::pace(members.speed, None).of("speed")?,
        elevation: terms::elevation(members.elevation, None),
        track: if members.maintain_track { Track::Line(track_tolerance) } else { Track::Free },
        heading: angle(|it| it.yaw_z)?.map(|yaw| Held::from(yaw_zero + yaw)),
        trim: Trim {
            pitch: angle(|it| it.pitch_y)?.map(Held::from),
            roll: angle(|it| it.roll_x)?.map(Held::from),
        },
    };
    Ok((members.id, waypoint))
}

fn route<W>(count: i32, waypoints: &[W], read: impl Fn(&W) -> Read<(Uuid, Waypoint)>) -> Read<Ask> {
    if waypoints.len() > LENGTH_LIMIT {
        return Err(Invalid::new(format!("there are {}, and the limit is {LENGTH_LIMIT}", waypoints.len())))
            .of("waypoints");
    }
    if usize::try_from(count) != Ok(waypoints.len()) {
        return Err(Invalid::new(format!("it is {count}, and there are {} waypoints", waypoints.len())))
            .of("waypointCount");
    }
    let read = |(index, waypoint)| read(waypoint).map_err(|invalid: Invalid| invalid.at_index(index));
    waypoints.iter().enumerate().map(read).collect::<Read<_>>().of("waypoints").map(Ask::route)
}

macro_rules! waypoints {
    ($declare:ident, $place:ty, $command:ty, $speed:ty, $status:ident, |$it:ident| $attitude:expr, $track_tolerance:expr) => {
        pub(crate) fn $declare(assembly: &mut Assembly) {
            let translate = |command: &$command, given: &Given| {
                route(command.waypoint_count, &command.waypoints, |$it| {
                    let members = Members {
                        id: $it.waypoint_id,
                        attitude: $attitude,
                        elevation: &$it.elevation,
                        speed: &$it.speed,
                        maintain_track: $it.maintain_track,
                        track_tolerance: $track_tolerance,
                        radius: $it.waypoint_tolerance,
                    };
                    waypoint(&$it.position, members, given)
                })
            };
            let describe = |view: &View| {
                let (progress, (waypoint, waypoint_id, waypoints_remaining)) =
                    (view.progress, next_waypoint(view));
                $status {
                    arrival_time: view.after(progress.to_end.seconds),
                    cross_track_error: progress.cross_track.unwrap_or_default().abs(),
                    cumulative_distance: progress.distance_run,
                    distance_remaining: progress.to_end.metres,
                    distance_to_waypoint: progress.to_next.metres,
                    elevation_achieved: progress.achieved.elevation.is_met(),
                    maintain_track: waypoint.is_some_and(|waypoint| waypoint.track != Track::Free),
                    speed_achieved: progress.achieved.speed.is_met(),
                    time_to_waypoint: view.after(progress.to_next.seconds),
                    track_line_achieved: progress.achieved.track.is_met(),
                    waypoints_remaining,
                    waypoint_id,
                    ..Default::default()
                }
            };
            <$place>::prepare(assembly);
            let members = &[("pitch", "attitude.pitchY"), ("roll", "attitude.rollX")];
            Declaration::new(translate).reporting(describe).naming(members).provide(assembly);
            let repace =
                |command: &$speed, _: &Given| terms::pace(&command.speed, None).of("speed").map(Ask::Repace);
            Declaration::new(repace).provide(assembly);
        }
    };
}

waypoints!(
    global,
    Position2D,
    GlobalWaypointCommandType,
    GlobalWaypointSpeedCommandType,
    GlobalWaypointExecutionStatusReportType,
    |it| it.attitude.as_ref(),
    (it.track_tolerance, "trackTolerance")
);
waypoints!(
    local,
    Position2DPlatformXYZ,
    LocalWaypointCommandType,
    LocalWaypointSpeedCommandType,
    LocalWaypointExecutionStatusReportType,
    |it| Some(&it.attitude),
    (Some(it.path_tolerance), "pathTolerance")
);
