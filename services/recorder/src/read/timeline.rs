//! Picks out of a recording the changes that explain what the vehicle did.

use std::collections::{BTreeMap, VecDeque};

use tideward_core::avoidance::{Avoidance, Intervention};
use tideward_core::control::Holder;
use tideward_core::maneuver::Goal;
use tideward_core::order::{Failure, OrderId};
use tideward_core::progress::Progress;
use tideward_core::restriction::Restriction;
use tideward_core::setpoint::{Aim, Motion, Setpoint, Stamped};
use tideward_core::{Angle, Moment};

use super::story::Scene;
use super::{Given, Recorded, wording};
use crate::channels::*;
use crate::format::messages::{Epoch, Gap, InHand, State, Status, Troubles};
use crate::utc;

/// A timeline keeps this many of its first entries, and as many of its last.
const ENTRIES_AT_EACH_END: usize = 5000;
const TEXT_LENGTH: usize = 400;
/// Of the orders that are held, by the size of their messages.
const ORDER_BYTES: usize = 64 << 20;
/// A diversion is told again when its direction has changed by this much.
const NOTABLE_TURN: Angle = Angle::from_degrees(30.0);

#[derive(Clone, Debug, PartialEq)]
pub struct Entry {
    pub at: Moment,
    /// `order`, `progress`, `avoidance`, `alert`, `restart`, `control`, `interlock`, `restriction`, `clock` or `gap`.
    pub kind: &'static str,
    /// It may hold whatever a ship or a commander called itself.
    pub text: String,
}

#[derive(Default)]
struct Entries {
    now: Moment,
    first: Vec<Entry>,
    last: VecDeque<Entry>,
    omitted: u64,
}

impl Entries {
    fn say(&mut self, kind: &'static str, text: impl AsRef<str>) {
        let entry = Entry { at: self.now, kind, text: text.as_ref().chars().take(TEXT_LENGTH).collect() };
        if self.first.len() < ENTRIES_AT_EACH_END {
            return self.first.push(entry);
        }
        self.last.push_back(entry);
        if self.last.len() > ENTRIES_AT_EACH_END {
            self.last.pop_front();
            self.omitted += 1;
        }
    }

    /// Tells what of `now` is new, and what of `before` is gone.
    fn changes<T: PartialEq>(
        &mut self,
        kind: &'static str,
        before: &mut BTreeMap<String, T>,
        now: BTreeMap<String, T>,
        describe: impl Fn(&T) -> String,
    ) {
        before
            .keys()
            .filter(|name| !now.contains_key(*name))
            .for_each(|name| self.say(kind, format!("{name} is lifted")));
        for (name, terms) in now.iter().filter(|(name, terms)| before.get(*name) != Some(terms)) {
            self.say(kind, format!("{name}: {}", describe(terms)));
        }
        *before = now;
    }
}

#[derive(Default)]
pub(super) struct Narrator {
    entries: Entries,
    /// Orders that wait for the helm, each with the size of its message.
    waiting: BTreeMap<OrderId, (Given, usize)>,
    held_bytes: usize,
    in_hand: Option<Given>,
    sailed: Vec<Given>,
    pub(super) orders_sailed: usize,
    pub(super) progress: Option<Progress>,
    pub(super) avoidance: Avoidance,
    /// The last messages, which are read only when there is something to tell.
    wanted: Vec<u8>,
    allowed: Option<Motion>,
    /// The diversion as it was last told.
    diversion: Option<Motion>,
    troubles: Troubles,
    interlocks: BTreeMap<String, Failure>,
    restrictions: BTreeMap<String, Restriction>,
}

fn motion(setpoint: Option<Stamped<Setpoint>>) -> Option<Motion> {
    if let Setpoint::Motion(motion) = setpoint?.value { Some(motion) } else { None }
}

