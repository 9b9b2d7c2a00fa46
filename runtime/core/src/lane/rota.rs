//! Which actor of a lane steps next, and which is out on a step now.

use std::collections::VecDeque;
use std::fmt;
use std::task::Waker;

use super::Shift;
use super::worker::{Ended, Errand, Worker};
use crate::Moment;

/// A thread that is stuck cannot be ended, so an actor may leave only this many behind.
const MOST_STUCK: usize = 3;
/// Enough for an order and a fix to become a demand, and few enough that a flood of fixes starves nobody.
const MOST_OVERTAKINGS: usize = 32;
const NEVER: Moment = Moment::from_seconds(f64::INFINITY);

#[derive(Default)]
pub(super) struct Rota {
    places: Vec<Place>,
    /// When each place is to be stepped, if nothing rings sooner.
    dues: Vec<Moment>,
    ready: Ready,
    pub(super) shift: Shift,
    /// Of the runner, while it waits.
    pub(super) idle: Option<Waker>,
}

#[derive(Debug, Default)]
struct Ready {
    urgent: VecDeque<usize>,
    others: VecDeque<usize>,
    /// Urgent steps since another had one.
    overtakings: usize,
}

impl Ready {
    fn push(&mut self, index: usize, urgent: bool) {
        if urgent { &mut self.urgent } else { &mut self.others }.push_back(index);
    }

    fn pop(&mut self) -> Option<usize> {
        if self.urgent.is_empty() || self.overtakings >= MOST_OVERTAKINGS && !self.others.is_empty() {
            self.overtakings = 0;
            return self.others.pop_front();
        }
        self.overtakings += 1;
        self.urgent.pop_front()
    }
}

#[derive(Default)]
struct Place {
    urgent: bool,
    life: Option<Life>,
    lives: u64,
    /// Steps that have begun and not returned, in any life.
    out: usize,
}

pub(super) struct Life {
    /// Absent during a step.
    worker: Option<Box<Worker>>,
    rung: bool,
    errands: VecDeque<Errand>,
    /// The shift of the present step, and how often the lookout has seen that step.
    shift: Shift,
    sightings: u32,
    failed: Box<dyn Fn(String) + Send>,
}

/// Says whose step is given back: the place, and which of its lives.
#[derive(PartialEq)]
pub(super) struct Ticket(pub(super) usize, pub(super) u64);

impl fmt::Debug for Rota {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Rota").field("ready", &self.ready).finish_non_exhaustive()
    }
}

impl Rota {
    pub(super) fn add_place(&mut self, urgent: bool) -> usize {
        self.places.push(Place { urgent, ..Place::default() });
        self.dues.push(NEVER);
        self.places.len() - 1
    }

    pub(super) fn is_shared(&self) -> bool {
        self.places.len() > 1
    }

    /// Returns the number of the life.
    pub(super) fn begin(
        &mut self,
        index: usize,
        worker: Box<Worker>,
        failed: Box<dyn Fn(String) + Send>,
    ) -> u64 {
        let place = &mut self.places[index];
        place.lives += 1;
        if place.out < MOST_STUCK {
            let (worker, errands) = (Some(worker), VecDeque::new());
            place.life = Some(Life { worker, rung: false, errands, shift: 0, sightings: 0, failed });
            self.ring(index);
        } else {
            failed(format!("{MOST_STUCK} of its earlier lives still hang"));
        }
        self.places[index].lives
    }

    pub(super) fn end(&mut self, index: usize, lives: u64) -> Option<Life> {
        let place = &mut self.places[index];
        let life = place.life.take_if(|_| place.lives == lives)?;
        self.dues[index] = NEVER;
        Some(life)
    }

    /// An actor that is down takes a first step when it is back, so it misses nothing.
    pub(super) fn ring(&mut self, index: usize) {
        if let Some(life) = &mut self.places[index].life
            && !std::mem::replace(&mut life.rung, true)
            && life.worker.is_some()
        {
            self.ready.push(index, self.places[index].urgent);
        }
    }

    pub(super) fn send(&mut self, index: usize, errand: Errand) {
        if let Some(life) = &mut self.places[index].life {
            life.errands.push_back(errand);
            self.ring(index);
        }
    }

    pub(super) fn ring_due(&mut self, now: Moment) {
        for index in 0..self.dues.len() {
            if self.dues[index] <= now {
                self.ring(index);
            }
        }
    }

    pub(super) fn earliest(&self) -> Option<Moment> {
        let earliest =
            self.dues.iter().fold(NEVER, |earliest, due| if *due < earliest { *due } else { earliest });
        (earliest < NEVER).then_some(earliest)
    }

    pub(super) fn take(&mut self) -> Option<(Ticket, Box<Worker>, Option<Errand>)> {
        loop {
            let index = self.ready.pop()?;
            let place = &mut self.places[index];
            let Some(life) = place.life.as_mut().filter(|life| life.rung) else { continue };
            let Some(worker) = life.worker.take() else { continue };
            let errand = life.errands.pop_front();
            (life.rung, life.shift, life.sightings) = (!life.errands.is_empty(), self.shift, 0);
            place.out += 1;
            self.dues[index] = NEVER;
            return Some((Ticket(index, place.lives), worker, errand));
        }
    }

    /// Returns the worker if its life is over.
    pub(super) fn give_back(
        &mut self,
        Ticket(index, lives): Ticket,
        worker: Box<Worker>,
        result: Result<Option<Moment>, Ended>,
    ) -> Option<Box<Worker>> {
        let place = &mut self.places[index];
        place.out -= 1;
        let Some(life) = place.life.as_mut().filter(|_| place.lives == lives) else { return Some(worker) };
        match result {
            Ok(due) => {
                life.worker = Some(worker);
                self.dues[index] = due.unwrap_or(NEVER);
                if life.rung {
                    self.ready.push(index, place.urgent);
                }
                return None;
            }
            Err(Ended::Failed(cause)) => (life.failed)(cause),
            Err(Ended::Stopped) => {}
        }
        self.end(index, lives);
        Some(worker)
    }

    /// Counts one more sighting of each step that is under way, and ends the life of any seen `limit` times.
    /// Returns how often the runner's own step has been seen.
    pub(super) fn sight(&mut self, limit: u32, cause: impl Fn() -> String) -> u32 {
        let mut runner = 0;
        for place in &mut self.places {
            let Some(life) = place.life.as_mut().filter(|life| life.worker.is_none()) else { continue };
            life.sightings += 1;
            if life.shift == self.shift {
                runner = life.sightings;
            }
            if life.sightings >= limit {
                (life.failed)(cause());
                place.life = None;
            }
        }
        runner
    }
}
