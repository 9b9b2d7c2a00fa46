//! Seeded missions with crashes, stalls, sensor faults and clock steps, on all cores.
//!
//! `cargo bench --bench campaign -- [COUNT [FIRST_SEED]]` sails 10,000 from seed 0 by default.
//! `cargo bench --bench campaign -- seed N` tells the story of one.

mod rig;

use std::cell::RefCell;
use std::process::ExitCode;
use std::sync::atomic::{AtomicU64, Ordering};

use indicatif::ProgressBar;
use parking_lot::Mutex;
use rig::judges::{Verdict, fences, judge};
use rig::scenario::Scenario;
use rig::voyage::{Log, sail};
use tideward_core::journal::Event;

const MISSIONS: u64 = 10_000;

thread_local! {
    /// The supervisor hides a panic, so those that were not rehearsed are noted here.
    static PANICS: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) };
}

fn try_seed(seed: u64) -> (Scenario, Log, Verdict) {
    let scenario = Scenario::draw(seed);
    let log = sail(&scenario);
    let mut verdict = judge(&scenario, &log);
    verdict.violations.extend(PANICS.take().into_iter().map(|panic| ("panics", panic)));
    (scenario, log, verdict)
}

fn tell(seed: u64) -> bool {
    let (scenario, log, verdict) = try_seed(seed);
    scenario.settings.iter().chain(&scenario.mission).for_each(|text| println!("{text}"));
    let mut story = fences::narrate(&scenario, &log);
    story.extend(scenario.faults.iter().map(|fault| (fault.at(), format!("FAULT {fault:?}"))));
    story.extend(scenario.script.iter().map(|cue| {
        let act = format!("{:?}", cue.act);
        (
            cue.at,
            format!(
                "COMMAND {} {}: {}",
                cue.session,
                cue.topic.short_name(),
                act.split('(').next().unwrap_or(&act)
            ),
        )
    }));
    for (session, command) in &log.commands {
        story.extend(
            command.statuses.iter().map(|(at, said)| (*at, format!("STATUS {session} {}", said.join(" ")))),
        );
    }
    story.extend(log.orders.iter().map(|(at, (order, event))| match event {
        Event::Given { source, maneuver, .. } => {
            (*at, format!("ORDER {} of {source}: {maneuver:.2?}", order.number()))
        }
        _ => (*at, format!("ORDER {} {event:?}", order.number())),
    }));
    story.sort_by(|a, b| a.0.total_cmp(&b.0));
    story.iter().for_each(|(at, words)| println!("{at:7.2}  {words}"));
    verdict.violations.iter().for_each(|(judge, what)| println!("VIOLATION {judge}: {what}"));
    verdict.violations.is_empty()
}

fn campaign(count: u64, first: u64) -> bool {
    let (next, bar) = (AtomicU64::new(first), ProgressBar::new(count));
    let (totals, failures) = (Mutex::new(Verdict::default()), Mutex::new(Vec::new()));
    let work = || {
        let seeds = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        for seed in seeds.take_while(|seed| seed - first < count) {
            let (scenario, _, verdict) = try_seed(seed);
            verdict.counts.into_iter().for_each(|(what, more)| totals.lock().count(what, more));
            let named = verdict
                .violations
                .into_iter()
                .map(|(judge, what)| (seed, scenario.hull.name.clone(), judge, what));
            failures.lock().extend(named);
            bar.inc(1);
        }
    };
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    std::thread::scope(|scope| (0..cores).for_each(|_| _ = scope.spawn(work)));
    bar.finish_and_clear();

    let mut failures = failures.into_inner();
    failures.sort();
    println!("{count} missions from seed {first}");
    totals.into_inner().counts.iter().for_each(|(what, count)| println!("{count:>10}  {what}"));
    failures.iter().for_each(|(seed, hull, judge, what)| println!("seed {seed}, {hull}, {judge}: {what}"));
    for judge in ["commands", "thrust", "fences", "panics"] {
        let found = failures.iter().filter(|failure| failure.2 == judge).count();
        println!("{found:>10}  violations: {judge} (goal: 0)");
    }
    println!("To repeat a mission: cargo bench --bench campaign -- seed N");
    failures.is_empty()
}

fn main() -> ExitCode {
    std::panic::set_hook(Box::new(|panic| {
        if panic.payload_as_str() != Some(tideward_core::actor::REHEARSED_CRASH) {
            eprintln!("{panic}");
            PANICS.with_borrow_mut(|panics| panics.push(panic.to_string()));
        }
    }));
    let arguments: Vec<_> = std::env::args().skip(1).filter(|it| it != "--bench").collect();
    let numbers: Vec<_> = arguments.iter().map(|it| it.parse::<u64>().ok()).collect();
    let passed = match numbers[..] {
        [] => campaign(MISSIONS, 0),
        [Some(count)] => campaign(count, 0),
        [Some(count), Some(first)] => campaign(count, first),
        [None, Some(seed)] if arguments[0] == "seed" => tell(seed),
        _ => {
            eprintln!("expected [COUNT [FIRST_SEED]], or seed N");
            return ExitCode::from(2);
        }
    };
    if passed { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
