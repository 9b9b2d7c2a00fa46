//! Which commands are on the bus, kept on the disk so that the next process can close them.
//!
//! The ICD's provider start-up sequence has a provider that will not go on with a command fail it with
//! SERVICE_FAILED. Finished commands are listed too, so that a replay of one is not answered a second time.

use std::collections::BTreeMap;
use std::sync::Arc;

use parking_lot::Mutex;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use tideward_core::Moment;
use tideward_model::{Key, Topic};
use uuid::Uuid;

use super::answers::{Answers, Instances};
use super::flow::{Fault, Flow, State};
use crate::Context;
use crate::header::id_in;
use crate::kept::REDISCOVERY;
use crate::service::Assembly;

const REASON: &str = "Tideward restarted, and does not take a command up again";
/// Real seconds from the first reader of the status to the failures, at the least. A volatile reader gets nothing
/// that was written before it was found, and a status may not be said twice.
const SETTLING: f64 = 2.0;
/// Real seconds between looks for that reader.
const LOOK_PERIOD: f64 = 0.25;
/// Real seconds after which an inherited command that its consumer has not sent again is struck from the file.
const PATIENCE: f64 = 600.0;
/// Inherited commands of one provider, which a loop of crashes could otherwise heap up.
const INHERITED_LIMIT: usize = 4096;
/// Seconds for which a save waits for a command on its way to the helm, so that no thread is woken in its path.
const HELM_PATIENCE: f64 = 0.05;

/// `commands.json`. Clones share it, and the writer's thread copies it when it writes.
#[derive(Clone, Default)]
pub(crate) struct Book(Arc<Mutex<Pages>>);

#[derive(Clone, Default, Serialize, Deserialize)]
struct Pages {
    /// By topic and provider, and then by session.
    taken: BTreeMap<String, BTreeMap<Uuid, Entry>>,
    given: Option<Uuid>,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
struct Entry {
    source: Uuid,
    open: bool,
}

impl Serialize for Book {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let pages = self.0.lock().clone();
        pages.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Book {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Pages::deserialize(deserializer).map(|pages| Self(Arc::new(Mutex::new(pages))))
    }
}

impl Book {
    pub(crate) fn given(&self) -> Option<Uuid> {
        self.0.lock().given
    }

    pub(crate) fn note_given(&self, session: Option<Uuid>) {
        self.0.lock().given = session;
    }

    /// Says whether that changed anything.
    fn set(&self, page: &str, session: Uuid, entry: Option<Entry>) -> bool {
        let taken = &mut self.0.lock().taken;
        let before = match (taken.get_mut(page), entry) {
            (Some(page), Some(entry)) => page.insert(session, entry),
            (Some(page), None) => page.remove(&session),
            (None, Some(entry)) => taken.entry(page.into()).or_default().insert(session, entry),
            (None, None) => None,
        };
        before != entry
    }
}

/// One provider's part of the book. With no state folder it does nothing.
pub(super) struct Ledger {
    topic: &'static Topic,
    page: String,
    context: Arc<Context>,
    /// The commands of earlier processes. Absent until the book is first looked at.
    inherited: Option<BTreeMap<Uuid, Inherited>>,
    wait: Wait,
    unsaved: Unsaved,
}

struct Inherited {
    entry: Entry,
    /// Its consumer has sent it again, and so can be expected to dispose it.
    heard: bool,
    instances: Instances,
}

/// What is to be done next about the inherited commands.
#[derive(Clone, Copy)]
enum Wait {
    ForReader,
    ToFail(Moment),
    ToStrike,
    Over,
}

#[derive(Clone, Copy, PartialEq)]
enum Unsaved {
    Nothing,
    /// With when it is saved at the latest, once that is set.
    AfterHelm(Option<Moment>),
    Now,
}

impl Ledger {
    pub(super) fn new(topic: &'static Topic, assembly: &Assembly) -> Self {
        Self {
            topic,
            page: format!("{} {}", topic.name, assembly.identity.id),
            context: assembly.context.clone(),
            inherited: None,
            wait: Wait::ForReader,
            unsaved: Unsaved::Nothing,
        }
    }

    fn set(&mut self, session: Uuid, entry: Option<Entry>, can_wait: bool) {
        let changed = self.context.kept.book().is_some_and(|book| book.set(&self.page, session, entry));
        self.unsaved = match self.unsaved {
            Unsaved::Nothing if !changed => Unsaved::Nothing,
            _ if !can_wait => Unsaved::Now,
            Unsaved::Nothing => Unsaved::AfterHelm(None),
            unsaved => unsaved,
        };
    }

    pub(super) fn note(&mut self, session: Uuid, source: Uuid, flow: Flow) {
        self.set(session, Some(Entry { source, open: flow.is_open() }), flow.is(State::Commanded));
    }

