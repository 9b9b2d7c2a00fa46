//! Which topic goes on which channel, and what each is to a replay.

use std::collections::BTreeMap;
use std::sync::Arc;

use tideward_bus::{Change, Exchange, Incoming};
use tideward_core::Vessel;
use tideward_core::journal::Event;
use tideward_core::topic::{Latest, Queue};

use crate::format::form::{Form, Json};
use crate::format::messages::{Asked, Given, InHand, State, Status, Troubles};
use crate::format::{Keep, Message, umaa};
use crate::tape::Tape;

pub(crate) const SIGHTINGS: &str = "/sensors/sightings";
pub(crate) const NAVIGATION: &str = "/navigation/state";
const POSITION: &str = "/navigation/position";
pub(crate) const GIVEN: &str = "/orders/given";
pub(crate) const STATUS: &str = "/orders/status";
pub(crate) const REQUESTS: &str = "/helm/requests";
pub(crate) const IN_HAND: &str = "/helm/in_hand";
pub(crate) const CONTROL: &str = "/helm/control";
pub(crate) const INTERLOCKS: &str = "/helm/interlocks";
pub(crate) const WANTED: &str = "/behavior/wanted";
pub(crate) const PROGRESS: &str = "/behavior/progress";
pub(crate) const RESTRICTIONS: &str = "/guard/restrictions";
pub(crate) const ALLOWED: &str = "/guard/allowed";
pub(crate) const AVOIDANCE: &str = "/guard/avoidance";
pub(crate) const DEMAND: &str = "/autopilot/demand";
pub(crate) const HEALTH: &str = "/health";
pub(crate) const CLOCK: &str = "/clock";
pub(crate) const STEPS: &str = "/recorder/steps";
pub(crate) const GAPS: &str = "/recorder/gaps";

/// Hands a recorded message to the vessel of a replay.
type Feed = Box<dyn Fn(&Vessel, &Json) -> Result<(), String>>;

pub(crate) enum Role {
    Input(Feed),
    /// A replay works it out again, and compares.
    Decision,
}

/// Taps the vessel's topics. A replay taps its own in the same way, and so has messages to compare.
pub(crate) fn tap(vessel: &Vessel, tape: &Arc<Tape>) -> BTreeMap<&'static str, Role> {
    let mut taps = Taps { vessel, tape, roles: BTreeMap::new() };
    taps.events("/sensors/measurements", |vessel| &vessel.measurements);
    taps.events(SIGHTINGS, |vessel| &vessel.sightings);

    taps.input(CONTROL, |vessel| &vessel.control.holder);
    taps.input(INTERLOCKS, |vessel| &vessel.interlocks.0);
    taps.input(RESTRICTIONS, |vessel| &vessel.restrictions.in_force);
    taps.input("/guard/guarding", |vessel| &vessel.guarding);
    taps.input("/driver/self_steering", |vessel| &vessel.self_steering);
    taps.input("/driver/applied", |vessel| &vessel.applied);

    taps.decision(IN_HAND, &vessel.in_hand, |order| InHand { order: order.id, pace: order.pace });
    taps.late_decision(WANTED, &vessel.wanted);
    taps.late_decision(PROGRESS, &vessel.progress);
    taps.decision("/helm/verdict", &vessel.verdict, |(order, outcome)| Status::ended(*order, outcome));
    taps.decision("/guard/limits", &vessel.limits, Clone::clone);
    taps.late_decision(ALLOWED, &vessel.allowed);
    taps.decision(AVOIDANCE, &vessel.avoidance, Clone::clone);
    taps.late_decision(DEMAND, &vessel.demand);

    taps.navigation();
    taps.orders();
    let tape = tape.clone();
    vessel.health.tap(move |report| note(&tape, HEALTH, Keep::Latest, Troubles::of(report)));
    taps.roles
}

/// Every topic that [`tap`] taps late: those that each fix changes.
pub(crate) fn tell_late(vessel: &Vessel) {
    vessel.nav.tell_late();
    vessel.progress.tell_late();
    vessel.wanted.tell_late();
    vessel.allowed.tell_late();
    vessel.demand.tell_late();
}

