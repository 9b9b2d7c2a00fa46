//! When each monitor reports.

use std::collections::BTreeSet;

use tideward_core::Moment;

use super::dispatch::Taken;
use super::outbox::Class;
use super::post::Caller;
use super::regions::Volume;
use super::trend::Trend;
use super::{Answer, Deadline, Errand, Gateway, Peer, Refusal, TICK, beyond, refuse};
use crate::codec::{
    Action, Address, Command, FileReport, Interval, Join, Occasion, Parameter, Quantity, Reason, Relation,
    Report, Schedule, Status, Trigger, When,
};

const MONITOR_LIMIT: usize = 32;
/// Peers that have monitors.
const PEER_LIMIT: usize = 16;
/// Room beyond both limits for single reports that are asked for now.
const POLL_ROOM: usize = 32;
/// Seconds between two reports of one monitor, however its trigger flickers.
const SHORTEST_PERIOD: f64 = 1.0;

pub(super) struct Monitor {
    pub(super) caller: Caller,
    command: Command,
    schedule: Schedule,
    to: Vec<Peer>,
    begins: Deadline,
    ends: Deadline,
    volume: Option<Volume>,
    trends: Vec<Trend>,
    /// When it last reported, and when it will again if its condition lasts.
    reported: Option<(Moment, Moment)>,
    /// Its file is being read.
    reading: bool,
}

fn triggers(schedule: &Schedule) -> &[Trigger] {
    if let Occasion::Triggers(triggers) = &schedule.on { triggers } else { &[] }
}

fn reported(command: &Command) -> &[Quantity] {
    if let Command::Status(status) = command { &status.parameters } else { &[] }
}

/// Whether it asks for a single report that can be made at once.
pub(super) fn is_poll(command: &Command) -> bool {
    let at_once = |it: &Schedule| it.once && it.on == Occasion::Now && it.start.is_none();
    command.schedule().is_some_and(at_once)
        && reported(command).iter().all(|quantity| quantity.over.is_none())
}

/// A client may have another port each time that it is run.
fn share_a_host(one: Peer, other: Peer) -> bool {
    one == other || matches!((one, other), (Peer::Udp(one), Peer::Udp(other)) if one.ip() == other.ip())
}

impl Gateway {
    pub(super) fn vet_monitor(&self, command: &Command) -> Answer<()> {
        let Some(schedule) = command.schedule().filter(|schedule| schedule.action == Action::Start) else {
            return Ok(());
        };
        let watched = triggers(schedule).iter().map(|trigger| &trigger.quantity);
        let spans = watched.chain(reported(command)).filter_map(|quantity| quantity.over);
        if spans.chain(schedule.period).any(|interval| interval.value() < SHORTEST_PERIOD) {
            return beyond("a period or a time base is at least 1 s");
        }
        if schedule.end.is_some_and(|end| self.has_passed(Deadline::Wall(end)) || Some(end) <= schedule.start)
        {
            return refuse(
                Status::TimedOut,
                "its end has passed by the vehicle's clock, or is before its start",
            );
        }
        if schedule.on == Occasion::Triggers(Vec::new()) {
            return refuse(Status::InsufficientInformation, "it has no trigger");
        }
        for Trigger { quantity, is, value, .. } in triggers(schedule) {
            let comparable = match value.number() {
                Some(threshold) => threshold.is_finite(),
                None => matches!(is, Relation::Equal | Relation::NotEqual),
            };
            if !comparable || self.access(*quantity).is_err() {
                return beyond(format!("{:?} cannot be a trigger in that way", quantity.parameter));
            }
        }
        self.vet_report(command)
    }

    fn recipients(&self, caller: &Caller, report_to: Option<Address>) -> Answer<Vec<Peer>> {
        let asker = self.post.reply_to(caller.peer);
        // The modem's framing has no addresses, so whoever is meant hears what is sent.
        let Some(address) = report_to.filter(|_| asker != Peer::Modem) else { return Ok(vec![asker]) };
        let stations = self.settings.stations.iter().filter(|station| address.includes(station.address));
        let mut to: BTreeSet<_> = stations.map(|station| Peer::Udp(station.at)).collect();
        to.extend((address == Address::everyone()).then_some(asker));
        if to.is_empty() {
            refuse(Status::NotFound, "ccl.stations has none of that address")
        } else {
            Ok(to.into_iter().collect())
        }
    }

