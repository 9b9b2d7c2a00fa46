//! What the gateway looks out for unasked: alerts to warn of, a silent operator, and the next fix.

use std::collections::{BTreeMap, BTreeSet};

use tideward_core::Moment;

use super::dispatch::Taken;
use super::intake::Unit;
use super::outbox::Class;
use super::post::Caller;
use super::{Answer, Deadline, Gateway, Peer, Refusal, refuse};
use crate::codec::{
    Ack, Command, GpsFix, Inform, Named, Number, Parameter, Power, Reason, Severity, Stage, Status, Subject,
};

/// UDP peers that are warned. The one that was heard longest ago makes room.
const AUDIENCE_LIMIT: usize = 16;
/// Seconds after which a UDP peer that has nothing running is no longer warned.
const AUDIENCE_MEMORY: f64 = 600.0;
/// Seconds for which an alert must be gone before that is told, so that one that flickers is told once.
const SETTLING: f64 = 5.0;
const FIX_LIMIT: usize = 16;
/// Metres of depth down to which a fix counts as one from satellites.
const AERIAL_DEPTH: f64 = 1.0;
const SILENCE_ALERT: &str = "ccl no contact";

#[derive(Default)]
pub(super) struct Watch {
    pub(super) alerts: BTreeMap<String, String>,
    /// When each alert that is not yet told as cleared last held.
    held: BTreeMap<String, Moment>,
    audience: BTreeMap<Peer, Listener>,
    /// Who was last heard and when, unless their silence has been acted on.
    contact: Option<(Peer, Moment)>,
}

#[derive(Default)]
struct Listener {
    heard: Moment,
    warned: BTreeSet<String>,
}

#[derive(Clone, Copy)]
pub(super) struct Fixing {
    since: Moment,
    pub(super) deadline: Deadline,
}

impl Gateway {
    pub(super) fn heard_from(&mut self, peer: Peer) {
        self.watch.contact = Some((peer, self.now));
        self.vessel.health.clear(SILENCE_ALERT);
        if let Some(link) = self.post.link(peer).filter(|link| link.power == Power::Sleep) {
            link.set_power(Power::On);
        }
        let audience = &mut self.watch.audience;
        audience.entry(self.post.reply_to(peer)).or_default().heard = self.now;
        let over_udp = audience.iter().filter(|(peer, _)| **peer != Peer::Modem);
        let oldest = over_udp.clone().min_by(|a, b| a.1.heard.seconds().total_cmp(&b.1.heard.seconds()));
        if let Some((&oldest, _)) = oldest.filter(|_| over_udp.count() > AUDIENCE_LIMIT) {
            audience.remove(&oldest);
        }
    }

    /// What `peer` was told while its link was down was lost.
    pub fn warn_afresh(&mut self, peer: Peer) {
        self.watch.audience.remove(&peer);
    }

    pub(super) fn keep_watch(&mut self) -> Option<Moment> {
        let silence = self.mind_silence();
        self.warn();
        for (caller, fixing) in std::mem::take(&mut self.fixes) {
            match self.fix_outcome(fixing) {
                Some(status) => self.post.complete(&caller, status),
                None => self.fixes.push((caller, fixing)),
            }
        }
        silence
    }

