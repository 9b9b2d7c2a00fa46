//! Notes when an actor steps, so that a replay can show it the same things in the same order.

use std::sync::Arc;

use parking_lot::Mutex;
use tideward_core::actor::{Spec, Task};
use tideward_core::{Moment, WallTime};

use crate::channels::{CLOCK, STEPS};
use crate::format::messages::{Epoch, Phase, Step};
use crate::format::{Keep, Message};
use crate::tape::Tape;

/// Seconds by which the computer's clock may stray before the actors that are followed see it.
const WALL_SLACK: f64 = 0.05;
/// It is looked at this often, in seconds, and not in every step.
const WALL_PERIOD: f64 = 0.05;

pub(crate) struct Steps {
    tape: Arc<Tape>,
    /// The wall time at the start as it was last recorded, and when to look again.
    wall: Mutex<(WallTime, Moment)>,
}

impl Steps {
    pub(crate) fn new(tape: &Arc<Tape>, epoch: WallTime) -> Arc<Self> {
        Arc::new(Self { tape: tape.clone(), wall: Mutex::new((epoch, Moment::default())) })
    }

    pub(crate) fn follow(self: &Arc<Self>, actor: Spec) -> Spec {
        let (steps, name) = (self.clone(), Arc::<str>::from(actor.name()));
        actor.wrapped(move |task| {
            Box::new(Followed { task, name: name.clone(), phase: Phase::Start, steps: steps.clone() })
        })
    }

    fn epoch(&self, now: Moment) -> WallTime {
        let (recorded, due) = &mut *self.wall.lock();
        if now >= *due {
            *due = now + WALL_PERIOD;
            // It is read from two clocks, and a pause between them can only make it seem earlier.
            let epoch = self.tape.clock.wall_at_start().max(self.tape.clock.wall_at_start());
            if (epoch - *recorded).abs() > WALL_SLACK {
                *recorded = epoch;
                self.tape.note(move || Message::new(CLOCK, Keep::Latest, &Epoch { epoch }));
            }
        }
        *recorded
    }
}

struct Followed {
    task: Box<dyn Task>,
    name: Arc<str>,
    phase: Phase,
    steps: Arc<Steps>,
}

/// Notes the step when it ends, by a panic too.
struct Underway<'a>(&'a Tape, Option<Step>);

impl Drop for Underway<'_> {
    fn drop(&mut self) {
        if let Some(step) = self.1.take() {
            let step = Step { crashed: std::thread::panicking().then_some(true), ..step };
            self.0.note(move || Message::new(STEPS, Keep::Not, &step));
        }
    }
}

impl Followed {
    fn noted<R>(&mut self, at: Moment, phase: Phase, work: impl FnOnce(&mut dyn Task) -> R) -> R {
        let tape = &*self.steps.tape;
        let _held = tape.clock.hold_wall(self.steps.epoch(at));
        let step = Step { actor: self.name.clone(), at, phase, first: tape.next_sequence(), crashed: None };
        let _underway = Underway(tape, Some(step));
        work(&mut *self.task)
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
