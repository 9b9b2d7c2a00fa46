//! Seeded variations of a simulation: more current, noise, traffic and faults than its settings give.

use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use serde::{Deserialize, Serialize};
use tideward_core::document::{BadValue, within};
use tideward_core::hull::Hull;
use tideward_core::{Angle, Position, Vec2};
use uuid::Uuid;

use crate::settings::{Current, Ship};
use crate::{Fault, Settings};

/// Keeps these draws apart from those that the simulator makes from the same seed.
const STREAM: u64 = 0x7661_7269_6174_696f;
/// A ship begins this many hull lengths and seconds of closing from the vehicle, so that it can be avoided.
const SEA_ROOM: (f64, f64) = (20.0, 20.0);
const PLACINGS_TRIED: usize = 20;
const LONGEST_CLOCK_STEP: f64 = 3600.0;

/// `[sim.runs]`: the most that a variation adds.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Ranges {
    current: Option<f64>,
    noise: f64,
    ships: u32,
    ship_speed: Option<f64>,
    faults: u32,
    fault_duration: f64,
    jump: f64,
    pub time_limit: Option<f64>,
}

impl Default for Ranges {
    fn default() -> Self {
        Self {
            current: None,
            noise: 2.0,
            ships: 2,
            ship_speed: None,
            faults: 3,
            fault_duration: 5.0,
            jump: 20.0,
            time_limit: None,
        }
    }
}

impl Ranges {
    pub(crate) fn check(&self) -> Result<(), BadValue> {
        within("sim.runs.current", self.current, 0.0..=10.0)?;
        within("sim.runs.noise", self.noise, 1.0..=100.0)?;
        within("sim.runs.ships", f64::from(self.ships), 0.0..=100.0)?;
        within("sim.runs.ship_speed", self.ship_speed, 0.0..=60.0)?;
        within("sim.runs.faults", f64::from(self.faults), 0.0..=100.0)?;
        within("sim.runs.fault_duration", self.fault_duration, 0.1..=3600.0)?;
        within("sim.runs.jump", self.jump, 0.0..=1e7)?;
        within("sim.runs.time_limit", self.time_limit, 1.0..=1e9)
    }
}

/// The voyage with nothing varied, which says where traffic and when a fault would matter.
pub struct Nominal<'a> {
    pub hull: &'a Hull,
    /// Times and positions, from the start to the end.
    pub track: &'a [(f64, Position)],
    /// Those that a fault may befall.
    pub actors: &'a [String],
}

struct Dice(Xoshiro256PlusPlus);

impl Dice {
    fn between(&mut self, least: f64, most: f64) -> f64 {
        least + (most - least) * self.0.random::<f64>()
    }

    fn direction(&mut self) -> Angle {
        Angle::from_degrees(self.between(0.0, 360.0))
    }

    /// One that would pass close to the vehicle if neither gave way.
    fn ship(&mut self, ranges: &Ranges, Nominal { hull, track, .. }: &Nominal) -> Option<Ship> {
        let (time, meeting) = *track.choose(&mut self.0)?;
        let speed = self.between(0.3, 1.0) * ranges.ship_speed.unwrap_or(hull.speed.cruise);
        let (course, length) = (self.direction(), self.between(1.0, 3.0) * hull.length);
        let aside = Vec2::unit(course).starboard() * (self.between(-5.0, 5.0) * hull.length);
        let position = meeting.moved(aside - Vec2::toward(course, speed * time));
        let room = SEA_ROOM.0 * hull.length + SEA_ROOM.1 * (speed + hull.speed.cruise);
        (position.distance_to(track[0].1) > room).then(|| Ship {
            id: Uuid::from_u128(self.0.random()),
            position,
            course: course + meeting.convergence_at(position),
            speed,
            name: None,
            length: Some(length),
            beam: Some(length / 3.0),
            period: None,
            from: None,
            until: None,
        })
    }

