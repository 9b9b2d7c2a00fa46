//! Takes one command topic's commands from their arrival, through the helm, to their cleanup.

use std::sync::Arc;

use tideward_bus::{Gone, Incoming, Reader, Sample};
use tideward_core::Moment;
use tideward_core::control::Commander;
use tideward_core::order::{Cause, Failure, HelmLine, News, Outcome, Reply};
use tideward_core::progress::Progress;
use tideward_core::topic::Subscription;
use tideward_model::{Invalid, Key, Member, Release, Value};
use uuid::Uuid;

use super::answers::{Answers, Instances};
use super::flow::{Fault, Flow, State, Status};
use super::large_list::{self, Lists, Unready};
use super::ledger::Ledger;
use super::sessions::{Session, Sessions};
use super::{Ask, Declaration, Given, Stage, View};
use crate::Context;
use crate::header::{Stamp, id_in, seconds_of, stamp_of};
use crate::service::{Assembly, Part};

/// Commands taken in one turn, so that a burst of them holds up no fix.
const BATCH: usize = 16;
const ELEMENT_BATCH: usize = 256;
/// Commands that may be open at once. Only one is ever executing; the rest wait for a list or the helm.
const OPEN_LIMIT: usize = 256;
/// Real seconds for which a large list may stay incomplete.
const LIST_PATIENCE: f64 = 10.0;

pub(super) struct Provider {
    declaration: Declaration,
    context: Arc<Context>,
    id: Uuid,
    commands: Reader,
    list: Option<(&'static Member, Reader, Lists)>,
    answers: Answers,
    helm: HelmLine,
    progress: Subscription,
    period: f64,
    sessions: Sessions,
    ledger: Ledger,
    /// The progress that the last execution status was made from.
    reported: Option<Progress>,
    now: Moment,
    /// Why the service takes no more commands.
    given_up: Option<String>,
}

impl Provider {
    pub(super) fn new(declaration: Declaration, assembly: &mut Assembly) -> Self {
        let (command, vessel) = (declaration.command, assembly.context.vessel.clone());
        Self {
            commands: assembly.reader(command),
            answers: Answers::new(command, declaration.describe.is_some(), assembly),
            list: large_list::of(command)
                .map(|(member, topic)| (member, assembly.reader(topic), Lists::new(topic))),
            helm: HelmLine::new(&vessel, &format!("a UMAA {} command", assembly.title), &assembly.bell),
            progress: vessel.progress.subscribe(&assembly.bell),
            declaration,
            context: assembly.context.clone(),
            id: assembly.identity.id,
            period: assembly.period,
            sessions: Sessions::default(),
            ledger: Ledger::new(command, assembly),
            reported: None,
            now: Moment::default(),
            given_up: None,
        }
    }

    /// Makes a transition, and publishes it if the standard has it.
    fn tell(
        &self,
        session: &mut Session,
        transition: impl FnOnce(&mut Flow) -> Option<Status>,
        message: &str,
    ) {
        if let Some(status) = transition(&mut session.flow) {
            tracing::debug!(parent: &session.span, status = status.state(), reason = status.reason());
            self.answers.status(status, message, (session.id, self.now), &mut session.instances);
        }
        if !session.flow.is_open() {
            session
                .order
                .take()
                .into_iter()
                .chain(session.superseded.drain(..))
                .for_each(|order| self.helm.cancel(order));
        }
    }

    fn refuse(&self, session: &mut Session, fault: Fault, message: &str) {
        if self.context.vessel.health.count("commands_refused") {
            tracing::warn!(parent: &session.span, "refused: {}", tideward_core::text::printable(message));
        }
        self.tell(session, |flow| flow.fail(fault), message);
    }

    /// Works on a session, then files it by the state that it is left in.
    fn with(&mut self, id: Uuid, work: impl FnOnce(&mut Self, &mut Session)) {
        if let Some(mut session) = self.sessions.take(id) {
            work(self, &mut session);
            self.file(session);
        }
    }

    fn file(&mut self, session: Session) {
        self.ledger.note(session.id, session.source, session.flow);
        if let Some(oldest) = self.sessions.put(session) {
            self.clean_up(oldest, false);
        }
    }

