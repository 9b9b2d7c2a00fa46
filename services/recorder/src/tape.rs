//! The bounded queue between the threads that are recorded and whoever writes it down.
//!
//! The caches go cold between two fixes, and each page that a step touches then costs about a microsecond.
//! So on the way from a fix to a demand nothing is allocated, and most values are only stamped.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Weak};
use std::task::Wake;

use parking_lot::Mutex;
use smallbox::{SmallBox, smallbox};
use tideward_core::topic::{Stamp, Stamper};
use tideward_core::{Moment, Vessel, WallTime};

use crate::channels;
use crate::format::{About, Message};

/// Holds any value of a control step.
type Room = [usize; 48];

/// A copy of a value, and how to make messages of it later.
type Draft = SmallBox<dyn Fn(&About, &mut dyn FnMut(Message)) + Send, Room>;

pub(crate) struct Take {
    pub(crate) stamp: Stamp,
    pub(crate) draft: Draft,
}

pub(crate) struct Tape {
    pub(crate) stamper: Arc<Stamper>,
    /// The wall time at the start as it was last recorded, and when to look again.
    pub(crate) wall: Mutex<(WallTime, Moment)>,
    vessel: Weak<Vessel>,
    limit: usize,
    stopped: AtomicBool,
    waiting: Mutex<Waiting>,
}

#[derive(Default)]
struct Waiting {
    takes: Vec<Take>,
    /// How many found no room, and the sequence number of the earliest of them.
    dropped: Option<(u64, u32)>,
}

/// How far `sequence` is past `mark`.
fn past(sequence: u32, mark: u32) -> i32 {
    sequence.wrapping_sub(mark).cast_signed()
}

impl Tape {
    pub(crate) fn new(vessel: &Arc<Vessel>, epoch: WallTime, limit: usize) -> Self {
        Self {
            stamper: Arc::new(Stamper::new(&vessel.clock)),
            wall: Mutex::new((epoch, Moment::default())),
            vessel: Arc::downgrade(vessel),
            limit,
            stopped: AtomicBool::new(false),
            waiting: Mutex::default(),
        }
    }

    /// With no `stamp` it happens now. Wakes nobody: the writer comes by on its own.
    #[inline(always)]
    pub(crate) fn push(
        &self,
        stamp: Option<Stamp>,
        draft: impl Fn(&About, &mut dyn FnMut(Message)) + Send + 'static,
    ) {
        if self.stopped.load(Ordering::Relaxed) {
            return;
        }
        let waiting = &mut *self.waiting.lock();
        let stamp = stamp.unwrap_or_else(|| self.stamper.stamp());
        if waiting.takes.len() < self.limit {
            waiting.takes.push(Take { stamp, draft: smallbox!(draft) });
        } else {
            let (count, earliest) = waiting.dropped.get_or_insert((0, stamp.sequence));
            *count += 1;
            if past(stamp.sequence, *earliest) < 0 {
                *earliest = stamp.sequence;
            }
        }
    }

    #[inline(always)]
    pub(crate) fn note(&self, message: impl Fn() -> Message + Send + 'static) {
        self.push(None, move |_, emit| emit(message()));
    }

    /// Copies the values that have only been stamped.
    fn gather(&self) {
        self.vessel.upgrade().inspect(|vessel| channels::tell_late(vessel));
    }

    /// Swaps all that has happened, in order, for `empty`, whose room is used again. Says how many were
    /// dropped after it.
    pub(crate) fn swap(&self, empty: &mut Vec<Take>) -> u64 {
        let now = self.stamper.next_sequence();
        self.gather();
        let mut waiting = self.waiting.lock();
        std::mem::swap(&mut waiting.takes, empty);
        // Something before one of the newer may have been stamped since it was looked for.
        waiting.takes.extend(empty.extract_if(.., |take| past(take.stamp.sequence, now) >= 0));
        let dropped = waiting.dropped.take_if(|(_, earliest)| past(*earliest, now) < 0);
        drop(waiting);
        let (held, (count, gap)) = (empty.len(), dropped.unwrap_or((0, now)));
        empty.retain(|take| past(take.stamp.sequence, gap) < 0);
        empty.sort_by_cached_key(|take| past(take.stamp.sequence, now));
        count + (held - empty.len()) as u64
    }

    pub(crate) fn stop(&self) {
        self.gather();
        self.stopped.store(true, Ordering::Relaxed);
    }
}

impl Wake for Tape {
    fn wake(self: Arc<Self>) {
        self.gather();
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use tideward_core::Clock;
    use tideward_core::hull::Hull;

    use super::*;

    proptest! {
        #[test]
        fn all_comes_in_order_however_late_it_is_copied_and_a_gap_is_counted(
            deeds in prop::collection::vec(0..7u8, 0..100),
            limit in 1..20usize,
        ) {
            let vessel = Vessel::new(Hull::load("otter").unwrap(), Clock::real(1.0));
            let tape = Arc::new(Tape::new(&vessel, WallTime::default(), limit));
            channels::tap(&vessel, &tape);
            let mut next = 0;
            for deed in deeds.into_iter().chain([6]) {
                match deed {
                    0 | 1 => vessel.applied.clear(),
                    2 => vessel.nav.clear(),
                    3 | 4 => vessel.demand.clear(),
                    5 => tape.gather(),
                    _ => {
                        let mut takes = Vec::new();
                        let dropped = tape.swap(&mut takes) as u32;
                        let sequences = Vec::from_iter(takes.iter().map(|take| take.stamp.sequence));
                        prop_assert_eq!(sequences, Vec::from_iter((next..).take(takes.len())));
                        next += takes.len() as u32 + dropped;
                        prop_assert_eq!(next, tape.stamper.next_sequence());
                    }
                }
            }
        }
    }
}
