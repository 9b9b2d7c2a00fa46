//! The STANAG 4586 Vehicle Specific Module (VSM), after the Edition 3 ratification draft.
//!
//! [`codec`] turns datagrams into messages. [`Vsm`] is given those and the time, works the vessel's topics, and
//! returns datagrams. Only the [`gateway`] actor and its [`link`] know a socket.

mod actor;
pub mod codec;
pub mod codes;
pub mod id;
pub mod link;
mod mission;
mod settings;
mod steering;
mod vsm;

pub use actor::{Gateway, gateway};
pub use mission::{MOST_WAYPOINTS, outline::route_messages};
pub use settings::Settings;
pub use vsm::{Check, Vsm};
