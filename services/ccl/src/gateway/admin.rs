//! System Admin: runs the program that config gives for an action, after the acknowledgement has left.

use tideward_core::Moment;

use super::dispatch::Taken;
use super::post::Caller;
use super::{Answer, Deadline, Errand, Gateway, Refusal, beyond, refuse};
use crate::codec::{AdminAction, Status, SystemAdmin, When};

/// Seconds for a modem to send the acknowledgement, and the most to wait for the budget to allow that.
const GRACE: f64 = 1.0;
const PATIENCE: f64 = 30.0;

pub(super) struct Admin {
    caller: Caller,
    action: AdminAction,
    /// `None` once its program is running.
    begins: Option<Deadline>,
    earliest: Moment,
    latest: Moment,
}

impl Gateway {
    pub(super) fn administer(
        &mut self,
        caller: &Caller,
        &SystemAdmin { action, restart }: &SystemAdmin,
    ) -> Answer<Taken> {
        let stops = matches!(action, AdminAction::StopApps | AdminAction::StopPlatform);
        let begins = self.deadline(restart, 0.0);
        match restart {
            _ if !self.settings.admin.contains_key(&action) => return beyond("ccl.admin does not allow it"),
            When::Configured => {
                return refuse(Status::InsufficientInformation, "no restart time is configured");
            }
            When::At(_) | When::After(_) if stops => {
                return beyond("what is stopped cannot be started again at a time");
            }
            When::At(_) if self.has_passed(begins) => return refuse(Status::TimedOut, "its time has passed"),
            _ => self.outranks(caller.rank)?,
        }
        match &self.admin {
            Some(admin) if admin.begins.is_none() => {
                return refuse(Status::Failure, "another action is running");
            }
            Some(admin) if admin.caller.rank > caller.rank => {
                return refuse(Status::InsufficientAuthority, "an action of more authority is waiting");
            }
            Some(admin) => self.post.end(&admin.caller, &Refusal::new(Status::Failure, "it was replaced")),
            None => {}
        }
        self.post.accept(caller);
        let (earliest, latest) = (self.now + self.vessel.clock.real_seconds(GRACE), self.now + PATIENCE);
        self.admin = Some(Admin { caller: caller.clone(), action, begins: Some(begins), earliest, latest });
        Ok(Taken::Pending)
    }

    pub(super) fn run_admin(&mut self) -> Option<Moment> {
        let begins = self.due(self.admin.as_ref()?.begins?)?;
        let admin = self.admin.as_mut()?;
        if self.now < admin.latest && self.post.link(admin.caller.peer).is_some_and(|link| link.holds_acks())
        {
            admin.earliest = self.now + self.vessel.clock.real_seconds(GRACE);
        }
        if self.now < begins.max(admin.earliest) {
            return Some(begins.max(admin.earliest));
        }
        // Control may have changed hands while it waited.
        if let Some(reason) = self.vessel.control.bars(tideward_core::control::Commander::Ccl) {
            let admin = self.admin.take()?;
            self.post.end(&admin.caller, &Refusal::new(Status::InsufficientAuthority, reason));
            return None;
        }
        tracing::warn!(parent: &admin.caller.span, action = ?admin.action, "running its program");
        admin.begins = None;
        self.errands.push(Errand::Administer(admin.action));
        None
    }

    pub(super) fn administered(&mut self, result: Result<(), String>) {
        match (self.admin.take(), result) {
            (Some(admin), Ok(())) => self.post.complete(&admin.caller, Status::Success),
            (Some(admin), Err(cause)) => self.post.end(&admin.caller, &Refusal::new(Status::Failure, cause)),
            (None, _) => {}
        }
    }

    /// That the process ends while the program runs is what was asked for.
    pub(super) fn close_admin(&mut self, refusal: &Refusal) {
        let running = self.admin.as_ref().is_some_and(|admin| admin.begins.is_none());
        self.administered(if running { Ok(()) } else { Err(refusal.reason.clone()) });
    }
}