    fn fault(&mut self, ranges: &Ranges, nominal: &Nominal) -> Option<(Fault, String)> {
        let tenths = |number: f64| (number * 10.0).round() / 10.0;
        let at = tenths(self.between(1.0, nominal.track.last()?.0.max(1.0)));
        let duration = tenths(self.between(0.1, ranges.fault_duration));
        let (actor, either_way) = (nominal.actors.choose(&mut self.0)?.clone(), self.between(-1.0, 1.0));
        let (distance, seconds) =
            (tenths(either_way * ranges.jump), (either_way * LONGEST_CLOCK_STEP).round());
        let (words, fault) = match self.0.random_range(0..6) {
            0 => (format!("{actor} crashes"), Fault::Crash { at, actor }),
            1 => (format!("{actor} stalls for {duration} s"), Fault::Stall { at, actor, duration }),
            2 => (format!("no sensors for {duration} s"), Fault::NavOutage { at, duration }),
            3 => (
                format!("fixes jump {distance} m for {duration} s"),
                Fault::NavJump { at, distance, duration },
            ),
            4 => (format!("no thrust for {duration} s"), Fault::ThrustLoss { at, duration: Some(duration) }),
            _ => (format!("the clock steps {seconds} s"), Fault::ClockStep { at, seconds }),
        };
        Some((fault, format!("{words} at {at} s")))
    }
}

impl Settings {
    /// These settings with the variation of `seed` on top, and the conditions that it makes, in words.
    pub fn varied(&self, seed: u64, nominal: &Nominal) -> (Self, Vec<String>) {
        let (ranges, mut varied) = (&self.runs, self.clone());
        let mut dice = Dice(Xoshiro256PlusPlus::seed_from_u64(seed ^ STREAM));
        let strongest = ranges.current.unwrap_or((nominal.hull.speed.cruise / 4.0).min(0.5));
        let flow =
            self.current().unwrap_or_default() + Vec2::toward(dice.direction(), dice.between(0.0, strongest));
        let (speed, toward) = (flow.length(), flow.direction());
        varied.current = Some(Current { speed, toward });
        varied.noise_scale *= dice.between(1.0, ranges.noise);

        let mut words = vec![format!("current {speed:.2} m/s toward {:.0}°", toward.positive().degrees())];
        words.extend(self.noise.then(|| format!("noise × {:.1}", varied.noise_scale)));
        for _ in 0..dice.0.random_range(0..=ranges.ships) {
            if let Some(ship) = (0..PLACINGS_TRIED).find_map(|_| dice.ship(ranges, nominal)) {
                let course = ship.course.positive().degrees();
                words.push(format!("a ship at {:.1} m/s on {course:.0}°", ship.speed));
                varied.contacts.push(ship);
            }
        }
        for _ in 0..dice.0.random_range(0..=ranges.faults) {
            if let Some((fault, told)) = dice.fault(ranges, nominal) {
                varied.faults.push(fault);
                words.push(told);
            }
        }
        (varied, words)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_variation_keeps_what_is_set_and_adds_no_more_than_its_ranges() {
        let (hull, start) = (Hull::load("otter").unwrap(), Position::from_degrees(42.0, -71.0).unwrap());
        let track: Vec<_> =
            (0..300).map(f64::from).map(|time| (time, start.moved(Vec2::new(0.0, 2.0 * time)))).collect();
        let nominal = Nominal { hull: &hull, track: &track, actors: &["helm".into()] };
        let own = Settings {
            current: Some(Current { speed: 1.0, toward: Angle::ZERO }),
            faults: vec![Fault::NavOutage { at: 5.0, duration: 60.0 }],
            ..Settings::default()
        };
        let mut most = (0, 0);
        for seed in 0..300 {
            let (varied, _) = own.varied(seed, &nominal);
            assert!(varied.check(&hull).is_ok() && varied == own.varied(seed, &nominal).0);
            assert!((varied.current().unwrap() - own.current().unwrap()).length() <= 0.5);
            assert!((1.0..=2.0).contains(&varied.noise_scale) && varied.faults[0] == own.faults[0]);
            for ship in &varied.contacts {
                let at = |time| ship.position.moved(Vec2::toward(ship.course, ship.speed * time));
                assert!(track.iter().any(|(time, own)| own.distance_to(at(*time)) < 10.1));
                assert!(ship.position.distance_to(start) > 80.0);
            }
            most = (most.0.max(varied.contacts.len()), most.1.max(varied.faults.len()));
        }
        assert_eq!(most, (2, 4));
    }
}
