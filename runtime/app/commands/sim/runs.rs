//! `sim --runs`: sails many variations on all cores.

use std::io::Write;
use std::sync::atomic::{AtomicU32, Ordering};

use indicatif::{ProgressBar, ProgressStyle};
use tideward_mission::Mission;

use super::judge::Verdict;
use super::variation::{Variations, trial};
use super::{Arguments, report};
use crate::commands::print;
use crate::commands::sheet::Sheet;
use crate::config::Config;
use crate::error::Error;
use crate::plot::{Plot, Trail};

pub(super) struct Run {
    pub(super) seed: u64,
    pub(super) conditions: Vec<String>,
    pub(super) verdict: Verdict,
    /// The command that sails it again.
    pub(super) repeat: String,
}

/// The command line, as far as it decides the voyage.
fn command(arguments: &Arguments) -> String {
    let path = |path: &std::path::Path| {
        let text = path.to_string_lossy();
        format!("{}{text}", if text.starts_with('-') { "./" } else { "" })
    };
    let program = std::env::args_os().next().map_or("tideward".into(), |it| path(it.as_ref()));
    let mut words = vec![program, "sim".into(), path(&arguments.mission)];
    words.extend(arguments.route.route.iter().map(|route| format!("--route={route}")));
    words.extend(arguments.sources.files.iter().flat_map(|file| ["--config".into(), path(file)]));
    words.extend(arguments.sources.assignments.iter().flat_map(|it| ["--set".into(), it.clone()]));
    // Only a NUL cannot be quoted, and no argument holds one.
    shlex::try_join(words.iter().map(String::as_str)).unwrap_or_default()
}

/// What `work` makes of each number below `count`, in order.
fn on_all_cores<T: Send>(count: u32, work: impl Fn(u32) -> T + Sync) -> Vec<T> {
    let next = AtomicU32::new(0);
    let share = || {
        let numbers = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        Vec::from_iter(numbers.take_while(|number| *number < count).map(|number| (number, work(number))))
    };
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let mut done: Vec<_> = std::thread::scope(|scope| {
        let threads: Vec<_> = (0..cores).map(|_| scope.spawn(share)).collect();
        let shares = threads.into_iter().map(|thread| thread.join());
        shares.flat_map(|share| share.unwrap_or_else(|panic| std::panic::resume_unwind(panic))).collect()
    });
    done.sort_by_key(|(number, _)| *number);
    done.into_iter().map(|(_, made)| made).collect()
}

pub(super) fn run(
    arguments: &Arguments,
    count: u32,
    config: &Config,
    mission: &Mission,
) -> Result<(), Error> {
    let plot = Sheet::create(arguments.plot.as_deref(), &mut arguments.inputs())?;
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len}  {msg}  {eta} left");
    let bar =
        ProgressBar::new(count.into()).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    bar.set_message("sailing it unvaried");
    let variations = Variations::about(config, mission)?;
    let (command, failed) = (command(arguments), AtomicU32::new(0));
    let sailed = on_all_cores(count, |number| {
        let seed = arguments.seed.wrapping_add(number.into());
        let (varied, conditions) = variations.apply(config, seed);
        let (verdict, series, _) = trial(&varied, mission, seed, variations.limit)?;
        let failure = verdict.failure.as_ref().map(|mishap| (seed, mishap.place));
        let trail = plot.is_some().then(|| Trail::new(&series, failure));
        failed.fetch_add(failure.is_some().into(), Ordering::Relaxed);
        bar.set_message(format!("{} failed", failed.load(Ordering::Relaxed)));
        bar.inc(1);
        Ok((Run { seed, conditions, verdict, repeat: format!("{command} --vary --seed {seed}") }, trail))
    });
    bar.finish_and_clear();
    let (runs, trails): (Vec<_>, Vec<_>) = sailed.into_iter().collect::<Result<_, Error>>()?;

    let failed = failed.into_inner();
    if let Some(mut sheet) = plot {
        let goals: Vec<_> = mission.steps.iter().map(|step| &step.maneuver.goal).collect();
        let plot = Plot {
            config,
            title: &mission.name,
            summary: &format!("simulated; {failed} of {count} runs failed"),
            goals: &goals,
            from_the_start: true,
            start: variations.nominal.truths().next().map(|truth| truth.position).unwrap_or_default(),
            series: &variations.nominal,
            approaches: &[],
            trails: &Vec::from_iter(trails.into_iter().flatten()),
        };
        sheet.write(|file| file.write_all(plot.svg().as_bytes()).and_then(|()| file.flush()))?;
    }
    print(if arguments.json { report::json(&runs).to_string() } else { report::text(&runs) })?;
    if failed == 0 { Ok(()) } else { Err(Error::Failed(format!("{failed} of {count} runs failed"))) }
}
