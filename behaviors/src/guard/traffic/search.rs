//! The choice of an alteration, and of how long to hold it, by sailing each one out.
//!
//! Costs are in the time that it takes to sail one standoff. They fall in tiers: the clearance comes
//! before the rules, the rules before the margin, and all before the delay.

use tideward_core::avoidance::Signal;
use tideward_core::{Angle, Vec2};

use super::alteration::Alteration;
use super::intent::Intent;
use super::passing::Passing;
use super::rules::Engagement;
use super::ship::{Ship, Timing};
use super::track::{FOR_EVER, Track};
use super::{PLANNED_MARGIN, Scene};

/// Degrees from the way to the next point. Rule 8(b): none is too small for another vessel to see.
const TURNS: [f64; 16] = [
    30.0, 45.0, 60.0, 0.0, 75.0, 90.0, -30.0, -45.0, -60.0, 115.0, -75.0, -90.0, 140.0, -115.0, 170.0, -145.0,
];
/// How much longer than to the closest approach an alteration may be held.
const EXTRA_HOLDS: [f64; 6] = [0.0, 0.7, 1.5, 2.5, 4.0, 7.0];

const HARM: f64 = 2000.0;
const STANDOFF_BROKEN: f64 = 300.0;
const PORT_TURN_FORBIDDEN: f64 = 150.0;
const WRONG_SIDE: f64 = 80.0;
/// For all of the margin.
const MARGIN_LOST: f64 = 40.0;
/// The alteration leaves a conflict that will need another.
const UNFINISHED: f64 = 20.0;
const CHANGE_OF_MIND: f64 = 6.0;
const ASTERN: f64 = 12.0;
const FASTER: f64 = 8.0;
const STOPPED: f64 = 5.0;
/// Rule 8(c): with sea room, a change of course alone is the plainest.
const SLOWER: f64 = 3.0;
const TO_PORT: f64 = 1.0;
/// The share of its distance from the route that the way back to it adds.
const WAY_BACK: f64 = 0.7;

#[derive(Clone, Copy, Debug)]
pub(super) struct Choice {
    pub(super) alteration: Alteration,
    /// Seconds to hold it.
    pub(super) hold: f64,
    /// Whether the way on from there is clear. If not, the choice is made afresh.
    pub(super) resolves: bool,
}

pub(super) struct Search<'a> {
    pub(super) ships: &'a [(Ship, Option<Engagement>)],
    pub(super) intent: &'a Intent,
    /// The course that is being steered, and the alteration that it is, if it is one.
    pub(super) course: Angle,
    pub(super) held: Option<Alteration>,
    /// Of the ship that calls for the search.
    pub(super) timing: Timing,
    pub(super) sea_room: &'a dyn Fn(Angle) -> f64,
    pub(super) scene: &'a Scene<'a>,
}

