//! Keep-in and keep-out areas.
//!
//! The pilot plans round them for a setpoint with a destination, and the fender holds off one without.
//! Whatever either asks for, the lookout then checks against the hull's turning circle.
//! The backstop has the last word, after traffic too.

mod backstop;
mod chart;
mod check;
mod edges;
mod fender;
mod lookout;
mod pilot;
mod planner;
#[cfg(test)]
mod tests;
mod waters;

use backstop::Backstop;
pub(crate) use chart::Chart;
pub(super) use check::{check_goal, check_settings};
use fender::Fender;
use lookout::Lookout;
use pilot::Pilot;
use tideward_core::avoidance::Avoidance;
use tideward_core::hull::Hull;
use tideward_core::maneuver::{Goal, SpeedMode};
use tideward_core::order::{Cause, Failure};
use tideward_core::setpoint::{Aim, Motion, Setpoint, Thrust, Vertical};
use tideward_core::{Angle, Moment, Vec2};
use waters::Waters;
pub(super) use waters::made_good;

use super::{Scene, Settings};
use crate::autopilot::triangle;

/// Seconds between searches for the way out of a forbidden place.
const EXIT_PERIOD: f64 = 1.0;
/// With less way than this, in metres a second, a motion holds no course that could be bent.
const LEAST_WAY: f64 = 0.2;

pub(super) struct Fences {
    chart: Option<Chart>,
    margin: Option<f64>,
    /// The speed through the water at which a vehicle that wants none is moved.
    slow: f64,
    pilot: Pilot,
    fender: Fender,
    backstop: Backstop,
    /// The nearest free water to a forbidden place, and when it was looked for.
    exit: Option<(Option<Vec2>, Moment)>,
    /// The place, convergence and margin of the last step, if the vehicle was in free water.
    last: Option<(Vec2, Angle, f64)>,
    impasse: Option<Failure>,
}

impl Fences {
    pub(super) fn new(settings: &Settings, hull: &Hull) -> Self {
        Self {
            chart: Chart::of(settings),
            margin: settings.fence_margin,
            slow: hull.mode_speed(SpeedMode::Slow),
            pilot: Pilot::default(),
            fender: Fender::default(),
            backstop: Backstop::default(),
            exit: None,
            last: None,
            impasse: None,
        }
    }

    pub(super) fn steer(&mut self, wanted: Setpoint, scene: &Scene, avoidance: &mut Avoidance) -> Setpoint {
        let Some(chart) = &self.chart else { return wanted };
        let (nav, hull) = (scene.nav, scene.hull);
        let asked = if let Setpoint::Motion(motion) = wanted { Some(motion) } else { None };
        let slow = self.slow + nav.drift.length();
        let mut steered = asked.filter(|motion| {
            let holds_a_course =
                motion.aim != Aim::Turning && triangle::solve(motion, nav, hull).way > LEAST_WAY;
            motion.bound_for.is_some() || holds_a_course
        });
        if let Some(motion) = steered.as_mut().filter(|_| self.pilot.is_cramped())
            && triangle::solve(motion, nav, hull).way > slow
        {
            (motion.thrust, motion.diverted) = (Thrust::Water(slow), true);
        }
        let own_speed = slow.max(nav.speed().min(hull.speed.cruise));
        let own_vertical = asked.map_or(Vertical::Rate(0.0), |motion| motion.vertical);
        let own = Motion::new(Aim::Course(nav.course()), Thrust::Water(own_speed), own_vertical);
        let speed = steered.map_or(own_speed, |motion| made_good(&motion, nav, hull).length());
        let waters = Waters::new(chart, scene, speed, self.margin);
        let here = waters.here;

        avoidance.trespass = chart.trespass(nav.position);
        if avoidance.trespass.is_some() {
            (self.pilot, self.fender, self.last) = Default::default();
            self.exit.take_if(|(_, at)| nav.at - *at >= EXIT_PERIOD);
            let (Some(exit), _) = *self.exit.get_or_insert_with(|| (chart.way_out(here), nav.at)) else {
                self.impasse = Some(Failure::new(Cause::Objective, "the fences leave no free water"));
                return Setpoint::Neutral;
            };
            let thrust = Thrust::Water(speed.max(slow));
            return Setpoint::Motion(leaving(Motion { thrust, ..waters.diverted(&own, exit - here) }, scene));
        }
        (self.exit, self.last) = (None, Some((here, waters.convergence, waters.margin)));

        if let Some(motion @ Motion { bound_for: Some(destination), .. }) = steered {
            self.fender = Fender::default();
            let motion = self.pilot.steer(&motion, chart.plane.point(destination), &waters);
            // A contact that is out of reach now may come back within it.
            if let Some(why) = self.pilot.impasse.take()
                && !matches!(scene.goal, Goal::Stationkeep(_))
            {
                let reason = format!("{why} {destination}");
                self.pilot = Pilot::default();
                self.impasse = Some(Failure::of("position", Cause::Objective, reason));
            }
            return Setpoint::Motion(motion);
        }
        // A drift has a destination again at the next step, and must not take up an old detour.
        self.pilot = Pilot::default();
        let motion = match steered {
            Some(motion) => self.fender.deflect(&motion, &waters),
            None => match self.fender.retreat(&waters) {
                Some(toward) => waters.diverted(&own, toward),
                None => return wanted,
            },
        };
        let lookout = Lookout::new(&waters, None);
        Setpoint::Motion(lookout.slowed(&motion).unwrap_or_else(|| lookout.turned_away(&motion)))
    }

