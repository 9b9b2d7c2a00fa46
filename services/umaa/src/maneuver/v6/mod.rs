//! Release 6.0, in which a tolerance is optional, and binding where it is given.

pub(crate) mod primitive;
pub(crate) mod stations;
mod terms;
pub(crate) mod vector;
pub(crate) mod waypoints;
