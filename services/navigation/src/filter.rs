//! Puts all measurements, from whichever source, together into one state.

use tideward_core::hull::Hull;
use tideward_core::nav::{Measurement, NavState};
use tideward_core::{Angle, Clock, Moment, Position, Vec2, WallTime};

use crate::Settings;
use crate::compass::{Compass, variation};
use crate::drift::Drift;
use crate::fix::Fix;
use crate::tracker::{Recent, Tracker, weight};

/// No current runs faster than this, so a velocity beyond it and the hull's own is no measurement.
const FASTEST_CURRENT: f64 = 15.0;
/// The variation changes by hundredths of a degree in a kilometre, so it is worked out this seldom.
const VARIATION_PERIOD: f64 = 60.0;
const DEPTH_TIME: f64 = 0.4;
const ALTITUDE_TIME: f64 = 0.6;
const TILT_TIME: f64 = 0.15;
const WIND_TIME: f64 = 5.0;

pub(crate) struct Filter {
    coast: f64,
    top_speed: f64,
    /// The time that `fix` and `compass` have been reckoned to.
    time: Moment,
    fix: Option<Fix>,
    compass: Compass,
    drift: Drift,
    drift_at: Moment,
    variation: Option<Angle>,
    variation_due: Moment,
    depth: Tracker,
    pitch: Tracker,
    roll: Tracker,
    altitude: Tracker,
    log: Recent<f64>,
    current: Recent<Vec2>,
    wind: Recent<Vec2>,
    apparent_wind: Recent<Vec2>,
    heave: Recent<f64>,
    energy: Recent<f64>,
    utc: Recent<WallTime>,
}

impl Filter {
    /// Takes up `earlier`, the last state of an earlier life, so that a wild fix is still known as one.
    pub(crate) fn new(hull: &Hull, settings: &Settings, earlier: Option<NavState>) -> Self {
        let mut compass = Compass::new(&settings.deviation);
        compass.heading = earlier.map_or(Angle::ZERO, |nav| nav.heading);
        let time = earlier.map_or(Moment::default(), |nav| nav.at);
        Self {
            coast: settings.coast,
            top_speed: hull.speed.top,
            time,
            fix: earlier
                .map(|nav| Fix::new(nav.position, nav.velocity, nav.at + -nav.fix_age, hull.speed.top)),
            compass,
            drift: Drift::new(hull, earlier.map(|nav| nav.drift)),
            drift_at: time,
            variation: None,
            variation_due: time,
            depth: Tracker::default(),
            pitch: Tracker::default(),
            roll: Tracker::default(),
            altitude: Tracker::default(),
            log: Recent::default(),
            current: Recent::default(),
            wind: Recent::default(),
            apparent_wind: Recent::default(),
            heave: Recent::default(),
            energy: Recent::default(),
            utc: Recent::default(),
        }
    }

    fn reckon_to(&mut self, time: Moment) {
        let elapsed = time - self.time;
        if elapsed <= 0.0 {
            return;
        }
        self.time = time;
        let turned = self.compass.reckon(elapsed.min(self.coast), time);
        // A reckoning that has run out is worth less than any fix.
        self.fix.take_if(|fix| time - fix.believed_at > self.coast);
        if let Some(fix) = &mut self.fix {
            fix.reckon(elapsed);
            fix.velocity = self.drift.velocity + (fix.velocity - self.drift.velocity).turned(turned);
        }
    }

