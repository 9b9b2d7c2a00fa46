//! The actor that follows each order from the helm to the driver, and to its end.
//!
//! No control step wakes it. Taps note when an order first passed each actor, and it looks on a period.

use std::collections::BTreeMap;
use std::sync::{Arc, Weak};

use opentelemetry::KeyValue;
use parking_lot::Mutex;
use tideward_core::actor::{Doorbell, Spec, Task};
use tideward_core::journal::{Entry, Event};
use tideward_core::maneuver::Goal;
use tideward_core::order::{Cause, Order, OrderId, Outcome, Request};
use tideward_core::setpoint::{Aim, Effort, Setpoint, Thrust, Vertical};
use tideward_core::topic::{Latest, Queue};
use tideward_core::{Clock, Moment, Vessel};

use super::legs::Legs;
use super::{Trace, clipped, real_time};
use crate::{Observer, labels};

/// Seconds between looks, to which the ends of legs and the events of avoidance are exact.
const PERIOD: f64 = 0.25;
/// Entries taken in one turn, so that control does not wait for a burst of orders.
const BATCH: usize = 16;
/// More than the helm's queue holds. It is reached only if the journal has lost the ends of many.
const ORDER_LIMIT: usize = 4096;

/// The first value that an actor made for an order.
#[derive(Clone, Copy)]
enum First {
    Behavior(Setpoint),
    Guard(Setpoint),
    Autopilot(Effort),
    Driver(Effort),
}

impl First {
    fn rank(self) -> u8 {
        match self {
            Self::Behavior(_) => 1,
            Self::Guard(_) => 2,
            Self::Autopilot(_) => 3,
            Self::Driver(_) => 4,
        }
    }

    fn span(self) -> (&'static str, Vec<KeyValue>) {
        match self {
            Self::Behavior(setpoint) => ("behavior", of_setpoint(setpoint)),
            Self::Guard(setpoint) => ("guard", of_setpoint(setpoint)),
            Self::Autopilot(effort) => ("autopilot", of_effort(effort)),
            Self::Driver(effort) => ("driver", of_effort(effort)),
        }
    }
}

fn of_effort(effort: Effort) -> Vec<KeyValue> {
    let axes = ["surge", "sway", "heave", "roll", "pitch", "yaw"].into_iter().zip(effort.axes());
    axes.filter(|(_, share)| *share != 0.0).map(|(axis, share)| KeyValue::new(axis, share)).collect()
}

pub(super) fn of_setpoint(setpoint: Setpoint) -> Vec<KeyValue> {
    let motion = match setpoint {
        Setpoint::Neutral => return Vec::new(),
        Setpoint::Effort(effort) => return of_effort(effort),
        Setpoint::Motion(motion) => motion,
    };
    let aim = match motion.aim {
        Aim::Heading(heading) => ("heading", heading.positive().degrees()),
        Aim::Course(course) => ("course", course.positive().degrees()),
        Aim::Turning => ("turn_rate", motion.turn_rate.to_degrees()),
    };
    let thrust = match motion.thrust {
        Thrust::Ground(speed) => ("speed", speed),
        Thrust::Water(speed) => ("water_speed", speed),
        Thrust::Throttle(share) => ("throttle", share),
    };
    let vertical = match motion.vertical {
        Vertical::Depth(depth) => ("depth", depth),
        Vertical::Rate(rate) => ("depth_rate", rate),
        Vertical::Pitch(pitch) => ("pitch", pitch.degrees()),
    };
    let numbers = [aim, thrust, vertical].map(|(key, value)| KeyValue::new(key, value));
    numbers.into_iter().chain([KeyValue::new("diverted", motion.diverted)]).collect()
}

struct Followed {
    trace: Arc<Trace>,
    /// False for a change of pace, which has no legs of its own.
    takes_the_vehicle: bool,
    /// When the last span that was made for it ended.
    last: Moment,
    started: bool,
    /// The rank of the furthest actor that it has reached.
    reached: u8,
    /// What has no span yet.
    firsts: Vec<(Moment, First)>,
    legs: Option<Legs>,
}

impl Followed {
    fn pass(&mut self, name: &'static str, at: Moment, attributes: Vec<KeyValue>, clock: &Clock) {
        self.trace.passed(name, real_time(clock, self.last), real_time(clock, at), attributes);
        self.last = at;
    }

    fn pass_firsts(&mut self, clock: &Clock) {
        for (at, first) in std::mem::take(&mut self.firsts) {
            let (name, attributes) = first.span();
            self.pass(name, at, attributes, clock);
        }
    }
}

/// It outlives the actor, so that a restart cuts no trace short.
#[derive(Default)]
struct Book {
    orders: BTreeMap<OrderId, Followed>,
    in_hand: Option<OrderId>,
    /// The order whose first demand is on its way to the driver.
    demanding: Option<OrderId>,
    /// The last to have reached the driver. Its many later steps need no looking up.
    settled: Option<OrderId>,
}

impl Book {
    fn enter(&mut self, order: &Order, takes_the_vehicle: bool) {
        let Some(trace) = Observer::trace_of(&order.span) else { return };
        if self.orders.len() == ORDER_LIMIT
            && let Some(oldest) = self.orders.keys().copied().find(|id| Some(*id) != self.in_hand)
        {
            self.orders.remove(&oldest);
        }
        let (last, firsts) = Default::default();
        let followed =
            Followed { trace, takes_the_vehicle, last, started: false, reached: 0, firsts, legs: None };
        self.orders.insert(order.id, followed);
    }

