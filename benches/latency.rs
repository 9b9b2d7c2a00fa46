//! The latency from fix to demand in `tideward run`: bare; with tracing, a recording and a console client;
//! and while commands for another service arrive over DDS.
//!
//! The process times every fix itself, and logs the figures as it ends. Arguments: the seconds of a round,
//! and the rounds of each case.

#[path = "../services/telemetry/tests/telemetry/collector.rs"]
mod collector;
mod common;
mod dds;

use std::fs;
use std::thread::sleep;
use std::time::{Duration, Instant};

use collector::Collector;
use common::median;
use dds::commander::Commander;
use dds::process::Vehicle;
use dds::verdict;
use serde_json::Value as Json;
use tideward_model::{Message, Wire, v3};

/// One that nothing else is likely to use.
const DOMAIN: u16 = 102;
/// 50 fixes a second.
const CONFIG: &str = "sim.speedup = 5";
/// As often as the console's page asks.
const POLL: Duration = Duration::from_millis(500);
const COMMANDS_A_SECOND: f64 = 1000.0;

#[derive(Clone, Copy, PartialEq)]
enum Case {
    Bare,
    Observed,
    Commanded,
}

/// Asks what an open page asks for, and for the metrics as Prometheus would, until `end`.
fn watch(vehicle: &Vehicle, end: Instant) {
    let mut after = -1.0;
    for poll in (0..).take_while(|_| Instant::now() < end) {
        let view: Json =
            serde_json::from_str(&vehicle.get(&format!("/page/view?after={after}"))).expect("JSON");
        after =
            view["samples"].as_array().and_then(|samples| samples.last()?["at"].as_f64()).unwrap_or(after);
        if poll % 10 == 0 {
            vehicle.get("/metrics");
        }
        sleep(POLL);
    }
}

/// Each command configures the guard, while the mission sails on. One that is read with its dispose is canceled.
fn command(length: Duration) -> usize {
    let (topic, members) = (v3::GuardedTeleopCommandType::TOPIC, v3::GuardedTeleopCommandType::default());
    let count = (COMMANDS_A_SECOND * length.as_secs_f64()) as usize;
    Commander::new(DOMAIN, topic, members.to_value()).listening().stream(count, length, "COMPLETED")
}

/// The fixes that were timed, their median and 99th percentile in microseconds, and the commands completed.
fn round(case: Case, length: Duration) -> [f64; 4] {
    let (collector, observed) = (Collector::start(), case == Case::Observed);
    let otlp = format!("--set=telemetry.otlp={}", collector.url);
    let arguments: &[&str] = match case {
        Case::Observed => &["survey.toml", "--record=voyage.mcap", &otlp],
        _ => &["survey.toml", "--set=console.listen=off"],
    };
    let (mut vehicle, mut completed) = (Vehicle::start(DOMAIN, CONFIG, arguments), 0);
    match case {
        Case::Bare => sleep(length),
        Case::Observed => watch(&vehicle, Instant::now() + length),
        Case::Commanded => completed = command(length),
    }
    vehicle.stop();

    let names = fs::read_dir(&vehicle.folder).expect("the folder").flatten().map(|file| file.path());
    let recorded = names.into_iter().any(|path| path.extension().is_some_and(|it| it == "mcap"));
    assert_eq!((recorded, !collector.spans().is_empty()), (observed, observed), "a recording, and spans");
    let log = vehicle.log();
    let summary = log.lines().find(|line| line.contains("latency from fix to demand")).expect("its figures");
    let [fixes, usual, slow] = ["fixes=", "median_us=", "p99_us="].map(|key| {
        summary.split(' ').find_map(|field| field.strip_prefix(key)?.parse().ok()).expect("a number")
    });
    [fixes, usual, slow, completed as f64]
}

fn main() {
    let [seconds, count] = dds::arguments([3.0, 21.0]);
    let cases = [("bare", Case::Bare), ("all on", Case::Observed), ("1,000 commands/s", Case::Commanded)];
    let mut rounds = cases.map(|_| Vec::new());
    // Each goes first in turn, so that a drift in the machine's load favours none.
    for index in (0..count as usize).flat_map(|first| (first..first + 3).map(|index| index % 3)) {
        rounds[index].push(round(cases[index].1, Duration::from_secs_f64(seconds)));
    }
    println!(
        "the median of {count} rounds  fixes  median us  (least  most)  99th percentile us  commands completed"
    );
    let [bare, _, commanded] = [0, 1, 2].map(|case| {
        let (name, figure) =
            (cases[case].0, |index: usize| rounds[case].iter().map(move |round| round[index]));
        let (fixes, usual, slow) = (figure(0).sum::<f64>(), median(figure(1)), median(figure(2)));
        let (least, most) = (figure(1).fold(f64::MAX, f64::min), figure(1).fold(0.0, f64::max));
        let completed = figure(3).sum::<f64>();
        println!(
            "{name:>22}  {fixes:>5}  {usual:>9.1}  {least:>6.1} {most:>6.1}  {slow:>18.1}  {completed:>18}"
        );
        slow
    });
    let [idle, busy] = [bare < 200.0, commanded < 2000.0].map(verdict);
    println!(
        "goals for the 99th percentile: under 200 us bare, {idle}; under 2,000 us with the commands, {busy}"
    );
    // The machine's speed drifts by more than the difference, so each round is set against its own bare one.
    let [usual, slow] = [1, 2].map(|index| {
        let growths = rounds[1].iter().zip(&rounds[0]).map(|(on, bare)| on[index] / bare[index] - 1.0);
        100.0 * median(growths)
    });
    println!("all on: {usual:+.1}% in the median and {slow:+.1}% in the 99th percentile; goal: under 20%");
}
