use std::io::Write;
use std::path::PathBuf;
use std::sync::mpsc;

use indicatif::{ProgressBar, ProgressStyle};
use serde_json::json;
use tideward_core::Moment;
use tideward_core::maneuver::Until;
use tideward_core::order::{Cause, Failure, Outcome};
use tideward_core::text::printable;
use tideward_mission::Mission;

use super::sheet::{Sheet, check_free, hundredths, write_header, write_row};
use super::{RouteChoice, print};
use crate::config::{Config, Sources};
use crate::error::Error;
use crate::logging;
use crate::parts::recorder::Recording;
use crate::plot::{Plot, Series};
use crate::vehicle::{Setting, Vehicle};

/// The period of the track's rows, at which the end of the mission is looked for too.
const ROW_PERIOD: f64 = 0.5;
const ROWS_A_REDRAW: u64 = 64;
/// A mission waits for its first fix without end on the water, but not here.
const FIRST_FIX_PATIENCE: f64 = 3600.0;
const BAR_LENGTH: f64 = 1000.0;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// TOML steps, or a route file: GPX, KML, KMZ, GeoJSON, CSV, .plan or QGC WPL 110
    mission: PathBuf,
    /// The same seed gives the same voyage
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Write the true state every half second
    #[arg(long, value_name = "CSV")]
    track: Option<PathBuf>,
    /// Draw the route against the track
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

pub(crate) fn run(arguments: Arguments) -> Result<(), Error> {
    let mut config = Config::load(&arguments.sources)?;
    config.recorded = arguments.record.is_some();
    let mission = arguments.route.load(&arguments.mission, &config)?;
    let runtime = tokio::runtime::Builder::new_current_thread().enable_time().start_paused(true).build()?;
    runtime.block_on(async {
        let mut vehicle = Vehicle::assemble(&config, Some(&mission), Setting::Simulation { seed: arguments.seed })?;
        let mut taken = vec![(arguments.mission.clone(), "the mission")];
        taken.extend(arguments.sources.files.iter().map(|file| (file.clone(), "the config")));
        let track = Sheet::create(arguments.track.as_deref(), &mut taken)?;
        let plot = Sheet::create(arguments.plot.as_deref(), &mut taken)?;
        arguments.record.iter().try_for_each(|path| check_free(path, &taken))?;
        let recording = Recording::fit(&config, &mut vehicle, arguments.record.as_deref())?;
        let (actors, mut series) = (vehicle.actors(), Series::default());
        let outcome = sail(&mut vehicle, &config, &mission, recording, track, plot.is_some().then_some(&mut series)).await?;

        let (now, health) = (vehicle.vessel.clock.now(), &vehicle.vessel.health);
        let tally = vehicle.simulator.tally(now);
        let closest = tally.approaches.iter().map(|approach| approach.distance).reduce(f64::min);
        let reason = if let Outcome::Failed(failure) = &outcome { Some(failure.to_string()) } else { None };
        let word = if outcome == Outcome::Completed { "completed" } else { "failed" };
        let summary = format!("{word}: {} in {}", crate::plot::distance(tally.distance), crate::plot::duration(now.seconds()));
        if let Some(mut sheet) = plot {
            let goals: Vec<_> = mission.steps.iter().map(|step| &step.maneuver.goal).collect();
            let plot = Plot {
                config: &config,
                title: &mission.name,
                summary: &format!("simulated; {summary}"),
                goals: &goals,
                from_the_start: true,
                start: vehicle.start,
                series: &series,
                approaches: &tally.approaches,
            };
            sheet.write(|file| file.write_all(plot.svg().as_bytes()).and_then(|()| file.flush()))?;
        }
        if arguments.json {
            print(json!({
                "outcome": word, "reason": reason, "seconds": hundredths(now.seconds()), "distance": hundredths(tally.distance),
                "actors": actors, "restarts": health.restarts(), "closest_approach": closest.map(hundredths), "health": health.report(),
            }))?;
        } else {
            print(summary + &closest.map(|metres| format!("; closest approach {metres:.0} m")).unwrap_or_default())?;
        }
        if outcome == Outcome::Completed { Ok(()) } else { Err(Error::Failed(printable(&reason.unwrap_or("the mission was canceled".into())))) }
    })
}

async fn sail(
    vehicle: &mut Vehicle,
    config: &Config,
    mission: &Mission,
    recording: Recording,
    mut track: Option<Sheet>,
    mut series: Option<&mut Series>,
) -> Result<Outcome, Error> {
    let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%  {msg}")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    let (bar, vessel) = (ProgressBar::new(BAR_LENGTH as u64).with_style(style), vehicle.vessel.clone());
    logging::start_simulated(&vessel.clock, &bar);
    let (recorder, truths) = mpsc::channel();
    vehicle.simulator.record(move |truth| _ = recorder.send(truth));
    track.iter_mut().try_for_each(|sheet| sheet.write(write_header))?;
    let _tree = vehicle.start(config).await?;

    let mut rows = 0;
    let outcome = loop {
        rows += 1;
        let now = Moment::from_seconds(rows as f64 * ROW_PERIOD);
        vessel.clock.sleep_until(now).await;
        vehicle.simulator.advance_to(now);
        recording.catch_up()?;
        let (step, outcome) =
            vehicle.mission.read(|status| (status.step, status.outcome.clone())).unwrap_or((1, None));
        for truth in truths.try_iter() {
            track.iter_mut().try_for_each(|sheet| sheet.write(|file| write_row(file, &truth, step)))?;
            series
                .iter_mut()
                .for_each(|series| series.add(truth, vessel.progress.read(|it| it.cross_track).flatten()));
        }
        match outcome {
            Some(outcome) => break outcome,
            None if now.seconds() == FIRST_FIX_PATIENCE && vessel.nav.get().is_none() => {
                break Outcome::Failed(Failure::new(
                    Cause::Resource,
                    format!("there was no navigation in {FIRST_FIX_PATIENCE} s"),
                ));
            }
            None if rows % ROWS_A_REDRAW == 0 && !bar.is_hidden() => {
                show_progress(&bar, vehicle, mission, step)
            }
            None => {}
        }
    };
    bar.finish_and_clear();
    recording.close()?;
    track.iter_mut().try_for_each(|sheet| sheet.write(Write::flush))?;
    Ok(outcome)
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
