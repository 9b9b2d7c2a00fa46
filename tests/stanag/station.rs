//! A control station for a vehicle on the bench.

use std::net::{SocketAddr, UdpSocket};

use tideward_core::order::Order;
use tideward_stanag::codec::table::*;
use tideward_stanag::codec::{self, Envelope, LARGEST_DATAGRAM, Message};
use tideward_stanag::codes::{access, asset_mode, mode};
use tideward_stanag::{id, link};

use crate::bench::Bench;
use crate::harness::Chart;

const VEHICLE: u32 = 7;

pub(crate) fn free_address() -> SocketAddr {
    UdpSocket::bind("127.0.0.1:0").unwrap().local_addr().unwrap()
}

/// A bench whose vehicle listens at the address, and takes no station for lost unless `settings` say so.
pub(crate) async fn listening_bench(settings: &[&str]) -> (Bench, SocketAddr) {
    let address = free_address();
    let (listen, id) = (format!("stanag.listen={address}"), format!("stanag.id={VEHICLE}"));
    (Bench::start(None, &[&[&listen, &id, "stanag.timeout=86400"], settings].concat()).await, address)
}

pub(crate) fn in_hand(bench: &Bench) -> Option<Order> {
    bench.vehicle.vessel.in_hand.get()
}

pub(crate) fn select(mode: u32) -> Message {
    Message::of(ModeCommand::Mode, mode)
}

/// On the harbour's chart.
pub(crate) fn waypoint(number: u16, (x, y): (f64, f64), next: u16) -> Message {
    use PositionWaypoint::*;
    let [latitude, longitude] = Chart::harbour().position(x, y).degrees();
    Message::of(WaypointNumber, number)
        .with(Latitude, latitude)
        .with(Longitude, longitude)
        .with(NextWaypoint, next)
}

pub(crate) struct Station {
    pub(crate) id: u32,
    socket: UdpSocket,
    /// All that has come since it last sent anything.
    pub(crate) heard: Vec<Message>,
}

impl Station {
    pub(crate) fn new(serial: u32, vehicle: SocketAddr) -> Self {
        let socket = link::open(([127, 0, 0, 1], 0).into(), None, link::LOOPBACK).unwrap();
        socket.connect(vehicle).unwrap();
        Self { id: id::station(serial), socket, heard: Vec::new() }
    }

    pub(crate) fn listen(&mut self) {
        let mut datagram = [0; LARGEST_DATAGRAM];
        while let Ok(length) = self.socket.recv(&mut datagram) {
            self.heard.extend(codec::frames(&datagram[..length]).map(|it| it.unwrap().message().unwrap()));
        }
    }

    /// Sends each message in a datagram of its own, and waits until the vehicle has served them.
    pub(crate) async fn send(&mut self, bench: &mut Bench, messages: &[Message]) {
        self.listen();
        self.heard.clear();
        // The vehicle serves messages in turn, and answers this one whatever the station has been granted.
        let last = Message::of(InformationRequest::MessageType, Kind::VehicleConfiguration.number());
        for message in messages.iter().chain([&last]) {
            self.socket.send(&Envelope::new(self.id, VEHICLE).wrap(message)).unwrap();
        }
        self.until(bench, 60.0, |it| it.last(VehicleConfiguration::MaxSpeed).is_some()).await;
    }

    /// Lets the vehicle run, for at most `seconds`.
    pub(crate) async fn until(&mut self, bench: &mut Bench, seconds: f64, done: impl Fn(&Self) -> bool) {
        for _ in 0..(2.0 * seconds) as u32 {
            bench.wait(0.5).await;
            self.listen();
            if done(self) {
                return;
            }
        }
        panic!("not within {seconds} s: {}; {:?}", self.alerts(), self.heard.last_chunk::<4>());
    }

    pub(crate) async fn wait(&mut self, bench: &mut Bench, seconds: u32) {
        for _ in 0..seconds {
            bench.wait(1.0).await;
            self.listen();
        }
    }

    /// Sends a #1 about control, and says whether the station then has it.
    pub(crate) async fn authorise(&mut self, bench: &mut Bench, mode: u32) -> bool {
        let request = Message::of(AuthorisationRequest::Access, access::CONTROL);
        self.send(bench, &[request.with(AuthorisationRequest::AssetMode, mode)]).await;
        self.last(AuthorisationResponse::AccessGranted) == Some(access::BOTH)
    }

    pub(crate) async fn in_control(serial: u32, vehicle: SocketAddr, bench: &mut Bench) -> Self {
        let mut station = Self::new(serial, vehicle);
        assert!(station.authorise(bench, asset_mode::REQUEST).await);
        station
    }

    /// Sets the vehicle going on a heading.
    pub(crate) async fn steer(&mut self, bench: &mut Bench, heading: f64, speed: f64) {
        let steering = Message::of(SteeringCommand::Heading, heading).with(SteeringCommand::Speed, speed);
        self.send(bench, &[steering, select(mode::AUTOPILOT)]).await;
        assert_eq!(self.last(ModeReport::Mode), Some(mode::AUTOPILOT), "{}", self.alerts());
    }

    /// Waits for the #3001 that ends its mode, and for an alert with these words.
    pub(crate) async fn loses_mode(&mut self, bench: &mut Bench, words: &str) {
        let told = |it: &Self| it.last(ModeReport::Mode) == Some(mode::NONE) && it.alerts().contains(words);
        self.until(bench, 60.0, told).await;
    }

    pub(crate) fn last(&self, field: impl Field) -> Option<u32> {
        self.heard.iter().rev().find_map(|message| message.code(field))
    }

    pub(crate) fn alerts(&self) -> String {
        self.heard.iter().filter_map(|it| it.text(SubsystemAlert::Text)).collect::<Vec<_>>().join(" ")
    }
}
