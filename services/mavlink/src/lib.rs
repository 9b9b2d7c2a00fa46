//! The driver for ArduPilot boats and submarines.
//!
//! [`Protocol`] takes bytes and times and gives [`Event`]s. [`Mavlink`] joins it to a link and to the vessel.

mod address;
mod driver;
mod frame;
mod link;
mod port;
mod protocol;
mod signing;

use std::path::PathBuf;

pub use address::Address;
pub use driver::Mavlink;
pub use frame::{Component, Frames, Piece, Wrapper};
pub use protocol::{Event, Protocol};
use serde::{Deserialize, Serialize};
pub use signing::{Key, Refusal, Signing, Stamps};
use tideward_core::document::{BadValue, within};

/// `[driver.mavlink]`
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    pub address: Option<Address>,
    /// The autopilot's system id.
    pub system: u8,
    /// Whether to put an autopilot that is found disarmed in GUIDED and arm it, once.
    pub arm: bool,
    /// Seconds of silence after which the autopilot counts as lost.
    pub timeout: f64,
    /// Holds the key of MAVLink 2 signing.
    pub key_file: Option<PathBuf>,
}

impl Default for Settings {
    fn default() -> Self {
        Self { address: None, system: 1, arm: false, timeout: 2.0, key_file: None }
    }
}

impl Settings {
    pub fn check(&self) -> Result<(), BadValue> {
        within("driver.mavlink.system", f64::from(self.system), 1.0..=255.0)?;
        within("driver.mavlink.timeout", self.timeout, 1.0..=60.0)
    }
}