pub(crate) fn tap_exchange(exchange: &Arc<Exchange>, tape: &Arc<Tape>) {
    let (outward, inward) = (tape.clone(), tape.clone());
    exchange.tap(
        move |topic, change| match change.clone() {
            Change::Write(value) => outward.note(move || umaa::sample(topic, false, &value)),
            Change::Dispose(key) => outward.note(move || umaa::disposal(topic, false, &key)),
        },
        move |topic, incoming| match incoming.clone() {
            Incoming::Sample(sample) => inward.note(move || umaa::sample(topic, true, &sample.value)),
            Incoming::Disposed(key) => inward.note(move || umaa::disposal(topic, true, &key)),
            Incoming::Gone(_) => {}
        },
    );
}

#[inline(always)]
fn note(tape: &Tape, channel: &'static str, keep: Keep, value: impl Form + Send + 'static) {
    tape.note(move || Message::new(channel, keep, &value));
}

struct Taps<'a> {
    vessel: &'a Vessel,
    tape: &'a Arc<Tape>,
    roles: BTreeMap<&'static str, Role>,
}

impl Taps<'_> {
    /// They are recorded as they are taken, so that each falls within the step that saw it.
    fn events<T: Form + Clone + Send + 'static>(
        &mut self,
        channel: &'static str,
        topic: fn(&Vessel) -> &Queue<T>,
    ) {
        let tape = self.tape.clone();
        topic(self.vessel).departures.open(move |event| note(&tape, channel, Keep::Not, event.clone()));
        let feed = move |vessel: &Vessel, json: &Json| {
            topic(vessel).push(T::read(json)?).map_err(|_| "more come in one step than can wait".into())
        };
        self.roles.insert(channel, Role::Input(Box::new(feed)));
    }

    /// State that the actors of a replay read, and that others write.
    fn input<T: Form + Clone + Send + 'static>(
        &mut self,
        channel: &'static str,
        topic: fn(&Vessel) -> &Latest<T>,
    ) {
        self.state(channel, topic(self.vessel), Clone::clone);
        let feed = move |vessel: &Vessel, json: &Json| {
            match Option::read(json)? {
                Some(value) => topic(vessel).publish(value),
                None => topic(vessel).clear(),
            }
            Ok(())
        };
        self.roles.insert(channel, Role::Input(Box::new(feed)));
    }

    fn decision<T: Clone, F: Form + Send + 'static>(
        &mut self,
        channel: &'static str,
        topic: &Latest<T>,
        copy: impl Fn(&T) -> F + Send + Sync + 'static,
    ) {
        self.state(channel, topic, copy);
        self.roles.insert(channel, Role::Decision);
    }

    fn late_decision<T: Form + Clone + Send + 'static>(&mut self, channel: &'static str, topic: &Latest<T>) {
        let tape = self.tape.clone();
        topic.tap_late(&self.tape.stamper, move |stamp, value| {
            let value = value.clone();
            tape.push(Some(stamp), move |_, emit| emit(Message::new(channel, Keep::Latest, &value)));
        });
        self.roles.insert(channel, Role::Decision);
    }

    fn state<T: Clone, F: Form + Send + 'static>(
        &self,
        channel: &'static str,
        topic: &Latest<T>,
        copy: impl Fn(&T) -> F + Send + Sync + 'static,
    ) {
        let tape = self.tape.clone();
        topic.tap(move |value| note(&tape, channel, Keep::Latest, value.as_ref().map(&copy)));
    }

    fn navigation(&mut self) {
        let tape = self.tape.clone();
        self.vessel.nav.tap_late(&self.tape.stamper, move |stamp, &nav| {
            tape.push(Some(stamp), move |about, emit| {
                emit(Message::new(NAVIGATION, Keep::Latest, &nav));
                nav.iter().for_each(|nav| emit(Message::location(POSITION, nav, about)));
            });
        });
        self.roles.insert(NAVIGATION, Role::Decision);
    }

    fn orders(&mut self) {
        let tape = self.tape.clone();
        self.vessel
            .requests
            .departures
            .open(move |request| note(&tape, REQUESTS, Keep::Not, Asked::of(request)));
        let tape = self.tape.clone();
        self.vessel.journal.tap.open(move |&(order, ref event)| match event.clone() {
            Event::Given { commander, source, maneuver } => {
                note(&tape, GIVEN, Keep::UntilEndOf(order), Given { order, commander, source, maneuver });
            }
            Event::Started => {
                note(&tape, STATUS, Keep::Not, Status { order, state: State::Started, failure: None })
            }
            Event::Ended(outcome) => note(&tape, STATUS, Keep::Ends(order), Status::ended(order, &outcome)),
        });
        self.roles.insert(STATUS, Role::Decision);
    }
}
