use std::sync::Arc;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tideward_core::avoidance::Encounter;
use tideward_core::contact::{Activity, Particulars, Source};
use tideward_core::maneuver::Goal;
use tideward_core::nav::NavState;
use tideward_core::setpoint::{Aim, Effort, Thrust};
use tideward_core::{Position, Vec2};
use uuid::Uuid;

use super::*;
use crate::Tuning;

/// A vehicle that is making 2 m/s north, and wants to go on.
struct Bridge {
    hull: Hull,
    nav: NavState,
    wanted: Setpoint,
    clearance: Option<f64>,
    sea_room: fn(Angle) -> f64,
    traffic: Traffic,
}

impl Bridge {
    fn of(hull: &str) -> Self {
        let motion = Motion::new(Aim::Course(Angle::ZERO), Thrust::Ground(2.0), Vertical::Rate(0.0));
        Self {
            hull: Hull::load(hull).unwrap(),
            nav: NavState { velocity: Vec2::new(0.0, 2.0), ..NavState::default() },
            wanted: Setpoint::Motion(motion),
            clearance: Some(30.0),
            sea_room: |_| f64::INFINITY,
            traffic: Traffic::default(),
        }
    }

    /// The motion that the guard orders in place of the one that is wanted, if it does.
    fn decide(&mut self, contacts: &[Contact]) -> (Option<Motion>, Avoidance) {
        let tuning =
            Tuning::new(&self.hull, &Default::default(), &Default::default(), &Default::default()).unwrap();
        let limits =
            tideward_core::avoidance::Limits { clearance: self.clearance, ..tuning.limits(&self.hull) };
        let scene =
            Scene { nav: &self.nav, hull: &self.hull, gains: &tuning.gains, limits, goal: &Goal::FreeFloat };
        let mut avoidance = Avoidance::default();
        match self.traffic.steer(self.wanted, contacts, &self.sea_room, &scene, &mut avoidance) {
            Setpoint::Motion(motion) if motion.diverted => (Some(motion), avoidance),
            unchanged => {
                assert_eq!(unchanged, self.wanted);
                (None, avoidance)
            }
        }
    }
}

fn contact(offset: Vec2, velocity: Vec2, particulars: Particulars) -> Contact {
    Contact {
        id: Uuid::from_u128(offset.east.to_bits().into()),
        source: Source::Ais,
        first_seen: Moment::default(),
        at: Moment::default(),
        position: Position::default().moved(offset),
        velocity: Some(velocity),
        heading: Some(velocity.direction()),
        particulars: Arc::new(particulars),
    }
}

/// One that meets the vehicle in `seconds`.
fn meeting(course: f64, speed: f64, seconds: f64) -> Contact {
    let velocity = Vec2::toward(Angle::from_degrees(course), speed);
    contact((Vec2::new(0.0, 2.0) - velocity) * seconds, velocity, Particulars::default())
}

fn course(motion: Option<Motion>) -> f64 {
    let Some(Motion { aim: Aim::Course(course), .. }) = motion else { panic!("no course in {motion:?}") };
    course.wrapped().degrees()
}

#[test]
fn each_encounter_is_named_and_only_the_one_that_gives_way_acts_early() {
    for (her_course, speed, encounter, acts) in [
        (180.0, 2.0, Encounter::HeadOn, true),
        (270.0, 2.0, Encounter::CrossingFromStarboard, true),
        (0.0, 0.7, Encounter::Overtaking, true),
        (90.0, 2.0, Encounter::CrossingFromPort, false),
        (0.0, 4.0, Encounter::Overtaken, false),
        (0.0, 0.0, Encounter::Obstacle, false),
    ] {
        let (motion, avoidance) = Bridge::of("otter").decide(&[meeting(her_course, speed, 90.0)]);
        assert_eq!((avoidance.influences[0].encounter, motion.is_some()), (encounter, acts));
    }
}

#[test]
fn a_ship_that_does_not_give_way_is_reported_and_avoided() {
    let (motion, avoidance) = Bridge::of("otter").decide(&[meeting(90.0, 2.0, 50.0)]);
    assert!(course(motion) >= 0.0 && !avoidance.influences[0].compliant);
}

#[test]
fn a_sailing_vessel_to_port_is_given_way_to() {
    let particulars = Arc::new(Particulars { activity: Some(Activity::Sailing), ..Particulars::default() });
    let (motion, avoidance) =
        Bridge::of("otter").decide(&[Contact { particulars, ..meeting(90.0, 2.0, 90.0) }]);
    assert!(motion.is_some() && avoidance.influences[0].compliant);
}

#[test]
fn her_length_counts_along_her_heading() {
    let particulars = Particulars { length: Some(200.0), beam: Some(20.0), ..Particulars::default() };
    let moored = contact(Vec2::new(100.0, 150.0), Vec2::ZERO, particulars);
    let acts = |heading| Bridge::of("otter").decide(&[Contact { heading, ..moored.clone() }]).0.is_some();
    assert_eq!([Some(Angle::ZERO), Some(Angle::QUARTER_TURN), None].map(acts), [false, true, true]);
}

