//! Reads a recording from its start, a chunk at a time, and needs no index.

mod difference;
mod story;
mod timeline;
mod verify;
mod wording;

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};

pub use difference::Difference;
use mcap::McapError;
use mcap::records::{Record, op};
use mcap::sans_io::linear_reader::{LinearReadEvent, LinearReader, LinearReaderOptions};
pub use story::{Fix, Passing, Story};
use tideward_core::Moment;
use tideward_core::text::InputError;
pub use timeline::Entry;
pub use verify::{Verdict, verify};

use crate::About;
use crate::format::form::{Form, Json};
pub use crate::format::messages::Given;
use crate::format::{Label, METADATA};

/// Of a chunk or a message. The longest route that a mission may have takes from a quarter to a half of it.
const RECORD_BYTES: usize = 128 << 20;
/// JSON values in one message, each of which is held in memory. A waypoint has about fifteen.
const MESSAGE_VALUES: usize = 5_000_000;
const TOPIC_BYTES: usize = 512;
const READ_BYTES: usize = 1 << 20;
const FOREIGN: &str = "it is MCAP, but no recording of Tideward's";

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ending {
    /// The recorder finished the file.
    Finished,
    /// The process was killed or its disk was full, or the file is still being written.
    Unfinished,
    /// It stops in the middle of a record, as after a power cut or a copy that broke off.
    CutShort,
    /// Nothing after this could be read.
    Damaged(InputError),
}

/// One file, or several that follow each other.
pub struct Recording {
    pub about: About,
    /// The number, from 1, that the first file has in the whole recording.
    pub first_part: u32,
    /// In order, each with the number of messages that it repeats.
    files: Vec<(PathBuf, usize)>,
}

pub(crate) struct Recorded<'a> {
    pub(crate) channel: &'a str,
    pub(crate) at: Moment,
    pub(crate) sequence: u32,
    pub(crate) bytes: &'a [u8],
}

pub(crate) fn json(bytes: &[u8]) -> Result<Json, String> {
    if bytes.len() > MESSAGE_VALUES
        && bytes.iter().filter(|byte| b",[{".contains(byte)).count() > MESSAGE_VALUES
    {
        return Err(format!("it has more than the limit of {MESSAGE_VALUES} values"));
    }
    serde_json::from_slice(bytes).map_err(|error| error.to_string())
}

impl Recorded<'_> {
    pub(crate) fn value<T: Form>(&self) -> Result<T, String> {
        T::read(&json(self.bytes)?)
    }
}

/// Whether to read on.
type Visited = Result<bool, String>;

/// Shows `visit` the records that matter here. It has no ending if `visit` stops it.
fn scan(path: &Path, mut visit: impl FnMut(Record) -> Visited) -> Result<Option<Ending>, String> {
    let unreadable = |error| format!("cannot read it: {error}");
    if !std::fs::metadata(path).map_err(unreadable)?.is_file() {
        return Err("it is not a regular file".into());
    }
    let mut file = BufReader::new(File::open(path).map_err(unreadable)?);
    let options = LinearReaderOptions::default().with_prevalidate_chunk_crcs(true);
    let mut reader = LinearReader::new_with_options(options.with_record_length_limit(RECORD_BYTES));
    while let Some(event) = reader.next_event() {
        let record = match event {
            Ok(LinearReadEvent::ReadRequest(wanted)) => {
                let read = file.read(reader.insert(wanted.min(READ_BYTES))).map_err(unreadable)?;
                reader.notify_read(read);
                continue;
            }
            // No record has this code: it is what a power cut leaves of blocks that were never written.
            Ok(LinearReadEvent::Record { opcode: 0, .. }) | Err(McapError::UnexpectedEof) => break,
            Ok(LinearReadEvent::Record {
                opcode: opcode @ (op::METADATA | op::CHANNEL | op::MESSAGE | op::FOOTER),
                data,
            }) => mcap::parse_record(opcode, data),
            Ok(LinearReadEvent::Record { .. }) => continue,
            Err(error) => Err(error),
        };
        match record {
            Ok(Record::Footer(footer)) if footer.summary_start == 0 => return Ok(Some(Ending::Unfinished)),
            Ok(Record::Footer(_)) => return Ok(Some(Ending::Finished)),
            Ok(record) => {
                if !visit(record)? {
                    return Ok(None);
                }
            }
            Err(McapError::BadMagic) => return Err("it is not an MCAP file".into()),
            Err(McapError::UnsupportedCompression(_)) => {
                return Err("it is compressed, and Tideward's recordings are not".into());
            }
            Err(error) => return Err(format!("it is damaged: {error}")),
        }
    }
    Ok(Some(Ending::CutShort))
}

