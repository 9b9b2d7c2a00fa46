//! Reads a file on a thread of its own, so that a slow disk never holds up control.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, TryRecvError, sync_channel};
use std::time::Duration;

use tideward_core::Clock;

/// About 100 sentences: what one step decodes.
const CHUNK: u64 = 4096;
const CHUNKS_AHEAD: usize = 16;
/// How often a wait for the disk looks whether the clock has moved.
const GLANCE: Duration = Duration::from_micros(100);

/// Dropping it ends the thread.
pub(super) struct ReadAhead(Receiver<io::Result<Vec<u8>>>);

impl ReadAhead {
    pub(super) fn start(path: PathBuf) -> io::Result<Self> {
        let (chunks, receiver) = sync_channel(CHUNKS_AHEAD);
        std::thread::Builder::new().name("nmea-file".into()).spawn(move || {
            if let Err(error) = read(&path, &chunks) {
                // If nobody listens, nobody needs to know.
                let _ = chunks.send(Err(error));
            }
        })?;
        Ok(Self(receiver))
    }

    /// The next chunk, which is empty at the end; None if the disk is behind.
    ///
    /// It waits only while `clock` stands still. A simulation thus never sees how fast the disk is,
    /// and a real vehicle never waits for it.
    pub(super) fn next(&self, clock: &Clock) -> Option<io::Result<Vec<u8>>> {
        let began = clock.now();
        match self.0.try_recv() {
            Ok(chunk) => return Some(chunk),
            Err(TryRecvError::Disconnected) => return Some(Ok(Vec::new())),
            Err(TryRecvError::Empty) => {}
        }
        while clock.now() == began {
            match self.0.recv_timeout(GLANCE) {
                Ok(chunk) => return Some(chunk),
                Err(RecvTimeoutError::Disconnected) => return Some(Ok(Vec::new())),
                Err(RecvTimeoutError::Timeout) => {}
            }
        }
        None
    }
}

fn read(path: &Path, chunks: &SyncSender<io::Result<Vec<u8>>>) -> io::Result<()> {
    // A pipe or a device may never end, or never open.
    if !path.metadata()?.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    let file = File::open(path)?;
    loop {
        let mut chunk = Vec::with_capacity(CHUNK as usize);
        if (&file).take(CHUNK).read_to_end(&mut chunk)? == 0 || chunks.send(Ok(chunk)).is_err() {
            return Ok(());
        }
    }
}
