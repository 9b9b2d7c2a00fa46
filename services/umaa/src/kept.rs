//! What the services keep across a restart: their standing orders, and which commands they have on the bus.

use std::path::Path;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use parking_lot::Mutex;
use serde::{Deserialize, Serialize};
use tideward_core::actor::Doorbell;
use tideward_core::guarding::Guarding;
use tideward_core::order::{Failure, Outcome};
use tideward_core::store::{Revision, Store};
use tideward_core::text::InputError;
use tideward_core::{Moment, Vessel};
use uuid::Uuid;

use crate::Context;
use crate::command::{Ask, Book, Job, Stage};
use crate::runtime::{self, KeptPolicy, ManagementState};
use crate::service::Assembly;

/// Real seconds in which a new process finds the peers of the last. One on Cyclone DDS has taken 7 s, and
/// `rustdds` announces itself every 10 s.
pub(crate) const REDISCOVERY: f64 = 12.0;
const VERSION: u32 = 1;
/// However many commands come, `commands.json` is written once in this period. A lone command need not wait for it.
const COMMANDS_PERIOD: Duration = Duration::from_millis(250);
const COMMANDS_BURST: u32 = 8;

/// `umaa.json`: what commands have set, and holds until another changes it.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Standing {
    pub(crate) management: ManagementState,
    pub(crate) maintenance: bool,
    pub(crate) guarding: Option<Guarding>,
    pub(crate) lost_link: Option<KeptPolicy>,
}

/// Until it is opened it keeps all in memory alone.
#[derive(Clone, Default)]
pub struct Kept(Arc<Inner>);

#[derive(Default)]
struct Inner {
    /// With the revision of its last save.
    standing: Mutex<(Standing, Option<Revision>)>,
    /// Of the services that wait for that save.
    bells: Mutex<Vec<Doorbell>>,
    files: OnceLock<Files>,
}

struct Files {
    standing: Store<Standing>,
    commands: Store<Book>,
    book: Book,
}

impl Kept {
    /// Puts in force what `folder` holds, whichever services are on. Call it before they start.
    pub fn open(&self, folder: &Path, vessel: &Vessel) -> Result<(), InputError> {
        let (store, standing) = Store::<Standing>::open(folder, "umaa", VERSION, &vessel.health)?;
        let (commands, book) = Store::open(folder, "commands", VERSION, &vessel.health)?;
        let standing = standing.unwrap_or_default();
        runtime::enforce(vessel, &standing);
        if let Some(guarding) = standing.guarding {
            tracing::info!(?guarding, "the guard is configured as before the restart");
            vessel.guarding.publish(guarding);
        }
        self.0.standing.lock().0 = standing;
        self.0.bells.lock().iter().for_each(|bell| store.subscribe(bell));
        let (commands, book) = (commands.paced(COMMANDS_PERIOD, COMMANDS_BURST), book.unwrap_or_default());
        self.0.files.get_or_init(|| Files { standing: store, commands, book });
        Ok(())
    }

    /// Waits for the last saves.
    pub fn close(&self) {
        if let Some(files) = self.0.files.get() {
            files.standing.close();
            files.commands.close();
        }
    }

    pub(crate) fn standing<R>(&self, look: impl FnOnce(&Standing) -> R) -> R {
        look(&self.0.standing.lock().0)
    }

    pub(crate) fn book(&self) -> Option<&Book> {
        self.0.files.get().map(|files| &files.book)
    }

    pub(crate) fn save_book(&self) {
        if let Some(files) = self.0.files.get() {
            files.commands.save(files.book.clone());
        }
    }

    /// The session that the `umaa` driver has open with its provider.
    pub(crate) fn given(&self) -> Option<Uuid> {
        self.book()?.given()
    }

    pub(crate) fn note_given(&self, session: Option<Uuid>) {
        self.book().into_iter().for_each(|book| book.note_given(session));
        self.save_book();
    }
}

/// Declares that a service has commands that call [`order`].
pub(crate) fn takes_orders(assembly: &Assembly) {
    assembly.context.kept.0.bells.lock().push(assembly.bell.clone());
}

/// A command that changes what stands. It takes effect at once, and completes when the disk has been tried.
pub(crate) fn order(
    context: &Context,
    change: impl FnOnce(&Vessel, &mut Standing) -> Result<(), Failure> + Send + 'static,
) -> Ask {
    let (kept, vessel) = (context.kept.clone(), context.vessel.clone());
    Ask::Do(Box::new(StandingOrder { kept, vessel, change: Some(change), saving: None }))
}

struct StandingOrder<F> {
    kept: Kept,
    vessel: Arc<Vessel>,
    change: Option<F>,
    saving: Option<Revision>,
}

impl<F: FnOnce(&Vessel, &mut Standing) -> Result<(), Failure> + Send> Job for StandingOrder<F> {
    fn poll(&mut self, _: Moment) -> Stage {
        let store = self.kept.0.files.get().map(|files| &files.standing);
        if let Some(change) = self.change.take() {
            let (standing, revision) = &mut *self.kept.0.standing.lock();
            let before = standing.clone();
            if let Err(failure) = change(&self.vessel, standing) {
                return Stage::Ended(Outcome::Failed(failure));
            }
            if *standing != before {
                *revision = store.map(|store| store.save(standing.clone()));
            }
            self.saving = *revision;
        }
        // A save that fails raises an alert and is tried again. The order holds, so its command has not failed.
        match store.zip(self.saving) {
            Some((store, revision)) if store.outcome(revision).is_none() => Stage::Running,
            _ => Stage::Ended(Outcome::Completed),
        }
    }
}
