//! What a maneuver must provide, and the actor that sails any of them.

use std::marker::PhantomData;
use std::sync::Arc;

use tideward_core::actor::{Doorbell, Spec, Task};
use tideward_core::hull::Hull;
use tideward_core::maneuver::{Goal, Until};
use tideward_core::nav::NavState;
use tideward_core::order::{Cause, Failure, Order, Outcome};
use tideward_core::progress::Progress;
use tideward_core::setpoint::{Setpoint, Stamped};
use tideward_core::topic::{Seen, Subscription};
use tideward_core::{Moment, Position, Vessel};

use crate::Tuning;
use crate::guidance::Situation;

/// A navigation state older than this steers nothing.
pub(crate) const NAV_LIFE: f64 = 0.5;
/// How often an end time is looked at when no navigation state comes.
const IDLE_PERIOD: f64 = 1.0;

/// The guidance law of one maneuver.
///
/// Whatever must survive a restart belongs in `progress`: `start` is given it again, and the rest is lost.
pub(crate) trait Behavior: Sized + Send + 'static {
    const NAME: &str;
    type Goal: ?Sized;

    /// The goal, if it is this behavior's.
    fn goal(goal: &Goal) -> Option<&Self::Goal>;

    /// Whether the hull can do it at all.
    fn check(goal: &Self::Goal, hull: &Hull) -> Result<(), Failure>;

    /// The line that it asks for, if it has one.
    fn outline(_: &Self::Goal) -> Option<Vec<Position>> {
        None
    }

    fn start(goal: &Self::Goal, situation: &Situation, progress: &mut Progress) -> Result<Self, Failure>;

    /// What to steer now, or `None` when the goal is reached.
    fn step(&mut self, goal: &Self::Goal, situation: &Situation, progress: &mut Progress) -> Steered;
}

pub(crate) type Steered = Result<Option<Setpoint>, Failure>;

/// A [`Behavior`], whatever its type.
pub(crate) trait Kind: Sync {
    fn name(&self) -> &'static str;
    fn sails(&self, goal: &Goal) -> bool;
    fn check(&self, goal: &Goal, hull: &Hull) -> Result<(), Failure>;
    fn outline(&self, goal: &Goal) -> Vec<Position>;
    fn start(&self, goal: &Goal, situation: &Situation, progress: &mut Progress) -> Result<Law, Failure>;
}

pub(crate) type Law = Box<dyn FnMut(&Goal, &Situation, &mut Progress) -> Steered + Send>;

pub(crate) struct KindOf<B>(PhantomData<fn() -> B>);

pub(crate) const fn kind<B: Behavior>() -> KindOf<B> {
    KindOf(PhantomData)
}

fn own<B: Behavior>(goal: &Goal) -> Result<&B::Goal, Failure> {
    B::goal(goal).ok_or_else(|| Failure::new(Cause::Service, format!("{} was given another's goal", B::NAME)))
}

impl<B: Behavior> Kind for KindOf<B> {
    fn name(&self) -> &'static str {
        B::NAME
    }

    fn sails(&self, goal: &Goal) -> bool {
        B::goal(goal).is_some()
    }

    fn check(&self, goal: &Goal, hull: &Hull) -> Result<(), Failure> {
        B::check(own::<B>(goal)?, hull)
    }

    fn outline(&self, goal: &Goal) -> Vec<Position> {
        B::goal(goal).and_then(B::outline).unwrap_or_default()
    }

    fn start(&self, goal: &Goal, situation: &Situation, progress: &mut Progress) -> Result<Law, Failure> {
        let mut behavior = B::start(own::<B>(goal)?, situation, progress)?;
        Ok(Box::new(move |goal, situation, progress| behavior.step(own::<B>(goal)?, situation, progress)))
    }
}

/// One order being sailed.
pub(crate) struct Voyage {
    law: Option<Law>,
    progress: Progress,
}

