//! The public way to build Tideward with a driver and behaviors of one's own.
//!
//! Its types are its own, so that the vocabulary inside is free to change.

mod behavior;
pub(crate) mod driver;
mod keys;

use std::process::ExitCode;

pub use behavior::{Behavior, State, Steer};
pub use driver::{Driver, Effort, Fix};
pub use keys::Keys;
use tideward_core::custom::{self, CustomBehavior};

/// Why something cannot be done, in words for the operator. Any error or string converts to it with `?`.
pub type Fault = Box<dyn std::error::Error + Send + Sync>;

/// The `tideward` program, with additions.
#[derive(Default)]
pub struct Program {
    behaviors: Vec<CustomBehavior>,
    driver: Option<driver::Fitter>,
}

impl Program {
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes `D` the driver for `driver.kind = "custom"`.
    pub fn driver<D: Driver>(self) -> Self {
        Self { driver: Some(driver::actor::<D>), ..self }
    }

    /// Lets a mission's step say `do = B::NAME`.
    pub fn behavior<B: Behavior>(mut self) -> Self {
        self.behaviors.push(behavior::registration::<B>());
        self
    }

    /// Runs the command line with this process's arguments.
    ///
    /// # Panics
    /// If a behavior has the name of another, or of one that is built in.
    pub fn main(self) -> ExitCode {
        custom::register(self.behaviors);
        let mut names = tideward_behaviors::names();
        names.sort_unstable();
        if let Some(pair) = names.windows(2).find(|pair| pair[0].eq_ignore_ascii_case(pair[1])) {
            panic!("two behaviors are named `{}`", pair[0]);
        }
        self.driver.into_iter().for_each(driver::register);
        crate::main()
    }
}
