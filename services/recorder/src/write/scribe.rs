//! Takes what is on the tape and writes it down, in one file after another.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io;
use std::sync::Arc;

use tideward_core::health::Health;
use tideward_core::order::OrderId;
use tideward_core::topic::Stamp;
use tideward_core::{Moment, WallTime};

use super::Destination;
use super::file::Part;
use crate::Settings;
use crate::channels::GAPS;
use crate::format::messages::Gap;
use crate::format::{About, Keep, Label, Message};
use crate::tape::{Take, Tape};

/// A chunk is read whole, so it is ended at this size even if no flush is due.
const CHUNK_BYTES: u64 = 1 << 20;
/// As many as can wait for the helm. Only a gap, which may hide the end of one, lets more pile up.
const OPEN_ORDERS: usize = 2048;
/// More than gather between two flushes.
const USUAL_TAKES: usize = 1024;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Slot {
    Order(OrderId),
    Channel(&'static str),
}

pub(super) struct Scribe {
    tape: Arc<Tape>,
    health: Arc<Health>,
    about: Arc<About>,
    destination: Destination,
    settings: Settings,
    part: Option<Part>,
    parts: u32,
    /// The size at which the next file is begun.
    full_at: u64,
    /// What the next file repeats, so that it can be read on its own.
    kept: BTreeMap<Slot, (Message, u32)>,
    takes: Vec<Take>,
    /// Of the last that was written.
    last: Stamp,
}

impl Scribe {
    pub(super) fn new(
        tape: &Arc<Tape>,
        health: &Arc<Health>,
        about: About,
        destination: Destination,
        settings: &Settings,
    ) -> Self {
        Self {
            tape: tape.clone(),
            health: health.clone(),
            about: about.into(),
            destination,
            settings: settings.clone(),
            part: None,
            parts: 0,
            full_at: u64::MAX,
            kept: BTreeMap::new(),
            takes: Vec::new(),
            last: Stamp { at: Moment::default(), sequence: 0 },
        }
    }

    pub(super) fn begin_file(&mut self, at: Moment) -> io::Result<()> {
        self.finish_file()?;
        let (path, file) = self.destination.next_file(&self.settings, WallTime::system())?;
        self.parts += 1;
        let label = Label { about: About::clone(&self.about), part: self.parts, repeats: self.kept.len() };
        // A full disk would otherwise gain an empty file at every start.
        let part = self.part.insert(Part::begin(file, &label).inspect_err(|_| _ = fs::remove_file(&path))?);
        for (message, sequence) in self.kept.values() {
            part.write(message, self.about.log_time(at), *sequence)?;
        }
        if let Destination::Series(asked) = &self.destination
            && (self.parts, *asked != path) == (1, true)
        {
            tracing::warn!(file = ?asked, "it holds an earlier recording, which is kept");
        }
        if !matches!(self.destination, Destination::Replace(_)) {
            tracing::info!(file = ?path, "recording");
            // A long route that is repeated must still leave room for something new.
            self.full_at = self.settings.file_bytes().max(2 * part.size());
        }
        Ok(())
    }

    /// Writes down all that waits. The last of it may stay in memory until [`Self::flush`].
    pub(super) fn catch_up(&mut self) -> io::Result<()> {
        let (mut takes, about) = (std::mem::take(&mut self.takes), self.about.clone());
        let (dropped, mut written) = (self.tape.swap(&mut takes), Ok(()));
        for Take { stamp: Stamp { at, sequence }, draft } in takes.drain(..) {
            draft(&about, &mut |message| {
                if written.is_ok() {
                    written = self.write(message, at, sequence);
                }
            });
            self.last = Stamp { at, sequence };
        }
        // The room that a burst took is given back.
        takes.shrink_to(USUAL_TAKES);
        self.takes = takes;
        written?;
        if dropped == 0 {
            return Ok(());
        }
        if (0..dropped).filter(|_| self.health.count("recorder_messages_dropped")).count() > 0 {
            tracing::warn!(dropped, "the disk is not keeping up: the recording has a gap");
        }
        self.write(
            Message::new(GAPS, Keep::Not, &Gap { dropped }),
            self.last.at,
            self.last.sequence.wrapping_add(1),
        )
    }

    fn write(&mut self, message: Message, at: Moment, sequence: u32) -> io::Result<()> {
        if self.part.as_ref().is_some_and(|part| part.size() + message.json.len() as u64 > self.full_at) {
            self.begin_file(at)?;
        }
        let Some(part) = &mut self.part else { return Ok(()) };
        part.write(&message, self.about.log_time(at), sequence)?;
        match message.keep {
            Keep::Latest => _ = self.kept.insert(Slot::Channel(message.channel.1), (message, sequence)),
            Keep::UntilEndOf(order) if self.kept.len() < OPEN_ORDERS => {
                self.kept.insert(Slot::Order(order), (message, sequence));
            }
            Keep::Ends(order) => _ = self.kept.remove(&Slot::Order(order)),
            Keep::Not | Keep::UntilEndOf(_) => {}
        }
        if part.unflushed >= CHUNK_BYTES { part.flush() } else { Ok(()) }
    }

    pub(super) fn flush(&mut self) -> io::Result<()> {
        self.part.as_mut().map_or(Ok(()), Part::flush)
    }

    pub(super) fn file(&self) -> Option<Arc<File>> {
        self.part.as_ref().map(|part| part.file.clone())
    }

    pub(super) fn finish_file(&mut self) -> io::Result<()> {
        let Some(mut part) = self.part.take() else { return Ok(()) };
        let finished = part.finish();
        // Another thread may have the file open a moment longer.
        let _ = part.file.unlock();
        finished
    }
}
