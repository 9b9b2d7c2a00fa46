//! The latency from fix to demand in `tideward run`: bare, and with tracing, a recording and a console client.
//!
//! The process times every fix itself, and logs the figures as it ends. An argument gives the seconds of a round.

#[path = "../services/telemetry/tests/telemetry/collector.rs"]
mod collector;
mod common;

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::net::TcpListener;
use std::process::{Child, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use collector::Collector;
use common::{median, mission, tideward};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use serde_json::Value as Json;

/// A domain that nothing else is likely to use, and 50 fixes a second.
const SETTINGS: [&str; 3] = ["--set=dds.domain=102", "--set=state.dir=state", "--set=sim.speedup=5"];
const ROUNDS: usize = 7;
const ROUND_SECONDS: f64 = 20.0;
/// As often as the console's page asks.
const POLL: Duration = Duration::from_millis(500);

/// A child that is ended when it is dropped.
struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// Asks what an open page asks for, and for the metrics as Prometheus would, until `end`.
fn watch(console: &str, end: Instant) {
    let config = ureq::Agent::config_builder().proxy(None).timeout_global(Some(Duration::from_secs(30)));
    let agent = config.build().new_agent();
    let get = |path: &str| {
        let mut answer = agent.get(format!("http://{console}{path}")).call().expect("the console answers");
        answer.body_mut().read_to_string().expect("its answer is text")
    };
    let mut after = -1.0;
    for poll in (0..).take_while(|_| Instant::now() < end) {
        let view: Json = serde_json::from_str(&get(&format!("/page/view?after={after}"))).expect("JSON");
        after =
            view["samples"].as_array().and_then(|samples| samples.last()?["at"].as_f64()).unwrap_or(after);
        if poll % 10 == 0 {
            get("/metrics");
        }
        sleep(POLL);
    }
}

/// The fixes that were timed, and their median and 99th percentile in microseconds.
fn round(observed: bool, length: Duration) -> [f64; 3] {
    let (folder, collector) = (tempfile::tempdir().expect("a temporary folder"), Collector::start());
    let folder = folder.path();
    fs::write(folder.join("survey.toml"), mission(20)).expect("the mission is written");
    let console =
        TcpListener::bind("127.0.0.1:0").and_then(|it| it.local_addr()).expect("a free port").to_string();
    let mut command = tideward(folder);
    command.args(["run", "survey.toml"]).args(SETTINGS);
    if observed {
        command.arg("--record=voyage.mcap").arg(format!("--set=telemetry.otlp={}", collector.url));
    }
    command.arg(format!("--set=console.listen={}", if observed { &console } else { "off" }));
    let log = File::create(folder.join("log")).expect("a file for the log");
    let mut vehicle = Process(command.stdout(Stdio::piped()).stderr(log).spawn().expect("the binary starts"));
    let ready = BufReader::new(vehicle.0.stdout.take().expect("a pipe")).lines().next();
    assert!(ready.is_some_and(|line| line.is_ok_and(|line| line.starts_with("ready"))), "it did not start");
    if observed {
        watch(&console, Instant::now() + length)
    } else {
        sleep(length)
    }
    kill(Pid::from_raw(vehicle.0.id() as i32), Signal::SIGTERM).expect("it is running");
    assert!(vehicle.0.wait().expect("it ends").success());

    let names = fs::read_dir(folder).expect("the folder").flatten().map(|file| file.path());
    let recorded = names.into_iter().any(|path| path.extension().is_some_and(|it| it == "mcap"));
    assert_eq!((recorded, !collector.spans().is_empty()), (observed, observed), "a recording, and spans");
    let log = fs::read_to_string(folder.join("log")).expect("the log");
    let summary = log.lines().find(|line| line.contains("latency from fix to demand")).expect("its figures");
    ["fixes=", "median_us=", "p99_us="].map(|key| {
        summary.split(' ').find_map(|field| field.strip_prefix(key)?.parse().ok()).expect("a number")
    })
}

fn main() {
    let seconds = std::env::args().find_map(|argument| argument.parse().ok()).unwrap_or(ROUND_SECONDS);
    let mut rounds = [Vec::new(), Vec::new()];
    // Each goes first in turn, so that a drift in the machine's load favours neither.
    for kind in [0, 1, 1, 0].into_iter().cycle().take(2 * ROUNDS) {
        rounds[kind].push(round(kind == 1, Duration::from_secs_f64(seconds)));
    }
    println!("the median of {ROUNDS} rounds  fixes  median us  (least  most)  99th percentile us");
    let [bare, observed] = [("bare", &rounds[0]), ("all on", &rounds[1])].map(|(name, rounds)| {
        let figure = |index: usize| rounds.iter().map(move |round| round[index]);
        let (fixes, usual, slow) = (figure(0).sum::<f64>(), median(figure(1)), median(figure(2)));
        let (least, most) = (figure(1).fold(f64::MAX, f64::min), figure(1).fold(0.0, f64::max));
        println!("{name:>22}  {fixes:>5}  {usual:>9.1}  {least:>6.1} {most:>6.1}  {slow:>18.1}");
        [usual, slow]
    });
    let [usual, slow] = [0, 1].map(|index| 100.0 * (observed[index] / bare[index] - 1.0));
    println!("growth: {usual:+.1}% in the median and {slow:+.1}% in the 99th percentile; goal: under 20%");
}
