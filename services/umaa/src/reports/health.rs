//! Health and log reports.

use std::collections::BTreeMap;

use tideward_core::Moment;
use tideward_core::health::LogLine;
use tideward_model::v6::*;
use tideward_model::{Message, Release, Wire};
use tracing::Level;
use uuid::Uuid;

use super::Metronome;
use crate::Service;
use crate::header::{sign, stamp};
use crate::service::Assembly;

pub(crate) static SERVICES: &[Service] = &[
    Service { rate: Some(1.0), ..Service::new("HealthReport", Release::V6, health) },
    Service::new("LogReport", Release::V6, log),
];

/// The most bytes that a status or an entry holds.
const TEXT_LIMIT: usize = 4095;
/// Lines written in one turn, so that control never waits for a flood.
const LOG_BATCH: usize = 8;

fn fitted(mut text: String) -> String {
    text.truncate(text.floor_char_boundary(TEXT_LIMIT));
    text
}

/// What kind of part an alert is about, and how grave it is.
fn classify(alert: &str) -> (ErrorCodeEnumType, ErrorConditionEnumType) {
    use {ErrorCodeEnumType as Code, ErrorConditionEnumType as Severity};
    match alert.split(' ').next().unwrap_or_default() {
        "actor" => (Code::Software, Severity::Fail),
        "bus" | "failsafe.actor_given_up" => (Code::Software, Severity::Error),
        "autopilot" | "driver" | "umaa" | "failsafe.lost_thrust" => (Code::Actuator, Severity::Error),
        "failsafe.low_energy" => (Code::Power, Severity::Error),
        "failsafe.stale_navigation" => (Code::Sensor, Severity::Error),
        "collision" | "comms" | "failsafe.breached_fence" | "failsafe.lost_link" => {
            (Code::None, Severity::Error)
        }
        "input" => (Code::Sensor, Severity::Warn),
        "recorder" => (Code::Filesys, Severity::Warn),
        "telemetry" => (Code::Software, Severity::Info),
        _ => (Code::None, Severity::Warn),
    }
}

/// One instance for the process, which is its heartbeat, and one for each alert while it holds.
fn health(assembly: &mut Assembly) {
    let (mut board, mut metronome) = (assembly.board::<HealthReportType>(), Metronome::new(assembly.period));
    let (vessel, identity) = (assembly.context.vessel.clone(), assembly.identity);
    // When each resource was first seen as it is now.
    let mut since = BTreeMap::new();
    let part = move |now: Moment| {
        if !metronome.ticks(now) {
            return Some(metronome.due);
        }
        let disabled = vessel.health.disabled();
        let severity =
            if disabled.is_some() { ErrorConditionEnumType::Fail } else { ErrorConditionEnumType::None };
        let whole = IdentifierType { id: identity.id, parent_id: identity.parent };
        let alerts = vessel.health.report().alerts.into_iter().map(|(alert, cause)| {
            let id = Uuid::new_v5(&identity.id, alert.as_bytes());
            (
                IdentifierType { id, parent_id: identity.id },
                classify(&alert),
                Some(format!("{alert}: {cause}")),
            )
        });
        let before = std::mem::take(&mut since);
        let all = [(whole, (ErrorCodeEnumType::Software, severity), disabled)].into_iter().chain(alerts);
        let reports = all.map(|(resource_id, (code, severity), status)| {
            let state = (resource_id.id, status.is_some());
            let began = *since.entry(state).or_insert(before.get(&state).copied().unwrap_or(now));
            let (log_time, status) = (stamp(vessel.clock.wall_at(began)), status.map(fitted));
            HealthReportType { log_time, severity, status, code, resource_id, ..Default::default() }
                .to_value()
        });
        board.show(reports.collect(), now);
        Some(metronome.due)
    };
    assembly.reporter(|_, _| {}, part);
}

fn log(assembly: &mut Assembly) {
    let writer = assembly.writer(LogReportType::TOPIC);
    let (vessel, identity) = (assembly.context.vessel.clone(), assembly.identity);
    let lines = vessel.health.follow_log(&assembly.bell);
    let part = move |_| {
        if lines.room() == 0 {
            vessel.health.count("log_report_overflows");
        }
        for LogLine { at, level, text } in lines.batch(LOG_BATCH) {
            let level = match level {
                Level::ERROR => LogLevelEnumType::Error,
                Level::WARN => LogLevelEnumType::Warning,
                _ => LogLevelEnumType::Information,
            };
            let mut report = LogReportType { entry: fitted(text), level, ..Default::default() }.to_value();
            sign(writer.topic(), &mut report, identity, None, vessel.clock.wall_at(at));
            writer.write_value(report);
        }
        None
    };
    assembly.reporter(|_, _| {}, part);
}
