//! The behaviors that an integrator's program has added. They are registered once, before anything runs.

use std::sync::OnceLock;

use crate::nav::NavState;
use crate::setpoint::Motion;

/// Takes the navigation state and the seconds since the step began. It gives `None` when it is done.
pub type Law = Box<dyn FnMut(&NavState, f64) -> Result<Option<Motion>, String> + Send>;

pub struct CustomBehavior {
    pub name: &'static str,
    /// Reads a step's keys.
    pub start: fn(&toml::Table) -> Result<Law, String>,
}

static REGISTERED: OnceLock<Vec<CustomBehavior>> = OnceLock::new();

/// Only the first call counts.
pub fn register(behaviors: Vec<CustomBehavior>) {
    let _ = REGISTERED.set(behaviors);
}

pub fn registered() -> &'static [CustomBehavior] {
    REGISTERED.get().map_or(&[], Vec::as_slice)
}
