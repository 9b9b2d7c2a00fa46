//! The task of a file: plays it once, on the vehicle's clock.

use std::io;
use std::path::PathBuf;
use std::sync::Arc;

use parking_lot::Mutex;
use tideward_core::Moment;
use tideward_core::actor::Task;

use super::intake::{Intake, SILENCE};
use super::pace::Pace;
use super::read_ahead::ReadAhead;
use crate::decode::{Decoder, Fault, Heard, Lines};

/// Seconds between tries to open a file that is not there yet.
const REOPEN: f64 = 5.0;
/// Seconds between looks at a disk that is behind.
const DISK_WAIT: f64 = 0.01;
/// Seconds that playing may fall behind and catch up. Beyond that, the rest is played later.
const LONGEST_LAG: f64 = 1.0;
/// As many as a step of a live source reads.
const LINES_A_STEP: usize = 100;

/// One life of the actor.
pub(super) struct Player(pub(super) Arc<Mutex<Playback>>);

impl Task for Player {
    fn step(&mut self, now: Moment) -> Option<Moment> {
        self.0.lock().step(now)
    }
}

pub(super) struct Playback {
    path: PathBuf,
    intake: Intake,
    state: State,
    lines: Lines,
    decoder: Decoder,
    /// Each line with its number.
    pace: Pace<(usize, Result<Heard, Fault>)>,
    /// When the first line is due.
    origin: Option<Moment>,
    fruitful: bool,
}

enum State {
    Closed { until: Moment },
    Reading { file: ReadAhead, begun: bool },
    Ended(Option<io::Error>),
}

impl Playback {
    pub(super) fn new(path: PathBuf, intake: Intake) -> Self {
        Self {
            path,
            intake,
            state: State::Closed { until: Moment::default() },
            lines: Lines::default(),
            decoder: Decoder::default(),
            pace: Pace::new(),
            origin: None,
            fruitful: false,
        }
    }

    fn step(&mut self, now: Moment) -> Option<Moment> {
        for _ in 0..LINES_A_STEP {
            let Some(offset) = self.pace.next_due() else { return self.read(now) };
            let origin = self.origin.get_or_insert(now);
            *origin = origin.max(now + -(offset + LONGEST_LAG));
            let due = *origin + offset;
            if now < due {
                return Moment::earliest([Some(due), self.intake.watch(now, SILENCE)]);
            }
            let (number, line) = self.pace.pop()?;
            self.fruitful |= self.intake.take(number, line.map(Some), now);
        }
        Some(now)
    }

    /// Takes one step toward having more lines to play.
    fn read(&mut self, now: Moment) -> Option<Moment> {
        match &mut self.state {
            State::Closed { until } if now < *until => return Some(*until),
            State::Closed { .. } => match ReadAhead::start(self.path.clone()) {
                Ok(file) => self.state = State::Reading { file, begun: false },
                Err(error) => self.try_later(&error, now),
            },
            State::Reading { file, begun } => match file.next(self.intake.clock()) {
                None => {
                    self.intake.watch(now, SILENCE);
                    return Some(now + DISK_WAIT);
                }
                Some(Err(error)) if !*begun => self.try_later(&error, now),
                Some(Err(error)) => self.end(Some(error)),
                Some(Ok(chunk)) if chunk.is_empty() => self.end(None),
                Some(Ok(chunk)) => {
                    *begun = true;
                    self.decode(&chunk);
                }
            },
            State::Ended(error) => {
                match error {
                    Some(error) => self.intake.down(format_args!("cannot read the rest of it: {error}")),
                    None if self.fruitful => self.intake.down("it has been played to its end"),
                    None => self.intake.fruitless("it holds no NMEA sentence"),
                }
                return None;
            }
        }
        Some(now)
    }

    fn try_later(&mut self, error: &io::Error, now: Moment) {
        self.intake.down(format_args!("cannot open it: {error}"));
        self.state = State::Closed { until: now + REOPEN };
    }

    fn end(&mut self, error: Option<io::Error>) {
        self.decode(b"\n");
        self.pace.flush();
        self.state = State::Ended(error);
    }

    fn decode(&mut self, chunk: &[u8]) {
        self.lines.push(chunk, |number, line| {
            if let Some(decoded) = line.and_then(|line| self.decoder.hear(line)).transpose() {
                let stamp = decoded.as_ref().ok().and_then(|heard| heard.stamp);
                self.pace.push((number, decoded), stamp);
            }
        });
    }
}
