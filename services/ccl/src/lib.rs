//! The AUSI CCL 2.14 gateway: a codec, a state machine that is told the time, and its actor.

pub mod codec;
pub mod conversation;
pub mod gateway;
mod host;
mod settings;

pub use host::framing;
pub use host::{Host, Loader, Modem};
pub use settings::Settings;
