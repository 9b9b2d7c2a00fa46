//! When each station is sent which report.

use tideward_core::Moment;
use tideward_core::avoidance::Limits;

use super::station::{Cadence, STATE};
use super::{Sender, Vsm};
use crate::codec::table::{InformationRequest, ScheduleCommand, WaypointStates};
use crate::codec::{Kind, Message};

/// Reports a second of one message to one station: more than navigation gives.
pub(super) const FASTEST: f64 = 25.0;

/// What stations were last told, to know a change by.
#[derive(Default)]
pub(super) struct Told {
    state: Vec<(Kind, Vec<Message>)>,
    limits: Option<Limits>,
}

impl Vsm {
    fn requested(&self, number: Option<u32>) -> Result<(Kind, Vec<Message>), String> {
        let number = number.ok_or("it names no message")?;
        let report = Kind::numbered(number as u16).map(|kind| (kind, self.report(kind)));
        report
            .filter(|(_, messages)| !messages.is_empty())
            .ok_or_else(|| format!("#{number} is not reported"))
    }

    /// The reply has every field that the vehicle knows, so it has those that were asked for.
    pub(super) fn inform(&mut self, from: Sender, request: &Message) -> Result<(), String> {
        if request.uses(InformationRequest::Station) {
            return Err("the vehicle has no payload stations".into());
        }
        let (_, report) = self.requested(request.code(InformationRequest::MessageType))?;
        report.into_iter().for_each(|message| self.send(from, message));
        Ok(())
    }

    pub(super) fn schedule(&mut self, from: Sender, command: &Message) -> Result<(), String> {
        let (kind, _) = self.requested(command.code(ScheduleCommand::MessageType))?;
        let frequency = command.get(ScheduleCommand::Frequency).ok_or("it has no frequency")?;
        if frequency > FASTEST {
            return Err(format!("{frequency} Hz is above the limit of {FASTEST} Hz"));
        }
        let due = self.now;
        self.stations.entry(from.id).and_modify(|station| {
            station.schedule.remove(&kind);
            station
                .schedule
                .extend((frequency > 0.0).then(|| (kind, Cadence { period: 1.0 / frequency, due })));
        });
        Ok(())
    }

    fn owe_changes(&mut self) {
        // Estimates of time change at every look, and are no news.
        let timeless = |report: Message| match report.kind() {
            Kind::WaypointStates => {
                [WaypointStates::FromTime, WaypointStates::ToTime].into_iter().fold(report, Message::without)
            }
            _ => report,
        };
        let look = |kind| (kind, self.report(kind).into_iter().map(timeless).collect());
        let state: Vec<_> = STATE.into_iter().chain([Kind::SubsystemReport]).map(look).collect();
        let changed = state.iter().filter(|report| !self.told.state.contains(report));
        for station in self.stations.values_mut() {
            station.owed.extend(changed.clone().map(|(kind, _)| *kind));
        }
        self.told.state = state;

        let limits = self.vessel.limits.get();
        if std::mem::replace(&mut self.told.limits, limits).is_some_and(|before| Some(before) != limits) {
            self.ranges().iter().for_each(|range| self.tell_all(range));
        }
    }

    /// Says when the next is due.
    pub(super) fn send_reports(&mut self) -> Option<Moment> {
        // While the helm has an order to answer, the reports that are owed would show what is about to change.
        let (settled, now, second) =
            (!self.pilot.is_waiting(), self.now, self.vessel.clock.real_seconds(1.0));
        if settled {
            self.owe_changes();
        }
        let mut sending = Vec::new();
        for (id, station) in &mut self.stations {
            let mut kinds = if settled { std::mem::take(&mut station.owed) } else { Default::default() };
            for (kind, Cadence { period, due }) in station.schedule.iter_mut().filter(|(_, it)| it.due <= now)
            {
                kinds.insert(*kind);
                // It keeps its beat, and does not make up for a stall.
                *due = (*due + *period * second).max(now + *period * second / 2.0);
            }
            sending.extend(kinds.into_iter().map(|kind| (*id, kind)));
        }
        for (id, kind) in sending {
            self.report(kind).into_iter().for_each(|message| self.tell(id, message));
        }
        Moment::earliest(self.stations.values().flat_map(|it| it.schedule.values()).map(|it| Some(it.due)))
    }
}