    /// Notes `value` if it is the first of its actor's for `order`, and says whether it was.
    fn saw(&mut self, order: Option<OrderId>, value: First, clock: &Clock) -> bool {
        let followed = order.filter(|_| order != self.settled).and_then(|order| self.orders.get_mut(&order));
        let Some(followed) = followed.filter(|followed| followed.reached < value.rank()) else {
            return false;
        };
        followed.reached = value.rank();
        followed.firsts.push((clock.now(), value));
        true
    }
}

/// Shows the book each value of `topic`.
fn tap<T: Clone + 'static>(
    topic: &Latest<T>,
    book: &Arc<Mutex<Book>>,
    clock: &Clock,
    show: fn(&mut Book, &T, &Clock),
) {
    let (book, clock) = (book.clone(), clock.clone());
    topic.tap(move |value| value.iter().for_each(|value| show(&mut book.lock(), value, &clock)));
}

pub(crate) fn actor(vessel: &Arc<Vessel>, observer: &Observer) -> Spec {
    let (bell, book) = (Doorbell::default(), Arc::new(Mutex::new(Book::default())));
    let (shared, clock) = (book.clone(), &vessel.clock);
    vessel.requests.arrivals.open(move |request| match request {
        Request::Take(order) => shared.lock().enter(order, true),
        Request::Repace(order) => shared.lock().enter(order, false),
        _ => {}
    });
    tap(&vessel.wanted, &book, clock, |book, it, clock| {
        _ = book.saw(it.order, First::Behavior(it.value), clock)
    });
    tap(&vessel.allowed, &book, clock, |book, it, clock| {
        _ = book.saw(it.order, First::Guard(it.value), clock)
    });
    tap(&vessel.demand, &book, clock, |book, it, clock| {
        book.demanding = it.order.filter(|_| book.saw(it.order, First::Autopilot(it.value), clock));
    });
    tap(&vessel.applied, &book, clock, |book, effort, clock| {
        let order = book.demanding.take();
        if book.saw(order, First::Driver(*effort), clock) {
            book.settled = order;
        }
    });
    let journal = vessel.journal.subscribe(&bell);
    let follower = Follower { vessel: vessel.clone(), observer: observer.clone(), journal, book };
    Spec::new("traces", bell, move || follower.clone())
}

#[derive(Clone)]
struct Follower {
    vessel: Arc<Vessel>,
    observer: Observer,
    journal: Arc<Queue<Entry>>,
    book: Arc<Mutex<Book>>,
}

impl Follower {
    fn read(&self, book: &mut Book, Entry { at, order, event }: Entry) {
        let clock = &self.vessel.clock;
        let Some(followed) = book.orders.get_mut(&order) else { return };
        match event {
            Event::Given { commander, maneuver, .. } => {
                let name = if followed.takes_the_vehicle { maneuver.goal.name() } else { "pace" };
                let mut attributes = vec![
                    KeyValue::new("way", labels::way(commander)),
                    KeyValue::new("maneuver", clipped(name)),
                ];
                let is_route = matches!(maneuver.goal, Goal::Waypoints(_));
                if let (Goal::Waypoints(route), true) = (&maneuver.goal, followed.takes_the_vehicle) {
                    attributes.push(KeyValue::new("waypoints", route.len() as i64));
                }
                followed.trace.ordered(real_time(clock, at), attributes);
                followed.legs = followed.takes_the_vehicle.then(|| Legs::new(order, is_route));
                followed.last = at;
            }
            Event::Started => {
                followed.pass("helm", at, vec![KeyValue::new("taken", true)], clock);
                followed.started = true;
                if let Some(legs) = &mut followed.legs {
                    legs.begin(&followed.trace, &self.vessel, at);
                    self.observer.set_in_hand(Arc::downgrade(&followed.trace));
                    book.in_hand = Some(order);
                }
            }
            Event::Ended(outcome) => {
                if book.in_hand.take_if(|in_hand| *in_hand == order).is_some() {
                    self.observer.set_in_hand(Weak::new());
                }
                book.orders
                    .remove(&order)
                    .into_iter()
                    .for_each(|followed| self.end(order, followed, &outcome, at));
            }
        }
    }

    fn end(&self, order: OrderId, mut followed: Followed, outcome: &Outcome, at: Moment) {
        let (clock, mut attributes) =
            (&self.vessel.clock, vec![KeyValue::new("outcome", labels::outcome(outcome))]);
        let mut error = None;
        if let Outcome::Failed(failure) = outcome {
            let reason = clipped(&failure.to_string());
            attributes.push(KeyValue::new("reason", reason.clone()));
            error = (failure.cause != Cause::Interrupted).then_some(reason);
        }
        if followed.started {
            followed.pass_firsts(clock);
            followed.legs.iter_mut().for_each(|legs| legs.end(&followed.trace, &self.vessel, at));
        } else {
            followed.pass("helm", at, vec![KeyValue::new("taken", false)], clock);
        }
        followed.trace.conclude(order, attributes, error);
    }
}

impl Task for Follower {
    fn step(&mut self, now: Moment) -> Option<Moment> {
        let book = &mut *self.book.lock();
        self.journal.batch(BATCH).for_each(|entry| self.read(book, entry));
        let followed = book.orders.get_mut(&book.in_hand?)?;
        followed.pass_firsts(&self.vessel.clock);
        followed.legs.as_mut()?.look(&followed.trace, &self.vessel, now);
        Some(now + PERIOD)
    }

    fn stop(&mut self, _: Moment) {
        let book = &mut *self.book.lock();
        std::iter::from_fn(|| self.journal.pop()).for_each(|entry| self.read(book, entry));
        book.orders.clear();
    }
}
