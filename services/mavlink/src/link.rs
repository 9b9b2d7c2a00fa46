//! Keeps a port to the autopilot open: opens it, and opens it again when it fails or falls silent.

use std::collections::VecDeque;
use std::io;
use std::pin::Pin;
use std::task::{Context, Poll, Waker};

use tideward_core::Moment;

use crate::Address;
use crate::port::{Listener, Port};

/// It doubles with each failure, until the autopilot is heard.
const FIRST_BACKOFF: f64 = 0.25;
const LONGEST_BACKOFF: f64 = 2.0;
const OPENING_PATIENCE: f64 = 10.0;
/// A step stops reading at about 100 messages, so that a flood cannot hold up control.
const BYTES_A_STEP: usize = 4096;
/// What the shortest read counts as, which bounds a flood of empty datagrams too.
const LEAST_READ: usize = 32;
const LARGEST_DATAGRAM: usize = 65_536;
/// About two seconds of our frames. A port that is further behind would deliver stale targets.
const OUTBOX_LIMIT: usize = 32;

pub(crate) struct Link {
    address: Address,
    listener: Option<Listener>,
    /// Seconds without the autopilot after which the port is opened again: a peer that lost power never says so.
    patience: f64,
    pub(crate) waker: Waker,
    state: State,
    backoff: f64,
    trouble: Option<String>,
    buffer: Vec<u8>,
}

enum State {
    Closed { until: Moment },
    Opening { port: Pin<Box<dyn Future<Output = io::Result<Port>> + Send>>, until: Moment },
    Open { port: Port, heard_at: Moment, outbox: VecDeque<Vec<u8>> },
}

impl Link {
    pub(crate) fn new(address: Address, patience: f64) -> Self {
        let datagrams = matches!(address, Address::UdpIn(_) | Address::UdpOut(_));
        Self {
            address,
            listener: None,
            patience,
            waker: Waker::noop().clone(),
            state: State::Closed { until: Moment::default() },
            backoff: FIRST_BACKOFF,
            trouble: None,
            buffer: vec![0; if datagrams { LARGEST_DATAGRAM } else { BYTES_A_STEP }],
        }
    }

    pub(crate) fn bind(&mut self) -> io::Result<()> {
        self.listener = Listener::bind(&self.address)?;
        Ok(())
    }

    /// Why the port is not open, if it has failed.
    pub(crate) fn trouble(&self) -> Option<String> {
        self.trouble.as_ref().map(|trouble| format!("{}: {trouble}", self.address))
    }

    fn close(&mut self, until: Moment) {
        if let State::Open { port, .. } = std::mem::replace(&mut self.state, State::Closed { until }) {
            port.close();
        }
    }

    fn fail(&mut self, trouble: String, now: Moment) {
        self.trouble = Some(trouble);
        self.close(now + self.backoff);
        self.backoff = (self.backoff * 2.0).min(LONGEST_BACKOFF);
    }

    /// Gives `take` what has come, and says when to be called again. `take` says whether the autopilot was in it.
    pub(crate) fn read(&mut self, now: Moment, mut take: impl FnMut(&[u8]) -> bool) -> Moment {
        let waker = self.waker.clone();
        let (mut context, mut spent) = (Context::from_waker(&waker), 0);
        while spent < BYTES_A_STEP {
            match &mut self.state {
                State::Closed { until } if now < *until => return *until,
                State::Closed { .. } => {
                    let port = Box::pin(Port::open(self.address.clone(), self.listener.clone()));
                    self.state = State::Opening { port, until: now + OPENING_PATIENCE };
                }
                State::Opening { port, until } => match port.as_mut().poll(&mut context) {
                    Poll::Pending if now < *until => return *until,
                    Poll::Pending => self.fail(format!("no connection in {OPENING_PATIENCE} s"), now),
                    Poll::Ready(Err(error)) => self.fail(format!("cannot open it: {error}"), now),
                    Poll::Ready(Ok(port)) => {
                        self.trouble = None;
                        self.state = State::Open { port, heard_at: now, outbox: VecDeque::new() };
                    }
                },
                State::Open { port, heard_at, .. } => {
                    let read = port.poll_read(&mut context, &mut self.buffer, |bytes| {
                        let heard = take(bytes);
                        if heard {
                            (*heard_at, self.backoff) = (now, FIRST_BACKOFF);
                        }
                        heard
                    });
                    match read {
                        Poll::Ready(Err(error)) => self.fail(format!("the link is lost: {error}"), now),
                        _ if now >= *heard_at + self.patience => self.close(now),
                        Poll::Ready(Ok(count)) => spent += count.max(LEAST_READ),
                        Poll::Pending => return *heard_at + self.patience,
                    }
                }
            }
        }
        now
    }

    /// Sends `frames` after any that are still waiting. With the port closed they are dropped.
    pub(crate) fn write(&mut self, frames: Vec<Vec<u8>>, now: Moment) {
        let State::Open { port, outbox, .. } = &mut self.state else { return };
        outbox.extend(frames);
        let mut context = Context::from_waker(&self.waker);
        let trouble = loop {
            let waiting = outbox.len();
            let Some(frame) = outbox.front_mut() else { return };
            match port.poll_write(&mut context, frame) {
                Poll::Ready(Ok(count)) if count == frame.len() => _ = outbox.pop_front(),
                Poll::Ready(Ok(count @ 1..)) => _ = frame.drain(..count),
                Poll::Ready(Err(error)) => break format!("the link is lost: {error}"),
                _ if waiting > OUTBOX_LIMIT => break "it takes no more bytes".into(),
                _ => return,
            }
        };
        self.fail(trouble, now);
        self.waker.wake_by_ref();
    }
}
