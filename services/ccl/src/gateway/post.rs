//! Answers requests, and remembers the answers so that a request that is repeated is not run twice.

use std::collections::VecDeque;
use std::sync::Arc;

use tideward_core::Moment;
use tideward_core::health::Health;
use tracing::Span;

use super::outbox::{Class, Letter, Outbox};
use super::{Peer, Refusal};
use crate::codec::{
    self, Ack, Address, Authority, Contents, FRAME_LIMIT, Inform, Message, Note, Number, Reason, Report,
    Request, Severity, Stage, Status, Subject, Text,
};
use crate::{Settings, framing};

/// More than can be open at once in the inbox, the queue and the monitors.
const MEMORY_LIMIT: usize = 1024;
/// Seconds for which a request is remembered after its end, or after it was last repeated.
const MEMORY: f64 = 600.0;
/// The same for thread 0, which a peer that numbers nothing uses for its next order too.
const THREADLESS_MEMORY: f64 = 30.0;
/// The headers and options before the text of a Message.
const NOTE_OVERHEAD: usize = 7;

/// Who asked for what, and how they are to be answered.
#[derive(Clone, Debug)]
pub(super) struct Caller {
    pub(super) id: u64,
    pub(super) peer: Peer,
    pub(super) subject: Subject,
    pub(super) thread: Number<13>,
    pub(super) ack: Ack,
    pub(super) rank: Authority,
    pub(super) span: Span,
}

struct Known {
    id: u64,
    peer: Peer,
    request: Request,
    acks: Vec<Inform>,
    over: Option<Moment>,
}

pub(super) struct Post {
    settings: Arc<Settings>,
    health: Arc<Health>,
    pub(super) now: Moment,
    pub(super) udp: Option<Outbox>,
    pub(super) modem: Option<Outbox>,
    known: VecDeque<Known>,
    numbered: u64,
}

impl Post {
    pub(super) fn new(settings: &Arc<Settings>, health: &Arc<Health>) -> Self {
        let framed = |frame: &[u8]| framing::wrap(frame).len();
        Self {
            udp: settings.listen.map(|_| Outbox::new(settings.budget, FRAME_LIMIT, <[u8]>::len)),
            modem: settings.modem.as_ref().map(|modem| Outbox::new(modem.budget, modem.frame, framed)),
            settings: settings.clone(),
            health: health.clone(),
            now: Moment::default(),
            known: VecDeque::new(),
            numbered: 0,
        }
    }

    pub(super) fn number(&mut self) -> u64 {
        self.numbered += 1;
        self.numbered
    }

    pub(super) fn link(&mut self, peer: Peer) -> Option<&mut Outbox> {
        if peer == Peer::Modem { self.modem.as_mut() } else { self.udp.as_mut() }
    }

    pub(super) fn links(&mut self) -> impl Iterator<Item = &mut Outbox> {
        self.udp.iter_mut().chain(&mut self.modem)
    }

    pub(super) fn reply_to(&self, sender: Peer) -> Peer {
        self.settings.peer.filter(|_| sender != Peer::Modem).map_or(sender, Peer::Udp)
    }

    /// That of the station at this socket, or else of the first on its host.
    fn address_of(&self, peer: Peer) -> Address {
        let Peer::Udp(sender) = peer else { return Address::everyone() };
        let on_host = self.settings.stations.iter().filter(|station| station.at.ip() == sender.ip());
        on_host
            .min_by_key(|station| station.at != sender)
            .map_or(Address::everyone(), |station| station.address)
    }

    pub(super) fn caller(&mut self, peer: Peer, subject: Subject, thread: Number<13>, ack: Ack) -> Caller {
        let span = tracing::info_span!(
            parent: None, "command", protocol = "ccl", request = ?subject, thread = thread.raw(), ?peer
        );
        Caller { id: self.number(), peer, subject, thread, ack, rank: Authority::default(), span }
    }

    pub(super) fn remember(&mut self, caller: &Caller, request: &Request) {
        if self.known.len() >= MEMORY_LIMIT {
            self.known.remove(self.known.iter().position(|known| known.over.is_some()).unwrap_or(0));
        }
        let (id, peer, request) = (caller.id, caller.peer, request.clone());
        self.known.push_back(Known { id, peer, request, acks: Vec::new(), over: None });
    }

    /// The id under which this very request is remembered.
    pub(super) fn recall(&self, peer: Peer, request: &Request) -> Option<u64> {
        let memory = if request.thread.raw() == 0 { THREADLESS_MEMORY } else { MEMORY };
        let same = |known: &&Known| known.peer == peer && known.request == *request;
        self.known
            .iter()
            .rfind(same)
            .filter(|it| it.over.is_none_or(|over| self.now - over < memory))
            .map(|it| it.id)
    }

    /// After another order from `peer`, an earlier one on thread 0 that comes again is meant again.
    pub(super) fn forget_threadless(&mut self, peer: Peer) {
        self.known.retain(|known| known.peer != peer || known.request.thread.raw() != 0);
    }

    pub(super) fn acknowledge_again(&mut self, id: u64) {
        let Some(known) = self.known.iter_mut().find(|known| known.id == id) else { return };
        known.over = known.over.map(|_| self.now);
        let (peer, acks) = (known.peer, known.acks.clone());
        let to = self.reply_to(peer);
        self.health.count("ccl_requests_repeated");
        for ack in acks {
            let bytes = codec::encode(&[Message::Inform(ack.clone())]).unwrap_or_default();
            if self.link(to).is_some_and(|link| !link.holds(to, &bytes)) {
                self.send(to, Class::Ack, None, ack);
            }
        }
    }

