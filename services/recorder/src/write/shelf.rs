//! Where the files of a recording go, what they are called, and which make way for them.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

use tideward_core::WallTime;

use crate::{Settings, utc};

const PREFIX: &str = "tideward-";
const EXTENSION: &str = ".mcap";

#[derive(Clone, Debug)]
pub enum Destination {
    /// One file of any size, in place of any of that name. For a simulation, which can be run again.
    Replace(PathBuf),
    /// This file, or else the next free of `NAME.2.mcap`, `NAME.3.mcap`… Nothing is overwritten or deleted.
    Series(PathBuf),
    /// Numbered files in this folder, the oldest of which are deleted to keep within the budget.
    Folder(PathBuf),
}

impl Destination {
    pub fn path(&self) -> &Path {
        let (Self::Replace(path) | Self::Series(path) | Self::Folder(path)) = self;
        path
    }

    pub(super) fn next_file(&self, settings: &Settings, now: WallTime) -> io::Result<(PathBuf, File)> {
        let (path, file) = match self {
            Self::Replace(path) => (path.clone(), size_of_file(path).and_then(|_| File::create(path))?),
            Self::Series(path) => next_of_series(path)?,
            Self::Folder(folder) => next_in_folder(folder, settings, now)?,
        };
        // It tells another recorder that the file is in use. Not every file system has locks.
        let _ = file.try_lock();
        Ok((path, file))
    }
}

/// A pipe or a device could hold the vehicle at its start, and cannot be written in place.
fn size_of_file(path: &Path) -> io::Result<Option<u64>> {
    match fs::metadata(path) {
        Ok(about) if about.is_file() => Ok(Some(about.len())),
        Ok(_) => Err(io::Error::other("it is not a regular file")),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        Err(error) => Err(error),
    }
}

fn next_of_series(path: &Path) -> io::Result<(PathBuf, File)> {
    match size_of_file(path)? {
        None => return Ok((path.into(), File::create_new(path)?)),
        Some(0) => return Ok((path.into(), File::options().write(true).open(path)?)),
        Some(_) => {}
    }
    let mut start = Vec::new();
    File::open(path)?.take(mcap::MAGIC.len() as u64).read_to_end(&mut start)?;
    // A power cut can leave zeros where a recording was.
    if !mcap::MAGIC.starts_with(&start) && start.iter().any(|byte| *byte != 0) {
        return Err(io::Error::other("it exists and is no recording, so it is left as it is"));
    }
    for number in 2..u32::MAX {
        let mut numbered = path.with_extension("").into_os_string();
        numbered.push(format!(".{number}{EXTENSION}"));
        match File::create_new(&numbered) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
            file => return Ok((numbered.into(), file?)),
        }
    }
    Err(ErrorKind::AlreadyExists.into())
}

/// The number in a name such as `tideward-000012-20260601T093000Z.mcap`. It orders the files, which the
/// clock of a boat's computer cannot be trusted to.
fn own_number(name: &str) -> Option<u32> {
    let (number, time) = name.strip_prefix(PREFIX)?.strip_suffix(EXTENSION)?.split_once('-')?;
    let shape: String = time.chars().map(|it| if it.is_ascii_digit() { '0' } else { it }).collect();
    number.parse().ok().filter(|_| shape == "00000000T000000Z")
}

fn next_in_folder(folder: &Path, settings: &Settings, now: WallTime) -> io::Result<(PathBuf, File)> {
    fs::create_dir_all(folder)?;
    let own = fs::read_dir(folder)?.flatten().filter_map(|entry| {
        let number = own_number(entry.file_name().to_str()?)?;
        Some((number, entry.path(), entry.metadata().ok().filter(|about| about.is_file())?.len()))
    });
    let mut own: Vec<_> = own.collect();
    own.sort();
    let mut needed = settings.file_bytes() + own.iter().map(|(.., size)| size).sum::<u64>();
    for (_, path, size) in &own {
        if needed <= settings.budget_bytes() {
            break;
        }
        if File::open(path).is_ok_and(|file| matches!(file.try_lock(), Err(fs::TryLockError::WouldBlock))) {
            continue;
        }
        match fs::remove_file(path) {
            Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
            _ => tracing::info!(file = ?path, "deleted the oldest recording, to keep within recorder.budget"),
        }
        needed -= size;
    }
    let number = own.last().map_or(1, |(number, ..)| u64::from(*number) + 1);
    let path = folder.join(format!("{PREFIX}{number:06}-{}{EXTENSION}", utc(now).replace(['-', ':'], "")));
    File::create_new(&path).map(|file| (path, file))
}
