//! The choice of an alteration, and of how long to hold it, by sailing each one out.
//!
//! Costs are in the time that it takes to sail one standoff. They fall in tiers: the clearance comes
//! before the rules, the rules before the margin, and all before the delay.

use tideward_core::avoidance::Signal;
use tideward_core::{Angle, Vec2};

use super::alteration::Alteration;
use super::intent::Intent;
use super::passing::Passing;
use super::rules::{Engagement, threatens_from_port};
use super::ship::{Ship, Timing};
use super::track::{FOR_EVER, Track};
use super::{KEPT_MARGIN, PLANNED_MARGIN, Scene};

/// Degrees from the way to the next point. Rule 8(b): none is too small for another vessel to see.
const TURNS: [f64; 16] = [
    30.0, 45.0, 60.0, 0.0, 75.0, 90.0, -30.0, -45.0, -60.0, 115.0, -75.0, -90.0, 140.0, -115.0, 170.0, -145.0,
];
/// How much longer than to the closest approach an alteration may be held.
const EXTRA_HOLDS: [f64; 6] = [0.0, 0.7, 1.5, 2.5, 4.0, 7.0];
/// The alterations that are followed up, times the ships: all of them with up to three ships, and only the
/// most promising in a crowd, so that a decision has a bounded cost.
const BREADTH: usize = 160;

const HARM: f64 = 2000.0;
const STANDOFF_BROKEN: f64 = 300.0;
const PORT_TURN_FORBIDDEN: f64 = 150.0;
const WRONG_SIDE: f64 = 80.0;
/// For all of the margin.
const MARGIN_LOST: f64 = 40.0;
/// The alteration leaves a conflict that will need another.
const UNFINISHED: f64 = 20.0;
/// It leaves the very conflict that it was for, which is worse than waiting for that to clear.
const PUT_OFF: f64 = 45.0;
/// The turn back to the route is to port, out of a collision course with a ship on that side.
const BACK_TO_PORT: f64 = 15.0;
/// It ends too near something that will not move away for the vehicle to turn.
const CORNERED: f64 = 30.0;
/// With a ship lying on the waypoint, it is better to wait than to circle her.
const NOWHERE_TO_GO: f64 = 20.0;
/// Turning back only puts a meeting off.
const TURNING_BACK: f64 = 10.0;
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
    /// The velocity with which the vehicle would go on, but for the traffic.
    pub(super) onward: Vec2,
    /// The course that is being steered, and the alteration that it is, if it is one.
    pub(super) course: Angle,
    pub(super) held: Option<Alteration>,
    /// Of the ship that calls for the search.
    pub(super) timing: Timing,
    pub(super) sea_room: &'a dyn Fn(Angle) -> f64,
    pub(super) scene: &'a Scene<'a>,
}

/// An alteration, sailed out for the least time that it would be held.
struct Opening {
    alteration: Alteration,
    turned: Track,
    velocity: Vec2,
    /// Seconds that it may be held.
    shortest: f64,
    longest: f64,
    /// What it costs however long it is held, and the least that it can cost in all.
    fixed: f64,
    least: f64,
}

