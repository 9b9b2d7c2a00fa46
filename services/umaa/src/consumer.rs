//! The other side of the lifecycle: issues a command of any service, and follows it.

use std::sync::Arc;

use serde_json::Value as Json;
use tideward_bus::{Exchange, Incoming, Origin, Reader, Writer};
use tideward_core::WallTime;
use tideward_core::actor::Doorbell;
use tideward_model::{Invalid, Topic, Value};
use uuid::Uuid;

use crate::command::large_list;
use crate::header::{Identity, id_in, sign, stamp};

pub struct Consumer {
    command: (Writer, Value),
    elements: Option<(Writer, Vec<Value>)>,
    /// The execution status, if the service has one, and then the status.
    answers: Vec<Reader>,
    session: Uuid,
    destination: Uuid,
    provider: Option<Origin>,
    last_status: Value,
}

#[derive(Debug)]
pub enum Heard {
    /// A status, with its literal.
    Status(&'static str, &'static Topic, Value),
    Execution(&'static Topic, Value),
    ProviderLost,
}

impl Consumer {
    /// `members` is the command in JSON. Its source, destination and session are filled in where they
    /// are absent, and a large list may stand in it under its own name, such as `waypoints`.
    pub fn new(
        topic: &'static Topic,
        mut members: Json,
        destination: Option<Uuid>,
        exchange: &Arc<Exchange>,
        bell: &Doorbell,
    ) -> Result<Self, Invalid> {
        topic
            .companion("CommandStatus")
            .ok_or_else(|| Invalid::new(format!("{} is not a command topic", topic.name)))?;
        let object = members.as_object_mut().ok_or_else(|| Invalid::new("a command is a JSON object"))?;
        let mut elements = None;
        if let Some((member, element_topic)) = large_list::of(topic)
            && let Some(listed) = object.remove(large_list::name(member))
        {
            let list = read_list(element_topic, &listed)
                .map_err(|invalid| invalid.within(large_list::name(member)))?;
            let (metadata, samples) = large_list::publish(element_topic, list, WallTime::system());
            object.insert(member.name.into(), member.kind.to_json(&metadata));
            elements = Some((exchange.writer(element_topic), samples));
        }
        for member in topic.kind.members() {
            let id = |id| Identity { id, parent: Uuid::nil() }.value(member.kind);
            let filler = match member.name {
                "source" | "sessionID" => Some(id(Uuid::new_v4())),
                "destination" => destination.map(id),
                "timeStamp" => Some(now()),
                _ => None,
            };
            if let Some(filler) = filler {
                object.entry(member.name).or_insert_with(|| member.kind.to_json(&filler));
            }
        }
        let command = topic.kind.from_json(&members)?;
        let [session, destination] =
            ["sessionID", "destination"].map(|name| id_in(topic, &command, name).unwrap_or_default());
        let mut consumer = Self { elements, session, ..Self::idle(topic, destination, exchange, bell) };
        consumer.command.1 = command;
        Ok(consumer)
    }

    /// One with no command yet, which gives one after another with [`Self::begin`] and [`Self::write`].
    pub(crate) fn idle(
        topic: &'static Topic,
        destination: Uuid,
        exchange: &Arc<Exchange>,
        bell: &Doorbell,
    ) -> Self {
        let answers =
            ["ExecutionStatusReport", "CommandStatus"].into_iter().filter_map(|it| topic.companion(it));
        Self {
            answers: answers.map(|topic| exchange.reader(topic, bell)).collect(),
            command: (exchange.writer(topic), Value::Absent),
            elements: None,
            session: Uuid::nil(),
            destination,
            provider: None,
            last_status: Value::Absent,
        }
    }

    /// Takes a new session, and hears no more of the last.
    pub(crate) fn begin(&mut self) {
        (self.session, self.provider) = (Uuid::new_v4(), None);
    }

    pub(crate) fn session(&self) -> Uuid {
        self.session
    }

    /// Cancels a session that an earlier process began. Only the header of `command` counts, and is filled in here.
    pub(crate) fn cancel_inherited(&self, mut command: Value, source: Identity, session: Uuid) {
        let (writer, destination) = (&self.command.0, Identity { id: self.destination, ..source });
        sign(writer.topic(), &mut command, source, Some(session), WallTime::default());
        writer.topic().kind.set(&mut command, "destination", |kind| destination.value(kind));
        writer.dispose(writer.topic().key(&command));
    }