    fn stop_monitors(&mut self, reason: &str, meant: impl Fn(&Caller) -> bool) -> usize {
        let stopped: Vec<_> = self.monitors.extract_if(.., |monitor| meant(&monitor.caller)).collect();
        for Monitor { caller, .. } in &stopped {
            self.post.links().for_each(|link| link.withdraw(caller.id));
            self.post.end(caller, &Refusal::new(Status::Failure, reason));
        }
        stopped.len()
    }

    pub(super) fn monitor(&mut self, caller: &Caller, command: &Command, replace: bool) -> Answer<Taken> {
        let Some(schedule) = command.schedule().cloned() else { return beyond("it is no monitor") };
        let alike = |other: &Caller| other.subject == caller.subject && share_a_host(other.peer, caller.peer);
        if schedule.action != Action::Start {
            let all = schedule.action == Action::StopAll;
            let stopped = self.stop_monitors("it was stopped", |other| {
                alike(other) && (all || other.thread == caller.thread)
            });
            return if all || stopped > 0 {
                Ok(Taken::Done)
            } else {
                refuse(Status::NotFound, "no such monitor has this thread")
            };
        }
        self.vet_monitor(command)?;
        let to = self.recipients(caller, schedule.report_to)?;
        let volume = match &schedule.on {
            Occasion::Region(region) => Some(Volume::new(region, false, &self.kept)?),
            _ => None,
        };
        let watched = triggers(&schedule).iter().map(|trigger| &trigger.quantity).chain(reported(command));
        let trends: Vec<_> =
            watched.filter(|it| self.access(**it).is_ok()).copied().filter_map(Trend::of).collect();
        let now = schedule.once && schedule.on == Occasion::Now && schedule.start.is_none();
        let is_poll = is_poll(command);

        let replaced = |other: &Caller| {
            let same_thread = other.peer == caller.peer && other.thread == caller.thread && !is_poll;
            alike(other) && (replace || same_thread)
        };
        let staying: Vec<_> =
            self.monitors.iter().filter(|it| !replaced(&it.caller)).map(|it| it.caller.peer).collect();
        let peers: BTreeSet<_> = staying.iter().chain([&caller.peer]).collect();
        if if is_poll {
            staying.len() >= MONITOR_LIMIT + POLL_ROOM
        } else {
            staying.len() >= MONITOR_LIMIT || peers.len() > PEER_LIMIT
        } {
            return refuse(
                Status::Failure,
                format!("the limit is {MONITOR_LIMIT} monitors, of {PEER_LIMIT} peers"),
            );
        }
        self.stop_monitors("it was replaced", replaced);

        // A single report waits until its derivatives can be taken.
        let spans = trends.iter().filter_map(|trend| trend.quantity.over.map(Interval::value));
        let wait = spans.reduce(f64::max).filter(|_| now).map_or(0.0, |span| span + TICK);
        let begins = schedule.start.map_or(Deadline::At(self.now + wait), Deadline::Wall);
        let timeout = self.kept.number(Parameter::ConfiguredMonitorTimeout).unwrap_or(0.0);
        let ends = self.deadline(schedule.end.map_or(When::Configured, When::At), timeout);
        self.post.accept(caller);
        let (caller, command) = (caller.clone(), command.clone());
        self.monitors.push(Monitor {
            caller,
            command,
            schedule,
            to,
            begins,
            ends,
            volume,
            trends,
            reported: None,
            reading: false,
        });
        Ok(Taken::Pending)
    }

    fn holds(&self, monitor: &Monitor) -> bool {
        if let (Occasion::Region(region), Some(volume)) = (&monitor.schedule.on, monitor.volume) {
            let inside = self.live_nav().map(|nav| volume.contains(nav.position, nav.depth.unwrap_or(0.0)));
            return inside == Some(!region.outside);
        }
        let tested = triggers(&monitor.schedule).iter().map(|it| (self.test(it, &monitor.trends), it.then));
        let joined = |(so_far, join), (next, then)| {
            (if join == Join::And { so_far && next } else { so_far || next }, then)
        };
        tested.fold((true, Join::And), joined).0
    }