    /// `steered`, unless it would leave the hull no escape. It follows [`Self::steer`] in the same step.
    pub(super) fn have_the_last_word(&mut self, steered: Setpoint, scene: &Scene) -> Setpoint {
        match (&self.chart, self.last, steered) {
            (Some(chart), Some((here, convergence, _)), _) => {
                self.backstop.check(steered, chart, here, convergence, scene)
            }
            (Some(chart), None, Setpoint::Motion(motion)) => {
                Setpoint::Motion(returning(motion, chart, self.slow + scene.nav.drift.length(), scene))
            }
            _ => steered,
        }
    }

    /// Why the order in hand cannot go on, if the last step found that it cannot.
    pub(super) fn take_impasse(&mut self) -> Option<Failure> {
        self.impasse.take()
    }

    /// Metres that the vehicle can run on `course` before a fence's margin; infinite if none is in the way.
    ///
    /// Only the inner half of the margin counts, so that the course of a detour has room.
    pub(super) fn sea_room(&self, course: Angle, _: &Scene) -> f64 {
        let (Some(chart), Some((here, convergence, margin))) = (&self.chart, self.last) else {
            return f64::INFINITY;
        };
        chart.edges.room(here, Vec2::unit(course - convergence), margin / 2.0)
    }
}

/// From a forbidden place, `motion` at no more than `slow` if it leads into free water too narrow to turn in.
fn returning(motion: Motion, chart: &Chart, slow: f64, scene: &Scene) -> Motion {
    /// Places that are looked at along the course.
    const LOOKS: u32 = 128;
    let way = triangle::solve(&motion, scene.nav, scene.hull).way;
    if way <= slow {
        return motion;
    }
    let waters = Waters::new(chart, scene, way.max(scene.nav.speed()), None);
    let reach = waters.speed * scene.hull.speed_lag() + 2.0 * waters.margin;
    let step = waters.course_of(&motion) * (reach / f64::from(LOOKS));
    let mut free =
        (1..=LOOKS).map(|look| chart.is_free(waters.here + step * f64::from(look))).skip_while(|free| !free);
    if free.any(|free| !free) {
        Motion { thrust: Thrust::Water(slow), diverted: true, ..motion }
    } else {
        motion
    }
}

/// A hull that pivots turns toward the way out before it gathers way, so that it goes no further in.
fn leaving(motion: Motion, scene: &Scene) -> Motion {
    match triangle::solve(&motion, scene.nav, scene.hull) {
        triangle::Helming { heading: Some(heading), way, .. } if scene.hull.can_pivot() => {
            let thrust = Thrust::Water(way * scene.nav.heading.turn_to(heading).cos());
            Motion { aim: Aim::Heading(heading), thrust, ..motion }
        }
        _ => motion,
    }
}
