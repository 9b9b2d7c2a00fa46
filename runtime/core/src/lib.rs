//! What every other part of Tideward stands on: the vocabulary, geodesy, topics and supervision.
//!
//! Quantities are SI, angles are [`Angle`]s and positions are on WGS 84. Nothing here knows a protocol.

pub mod actor;
mod angle;
pub mod avoidance;
mod clock;
pub mod contact;
pub mod control;
pub mod custom;
pub mod document;
mod geodesy;
pub mod guarding;
pub mod health;
pub mod hull;
pub mod journal;
mod lane;
pub mod maneuver;
pub mod nav;
pub mod order;
pub mod outputs;
pub mod peers;
mod plane;
pub mod progress;
pub mod restriction;
pub mod setpoint;
mod shell;
pub mod store;
pub mod supervisor;
pub mod text;
pub mod topic;
pub mod triangle;
mod vessel;

pub use angle::Angle;
pub use clock::{Clock, Moment, WallTime};
pub use geodesy::{OffTheGlobe, Position};
pub use plane::Vec2;
pub use vessel::Vessel;
