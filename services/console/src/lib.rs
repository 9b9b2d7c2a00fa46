//! The operator's page, and its HTTP server.

use serde::{Deserialize, Serialize};
use tideward_core::document::BadValue;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    listen: Option<String>,
}

impl Settings {
    pub fn check(&self) -> Result<(), BadValue> {
        Ok(())
    }
}
