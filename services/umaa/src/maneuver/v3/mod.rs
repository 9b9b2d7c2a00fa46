//! Release 3.0.1, in which tolerances are required and only say what is achieved.
//!
//! Each `Global` service has a `Local` twin with the same members in other types, so one macro writes both.

pub(crate) mod direct;
pub(crate) mod patterns;
pub(crate) mod stationkeep;
pub(crate) mod stations;
pub(crate) mod terms;
pub(crate) mod vector;
pub(crate) mod waypoints;
