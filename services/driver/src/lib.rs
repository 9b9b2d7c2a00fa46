//! The actor that commands the hardware, and puts it in neutral when demands stop.

use std::sync::Arc;

use tideward_core::actor::{Doorbell, Spec, Task};
use tideward_core::maneuver::Goal;
use tideward_core::nav::NavState;
use tideward_core::order::{Cause, Failure, OrderId, Request};
use tideward_core::setpoint::{Aim, Effort, Motion, Setpoint, Stamped, Thrust, Vertical};
use tideward_core::{Moment, Vessel};

/// Thrust never outlives the demand for it by more than this many seconds.
pub const DEMAND_LIFE: f64 = 0.5;
const NO_EFFORTS: &str = "the hardware steers itself, and takes no open-loop efforts";

/// A vehicle's actuators, and the sensors that come with them. No method may block.
///
/// Hardware that takes efforts needs only [`command`](Self::command) and [`poll`](Self::poll).
pub trait Driver: Send + 'static {
    /// Sets the actuators. Each effort is in range. Hardware that steers itself is only ever given neutral.
    ///
    /// Neutral must reach the hardware from here: when the actor ends, no `poll` follows.
    fn command(&mut self, effort: Effort, now: Moment);

    /// Hands the vessel what has been measured, and says when to be asked again.
    fn poll(&mut self, vessel: &Vessel, now: Moment) -> Option<Moment>;

    /// Called first in each life. A ring of `bell`, or of its waker, brings a `poll`.
    fn start(&mut self, _vessel: &Vessel, _bell: &Doorbell) {}

    /// Whether the hardware has an autopilot of its own, and is given motions in place of efforts.
    fn steers_itself(&self) -> bool {
        false
    }

    /// Gives hardware that steers itself a motion that the guard has allowed, to hold until the next or
    /// until neutral. An error fails the order in hand with that reason.
    fn steer(&mut self, _motion: &Motion, _nav: &NavState, _now: Moment) -> Result<(), String> {
        Err("the driver takes no setpoints".into())
    }

    /// An error fails an order for `goal` with that reason, before the hardware is given any of it.
    fn check(&self, _goal: &Goal) -> Result<(), String> {
        Ok(())
    }
}

/// Fails the order in hand, and says which that was.
pub fn fail_order(vessel: &Vessel, failure: Failure) -> Option<OrderId> {
    let order = vessel.in_hand.read(|order| order.id)?;
    // The queue keeps room for this. As a request it is an input of a recording, and not a decision.
    vessel.requests.push(Request::Abort(order, failure)).ok()?;
    Some(order)
}

/// The driver actor. `connect` is called at each of its starts.
pub fn actor<D: Driver>(vessel: &Arc<Vessel>, connect: impl Fn() -> D + Send + Sync + 'static) -> Spec {
    actor_with_bell(vessel, Doorbell::default(), connect)
}

/// The same, for a driver that has had to subscribe `bell` to its topics before the vehicle starts.
pub fn actor_with_bell<D: Driver>(
    vessel: &Arc<Vessel>,
    bell: Doorbell,
    connect: impl Fn() -> D + Send + Sync + 'static,
) -> Spec {
    let (vessel, own_bell) = (vessel.clone(), bell.clone());
    vessel.demand.subscribe(&bell);
    vessel.in_hand.subscribe(&bell);
    let setpoints = vessel.allowed.subscribe(&bell);
    let make = move || {
        let mut hardware = connect();
        hardware.start(&vessel, &own_bell);
        vessel.self_steering.publish(hardware.steers_itself());
        setpoints.listen(hardware.steers_itself());
        Actuation { hardware, vessel: vessel.clone(), given: None, judged: None }
    };
    Spec::new("driver", bell, make).vital()
}

struct Actuation<D: Driver> {
    hardware: D,
    vessel: Arc<Vessel>,
    given: Option<Given>,
    /// The last order that was in hand, and whether the hardware can carry it out.
    judged: Option<(OrderId, bool)>,
}

