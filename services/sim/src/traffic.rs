//! Other ships, each holding its course and speed.

use tideward_core::contact::{ContactReport, Particulars, Source};
use tideward_core::{Moment, Position, Vec2, Vessel};

use crate::settings::Ship;

const USUAL_PERIOD: f64 = 1.0;

/// The nearest that one ship came.
#[derive(Clone, Copy, Debug)]
pub struct Approach {
    pub id: uuid::Uuid,
    pub time: f64,
    /// Between the two centres.
    pub distance: f64,
    pub own: Position,
    pub other: Position,
    /// Where the ship began, and where it was last.
    pub course: [Position; 2],
}

pub(crate) struct Traffic(Vec<Afloat>);

struct Afloat {
    ship: Ship,
    /// `None` once it has been lost.
    next_report: Option<f64>,
    last_offset: Option<Vec2>,
    nearest: Option<Approach>,
}

impl Ship {
    fn position_at(&self, time: f64) -> Position {
        self.position.moved(Vec2::toward(self.course, self.speed * time))
    }
}

impl Traffic {
    pub(crate) fn new(ships: &[Ship]) -> Self {
        let afloat = |ship: &Ship| Afloat {
            next_report: Some(ship.from.unwrap_or(0.0)),
            ship: ship.clone(),
            last_offset: None,
            nearest: None,
        };
        Self(ships.iter().map(afloat).collect())
    }

    pub(crate) fn report(&mut self, vessel: &Vessel, time: f64) {
        for Afloat { ship, next_report, .. } in &mut self.0 {
            let lost = ship.until.is_some_and(|until| until <= time);
            if next_report.is_none_or(|due| time < due && !lost) {
                continue;
            }
            *next_report = (!lost).then(|| time + ship.period.unwrap_or(USUAL_PERIOD) - 1e-6);
            let position = ship.position_at(time);
            let course = ship.course + ship.position.convergence_at(position);
            let (name, length, beam) = (ship.name.clone(), ship.length, ship.beam);
            vessel.sighted(ContactReport {
                position: Some(position),
                velocity: Some(Vec2::toward(course, ship.speed)),
                heading: Some(course),
                particulars: Particulars { name, length, beam, ..Particulars::default() },
                lost,
                ..ContactReport::new(ship.id, Source::Simulator, Moment::from_seconds(time))
            });
        }
    }

    /// Notes how near each ship has come, between the last call and this one too.
    pub(crate) fn watch(&mut self, own: Position, time: f64) {
        for Afloat { ship, last_offset, nearest, .. } in &mut self.0 {
            let other = ship.position_at(time);
            let offset = own.offset_to(other);
            let distance =
                Vec2::ZERO.distance_to_segment(last_offset.replace(offset).unwrap_or(offset), offset);
            let course = [ship.position, other];
            *nearest = Some(match *nearest {
                Some(before) if before.distance <= distance => Approach { course, ..before },
                _ => Approach { id: ship.id, time, distance, own, other, course },
            });
        }
    }

    pub(crate) fn approaches(&self) -> Vec<Approach> {
        self.0.iter().filter_map(|afloat| afloat.nearest).collect()
    }
}
