//! Takes each unit of the inbox in turn to whatever carries it out.

use std::sync::Arc;

use tideward_core::Moment;
use tideward_core::control::Commander;
use tideward_core::maneuver::Maneuver;

use super::intake::Unit;
use super::jobs::{Job, Kind};
use super::post::Caller;
use super::{Answer, Errand, Gateway, Refusal, beyond, refuse};
use crate::codec::{Command, FileName, Named, Parameter, Repeat, Report, Status, Subject, Text};

/// Units taken in one step, so that control never waits for many.
const BATCH: usize = 16;
/// Real seconds that the inbox waits for a file.
const LOADING_PATIENCE: f64 = 30.0;
/// In the folder of missions.
const BEHAVIORS: &str = "behaviors";

pub(super) struct Loading {
    unit: Unit,
    name: Text,
    until: Moment,
}

/// What has become of a request that was not refused.
pub(super) enum Taken {
    Done,
    /// Whatever took it answers it.
    Pending,
    /// It is in force, and is complete once it is on the disk.
    Unsaved,
    /// Some of it may have been done.
    Failed(Refusal, Option<Report>),
    Needs(FileName),
}

impl Gateway {
    pub(super) fn dispatch(&mut self) -> Option<Moment> {
        if let Some(loading) = self.loading.take_if(|loading| loading.until <= self.now) {
            self.go_on(loading, refuse(Status::TimedOut, "its file was not read in time"));
        }
        for _ in 0..BATCH {
            if self.loading.is_some() || self.jobs.is_on_trial() {
                return None;
            }
            let unit = self.inbox.pop_front()?;
            let taken = self.permit(&unit).and_then(|()| self.take(&unit));
            self.settle(unit, taken);
        }
        Some(self.now)
    }

    fn permit(&self, unit: &Unit) -> Answer<()> {
        unit.members.iter().try_for_each(|(caller, _)| self.permit_one(caller))
    }

    fn permit_one(&self, caller: &Caller) -> Answer<()> {
        if caller.rank < self.kept.authority() {
            return refuse(Status::InsufficientAuthority, "its authority is below the vehicle's");
        }
        let only_looks = caller.subject.is_monitor() || caller.subject == Subject::GpsFix;
        let bar = self.vessel.control.bars(Commander::Ccl).filter(|_| !only_looks);
        bar.map_or(Ok(()), |reason| refuse(Status::InsufficientAuthority, reason))
    }

    fn take(&mut self, unit: &Unit) -> Answer<Taken> {
        if unit.members.iter().any(|(caller, _)| caller.subject.is_maneuver()) {
            return self.submit(Job::of_requests(unit), unit.replace);
        }
        let (caller, command) = &unit.members[0];
        let file = |name: &Text, directory: &str| match name.is_empty() {
            true => refuse(Status::InsufficientInformation, "it has no name"),
            false => Ok(Taken::Needs(FileName { name: name.clone(), directory: Text(directory.into()) })),
        };
        match command {
            Command::GpsFix(fix) => self.await_fix(caller, fix, unit.replace),
            Command::AvoidRegion(avoid) => self.avoid(caller, avoid),
            Command::SetPath(path) => self.set_path(path, None),
            Command::SetParameters(assignments) => self.set_parameters(caller, assignments),
            Command::ConfigureSensor(request) => Ok(self.configure_sensor(request)),
            Command::ConfigureComms(request) => Ok(self.configure_comms(caller, request)),
            Command::SystemAdmin(request) => self.administer(caller, request),
            Command::StartMission(Named { name }) => self.outranks(caller.rank).and(file(name, "")),
            Command::StartBehavior(Named { name }) => self.outranks(caller.rank).and(file(name, BEHAVIORS)),
            Command::StopMission(_) => self.stop_vehicle(caller.rank, "it was stopped").map(|()| Taken::Done),
            Command::StopBehavior(Named { name }) => {
                self.stop_behavior(caller.rank, name).map(|()| Taken::Done)
            }
            // It stops first, whether or not there is a mission to go on with.
            Command::AbortMission(Named { name }) => {
                self.stop_vehicle(caller.rank, "it was aborted")?;
                let name =
                    if name.is_empty() { self.kept.text(Parameter::AbortConvention) } else { name.clone() };
                let unset =
                    Refusal::new(Status::InsufficientInformation, "stopped, but abort_convention is not set");
                Ok(file(&name, "").unwrap_or(Taken::Failed(unset, None)))
            }
            Command::UpdateBehavior(_) => beyond("Tideward runs no code from a link"),
            monitor => self.monitor(caller, monitor, unit.replace),
        }
    }

