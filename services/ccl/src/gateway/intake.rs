//! From a frame to units of work: parsing, repeats and groups.

use tideward_core::Moment;

use super::monitors::is_poll;
use super::post::Caller;
use super::{Gateway, Peer, Refusal};
use crate::codec::{
    self, Ack, Command, Contents, FRAME_LIMIT, Inform, Message, Power, Repeat, Report, Request, Status,
    Subject, Unreadable,
};

/// Requests that wait for the helm or a file to answer the one before them.
const INBOX_LIMIT: usize = 256;

/// One request that acts on receipt, or those that take turns with the vehicle.
pub(super) struct Unit {
    /// When one unit of a group fails, those after it are refused.
    pub(super) group: u64,
    pub(super) members: Vec<(Caller, Command)>,
    pub(super) repeat: Option<Repeat>,
    pub(super) replace: bool,
}

/// Whether it had better run twice than be mistaken for a repeat.
fn always_runs(request: &Request) -> bool {
    is_poll(&request.command)
        || request.thread.raw() == 0 && request.command.subject() == Subject::StopMission
}

fn takes_a_turn(command: &Command) -> bool {
    command.subject().is_maneuver() || command.subject() == Subject::GpsFix || command.schedule().is_some()
}

impl Gateway {
    /// Takes in one frame. What comes of it is in the next step's output.
    pub fn hear(&mut self, peer: Peer, frame: &[u8], now: Moment) {
        self.set_time(now);
        let stranger = matches!(peer, Peer::Udp(sender) if !self.settings.allow.admits(sender.ip()));
        if stranger || self.post.link(peer).is_none_or(|link| link.power == Power::Off) {
            if self.vessel.health.count("ccl_frames_unheard") {
                let why = if stranger { "ccl.allow does not list its sender" } else { "its link is off" };
                tracing::warn!(?peer, "a CCL frame was dropped: {why}");
            }
            return;
        }
        let messages = match codec::decode(&frame[..frame.len().min(FRAME_LIMIT)]) {
            Ok(messages) if frame.len() <= FRAME_LIMIT => messages,
            decoded => return self.unreadable(peer, decoded, frame.len()),
        };
        self.heard_from(peer);
        let mut requests = Vec::new();
        for message in messages {
            match message {
                Message::Request(request) => requests.push(request),
                Message::Inform(inform) => self.log(peer, inform),
            }
        }
        self.admit(peer, requests);
    }

    fn unreadable(&mut self, peer: Peer, decoded: Result<Vec<Message>, Unreadable>, size: usize) {
        let cause = match &decoded {
            Err(unreadable) if size <= FRAME_LIMIT => unreadable.to_string(),
            _ => format!("it is longer than the limit of {FRAME_LIMIT} bytes"),
        };
        let (before, header) = decoded.map_or_else(|it| (it.before, it.header), |before| (before, None));
        let refusal = Refusal::new(Status::NotUnderstood, format!("nothing of the frame is done: {cause}"));
        if self.vessel.health.count("ccl_frames_refused") {
            tracing::warn!(?peer, "{}", refusal.reason);
        }
        let whole = before.into_iter().filter_map(|message| match message {
            Message::Request(request) => Some((request.command.subject(), request.thread, request.ack)),
            Message::Inform(_) => None,
        });
        // An inform is never answered, or two vehicles could go on for ever.
        let broken =
            header.filter(|header| header.is_request()).map(|it| (it.subject, it.thread, Ack::Received));
        for (subject, thread, ack) in whole.chain(broken) {
            let caller = self.post.caller(peer, subject, thread, ack);
            self.post.refuse(&caller, &refusal);
        }
    }

    fn log(&self, peer: Peer, inform: Inform) {
        let Some(Report::Message(note)) = inform.body else {
            self.vessel.health.count("ccl_informs_unused");
            return;
        };
        self.vessel.health.count("ccl_messages");
        let text = match note.contents {
            Contents::Text(text) => text.to_string(),
            Contents::Binary(bytes) => bytes.into(),
        };
        tracing::info!(?peer, context = ?inform.context, "a CCL peer says: {text}");
    }

