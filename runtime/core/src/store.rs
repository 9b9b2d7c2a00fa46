//! State that outlives the process: a versioned JSON file, replaced whole by a thread of its own.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use parking_lot::{Condvar, Mutex};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::actor::Doorbell;
use crate::health::Health;
use crate::text::{self, InputError};
use crate::topic::Latest;

/// The interlock that holds while a file that could have forbidden motion lies damaged.
pub const DAMAGE_INTERLOCK: &str = "damaged state";
const SIZE_LIMIT: u64 = 16 << 20;
/// Damaged files of one name that are kept before a person must look at them.
const MOST_SET_ASIDE: u32 = 100;
/// A save that has failed is tried again after this long.
const RETRY: Duration = Duration::from_secs(1);

#[derive(Serialize, Deserialize)]
struct Stored<T> {
    version: u32,
    state: T,
}

/// Rises with each [`Store::save`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Revision(u64);

/// One file in the state folder. Dropping it waits for the last save.
pub struct Store<T> {
    shared: Arc<Shared<T>>,
    writer: Mutex<Option<JoinHandle<()>>>,
    was_damaged: bool,
}

struct Shared<T> {
    desk: Mutex<Desk<T>>,
    /// Wakes a writer that has nothing to do.
    work: Condvar,
    /// Wakes one that rests, which a save does not.
    closed: Condvar,
    written: Latest<(Revision, Result<(), String>)>,
}

struct Desk<T> {
    newest: Revision,
    /// Its state, until the writer takes it.
    waiting: Option<T>,
    /// The period and the burst of [`Store::paced`].
    pace: (Duration, u32),
    closing: bool,
}

impl<T: Serialize + DeserializeOwned + Send + 'static> Store<T> {
    /// Reads `folder/name.json`, if it is there. It waits for the disk, so call it before control starts.
    ///
    /// A file that is damaged, or of another version, is renamed and named in an alert. So is a save that fails.
    pub fn open(
        folder: &Path,
        name: &str,
        version: u32,
        health: &Arc<Health>,
    ) -> Result<(Self, Option<T>), InputError> {
        let path = path_of(folder, name);
        let refuse = |cause: String| InputError::new(path.display(), cause);
        let found = bytes_of(&path)?.map(|bytes| parse(&bytes, version)).transpose();
        if let Err(cause) = &found {
            let kept = set_aside(&path)
                .map_err(|error| refuse(format!("{cause}, and it cannot be set aside: {error}")))?;
            let damage = refuse(format!("{cause}; it is not used, and is kept as {}", kept.display()));
            health.raise(&format!("damaged {name}.json"), damage.to_string());
        } else if let Some(kept) = damaged_copy(folder, name) {
            health.raise(&format!("damaged {name}.json"), format!("{} is still there", kept.display()));
        }

        let desk =
            Desk { newest: Revision::default(), waiting: None, pace: Default::default(), closing: false };
        let (work, closed, written) = Default::default();
        let shared = Arc::new(Shared { desk: Mutex::new(desk), work, closed, written });
        let (theirs, health, file) = (shared.clone(), health.clone(), path.clone());
        let alert = format!("unsaved {name}.json");
        let write = move |state: &T| {
            write(&file, version, state)
                .map_err(|error| format!("cannot write {}: {error}", file.display()))
                .inspect(|()| health.clear(&alert))
                .inspect_err(|cause| health.raise(&alert, cause))
        };
        let thread =
            std::thread::Builder::new().name(format!("store {name}")).spawn(move || theirs.serve(write));
        let thread = thread.map_err(|error| refuse(format!("cannot start its writer: {error}")))?;
        let store = Self { shared, writer: Mutex::new(Some(thread)), was_damaged: found.is_err() };
        Ok((store, found.unwrap_or_default()))
    }
}

impl<T> Store<T> {
    /// Spares the disk a state that changes often: one write in each `period`, and `burst` more after a lull.
    pub fn paced(self, period: Duration, burst: u32) -> Self {
        self.shared.desk.lock().pace = (period, burst);
        self
    }

    /// Whether [`Self::open`] found a file that it could not use.
    pub fn was_damaged(&self) -> bool {
        self.was_damaged
    }

    /// Returns at once. Of states that come faster than the disk takes them, the last is written.
    pub fn save(&self, state: T) -> Revision {
        let mut desk = self.shared.desk.lock();
        (desk.newest, desk.waiting) = (Revision(desk.newest.0 + 1), Some(state));
        self.shared.work.notify_one();
        desk.newest
    }

