mod judge;
mod report;
mod runs;
mod variation;
mod voyage;

use std::io::Write;
use std::path::PathBuf;

use indicatif::{ProgressBar, ProgressStyle};
use serde_json::json;
use tideward_core::maneuver::Until;
use tideward_core::order::Outcome;
use tideward_core::text::printable;
use tideward_mission::Mission;

use self::judge::Judge;
use self::variation::Variations;
use super::sheet::{Sheet, Taken, check_free, hundredths, write_header, write_row};
use super::{RouteChoice, print};
use crate::config::{Config, Sources};
use crate::error::Error;
use crate::logging;
use crate::parts::recorder::Recording;
use crate::plot::Plot;
use crate::vehicle::{Setting, Vehicle};

const ROWS_A_REDRAW: u64 = 64;
const BAR_LENGTH: f64 = 1000.0;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// TOML steps, or a route file: GPX, KML, KMZ, GeoJSON, CSV, .plan or QGC WPL 110
    mission: PathBuf,
    /// The same seed gives the same voyage
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Sail N variations of current, noise, traffic and faults on all cores, with the seeds from --seed on
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=10_000), conflicts_with_all = ["track", "record", "vary"])]
    runs: Option<u32>,
    /// Sail the one variation that --runs makes of this seed, and judge it in the same way
    #[arg(long)]
    vary: bool,
    /// Write the true state every half second
    #[arg(long, value_name = "CSV")]
    track: Option<PathBuf>,
    /// Draw the route against the track, or against those of all runs
    #[arg(long, value_name = "SVG")]
    plot: Option<PathBuf>,
    /// Record to this MCAP file
    #[arg(long, value_name = "FILE")]
    record: Option<PathBuf>,
    /// Print the summary as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    route: RouteChoice,
    #[command(flatten)]
    sources: Sources,
}

impl Arguments {
    fn inputs(&self) -> Taken {
        let config = self.sources.files.iter().map(|file| (file.clone(), "the config"));
        [(self.mission.clone(), "the mission")].into_iter().chain(config).collect()
    }
}

pub(crate) fn run(arguments: Arguments) -> Result<(), Error> {
    let mut config = Config::load(&arguments.sources)?;
    let mission = arguments.route.clone().load(&arguments.mission, &config)?;
    if let Some(count) = arguments.runs {
        return runs::run(&arguments, count, &config, &mission);
    }
    let mut limit = f64::INFINITY;
    if arguments.vary {
        let variations = Variations::about(&config, &mission)?;
        let (varied, conditions) = variations.apply(&config, arguments.seed);
        logging::say(format_args!("seed {}: {}", arguments.seed, conditions.join("; ")));
        (config, limit) = (varied, variations.limit);
    }
    config.recorded = arguments.record.is_some();
    voyage::paused_runtime()?.block_on(sail_once(&arguments, &config, &mission, limit))
}

async fn sail_once(
    arguments: &Arguments,
    config: &Config,
    mission: &Mission,
    limit: f64,
) -> Result<(), Error> {
    let mut vehicle = Vehicle::assemble(config, Some(mission), Setting::Simulation { seed: arguments.seed })?;
    let mut taken = arguments.inputs();
    let mut track = Sheet::create(arguments.track.as_deref(), &mut taken)?;
    let plot = Sheet::create(arguments.plot.as_deref(), &mut taken)?;
    arguments.record.iter().try_for_each(|path| check_free(path, &taken))?;
    let recording = Recording::fit(config, &mut vehicle, arguments.record.as_deref())?;
    let (actors, mut judge) = (vehicle.actors(), Judge::new(config));

    let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%  {msg}")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    let (bar, mut rows) = (ProgressBar::new(BAR_LENGTH as u64).with_style(style), 0);
    logging::start_simulated(&vehicle.vessel.clock, &bar);
    track.iter_mut().try_for_each(|sheet| sheet.write(write_header))?;
    let row = |vehicle: &Vehicle, truth, step| {
        recording.catch_up()?;
        if arguments.vary || plot.is_some() {
            judge.watch(vehicle, truth);
        }
        rows += 1;
        if rows % ROWS_A_REDRAW == 0 && !bar.is_hidden() {
            show_progress(&bar, vehicle, mission, step);
        }
        track.iter_mut().try_for_each(|sheet| sheet.write(|file| write_row(file, &truth, step)))
    };
    let outcome = voyage::sail(&mut vehicle, config, limit, row).await?;
    bar.finish_and_clear();
    recording.close()?;
    track.iter_mut().try_for_each(|sheet| sheet.write(Write::flush))?;

    let (now, health) = (vehicle.vessel.clock.now(), &vehicle.vessel.health);
    let tally = vehicle.simulator.tally(now);
    let closest = tally.approaches.iter().map(|approach| approach.distance).reduce(f64::min);
    let reason = match &outcome {
        _ if arguments.vary => judge.verdict(&vehicle, config, outcome.as_ref()).failure.map(|it| it.reason),
        Some(Outcome::Failed(failure)) => Some(failure.to_string()),
        _ => None,
    };
    let completed = reason.is_none() && outcome == Some(Outcome::Completed);
    let word = if completed { "completed" } else { "failed" };
    let summary = format!(
        "{word}: {} in {}",
        crate::plot::distance(tally.distance),
        crate::plot::duration(now.seconds())
    );
    if let Some(mut sheet) = plot {
        let goals: Vec<_> = mission.steps.iter().map(|step| &step.maneuver.goal).collect();
        let plot = Plot {
            config,
            title: &mission.name,
            summary: &format!("simulated; {summary}"),
            goals: &goals,
            from_the_start: true,
            start: vehicle.start,
            series: &judge.series,
            approaches: &tally.approaches,
            trails: &[],
        };
        sheet.write(|file| file.write_all(plot.svg().as_bytes()).and_then(|()| file.flush()))?;
    }
    if arguments.json {
        print(json!({
            "outcome": word, "reason": reason, "seconds": hundredths(now.seconds()), "distance": hundredths(tally.distance),
            "actors": actors, "restarts": health.restarts(), "closest_approach": closest.map(hundredths), "health": health.report(),
        }))?;
    } else {
        print(
            summary + &closest.map(|metres| format!("; closest approach {metres:.0} m")).unwrap_or_default(),
        )?;
    }
    if completed {
        Ok(())
    } else {
        Err(Error::Failed(printable(&reason.unwrap_or("the mission was canceled".into()))))
    }
}

fn show_progress(bar: &ProgressBar, vehicle: &Vehicle, mission: &Mission, number: usize) {
    let (Some(progress), Some(step)) = (vehicle.vessel.progress.get(), mission.steps.get(number - 1)) else {
        return;
    };
    let share = match (step.maneuver.until, progress.on_station_since) {
        (Until::OnStationFor(seconds), since) => since.map_or(0.0, |since| (progress.at - since) / seconds),
        _ => progress.distance_run / (progress.distance_run + progress.to_end.metres).max(1.0),
    };
    bar.set_position(
        (BAR_LENGTH * (number as f64 - 1.0 + share.min(1.0)) / mission.steps.len() as f64) as u64,
    );
    bar.set_message(format!(
        "step {number} of {}, {}, {}",
        mission.steps.len(),
        step.kind,
        crate::plot::duration(progress.at.seconds())
    ));
}
