//! How the guard is to meet contacts. Fences and limits hold whatever this says.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Response {
    /// Go round, by the collision regulations.
    #[default]
    Deviate,
    /// Wait on the path until the way is clear.
    Stop,
    Ignore,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Guarding {
    /// For every goal but teleoperation.
    pub maneuvers: Response,
    /// It is told to other vehicles. Every contact counts as outranking it.
    pub priority: u8,
    pub teleoperation: Response,
    /// Metres that a teleoperated vehicle may be turned off its path, beyond which it is stopped instead.
    pub path_tolerance: Option<f64>,
    /// Whether teleoperation is stopped at the limit of pitch, and of roll.
    pub stop_on_pitch: bool,
    pub stop_on_roll: bool,
}