    /// False if the measurement had a position, and it was rejected.
    pub(crate) fn take(&mut self, measured: &Measurement) -> bool {
        let at = measured.at;
        self.reckon_to(at);
        self.compass.take(measured, self.variation);
        self.depth.take(measured.depth, at, DEPTH_TIME);
        self.pitch.take(measured.pitch.map(Angle::radians), at, TILT_TIME);
        self.roll.take(measured.roll.map(Angle::radians), at, TILT_TIME);
        self.altitude.take(measured.altitude, at, ALTITUDE_TIME);
        self.log.note(measured.water_speed, at);
        self.current.note(measured.current, at);
        self.apparent_wind.note(measured.apparent_wind, at);
        self.heave.note(measured.heave, at);
        self.energy.note(measured.energy, at);
        self.utc.note(measured.utc, at);

        let velocity =
            measured.velocity.filter(|velocity| velocity.length() <= self.top_speed + FASTEST_CURRENT);
        let believed = measured.position.is_none_or(|position| self.take_position(position, at));
        let Some(fix) = &mut self.fix else { return believed };
        velocity.into_iter().for_each(|velocity| fix.take_velocity(velocity, at));
        let (ground, Compass { heading, turn_rate, measured_at, .. }) = (fix.velocity, &self.compass);
        if (velocity.is_some() || measured.position.is_some() && believed) && measured_at.is_some() {
            let level = self.log.within(2.5, at).map(|way| way * self.pitch.value(at).unwrap_or(0.0).cos());
            self.drift.take(ground, *heading, *turn_rate, level, (at - self.drift_at).clamp(0.0, 2.0));
            self.drift_at = at;
        }
        let from_aboard = measured.apparent_wind.filter(|_| measured_at.is_some());
        if let Some(wind) = measured.wind.or(from_aboard.map(|apparent| apparent.turned(*heading) + ground)) {
            let mean =
                self.wind.aged(at).map_or(wind, |(mean, age)| mean + (wind - mean) * weight(age, WIND_TIME));
            self.wind.note(Some(mean), at);
        }
        believed
    }

    fn take_position(&mut self, position: Position, at: Moment) -> bool {
        if let Some(fix) = &mut self.fix {
            return fix.take_position(position, at);
        }
        self.fix = Some(Fix::new(position, Vec2::ZERO, at, self.top_speed));
        true
    }

    /// `None` before the first fix, and once the position has been reckoned for too long.
    pub(crate) fn state(&mut self, now: Moment, clock: &Clock) -> Option<NavState> {
        self.reckon_to(now);
        let fix = self.fix.as_ref()?;
        let (position, utc) = (fix.position(), self.utc.aged(now).map(|(utc, age)| utc + age));
        if now >= self.variation_due {
            let at_date = |date| variation(position, 0.0, date);
            // Either clock may be years out: the computer's with no battery, a receiver's after a week rollover.
            self.variation = utc.and_then(at_date).or_else(|| at_date(clock.wall_at(now)));
            self.variation_due = now + if self.variation.is_some() { VARIATION_PERIOD } else { 1.0 };
        }
        Some(NavState {
            at: now,
            position,
            fix_age: (now - fix.believed_at).max(0.0),
            velocity: fix.velocity,
            heading: self.compass.heading,
            heading_age: self.compass.measured_at.map_or(f64::INFINITY, |at| (now - at).max(0.0)),
            turn_rate: self.compass.turn_rate,
            drift: self.drift.velocity,
            current: self.current.get(now).or(self.drift.current()),
            water_speed: self.log.get(now),
            depth: self.depth.value(now).map(|depth| depth.max(0.0)),
            depth_rate: self.depth.rate(now),
            altitude: self.altitude.value(now).map(|altitude| altitude.max(0.0)),
            altitude_rate: self.altitude.rate(now),
            pitch: self.pitch.value(now).map(Angle::from_radians),
            pitch_rate: self.pitch.rate(now),
            roll: self.roll.value(now).map(Angle::from_radians),
            roll_rate: self.roll.rate(now),
            wind: self.wind.get(now),
            apparent_wind: self.apparent_wind.get(now),
            heave: self.heave.get(now),
            energy: self.energy.get(now),
            utc,
            variation: self.variation,
        })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    /// A boat that makes 2 m/s through the water, with exact sensors.
    struct Run {
        filter: Filter,
        time: f64,
        truth: Position,
        heading: Angle,
        turn_rate: f64,
        current: Vec2,
    }

    impl Run {
        fn new(current: Vec2) -> Self {
            let filter = Filter::new(&Hull::load("otter").unwrap(), &Settings::default(), None);
            let truth = Position::from_degrees(54.3, 10.2).unwrap();
            Self { filter, time: 0.0, truth, heading: Angle::ZERO, turn_rate: 0.0, current }
        }

        /// Sails on, with `sense` between the truth and the filter. Gives each state's error in position.
        fn sail(&mut self, seconds: u32, sense: impl Fn(Measurement) -> Measurement) -> Vec<Option<Vec2>> {
            let tenths = (0..seconds * 10).map(|_| {
                self.heading = self.heading + Angle::from_radians(self.turn_rate * 0.1);
                let velocity = Vec2::toward(self.heading, 2.0) + self.current;
                (self.time, self.truth) = (self.time + 0.1, self.truth.moved(velocity * 0.1));
                self.filter.take(&sense(Measurement {
                    at: Moment::from_seconds(self.time),
                    position: Some(self.truth),
                    velocity: Some(velocity),
                    heading: Some(self.heading),
                    turn_rate: Some(self.turn_rate),
                    ..Measurement::default()
                }));
                self.state().map(|nav| self.truth.offset_to(nav.position))
            });
            tenths.collect()
        }

        fn state(&mut self) -> Option<NavState> {
            self.filter.state(Moment::from_seconds(self.time), &Clock::real(1.0))
        }
    }

    fn moved_east(metres: f64) -> impl Fn(Measurement) -> Measurement {
        move |exact| Measurement {
            position: exact.position.map(|at| at.moved(Vec2::new(metres, 0.0))),
            ..exact
        }
    }

    fn silent(exact: Measurement) -> Measurement {
        Measurement { at: exact.at, ..Measurement::default() }
    }

    fn worst(errors: &[Option<Vec2>]) -> f64 {
        errors.iter().map(|error| error.unwrap().length()).fold(0.0, f64::max)
    }

    #[test]
    fn wild_fixes_move_nothing() {
        let mut run = Run::new(Vec2::ZERO);
        run.sail(10, |exact| exact);
        assert!(worst(&run.sail(4, moved_east(5000.0))) < 0.1);
        assert!(worst(&run.sail(10, |exact| exact)) < 0.1);
    }

    #[test]
    fn a_small_lasting_step_is_eased_in_and_a_large_one_is_taken() {
        let mut run = Run::new(Vec2::ZERO);
        run.sail(10, |exact| exact);
        let east: Vec<_> = run.sail(40, moved_east(11.0)).iter().map(|error| error.unwrap().east).collect();
        assert!(east.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 0.06));
        assert!((east[east.len() - 1] - 11.0).abs() < 0.1);
        assert!((run.sail(6, moved_east(900.0))[59].unwrap().east - 900.0).abs() < 0.5);
    }

