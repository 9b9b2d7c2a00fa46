//! What the actor gives each kind of hardware, stepped by hand.

use std::sync::Arc;

use parking_lot::Mutex;
use tideward_core::actor::{Doorbell, Task};
use tideward_core::control::Commander;
use tideward_core::hull::Hull;
use tideward_core::maneuver::{Goal, Maneuver, Until};
use tideward_core::nav::NavState;
use tideward_core::order::{HelmLine, Request};
use tideward_core::setpoint::{Aim, Effort, Motion, Setpoint, Stamped, Thrust, Vertical};
use tideward_core::{Clock, Moment, Vessel};
use tideward_driver::{DEMAND_LIFE, Driver, actor};

/// It notes the surge or the speed that it was last given.
#[derive(Clone)]
struct Hardware {
    thrust: Arc<Mutex<f64>>,
    steers_itself: bool,
}

impl Driver for Hardware {
    fn command(&mut self, effort: Effort, _: Moment) {
        *self.thrust.lock() = effort.surge;
    }

    fn poll(&mut self, _: &Vessel, _: Moment) -> Option<Moment> {
        None
    }

    fn steers_itself(&self) -> bool {
        self.steers_itself
    }

    fn steer(&mut self, motion: &Motion, _: &NavState, _: Moment) -> Result<(), String> {
        let Thrust::Ground(speed) = motion.thrust else { return Err("only over the ground".into()) };
        *self.thrust.lock() = speed;
        Ok(())
    }
}

type Driving = (Arc<Vessel>, Box<dyn Task>, Arc<Mutex<f64>>);

fn at(seconds: f64) -> Moment {
    Moment::from_seconds(seconds)
}

fn surge(surge: f64) -> Setpoint {
    Setpoint::Effort(Effort { surge, ..Effort::NEUTRAL })
}

fn motion(thrust: Thrust) -> Setpoint {
    Setpoint::Motion(Motion::new(Aim::Turning, thrust, Vertical::Depth(0.0)))
}

/// A driver with an order in hand, after its step at time zero, when `value` was worked out.
fn driving(value: Setpoint, steers_itself: bool) -> Driving {
    let vessel = Vessel::new(Hull::load("otter").unwrap(), Clock::real(1.0));
    let maneuver = Arc::new(Maneuver { goal: Goal::FreeFloat, until: Until::Canceled });
    let helm = HelmLine::new(&vessel, "test", &Doorbell::default());
    let order = Some(helm.order(Commander::Mission, maneuver, tracing::Span::none()));
    let Some(Request::Take(taken)) = vessel.requests.pop() else { panic!("no order") };
    vessel.in_hand.publish(taken);
    vessel.nav.publish(NavState::default());
    vessel.allowed.publish(Stamped { order, at: at(0.0), value });
    if let Setpoint::Effort(value) = value {
        vessel.demand.publish(Stamped { order, at: at(0.0), value });
    }
    let hardware = Hardware { thrust: Arc::new(Mutex::new(f64::NAN)), steers_itself };
    let thrust = hardware.thrust.clone();
    let mut task = actor(&vessel, move || hardware.clone()).task();
    let due = task.step(at(0.0));
    assert!(*thrust.lock() == 0.0 || due == Some(at(DEMAND_LIFE)));
    (vessel, task, thrust)
}

fn both_kinds() -> [Driving; 2] {
    [driving(surge(0.7), false), driving(motion(Thrust::Ground(0.7)), true)]
}

#[test]
fn thrust_ends_half_a_second_after_its_demand() {
    for (_, mut task, thrust) in both_kinds() {
        task.step(at(0.49));
        assert_eq!(*thrust.lock(), 0.7);
        task.step(at(0.5));
        assert_eq!(*thrust.lock(), 0.0);
    }
}

#[test]
fn thrust_ends_with_the_order_and_with_the_actor() {
    for (vessel, mut task, thrust) in both_kinds() {
        vessel.in_hand.clear();
        task.step(at(0.1));
        assert_eq!(*thrust.lock(), 0.0);
    }
    for (_, task, thrust) in both_kinds() {
        drop(task);
        assert_eq!(*thrust.lock(), 0.0);
    }
}

#[test]
fn a_demand_out_of_range_never_reaches_the_hardware() {
    assert_eq!(*driving(surge(7.0), false).2.lock(), 1.0);
    assert_eq!(*driving(surge(f64::NAN), false).2.lock(), 0.0);
    assert_eq!(*driving(motion(Thrust::Ground(f64::NAN)), true).2.lock(), 0.0);
}

#[test]
fn efforts_are_reported_only_when_they_are_known() {
    let applied = both_kinds().map(|(vessel, _task, _)| vessel.applied.get().map(|effort| effort.surge));
    assert_eq!(applied, [Some(0.7), None]);
}

#[test]
fn a_setpoint_that_the_hardware_cannot_take_fails_its_order_in_neutral() {
    for (value, reason) in
        [(surge(0.7), "no open-loop efforts"), (motion(Thrust::Water(1.0)), "only over the ground")]
    {
        let (vessel, _task, thrust) = driving(value, true);
        let Some(Request::Abort(_, failure)) = vessel.requests.pop() else { panic!("it did not fail") };
        assert!(failure.reason.contains(reason) && *thrust.lock() == 0.0, "{failure}");
    }
}
