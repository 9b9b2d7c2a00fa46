//! The queue of maneuvers, groups and missions: who may join it, replace it or stop it.

mod turns;

use std::collections::VecDeque;
use std::sync::Arc;

use tideward_core::control::Commander;
use tideward_core::maneuver::Maneuver;
use tideward_core::order::{Cause, Failure, OrderId};
pub(super) use turns::Running;
use turns::State;

use super::dispatch::Taken;
use super::intake::Unit;
use super::post::Caller;
use super::{Answer, Deadline, Gateway, Refusal, beyond, refuse};
use crate::codec::{Authority, Command, Repeat, Status, Text};

/// Requests that are running or queued. A mission counts as one.
const QUEUE_LIMIT: usize = 64;

#[derive(Default)]
pub(super) struct Jobs {
    pub(super) running: Option<Running>,
    /// Its first maneuver is with the helm. Nothing is replaced until the helm has taken that.
    trial: Option<Running>,
    queue: VecDeque<Job>,
    /// Maneuvers begun so far.
    pub(super) begun: u8,
}

pub(super) struct Job {
    group: u64,
    pub(super) kind: Kind,
    rank: Authority,
    members: Vec<Member>,
    repeat: Option<Repeat>,
}

#[derive(PartialEq)]
pub(super) enum Kind {
    Requests,
    Mission(Text),
    Behavior(Text),
}

struct Member {
    /// Until it has had its completion. Of a mission's steps only the last has one.
    caller: Option<Caller>,
    act: Act,
    /// Of its last pass.
    status: Status,
}

enum Act {
    Asked(Command),
    Step(Arc<Maneuver>),
}

impl Job {
    pub(super) fn of_requests(unit: &Unit) -> Self {
        let member = |(caller, command): &(Caller, Command)| Member {
            caller: Some(caller.clone()),
            act: Act::Asked(command.clone()),
            status: Status::Success,
        };
        let (members, rank) = (unit.members.iter().map(member).collect(), unit.members[0].0.rank);
        Self { group: unit.group, kind: Kind::Requests, rank, members, repeat: unit.repeat }
    }

    pub(super) fn of_steps(
        group: u64,
        caller: &Caller,
        steps: Vec<Arc<Maneuver>>,
        kind: Kind,
        repeat: Option<Repeat>,
    ) -> Answer<Self> {
        let member = |step| Member { caller: None, act: Act::Step(step), status: Status::Success };
        let mut members: Vec<_> = steps.into_iter().map(member).collect();
        let Some(last) = members.last_mut() else { return beyond("it has no steps") };
        last.caller = Some(caller.clone());
        Ok(Self { group, kind, rank: caller.rank, members, repeat })
    }

    fn callers(&self) -> impl Iterator<Item = &Caller> {
        // A mission may have very many steps.
        let first = if self.kind == Kind::Requests { 0 } else { self.members.len() - 1 };
        self.members[first..].iter().filter_map(|member| member.caller.as_ref())
    }
}

impl Jobs {
    pub(super) fn is_on_trial(&self) -> bool {
        self.trial.is_some()
    }

    pub(super) fn callers(&self) -> impl Iterator<Item = &Caller> {
        self.all().flat_map(Job::callers)
    }

    fn all(&self) -> impl Iterator<Item = &Job> {
        self.running.iter().map(|running| &running.job).chain(&self.queue)
    }
}

impl Gateway {
    pub(super) fn outranks(&self, rank: Authority) -> Answer<()> {
        if self.jobs.all().any(|job| job.rank > rank) {
            return refuse(Status::InsufficientAuthority, "a request of more authority is running or queued");
        }
        Ok(())
    }

