//! An operator's side of one frame of requests: which have been answered, and how.

use serde_json::{Value as Json, json};

use crate::codec::{
    Ack, Action, Contents, Inform, Message, Occasion, Reason, Report, Request, Stage, Status, Subject,
};

/// Thread 0 means that threads are not used.
const THREADS: u32 = 8191;

/// Gives each request without a `thread` its own, counting on from `seed`, and asks for both acknowledgements.
pub fn fill_in(messages: &mut [Json], seed: u32) {
    let requests =
        messages.iter_mut().filter_map(Json::as_object_mut).filter(|it| it.contains_key("request"));
    for (request, thread) in requests.zip(seed % THREADS..) {
        request.entry("thread").or_insert(json!(1 + thread % THREADS));
        request.entry("ack").or_insert(json!(Ack::Both));
    }
}

pub struct Conversation(Vec<Thread>);

struct Thread {
    request: Request,
    acks: Vec<Inform>,
    explanation: Option<String>,
    left: bool,
}

impl Thread {
    fn failure(&self) -> Option<Status> {
        self.acks.iter().map(|ack| ack.status).find(|status| *status != Status::Success)
    }

    fn is_over(&self) -> bool {
        let last = if self.request.ack.covers(Stage::Completed) { Stage::Completed } else { Stage::Received };
        self.left
            || self.request.ack == Ack::None
            || self.failure().is_some()
            || self.acks.iter().any(|ack| ack.stage >= last)
    }

    /// Whether `inform` may be an answer to it.
    fn shares(&self, inform: &Inform) -> bool {
        self.request.thread == inform.thread
            && [self.request.command.subject(), Subject::Message].contains(&inform.subject)
    }
}

impl Conversation {
    pub fn new(sent: &[Message]) -> Self {
        let thread = |message: &Message| match message {
            Message::Request(request) => {
                Some(Thread { request: request.clone(), acks: Vec::new(), explanation: None, left: false })
            }
            Message::Inform(_) => None,
        };
        Self(sent.iter().filter_map(thread).collect())
    }

    /// False if it is an acknowledgement that has been heard before.
    pub fn hear(&mut self, reply: &Message) -> bool {
        let Message::Inform(inform) = reply else { return true };
        let mut threads = self.0.iter_mut().filter(|thread| thread.shares(inform)).peekable();
        match (inform.reason, &inform.body) {
            (Reason::Ack, _) if threads.peek().is_some() => {
                let waiting = threads.find(|thread| thread.acks.iter().all(|ack| ack.stage != inform.stage));
                return waiting.map(|thread| thread.acks.push(inform.clone())).is_some();
            }
            (Reason::Polled, Some(Report::Message(note))) => {
                if let Contents::Text(text) = &note.contents {
                    threads.for_each(|thread| thread.explanation = Some(text.to_string()));
                }
            }
            _ => {}
        }
        true
    }

    /// Whether every request that asked for an acknowledgement has had one.
    pub fn is_acknowledged(&self) -> bool {
        self.0.iter().all(|thread| thread.request.ack == Ack::None || !thread.acks.is_empty())
    }

    pub fn lacks_a_receipt(&self) -> bool {
        self.0.iter().any(|thread| thread.request.ack.covers(Stage::Received) && thread.acks.is_empty())
    }

    pub fn has_failed(&self) -> bool {
        self.0.iter().any(|thread| thread.failure().is_some())
    }

    pub fn is_over(&self) -> bool {
        self.0.iter().all(Thread::is_over)
    }

    /// The requests that stop the monitors which would go on reporting to nobody.
    pub fn leave(&mut self) -> Vec<Message> {
        let stop = |thread: &mut Thread| {
            let (request, running) = (&thread.request, thread.request.ack != Ack::Both || !thread.is_over());
            request
                .command
                .schedule()
                .filter(|it| running && it.action == Action::Start && !(it.once && it.on == Occasion::Now))?;
            let subject = json!(request.command.subject());
            let command = json!({ subject.as_str()?: { "schedule": { "action": Action::Stop } } });
            let stop =
                json!({ "thread": request.thread, "authority": request.authority, "request": command });
            thread.left = true;
            serde_json::from_value(stop).ok().map(Message::Request)
        };
        self.0.iter_mut().filter_map(stop).collect()
    }

    /// What went wrong with the first request that did not succeed.
    pub fn outcome(&self) -> Result<(), String> {
        let word = |json: Json| json.as_str().unwrap_or_default().to_owned();
        self.0.iter().try_for_each(|thread| {
            let subject = word(json!(thread.request.command.subject()));
            match (thread.failure().map(|status| word(json!(status))), &thread.explanation) {
                (Some(status), Some(why)) => Err(format!("{subject}: {status}: {why}")),
                (Some(status), None) => Err(format!("{subject}: {status}")),
                (None, _) if thread.is_over() => Ok(()),
                (None, _) => Err(format!("{subject}: it is not complete, and the vehicle goes on with it")),
            }
        })
    }
}
