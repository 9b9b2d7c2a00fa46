//! Puts a vehicle together from its config, and starts it.

use std::path::PathBuf;
use std::sync::Arc;

use tideward_bus::Exchange;
use tideward_core::actor::Spec;
use tideward_core::document::BadValue;
use tideward_core::supervisor::{Group, Tree};
use tideward_core::topic::Latest;
use tideward_core::{Clock, Moment, Position, Vessel, text};
use tideward_mission::{Logbook, Mission, Status};
use tideward_navigation::Source;
use tideward_sim::{Fault, Simulator};
use tideward_umaa::{Context, Identity, Nameplate, Service, catalogue};
use uuid::Uuid;

use crate::config::Config;
use crate::error::Error;
use crate::parts;

/// The basin of the Charles River in Boston, where a vehicle starts if nothing says otherwise.
const HARBOUR: [f64; 2] = [42.357, -71.087];
/// With the source `umaa` another process reports these, and they are off here unless config says otherwise.
const NAVIGATION_SERVICES: [&str; 3] = ["GlobalPoseStatus", "SpeedStatus", "VelocityStatus"];

/// The groups through which a fix becomes a demand.
const URGENT: [&str; 3] = ["hardware", "control", "behaviors"];

/// The world that a vehicle is put together for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Setting {
    /// In real time, with its sockets.
    Onboard { id: Uuid },
    /// On the paused clock, with no sockets. The simulator navigates, whatever config says.
    Simulation { seed: u64 },
    /// The same, but what the services write waits on the exchange for the caller.
    Bench { id: Uuid },
}

type Opening = Box<dyn FnOnce() -> Result<(), Error>>;

pub struct Vehicle {
    pub vessel: Arc<Vessel>,
    pub exchange: Arc<Exchange>,
    pub simulator: Simulator,
    pub mission: Arc<Latest<Status>>,
    pub start: Position,
    groups: Vec<Group>,
    openings: Vec<Opening>,
    pub(crate) context: Arc<Context>,
    pub(crate) setting: Setting,
    pub(crate) logbook: Logbook,
}

pub(crate) fn is_enabled(service: &Service, context: &Context, config: &Config) -> bool {
    let elsewhere =
        config.settings.navigation.source == Source::Umaa && NAVIGATION_SERVICES.contains(&service.name);
    tideward_umaa::is_wanted(&config.settings.services, service.name, !elsewhere)
        && service.is_fitted(&context.devices)
}

pub(crate) fn services_context(config: &Config, vessel: &Arc<Vessel>, id: Uuid, heard: bool) -> Arc<Context> {
    let (vehicle, afloat, tuning) = (&config.settings.vehicle, vessel.clone(), config.tuning.clone());
    Arc::new(Context {
        vessel: vessel.clone(),
        exchange: Exchange::new(&vessel.health, heard),
        identity: Identity { id, parent: vehicle.parent_id },
        nameplate: Nameplate {
            name: vehicle.name.clone().unwrap_or_else(|| config.hull.name.clone()),
            make: vehicle.make.clone().unwrap_or_default(),
        },
        announce: vehicle.announce,
        navigator: config.settings.navigation.provider,
        controllers: Default::default(),
        kept: Default::default(),
        vet: Box::new(move |maneuver| tideward_behaviors::check_under_way(maneuver, &afloat, &tuning)),
        devices: parts::devices::of(config),
        deviation: config.settings.navigation.deviation.clone(),
        local: config.settings.local.into(),
    })
}

impl Vehicle {
    /// Opens nothing and starts nothing. On the paused clock it must be called within the runtime.
    pub fn assemble(config: &Config, mission: Option<&Mission>, setting: Setting) -> Result<Self, Error> {
        let settings = &config.settings;
        let (clock, id, seed, source) = match setting {
            Setting::Onboard { id } => {
                (Clock::real(settings.sim.speedup), id, id.as_u64_pair().1, settings.navigation.source)
            }
            Setting::Simulation { seed } => {
                (Clock::simulated(), settings.vehicle.id.unwrap_or_default(), seed, Source::Driver)
            }
            Setting::Bench { id } => (Clock::simulated(), id, 1, settings.navigation.source),
        };
        let vessel = Vessel::new(config.hull.clone(), clock);
        let heard = config.recorded || !matches!(setting, Setting::Simulation { .. });
        let context = services_context(config, &vessel, id, heard);
        let first_position =
            || mission?.steps.iter().find_map(|step| step.maneuver.goal.positions().first().copied());
        let harbour = Position::from_degrees(HARBOUR[0], HARBOUR[1]).unwrap_or_default();
        let start = settings.sim.start.or_else(first_position).unwrap_or(harbour);

        let simulator = Simulator::new(&config.hull, &settings.sim, start, seed, source == Source::Driver);
        let mut sensing = vec![
            tideward_navigation::actor(&vessel, &settings.navigation),
            tideward_navigation::contacts_actor(&vessel, &settings.navigation),
        ];
        let inputs = settings
            .inputs
            .nmea
            .iter()
            .zip(1..)
            .filter(|(input, _)| input.is_file() || matches!(setting, Setting::Onboard { .. }));
        sensing.extend(
            inputs.map(|(input, number)| {
                tideward_sensors::actor(&vessel, number, input, source == Source::Nmea)
            }),
        );
        if source == Source::Umaa {
            sensing
                .push(tideward_umaa::navigation_actor(&context, settings.navigation.provider.unwrap_or(id)));
        }

        let enabled = catalogue().filter(|service| is_enabled(service, &context, config));
        let mut commanders: Vec<Spec> = enabled
            .map(|service| service.assemble(&context, settings.services.get(service.name)).actor)
            .collect();
        let (status, logbook) = (Arc::new(Latest::default()), Logbook::default());
        commanders
            .extend(mission.map(|mission| tideward_mission::actor(&vessel, mission, &status, &logbook)));

        // They stop in the reverse order: commands are failed first, and the bus stays to say so.
        let groups = vec![
            Group { name: "watch", actors: Vec::new() },
            Group { name: "hardware", actors: Vec::new() },
            Group { name: "devices", actors: Vec::new() },
            Group { name: "control", actors: tideward_behaviors::control_actors(&vessel, &config.tuning) },
            Group { name: "behaviors", actors: tideward_behaviors::behavior_actors(&vessel, &config.tuning) },
            Group { name: "services", actors: commanders },
        ];
        let mut vehicle = Self {
            exchange: context.exchange.clone(),
            vessel,
            simulator,
            mission: status,
            start,
            groups,
            openings: Vec::new(),
            context,
            setting,
            logbook,
        };
        for fit in [parts::driver::fit, parts::devices::fit, parts::ccl::fit, parts::stanag::fit] {
            fit(config, &mut vehicle)?;
        }
        parts::kept::fit(config, &mut vehicle);
        // After the driver, so that its first fix and its first contacts are taken up together.
        sensing.into_iter().for_each(|actor| vehicle.add("hardware", actor));
        vehicle.check_faults(config)?;
        Ok(vehicle)
    }