impl Narrator {
    pub(super) fn hear(&mut self, message: &Recorded, scene: &Scene) -> Result<(), String> {
        let entries = &mut self.entries;
        entries.now = message.at;
        match message.channel {
            GIVEN => self.given(message.value()?, message.bytes.len()),
            STATUS => self.status(message.value()?),
            IN_HAND => self.taken(message.value::<Option<InHand>>()?.map(|in_hand| in_hand.order)),
            PROGRESS => {
                message.value::<Option<Progress>>()?.into_iter().for_each(|it| self.advance(it, scene))
            }
            WANTED => message.bytes.clone_into(&mut self.wanted),
            ALLOWED => self.allowed = motion(message.value()?),
            AVOIDANCE => self.avoid(message.value::<Option<Avoidance>>()?.unwrap_or_default(), scene),
            // By now the guard has said why it allowed what it did.
            DEMAND => self.divert(message)?,
            HEALTH => self.health(message.value()?),
            CONTROL => match message.value::<Option<Holder>>()? {
                Some(Holder { name, authority, .. }) => {
                    entries.say("control", format!("{name} holds control, with authority {authority}"));
                }
                None => entries.say("control", "control is free"),
            },
            INTERLOCKS => {
                let describe = |failure: &Failure| format!("motion is forbidden: {failure}");
                entries.changes("interlock", &mut self.interlocks, message.value()?, describe);
            }
            RESTRICTIONS => {
                entries.changes("restriction", &mut self.restrictions, message.value()?, wording::restriction)
            }
            CLOCK => {
                let now = message.value::<Epoch>()?.epoch + message.at.seconds();
                entries.say("clock", format!("the wall clock has stepped, and says {}", utc(now)));
            }
            GAPS => {
                let Gap { dropped } = message.value()?;
                entries
                    .say("gap", format!("{dropped} messages were dropped here: the disk was not keeping up"));
            }
            _ => {}
        }
        Ok(())
    }

    fn given(&mut self, given: Given, size: usize) {
        let (number, what) = (given.order.number(), wording::maneuver(&given.maneuver));
        self.entries.say("order", format!("order {number} from {}: {what}", given.source));
        if self.held_bytes + size <= 2 * ORDER_BYTES {
            self.held_bytes += size;
            self.waiting.insert(given.order, (given, size));
        }
    }

    fn status(&mut self, Status { order, state, failure }: Status) {
        let what = match (state, failure) {
            (State::Started, _) => return,
            (_, Some(failure)) => wording::failure(&failure),
            (State::Canceled, _) => "was canceled".into(),
            _ => "is complete".into(),
        };
        self.held_bytes -= self.waiting.remove(&order).map_or(0, |(_, size)| size);
        self.entries.say("order", format!("order {} {what}", order.number()));
    }

    fn taken(&mut self, order: Option<OrderId>) {
        if order.is_some() && order == self.in_hand.as_ref().map(|given| given.order) {
            return;
        }
        (self.in_hand, self.progress, self.diversion) = (None, None, None);
        let Some(order) = order else { return };
        self.orders_sailed += 1;
        self.entries.say("order", format!("order {} has the vehicle", order.number()));
        if let Some((given, size)) = self.waiting.remove(&order) {
            if self.held_bytes <= ORDER_BYTES {
                self.sailed.push(given.clone())
            } else {
                self.held_bytes -= size
            }
            self.in_hand = Some(given);
        }
    }

    fn advance(&mut self, progress: Progress, scene: &Scene) {
        let Some(given) = self.in_hand.as_ref().filter(|given| given.order == progress.order) else { return };
        let before = self.progress.replace(progress);
        if let Goal::Waypoints(route) = &given.maneuver.goal {
            let next = route
                .get(progress.waypoint)
                .filter(|_| before.is_none_or(|it| it.waypoint != progress.waypoint));
            if let Some(next) = next {
                let way =
                    wording::way_to(scene.nav.map_or(progress.position, |nav| nav.position), next.position);
                let text = format!("making for waypoint {} of {}, {way}", progress.waypoint + 1, route.len());
                self.entries.say("progress", text);
            }
        } else if progress.on_station_since.is_some() && before.is_none_or(|it| it.on_station_since.is_none())
        {
            self.entries.say(
                "progress",
                format!("the {} is under way, and its time counts", given.maneuver.goal.name()),
            );
        }
    }

