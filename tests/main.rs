//! Tideward from the outside: through its binary, or as a whole vehicle on the paused clock.
//!
//! It is one test binary, so that a change links once.

mod awareness;
mod bench;
mod command_line;
mod failsafes;
mod fences;
mod harness;
mod lifecycle;
mod maneuvers;
mod members;
mod network;
mod orders;
mod sailing;
mod traffic;
