use std::sync::Arc;

use proptest::prelude::*;
use serde_json::{Value as Json, json};
use tideward_ccl::Settings;
use tideward_ccl::codec::{Ack, Message, Reason, Stage, Status, decode, encode, from_json};
use tideward_ccl::gateway::{Allowed, Gateway, Peer};
use tideward_core::actor::Doorbell;
use tideward_core::avoidance::Limits;
use tideward_core::hull::Hull;
use tideward_core::nav::NavState;
use tideward_core::order::{News, Request};
use tideward_core::{Clock, Moment, Vessel};

use crate::message;

/// A gateway whose helm takes every order.
struct Rig {
    vessel: Arc<Vessel>,
    gateway: Gateway,
    now: Moment,
    orders: usize,
}

impl Rig {
    fn new() -> Self {
        let vessel = Vessel::new(Hull::load("remus100").unwrap(), Clock::simulated());
        let settings = Settings { listen: "127.0.0.1:1".parse().ok(), ..Settings::default() };
        let limits = Limits { speed: 2.5, depth: 100.0, altitude: Some(2.0), clearance: None };
        let allowed = Allowed { limits, check: Box::new(|_| Ok(())) };
        Self {
            gateway: Gateway::new(&vessel, &settings, allowed, &Doorbell::default()),
            vessel,
            now: Moment::default(),
            orders: 0,
        }
    }

    /// Hears a frame `seconds` from now, and gives the replies.
    fn hear(&mut self, frame: &[u8], seconds: f64) -> Vec<Message> {
        self.now = self.now + seconds;
        self.vessel.nav.publish(NavState {
            at: self.now,
            depth: Some(3.0),
            altitude: Some(40.0),
            ..NavState::default()
        });
        self.gateway.hear(Peer::Udp("127.0.0.1:2".parse().unwrap()), frame, self.now);
        let mut frames = self.gateway.step(self.now).frames;
        while let Some(request) = self.vessel.requests.pop() {
            if let Request::Take(order) = request {
                self.orders += 1;
                order.reply(News::Started);
            }
        }
        frames.extend(self.gateway.step(self.now).frames);
        frames.iter().flat_map(|(_, frame)| decode(frame).unwrap()).collect()
    }
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(64))]

    #[test]
    fn whatever_is_asked_is_ended_exactly_once(messages in proptest::collection::vec(message(), 1..40)) {
        let (mut rig, mut replies, mut asked) = (Rig::new(), Vec::new(), Vec::new());
        for (mut message, thread) in messages.into_iter().zip(1..) {
            if let Message::Request(request) = &mut message {
                (request.thread, request.ack) = (serde_json::from_value(json!(thread)).unwrap(), Ack::Both);
                request.group_tail = request.group_head;
                request.repeat = request.repeat.filter(|_| request.command.subject().is_maneuver());
                asked.push(request.thread);
            }
            replies.extend(rig.hear(&encode(&[message]).unwrap(), 7.0));
        }
        let last = rig.gateway.close("the end", rig.now + 1.0);
        replies.extend(last.iter().flat_map(|(_, frame)| decode(frame).unwrap()));
        for thread in asked {
            let acks: Vec<_> = replies.iter().filter_map(|reply| match reply {
                Message::Inform(it) if it.thread == thread && it.reason == Reason::Ack => {
                    Some((it.stage, it.status == Status::Success))
                }
                _ => None,
            }).collect();
            let completed = matches!(acks[..], [(Stage::Received, true), (Stage::Completed, _)]);
            prop_assert!(completed || acks == [(Stage::Received, false)], "{acks:?}");
        }
    }
}

#[test]
fn only_a_request_whose_acknowledgement_may_be_lost_counts_as_a_repeat() {
    let frame = |thread: u32, ack: &str, bearing: u32| {
        let message: Json = json!({ "thread": thread, "ack": ack, "replace": true, "request": { "speed_and_bearing": { "bearing": bearing } } });
        encode(&from_json(message).unwrap()).unwrap()
    };
    let (numbered, other) = (frame(5, "both", 0), frame(6, "both", 90));
    let (threadless, silent) = (frame(0, "both", 0), frame(7, "none", 0));
    for (frames, pause, orders) in [
        (vec![&numbered, &numbered], 1e4, 1),
        (vec![&numbered, &other, &numbered], 500.0, 2),
        (vec![&numbered, &other, &numbered], 700.0, 3),
        (vec![&threadless, &threadless], 5.0, 1),
        (vec![&threadless, &other, &threadless], 5.0, 3),
        (vec![&silent, &silent], 5.0, 2),
    ] {
        let mut rig = Rig::new();
        frames.iter().for_each(|frame| _ = rig.hear(frame, pause));
        assert_eq!(rig.orders, orders);
    }
}

#[test]
fn a_depth_just_under_zero_is_refused_and_the_next_maneuver_is_sailed() {
    let frame =
        |request: Json| encode(&from_json(json!({ "ack": "both", "request": request })).unwrap()).unwrap();
    let failed =
        |reply: &Message| matches!(reply, Message::Inform(it) if it.status == Status::BeyondCapabilities);
    for parameter in ["max_depth", "configured_depth"] {
        let set =
            |depth: f64| frame(json!({ "set_parameters": [{ "parameter": parameter, "value": depth }] }));
        let mut rig = Rig::new();
        assert!(rig.hear(&set(-1e-19), 1.0).iter().any(failed), "{parameter}");
        rig.hear(&frame(json!({ "station_keep": {} })), 1.0);
        assert_eq!(rig.orders, 1);
        assert!(!rig.hear(&set(0.0), 1.0).iter().any(failed), "{parameter}");
    }
}
