//! Tideward from the outside: through its binary, or as a whole vehicle on the paused clock.
//!
//! It is one test binary, so that a change links once.

mod awareness;
mod bench;
mod campaign;
mod ccl;
mod command_line;
mod console;
mod deploy;
mod devices;
mod drivers;
mod extending;
mod failsafes;
mod fences;
mod fleet;
mod fuzzing;
mod harness;
mod hosts;
mod lifecycle;
mod maneuvers;
mod members;
mod network;
mod orders;
mod process;
mod recorder;
mod restart;
mod runs;
mod runtime_services;
mod sailing;
#[cfg(feature = "security")]
mod security;
mod stanag;
mod telemetry;
mod traffic;
