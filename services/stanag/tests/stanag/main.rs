//! The codec, and the module stepped by hand with the test in the place of the helm.

mod access;
mod codec;
mod missions;
mod properties;
mod reports;
mod rig;
mod settings;
mod steering;
