//! What an actor is made of: plain logic, a bell that wakes it, and how to start it.
//!
//! A mailbox is unbounded and dies with its actor, so messages wait in bounded [topics](crate::topic).

use std::sync::{Arc, OnceLock};
use std::task::{Wake, Waker};

use tokio::runtime::Handle;
use tokio::sync::Notify;

use crate::Moment;
pub use crate::lane::when_idle;
use crate::lane::{Berth, Errand};

/// An actor that is in one step for this many seconds has hung.
pub const HANG: f64 = 2.0;
/// What an actor panics with when it is told to crash.
pub const REHEARSED_CRASH: &str = "a rehearsed crash";
/// The same for one that [may block](Spec::on).
pub(crate) const BLOCKING_HANG: f64 = 10.0;

/// The logic of one actor.
pub trait Task: Send {
    /// Reads its topics, acts, and says when to be called again if no topic calls it sooner.
    /// It is called once at every start, and may be called when there is nothing to do.
    fn step(&mut self, now: Moment) -> Option<Moment>;

    /// The process is ending in good order.
    fn stop(&mut self, _now: Moment) {}
}

/// Wakes an actor, in whichever of its lives. Rings that come before it has woken count as one.
#[derive(Clone, Debug, Default)]
pub struct Doorbell(Arc<Wiring>);

#[derive(Debug, Default)]
struct Wiring {
    berth: OnceLock<Berth>,
    /// For a listener that is no actor.
    listener: Notify,
    patient: bool,
}

impl Wake for Wiring {
    fn wake(self: Arc<Self>) {
        self.wake_by_ref();
    }

    fn wake_by_ref(self: &Arc<Self>) {
        match self.berth.get() {
            Some(berth) if self.patient => berth.ring_after_turn(),
            Some(berth) => berth.ring(),
            None => self.listener.notify_one(),
        }
    }
}

impl Doorbell {
    /// One that the control thread rings only when its actors have no more to do, or have had a full turn.
    pub fn patient() -> Self {
        Self(Arc::new(Wiring { patient: true, ..Wiring::default() }))
    }

    pub fn ring(&self) {
        self.0.wake_by_ref();
    }

    /// Rings this bell when a future or a socket is ready.
    pub fn waker(&self) -> Waker {
        Waker::from(self.0.clone())
    }

    /// Waits for a ring, on a bell that belongs to no actor.
    pub async fn rung(&self) {
        self.0.listener.notified().await;
    }

    /// Makes the actor panic, to rehearse its recovery.
    pub fn crash(&self) {
        self.send(Errand::Crash);
    }

    /// Makes the actor stick for `seconds`, to rehearse a hang.
    pub fn stall(&self, seconds: f64) {
        self.send(Errand::Stall(seconds));
    }

    fn send(&self, errand: Errand) {
        if let Some(berth) = self.0.berth.get() {
            berth.send(errand);
        }
    }

    /// False if it is another actor's already.
    pub(crate) fn wire(&self, berth: &Berth) -> bool {
        self.0.berth.set(berth.clone()).is_ok()
    }
}

type Hook = Box<dyn Fn(&str) + Send + Sync>;

/// How to start an actor, and start it again.
pub struct Spec {
    pub(crate) name: String,
    pub(crate) bell: Doorbell,
    make: Box<dyn Fn() -> Box<dyn Task> + Send + Sync>,
    pub(crate) given_up: Option<Hook>,
    pub(crate) runtime: Option<Handle>,
    pub(crate) vital: bool,
    pub(crate) urgent: bool,
}

impl Spec {
    /// `make` builds a fresh task for each life. `bell` is the one given to the topics that it reads.
    pub fn new<T: Task + 'static>(
        name: impl Into<String>,
        bell: Doorbell,
        make: impl Fn() -> T + Send + Sync + 'static,
    ) -> Self {
        let make = Box::new(move || Box::new(make()) as Box<dyn Task>);
        Self { name: name.into(), bell, make, given_up: None, runtime: None, vital: false, urgent: false }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// No maneuver can be sailed without this actor.
    pub fn vital(self) -> Self {
        Self { vital: true, ..self }
    }

    /// It is on the way from a fix to a demand, so it steps before the actors that are not.
    pub fn urgent(self) -> Self {
        Self { urgent: true, ..self }
    }

    /// Runs `hook`, with the reason, when the supervisor stops restarting the actor.
    pub fn when_given_up(self, hook: impl Fn(&str) + Send + Sync + 'static) -> Self {
        Self { given_up: Some(Box::new(hook)), ..self }
    }

    /// Puts an actor that may block on another thread than the one that runs control. If it hangs there, its
    /// next life is on a new thread, within the tree's runtime.
    pub fn on(self, runtime: Handle) -> Self {
        Self { runtime: Some(runtime), ..self }
    }

    /// Has `wrap` put the task of each life within another.
    pub fn wrapped(self, wrap: impl Fn(Box<dyn Task>) -> Box<dyn Task> + Send + Sync + 'static) -> Self {
        let make = self.make;
        Self { make: Box::new(move || wrap(make())), ..self }
    }

    /// A task without its actor, to be stepped by hand.
    pub fn task(&self) -> Box<dyn Task> {
        (self.make)()
    }
}
