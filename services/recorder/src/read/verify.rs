//! Runs the recorded inputs through today's actors, step for step, and compares what they decide.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use tideward_core::actor::{Spec, Task};
use tideward_core::hull::Hull;
use tideward_core::maneuver::Pace;
use tideward_core::order::{Order, OrderId, Request};
use tideward_core::text::InputError;
use tideward_core::{Clock, Moment, Vessel, WallTime};

use super::difference::{self, Difference};
use super::{Ending, Recorded, Recording, Visited, json};
use crate::About;
use crate::channels::{self, CLOCK, GAPS, GIVEN, HEALTH, IN_HAND, REQUESTS, Role, STATUS, STEPS};
use crate::format::form::Json;
use crate::format::messages::{Asked, Epoch, Gap, Given, Phase, State, Status, Step, Troubles};
use crate::tape::Tape;

/// Of decisions between two steps, and of the orders that wait: far more than a vehicle makes.
const PENDING_BYTES: usize = 32 << 20;
const WAITING_ORDER_BYTES: usize = 256 << 20;
const MOST_ACTORS: usize = 1024;

#[derive(Debug, Default)]
pub struct Verdict {
    pub steps: u64,
    /// Those that were the same.
    pub decisions: u64,
    /// Those of them that were the same only within rounding.
    pub rounded: u64,
    /// The time of the last step that was run.
    pub until: Moment,
    pub difference: Option<Difference>,
    /// The number of messages that were dropped where it had to stop.
    pub gap: Option<u64>,
    /// Absent if it stopped before the end.
    pub ending: Option<Ending>,
}

/// `actors` makes those that were followed, for the vessel of the replay.
pub fn verify(
    recording: &Recording,
    hull: Hull,
    actors: impl FnOnce(&Arc<Vessel>) -> Vec<Spec>,
) -> Result<Verdict, InputError> {
    if recording.first_part != 1 {
        let cause = format!(
            "it is part {} of a recording, and what the actors had learned before it is not in it: \
             to verify it, name every file from part 1 on",
            recording.first_part
        );
        return Err(InputError::new(recording.first_file().display(), cause));
    }
    let vessel = Vessel::new(hull, Clock::real(recording.about.speedup));
    let actors = actors(&vessel).into_iter().map(|spec| (spec.name().to_owned(), (spec, None))).collect();
    let tape = Arc::new(Tape::new(&vessel, recording.about.epoch, usize::MAX));
    let mut replay = Replay {
        roles: channels::tap(&vessel, &tape),
        about: &recording.about,
        epoch: recording.about.epoch,
        vessel,
        tape,
        actors,
        orders: BTreeMap::new(),
        order_bytes: 0,
        pending: Vec::new(),
        pending_bytes: 0,
        verdict: Verdict::default(),
    };
    let ending = recording.read(|message| replay.take(message));
    Ok(Verdict { ending, ..replay.verdict })
}

struct Decision {
    channel: &'static str,
    sequence: u32,
    bytes: Vec<u8>,
}

/// How to start an actor, and its present life.
type Actor = (Spec, Option<Box<dyn Task>>);

struct Replay<'a> {
    about: &'a About,
    vessel: Arc<Vessel>,
    tape: Arc<Tape>,
    roles: BTreeMap<&'static str, Role>,
    actors: BTreeMap<String, Actor>,
    epoch: WallTime,
    /// Those that have not ended, each with its size.
    orders: BTreeMap<OrderId, (Given, usize)>,
    order_bytes: usize,
    /// Recorded since the last step.
    pending: Vec<Decision>,
    pending_bytes: usize,
    verdict: Verdict,
}