    /// Issues or updates the session's command. Its header is filled in here.
    pub(crate) fn write(&mut self, mut command: Value, source: Identity, time: WallTime) {
        let (writer, last) = &mut self.command;
        let destination = Identity { id: self.destination, ..source };
        sign(writer.topic(), &mut command, source, Some(self.session), time);
        writer.topic().kind.set(&mut command, "destination", |kind| destination.value(kind));
        writer.write_value(command.clone());
        *last = command;
    }

    pub fn destination(&self) -> Uuid {
        self.destination
    }

    /// Whether some provider of the service has been found.
    pub fn is_matched(&self) -> bool {
        let mut writers = self.elements.iter().map(|(writer, _)| writer).chain([&self.command.0]);
        writers.all(Writer::is_matched) && self.answers.last().is_some_and(Reader::is_matched)
    }

    /// Writes the command, stamped with the time of writing.
    pub fn issue(&mut self) {
        if let Some((writer, samples)) = &self.elements {
            samples.iter().for_each(|sample| writer.write_value(sample.clone()));
        }
        let (writer, command) = &mut self.command;
        writer.topic().kind.set(command, "timeStamp", |_| now());
        writer.write_value(command.clone());
    }

    /// Cancels the command if it is open, and cleans it up.
    pub fn dispose(&self) {
        let (writer, command) = &self.command;
        writer.dispose(writer.topic().key(command));
        if let Some((writer, samples)) = &self.elements {
            samples.iter().for_each(|sample| writer.dispose(writer.topic().key(sample)));
        }
    }

    /// What the provider has said of the command since the last call.
    pub fn listen(&mut self) -> Vec<Heard> {
        let mut heard = Vec::new();
        for reader in &self.answers {
            let topic = reader.topic();
            let is = |value: &Value, member, id| id_in(topic, value, member).is_none_or(|found| found == id);
            let state = topic.kind.members().iter().find(|member| member.name == "commandStatus");
            for incoming in reader.batch(usize::MAX) {
                match (incoming, state) {
                    (Incoming::Sample(it), _)
                        if !is(&it.value, "sessionID", self.session)
                            || !is(&it.value, "source", self.destination) => {}
                    (Incoming::Sample(sample), None) => heard.push(Heard::Execution(topic, sample.value)),
                    (Incoming::Sample(sample), Some(state)) => {
                        self.provider = Some(sample.origin);
                        // A provider that comes back through a new participant says its last status again.
                        let repeated =
                            std::mem::replace(&mut self.last_status, sample.value.clone()) == sample.value;
                        if let (false, Some(Value::Enum(ordinal))) =
                            (repeated, topic.kind.get(&sample.value, state.name))
                        {
                            let literal =
                                state.kind.literals().get(*ordinal as usize).copied().unwrap_or_default();
                            heard.push(Heard::Status(literal, topic, sample.value));
                        }
                    }
                    (Incoming::Gone(gone), Some(_)) if self.provider.is_some_and(|it| gone.covers(it)) => {
                        heard.push(Heard::ProviderLost)
                    }
                    _ => {}
                }
            }
        }
        heard
    }
}

fn now() -> Value {
    tideward_model::Wire::to_value(&stamp::<tideward_model::v6::DateTime>(WallTime::system()))
}

fn read_list(topic: &Topic, listed: &Json) -> Result<Vec<Value>, Invalid> {
    let items = listed.as_array().filter(|items| items.len() <= large_list::LENGTH_LIMIT);
    let items = items.ok_or_else(|| {
        Invalid::new(format!("expected a list of up to {} elements", large_list::LENGTH_LIMIT))
    })?;
    let element = topic
        .kind
        .members()
        .iter()
        .find(|member| member.name == "element")
        .map_or(topic.kind, |member| member.kind);
    items
        .iter()
        .enumerate()
        .map(|(index, item)| element.from_json(item).map_err(|bad| bad.at_index(index)))
        .collect()
}