    fn test(&self, trigger: &Trigger, trends: &[Trend]) -> bool {
        let Some(value) = self.reading(trigger.quantity, trends).value else { return false };
        let order = match (value.number(), trigger.value.number()) {
            (Some(value), Some(threshold)) => value.partial_cmp(&threshold),
            _ => return (value == trigger.value) == (trigger.is == Relation::Equal),
        };
        order.is_some_and(|order| match trigger.is {
            Relation::Equal => order.is_eq(),
            Relation::NotEqual => order.is_ne(),
            Relation::Above => order.is_gt(),
            Relation::AtLeast => order.is_ge(),
            Relation::Below => order.is_lt(),
            Relation::AtMost => order.is_le(),
        })
    }

    pub(super) fn run_monitors(&mut self) -> Option<Moment> {
        let mut next = None;
        for mut monitor in std::mem::take(&mut self.monitors) {
            if self.has_passed(monitor.ends) {
                let unmet =
                    monitor.schedule.once || monitor.reported.is_none() && !self.has_passed(monitor.begins);
                self.post.complete(&monitor.caller, if unmet { Status::TimedOut } else { Status::Success });
            } else if self.run_monitor(&mut monitor) {
                let again = monitor.reported.map(|(_, again)| again);
                let coming = [again, self.due(monitor.begins), self.due(monitor.ends)];
                next = Moment::earliest(
                    coming.map(|due| due.filter(|due| *due > self.now)).into_iter().chain([next]),
                );
                self.monitors.push(monitor);
            }
        }
        next
    }

    /// False when it is over.
    fn run_monitor(&mut self, monitor: &mut Monitor) -> bool {
        for trend in &mut monitor.trends {
            trend.observe(self.now, self.measure(trend.quantity.parameter));
        }
        if monitor.reading || !self.has_passed(monitor.begins) {
            return true;
        }
        if !self.holds(monitor) {
            monitor.reported = monitor.reported.map(|(last, _)| (last, last + SHORTEST_PERIOD));
            return true;
        }
        let due = monitor.reported.map_or(self.now, |(_, again)| again);
        if self.now < due {
            return true;
        }
        let period =
            monitor.schedule.period.map(Interval::value).or(self.usual(Parameter::ReportUpdatePeriod));
        // From when it was due, so that a period does not creep.
        let from = if self.now - due < TICK { due } else { self.now };
        monitor.reported = Some((self.now, from + period.unwrap_or(SHORTEST_PERIOD)));
        if let Command::File(request) = &monitor.command {
            self.errands.push(Errand::Read(monitor.caller.id, request.file.clone()));
            monitor.reading = true;
            return true;
        }
        match self.report(&monitor.command, &monitor.trends) {
            Some(report) => self.deliver(monitor, report),
            None => true,
        }
    }

    /// False when the monitor is over.
    fn deliver(&mut self, Monitor { caller, schedule, to, .. }: &Monitor, report: Report) -> bool {
        let reason = match schedule.on {
            Occasion::Now => Reason::Polled,
            Occasion::Time => Reason::Timed,
            Occasion::Region(_) => Reason::Location,
            Occasion::Triggers(_) => Reason::Parameter,
        };
        let (class, key) =
            if schedule.once { (Class::Answer, None) } else { (Class::Periodic, Some(caller.id)) };
        let inform = self.post.inform(caller, reason, Some(report));
        if !to.iter().all(|to| self.post.send(*to, class, key, inform.clone())) {
            self.post
                .end(caller, &Refusal::new(Status::BeyondCapabilities, "its report is too long for a frame"));
            return false;
        }
        if schedule.once {
            self.post.complete_as(caller, Status::Success, class);
        }
        !schedule.once
    }

    pub(super) fn file_read(&mut self, ticket: u64, report: FileReport) {
        let Some(index) = self.monitors.iter().position(|monitor| monitor.caller.id == ticket) else {
            return;
        };
        let monitor = Monitor { reading: false, ..self.monitors.remove(index) };
        if self.deliver(&monitor, Report::File(report)) {
            self.monitors.push(monitor);
        }
    }
}
