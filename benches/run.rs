//! The memory and CPU of `tideward run` under way in real time, with the default services and with all. Linux only.

mod common;

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use common::{median, mission, tideward};
use nix::sys::resource::{Resource, setrlimit};

/// A domain that nothing else is likely to use. The default interface is loopback.
const DOMAIN: &str = "--set=dds.domain=101";
/// For discovery, and for the vehicle to gather way.
const SETTLING: Duration = Duration::from_secs(5);
const WINDOW: Duration = Duration::from_secs(6);
const WINDOWS: usize = 5;
const EVERY_SERVICE: &str = "sim.devices = true\ndevices.last = { kind = 'render-useless', backend = 'sim' }";

/// A child that is ended when it is dropped.
struct Process(Child);

impl Process {
    fn start(command: &mut Command) -> Self {
        Self(command.args([DOMAIN, "--set=state.dir=state"]).spawn().expect("the binary starts"))
    }

    /// The scheduler's run time of all its threads, in seconds.
    fn cpu(&self) -> f64 {
        let threads = fs::read_dir(format!("/proc/{}/task", self.0.id())).expect("its threads");
        let nanoseconds = threads.flatten().filter_map(|thread| {
            fs::read_to_string(thread.path().join("schedstat")).ok()?.split(' ').next()?.parse::<f64>().ok()
        });
        nanoseconds.sum::<f64>() / 1e9
    }

    /// In millions of bytes.
    fn resident(&self) -> f64 {
        let status = fs::read_to_string(format!("/proc/{}/status", self.0.id())).expect("its status");
        let field = status.lines().find_map(|line| line.strip_prefix("VmRSS:")).expect("it is running");
        field.trim_end_matches("kB").trim().parse::<f64>().expect("a number") * 1024.0 / 1e6
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

fn measure(config: &str, peers: usize) {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let (folder, heard) = (folder.path(), folder.path().join("heard"));
    fs::write(folder.join("survey.toml"), mission(20)).expect("the mission is written");
    fs::write(folder.join("boat.toml"), config).expect("the config is written");
    let listed =
        tideward(folder).args(["services", "--config=boat.toml"]).output().expect("the binary starts");
    let services =
        String::from_utf8_lossy(&listed.stdout).lines().filter(|line| line.ends_with(" on")).count();
    // The console is on, as it is by default, but on a port that is free.
    let run = ["run", "survey.toml", "--config=boat.toml", "--set=console.listen=127.0.0.1:0"];
    let launched = Instant::now();
    let mut vehicle = Process::start(tideward(folder).args(run).stdout(Stdio::piped()));
    let ready = BufReader::new(vehicle.0.stdout.take().expect("a pipe")).lines().next();
    assert!(ready.is_some_and(|line| line.is_ok_and(|line| line.starts_with("ready"))), "it did not start");
    let ready = launched.elapsed().as_secs_f64();
    let echo = |_| {
        let log = File::options().create(true).append(true).open(&heard).expect("a file for the reports");
        Process::start(tideward(folder).args(["echo", "GlobalPoseReportType"]).stdout(log))
    };
    let _peers: Vec<_> = (0..peers).map(echo).collect();
    sleep(SETTLING);

    let reports = || fs::read_to_string(&heard).map_or(0, |text| text.lines().count());
    let before = reports();
    let windows = [(); WINDOWS].map(|()| {
        let (start, cpu) = (Instant::now(), vehicle.cpu());
        sleep(WINDOW);
        [vehicle.resident(), 100.0 * (vehicle.cpu() - cpu) / start.elapsed().as_secs_f64()]
    });
    let reports = reports() - before;
    assert_eq!(reports > 0, peers > 0, "a peer is to hear the vehicle");
    let [resident, cpu] = [0, 1].map(|figure| median(windows.map(|window| window[figure])));
    println!("{services:>8}  {peers:>5}  {ready:>7.2}  {resident:>11.1}  {cpu:>11.2}  {reports:>13}");
}

fn main() {
    setrlimit(Resource::RLIMIT_NOFILE, 1024, 1024).expect("the usual limit of open files can be set");
    println!("services  peers  ready s  resident MB  % of a core  reports heard");
    for (config, peers) in [("", 0), ("", 1), (EVERY_SERVICE, 0), (EVERY_SERVICE, 1)] {
        measure(config, peers);
    }
    println!("goals: 25 MB and 2% of a core; with every service, ready in 2 s, 60 MB and 3%");
}
