//! What stands behind a device: a simulation, an autopilot's outputs or a program.

pub(crate) mod autopilot;
pub(crate) mod outlets;
pub(crate) mod panel;
pub(crate) mod program;
pub(crate) mod simulated;

use serde_json::Value as Json;
use tideward_core::Moment;

use crate::Command;

/// It has one command at a time, and never blocks.
pub(crate) trait Backend: Send {
    /// Adds what has happened to `news`, and says when to be stepped again.
    fn step(&mut self, now: Moment, news: &mut Vec<News>) -> Option<Moment>;

    /// Called only while it is up and has no command, and followed by a step.
    fn start(&mut self, command: &'static Command, arguments: &Json, now: Moment);

    /// It stops what it was doing for its command, and tells no more of it.
    fn cancel(&mut self);

    /// It will not be stepped again.
    fn close(&mut self) {}
}

pub(crate) enum News {
    /// It takes commands, and this is its state if that is known.
    Up(Option<Json>),
    /// It takes none, for this reason, and has dropped the one that it had.
    Down(String),
    Taken,
    Ended(Result<(), String>),
}