impl Voyage {
    pub(crate) fn begin(order: &Order, nav: &NavState) -> Self {
        let progress = Progress {
            order: order.id,
            at: nav.at,
            origin: nav.position,
            origin_depth: nav.depth.unwrap_or(0.0),
            origin_heading: nav.heading,
            position: nav.position,
            ..Progress::default()
        };
        Self { law: None, progress }
    }

    pub(crate) fn step(&mut self, kind: &dyn Kind, goal: &Goal, situation: &Situation) -> Steered {
        let (nav, progress) = (situation.nav, &mut self.progress);
        progress.distance_run += nav.speed() * (nav.at - progress.at);
        let law = match &mut self.law {
            Some(law) => law,
            None => self.law.insert(kind.start(goal, situation, progress)?),
        };
        let steered = law(goal, situation, progress);
        (progress.at, progress.position) = (nav.at, nav.position);
        steered
    }
}

pub(crate) fn actor(kind: &'static dyn Kind, vessel: &Arc<Vessel>, tuning: &Arc<Tuning>) -> Spec {
    let (bell, vessel, tuning) = (Doorbell::default(), vessel.clone(), tuning.clone());
    vessel.in_hand.subscribe(&bell);
    let nav = vessel.nav.subscribe(&bell);
    Spec::new(kind.name(), bell, move || Sailor {
        kind,
        vessel: vessel.clone(),
        tuning: tuning.clone(),
        nav: nav.clone(),
        nav_seen: Seen::default(),
        voyage: None,
    })
}

struct Sailor {
    kind: &'static dyn Kind,
    vessel: Arc<Vessel>,
    tuning: Arc<Tuning>,
    nav: Subscription,
    nav_seen: Seen,
    voyage: Option<Voyage>,
}

impl Sailor {
    fn sail(&mut self, order: &Order, now: Moment) -> Option<Outcome> {
        let vessel = &*self.vessel;
        if self.voyage.as_ref().is_none_or(|voyage| voyage.progress.order != order.id) {
            let earlier = vessel.progress.get().filter(|progress| progress.order == order.id);
            self.voyage = earlier.map(|progress| Voyage { law: None, progress });
            self.nav_seen = Seen::default();
        }
        let on_station_since = self.voyage.as_ref().and_then(|voyage| voyage.progress.on_station_since);
        let over = match order.maneuver.until {
            Until::Canceled => false,
            Until::Time(end) => vessel.clock.wall_at(now) >= end,
            Until::OnStationFor(seconds) => on_station_since.is_some_and(|since| now - since >= seconds),
        };
        if over {
            return Some(Outcome::Completed);
        }
        let nav = vessel.nav.fresh(&mut self.nav_seen).filter(|nav| now - nav.at < NAV_LIFE)?;
        let voyage = self.voyage.get_or_insert_with(|| Voyage::begin(order, &nav));
        let steered =
            voyage.step(self.kind, &order.maneuver.goal, &Situation::new(vessel, &self.tuning, &nav, order));
        vessel.progress.publish(voyage.progress);
        match steered {
            Ok(Some(value)) => vessel.wanted.publish(Stamped { order: Some(order.id), at: nav.at, value }),
            Ok(None) => return Some(Outcome::Completed),
            // It is too late to refuse: the vehicle has been taken.
            Err(failure) if failure.cause == Cause::Refused => {
                return Some(Outcome::Failed(Failure { cause: Cause::Objective, ..failure }));
            }
            Err(failure) => return Some(Outcome::Failed(failure)),
        }
        None
    }
}

impl Task for Sailor {
    fn step(&mut self, now: Moment) -> Option<Moment> {
        let judged = self.vessel.verdict.read(|(order, _)| *order);
        let mine = |order: &Order| {
            (self.kind.sails(&order.maneuver.goal) && judged != Some(order.id)).then(|| order.clone())
        };
        let order = self.vessel.in_hand.read(mine).flatten();
        self.nav.listen(order.is_some());
        let Some(order) = order else {
            self.voyage = None;
            return None;
        };
        if let Some(outcome) = order.span.in_scope(|| self.sail(&order, now)) {
            self.vessel.verdict.publish((order.id, outcome));
        }
        Some(now + IDLE_PERIOD)
    }
}
