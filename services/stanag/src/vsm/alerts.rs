//! The runtime's health as subsystem states and alerts, and notices of what was refused.

use std::collections::BTreeMap;

use super::termination::TERMINATION;
use super::{Sender, Vsm};
use crate::codec::Message;
use crate::codec::table::{SubsystemAlert, SubsystemReport, SubsystemRequest};
use crate::codes::alert_type;
use crate::codes::severity::{CAUTION, EMERGENCY, FAILED, NOMINAL, NONE, WARNING};
use crate::codes::subsystem::{ENERGY, ENGINE, NAVIGATION, PAYLOAD, VSM};

/// The characters of one alert. A longer notice is sent as several, up to a limit.
const LINE: usize = 79;
const MOST_LINES: usize = 4;
/// Seconds for which a station shows a notice, and before the same one is sent again.
const NOTICE_PERSISTENCE: u32 = 10;
const NOTICE_PAUSE: f64 = 1.0;
/// There is no more to be asked about an alert or a state.
const NO_REFERENCE: i32 = -1;
/// The subsystems that the vehicle has a view of.
pub(super) const WATCHED: [u32; 4] = [ENGINE, ENERGY, NAVIGATION, VSM];

/// The subsystem and the severity of an alert in health, by how its name begins.
const CLASSES: [(&str, u32, u32); 13] = [
    ("failsafe.stale_navigation", NAVIGATION, FAILED),
    ("failsafe.lost_thrust", ENGINE, FAILED),
    ("failsafe.low_energy", ENERGY, WARNING),
    ("failsafe.breached_fence", NAVIGATION, WARNING),
    ("failsafe.", VSM, WARNING),
    ("collision", NAVIGATION, EMERGENCY),
    ("input ", NAVIGATION, CAUTION),
    ("autopilot", ENGINE, WARNING),
    ("umaa provider", ENGINE, WARNING),
    ("driver", ENGINE, WARNING),
    ("device", PAYLOAD, CAUTION),
    ("actor ", VSM, FAILED),
    (TERMINATION, ENGINE, EMERGENCY),
];

/// The alerts that stations have been told of, by their names in health.
#[derive(Default)]
pub(super) struct Board {
    posted: BTreeMap<String, Message>,
    last_id: u16,
}

impl Board {
    fn alert(&mut self, kind: u32, subsystem: u32, priority: u32, text: &str) -> Message {
        self.last_id = self.last_id.wrapping_add(1);
        // Notices come and go in numbers, and must never take the id of an alert that stands.
        let id = kind << u16::BITS | u32::from(self.last_id);
        Message::of(SubsystemAlert::Priority, priority)
            .with(SubsystemAlert::Reference, NO_REFERENCE)
            .with(SubsystemAlert::Subsystem, subsystem)
            .with(SubsystemAlert::AlertType, kind)
            .with(SubsystemAlert::WarningId, id)
            .with_text(SubsystemAlert::Text, &text.replace('°', " deg"))
    }

    fn about(&self, subsystem: u32) -> impl Iterator<Item = &Message> {
        self.posted.values().filter(move |alert| alert.code(SubsystemAlert::Subsystem) == Some(subsystem))
    }
}

fn lines(text: &str) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.replace('°', " deg").split(' ') {
        match lines.last_mut() {
            Some(line) if line.len() + 1 + word.len() <= LINE => line.extend([" ", word]),
            _ => lines.push(word.into()),
        }
    }
    lines.truncate(MOST_LINES);
    lines
}

/// The subsystems whose bits are set.
fn chosen(bits: u32) -> impl Iterator<Item = u32> {
    (0..u32::BITS).filter(move |subsystem| bits >> subsystem & 1 == 1)
}

impl Vsm {
    /// The standard has no refusal, so a station is told in an alert that passes.
    pub(super) fn notify(&mut self, id: u32, priority: u32, text: &str) {
        let Some(last) = self.stations.get(&id).map(|station| &station.notice) else { return };
        if last.as_ref().is_some_and(|(said, at)| said == text && self.seconds_since(*at) < NOTICE_PAUSE) {
            return;
        }
        let notice = Some((text.into(), self.now));
        self.stations.entry(id).and_modify(|station| station.notice = notice);
        for line in lines(text) {
            let alert = self.board.alert(alert_type::PASSING, VSM, priority, &line);
            self.tell(id, alert.with(SubsystemAlert::Persistence, NOTICE_PERSISTENCE));
        }
    }

    pub(super) fn notify_all(&mut self, priority: u32, text: &str) {
        self.everyone().into_iter().for_each(|id| self.notify(id, priority, text));
    }

    pub(super) fn turn_down(&mut self, counter: &'static str, station: u32, number: u16, reason: &str) {
        let notice = format!("#{number} refused: {reason}");
        self.count(counter, || format!("station {station:#010x}: {notice}"));
        self.notify(station, CAUTION, &notice);
    }

    pub(super) fn refuse(&mut self, station: u32, number: u16, reason: &str) {
        self.turn_down("stanag_commands_refused", station, number, reason);
    }

    /// Posts each alert as it is raised, and clears it when it is over.
    pub(super) fn watch_health(&mut self) {
        let alerts = self.vessel.health.report().alerts;
        let over: Vec<_> = self.board.posted.extract_if(.., |name, _| !alerts.contains_key(name)).collect();
        for (_, alert) in over {
            self.tell_all(
                &alert
                    .with(SubsystemAlert::Priority, NONE)
                    .with(SubsystemAlert::AlertType, alert_type::CLEAR),
            );
        }
        for (name, cause) in alerts {
            if !self.board.posted.contains_key(&name) {
                let class = CLASSES.into_iter().find(|(beginning, ..)| name.starts_with(beginning));
                let (_, subsystem, priority) = class.unwrap_or(("", VSM, CAUTION));
                let alert = self.board.alert(alert_type::STANDING, subsystem, priority, &cause);
                self.tell_all(&alert);
                self.board.posted.insert(name, alert);
            }
        }
    }

    pub(super) fn repeat_alerts(&mut self, station: u32, subsystems: u32) {
        let alerts: Vec<_> = chosen(subsystems).flat_map(|it| self.board.about(it)).cloned().collect();
        alerts.into_iter().for_each(|alert| self.tell(station, alert));
    }

    /// Its gravest alert; else nominal if anything shows that it works.
    pub(super) fn subsystem(&self, subsystem: u32) -> Message {
        let works = match subsystem {
            ENGINE => self.vessel.applied.get().is_some(),
            ENERGY => self.nav().is_some_and(|nav| nav.energy.is_some()),
            NAVIGATION => self.nav().is_some(),
            _ => subsystem == VSM,
        };
        let gravest = self.board.about(subsystem).filter_map(|it| it.code(SubsystemAlert::Priority)).max();
        Message::of(SubsystemReport::Subsystem, subsystem)
            .with(SubsystemReport::State, gravest.unwrap_or(if works { NOMINAL } else { NONE }))
            .with(SubsystemReport::Reference, NO_REFERENCE)
    }

    pub(super) fn report_subsystems(&mut self, from: Sender, request: &Message) -> Result<(), String> {
        let bits = request.code(SubsystemRequest::Subsystems).filter(|bits| *bits != 0);
        let bits = bits.ok_or("it names no subsystem")?;
        self.watch_health();
        chosen(bits).for_each(|subsystem| self.send(from, self.subsystem(subsystem)));
        self.repeat_alerts(from.id, bits);
        Ok(())
    }
}