    fn clean_up(&mut self, session: Session, unheard: bool) {
        self.ledger.strike(session.id);
        self.sessions.remember(&session, unheard);
        self.answers.clean_up(session.instances);
    }

    fn receive(&mut self, sample: Sample) {
        let topic = self.declaration.command;
        let [Some(destination), Some(source), Some(id)] =
            ["destination", "source", "sessionID"].map(|member| id_in(topic, &sample.value, member))
        else {
            return;
        };
        if destination != self.id || self.ledger.answer_inherited(id, source, &self.answers, self.now) {
            return;
        }
        let stamp = topic.kind.get(&sample.value, "timeStamp").map_or((0, 0), stamp_of);
        match self.sessions.get_mut(id) {
            None => self.begin(id, source, stamp, sample),
            // An answer would be read as the status of the other's command.
            Some(session) if session.source != source => {
                if self.context.vessel.health.count("commands_refused") {
                    tracing::warn!(session = %id, %source, "ignored a command whose session id another consumer is using");
                }
            }
            Some(session) => {
                // A consumer may come back through a new writer.
                session.origin = sample.origin;
                if session.flow.is_open() && stamp > session.stamp {
                    (session.stamp, session.key) = (stamp, sample.key);
                    self.with(id, |provider, session| provider.update(session, sample.value));
                }
            }
        }
    }

    fn begin(&mut self, id: Uuid, source: Uuid, stamp: Stamp, sample: Sample) {
        if let Some(past) = self.sessions.past(source, id).filter(|past| stamp <= past.stamp) {
            if let Some(status) = past.unheard.take() {
                let mut instances = Instances::default();
                self.answers.status(
                    status,
                    "its consumer was lost; send a new command",
                    (id, self.now),
                    &mut instances,
                );
                self.answers.clean_up(instances);
            }
            return;
        }
        let topic = self.declaration.command;
        let mut session = Session {
            id,
            source,
            key: sample.key,
            origin: sample.origin,
            stamp,
            flow: Flow::issue(),
            span: tracing::info_span!(parent: None, "command", topic = topic.short_name(), session = %id),
            instances: Instances::default(),
            waiting: None,
            order: None,
            superseded: Vec::new(),
            plan: None,
            job: None,
        };
        self.tell(&mut session, |flow| Some(flow.status()), "");
        // A durable writer hands its old commands to whoever starts. None of them may move the vehicle.
        let written = sample.written.map_or(seconds_of(stamp), |written| written.max(seconds_of(stamp)));
        let early = self.context.vessel.clock.wall_at_start() - written;
        if let Some(reason) = &self.given_up {
            self.refuse(&mut session, Fault::Service, reason);
        } else if early > 0.0 {
            let message =
                format!("it was written {early:.1} s before the service started, or the two clocks differ");
            self.refuse(&mut session, Fault::Service, &message);
        } else if self.sessions.open.len() >= OPEN_LIMIT {
            self.refuse(&mut session, Fault::Service, &format!("{OPEN_LIMIT} commands are open already"));
        } else {
            self.admit(&mut session, sample.value);
        }
        self.file(session);
    }

    /// Release 3.0.1 has no status for an update: there it shows only as a new acknowledgement.
    fn update(&mut self, session: &mut Session, command: Value) {
        if self.declaration.command.release == Release::V6 {
            self.tell(session, Flow::update, "");
        }
        session.superseded.extend(session.order.take());
        self.admit(session, command);
    }

    fn admit(&mut self, session: &mut Session, command: Value) {
        let kind = self.declaration.command.kind;
        let checked = kind.check_form(&command).and_then(|()| {
            self.answers.acknowledge(&command, (session.id, self.now), &mut session.instances);
            kind.check_ranges(&command)
        });
        if let Err(invalid) = checked {
            return self.refuse(session, Fault::Invalid, &invalid.to_string());
        }
        session.waiting = Some((command, self.now + self.context.vessel.clock.real_seconds(LIST_PATIENCE)));
        self.submit(session);
    }

