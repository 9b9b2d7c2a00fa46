//! Gives the helm an order for each intent, and a route's legs one after another.

use std::sync::Arc;

use tideward_core::actor::Doorbell;
use tideward_core::control::Commander;
use tideward_core::maneuver::Maneuver;
use tideward_core::order::{Cause, Failure, HelmLine, News, OrderId, Outcome, Reply};
use tideward_core::{Moment, Vessel};

use super::{Craft, Intent, Leg, Stage};
use crate::codes::mode;
use crate::id;

pub(crate) struct Pilot {
    vessel: Arc<Vessel>,
    pub(crate) helm: HelmLine,
    /// What is being done. A new intent takes its place only when the helm has taken the order for it.
    pub(crate) intent: Intent,
    sailing: Option<Sailing>,
    asked: Option<Asked>,
    /// The last to give a command.
    station: u32,
}

struct Sailing {
    order: OrderId,
    leg: Leg,
    /// Where in its stage the order began.
    began: Option<Stage>,
    /// The waypoints of the leg that have been reached, or 1 once its loiter has.
    reached: usize,
}

struct Asked {
    order: OrderId,
    leg: Leg,
    intent: Intent,
    /// The number of the message that called for it, unless the route did.
    command: Option<u16>,
    /// How the order before it ended meanwhile, which matters only if this one is refused.
    overtook: Option<Outcome>,
}

/// What stations must be told.
#[derive(Debug)]
pub(crate) enum Tidings {
    Refused { station: u32, command: u16, reason: String },
    Stopped(String),
    Finished,
}

impl Pilot {
    pub(crate) fn new(vessel: &Arc<Vessel>, bell: &Doorbell) -> Self {
        let helm = HelmLine::new(vessel, "a STANAG station", bell);
        Self {
            vessel: vessel.clone(),
            helm,
            intent: Intent::default(),
            sailing: None,
            asked: None,
            station: 0,
        }
    }

    /// The helm has not yet answered, so the next command has nothing sure to build on.
    pub(crate) fn is_waiting(&self) -> bool {
        self.asked.is_some()
    }

    pub(crate) fn sailing(&self) -> Option<(OrderId, &Leg)> {
        self.sailing.as_ref().map(|sailing| (sailing.order, &sailing.leg))
    }

    /// Takes up `intent`, which `station` made with the message `command`.
    pub(crate) fn pursue(&mut self, intent: Intent, station: u32, command: u16) -> Result<(), String> {
        self.station = station;
        let craft = Craft::of(&self.vessel);
        let leg = (intent.mode != mode::NONE).then(|| intent.leg(&craft)).transpose()?;
        let same_mission = || match (&intent.place, &self.intent.place) {
            (Some(new), Some(old)) => Arc::ptr_eq(&new.mission, &old.mission),
            (new, old) => new.is_some() == old.is_some(),
        };
        let unchanged = |leg: &Leg| {
            self.sailing.is_some() && same_mission() && self.intent.leg(&craft).as_ref() == Ok(leg)
        };
        match leg.filter(|leg| !unchanged(leg)) {
            Some(leg) => self.ask(Commander::Stanag(station), intent, leg, Some(command)),
            None => self.intent = intent,
        }
        Ok(())
    }

    pub(crate) fn order(&self, commander: Commander, maneuver: Arc<Maneuver>) -> OrderId {
        let station = if let Commander::Stanag(station) = commander { station } else { self.station };
        let span = tracing::info_span!(
            parent: None,
            "command",
            protocol = "stanag",
            station = %format_args!("{station:#010x}"),
            kind = maneuver.goal.name(),
        );
        self.helm.order(commander, maneuver, span)
    }

    fn ask(&mut self, commander: Commander, intent: Intent, leg: Leg, command: Option<u16>) {
        let order = self.order(commander, leg.maneuver.clone());
        self.asked = Some(Asked { order, leg, intent, command, overtook: None });
    }

    /// Leaves its mode, and hands back the orders that it no longer follows, the newest last.
    pub(crate) fn let_go(&mut self) -> Vec<OrderId> {
        (self.intent.mode, self.intent.place) = (mode::NONE, None);
        let (sailing, asked) = (self.sailing.take(), self.asked.take());
        sailing.map(|it| it.order).into_iter().chain(asked.map(|it| it.order)).collect()
    }

    /// Stops the vehicle, whoever's order has it.
    pub(crate) fn stop(&mut self, station: u32) {
        let own = self.let_go();
        own.iter().for_each(|order| self.helm.cancel(*order));
        if let Some(other) = self.vessel.in_hand.read(|order| order.id).filter(|order| !own.contains(order)) {
            let reason = format!("the vehicle was stopped by {}", id::station_name(station));
            self.helm.abort(other, Failure::new(Cause::Interrupted, reason));
        }
    }

