//! The UMAA services. Each is an actor that translates between its topics and Tideward's own vocabulary.

mod catalogue;
mod command;
mod consumer;
mod devices;
pub mod driver;
mod header;
mod kept;
mod local_frame;
mod maneuver;
mod reports;
mod runtime;
mod service;

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use tideward_bus::Exchange;
use tideward_core::maneuver::Maneuver;
use tideward_core::order::Failure;
use tideward_core::{Angle, Vessel};
use uuid::Uuid;

pub use catalogue::{catalogue, check, is_wanted};
pub use consumer::{Consumer, Heard};
pub use header::Identity;
pub use kept::Kept;
pub use local_frame::Settings as LocalSettings;
pub use reports::peer_navigation::actor as navigation_actor;
pub use runtime::{Controllers, Nameplate};
pub use service::{Assembled, Service};

/// `[services]`, by the name that the ICD gives each. One entry covers both releases.
pub type Settings = BTreeMap<String, ServiceSettings>;
/// The entry for every service that is not enabled by name.
const OTHERS: &str = "others";

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ServiceSettings {
    pub enabled: Option<bool>,
    /// In place of the vehicle's.
    pub id: Option<Uuid>,
    /// Reports a second, for a service that reports on a period.
    rate: Option<f64>,
}

/// Says whether the vehicle could sail a maneuver, without sailing it.
pub type Vet = Box<dyn Fn(&Maneuver) -> Result<(), Failure> + Send + Sync>;

/// What all the services of one vehicle work with.
pub struct Context {
    pub vessel: Arc<Vessel>,
    pub exchange: Arc<Exchange>,
    pub identity: Identity,
    pub nameplate: Nameplate,
    /// Whether the vehicle is among the contacts that it reports.
    pub announce: bool,
    /// The other process of this vehicle, if its navigation comes from one.
    pub navigator: Option<Uuid>,
    pub controllers: Controllers,
    pub kept: Kept,
    pub vet: Vet,
    pub devices: Arc<tideward_devices::Devices>,
    /// The compass's card: pairs of a compass heading and its deviation.
    pub deviation: Vec<[Angle; 2]>,
    pub local: local_frame::LocalFrame,
}
