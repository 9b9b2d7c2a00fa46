//! Typed in-process topics. They outlive the actors that use them, so a restart loses no message.

mod tap;

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use parking_lot::Mutex;

use self::tap::Late;
pub use self::tap::{Stamp, Stamper, Tap};
use crate::actor::Doorbell;

/// A stream of state, of which only the latest value is kept.
#[derive(Debug)]
pub struct Latest<T> {
    slot: Mutex<Slot<T>>,
    tap: Tap<Option<T>>,
}

#[derive(Debug)]
struct Slot<T> {
    value: Option<T>,
    version: u64,
    subscribers: Vec<(Doorbell, Subscription)>,
    late: Option<Late<T>>,
}

impl<T> Slot<T> {
    fn tell_late(&mut self) {
        if let Some(late) = &mut self.late
            && let Some(stamp) = late.untold.take()
        {
            (late.listener)(stamp, &self.value);
        }
    }
}

/// Lets a subscriber that has no use for a topic just now sleep through it.
#[derive(Clone, Debug)]
pub struct Subscription(Arc<AtomicBool>);

impl Subscription {
    pub fn listen(&self, listening: bool) {
        self.0.store(listening, Ordering::Relaxed);
    }
}

/// How far one reader has read a [`Latest`].
#[derive(Clone, Copy, Debug, Default)]
pub struct Seen(u64);

impl<T> Default for Latest<T> {
    fn default() -> Self {
        Self {
            slot: Mutex::new(Slot { value: None, version: 0, subscribers: Vec::new(), late: None }),
            tap: Tap::default(),
        }
    }
}

impl<T: Clone> Latest<T> {
    pub fn subscribe(&self, bell: &Doorbell) -> Subscription {
        let subscription = Subscription(Arc::new(AtomicBool::new(true)));
        self.slot.lock().subscribers.push((bell.clone(), subscription.clone()));
        subscription
    }

    /// Shows `listener` the value that there is, and then each change. It must not use this topic.
    pub fn tap(&self, listener: impl Fn(&Option<T>) + Send + Sync + 'static) {
        let slot = self.slot.lock();
        if slot.value.is_some() {
            listener(&slot.value);
        }
        self.tap.open(listener);
    }

    /// Like [`Self::tap`], but `listener` is shown each value only by [`Self::tell_late`], or as it is replaced.
    /// There is room for one.
    pub fn tap_late(&self, stamper: &Arc<Stamper>, listener: impl Fn(Stamp, &Option<T>) + Send + 'static) {
        let mut slot = self.slot.lock();
        let untold = slot.value.is_some().then(|| stamper.stamp());
        slot.late = Some(Late { stamper: stamper.clone(), untold, listener: Box::new(listener) });
    }

    pub fn tell_late(&self) {
        self.slot.lock().tell_late();
    }

    pub fn publish(&self, value: T) {
        self.replace(Some(value));
    }

    /// Publishes that there is no value.
    pub fn clear(&self) {
        self.replace(None);
    }

    fn replace(&self, value: Option<T>) {
        let mut slot = self.slot.lock();
        slot.tell_late();
        slot.value = value;
        slot.version += 1;
        if let Some(late) = &mut slot.late {
            late.untold = Some(late.stamper.stamp());
        }
        self.tap.tell(&slot.value);
        for (bell, Subscription(listening)) in &slot.subscribers {
            if listening.load(Ordering::Relaxed) {
                bell.ring();
            }
        }
    }

    pub fn get(&self) -> Option<T> {
        self.slot.lock().value.clone()
    }

    /// Looks at the value without copying it. `look` must not use this topic.
    pub fn read<R>(&self, look: impl FnOnce(&T) -> R) -> Option<R> {
        self.slot.lock().value.as_ref().map(look)
    }

    /// The value, if it is not the one that this reader had last.
    pub fn fresh(&self, seen: &mut Seen) -> Option<T> {
        let slot = self.slot.lock();
        let changed = std::mem::replace(&mut seen.0, slot.version) != slot.version;
        if changed { slot.value.clone() } else { None }
    }
}

/// Commands or events for one reader, in order, up to a limit.
#[derive(Debug)]
pub struct Queue<T> {
    limit: usize,
    waiting: Mutex<VecDeque<T>>,
    reader: Mutex<Option<Doorbell>>,
    /// Hears each message that finds room. Its listener must not use this queue.
    pub arrivals: Tap<T>,
    /// Hears each message as the reader takes it.
    pub departures: Tap<T>,
}

/// The message that a full queue did not take.
#[derive(Debug)]
pub struct Full<T>(pub T);

impl<T> Queue<T> {
    pub fn new(limit: usize) -> Self {
        let (arrivals, departures) = Default::default();
        Self { limit, waiting: Mutex::default(), reader: Mutex::default(), arrivals, departures }
    }

    pub fn subscribe(&self, bell: &Doorbell) {
        *self.reader.lock() = Some(bell.clone());
    }

    pub fn push(&self, message: T) -> Result<(), Full<T>> {
        {
            let mut waiting = self.waiting.lock();
            if waiting.len() >= self.limit {
                return Err(Full(message));
            }
            self.arrivals.tell(&message);
            waiting.push_back(message);
        }
        self.remind();
        Ok(())
    }

    pub fn pop(&self) -> Option<T> {
        let message = self.waiting.lock().pop_front()?;
        self.departures.tell(&message);
        Some(message)
    }

    /// Up to `limit` messages. The reader is woken again for the rest, after others have had a turn.
    pub fn batch(&self, limit: usize) -> impl Iterator<Item = T> {
        let waiting = self.len();
        if waiting > limit {
            self.remind();
        }
        (0..waiting.min(limit)).map_while(|_| self.pop())
    }

    pub fn len(&self) -> usize {
        self.waiting.lock().len()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// How many more messages it would take.
    pub fn room(&self) -> usize {
        self.limit.saturating_sub(self.len())
    }

    fn remind(&self) {
        if let Some(bell) = &*self.reader.lock() {
            bell.ring();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Clock;

    #[test]
    fn a_reader_gets_the_latest_value_once() {
        let (topic, mut seen) = (Latest::default(), Seen::default());
        topic.publish(1);
        topic.publish(2);
        assert_eq!([topic.fresh(&mut seen), topic.fresh(&mut seen), topic.get()], [Some(2), None, Some(2)]);
    }

    #[tokio::test(start_paused = true)]
    async fn a_late_listener_is_shown_every_value_once_with_the_stamp_of_its_publishing() {
        let (topic, heard) = (Latest::default(), Arc::new(Mutex::new(Vec::new())));
        let (stamper, listening) = (Arc::new(Stamper::new(&Clock::simulated())), heard.clone());
        topic.publish('a');
        topic.tap_late(&stamper, move |stamp, value| listening.lock().push((stamp.sequence, *value)));
        stamper.stamp();
        topic.clear();
        topic.publish('b');
        stamper.stamp();
        assert_eq!(heard.lock().len(), 2);
        (0..2).for_each(|_| topic.tell_late());
        assert_eq!(*heard.lock(), [(0, Some('a')), (2, None), (3, Some('b'))]);
    }

    #[test]
    fn a_full_queue_hands_the_message_back_and_keeps_its_order() {
        let queue = Queue::new(3);
        let refused: Vec<_> = (0..5).filter_map(|n| queue.push(n).err()).map(|Full(n)| n).collect();
        assert_eq!(refused, [3, 4]);
        assert_eq!(queue.batch(2).collect::<Vec<_>>(), [0, 1]);
        assert_eq!(queue.batch(2).collect::<Vec<_>>(), [2]);
    }
}
