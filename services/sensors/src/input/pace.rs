//! Gives each line of a recording its time, from the stamps that some of them have.

use std::collections::VecDeque;

use crate::decode::{Stamp, Timekeeper};

/// Seconds from one line to the next where there are no stamps: about a busy 38400-baud line.
const UNSTAMPED_INTERVAL: f64 = 1.0 / 50.0;
/// Seconds. A longer gap is shortened to this, and a longer step back that lasts starts the count anew.
const LONGEST_GAP: f64 = 10.0;
/// The most lines that are held while the next stamp is sought.
const LOOK_AHEAD: usize = 1024;

/// The lines between two stamps are spread evenly, so a 10 Hz compass beside a 1 Hz receiver stays smooth.
pub(super) struct Pace<T> {
    /// The latest stamp of the clock that is followed.
    latest: Option<Stamp>,
    /// The stamp before was more than [`LONGEST_GAP`] behind `latest`.
    far_behind: bool,
    /// The lines from `latest` on.
    held: Vec<T>,
    /// Seconds into the playing at which the first of those is due.
    elapsed: f64,
    timed: VecDeque<(f64, T)>,
}

impl<T> Pace<T> {
    pub(super) fn new() -> Self {
        Self { latest: None, far_behind: false, held: Vec::new(), elapsed: 0.0, timed: VecDeque::new() }
    }

    pub(super) fn push(&mut self, line: T, stamp: Option<Stamp>) {
        if let Some(stamp) = stamp {
            self.follow(stamp);
        }
        self.held.push(line);
        if self.held.len() >= LOOK_AHEAD {
            // That clock has stopped, so the next stamp of any clock is followed.
            self.latest = None;
            self.flush();
        }
    }

    fn follow(&mut self, stamp: Stamp) {
        match self.latest {
            Some(latest) if latest.by == stamp.by => {
                let gap = stamp.since(latest).min(LONGEST_GAP);
                let far_behind = gap < -LONGEST_GAP;
                let was_far_behind = std::mem::replace(&mut self.far_behind, far_behind);
                if gap > 0.0 {
                    // A logger stamps every message, at worst to the second, so after that came silence.
                    self.spread(if stamp.by == Timekeeper::Logger { gap.min(1.0) } else { gap });
                    self.elapsed += gap;
                } else if far_behind && was_far_behind {
                    self.flush();
                } else {
                    // Merged feeds are a little out of order, and have the odd straggler.
                    return;
                }
            }
            Some(_) if stamp.by != Timekeeper::Logger => return,
            _ => self.flush(),
        }
        (self.latest, self.far_behind) = (Some(stamp), false);
    }

    /// Times the lines that no later stamp will.
    pub(super) fn flush(&mut self) {
        let seconds = self.held.len() as f64 * UNSTAMPED_INTERVAL;
        self.spread(seconds);
        self.elapsed += seconds;
    }

    fn spread(&mut self, seconds: f64) {
        let (start, interval) = (self.elapsed, seconds / self.held.len().max(1) as f64);
        self.timed
            .extend(self.held.drain(..).enumerate().map(|(n, line)| (start + n as f64 * interval, line)));
    }

    /// Seconds into the playing at which the next line is due, if that is known yet.
    pub(super) fn next_due(&self) -> Option<f64> {
        self.timed.front().map(|(due, _)| *due)
    }

    pub(super) fn pop(&mut self) -> Option<T> {
        self.timed.pop_front().map(|(_, line)| line)
    }
}
