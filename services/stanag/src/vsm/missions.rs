//! Uploading, loading and downloading a mission.

use std::sync::Arc;

use tideward_core::Moment;

use super::{Sender, Vsm};
use crate::codec::table::{MissionCommand, MissionStatus, Route};
use crate::codec::{Kind, Message};
use crate::codes::{plan_mode, transfer};
use crate::mission::{Mission, Upload};
use crate::steering::{Craft, rehearsal};

/// Real seconds without a part or a load, after which an upload is dropped.
const UPLOAD_PATIENCE: f64 = 30.0;
/// Missing waypoints that are asked for at once, and the real seconds before they are asked for again.
const REQUESTS: usize = 64;
const REQUEST_PERIOD: f64 = 1.0;
/// A download sends this many waypoints in each such period: about 25 kB a second.
const DOWNLOAD_BATCH: usize = 25;
const DOWNLOAD_PERIOD: f64 = 0.05;

/// The upload of the station in control.
#[derive(Default)]
pub(super) struct Transfer {
    upload: Upload,
    heard: Moment,
    /// The mission's id, once the station has said to load it.
    loading: Option<String>,
    /// The part or the load command that came last.
    last: Option<Message>,
    /// When to look next at what is missing.
    look: Moment,
    /// The waypoints that were last asked for, and have not come.
    requested: Vec<u16>,
}

pub(super) struct Download {
    mission: Arc<Mission>,
    /// The least waypoint number that has not been sent, and how many have.
    next: u16,
    sent: usize,
    due: Moment,
}

pub(super) fn only_reads(command: &Message) -> bool {
    let mode = command.code(MissionCommand::PlanMode);
    matches!(mode, Some(plan_mode::DOWNLOAD | plan_mode::DOWNLOAD_ONE | plan_mode::CANCEL))
}

fn status(id: &str, status: u32, percent: f64) -> Message {
    Message::of(MissionStatus::Status, status)
        .with_text(MissionStatus::MissionId, id)
        .with(MissionStatus::PercentComplete, percent)
        .with(MissionStatus::WaypointRequest, 0)
}

fn complete(id: &str) -> Message {
    status(id, transfer::COMPLETE, 100.0)
}

fn rejected(id: &str) -> Message {
    status(id, transfer::REJECTED, 0.0)
}

impl Vsm {
    /// The upload that is under way, or a new one, which has just heard `message`.
    fn transfer(&mut self, message: &Message) -> &mut Transfer {
        let transfer = self.transfer.get_or_insert_default();
        (transfer.heard, transfer.last) = (self.now, Some(message.clone()));
        transfer
    }

    /// Serves #13001 to #13003.
    pub(super) fn take_part(&mut self, from: Sender, part: &Message) -> Result<(), String> {
        // Kept, it could stand in for a lost waypoint of the next mission.
        if self.stations.get(&from.id).is_some_and(|station| station.is_late(Kind::MissionCommand, part)) {
            return Err("it was sent before the last upload ended".into());
        }
        let transfer = self.transfer(part);
        transfer.upload.add(part);
        transfer.requested.retain(|number| !transfer.upload.has(*number));
        if transfer.requested.is_empty() {
            transfer.look = transfer.heard;
        }
        Ok(())
    }

    pub(super) fn manage_mission(&mut self, from: Sender, command: &Message) -> Result<(), String> {
        let id = command.text(MissionCommand::MissionId).unwrap_or_default();
        let outcome = match command.code(MissionCommand::PlanMode) {
            Some(plan_mode::CLEAR_ROUTE | plan_mode::CLEAR_MISSION) => self.clear(from.id, command),
            Some(plan_mode::LOAD) => {
                self.load(from.id, id, command);
                Ok(())
            }
            Some(plan_mode::DOWNLOAD) => self.download(from.id),
            Some(plan_mode::DOWNLOAD_ONE) => self.download_one(from.id, command),
            Some(plan_mode::CANCEL) => {
                self.cancel_transfers(from.id, command);
                self.tell(from.id, rejected(id));
                Ok(())
            }
            Some(other) => Err(format!("plan mode {other} is not supported")),
            None => Err("it has no plan mode".into()),
        };
        outcome.inspect_err(|_| self.tell(from.id, rejected(id)))
    }

    /// Drops the upload, and with it whatever was sent before `last` and has yet to come.
    fn end_upload(&mut self, station: u32, last: Option<&Message>) -> Option<Transfer> {
        if let Some((station, last)) = self.stations.get_mut(&station).zip(last) {
            station.note(Kind::MissionCommand, last);
        }
        self.transfer.take()
    }

    fn cancel_transfers(&mut self, station: u32, command: &Message) {
        self.stations.entry(station).and_modify(|station| station.download = None);
        if self.controller == Some(station) {
            self.end_upload(station, Some(command));
        }
    }

