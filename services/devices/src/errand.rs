//! One command, from whoever gives it to its device.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use parking_lot::Mutex;
use serde_json::Value as Json;
use tideward_core::actor::Doorbell;
use tideward_core::document::BadValue;
use tideward_core::order::{Cause, Failure, Outcome};

use crate::{Command, Device};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Progress {
    /// The device has taken the command up.
    pub taken: bool,
    pub outcome: Option<Outcome>,
}

/// What an errand and the device's actor share.
pub(crate) struct Ticket {
    pub(crate) command: &'static Command,
    pub(crate) arguments: Json,
    progress: Mutex<Progress>,
    abandoned: AtomicBool,
    bell: Doorbell,
}

impl Ticket {
    pub(crate) fn is_abandoned(&self) -> bool {
        self.abandoned.load(Ordering::Relaxed)
    }

    pub(crate) fn is_taken(&self) -> bool {
        self.progress.lock().taken
    }

    pub(crate) fn take(&self) {
        if !std::mem::replace(&mut self.progress.lock().taken, true) {
            self.bell.ring();
        }
    }

    pub(crate) fn end(&self, outcome: Outcome) {
        self.progress.lock().outcome = Some(outcome);
        self.bell.ring();
    }

    pub(crate) fn fail(&self, device: &Device, cause: &str) {
        self.end(Outcome::Failed(Failure::new(Cause::Resource, format!("device {}: {cause}", device.name))));
    }
}

/// A command that the device's specs allow. It is sent when it is first polled, and canceled when it is dropped.
pub struct Errand {
    device: Arc<Device>,
    ticket: Arc<Ticket>,
    sent: bool,
}

impl Errand {
    /// `bell` rings whenever there is progress. A refusal's key is the argument at fault, if one is.
    pub fn new(
        device: &Arc<Device>,
        command: &str,
        arguments: &Json,
        bell: &Doorbell,
    ) -> Result<Self, BadValue> {
        let unknown = || BadValue::new("", format!("a {} has no command `{command}`", device.family.name));
        let command = device.family.command(command).ok_or_else(unknown)?;
        let ticket = Ticket {
            command,
            arguments: command.check(&device.specs, arguments)?,
            progress: Mutex::default(),
            abandoned: AtomicBool::new(false),
            bell: bell.clone(),
        };
        Ok(Self { device: device.clone(), ticket: Arc::new(ticket), sent: false })
    }

    pub fn poll(&mut self) -> Progress {
        if !std::mem::replace(&mut self.sent, true) {
            if let Some(reason) = self.device.closed.get() {
                self.ticket.fail(&self.device, reason);
            } else if self.device.tickets.push(self.ticket.clone()).is_err() {
                self.ticket.fail(&self.device, "too many commands are waiting for it");
            }
        }
        self.ticket.progress.lock().clone()
    }
}

impl Drop for Errand {
    fn drop(&mut self) {
        self.ticket.abandoned.store(true, Ordering::Relaxed);
        if self.sent && self.ticket.progress.lock().outcome.is_none() {
            self.device.bell.ring();
        }
    }
}
