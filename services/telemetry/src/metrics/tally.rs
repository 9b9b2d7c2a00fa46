//! The actor that counts how orders end, and samples how well the line is held.

use std::collections::BTreeMap;
use std::sync::Arc;

use parking_lot::Mutex;
use tideward_core::Moment;
use tideward_core::actor::{Doorbell, Spec, Task};
use tideward_core::journal::{Entry, Event};
use tideward_core::order::OrderId;
use tideward_core::topic::Queue;

use super::Sources;
use super::families::cross_track;
use crate::labels;

const SAMPLE_PERIOD: f64 = 1.0;
const BATCH: usize = 64;
/// More than the helm's queue holds. It is reached only if the journal has lost the ends of many.
const ORDER_LIMIT: usize = 4096;

/// The way in of each order that is not over, and when it was given.
type Open = BTreeMap<OrderId, (&'static str, Moment)>;

pub(super) fn actor(sources: &Arc<Sources>) -> Spec {
    let bell = Doorbell::default();
    let journal = sources.vessel.journal.subscribe(&bell);
    let tally = Tally { sources: sources.clone(), journal, open: Arc::default(), due: Moment::default() };
    Spec::new("metrics", bell, move || tally.clone())
}

#[derive(Clone)]
struct Tally {
    sources: Arc<Sources>,
    journal: Arc<Queue<Entry>>,
    /// It outlives the actor.
    open: Arc<Mutex<Open>>,
    due: Moment,
}

impl Tally {
    fn read(&self, Entry { at, order, event }: Entry) {
        let mut open = self.open.lock();
        match event {
            Event::Given { commander, .. } => {
                if open.len() == ORDER_LIMIT {
                    open.pop_first();
                }
                open.insert(order, (labels::way(commander), at));
            }
            Event::Started => {
                if let Some((_, given)) = open.get(&order) {
                    self.sources
                        .order_latency
                        .observe((at - *given) / self.sources.vessel.clock.real_seconds(1.0));
                }
            }
            Event::Ended(outcome) => {
                if let Some((way, _)) = open.remove(&order) {
                    *self.sources.outcomes.lock().entry((way, labels::outcome(&outcome))).or_default() += 1;
                }
            }
        }
    }
}

impl Task for Tally {
    fn step(&mut self, now: Moment) -> Option<Moment> {
        self.journal.batch(BATCH).for_each(|entry| self.read(entry));
        self.sources.vessel.in_hand.read(|_| ())?;
        if now >= self.due {
            cross_track(&self.sources.vessel)
                .inspect(|metres| self.sources.cross_track.observe(metres.abs()));
            self.due = now + SAMPLE_PERIOD;
        }
        Some(self.due)
    }

    fn stop(&mut self, _: Moment) {
        std::iter::from_fn(|| self.journal.pop()).for_each(|entry| self.read(entry));
    }
}
