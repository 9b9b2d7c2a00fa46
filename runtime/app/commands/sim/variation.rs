//! The unvaried voyage, and the variations that are made about it.

use tideward_core::Position;
use tideward_core::maneuver::Until;
use tideward_core::order::Outcome;
use tideward_mission::Mission;
use tideward_sim::Nominal;

use super::judge::{Judge, Verdict};
use super::voyage::{paused_runtime, sail};
use crate::config::Config;
use crate::error::Error;
use crate::plot::Series;
use crate::vehicle::{Setting, Vehicle};

/// The unvaried voyage has a seed of its own, so that a run is the same whichever others are sailed with it.
const NOMINAL_SEED: u64 = 0;
/// A run is cut off at this many times the unvaried voyage, and this many seconds more.
const PATIENCE: (f64, f64) = (3.0, 600.0);
/// On paper, a voyage has failed if it makes good less than this share of its cruising speed, with an hour in hand.
const CRAWL: (f64, f64) = (0.1, 3600.0);
/// Beside the behaviors of the mission, a fault may befall these.
const ACTORS: [&str; 8] =
    ["mission", "helm", "guard", "autopilot", "driver", "navigation", "contacts", "failsafe"];

pub(super) struct Variations {
    pub(super) nominal: Series,
    /// Seconds at which a run is cut off.
    pub(super) limit: f64,
    track: Vec<(f64, Position)>,
    actors: Vec<String>,
}

/// Sails a voyage with no output.
pub(super) fn trial(
    config: &Config,
    mission: &Mission,
    seed: u64,
    limit: f64,
) -> Result<(Verdict, Series, bool), Error> {
    paused_runtime()?.block_on(async {
        let mut vehicle = Vehicle::assemble(config, Some(mission), Setting::Simulation { seed })?;
        let mut judge = Judge::new(config);
        let watch = |vehicle: &Vehicle, truth, _| {
            judge.watch(vehicle, truth);
            Ok(())
        };
        let outcome = sail(&mut vehicle, config, limit, watch).await?;
        let verdict = judge.verdict(&vehicle, config, outcome.as_ref());
        Ok((verdict, judge.series, outcome == Some(Outcome::Completed)))
    })
}

fn limit_on_paper(config: &Config, mission: &Mission) -> f64 {
    let places: Vec<_> = config.settings.sim.start.into_iter().chain(mission.positions()).collect();
    let metres: f64 = places.windows(2).map(|leg| leg[0].distance_to(leg[1])).sum();
    let stays = mission.steps.iter().map(|step| match step.maneuver.until {
        Until::OnStationFor(seconds) => seconds,
        _ => 0.0,
    });
    metres / (CRAWL.0 * config.hull.speed.cruise) + stays.sum::<f64>() + CRAWL.1
}

impl Variations {
    /// Sails the mission once as config has it.
    pub(super) fn about(config: &Config, mission: &Mission) -> Result<Self, Error> {
        // With no log, the crashes that are rehearsed would each be reported as a panic.
        let usual = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            if panic.payload_as_str() != Some(tideward_core::actor::REHEARSED_CRASH) {
                usual(panic);
            }
        }));
        let set = config.settings.sim.runs.time_limit;
        let limit = set.unwrap_or_else(|| limit_on_paper(config, mission));
        let (verdict, nominal, completed) = trial(config, mission, NOMINAL_SEED, limit)?;
        let behaviors = mission.steps.iter().map(|step| step.maneuver.goal.name());
        let actors: std::collections::BTreeSet<_> = behaviors.chain(ACTORS).collect();
        Ok(Self {
            limit: if completed && set.is_none() { PATIENCE.0 * verdict.seconds + PATIENCE.1 } else { limit },
            track: nominal.truths().map(|truth| (truth.time, truth.position)).collect(),
            actors: actors.into_iter().map(Into::into).collect(),
            nominal,
        })
    }

    /// `config` with the variation of `seed`, and its conditions in words.
    pub(super) fn apply(&self, config: &Config, seed: u64) -> (Config, Vec<String>) {
        let nominal = Nominal { hull: &config.hull, track: &self.track, actors: &self.actors };
        let (mut varied, conditions) = (config.clone(), config.settings.sim.varied(seed, &nominal));
        varied.settings.sim = conditions.0;
        (varied, conditions.1)
    }
}
