//! Chooses the driver.

use std::fmt;

use serde::{Deserialize, Serialize};
use tideward_core::actor::Spec;
use tideward_core::document::BadValue;
use tideward_core::text::printable;
use tideward_mavlink::{Key, Mavlink};
use tideward_navigation::Source;
use uuid::Uuid;

use crate::config::Config;
use crate::error::Error;
use crate::vehicle::{Setting, Vehicle};
use crate::{extend, identity};

/// `[driver]`
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Settings {
    pub(crate) kind: Kind,
    mavlink: tideward_mavlink::Settings,
    umaa: tideward_umaa::driver::Settings,
    /// For the driver of an integrator's own program to read.
    custom: toml::Table,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Kind {
    #[default]
    Sim,
    Mavlink,
    Umaa,
    Custom,
}

impl Settings {
    pub(crate) fn check(&self) -> Result<(), BadValue> {
        self.mavlink.check()?;
        self.umaa.check()
    }
}

impl fmt::Display for Settings {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.kind, &self.mavlink.address, self.umaa.provider) {
            (Kind::Mavlink, Some(address), _) => write!(out, "through ArduPilot at {address}"),
            (Kind::Umaa, _, Some(provider)) => {
                write!(out, "through the {:?} of {provider}", self.umaa.service)
            }
            (Kind::Custom, ..) => out.write_str("through this program's own driver"),
            _ => out.write_str("simulated"),
        }
    }
}

pub(crate) fn fit(config: &Config, vehicle: &mut Vehicle) -> Result<(), Error> {
    let fitted = match (config.settings.driver.kind, vehicle.setting) {
        (Kind::Sim, _) | (_, Setting::Simulation { .. }) => {
            let simulator = vehicle.simulator.clone();
            Ok(tideward_driver::actor(&vehicle.vessel, move || simulator.clone()))
        }
        (Kind::Mavlink, _) => no_rehearsal(config, vehicle.setting).and_then(|()| mavlink(config, vehicle)),
        (Kind::Umaa, Setting::Onboard { id } | Setting::Bench { id }) => {
            no_rehearsal(config, vehicle.setting).and_then(|()| umaa(config, vehicle, id))
        }
        (Kind::Custom, _) => no_rehearsal(config, vehicle.setting).and_then(|()| custom(config, vehicle)),
    };
    vehicle.add("hardware", fitted.map_err(|bad| config.blame(&bad))?);
    Ok(())
}

/// These act on the process itself. The rest of `[sim]` reaches only the simulator, which is not running.
fn no_rehearsal(config: &Config, setting: Setting) -> Result<(), BadValue> {
    let sim = &config.settings.sim;
    match setting {
        Setting::Onboard { .. } if sim.speedup != 1.0 => Err(BadValue::new(
            "sim.speedup",
            "real hardware keeps real time: it must be 1 unless driver.kind is `sim`",
        )),
        Setting::Onboard { .. } if !sim.faults.is_empty() => {
            Err(BadValue::new("sim.faults", "faults are rehearsed only when driver.kind is `sim`"))
        }
        Setting::Onboard { .. } if sim.devices => {
            Err(BadValue::new("sim.devices", "a real vehicle would report devices that it does not have"))
        }
        _ => Ok(()),
    }
}

fn custom(config: &Config, vehicle: &Vehicle) -> Result<Spec, BadValue> {
    let lacking =
        || BadValue::new("driver.kind", "this program has no driver of its own; see docs/extending.md");
    let (fitter, settings) = (extend::driver::registered().ok_or_else(lacking)?, &config.settings);
    Ok(fitter(&vehicle.vessel, settings.driver.custom.clone(), settings.navigation.source == Source::Driver))
}

fn mavlink(config: &Config, vehicle: &mut Vehicle) -> Result<Spec, BadValue> {
    let settings = &config.settings.driver.mavlink;
    let address = settings.address.clone().ok_or_else(|| {
        BadValue::new("driver.kind", "`mavlink` needs driver.mavlink.address, such as udpin:127.0.0.1:14550")
    })?;
    let shown = printable(&address.to_string());
    let navigates = config.settings.navigation.source == Source::Driver;
    let driver = Mavlink::new(&vehicle.vessel, address, settings, navigates);
    if let Some(file) = &settings.key_file {
        const SETTING: &str = "driver.mavlink.key_file";
        let key = Key::read(&config.folder_of(SETTING).join(file));
        let key = key.map_err(|error| BadValue::new(SETTING, error.to_string()))?;
        let state = match vehicle.setting {
            Setting::Onboard { .. } => Some(identity::state_folder(config)),
            _ => config.settings.state.dir.clone().map(Ok),
        };
        let driver = driver.clone();
        vehicle.open_at_start(move || Ok(driver.sign_with(key, state.transpose()?.as_deref())?));
    }
    let unbound = driver.clone();
    vehicle.open_at_start(move || {
        let refused =
            |error| Error::Failed(format!("driver.mavlink.address: cannot listen on {shown}: {error}"));
        unbound.bind().map_err(refused)
    });
    Ok(tideward_driver::actor(&vehicle.vessel, move || driver.clone()))
}

fn umaa(config: &Config, vehicle: &Vehicle, id: Uuid) -> Result<Spec, BadValue> {
    let (settings, navigation) = (&config.settings.driver.umaa, &config.settings.navigation);
    let refuse = |key, cause| Err(BadValue::new(key, cause));
    match (settings.provider, navigation.source, navigation.provider) {
        (None, ..) => {
            refuse("driver.kind", "`umaa` needs driver.umaa.provider, the id of the vehicle's controller")
        }
        (Some(provider), ..) if provider == id || Some(provider) == config.settings.vehicle.id => {
            refuse("driver.umaa.provider", "it is this vehicle's own id, so Tideward would command itself")
        }
        (_, Source::Driver, _) => refuse(
            "driver.kind",
            "the `umaa` driver measures nothing: set navigation.source to `umaa` or `nmea`",
        ),
        (_, Source::Umaa, None) => refuse(
            "navigation.source",
            "with the `umaa` driver, navigation.provider must say whose reports to take; usually it is driver.umaa.provider",
        ),
        (Some(provider), ..) => Ok(tideward_umaa::driver::actor(&vehicle.context, provider, settings)),
    }
}