    fn translate(&self, command: &Value) -> Result<Ask, Unready> {
        let elements = match &self.list {
            Some((member, _, lists)) => {
                let metadata =
                    self.declaration.command.kind.get(command, member.name).unwrap_or(&Value::Absent);
                lists.assemble(metadata).map_err(|unready| match unready {
                    Unready::Invalid(invalid) => Unready::Invalid(invalid.within(large_list::name(member))),
                    Unready::Incomplete(lack) => {
                        Unready::Incomplete(Invalid::new(lack).within(large_list::name(member)).to_string())
                    }
                })?
            }
            None => Vec::new(),
        };
        (self.declaration.translate)(command, &Given { context: &self.context, elements: &elements })
            .map_err(Unready::Invalid)
    }

    /// Gives a waiting command to the helm, if it is whole.
    fn submit(&mut self, session: &mut Session) {
        let Some((command, deadline)) = session.waiting.take() else { return };
        let commander = Commander::Umaa(session.source);
        let (order, plan) = match self.translate(&command) {
            Ok(Ask::Do(job)) => {
                self.tell(session, Flow::command, "");
                return match self
                    .context
                    .vessel
                    .control
                    .bars(commander)
                    .filter(|_| !self.declaration.open_to_all)
                {
                    Some(reason) => self.refuse(session, Fault::Impossible, &reason),
                    None => session.job = Some(job),
                };
            }
            Ok(Ask::Sail(plan)) => {
                (self.helm.order(commander, plan.maneuver.clone(), session.span.clone()), Some(plan))
            }
            Ok(Ask::Repace(pace)) => (self.helm.repace(commander, pace, session.span.clone()), None),
            Err(Unready::Invalid(invalid)) => {
                return self.refuse(session, Fault::Invalid, &invalid.to_string());
            }
            Err(Unready::Incomplete(lack)) if self.now >= deadline => {
                return self.refuse(session, Fault::Timeout, &format!("{lack} in {LIST_PATIENCE} s"));
            }
            Err(Unready::Incomplete(_)) => return session.waiting = Some((command, deadline)),
        };
        (session.order, session.plan) = (Some(order), plan);
        self.tell(session, Flow::command, "");
    }

    fn disposed(&mut self, key: &Key) {
        let topic = self.declaration.command;
        let id = id_in(topic, &topic.key_members(key), "sessionID").unwrap_or_default();
        self.ledger.disposed(id, key, &self.answers, self.now);
        if self.sessions.get_mut(id).is_some_and(|session| session.key == *key)
            && let Some(mut session) = self.sessions.take(id)
        {
            self.tell(&mut session, Flow::cancel, "");
            self.clean_up(session, false);
        }
    }

    fn consumer_lost(&mut self, gone: Gone) {
        let left_to_policy = |session: &Session| {
            gone != Gone::Everyone
                && session.order.is_some()
                && self.context.controllers.has_policy_for(session.source)
        };
        for id in self.sessions.ids_where(|session| gone.covers(session.origin) && !left_to_policy(session)) {
            let Some(mut session) = self.sessions.take(id) else { continue };
            let in_hand = self.context.vessel.in_hand.read(|order| order.id);
            let sailing =
                in_hand.filter(|order| session.order == Some(*order) || session.superseded.contains(order));
            self.tell(&mut session, Flow::cancel, "its consumer can no longer be heard");
            if let Some(order) = sailing {
                self.context
                    .vessel
                    .link_lost
                    .publish((order, format!("the UMAA consumer {} can no longer be heard", session.source)));
            }
            self.clean_up(session, true);
        }
    }

    fn hear(&mut self, Reply { order, news }: Reply) {
        let Some(session) = self
            .sessions
            .open
            .values_mut()
            .find(|it| it.order == Some(order) || it.superseded.contains(&order))
        else {
            return;
        };
        if session.order != Some(order) {
            return session.superseded.retain(|earlier| *earlier != order || news == News::Started);
        }
        let id = session.id;
        self.with(id, |provider, session| {
            let News::Ended(outcome) = news else { return provider.tell(session, Flow::execute, "") };
            provider.report(session, true);
            session.order = None;
            provider.conclude(session, outcome);
        });
    }