impl Search<'_> {
    pub(super) fn best(&self) -> Choice {
        let stop = Alteration::Stop { heading: self.scene.nav.heading };
        let mut best = (f64::INFINITY, Choice { alteration: stop, hold: self.timing.unit, resolves: false });
        let (onward, pace) = (self.intent.interim_velocity(self.scene), self.intent.pace);
        let base = if self.intent.on_passage { onward.direction() } else { self.scene.nav.heading };
        let (hull, top) = (self.scene.hull, self.scene.limits.speed);
        let speeds = [
            Some((pace, 0.0)),
            Some((pace / 2.0, SLOWER)).filter(|_| pace / 2.0 >= hull.speed.steerage),
            Some((top.min(hull.speed.cruise.max(2.0 * pace)), FASTER)).filter(|_| top > 1.2 * pace),
        ];
        let surcharge = |alteration| match alteration {
            Alteration::Steer { speed, .. } if speed < 0.75 * pace => SLOWER,
            Alteration::Steer { speed, .. } if speed > 1.15 * pace => FASTER,
            Alteration::Steer { .. } => 0.0,
            // Planes and a rudder need way.
            Alteration::Stop { .. } if hull.dive.is_some() => UNFINISHED,
            Alteration::Stop { .. } => STOPPED,
            Alteration::Astern { .. } => ASTERN,
        };
        let room_on = |course| (self.sea_room)(course) - hull.hardest_radius();
        if let Some(held) = self.held {
            let room = match held {
                Alteration::Stop { .. } => f64::INFINITY,
                _ => room_on(held.way(self.scene).velocity(self.scene).direction()),
            };
            self.weigh(held, surcharge(held), room, &mut best);
        }
        let change = if self.held.is_some() { CHANGE_OF_MIND } else { 0.0 };
        for turn in TURNS {
            let course = (base + Angle::from_degrees(turn)).wrapped();
            let room = room_on(course);
            for (speed, cost) in speeds.into_iter().flatten() {
                if turn != 0.0 || cost > 0.0 || !self.intent.on_passage {
                    self.weigh(Alteration::Steer { course, speed }, change + cost, room, &mut best);
                }
            }
        }
        self.weigh(stop, change + surcharge(stop), f64::INFINITY, &mut best);
        let (heading, aft) = (self.scene.nav.heading, self.scene.nav.heading + Angle::HALF_TURN);
        if hull.surge.thrust_astern > 0.0 {
            self.weigh(Alteration::Astern { heading }, change + ASTERN, room_on(aft), &mut best);
        }
        best.1
    }

    /// Tries each time for which `alteration` might be held, within `room` metres.
    fn weigh(&self, alteration: Alteration, surcharge: f64, room: f64, best: &mut (f64, Choice)) {
        let (scene, unit) = (self.scene, self.timing.unit);
        let way = alteration.way(scene);
        let velocity = way.velocity(scene);
        let fixed = surcharge + self.turn_cost(alteration);
        if fixed >= best.0 {
            return;
        }
        let turned = Track::from_here(scene).come_to(way, scene);
        let longest = room / velocity.length().max(1e-6);
        if longest < turned.time() {
            return;
        }
        let past = self.acted_for().map(|ship| ship.nearest_in(velocity)).fold(0.0, f64::max);
        let shortest = if self.intent.on_passage { past } else { 0.0 }.max(turned.time() + unit / 2.0);
        let mut try_out = |hold: f64, resolves: bool| {
            let so_far = fixed + self.delay(velocity, hold) + if resolves { 0.0 } else { UNFINISHED };
            if so_far < best.0 {
                let held = turned.clone().hold_until(hold, scene);
                let track = if resolves { self.intent.interim_after(held, scene) } else { held };
                let cost = self.with_risks(so_far, &track, hold, best.0);
                if cost < best.0 {
                    *best = (cost, Choice { alteration, hold, resolves });
                }
            }
        };
        // Backing is for getting out of trouble, and no way to get anywhere.
        if !matches!(alteration, Alteration::Astern { .. }) {
            for hold in EXTRA_HOLDS.map(|extra| shortest + extra * unit) {
                try_out(hold.min(longest), true);
                if hold >= longest {
                    break;
                }
            }
        }
        if longest >= self.timing.late() {
            try_out(self.timing.early().min(longest), false);
        }
    }

    fn acted_for(&self) -> impl Iterator<Item = &Ship> {
        self.ships
            .iter()
            .filter(|(_, engagement)| engagement.is_some_and(|it| it.acted))
            .map(|(ship, _)| ship)
    }

    fn turn_cost(&self, alteration: Alteration) -> f64 {
        if alteration.signal(self.course) != Some(Signal::AlteringToPort) {
            return 0.0;
        }
        let velocity = self.scene.nav.velocity;
        let forbids = |(ship, engagement): &(Ship, Option<Engagement>)| {
            ship.nearest_in(velocity) > 0.0
                && engagement.is_some_and(|it| it.forbids_port_turn(ship, self.course))
        };
        if self.intent.on_passage && self.ships.iter().any(forbids) { PORT_TURN_FORBIDDEN } else { TO_PORT }
    }

    fn delay(&self, velocity: Vec2, hold: f64) -> f64 {
        let onward = self.intent.interim_velocity(self.scene);
        let (lost, along) = (onward - velocity, Vec2::unit(onward.direction()));
        let rate = match self.intent.on_passage {
            true => lost.dot(along).abs() + WAY_BACK * lost.dot(along.starboard()).abs(),
            false => lost.length(),
        };
        rate * hold / (self.intent.pace * self.timing.unit)
    }

    /// Adds what each ship costs the track to `cost`, and gives up on reaching `bound`.
    fn with_risks(&self, mut cost: f64, track: &Track, hold: f64, bound: f64) -> f64 {
        for (ship, engagement) in self.ships {
            let passing = Passing::of(&track.legs, ship, PLANNED_MARGIN);
            let horizon = if engagement.is_some() { FOR_EVER } else { hold + ship.timing.early() };
            match passing.conflict(ship) {
                Some(entry) if entry > horizon => {}
                Some(entry) if entry > hold + ship.timing.late() => cost += UNFINISHED,
                Some(entry) => cost += harm(&passing, entry, ship),
                None => {}
            }
            if self.intent.on_passage && engagement.is_some_and(|it| it.passes_wrongly(ship, &track.legs)) {
                cost += WRONG_SIDE;
            }
            if cost >= bound {
                break;
            }
        }
        cost
    }
}

fn harm(passing: &Passing, entry: f64, ship: &Ship) -> f64 {
    let share = passing.gap / ship.standoff;
    if share >= 1.0 {
        return MARGIN_LOST * (PLANNED_MARGIN - share) / (PLANNED_MARGIN - 1.0);
    }
    let lingering = (passing.inside / ship.timing.unit).min(10.0) / 100.0;
    // The last metres count for most, and what is far off may yet be mended.
    let depth = (1.0 - share.max(0.0)) + ship.standoff / (ship.standoff + 10.0 * passing.gap.max(0.0));
    let nearness = 1.0 / (1.0 + entry / ship.timing.early());
    STANDOFF_BROKEN + HARM * nearness * (depth + lingering + passing.impact)
}
