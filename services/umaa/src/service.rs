//! What a service is made of, and the actor that runs it.

use std::sync::Arc;

use parking_lot::Mutex;
use tideward_bus::{Reader, Writer};
use tideward_core::actor::{Doorbell, Spec, Task};
use tideward_core::{Clock, Moment};
use tideward_devices::Devices;
use tideward_model::{Release, Topic};

use crate::{Context, Identity, ServiceSettings};

/// Seconds between looks at the commands for a service that has been given up.
const TURNING_AWAY_PERIOD: f64 = 0.25;

/// An entry of the catalogue.
pub struct Service {
    /// As in its ICD.
    pub name: &'static str,
    pub release: Release,
    /// Reports a second, unless config says otherwise. Absent if it has no periodic report.
    pub(crate) rate: Option<f64>,
    /// Whether the vehicle has what it needs.
    pub(crate) fitted: fn(&Devices) -> bool,
    pub(crate) declare: fn(&mut Assembly),
}

/// A command provider or a reporter. Parts outlive their actor, so a restart loses no session.
pub(crate) trait Part: Send {
    fn step(&mut self, now: Moment) -> Option<Moment>;

    /// The service is ending, for this reason.
    fn close(&mut self, _reason: &str, _now: Moment) {}

    /// The service has been given up, for this reason. Fails the commands that have come since the last call.
    fn turn_away(&mut self, _reason: &str, _now: Moment) {}
}

/// A service while it declares its topics and parts.
pub(crate) struct Assembly {
    pub(crate) context: Arc<Context>,
    pub(crate) identity: Identity,
    pub(crate) bell: Doorbell,
    /// Such as `GlobalVectorControl 6.0`.
    pub(crate) title: String,
    /// Seconds between periodic reports.
    pub(crate) period: f64,
    topics: Vec<&'static Topic>,
    parts: Vec<Box<dyn Part>>,
}

pub struct Assembled {
    pub topics: Vec<&'static Topic>,
    pub actor: Spec,
}

impl Assembly {
    pub(crate) fn writer(&mut self, topic: &'static Topic) -> Writer {
        self.uses(topic);
        self.context.exchange.writer(topic)
    }

    pub(crate) fn reader(&mut self, topic: &'static Topic) -> Reader {
        self.uses(topic);
        self.context.exchange.reader(topic, &self.bell)
    }

    fn uses(&mut self, topic: &'static Topic) {
        if !self.topics.contains(&topic) {
            self.topics.push(topic);
        }
    }

    pub(crate) fn add(&mut self, part: impl Part + 'static) {
        self.parts.push(Box::new(part));
    }
}

impl Service {
    pub(crate) const fn new(name: &'static str, release: Release, declare: fn(&mut Assembly)) -> Self {
        Self { name, release, rate: None, fitted: |_| true, declare }
    }

    pub fn is_fitted(&self, devices: &Devices) -> bool {
        (self.fitted)(devices)
    }

    pub fn actor_name(&self) -> String {
        format!("{}-{}", self.name, self.release.name())
    }

    /// Declares its topics on the context's exchange, and gives its actor.
    pub fn assemble(&self, context: &Arc<Context>, settings: Option<&ServiceSettings>) -> Assembled {
        let id = settings.and_then(|settings| settings.id).unwrap_or(context.identity.id);
        let rate = settings.and_then(|settings| settings.rate).or(self.rate);
        let mut assembly = Assembly {
            context: context.clone(),
            identity: Identity { id, ..context.identity },
            bell: Doorbell::default(),
            title: format!("{} {}", self.name, self.release.name()),
            period: 1.0 / rate.unwrap_or(1.0),
            topics: Vec::new(),
            parts: Vec::new(),
        };
        (self.declare)(&mut assembly);
        let parts = Parts(Arc::new(Mutex::new(assembly.parts)));
        let (last, clock) = (parts.clone(), context.vessel.clock.clone());
        let actor = Spec::new(self.actor_name(), assembly.bell, move || parts.clone())
            .when_given_up(move |reason| last.give_up(reason, &clock));
        Assembled { topics: assembly.topics, actor }
    }
}

#[derive(Clone)]
struct Parts(Arc<Mutex<Vec<Box<dyn Part>>>>);

impl Parts {
    /// Its topics stay on the bus, so a later command must be failed, or its consumer would wait for ever.
    fn give_up(&self, reason: &str, clock: &Clock) {
        self.close(reason, clock.now());
        let (parts, reason, clock) = (self.clone(), reason.to_owned(), clock.clone());
        tokio::spawn(async move {
            loop {
                parts.0.lock().iter_mut().for_each(|part| part.turn_away(&reason, clock.now()));
                clock.sleep_until(clock.now() + TURNING_AWAY_PERIOD).await;
            }
        });
    }

    fn close(&self, reason: &str, now: Moment) {
        self.0.lock().iter_mut().for_each(|part| part.close(reason, now));
    }
}

impl Task for Parts {
    fn step(&mut self, now: Moment) -> Option<Moment> {
        Moment::earliest(self.0.lock().iter_mut().map(|part| part.step(now)))
    }

    fn stop(&mut self, now: Moment) {
        self.close("the service is shutting down", now);
    }
}