impl Replay<'_> {
    fn take(&mut self, message: &Recorded) -> Visited {
        match message.channel {
            STEPS => return self.step(message.value()?, message.sequence),
            GAPS => {
                self.verdict.gap = Some(message.value::<Gap>()?.dropped);
                return Ok(false);
            }
            CLOCK => self.epoch = message.value::<Epoch>()?.epoch,
            HEALTH => self.give_up(message.value()?)?,
            REQUESTS => self.request(message.value()?)?,
            GIVEN => {
                let given: Given = message.value()?;
                self.order_bytes += message.bytes.len();
                self.orders.insert(given.order, (given, message.bytes.len()));
            }
            STATUS => {
                let Status { order, state, .. } = message.value()?;
                if state != State::Started {
                    self.order_bytes -= self.orders.remove(&order).map_or(0, |(_, size)| size);
                }
            }
            _ => {}
        }
        match self.roles.get_key_value(message.channel) {
            Some((_, Role::Input(feed))) => {
                feed(&self.vessel, &json(message.bytes)?)?;
                self.tape.swap(&mut Vec::new());
            }
            Some((channel, Role::Decision)) => {
                self.pending_bytes += size_of::<Decision>() + message.bytes.len();
                self.pending.push(Decision {
                    channel,
                    sequence: message.sequence,
                    bytes: message.bytes.into(),
                });
            }
            None => {}
        }
        if self.pending_bytes > PENDING_BYTES || self.order_bytes > WAITING_ORDER_BYTES {
            return Err("too much has come that no step has taken".into());
        }
        Ok(true)
    }

    fn give_up(&self, troubles: Troubles) -> Result<(), String> {
        let health = &self.vessel.health;
        for actor in troubles.actors {
            if let Some(reason) = actor.given_up.filter(|_| health.given_up(&actor.name).is_none()) {
                if health.all_given_up().len() == MOST_ACTORS {
                    return Err(format!("it has more than the limit of {MOST_ACTORS} actors"));
                }
                health.enrol("", &actor.name, actor.vital);
                health.give_up(&actor.name, &reason);
                self.tape.swap(&mut Vec::new());
            }
        }
        Ok(())
    }

    fn request(&self, asked: Asked) -> Result<(), String> {
        let order = |id: OrderId, pace: Option<Pace>| -> Result<Order, String> {
            let (given, _) = self.orders.get(&id).ok_or("it names an order that was never given")?;
            let Given { commander, source, maneuver, .. } = given.clone();
            Ok(Order::replayed(&self.vessel, id, commander, source, maneuver, pace))
        };
        // The queue can fill only with what a helm that was given up threw away.
        let _ = self.vessel.requests.push(match asked {
            Asked::Take(id) => Request::Take(order(id, None)?),
            Asked::Repace(id, pace) => Request::Repace(order(id, pace)?),
            Asked::Cancel(id) => Request::Cancel(id),
            Asked::Abort(id, failure) => Request::Abort(id, failure),
        });
        Ok(())
    }

    fn step(&mut self, step: Step, sequence: u32) -> Visited {
        let within = |decision: &Decision| {
            decision.sequence.wrapping_sub(step.first) < sequence.wrapping_sub(step.first)
        };
        let (recorded, before): (Vec<_>, Vec<_>) = self.pending.drain(..).partition(within);
        self.pending_bytes = 0;
        // A helm that is given up drops its order in no step.
        if before.iter().any(|decision| decision.channel == IN_HAND) {
            self.vessel.in_hand.clear();
        }
        self.tape.swap(&mut Vec::new());
        let crashed = self.run(&step);
        (self.verdict.steps, self.verdict.until) = (self.verdict.steps + 1, step.at);

        let differing = |channel: &str, member: String, recorded, replayed| {
            Some(Difference {
                at: step.at,
                actor: step.actor.to_string(),
                channel: channel.into(),
                member,
                recorded,
                replayed,
            })
        };
        self.verdict.difference = if crashed != step.crashed.unwrap_or(false) {
            differing(STEPS, "crashed".into(), (!crashed).into(), crashed.into())
        } else {
            self.compare(recorded)?
                .and_then(|(channel, member, old, new)| differing(channel, member, old, new))
        };
        Ok(self.verdict.difference.is_none())
    }

    /// Whether it crashed. An actor that this program lacks decides nothing.
    fn run(&mut self, step: &Step) -> bool {
        let Some((spec, life)) = self.actors.get_mut(&*step.actor) else { return false };
        let _held = self.vessel.clock.hold_wall(self.epoch);
        let work = || {
            life.take_if(|_| step.phase == Phase::Start);
            let task = life.get_or_insert_with(|| spec.task());
            if step.phase == Phase::Stop { task.stop(step.at) } else { _ = task.step(step.at) }
        };
        catch_unwind(AssertUnwindSafe(work)).is_err()
    }

    /// The channel, the member and the two values of the first difference.
    fn compare(
        &mut self,
        recorded: Vec<Decision>,
    ) -> Result<Option<(&'static str, String, Json, Json)>, String> {
        let (mut takes, mut replayed) = (Vec::new(), Vec::new());
        self.tape.swap(&mut takes);
        takes.into_iter().for_each(|take| (take.draft)(self.about, &mut |message| replayed.push(message)));
        replayed.retain(|message| matches!(self.roles.get(message.channel.1), Some(Role::Decision)));
        for Decision { channel, bytes, .. } in recorded {
            let Some(index) = replayed.iter().position(|message| message.channel.1 == channel) else {
                return Ok(Some((channel, String::new(), json(&bytes)?, Json::Null)));
            };
            let again = replayed.remove(index).json;
            if again != bytes {
                if let Some((path, old, new)) = difference::first("", &json(&bytes)?, &json(&again)?) {
                    return Ok(Some((channel, path.join("."), old.clone(), new.clone())));
                }
                self.verdict.rounded += 1;
            }
            self.verdict.decisions += 1;
        }
        let extra = replayed.first();
        extra.map(|new| Ok((new.channel.1, String::new(), Json::Null, json(&new.json)?))).transpose()
    }
}
