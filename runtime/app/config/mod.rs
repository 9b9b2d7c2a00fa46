//! The whole of a vehicle's config, checked before anything starts.

mod layers;
mod recorded;
#[cfg(test)]
mod reference;
mod settings;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use layers::Layers;
use settings::Settings;
use tideward_behaviors::Tuning;
use tideward_core::document::BadValue;
use tideward_core::hull::Hull;
use tideward_core::text::{self, InputError};
use tideward_mission::{Mission, Options};

/// Where settings come from. Later wins: built-in defaults, files, `TIDEWARD_*` variables, `--set`.
#[derive(Clone, Debug, Default, clap::Args)]
pub struct Sources {
    /// A TOML file of settings; may be repeated
    #[arg(long = "config", value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// One setting, such as sim.heading=90; may be repeated
    #[arg(long = "set", value_name = "KEY=VALUE")]
    pub assignments: Vec<String>,
}

#[derive(Clone)]
pub struct Config {
    pub(crate) settings: Settings,
    pub(crate) hull: Hull,
    /// The text that the hull was read from.
    pub(crate) hull_figures: String,
    pub(crate) tuning: Arc<Tuning>,
    /// A simulation is to be recorded, so its services report although it has no bus.
    pub(crate) recorded: bool,
    layers: Layers,
}

impl Config {
    pub fn load(sources: &Sources) -> Result<Self, InputError> {
        let layers = Layers::gather(sources, std::env::vars_os())?;
        let mut settings = layers.extract()?;
        if let Some(security) = &mut settings.dds.security {
            security.folder =
                layers.folder_of("dds.security.folder").join(&security.folder).components().collect();
        }
        let (hull, hull_figures) = load_hull(&settings.vehicle.hull, &layers)?;
        let tuning = settings.check(&hull).map_err(|bad| layers.blame(&bad))?;
        Ok(Self { settings, hull, hull_figures, tuning: Arc::new(tuning), recorded: false, layers })
    }

    /// Has the services of a simulation write, although it has no bus.
    pub fn heard(self) -> Self {
        Self { recorded: true, ..self }
    }

    /// The error for a bad value, with the file or flag that it came from.
    pub(crate) fn blame(&self, bad: &BadValue) -> InputError {
        self.layers.blame(bad)
    }

    /// The folder that a relative path in the setting `key` is from: that of the file that gives it.
    pub(crate) fn folder_of(&self, key: &str) -> PathBuf {
        self.layers.folder_of(key).to_owned()
    }

    /// Reads a mission, and checks that this vehicle can sail each of its steps.
    pub fn mission(&self, path: &Path, route: Option<String>) -> Result<Mission, InputError> {
        self.missions().read(path, route)
    }

    pub(crate) fn missions(&self) -> Missions {
        Missions { hull: self.hull.clone(), tuning: self.tuning.clone() }
    }
}

/// What it takes to read missions for a vehicle, on any thread.
pub(crate) struct Missions {
    hull: Hull,
    tuning: Arc<Tuning>,
}

impl Missions {
    pub(crate) fn read(&self, path: &Path, route: Option<String>) -> Result<Mission, InputError> {
        sailable(path, &self.hull, &self.tuning, |allowed| Mission::load(path, &Options { route }, allowed))
    }
}

/// The mission that `read` makes of the file `path`, if this vehicle can sail each of its steps.
pub(crate) fn sailable(
    path: &Path,
    hull: &Hull,
    tuning: &Tuning,
    read: impl FnOnce(&Hull) -> Result<Mission, InputError>,
) -> Result<Mission, InputError> {
    // Speeds that a file leaves open, or that it gave for another craft, are fitted to the guard's limit too.
    let mut allowed = hull.clone();
    allowed.speed.top = tuning.limits(hull).speed;
    allowed.speed.cruise = allowed.speed.cruise.min(allowed.speed.top);
    let mission = read(&allowed)?;
    for step in &mission.steps {
        let checked = tideward_behaviors::check(&step.maneuver, hull, tuning);
        checked.map_err(|failure| InputError::new(path.display(), failure).at(&step.place))?;
    }
    Ok(mission)
}

/// The hull and its text. A relative path is from the config file that gives it.
fn load_hull(named: &str, layers: &Layers) -> Result<(Hull, String), InputError> {
    const KEY: &str = "vehicle.hull";
    let load = |source: &str| Hull::figures(source).and_then(|text| Ok((Hull::parse(source, &text)?, text)));
    if Hull::built_in_names().any(|name| name.eq_ignore_ascii_case(named)) {
        return load(named);
    }
    let path = layers.folder_of(KEY).join(named);
    if path.is_file() {
        return load(&path.to_string_lossy());
    }
    let (known, nearest) =
        (Hull::built_in_names().collect::<Vec<_>>().join(", "), text::nearest(named, Hull::built_in_names()));
    let cause =
        format!("`{named}` is no file, and none of {known}; did you mean `{}`?", nearest.unwrap_or_default());
    Err(layers.blame(&BadValue::new(KEY, cause)))
}
