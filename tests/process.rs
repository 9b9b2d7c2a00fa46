//! A running program that a test follows, and that is ended when the test is.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

/// Far more than anything takes on a loaded machine.
pub(crate) const PATIENCE: Duration = Duration::from_secs(90);

pub(crate) struct Process {
    child: Child,
    pub(crate) output: Stream,
    /// Its standard error.
    pub(crate) log: Stream,
}

/// It is drained all the time, so the program never waits for the test.
pub(crate) struct Stream {
    coming: Receiver<Line>,
    lines: Vec<Line>,
    /// How many of them have been read.
    place: usize,
}

#[derive(Clone)]
pub(crate) struct Line {
    pub(crate) came: Instant,
    pub(crate) text: String,
}

impl Process {
    pub(crate) fn start(command: &mut Command) -> Self {
        let spawned = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
        let mut child = spawned.unwrap_or_else(|error| panic!("cannot start {command:?}: {error}"));
        let (output, log) = (child.stdout.take().unwrap(), child.stderr.take().unwrap());
        Self { child, output: Stream::of(output), log: Stream::of(log) }
    }

    /// Returns once it has printed `text`.
    #[track_caller]
    pub(crate) fn until(command: &mut Command, text: &str) -> Self {
        let mut process = Self::start(command);
        process.says(text);
        process
    }

    pub(crate) fn id(&self) -> u32 {
        self.child.id()
    }

    /// Reads its output on to the first line that has `text`.
    #[track_caller]
    pub(crate) fn says(&mut self, text: &str) -> String {
        let Some(line) = self.output.find(PATIENCE, |line| line.contains(text)) else {
            panic!("it never said {text}\n{}", self.log.text())
        };
        line.text
    }

    /// The same of its log.
    #[track_caller]
    pub(crate) fn logs(&mut self, text: &str) -> String {
        let Some(line) = self.log.find(PATIENCE, |line| line.contains(text)) else {
            panic!("it never logged {text}\n{}", self.log.text())
        };
        line.text
    }

    pub(crate) fn tell(&mut self, line: &str) {
        writeln!(self.child.stdin.as_mut().unwrap(), "{line}").unwrap();
    }

    pub(crate) fn signal(&self, signal: Signal) {
        kill(Pid::from_raw(self.id() as i32), signal).unwrap();
    }

    /// Waits for its end. There is no status if a signal killed it.
    pub(crate) fn status(&mut self) -> Option<i32> {
        self.child.wait().unwrap().code()
    }

    pub(crate) fn end(&mut self, signal: Signal) -> Option<i32> {
        self.signal(signal);
        self.status()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

impl Stream {
    fn of(pipe: impl Read + Send + 'static) -> Self {
        let (sender, coming) = channel();
        std::thread::spawn(move || {
            for bytes in BufReader::new(pipe).split(b'\n').map_while(Result::ok) {
                let text = String::from_utf8_lossy(&bytes).into();
                let _ = sender.send(Line { came: Instant::now(), text });
            }
        });
        Self { coming, lines: Vec::new(), place: 0 }
    }

    /// Reads on to the first line that is `wanted`, unless the stream or the patience ends first.
    pub(crate) fn find(&mut self, patience: Duration, mut wanted: impl FnMut(&str) -> bool) -> Option<Line> {
        let deadline = Instant::now() + patience;
        loop {
            if self.place == self.lines.len() {
                let left = deadline.checked_duration_since(Instant::now())?;
                self.lines.push(self.coming.recv_timeout(left).ok()?);
            }
            self.place += 1;
            if wanted(&self.lines[self.place - 1].text) {
                return Some(self.lines[self.place - 1].clone());
            }
        }
    }

    /// Every line so far, read or not.
    pub(crate) fn lines(&mut self) -> &[Line] {
        self.lines.extend(self.coming.try_iter());
        &self.lines
    }

    /// Takes all that has come so far as read.
    pub(crate) fn skip(&mut self) {
        self.place = self.lines().len();
    }

    pub(crate) fn text(&mut self) -> String {
        self.lines().iter().flat_map(|line| [&line.text, "\n"]).collect()
    }
}
