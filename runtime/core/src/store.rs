//! State that outlives the process: a versioned JSON file, replaced whole by a thread of its own.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, mpsc};
use std::thread::JoinHandle;

use parking_lot::Mutex;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::actor::Doorbell;
use crate::health::Health;
use crate::text::{self, InputError};
use crate::topic::Latest;

const SIZE_LIMIT: u64 = 16 << 20;
/// Damaged files of one name that are kept before a person must look at them.
const MOST_SET_ASIDE: u32 = 100;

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
    writer: Option<(mpsc::SyncSender<()>, JoinHandle<()>)>,
}

struct Shared<T> {
    /// The newest revision, and its state until the writer takes it.
    newest: Mutex<(Revision, Option<T>)>,
    written: Latest<(Revision, Result<(), String>)>,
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
        let path = folder.join(format!("{name}.json"));
        let refuse = |cause: String| InputError::new(path.display(), cause);
        let bytes = path.exists().then(|| text::read_bytes(&path, SIZE_LIMIT)).transpose()?;
        let state = match bytes.map(|bytes| parse(&bytes, version)).transpose() {
            Ok(state) => state,
            Err(cause) => {
                let kept = set_aside(&path)
                    .map_err(|error| refuse(format!("{cause}, and it cannot be set aside: {error}")))?;
                let damage = refuse(format!("{cause}; it is not used, and is kept as {}", kept.display()));
                health.raise(&format!("damaged {name}.json"), damage.to_string());
                None
            }
        };

        let shared = Arc::new(Shared { newest: Mutex::default(), written: Latest::default() });
        let (wake, woken) = mpsc::sync_channel(1);
        let (theirs, health, file) = (shared.clone(), health.clone(), path.clone());
        let alert = format!("unsaved {name}.json");
        let write = move || {
            for () in woken {
                let (revision, Some(state)) = theirs.take() else { continue };
                let result = replace(&file, &Stored { version, state })
                    .map_err(|error| format!("cannot write {}: {error}", file.display()));
                match &result {
                    Ok(()) => health.clear(&alert),
                    Err(cause) => health.raise(&alert, cause),
                }
                theirs.written.publish((revision, result));
            }
        };
        let thread = std::thread::Builder::new().name(format!("store {name}")).spawn(write);
        let thread = thread.map_err(|error| refuse(format!("cannot start its writer: {error}")))?;
        Ok((Self { shared, writer: Some((wake, thread)) }, state))
    }

    /// Returns at once. Of states that come faster than the disk takes them, the last is written.
    pub fn save(&self, state: T) -> Revision {
        let mut newest = self.shared.newest.lock();
        *newest = (Revision(newest.0.0 + 1), Some(state));
        if let Some((wake, _)) = &self.writer {
            // If the channel is full, the writer has yet to look.
            let _ = wake.try_send(());
        }
        newest.0
    }

    /// Rings `bell` after each write.
    pub fn subscribe(&self, bell: &Doorbell) {
        self.shared.written.subscribe(bell);
    }

    /// Whether `revision`, or one after it, reached the disk. `None` until that has been tried.
    pub fn outcome(&self, revision: Revision) -> Option<Result<(), String>> {
        self.shared.written.get().filter(|(written, _)| *written >= revision).map(|(_, result)| result)
    }
}

impl<T> Shared<T> {
    fn take(&self) -> (Revision, Option<T>) {
        let mut newest = self.newest.lock();
        (newest.0, newest.1.take())
    }
}

impl<T> Drop for Store<T> {
    fn drop(&mut self) {
        if let Some((wake, thread)) = self.writer.take() {
            drop(wake);
            let _ = thread.join();
        }
    }
}

fn parse<T: DeserializeOwned>(bytes: &[u8], version: u32) -> Result<T, String> {
    let text = text::decode(bytes)?;
    let found: Stored<serde::de::IgnoredAny> =
        serde_json::from_str(&text).map_err(|error| error.to_string())?;
    if found.version != version {
        return Err(format!("this release reads version {version}, not {}", found.version));
    }
    serde_json::from_str(&text).map(|stored: Stored<T>| stored.state).map_err(|error| error.to_string())
}

fn set_aside(path: &Path) -> io::Result<PathBuf> {
    let mut names = (1..=MOST_SET_ASIDE).map(|number| path.with_extension(format!("damaged-{number}.json")));
    let free = names.find(|name| !name.exists());
    let free = free.ok_or_else(|| io::Error::other(format!("{MOST_SET_ASIDE} others have been")))?;
    fs::rename(path, &free)?;
    Ok(free)
}

/// A power cut leaves the old file or the new one.
fn replace(path: &Path, stored: &impl Serialize) -> io::Result<()> {
    let (folder, draft) = (path.parent().unwrap_or(Path::new(".")), path.with_extension("new"));
    let text = serde_json::to_string(stored)?;
    if text.len() as u64 >= SIZE_LIMIT {
        return Err(io::Error::other(format!("it would pass the limit of {} MB", SIZE_LIMIT >> 20)));
    }
    fs::create_dir_all(folder)?;
    let mut file = File::create(&draft)?;
    writeln!(file, "{text}")?;
    file.sync_all()?;
    fs::rename(draft, path)?;
    File::open(folder)?.sync_all()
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
    }
}
