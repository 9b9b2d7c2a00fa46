//! What the maneuvers share: paths and their follower, and the meaning of speeds, elevations and tolerances.

pub(crate) mod approach;
mod dubins;
pub(crate) mod elevation;
pub(crate) mod follower;
pub(crate) mod path;
pub(crate) mod pattern;
mod situation;
pub(crate) mod speed;
pub(crate) mod station;
mod watch;

pub(crate) use situation::{Situation, Unit, refuse};
pub(crate) use watch::Watch;