    pub(super) fn inform(&self, caller: &Caller, reason: Reason, body: Option<Report>) -> Inform {
        Inform {
            thread: caller.thread,
            context: Severity::Inform,
            subject: body.as_ref().map_or(caller.subject, Report::subject),
            reason,
            stage: Stage::Completed,
            status: Status::Success,
            solicitor: Some(self.address_of(caller.peer)),
            body,
        }
    }

    /// False if it is too long for a frame of that link.
    pub(super) fn send(&mut self, to: Peer, class: Class, monitor: Option<u64>, inform: Inform) -> bool {
        let bytes = codec::encode(&[Message::Inform(inform)]).inspect_err(|cause| tracing::error!("{cause}"));
        let (sent, kept) = match (bytes, self.link(to)) {
            (Ok(bytes), Some(link)) if bytes.len() <= link.frame_limit => {
                (true, link.put(Letter { to, class, monitor, bytes }))
            }
            _ => (false, false),
        };
        if !kept && self.health.count("ccl_replies_dropped") {
            tracing::warn!(
                ?to,
                "a CCL reply was dropped: it is too long for the link, or too many are waiting"
            );
        }
        sent
    }

    /// A Message of as much of `text` as a frame to `to` holds.
    pub(super) fn note(&mut self, to: Peer, text: &str) -> Report {
        let room = self.link(to).map_or(0, |link| link.frame_limit - NOTE_OVERHEAD).min(u8::MAX.into());
        Report::Message(Note { contents: Contents::Text(Text::ascii(text, room)), ..Note::default() })
    }

    fn acknowledge(
        &mut self,
        caller: &Caller,
        class: Class,
        stage: Stage,
        status: Status,
        body: Option<Report>,
    ) {
        let body = body.or((caller.subject == Subject::Message).then(|| Report::Message(Note::default())));
        let ack = Inform { stage, status, ..self.inform(caller, Reason::Ack, body) };
        self.known
            .iter_mut()
            .filter(|known| known.id == caller.id)
            .for_each(|known| known.acks.push(ack.clone()));
        self.send(self.reply_to(caller.peer), class, None, ack);
    }

    fn explain(&mut self, caller: &Caller, reason: &str) {
        let to = self.reply_to(caller.peer);
        let note = self.note(to, reason);
        self.send(to, Class::Explanation, None, self.inform(caller, Reason::Polled, Some(note)));
    }

    pub(super) fn accept(&mut self, caller: &Caller) {
        tracing::debug!(parent: &caller.span, "accepted");
        if caller.ack.covers(Stage::Received) {
            self.acknowledge(caller, Class::Ack, Stage::Received, Status::Success, None);
        }
    }

    /// For a request that was accepted.
    pub(super) fn complete(&mut self, caller: &Caller, status: Status) {
        self.complete_as(caller, status, Class::Ack);
    }

    pub(super) fn complete_as(&mut self, caller: &Caller, status: Status, class: Class) {
        if caller.ack.covers(Stage::Completed) {
            self.acknowledge(caller, class, Stage::Completed, status, None);
        }
        self.known
            .iter_mut()
            .filter(|known| known.id == caller.id)
            .for_each(|known| known.over = Some(self.now));
    }

    /// For a request that was accepted, and cannot go on.
    pub(super) fn end(&mut self, caller: &Caller, Refusal { status, reason }: &Refusal) {
        tracing::info!(parent: &caller.span, ?status, "ended: {reason}");
        self.complete(caller, *status);
        if caller.ack.covers(Stage::Completed) {
            self.explain(caller, reason);
        }
    }

    /// For a request of which nothing was done. It is judged afresh if it comes again.
    pub(super) fn refuse(&mut self, caller: &Caller, refusal: &Refusal) {
        self.turn_down(caller, refusal, Stage::Received, None);
    }

    /// For a request that failed on receipt, perhaps in part. Only a completion can carry `details`.
    pub(super) fn fail(&mut self, caller: &Caller, refusal: &Refusal, details: Option<Report>) {
        if !caller.ack.covers(Stage::Completed) {
            return self.refuse(caller, refusal);
        }
        self.accept(caller);
        self.turn_down(caller, refusal, Stage::Completed, details);
    }

    fn turn_down(&mut self, caller: &Caller, refusal: &Refusal, stage: Stage, details: Option<Report>) {
        if self.health.count("ccl_requests_refused") {
            tracing::warn!(parent: &caller.span, status = ?refusal.status, "refused: {}", refusal.reason);
        }
        self.known.retain(|known| known.id != caller.id);
        if caller.ack != Ack::None {
            self.acknowledge(caller, Class::Ack, stage, refusal.status, details);
            self.explain(caller, &refusal.reason);
        }
    }

    /// The frames that may go now, and when more may.
    pub(super) fn collect(&mut self) -> (Vec<(Peer, Vec<u8>)>, Option<Moment>) {
        let (now, mut frames) = (self.now, Vec::new());
        let next = Moment::earliest(self.links().map(|link| link.collect(now, &mut frames)));
        (frames, next)
    }
}
