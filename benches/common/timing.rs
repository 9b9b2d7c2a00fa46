//! Times a process by the CPU that it used, which other work on the machine changes little.

use std::process::{Command, Output};

use nix::sys::resource::{UsageWho, getrusage};
use nix::sys::time::TimeValLike;

fn children_cpu() -> f64 {
    let usage = getrusage(UsageWho::RUSAGE_CHILDREN).expect("the children's usage");
    (usage.user_time() + usage.system_time()).num_microseconds() as f64 / 1e6
}

/// Runs a command that must end with `status`. Gives its user and system time in seconds, and its output.
pub(crate) fn timed(command: &mut Command, status: i32) -> (f64, Output) {
    let before = children_cpu();
    let output = command.output().expect("the binary starts");
    assert_eq!(output.status.code(), Some(status), "{}", String::from_utf8_lossy(&output.stderr));
    (children_cpu() - before, output)
}

/// Runs `sim` on a mission that must complete. Gives the CPU seconds and the simulated seconds.
pub(crate) fn sail(tideward: &mut Command, mission: &str) -> [f64; 2] {
    let (cpu, output) = timed(tideward.args(["sim", mission, "--json"]), 0);
    let summary: serde_json::Value = serde_json::from_slice(&output.stdout).expect("a JSON summary");
    [cpu, summary["seconds"].as_f64().expect("the simulated seconds")]
}
