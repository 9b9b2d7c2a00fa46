//! Gives the members of the running job their turns, pass after pass.

use std::sync::Arc;

use tideward_core::Moment;
use tideward_core::control::Commander;
use tideward_core::order::{Cause, Failure, News, OrderId, Outcome, Reply};
use tracing::Span;

use super::{Act, Job};
use crate::codec::{Ack, Command, Repeat, Status, Subject, When};
use crate::gateway::post::Caller;
use crate::gateway::watch::Fixing;
use crate::gateway::{Answer, Deadline, Gateway, Refusal};

/// Seconds from one pass of a loop to the next, so that a loop of what takes no time does not spin.
const SHORTEST_PASS: f64 = 1.0;
const TAKEN: &str = "the vehicle was taken by another commander";

pub(in crate::gateway) struct Running {
    pub(in crate::gateway) job: Job,
    pub(in crate::gateway) began: Moment,
    pub(super) state: State,
    index: usize,
    /// From 1.
    pass: u32,
    pass_began: Moment,
    loop_ends: Deadline,
    /// Another commander's order that had the vehicle before this job began.
    found: Option<OrderId>,
    span: Span,
}

#[derive(Clone, Copy)]
pub(super) enum State {
    Waiting { until: Moment },
    Sailing { order: OrderId, began: Moment, deadline: Deadline },
    Fixing(Fixing),
    Over(Status),
}

impl Running {
    pub(in crate::gateway) fn order(&self) -> Option<OrderId> {
        if let State::Sailing { order, .. } = self.state { Some(order) } else { None }
    }

    /// When the maneuver in hand began, and when it runs out.
    pub(in crate::gateway) fn term(&self) -> Option<(Moment, Deadline)> {
        if let State::Sailing { began, deadline, .. } = self.state { Some((began, deadline)) } else { None }
    }

    pub(in crate::gateway) fn command(&self) -> Option<&Command> {
        if let Act::Asked(command) = &self.job.members[self.index].act { Some(command) } else { None }
    }

    fn is_last_pass(&self) -> bool {
        self.job
            .repeat
            .is_none_or(|repeat| matches!(repeat, Repeat::Times(times) if self.pass >= times.raw()))
    }

    /// Running out of time is the only end that some maneuvers have.
    fn timed_out(&self) -> State {
        let has_a_goal =
            matches!(self.command().map(Command::subject), Some(Subject::Goto | Subject::FollowPath));
        State::Over(if has_a_goal { Status::TimedOut } else { Status::Success })
    }
}

impl Gateway {
    pub(super) fn set_out(&self, job: Job) -> Running {
        let loop_ends = match job.repeat {
            Some(Repeat::For(span)) => self.deadline(When::After(span), 0.0),
            Some(Repeat::Until(time)) => Deadline::Wall(time),
            _ => Deadline::Never,
        };
        let span = job.callers().next().map_or_else(Span::none, |caller| caller.span.clone());
        let (began, found, state) = (self.now, self.foreign_order(), State::Waiting { until: self.now });
        Running { job, began, state, index: 0, pass: 1, pass_began: began, loop_ends, found, span }
    }

    /// Begins the member whose turn it is.
    pub(super) fn launch(&mut self, running: &Running) -> Answer<State> {
        let member = &running.job.members[running.index];
        let (maneuver, deadline) = match (&member.act, &member.caller) {
            (Act::Step(maneuver), _) => (maneuver.clone(), Deadline::Never),
            (Act::Asked(Command::GpsFix(fix)), _) => return Ok(State::Fixing(self.fixing(fix))),
            (Act::Asked(command), Some(caller)) if command.subject().is_monitor() => {
                // The job answers for it, once, after the last pass.
                let silent = Caller { id: self.post.number(), ack: Ack::None, ..caller.clone() };
                return self.monitor(&silent, command, false).map(|_| State::Over(Status::Success));
            }
            (Act::Asked(command), _) => match self.time_limit(command) {
                deadline if self.has_passed(deadline) => return Ok(running.timed_out()),
                deadline => (Arc::new(self.plan(command)?), deadline),
            },
        };
        let span = member.caller.as_ref().map_or(&running.span, |caller| &caller.span).clone();
        Ok(State::Sailing {
            order: self.helm.order(Commander::Ccl, maneuver, span),
            began: self.now,
            deadline,
        })
    }

