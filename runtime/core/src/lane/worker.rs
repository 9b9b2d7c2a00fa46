//! One life of a task, and what may befall it in a step.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind, panic_any};
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::oneshot;
use tracing::Span;

use super::Lane;
use crate::Moment;
use crate::actor::{HANG, REHEARSED_CRASH, Spec, Task};

/// What an actor is to do besides its step.
#[derive(Debug)]
pub(crate) enum Errand {
    Crash,
    Stall(f64),
    /// The sender is dropped when it has stopped.
    Stop(oneshot::Sender<()>),
}

pub(super) enum Ended {
    Stopped,
    Failed(String),
}

pub(crate) struct Worker {
    spec: Arc<Spec>,
    span: Span,
    task: Option<Box<dyn Task>>,
    /// When a stall that is only acted out ends, and whether it is long enough to be a hang.
    stall: Option<(Moment, bool)>,
}

pub(super) fn hung(seconds: f64) -> String {
    format!("it hung for {seconds} s")
}

impl Worker {
    pub(crate) fn new(spec: &Arc<Spec>) -> Self {
        let span = tracing::info_span!(parent: None, "actor", name = spec.name);
        Self { spec: spec.clone(), span, task: None, stall: None }
    }

    /// Takes a step, and says when the next is due.
    pub(super) fn work(
        &mut self,
        now: Moment,
        errand: Option<Errand>,
        lane: &Lane,
    ) -> Result<Option<Moment>, Ended> {
        let result = catch_unwind(AssertUnwindSafe(|| self.attempt(now, errand, lane)))
            .unwrap_or_else(|panic| Err(Ended::Failed(message_of(&*panic))));
        if result.is_err() {
            // Before the supervisor hears of it, so that two lives never hold the same port.
            self.drop_task();
        }
        result
    }

    fn attempt(
        &mut self,
        mut now: Moment,
        errand: Option<Errand>,
        lane: &Lane,
    ) -> Result<Option<Moment>, Ended> {
        let _entered = self.span.enter();
        match errand {
            None => {}
            Some(Errand::Crash) => panic_any(REHEARSED_CRASH),
            Some(Errand::Stall(seconds)) if lane.patience.is_some() => {
                let real = Duration::try_from_secs_f64(seconds / lane.clock.real_seconds(1.0));
                std::thread::sleep(real.unwrap_or(Duration::MAX));
                now = lane.clock.now();
            }
            // With no lookout, as on the virtual clock, a thread that blocked would stop time itself.
            Some(Errand::Stall(seconds)) => {
                _ = self.stall.get_or_insert((now + seconds.min(HANG), seconds >= HANG))
            }
            Some(Errand::Stop(_stopped)) => {
                self.task.take().into_iter().for_each(|mut task| task.stop(now));
                return Err(Ended::Stopped);
            }
        }
        match self.stall {
            Some((until, _)) if now < until => return Ok(Some(until)),
            Some((_, true)) => return Err(Ended::Failed(hung(HANG))),
            _ => self.stall = None,
        }
        // Built here, so that a panic or a hang in making it is one like any other.
        Ok(self.task.get_or_insert_with(|| self.spec.task()).step(now))
    }

    fn drop_task(&mut self) {
        let task = self.task.take();
        // A panic in it has been logged, and must not end the thread that the other actors need.
        let _ = catch_unwind(AssertUnwindSafe(|| self.span.in_scope(|| drop(task))));
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.drop_task();
    }
}

fn message_of(panic: &(dyn Any + Send)) -> String {
    let text = panic.downcast_ref::<String>().map(String::as_str).or_else(|| panic.downcast_ref().copied());
    text.unwrap_or("it panicked").to_owned()
}