    /// Rings `bell` after each write.
    pub fn subscribe(&self, bell: &Doorbell) {
        self.shared.written.subscribe(bell);
    }

    /// Whether `revision`, or one after it, reached the disk. `None` until that has been tried.
    pub fn outcome(&self, revision: Revision) -> Option<Result<(), String>> {
        self.shared.written.get().filter(|(written, _)| *written >= revision).map(|(_, result)| result)
    }

    /// Waits for the last save. None after it is written.
    pub fn close(&self) {
        self.shared.desk.lock().closing = true;
        self.shared.work.notify_one();
        self.shared.closed.notify_one();
        if let Some(thread) = self.writer.lock().take() {
            let _ = thread.join();
        }
    }
}

impl<T> Shared<T> {
    fn serve(&self, write: impl Fn(&T) -> Result<(), String>) {
        // When the writes so far would be over, had each taken a period.
        let mut paid_at = Instant::now();
        loop {
            let mut desk = self.desk.lock();
            self.work.wait_while(&mut desk, |desk| desk.waiting.is_none() && !desk.closing);
            let (revision, last) = (desk.newest, desk.closing);
            let Some(state) = desk.waiting.take() else { return };
            drop(desk);

            let result = write(&state);
            let unsaved = result.is_err().then_some(state);
            self.written.publish((revision, result));
            if last {
                return;
            }

            let mut desk = self.desk.lock();
            let ((period, burst), now) = (desk.pace, Instant::now());
            paid_at = paid_at.max(now) + period;
            let rest = (paid_at - now).saturating_sub(period * burst);
            self.closed.wait_while_for(&mut desk, |desk| !desk.closing, rest);
            if let Some(state) = unsaved {
                self.work.wait_while_for(&mut desk, |desk| desk.waiting.is_none() && !desk.closing, RETRY);
                desk.waiting.get_or_insert(state);
            }
        }
    }
}

impl<T> Drop for Store<T> {
    fn drop(&mut self) {
        self.close();
    }
}

pub fn path_of(folder: &Path, name: &str) -> PathBuf {
    folder.join(format!("{name}.json"))
}

/// A file in a folder that cannot be entered is not taken to be absent.
fn bytes_of(path: &Path) -> Result<Option<Vec<u8>>, InputError> {
    match fs::symlink_metadata(path) {
        Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => Ok(None),
        _ => text::read_bytes(path, SIZE_LIMIT).map(Some),
    }
}

fn parse<T: DeserializeOwned>(bytes: &[u8], version: u32) -> Result<T, String> {
    let text = text::decode(bytes)?;
    if text.trim().is_empty() {
        return Err("it is empty".into());
    }
    let found: Stored<serde::de::IgnoredAny> =
        serde_json::from_str(&text).map_err(|error| error.to_string())?;
    if found.version != version {
        return Err(format!("this release reads version {version}, not {}", found.version));
    }
    serde_json::from_str(&text).map(|stored: Stored<T>| stored.state).map_err(|error| error.to_string())
}

/// The state in a file, if it is there. It changes nothing.
pub fn read<T: DeserializeOwned>(path: &Path, version: u32) -> Result<Option<T>, InputError> {
    let state = bytes_of(path)?.map(|bytes| parse(&bytes, version)).transpose();
    state.map_err(|cause| InputError::new(path.display(), cause))
}

/// Writes what [`read`] reads, and waits for the disk.
pub fn write(path: &Path, version: u32, state: &impl Serialize) -> io::Result<()> {
    replace(path, &Stored { version, state })
}

fn places_aside(path: &Path) -> impl Iterator<Item = PathBuf> {
    (1..=MOST_SET_ASIDE).map(|number| path.with_extension(format!("damaged-{number}.json")))
}

fn set_aside(path: &Path) -> io::Result<PathBuf> {
    let free = places_aside(path).find(|name| !name.exists());
    let free = free.ok_or_else(|| io::Error::other(format!("{MOST_SET_ASIDE} others have been")))?;
    fs::rename(path, &free)?;
    Ok(free)
}

/// A file of this name that has been set aside, and that nobody has removed.
pub fn damaged_copy(folder: &Path, name: &str) -> Option<PathBuf> {
    places_aside(&path_of(folder, name)).find(|copy| copy.exists())
}

