//! Tideward from the outside: through its binary, or as a whole vehicle on the paused clock.
//!
//! It is one test binary, so that a change links once.

mod bench;
mod failsafes;
mod fences;
mod harness;
mod traffic;