impl Search<'_> {
    pub(super) fn best(&self) -> Choice {
        let mut openings: Vec<_> =
            self.alterations().filter_map(|alteration| self.open(alteration)).collect();
        openings.sort_by(|one, other| one.least.total_cmp(&other.least));
        let stop = Alteration::Stop { heading: self.scene.nav.heading };
        let mut best = (f64::INFINITY, Choice { alteration: stop, hold: self.timing.unit, resolves: false });
        for opening in openings.iter().take(BREADTH / self.ships.len().max(1)) {
            if opening.least < best.0 {
                self.follow_up(opening, &mut best);
            }
        }
        best.1
    }

    fn alterations(&self) -> impl Iterator<Item = Alteration> {
        let (hull, top, heading) = (self.scene.hull, self.scene.limits.speed, self.scene.nav.heading);
        let Intent { pace, on_passage, .. } = *self.intent;
        let base = if on_passage { self.onward.direction() } else { heading };
        let slow = Some(pace / 2.0).filter(|slow| *slow >= hull.speed.steerage);
        let fast = Some(top.min(hull.speed.cruise.max(2.0 * pace))).filter(|fast| *fast > 1.2 * pace);
        let steers = TURNS.into_iter().flat_map(move |turn| {
            let course = (base + Angle::from_degrees(turn)).wrapped();
            let speeds = [Some(pace).filter(|_| turn != 0.0 || !on_passage), slow, fast];
            speeds.into_iter().flatten().map(move |speed| Alteration::Steer { course, speed })
        });
        let astern = (hull.surge.thrust_astern > 0.0).then_some(Alteration::Astern { heading });
        self.held.into_iter().chain(steers).chain([Alteration::Stop { heading }]).chain(astern)
    }

    /// `None` if a fence leaves no room for it.
    fn open(&self, alteration: Alteration) -> Option<Opening> {
        let (scene, way) = (self.scene, alteration.way(self.scene));
        let (velocity, turned) = (way.velocity(scene), Track::from_here(scene).come_to(way, scene));
        let longest = match alteration {
            Alteration::Stop { .. } => f64::INFINITY,
            _ => ((self.sea_room)(velocity.direction()) - scene.hull.hardest_radius()) / velocity.length(),
        };
        if longest < turned.time() {
            return None;
        }
        let past = self.acted_for().map(|ship| ship.nearest_in(velocity)).fold(0.0, f64::max);
        let past = if self.intent.on_passage { past } else { 0.0 };
        let shortest = past.max(turned.time() + self.timing.unit / 2.0).min(longest);
        let change = if self.held.is_some_and(|held| held != alteration) { CHANGE_OF_MIND } else { 0.0 };
        let fixed =
            change + self.speed_cost(alteration) + self.turn_cost(alteration) + self.futility(alteration);
        let hold = shortest.min(self.timing.early());
        let track = turned.clone().hold_until(hold, scene);
        let least = self.with_risks(fixed + self.delay(velocity, hold), &track, hold, f64::INFINITY);
        Some(Opening { alteration, turned, velocity, shortest, longest, fixed, least })
    }

    /// Tries each time for which it might be held.
    fn follow_up(&self, opening: &Opening, best: &mut (f64, Choice)) {
        let Opening { alteration, velocity, shortest, longest, fixed, .. } = *opening;
        let mut try_out = |hold: f64, resolves: bool| {
            let so_far = fixed + self.delay(velocity, hold) + if resolves { 0.0 } else { UNFINISHED };
            if so_far < best.0 {
                let held = opening.turned.clone().hold_until(hold, self.scene);
                let end = held.end();
                let track = if resolves { self.intent.interim_after(held, self.scene) } else { held };
                let ending = match resolves {
                    true if self.turns_back_to_port(end, hold, velocity) => BACK_TO_PORT,
                    false if self.is_cornered(end) => CORNERED,
                    _ => 0.0,
                };
                let cost = self.with_risks(so_far + ending, &track, hold, best.0);
                if cost < best.0 {
                    *best = (cost, Choice { alteration, hold, resolves });
                }
            }
        };
        // Backing is for getting out of trouble, and no way to get anywhere.
        if !matches!(alteration, Alteration::Astern { .. }) {
            for hold in EXTRA_HOLDS.map(|extra| shortest + extra * self.timing.unit) {
                try_out(hold.min(longest), true);
                if hold >= longest {
                    break;
                }
            }
        }
        if longest >= self.timing.late() || matches!(alteration, Alteration::Astern { .. }) {
            try_out(self.timing.early().min(longest), false);
        }
    }

    fn turns_back_to_port(&self, point: Vec2, time: f64, velocity: Vec2) -> bool {
        self.intent.on_passage
            && self.onward.dot(velocity.starboard()) < 0.0
            && self.ships.iter().any(|(ship, _)| threatens_from_port(ship, point, time, velocity))
    }

    fn is_cornered(&self, point: Vec2) -> bool {
        let turning = 1.5 * self.scene.hull.turning_radius(self.intent.pace, 0.0);
        let too_near = |ship: &Ship| ship.gap_from(point) < PLANNED_MARGIN * ship.standoff + turning;
        self.acted_for().any(|ship| !ship.is_making_way() && too_near(ship))
    }

    fn speed_cost(&self, alteration: Alteration) -> f64 {
        match alteration {
            Alteration::Steer { speed, .. } if speed < 0.75 * self.intent.pace => SLOWER,
            Alteration::Steer { speed, .. } if speed > 1.15 * self.intent.pace => FASTER,
            Alteration::Steer { .. } => 0.0,
            // Planes need way.
            Alteration::Stop { .. } if self.scene.hull.dive.is_some() => UNFINISHED,
            Alteration::Stop { .. } => STOPPED,
            Alteration::Astern { .. } => ASTERN,
        }
    }

    fn acted_for(&self) -> impl Iterator<Item = &Ship> {
        self.ships
            .iter()
            .filter(|(_, engagement)| engagement.is_some_and(|it| it.acted))
            .map(|(ship, _)| ship)
    }

    fn futility(&self, alteration: Alteration) -> f64 {
        let Alteration::Steer { course, .. } = alteration else { return 0.0 };
        let occupied = |point: Vec2| {
            self.acted_for()
                .any(|ship| !ship.is_making_way() && ship.gap_from(point) < KEPT_MARGIN * ship.standoff)
        };
        if !self.intent.on_passage {
            0.0
        } else if self.intent.destination().is_some_and(occupied) {
            NOWHERE_TO_GO
        } else if Vec2::unit(course).dot(self.onward) < -0.2 * self.onward.length() {
            TURNING_BACK
        } else {
            0.0
        }
    }

    fn turn_cost(&self, alteration: Alteration) -> f64 {
        if alteration.signal(self.course) != Some(Signal::AlteringToPort) {
            return 0.0;
        }
        let velocity = self.scene.nav.velocity;
        let forbids = |(ship, engagement): &(Ship, Option<Engagement>)| {
            !ship.is_past(velocity) && engagement.is_some_and(|it| it.forbids_port_turn(ship, self.course))
                || threatens_from_port(ship, Vec2::ZERO, 0.0, velocity)
        };
        if self.intent.on_passage && self.ships.iter().any(forbids) { PORT_TURN_FORBIDDEN } else { TO_PORT }
    }

    fn delay(&self, velocity: Vec2, hold: f64) -> f64 {
        let (lost, along) = (self.onward - velocity, self.onward / self.onward.length().max(1e-6));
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
                Some(entry) if entry > hold + ship.timing.late() => {
                    cost += if engagement.is_some_and(|it| it.acted) { PUT_OFF } else { UNFINISHED };
                }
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
