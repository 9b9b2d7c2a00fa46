//! A lost-link policy: reading it from its command, and the route that it calls for.

use tideward_core::maneuver::{
    Breach, Elevation, Goal, Held, Maneuver, Pace, Speed, Tolerance, Track, Until, Waypoint,
};
use tideward_core::{Position, Vessel};
use tideward_model::Invalid;
use tideward_model::v3::{
    CommsLostPolicyCommandType, HeightModeEnumType, MoveToPosPolicyType, Position2DPlatformXYZ,
    RetrotraversePolicyType, VehicleSpeedModeEnumType, VehicleSpeedReferenceEnumType as Reference,
    WaypointType,
};

use super::wake::{Mark, Wake};
use crate::command::Given;
use crate::maneuver::v3::terms::{Place, amount};
use crate::maneuver::{Of, Read, no_air_speed, speed_mode};

/// Seconds. A pulse a second is usual, so less would fire on one that is merely late.
const LEAST_TIMEOUT: f64 = 1.0;
const LONGEST_TIMEOUT: f64 = 1e7;

#[derive(Clone, Debug)]
pub(super) enum Action {
    Continue,
    Stop,
    /// Stopping after `reach` metres, wherever that is.
    MoveTo {
        waypoint: Box<Waypoint>,
        reach: f64,
    },
    Retrace(Retrace),
}

#[derive(Clone, Debug)]
pub(super) struct Retrace {
    distance: f64,
    /// The speed of the first passage, if absent.
    speed: Option<Speed>,
    standoff: f64,
    straight: bool,
    target: Option<Position>,
}

fn invalid<T>(member: &str, reason: impl Into<String>) -> Read<T> {
    Err(Invalid::new(reason).within(member))
}

/// The command's one action, or none if it withdraws the policy.
pub(super) fn read(command: &CommsLostPolicyCommandType, given: &Given) -> Read<Option<Action>> {
    let mut actions = [
        command.continue_mission.filter(|asked| *asked).map(|_| Ok(Action::Continue)),
        command.stop_motion.filter(|asked| *asked).map(|_| Ok(Action::Stop)),
        command.move_to_pos.as_ref().map(|policy| move_to(policy, given).of("moveToPos")),
        command.retrotraverse.as_ref().map(|policy| retrace(policy, given).of("retrotraverse")),
    ]
    .into_iter()
    .flatten();
    let Some(action) = actions.next() else { return Ok(None) };
    if actions.next().is_some() {
        return Err(Invalid::new(
            "give only one of continueMission, moveToPos, retrotraverse and stopMotion",
        ));
    }
    check_timeouts(command)?;
    action.map(Some)
}

pub(super) fn check_timeouts(command: &CommsLostPolicyCommandType) -> Read<()> {
    for (member, seconds, least) in [
        ("commsLostTimeOut", command.comms_lost_time_out, LEAST_TIMEOUT),
        ("commsRegainedTimeOut", command.comms_regained_time_out, 0.0),
    ] {
        if !(least..=LONGEST_TIMEOUT).contains(&seconds) {
            return invalid(member, format!("{seconds} s is not from {least} to {LONGEST_TIMEOUT}"));
        }
    }
    Ok(())
}

fn speed(figure: f64, reference: Reference, mode: VehicleSpeedModeEnumType) -> Read<Speed> {
    Ok(match reference {
        Reference::SpeedOverGround => Speed::Ground(figure),
        Reference::SpeedThroughWater => Speed::Water(figure),
        Reference::Rpm => Speed::Rpm(figure),
        Reference::Other => speed_mode(&mode),
        Reference::SpeedThroughAir => return no_air_speed("speedReference"),
    })
}

pub(super) fn position(waypoint: &WaypointType, given: &Given) -> Read<Position> {
    match (&waypoint.global_position, &waypoint.local_position) {
        (Some(global), _) => global.position(given).of("globalPosition"),
        (None, Some(local)) => {
            Position2DPlatformXYZ { x_axis: local.x_a, y_axis: local.y_a }.position(given).of("localPosition")
        }
        (None, None) => invalid("globalPosition", "it or localPosition is needed"),
    }
}

fn elevation(waypoint: &WaypointType) -> Option<Elevation> {
    let above_surface = waypoint
        .altitude
        .as_ref()
        .map(|it| it.altitude)
        .or(waypoint.altitude_agl.as_ref().map(|it| it.altitude));
    let (depth, altitude) =
        (waypoint.depth.map(Elevation::Depth), waypoint.altitude_asf.map(Elevation::AboveSeabed));
    let chosen = if waypoint.mode == Some(HeightModeEnumType::Altitude) {
        altitude.or(depth)
    } else {
        depth.or(altitude)
    };
    chosen.or(above_surface.map(Elevation::AboveSurface))
}

