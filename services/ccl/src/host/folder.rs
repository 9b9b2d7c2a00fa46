//! The one folder whose files a peer may name. Everything here waits for the disk.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tideward_core::maneuver::Maneuver;
use tideward_core::text::InputError;
use tideward_mission::Mission;

use crate::codec::{Bytes, ContentKind, Contents, FileAccess, FileName, FileReport, Status, Text};
use crate::gateway::Refusal;

/// The most that a File inform holds.
const FILE_LIMIT: usize = 511;
/// A name has only 15 characters, so that of a mission may leave out these.
const ENDINGS: [&str; 9] = ["", ".toml", ".gpx", ".kml", ".kmz", ".geojson", ".csv", ".plan", ".waypoints"];

/// Reads a mission, and checks it against the vehicle.
pub type Loader = Box<dyn Fn(&Path) -> Result<Mission, InputError> + Send + Sync>;

pub(super) struct Folder {
    pub(super) path: Option<PathBuf>,
    pub(super) loader: Loader,
}

impl Folder {
    /// Only a plain file, not hidden, that lies in the folder once every link is followed.
    fn find(&self, file: &FileName, ending: &str) -> Result<PathBuf, FileAccess> {
        // `ccl send` writes Latin-1, and another peer may write UTF-8.
        let spell = |text: &Text| String::from_utf8(text.0.clone()).unwrap_or_else(|_| text.clone().into());
        let [directory, name] = [&file.directory, &file.name].map(spell);
        let directory = directory.strip_suffix('/').filter(|rest| !rest.is_empty()).unwrap_or(&directory);
        let relative = if directory.is_empty() {
            format!("{name}{ending}")
        } else {
            format!("{directory}/{name}{ending}")
        };
        if relative
            .split('/')
            .any(|part| part.is_empty() || part.starts_with('.') || part.contains(['\\', '\0']))
        {
            return Err(FileAccess::NoPermission);
        }
        let root =
            self.path.as_ref().and_then(|path| path.canonicalize().ok()).ok_or(FileAccess::NotFound)?;
        match root.join(relative).canonicalize() {
            Ok(path) if !path.starts_with(&root) => Err(FileAccess::NoPermission),
            Ok(path) if path.is_file() => Ok(path),
            _ => Err(FileAccess::NotFound),
        }
    }

    pub(super) fn load(&self, file: &FileName) -> Result<Vec<Arc<Maneuver>>, Refusal> {
        let name = &file.name;
        let Some(path) = ENDINGS.iter().find_map(|ending| self.find(file, ending).ok()) else {
            return Err(Refusal::new(Status::NotFound, format!("ccl.folder has no `{name}`")));
        };
        // A peer is told the name that it gave, and nothing of where the folder is.
        let unsailable = |error| {
            Refusal::new(Status::BeyondCapabilities, InputError { source: name.to_string(), ..error })
        };
        let mission = (self.loader)(&path).map_err(unsailable)?;
        mission.warnings.iter().for_each(|warning| tracing::warn!("{warning}"));
        Ok(mission.steps.into_iter().map(|step| step.maneuver).collect())
    }

    pub(super) fn read(&self, file: &FileName) -> FileReport {
        let bytes = self.find(file, "").and_then(|path| {
            let mut bytes = Vec::new();
            let read = std::fs::File::open(path)
                .and_then(|file| file.take(FILE_LIMIT as u64 + 1).read_to_end(&mut bytes));
            if read.or(Err(FileAccess::NoPermission))? > FILE_LIMIT {
                Err(FileAccess::TooBig)
            } else {
                Ok(bytes)
            }
        });
        let (access, bytes) =
            bytes.map_or_else(|access| (access, Vec::new()), |bytes| (FileAccess::Allowed, bytes));
        let is_text = bytes.iter().all(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace());
        let contents = if is_text { Contents::Text(Text(bytes)) } else { Contents::Binary(Bytes(bytes)) };
        FileReport { name: file.name.clone(), access, kind: ContentKind::Other, contents }
    }
}
