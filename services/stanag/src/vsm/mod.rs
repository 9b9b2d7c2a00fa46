//! The module's state machine: datagrams and the time go in, and datagrams and a deadline come out.

mod access;
mod alerts;
mod commands;
mod configuration;
mod kept;
mod missions;
mod reporting;
mod reports;
mod station;
mod termination;

use std::collections::{BTreeMap, VecDeque};
use std::net::SocketAddr;
use std::sync::Arc;

use station::Station;
use termination::Termination;
use tideward_core::actor::Doorbell;
use tideward_core::maneuver::Maneuver;
use tideward_core::order::Failure;
use tideward_core::{Moment, Vessel};

use crate::codec::table::{Acknowledgement, InformationRequest};
use crate::codec::{self, Envelope, Fault, Frame, Kind, Message};
use crate::mission::Mission;
use crate::steering::Pilot;
use crate::{Settings, id};

/// Messages that may wait, as they do while the helm restarts.
const INBOX: usize = 1024;
/// Messages served in one step: as many as the datagrams of one step can hold.
const BATCH: usize = 512;
/// Real seconds between looks at the vehicle's health and progress.
const PERIOD: f64 = 0.25;

/// Says whether the hull and the guard would let a maneuver be sailed.
pub type Check = Box<dyn Fn(&Maneuver) -> Result<(), Failure> + Send>;

type Datagrams = Vec<(SocketAddr, Vec<u8>)>;

pub struct Vsm {
    vessel: Arc<Vessel>,
    settings: Settings,
    id: u32,
    check: Check,
    now: Moment,
    inbox: VecDeque<Letter>,
    /// Wrapped messages, by where they go.
    outbox: BTreeMap<SocketAddr, Vec<Vec<u8>>>,
    stations: BTreeMap<u32, Station>,
    /// The station that held `vessel.control` at the last look.
    controller: Option<u32>,
    pilot: Pilot,
    termination: Termination,
    mission: Option<Arc<Mission>>,
    transfer: Option<missions::Transfer>,
    keeper: Option<kept::Keeper>,
    board: alerts::Board,
    told: reporting::Told,
    /// When each of the last whole configurations was sent.
    configured: VecDeque<Moment>,
}

#[derive(Clone, Copy)]
struct Sender {
    id: u32,
    address: SocketAddr,
}

struct Letter {
    from: Sender,
    ack: bool,
    message: Message,
}

/// What a station must have been granted for a message to be served.
#[derive(PartialEq)]
enum Right {
    None,
    Monitor,
    Control,
}

type Handler = fn(&mut Vsm, Sender, &Message) -> Result<(), String>;

/// How each message that a station may send is served.
fn handler(message: &Message) -> Option<(Right, Handler)> {
    let public = [Kind::VehicleId, Kind::VehicleConfiguration].map(|kind| Some(kind.number().into()));
    Some(match message.kind() {
        Kind::AuthorisationRequest => (Right::None, Vsm::authorise),
        Kind::ConfigurationRequest => (Right::None, Vsm::configure),
        Kind::InformationRequest if public.contains(&message.code(InformationRequest::MessageType)) => {
            (Right::None, Vsm::inform)
        }
        Kind::InformationRequest => (Right::Monitor, Vsm::inform),
        Kind::ScheduleCommand => (Right::Monitor, Vsm::schedule),
        Kind::SubsystemRequest => (Right::Monitor, Vsm::report_subsystems),
        Kind::Heartbeat | Kind::Acknowledgement => (Right::Monitor, |_, _, _| Ok(())),
        Kind::MissionCommand if missions::only_reads(message) => (Right::Monitor, Vsm::manage_mission),
        Kind::MissionCommand => (Right::Control, Vsm::manage_mission),
        Kind::Route | Kind::PositionWaypoint | Kind::LoiterWaypoint => (Right::Control, Vsm::take_part),
        Kind::ModeCommand | Kind::SteeringCommand | Kind::PreferenceCommand | Kind::LoiterCommand => {
            (Right::Control, Vsm::steer)
        }
        Kind::TerminationCommand => (Right::Control, Vsm::terminate),
        Kind::ConfigurationCommand => (Right::Control, Vsm::set_energy),
        _ => return None,
    })
}

impl Vsm {
    /// `bell` is rung when the helm answers, and when control changes hands.
    pub fn new(vessel: &Arc<Vessel>, settings: &Settings, id: u32, check: Check, bell: &Doorbell) -> Self {
        vessel.control.holder.subscribe(bell);
        Self {
            vessel: vessel.clone(),
            settings: settings.clone(),
            id,
            check,
            now: Moment::default(),
            inbox: VecDeque::new(),
            outbox: BTreeMap::new(),
            stations: BTreeMap::new(),
            controller: None,
            pilot: Pilot::new(vessel, bell),
            termination: Termination::Reset,
            mission: None,
            transfer: None,
            keeper: None,
            board: Default::default(),
            told: Default::default(),
            configured: VecDeque::new(),
        }
    }

    pub fn id(&self) -> u32 {
        self.id
    }

    /// Takes in a datagram, which the next step acts on.
    pub fn receive(&mut self, datagram: &[u8], from: SocketAddr, now: Moment) {
        self.now = now;
        if !self.settings.allow.admits(from.ip()) {
            return self.count("stanag_not_allowed", || format!("{from} is not in stanag.allow"));
        }
        for frame in codec::frames(datagram) {
            match frame {
                Ok(frame) => self.admit(&frame, from),
                Err(fault) => self.count("stanag_damaged_datagrams", || format!("from {from}: {fault}")),
            }
        }
    }

