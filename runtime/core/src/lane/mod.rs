//! Steps actors, one at a time, in the order in which they were woken, but urgent ones first.
//!
//! A wake-up through an actor's mailbox costs more than most steps do, and could not take the other
//! actors off a thread that is stuck. So a `ractor` actor owns each life, and a lane runs its steps.

mod deferred;
mod lookout;
mod rota;
mod runner;
#[cfg(test)]
mod tests;
mod worker;

use std::sync::Arc;
use std::task::Waker;

use parking_lot::{Mutex, MutexGuard};

pub use self::deferred::when_idle;
pub(crate) use self::lookout::watch;
use self::rota::Rota;
pub(crate) use self::worker::{Errand, Worker};
use crate::{Clock, Moment};

/// Deadlines and the runtime's other work are looked at this often, however busy the actors are.
const STEPS_A_TURN: usize = 64;

#[derive(Debug)]
pub(crate) struct Lane {
    /// That of its threads.
    name: String,
    clock: Clock,
    /// Real seconds after which a step has hung. Absent if no lookout watches it.
    patience: Option<f64>,
    rota: Mutex<Rota>,
}

/// An actor's place in a lane, for all its lives.
#[derive(Clone, Debug)]
pub(crate) struct Berth {
    lane: Arc<Lane>,
    index: usize,
}

/// One life in a berth, which ends when this is dropped.
pub(crate) struct Tenancy(Berth, u64);

/// Each runner of a lane has one. Only the latest may take a step.
type Shift = u64;

enum Next {
    Again,
    /// Until then, or until the waker is woken.
    Wait(Option<Moment>),
    Relieved,
}

impl Lane {
    pub(crate) fn new(name: &str, clock: &Clock, patience: Option<f64>) -> Arc<Self> {
        Arc::new(Self { name: name.into(), clock: clock.clone(), patience, rota: Mutex::default() })
    }

    pub(crate) fn berth(self: &Arc<Self>, urgent: bool) -> Berth {
        Berth { lane: self.clone(), index: self.rota.lock().add_place(urgent) }
    }

    /// Ends the shift of its runner, and returns the next.
    pub(crate) fn relieve(&self) -> Shift {
        self.amend(|rota| {
            rota.shift += 1;
            rota.shift
        })
    }

    /// Changes the rota, and has the runner look at it.
    fn amend<R>(&self, change: impl FnOnce(&mut Rota) -> R) -> R {
        let mut rota = self.rota.lock();
        let (result, idle) = (change(&mut rota), rota.idle.take());
        drop(rota);
        idle.into_iter().for_each(Waker::wake);
        result
    }

    fn turn(&self, shift: Shift, waker: &Waker) -> Next {
        let mut rota = self.rota.lock();
        if rota.shift != shift {
            return Next::Relieved;
        }
        rota.idle = None;
        let began = self.clock.now();
        rota.ring_due(began);
        for _ in 0..STEPS_A_TURN {
            let Some((ticket, mut worker, errand)) = rota.take() else {
                rota.idle = Some(waker.clone());
                return Next::Wait(rota.earliest());
            };
            // Virtual time stands still while there is work.
            let now = if self.clock.is_simulated() { began } else { self.clock.now() };
            let result = MutexGuard::unlocked(&mut rota, || worker.work(now, errand, self));
            let finished = rota.give_back(ticket, worker, result);
            if rota.shift != shift {
                drop(rota);
                self.amend(|_| ());
                return Next::Relieved;
            }
            if finished.is_some() {
                // What a task does as it is dropped may ring a bell.
                MutexGuard::unlocked(&mut rota, || drop(finished));
            }
        }
        Next::Again
    }
}

impl Berth {
    pub(crate) fn ring(&self) {
        self.lane.amend(|rota| rota.ring(self.index));
    }

    /// It is dropped if the actor is between two lives.
    pub(crate) fn send(&self, errand: Errand) {
        self.lane.amend(|rota| rota.send(self.index, errand));
    }

    /// Begins a life, with a first step. `failed` is told the cause if it panics or hangs.
    pub(crate) fn begin(&self, worker: Worker, failed: impl Fn(String) + Send + 'static) -> Tenancy {
        Tenancy(
            self.clone(),
            self.lane.amend(|rota| rota.begin(self.index, Box::new(worker), Box::new(failed))),
        )
    }
}

impl Drop for Tenancy {
    fn drop(&mut self) {
        let Self(berth, lives) = self;
        let life = berth.lane.rota.lock().end(berth.index, *lives);
        // Outside the lock, like every drop of a task.
        drop(life);
    }
}
