//! How config fits each optional part to a vehicle.

pub(crate) mod ccl;
pub(crate) mod console;
pub(crate) mod devices;
pub(crate) mod driver;
pub(crate) mod kept;
pub(crate) mod pages;
pub(crate) mod recorder;
pub(crate) mod stanag;
pub(crate) mod systemd;
pub(crate) mod telemetry;
