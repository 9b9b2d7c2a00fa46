//! Pumps, lights, cameras and the other devices of a vehicle.

use serde::{Deserialize, Serialize};
use tideward_core::document::BadValue;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {}

impl Settings {
    pub fn check(&self) -> Result<(), BadValue> {
        Ok(())
    }
}

#[derive(Default)]
pub struct Devices;
