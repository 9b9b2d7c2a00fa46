//! The actor that gives the console's orders and missions to the helm, and stops the vehicle.

use std::collections::BTreeMap;
use std::sync::Arc;

use parking_lot::Mutex;
use tideward_core::actor::{Doorbell, Spec, Task};
use tideward_core::control::Commander;
use tideward_core::maneuver::Maneuver;
use tideward_core::order::{Cause, Failure, HelmLine, News, OrderId, Outcome, Reply};
use tideward_core::topic::{Latest, Queue, Subscription};
use tideward_core::{Moment, Vessel};
use tideward_mission::{Sequence, Status, Step};
use tokio::sync::oneshot;
use uuid::Uuid;

pub(crate) const ACTOR: &str = "console";
/// More than any number of people can give while the control thread takes one turn.
const MOST_WAITING: usize = 64;
/// Real seconds for which a stop also ends whatever takes the vehicle: an order that was on its way
/// to the helm, or the next step of a mission that was between two.
const SWEEP: f64 = 0.1;

/// A mission file that has been read.
pub(crate) struct Loaded {
    pub(crate) id: Uuid,
    pub(crate) name: String,
    pub(crate) steps: Arc<[Step]>,
}

/// What the operator asks for.
pub(crate) enum Wish {
    Maneuver(Arc<Maneuver>),
    Mission(Arc<Loaded>),
}

/// The order that took the vehicle, or why none did.
pub(crate) type Answer = Result<OrderId, Failure>;

/// The last mission that the console started.
#[derive(Clone)]
pub(crate) struct Underway {
    pub(crate) mission: Arc<Loaded>,
    pub(crate) status: Status,
}

/// An order that the helm has not yet answered.
struct Asked {
    answer: oneshot::Sender<Answer>,
    /// It takes the place of the running mission only if its first step is taken.
    mission: Option<Underway>,
}

/// All of the actor's state, which so outlives it.
pub(crate) struct Desk {
    vessel: Arc<Vessel>,
    bell: Doorbell,
    helm: HelmLine,
    in_hand: Subscription,
    wishes: Queue<(Wish, oneshot::Sender<Answer>)>,
    asked: Mutex<BTreeMap<OrderId, Asked>>,
    /// When the stop was asked for, until the actor has seen to it.
    stop: Mutex<Option<Moment>>,
    pub(crate) last_stop: Latest<Moment>,
    first_mission: Arc<Latest<Status>>,
    pub(crate) underway: Latest<Underway>,
}

fn stopped() -> Failure {
    Failure::new(Cause::Interrupted, "stopped from the console")
}

impl Desk {
    pub(crate) fn new(vessel: &Arc<Vessel>, first_mission: &Arc<Latest<Status>>) -> Arc<Self> {
        let (bell, wishes) = (Doorbell::default(), Queue::new(MOST_WAITING));
        wishes.subscribe(&bell);
        Arc::new(Self {
            vessel: vessel.clone(),
            helm: HelmLine::new(vessel, "the console", &bell),
            in_hand: vessel.in_hand.subscribe(&bell),
            bell,
            wishes,
            asked: Mutex::default(),
            stop: Mutex::default(),
            last_stop: Latest::default(),
            first_mission: first_mission.clone(),
            underway: Latest::default(),
        })
    }

    /// A wish whose answer is no longer awaited when the actor comes to it is dropped. `None` if too many wait.
    pub(crate) fn ask(&self, wish: Wish) -> Option<oneshot::Receiver<Answer>> {
        let (answer, awaited) = oneshot::channel();
        self.wishes.push((wish, answer)).ok().map(|()| awaited)
    }

    /// Ends the order in hand from the caller's thread, so that it works without the actor too.
    pub(crate) fn stop(&self) -> Option<OrderId> {
        let now = self.vessel.clock.now();
        *self.stop.lock() = Some(now);
        self.last_stop.publish(now);
        let order = self.abort_in_hand();
        self.bell.ring();
        order
    }

    pub(crate) fn is_stopping(&self) -> bool {
        self.stop.lock().is_some() && self.vessel.health.given_up(ACTOR).is_none()
    }

    fn abort_in_hand(&self) -> Option<OrderId> {
        self.vessel.in_hand.read(|order| order.id).inspect(|order| self.helm.abort(*order, stopped()))
    }

    /// The status of a mission that is made to end now, unless it is over.
    fn ended(&self, status: &Status, failure: Failure) -> Option<Status> {
        status.order.inspect(|order| self.helm.abort(*order, failure.clone()));
        let outcome = Some(Outcome::Failed(failure));
        status.outcome.is_none().then_some(Status { step: status.step, order: None, outcome })
    }

