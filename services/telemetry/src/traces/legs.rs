//! Cuts a maneuver into legs and stretches, and notes what the guard does on the way.

use opentelemetry::KeyValue;
use tideward_core::avoidance::{Avoidance, Encounter};
use tideward_core::order::OrderId;
use tideward_core::progress::Progress;
use tideward_core::setpoint::Setpoint;
use tideward_core::{Moment, Vessel};

use super::follower::of_setpoint;
use super::{Trace, clipped, real_time};

/// Seconds of the vehicle's clock after which a leg goes on in a new span.
const STRETCH: f64 = 60.0;
/// The most contacts that one event names.
const CONTACT_LIMIT: usize = 8;

#[derive(Clone, Copy, PartialEq)]
enum Leg {
    /// Counted from 0.
    ToWaypoint(usize),
    Transit,
    OnStation,
}

/// What the guard is doing, without the numbers that change at every step.
#[derive(Default, PartialEq)]
struct Guarding {
    diverted: bool,
    contacts: Vec<(String, Encounter)>,
    trespass: Option<String>,
}

impl Guarding {
    fn of(avoidance: Avoidance, diverted: bool) -> Self {
        let influences = avoidance.influences.iter().filter(|it| it.encounter != Encounter::Guide);
        let contacts =
            influences.take(CONTACT_LIMIT).map(|it| (it.contact.to_string(), it.encounter)).collect();
        Self { diverted, contacts, trespass: avoidance.trespass }
    }

    fn attributes(&self) -> impl Iterator<Item = KeyValue> {
        let contacts: Vec<_> =
            self.contacts.iter().map(|(id, encounter)| format!("{id} {encounter:?}")).collect();
        let contacts = (!contacts.is_empty()).then(|| KeyValue::new("contacts", contacts.join(", ")));
        contacts
            .into_iter()
            .chain(self.trespass.as_deref().map(|fence| KeyValue::new("trespass", clipped(fence))))
    }
}

pub(super) struct Legs {
    order: OrderId,
    leg: Leg,
    /// Counted from 1 within the leg.
    stretch: i64,
    since: Moment,
    /// The distance run when the stretch began.
    run_before: f64,
    worst_cross_track: Option<f64>,
    /// As it was last seen: the topic may hold the next order's by the time that this one is heard to end.
    progress: Option<Progress>,
    guarding: Guarding,
}

impl Legs {
    pub(super) fn new(order: OrderId, is_route: bool) -> Self {
        Self {
            order,
            leg: if is_route { Leg::ToWaypoint(0) } else { Leg::Transit },
            stretch: 1,
            since: Moment::default(),
            run_before: 0.0,
            worst_cross_track: None,
            progress: None,
            guarding: Guarding::default(),
        }
    }

    /// Begins a stretch.
    pub(super) fn begin(&mut self, trace: &Trace, vessel: &Vessel, at: Moment) {
        let leg = match self.leg {
            Leg::ToWaypoint(index) => KeyValue::new("waypoint", index as i64 + 1),
            Leg::Transit => KeyValue::new("on_station", false),
            Leg::OnStation => KeyValue::new("on_station", true),
        };
        trace.begin_leg(real_time(&vessel.clock, at), vec![leg, KeyValue::new("stretch", self.stretch)]);
        (self.since, self.worst_cross_track) = (at, None);
        self.run_before = self.progress.map_or(0.0, |progress| progress.distance_run);
    }

    /// Ends the stretch, with what came of it.
    pub(super) fn end(&mut self, trace: &Trace, vessel: &Vessel, at: Moment) {
        self.follow(vessel);
        let numbers = self.progress.into_iter().flat_map(|progress| {
            let [lat, lon] = progress.position.degrees();
            [("lat", lat), ("lon", lon), ("distance", progress.distance_run - self.run_before)]
        });
        let numbers = numbers.chain(self.worst_cross_track.map(|metres| ("worst_cross_track", metres)));
        trace
            .end_leg(real_time(&vessel.clock, at), numbers.map(|(key, it)| KeyValue::new(key, it)).collect());
    }

    fn follow(&mut self, vessel: &Vessel) {
        self.progress =
            vessel.progress.get().filter(|progress| progress.order == self.order).or(self.progress);
    }

    pub(super) fn look(&mut self, trace: &Trace, vessel: &Vessel, now: Moment) {
        self.follow(vessel);
        let leg = match (self.leg, &self.progress) {
            (Leg::ToWaypoint(_), Some(progress)) => Leg::ToWaypoint(progress.waypoint),
            (_, Some(progress)) if progress.on_station_since.is_some() => Leg::OnStation,
            (leg, _) => leg,
        };
        if leg != self.leg || now - self.since >= STRETCH {
            self.end(trace, vessel, now);
            (self.stretch, self.leg) = (if leg == self.leg { self.stretch + 1 } else { 1 }, leg);
            self.begin(trace, vessel, now);
        }
        if let Some(metres) = self.progress.and_then(|progress| progress.cross_track) {
            self.worst_cross_track = Some(metres.abs().max(self.worst_cross_track.unwrap_or(0.0)));
        }
        self.watch_guard(trace, vessel);
    }

    fn watch_guard(&mut self, trace: &Trace, vessel: &Vessel) {
        let Some(allowed) = vessel.allowed.get().filter(|allowed| allowed.order == Some(self.order)) else {
            return;
        };
        let diverted = matches!(allowed.value, Setpoint::Motion(motion) if motion.diverted);
        let guarding = Guarding::of(vessel.avoidance.get().unwrap_or_default(), diverted);
        if guarding != self.guarding {
            let name = if guarding == Guarding::default() { "avoidance over" } else { "avoidance" };
            trace.add_event(name.into(), guarding.attributes().chain(of_setpoint(allowed.value)).collect());
            self.guarding = guarding;
        }
    }
}
