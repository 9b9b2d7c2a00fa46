//! What the guard is doing about traffic and fences, and the limits that it keeps.

use serde::Serialize;
use uuid::Uuid;

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Avoidance {
    /// The contacts that bear on how the vehicle is steered.
    pub influences: Vec<Influence>,
    pub signal: Option<Signal>,
    /// Which fence, if the vehicle is where one forbids it to be.
    pub trespass: Option<String>,
    pub intervention: Option<Intervention>,
}

/// How the guard has overruled the order, for traffic or for the hull's own sake.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, serde::Deserialize)]
pub enum Intervention {
    Deviating,
    StoppedForContact,
    StoppedForPitch,
    StoppedForRoll,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Influence {
    pub contact: Uuid,
    pub encounter: Encounter,
    /// Whether the other vessel is doing as the rules ask of her.
    pub compliant: bool,
    /// The distance being kept from her position, with her size in it.
    pub standoff: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub enum Encounter {
    HeadOn,
    /// She is to starboard, and the vehicle gives way.
    CrossingFromStarboard,
    /// She is to port, and the vehicle stands on.
    CrossingFromPort,
    Overtaking,
    Overtaken,
    /// Something that is not making way.
    Obstacle,
    /// Too close for the rules: whatever does least harm.
    InExtremis,
    /// The vehicle is keeping station on her.
    Guide,
}

/// What a ship would sound now, under rule 34.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub enum Signal {
    AlteringToStarboard,
    AlteringToPort,
    GoingAstern,
    Danger,
}

/// What the guard holds the vehicle to, by config or else by its hull.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Limits {
    /// Through the water.
    pub speed: f64,
    /// Zero for a surface hull.
    pub depth: f64,
    /// The least height above the seabed.
    pub altitude: Option<f64>,
    /// The least distance to keep from a contact; absent with avoidance off.
    pub clearance: Option<f64>,
}