    /// Ends all that the console has begun or been asked to.
    fn end_own(&self, failure: &Failure) {
        while let Some((_, answer)) = self.wishes.pop() {
            let _ = answer.send(Err(failure.clone()));
        }
        for (order, Asked { answer, .. }) in std::mem::take(&mut *self.asked.lock()) {
            self.helm.abort(order, failure.clone());
            let _ = answer.send(Err(failure.clone()));
        }
        if let Some(Underway { mission, status }) = self.underway.get()
            && let Some(status) = self.ended(&status, failure.clone())
        {
            self.underway.publish(Underway { mission, status });
        }
    }

    /// Sees to a stop, and says when to look again if it is not over.
    fn sweep(&self, now: Moment) -> Option<Moment> {
        let asked_at = (*self.stop.lock())?;
        self.end_own(&stopped());
        if let Some(status) = self.first_mission.get().and_then(|status| self.ended(&status, stopped())) {
            self.first_mission.publish(status);
        }
        let sweep = self.vessel.clock.real_seconds(SWEEP);
        let busy = self.abort_in_hand().is_some() || !self.vessel.requests.is_empty();
        match now - asked_at {
            passed if passed < sweep => Some(asked_at + sweep),
            // The helm may be restarting, with an order in its queue.
            _ if busy && self.vessel.health.disabled().is_none() => Some(now + sweep),
            _ => {
                self.stop.lock().take_if(|latest| *latest == asked_at);
                None
            }
        }
    }

    fn sequence(&self, mission: &Loaded) -> Sequence {
        Sequence {
            steps: mission.steps.clone(),
            helm: self.helm.clone(),
            commander: Commander::Console,
            span: |step, kind| tracing::info_span!(parent: None, "command", protocol = "console", step, kind),
        }
    }

    fn give(&self, wish: Wish, answer: oneshot::Sender<Answer>) {
        let (order, mission) = match wish {
            Wish::Maneuver(maneuver) => {
                let kind = maneuver.goal.name();
                let span = tracing::info_span!(parent: None, "command", protocol = "console", kind);
                (Some(self.helm.order(Commander::Console, maneuver, span)), None)
            }
            Wish::Mission(mission) => {
                let status = self.sequence(&mission).begin(1);
                (status.order, Some(Underway { mission, status }))
            }
        };
        self.asked.lock().extend(order.map(|order| (order, Asked { answer, mission })));
    }

    fn hear(&self, Reply { order, news }: Reply) {
        let asked = self.asked.lock().remove(&order);
        match (asked, news) {
            (Some(Asked { answer, mission }), News::Started) => {
                mission.into_iter().for_each(|mission| self.underway.publish(mission));
                let _ = answer.send(Ok(order));
            }
            (Some(Asked { answer, .. }), News::Ended(Outcome::Failed(failure))) => {
                _ = answer.send(Err(failure))
            }
            (None, News::Ended(outcome)) => self.go_on(order, outcome),
            _ => {}
        }
    }

    fn go_on(&self, ended: OrderId, outcome: Outcome) {
        let Some(Underway { mission, status }) = self.underway.get() else { return };
        if status.order != Some(ended) {
            return;
        }
        // The next step must not take the vehicle back from an order that came as this one ended.
        let more = outcome == Outcome::Completed && status.step < mission.steps.len();
        let taken = self.vessel.in_hand.read(|order| format!("the vehicle was taken by {}", order.source));
        let taken = taken.filter(|_| more).map(|reason| Failure::new(Cause::Interrupted, reason));
        let status = self.sequence(&mission).after(status.step, taken.map_or(outcome, Outcome::Failed));
        self.underway.publish(Underway { mission, status });
    }
}

pub(crate) fn actor(desk: &Arc<Desk>) -> Spec {
    let (clerk, last) = (Clerk(desk.clone()), desk.clone());
    Spec::new(ACTOR, desk.bell.clone(), move || clerk.clone())
        .when_given_up(move |why| last.end_own(&Failure::new(Cause::Service, why)))
}

#[derive(Clone)]
struct Clerk(Arc<Desk>);

impl Task for Clerk {
    fn step(&mut self, now: Moment) -> Option<Moment> {
        let desk = &*self.0;
        let stopping = desk.sweep(now);
        desk.in_hand.listen(stopping.is_some());
        while let Some(reply) = desk.helm.next_reply() {
            desk.hear(reply);
        }
        for (wish, answer) in desk.wishes.batch(MOST_WAITING).filter(|(_, answer)| !answer.is_closed()) {
            desk.give(wish, answer);
        }
        stopping
    }
}
