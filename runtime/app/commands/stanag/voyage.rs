//! What the station does: monitor, or take control and sail a route.

use std::path::Path;

use tideward_core::hull::Hull;
use tideward_core::maneuver::{Goal, Until};
use tideward_core::text::{InputError, printable};
use tideward_mission::Mission;
use tideward_stanag::codec::table::{
    AuthorisationRequest, AuthorisationResponse, MissionCommand, MissionStatus, ModeCommand, ModeReport,
    PreferenceCommand, Route, ScheduleCommand, WaypointStates,
};
use tideward_stanag::codec::{Kind, Message};
use tideward_stanag::codes::{
    FLIGHT_ROUTE, LEVEL_4, UNNUMBERED, access, asset_mode, mode, plan_mode, preference, transfer,
};
use tideward_stanag::route_messages;
use tokio::time::Instant;

use super::session::{BEAT, Session, Standing};
use crate::commands::print;
use crate::error::Error;
use crate::logging::say;

/// A route as it is uploaded.
pub(super) struct Plan {
    name: String,
    waypoints: Vec<Message>,
}

impl Plan {
    pub(super) fn of(mission: &Mission, path: &Path, hull: &Hull) -> Result<Self, InputError> {
        let mut route = Vec::new();
        for step in &mission.steps {
            let (Goal::Waypoints(points), Until::Canceled) = (&step.maneuver.goal, step.maneuver.until)
            else {
                let cause = "only waypoints, with no duration, can be uploaded";
                return Err(InputError::new(path.display(), cause).at(&step.place));
            };
            route.extend(points);
        }
        let (waypoints, warnings) =
            route_messages(&route, hull).map_err(|cause| InputError::new(path.display(), cause))?;
        for warning in warnings {
            say(format_args!("warning: {}: {warning}", printable(&path.display().to_string())));
        }
        Ok(Self { name: mission.name.clone(), waypoints })
    }
}

fn failed<T>(reason: &str) -> Result<T, Error> {
    Err(Error::Failed(reason.into()))
}

/// Gives the access that the station has afterwards.
async fn authorise(session: &mut Session, wanted: u32, mode: u32) -> Result<u32, Error> {
    let request = Message::of(AuthorisationRequest::Loi, LEVEL_4)
        .with(AuthorisationRequest::Access, wanted)
        .with(AuthorisationRequest::AssetMode, mode);
    session.ask(&request, |reply| reply.code(AuthorisationResponse::AccessGranted)).await
}

/// Discovery comes first, so that no request is sent to all.
async fn connect(session: &mut Session) -> Result<(), Error> {
    authorise(session, access::NONE, asset_mode::DISCOVER).await?;
    if authorise(session, access::MONITOR, asset_mode::REQUEST).await? == access::NONE {
        return failed("the vehicle has no room for another station");
    }
    session.standing = Standing::Connected;
    Ok(())
}

/// Prints what the vehicle says, until `ended` has an outcome for a message.
async fn watch(
    session: &mut Session,
    mut ended: impl FnMut(&Message) -> Option<Result<(), Error>>,
) -> Result<(), Error> {
    loop {
        let Some((message, json)) = session.next(Instant::now() + session.patience).await? else {
            return Err(session.unanswered());
        };
        if ![Kind::Heartbeat, Kind::Acknowledgement, Kind::AuthorisationResponse].contains(&message.kind()) {
            print(json)?;
        }
        if message.code(AuthorisationResponse::AccessGranted) == Some(access::NONE) {
            session.standing = Standing::Apart;
            return failed("the vehicle has ended the connection");
        }
        if let Some(outcome) = ended(&message) {
            session.standing = Standing::Connected;
            return outcome;
        }
    }
}

pub(super) async fn monitor(session: &mut Session, count: Option<u64>) -> Result<(), Error> {
    connect(session).await?;
    let mut positions = 0;
    watch(session, |message| {
        positions += u64::from(message.kind() == Kind::InertialStates);
        (Some(positions) == count).then_some(Ok(()))
    })
    .await
}

