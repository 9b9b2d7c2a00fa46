//! What is wrong with the vehicle now, and counts of what it has refused.

use std::collections::BTreeMap;

use parking_lot::Mutex;
use serde::Serialize;

use crate::topic::Tap;

#[derive(Debug, Default)]
pub struct Health(Mutex<Report>, Tap<Report>);

#[derive(Clone, Debug, Default, Serialize)]
pub struct Report {
    #[serde(skip)]
    pub actors: Vec<ActorHealth>,
    /// Faults that hold now, each with its cause.
    pub alerts: BTreeMap<String, String>,
    pub counts: BTreeMap<&'static str, u64>,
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
            tracing::warn!(alert, "{cause}");
            self.changed();
        }
    }

    pub fn clear(&self, alert: &str) {
        if self.0.lock().alerts.remove(alert).is_some() {
            tracing::info!(alert, "cleared");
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
