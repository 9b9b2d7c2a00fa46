//! What the vehicle does about each message. It is told the time, and has no socket, file or clock of its own:
//! frames and finished errands go in, and frames and errands come out.

mod admin;
mod devices;
mod dispatch;
mod intake;
mod jobs;
mod monitors;
mod outbox;
mod parameters;
mod paths;
mod plan;
mod post;
mod readings;
mod regions;
mod reports;
mod terms;
mod trend;
mod watch;

use std::collections::{BTreeMap, VecDeque};
use std::net::SocketAddr;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use tideward_core::actor::Doorbell;
use tideward_core::avoidance::Limits;
use tideward_core::maneuver::Maneuver;
use tideward_core::order::{Failure, HelmLine};
use tideward_core::{Moment, Position, Vessel, WallTime};

pub(crate) use self::devices::MODEM_ALERT;
use crate::Settings;
use crate::codec::{AdminAction, Assignment, FileName, FileReport, Status, Time, When};

/// Seconds between looks at triggers, fixes and alerts.
const TICK: f64 = 0.5;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Peer {
    Udp(SocketAddr),
    /// Whoever is beyond the modem.
    Modem,
}

/// Why a request is not carried out, as a status and in words.
#[derive(Clone, Debug, PartialEq)]
pub struct Refusal {
    pub status: Status,
    pub reason: String,
}

impl Refusal {
    pub fn new(status: Status, reason: impl ToString) -> Self {
        Self { status, reason: reason.to_string() }
    }
}

type Answer<T> = Result<T, Refusal>;

fn refuse<T>(status: Status, reason: impl ToString) -> Answer<T> {
    Err(Refusal::new(status, reason))
}

fn beyond<T>(reason: impl ToString) -> Answer<T> {
    refuse(Status::BeyondCapabilities, reason)
}

/// Work that may wait for a disk or a program. The number comes back with its result.
#[derive(Clone, Debug, PartialEq)]
pub enum Errand {
    Load(u64, FileName),
    Read(u64, FileName),
    Save(u64, Kept),
    Administer(AdminAction),
}

#[derive(Clone, Debug)]
pub enum Done {
    Loaded(u64, Result<Vec<Arc<Maneuver>>, Refusal>),
    Read(u64, FileReport),
    /// It stands for every earlier save too.
    Saved(u64, Result<(), String>),
    Administered(Result<(), String>),
}

/// What peers have set, which outlives the process.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Kept {
    parameters: Vec<Assignment>,
    /// What is forbidden around the operations region.
    moat: Vec<Vec<Position>>,
    regions: Vec<regions::Fence>,
    paths: BTreeMap<String, paths::Path>,
}

pub type Check = Box<dyn Fn(&Maneuver) -> Result<(), Failure> + Send>;

/// What the vehicle's config allows, before any restriction.
pub struct Allowed {
    pub limits: Limits,
    /// Says at once whether a maneuver that must wait its turn could ever be sailed.
    pub check: Check,
}

#[derive(Debug, Default)]
pub struct Output {
    pub frames: Vec<(Peer, Vec<u8>)>,
    pub errands: Vec<Errand>,
    pub next: Moment,
}

pub struct Gateway {
    vessel: Arc<Vessel>,
    settings: Arc<Settings>,
    allowed: Allowed,
    helm: HelmLine,
    now: Moment,
    post: post::Post,
    /// Requests are taken in order, each when the one before has its answer.
    inbox: VecDeque<intake::Unit>,
    loading: Option<dispatch::Loading>,
    jobs: jobs::Jobs,
    monitors: Vec<monitors::Monitor>,
    fixes: Vec<(post::Caller, watch::Fixing)>,
    admin: Option<admin::Admin>,
    watch: watch::Watch,
    kept: Kept,
    /// Requests that complete when the save of that number is on the disk.
    saving: Vec<(u64, post::Caller)>,
    errands: Vec<Errand>,
}

#[derive(Clone, Copy, Debug)]
enum Deadline {
    Never,
    At(Moment),
    /// It moves if the wall clock steps.
    Wall(Time),
}

