//! A module with no socket and no other actor. Time passes only when a test says so.

use std::net::SocketAddr;
use std::sync::Arc;

use tideward_core::actor::Doorbell;
use tideward_core::hull::Hull;
use tideward_core::maneuver::Goal;
use tideward_core::nav::NavState;
use tideward_core::order::{Cause, Failure, News, Order, Outcome, Request};
use tideward_core::{Clock, Moment, Position, Vec2, Vessel};
use tideward_stanag::codec::table::*;
use tideward_stanag::codec::{Envelope, Message, frames};
use tideward_stanag::codes::{access, asset_mode, plan_mode};
use tideward_stanag::{Settings, Vsm};

pub(crate) const VEHICLE: u32 = 0x1B00_0007;
pub(crate) const A: u32 = 0x1B20_0001;
pub(crate) const B: u32 = 0x1B20_0002;

pub(crate) fn place(east: f64, north: f64) -> Position {
    Position::from_degrees(42.0, -71.0).unwrap().moved(Vec2::new(east, north))
}

pub(crate) fn address() -> SocketAddr {
    "127.0.0.1:9".parse().unwrap()
}

pub(crate) fn request(wanted: u32, mode: u32) -> Message {
    Message::of(AuthorisationRequest::Access, wanted).with(AuthorisationRequest::AssetMode, mode)
}

pub(crate) fn mode(mode: u32) -> Message {
    Message::of(ModeCommand::Mode, mode)
}

/// It lies 100 m east for each of its number.
pub(crate) fn waypoint(number: u16, next: u16) -> Message {
    use PositionWaypoint::*;
    let [latitude, longitude] = place(100.0 * f64::from(number), 0.0).degrees();
    Message::of(WaypointNumber, number)
        .with(Latitude, latitude)
        .with(Longitude, longitude)
        .with(NextWaypoint, next)
}

pub(crate) fn plan(mode: u32, id: &str) -> Message {
    Message::of(MissionCommand::PlanMode, mode).with_text(MissionCommand::MissionId, id)
}

pub(crate) struct Rig {
    pub(crate) vessel: Arc<Vessel>,
    pub(crate) vsm: Vsm,
    pub(crate) now: Moment,
    /// What has been sent since the test last did anything, and to which station.
    pub(crate) heard: Vec<(u32, Message)>,
    /// Every order that the helm took.
    pub(crate) orders: Vec<Order>,
    /// Why the helm refuses the next order.
    pub(crate) refusal: Option<&'static str>,
}

impl Rig {
    pub(crate) fn with(hull: &str, settings: &Settings) -> Self {
        let vessel = Vessel::new(Hull::load(hull).unwrap(), Clock::simulated());
        let vsm = Vsm::new(&vessel, settings, VEHICLE, Box::new(|_| Ok(())), &Doorbell::default());
        Self { vessel, vsm, now: Moment::default(), heard: Vec::new(), orders: Vec::new(), refusal: None }
    }

    pub(crate) fn idle() -> Self {
        Self::with("otter", &Settings::default())
    }

    /// With station A in control.
    pub(crate) fn controlled(hull: &str) -> Self {
        let mut rig = Self::with(hull, &Settings::default());
        rig.send(A, &[request(access::BOTH, asset_mode::REQUEST)]);
        rig
    }

    pub(crate) fn send(&mut self, station: u32, messages: &[Message]) {
        self.send_in(Envelope::new(station, VEHICLE), messages);
    }

    pub(crate) fn send_in(&mut self, envelope: Envelope, messages: &[Message]) {
        self.heard.clear();
        for some in messages.chunks(100) {
            some.iter().for_each(|message| self.vsm.receive(&envelope.wrap(message), address(), self.now));
            self.settle();
        }
    }

    pub(crate) fn wait(&mut self, seconds: f64) {
        self.heard.clear();
        let end = self.now + seconds;
        while self.now < end {
            self.now = self.settle().unwrap_or(end).min(end);
        }
        self.settle();
    }

    /// Steps the module and plays the helm until neither has more to do.
    pub(crate) fn settle(&mut self) -> Option<Moment> {
        loop {
            let nav =
                self.vessel.nav.get().unwrap_or(NavState { position: place(0.0, 0.0), ..Default::default() });
            self.vessel.nav.publish(NavState { at: self.now, ..nav });
            let (datagrams, due) = self.vsm.step(self.now);
            for frame in datagrams.iter().flat_map(|(_, datagram)| frames(datagram)).map(Result::unwrap) {
                self.heard.push((frame.envelope.destination, frame.message().unwrap()));
            }
            if let Some(failure) = self.vessel.interlocks.first() {
                self.end(Outcome::Failed(failure));
            }
            match self.vessel.requests.pop() {
                None if due.is_none_or(|due| due > self.now) => return due,
                Some(Request::Take(order)) => self.take(order),
                Some(Request::Cancel(id)) if self.in_hand().is_some_and(|it| it.id == id) => {
                    self.end(Outcome::Canceled);
                }
                Some(Request::Abort(_, failure)) => self.end(Outcome::Failed(failure)),
                _ => {}
            }
        }
    }

    fn take(&mut self, order: Order) {
        if let Some(reason) =
            self.refusal.take().map(String::from).or(self.vessel.control.bars(order.commander))
        {
            return order.reply(News::Ended(Outcome::Failed(Failure::new(Cause::Refused, reason))));
        }
        self.end(Outcome::Failed(Failure::new(Cause::Interrupted, "taken")));
        self.vessel.in_hand.publish(order.clone());
        order.reply(News::Started);
        self.orders.push(order);
    }

    fn end(&mut self, outcome: Outcome) {
        if let Some(order) = self.in_hand() {
            self.vessel.in_hand.clear();
            order.reply(News::Ended(outcome));
        }
    }

    pub(crate) fn finish(&mut self, outcome: Outcome) {
        self.heard.clear();
        self.end(outcome);
        self.settle();
    }

    pub(crate) fn in_hand(&self) -> Option<Order> {
        self.vessel.in_hand.get()
    }

    pub(crate) fn goal(&self) -> Goal {
        self.in_hand().unwrap().maneuver.goal.clone()
    }

    /// Uploads `parts` as a mission that begins at waypoint 1.
    pub(crate) fn load(&mut self, id: &str, parts: &[Message]) {
        self.send(
            A,
            &[&[Message::of(Route::InitialWaypoint, 1)], parts, &[plan(plan_mode::LOAD, id)]].concat(),
        );
    }

    pub(crate) fn to(&self, station: u32) -> impl Iterator<Item = &Message> {
        self.heard.iter().filter(move |(to, _)| *to == station).map(|(_, message)| message)
    }

    pub(crate) fn codes(&self, station: u32, field: impl Field) -> Vec<u32> {
        self.to(station).filter_map(|message| message.code(field)).collect()
    }

    pub(crate) fn last(&self, field: impl Field) -> Option<f64> {
        self.to(A).filter_map(|message| message.get(field)).last()
    }

    pub(crate) fn alerts(&self, station: u32) -> String {
        self.to(station).filter_map(|it| it.text(SubsystemAlert::Text)).collect::<Vec<_>>().join(" ")
    }

    #[track_caller]
    pub(crate) fn assert_told(&self, station: u32, words: &str) {
        assert!(self.alerts(station).contains(words), "no `{words}` in `{}`", self.alerts(station));
    }

    pub(crate) fn count(&self, counter: &str) -> u64 {
        self.vessel.health.report().counts.get(counter).copied().unwrap_or(0)
    }
}
