//! Lines from a program, in bounded amounts.

use std::pin::Pin;
use std::task::{Context, Poll};

use tideward_core::{Clock, Moment};
use tokio::io::{AsyncRead, ReadBuf};
use tokio::net::unix::pipe::Receiver;

use crate::field::excerpt;

pub(super) const LONGEST_LINE: usize = 65_536;
/// What a step reads before it lets others have a turn, so that a flood cannot hold up control.
pub(super) const LINES_A_STEP: f64 = 32.0;

pub(super) struct Inlet {
    pipe: Receiver,
    buffer: Vec<u8>,
    /// So much of the buffer has no line end.
    searched: usize,
}

pub(super) enum Read {
    /// If it is longer than the limit, it may be only the start of one.
    Line(Vec<u8>),
    Pending,
    Closed,
}

impl Inlet {
    pub(super) fn new(pipe: Receiver) -> Self {
        Self { pipe, buffer: Vec::new(), searched: 0 }
    }

    pub(super) fn next(&mut self, context: &mut Context<'_>) -> Read {
        loop {
            if let Some(end) = self.buffer[self.searched..].iter().position(|byte| *byte == b'\n') {
                return self.take(self.searched + end + 1);
            }
            self.searched = self.buffer.len();
            if self.searched > LONGEST_LINE {
                return self.take(self.searched);
            }
            let mut chunk = [0; 4096];
            let mut chunk = ReadBuf::new(&mut chunk);
            match Pin::new(&mut self.pipe).poll_read(context, &mut chunk) {
                Poll::Pending => return Read::Pending,
                Poll::Ready(Ok(())) if !chunk.filled().is_empty() => self.buffer.extend(chunk.filled()),
                Poll::Ready(_) if self.buffer.is_empty() => return Read::Closed,
                Poll::Ready(_) => return self.take(self.searched),
            }
        }
    }

    fn take(&mut self, bytes: usize) -> Read {
        self.searched = 0;
        Read::Line(self.buffer.drain(..bytes).collect())
    }
}

/// A long line counts as one for each kilobyte.
pub(super) fn weight(line: &[u8]) -> f64 {
    (1 + line.len() / 1024) as f64
}

/// So many lines in a real second, of which five seconds' worth may come at once.
pub(super) struct Allowance {
    /// In a second of the vehicle's clock.
    rate: f64,
    most: f64,
    left: f64,
    at: Moment,
}

impl Allowance {
    pub(super) fn new(lines: f64, clock: &Clock, now: Moment) -> Self {
        Self { rate: lines / clock.real_seconds(1.0), most: 5.0 * lines, left: 5.0 * lines, at: now }
    }

    pub(super) fn covers(&mut self, lines: f64, now: Moment) -> bool {
        self.left = self.most.min(self.left + self.rate * (now - self.at));
        self.at = now;
        let covered = lines <= self.left;
        if covered {
            self.left -= lines;
        }
        covered
    }
}

/// Passes a program's standard error to the log.
pub(super) struct Errors {
    inlet: Inlet,
    /// Past this, lines are read and dropped.
    logging: Allowance,
    dropped: u64,
    /// It is left unread until then, after a full step's worth.
    resting: Moment,
    rest: f64,
    pub(super) last: String,
}

impl Errors {
    const LOGGED_A_SECOND: f64 = 20.0;
    const READ_A_SECOND: f64 = 2000.0;

    pub(super) fn new(pipe: Receiver, clock: &Clock, now: Moment) -> Self {
        Self {
            inlet: Inlet::new(pipe),
            logging: Allowance::new(Self::LOGGED_A_SECOND, clock, now),
            dropped: 0,
            resting: now,
            rest: clock.real_seconds(LINES_A_STEP / Self::READ_A_SECOND),
            last: String::new(),
        }
    }

    /// Says when to be called again, if more may be waiting.
    pub(super) fn drain(&mut self, context: &mut Context<'_>, now: Moment) -> Option<Moment> {
        let mut spent = 0.0;
        while now >= self.resting {
            let Read::Line(line) = self.inlet.next(context) else { return None };
            spent += weight(&line);
            self.log(excerpt(String::from_utf8_lossy(&line).trim_end(), 400), now);
            if spent >= LINES_A_STEP {
                self.resting = now + self.rest * spent / LINES_A_STEP;
            }
        }
        Some(self.resting)
    }

    fn log(&mut self, line: String, now: Moment) {
        if line.is_empty() {
            return;
        }
        if self.logging.covers(1.0, now) {
            let dropped = Some(std::mem::take(&mut self.dropped)).filter(|dropped| *dropped > 0);
            tracing::info!(dropped, "its program says: {line}");
        } else {
            self.dropped += 1;
        }
        self.last = line;
    }
}
