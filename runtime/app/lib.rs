//! Tideward, the onboard autonomy runtime for unmanned boats and submarines.
//!
//! The stable Rust surface is what is documented here. The `tideward-*` crates behind it are internal.

mod cli;
mod commands;
mod config;
mod error;
mod extend;
mod identity;
mod logging;
mod parts;
mod plot;
mod state;
mod vehicle;

use std::process::ExitCode;

use clap::Parser;
pub use extend::{Behavior, Driver, Effort, Fault, Fix, Keys, Program, State, Steer};

/// Runs the `tideward` command line with this process's arguments.
pub fn main() -> ExitCode {
    match cli::Cli::parse().run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => error.report(),
    }
}

/// For Tideward's own tests and benchmarks. It is no part of the interface, and changes without notice.
#[doc(hidden)]
pub mod internal {
    pub use crate::config::{Config, Sources};
    pub use crate::vehicle::{Setting, Vehicle};
}
