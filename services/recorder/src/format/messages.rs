//! The messages that only recordings have.

use std::sync::Arc;

use tideward_core::control::Commander;
use tideward_core::health::Report;
use tideward_core::maneuver::{Maneuver, Pace};
use tideward_core::order::{Failure, OrderId, Outcome, Request};
use tideward_core::{Moment, WallTime};

use super::form::*;

/// An order as it was given.
#[derive(Clone, Debug)]
pub struct Given {
    pub order: OrderId,
    pub commander: Commander,
    pub source: Arc<str>,
    pub maneuver: Arc<Maneuver>,
}
record! { Given { order, commander, source, maneuver } }

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum State {
    Started,
    Completed,
    Canceled,
    Failed,
}
words! { State { "started": Started, "completed": Completed, "canceled": Canceled, "failed": Failed } }

pub(crate) struct Status {
    pub(crate) order: OrderId,
    pub(crate) state: State,
    pub(crate) failure: Option<Failure>,
}
record! { Status { order, state, failure } }

impl Status {
    pub(crate) fn ended(order: OrderId, outcome: &Outcome) -> Self {
        let (state, failure) = match outcome {
            Outcome::Completed => (State::Completed, None),
            Outcome::Canceled => (State::Canceled, None),
            Outcome::Failed(failure) => (State::Failed, Some(failure.clone())),
        };
        Self { order, state, failure }
    }
}

/// A request to the helm. The order that it names has been [`Given`].
pub(crate) enum Asked {
    Take(OrderId),
    Cancel(OrderId),
    Abort(OrderId, Failure),
    Repace(OrderId, Option<Pace>),
}
choice! { Asked { ;
    "take": Take { 0: order }, "cancel": Cancel { 0: order }, "abort": Abort { 0: order, 1: failure },
    "repace": Repace { 0: order, 1: pace }
} }

impl Asked {
    pub(crate) fn of(request: &Request) -> Self {
        match request {
            Request::Take(order) => Self::Take(order.id),
            Request::Cancel(order) => Self::Cancel(*order),
            Request::Abort(order, failure) => Self::Abort(*order, failure.clone()),
            Request::Repace(change) => Self::Repace(change.id, change.pace),
        }
    }
}

pub(crate) struct InHand {
    pub(crate) order: OrderId,
    pub(crate) pace: Option<Pace>,
}
record! { InHand { order, pace } }

#[derive(Default)]
pub(crate) struct Troubles {
    pub(crate) alerts: Vec<Alert>,
    /// Those that have crashed.
    pub(crate) actors: Vec<Crashed>,
}
pub(crate) struct Alert {
    pub(crate) name: String,
    pub(crate) cause: String,
}
pub(crate) struct Crashed {
    pub(crate) name: String,
    pub(crate) restarts: u64,
    pub(crate) vital: bool,
    pub(crate) given_up: Option<String>,
}
record! { Troubles { alerts, actors } }
record! { Alert { name, cause } }
record! { Crashed { name, restarts, vital, given_up } }

impl Troubles {
    pub(crate) fn of(report: &Report) -> Self {
        let alerts = report.alerts.clone().into_iter().map(|(name, cause)| Alert { name, cause });
        let crashed = report.actors.iter().filter(|actor| actor.restarts > 0 || actor.given_up.is_some());
        let actors = crashed.map(|actor| Crashed {
            name: actor.name.clone(),
            restarts: actor.restarts,
            vital: actor.vital,
            given_up: actor.given_up.clone(),
        });
        Self { alerts: alerts.collect(), actors: actors.collect() }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Phase {
    /// The first step of a life.
    Start,
    Step,
    Stop,
}
words! { Phase { "start": Start, "step": Step, "stop": Stop } }

/// One step of an actor. It follows the messages that the actor took and published in it.
pub(crate) struct Step {
    pub(crate) actor: Arc<str>,
    pub(crate) at: Moment,
    pub(crate) phase: Phase,
    /// The sequence number of the first of those messages, or its own if there are none.
    pub(crate) first: u32,
    pub(crate) crashed: Option<bool>,
}
record! { Step { actor, at, phase, first, crashed } }

/// The wall time of the moment zero, by the computer's clock as it stands now.
pub(crate) struct Epoch {
    pub(crate) epoch: WallTime,
}
record! { Epoch { epoch } }

pub(crate) struct Gap {
    pub(crate) dropped: u64,
}
record! { Gap { dropped } }

pub(crate) struct Time {
    pub(crate) sec: u64,
    pub(crate) nsec: u64,
}
record! { Time { sec, nsec } }

/// Foxglove's, which its map draws.
pub(crate) struct LocationFix {
    pub(crate) timestamp: Time,
    pub(crate) frame_id: String,
    pub(crate) latitude: f64,
    pub(crate) longitude: f64,
    pub(crate) altitude: f64,
    pub(crate) position_covariance: Vec<f64>,
    pub(crate) position_covariance_type: u8,
}
record! { LocationFix {
    timestamp, frame_id, latitude, longitude, altitude, position_covariance, position_covariance_type
} }