impl Gateway {
    /// `bell` is rung when the helm has news.
    pub fn new(vessel: &Arc<Vessel>, settings: &Settings, allowed: Allowed, bell: &Doorbell) -> Self {
        let settings = Arc::new(settings.clone());
        Self {
            vessel: vessel.clone(),
            allowed,
            helm: HelmLine::new(vessel, "a CCL request", bell),
            now: Moment::default(),
            post: post::Post::new(&settings, &vessel.health),
            settings,
            inbox: VecDeque::new(),
            loading: None,
            jobs: jobs::Jobs::default(),
            monitors: Vec::new(),
            fixes: Vec::new(),
            admin: None,
            watch: watch::Watch::default(),
            kept: Kept::default(),
            saving: Vec::new(),
            errands: Vec::new(),
        }
    }

    /// Puts in force what an earlier process kept.
    pub fn restore(&mut self, kept: Kept) {
        self.kept = kept;
        if let Err(Refusal { reason, .. }) = self.enforce_limits(&self.kept) {
            self.kept.parameters.retain(|set| !parameters::LIMITS.contains(&set.parameter));
            self.vessel.health.raise(parameters::ALERT, format!("the kept limits are dropped: {reason}"));
        }
        if let Err(Refusal { reason, .. }) = self.enforce_fences(&self.kept) {
            self.vessel.health.raise(regions::ALERT, format!("the kept regions are not in force: {reason}"));
        }
    }

    pub fn finished(&mut self, done: Done, now: Moment) {
        self.set_time(now);
        match done {
            Done::Loaded(ticket, steps) => self.loaded(ticket, steps),
            Done::Read(ticket, report) => self.file_read(ticket, report),
            Done::Administered(result) => self.administered(result),
            Done::Saved(ticket, result) => {
                for (_, caller) in self.saving.extract_if(.., |(awaited, _)| *awaited <= ticket) {
                    match &result {
                        Ok(()) => self.post.complete(&caller, Status::Success),
                        Err(_) => self.post.end(
                            &caller,
                            &Refusal::new(Status::Failure, "it is set, but could not be saved"),
                        ),
                    }
                }
            }
        }
    }

    pub fn step(&mut self, now: Moment) -> Output {
        self.set_time(now);
        self.hear_helm();
        let dispatch = self.dispatch();
        let watch = self.keep_watch();
        let deadlines = [dispatch, watch, self.run_jobs(), self.run_monitors(), self.run_admin()];
        let (frames, sendable) = self.post.collect();
        let next = deadlines.into_iter().chain([sendable]).flatten().fold(now + TICK, Moment::min);
        Output { frames, errands: std::mem::take(&mut self.errands), next }
    }

    /// Ends every request, and gives the last frames that the budgets allow.
    pub fn close(&mut self, reason: &str, now: Moment) -> Vec<(Peer, Vec<u8>)> {
        self.set_time(now);
        let refusal = Refusal::new(Status::Failure, reason);
        self.close_admin(&refusal);
        self.close_jobs(&refusal);
        self.close_inbox(&refusal);
        let monitors = self.monitors.drain(..).map(|monitor| monitor.caller);
        let others =
            self.fixes.drain(..).map(|(caller, _)| caller).chain(self.saving.drain(..).map(|(_, it)| it));
        monitors.chain(others).for_each(|caller| self.post.end(&caller, &refusal));
        self.post.collect().0
    }

    fn set_time(&mut self, now: Moment) {
        (self.now, self.post.now) = (now, now);
    }

    fn wall(&self) -> WallTime {
        self.vessel.clock.wall_at(self.now)
    }

    /// `configured` is in seconds, and 0 for no limit.
    fn deadline(&self, when: When, configured: f64) -> Deadline {
        match when {
            When::Now => Deadline::At(self.now),
            When::Configured if configured == 0.0 => Deadline::Never,
            When::Configured => Deadline::At(self.now + configured),
            When::At(time) => Deadline::Wall(time),
            When::After(interval) => Deadline::At(self.now + interval.value()),
        }
    }

    fn due(&self, deadline: Deadline) -> Option<Moment> {
        match deadline {
            Deadline::Never => None,
            Deadline::At(moment) => Some(moment),
            Deadline::Wall(time) => Some(self.now + (time.value() - self.wall().seconds())),
        }
    }

    fn has_passed(&self, deadline: Deadline) -> bool {
        self.due(deadline).is_some_and(|due| due <= self.now)
    }

    fn save(&mut self) -> u64 {
        let ticket = self.post.number();
        self.errands.retain(|errand| !matches!(errand, Errand::Save(..)));
        self.errands.push(Errand::Save(ticket, self.kept.clone()));
        ticket
    }
}
