//! Notes when an actor steps, so that a replay can show it the same things in the same order.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::task::Waker;

use tideward_core::actor::{Spec, Task, when_idle};
use tideward_core::{Moment, WallTime};

use crate::channels::{CLOCK, STEPS};
use crate::format::messages::{Epoch, Phase, Step};
use crate::format::{Keep, Message};
use crate::tape::Tape;

/// Seconds by which the computer's clock may stray before the actors that are followed see it.
const WALL_SLACK: f64 = 0.05;
/// It is looked at this often, in real seconds, and not in every step.
const WALL_PERIOD: f64 = 0.05;

pub(crate) fn follow(actor: Spec, tape: &Arc<Tape>) -> Spec {
    // An actor is followed for as long as the process lives, and a step then need not count references.
    let (tape, name) = (tape.clone(), &*actor.name().to_owned().leak());
    actor.wrapped(move |task| {
        Box::new(Followed {
            task,
            name,
            phase: Phase::Start,
            tape: tape.clone(),
            gather: tape.clone().into(),
        })
    })
}

#[inline(always)]
fn epoch(tape: &Tape, now: Moment) -> WallTime {
    let (recorded, due) = &mut *tape.wall.lock();
    if now >= *due {
        let (clock, strays) =
            (&tape.stamper.clock, |epoch: &WallTime| (*epoch - *recorded).abs() > WALL_SLACK);
        *due = now + clock.real_seconds(WALL_PERIOD);
        // It is read from two clocks, and a pause between them can only make it seem earlier.
        let first = Some(clock.wall_at_start()).filter(strays);
        if let Some(epoch) = first.map(|first| first.max(clock.wall_at_start())).filter(strays) {
            *recorded = epoch;
            tape.note(move || Message::new(CLOCK, Keep::Latest, &Epoch { epoch }));
        }
    }
    *recorded
}

struct Followed {
    task: Box<dyn Task>,
    name: &'static str,
    phase: Phase,
    tape: Arc<Tape>,
    /// Copies what the step published, before the next fix would have to.
    gather: Waker,
}

impl Followed {
    /// Notes the step when it ends, by a panic too.
    #[inline(always)]
    fn noted<R>(&mut self, at: Moment, phase: Phase, work: impl FnOnce(&mut dyn Task) -> R) -> R {
        let (tape, name) = (&*self.tape, self.name);
        let _held = tape.stamper.clock.hold_wall(epoch(tape, at));
        let first = tape.stamper.next_sequence();
        let outcome = catch_unwind(AssertUnwindSafe(|| work(&mut *self.task)));
        let crashed = outcome.is_err().then_some(true);
        tape.note(move || {
            Message::new(STEPS, Keep::Not, &Step { actor: name.into(), at, phase, first, crashed })
        });
        when_idle(&self.gather);
        outcome.unwrap_or_else(|panic| resume_unwind(panic))
    }
}

impl Task for Followed {
    fn step(&mut self, now: Moment) -> Option<Moment> {
        let phase = std::mem::replace(&mut self.phase, Phase::Step);
        self.noted(now, phase, |task| task.step(now))
    }

    fn stop(&mut self, now: Moment) {
        self.noted(now, Phase::Stop, |task| task.stop(now));
    }
}
