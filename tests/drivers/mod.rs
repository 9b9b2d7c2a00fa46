//! The drivers for real hardware, against a mock of ArduPilot and against a second Tideward.

mod ardupilot;
mod boat;
mod cable;
mod links;
mod recorded;
mod restart;
mod settings;
mod signing;
mod umaa;

use tideward_core::order::Outcome;

use crate::bench::Bench;
use crate::harness::Chart;

/// A figure eight, a drift, and a hover that ends 30 m east of the start.
fn patterns() -> String {
    let (north, east) = (Chart::harbour().text(0.0, 20.0), Chart::harbour().text(30.0, 0.0));
    format!(
        "[[step]]\ndo = 'figure8'\ncenter = {north}\nlength = 50\nradius = 16\nduration = 40\n\
         [[step]]\ndo = 'drift'\ncenter = {north}\nradius = 15\nduration = 30\n\
         [[step]]\ndo = 'hover'\ncenter = {east}\nradius = 4\nduration = 40\n"
    )
}

/// Nothing, while the mission goes on.
fn outcome(bench: &Bench) -> Option<Outcome> {
    bench.vehicle.mission.get()?.outcome
}

fn alert(bench: &Bench, name: &str) -> String {
    bench.vehicle.vessel.health.report().alerts.remove(name).unwrap_or_default()
}