fn sync_folder_of(path: &Path) -> io::Result<()> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    File::open(folder.unwrap_or(Path::new(".")))?.sync_all()
}

/// Writes `document` as JSON, and waits for the disk. A power cut leaves the old file or the new one.
pub fn replace(path: &Path, document: &impl Serialize) -> io::Result<()> {
    let (draft, text) = (path.with_extension("new"), serde_json::to_string(document)? + "\n");
    if text.len() as u64 > SIZE_LIMIT {
        return Err(io::Error::other(format!("it would pass the limit of {} MB", SIZE_LIMIT >> 20)));
    }
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    let mut file = File::create(&draft)?;
    file.write_all(text.as_bytes())?;
    file.sync_all()?;
    fs::rename(draft, path)?;
    sync_folder_of(path)
}

/// Removes a file, if it is there, so that no power cut brings it back.
pub fn remove(path: &Path) -> io::Result<()> {
    if !path.exists() {
        return Ok(());
    }
    fs::remove_file(path)?;
    sync_folder_of(path)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn open(folder: &Path, health: &Arc<Health>) -> (Store<Vec<u32>>, Option<Vec<u32>>) {
        Store::open(folder, "list", 1, health).unwrap()
    }

    #[test]
    fn the_last_state_that_was_saved_is_read_at_the_next_start() {
        let (folder, health) = (tempfile::tempdir().unwrap(), Arc::default());
        let (store, state) = open(&folder.path().join("new"), &health);
        assert_eq!(state, None);
        (0..100).for_each(|number| _ = store.save(vec![number]));
        drop(store);
        assert_eq!(open(&folder.path().join("new"), &health).1, Some(vec![99]));
        assert!(health.report().alerts.is_empty());
    }

    #[test]
    fn a_damaged_file_and_a_newer_one_are_reported_and_kept() {
        let folder = tempfile::tempdir().unwrap();
        let files = [(r#"{"version":1,"state":[1,"#, "EOF"), (r#"{"version":2,"state":{}}"#, "not 2")];
        for ((text, cause), number) in files.into_iter().zip(1..) {
            let health = Arc::default();
            fs::write(folder.path().join("list.json"), text).unwrap();
            let (store, state) = open(folder.path(), &health);
            store.save(vec![7]);
            drop(store);
            assert_eq!(state, None);
            assert!(health.report().alerts["damaged list.json"].contains(cause));
            let kept = folder.path().join(format!("list.damaged-{number}.json"));
            assert_eq!(fs::read_to_string(kept).unwrap(), text);
        }
    }

    #[tokio::test]
    async fn a_save_that_fails_is_told_and_leaves_the_old_file() {
        let (folder, health, bell) = (tempfile::tempdir().unwrap(), Arc::default(), Doorbell::default());
        open(folder.path(), &health).0.save(vec![1]);
        fs::create_dir(folder.path().join("list.new")).unwrap();
        let (store, _) = open(folder.path(), &health);
        store.subscribe(&bell);
        let revision = store.save(vec![2]);
        bell.rung().await;
        assert!(store.outcome(revision).unwrap().is_err());
        assert!(health.report().alerts.contains_key("unsaved list.json"));
        assert_eq!(open(folder.path(), &health).1, Some(vec![1]));

        fs::remove_dir(folder.path().join("list.new")).unwrap();
        while store.outcome(revision).unwrap().is_err() {
            bell.rung().await;
        }
        assert!(health.report().alerts.is_empty());
        assert_eq!(open(folder.path(), &health).1, Some(vec![2]));
    }

    #[tokio::test]
    async fn a_paced_writer_that_has_spent_its_burst_rests_until_it_is_closed() {
        let (folder, health, bell) = (tempfile::tempdir().unwrap(), Arc::default(), Doorbell::default());
        let store = open(folder.path(), &health).0.paced(Duration::from_secs(3600), 2);
        store.subscribe(&bell);
        for number in [2, 1, 0] {
            let revision = store.save(vec![number]);
            while store.outcome(revision).is_none() {
                bell.rung().await;
            }
        }
        (1..=1000).for_each(|number| _ = store.save(vec![number]));
        assert_eq!(open(folder.path(), &health).1, Some(vec![0]));
        store.close();
        assert_eq!(open(folder.path(), &health).1, Some(vec![1000]));
    }
}