    fn refusal_of(&self, failure: &Failure) -> Refusal {
        let status = match failure.cause {
            Cause::Refused if self.vessel.control.bars(Commander::Ccl).is_some() => {
                Status::InsufficientAuthority
            }
            Cause::Refused if failure.part.is_some() => Status::BeyondCapabilities,
            Cause::Resource => Status::NotFound,
            _ => Status::Failure,
        };
        Refusal::new(status, failure)
    }

    pub(in crate::gateway) fn hear_helm(&mut self) {
        while let Some(Reply { order, news }) = self.helm.next_reply() {
            self.jobs.begun = self.jobs.begun.wrapping_add((news == News::Started).into());
            let trial = self.jobs.trial.take_if(|trial| trial.order() == Some(order));
            let running = self.jobs.running.as_mut().filter(|running| running.order() == Some(order));
            match (news, trial, running) {
                (News::Ended(Outcome::Failed(failure)), Some(trial), _) => {
                    let refusal = self.refusal_of(&failure);
                    trial.job.callers().for_each(|caller| self.post.refuse(caller, &refusal));
                    self.drop_group(trial.job.group);
                }
                (_, Some(trial), _) => {
                    self.flush(&Refusal::new(Status::Failure, "it was replaced"));
                    trial.job.callers().for_each(|caller| self.post.accept(caller));
                    self.jobs.running = Some(trial);
                }
                (News::Ended(Outcome::Completed), _, Some(running)) => {
                    running.state = State::Over(Status::Success)
                }
                (News::Ended(Outcome::Canceled), _, Some(_)) => {
                    self.flush(&Refusal::new(Status::Failure, "it was canceled"))
                }
                // What waits behind it must not take the vehicle back from a failsafe or another commander.
                (News::Ended(Outcome::Failed(failure)), _, Some(_)) => self.flush(&self.refusal_of(&failure)),
                _ => {}
            }
        }
    }

    pub(in crate::gateway) fn run_jobs(&mut self) -> Option<Moment> {
        while self.jobs.trial.is_none() {
            let mut running = match self.jobs.running.take() {
                Some(running) => running,
                None => self.jobs.queue.pop_front().map(|job| self.set_out(job))?,
            };
            match self.advance(&mut running) {
                Ok(None) => {
                    running.order().into_iter().for_each(|order| self.helm.cancel(order));
                    for member in &running.job.members {
                        member.caller.iter().for_each(|caller| self.post.complete(caller, member.status));
                    }
                }
                Ok(Some(wait)) => {
                    let next = Moment::earliest([self.due(wait), self.due(running.loop_ends)]);
                    self.jobs.running = Some(running);
                    return next;
                }
                Err(refusal) => {
                    self.jobs.running = Some(running);
                    self.flush(&refusal);
                }
            }
        }
        None
    }

    /// Goes on until there is something to wait for, and says until when. `None` when the job is over.
    fn advance(&mut self, running: &mut Running) -> Answer<Option<Deadline>> {
        loop {
            // With no order of its own in hand, the helm does not tell it that it has lost the vehicle.
            if running.order().is_none()
                && self.foreign_order().is_some_and(|order| Some(order) != running.found)
            {
                let unfinished = running.index + 1 < running.job.members.len() || !running.is_last_pass();
                if unfinished || !self.jobs.queue.is_empty() {
                    return Err(Refusal::new(Status::Failure, TAKEN));
                }
            }
            if self.has_passed(running.loop_ends) {
                return Ok(None);
            }
            running.state = match running.state {
                State::Waiting { until } if self.now < until => return Ok(Some(Deadline::At(until))),
                State::Waiting { .. } => self.launch(running)?,
                State::Sailing { deadline, .. } if !self.has_passed(deadline) => return Ok(Some(deadline)),
                State::Sailing { order, .. } => {
                    self.helm.cancel(order);
                    running.timed_out()
                }
                State::Fixing(fixing) => match self.fix_outcome(fixing) {
                    Some(status) => State::Over(status),
                    None => return Ok(Some(fixing.deadline)),
                },
                State::Over(status) => {
                    let (last_pass, member) =
                        (running.is_last_pass(), &mut running.job.members[running.index]);
                    member.status = status;
                    member.caller.take_if(|_| last_pass).inspect(|caller| self.post.complete(caller, status));
                    if running.index + 1 < running.job.members.len() {
                        running.index += 1;
                        State::Waiting { until: self.now }
                    } else if last_pass {
                        return Ok(None);
                    } else {
                        let until = self.now.max(running.pass_began + SHORTEST_PASS);
                        (running.index, running.pass, running.pass_began) =
                            (0, running.pass.saturating_add(1), until);
                        State::Waiting { until }
                    }
                }
            };
        }
    }
}
