//! The services that only report. What nothing measured is absent, and a report that no longer holds is disposed.

mod announcement;
mod contact_set;
pub(crate) mod contacts;
pub(crate) mod driving;
pub(crate) mod environment;
pub(crate) mod health;
pub(crate) mod motion;
mod peer_contacts;
pub(crate) mod peer_navigation;
pub(crate) mod wind;

use std::collections::BTreeMap;
use std::sync::Arc;

use tideward_bus::{Profile, Writer};
use tideward_core::nav::NavState;
use tideward_core::topic::Seen;
use tideward_core::{Moment, Vessel};
use tideward_model::{Key, Message, Topic, Value};

use crate::Context;
use crate::header::{Identity, sign};
use crate::service::{Assembly, Part};

/// With no navigation state for this long, the reports that are made from it are withdrawn.
const STALE_AFTER: f64 = 5.0;

/// The instances of one report topic.
pub(crate) struct Board {
    writer: Writer,
    identity: Identity,
    context: Arc<Context>,
    /// As they were given, before they were signed.
    shown: BTreeMap<Key, Value>,
}

impl Board {
    /// Makes `reports` the topic's instances. State is written when it changes, and a measurement every time.
    pub(crate) fn show(&mut self, reports: Vec<Value>, at: Moment) {
        let (topic, time) = (self.writer.topic(), self.context.vessel.clock.wall_at(at));
        let on_change = self.writer.profile() == Profile::State;
        let mut outdated = std::mem::take(&mut self.shown);
        for report in reports {
            let mut signed = report.clone();
            sign(topic, &mut signed, self.identity, None, time);
            let key = topic.key(&signed);
            if outdated.remove(&key).is_none_or(|before| !on_change || before != report) {
                self.writer.write_value(signed);
            }
            self.shown.insert(key, report);
        }
        outdated.into_keys().for_each(|key| self.writer.dispose(key));
    }
}

/// A part that is a closure.
pub(crate) struct Stepping<F>(pub(crate) F);

impl<F: FnMut(Moment) -> Option<Moment> + Send> Part for Stepping<F> {
    fn step(&mut self, now: Moment) -> Option<Moment> {
        self.0(now)
    }
}

/// Says when a periodic report is due, keeping to its rate however the states are spaced.
pub(crate) struct Metronome {
    period: f64,
    pub(crate) due: Moment,
}

impl Metronome {
    pub(crate) fn new(period: f64) -> Self {
        Self { period, due: Moment::default() }
    }

    pub(crate) fn ticks(&mut self, now: Moment) -> bool {
        // A state that comes a little early is taken, or one at the same rate would be missed every other time.
        let ticks = now + 0.25 * self.period.min(0.1) >= self.due;
        if ticks {
            self.due =
                Moment::from_seconds(((now.seconds() / self.period + 0.25).floor() + 1.0) * self.period);
        }
        ticks
    }
}

impl Assembly {
    /// Adds `part` unless nothing can ever hear it, as in a simulation, which is then spared the work.
    pub(crate) fn reporter(
        &mut self,
        subscribe: impl FnOnce(&Vessel, &Self),
        part: impl FnMut(Moment) -> Option<Moment> + Send + 'static,
    ) {
        if self.context.exchange.is_heard() {
            subscribe(&self.context.vessel, self);
            self.add(Stepping(part));
        }
    }

    pub(crate) fn board<T: Message>(&mut self) -> Board {
        self.board_of(T::TOPIC)
    }

    pub(crate) fn board_of(&mut self, topic: &'static Topic) -> Board {
        Board {
            writer: self.writer(topic),
            identity: self.identity,
            context: self.context.clone(),
            shown: BTreeMap::new(),
        }
    }

    /// A report made from the navigation state, at the service's rate and never twice from one state.
    fn measuring<T: Message>(&mut self, mut read: impl FnMut(&NavState) -> Option<T> + Send + 'static) {
        self.observing((), |(), _| {}, move |(), nav| read(nav));
    }

    /// The same, for a report of statistics, which `observe` gathers from every state.
    fn observing<T: Message, S: Send + 'static>(
        &mut self,
        mut gathered: S,
        observe: fn(&mut S, &NavState),
        mut read: impl FnMut(&S, &NavState) -> Option<T> + Send + 'static,
    ) {
        let (mut board, mut metronome, mut seen) =
            (self.board::<T>(), Metronome::new(self.period), Seen::default());
        let (vessel, mut stale_at) = (self.context.vessel.clone(), None);
        let part = move |now: Moment| {
            if let Some(nav) = vessel.nav.fresh(&mut seen) {
                stale_at = Some(nav.at + STALE_AFTER + vessel.clock.real_seconds(1.0));
                observe(&mut gathered, &nav);
                if metronome.ticks(nav.at) {
                    board.show(read(&gathered, &nav).iter().map(T::to_value).collect(), nav.at);
                }
            } else if stale_at.take_if(|stale_at| now >= *stale_at).is_some() {
                board.show(Vec::new(), now);
            }
            stale_at
        };
        self.reporter(|vessel, assembly| drop(vessel.nav.subscribe(&assembly.bell)), part);
    }

    /// A report that needs no navigation, at the service's rate.
    pub(crate) fn ticking<T: Message>(&mut self, read: impl Fn(&Context) -> T + Send + 'static) {
        self.ticking_if(move |context| Some(read(context)));
    }

    /// The same, for one that there is not always.
    pub(crate) fn ticking_if<T: Message>(&mut self, read: impl Fn(&Context) -> Option<T> + Send + 'static) {
        let (mut board, mut metronome, context) =
            (self.board::<T>(), Metronome::new(self.period), self.context.clone());
        let part = move |now| {
            if metronome.ticks(now) {
                board.show(read(&context).iter().map(T::to_value).collect(), now);
            }
            Some(metronome.due)
        };
        self.reporter(|_, _| {}, part);
    }

    /// A report of state that no topic announces, made anew at every step and once a second.
    pub(crate) fn polling<T: Message>(&mut self, read: impl Fn(&Context) -> T + Send + 'static) {
        let (mut board, context) = (self.board::<T>(), self.context.clone());
        let part = move |now: Moment| {
            board.show(vec![read(&context).to_value()], now);
            // On the whole second, so that the process wakes once for all of them.
            Some(Moment::from_seconds(now.seconds().floor() + 1.0))
        };
        self.reporter(|_, _| {}, part);
    }

    /// Reports of state, made anew whenever a topic that `subscribe` names has changed.
    pub(crate) fn stating<T: Message>(
        &mut self,
        subscribe: fn(&Vessel, &Self),
        read: impl Fn(&Context) -> Vec<T> + Send + 'static,
    ) {
        let (mut board, context) = (self.board::<T>(), self.context.clone());
        let part = move |now| {
            board.show(read(&context).iter().map(T::to_value).collect(), now);
            None
        };
        self.reporter(subscribe, part);
    }
}
