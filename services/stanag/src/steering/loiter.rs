//! The four ways to wait at a place.

use tideward_core::maneuver::{Direction, Drift, Goal, Hover, Loops, Pattern, Turn};
use tideward_core::{Angle, Position};

use super::Craft;
use super::terms::Way;
use crate::codec::table::LoiterReport;
use crate::codec::{Field, Message};
use crate::codes::{direction, loiter_type};

/// Metres in one step of a radius or a length on the wire.
const STEP: f64 = 1.5;
/// The estimate of the current moves a little before the helm judges the pattern by it.
const MARGIN: f64 = 1.05;
/// The circle of a hull that cannot hover, in turning radii: two to turn back in, and two to drift in.
const DRIFT_RADII: f64 = 4.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Loiter {
    shape: u32,
    pub(crate) radius: f64,
    /// Between the centres of the two turns.
    length: f64,
    /// Of the long axis.
    bearing: Angle,
    direction: u32,
    pub(crate) way: Way,
}

fn hovers(craft: &Craft) -> bool {
    craft.hull.can_pivot() && craft.hull.speed.steerage == 0.0
}

impl Loiter {
    /// Keeping station, as closely as the hull can.
    pub(super) fn station(way: Way) -> Self {
        let (shape, direction) = (loiter_type::HOVER, direction::EITHER);
        Self { shape, radius: 0.0, length: 0.0, bearing: Angle::ZERO, direction, way }
    }

    /// From the fields for the type, the radius, the length, the bearing and the direction.
    pub(crate) fn read<F: Field>(message: &Message, fields: [F; 5], way: Way) -> Result<Self, String> {
        let [shape, radius, length, bearing, turn] = fields.map(|field| message.get(field));
        let shape = shape.map_or(loiter_type::HOVER, |shape| shape as u32);
        if !(loiter_type::CIRCLE..=loiter_type::HOVER).contains(&shape) {
            return Err(format!("loiter type {shape} is not supported"));
        }
        // A pattern is sailed alike whatever the wind, so "into the wind" leaves the choice to the vehicle.
        let direction = turn.map(|turn| turn as u32).filter(|turn| *turn != direction::INTO_WIND);
        Ok(Self {
            shape,
            radius: radius.unwrap_or_default(),
            length: length.unwrap_or_default(),
            bearing: Angle::from_degrees(bearing.unwrap_or_default()),
            direction: direction.unwrap_or(direction::EITHER),
            way,
        })
    }

    /// With its sizes raised to the least that the hull can sail.
    pub(crate) fn fitted(mut self, craft: &Craft) -> Self {
        let hull = craft.hull;
        if self.shape == loiter_type::HOVER && self.way.metres_a_second(hull) == 0.0 {
            // No speed suits a hover, and says nothing of how to get there.
            self.way.speed = None;
        }
        let speed = self.way.metres_a_second(hull);
        let least = match self.shape {
            loiter_type::HOVER if hovers(craft) && self.radius > 0.0 => STEP,
            loiter_type::HOVER if hovers(craft) => 2.0 * hull.capture_radius(),
            loiter_type::HOVER => DRIFT_RADII * hull.turning_radius(speed, 0.0).max(hull.capture_radius()),
            _ => MARGIN * hull.turning_radius(speed, craft.current()),
        };
        self.radius = self.radius.max((least / STEP).ceil() * STEP);
        self.length = match self.shape {
            loiter_type::RACETRACK => self.length,
            loiter_type::FIGURE_EIGHT => self.length.max(2.0 * self.radius),
            _ => 0.0,
        };
        self
    }

    pub(super) fn goal(&self, center: Position, transit: Way, craft: &Craft) -> Goal {
        let (center, on_pattern, transit) =
            (Some(center), self.way.passage(), transit.or(self.way).passage());
        let pattern = Pattern {
            center,
            shape: Loops { length: self.length, radius: self.radius },
            orientation: Direction::True(self.bearing - Angle::QUARTER_TURN),
            turn: match self.direction {
                direction::CLOCKWISE => Turn::Right,
                direction::ANTICLOCKWISE => Turn::Left,
                _ => Turn::Either,
            },
            cross_track: None,
            on_pattern,
            transit,
        };
        let radius = self.radius.into();
        match self.shape {
            loiter_type::FIGURE_EIGHT => Goal::Figure8(pattern),
            loiter_type::HOVER if hovers(craft) => {
                Goal::Hover(Hover { center, radius, heading: None, elevation: on_pattern.elevation, transit })
            }
            loiter_type::HOVER => {
                Goal::Drift(Drift { center, radius, capture: None, recovery: on_pattern, transit })
            }
            _ => Goal::Racetrack(pattern),
        }
    }

    pub(crate) fn report(&self) -> Message {
        use LoiterReport::*;
        let report = Message::of(LoiterType, self.shape)
            .with(Radius, self.radius)
            .maybe(Length, (self.length > 0.0).then_some(self.length))
            .with(Bearing, self.bearing.degrees())
            .with(Direction, self.direction);
        self.way.write(report, [Speed, SpeedType, Altitude, AltitudeType])
    }
}
