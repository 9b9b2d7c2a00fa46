//! Whole processes over real DDS, on loopback or in network namespaces of their own.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Output, Stdio};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use serde_json::json;

use crate::command_line::lines;
use crate::harness::{stderr, tideward};

/// A process that is ended when the test is.
struct Running(Child, std::io::Lines<BufReader<std::process::ChildStdout>>);

impl Running {
    fn start(command: &mut Command) -> Self {
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let output = BufReader::new(child.stdout.take().unwrap()).lines();
        Self(child, output)
    }

    /// Reads on to the first line that has `text`.
    fn says(&mut self, text: &str) -> String {
        self.1
            .by_ref()
            .map(Result::unwrap)
            .find(|line| line.contains(text))
            .unwrap_or_else(|| panic!("it ended without {text}"))
    }

    fn signal(&self, signal: Signal) {
        kill(Pid::from_raw(self.0.id() as i32), signal).unwrap();
    }

    fn status(&mut self) -> Option<i32> {
        self.0.wait().unwrap().code()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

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
        let mut vehicle = Running::start(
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
    let mut vehicle = Running::start(&mut fleet.command("run"));
    let ready = vehicle.says("ready");
    let steer =
        || Running::start(&mut fleet.command("send GlobalVectorCommandType config/commands/vector.json"));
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
    assert_eq!(Running::start(&mut fleet.command("run")).says("ready"), ready, "the vehicle keeps its id");
}

#[test]
#[ignore = "needs half a minute, since the DDS participant is renewed at most every 20 s"]
fn a_vehicle_that_was_stopped_and_continued_is_heard_again() {
    let fleet = Fleet::new(34);
    let mut vehicle = Running::start(&mut fleet.command("run --set=console.listen=off"));
    vehicle.says("ready");
    for signal in [Signal::SIGSTOP, Signal::SIGCONT] {
        std::thread::sleep(std::time::Duration::from_secs(1));
        vehicle.signal(signal);
    }
    let heard = fleet.output("echo GlobalPoseReportType --count=3 --timeout=80");
    assert!(heard.status.success(), "{}", stderr(&heard));
}

#[test]
#[ignore = "needs a real AIS log, in the folder that REFERENCE_DATA names"]
fn a_harbour_s_log_shows_as_contacts() {
    let (fleet, log) =
        (Fleet::new(86), std::env::var("REFERENCE_DATA").unwrap() + "/ais/harbour-class-b.log");
    let mut vehicle = Running::start(
        fleet.command("run --set=sim.speedup=20").arg(format!("--set=inputs.nmea=['file://{log}']")),
    );
    vehicle.says("ready");
    let elements = lines(&fleet.output("echo ContactReportTypeContactsSetElement --count=300 --timeout=60"));
    let ships: std::collections::BTreeSet<_> =
        elements.iter().filter_map(|line| line["value"]["element"]["MMSINumber"].as_str()).collect();
    assert!(ships.len() >= 30, "{}", ships.len());
}

/// Two namespaces joined by a cable: the script's own is the shore's, and the boat has the other.
const TWO_HOSTS: &str = r#"
    ip link set lo up
    unshare --net sleep 120 & boat=$!
    trap 'kill $boat ${vehicle:-}' EXIT
    while [ "$(readlink /proc/$boat/ns/net)" = "$(readlink /proc/$$/ns/net)" ]; do sleep 0.05; done
    ip link add shore type veth peer name radio netns $boat
    ip address add 192.0.2.1/24 dev shore && ip link set shore up
    aboard="nsenter --target $boat --net"
    $aboard sh -c 'ip link set lo up && ip address add 192.0.2.2/24 dev radio && ip link set radio up'
    $aboard "$0" run --set console.listen=off --set sim.speedup=20 --set "dds.interfaces=['$1']" > /dev/null & vehicle=$!
    "$0" send GlobalWaypointCommandType config/commands/waypoints.json --timeout 12 --set "dds.interfaces=['shore']"
"#;

#[test]
#[ignore = "needs network namespaces and iproute2"]
fn another_host_commands_the_vehicle_only_through_a_named_interface() {
    for (interface, commanded) in [("radio", true), ("lo", false)] {
        let mut shore = Command::new("unshare");
        shore.args([
            "--net",
            "--map-root-user",
            "sh",
            "-euc",
            TWO_HOSTS,
            env!("CARGO_BIN_EXE_tideward"),
            interface,
        ]);
        let sent = shore
            .env("TIDEWARD_VEHICLE__ID", crate::bench::VEHICLE.to_string())
            .current_dir(env!("CARGO_MANIFEST_DIR"))
            .output()
            .unwrap();
        assert_eq!(
            (sent.status.success(), stderr(&sent).contains("no provider")),
            (commanded, !commanded),
            "{}",
            stderr(&sent)
        );
    }
}