async fn upload(session: &mut Session, plan: &Plan) -> Result<(), Error> {
    let command =
        |mode| Message::of(MissionCommand::PlanMode, mode).with_text(MissionCommand::MissionId, &plan.name);
    let route = Message::of(Route::InitialWaypoint, 1).with(Route::RouteType, FLIGHT_ROUTE);
    // Nothing of an earlier upload may stand in for a waypoint that is lost.
    session.ask(&command(plan_mode::CANCEL), |reply| reply.code(MissionStatus::Status)).await?;
    session.deliver(&route.with_text(Route::RouteId, &plan.name)).await?;
    session.send(&plan.waypoints, false).await?;
    let mut deadline = Instant::now() + session.patience;
    while Instant::now() < deadline {
        session.send(&[command(plan_mode::LOAD)], false).await?;
        let again = Instant::now() + BEAT;
        while let Some((reply, _)) = session.next(again).await? {
            let wanted = reply.code(MissionStatus::WaypointRequest).and_then(|number| number.checked_sub(1));
            match (reply.code(MissionStatus::Status), wanted.and_then(|it| plan.waypoints.get(it as usize))) {
                (Some(transfer::COMPLETE), _) => return Ok(()),
                (Some(transfer::REJECTED), _) => return failed("the vehicle rejected the route"),
                (_, Some(waypoint)) => {
                    session.send(std::slice::from_ref(waypoint), false).await?;
                    deadline = Instant::now() + session.patience;
                }
                (_, None) => {}
            }
        }
    }
    Err(session.unanswered())
}

pub(super) async fn sail(session: &mut Session, plan: &Plan, overriding: bool) -> Result<(), Error> {
    connect(session).await?;
    let asking = if overriding { asset_mode::OVERRIDE } else { asset_mode::REQUEST };
    if authorise(session, access::BOTH, asking).await? & access::CONTROL == 0 {
        return failed("the vehicle did not grant control");
    }
    upload(session, plan).await?;
    // What another station has overridden by hand would hold for this route too.
    let as_uploaded = Message::of(PreferenceCommand::AltitudeMode, preference::CONFIGURED)
        .with(PreferenceCommand::SpeedMode, preference::CONFIGURED)
        .with(PreferenceCommand::CourseMode, preference::CONFIGURED);
    session.deliver(&as_uploaded).await?;

    session.standing = Standing::Sailing;
    let started = |reply: &Message| (reply.code(ModeReport::Mode) == Some(mode::WAYPOINT)).then_some(());
    let start = session.ask(&Message::of(ModeCommand::Mode, mode::WAYPOINT), started).await;
    if start.is_err() && session.standing == Standing::Sailing {
        session.standing = Standing::Connected;
    }
    start?;
    // These are sent when they change, and that one datagram may be lost.
    for kind in [Kind::ModeReport, Kind::WaypointStates] {
        let schedule = Message::of(ScheduleCommand::MessageType, kind.number());
        session.deliver(&schedule.with(ScheduleCommand::Frequency, 1)).await?;
    }
    watch(session, |report| {
        if report.code(AuthorisationResponse::AccessGranted).is_some_and(|it| it & access::CONTROL == 0) {
            Some(failed("the station has lost control"))
        } else if report.code(ModeReport::Mode).is_some_and(|now| now != mode::WAYPOINT) {
            Some(failed("the vehicle has left the route"))
        } else {
            (report.code(WaypointStates::ToNumber) == Some(UNNUMBERED)).then_some(Ok(()))
        }
    })
    .await
}

/// Stops a route that is still being sailed, and gives up the connection.
pub(super) async fn leave(session: &mut Session) -> Result<(), Error> {
    if session.standing == Standing::Sailing {
        session.deliver(&Message::of(ModeCommand::Mode, mode::NONE)).await?;
    }
    if std::mem::replace(&mut session.standing, Standing::Apart) != Standing::Apart {
        authorise(session, access::BOTH, asset_mode::RELINQUISH).await?;
    }
    Ok(())
}
