//! Makes a recording.

mod file;
mod scribe;
mod shelf;

use std::fs::File;
use std::io::{self, ErrorKind};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel, sync_channel};
use std::thread;
use std::time::Duration;

use parking_lot::Mutex;
use scribe::Scribe;
pub use shelf::Destination;
use tideward_bus::Exchange;
use tideward_core::Vessel;
use tideward_core::actor::Spec;

use crate::tape::Tape;
use crate::{About, Settings, channels, steps};

const ALERT: &str = "recorder";
/// About three minutes of a vehicle under way.
const BACKLOG: usize = 32_768;
const FLUSH_PERIOD: Duration = Duration::from_millis(400);
/// Between requests that the system put the file on the disk, against a power cut.
const SYNC_PERIOD: Duration = Duration::from_secs(5);
/// A disk that hangs must not keep the process from ending.
const FINISH_PATIENCE: Duration = Duration::from_secs(10);

/// In real time a thread of its own writes, and what finds no room before it is dropped. In a simulation
/// the caller writes, by [`Self::catch_up`], and nothing is dropped.
pub struct Recorder {
    vessel: Arc<Vessel>,
    exchange: Arc<Exchange>,
    tape: Arc<Tape>,
    simulated: bool,
    destination: Destination,
    /// Here until a thread has it.
    scribe: Mutex<Option<Scribe>>,
    /// To drop the first tells the thread to finish, and it drops its end of the second when it has.
    thread: Mutex<Option<(Sender<()>, Receiver<()>)>>,
}

impl Recorder {
    /// Opens nothing yet.
    pub fn new(
        vessel: &Arc<Vessel>,
        exchange: &Arc<Exchange>,
        about: About,
        destination: Destination,
        settings: &Settings,
    ) -> Self {
        let tape =
            Arc::new(Tape::new(vessel, about.epoch, if about.simulated { usize::MAX } else { BACKLOG }));
        Self {
            vessel: vessel.clone(),
            exchange: exchange.clone(),
            simulated: about.simulated,
            scribe: Mutex::new(Some(Scribe::new(
                &tape,
                &vessel.health,
                about,
                destination.clone(),
                settings,
            ))),
            destination,
            tape,
            thread: Mutex::default(),
        }
    }

    pub fn destination(&self) -> &Destination {
        &self.destination
    }

    /// Records each step of an actor that a replay is to run.
    pub fn follow(&self, actor: Spec) -> Spec {
        steps::follow(actor, &self.tape)
    }

    /// Begins to record. In real time, a disk that is full or has failed is an alert and no error.
    pub fn open(&self) -> io::Result<()> {
        use ErrorKind::{FileTooLarge, QuotaExceeded, ReadOnlyFilesystem, StorageFull};
        let Some(mut scribe) = self.scribe.lock().take() else { return Ok(()) };
        let halt = self.halt();
        if let Err(error) = scribe.begin_file(self.vessel.clock.now()) {
            let of_the_disk =
                matches!(error.kind(), StorageFull | QuotaExceeded | FileTooLarge | ReadOnlyFilesystem)
                    || error.raw_os_error() == Some(nix::libc::EIO);
            if self.simulated || !of_the_disk {
                return Err(error);
            }
            halt(error);
            return Ok(());
        }
        channels::tap(&self.vessel, &self.tape);
        channels::tap_exchange(&self.exchange, &self.tape);
        if self.simulated {
            *self.scribe.lock() = Some(scribe);
            return Ok(());
        }
        let ((running, stop), (finishing, finished)) = (channel(), channel());
        thread::Builder::new().name("recorder".into()).spawn(move || {
            let written = catch_unwind(AssertUnwindSafe(|| keep_writing(&mut scribe, &stop)));
            written.unwrap_or_else(|_| Err(io::Error::other("the recorder crashed"))).unwrap_or_else(halt);
            drop::<Sender<()>>(finishing);
        })?;
        *self.thread.lock() = Some((running, finished));
        Ok(())
    }

    fn halt(&self) -> impl FnOnce(io::Error) + Send + use<> {
        let (tape, health) = (self.tape.clone(), self.vessel.health.clone());
        let place = tideward_core::text::printable(&self.destination.path().to_string_lossy());
        move |error| {
            tape.stop();
            tape.swap(&mut Vec::new());
            health.raise(ALERT, format!("the recording to {place} has stopped: {error}"));
        }
    }

    /// Writes what a simulation has done since the last call.
    pub fn catch_up(&self) -> io::Result<()> {
        self.scribe.lock().as_mut().map_or(Ok(()), Scribe::catch_up)
    }

    /// Writes the rest, and the index.
    pub fn finish(&self) -> io::Result<()> {
        self.tape.stop();
        if let Some((running, finished)) = self.thread.lock().take() {
            drop(running);
            if finished.recv_timeout(FINISH_PATIENCE) == Err(RecvTimeoutError::Timeout) {
                return Err(io::Error::new(ErrorKind::TimedOut, "the disk is not answering"));
            }
        }
        self.scribe
            .lock()
            .take()
            .map_or(Ok(()), |mut scribe| scribe.catch_up().and_then(|()| scribe.finish_file()))
    }
}

fn keep_writing(scribe: &mut Scribe, stop: &Receiver<()>) -> io::Result<()> {
    // A sync can take seconds on a memory card, and the next flush must not wait for it.
    let (to_sync, unsynced) = sync_channel::<Arc<File>>(1);
    thread::Builder::new().name("recorder-sync".into()).spawn(move || {
        for file in unsynced {
            let _ = file.sync_data();
            thread::sleep(SYNC_PERIOD);
        }
    })?;
    while stop.recv_timeout(FLUSH_PERIOD) == Err(RecvTimeoutError::Timeout) {
        scribe.catch_up()?;
        scribe.flush()?;
        let _ = scribe.file().map(|file| to_sync.try_send(file));
    }
    scribe.catch_up()?;
    let file = scribe.file();
    scribe.finish_file()?;
    file.map_or(Ok(()), |file| file.sync_data())
}