    /// Adds an actor to one of the groups that `assemble` makes.
    pub(crate) fn add(&mut self, group: &str, actor: Spec) {
        let group = self.groups.iter_mut().find(|known| known.name == group);
        group.expect("the group is one of the vehicle's").actors.push(actor);
    }

    /// Replaces each actor with what `change` makes of it, given the name of its group.
    pub(crate) fn map_actors(&mut self, change: impl Fn(&str, Spec) -> Spec) {
        for Group { name, actors } in &mut self.groups {
            *actors = actors.drain(..).map(|actor| change(name, actor)).collect();
        }
    }

    /// Leaves the opening of a socket or a file until the start, which its failure prevents.
    pub(crate) fn open_at_start(&mut self, open: impl FnOnce() -> Result<(), Error> + 'static) {
        self.openings.push(Box::new(open));
    }

    /// Where it keeps what must outlive the process, if it keeps any. `run` has always set one.
    pub(crate) fn state_folder(&self, config: &Config) -> Option<PathBuf> {
        config.settings.state.dir.clone().filter(|_| !matches!(self.setting, Setting::Simulation { .. }))
    }

    /// Waits for the last saves, once the actors have stopped. The gateways see to their own.
    pub fn close_state(&self) {
        self.context.kept.close();
        self.logbook.close();
    }

    /// The names of its actors, before it is started.
    pub(crate) fn actors(&self) -> Vec<String> {
        let assembled = self.groups.iter().flat_map(|group| &group.actors).map(Spec::name);
        [tideward_bus::ACTOR].into_iter().chain(assembled).map(String::from).collect()
    }

    fn check_faults(&self, config: &Config) -> Result<(), Error> {
        let actors = self.actors();
        for (index, fault) in config.settings.sim.faults.iter().enumerate() {
            if let Some(actor) = fault.actor()
                && !actors.iter().any(|known| known == actor)
            {
                let nearest = text::nearest(actor, actors.iter().map(String::as_str)).unwrap_or_default();
                let cause = format!("there is no actor `{actor}`; did you mean `{nearest}`?");
                return Err(config.blame(&BadValue::new(format!("sim.faults.{index}.actor"), cause)).into());
            }
        }
        Ok(())
    }

    pub async fn start(&mut self, config: &Config) -> Result<Tree, Error> {
        self.openings.drain(..).try_for_each(|open| open())?;
        self.map_actors(|group, actor| if URGENT.contains(&group) { actor.urgent() } else { actor });
        let clock = &self.vessel.clock;
        let bus = match self.setting {
            Setting::Onboard { .. } => Some(join_bus(config, &self.exchange, clock)?),
            Setting::Simulation { .. } => Some(tideward_bus::offline_actor(&self.exchange)),
            Setting::Bench { .. } => None,
        };
        self.groups.insert(0, Group { name: "network", actors: bus.into_iter().collect() });
        let (groups, health) = (std::mem::take(&mut self.groups), &self.vessel.health);
        let tree = match self.setting {
            Setting::Onboard { .. } => Tree::start_watched(groups, clock, health).await,
            _ => Tree::start(groups, clock, health).await,
        };
        let tree = tree.map_err(Error::Failed)?;
        // The simulator sees to the faults of the hull and its sensors. These are the process's own.
        for fault in config.settings.sim.faults.iter().cloned() {
            let bell = fault.actor().and_then(|actor| tree.bell(actor).cloned());
            let clock = clock.clone();
            tokio::spawn(async move {
                clock.sleep_until(Moment::from_seconds(fault.at())).await;
                match (fault, bell) {
                    (Fault::Crash { .. }, Some(bell)) => bell.crash(),
                    (Fault::Stall { duration, .. }, Some(bell)) => bell.stall(duration),
                    (Fault::ClockStep { seconds, .. }, _) => clock.step_wall(seconds),
                    _ => {}
                }
            });
        }
        Ok(tree)
    }
}

pub(crate) fn join_bus(config: &Config, exchange: &Arc<Exchange>, clock: &Clock) -> Result<Spec, Error> {
    tideward_bus::actor(&config.settings.dds, exchange, clock).map_err(|error| match error {
        tideward_bus::Error::NoInterface { .. } => {
            config.blame(&BadValue::new("dds.interfaces", error.to_string())).into()
        }
        tideward_bus::Error::Security(input) => input.into(),
        _ => Error::Failed(error.to_string()),
    })
}
