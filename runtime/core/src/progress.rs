//! How far a maneuver has come. It is also what a restarted behavior takes up again.

use serde::Serialize;

use crate::order::OrderId;
use crate::{Angle, Moment, Position};

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct Progress {
    pub order: OrderId,
    pub at: Moment,
    /// Where, how deep and on what heading the vehicle was when the maneuver began.
    pub origin: Position,
    pub origin_depth: f64,
    pub origin_heading: Angle,
    /// Where it was at the last step.
    pub position: Position,
    /// When it first was on the pattern or station.
    pub on_station_since: Option<Moment>,
    /// The index of the waypoint that it is making for.
    pub waypoint: usize,
    /// Whether the pattern is sailed clockwise, and its orientation, once they are settled.
    pub layout: Option<(bool, Angle)>,

    pub distance_run: f64,
    /// To the next waypoint, or to the pattern or station.
    pub to_next: Remaining,
    /// To the end of the route.
    pub to_end: Remaining,
    /// Metres to starboard of the line, where there is one.
    pub cross_track: Option<f64>,
    /// From the centre of a hover or drift.
    pub from_center: Option<f64>,
    pub contact: Option<Sighting>,
    pub achieved: Achieved,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct Remaining {
    pub metres: f64,
    pub seconds: f64,
}

/// The contact of a stationkeep, as the vehicle sees it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct Sighting {
    pub range: f64,
    /// In the frame that the maneuver gave its bearing in.
    pub bearing: Angle,
    pub closing_speed: f64,
    pub lost: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct Achieved {
    pub direction: Attainment,
    pub speed: Attainment,
    pub elevation: Attainment,
    pub position: Attainment,
    pub track: Attainment,
    pub pitch: Attainment,
    pub roll: Attainment,
    pub sideways: Attainment,
}

impl Achieved {
    /// Direction, pitch and roll together.
    pub fn attitude(&self) -> bool {
        self.direction.is_met() && self.pitch.is_met() && self.roll.is_met()
    }

    pub fn flags(&self) -> [bool; 8] {
        let Self { direction, speed, elevation, position, track, pitch, roll, sideways } = *self;
        [direction, speed, elevation, position, track, pitch, roll, sideways].map(Attainment::is_met)
    }
}

/// Whether a quantity is within its tolerance.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub enum Attainment {
    #[default]
    NotYet,
    Met,
    LostSince(Moment),
}

impl Attainment {
    pub fn is_met(self) -> bool {
        self == Self::Met
    }

    /// Takes in whether the quantity is within tolerance now, and returns for how long it has been lost.
    pub fn observe(&mut self, within: bool, now: Moment) -> Option<f64> {
        match (within, *self) {
            (true, _) => *self = Self::Met,
            (false, Self::Met) => *self = Self::LostSince(now),
            (false, _) => {}
        }
        if let Self::LostSince(since) = *self { Some(now - since) } else { None }
    }
}
