//! Whole processes over real DDS, on loopback.

use std::process::{Command, Output};

use nix::sys::signal::Signal;
use serde_json::json;

use crate::command_line::lines;
use crate::harness::{stderr, tideward};
use crate::process::Process;

/// A DDS domain and a state folder of one test's own.
struct Fleet(u16, tempfile::TempDir);

impl Fleet {
    fn new(domain: u16) -> Self {
        Self(domain, tempfile::tempdir().unwrap())
    }

    fn command(&self, words: &str) -> Command {
        let mut command = tideward();
        command
            .args(words.split(' '))
            .env("TIDEWARD_DDS__DOMAIN", self.0.to_string())
            .env("TIDEWARD_STATE__DIR", self.1.path());
        command
    }

    fn output(&self, words: &str) -> Output {
        self.command(words).output().unwrap()
    }
}

#[test]
fn send_steers_a_running_vehicle_in_every_encoding_and_echo_shows_it() {
    for (domain, encoding) in (81..).zip(["xcdr2", "xcdr2-appendable", "xcdr1", "xcdr1-connext"]) {
        let fleet = Fleet::new(domain);
        let mut vehicle = Process::start(
            &mut fleet.command(&format!("run --set=sim.speedup=20 --set=dds.encoding={encoding}")),
        );
        vehicle.says("ready");
        let sent = fleet.output(&format!(
            "send GlobalWaypointCommandType config/commands/waypoints.json --set=dds.encoding={encoding}"
        ));
        assert!(sent.status.success(), "{}", stderr(&sent));
        let statuses: Vec<_> =
            lines(&sent).iter().filter_map(|line| line["value"].get("commandStatus").cloned()).collect();
        assert_eq!(json!(statuses), json!(["ISSUED", "COMMANDED", "EXECUTING", "COMPLETED"]));
        let poses = lines(&fleet.output("echo GlobalPoseReportType --count=1 --timeout=30"));
        assert!(
            (poses[0]["value"]["position"]["geodeticLongitude"].as_f64().unwrap() + 71.0866).abs() < 5e-5,
            "{poses:?}"
        );
    }
}

#[test]
fn an_interrupt_cancels_a_command_and_a_shutdown_fails_it() {
    let fleet = Fleet::new(85);
    let mut vehicle = Process::start(&mut fleet.command("run"));
    let ready = vehicle.says("ready");
    let steer =
        || Process::start(&mut fleet.command("send GlobalVectorCommandType config/commands/vector.json"));
    let mut canceled = steer();
    canceled.says("EXECUTING");
    canceled.signal(Signal::SIGINT);
    canceled.says("CANCELED");
    assert_eq!(canceled.status(), Some(0));

    let mut failed = steer();
    failed.says("EXECUTING");
    vehicle.signal(Signal::SIGTERM);
    failed.says("SERVICE_FAILED");
    assert_eq!((failed.status(), vehicle.status()), (Some(1), Some(0)));
    assert_eq!(Process::start(&mut fleet.command("run")).says("ready"), ready, "the vehicle keeps its id");
}

#[test]
#[ignore = "needs half a minute, since the DDS participant is renewed at most every 20 s"]
fn a_vehicle_that_was_stopped_and_continued_is_heard_again() {
    let fleet = Fleet::new(34);
    let mut vehicle = Process::start(&mut fleet.command("run --set=console.listen=off"));
    vehicle.says("ready");
    for signal in [Signal::SIGSTOP, Signal::SIGCONT] {
        std::thread::sleep(std::time::Duration::from_secs(1));
        vehicle.signal(signal);
    }
    let heard = fleet.output("echo GlobalPoseReportType --count=3 --timeout=80");
    assert!(heard.status.success(), "{}", stderr(&heard));
}

#[test]
#[ignore = "needs 15 s, since a bus has hung only after 10"]
fn a_vehicle_whose_bus_and_helm_hang_is_commanded_again() {
    let (fleet, stall) =
        (Fleet::new(35), |actor| format!("{{at=5,kind='stall',actor='{actor}',duration=1e6}}"));
    let faults = format!("--set=sim.faults=[{},{}]", stall("bus"), stall("helm"));
    let mut vehicle = Process::until(
        fleet.command("run --set=console.listen=off --set=sim.speedup=5").arg(faults),
        "ready",
    );
    vehicle.logs("it hung for 2 s");
    vehicle.logs("it hung for 10 s");
    let sent = fleet.output("send GlobalWaypointCommandType config/commands/waypoints.json --timeout=60");
    assert!(sent.status.success(), "{}", stderr(&sent));
    assert_eq!(vehicle.end(Signal::SIGTERM), Some(0));
}

#[test]
#[ignore = "needs a real AIS log, in the folder that REFERENCE_DATA names"]
fn a_harbour_s_log_shows_as_contacts() {
    let (fleet, log) =
        (Fleet::new(86), std::env::var("REFERENCE_DATA").unwrap() + "/ais/harbour-class-b.log");
    let mut vehicle = Process::start(
        fleet.command("run --set=sim.speedup=20").arg(format!("--set=inputs.nmea=['file://{log}']")),
    );
    vehicle.says("ready");
    let elements = lines(&fleet.output("echo ContactReportTypeContactsSetElement --count=300 --timeout=60"));
    let ships: std::collections::BTreeSet<_> =
        elements.iter().filter_map(|line| line["value"]["element"]["MMSINumber"].as_str()).collect();
    assert!(ships.len() >= 30, "{}", ships.len());
}