    pub(super) fn strike(&mut self, session: Uuid) {
        self.set(session, None, false);
    }

    pub(super) fn save(&mut self) {
        if std::mem::replace(&mut self.unsaved, Unsaved::Nothing) != Unsaved::Nothing {
            self.context.kept.save_book();
        }
    }

    fn inherited(&mut self) -> &mut BTreeMap<Uuid, Inherited> {
        self.inherited.get_or_insert_with(|| {
            let mut pages = self.context.kept.book().map(|book| book.0.lock());
            let Some(page) = pages.as_mut().and_then(|pages| pages.taken.get_mut(&self.page)) else {
                return BTreeMap::new();
            };
            if page.len() > INHERITED_LIMIT {
                *page = page
                    .iter()
                    .filter(|it| it.1.open)
                    .take(INHERITED_LIMIT)
                    .map(|it| (*it.0, *it.1))
                    .collect();
            }
            let inherit = |entry| Inherited { entry, heard: false, instances: Instances::default() };
            page.iter().map(|(session, entry)| (*session, inherit(*entry))).collect()
        })
    }

    fn fail(&mut self, session: Uuid, answers: &Answers, now: Moment) {
        let Some(command) = self.inherited().get_mut(&session).filter(|it| it.entry.open) else { return };
        // This failure is legal from every open state, so the one that it was in is not kept.
        if let Some(status) = Flow::issue().fail(Fault::Service) {
            answers.status(status, REASON, (session, now), &mut command.instances);
        }
        command.entry.open = false;
        let entry = command.entry;
        tracing::info!(topic = self.topic.short_name(), %session, "failed a command from before the restart");
        self.set(session, Some(entry), false);
    }

    /// Whether a sample is a replay or an update of an earlier process's command, which is never carried out.
    pub(super) fn answer_inherited(
        &mut self,
        session: Uuid,
        source: Uuid,
        answers: &Answers,
        now: Moment,
    ) -> bool {
        let Some(command) = self.inherited().get_mut(&session).filter(|it| it.entry.source == source) else {
            return false;
        };
        command.heard = true;
        self.fail(session, answers, now);
        true
    }

    pub(super) fn disposed(&mut self, session: Uuid, key: &Key, answers: &Answers, now: Moment) {
        let Some(source) = self.inherited().get(&session).map(|command| command.entry.source) else { return };
        if id_in(self.topic, &self.topic.key_members(key), "source") == Some(source) {
            self.clean_up(session, answers, now);
        }
    }

    /// It stays in memory, so that no later sample of it is obeyed.
    fn clean_up(&mut self, session: Uuid, answers: &Answers, now: Moment) {
        self.fail(session, answers, now);
        if let Some(command) = self.inherited().get_mut(&session) {
            answers.clean_up(std::mem::take(&mut command.instances));
        }
        self.strike(session);
    }

    fn sessions(&mut self, wanted: fn(&Inherited) -> bool) -> Vec<Uuid> {
        self.inherited().iter().filter(|(_, command)| wanted(command)).map(|(session, _)| *session).collect()
    }

    fn settle_inherited(&mut self, answers: &Answers, now: Moment) -> Option<Moment> {
        if self.inherited().is_empty() {
            return None;
        }
        let second = self.context.vessel.clock.real_seconds(1.0);
        let end = Moment::from_seconds(PATIENCE * second);
        match self.wait {
            Wait::Over => {}
            _ if now >= end => {
                self.sessions(|it| !it.heard).into_iter().for_each(|id| self.clean_up(id, answers, now));
                self.wait = Wait::Over;
            }
            Wait::ForReader if answers.are_read() => {
                self.wait =
                    Wait::ToFail((now + SETTLING * second).max(Moment::from_seconds(REDISCOVERY * second)));
            }
            Wait::ToFail(due) if now >= due => {
                self.sessions(|it| it.entry.open).into_iter().for_each(|id| self.fail(id, answers, now));
                self.wait = Wait::ToStrike;
            }
            _ => {}
        }
        match self.wait {
            Wait::ForReader => Some(now + LOOK_PERIOD * second),
            Wait::ToFail(due) => Some(due),
            Wait::ToStrike => Some(end),
            Wait::Over => None,
        }
    }

    /// Ends each step of the provider, and says when another is due.
    pub(super) fn step(&mut self, answers: &Answers, now: Moment) -> Option<Moment> {
        let settling = self.settle_inherited(answers, now);
        if let Unsaved::AfterHelm(latest) = &mut self.unsaved
            && now < *latest.get_or_insert(now + HELM_PATIENCE)
        {
            return Moment::earliest([settling, *latest]);
        }
        self.save();
        settling
    }
}
