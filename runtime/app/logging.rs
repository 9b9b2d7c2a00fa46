//! Logs, on standard error. `RUST_LOG` chooses them, as in `RUST_LOG=info,tideward_umaa=debug`.

use std::fmt;
use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{SyncSender, sync_channel};
use std::time::Duration;

use indicatif::ProgressBar;
use tideward_core::Clock;
use tideward_telemetry::Observer;
use tracing::Level;
use tracing_subscriber::filter::{LevelFilter, Targets, filter_fn};
use tracing_subscriber::fmt::MakeWriter;
use tracing_subscriber::fmt::format::Writer;
use tracing_subscriber::fmt::time::{FormatTime, SystemTime};
use tracing_subscriber::prelude::*;
use tracing_subscriber::{Layer, Registry};

/// Lines that may wait for a slow terminal or journal. More are dropped, since control must not wait.
const BACKLOG: usize = 4096;
const FLUSH_PATIENCE: Duration = Duration::from_millis(500);

/// One line for the user. With standard error gone there is nobody to tell that it failed.
pub(crate) fn say(line: fmt::Arguments) {
    let _ = writeln!(io::stderr(), "{line}");
}

/// `observer` is given what it wants whatever `RUST_LOG` says, which chooses only the lines that are written.
fn install(
    level: Level,
    timer: impl FormatTime + Send + Sync + 'static,
    writer: impl for<'a> MakeWriter<'a> + Send + Sync + 'static,
    observer: Option<Observer>,
) {
    let chosen = std::env::var("RUST_LOG").ok().and_then(|directives| directives.parse::<Targets>().ok());
    let chosen = chosen.unwrap_or_else(|| Targets::new().with_target("tideward", level));
    let wanted = [chosen.clone(), observer.as_ref().map(Observer::wants).unwrap_or_default()];
    let finest =
        wanted.iter().filter_map(Layer::<Registry>::max_level_hint).max().unwrap_or(LevelFilter::OFF);
    let filter =
        filter_fn(move |it| wanted.iter().any(|targets| targets.would_enable(it.target(), it.level())));
    // Libraries that use `log` have lost their target by now, and passed the filter only by being chosen.
    let writer =
        writer.with_filter(move |it| it.target() == "log" || chosen.would_enable(it.target(), it.level()));
    let lines = tracing_subscriber::fmt::layer().with_target(false).with_ansi(io::stderr().is_terminal());
    if tracing_subscriber::registry()
        .with(lines.with_timer(timer).with_writer(writer))
        .with(observer)
        .with(filter.with_max_level_hint(finest))
        .try_init()
        .is_ok()
    {
        std::panic::set_hook(Box::new(|panic| tracing::error!("{}", panic.to_string().replace('\n', " "))));
    }
}

struct VirtualTime(Clock);

impl FormatTime for VirtualTime {
    fn format_time(&self, out: &mut Writer<'_>) -> fmt::Result {
        write!(out, "{:8.1} s", self.0.now().seconds())
    }
}

struct AboveBar(ProgressBar);

impl Write for AboveBar {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        self.0.suspend(|| io::stderr().write_all(line)).map(|()| line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// For a simulation: lines carry its own time, and stay clear of its progress bar.
pub(crate) fn start_simulated(clock: &Clock, bar: &ProgressBar) {
    let bar = bar.clone();
    install(Level::INFO, VirtualTime(clock.clone()), move || AboveBar(bar.clone()), None);
}

enum Entry {
    Line(Vec<u8>),
    Flush(SyncSender<()>),
}

/// Hands lines to the thread that writes them.
#[derive(Clone)]
pub(crate) struct Journal(SyncSender<Entry>);

impl Write for Journal {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        let _ = self.0.try_send(Entry::Line(line.to_vec()));
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        let (done, written) = sync_channel(1);
        if self.0.try_send(Entry::Flush(done)).is_ok() {
            let _ = written.recv_timeout(FLUSH_PATIENCE);
        }
        Ok(())
    }
}

/// For a process in real time. Flush what it returns before the process ends.
pub(crate) fn start(level: Level, observer: Option<Observer>) -> io::Result<Journal> {
    let (entries, waiting) = sync_channel(BACKLOG);
    std::thread::Builder::new().name("log".into()).spawn(move || {
        for entry in waiting {
            match entry {
                Entry::Line(line) => _ = io::stderr().write_all(&line),
                Entry::Flush(done) => _ = done.send(()),
            }
        }
    })?;
    let journal = Journal(entries);
    let writer = journal.clone();
    install(level, SystemTime, move || writer.clone(), observer);
    Ok(journal)
}
