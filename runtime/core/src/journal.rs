//! The life of every order, for those who watch: the console, metrics and the recorder.

use std::sync::Arc;

use parking_lot::Mutex;

use crate::actor::Doorbell;
use crate::control::Commander;
use crate::health::Health;
use crate::maneuver::Maneuver;
use crate::order::{OrderId, Outcome};
use crate::topic::{Queue, Tap};
use crate::{Clock, Moment};

/// Three entries for each order that the helm's queue holds.
const BACKLOG: usize = 3072;

#[derive(Clone, Debug)]
pub struct Entry {
    pub at: Moment,
    pub order: OrderId,
    pub event: Event,
}

#[derive(Clone, Debug)]
pub enum Event {
    Given { commander: Commander, source: Arc<str>, maneuver: Arc<Maneuver> },
    Started,
    Ended(Outcome),
}

#[derive(Debug)]
pub struct Journal {
    clock: Clock,
    health: Arc<Health>,
    readers: Mutex<Vec<Arc<Queue<Entry>>>>,
    pub tap: Tap<(OrderId, Event)>,
}

impl Journal {
    pub(crate) fn new(clock: &Clock, health: &Arc<Health>) -> Self {
        Self { clock: clock.clone(), health: health.clone(), readers: Mutex::default(), tap: Tap::default() }
    }

    /// Every entry from now on. A reader that falls far behind loses the newest, which is counted.
    pub fn subscribe(&self, bell: &Doorbell) -> Arc<Queue<Entry>> {
        let entries = Arc::new(Queue::new(BACKLOG));
        entries.subscribe(bell);
        self.readers.lock().push(entries.clone());
        entries
    }

    pub(crate) fn note(&self, order: OrderId, event: Event) {
        if self.tap.is_open() {
            self.tap.tell(&(order, event.clone()));
        }
        for reader in &*self.readers.lock() {
            if reader.push(Entry { at: self.clock.now(), order, event: event.clone() }).is_err() {
                self.health.count("journal_entries_dropped");
            }
        }
    }
}
