//! The last check on a motion: it is rehearsed, and must leave the hull a way to stop or to turn away.

use tideward_core::hull::SteeringKind;
use tideward_core::setpoint::{Aim, Motion, Thrust};
use tideward_core::{Angle, Vec2};

use super::edges::unit;
use super::waters::{Waters, least_berth};
use crate::autopilot::triangle;

/// Turns are rehearsed, and other courses tried, in steps of this.
const STEP: Angle = Angle::from_degrees(15.0);
const STEPS_IN_A_HALF_TURN: i32 = 12;
/// Seconds for which a motion must be safe to hold before the hull has to turn away.
const HELD_FOR: f64 = 1.5;
/// Seconds of the present turn that count as made when another course is chosen.
const SWING: f64 = 4.0;
/// Shares of the wanted speed that are tried.
const EASED: [f64; 4] = [0.75, 0.5, 0.3, 0.15];
/// Metres a second at which a hull that pivots backs off when nothing else is safe.
const BACKING_OFF: f64 = 0.4;

/// How much a rehearsal holds in reserve.
#[derive(Clone, Copy)]
struct Caution {
    /// The share of the hull's hardest turn that is counted on.
    turn: f64,
    /// The share of the berth that is kept.
    berth: f64,
    /// Turning radii of open water that must lie ahead after turning away, to keep out of dead ends.
    run: f64,
}

const USUAL: Caution = Caution { turn: 0.8, berth: 1.0, run: 4.0 };
const PRESSED: Caution = Caution { turn: 0.95, berth: 0.3, run: 0.5 };

/// A vehicle on paper. Each move is `None` if it comes too near a fence.
#[derive(Clone, Copy)]
struct Rehearsal<'a> {
    waters: &'a Waters<'a>,
    caution: Caution,
    berth: f64,
    point: Vec2,
    heading: Angle,
    way: f64,
}

impl Rehearsal<'_> {
    fn moved(self, offset: Vec2) -> Option<Self> {
        let point = self.point + offset;
        let clear = self.waters.chart.is_clear(self.point, point, self.berth * self.caution.berth);
        clear.then_some(Self { point, ..self })
    }

    fn run(self, seconds: f64) -> Option<Self> {
        self.moved((Vec2::toward(self.heading, self.way) + self.waters.drift) * seconds)
    }

    fn turn_rate(&self) -> f64 {
        let hull = self.waters.scene.hull;
        let by_rudder = self.way.abs().max(hull.speed.steerage).max(0.1) / hull.hardest_radius();
        self.caution.turn * hull.steering.rate_limit.radians().min(by_rudder)
    }

    fn turn(self, turn: Angle) -> Option<Self> {
        let steps = (turn.radians().abs() / STEP.radians()).ceil().max(1.0);
        let (half, seconds) = (turn * (0.5 / steps), turn.radians().abs() / steps / self.turn_rate());
        (0..steps as u32).try_fold(self, |before, _| {
            let after = Self { heading: before.heading + half, ..before }.run(seconds)?;
            Some(Self { heading: after.heading + half, ..after })
        })
    }

    fn can_escape(self) -> bool {
        let hull = self.waters.scene.hull;
        if hull.can_pivot() {
            // It stops, and is carried sideways until it has turned to stem the current.
            let abeam = Vec2::unit(self.heading).starboard();
            let carried = abeam * (self.waters.drift.dot(abeam) / self.turn_rate());
            return self.run(hull.speed_lag()).and_then(|stopped| stopped.moved(carried)).is_some();
        }
        [STEP, -STEP].into_iter().any(|step| {
            let turning = std::iter::successors(Some(self), |turning| turning.turn(step));
            (turning.take(STEPS_IN_A_HALF_TURN as usize + 1))
                .any(|turned| turned.run(self.caution.run / self.turn_rate()).is_some())
        })
    }
}

pub(super) struct Lookout<'a> {
    waters: &'a Waters<'a>,
    berth: f64,
    /// The clearance that a motion must end with, so that one which is too near already creeps no nearer.
    gained: f64,
}

impl<'a> Lookout<'a> {
    /// A destination that is close to a fence may be approached, so the berth allows for it.
    pub(super) fn new(waters: &'a Waters, destination: Option<Vec2>) -> Self {
        let there = destination.map_or(f64::INFINITY, |point| waters.chart.clearance(point));
        let berth = least_berth(waters.scene.hull).min(0.5 * there);
        Self { waters, berth: berth.min(0.8 * waters.clearance), gained: berth.min(waters.clearance) }
    }

    fn lag(&self) -> f64 {
        self.waters.scene.gains.turn_lag + self.waters.scene.hull.slip_time()
    }