    fn settle(&mut self, unit: Unit, taken: Answer<Taken>) {
        let caller = &unit.members[0].0;
        match taken {
            Ok(Taken::Pending) => {}
            Ok(Taken::Done) => {
                tracing::info!(parent: &caller.span, "done");
                self.post.accept(caller);
                self.post.complete(caller, Status::Success);
            }
            Ok(Taken::Unsaved) => {
                self.post.accept(caller);
                let ticket = self.save();
                self.saving.push((ticket, caller.clone()));
            }
            Ok(Taken::Needs(file)) => {
                let until = self.now + self.vessel.clock.real_seconds(LOADING_PATIENCE);
                self.errands.push(Errand::Load(caller.id, file.clone()));
                self.loading = Some(Loading { unit, name: file.name, until });
            }
            Ok(Taken::Failed(refusal, details)) => {
                self.post.fail(caller, &refusal, details);
                self.drop_group(unit.group);
            }
            Err(refusal) => {
                unit.members.iter().for_each(|(caller, _)| self.post.refuse(caller, &refusal));
                self.drop_group(unit.group);
            }
        }
    }

    pub(super) fn drop_group(&mut self, group: u64) {
        let refusal = Refusal::new(Status::Failure, "a request before it in its group failed");
        while let Some(unit) = self.inbox.pop_front_if(|unit| unit.group == group) {
            unit.members.iter().for_each(|(caller, _)| self.post.refuse(caller, &refusal));
        }
    }

    /// A stop does not wait for a file that an earlier request is waiting for.
    pub(super) fn hurry(&mut self, stop: &Caller) {
        let permitted = self.permit_one(stop).is_ok();
        if let Some(loading) = self.loading.take_if(|it| permitted && it.unit.members[0].0.rank <= stop.rank)
        {
            self.go_on(loading, refuse(Status::Failure, "it was stopped before its file was read"));
        }
    }

    pub(super) fn loaded(&mut self, ticket: u64, steps: Answer<Vec<Arc<Maneuver>>>) {
        if let Some(loading) = self.loading.take_if(|loading| loading.unit.members[0].0.id == ticket) {
            self.go_on(loading, steps);
        }
    }

    fn go_on(&mut self, Loading { unit, name, .. }: Loading, steps: Answer<Vec<Arc<Maneuver>>>) {
        let (caller, command) = &unit.members[0];
        let taken = steps.and_then(|steps| {
            self.permit(&unit)?;
            let (kind, repeat) = match command {
                Command::SetPath(path) => return self.set_path(path, Some(&steps)),
                Command::StartBehavior(_) => (Kind::Behavior(name), Some(Repeat::Forever)),
                _ => (Kind::Mission(name), unit.repeat),
            };
            self.submit(Job::of_steps(unit.group, caller, steps, kind, repeat)?, true)
        });
        let taken = match (taken, command) {
            (Err(Refusal { status, reason }), Command::AbortMission(_)) => {
                Ok(Taken::Failed(Refusal::new(status, format!("stopped, but {reason}")), None))
            }
            (taken, _) => taken,
        };
        self.settle(unit, taken);
    }

    pub(super) fn close_inbox(&mut self, refusal: &Refusal) {
        for unit in self.loading.take().map(|loading| loading.unit).into_iter().chain(self.inbox.drain(..)) {
            unit.members.iter().for_each(|(caller, _)| self.post.refuse(caller, refusal));
        }
    }
}
