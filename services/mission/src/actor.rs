//! The actor that gives a mission's steps to the helm, one after another.

use std::sync::Arc;

use tideward_core::actor::{Doorbell, Spec, Task};
use tideward_core::control::Commander;
use tideward_core::order::{Cause, Failure, HelmLine, News, OrderId, Outcome, Reply};
use tideward_core::topic::{Latest, Subscription};
use tideward_core::{Moment, Vessel};
use tracing::Span;

use crate::{Logbook, Mission, Step};

/// How far the mission has come. It is all the state that the actor has, so a restart loses none.
#[derive(Clone, Debug, PartialEq)]
pub struct Status {
    /// From 1. Once the mission is over, the step at which it ended.
    pub step: usize,
    /// The order for that step: absent before the first fix, and once the mission is over.
    pub order: Option<OrderId>,
    /// Of the whole mission.
    pub outcome: Option<Outcome>,
}

impl Status {
    const WAITING: Self = Self { step: 1, order: None, outcome: None };

    fn ended(step: usize, outcome: Outcome) -> Self {
        Self { step, order: None, outcome: Some(outcome) }
    }
}

/// Gives steps to the helm in turn. Whoever uses it keeps the [`Status`], and reads the helm's replies.
#[derive(Clone)]
pub struct Sequence {
    pub steps: Arc<[Step]>,
    pub helm: HelmLine,
    pub commander: Commander,
    /// Makes the span of a step from its number and its kind.
    pub span: fn(usize, &'static str) -> Span,
}

impl Sequence {
    /// Orders `step`, which counts from 1.
    pub fn begin(&self, step: usize) -> Status {
        let Some(Step { maneuver, kind, .. }) = self.steps.get(step - 1) else {
            return Status::ended(self.steps.len().max(1), Outcome::Completed);
        };
        let order = self.helm.order(self.commander, maneuver.clone(), (self.span)(step, kind));
        Status { step, order: Some(order), outcome: None }
    }

    /// Goes on from a step that has ended.
    pub fn after(&self, step: usize, outcome: Outcome) -> Status {
        match outcome {
            Outcome::Completed => self.begin(step + 1),
            Outcome::Canceled => Status::ended(step, Outcome::Canceled),
            Outcome::Failed(failure) => {
                let reason = format!("step {step}: {failure}");
                Status::ended(step, Outcome::Failed(Failure::new(failure.cause, reason)))
            }
        }
    }
}

/// The actor named `mission`. It sets out once there is navigation and no interlock, and reports in `status`.
///
/// A `logbook` that has been opened says where it sets out from, or that it must not.
pub fn actor(
    vessel: &Arc<Vessel>,
    mission: &Mission,
    status: &Arc<Latest<Status>>,
    logbook: &Logbook,
) -> Spec {
    let bell = Doorbell::default();
    let sequencer = Sequencer {
        vessel: vessel.clone(),
        sequence: Sequence {
            steps: mission.steps.as_slice().into(),
            helm: HelmLine::new(vessel, "the mission", &bell),
            commander: Commander::Mission,
            span: |step, kind| tracing::info_span!("command", source = "mission", step, kind),
        },
        nav: vessel.nav.subscribe(&bell),
        status: status.clone(),
        logbook: logbook.clone(),
    };
    status.publish(Status::WAITING);
    // The console ends a mission by its status.
    status.subscribe(&bell);
    let last_life = sequencer.clone();
    Spec::new("mission", bell, move || sequencer.clone()).when_given_up(move |why| last_life.abandon(why))
}

#[derive(Clone)]
struct Sequencer {
    vessel: Arc<Vessel>,
    sequence: Sequence,
    nav: Subscription,
    status: Arc<Latest<Status>>,
    logbook: Logbook,
}

impl Task for Sequencer {
    fn step(&mut self, now: Moment) -> Option<Moment> {
        let free_to_sail =
            || self.vessel.nav.read(|_| ()).is_some() && self.vessel.interlocks.first().is_none();
        if self.status() == Status::WAITING {
            let free = free_to_sail();
            match self.logbook.permit(free) {
                Ok(()) if free => self.set_out(),
                Ok(()) => {}
                Err((step, reason)) => self.hold(step, reason),
            }
        }
        while let Some(Reply { order, news }) = self.sequence.helm.next_reply() {
            let Status { step, order: awaited, .. } = self.status();
            if let News::Ended(outcome) = news
                && awaited == Some(order)
            {
                self.status.publish(self.sequence.after(step, outcome));
            }
        }
        self.logbook.note(&self.status(), &self.vessel, now)
    }
}

impl Sequencer {
    fn set_out(&self) {
        self.nav.listen(false);
        let (step, steps) = self.logbook.set_out(&self.sequence.steps);
        self.status.publish(Sequence { steps, ..self.sequence.clone() }.begin(step));
    }

    fn hold(&self, step: usize, reason: String) {
        self.nav.listen(false);
        let reason = format!("{reason}; to sail it from the start, stop Tideward and start it again");
        self.vessel.health.raise("mission", &reason);
        self.status.publish(Status::ended(step, Outcome::Failed(Failure::new(Cause::Service, reason))));
    }

    fn status(&self) -> Status {
        self.status.get().unwrap_or(Status::WAITING)
    }

    /// Nothing will give the next step, so the vehicle must not be left on this one.
    fn abandon(&self, why: &str) {
        let Status { step, order, outcome: None } = self.status() else { return };
        self.nav.listen(false);
        if let Some(order) = order {
            self.sequence.helm.cancel(order);
        }
        self.status.publish(self.sequence.after(step, Outcome::Failed(Failure::new(Cause::Service, why))));
        self.logbook.note(&self.status(), &self.vessel, self.vessel.clock.now());
    }
}
