//! The driver for a vehicle whose own controller speaks UMAA 6.0.
//!
//! It keeps one command open with that provider, updates it in place, and cancels it for neutral.

mod commands;

use std::sync::Arc;

use commands::Command;
use parking_lot::Mutex;
use serde::{Deserialize, Serialize};
use tideward_core::actor::{Doorbell, Spec};
use tideward_core::document::{BadValue, within};
use tideward_core::nav::NavState;
use tideward_core::order::{Cause, Failure, OrderId};
use tideward_core::setpoint::{Effort, Motion};
use tideward_core::text::printable;
use tideward_core::{Moment, Vessel, WallTime};
use tideward_driver::{Driver, actor_with_bell, fail_order};
use tideward_model::v6::{GlobalVectorCommandType, PrimitiveDriverCommandType};
use tideward_model::{Message, Topic, Value, Wire};
use uuid::Uuid;

use crate::{Consumer, Context, Heard, Identity};

const ALERT: &str = "umaa provider";
/// Seconds more for the first answer to a command, since DDS may still be finding the provider.
const DISCOVERY: f64 = 7.0;
/// A command that has not changed is written this many times in each timeout, to move its end time on.
const REFRESHES: f64 = 4.0;
/// Seconds by which each stamp follows the last, whatever the wall clock does: an update must be newer.
const LEAST_STAMP_STEP: f64 = 1e-3;
/// Real seconds between the cancels of an inherited session, and for which they go on: DDS must find the provider.
const CANCEL_PERIOD: f64 = 0.5;
const CANCELING: f64 = 30.0;

/// `[driver.umaa]`
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    pub provider: Option<Uuid>,
    pub service: Service,
    /// The most updates a second.
    pub rate: f64,
    /// Seconds for which each update holds, and for which the provider may be silent.
    pub timeout: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Service {
    GlobalVectorControl,
    PrimitiveDriverControl,
}

impl Default for Settings {
    fn default() -> Self {
        Self { provider: None, service: Service::GlobalVectorControl, rate: 10.0, timeout: 3.0 }
    }
}

impl Settings {
    pub fn check(&self) -> Result<(), BadValue> {
        within("driver.umaa.rate", self.rate, 2.0..=50.0)?;
        within("driver.umaa.timeout", self.timeout, 1.0..=60.0)
    }
}

/// The driver actor. It declares its topics on the context's exchange.
pub fn actor(context: &Arc<Context>, provider: Uuid, settings: &Settings) -> Spec {
    let bell = Doorbell::default();
    let topic = match settings.service {
        Service::GlobalVectorControl => GlobalVectorCommandType::TOPIC,
        Service::PrimitiveDriverControl => PrimitiveDriverCommandType::TOPIC,
    };
    let driver = Umaa(Arc::new(Mutex::new(Commanding {
        vessel: context.vessel.clone(),
        context: context.clone(),
        identity: context.identity,
        settings: settings.clone(),
        consumer: Consumer::idle(topic, provider, &context.exchange, &bell),
        wanted: None,
        open: None,
        next_write: Moment::default(),
        failed: None,
        inherited: None,
    })));
    actor_with_bell(&context.vessel, bell, move || driver.clone())
}

/// Its state outlives the actor, as its topics must.
#[derive(Clone)]
struct Umaa(Arc<Mutex<Commanding>>);

struct Commanding {
    vessel: Arc<Vessel>,
    context: Arc<Context>,
    identity: Identity,
    settings: Settings,
    consumer: Consumer,
    /// Absent for neutral.
    wanted: Option<Command>,
    open: Option<Open>,
    /// The earliest that the rate allows.
    next_write: Moment,
    /// The provider is not commanded again for this order: someone else may have the vehicle now.
    failed: Option<OrderId>,
    /// The session that an earlier process left open, and when it is next canceled.
    inherited: Option<(Uuid, Moment)>,
}

struct Open {
    /// The last update, its stamp, and when it is written again if nothing changes.
    written: Option<(Command, WallTime, Moment)>,
    answered: bool,
    answer_due: Moment,
}

impl Driver for Umaa {
    fn start(&mut self, _: &Vessel, _: &Doorbell) {
        let commanding = &mut *self.0.lock();
        if commanding.open.is_none() && commanding.inherited.is_none() {
            commanding.inherited =
                commanding.context.kept.given().map(|session| (session, Moment::default()));
        }
    }

    fn steers_itself(&self) -> bool {
        self.0.lock().settings.service == Service::GlobalVectorControl
    }

    fn steer(&mut self, motion: &Motion, nav: &NavState, _: Moment) -> Result<(), String> {
        let commanding = &mut *self.0.lock();
        commanding.wanted = Some(Command::vector(motion, nav, &commanding.vessel.hull)?);
        Ok(())
    }

    fn command(&mut self, effort: Effort, _: Moment) {
        let mut commanding = self.0.lock();
        commanding.wanted = (effort != Effort::NEUTRAL).then_some(Command::Efforts(effort));
        if commanding.wanted.is_none() {
            commanding.cancel();
        }
    }