    fn admit(&mut self, frame: &Frame, address: SocketAddr) {
        let (Envelope { source, destination, ack, .. }, number) = (frame.envelope, frame.number);
        // One command must not move a fleet.
        let for_all = [Kind::AuthorisationRequest, Kind::ConfigurationRequest].map(Kind::number);
        let mine = [self.id, id::module_of(self.id)].contains(&destination)
            || destination == id::BROADCAST && for_all.contains(&number);
        if !mine {
            // On a group this is other vehicles' traffic, and the module's own.
            if !self.settings.listen.is_some_and(|listen| listen.ip().is_multicast()) {
                self.count("stanag_misaddressed", || format!("#{number} is for {destination:#010x}"));
            }
            return;
        }
        if let Some(station) = self.stations.get_mut(&source) {
            (station.address, station.heard) = (address, self.now);
        }
        let (counter, reason) = match frame.message() {
            Ok(message) if self.inbox.len() < INBOX => {
                return self.inbox.push_back(Letter { from: Sender { id: source, address }, ack, message });
            }
            Ok(_) => ("stanag_commands_refused", format!("{INBOX} messages are waiting already")),
            Err(fault @ Fault::Unknown) => ("stanag_unknown_messages", fault.to_string()),
            Err(fault) => ("stanag_malformed_messages", fault.to_string()),
        };
        self.turn_down(counter, source, number, &reason);
    }

    /// Acts on what has come and on the vehicle's state. Gives what to send, and when to be called again.
    pub fn step(&mut self, now: Moment) -> (Vec<(SocketAddr, Vec<u8>)>, Option<Moment>) {
        self.now = now;
        self.watch_control();
        self.pilot.follow();
        self.hear_helm();
        for _ in 0..BATCH {
            let Some(letter) = self.inbox.pop_front_if(|_| !self.pilot.is_waiting()) else { break };
            self.serve(&letter);
        }
        self.watch_link();
        self.watch_termination();
        self.keep();
        if self.stations.is_empty() && self.inbox.is_empty() {
            let busy = self.pilot.sailing().is_some() || self.termination.is_surfacing();
            return (self.take_outbox(), busy.then(|| self.after(PERIOD)));
        }
        self.watch_upload();
        self.keep();
        self.watch_health();
        let more = (!self.inbox.is_empty() && !self.pilot.is_waiting()).then_some(now);
        let due = [self.send_downloads(), self.send_reports(), more, Some(self.after(PERIOD))];
        (self.take_outbox(), Moment::earliest(due))
    }

    fn serve(&mut self, Letter { from, ack, message }: &Letter) {
        let number = message.kind().number();
        let Some((right, handle)) = handler(message) else {
            return self.turn_down("stanag_unknown_messages", from.id, number, &Fault::Unknown.to_string());
        };
        if right == Right::Monitor && !self.stations.contains_key(&from.id)
            || right == Right::Control && self.controller != Some(from.id)
        {
            return self.turn_away(*from, number);
        }
        // A mission's parts are judged when it is loaded, lest a refused one be asked for again.
        if message.is_deferred() && !matches!(message.kind(), Kind::PositionWaypoint | Kind::LoiterWaypoint) {
            return self.refuse(from.id, number, "an activity id is not supported");
        }
        if *ack {
            let receipt = Message::of(Acknowledgement::OriginalType, number);
            self.send(*from, receipt.maybe(Acknowledgement::OriginalTimeStamp, message.stamp()));
        }
        if let Err(reason) = handle(self, *from, message) {
            self.refuse(from.id, number, &reason);
        }
    }

    /// The module is given up, so nobody can hear a station any more.
    pub fn close(&mut self, reason: &str, now: Moment) -> Vec<(SocketAddr, Vec<u8>)> {
        self.pilot.lose_link(reason);
        if self.termination.is_surfacing() {
            self.forbid_motion();
        }
        self.shut_down(now)
    }

    /// Tells every station that it has no connection any more.
    pub fn shut_down(&mut self, now: Moment) -> Vec<(SocketAddr, Vec<u8>)> {
        self.now = now;
        self.dismiss_all();
        self.take_outbox()
    }

    /// Stations do not share a sped-up clock, so the module's times are real seconds.
    fn after(&self, seconds: f64) -> Moment {
        self.now + self.vessel.clock.real_seconds(seconds)
    }

    fn seconds_since(&self, moment: Moment) -> f64 {
        (self.now - moment) / self.vessel.clock.real_seconds(1.0)
    }

    fn stamp(&self, moment: Moment) -> f64 {
        codec::time_stamp(self.vessel.clock.wall_at(moment))
    }

    fn send(&mut self, to: Sender, message: Message) {
        let wrapped = Envelope::new(self.id, to.id).wrap(&message.stamped(self.stamp(self.now)));
        self.outbox.entry(self.settings.peer.unwrap_or(to.address)).or_default().push(wrapped);
    }

    /// Sends to a station that has been authorised, and to no other.
    fn tell(&mut self, id: u32, message: Message) {
        if let Some(address) = self.stations.get(&id).map(|station| station.address) {
            self.send(Sender { id, address }, message);
        }
    }

    fn everyone(&self) -> Vec<u32> {
        self.stations.keys().copied().collect()
    }

    fn tell_all(&mut self, message: &Message) {
        self.everyone().into_iter().for_each(|id| self.tell(id, message.clone()));
    }

    fn take_outbox(&mut self) -> Datagrams {
        let packed = |(to, wrapped)| codec::pack(wrapped).into_iter().map(move |datagram| (to, datagram));
        std::mem::take(&mut self.outbox).into_iter().flat_map(packed).collect()
    }

    fn count(&self, counter: &'static str, what: impl FnOnce() -> String) {
        if self.vessel.health.count(counter) {
            tracing::warn!(counter, "{}", what());
        }
    }
}