fn label(path: &Path) -> Result<Label, String> {
    let mut label = None;
    let ending = scan(path, |record| match record {
        Record::Metadata(metadata) if metadata.name == METADATA => {
            label = Some(Label::read(&metadata.metadata)?);
            Ok(false)
        }
        Record::Metadata(_) => Ok(true),
        _ => Err(FOREIGN.into()),
    })?;
    let cut = ending == Some(Ending::CutShort);
    label.ok_or_else(|| if cut { "it ends before a recording begins" } else { FOREIGN }.into())
}

impl Recording {
    /// The files may be named in any order.
    pub fn open(paths: &[PathBuf]) -> Result<Self, InputError> {
        let labelled = paths.iter().map(|path| match label(path) {
            Ok(label) => Ok((path, label)),
            Err(cause) => Err(InputError::new(path.display(), cause)),
        });
        let mut files = labelled.collect::<Result<Vec<_>, _>>()?;
        files.sort_by_key(|(_, label)| label.part);
        for ((earlier, before), (path, label)) in files.iter().zip(files.iter().skip(1)) {
            let cause = if label.about != before.about {
                format!("it is not of the same run as {}", earlier.display())
            } else if label.part - before.part != 1 {
                format!(
                    "it is part {}, which does not follow part {} in {}",
                    label.part,
                    before.part,
                    earlier.display()
                )
            } else {
                continue;
            };
            return Err(InputError::new(path.display(), cause));
        }
        let (_, first) = files.first().ok_or_else(|| InputError::new("FILE", "there is none"))?;
        let (about, first_part) = (first.about.clone(), first.part);
        Ok(Self {
            about,
            first_part,
            files: files.into_iter().map(|(path, label)| (path.clone(), label.repeats)).collect(),
        })
    }

    pub fn first_file(&self) -> &Path {
        &self.files[0].0
    }

    /// Shows `visit` each message in the order in which it was recorded. It has no ending if `visit` stops it.
    pub(crate) fn read(&self, mut visit: impl FnMut(&Recorded) -> Visited) -> Option<Ending> {
        let (mut ending, mut last) = (None, Moment::default());
        for (index, (path, repeats)) in self.files.iter().enumerate() {
            let (mut topics, mut to_skip) = (BTreeMap::new(), if index == 0 { 0 } else { *repeats });
            let scanned = scan(path, |record| match record {
                Record::Channel(channel) if channel.topic.len() > TOPIC_BYTES => {
                    Err(format!("it is damaged: a topic's name is longer than {TOPIC_BYTES} bytes"))
                }
                Record::Channel(channel) => {
                    topics.insert(channel.id, channel.topic);
                    Ok(true)
                }
                Record::Message { .. } if to_skip > 0 => {
                    to_skip -= 1;
                    Ok(true)
                }
                Record::Message { header, data } => {
                    let channel =
                        topics.get(&header.channel_id).ok_or("it is damaged: a message has no channel")?;
                    last = self.about.moment(header.log_time);
                    visit(&Recorded { channel, at: last, sequence: header.sequence, bytes: &data })
                        .map_err(|cause| format!("it is damaged: a message of {channel}: {cause}"))
                }
                _ => Ok(true),
            });
            let cause = match scanned {
                Ok(Some(end)) if end == Ending::Finished || index + 1 == self.files.len() => {
                    ending = Some(end);
                    continue;
                }
                Ok(None) => return None,
                Ok(Some(_)) => "its end is missing, so the next file does not follow from it".into(),
                Err(cause) => cause,
            };
            let place = format!("after {:.1} s", last.seconds());
            return Some(Ending::Damaged(InputError::new(path.display(), cause).at(place)));
        }
        ending
    }
}
