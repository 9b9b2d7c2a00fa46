//! Pumps, lights, cameras and the other devices of a vehicle.
//!
//! A [`Family`] declares what devices of one kind have, are told and tell. Config fits [`Device`]s, each
//! with a back end and an actor of its own. Specs, arguments and states are JSON objects in the units of
//! files, so angles are in degrees. Nothing here knows UMAA.

mod backend;
mod device;
mod errand;
pub mod family;
mod field;
mod mechanism;
mod runner;
mod settings;

pub use device::{Device, Devices};
pub use errand::{Errand, Progress};
pub use family::{Command, Family};
pub use field::{Field, Fields, Kind};
pub use settings::{BackendKind, Settings};
