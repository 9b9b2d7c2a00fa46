//! The actor `ccl`: it carries frames between the links and the gateway, and runs the gateway's errands.

mod folder;
pub mod framing;
mod links;
mod modem;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Arc;
use std::task::{Context, Waker};

use folder::Folder;
pub use folder::Loader;
use links::Links;
pub use modem::Modem;
use parking_lot::Mutex;
use tideward_core::actor::{Doorbell, Spec, Task};
use tideward_core::store::{Revision, Store};
use tideward_core::text::InputError;
use tideward_core::topic::Queue;
use tideward_core::{Moment, Vessel};

use crate::Settings;
use crate::codec::{FileAccess, FileReport, Status};
use crate::gateway::{Allowed, Done, Errand, Gateway, Kept, Peer, Refusal};

const STATE_VERSION: u32 = 1;
/// Errands on other threads at once. Only a disk that hangs comes near it.
const ERRAND_LIMIT: usize = 80;
const BUSY: &str = "too many files are being read";

/// All of the gateway's state. It is outside the actor, so a restart loses nothing.
#[derive(Clone)]
pub struct Host(Arc<Mutex<Inner>>);

struct Inner {
    vessel: Arc<Vessel>,
    settings: Settings,
    bell: Doorbell,
    gateway: Gateway,
    links: Links,
    folder: Arc<Folder>,
    store: Option<Store<Kept>>,
    unsaved: Option<(u64, Revision)>,
    done: Arc<Queue<Done>>,
    errands_out: usize,
}

impl Host {
    /// Opens nothing. `folder` is `ccl.folder`, as a path from the working folder.
    pub fn new(
        vessel: &Arc<Vessel>,
        settings: &Settings,
        allowed: Allowed,
        folder: Option<PathBuf>,
        loader: Loader,
    ) -> Self {
        let (bell, done) = (Doorbell::default(), Arc::new(Queue::new(ERRAND_LIMIT)));
        done.subscribe(&bell);
        Self(Arc::new(Mutex::new(Inner {
            gateway: Gateway::new(vessel, settings, allowed, &bell),
            links: Links::new(vessel),
            folder: Arc::new(Folder { path: folder, loader }),
            vessel: vessel.clone(),
            settings: settings.clone(),
            bell,
            store: None,
            unsaved: None,
            done,
            errands_out: 0,
        })))
    }

    /// Binds `ccl.listen`. The modem is opened by the actor, which tries for as long as it is missing.
    pub fn open_links(&self) -> std::io::Result<()> {
        let Inner { settings, links, .. } = &mut *self.0.lock();
        settings.modem.iter().for_each(|modem| links.use_modem(modem));
        settings.listen.map_or(Ok(()), |address| links.listen(address))
    }

    /// Puts in force what is kept in the state folder, and keeps there what peers set from now on.
    pub fn keep_state_in(&self, folder: &Path) -> Result<(), InputError> {
        let inner = &mut *self.0.lock();
        let (store, kept) = Store::open(folder, "ccl", STATE_VERSION, &inner.vessel.health)?;
        store.subscribe(&inner.bell);
        inner.store = Some(store);
        kept.into_iter().for_each(|kept| inner.gateway.restore(kept));
        Ok(())
    }

    pub fn actor(&self) -> Spec {
        let (bell, host, last) = (self.0.lock().bell.clone(), self.clone(), self.clone());
        Spec::new("ccl", bell, move || host.clone()).when_given_up(move |reason| {
            let inner = &mut *last.0.lock();
            inner.close(reason, inner.vessel.clock.now());
        })
    }
}

impl Task for Host {
    fn step(&mut self, now: Moment) -> Option<Moment> {
        let inner = &mut *self.0.lock();
        let waker = inner.bell.waker();
        let mut context = Context::from_waker(&waker);
        inner.gather(now);
        let links =
            inner.links.receive(&mut context, now, |peer, frame| inner.gateway.hear(peer, frame, now));
        if std::mem::take(&mut inner.links.reopened) {
            inner.gateway.warn_afresh(Peer::Modem);
        }
        let output = inner.gateway.step(now);
        inner.links.send(output.frames, &mut context, now);
        output.errands.into_iter().for_each(|errand| inner.run(errand, now));
        Moment::earliest([links, Some(output.next)])
    }

    fn stop(&mut self, now: Moment) {
        let inner = &mut *self.0.lock();
        inner.close("Tideward is shutting down", now);
        // This waits for the last save.
        inner.store = None;
        inner.links = Links::new(&inner.vessel);
    }
}

impl Inner {
    fn gather(&mut self, now: Moment) {
        while let Some(done) = self.done.pop() {
            self.errands_out -= 1;
            self.gateway.finished(done, now);
        }
        if let Some(((ticket, revision), store)) = self.unsaved.zip(self.store.as_ref())
            && let Some(result) = store.outcome(revision)
        {
            self.unsaved = None;
            self.gateway.finished(Done::Saved(ticket, result), now);
        }
    }

    fn run(&mut self, errand: Errand, now: Moment) {
        let (folder, busy) = (self.folder.clone(), self.errands_out >= ERRAND_LIMIT);
        let done = match (errand, &self.store) {
            (Errand::Save(ticket, kept), Some(store)) => {
                return self.unsaved = Some((ticket, store.save(kept)));
            }
            (Errand::Save(ticket, _), None) => Done::Saved(ticket, Ok(())),
            (Errand::Load(ticket, _), _) if busy => {
                Done::Loaded(ticket, Err(Refusal::new(Status::Failure, BUSY)))
            }
            (Errand::Read(ticket, file), _) if busy => Done::Read(
                ticket,
                FileReport { name: file.name, access: FileAccess::NoPermission, ..Default::default() },
            ),
            (Errand::Administer(_), _) if busy => Done::Administered(Err(BUSY.into())),
            (Errand::Load(ticket, file), _) => {
                return self.spawn(move || Done::Loaded(ticket, folder.load(&file)));
            }
            (Errand::Read(ticket, file), _) => {
                return self.spawn(move || Done::Read(ticket, folder.read(&file)));
            }
            (Errand::Administer(action), _) => {
                let words = self.settings.admin.get(&action).cloned().unwrap_or_default();
                return self.spawn(move || Done::Administered(execute(&words)));
            }
        };
        self.gateway.finished(done, now);
        self.bell.ring();
    }

    fn spawn(&mut self, work: impl FnOnce() -> Done + Send + 'static) {
        let done = self.done.clone();
        self.errands_out += 1;
        tokio::task::spawn_blocking(move || _ = done.push(work()));
    }

    fn close(&mut self, reason: &str, now: Moment) {
        self.gather(now);
        let frames = self.gateway.close(reason, now);
        self.links.send(frames, &mut Context::from_waker(Waker::noop()), now);
    }
}

fn execute(words: &[String]) -> Result<(), String> {
    let (program, arguments) = words.split_first().ok_or("ccl.admin gives no program")?;
    match Command::new(program).args(arguments).stdin(Stdio::null()).stdout(Stdio::null()).status() {
        Ok(status) if status.success() => Ok(()),
        Ok(status) => Err(format!("its program ended with {status}")),
        Err(error) => Err(format!("its program cannot be run: {error}")),
    }
}
