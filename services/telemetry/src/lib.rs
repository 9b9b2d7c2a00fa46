//! Metrics for Prometheus, and traces, metrics and logs over OTLP.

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
