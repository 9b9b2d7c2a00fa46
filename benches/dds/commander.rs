//! A bare consumer of one UMAA command.

use std::time::{Duration, Instant, SystemTime};

use rustdds::bytes::Bytes;
use tideward_model::{Encoding, Message, Topic, Type, Value, Wire, v6};
use uuid::Uuid;

use super::bare::{HEADER, Peer, Writer};
use super::process::VEHICLE;

pub(crate) const VECTOR: &Topic = v6::GlobalVectorCommandType::TOPIC;

pub(crate) struct Commander {
    writer: Writer,
    peer: Peer,
    topic: &'static Topic,
    status: &'static Topic,
    members: Value,
}

/// One command, ready for the wire.
pub(crate) struct Command {
    pub(crate) session: Uuid,
    pub(crate) body: Bytes,
    key: Vec<u8>,
}

impl Commander {
    /// Orders a course and a speed.
    pub(crate) fn of_vectors(domain: u16) -> Self {
        let json: serde_json::Value =
            serde_json::from_str(include_str!("../../config/commands/vector.json")).expect("JSON");
        let members = VECTOR.kind.build(|member| {
            Some(member.kind.from_json(json.get(member.name)?).expect("a member of the command"))
        });
        Self::new(domain, VECTOR, members)
    }

    pub(crate) fn new(domain: u16, topic: &'static Topic, mut members: Value) -> Self {
        let identity = |id: Uuid| {
            move |kind: &Type| match kind.resolved() {
                Type::Guid => Value::Guid(id),
                _ => v6::IdentifierType { id, parent_id: Uuid::nil() }.to_value(),
            }
        };
        topic.kind.set(&mut members, "source", identity(Uuid::new_v4()));
        topic.kind.set(&mut members, "destination", identity(VEHICLE));
        let (peer, status) = (Peer::join(domain), topic.companion("CommandStatus").expect("a command"));
        Self { writer: peer.writer(topic), peer, topic, status, members }
    }

    /// Has it read the status too, and waits until a command is answered.
    pub(crate) fn listening(mut self) -> Self {
        self.peer.subscribe(self.status);
        let is_answered = |_| {
            let command = self.prepare();
            self.write(&command);
            std::thread::sleep(Duration::from_millis(500));
            self.dispose(command);
            std::thread::sleep(Duration::from_millis(100));
            !self.answers(Duration::ZERO).is_empty()
        };
        assert!((0..50).any(is_answered), "nothing answers {}", self.topic.name);
        self
    }

    pub(crate) fn prepare(&mut self) -> Command {
        let (topic, session) = (self.topic, Uuid::new_v4());
        let now = SystemTime::UNIX_EPOCH.elapsed().expect("a time after 1970");
        let stamp = v6::DateTime { seconds: now.as_secs() as i64, nanoseconds: now.subsec_nanos() as i32 };
        topic.kind.set(&mut self.members, "timeStamp", |_| stamp.to_value());
        topic.kind.set(&mut self.members, "sessionID", |_| Value::Guid(session));
        let body = topic.encode(&self.members, Encoding::Xcdr2).split_off(HEADER.len()).into();
        Command {
            session,
            body,
            key: topic.encode_key(&self.members, Encoding::Xcdr2).split_off(HEADER.len()),
        }
    }

    pub(crate) fn write(&self, command: &Command) {
        self.writer.write(command.body.clone());
    }

    pub(crate) fn dispose(&self, command: Command) {
        self.writer.dispose(command.key);
    }

    pub(crate) fn answers(&mut self, patience: Duration) -> Vec<Bytes> {
        self.peer.take(patience).into_iter().map(|(_, body)| body).collect()
    }

    /// The session that an answer is of, and its state, such as `EXECUTING`.
    pub(crate) fn read(&self, answer: &[u8]) -> (Uuid, &'static str) {
        let (kind, status) = (self.status.kind, self.status.decode(&[&HEADER, answer].concat(), None));
        let status = status.expect("a status");
        let states = kind.members().iter().find(|member| member.name == "commandStatus");
        match (kind.get(&status, "sessionID"), kind.get(&status, "commandStatus"), states) {
            (Some(Value::Guid(session)), Some(Value::Enum(state)), Some(states)) => {
                (*session, states.kind.literals()[*state as usize])
            }
            _ => panic!("{status:?} is no status"),
        }
    }

    /// Writes `count` commands evenly over `length`, and disposes each just before the next.
    /// Gives how many answers said `state`.
    pub(crate) fn stream(&mut self, count: usize, length: Duration, state: &str) -> usize {
        let (start, mut heard) = (Instant::now(), 0);
        let mut listen = |commander: &mut Self| {
            let answers = commander.answers(Duration::ZERO);
            heard += answers.iter().filter(|answer| commander.read(answer).1 == state).count();
        };
        for done in 1..=count {
            let command = self.prepare();
            self.write(&command);
            std::thread::sleep(length.mul_f64(done as f64 / count as f64).saturating_sub(start.elapsed()));
            self.dispose(command);
            listen(self);
        }
        std::thread::sleep(Duration::from_millis(300));
        listen(self);
        heard
    }
}