    pub(super) fn submit(&mut self, job: Job, replace: bool) -> Answer<Taken> {
        let ahead = if replace { 0 } else { self.jobs.callers().count() };
        if ahead + job.callers().count() > QUEUE_LIMIT {
            return refuse(Status::Failure, format!("the limit is {QUEUE_LIMIT} requests in the queue"));
        }
        if replace {
            self.outranks(job.rank)?;
        }
        self.vet(&job)?;
        if !replace && self.jobs.all().next().is_some() {
            job.callers().for_each(|caller| self.post.accept(caller));
            self.jobs.queue.push_back(job);
            return Ok(Taken::Pending);
        }
        let (rank, mut running) = (job.rank, self.set_out(job));
        running.state = self.launch(&running)?;
        if let State::Sailing { .. } = running.state {
            self.jobs.trial = Some(running);
            return Ok(Taken::Pending);
        }
        if replace {
            self.stop_vehicle(rank, "it was replaced")?;
        }
        running.job.callers().for_each(|caller| self.post.accept(caller));
        self.jobs.running = Some(running);
        Ok(Taken::Pending)
    }

    /// Refuses now what would otherwise fail when its turn came.
    fn vet(&self, job: &Job) -> Answer<()> {
        match job.repeat {
            Some(Repeat::Times(times)) if times.raw() == 0 => return beyond("a loop has at least one pass"),
            Some(Repeat::For(span)) if span.value() == 0.0 => return beyond("the span of its loop is 0"),
            Some(Repeat::Until(end)) if self.has_passed(Deadline::Wall(end)) => {
                return refuse(Status::TimedOut, "the end of its loop has passed by the vehicle's clock");
            }
            _ => {}
        }
        job.members.iter().try_for_each(|member| match &member.act {
            Act::Asked(command) if command.subject().is_maneuver() => self.vet_maneuver(command),
            Act::Asked(command) if command.subject().is_monitor() => self.vet_monitor(command),
            _ => Ok(()),
        })
    }

    /// Ends the running job and all that wait.
    pub(super) fn flush(&mut self, refusal: &Refusal) {
        if let Some(running) = self.jobs.running.take() {
            running.order().into_iter().for_each(|order| self.helm.cancel(order));
            running.job.callers().for_each(|caller| self.post.end(caller, refusal));
        }
        let waited = Refusal::new(Status::Failure, format!("the queue was cleared: {}", refusal.reason));
        for job in self.jobs.queue.drain(..) {
            job.callers().for_each(|caller| self.post.end(caller, &waited));
        }
    }

    /// The order in hand, if it came by another way in.
    pub(super) fn foreign_order(&self) -> Option<OrderId> {
        self.vessel.in_hand.read(|order| (order.commander != Commander::Ccl).then_some(order.id)).flatten()
    }

    /// Leaves the vehicle with no order, whoever gave the one in hand.
    pub(super) fn stop_vehicle(&mut self, rank: Authority, reason: &str) -> Answer<()> {
        self.outranks(rank)?;
        self.flush(&Refusal::new(Status::Failure, reason));
        if let Some(order) = self.foreign_order() {
            self.helm
                .abort(order, Failure::new(Cause::Interrupted, "the vehicle was stopped by a CCL request"));
        }
        Ok(())
    }

    /// What is queued behind it goes on.
    pub(super) fn stop_behavior(&mut self, rank: Authority, name: &Text) -> Answer<()> {
        let named =
            self.jobs.running.as_ref().filter(|running| running.job.kind == Kind::Behavior(name.clone()));
        match named.map(|running| running.job.rank) {
            None => refuse(Status::NotFound, format!("no behavior `{name}` is running")),
            Some(started) if started > rank => {
                refuse(Status::InsufficientAuthority, "more authority started it")
            }
            Some(_) => {
                let queue = std::mem::take(&mut self.jobs.queue);
                self.flush(&Refusal::new(Status::Failure, "it was stopped"));
                self.jobs.queue = queue;
                Ok(())
            }
        }
    }

    pub(super) fn close_jobs(&mut self, refusal: &Refusal) {
        self.flush(refusal);
        if let Some(trial) = self.jobs.trial.take() {
            trial.order().into_iter().for_each(|order| self.helm.cancel(order));
            trial.job.callers().for_each(|caller| self.post.refuse(caller, refusal));
        }
    }
}
