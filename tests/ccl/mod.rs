//! The CCL gateway over real UDP: on the bench's paused clock, and through the binary.

pub(crate) mod binary;
mod execute;
mod links;
mod maneuvers;
mod monitors;
mod settings;

use std::net::{SocketAddr, UdpSocket};

use serde_json::{Value as Json, json};
use tideward_ccl::codec;
use tideward_core::Vec2;

use crate::bench::Bench;
use crate::orders::with;

pub(crate) const COMPLETED: [&str; 2] = ["received success", "completed success"];
pub(crate) const RUNNING: [&str; 1] = ["received success"];
pub(crate) const ENDED: [&str; 2] = ["received success", "completed failure"];

pub(crate) fn free_address() -> SocketAddr {
    UdpSocket::bind("127.0.0.1:0").unwrap().local_addr().unwrap()
}

pub(crate) fn frame(messages: Json) -> Vec<u8> {
    codec::encode(&codec::from_json(messages).unwrap()).unwrap()
}

pub(crate) fn goto(north: f64, east: f64) -> Json {
    json!({ "goto": { "to": { "offset": [north, east] } } })
}

pub(crate) fn transit(bearing: f64) -> Json {
    json!({ "speed_and_bearing": { "bearing": bearing } })
}

/// A CCL peer on loopback.
pub(crate) struct Operator {
    socket: UdpSocket,
    pub(crate) vehicle: SocketAddr,
    heard: Vec<Json>,
    threads: u32,
}

impl Operator {
    /// Of a vehicle that is to be started with [`Self::setting`].
    pub(crate) fn new() -> Self {
        Self::of(free_address())
    }

    pub(crate) fn of(vehicle: SocketAddr) -> Self {
        let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
        socket.set_nonblocking(true).unwrap();
        Self { socket, vehicle, heard: Vec::new(), threads: 0 }
    }

    pub(crate) fn setting(&self) -> String {
        format!("ccl.listen={}", self.vehicle)
    }

    pub(crate) fn send(&self, frame: &[u8]) {
        self.socket.send_to(frame, self.vehicle).unwrap();
    }

    /// Sends a request that asks for both acknowledgements, with `more` of its header. Gives its thread.
    pub(crate) fn request(&mut self, request: Json, more: Json) -> u32 {
        self.threads += 1;
        self.send(&frame(with(json!({ "thread": self.threads, "ack": "both", "request": request }), more)));
        self.threads
    }

    /// Every message so far.
    pub(crate) fn heard(&mut self) -> &[Json] {
        let mut bytes = [0; 2048];
        while let Ok(size) = self.socket.recv(&mut bytes) {
            self.heard.extend(codec::decode(&bytes[..size]).unwrap().iter().map(|message| json!(message)));
        }
        &self.heard
    }

    /// Each as `STAGE STATUS`.
    pub(crate) fn acks(&mut self, thread: u32) -> Vec<String> {
        let acks = self.heard().iter().filter(|it| it["thread"] == thread && it["reason"] == "ack");
        acks.map(|ack| format!("{} {}", ack["stage"], ack["status"]).replace('"', "")).collect()
    }

    /// The bodies of that kind in the thread.
    pub(crate) fn bodies(&mut self, thread: u32, kind: &str) -> Vec<Json> {
        let thread = self.heard().iter().filter(|it| it["thread"] == thread);
        thread.filter_map(|it| it["body"].get(kind).cloned()).collect()
    }

    /// The texts of the Messages in the thread; warnings are in thread 0.
    pub(crate) fn texts(&mut self, thread: u32) -> String {
        self.bodies(thread, "message").iter().map(|note| note["contents"]["text"].to_string()).collect()
    }
}

/// The simulated submarine, and its operator.
pub(crate) struct Dive {
    pub(crate) bench: Bench,
    pub(crate) operator: Operator,
}

impl Dive {
    pub(crate) async fn start(settings: &[&str]) -> Self {
        let operator = Operator::new();
        let own = [&operator.setting(), "vehicle.hull=remus100"];
        Self { bench: Bench::start(None, &[&own, settings].concat()).await, operator }
    }

    /// Sends a request, and waits a second.
    pub(crate) async fn ask_with(&mut self, request: Json, more: Json) -> u32 {
        let thread = self.operator.request(request, more);
        self.bench.wait(1.0).await;
        thread
    }

    pub(crate) async fn ask(&mut self, request: Json) -> u32 {
        self.ask_with(request, json!({})).await
    }

    pub(crate) async fn replace(&mut self, request: Json) -> u32 {
        self.ask_with(request, json!({ "replace": true })).await
    }

    /// The last acknowledgement of a request, a second after it was sent.
    pub(crate) async fn answer(&mut self, request: Json) -> String {
        let thread = self.replace(request).await;
        self.acks(thread).pop().unwrap()
    }

    /// Waits until the request is over, and gives its last acknowledgement.
    pub(crate) async fn finish(&mut self, thread: u32) -> String {
        for _ in 0..1200 {
            match self.acks(thread).pop() {
                Some(last) if last != RUNNING[0] => return last,
                _ => self.bench.wait(1.0).await,
            }
        }
        panic!("thread {thread} did not end");
    }

    #[track_caller]
    pub(crate) fn assert_done(&mut self, thread: u32) {
        assert_eq!(self.acks(thread), COMPLETED, "{}", self.operator.texts(thread));
    }

    /// Sees a request through to its success.
    pub(crate) async fn carry_out(&mut self, request: Json) -> u32 {
        let thread = self.ask(request).await;
        self.finish(thread).await;
        self.assert_done(thread);
        thread
    }

    pub(crate) fn acks(&mut self, thread: u32) -> Vec<String> {
        self.operator.acks(thread)
    }

    pub(crate) fn distance_to(&self, x: f64, y: f64) -> f64 {
        (self.bench.points(1.0)[1] - Vec2::new(x, y)).length()
    }

    /// Over the last ten seconds.
    pub(crate) fn velocity(&self) -> Vec2 {
        let points = self.bench.points(11.0);
        (points[21] - points[1]) * 0.1
    }

    pub(crate) fn is_idle(&self) -> bool {
        self.bench.vehicle.vessel.in_hand.get().is_none()
    }

    pub(crate) fn count(&self, counter: &str) -> u64 {
        self.bench.vehicle.vessel.health.report().counts.get(counter).copied().unwrap_or(0)
    }
}

pub(crate) fn set(parameter: &str, value: Json) -> Json {
    json!({ "set_parameters": [{ "parameter": parameter, "value": value }] })
}

pub(crate) fn position(x: f64, y: f64) -> Json {
    json!({ "position": crate::harness::Chart::harbour().position(x, y).degrees() })
}
