//! One MCAP file, which is whole after every flush.
//!
//! Each flush ends the file with a footer that has no index, and the next writes over that. So a process
//! that is killed leaves a file that any reader opens.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Write};
use std::os::unix::fs::FileExt;
use std::sync::Arc;

use mcap::records::{MessageHeader, Metadata, op};
use mcap::write::NoSeek;
use mcap::{McapError, WriteOptions, Writer};
use parking_lot::Mutex;

use crate::format::{Label, METADATA, Message};

/// Bytes that a message takes beside its JSON: its header, and its place in its chunk's index.
const MESSAGE_OVERHEAD: u64 = 47;
/// No less than a chunk takes for each channel, in its own index and in the file's.
const CHUNK_OVERHEAD: u64 = 100;

/// What the MCAP writer has made and the file does not have yet.
#[derive(Clone, Default)]
struct Spool(Arc<Mutex<Vec<u8>>>);

impl Write for Spool {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub(super) struct Part {
    pub(super) file: Arc<File>,
    writer: Writer<NoSeek<Spool>>,
    spool: Spool,
    channels: BTreeMap<(&'static str, &'static str), u16>,
    /// Where the provisional footer begins.
    written: u64,
    /// Bytes of the open chunk.
    pub(super) unflushed: u64,
    /// Bytes that the index at its end will take, or a little more.
    index: u64,
}

/// The end of the data with no checksum, a footer that points to no summary, and the closing magic.
fn provisional_end() -> Vec<u8> {
    let zeroed =
        |opcode: u8, length: u64| [&[opcode], &length.to_le_bytes()[..], &vec![0; length as usize]].concat();
    [zeroed(op::DATA_END, 4), zeroed(op::FOOTER, 20), mcap::MAGIC.into()].concat()
}

fn io_error(error: McapError) -> io::Error {
    io::Error::other(error)
}

impl Part {
    pub(super) fn begin(file: File, label: &Label) -> io::Result<Self> {
        let spool = Spool::default();
        let options = WriteOptions::new()
            .library(format!("tideward {}", label.about.release))
            .compression(None)
            .chunk_size(None)
            .disable_seeking(true);
        let mut writer = options.create(NoSeek::new(spool.clone())).map_err(io_error)?;
        writer
            .write_metadata(&Metadata { name: METADATA.into(), metadata: label.write() })
            .map_err(io_error)?;
        let channels = BTreeMap::new();
        let mut part =
            Self { file: file.into(), writer, spool, channels, written: 0, unflushed: 0, index: 1000 };
        part.flush()?;
        Ok(part)
    }

    pub(super) fn write(&mut self, message: &Message, log_time: u64, sequence: u32) -> io::Result<()> {
        let channel_id = match self.channels.get(&message.channel) {
            Some(id) => *id,
            None => self.add_channel(message).map_err(io_error)?,
        };
        self.unflushed += MESSAGE_OVERHEAD + message.json.len() as u64;
        let header = MessageHeader { channel_id, sequence, log_time, publish_time: log_time };
        self.writer.write_to_known_channel(&header, &message.json).map_err(io_error)
    }

    fn add_channel(&mut self, message: &Message) -> Result<u16, McapError> {
        let ((name, schema), topic) = (message.describe(), [message.channel.0, message.channel.1].concat());
        let schema = schema.to_string();
        let schema_id = self.writer.add_schema(&name, "jsonschema", schema.as_bytes())?;
        let id = self.writer.add_channel(schema_id, &topic, "json", &BTreeMap::new())?;
        self.channels.insert(message.channel, id);
        let bytes = (name.len() + schema.len() + topic.len()) as u64 + CHUNK_OVERHEAD;
        (self.unflushed, self.index) = (self.unflushed + bytes, self.index + bytes);
        Ok(id)
    }

    /// What it would take if it were finished now.
    pub(super) fn size(&self) -> u64 {
        self.written + self.unflushed + self.index + CHUNK_OVERHEAD * self.channels.len() as u64
    }

    pub(super) fn flush(&mut self) -> io::Result<()> {
        self.writer.flush().map_err(io_error)?;
        if std::mem::take(&mut self.unflushed) > 0 {
            self.index += CHUNK_OVERHEAD + 10 * self.channels.len() as u64;
        }
        self.append(&provisional_end())
    }

    /// Writes the index and the true footer.
    pub(super) fn finish(&mut self) -> io::Result<()> {
        self.flush()?;
        self.writer.finish().map_err(io_error)?;
        self.append(&[])
    }

    /// If the disk does not take it all, the file is put back as it was.
    fn append(&mut self, end: &[u8]) -> io::Result<()> {
        let mut bytes = std::mem::take(&mut *self.spool.0.lock());
        let length = bytes.len() as u64;
        if length == 0 {
            return Ok(());
        }
        bytes.extend_from_slice(end);
        let appended = self.file.write_all_at(&bytes, self.written);
        if appended.is_ok() {
            self.written += length;
        } else {
            let end = if self.written == 0 { Vec::new() } else { provisional_end() };
            let _ = self.file.set_len(self.written + end.len() as u64);
            let _ = self.file.write_all_at(&end, self.written);
        }
        appended
    }
}
