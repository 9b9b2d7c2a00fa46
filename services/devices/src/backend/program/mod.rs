//! A device behind a program, which is started again whenever it hangs, dies or writes garbage.

mod dialogue;
mod process;
mod streams;

use std::io;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};

use dialogue::Dialogue;
pub(crate) use process::Launch;
use process::Process;
use serde_json::Value as Json;
use streams::{Allowance, Errors, Inlet, LINES_A_STEP, LONGEST_LINE, Read, weight};
use tideward_core::{Moment, Vessel};
use tokio::io::AsyncWrite;
use tokio::net::unix::pipe::Sender;

use super::{Backend, News};
use crate::{Command, Device};

/// Real seconds. It doubles with each failure, until a program has lasted `STEADY`.
const FIRST_BACKOFF: f64 = 0.25;
const LONGEST_BACKOFF: f64 = 8.0;
const STEADY: f64 = 30.0;
/// Twenty times what answering polls takes.
const LINES_A_SECOND: f64 = 200.0;
/// Bytes that may wait for a program whose pipe is full.
const OUTBOX_LIMIT: usize = 65_536;

pub(crate) struct Program {
    device: Arc<Device>,
    vessel: Arc<Vessel>,
    launch: Launch,
    life: Option<Life>,
    next_start: Moment,
    backoff: f64,
}

struct Life {
    /// Absent once the program has been told to end. It is dropped before the process is.
    link: Option<Link>,
    process: Process,
    errors: Errors,
    began: Moment,
    /// Why it is ending has been told.
    explained: bool,
}

struct Link {
    input: Sender,
    output: Inlet,
    dialogue: Dialogue,
    allowance: Allowance,
}

enum Broken {
    /// Its exit status will say why.
    Closed,
    Misbehaved(String),
}

impl Link {
    fn step(
        &mut self,
        context: &mut Context<'_>,
        now: Moment,
        news: &mut Vec<News>,
    ) -> Result<Moment, Broken> {
        let more = self.read(context, now, news)?;
        let due = self.dialogue.tick(now).map_err(Broken::Misbehaved)?;
        self.write(context)?;
        Ok(if more { now } else { due })
    }

    /// Says whether more may be waiting.
    fn read(&mut self, context: &mut Context<'_>, now: Moment, news: &mut Vec<News>) -> Result<bool, Broken> {
        let mut spent = 0.0;
        while spent < LINES_A_STEP {
            let line = match self.output.next(context) {
                Read::Line(line) => line,
                Read::Pending => return Ok(false),
                Read::Closed => return Err(Broken::Closed),
            };
            spent += weight(&line);
            let heard = if line.len() > LONGEST_LINE {
                Err(format!("its program wrote a line of more than {LONGEST_LINE} bytes"))
            } else if !self.allowance.covers(weight(&line), now) {
                Err(format!("its program wrote more than {LINES_A_SECOND} lines a second"))
            } else {
                self.dialogue.hear(&line, now, news)
            };
            heard.map_err(Broken::Misbehaved)?;
        }
        Ok(true)
    }

    fn write(&mut self, context: &mut Context<'_>) -> Result<(), Broken> {
        let outbox = &mut self.dialogue.outbox;
        while !outbox.is_empty() {
            match Pin::new(&mut self.input).poll_write(context, outbox) {
                Poll::Ready(Ok(written @ 1..)) => drop(outbox.drain(..written)),
                Poll::Ready(_) => return Err(Broken::Closed),
                Poll::Pending if outbox.len() <= OUTBOX_LIMIT => break,
                Poll::Pending => {
                    return Err(Broken::Misbehaved("its program does not read its input".into()));
                }
            }
        }
        Ok(())
    }
}

impl Life {
    fn end(&mut self) {
        self.link = None;
        self.process.end();
    }
}

impl Program {
    pub(crate) fn new(device: &Arc<Device>, vessel: &Arc<Vessel>, launch: Launch) -> Self {
        let (device, vessel) = (device.clone(), vessel.clone());
        Self { device, vessel, launch, life: None, next_start: Moment::default(), backoff: FIRST_BACKOFF }
    }

    fn begin(&self, now: Moment) -> io::Result<Life> {
        let ((process, pipes), clock) = (Process::start(&self.launch)?, &self.vessel.clock);
        let link = Link {
            input: pipes.input,
            output: Inlet::new(pipes.output),
            dialogue: Dialogue::open(&self.device, clock, now),
            allowance: Allowance::new(LINES_A_SECOND, clock, now),
        };
        let errors = Errors::new(pipes.errors, clock, now);
        Ok(Life { link: Some(link), process, errors, began: now, explained: false })
    }

    fn rest(&mut self, now: Moment) -> Option<Moment> {
        let clock = &self.vessel.clock;
        if self.life.take().is_some_and(|life| now - life.began >= clock.real_seconds(STEADY)) {
            self.backoff = FIRST_BACKOFF;
        }
        self.vessel.health.count("device_restarts");
        self.next_start = now + clock.real_seconds(self.backoff);
        self.backoff = (2.0 * self.backoff).min(LONGEST_BACKOFF);
        Some(self.next_start)
    }

    fn dialogue(&mut self) -> Option<&mut Dialogue> {
        Some(&mut self.life.as_mut()?.link.as_mut()?.dialogue)
    }
}

impl Backend for Program {
    fn step(&mut self, now: Moment, news: &mut Vec<News>) -> Option<Moment> {
        if self.life.is_none() && now >= self.next_start {
            match self.begin(now) {
                Ok(life) => self.life = Some(life),
                Err(error) => {
                    news.push(News::Down(format!("cannot start its program: {error}")));
                    return self.rest(now);
                }
            }
        }
        let Some(life) = &mut self.life else { return Some(self.next_start) };
        let waker = self.device.bell.waker();
        let context = &mut Context::from_waker(&waker);
        let more_errors = life.errors.drain(context, now);
        match life.link.as_mut().map(|link| link.step(context, now, news)) {
            Some(Ok(due)) => return Moment::earliest([Some(due), more_errors]),
            Some(Err(Broken::Misbehaved(cause))) => {
                news.push(News::Down(cause));
                life.explained = true;
            }
            Some(Err(Broken::Closed)) | None => {}
        }
        life.end();
        // The next is not started until this one is gone, and has let go of its hardware.
        let Some(ending) = life.process.poll_end(context) else { return more_errors };
        if !life.explained {
            let last = &life.errors.last;
            news.push(News::Down(if last.is_empty() {
                ending
            } else {
                format!("{ending} after saying: {last}")
            }));
        }
        self.rest(now)
    }

    fn start(&mut self, command: &'static Command, arguments: &Json, _: Moment) {
        // Without one the program is ending, and the news of that fails the command.
        if let Some(dialogue) = self.dialogue() {
            dialogue.command(command.name, arguments);
        }
    }

    fn cancel(&mut self) {
        if let Some(dialogue) = self.dialogue() {
            dialogue.cancel();
        }
    }

    fn close(&mut self) {
        if let Some(life) = &mut self.life {
            if let Some(link) = &mut life.link {
                let _ = link.write(&mut Context::from_waker(std::task::Waker::noop()));
            }
            life.end();
        }
    }
}
