//! What waits to be sent on one link, within its budget of bytes and most urgent first.

use std::collections::VecDeque;

use tideward_core::Moment;

use super::Peer;
use crate::codec::Power;

/// An acknowledgement and an explanation for each request that the inbox holds.
const WAITING_LIMIT: usize = 1024;
/// Seconds of budget that may be saved up, and the most that a frame of several messages may take.
const BURST: f64 = 1.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Class {
    Ack,
    Warning,
    /// A single report that was asked for.
    Answer,
    /// Why a request failed.
    Explanation,
    Periodic,
}

pub(super) struct Letter {
    pub(super) to: Peer,
    pub(super) class: Class,
    /// A letter takes the place of a waiting one from the same monitor.
    pub(super) monitor: Option<u64>,
    pub(super) bytes: Vec<u8>,
}

pub(super) struct Outbox {
    /// Bytes a second.
    budget: f64,
    pub(super) frame_limit: usize,
    /// What a frame takes on the line.
    cost: fn(&[u8]) -> usize,
    pub(super) power: Power,
    /// By class, and within a class by age.
    waiting: VecDeque<Letter>,
    /// When the budget will have paid for all that has been sent.
    paid_at: Moment,
}

impl Outbox {
    pub(super) fn new(budget: f64, frame_limit: usize, cost: fn(&[u8]) -> usize) -> Self {
        let paid_at = Moment::from_seconds(-BURST);
        Self { budget, frame_limit, cost, power: Power::On, waiting: VecDeque::new(), paid_at }
    }

    fn carries(&self, class: Class) -> bool {
        self.power == Power::On
            || self.power != Power::Off && !matches!(class, Class::Periodic | Class::Warning)
    }

    pub(super) fn set_power(&mut self, power: Power) {
        self.power = power;
        self.waiting =
            std::mem::take(&mut self.waiting).into_iter().filter(|it| self.carries(it.class)).collect();
    }

    /// False if a letter had to be dropped for want of room.
    pub(super) fn put(&mut self, letter: Letter) -> bool {
        if !self.carries(letter.class) {
            return true;
        }
        let supersedes = |old: &&mut Letter| {
            (old.to, old.class, old.monitor) == (letter.to, letter.class, letter.monitor)
                && (letter.monitor.is_some()
                    || old.bytes == letter.bytes && letter.class == Class::Explanation)
        };
        if let Some(old) = self.waiting.iter_mut().find(supersedes) {
            *old = letter;
            return true;
        }
        self.waiting.insert(self.waiting.partition_point(|other| other.class <= letter.class), letter);
        let fits = self.waiting.len() <= WAITING_LIMIT;
        self.waiting.truncate(WAITING_LIMIT);
        fits
    }

    pub(super) fn holds(&self, to: Peer, bytes: &[u8]) -> bool {
        self.waiting.iter().any(|letter| letter.to == to && letter.bytes == bytes)
    }

    pub(super) fn holds_acks(&self) -> bool {
        self.waiting.front().is_some_and(|letter| letter.class == Class::Ack)
    }

    pub(super) fn withdraw(&mut self, monitor: u64) {
        self.waiting.retain(|letter| letter.monitor != Some(monitor));
    }

    /// Adds the frames that may go now, and says when the next may.
    pub(super) fn collect(&mut self, now: Moment, frames: &mut Vec<(Peer, Vec<u8>)>) -> Option<Moment> {
        let room = self.frame_limit.min((self.budget * BURST) as usize);
        while self.paid_at <= now {
            let Letter { to, class, mut bytes, .. } = self.waiting.pop_front()?;
            while let Some(next) = self.waiting.pop_front_if(|next| {
                (next.to, next.class) == (to, class) && bytes.len() + next.bytes.len() <= room
            }) {
                bytes.extend(next.bytes);
            }
            self.paid_at = self.paid_at.max(now + -BURST) + (self.cost)(&bytes) as f64 / self.budget;
            frames.push((to, bytes));
        }
        (!self.waiting.is_empty()).then_some(self.paid_at)
    }
}