    #[test]
    fn a_short_outage_is_reckoned_through_and_a_long_one_ends_the_state() {
        let mut run = Run::new(Vec2::new(0.5, 0.0));
        run.sail(10, |exact| exact);
        assert!(worst(&run.sail(9, silent)) < 0.2);
        assert!(run.state().unwrap().fix_age > 8.9);
        assert_eq!(run.sail(2, silent)[19], None);
        assert!(worst(&run.sail(5, |exact| exact)) < 0.2);
    }

    #[test]
    fn fixes_alone_once_a_second_give_the_velocity() {
        let mut run = Run::new(Vec2::new(0.5, 0.0));
        run.sail(20, |exact| {
            let on_the_second = (exact.at.seconds() * 10.0).round() % 10.0 == 0.0;
            Measurement { position: exact.position.filter(|_| on_the_second), ..silent(exact) }
        });
        assert!((run.state().unwrap().velocity - Vec2::new(0.5, 2.0)).length() < 0.02);
    }

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(24))]

        #[test]
        fn the_current_shows_on_a_log_at_once_and_without_one_after_a_turn(east in -1.0..1.0, north in -1.0..1.0) {
            let current = Vec2::new(east, north);
            let mut logged = Run::new(current);
            logged.sail(3, |exact| Measurement { water_speed: Some(2.0), ..exact });
            prop_assert!((logged.state().unwrap().current.unwrap() - current).length() < 0.02);

            let mut unlogged = Run::new(current);
            unlogged.sail(60, |exact| exact);
            prop_assert_eq!(unlogged.state().unwrap().current, None);
            for (seconds, degrees_a_second) in [(10, 9.0), (40, 0.0), (10, -9.0), (90, 0.0)] {
                unlogged.turn_rate = f64::to_radians(degrees_a_second);
                unlogged.sail(seconds, |exact| exact);
            }
            prop_assert!((unlogged.state().unwrap().current.unwrap() - current).length() < 0.15);
        }
    }
}
