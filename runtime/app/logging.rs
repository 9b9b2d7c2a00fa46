//! Logs, on standard error. `RUST_LOG` chooses them, as in `RUST_LOG=info,tideward_umaa=debug`.

use std::fmt;
use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{SyncSender, sync_channel};
use std::time::Duration;

use indicatif::ProgressBar;
use tideward_core::Clock;
use tracing::Level;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::fmt::MakeWriter;
use tracing_subscriber::fmt::format::Writer;
use tracing_subscriber::fmt::time::{FormatTime, SystemTime};
use tracing_subscriber::prelude::*;

/// Lines that may wait for a slow terminal or journal. More are dropped, since control must not wait.
const BACKLOG: usize = 4096;
const FLUSH_PATIENCE: Duration = Duration::from_millis(500);

/// One line for the user. With standard error gone there is nobody to tell that it failed.
pub(crate) fn say(line: fmt::Arguments) {
    let _ = writeln!(io::stderr(), "{line}");
}

fn install(
    level: Level,
    timer: impl FormatTime + Send + Sync + 'static,
    writer: impl for<'a> MakeWriter<'a> + Send + Sync + 'static,
) {
    let chosen = std::env::var("RUST_LOG").ok().and_then(|directives| directives.parse::<Targets>().ok());
    let filter = chosen.unwrap_or_else(|| Targets::new().with_target("tideward", level));
    let lines = tracing_subscriber::fmt::layer().with_target(false).with_ansi(io::stderr().is_terminal());
    if tracing_subscriber::registry()
        .with(lines.with_timer(timer).with_writer(writer))
        .with(filter)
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
    install(Level::INFO, VirtualTime(clock.clone()), move || AboveBar(bar.clone()));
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
pub(crate) fn start(level: Level) -> io::Result<Journal> {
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
    install(level, SystemTime, move || writer.clone());
    Ok(journal)
}
