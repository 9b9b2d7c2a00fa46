//! What a collector, Prometheus and a UMAA consumer get from a whole vehicle.

#[path = "../../services/telemetry/tests/telemetry/collector.rs"]
mod collector;
mod prometheus;
mod reports;
mod traces;

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use tempfile::TempDir;

use crate::harness::{Chart, tideward};

/// A process that is ended when the test is.
struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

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
        let log = File::create(folder.path().join("log")).unwrap();
        let mut running = Self {
            process: Process(command.stdout(Stdio::piped()).stderr(log).spawn().unwrap()),
            domain,
            folder,
        };
        let ready = BufReader::new(running.process.0.stdout.take().unwrap()).lines().next();
        assert!(ready.is_some_and(|line| line.unwrap().starts_with("ready")), "{}", running.log());
        running
    }

    /// Another `tideward` on its domain.
    fn peer(&self, words: &str) -> Command {
        let mut command = on_domain(self.domain, &self.folder);
        command.args(words.split(' '));
        command
    }

    fn log(&self) -> String {
        std::fs::read_to_string(self.folder.path().join("log")).unwrap()
    }

    fn stop(&mut self) {
        kill(Pid::from_raw(self.process.0.id() as i32), Signal::SIGTERM).unwrap();
        assert!(self.process.0.wait().unwrap().success(), "{}", self.log());
    }
}
