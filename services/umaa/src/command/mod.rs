//! The one command lifecycle, for every service of both releases.

mod answers;
mod flow;
mod job;
pub(crate) mod large_list;
mod ledger;
mod provider;
mod sessions;

use std::sync::Arc;

pub(crate) use job::{Job, Stage};
pub(crate) use ledger::Book;
use tideward_core::maneuver::{Goal, Maneuver, Pace, Until};
use tideward_core::order::Failure;
use tideward_core::progress::Progress;
use tideward_core::{Clock, Moment};
use tideward_model::{Invalid, Message, Topic, Value, Wire};
use uuid::Uuid;

use crate::Context;
use crate::header::stamp;
use crate::service::Assembly;

/// What a command asks for.
pub(crate) enum Ask {
    Sail(Plan),
    Repace(Pace),
    Do(Box<dyn Job>),
}

#[derive(Clone)]
pub(crate) struct Plan {
    pub(crate) maneuver: Arc<Maneuver>,
    /// The consumer's own name for each waypoint.
    pub(crate) waypoint_ids: Vec<Uuid>,
}

impl Ask {
    pub(crate) fn at_once(work: impl FnOnce(Moment) -> Result<(), Failure> + Send + 'static) -> Self {
        Self::Do(Box::new(job::AtOnce(Some(work))))
    }

    pub(crate) fn sail(goal: Goal, until: Until) -> Self {
        Self::Sail(Plan { maneuver: Arc::new(Maneuver { goal, until }), waypoint_ids: Vec::new() })
    }

    pub(crate) fn route(waypoints: Vec<(Uuid, tideward_core::maneuver::Waypoint)>) -> Self {
        let (waypoint_ids, route) = waypoints.into_iter().unzip();
        let maneuver = Arc::new(Maneuver { goal: Goal::Waypoints(route), until: Until::Canceled });
        Self::Sail(Plan { maneuver, waypoint_ids })
    }
}

/// What a translation may use beside the command.
pub(crate) struct Given<'a> {
    pub(crate) context: &'a Context,
    /// The elements of its large list, in order.
    pub(crate) elements: &'a [Value],
}

/// What an execution status is made from.
pub(crate) struct View<'a> {
    pub(crate) context: &'a Context,
    pub(crate) plan: &'a Plan,
    pub(crate) progress: &'a Progress,
}

impl View<'_> {
    fn clock(&self) -> &Clock {
        &self.context.vessel.clock
    }

    fn at<T: Wire + Default>(&self, moment: Moment) -> T {
        stamp(self.clock().wall_at(moment))
    }

    /// The time that is `seconds` from now.
    pub(crate) fn after<T: Wire + Default>(&self, seconds: f64) -> T {
        self.at(self.progress.at + seconds)
    }

    pub(crate) fn on_station(&self) -> bool {
        self.progress.on_station_since.is_some()
    }

    /// When the pattern or station was reached, or will be.
    pub(crate) fn arrival<T: Wire + Default>(&self) -> T {
        self.at(self.progress.on_station_since.unwrap_or(self.progress.at + self.progress.to_next.seconds))
    }

    pub(crate) fn end<T: Wire + Default>(&self) -> Option<T> {
        if let Until::Time(end) = self.plan.maneuver.until { Some(stamp(end)) } else { None }
    }
}

type Translate = Box<dyn Fn(&Value, &Given) -> Result<Ask, Invalid> + Send>;
type Describe = Box<dyn Fn(&View) -> Value + Send>;

/// A command topic and its translations. The lifecycle finds its companion topics by their names.
pub(crate) struct Declaration {
    command: &'static Topic,
    translate: Translate,
    describe: Option<Describe>,
    /// The members that parts of the maneuver come from, where that is not the part's own name in camel case.
    members: &'static [(&'static str, &'static str)],
    /// A consumer that does not hold control may give it.
    open_to_all: bool,
}

impl Declaration {
    pub(crate) fn new<C: Message + 'static>(
        translate: impl Fn(&C, &Given) -> Result<Ask, Invalid> + Send + 'static,
    ) -> Self {
        let translate = move |value: &Value, given: &Given| {
            translate(
                &C::from_value(value).ok_or_else(|| Invalid::new("it is not of its topic's type"))?,
                given,
            )
        };
        Self::untyped(C::TOPIC, translate)
    }

    /// For commands that are handled by their schema.
    pub(crate) fn untyped(
        command: &'static Topic,
        translate: impl Fn(&Value, &Given) -> Result<Ask, Invalid> + Send + 'static,
    ) -> Self {
        Self { command, translate: Box::new(translate), describe: None, members: &[], open_to_all: false }
    }

    pub(crate) fn open_to_all(self) -> Self {
        Self { open_to_all: true, ..self }
    }

    /// The source, session and time stamp of what `describe` gives are filled in afterwards.
    pub(crate) fn reporting<S: Message + 'static>(self, describe: fn(&View) -> S) -> Self {
        debug_assert_eq!(self.command.companion("ExecutionStatusReport"), Some(S::TOPIC));
        Self { describe: Some(Box::new(move |view| describe(view).to_value())), ..self }
    }

    pub(crate) fn naming(self, members: &'static [(&'static str, &'static str)]) -> Self {
        Self { members, ..self }
    }

    pub(crate) fn provide(self, assembly: &mut Assembly) {
        let provider = provider::Provider::new(self, assembly);
        assembly.add(provider);
    }

    fn member_for(&self, part: &str) -> String {
        if let Some((_, member)) = self.members.iter().find(|(known, _)| *known == part) {
            return (*member).into();
        }
        let mut words = part.split(' ');
        let first = words.next().unwrap_or_default().to_owned();
        words.fold(first, |name, word| name + &word[..1].to_uppercase() + &word[1..])
    }
}
