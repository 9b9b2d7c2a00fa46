use crate::config::Config;
use crate::error::Error;
use crate::vehicle::Vehicle;

#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Settings {
    pub(crate) kind: Kind,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Kind {
    #[default]
    Sim,
}

impl Settings {
    pub(crate) fn check(&self) -> Result<(), tideward_core::document::BadValue> {
        Ok(())
    }
}

pub(crate) fn fit(_: &Config, vehicle: &mut Vehicle) -> Result<(), Error> {
    let simulator = vehicle.simulator.clone();
    vehicle.add("hardware", tideward_driver::actor(&vehicle.vessel, move || simulator.clone()));
    Ok(())
}
