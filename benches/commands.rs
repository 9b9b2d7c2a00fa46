//! UMAA commands over DDS: their latency beside a bare `rustdds` echo, and the cost of ten times as much. Linux only.
//!
//! Arguments: the commands that are timed, and the seconds of each load. With 0 that part is left out.

mod common;
mod dds;

use std::thread::sleep;
use std::time::{Duration, Instant};

use dds::commander::{Command, Commander};
use dds::process::Vehicle;
use dds::roles::{self, Role};
use dds::verdict;

/// Domains that nothing else is likely to use.
const DOMAINS: [u16; 2] = [103, 104];
/// Between commands, so that each finds every thread asleep.
const PAUSE: Duration = Duration::from_millis(4);
const TIMEOUT: Duration = Duration::from_secs(5);

/// Microseconds from writing a command to taking the answer that is `awaited`.
fn time(commander: &mut Commander, awaited: impl Fn(&Commander, &Command, &[u8]) -> bool) -> f64 {
    let command = commander.prepare();
    let written = Instant::now();
    commander.write(&command);
    let latency = loop {
        let (answers, latency) = (commander.answers(TIMEOUT), written.elapsed());
        assert!(latency < TIMEOUT, "a command was not answered");
        if answers.iter().any(|answer| awaited(commander, &command, answer)) {
            break latency;
        }
    };
    sleep(PAUSE);
    commander.dispose(command);
    sleep(PAUSE);
    commander.answers(Duration::ZERO);
    latency.as_secs_f64() * 1e6
}

fn latency(count: usize) {
    let (_vehicle, _echo) = (Vehicle::start(DOMAINS[0], "", &[]), Role::Echo.start(DOMAINS[1]));
    let [mut ours, mut bare] = DOMAINS.map(|domain| Commander::of_vectors(domain).listening());
    let mut times = [Vec::new(), Vec::new()];
    // One and one, so that both meet the same load on the machine.
    for _ in 0..count {
        times[0]
            .push(time(&mut ours, |it, command, answer| it.read(answer) == (command.session, "EXECUTING")));
        times[1].push(time(&mut bare, |_, command, answer| answer.starts_with(&command.body)));
    }
    times.iter_mut().for_each(|times| times.sort_by(f64::total_cmp));
    println!("{count} vector commands   to EXECUTING us  bare echo us  times  goal: at most 2");
    for (name, share) in [("median", 0.5), ("99th percentile", 0.99)] {
        let [ours, bare] = [0, 1].map(|kind| times[kind][(count as f64 * share) as usize]);
        println!(
            "{name:>20}   {ours:>15.0}  {bare:>12.0}  {:>5.2}  {}",
            ours / bare,
            verdict(ours <= 2.0 * bare)
        );
    }
}

/// The vehicle's share of a core in percent, with `consumers` that read all it writes, at `rate` commands a second.
fn cost(consumers: usize, rate: f64, length: Duration) -> f64 {
    let vehicle = Vehicle::start(DOMAINS[0], "", &[]);
    let mut commander = Commander::of_vectors(DOMAINS[0]).listening();
    let start_consumer = |_| {
        // All at once, their discovery of each other would take the machine for longer.
        sleep(Duration::from_millis(400));
        Role::Listen.start(DOMAINS[0])
    };
    let _consumers: Vec<_> = (0..consumers).map(start_consumer).collect();
    sleep(Duration::from_secs(3));
    assert_eq!(vehicle.metric(&["dds_peers "]) as usize, consumers + 1, "the vehicle is to find every peer");
    let (count, start, cpu) = ((rate * length.as_secs_f64()) as usize, Instant::now(), vehicle.process.cpu());
    let issued = commander.stream(count, length, "ISSUED");
    sleep(length.saturating_sub(start.elapsed()));
    let cost = 100.0 * (vehicle.process.cpu() - cpu) / length.as_secs_f64();
    println!("{consumers:>9}  {rate:>10}  {issued:>8}  {cost:>11.2}");
    cost
}

fn scaling(length: Duration) {
    println!("consumers  commands/s  answered  % of a core");
    let idle = cost(0, 0.0, length);
    let loads = [("commands", [(0, 100.0), (0, 1000.0)]), ("consumers", [(2, 20.0), (20, 20.0)])];
    let costs =
        loads.map(|(name, loads)| (name, loads.map(|(consumers, rate)| cost(consumers, rate, length))));
    for (name, [few, many]) in costs {
        let net = (many - idle) / (few - idle);
        let times = format!("{:.1} times the CPU, and {net:.1} with the idle cost taken off", many / few);
        println!("ten times the {name}: {times}; goal: at most 12, {}", verdict(net <= 12.0));
    }
}

fn main() {
    roles::play_if_asked();
    let [count, seconds] = dds::arguments([2000.0, 8.0]);
    if count > 0.0 {
        latency(count as usize);
    }
    if seconds > 0.0 {
        scaling(Duration::from_secs_f64(seconds));
    }
}