    fn poll(&mut self, _: &Vessel, now: Moment) -> Option<Moment> {
        let mut commanding = self.0.lock();
        if let Err(failure) = commanding.listen(now) {
            commanding.cancel();
            commanding.failed = fail_order(&commanding.vessel, failure);
        }
        let (cancel_due, write_due) = (commanding.cancel_inherited(now), commanding.write(now));
        Moment::earliest([cancel_due, write_due, commanding.open.as_ref().map(|open| open.answer_due)])
    }
}

impl Commanding {
    fn cancel(&mut self) {
        if self.open.take().is_some() {
            self.consumer.dispose();
            self.context.kept.note_given(None);
        }
    }

    /// Says when to do so again.
    fn cancel_inherited(&mut self, now: Moment) -> Option<Moment> {
        let ((session, mut due), clock) = (self.inherited?, &self.vessel.clock);
        if now >= due {
            let command = match self.settings.service {
                Service::GlobalVectorControl => GlobalVectorCommandType::default().to_value(),
                Service::PrimitiveDriverControl => PrimitiveDriverCommandType::default().to_value(),
            };
            self.consumer.cancel_inherited(command, self.identity, session);
            due = now + clock.real_seconds(CANCEL_PERIOD);
        }
        self.inherited = (now.seconds() < clock.real_seconds(CANCELING)).then_some((session, due));
        Some(due)
    }

    fn listen(&mut self, now: Moment) -> Result<(), Failure> {
        let (news, health) = (self.consumer.listen(), &self.vessel.health);
        let Some(open) = &mut self.open else { return Ok(()) };
        let provider = self.consumer.destination();
        let lost = |how: &str| {
            let reason = format!("the UMAA provider {provider} {how}");
            health.raise(ALERT, &reason);
            Err(Failure::new(Cause::Resource, reason))
        };
        for heard in news {
            match heard {
                Heard::ProviderLost => return lost("is gone"),
                Heard::Status(state, topic, status) => judge(state, topic, &status)?,
                Heard::Execution(..) => {}
            }
            (open.answered, open.answer_due) = (true, now + self.settings.timeout);
            health.clear(ALERT);
        }
        match open {
            _ if now < open.answer_due => Ok(()),
            Open { answered: true, .. } => lost("has fallen silent"),
            _ => lost("does not answer: check driver.umaa.provider, dds.domain and dds.interfaces"),
        }
    }

    /// Says when there will be more to write.
    fn write(&mut self, now: Moment) -> Option<Moment> {
        let in_hand = self.vessel.in_hand.read(|order| order.id);
        let wanted = self.wanted.as_ref().filter(|_| in_hand != self.failed)?;
        let (period, timeout) = (1.0 / self.settings.rate, self.settings.timeout);
        let due = match &self.open {
            // Until it answers, the provider may not have been there to hear.
            Some(Open { written: Some((last, _, refresh)), answered: true, .. }) if last == wanted => {
                *refresh
            }
            _ => self.next_write,
        };
        // Demands come at about the same rate, and one that is a little early must not wait for the next.
        if now + period / 10.0 < due {
            return Some(due);
        }
        let open = self.open.get_or_insert_with(|| {
            self.consumer.begin();
            self.context.kept.note_given(Some(self.consumer.session()));
            Open { written: None, answered: false, answer_due: now + timeout + DISCOVERY }
        });
        let wall = self.vessel.clock.wall_at(now);
        let stamp = open.written.as_ref().map_or(wall, |(_, last, _)| wall.max(*last + LEAST_STAMP_STEP));
        self.consumer.write(wanted.value(wall + timeout), self.identity, stamp);
        self.next_write = now.max(self.next_write) + period;
        open.written = Some((wanted.clone(), stamp, self.next_write.max(now + timeout / REFRESHES)));
        Some(self.next_write)
    }
}

/// We cancel a command only once we have done with it, so any end that we hear of is a failure.
fn judge(state: &str, topic: &Topic, status: &Value) -> Result<(), Failure> {
    if matches!(state, "ISSUED" | "COMMANDED" | "EXECUTING") {
        return Ok(());
    }
    let status = topic.kind.to_json(status);
    let [why, message] =
        ["commandStatusReason", "logMessage"].map(|it| status[it].as_str().unwrap_or_default());
    let cause = match why {
        "INTERRUPTED" => Cause::Interrupted,
        "OBJECTIVE_FAILED" | "RESOURCE_REJECTED" | "VALIDATION_FAILED" => Cause::Objective,
        _ => Cause::Resource,
    };
    let reason = match state {
        "COMPLETED" => {
            "the UMAA provider completed our command: its end time passed, or the two clocks differ".into()
        }
        _ if message.is_empty() => format!("the UMAA provider ended our command with {why}"),
        _ => format!("the UMAA provider ended our command with {why}: {}", printable(message)),
    };
    Err(Failure::new(cause, reason))
}
