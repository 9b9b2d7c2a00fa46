//! Child processes, and what Linux knows of them.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::net::TcpListener;
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use tempfile::TempDir;
use uuid::Uuid;

use crate::common::{mission, tideward};

pub(crate) const VEHICLE: Uuid = Uuid::from_u128(0x7d1e_3a52_90c4_4b6f_8a11_52e0_c9b7_d043);

/// A child that is killed when it is dropped.
pub(crate) struct Process(pub(super) Child);

impl Process {
    /// The scheduler's run time in seconds, by the name of the thread.
    pub(crate) fn cpu_by_thread(&self) -> BTreeMap<String, f64> {
        let mut times = BTreeMap::new();
        for thread in fs::read_dir(format!("/proc/{}/task", self.0.id())).expect("its threads").flatten() {
            let read = |file| fs::read_to_string(thread.path().join(file)).unwrap_or_default();
            let nanoseconds = read("schedstat").split(' ').next().and_then(|it| it.parse::<f64>().ok());
            *times.entry(read("comm").trim().into()).or_default() += nanoseconds.unwrap_or(0.0) / 1e9;
        }
        times
    }

    pub(crate) fn cpu(&self) -> f64 {
        self.cpu_by_thread().values().sum()
    }

    /// Resident, proportional and anonymous, in millions of bytes.
    pub(crate) fn memory(&self) -> [f64; 3] {
        let sums = fs::read_to_string(format!("/proc/{}/smaps_rollup", self.0.id())).expect("it is running");
        ["Rss:", "Pss:", "Anonymous:"].map(|name| {
            let field = sums.lines().find_map(|line| line.strip_prefix(name)).expect("the field");
            field.trim_end_matches("kB").trim().parse::<f64>().expect("a number") * 1024.0 / 1e6
        })
    }

    pub(crate) fn lines(&mut self) -> impl Iterator<Item = String> + use<> {
        BufReader::new(self.0.stdout.take().expect("a pipe")).lines().map_while(Result::ok)
    }

    pub(crate) fn signal(&self, signal: Signal) {
        kill(Pid::from_raw(self.0.id() as i32), signal).expect("it is running");
    }

    /// Lets a bare program leave its domain in good order.
    pub(crate) fn dismiss(mut self) {
        assert!(self.0.wait().expect("it ends").success());
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// `tideward run`, in a folder that holds the mission `survey.toml`.
pub(crate) struct Vehicle {
    pub(crate) process: Process,
    pub(crate) folder: TempDir,
    /// Seconds from its launch.
    pub(crate) ready: f64,
    console: String,
}

impl Vehicle {
    /// The console is on, as it is by default, but on a port that is free.
    pub(crate) fn start(domain: u16, config: &str, arguments: &[&str]) -> Self {
        let folder = tempfile::tempdir().expect("a temporary folder");
        fs::write(folder.path().join("survey.toml"), mission(20)).expect("the mission is written");
        fs::write(folder.path().join("boat.toml"), config).expect("the config is written");
        let console =
            TcpListener::bind("127.0.0.1:0").and_then(|it| it.local_addr()).expect("a free port").to_string();
        let settings = [("dds.domain", domain.to_string()), ("vehicle.id", VEHICLE.to_string())];
        let mut command = tideward(folder.path());
        command.args(["run", "--config=boat.toml", "--set=state.dir=state"]);
        command.args(settings.map(|(key, value)| format!("--set={key}={value}")));
        command.arg(format!("--set=console.listen={console}")).args(arguments);
        let (log, launched) = (File::create(folder.path().join("log")).expect("a file"), Instant::now());
        let mut process = Process(command.stdout(Stdio::piped()).stderr(log).spawn().expect("it starts"));
        let said = process.lines().next();
        let vehicle = Self { process, folder, ready: launched.elapsed().as_secs_f64(), console };
        assert!(said.is_some_and(|it| it.starts_with("ready")), "{}", vehicle.log());
        vehicle
    }

    pub(crate) fn log(&self) -> String {
        fs::read_to_string(self.folder.path().join("log")).expect("the log")
    }

    pub(crate) fn get(&self, path: &str) -> String {
        let config = ureq::Agent::config_builder().proxy(None).timeout_global(Some(Duration::from_secs(30)));
        let answer = config.build().new_agent().get(format!("http://{}{path}", self.console)).call();
        answer.expect("the console answers").body_mut().read_to_string().expect("its answer is text")
    }

    /// The sum of the metrics whose lines have all of `words`.
    pub(crate) fn metric(&self, words: &[&str]) -> f64 {
        let metrics = self.get("/metrics");
        let lines = metrics.lines().filter(|line| words.iter().all(|word| line.contains(word)));
        lines.filter_map(|line| line.rsplit(' ').next()?.parse::<f64>().ok()).fold(0.0, |sum, it| sum + it)
    }

    pub(crate) fn stop(&mut self) {
        self.process.signal(Signal::SIGTERM);
        assert!(self.process.0.wait().expect("it ends").success());
    }
}
