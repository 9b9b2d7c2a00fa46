use std::path::Path;
use std::sync::Arc;

use tideward_behaviors::Tuning;
use tideward_console::{Console, Door, Fittings, Planner};
use tideward_core::Position;
use tideward_core::hull::Hull;
use tideward_core::maneuver::Goal;
use tideward_core::text::InputError;
use tideward_mission::{Mission, Options};

use super::telemetry::Metrics;
use crate::config::{self, Config};
use crate::error::Error;
use crate::vehicle::Vehicle;

struct Plans {
    hull: Hull,
    tuning: Arc<Tuning>,
}

impl Planner for Plans {
    fn outline(&self, goal: &Goal) -> Vec<Position> {
        tideward_behaviors::outline(goal)
    }

    fn hold(&self, place: Position) -> Goal {
        tideward_behaviors::hold(place, &self.hull)
    }

    fn mission(&self, name: &Path, bytes: &[u8], options: &Options) -> Result<Mission, InputError> {
        config::sailable(name, &self.hull, &self.tuning, |hull| Mission::read(name, bytes, options, hull))
    }
}

/// It reads the token's file. None if the console is off.
pub(crate) fn door(config: &Config) -> Result<Option<Door>, InputError> {
    config.settings.console.door(&config.folder_of("console.token_file")).map_err(|bad| config.blame(&bad))
}

pub(crate) fn fit(config: &Config, vehicle: &mut Vehicle, metrics: Metrics) -> Result<(), Error> {
    let Some(door) = door(config)? else { return Ok(()) };
    let guard = &config.settings.guard;
    let console = Console::new(Fittings {
        vessel: vehicle.vessel.clone(),
        id: vehicle.context.identity.id,
        keep_in: guard.keep_in.clone(),
        keep_out: guard.keep_out.clone(),
        mission: vehicle.mission.clone(),
        planner: Box::new(Plans { hull: config.hull.clone(), tuning: config.tuning.clone() }),
        metrics,
    });
    vehicle.add("watch", console.history_actor());
    vehicle.add("services", console.orders_actor());
    vehicle.open_at_start(move || console.serve(door).map(drop).map_err(Error::Failed));
    Ok(())
}
