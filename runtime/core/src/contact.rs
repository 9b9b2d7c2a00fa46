//! Other vessels, and whatever else floats and must be kept clear of.

use std::sync::Arc;

use serde::Serialize;
use uuid::Uuid;

use crate::{Angle, Moment, Position, Vec2};

/// One report of a contact. What it does not say is absent, and stays as earlier reports left it.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct ContactReport {
    pub id: Uuid,
    pub source: Source,
    pub at: Moment,
    pub position: Option<Position>,
    /// Over the ground.
    pub velocity: Option<Vec2>,
    pub heading: Option<Angle>,
    pub particulars: Particulars,
    /// The source has lost it, or withdrawn it.
    pub lost: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub enum Source {
    Ais,
    Radar,
    Simulator,
    /// Another process on the bus.
    Peer,
}

/// What a contact is, as far as anything has said.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Particulars {
    pub mmsi: Option<u32>,
    pub name: Option<String>,
    pub call_sign: Option<String>,
    pub length: Option<f64>,
    pub beam: Option<f64>,
    pub kind: Option<Kind>,
    pub activity: Option<Activity>,
    pub special_maneuver: Option<bool>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub enum Kind {
    Cargo,
    Passenger,
    Military,
    Fishing,
    Tug,
    TugWithTow,
    Sailing,
    Pleasure,
    OtherVessel,
    Buoy,
    Beacon,
    Lighthouse,
    /// A mark of no stated kind, or one that exists only as a radio signal.
    OtherMark,
}

/// Its standing under the collision regulations.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub enum Activity {
    UnderPower,
    Sailing,
    Fishing,
    Towing,
    Pushing,
    /// Or moored, or aground.
    Anchored,
    NotUnderCommand,
    RestrictedInManeuver,
    ConstrainedByDraught,
    NotAVessel,
}

/// All that is known of one contact.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Contact {
    pub id: Uuid,
    pub source: Source,
    pub first_seen: Moment,
    /// When it was at `position`.
    pub at: Moment,
    pub position: Position,
    /// Over the ground.
    pub velocity: Option<Vec2>,
    pub heading: Option<Angle>,
    pub particulars: Arc<Particulars>,
}

impl Kind {
    pub fn of_ais_type(ship_type: u32) -> Self {
        match ship_type {
            30 => Self::Fishing,
            31 | 32 => Self::TugWithTow,
            35 => Self::Military,
            36 => Self::Sailing,
            37 => Self::Pleasure,
            52 => Self::Tug,
            60..=69 => Self::Passenger,
            // Tankers too.
            70..=89 => Self::Cargo,
            _ => Self::OtherVessel,
        }
    }
}

impl Activity {
    pub fn of_ais_status(status: u32) -> Option<Self> {
        Some(match status {
            0 => Self::UnderPower,
            1 | 5 | 6 => Self::Anchored,
            2 => Self::NotUnderCommand,
            3 => Self::RestrictedInManeuver,
            4 => Self::ConstrainedByDraught,
            7 => Self::Fishing,
            8 => Self::Sailing,
            11 => Self::Towing,
            12 => Self::Pushing,
            // A distress beacon.
            14 => Self::NotAVessel,
            _ => return None,
        })
    }
}

impl ContactReport {
    /// A report that says nothing yet.
    pub fn new(id: Uuid, source: Source, at: Moment) -> Self {
        let particulars = Particulars::default();
        Self { id, source, at, position: None, velocity: None, heading: None, particulars, lost: false }
    }

    /// The identity of the station with this MMSI: the same on every vehicle and after every restart.
    pub fn id_of_mmsi(mmsi: u32) -> Uuid {
        Uuid::new_v5(&Uuid::NAMESPACE_URL, format!("urn:mrn:imo:mmsi:{mmsi:09}").as_bytes())
    }
}

impl Contact {
    /// Where it will be at `moment`, if it holds its course and speed.
    pub fn position_at(&self, moment: Moment) -> Position {
        self.position.moved(self.velocity.unwrap_or_default() * (moment - self.at))
    }
}
