//! Seeded missions with faults, sailed on the paused clock and judged from a log of what happened.

mod dice;
pub(crate) mod judges;
mod maneuvers;
pub(crate) mod scenario;
pub(crate) mod voyage;
mod waters;
