//! Every setting, with its default. `config/defaults.toml` shows the same with comments.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use tideward_behaviors::{AutopilotSettings, FailsafeSettings, GuardSettings, Tolerances, Tuning};
use tideward_core::document::{self, BadValue};
use tideward_core::hull::Hull;
use tideward_navigation::Source;
use uuid::Uuid;

const VERSION: u32 = 1;
/// In bytes, as UMAA has it.
const LONGEST_NAME: usize = 1023;
const MOST_INPUTS: usize = 64;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Settings {
    version: Option<u32>,
    pub(crate) vehicle: Vehicle,
    pub(crate) state: State,
    pub(crate) services: tideward_umaa::Settings,
    pub(crate) local: tideward_umaa::LocalSettings,
    pub(crate) dds: tideward_bus::Settings,
    pub(crate) driver: crate::parts::driver::Settings,
    pub(crate) devices: tideward_devices::Settings,
    pub(crate) inputs: Inputs,
    pub(crate) navigation: tideward_navigation::Settings,
    pub(crate) guard: GuardSettings,
    failsafe: FailsafeSettings,
    autopilot: AutopilotSettings,
    tolerances: Tolerances,
    pub(crate) ccl: tideward_ccl::Settings,
    pub(crate) stanag: tideward_stanag::Settings,
    pub(crate) console: tideward_console::Settings,
    pub(crate) telemetry: tideward_telemetry::Settings,
    pub(crate) recorder: tideward_recorder::Settings,
    pub(crate) sim: tideward_sim::Settings,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Vehicle {
    pub(crate) id: Option<Uuid>,
    pub(crate) parent_id: Uuid,
    pub(crate) hull: String,
    pub(crate) name: Option<String>,
    pub(crate) make: Option<String>,
    pub(crate) announce: bool,
}

impl Default for Vehicle {
    fn default() -> Self {
        Self {
            id: None,
            parent_id: Uuid::nil(),
            hull: "otter".into(),
            name: None,
            make: None,
            announce: false,
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct State {
    pub(crate) dir: Option<PathBuf>,
    pub(crate) resume_within: f64,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Inputs {
    pub(crate) nmea: Vec<tideward_sensors::Source>,
}

impl Settings {
    pub(super) fn check(&self, hull: &Hull) -> Result<Tuning, BadValue> {
        document::known_version(self.version, VERSION)?;
        document::within("state.resume_within", self.state.resume_within, 0.0..=1e9)?;
        tideward_umaa::check(&self.services)?;
        self.dds.check()?;
        self.navigation.check()?;
        self.sim.check(hull)?;
        self.driver.check()?;
        self.devices.check()?;
        self.ccl.check()?;
        self.stanag.check()?;
        self.console.check()?;
        self.telemetry.check()?;
        self.recorder.check()?;
        for (key, words) in [("vehicle.name", &self.vehicle.name), ("vehicle.make", &self.vehicle.make)] {
            if words.as_ref().is_some_and(|words| words.len() > LONGEST_NAME) {
                return Err(BadValue::new(key, format!("the limit is {LONGEST_NAME} bytes")));
            }
        }
        if self.vehicle.announce && !tideward_umaa::is_wanted(&self.services, "ContactReport", true) {
            return Err(BadValue::new(
                "vehicle.announce",
                "it needs the service ContactReport, which is off",
            ));
        }
        if self.inputs.nmea.len() > MOST_INPUTS {
            return Err(BadValue::new("inputs.nmea", format!("the limit is {MOST_INPUTS} sources")));
        }
        if self.navigation.source == Source::Nmea && self.inputs.nmea.is_empty() {
            return Err(BadValue::new("navigation.source", "`nmea` needs a source in inputs.nmea"));
        }
        if self.navigation.source != Source::Umaa && self.navigation.provider.is_some() {
            return Err(BadValue::new(
                "navigation.provider",
                "it is used only when navigation.source is `umaa`",
            ));
        }
        Tuning::new(hull, &self.autopilot, &self.tolerances, &self.guard)?.with_failsafes(&self.failsafe)
    }
}
