//! What must hold in every mission. A judge reads the log, and shares no code with what it judges.

mod commands;
pub(crate) mod fences;
mod thrust;

use std::collections::BTreeMap;

use tideward_sim::Fault;

use super::scenario::Scenario;
use super::voyage::Log;

/// The period of the physics. An effort that is given within a step holds for the whole of it.
const STEP: f64 = 0.05;
/// A timer wakes up to a millisecond late.
const LATE: f64 = 0.002;
/// Seconds, as the manual states them.
const DEMAND_LIFE: f64 = 0.5;
const HARDWARE_TIMEOUT: f64 = 1.0;
const HANG: f64 = 2.0;
const LONGEST_BACKOFF: f64 = 0.8;

#[derive(Default)]
pub(crate) struct Verdict {
    /// The judge, and what it found.
    pub(crate) violations: Vec<(&'static str, String)>,
    pub(crate) counts: BTreeMap<String, u64>,
}

impl Verdict {
    pub(crate) fn count(&mut self, what: impl Into<String>, more: u64) {
        *self.counts.entry(what.into()).or_default() += more;
    }
}

/// The last entry at or before `time`.
fn latest<T>(entries: &[(f64, T)], time: f64) -> Option<&(f64, T)> {
    entries[..entries.partition_point(|(at, _)| *at <= time)].last()
}

/// When `name` was made to stall, and until when.
fn stalls<'a>(scenario: &'a Scenario, name: &'a str) -> impl Iterator<Item = (f64, f64)> + 'a {
    scenario.faults.iter().filter_map(move |fault| match fault {
        Fault::Stall { at, actor, duration } if actor == name => Some((*at, at + duration.min(HANG))),
        _ => None,
    })
}

/// Whether `name` may be stuck or waiting for its restart at `time`.
fn may_be_down(scenario: &Scenario, name: &str, time: f64) -> bool {
    scenario.faults.iter().filter(|fault| fault.actor() == Some(name)).any(|fault| {
        let down = match fault {
            Fault::Stall { duration, .. } if *duration < HANG => *duration,
            Fault::Stall { .. } => HANG + LONGEST_BACKOFF,
            _ => LONGEST_BACKOFF,
        };
        (fault.at() - STEP..fault.at() + down + STEP).contains(&time)
    })
}

pub(crate) fn judge(scenario: &Scenario, log: &Log) -> Verdict {
    let mut verdict = Verdict::default();
    commands::judge(scenario, log, &mut verdict);
    thrust::judge(scenario, log, &mut verdict);
    fences::judge(scenario, log, &mut verdict);
    verdict.count(format!("missions: {}", scenario.hull.name), 1);
    verdict.count("missions: with a mission file", scenario.mission.is_some().into());
    verdict.count("missions: simulated seconds", scenario.seconds as u64);
    verdict.count("actors: restarts", log.restarts);
    verdict.count("actors: given up", log.given_up as u64);
    for fault in &scenario.faults {
        verdict
            .count(format!("faults: {}", serde_json::json!(fault)["kind"].as_str().unwrap_or_default()), 1);
    }
    verdict
}
