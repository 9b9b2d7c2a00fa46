//! A simulated hull in a simulated sea, behind the same driver interface as hardware.
//!
//! The true state leaves this crate only as a record of the voyage. Control sees the sensors alone.

mod body;
mod instruments;
mod sea;
mod settings;
mod traffic;
mod variation;
mod world;

pub use settings::{Fault, Settings};
pub use traffic::Approach;
pub use variation::{Nominal, Ranges};
pub use world::{Simulator, Tally, Truth};
