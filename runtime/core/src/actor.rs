//! The thin `ractor` shell around each piece of plain logic.
//!
//! A ractor mailbox is unbounded, so it carries wake-ups alone, and at most one at a time. The
//! messages themselves wait in bounded [topics](crate::topic).

use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Wake, Waker};

use parking_lot::Mutex;
use ractor::{Actor, ActorProcessingErr, ActorRef};
use tokio::runtime::Handle;
use tokio::sync::Notify;
use tokio::time::Sleep;
use tracing::Span;

use crate::{Clock, Moment};

/// An actor that is in one step for this many seconds has hung.
pub const HANG: f64 = 2.0;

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
    rung: AtomicBool,
    actor: Mutex<Option<ActorRef<Signal>>>,
    /// For a listener that is no actor.
    listener: Notify,
}

impl Wiring {
    fn signal(&self, signal: Signal) {
        match &*self.actor.lock() {
            // An actor that is down takes a first step when it is back, so nothing is missed.
            Some(actor) => _ = actor.send_message(signal),
            None => self.listener.notify_one(),
        }
    }
}

impl Wake for Wiring {
    fn wake(self: Arc<Self>) {
        self.wake_by_ref();
    }

    fn wake_by_ref(self: &Arc<Self>) {
        if !self.rung.swap(true, Ordering::AcqRel) {
            self.signal(Signal::Wake);
        }
    }
}

impl Doorbell {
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
        self.0.rung.store(false, Ordering::Release);
    }

    /// Makes the actor panic, to rehearse its recovery.
    pub fn crash(&self) {
        self.0.signal(Signal::Crash);
    }

    /// Makes the actor stick for `seconds`, to rehearse a hang.
    pub fn stall(&self, seconds: f64) {
        self.0.signal(Signal::Stall(seconds));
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
}

impl Spec {
    /// `make` builds a fresh task for each life. `bell` is the one given to the topics that it reads.
    pub fn new<T: Task + 'static>(
        name: impl Into<String>,
        bell: Doorbell,
        make: impl Fn() -> T + Send + Sync + 'static,
    ) -> Self {
        let make = Box::new(move || Box::new(make()) as Box<dyn Task>);
        Self { name: name.into(), bell, make, given_up: None, runtime: None, vital: false }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// No maneuver can be sailed without this actor.
    pub fn vital(self) -> Self {
        Self { vital: true, ..self }
    }

    /// Runs `hook`, with the reason, when the supervisor stops restarting the actor.
    pub fn when_given_up(self, hook: impl Fn(&str) + Send + Sync + 'static) -> Self {
        Self { given_up: Some(Box::new(hook)), ..self }
    }

    /// Puts an actor that may block on another thread than the one that runs control.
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

#[derive(Debug)]
pub(crate) enum Signal {
    Wake,
    Crash,
    Stall(f64),
}

pub(crate) struct Shell {
    pub(crate) spec: Arc<Spec>,
    pub(crate) clock: Clock,
}

pub(crate) struct Life {
    task: Option<Box<dyn Task>>,
    span: Span,
    waker: Waker,
    timer: Pin<Box<Sleep>>,
    timer_due: Option<Moment>,
}

impl Life {
    /// Most deadlines only catch silence and move later at each step. Leaving the timer where it
    /// is costs one idle step when it runs out, which is cheaper than moving it every time.
    fn wake_by(&mut self, due: Moment, now: Moment, clock: &Clock) {
        if self.timer_due.is_some_and(|set| now < set && set <= due) {
            return;
        }
        self.timer_due = Some(due);
        self.timer.as_mut().reset(clock.instant(due));
        if self.timer.as_mut().poll(&mut Context::from_waker(&self.waker)).is_ready() {
            self.waker.wake_by_ref();
        }
    }
}

impl Actor for Shell {
    type Msg = Signal;
    type State = Life;
    type Arguments = ();

    async fn pre_start(&self, myself: ActorRef<Signal>, (): ()) -> Result<Life, ActorProcessingErr> {
        let Doorbell(wiring) = &self.spec.bell;
        *wiring.actor.lock() = Some(myself);
        wiring.rung.store(true, Ordering::Release);
        wiring.signal(Signal::Wake);
        Ok(Life {
            task: None,
            span: tracing::info_span!(parent: None, "actor", name = self.spec.name),
            waker: self.spec.bell.waker(),
            timer: Box::pin(tokio::time::sleep_until(tokio::time::Instant::now())),
            timer_due: None,
        })
    }

    async fn handle(
        &self,
        _: ActorRef<Signal>,
        signal: Signal,
        life: &mut Life,
    ) -> Result<(), ActorProcessingErr> {
        if let Signal::Stall(seconds) = signal {
            self.clock.sleep_until(self.clock.now() + seconds.min(HANG)).await;
            return if seconds < HANG { Ok(()) } else { Err(format!("it hung for {HANG} s").into()) };
        }
        let entered = life.span.enter();
        if let Signal::Crash = signal {
            panic!("a rehearsed crash");
        }
        self.spec.bell.0.rung.store(false, Ordering::Release);
        let now = self.clock.now();
        // Built here and not in `pre_start`, so that a panic in it is a crash like any other.
        let due = life.task.get_or_insert_with(|| self.spec.task()).step(now);
        drop(entered);
        if let Some(due) = due {
            life.wake_by(due, now, &self.clock);
        }
        Ok(())
    }

    async fn post_stop(&self, _: ActorRef<Signal>, life: &mut Life) -> Result<(), ActorProcessingErr> {
        if let Some(mut task) = life.task.take() {
            life.span.in_scope(|| task.stop(self.clock.now()));
        }
        Ok(())
    }
}
