//! Decides which order has the vehicle, and tells the one that loses it.
//!
//! Its whole state is the `in_hand` topic, so a restart loses nothing.

use std::sync::Arc;

use tideward_core::actor::{Doorbell, Spec, Task};
use tideward_core::maneuver::{Goal, Until};
use tideward_core::order::{Cause, Failure, News, Order, OrderId, Outcome, Request};
use tideward_core::{Moment, Vessel};

use crate::behavior::{NAV_LIFE, Voyage};
use crate::guidance::{Situation, speed};
use crate::{Tuning, guard, maneuvers};

/// Requests taken in one turn: each may plan a path, and control must not wait for many of them.
const BATCH: usize = 16;
/// How often the actors that the order in hand needs are looked at.
const ROUNDS_PERIOD: f64 = 0.5;

pub(crate) fn actor(vessel: &Arc<Vessel>, tuning: &Arc<Tuning>) -> Spec {
    let bell = Doorbell::default();
    vessel.requests.subscribe(&bell);
    vessel.verdict.subscribe(&bell);
    vessel.interlocks.subscribe(&bell);
    let helm = Helm { vessel: vessel.clone(), tuning: tuning.clone() };
    let last_helm = helm.clone();
    Spec::new("helm", bell, move || helm.clone())
        .vital()
        .when_given_up(move |reason| last_helm.abandon(reason))
}

#[derive(Clone)]
struct Helm {
    vessel: Arc<Vessel>,
    tuning: Arc<Tuning>,
}

fn refused(reason: impl Into<String>) -> Failure {
    Failure::new(Cause::Refused, reason)
}

fn tell(order: &Order, outcome: Outcome) {
    match &outcome {
        Outcome::Failed(failure) if failure.cause == Cause::Interrupted => {
            tracing::info!(parent: &order.span, "{failure}")
        }
        Outcome::Failed(failure) => {
            tracing::warn!(parent: &order.span, cause = ?failure.cause, "failed: {failure}")
        }
        Outcome::Completed => tracing::info!(parent: &order.span, "completed"),
        Outcome::Canceled => tracing::info!(parent: &order.span, "canceled"),
    }
    order.reply(News::Ended(outcome));
}

impl Helm {
    /// Why the behavior of `goal` cannot be relied on, if it cannot.
    fn disabled(&self, goal: &Goal) -> Option<String> {
        self.vessel.health.disabled().or_else(|| self.vessel.health.given_up(maneuvers::of(goal).name()))
    }

    /// Tries the order's first step on paper, so that one that cannot be sailed disturbs nothing.
    fn vet(&self, order: &Order, now: Moment) -> Result<(), Failure> {
        let (vessel, goal) = (&*self.vessel, &order.maneuver.goal);
        let forbidden = || vessel.interlocks.first().map(|failure| failure.reason);
        if let Some(reason) =
            self.disabled(goal).or_else(forbidden).or_else(|| vessel.control.bars(order.commander))
        {
            return Err(refused(reason));
        }
        maneuvers::of(goal).check(goal, &vessel.hull)?;
        guard::check(goal, &vessel.hull, &self.tuning.guard.restricted(vessel))?;
        if let Until::Time(end) = order.maneuver.until
            && let past @ 0.0.. = vessel.clock.wall_at(now) - end
        {
            return Err(Failure::of(
                "end time",
                Cause::Refused,
                format!("it passed {past:.0} s ago by the vehicle's clock"),
            ));
        }
        let nav =
            vessel.nav.get().filter(|nav| now - nav.at < 2.0 * NAV_LIFE + vessel.clock.real_seconds(0.5));
        let nav = nav.ok_or_else(|| refused("there is no navigation"))?;
        // An integrator's code is stepped only in its own actor, where a panic costs least.
        if let Goal::Custom(_) = goal {
            return Ok(());
        }
        let situation = Situation::new(vessel, &self.tuning, &nav, order);
        Voyage::begin(order, &nav).step(maneuvers::of(goal), goal, &situation).map(drop)
    }

    fn take(&self, order: Order, now: Moment) {
        if let Err(failure) = self.vet(&order, now) {
            return tell(&order, Outcome::Failed(Failure { cause: Cause::Refused, ..failure }));
        }
        let loser = self.vessel.in_hand.get();
        self.vessel.in_hand.publish(order.clone());
        if let Some(loser) = loser {
            let reason = format!("the vehicle was taken by {}", order.source);
            tell(&loser, Outcome::Failed(Failure::new(Cause::Interrupted, reason)));
        }
        tracing::info!(parent: &order.span, behavior = maneuvers::of(&order.maneuver.goal).name(), "took the vehicle");
        order.reply(News::Started);
    }

    fn repace(&self, change: &Order) -> Result<(), Failure> {
        self.vessel.control.bars(change.commander).map_or(Ok(()), |reason| Err(refused(reason)))?;
        let mut route = (self.vessel.in_hand.get())
            .filter(|route| {
                route.source == change.source && matches!(route.maneuver.goal, Goal::Waypoints(_))
            })
            .ok_or_else(|| refused(format!("no route of {} is being sailed", change.source)))?;
        change.pace.iter().try_for_each(|pace| speed::check_pace(pace, &self.vessel.hull, "speed"))?;
        route.pace = change.pace;
        self.vessel.in_hand.publish(route);
        change.reply(News::Started);
        Ok(())
    }

    /// Ends `order`, if it has the vehicle.
    fn end(&self, order: OrderId, outcome: Outcome) {
        if let Some(in_hand) = self.vessel.in_hand.get().filter(|in_hand| in_hand.id == order) {
            self.vessel.in_hand.clear();
            tell(&in_hand, outcome);
        }
    }

    /// Fails the order in hand and all that wait.
    fn abandon(&self, reason: &str) {
        let failed = |cause| Outcome::Failed(Failure::new(cause, reason));
        if let Some(order) = self.vessel.in_hand.read(|order| order.id) {
            self.end(order, failed(Cause::Service));
        }
        while let Some(request) = self.vessel.requests.pop() {
            if let Request::Take(order) | Request::Repace(order) = request {
                tell(&order, failed(Cause::Refused));
            }
        }
    }
}

impl Task for Helm {
    fn step(&mut self, now: Moment) -> Option<Moment> {
        if let Some((order, outcome)) = self.vessel.verdict.get() {
            self.end(order, outcome);
        }
        for request in self.vessel.requests.batch(BATCH) {
            match request {
                Request::Take(order) => self.take(order, now),
                Request::Cancel(order) => self.end(order, Outcome::Canceled),
                Request::Abort(order, failure) => self.end(order, Outcome::Failed(failure)),
                Request::Repace(change) => {
                    tell(&change, self.repace(&change).map_or_else(Outcome::Failed, |()| Outcome::Completed));
                }
            }
        }
        let order = self.vessel.in_hand.get()?;
        if let Some(reason) = self.disabled(&order.maneuver.goal) {
            self.end(order.id, Outcome::Failed(Failure::new(Cause::Service, reason)));
        } else if let Some(failure) = self.vessel.interlocks.first() {
            self.end(order.id, Outcome::Failed(failure));
        }
        Some(now + ROUNDS_PERIOD)
    }

    fn stop(&mut self, _: Moment) {
        self.abandon("Tideward is shutting down");
    }
}
