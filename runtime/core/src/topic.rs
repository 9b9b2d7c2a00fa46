//! Typed in-process topics. They outlive the actors that use them, so a restart loses no message.

use std::collections::VecDeque;
use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;

use crate::actor::Doorbell;

/// Where the recorder listens. With no listener it costs one load.
pub struct Tap<T>(OnceLock<Listener<T>>);

type Listener<T> = Box<dyn Fn(&T) + Send + Sync>;

impl<T> Tap<T> {
    /// It has one listener for life, which is called on the thread of whatever it hears and must not wait.
    pub fn open(&self, listener: impl Fn(&T) + Send + Sync + 'static) {
        let opened = self.0.set(Box::new(listener));
        debug_assert!(opened.is_ok(), "a tap has one listener");
    }

    pub fn is_open(&self) -> bool {
        self.0.get().is_some()
    }

    pub fn tell(&self, value: &T) {
        if let Some(listener) = self.0.get() {
            listener(value);
        }
    }
}

impl<T> Default for Tap<T> {
    fn default() -> Self {
        Self(OnceLock::new())
    }
}

impl<T> fmt::Debug for Tap<T> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Tap").field("open", &self.is_open()).finish()
    }
}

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
            slot: Mutex::new(Slot { value: None, version: 0, subscribers: Vec::new() }),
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

    pub fn publish(&self, value: T) {
        self.replace(Some(value));
    }

    /// Publishes that there is no value.
    pub fn clear(&self) {
        self.replace(None);
    }

    fn replace(&self, value: Option<T>) {
        let mut slot = self.slot.lock();
        slot.value = value;
        slot.version += 1;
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

    #[test]
    fn a_reader_gets_the_latest_value_once() {
        let (topic, mut seen) = (Latest::default(), Seen::default());
        topic.publish(1);
        topic.publish(2);
        assert_eq!([topic.fresh(&mut seen), topic.fresh(&mut seen), topic.get()], [Some(2), None, Some(2)]);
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