/// A policy may fire at any time and from any side, so it cannot keep to these.
fn timeless(waypoint: &WaypointType) -> Read<()> {
    let given = [
        ("startTime", waypoint.start_time.is_some()),
        ("endTime", waypoint.end_time.is_some()),
        ("attitude", waypoint.attitude.is_some()),
    ];
    given
        .iter()
        .find(|(_, given)| *given)
        .map_or(Ok(()), |(member, _)| invalid(member, "a policy cannot keep to it; leave it out"))
}

fn move_to(policy: &MoveToPosPolicyType, given: &Given) -> Read<Action> {
    let point = &policy.position;
    let position = timeless(point).and_then(|()| position(point, given)).of("position")?;
    let speed = match point.speed {
        Some(speed) => Speed::Water(speed),
        None => speed(policy.speed, policy.speed_reference, policy.mode)?,
    };
    let width = point.path_tolerance.map(amount).transpose().of("pathTolerance").of("position")?;
    let waypoint = Waypoint {
        radius: point.waypoint_tolerance.filter(|radius| *radius != 0.0),
        elevation: elevation(point).map(Held::from),
        track: width.filter(|width| *width > 0.0).map_or(Track::Free, |width| {
            Track::Line(Some(Tolerance { below: width, above: width, breach: Breach::Fails(None) }))
        }),
        ..Waypoint::on_line(position, speed.into())
    };
    (given.context.vet)(&route(vec![waypoint])).map_err(|failure| Invalid::new(failure.to_string()))?;
    let reach = amount(policy.distance).of("distance")?;
    Ok(Action::MoveTo {
        waypoint: Box::new(waypoint),
        reach: if reach > 0.0 { reach } else { f64::INFINITY },
    })
}

fn retrace(policy: &RetrotraversePolicyType, given: &Given) -> Read<Action> {
    let target =
        policy.waypoint_policy.as_ref().map(|point| timeless(point).and_then(|()| position(point, given)));
    let (target, how) = (target.transpose().of("waypointPolicy")?, &policy.retrotraverse_policy);
    let read = || {
        if !how.travel_direction {
            return invalid("travelDirection", "the vehicle goes back bow first, so it must be true");
        }
        if how.distance <= 0.0 {
            return invalid("distance", format!("{} is not above 0", how.distance));
        }
        let as_before =
            amount(how.max_speed).of("maxSpeed")? == 0.0 && how.speed_reference != Reference::Other;
        let speed = Some(speed(how.max_speed, how.speed_reference, how.mode)?).filter(|_| !as_before);
        let standoff = amount(how.standoff_distance).of("standoffDistance")?;
        Ok(Action::Retrace(Retrace {
            distance: how.distance,
            speed,
            standoff,
            straight: how.travel_method,
            target,
        }))
    };
    read().of("retrotraversePolicy")
}

fn route(waypoints: Vec<Waypoint>) -> Maneuver {
    Maneuver { goal: Goal::Waypoints(waypoints), until: Until::Canceled }
}

impl Action {
    /// What to sail now, if anything.
    pub(super) fn maneuver(&self, wake: &Wake, vessel: &Vessel) -> Option<Maneuver> {
        let Retrace { distance, speed, standoff, straight, target } = match self {
            Self::Continue | Self::Stop => return None,
            Self::MoveTo { waypoint, .. } => return Some(route(vec![**waypoint])),
            Self::Retrace(retrace) => retrace,
        };
        let mut marks = wake.back_from(vessel.nav.get()?.position, *distance, *target, *standoff);
        if *straight {
            marks.drain(..marks.len().saturating_sub(1));
        }
        let slowest = vessel.hull.mode_speed(tideward_core::maneuver::SpeedMode::Slow);
        let waypoint = |mark: Mark| Waypoint {
            elevation: mark
                .depth
                .filter(|_| vessel.hull.dive.is_some())
                .map(|depth| Elevation::Depth(depth.max(0.0)).into()),
            ..Waypoint::on_line(
                mark.position,
                Pace::Recommended(speed.unwrap_or(Speed::Ground(mark.speed.max(slowest))).into()),
            )
        };
        (!marks.is_empty()).then(|| route(marks.into_iter().map(waypoint).collect()))
    }
}
