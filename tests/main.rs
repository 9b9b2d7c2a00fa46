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
mod harness;
mod lifecycle;
mod maneuvers;
mod members;
mod network;
mod orders;
mod recorder;
mod runs;
mod runtime_services;
mod sailing;
mod stanag;
mod telemetry;
mod traffic;
