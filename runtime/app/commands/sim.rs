use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc;

use indicatif::{ProgressBar, ProgressStyle};
use serde_json::json;
use tideward_core::Moment;
use tideward_core::maneuver::Until;
use tideward_core::order::{Cause, Failure, Outcome};
use tideward_core::text::{InputError, printable};
use tideward_mission::Mission;
use tideward_sim::Truth;

use super::{RouteChoice, print};
use crate::config::{Config, Sources};
use crate::error::Error;
use crate::logging;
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
    /// Print the summary as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    route: RouteChoice,
    #[command(flatten)]
    sources: Sources,
}

/// A file that is being written. It is made before the voyage, so that a bad path costs no time.
struct Sheet(PathBuf, BufWriter<File>);

impl Sheet {
    fn create(path: PathBuf, mission: &Path) -> Result<Self, InputError> {
        if path.canonicalize().is_ok_and(|path| mission.canonicalize().is_ok_and(|mission| mission == path)) {
            return Err(InputError::new(
                path.display(),
                "it is the mission itself, which would be overwritten",
            ));
        }
        let file = File::create(&path)
            .map_err(|error| InputError::new(path.display(), format!("cannot write it: {error}")))?;
        Ok(Self(path, BufWriter::new(file)))
    }

    fn write(&mut self, write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>) -> Result<(), Error> {
        write(&mut self.1)
            .map_err(|error| Error::Failed(format!("{}: cannot write it: {error}", self.0.display())))
    }
}

pub(crate) fn run(arguments: Arguments) -> Result<(), Error> {
    let config = Config::load(&arguments.sources)?;
    let mission = arguments.route.load(&arguments.mission, &config)?;
    let runtime = tokio::runtime::Builder::new_current_thread().enable_time().start_paused(true).build()?;
    runtime.block_on(async {
        let mut vehicle = Vehicle::assemble(&config, Some(&mission), Setting::Simulation { seed: arguments.seed })?;
        let sheet = |path: Option<PathBuf>| path.map(|path| Sheet::create(path, &arguments.mission)).transpose();
        let (track, plot) = (sheet(arguments.track)?, sheet(arguments.plot)?);
        let (actors, mut series) = (vehicle.actors(), Series::default());
        let outcome = sail(&mut vehicle, &config, &mission, track, plot.is_some().then_some(&mut series)).await?;

        let (now, health) = (vehicle.vessel.clock.now(), &vehicle.vessel.health);
        let tally = vehicle.simulator.tally(now);
        let closest = tally.approaches.iter().map(|approach| approach.distance).reduce(f64::min);
        let reason = if let Outcome::Failed(failure) = &outcome { Some(failure.to_string()) } else { None };
        let word = if outcome == Outcome::Completed { "completed" } else { "failed" };
        let summary = format!("{word}: {} in {}", crate::plot::distance(tally.distance), crate::plot::duration(now.seconds()));
        if let Some(mut sheet) = plot {
            let plot = Plot { config: &config, mission: &mission, start: vehicle.start, series: &series, approaches: &tally.approaches, summary: &summary };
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

fn hundredths(number: f64) -> f64 {
    (number * 100.0).round() / 100.0
}

async fn sail(
    vehicle: &mut Vehicle,
    config: &Config,
    mission: &Mission,
    mut track: Option<Sheet>,
    mut series: Option<&mut Series>,
) -> Result<Outcome, Error> {
    let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%  {msg}")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    let (bar, vessel) = (ProgressBar::new(BAR_LENGTH as u64).with_style(style), vehicle.vessel.clone());
    logging::start_simulated(&vessel.clock, &bar);
    let (recorder, truths) = mpsc::channel();
    vehicle.simulator.record(move |truth| _ = recorder.send(truth));
    track
        .iter_mut()
        .try_for_each(|sheet| sheet.write(|file| writeln!(file, "t,lat,lon,depth,heading,speed,step")))?;
    let _tree = vehicle.start(config).await?;

    let mut rows = 0;
    let outcome = loop {
        rows += 1;
        let now = Moment::from_seconds(rows as f64 * ROW_PERIOD);
        vessel.clock.sleep_until(now).await;
        vehicle.simulator.advance_to(now);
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
    track.iter_mut().try_for_each(|sheet| sheet.write(Write::flush))?;
    Ok(outcome)
}

fn write_row(file: &mut impl Write, truth: &Truth, step: usize) -> io::Result<()> {
    let ([latitude, longitude], speed) = (truth.position.degrees(), truth.velocity.length());
    let heading = hundredths(truth.heading.positive().degrees()) % 360.0;
    writeln!(
        file,
        "{:.1},{latitude:.8},{longitude:.8},{:.2},{heading:.2},{speed:.3},{step}",
        truth.time, truth.depth
    )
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
