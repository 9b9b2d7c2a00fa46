//! Sails seeded random encounters of one to six ships, and judges each from its true track.
//!
//! `cargo bench --bench encounters -- [COUNT [FIRST_SEED]]`. A count of 1 also prints the vehicle's log.

mod judge;
mod scenario;

use std::collections::BTreeMap;
use std::process::ExitCode;
use std::sync::atomic::{AtomicU64, Ordering};

use judge::Verdict;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use scenario::{Scenario, Ship};
use tideward_core::{Angle, Vec2};

/// Each hull with its cruising speed and its default clearance.
const HULLS: [(&str, f64, f64); 2] = [("otter", 2.0, 20.0), ("rhib", 6.0, 60.0)];
/// The length of the run, in clearances.
const RUN: f64 = 32.0;

/// Every ship would pass within the clearance of a vehicle that held on.
fn encounter(seed: u64) -> Scenario {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let (hull, cruise, usual) = HULLS[rng.random_range(0..HULLS.len())];
    let (speed, clearance) = (cruise * rng.random_range(0.7..1.2), usual * rng.random_range(1.0..1.5));
    let (run, count) = (RUN * clearance, rng.random_range(1..=6));
    let current =
        Vec2::toward(Angle::from_degrees(rng.random_range(0.0..360.0)), speed * rng.random_range(0.0..0.2));
    let mut ships = Vec::new();
    while ships.len() < count {
        let north = run * rng.random_range(0.35..0.65);
        let miss = Vec2::toward(
            Angle::from_degrees(rng.random_range(0.0..360.0)),
            clearance * rng.random_range(0.0..0.9),
        );
        let her_speed = if rng.random_bool(0.1) { 0.0 } else { speed * rng.random_range(0.3..1.6) };
        let length = clearance * rng.random_range(0.1..1.0);
        let ship = Ship::reaching(
            Vec2::new(0.0, north) + miss,
            north / speed,
            rng.random_range(0.0..360.0),
            her_speed,
        );
        // One that starts alongside is no encounter.
        if ship.start.length() > 4.0 * clearance {
            ships.push(Ship { length, beam: length / 4.0, ..ship });
        }
    }
    Scenario { hull, speed, run, clearance, current, ships, seed }
}

struct Trial {
    scenario: Scenario,
    verdict: Verdict,
    failure: Option<String>,
}

fn sail_all(first: u64, count: u64) -> Vec<Trial> {
    let next = AtomicU64::new(first);
    let sail = |seed| {
        let scenario = encounter(seed);
        let voyage = scenario.sail();
        let verdict = judge::judge(&scenario, &voyage.track);
        if count == 1 {
            println!("{scenario:?}\n{}{verdict:?}", voyage.log);
        }
        Trial { scenario, verdict, failure: voyage.failure }
    };
    let work = || {
        let seeds = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        seeds.take_while(|seed| seed - first < count).map(sail).collect::<Vec<_>>()
    };
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let mut trials: Vec<_> = std::thread::scope(|scope| {
        let workers: Vec<_> = (0..cores).map(|_| scope.spawn(work)).collect();
        workers.into_iter().flat_map(|worker| worker.join().expect("every voyage is sailed")).collect()
    });
    trials.sort_by_key(|trial| trial.scenario.seed);
    trials
}

/// Prints how many trials are `at_fault`, with the first of their seeds.
fn tally(what: &str, trials: &[Trial], at_fault: impl Fn(&Trial) -> bool) -> usize {
    let seeds: Vec<_> =
        trials.iter().filter(|trial| at_fault(trial)).map(|trial| trial.scenario.seed).collect();
    let first =
        if seeds.is_empty() { String::new() } else { format!("  seeds {:?}", &seeds[..seeds.len().min(10)]) };
    println!("{what:<32}{}{first}", seeds.len());
    seeds.len()
}

fn spread(what: &str, trials: &[Trial], value: impl Fn(&Trial) -> f64) {
    let mut values: Vec<_> = trials.iter().map(value).collect();
    values.sort_by(f64::total_cmp);
    let [least, median, high, most] =
        [0, 50, 95, 100].map(|percent| values[(values.len() - 1) * percent / 100]);
    println!("{what:<32}least {least:.2}, median {median:.2}, 95% {high:.2}, most {most:.2}");
}

fn main() -> ExitCode {
    // Cargo adds `--bench`.
    let numbers = std::env::args().skip(1).filter(|argument| !argument.starts_with("--"));
    let (count, first) =
        match numbers.map(|number| number.parse()).collect::<Result<Vec<u32>, _>>().as_deref() {
            Ok([]) => (1000, 0),
            Ok([count @ (1..)]) => (*count, 0),
            Ok([count @ (1..), first]) => (*count, *first),
            _ => {
                eprintln!("usage: encounters [COUNT [FIRST_SEED]]");
                return ExitCode::from(2);
            }
        };
    let trials = sail_all(first.into(), count.into());
    println!(
        "{count} encounters with {} ships",
        trials.iter().map(|trial| trial.scenario.ships.len()).sum::<usize>()
    );
    let collisions = tally("collisions", &trials, |trial| trial.verdict.collided);
    tally("clearances broken", &trials, |trial| trial.verdict.least_gap < trial.scenario.clearance);
    tally("missions failed", &trials, |trial| trial.failure.is_some());
    tally("encounters with a rule breach", &trials, |trial| !trial.verdict.breaches.is_empty());
    let kinds =
        trials.iter().flat_map(|trial| &trial.verdict.breaches).map(|kind| (kind, format!("  {kind:?}")));
    for (kind, name) in kinds.collect::<BTreeMap<_, _>>() {
        tally(&name, &trials, |trial| trial.verdict.breaches.contains(kind));
    }
    tally("more than 7 alterations", &trials, |trial| trial.verdict.alterations > 7);
    spread("alterations of course", &trials, |trial| trial.verdict.alterations as f64);
    spread("closest approach, clearances", &trials, |trial| {
        trial.verdict.least_gap / trial.scenario.clearance
    });
    spread("extra distance, %", &trials, |trial| 100.0 * trial.verdict.extra_distance);
    if collisions == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
