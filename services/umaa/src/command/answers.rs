//! The topics on which a provider answers: status, acknowledgement and execution status.

use tideward_bus::Writer;
use tideward_core::{Clock, Moment};
use tideward_model::{Key, Topic, Value};
use uuid::Uuid;

use super::flow::Status;
use crate::header::{Identity, sign};
use crate::service::Assembly;

pub(super) struct Answers {
    command: &'static Topic,
    identity: Identity,
    clock: Clock,
    status: Writer,
    ack: Option<Writer>,
    execution: Option<Writer>,
}

/// The instances that one session has on the bus.
#[derive(Default)]
pub(super) struct Instances {
    status: Option<Key>,
    ack: Option<Key>,
    execution: Option<Key>,
}

impl Answers {
    pub(super) fn new(command: &'static Topic, reports_execution: bool, assembly: &mut Assembly) -> Self {
        let status = command.companion("CommandStatus").expect("every command has a status topic");
        // Some of the Experimental Services have the older name.
        let ack = command.companion("CommandAckReport").or_else(|| command.companion("CommandReport"));
        let execution = command.companion("ExecutionStatusReport").filter(|_| reports_execution);
        Self {
            command,
            identity: assembly.identity,
            clock: assembly.context.vessel.clock.clone(),
            status: assembly.writer(status),
            ack: ack.map(|topic| assembly.writer(topic)),
            execution: execution.map(|topic| assembly.writer(topic)),
        }
    }

    /// Whether a reader of the status has been found.
    pub(super) fn are_read(&self) -> bool {
        self.status.is_matched()
    }

    /// Writes `value` as the session's one instance of the writer's topic.
    fn write(
        &self,
        writer: &Writer,
        mut value: Value,
        (session, now): (Uuid, Moment),
        instance: &mut Option<Key>,
    ) {
        sign(writer.topic(), &mut value, self.identity, Some(session), self.clock.wall_at(now));
        let key = writer.topic().key(&value);
        writer.write_value(value);
        // Some have a key that changes, such as the waypoint's id.
        if let Some(outdated) = instance.replace(key.clone()).filter(|before| *before != key) {
            writer.dispose(outdated);
        }
    }

    pub(super) fn status(
        &self,
        status: Status,
        message: &str,
        at: (Uuid, Moment),
        instances: &mut Instances,
    ) {
        let value = self.status.topic().kind.build(|member| match member.name {
            "commandStatus" => member.kind.literal(status.state()),
            "commandStatusReason" => member.kind.literal(status.reason()),
            "logMessage" => Some(Value::Text(message.into())),
            _ => None,
        });
        self.write(&self.status, value, at, &mut instances.status);
    }

    /// Release 6.0 holds the whole command, and 3.0.1 repeats its members.
    pub(super) fn acknowledge(&self, command: &Value, at: (Uuid, Moment), instances: &mut Instances) {
        let Some(ack) = &self.ack else { return };
        let value = ack.topic().kind.build(|member| {
            let whole = member.kind.name() == self.command.kind.name();
            if whole { Some(command) } else { self.command.kind.get(command, member.name) }.cloned()
        });
        self.write(ack, value, at, &mut instances.ack);
    }

    pub(super) fn execution(&self, value: Value, at: (Uuid, Moment), instances: &mut Instances) {
        if let Some(execution) = &self.execution {
            self.write(execution, value, at, &mut instances.execution);
        }
    }

    pub(super) fn clean_up(&self, Instances { status, ack, execution }: Instances) {
        for (writer, key) in
            [(Some(&self.status), status), (self.ack.as_ref(), ack), (self.execution.as_ref(), execution)]
        {
            if let (Some(writer), Some(key)) = (writer, key) {
                writer.dispose(key);
            }
        }
    }
}
