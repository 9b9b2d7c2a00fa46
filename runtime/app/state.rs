//! One `run`'s hold on its state folder, from its start to its clean stop.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};
use tideward_core::store::{self, Store};
use tideward_core::text::InputError;
use tideward_mission::{Logbook, MissionFile};
use uuid::Uuid;

use crate::config::Config;
use crate::identity;
use crate::vehicle::Vehicle;

const NAME: &str = "running";
const VERSION: u32 = 1;
/// A process that has been killed may take a moment to let go.
const PATIENCE: Duration = Duration::from_secs(3);
const POLL: Duration = Duration::from_millis(20);

/// `running.json`, which a clean stop removes.
#[derive(Clone, Copy, Serialize, Deserialize)]
struct Running {
    vehicle: Uuid,
    process: u32,
    /// The hardware has been given an order since the last clean stop.
    steered: bool,
}

pub(crate) struct Tenancy {
    folder: PathBuf,
    /// Whether the usual folder is another vehicle's.
    displaced: bool,
    running: Running,
    store: Option<Arc<Store<Running>>>,
    _lock: Option<File>,
}

enum Attempt {
    /// With no lock if the folder cannot be made or has no locks. Saves that fail raise their own alerts.
    Free(Option<File>),
    Held(Option<Running>),
}

/// The lock is on the folder itself, so it needs no right to write, and it ends with the process.
fn try_to_lock(folder: &Path) -> Attempt {
    let Ok(lock) = fs::create_dir_all(folder).and_then(|()| File::open(folder)) else {
        return Attempt::Free(None);
    };
    match lock.try_lock() {
        Ok(()) => Attempt::Free(Some(lock)),
        Err(TryLockError::Error(_)) => Attempt::Free(None),
        Err(TryLockError::WouldBlock) => {
            Attempt::Held(store::read(&store::path_of(folder, NAME), VERSION).unwrap_or_default())
        }
    }
}

impl Tenancy {
    /// Locks the state folder, and sets `state.dir` to it.
    ///
    /// A vehicle that finds another there takes a folder within it, named by its id, and keeps to that from then on.
    pub(crate) fn take(config: &mut Config) -> Result<Self, InputError> {
        let (usual, began) = (identity::state_folder(config)?, Instant::now());
        let own = |id: Uuid| usual.join(id.to_string());
        let mut folder =
            identity::known(config)?.map(own).filter(|own| own.is_dir()).unwrap_or(usual.clone());
        let lock = loop {
            match try_to_lock(&folder) {
                Attempt::Free(lock) => break lock,
                Attempt::Held(Some(other))
                    if folder == usual && other.vehicle != identity::known_or_new(config)? =>
                {
                    folder = own(identity::known_or_new(config)?);
                }
                Attempt::Held(other) if began.elapsed() >= PATIENCE => {
                    let who = other.map_or("another process".into(), |it| format!("process {}", it.process));
                    let cause = format!("{who} is using it: stop that, or give each its own state.dir");
                    return Err(InputError::new(folder.display(), cause));
                }
                Attempt::Held(_) => std::thread::sleep(POLL),
            }
        };

        let path = store::path_of(&folder, NAME);
        let steered =
            store::read(&path, VERSION).map_or(true, |last| last.is_some_and(|it: Running| it.steered));
        let running =
            Running { vehicle: identity::known_or_new(config)?, process: std::process::id(), steered };
        // If this fails so does the save in `fit`, where there is an alert to raise.
        let _ = store::write(&path, VERSION, &running);
        config.settings.state.dir = Some(folder.clone());
        Ok(Self { displaced: folder != usual, folder, running, store: None, _lock: lock })
    }

    pub(crate) fn id(&self) -> Uuid {
        self.running.vehicle
    }

    /// Tells the driver and the mission how the last process ended.
    pub(crate) fn fit(
        &mut self,
        config: &Config,
        vehicle: &mut Vehicle,
        mission: Option<MissionFile>,
    ) -> Result<(), InputError> {
        let (vessel, running) = (&vehicle.vessel, self.running);
        if self.displaced {
            tracing::warn!(
                "state.dir is another vehicle's, so this one's state is in {}",
                self.folder.display()
            );
        }
        if running.steered {
            tracing::warn!("the last process did not stop in good order");
        }
        vessel.left_steering.store(running.steered, Ordering::Relaxed);

        let (store, found) = Store::open(&self.folder, NAME, VERSION, &vessel.health)?;
        let (store, steered) = (self.store.insert(Arc::new(store)).clone(), AtomicBool::new(running.steered));
        if found.is_none_or(|found: Running| found.process != running.process) {
            store.save(running);
        }
        vessel.in_hand.tap(move |order| {
            if order.is_some() && !steered.swap(true, Ordering::Relaxed) {
                store.save(Running { steered: true, ..running });
            }
        });
        let within = config.settings.state.resume_within;
        mission.map_or(Ok(()), |file| vehicle.logbook.open(&self.folder, file, within, &vessel.health))
    }

    /// The actors have stopped, and the hardware is in neutral.
    pub(crate) fn end(&self, vehicle: &Vehicle) {
        vehicle.close_state();
        self.store.iter().for_each(|store| store.close());
        // A supervisor stops a process that has given up a vital actor. Nobody asked for its mission again.
        let mission = vehicle.vessel.health.disabled().is_none().then_some(Logbook::NAME);
        for path in mission.into_iter().chain([NAME]).map(|name| store::path_of(&self.folder, name)) {
            if let Err(error) = store::remove(&path) {
                tracing::warn!(
                    "cannot remove {}, so the next start will take this for a crash: {error}",
                    path.display()
                );
            }
        }
    }
}