    fn is_safe(&self, motion: &Motion, caution: Caution) -> bool {
        let (waters, nav, hull) = (self.waters, self.waters.scene.nav, self.waters.scene.hull);
        let helming = triangle::solve(motion, nav, hull);
        let swung = nav.heading + Angle::from_radians(nav.turn_rate * waters.scene.gains.turn_lag);
        let (heading, asked) = (swung - waters.convergence, helming.way.min(hull.speed.top));
        // Only a hull that pivots goes astern to slow down. Any other carries its way through a turn.
        let way = if hull.can_pivot() { asked } else { asked.max(nav.way()) };
        let start = Rehearsal { waters, caution, berth: self.berth, point: waters.here, heading, way };
        let carried_on = Vec2::toward(heading, (nav.way() - way).max(0.0) * hull.speed_lag());
        // An outboard that is throttled back has little to steer with.
        let weakened = hull.steering.kind == SteeringKind::Outboard && asked < 0.8 * way;
        let easing = Caution { turn: caution.turn * if weakened { 0.4 } else { 1.0 }, ..caution };
        let turn = helming.heading.map_or(Angle::ZERO, |to| nav.heading.turn_to(to) - (swung - nav.heading));
        (start.moved(waters.on_chart(nav.velocity) * self.lag() + carried_on))
            .and_then(|begun| Rehearsal { caution: easing, ..begun }.turn(turn))
            .and_then(|turned| Rehearsal { caution, ..turned }.run(HELD_FOR))
            .is_some_and(|held| {
                waters.chart.is_clear(held.point, held.point, self.gained * caution.berth)
                    && held.can_escape()
            })
    }

    fn allows(&self, motion: &Motion) -> bool {
        self.is_safe(motion, USUAL)
    }

    /// Whether the hull could turn away after passing `point` along the unit vector `course`.
    pub(super) fn allows_arrival(&self, point: Vec2, course: Vec2) -> bool {
        let (waters, hull) = (self.waters, self.waters.scene.hull);
        let through_water = course * waters.speed - waters.drift;
        let (heading, way) = (through_water.direction(), through_water.length().max(hull.speed.steerage));
        let arriving = Rehearsal { waters, caution: USUAL, berth: self.berth, point, heading, way };
        arriving.run(self.lag() + HELD_FOR).is_some_and(Rehearsal::can_escape)
    }

    fn eased(&self, motion: &Motion) -> impl Iterator<Item = Motion> {
        let (course, speed) = (self.waters.course_of(motion), self.waters.speed);
        let motion = self.waters.diverted(motion, course);
        EASED.into_iter().map(move |share| Motion { thrust: Thrust::Ground(share * speed), ..motion })
    }

    /// `motion` if it is safe, or else, on a hull that can brake, the same course at a speed that is.
    pub(super) fn slowed(&self, motion: &Motion) -> Option<Motion> {
        let eased = self.eased(motion).filter(|_| self.waters.scene.hull.can_pivot());
        std::iter::once(*motion).chain(eased).find(|motion| self.allows(motion))
    }

    /// The safe course that is nearest to that of `motion` and to the one that the vehicle is on.
    pub(super) fn turned_away(&self, motion: &Motion) -> Motion {
        let (waters, nav) = (self.waters, self.waters.scene.nav);
        let wanted = waters.course_of(motion);
        // A turn that is begun is carried through.
        let present = nav.course() - waters.convergence + Angle::from_radians(nav.turn_rate * SWING);
        let needs_thrust = !waters.scene.hull.can_pivot() && waters.speed < 0.8 * nav.speed();
        let motion = &Motion {
            thrust: if needs_thrust { Thrust::Ground(nav.speed()) } else { motion.thrust },
            ..*motion
        };
        let cost = |turn: &Angle| {
            turn.abs().radians() + 0.8 * present.turn_to(wanted.direction() + *turn).abs().radians()
        };
        let steps = 1 - STEPS_IN_A_HALF_TURN..=STEPS_IN_A_HALF_TURN;
        let mut turns: Vec<_> = steps.map(|steps| STEP * f64::from(steps)).collect();
        turns.sort_by(|a, b| cost(a).total_cmp(&cost(b)));
        let courses = || turns.iter().map(|turn| waters.diverted(motion, wanted.turned(*turn)));
        (courses().find(|motion| self.allows(motion)))
            .or_else(|| courses().find(|motion| self.is_safe(motion, PRESSED)))
            .or_else(|| {
                courses().flat_map(|full| self.eased(&full).last()).find(|slow| self.is_safe(slow, PRESSED))
            })
            .unwrap_or_else(|| self.least_harm(motion))
    }

    /// Backs off, stops, or, where the current would carry a stopped hull across, turns as best it can.
    fn least_harm(&self, motion: &Motion) -> Motion {
        let (waters, nav, hull) = (self.waters, self.waters.scene.nav, self.waters.scene.hull);
        let away = unit(waters.chart.edges.offing(waters.here));
        let motion = waters.diverted(motion, away);
        if hull.can_pivot() {
            let needed = (away * BACKING_OFF - waters.drift).turned(waters.convergence);
            let thrust = Thrust::Water(needed.dot(Vec2::unit(nav.heading)));
            return Motion { aim: Aim::Heading(needed.direction()), thrust, ..motion };
        }
        let bow_on = Vec2::unit(nav.heading - waters.convergence).dot(away) < -0.5;
        if bow_on && waters.drift.dot(away) > -0.1 {
            Motion { thrust: Thrust::Water(0.0), ..motion }
        } else {
            motion
        }
    }
}