#[derive(Clone, Copy, PartialEq)]
enum Given {
    Effort(Effort),
    /// With when it was worked out, since the same motion may need another heading as the drift changes.
    Motion(Motion, Moment),
}

impl<D: Driver> Actuation<D> {
    fn apply(&mut self, effort: Effort, now: Moment) {
        if self.given.replace(Given::Effort(effort)) != Some(Given::Effort(effort)) {
            self.hardware.command(effort, now);
            if !self.hardware.steers_itself() {
                self.vessel.applied.publish(effort);
            }
        }
    }

    /// The order in hand, unless the hardware cannot carry it out.
    fn order(&mut self) -> Option<OrderId> {
        let (order, maneuver) = self.vessel.in_hand.read(|order| (order.id, order.maneuver.clone()))?;
        if self.judged.is_none_or(|(judged, _)| judged != order) {
            self.judged = Some((order, true));
            let checked = match maneuver.goal {
                Goal::Effort(_) if self.hardware.steers_itself() => Err(NO_EFFORTS.into()),
                _ => self.hardware.check(&maneuver.goal),
            };
            checked.unwrap_or_else(|reason| self.give_up(order, reason));
        }
        (self.judged == Some((order, true))).then_some(order)
    }

    fn give_up(&mut self, order: OrderId, reason: String) {
        self.judged = Some((order, false));
        fail_order(&self.vessel, Failure::new(Cause::Objective, reason));
    }

    /// Says when what was given runs out.
    fn give_effort(&mut self, now: Moment) -> Option<Moment> {
        let demand = self.vessel.demand.get().filter(|demand| now < demand.at + DEMAND_LIFE)?;
        self.apply(demand.value.bounded(), now);
        Some(demand.at + DEMAND_LIFE)
    }

    /// Says when what was given runs out.
    fn give_motion(&mut self, in_hand: OrderId, now: Moment) -> Option<Moment> {
        let Stamped { order, at, value } =
            self.vessel.allowed.get().filter(|it| now < it.at + DEMAND_LIFE)?;
        let given = match value {
            Setpoint::Neutral => return None,
            Setpoint::Effort(_) => Err(NO_EFFORTS.into()),
            Setpoint::Motion(motion) if !is_finite(&motion) => return None,
            Setpoint::Motion(motion) if self.given == Some(Given::Motion(motion, at)) => Ok(()),
            Setpoint::Motion(motion) => {
                let nav = self.vessel.nav.get()?;
                self.given = Some(Given::Motion(motion, at));
                self.hardware.steer(&motion, &nav, now)
            }
        };
        match given {
            Ok(()) => return Some(at + DEMAND_LIFE),
            Err(reason) if order == Some(in_hand) => self.give_up(in_hand, reason),
            // It was the last setpoint of an earlier order.
            Err(_) => {}
        }
        None
    }
}

fn is_finite(motion: &Motion) -> bool {
    let aim = match motion.aim {
        Aim::Heading(direction) | Aim::Course(direction) => direction.radians(),
        Aim::Turning => 0.0,
    };
    let (Thrust::Ground(thrust) | Thrust::Water(thrust) | Thrust::Throttle(thrust)) = motion.thrust;
    let vertical = match motion.vertical {
        Vertical::Depth(amount) | Vertical::Rate(amount) => amount,
        Vertical::Pitch(pitch) => pitch.radians(),
    };
    [aim, motion.turn_rate, thrust, vertical].iter().all(|number| number.is_finite())
}

impl<D: Driver> Task for Actuation<D> {
    fn step(&mut self, now: Moment) -> Option<Moment> {
        // It looks at the helm itself, so that a cancel stops the vehicle even with the autopilot down.
        let runs_out = self.order().and_then(|order| {
            if self.hardware.steers_itself() { self.give_motion(order, now) } else { self.give_effort(now) }
        });
        if runs_out.is_none() {
            self.apply(Effort::NEUTRAL, now);
        }
        Moment::earliest([self.hardware.poll(&self.vessel, now), runs_out])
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
