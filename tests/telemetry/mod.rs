//! What a collector, Prometheus and a UMAA consumer get from a whole vehicle.

#[path = "../../services/telemetry/tests/telemetry/collector.rs"]
mod collector;
mod prometheus;
mod reports;
mod traces;

use std::process::Command;

use nix::sys::signal::Signal;
use tempfile::TempDir;

use crate::harness::{Chart, tideward};
use crate::process::{PATIENCE, Process};

/// `tideward run` at the harbour, on a DDS domain of its own.
struct Running {
    process: Process,
    domain: u16,
    folder: TempDir,
}

fn on_domain(domain: u16, folder: &TempDir) -> Command {
    let mut command = tideward();
    command.env("TIDEWARD_DDS__DOMAIN", domain.to_string()).env("TIDEWARD_STATE__DIR", folder.path());
    command
}

impl Running {
    /// `mission` is TOML.
    fn start(domain: u16, mission: Option<&str>, settings: &[&str], variables: &[(&str, &str)]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let mut command = on_domain(domain, &folder);
        command.args(["run", "--set=console.listen=off"]).envs(variables.iter().copied());
        command.arg(format!("--set=sim.start={}", Chart::harbour().text(0.0, 0.0)));
        command.args(settings.iter().map(|setting| format!("--set={setting}")));
        if let Some(steps) = mission {
            let path = folder.path().join("mission.toml");
            std::fs::write(&path, steps).unwrap();
            command.arg(path);
        }
        Self { process: Process::until(&mut command, "ready"), domain, folder }
    }

    /// Another `tideward` on its domain.
    fn peer(&self, words: &str) -> Command {
        let mut command = on_domain(self.domain, &self.folder);
        command.args(words.split(' '));
        command
    }

    fn log(&mut self) -> String {
        self.process.log.text()
    }

    /// Its log is whole afterwards.
    fn stop(&mut self) {
        let status = self.process.end(Signal::SIGTERM);
        self.process.log.find(PATIENCE, |_| false);
        assert_eq!(status, Some(0), "{}", self.log());
    }
}