    /// A mission has one route, so to clear either is to clear both.
    fn clear(&mut self, station: u32, command: &Message) -> Result<(), String> {
        if self.pilot.intent.place.is_some() {
            return Err("a route is being sailed: change the mode first".into());
        }
        let of_route = command.code(MissionCommand::PlanMode) == Some(plan_mode::CLEAR_ROUTE);
        let named = command.text(MissionCommand::RouteId).filter(|name| of_route && !name.is_empty());
        if let Some((name, mission)) = named.zip(self.mission.as_ref()) {
            // The name has less room here than in #13001.
            let loaded = mission.route.text(Route::RouteId).unwrap_or_default();
            if command.clone().with_text(MissionCommand::RouteId, loaded) != *command {
                return Err(format!("there is no route {name}"));
            }
        }
        self.end_upload(station, Some(command));
        self.mission = None;
        self.tell(station, complete(command.text(MissionCommand::MissionId).unwrap_or_default()));
        Ok(())
    }

    fn load(&mut self, station: u32, id: &str, command: &Message) {
        // The answer to the first load may have been lost.
        if self.transfer.is_none() && self.mission.as_ref().is_some_and(|mission| mission.id == id) {
            return self.tell(station, complete(id));
        }
        let transfer = self.transfer(command);
        (transfer.loading, transfer.look) = (Some(id.into()), transfer.heard);
        self.watch_upload();
    }

    /// Asks for what a load lacks, and loads it once it lacks nothing.
    pub(super) fn watch_upload(&mut self) {
        let (Some(station), Some(transfer)) = (self.controller, &self.transfer) else { return };
        let expired = self.seconds_since(transfer.heard) >= UPLOAD_PATIENCE;
        let Some(id) = transfer.loading.clone() else {
            if expired {
                self.transfer = None;
                self.refuse(station, Kind::PositionWaypoint.number(), "no #13000 came to load the upload");
            }
            return;
        };
        if self.now < transfer.look {
            return;
        }
        if expired || transfer.upload.spoiled.is_some() || transfer.upload.lack().is_none() {
            let last = transfer.last.clone();
            let upload = self.end_upload(station, last.as_ref()).unwrap_or_default().upload;
            return match self.adopt(upload, &id) {
                Ok(()) => self.tell(station, complete(&id)),
                Err(reason) => {
                    self.refuse(station, Kind::MissionCommand.number(), &reason);
                    self.tell(station, rejected(&id));
                }
            };
        }
        let missing = transfer.upload.missing();
        let progress = status(&id, transfer::IN_PROGRESS, transfer.upload.percent(missing.len()));
        let requested: Vec<_> = missing.into_iter().take(REQUESTS).collect();
        for number in if requested.is_empty() { &[0][..] } else { &requested } {
            self.tell(station, progress.clone().with(MissionStatus::WaypointRequest, *number));
        }
        let look = self.after(REQUEST_PERIOD);
        if let Some(transfer) = &mut self.transfer {
            (transfer.look, transfer.requested) = (look, requested);
        }
    }

    pub(super) fn adopt(&mut self, upload: Upload, id: &str) -> Result<(), String> {
        let mission = upload.into_mission(id, &self.vessel.hull)?;
        for (name, leg) in rehearsal(&mission, &Craft::of(&self.vessel).in_still_water()) {
            (self.check)(&leg.maneuver).map_err(|failure| name + &leg.explain(&failure))?;
        }
        tracing::info!(mission = id, waypoints = mission.points.len(), "loaded");
        self.mission = Some(Arc::new(mission));
        self.pilot.intent.forget_waypoint();
        Ok(())
    }

    fn download(&mut self, station: u32) -> Result<(), String> {
        let mission = self.mission.clone().ok_or("no mission is loaded")?;
        self.tell(station, mission.route.clone());
        let download = Download { mission, next: 0, sent: 0, due: self.now };
        self.stations.entry(station).and_modify(|station| station.download = Some(download));
        Ok(())
    }

    fn download_one(&mut self, station: u32, command: &Message) -> Result<(), String> {
        let mission = self.mission.clone().ok_or("no mission is loaded")?;
        let number = command.code(MissionCommand::WaypointNumber).ok_or("it names no waypoint")?;
        let point = mission.points.get(&(number as u16));
        let point = point.ok_or_else(|| format!("the mission has no waypoint {number}"))?;
        point.messages.iter().for_each(|message| self.tell(station, message.clone()));
        self.tell(station, complete(&mission.id));
        Ok(())
    }

    /// Says when more is to be sent.
    pub(super) fn send_downloads(&mut self) -> Option<Moment> {
        let now = self.now;
        for id in self.everyone() {
            let download = self.stations.get_mut(&id).and_then(|it| it.download.take_if(|it| it.due <= now));
            let Some(Download { mission, next, sent, .. }) = download else { continue };
            let mut rest = mission.points.range(next..);
            for message in rest.by_ref().take(DOWNLOAD_BATCH).flat_map(|(_, point)| &point.messages) {
                self.tell(id, message.clone());
            }
            let Some((&next, _)) = rest.next() else {
                self.tell(id, complete(&mission.id));
                continue;
            };
            let (sent, due) = (sent + DOWNLOAD_BATCH, self.after(DOWNLOAD_PERIOD));
            self.tell(
                id,
                status(&mission.id, transfer::IN_PROGRESS, (100 * sent / mission.points.len()) as f64),
            );
            let download = Download { mission, next, sent, due };
            self.stations.entry(id).and_modify(|station| station.download = Some(download));
        }
        Moment::earliest(self.stations.values().map(|station| station.download.as_ref().map(|it| it.due)))
    }
}
