//! UMAA topics inside the process, and the actor that mirrors them to DDS and back.
//!
//! Services declare what they read and write on an [`Exchange`]. Only this crate knows `rustdds`.

mod actor;
mod depths;
mod exchange;
mod heap;
mod interfaces;
mod ledger;
mod link;
mod mirror;
mod outgoing;
mod raw;
pub mod security;
mod settings;

pub use actor::{ACTOR, actor, offline_actor};
pub use exchange::{Change, Exchange, Gone, Incoming, Origin, Reader, Sample, Writer};
pub use heap::trim_heap;
pub use settings::{Profile, Settings};

/// Why the bus could not be joined.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("there is no interface `{name}` with an IPv4 address; there are: {known}")]
    NoInterface { name: String, known: String },
    #[error(transparent)]
    Security(#[from] tideward_core::text::InputError),
    #[error("cannot join DDS: {0}")]
    Dds(#[from] rustdds::dds::CreateError),
    #[error("cannot join DDS: the DDS library stopped while it was making a participant")]
    Stalled,
    #[error("cannot set up the DDS sockets: {0}")]
    Io(#[from] std::io::Error),
}