    fn admit(&mut self, peer: Peer, requests: Vec<Request>) {
        // With no acknowledgement asked for, none was lost, and the same frame again is meant again.
        let repeatable = requests.iter().any(|request| request.ack != Ack::None);
        let mut groups: Vec<Vec<Request>> = Vec::new();
        for request in requests {
            let open = |group: &&mut Vec<Request>| group[0].group_head && !group[group.len() - 1].group_tail;
            match groups.last_mut().filter(open).filter(|_| !request.group_head) {
                Some(group) => group.push(request),
                None => groups.push(vec![request]),
            }
        }
        // All are looked up before any is remembered, since a frame may say the same thing twice.
        let recalled = |group: &Vec<Request>| match &group[..] {
            [request] if always_runs(request) => None,
            _ => group.iter().map(|request| self.post.recall(peer, request)).collect::<Option<Vec<_>>>(),
        };
        let repeats: Vec<_> = groups.iter().map(|group| recalled(group).filter(|_| repeatable)).collect();
        let only_looks =
            |group: &Vec<Request>| group.iter().all(|request| request.command.schedule().is_some());
        if repeats.iter().all(Option::is_none) && !groups.iter().all(only_looks) {
            self.post.forget_threadless(peer);
        }
        for (group, repeat) in groups.into_iter().zip(repeats) {
            match repeat {
                Some(ids) => ids.into_iter().for_each(|id| self.post.acknowledge_again(id)),
                None => self.enqueue(peer, group, repeatable),
            }
        }
    }

    fn enqueue(&mut self, peer: Peer, requests: Vec<Request>, repeatable: bool) {
        let flaw = self.flaw_of(&requests);
        let Request { repeat, replace, authority: rank, .. } = requests[0];
        let repeatable = repeatable && !matches!(&requests[..], [request] if always_runs(request));
        let sails = requests.iter().any(|request| request.command.subject().is_maneuver());
        let group = self.post.number();
        let mut turns = Unit { group, members: Vec::new(), repeat, replace };
        for request in requests {
            let mut caller = self.post.caller(peer, request.command.subject(), request.thread, request.ack);
            caller.rank = request.authority.or(rank).unwrap_or_default();
            if let Some(flaw) = &flaw {
                self.post.refuse(&caller, flaw);
                continue;
            }
            if repeatable {
                self.post.remember(&caller, &request);
            }
            if matches!(caller.subject, Subject::StopMission | Subject::AbortMission) {
                self.hurry(&caller);
            }
            if sails && takes_a_turn(&request.command) {
                turns.members.push((caller, request.command));
            } else {
                let (members, repeat) = (vec![(caller, request.command)], repeat.filter(|_| !sails));
                self.inbox.push_back(Unit { group, members, repeat, replace: request.replace });
            }
        }
        self.inbox.extend((!turns.members.is_empty()).then_some(turns));
    }

    fn flaw_of(&self, group: &[Request]) -> Option<Refusal> {
        let (head, tail) = (&group[0], &group[group.len() - 1]);
        let has = |test: fn(Subject) -> bool| group.iter().any(|request| test(request.command.subject()));
        let waiting: usize = self.inbox.iter().map(|unit| unit.members.len()).sum();
        let loops_well = match head.command {
            Command::StartMission(_) => group.len() == 1,
            _ => has(Subject::is_maneuver),
        };
        let (status, reason) = if head.group_head != tail.group_tail {
            (Status::InsufficientInformation, "a group needs its head and its tail in one frame".into())
        } else if group[1..].iter().any(|request| request.repeat.is_some()) {
            (Status::BeyondCapabilities, "only the head of a group may have a loop".into())
        } else if head.repeat.is_some() && !loops_well {
            (Status::BeyondCapabilities, "only maneuvers and missions can be looped".into())
        } else if has(Subject::is_maneuver) && has(Subject::is_execution) {
            (
                Status::BeyondCapabilities,
                "missions, behaviors and admin cannot be grouped with maneuvers".into(),
            )
        } else if waiting + group.len() > INBOX_LIMIT {
            (Status::Failure, format!("the limit is {INBOX_LIMIT} requests waiting to be read"))
        } else {
            return None;
        };
        Some(Refusal { status, reason })
    }
}
