//! The cost of one full decision of the guard among many contacts.
//!
//! Each decision is the first of a new guard, with a ship on a collision course, so it surveys every contact
//! and searches for an alteration. Nothing is cached.

use std::sync::Arc;
use std::time::Instant;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use tideward_behaviors::{Tuning, control_actors};
use tideward_core::actor::{Doorbell, Spec};
use tideward_core::contact::{Contact, Particulars, Source};
use tideward_core::control::Commander;
use tideward_core::hull::Hull;
use tideward_core::maneuver::{Goal, Maneuver, Speed, Until, Waypoint};
use tideward_core::nav::NavState;
use tideward_core::order::{HelmLine, Request};
use tideward_core::setpoint::{Aim, Motion, Setpoint, Stamped, Thrust, Vertical};
use tideward_core::{Angle, Clock, Moment, Position, Vec2, Vessel};

const SCENES: u64 = 100;
/// A scene's cost is the least of this many runs, which leaves out what other processes took.
const REPEATS: usize = 7;
const SPEED: f64 = 2.0;
/// From a crowd in which nothing is safe to the reach of an AIS receiver, in metres.
const SPREADS: [f64; 4] = [300.0, 1000.0, 5000.0, 40_000.0];

fn contacts(count: usize, seed: u64) -> Arc<[Contact]> {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let spread = SPREADS[seed as usize % SPREADS.len()];
    let contact = |index: usize| {
        let [bearing, course] = [(); 2].map(|()| Angle::from_degrees(rng.random_range(0.0..360.0)));
        let (offset, course, speed) = match index {
            0 => (Vec2::new(0.0, 120.0), Angle::HALF_TURN, SPEED),
            _ => (
                Vec2::toward(bearing, spread * rng.random_range(0.01..1.0_f64).sqrt()),
                course,
                rng.random_range(0.0..5.0),
            ),
        };
        let length = rng.random_range(3.0..30.0);
        Contact {
            id: uuid::Uuid::from_u128(index as u128),
            source: Source::Ais,
            first_seen: Moment::default(),
            at: Moment::default(),
            position: Position::default().moved(offset),
            velocity: Some(Vec2::toward(course, speed)),
            heading: Some(course),
            particulars: Arc::new(Particulars {
                length: Some(length),
                beam: Some(length / 4.0),
                ..Default::default()
            }),
        }
    };
    (0..count).map(contact).collect()
}

/// A vehicle under way to a waypoint, with the behavior's setpoint waiting for the guard.
fn under_way() -> Arc<Vessel> {
    let vessel = Vessel::new(Hull::load("otter").expect("a built-in hull"), Clock::real(1.0));
    let bound_for = Position::default().moved(Vec2::new(0.0, 2000.0));
    let goal = Goal::Waypoints(vec![Waypoint::on_line(bound_for, Speed::Ground(SPEED).into())]);
    let maneuver = Arc::new(Maneuver { goal, until: Until::Canceled });
    let id = HelmLine::new(&vessel, "bench", &Doorbell::default()).order(
        Commander::Mission,
        maneuver,
        tracing::Span::none(),
    );
    let Some(Request::Take(order)) = vessel.requests.pop() else { panic!("the order was not queued") };
    vessel.in_hand.publish(order);
    vessel.nav.publish(NavState { velocity: Vec2::new(0.0, SPEED), ..NavState::default() });
    let motion = Motion::new(Aim::Course(Angle::ZERO), Thrust::Ground(SPEED), Vertical::Depth(0.0));
    let value = Setpoint::Motion(Motion { bound_for: Some(bound_for), ..motion });
    vessel.wanted.publish(Stamped { order: Some(id), at: Moment::default(), value });
    vessel
}

/// The median and the worst of the scenes, in microseconds.
fn decide_among(count: usize) -> [f64; 2] {
    let vessel = under_way();
    let tuning = Tuning::new(&vessel.hull, &Default::default(), &Default::default(), &Default::default());
    let actors = control_actors(&vessel, &Arc::new(tuning.expect("the defaults are valid")));
    let allows = |actor: &&Spec| {
        actor.task().step(Moment::default());
        vessel.allowed.get().is_some()
    };
    let guard = actors.iter().find(allows).expect("the guard is the actor that allows a setpoint");
    let decide = |_| {
        vessel.allowed.clear();
        let (mut task, start) = (guard.task(), Instant::now());
        task.step(Moment::default());
        let elapsed = start.elapsed().as_secs_f64() * 1e6;
        let allowed = vessel.allowed.get().expect("the guard decided").value;
        let diverted = matches!(allowed, Setpoint::Motion(Motion { diverted: true, .. }));
        assert_eq!(diverted, count > 0, "a decision among contacts is to include a search");
        elapsed
    };
    let scene = |seed| {
        vessel.contacts.publish(contacts(count, seed));
        (0..REPEATS).map(decide).fold(f64::INFINITY, f64::min)
    };
    let mut costs: Vec<_> = (0..SCENES).map(scene).collect();
    costs.sort_by(f64::total_cmp);
    [costs[costs.len() / 2], costs[costs.len() - 1]]
}

fn main() {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_time().build().expect("a runtime");
    let _clock = runtime.enter();
    println!("contacts  median µs  worst µs");
    let [_, hundreds, thousands] = [0, 500, 5000].map(|count| {
        let [median, worst] = decide_among(count);
        println!("{count:>8}  {median:>9.1}  {worst:>8.1}");
        worst
    });
    println!(
        "goals: under 1000 µs with 500, and at most 12 times that with 5000 (it is {:.1})",
        thousands / hundreds
    );
}
