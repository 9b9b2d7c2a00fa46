//! `run` in real time: commanded over DDS, killed, restarted, and out of disk.

use std::fs;
use std::process::Command;
use std::time::{Duration, Instant};

use nix::sys::signal::Signal;
use tempfile::TempDir;

use super::*;
use crate::process::Process;

const VECTOR: &str = "[[step]]\ndo = 'vector'\nheading = 90\nduration = 100000";

/// A folder with a mission in it, and a DDS domain of one test's own.
struct Boat(TempDir, u16);

#[track_caller]
fn eventually(mut holds: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(60);
    while !holds() {
        assert!(Instant::now() < deadline, "it did not come about");
        std::thread::sleep(Duration::from_millis(50));
    }
}

impl Boat {
    fn new(domain: u16) -> Self {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("mission.toml"), VECTOR).unwrap();
        Self(folder, domain)
    }

    fn fitted(&self, mut command: Command, words: &str) -> Command {
        command.env_clear().current_dir(&self.0).args(words.split(' '));
        command.args([
            "--set=state.dir=state",
            "--set=console.listen=off",
            &format!("--set=dds.domain={}", self.1),
        ]);
        command
    }

    fn start(&self, command: Command, words: &str) -> Process {
        Process::start(&mut self.fitted(command, words))
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.path().join(name)).unwrap_or_default()
    }

    fn has(&self, name: &str, text: &str) -> bool {
        String::from_utf8_lossy(&self.read(name)).contains(text)
    }

    /// Records a vehicle under way and kills it. Gives the log time of its last message.
    fn record_and_kill(&self) -> u64 {
        let mut vehicle = self.start(tideward(), "run mission.toml --record trial.mcap");
        eventually(|| self.read("trial.mcap").len() > 150_000);
        assert_eq!(vehicle.end(Signal::SIGKILL), None);
        let bytes = self.read("trial.mcap");
        mcap::MessageStream::new(&bytes).unwrap().map(Result::unwrap).last().unwrap().log_time
    }
}

#[test]
fn a_commanded_vehicle_verifies_across_its_files() {
    let boat = Boat::new(111);
    let mut vehicle = boat.start(
        tideward(),
        "run mission.toml --set=sim.speedup=10 --set=recorder.dir=kept --set=recorder.file_size=1",
    );
    vehicle.logs("took the vehicle");
    fs::copy(
        concat!(env!("CARGO_MANIFEST_DIR"), "/config/commands/vector.json"),
        boat.0.path().join("vector.json"),
    )
    .unwrap();
    let _sender = boat.start(tideward(), "send GlobalVectorCommandType vector.json");
    let files = || {
        let entries = fs::read_dir(boat.0.path().join("kept")).unwrap();
        let mut names =
            Vec::from_iter(entries.map(|entry| format!("kept/{}", entry.unwrap().file_name().display())));
        names.sort();
        names
    };
    vehicle.logs("the vehicle was taken by");
    let so_far = files().len();
    eventually(|| files().len() > so_far);
    assert_eq!(vehicle.end(Signal::SIGTERM), Some(0));

    let summary = verified(boat.0.path(), &files().join(" "));
    assert_tells(timeline(&summary), &["vector, course 090° at 1.5 m/s", "order 1 was interrupted"]);
    assert!(summary["ending"] == "finished" && summary["config"]["sim"]["speedup"] == 10);
    let service = "UMAA::MO::GlobalVectorControl";
    assert!(summary["channels"][format!("/received/{service}::GlobalVectorCommandType")].as_u64() >= Some(1));
    assert!(summary["channels"][format!("{service}::GlobalVectorCommandStatusType")].as_u64() >= Some(3));

    let last = files().pop().unwrap();
    assert!(replay(boat.0.path(), &format!("{last} --plot last.svg")).status.success());
    let alone = replay(boat.0.path(), &format!("{last} --verify"));
    assert!(alone.status.code() == Some(2) && stderr(&alone).contains("from part 1 on"));
}

#[test]
fn a_killed_vehicle_leaves_a_whole_file_which_its_next_life_keeps() {
    let boat = Boat::new(112);
    boat.record_and_kill();
    assert_eq!(verified(boat.0.path(), "trial.mcap")["ending"], "unfinished");

    let (evidence, mut vehicle) =
        (boat.read("trial.mcap"), boat.start(tideward(), "run --record trial.mcap"));
    vehicle.logs("an earlier recording, which is kept");
    eventually(|| boat.has("trial.2.mcap", "/navigation/state"));
    assert_eq!(vehicle.end(Signal::SIGTERM), Some(0));
    assert!(boat.read("trial.mcap") == evidence);

    let mut refused = boat.start(tideward(), "run mission.toml --record mission.toml");
    refused.logs("it exists and is no recording");
    assert!(refused.status() == Some(2) && boat.read("mission.toml") == VECTOR.as_bytes());
}

#[test]
#[ignore = "needs the Python that MCAP_PYTHON names, with the package mcap"]
fn the_reference_reader_opens_a_killed_vehicle_s_file_to_its_last_message() {
    let boat = Boat::new(113);
    let last = boat.record_and_kill();
    let script = "from mcap.reader import make_reader; \
                  print(max(m.log_time for _, _, m in make_reader(open('trial.mcap', 'rb'), True).iter_messages()))";
    let python = std::env::var("MCAP_PYTHON").expect("MCAP_PYTHON is set");
    let output = Command::new(python).current_dir(&boat.0).args(["-c", script]).output().unwrap();
    let said = String::from_utf8_lossy(&output.stdout).trim().parse::<u64>();
    assert_eq!(said, Ok(last), "{}", stderr(&output));
}

#[test]
fn a_disk_that_takes_no_more_stops_the_recording_and_not_the_vehicle() {
    let (boat, mut limited) = (Boat::new(114), Command::new("/bin/sh"));
    limited.args(["-c", "trap '' XFSZ; ulimit -f 1000; exec \"$@\"", "sh", env!("CARGO_BIN_EXE_tideward")]);
    let mut vehicle = boat.start(limited, "run mission.toml --record trial.mcap --set=sim.speedup=5");
    vehicle.logs("the recording to trial.mcap has stopped: File too large");
    let heard = boat.fitted(tideward(), "echo GlobalPoseReportType --count=3 --timeout=60").output().unwrap();
    assert!(heard.status.success(), "{}", stderr(&heard));
    assert_eq!(vehicle.end(Signal::SIGTERM), Some(0));
    assert_eq!(verified(boat.0.path(), "trial.mcap")["ending"], "unfinished");
}
