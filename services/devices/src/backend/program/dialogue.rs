//! The JSON lines between Tideward and a program. `docs/devices.md` is their reference.

use serde::Deserialize;
use serde_json::{Value as Json, json};
use tideward_core::{Clock, Moment};

use crate::Device;
use crate::backend::News;
use crate::field::{self, Field, excerpt};

const VERSION: u32 = 1;
/// Real seconds for the first state, which may wait for an interpreter on a small computer, and for each other.
const START_PATIENCE: f64 = 20.0;
const PATIENCE: f64 = 5.0;
/// Real seconds from a state to the next poll, without a command and with one.
const IDLE_POLL: f64 = 1.0;
const BUSY_POLL: f64 = 0.1;
const LONGEST_REASON: usize = 300;

#[derive(Deserialize)]
#[serde(tag = "type", rename_all = "lowercase", deny_unknown_fields)]
enum Said {
    Hello { version: u32 },
    State { state: Json },
    Fault { reason: String },
    Accepted { id: u64 },
    Completed { id: u64 },
    Failed { id: u64, reason: String },
}

pub(super) struct Dialogue {
    fields: &'static [Field],
    clock: Clock,
    /// What has not been written to the program yet.
    pub(super) outbox: Vec<u8>,
    greeted: bool,
    /// When it last gave its state or a fault.
    heard: Moment,
    /// When the poll that it has not answered was sent, and the real seconds that it has.
    polled: Option<(Moment, f64)>,
    /// The id of the last command.
    commands: u64,
    busy: bool,
}

impl Dialogue {
    pub(super) fn open(device: &Device, clock: &Clock, now: Moment) -> Self {
        let mut dialogue = Self {
            fields: device.family.state,
            clock: clock.clone(),
            outbox: Vec::new(),
            greeted: false,
            heard: now,
            polled: Some((now, START_PATIENCE)),
            commands: 0,
            busy: false,
        };
        let (name, kind) = (&device.name, device.family.name);
        dialogue.say(
            json!({ "type": "hello", "version": VERSION, "name": name, "kind": kind, "specs": device.specs }),
        );
        dialogue.say(json!({ "type": "poll" }));
        dialogue
    }

    fn say(&mut self, message: Json) {
        self.outbox.extend(format!("{message}\n").bytes());
    }

    pub(super) fn command(&mut self, name: &str, arguments: &Json) {
        (self.commands, self.busy) = (self.commands + 1, true);
        self.say(json!({ "type": "command", "id": self.commands, "name": name, "arguments": arguments }));
    }

    pub(super) fn cancel(&mut self) {
        if std::mem::take(&mut self.busy) {
            self.say(json!({ "type": "cancel", "id": self.commands }));
        }
    }

    /// Polls if that is due, and says when to be called again, or that the program has hung.
    pub(super) fn tick(&mut self, now: Moment) -> Result<Moment, String> {
        let next_poll = self.heard + self.clock.real_seconds(if self.busy { BUSY_POLL } else { IDLE_POLL });
        if self.polled.is_none() && now >= next_poll {
            self.polled = Some((now, PATIENCE));
            self.say(json!({ "type": "poll" }));
        }
        let Some((polled, patience)) = self.polled else { return Ok(next_poll) };
        let due = polled + self.clock.real_seconds(patience);
        if now < due { Ok(due) } else { Err(format!("its program gave no state for {patience} s")) }
    }

    /// Takes a line, or says why it is garbage.
    pub(super) fn hear(&mut self, line: &[u8], now: Moment, news: &mut Vec<News>) -> Result<(), String> {
        let line = line.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(line).trim_ascii();
        if line.is_empty() {
            return Ok(());
        }
        let said = serde_json::from_slice(line).map_err(|error| {
            let [line, error] =
                [&*String::from_utf8_lossy(line), &error.to_string()].map(|it| excerpt(it, 160));
            format!("its program wrote `{line}`: {error}")
        })?;
        match said {
            Said::Hello { version: VERSION } if !self.greeted => self.greeted = true,
            Said::Hello { version: VERSION } => return Err("its program said hello twice".into()),
            Said::Hello { version } => {
                return Err(format!("its program speaks version {version}, not {VERSION}"));
            }
            _ if !self.greeted => return Err("its program did not begin with hello".into()),
            Said::State { state } => {
                let state = field::read(self.fields, &state).map_err(|bad| field::under("state", bad));
                let state =
                    state.map_err(|bad| format!("its program wrote a bad {}: {}", bad.key, bad.cause))?;
                (self.heard, self.polled) = (now, None);
                news.push(News::Up(Some(state)));
            }
            Said::Fault { reason } => {
                (self.heard, self.polled) = (now, None);
                self.cancel();
                news.push(News::Down(excerpt(&reason, LONGEST_REASON)));
            }
            Said::Accepted { id } => news.extend(self.is_open(id)?.then_some(News::Taken)),
            Said::Completed { id } => self.end(id, Ok(()), news)?,
            Said::Failed { id, reason } => self.end(id, Err(excerpt(&reason, LONGEST_REASON)), news)?,
        }
        Ok(())
    }

    /// An answer may cross a cancel, so one to an earlier command is no fault.
    fn is_open(&self, id: u64) -> Result<bool, String> {
        if !(1..=self.commands).contains(&id) {
            return Err(format!("its program answered command {id}, which it was never given"));
        }
        Ok(self.busy && id == self.commands)
    }

    fn end(&mut self, id: u64, outcome: Result<(), String>, news: &mut Vec<News>) -> Result<(), String> {
        if self.is_open(id)? {
            self.busy = false;
            news.push(News::Ended(outcome));
        }
        Ok(())
    }
}