    fn warn(&mut self) {
        self.watch.alerts = self.vessel.health.report().alerts;
        let standing = self
            .settings
            .peer
            .map(Peer::Udp)
            .into_iter()
            .chain(self.settings.modem.as_ref().map(|_| Peer::Modem));
        let served = self.monitors.iter().map(|monitor| &monitor.caller).chain(self.jobs.callers());
        for peer in standing.chain(served.map(|caller| self.post.reply_to(caller.peer))) {
            self.watch.audience.entry(peer).or_default().heard = self.now;
        }
        let (own, now) = (self.address(), self.now);
        let Watch { alerts, held, audience, .. } = &mut self.watch;
        held.extend(alerts.keys().map(|alert| (alert.clone(), now)));
        held.retain(|_, last| now - *last < SETTLING);
        audience.retain(|_, listener| now - listener.heard < AUDIENCE_MEMORY);
        for (peer, Listener { warned, .. }) in audience {
            if self.post.link(*peer).is_none_or(|link| link.power != Power::On) {
                continue;
            }
            let cleared = warned.extract_if(.., |alert| !held.contains_key(alert));
            let mut news: Vec<_> =
                cleared.map(|alert| (Severity::Inform, Reason::Other, format!("cleared: {alert}"))).collect();
            for (alert, cause) in alerts.iter().filter(|(alert, _)| warned.insert(alert.to_string())) {
                let urgent = alert.starts_with("failsafe.") || alert == "collision";
                let severity = if urgent { Severity::UrgentWarn } else { Severity::Warn };
                news.push((severity, Reason::Failure, format!("{alert}: {cause}")));
            }
            for (context, reason, text) in news {
                let inform = Inform {
                    thread: Number::default(),
                    context,
                    subject: Subject::Message,
                    reason,
                    stage: Stage::Completed,
                    status: Status::Success,
                    solicitor: Some(own),
                    body: Some(self.post.note(*peer, &text)),
                };
                self.post.send(*peer, Class::Warning, None, inform);
            }
        }
    }

    /// It acts only after a peer has been heard, and never takes the vehicle from another way in.
    fn mind_silence(&mut self) -> Option<Moment> {
        let interval = self.kept.number(Parameter::NoContactInterval).filter(|seconds| *seconds > 0.0)?;
        let (peer, heard) = self.watch.contact?;
        if self.now < heard + interval || self.jobs.is_on_trial() {
            return (self.now < heard + interval).then_some(heard + interval);
        }
        self.watch.contact = None;
        let reason = format!("no CCL peer was heard for {interval} s");
        self.vessel.health.raise(SILENCE_ALERT, &reason);
        if self.foreign_order().is_some() {
            return None;
        }
        let order = self.jobs.running.as_ref().and_then(|running| running.order());
        self.flush(&Refusal::new(Status::Failure, &reason));
        if self.kept.text(Parameter::AbortConvention).is_empty() {
            self.vessel.link_lost.publish((order?, reason));
            return None;
        }
        // With the least authority that is obeyed, so that any operator who comes back can take over.
        let rank = self.kept.authority();
        let caller =
            Caller { rank, ..self.post.caller(peer, Subject::AbortMission, Number::default(), Ack::None) };
        let (group, members) = (caller.id, vec![(caller, Command::AbortMission(Named::default()))]);
        self.inbox.push_back(Unit { group, members, repeat: None, replace: true });
        Some(self.now)
    }

    pub(super) fn fixing(&self, request: &GpsFix) -> Fixing {
        let timeout = request.timeout.map_or(self.kept.fix_timeout(), |timeout| timeout.value());
        Fixing { since: self.now, deadline: Deadline::At(self.now + timeout) }
    }

    pub(super) fn fix_outcome(&self, Fixing { since, deadline }: Fixing) -> Option<Status> {
        // Under water a position comes from something other than satellites.
        let surfaced = |depth: Option<f64>| depth.is_none_or(|depth| depth <= AERIAL_DEPTH);
        let fixed = self.vessel.nav.read(|nav| nav.at - since > nav.fix_age && surfaced(nav.depth));
        if fixed == Some(true) {
            Some(Status::Success)
        } else {
            self.has_passed(deadline).then_some(Status::TimedOut)
        }
    }

    pub(super) fn await_fix(&mut self, caller: &Caller, request: &GpsFix, replace: bool) -> Answer<Taken> {
        for (other, _) in self.fixes.extract_if(.., |(other, _)| replace && other.rank <= caller.rank) {
            self.post.end(&other, &Refusal::new(Status::Failure, "it was replaced"));
        }
        if self.fixes.len() >= FIX_LIMIT {
            return refuse(Status::Failure, format!("the limit is {FIX_LIMIT} requests waiting for a fix"));
        }
        self.post.accept(caller);
        self.fixes.push((caller.clone(), self.fixing(request)));
        Ok(Taken::Pending)
    }
}
