//! The drivers for real hardware, against a mock of ArduPilot and against a second Tideward.

mod ardupilot;
mod boat;
mod cable;
mod links;
mod settings;
mod umaa;

use tideward_core::order::Outcome;

use crate::bench::Bench;

/// Nothing, while the mission goes on.
fn outcome(bench: &Bench) -> Option<Outcome> {
    bench.vehicle.mission.get()?.outcome
}

fn alert(bench: &Bench, name: &str) -> String {
    bench.vehicle.vessel.health.report().alerts.remove(name).unwrap_or_default()
}
