//! The memory of a vehicle under a stream of commands over DDS. Linux only.
//!
//! Three vehicles run side by side, each with its own kind of reader. Arguments: the commands that each is
//! given, and the real seconds that they are spread over. Each is `tideward run` at 100 times real time,
//! or with the argument `week` a vehicle that sails a week in those seconds, if it can.

mod common;
mod dds;

use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{scope, sleep};
use std::time::Duration;

use dds::commander::Commander;
use dds::hurried::{ENTRIES, WEEK};
use dds::process::Vehicle;
use dds::roles::{self, Role};
use dds::verdict;

const SPEEDUP: f64 = 100.0;
const PARTS: usize = 10;
/// Megabytes by which the last three tenths may exceed the rest, in their least and in their most.
const FLAT: f64 = 1.0;

/// Plays the readers of a domain, for as long as they are wanted.
type Readers = fn(u16, &dyn Fn() -> bool);

fn slow_reader(domain: u16, wanted: &dyn Fn() -> bool) {
    let _reader = Role::Dawdle.start(domain);
    while wanted() {
        sleep(Duration::from_millis(200));
    }
}

/// Each reads everything for three seconds. One in ten is killed, and is waited for until its lease ends.
fn visitors(domain: u16, wanted: &dyn Fn() -> bool) {
    for visit in (0..).take_while(|_| wanted()) {
        let reader = Role::Listen.start(domain);
        sleep(Duration::from_secs(3));
        if visit % 10 != 0 {
            reader.dismiss();
        }
    }
}

/// The resident megabytes at even steps of a run, and how many commands had ended by the last.
type Trace = (Vec<f64>, f64);

/// Has `follow` watch a vehicle while the commands and the readers come.
fn load<T>(trial: &Trial, follow: impl FnOnce() -> T) -> T {
    let (mut commander, done) = (Commander::of_vectors(trial.domain), AtomicBool::new(false));
    // For discovery.
    sleep(Duration::from_secs(3));
    scope(|scope| {
        scope.spawn(|| (trial.readers)(trial.domain, &|| !done.load(Ordering::Relaxed)));
        let stream = scope.spawn(|| commander.stream(trial.commands, trial.length, ""));
        let (trace, streamed) = (follow(), stream.join());
        done.store(true, Ordering::Relaxed);
        streamed.expect("every command is written");
        trace
    })
}

struct Trial {
    domain: u16,
    readers: Readers,
    commands: usize,
    length: Duration,
}

fn in_real_time(trial: &Trial) -> Trace {
    let vehicle = Vehicle::start(trial.domain, &format!("sim.speedup = {SPEEDUP}"), &[]);
    let memory = load(trial, || {
        let pauses = (0..ENTRIES).map(|_| sleep(trial.length / ENTRIES as u32));
        pauses.map(|()| vehicle.process.memory()[0]).collect()
    });
    (memory, vehicle.metric(&["commands_total{", "umaa"]) + vehicle.metric(&["commands_refused"]))
}

fn for_a_week(trial: &Trial) -> Trace {
    let mut vehicle = Role::SailAWeek(trial.length).start(trial.domain);
    let entries = vehicle.lines().take(ENTRIES);
    load(trial, || {
        let (memory, ended): (_, Vec<_>) = entries.map(|ended| (vehicle.memory()[0], ended)).unzip();
        (memory, ended[ENTRIES - 1].parse().expect("a count"))
    })
}

fn row((memory, ended): &Trace, commands: f64) -> String {
    let most = |megabytes: &[f64]| megabytes.iter().copied().fold(0.0, f64::max);
    let least = |megabytes: &[f64]| megabytes.iter().copied().fold(f64::MAX, f64::min);
    let line = |extreme: &dyn Fn(&[f64]) -> f64| {
        let tenths: Vec<_> = memory.chunks(ENTRIES / PARTS).map(extreme).collect();
        let (earlier, last) = tenths.split_at(PARTS - PARTS / 3);
        let growth = most(last) - most(earlier);
        let tenths: String = tenths.iter().map(|megabytes| format!("{megabytes:>6.1}")).collect();
        format!("{tenths}  {growth:>+6.1}  {:>6}", verdict(growth <= FLAT && *ended == commands))
    };
    format!("{}  {ended:>7}\n{:>12}{}", line(&most), "", line(&least))
}

fn main() {
    roles::play_if_asked();
    let [commands, seconds] = dds::arguments([100_000.0, 600.0]);
    let (measure, simulated): (fn(&Trial) -> Trace, _) = match std::env::args().any(|it| it == "week") {
        true => (for_a_week, WEEK),
        false => (in_real_time, seconds * SPEEDUP),
    };
    println!("{commands} commands in {:.2} simulated days", simulated / 86_400.0);
    println!(
        "{:>12}{:>60}  growth    goal    ended",
        "readers", "most and least resident MB in each tenth of the run"
    );
    let kinds: [(_, _, Readers); 3] =
        [("none", 105, |_, _| {}), ("slow", 106, slow_reader), ("come and go", 107, visitors)];
    scope(|scope| {
        let traces = kinds.map(|(name, domain, readers)| {
            let trial = Trial {
                domain,
                readers,
                commands: commands as usize,
                length: Duration::from_secs_f64(seconds),
            };
            (name, scope.spawn(move || measure(&trial)))
        });
        for (name, trace) in traces {
            println!("{name:>12}{}", row(&trace.join().expect("it is measured"), commands));
        }
    });
    println!("goal: every command ends once, and the last three tenths are at most {FLAT} MB above the rest");
}
