//! The task of a socket or a serial port: open it, read it, and open it again when it fails.
//!
//! Its times are real seconds, since the instrument does not share a sped-up clock.

use std::io;
use std::pin::Pin;
use std::task::{Context, Poll, Waker};

use tideward_core::Moment;
use tideward_core::actor::Task;

use super::intake::{Intake, SILENCE};
use super::link::Link;
use super::source::Endpoint;
use crate::decode::{Decoder, Fault, Lines};

/// It doubles with each failure, until a good sentence comes.
const FIRST_BACKOFF: f64 = 0.25;
const LONGEST_BACKOFF: f64 = 8.0;
const OPENING_PATIENCE: f64 = 10.0;
/// A stream with no bytes for this long is opened again: a peer that lost power never says so.
const STREAM_PATIENCE: f64 = 60.0;
/// A step stops reading at about 100 sentences, so that a flood cannot hold up control.
const BYTES_A_STEP: usize = 4096;
/// What the shortest read counts as, which bounds a flood of empty datagrams too.
const LEAST_READ: usize = 64;
const LARGEST_DATAGRAM: usize = 65_536;

pub(super) struct Live {
    endpoint: Endpoint,
    intake: Intake,
    waker: Waker,
    state: State,
    backoff: f64,
}

enum State {
    Closed { until: Moment },
    Opening { link: Pin<Box<dyn Future<Output = io::Result<Link>> + Send>>, until: Moment },
    Open(Box<Session>),
}

/// All that must not carry over from one connection to the next.
struct Session {
    link: Link,
    buffer: Vec<u8>,
    lines: Lines,
    decoder: Decoder,
    last_bytes: Moment,
    fruitful: bool,
}

impl Live {
    pub(super) fn new(endpoint: Endpoint, intake: Intake, waker: Waker) -> Self {
        let state = State::Closed { until: Moment::default() };
        Self { endpoint, intake, waker, state, backoff: FIRST_BACKOFF }
    }

    fn after(&self, now: Moment, seconds: f64) -> Moment {
        now + self.intake.clock().real_seconds(seconds)
    }

    fn close(&mut self, cause: String, now: Moment) {
        if matches!(&self.state, State::Open(session) if session.fruitful) {
            self.backoff = FIRST_BACKOFF;
        }
        self.intake.down(cause);
        self.state = State::Closed { until: self.after(now, self.backoff) };
        self.backoff = (self.backoff * 2.0).min(LONGEST_BACKOFF);
    }
}

impl Task for Live {
    fn step(&mut self, now: Moment) -> Option<Moment> {
        let waker = self.waker.clone();
        let mut context = Context::from_waker(&waker);
        loop {
            match &mut self.state {
                State::Closed { until } if now < *until => return Some(*until),
                State::Closed { .. } => {
                    let link = Box::pin(Link::open(self.endpoint.clone()));
                    self.state = State::Opening { link, until: self.after(now, OPENING_PATIENCE) };
                }
                State::Opening { link, until } => match link.as_mut().poll(&mut context) {
                    Poll::Pending if now < *until => return Some(*until),
                    Poll::Pending => self.close(format!("no answer in {OPENING_PATIENCE} s"), now),
                    Poll::Ready(Err(error)) => self.close(format!("cannot open it: {error}"), now),
                    Poll::Ready(Ok(link)) => self.state = State::Open(Box::new(Session::new(link, now))),
                },
                State::Open(session) => match session.step(&mut context, &mut self.intake, now) {
                    Ok(due) => return due,
                    Err(error) => self.close(format!("the link is lost: {error}"), now),
                },
            }
        }
    }

    fn stop(&mut self, now: Moment) {
        self.state = State::Closed { until: now };
    }
}

impl Session {
    fn new(link: Link, now: Moment) -> Self {
        let buffer = vec![0; if link.has_datagrams() { LARGEST_DATAGRAM } else { BYTES_A_STEP }];
        Self {
            link,
            buffer,
            lines: Lines::default(),
            decoder: Decoder::default(),
            last_bytes: now,
            fruitful: false,
        }
    }

    fn step(
        &mut self,
        context: &mut Context<'_>,
        intake: &mut Intake,
        now: Moment,
    ) -> io::Result<Option<Moment>> {
        let more = self.read(context, intake, now)?;
        let [silence, patience] =
            [SILENCE, STREAM_PATIENCE].map(|seconds| intake.clock().real_seconds(seconds));
        let give_up = (!self.link.has_datagrams()).then(|| self.last_bytes + patience);
        if give_up.is_some_and(|due| due <= now) {
            return Err(io::Error::other(format!("nothing came for {STREAM_PATIENCE} s")));
        }
        Ok(Moment::earliest([more.then_some(now), intake.watch(now, silence), give_up]))
    }

    /// Says whether more may be waiting.
    fn read(&mut self, context: &mut Context<'_>, intake: &mut Intake, now: Moment) -> io::Result<bool> {
        let mut take = |number, line: Result<&[u8], Fault>| {
            self.fruitful |= intake.take(number, line.and_then(|line| self.decoder.hear(line)), now);
        };
        let mut spent = 0;
        while spent < BYTES_A_STEP {
            let Poll::Ready(read) = self.link.poll_read(context, &mut self.buffer) else { return Ok(false) };
            let count = read.inspect_err(|_| self.lines.finish(&mut take))?;
            self.lines.push(&self.buffer[..count], &mut take);
            if self.link.has_datagrams() {
                self.lines.end_datagram(&mut take);
            }
            self.last_bytes = now;
            spent += count.max(LEAST_READ);
        }
        Ok(true)
    }
}
