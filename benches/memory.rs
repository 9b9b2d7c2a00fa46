//! The memory of `tideward run` under a stream of commands, with its clock at 100 times real time. Linux only.
//!
//! Three vehicles run side by side, each with its own kind of reader. Arguments: the commands that each
//! is given, and the real seconds that they are spread over. `100000 6048` is a simulated week.

mod common;
mod dds;

use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{scope, sleep};
use std::time::Duration;

use dds::commander::Commander;
use dds::process::Vehicle;
use dds::roles::{self, Role};
use dds::verdict;

const SPEEDUP: f64 = 100.0;
const PARTS: usize = 10;
/// Megabytes by which the most of the last third may exceed the most before it.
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

/// Gives a line of the table.
fn measure(domain: u16, readers: Readers, commands: usize, length: Duration) -> String {
    let vehicle = Vehicle::start(domain, &format!("sim.speedup = {SPEEDUP}"), &[]);
    let (mut commander, done) = (Commander::of_vectors(domain), AtomicBool::new(false));
    while vehicle.metric(&["dds_peers "]) == 0.0 {
        sleep(Duration::from_millis(200));
    }
    sleep(Duration::from_secs(1));
    let mut peaks = [0.0_f64; PARTS];
    scope(|scope| {
        scope.spawn(|| readers(domain, &|| !done.load(Ordering::Relaxed)));
        let stream = scope.spawn(|| commander.stream(commands, length, ""));
        for peak in &mut peaks {
            for _ in 0..20 {
                sleep(length / (20 * PARTS as u32));
                *peak = peak.max(vehicle.process.memory()[0]);
            }
        }
        let streamed = stream.join();
        done.store(true, Ordering::Relaxed);
        streamed.expect("every command is written");
    });
    let ended = vehicle.metric(&["commands_total{", "umaa"]) + vehicle.metric(&["commands_refused"]);
    let renewals = vehicle.log().matches("opened a new DDS participant").count();
    let most = |peaks: &[f64]| peaks.iter().copied().fold(0.0, f64::max);
    let (earlier, last) = peaks.split_at(PARTS - PARTS / 3);
    let growth = most(last) - most(earlier);
    let peaks: String = peaks.map(|peak| format!("{peak:>6.1}")).concat();
    let met = verdict(growth <= FLAT && ended == commands as f64);
    format!("{peaks}  {growth:>+6.1}  {ended:>7}  {renewals:>8}  {met}")
}

fn main() {
    roles::play_if_asked();
    let [commands, seconds] = dds::arguments([30_000.0, 120.0]);
    let length = Duration::from_secs_f64(seconds);
    println!("{commands} commands in {:.2} simulated days", seconds * SPEEDUP / 86_400.0);
    println!(
        "{:>12}{:>60}  growth    ended  renewals",
        "readers", "most resident MB in each tenth of the run"
    );
    let kinds: [(_, _, Readers); 3] =
        [("none", 105, |_, _| {}), ("slow", 106, slow_reader), ("come and go", 107, visitors)];
    scope(|scope| {
        let lines = kinds.map(|(name, domain, readers)| {
            (name, scope.spawn(move || measure(domain, readers, commands as usize, length)))
        });
        for (name, line) in lines {
            println!("{name:>12}{}", line.join().expect("it is measured"));
        }
    });
    println!("goal: every command ends once, and the last three tenths are at most {FLAT} MB above the rest");
}
