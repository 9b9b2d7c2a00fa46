//! Recordings in MCAP: making them, telling their story, and checking their decisions against today's code.

mod channels;
mod format;
mod read;
mod settings;
mod steps;
mod tape;
mod utc;
mod write;

pub use format::About;
pub use read::{Difference, Ending, Entry, Fix, Given, Passing, Recording, Story, Verdict, verify};
pub use settings::Settings;
pub use utc::utc;
pub use write::{Destination, Recorder};