    fn work(&self, session: &mut Session) {
        let Some(job) = &mut session.job else { return };
        let stage = session.span.in_scope(|| job.poll(self.now));
        if matches!(stage, Stage::Running | Stage::Ended(Outcome::Completed)) {
            self.tell(session, Flow::execute, "");
        }
        if let Stage::Ended(outcome) = stage {
            self.conclude(session, outcome);
        }
    }

    fn conclude(&self, session: &mut Session, outcome: Outcome) {
        match outcome {
            Outcome::Completed => self.tell(session, Flow::complete, ""),
            Outcome::Canceled => self.tell(session, Flow::cancel, ""),
            Outcome::Failed(failure) => {
                let (fault, message) = self.explain(failure);
                self.tell(session, |flow| flow.fail(fault), &message);
            }
        }
    }

    fn explain(&self, Failure { cause, part, reason }: Failure) -> (Fault, String) {
        let fault = match cause {
            Cause::Refused | Cause::Objective => Fault::Impossible,
            Cause::Interrupted => Fault::Interrupted,
            Cause::Resource => Fault::Resource,
            Cause::Service => Fault::Service,
        };
        (
            fault,
            part.map_or_else(
                || reason.clone(),
                |part| format!("{}: {reason}", self.declaration.member_for(part)),
            ),
        )
    }

    /// Publishes an execution status if one is due, if something in it has been achieved or lost, or if it is the `last`.
    fn report(&mut self, session: &mut Session, last: bool) {
        let progress =
            self.context.vessel.progress.get().filter(|progress| Some(progress.order) == session.order);
        let (Some(describe), Some(plan), Some(progress)) =
            (&self.declaration.describe, &session.plan, progress)
        else {
            return;
        };
        let milestones = |it: &Progress| (it.order, it.waypoint, it.on_station_since, it.achieved.flags());
        let due = self.reported.as_ref().is_none_or(|before| {
            milestones(before) != milestones(&progress)
                || progress.at - before.at >= 0.98 * self.period
                || last && *before != progress
        });
        if due && session.flow.is(State::Executing) {
            let status = describe(&View { context: &self.context, plan, progress: &progress });
            self.answers.execution(status, (session.id, self.now), &mut session.instances);
            self.reported = Some(progress);
        }
    }
}

impl Part for Provider {
    fn step(&mut self, now: Moment) -> Option<Moment> {
        self.now = now;
        while let Some(reply) = self.helm.next_reply() {
            self.hear(reply);
        }
        if let Some((_, reader, lists)) = &mut self.list {
            reader.batch(ELEMENT_BATCH).for_each(|incoming| lists.take(incoming));
        }
        for incoming in self.commands.clone().batch(BATCH) {
            match incoming {
                Incoming::Sample(sample) => self.receive(sample),
                Incoming::Disposed(key) => self.disposed(&key),
                Incoming::Gone(gone) => self.consumer_lost(gone),
            }
        }
        let busy = |session: &&Session| {
            session.waiting.is_some() || session.job.is_some() || session.flow.is(State::Executing)
        };
        let busy: Vec<_> = self.sessions.open.values().filter(busy).map(|session| session.id).collect();
        self.progress.listen(!busy.is_empty() && self.declaration.describe.is_some());
        for id in busy {
            self.with(id, |provider, session| {
                provider.submit(session);
                provider.work(session);
                provider.report(session, false);
            });
        }
        Moment::earliest(
            self.sessions
                .open
                .values()
                .map(|session| session.waiting.as_ref().map(|(_, deadline)| *deadline))
                .chain([self.ledger.step(&self.answers, now)]),
        )
    }

    fn turn_away(&mut self, reason: &str, now: Moment) {
        self.given_up.get_or_insert_with(|| reason.into());
        self.step(now);
    }

    fn close(&mut self, reason: &str, now: Moment) {
        self.now = now;
        for id in self.sessions.ids_where(|session| session.flow.is_open()) {
            self.with(id, |provider, session| {
                provider.tell(session, |flow| flow.fail(Fault::Service), reason)
            });
        }
        self.ledger.save();
    }
}