    fn avoid(&mut self, now: Avoidance, scene: &Scene) {
        let before = std::mem::replace(&mut self.avoidance, now);
        let (now, mut say) = (&self.avoidance, |text: String| self.entries.say("avoidance", text));
        let by_contact = |avoidance: &Avoidance| -> BTreeMap<_, _> {
            avoidance.influences.iter().map(|it| (it.contact, (it.encounter, it.compliant))).collect()
        };
        let (old, new) = (by_contact(&before), by_contact(now));
        for contact in old.keys().filter(|contact| !new.contains_key(*contact)) {
            say(format!("{} no longer bears on the steering", wording::ship(*contact, scene)));
        }
        for influence in now.influences.iter().filter(|it| old.get(&it.contact) != new.get(&it.contact)) {
            say(format!("{}: {}", wording::ship(influence.contact, scene), wording::influence(influence)));
        }
        let stopped = match now.intervention.filter(|it| before.intervention != Some(*it)) {
            Some(Intervention::StoppedForContact) => Some("for a contact"),
            Some(Intervention::StoppedForPitch) => Some("at its limit of pitch"),
            Some(Intervention::StoppedForRoll) => Some("at its limit of roll"),
            Some(Intervention::Deviating) | None => None,
        };
        if let Some(why) = stopped {
            say(format!("the guard stops the vehicle {why}"));
        }
        if let Some(signal) = now.signal.filter(|signal| before.signal != Some(*signal)) {
            say(format!("signal: {}", wording::signal(signal)));
        }
        match (&before.trespass, &now.trespass) {
            (old, Some(fence)) if old.as_ref() != Some(fence) => {
                say(format!("the vehicle is where a fence forbids it: {fence}"))
            }
            (Some(_), None) => say("the vehicle is back where the fences allow it".into()),
            _ => {}
        }
    }

    fn divert(&mut self, message: &Recorded) -> Result<(), String> {
        let Some(allowed) = self.allowed.take() else { return Ok(()) };
        let direction = |motion: &Motion| {
            if let Aim::Heading(to) | Aim::Course(to) = motion.aim { to } else { Angle::ZERO }
        };
        let turned = |told: Motion| direction(&told).turn_to(direction(&allowed)).abs() > NOTABLE_TURN;
        if allowed.diverted && self.diversion.is_none_or(turned) {
            self.diversion = Some(allowed);
            let wanted = if self.wanted.is_empty() {
                None
            } else {
                motion(Recorded { bytes: &self.wanted, ..*message }.value()?)
            };
            let instead =
                wanted.map(|wanted| format!(" in place of {}", wording::motion(&wanted))).unwrap_or_default();
            let reason =
                if self.avoidance.influences.is_empty() { "for a fence" } else { "with traffic near" };
            self.entries.say(
                "avoidance",
                format!("{reason}, the guard steers {}{instead}", wording::motion(&allowed)),
            );
        } else if !allowed.diverted && self.diversion.take().is_some() {
            self.entries
                .say("avoidance", format!("the behavior steers again: {}", wording::motion(&allowed)));
        }
        Ok(())
    }

    fn health(&mut self, now: Troubles) {
        let before = std::mem::replace(&mut self.troubles, now);
        let alerts = |troubles: &Troubles| -> BTreeMap<_, _> {
            troubles.alerts.iter().map(|alert| (alert.name.clone(), alert.cause.clone())).collect()
        };
        let (old, new) = (alerts(&before), alerts(&self.troubles));
        for name in old.keys().filter(|name| !new.contains_key(*name)) {
            self.entries.say("alert", format!("{name} is over"));
        }
        for (name, cause) in new.iter().filter(|(name, _)| !old.contains_key(*name)) {
            self.entries.say("alert", format!("{name}: {cause}"));
        }
        let restarts: BTreeMap<_, _> =
            before.actors.iter().map(|actor| (&actor.name, actor.restarts)).collect();
        for actor in
            self.troubles.actors.iter().filter(|it| it.restarts > restarts.get(&it.name).map_or(0, |it| *it))
        {
            self.entries.say(
                "restart",
                format!("the actor {} crashed, and has had restart {}", actor.name, actor.restarts),
            );
        }
    }

    /// The timeline, the number of entries left out of it, and the orders that had the vehicle.
    pub(super) fn finish(self) -> (Vec<Entry>, u64, Vec<Given>) {
        let Entries { first, last, omitted, .. } = self.entries;
        (first.into_iter().chain(last).collect(), omitted, self.sailed)
    }
}