#[test]
fn an_old_report_is_run_on_to_the_present() {
    let old = Contact { at: Moment::from_seconds(-200.0), ..meeting(180.0, 2.0, 180.0) };
    assert!(course(Bridge::of("otter").decide(&[old]).0) >= 29.0);
    assert_eq!(Bridge::of("otter").decide(&[meeting(180.0, 2.0, 180.0)]).0, None);
}

#[test]
fn a_fence_to_starboard_sends_it_round_an_obstacle_to_port() {
    let obstacle = [meeting(0.0, 0.0, 55.0)];
    assert!(course(Bridge::of("otter").decide(&obstacle).0) > 0.0);
    let sea_room = |course: Angle| if course.sin() > 0.0 { 10.0 / course.sin() } else { f64::INFINITY };
    assert!(course(Bridge { sea_room, ..Bridge::of("otter") }.decide(&obstacle).0) < 0.0);
}

#[test]
fn nothing_is_avoided_with_avoidance_off_or_from_below_any_keel() {
    let ship = [meeting(180.0, 2.0, 40.0)];
    assert_eq!(Bridge { clearance: None, ..Bridge::of("otter") }.decide(&ship), (None, Avoidance::default()));
    let acts_at = |depth, rate| {
        let mut bridge = Bridge::of("remus100");
        bridge.nav.depth = Some(depth);
        bridge.wanted = Setpoint::Motion(Motion::new(
            Aim::Course(Angle::ZERO),
            Thrust::Ground(2.0),
            Vertical::Rate(rate),
        ));
        bridge.decide(&ship).0.is_some()
    };
    assert_eq!([acts_at(10.0, 0.0), acts_at(35.0, 0.0), acts_at(35.0, -0.3)], [true, false, true]);
}

#[test]
fn a_vehicle_without_thrust_is_taken_over_only_for_a_ship_that_would_break_the_clearance() {
    for wanted in [Setpoint::Neutral, Setpoint::Effort(Effort::NEUTRAL)] {
        let acts = |east| {
            let ship = contact(Vec2::new(east, 100.0), Vec2::new(0.0, -2.0), Particulars::default());
            Bridge { wanted, nav: NavState::default(), ..Bridge::of("otter") }.decide(&[ship]).0.is_some()
        };
        assert_eq!([acts(20.0), acts(35.0)], [true, false]);
    }
}

#[test]
fn the_helm_is_given_back_when_she_is_lost() {
    let (mut bridge, far_off) = (Bridge::of("otter"), meeting(180.0, 2.0, 5000.0));
    assert!(bridge.decide(&[meeting(270.0, 2.0, 80.0), far_off.clone()]).0.is_some());
    assert_eq!(bridge.decide(&[far_off]), (None, Avoidance::default()));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn an_alteration_is_large_never_to_port_for_a_crossing_ship_and_then_held(
        her_course in 40.0..320.0, speed in 1.0..4.0, seconds in 45.0..55.0,
    ) {
        let (mut bridge, ship) = (Bridge::of("otter"), [meeting(her_course, speed, seconds)]);
        let first = bridge.decide(&ship);
        let Some(Motion { aim, thrust, .. }) = first.0 else { return Err(TestCaseError::fail("it did not act")) };
        let velocity = match (aim, thrust) {
            (Aim::Course(course), Thrust::Ground(speed)) => Vec2::toward(course, speed),
            _ => Vec2::ZERO,
        };
        prop_assert!((velocity - bridge.nav.velocity).length() >= 0.99);
        let either_side = matches!(first.1.influences[0].encounter, Encounter::Overtaking | Encounter::Overtaken);
        prop_assert!(either_side || velocity.east >= -1e-9);
        if velocity != Vec2::ZERO {
            bridge.nav.heading = velocity.direction();
        }
        for _ in 0..5 {
            let NavState { at, position, .. } = bridge.nav;
            bridge.nav = NavState { at: at + 1.0, position: position.moved(velocity), velocity, ..bridge.nav };
            prop_assert_eq!(&bridge.decide(&ship), &first);
        }
    }

    #[test]
    fn whatever_is_reported_the_orders_are_numbers(
        hull in prop::sample::select(vec!["otter", "rhib", "remus100"]),
        ships in prop::collection::vec(prop::array::uniform6(prop_oneof![
            8 => -60.0..60.0, 2 => Just(0.0), 1 => prop::sample::select(vec![f64::NAN, f64::INFINITY, 1e300]),
        ]), 1..40),
    ) {
        let ship = |[east, north, eastward, northward, length, beam]: [f64; 6]| {
            let offset = Vec2::new(east.min(1e6), north.min(1e6));
            let particulars = Particulars { length: Some(length), beam: Some(beam), ..Particulars::default() };
            contact(offset, Vec2::new(eastward, northward), particulars)
        };
        let mut bridge = Bridge::of(hull);
        if let (Some(Motion { aim, thrust, .. }), _) = bridge.decide(&ships.into_iter().map(ship).collect::<Vec<_>>()) {
            prop_assert!(matches!(aim, Aim::Course(angle) | Aim::Heading(angle) if angle.radians().is_finite()));
            prop_assert!(matches!(thrust, Thrust::Ground(speed) | Thrust::Water(speed) if speed.abs() <= bridge.hull.speed.top));
        }
    }
}