    /// Gives the vehicle up to the lost-link failsafe, if a station's order has it.
    pub(crate) fn lose_link(&mut self, reason: &str) {
        let orders = self.let_go();
        if let Some(order) = orders.first() {
            self.vessel.link_lost.publish((*order, reason.into()));
        }
        orders.into_iter().for_each(|order| self.helm.cancel(order));
    }

    /// Brings the place in the mission up to date.
    pub(crate) fn follow(&mut self) {
        let Some(sailing) = &mut self.sailing else { return };
        let Some(progress) = self.vessel.progress.get().filter(|it| it.order == sailing.order) else {
            return;
        };
        let loitering = progress.on_station_since.filter(|_| sailing.leg.loiter.is_some());
        let reached =
            if sailing.leg.numbers.is_empty() { loitering.is_some().into() } else { progress.waypoint };
        if std::mem::replace(&mut sailing.reached, reached) != reached {
            self.intent.reached();
            if let (Some(place), Some(&[from, to])) =
                (&mut self.intent.place, sailing.leg.numbers.get(reached.saturating_sub(1)..=reached))
            {
                (place.from, place.waypoint) = (Some((from, progress.at)), to);
            }
        }
        if let (Some(place), Some(Stage::Loitering(before)), Some(since)) =
            (&mut self.intent.place, sailing.began, loitering)
        {
            place.stage = Stage::Loitering(before + (progress.at - since));
        }
    }

    pub(crate) fn hear(&mut self, Reply { order, news }: Reply, now: Moment) -> Vec<Tidings> {
        match (self.asked.take_if(|asked| asked.order == order), news) {
            (Some(Asked { leg, intent, command, .. }), News::Started) => {
                let began = intent.place.as_ref().map(|place| place.stage);
                (self.intent, self.sailing) = (intent, Some(Sailing { order, leg, began, reached: 0 }));
                Vec::from_iter(
                    (command.is_none() && began == Some(Stage::Finished)).then_some(Tidings::Finished),
                )
            }
            (Some(Asked { leg, command: Some(command), overtook, .. }), News::Ended(outcome)) => {
                let refused =
                    Tidings::Refused { station: self.station, command, reason: why(&outcome, &leg) };
                [Some(refused), overtook.and_then(|outcome| self.ended(&outcome, now))]
                    .into_iter()
                    .flatten()
                    .collect()
            }
            (Some(Asked { leg, .. }), News::Ended(outcome)) => vec![self.stopped(why(&outcome, &leg))],
            (None, News::Ended(outcome)) if self.sailing.as_ref().is_some_and(|it| it.order == order) => {
                match &mut self.asked {
                    Some(asked) => asked.overtook = Some(outcome),
                    None => return Vec::from_iter(self.ended(&outcome, now)),
                }
                Vec::new()
            }
            (None, _) => Vec::new(),
        }
    }

    fn stopped(&mut self, reason: String) -> Tidings {
        self.let_go();
        Tidings::Stopped(reason)
    }

    /// The order that was being sailed is over: the next leg follows, or else the mode ends.
    fn ended(&mut self, outcome: &Outcome, now: Moment) -> Option<Tidings> {
        let Sailing { order, leg, .. } = self.sailing.take()?;
        let mut intent = self.intent.clone();
        let (Outcome::Completed, Some(place)) = (outcome, &mut intent.place) else {
            return Some(self.stopped(why(outcome, &leg)));
        };
        let other = self.vessel.in_hand.read(|other| (other.id != order).then(|| other.source.clone()));
        if let Some(source) = other.flatten() {
            return Some(self.stopped(format!("the vehicle was taken by {source}")));
        }
        if let Some(last) = leg.numbers.last() {
            (place.waypoint, place.from) = (*last, Some((*last, now)));
        }
        let loiters = place.stage == Stage::Bound && place.mission.points[&place.waypoint].loiter.is_some();
        (place.waypoint, place.stage) = match place.next(&self.vessel.hull) {
            _ if loiters => (place.waypoint, Stage::Loitering(0.0)),
            Some(next) => (next, Stage::Bound),
            None => (place.waypoint, Stage::Finished),
        };
        if !leg.numbers.is_empty() {
            intent.reached();
        }
        // The mission goes on under whoever has come to hold control.
        let holder = self.vessel.control.holder.read(|holder| holder.commander);
        match intent.leg(&Craft::of(&self.vessel)) {
            Ok(leg) => self.ask(holder.unwrap_or(Commander::Stanag(self.station)), intent, leg, None),
            Err(reason) => return Some(self.stopped(reason)),
        }
        None
    }
}

fn why(outcome: &Outcome, leg: &Leg) -> String {
    match outcome {
        Outcome::Failed(failure) => leg.explain(failure),
        Outcome::Canceled | Outcome::Completed => "its order was ended".into(),
    }
}
