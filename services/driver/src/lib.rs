//! The actor that commands the hardware, and puts it in neutral when demands stop.

use std::sync::Arc;

use tideward_core::actor::{Doorbell, Spec, Task};
use tideward_core::setpoint::Effort;
use tideward_core::{Moment, Vessel};

/// Thrust never outlives the demand for it by more than this many seconds.
pub const DEMAND_LIFE: f64 = 0.5;

/// A vehicle's actuators, and the sensors that come with them. Neither method may block.
pub trait Driver: Send + 'static {
    /// Sets the actuators. Each effort is in range.
    fn command(&mut self, effort: Effort, now: Moment);

    /// Hands the vessel what has been measured, and says when to be asked again.
    fn poll(&mut self, vessel: &Vessel, now: Moment) -> Option<Moment>;
}

/// The driver actor. `connect` is called at each of its starts.
pub fn actor<D: Driver>(vessel: &Arc<Vessel>, connect: impl Fn() -> D + Send + Sync + 'static) -> Spec {
    let (bell, vessel) = (Doorbell::default(), vessel.clone());
    vessel.demand.subscribe(&bell);
    vessel.in_hand.subscribe(&bell);
    Spec::new("driver", bell, move || Actuation {
        hardware: connect(),
        vessel: vessel.clone(),
        applied: None,
    })
    .vital()
}

struct Actuation<D: Driver> {
    hardware: D,
    vessel: Arc<Vessel>,
    applied: Option<Effort>,
}

impl<D: Driver> Actuation<D> {
    fn apply(&mut self, effort: Effort, now: Moment) {
        if self.applied.replace(effort) != Some(effort) {
            self.hardware.command(effort, now);
            self.vessel.applied.publish(effort);
        }
    }
}

impl<D: Driver> Task for Actuation<D> {
    fn step(&mut self, now: Moment) -> Option<Moment> {
        // It looks at the helm itself, so that a cancel stops the vehicle even with the autopilot down.
        let ordered = self.vessel.in_hand.read(|_| ()).is_some();
        let demand = self.vessel.demand.get().filter(|demand| ordered && now < demand.at + DEMAND_LIFE);
        self.apply(demand.map_or(Effort::NEUTRAL, |demand| demand.value.bounded()), now);
        Moment::earliest([
            self.hardware.poll(&self.vessel, now),
            demand.map(|demand| demand.at + DEMAND_LIFE),
        ])
    }
}

/// However the actor ends, by a crash or in good order, it leaves the hardware in neutral.
impl<D: Driver> Drop for Actuation<D> {
    fn drop(&mut self) {
        let now = self.vessel.clock.now();
        // A second panic while the first unwinds would end the whole process.
        let neutral = std::panic::AssertUnwindSafe(|| self.apply(Effort::NEUTRAL, now));
        if std::panic::catch_unwind(neutral).is_err() {
            tracing::error!("the driver could not be put in neutral");
        }
    }
}

#[cfg(test)]
mod tests {
    use parking_lot::Mutex;
    use tideward_core::Clock;
    use tideward_core::control::Commander;
    use tideward_core::hull::Hull;
    use tideward_core::maneuver::{Goal, Maneuver, Until};
    use tideward_core::order::{HelmLine, Request};
    use tideward_core::setpoint::Stamped;

    use super::*;

    struct Throttle(Arc<Mutex<f64>>);

    impl Driver for Throttle {
        fn command(&mut self, effort: Effort, _: Moment) {
            *self.0.lock() = effort.surge;
        }

        fn poll(&mut self, _: &Vessel, _: Moment) -> Option<Moment> {
            None
        }
    }

    /// A driver with an order in hand and a demand of `surge`, made at time zero.
    fn driving(surge: f64) -> (Arc<Vessel>, Box<dyn Task>, Arc<Mutex<f64>>) {
        let vessel = Vessel::new(Hull::load("otter").unwrap(), Clock::real(1.0));
        let maneuver = Arc::new(Maneuver { goal: Goal::FreeFloat, until: Until::Canceled });
        let order = HelmLine::new(&vessel, "test", &Doorbell::default()).order(
            Commander::Mission,
            maneuver,
            tracing::Span::none(),
        );
        let Some(Request::Take(taken)) = vessel.requests.pop() else { panic!("no order") };
        vessel.in_hand.publish(taken);
        vessel.demand.publish(Stamped {
            order: Some(order),
            at: at(0.0),
            value: Effort { surge, ..Effort::NEUTRAL },
        });
        let throttle = Arc::new(Mutex::new(f64::NAN));
        let shared = throttle.clone();
        let mut task = actor(&vessel, move || Throttle(shared.clone())).task();
        assert_eq!(task.step(at(0.0)), Some(at(DEMAND_LIFE)));
        (vessel, task, throttle)
    }

    fn at(seconds: f64) -> Moment {
        Moment::from_seconds(seconds)
    }

    #[test]
    fn thrust_ends_half_a_second_after_its_demand() {
        let (_, mut task, throttle) = driving(0.7);
        task.step(at(0.49));
        assert_eq!(*throttle.lock(), 0.7);
        task.step(at(0.5));
        assert_eq!(*throttle.lock(), 0.0);
    }

    #[test]
    fn thrust_ends_with_the_order_and_with_the_actor() {
        let (vessel, mut task, throttle) = driving(0.7);
        vessel.in_hand.clear();
        task.step(at(0.1));
        assert_eq!(*throttle.lock(), 0.0);

        let (_, task, throttle) = driving(0.7);
        drop(task);
        assert_eq!(*throttle.lock(), 0.0);
    }

    #[test]
    fn a_demand_out_of_range_never_reaches_the_hardware() {
        assert_eq!(*driving(7.0).2.lock(), 1.0);
        assert_eq!(*driving(f64::NAN).2.lock(), 0.0);
    }
}
