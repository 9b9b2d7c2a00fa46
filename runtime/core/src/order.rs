//! How any way in asks the helm for the vehicle, and hears what became of it.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use serde::Serialize;
use tracing::Span;

use crate::Vessel;
use crate::actor::Doorbell;
use crate::control::Commander;
use crate::journal::{Event, Journal};
use crate::maneuver::{Goal, Maneuver, Pace};
use crate::topic::{Full, Queue};

/// Rises with each order, so that a setpoint for an earlier one can be told and dropped.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
pub struct OrderId(u64);

impl OrderId {
    pub fn from_number(number: u64) -> Self {
        Self(number)
    }

    pub fn number(self) -> u64 {
        self.0
    }
}

#[derive(Clone, Debug)]
pub struct Order {
    pub id: OrderId,
    pub maneuver: Arc<Maneuver>,
    pub commander: Commander,
    /// Who gave it, in words for the one who loses the vehicle to it.
    pub source: Arc<str>,
    /// The span of the command that it carries out.
    pub span: Span,
    /// Takes the place of the pace of each waypoint.
    pub pace: Option<Pace>,
    replies: Arc<Queue<Reply>>,
    journal: Arc<Journal>,
}

impl Order {
    /// An order from a recording. What becomes of it is heard in the journal alone.
    pub fn replayed(
        vessel: &Vessel,
        id: OrderId,
        commander: Commander,
        source: Arc<str>,
        maneuver: Arc<Maneuver>,
        pace: Option<Pace>,
    ) -> Self {
        let (replies, journal) = (Arc::new(Queue::new(2)), vessel.journal.clone());
        Self { id, maneuver, commander, source, span: Span::none(), pace, replies, journal }
    }

    pub fn reply(&self, news: News) {
        let event =
            if let News::Ended(outcome) = &news { Event::Ended(outcome.clone()) } else { Event::Started };
        self.journal.note(self.id, event);
        if self.replies.push(Reply { order: self.id, news }).is_err() {
            tracing::error!(parent: &self.span, source = &*self.source, "the source of an order is not reading");
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Reply {
    pub order: OrderId,
    pub news: News,
}

#[derive(Clone, Debug, PartialEq)]
pub enum News {
    Started,
    Ended(Outcome),
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub enum Outcome {
    Completed,
    Canceled,
    Failed(Failure),
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Failure {
    pub cause: Cause,
    /// The part of the maneuver at fault, such as `transit speed`.
    pub part: Option<&'static str>,
    pub reason: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub enum Cause {
    /// It was never begun, and the maneuver in hand goes on.
    Refused,
    /// Another order took the vehicle.
    Interrupted,
    /// The vehicle works, and cannot get there or stay there.
    Objective,
    /// A sensor or an actuator has failed.
    Resource,
    /// The software has.
    Service,
}

impl Failure {
    pub fn new(cause: Cause, reason: impl Into<String>) -> Self {
        Self { cause, part: None, reason: reason.into() }
    }

    pub fn of(part: &'static str, cause: Cause, reason: impl Into<String>) -> Self {
        Self { cause, part: Some(part), reason: reason.into() }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.part {
            Some(part) => write!(out, "{part}: {}", self.reason),
            None => out.write_str(&self.reason),
        }
    }
}

#[derive(Clone, Debug)]
pub enum Request {
    Take(Order),
    Cancel(OrderId),
    /// Ends the order as failed, if it has the vehicle.
    Abort(OrderId, Failure),
    /// Changes the pace of the route in hand. Only the order's `pace` and replies are used.
    Repace(Order),
}

/// One source's line to the helm. It outlives the actor that uses it.
#[derive(Clone)]
pub struct HelmLine {
    vessel: Arc<Vessel>,
    source: Arc<str>,
    replies: Arc<Queue<Reply>>,
}

impl HelmLine {
    /// Places that new orders leave free in the helm's queue, so that a cancel finds room.
    const KEPT_FOR_CANCELS: usize = Vessel::HELM_QUEUE / 2;

    pub fn new(vessel: &Arc<Vessel>, source: &str, bell: &Doorbell) -> Self {
        // An order has two replies at most, so this holds those of every order that can be waiting.
        let replies = Arc::new(Queue::new(2 * Vessel::HELM_QUEUE));
        replies.subscribe(bell);
        Self { vessel: vessel.clone(), source: source.into(), replies }
    }

    /// Asks for the vehicle. The answer comes as a reply, whatever it is.
    pub fn order(&self, commander: Commander, maneuver: Arc<Maneuver>, span: Span) -> OrderId {
        self.send(commander, maneuver, None, span, Request::Take)
    }

    /// Asks that the route in hand be sailed at another pace.
    pub fn repace(&self, commander: Commander, pace: Pace, span: Span) -> OrderId {
        let no_route = Maneuver { goal: Goal::Waypoints(Vec::new()), until: Default::default() };
        self.send(commander, Arc::new(no_route), Some(pace), span, Request::Repace)
    }

    fn send(
        &self,
        commander: Commander,
        maneuver: Arc<Maneuver>,
        pace: Option<Pace>,
        span: Span,
        ask: fn(Order) -> Request,
    ) -> OrderId {
        let id = OrderId(self.vessel.orders_given.fetch_add(1, Ordering::Relaxed) + 1);
        let (source, journal) = (self.source.clone(), self.vessel.journal.clone());
        journal.note(id, Event::Given { commander, source: source.clone(), maneuver: maneuver.clone() });
        let order =
            Order { id, maneuver, commander, source, span, pace, replies: self.replies.clone(), journal };
        let refusal = self.vessel.health.disabled().or_else(|| {
            let room = self.vessel.requests.room() > Self::KEPT_FOR_CANCELS;
            let queued = room && self.vessel.requests.push(ask(order.clone())).is_ok();
            (!queued).then(|| format!("{} orders are waiting for the helm already", Self::KEPT_FOR_CANCELS))
        });
        if let Some(reason) = refusal {
            order.reply(News::Ended(Outcome::Failed(Failure::new(Cause::Refused, reason))));
        }
        id
    }

    /// Gives the vehicle up, if this order has it.
    pub fn cancel(&self, order: OrderId) {
        self.insist(Request::Cancel(order));
    }

    /// Takes the vehicle from an order, whoever gave it.
    pub fn abort(&self, order: OrderId, failure: Failure) {
        self.insist(Request::Abort(order, failure));
    }

    fn insist(&self, request: Request) {
        if let Err(Full(request)) = self.vessel.requests.push(request) {
            tracing::error!(?request, "the helm is not reading: a request was lost");
        }
    }

    pub fn next_reply(&self) -> Option<Reply> {
        self.replies.pop()
    }
}
