//! What COLREGS rules 13 to 18 make of an encounter.

use tideward_core::avoidance::{Encounter, Influence};
use tideward_core::{Angle, Vec2};
use uuid::Uuid;

use super::ship::Ship;
use super::track::Leg;

/// Rule 13: 22.5° abaft the beam.
const STERN_SECTOR: f64 = 112.5;
/// Rule 14: courses within this of reciprocal, or each vessel within this of the other's bow. It is wide,
/// since a doubtful case counts as head-on.
const NEARLY_RECIPROCAL: f64 = 15.0;

/// An encounter keeps the kind that it began with until she is past and clear, as rule 13(d) says.
#[derive(Clone, Copy, Debug)]
pub(super) struct Engagement {
    pub(super) id: Uuid,
    pub(super) encounter: Encounter,
    /// The vehicle has altered for her.
    pub(super) acted: bool,
    /// Nothing that the vehicle can do keeps the clearance.
    pub(super) in_extremis: bool,
}

/// `course` is the vehicle's own.
pub(super) fn classify(ship: &Ship, course: Angle) -> Encounter {
    let her_course = ship.velocity.direction();
    let bearing = course.turn_to(ship.offset.direction()).degrees();
    let aspect = her_course.turn_to((-ship.offset).direction()).degrees();
    if ship.guide {
        Encounter::Guide
    } else if !ship.is_making_way() {
        Encounter::Obstacle
    } else if aspect.abs() > STERN_SECTOR {
        Encounter::Overtaking
    } else if bearing.abs() > STERN_SECTOR {
        Encounter::Overtaken
    } else if course.turn_to(her_course).abs().degrees() > 180.0 - NEARLY_RECIPROCAL
        || bearing.abs().max(aspect.abs()) < NEARLY_RECIPROCAL
    {
        Encounter::HeadOn
    } else if bearing < 0.0 && aspect > 0.0 {
        Encounter::CrossingFromPort
    } else {
        Encounter::CrossingFromStarboard
    }
}

/// Rule 17(c): whether she is ahead or to port, and on a collision course with a vehicle that is at `point`
/// in `time` seconds, making `velocity`.
pub(super) fn threatens_from_port(ship: &Ship, point: Vec2, time: f64, velocity: Vec2) -> bool {
    let offset = ship.offset + ship.velocity * time - point;
    let run = (velocity - ship.velocity) * ship.timing.watch();
    ship.is_making_way()
        && !ship.guide
        && offset.distance_to_segment(Vec2::ZERO, run) < ship.standoff + ship.extent()
        && offset.dot(run) > 0.0
        && (-STERN_SECTOR..NEARLY_RECIPROCAL)
            .contains(&velocity.direction().turn_to(offset.direction()).degrees())
}

/// Whether the track changes the sign of its distance along `axis` from her, where `there` holds.
fn crosses(legs: &[Leg], ship: &Ship, axis: Vec2, there: impl Fn(Vec2) -> bool) -> bool {
    legs.iter().any(|leg| {
        let (start, velocity) = leg.seen_from(ship);
        let (short, rate) = (-start.dot(axis), velocity.dot(axis));
        short > 0.0 && short <= rate * leg.lasts && there(start + velocity * (short / rate))
    })
}

impl Engagement {
    pub(super) fn new(ship: &Ship, course: Angle) -> Self {
        Self { id: ship.id, encounter: classify(ship, course), acted: false, in_extremis: false }
    }

    fn stands_on(&self, ship: &Ship) -> bool {
        matches!(self.encounter, Encounter::CrossingFromPort | Encounter::Overtaken) && !ship.privileged
    }

    /// How many seconds before she would be too near the vehicle acts.
    pub(super) fn notice(&self, ship: &Ship, on_passage: bool) -> f64 {
        let no_one_to_warn = matches!(self.encounter, Encounter::Obstacle | Encounter::Guide);
        if !on_passage || no_one_to_warn || self.stands_on(ship) {
            ship.timing.late()
        } else {
            ship.timing.early()
        }
    }

    /// Rules 14 and 17(c), for a vehicle on `course`.
    pub(super) fn forbids_port_turn(&self, ship: &Ship, course: Angle) -> bool {
        match self.encounter {
            Encounter::HeadOn | Encounter::CrossingFromPort | Encounter::CrossingFromStarboard => true,
            Encounter::Overtaken => ship.offset.dot(Vec2::unit(course).starboard()) < 0.0,
            _ => false,
        }
    }

    /// Rules 14 and 15: whether the track passes her starboard to starboard, or crosses ahead of her.
    pub(super) fn passes_wrongly(&self, ship: &Ship, legs: &[Leg]) -> bool {
        let (ahead, starboard) = (ship.velocity, ship.velocity.starboard());
        match self.encounter {
            Encounter::HeadOn => crosses(legs, ship, -ahead, |point| point.dot(starboard) > 0.0),
            Encounter::CrossingFromStarboard => {
                crosses(legs, ship, starboard, |point| point.dot(ahead) > 0.0)
            }
            _ => false,
        }
    }

    pub(super) fn influence(&self, ship: &Ship) -> Influence {
        Influence {
            contact: self.id,
            encounter: if self.in_extremis { Encounter::InExtremis } else { self.encounter },
            compliant: !(self.acted && self.stands_on(ship)),
            // Rounded, or the last digits would change as she swings.
            standoff: ((ship.clearance + ship.extent()) * 10.0).round() / 10.0,
        }
    }
}
