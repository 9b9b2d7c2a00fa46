//! A provider's sessions: those on the bus, and a memory of those that have left it.

use std::collections::{BTreeMap, VecDeque};

use tideward_bus::Origin;
use tideward_core::Moment;
use tideward_core::order::OrderId;
use tideward_model::{Key, Value};
use tracing::Span;
use uuid::Uuid;

use super::answers::Instances;
use super::flow::{Flow, Status};
use super::{Job, Plan};
use crate::header::Stamp;

/// Finished commands that their consumers have not disposed. Past this the oldest is cleaned up for them.
const FINISHED_LIMIT: usize = 1024;
/// Sessions that are remembered after their cleanup, so that a replay of one moves nothing.
const REMEMBERED_LIMIT: usize = 4096;

pub(super) struct Session {
    pub(super) id: Uuid,
    pub(super) source: Uuid,
    pub(super) key: Key,
    pub(super) origin: Origin,
    pub(super) stamp: Stamp,
    pub(super) flow: Flow,
    pub(super) span: Span,
    pub(super) instances: Instances,
    /// The command while its large list is incomplete, and when it times out.
    pub(super) waiting: Option<(Value, Moment)>,
    /// The order for the command as it now stands.
    pub(super) order: Option<OrderId>,
    /// Orders from before an update, of which one may have the vehicle until the update does.
    pub(super) superseded: Vec<OrderId>,
    pub(super) plan: Option<Plan>,
    pub(super) job: Option<Box<dyn Job>>,
}

/// What is remembered of a session that was cleaned up.
#[derive(Clone, Copy)]
pub(super) struct Past {
    pub(super) stamp: Stamp,
    /// Its last status, if its consumer was out of reach and may not have had it.
    pub(super) unheard: Option<Status>,
}

#[derive(Default)]
pub(super) struct Sessions {
    pub(super) open: BTreeMap<Uuid, Session>,
    finished: BTreeMap<Uuid, Session>,
    finishing_order: VecDeque<Uuid>,
    past: BTreeMap<(Uuid, Uuid), Past>,
    forgetting_order: VecDeque<(Uuid, Uuid)>,
}

impl Sessions {
    pub(super) fn get_mut(&mut self, id: Uuid) -> Option<&mut Session> {
        self.open.get_mut(&id).or(self.finished.get_mut(&id))
    }

    pub(super) fn take(&mut self, id: Uuid) -> Option<Session> {
        self.open.remove(&id).or_else(|| {
            let finished = self.finished.remove(&id)?;
            self.finishing_order.retain(|other| *other != id);
            Some(finished)
        })
    }

    /// Files a session by its state. If that is one finished session too many, the oldest is handed back.
    pub(super) fn put(&mut self, mut session: Session) -> Option<Session> {
        if session.flow.is_open() {
            self.open.insert(session.id, session);
            return None;
        }
        (session.waiting, session.plan, session.span) = (None, None, Span::none());
        session.job = None;
        self.finishing_order.push_back(session.id);
        self.finished.insert(session.id, session);
        let oldest =
            (self.finished.len() > FINISHED_LIMIT).then(|| self.finishing_order.pop_front()).flatten()?;
        self.finished.remove(&oldest)
    }

    pub(super) fn ids_where(&self, wanted: impl Fn(&Session) -> bool) -> Vec<Uuid> {
        self.open
            .values()
            .chain(self.finished.values())
            .filter(|session| wanted(session))
            .map(|it| it.id)
            .collect()
    }

    pub(super) fn remember(&mut self, session: &Session, unheard: bool) {
        let past = Past { stamp: session.stamp, unheard: unheard.then(|| session.flow.status()) };
        if self.past.insert((session.source, session.id), past).is_none() {
            self.forgetting_order.push_back((session.source, session.id));
        }
        if self.past.len() > REMEMBERED_LIMIT
            && let Some(oldest) = self.forgetting_order.pop_front()
        {
            self.past.remove(&oldest);
        }
    }

    pub(super) fn past(&mut self, source: Uuid, id: Uuid) -> Option<&mut Past> {
        self.past.get_mut(&(source, id))
    }
}
