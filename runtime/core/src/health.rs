//! What is wrong with the vehicle now, and counts of what it has refused.

use std::collections::BTreeMap;
use std::sync::Arc;

use parking_lot::Mutex;
use serde::Serialize;
use tracing::Level;

use crate::Moment;
use crate::actor::Doorbell;
use crate::topic::{Latest, Queue, Tap};

/// Lines that may wait for the reader of the log. More are dropped.
const LOG_BACKLOG: usize = 256;

#[derive(Debug, Default)]
pub struct Health(Mutex<Report>, Tap<Report>);

#[derive(Clone, Debug, Default, Serialize)]
pub struct Report {
    #[serde(skip)]
    pub actors: Vec<ActorHealth>,
    /// Faults that hold now, each with its cause.
    pub alerts: BTreeMap<String, String>,
    pub counts: BTreeMap<&'static str, u64>,
    /// When each source of sensor data was last heard.
    #[serde(skip)]
    pub sources: BTreeMap<String, Arc<Latest<Moment>>>,
    /// The other participants that the bus knows of.
    #[serde(skip)]
    pub peers: usize,
    #[serde(skip)]
    log: Option<Arc<Queue<LogLine>>>,
}

#[derive(Clone, Debug)]
pub struct LogLine {
    pub at: Moment,
    pub level: Level,
    pub text: String,
}

#[derive(Clone, Debug)]
pub struct ActorHealth {
    pub group: &'static str,
    pub name: String,
    pub restarts: u64,
    pub vital: bool,
    pub given_up: Option<String>,
}

impl Health {
    pub fn report(&self) -> Report {
        self.0.lock().clone()
    }

    /// Shows `listener` the report whenever an alert begins or ends, or an actor is restarted or given up.
    pub fn tap(&self, listener: impl Fn(&Report) + Send + Sync + 'static) {
        self.1.open(listener);
        self.changed();
    }

    fn changed(&self) {
        self.1.tell(&self.0.lock());
    }

    /// Says that a fault holds, until [`Self::clear`]. It is logged when it begins.
    pub fn raise(&self, alert: &str, cause: impl Into<String>) {
        let cause = cause.into();
        if self.0.lock().alerts.insert(alert.to_owned(), cause.clone()).is_none() {
            tracing::warn!(name: "alert", alert, "{cause}");
            self.changed();
        }
    }

    pub fn clear(&self, alert: &str) {
        if self.0.lock().alerts.remove(alert).is_some() {
            tracing::info!(name: "alert cleared", alert, "cleared");
            self.changed();
        }
    }

    /// Counts one more, and says whether to log it: a flood is logged ever more rarely.
    pub fn count(&self, counter: &'static str) -> bool {
        let mut report = self.0.lock();
        let count = report.counts.entry(counter).or_default();
        *count += 1;
        *count <= 10 || count.is_power_of_two()
    }

    /// Where a source of sensor data says when it was last heard.
    pub fn source(&self, name: &str) -> Arc<Latest<Moment>> {
        self.0.lock().sources.entry(name.into()).or_default().clone()
    }

    pub fn set_peers(&self, peers: usize) {
        self.0.lock().peers = peers;
    }

    /// Has the lines of the log kept for one reader.
    pub fn follow_log(&self, bell: &Doorbell) -> Arc<Queue<LogLine>> {
        let log = Arc::new(Queue::new(LOG_BACKLOG));
        log.subscribe(bell);
        self.0.lock().log.insert(log).clone()
    }

    /// The lines that wait for that reader, if there is one.
    pub fn log(&self) -> Option<Arc<Queue<LogLine>>> {
        self.0.lock().log.clone()
    }

    pub fn restarts(&self) -> u64 {
        self.0.lock().actors.iter().map(|actor| actor.restarts).sum()
    }

    /// Why `actor` is no longer restarted, if it is not.
    pub fn given_up(&self, actor: &str) -> Option<String> {
        self.first_given_up(|candidate| candidate.name == actor)
    }

    /// Why each actor that is no longer restarted is not.
    pub fn all_given_up(&self) -> Vec<String> {
        self.0.lock().actors.iter().filter_map(|actor| actor.given_up.clone()).collect()
    }

    /// Why no maneuver can be sailed, if a vital actor has been given up.
    pub fn disabled(&self) -> Option<String> {
        self.first_given_up(|actor| actor.vital)
    }

    fn first_given_up(&self, wanted: impl Fn(&ActorHealth) -> bool) -> Option<String> {
        let report = self.0.lock();
        report.actors.iter().find(|actor| actor.given_up.is_some() && wanted(actor))?.given_up.clone()
    }

    pub fn enrol(&self, group: &'static str, name: &str, vital: bool) {
        self.0.lock().actors.push(ActorHealth {
            group,
            name: name.into(),
            restarts: 0,
            vital,
            given_up: None,
        });
    }

    pub(crate) fn restarted(&self, name: &str) {
        self.0
            .lock()
            .actors
            .iter_mut()
            .filter(|actor| actor.name == name)
            .for_each(|actor| actor.restarts += 1);
        self.changed();
    }

    pub fn give_up(&self, name: &str, reason: &str) {
        let mut report = self.0.lock();
        report.alerts.insert(format!("actor {name}"), reason.into());
        for actor in report.actors.iter_mut().filter(|actor| actor.name == name) {
            actor.given_up = Some(reason.into());
        }
        self.1.tell(&report);
    }
}
