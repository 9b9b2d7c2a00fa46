use std::sync::Arc;

use mavlink::dialects::common::*;
use proptest::prelude::*;
use tideward_core::contact::{Activity, Kind};
use tideward_core::hull::Hull;
use tideward_core::nav::{Measurement, NavState};
use tideward_core::order::Cause;
use tideward_core::outputs::{Output, OutputRequest};
use tideward_core::setpoint::{Aim, Motion, Thrust, Vertical};
use tideward_core::{Angle, Moment, Vec2};
use tideward_mavlink::{Component, Event, Frames, Piece, Protocol, Settings, Wrapper};

use crate::AUTOPILOT;
use crate::framing::raw;

const ARMED: MavModeFlag = MavModeFlag::MAV_MODE_FLAG_SAFETY_ARMED;

struct Rig {
    protocol: Protocol,
    now: Moment,
}

fn heartbeat(custom_mode: u32, base_mode: MavModeFlag) -> HEARTBEAT_DATA {
    HEARTBEAT_DATA {
        mavtype: MavType::MAV_TYPE_SURFACE_BOAT,
        autopilot: MavAutopilot::MAV_AUTOPILOT_ARDUPILOTMEGA,
        system_status: MavState::MAV_STATE_ACTIVE,
        custom_mode,
        base_mode,
        ..Default::default()
    }
}

fn accepted(command: MavCmd) -> MavMessage {
    MavMessage::COMMAND_ACK(COMMAND_ACK_DATA {
        command,
        result: MavResult::MAV_RESULT_ACCEPTED,
        ..Default::default()
    })
}

fn sent(events: &[Event]) -> Vec<MavMessage> {
    let mut frames = Frames::new(Component { system: 1, id: 191 });
    let pieces =
        events.iter().flat_map(|it| if let Event::Send(bytes) = it { frames.push(bytes) } else { vec![] });
    pieces
        .filter_map(|piece| if let Piece::Message(message) = piece { Some(*message) } else { None })
        .collect()
}

fn commands(events: &[Event]) -> Vec<MavCmd> {
    let all = sent(events).into_iter();
    let all =
        all.filter_map(|it| if let MavMessage::COMMAND_LONG(long) = it { Some(long.command) } else { None });
    all.filter(|command| *command != MavCmd::MAV_CMD_SET_MESSAGE_INTERVAL).collect()
}

fn targets(events: &[Event]) -> Vec<SET_POSITION_TARGET_LOCAL_NED_DATA> {
    let all = sent(events).into_iter();
    all.filter_map(|it| if let MavMessage::SET_POSITION_TARGET_LOCAL_NED(it) = it { Some(it) } else { None })
        .collect()
}

fn measured(events: Vec<Event>) -> Option<Measurement> {
    events
        .into_iter()
        .find_map(|it| if let Event::Measured(measurement) = it { Some(measurement) } else { None })
}

impl Rig {
    fn new(arm: bool, navigates: bool) -> Self {
        let settings = Settings { arm, ..Settings::default() };
        Self {
            protocol: Protocol::new(&settings, &Hull::load("otter").unwrap(), navigates),
            now: Moment::default(),
        }
    }

    /// With a boat that is armed, in GUIDED, and has answered.
    fn ready(navigates: bool) -> Self {
        let mut rig = Self::new(false, navigates);
        rig.hear(MavMessage::HEARTBEAT(heartbeat(15, ARMED)));
        rig.hear(accepted(MavCmd::MAV_CMD_SET_MESSAGE_INTERVAL));
        assert_eq!(rig.protocol.bar(), None);
        rig
    }

    fn wait(&mut self, seconds: f64) -> Vec<Event> {
        self.now = self.now + seconds;
        assert!(self.protocol.tick(self.now) > self.now);
        self.protocol.events()
    }

    fn hear(&mut self, message: MavMessage) -> Vec<Event> {
        assert!(self.protocol.receive(&Wrapper::new(AUTOPILOT).wrap(&message), self.now));
        self.wait(0.0)
    }

    fn steer(&mut self, aim: Aim, thrust: Thrust, nav: NavState) -> SET_POSITION_TARGET_LOCAL_NED_DATA {
        self.protocol.steer(&Motion::new(aim, thrust, Vertical::Depth(0.0)), &nav, self.now).unwrap();
        targets(&self.wait(0.1)).remove(0)
    }

    fn reason(&self) -> &str {
        &self.protocol.bar().unwrap().reason
    }
}

#[test]
fn a_boat_is_sent_south_ahead_allows_for_the_current_and_stops_without_turning() {
    let mut rig = Rig::ready(true);
    let south = rig.steer(Aim::Heading(Angle::HALF_TURN), Thrust::Ground(2.0), NavState::default());
    assert_eq!(
        (south.type_mask.bits(), south.vx, south.vy, south.yaw),
        (2503, 2.0, 0.0, std::f32::consts::PI)
    );
    assert_eq!(rig.steer(Aim::Heading(Angle::ZERO), Thrust::Water(-0.5), NavState::default()).vx, -0.5);

    let set_east = NavState { drift: Vec2::new(1.0, 0.0), ..NavState::default() };
    let crabbed = rig.steer(Aim::Course(Angle::ZERO), Thrust::Ground(1.0), set_east);
    assert!((crabbed.yaw.to_degrees() - 315.0).abs() < 1e-3 && (crabbed.vx - 0.5f32.sqrt()).abs() < 1e-6);

    rig.protocol.stop(rig.now);
    let stops: Vec<_> =
        targets(&rig.protocol.events()).iter().map(|it| (it.type_mask.bits(), it.vx, it.yaw_rate)).collect();
    assert_eq!(stops, [(1479, 0.0, 0.0); 3]);
}

#[test]
fn a_heading_from_another_compass_is_given_by_the_autopilot_s_own() {
    let mut rig = Rig::ready(false);
    let heard =
        measured(rig.hear(MavMessage::ATTITUDE(ATTITUDE_DATA { yaw: 0.2, ..Default::default() }))).unwrap();
    assert_eq!((heard.heading, heard.roll), (None, Some(Angle::ZERO)));
    let target = rig.steer(Aim::Heading(Angle::from_radians(1.0)), Thrust::Ground(1.0), NavState::default());
    assert!((target.yaw - 1.2).abs() < 1e-6);
}

#[test]
fn a_position_is_believed_only_while_the_autopilot_shows_that_it_has_one() {
    let mut rig = Rig::ready(true);
    let place = |lat| {
        MavMessage::GLOBAL_POSITION_INT(GLOBAL_POSITION_INT_DATA { lat, vy: 150, ..Default::default() })
    };
    let gnss = |fix_type| MavMessage::GPS_RAW_INT(GPS_RAW_INT_DATA { fix_type, ..Default::default() });
    assert_eq!(measured(rig.hear(place(540_000_000))), None);
    rig.hear(gnss(GpsFixType::GPS_FIX_TYPE_3D_FIX));
    assert_eq!(measured(rig.hear(place(0))), None);
    let fix = measured(rig.hear(place(540_000_000))).unwrap();
    assert!(
        (fix.position.unwrap().degrees()[0] - 54.0).abs() < 1e-9 && fix.velocity == Some(Vec2::new(1.5, 0.0))
    );
    for _ in 0..4 {
        rig.wait(1.0);
        rig.hear(gnss(GpsFixType::GPS_FIX_TYPE_NO_FIX));
    }
    assert_eq!(measured(rig.hear(place(540_000_000))), None);
}

#[test]
fn a_ship_is_reported_with_its_age_even_with_a_type_that_has_no_name() {
    let ship = AIS_VESSEL_DATA {
        MMSI: 211_000_001,
        lat: 540_000_000,
        lon: 100_000_000,
        COG: 9000,
        heading: 51_100,
        velocity: 300,
        tslc: 7,
        flags: AisFlags::AIS_FLAGS_VALID_COG
            | AisFlags::AIS_FLAGS_VALID_VELOCITY
            | AisFlags::AIS_FLAGS_VALID_NAME,
        navigational_status: AisNavStatus::AIS_NAV_STATUS_FISHING,
        name: "HERING@@@".into(),
        ..Default::default()
    };
    let frame = Wrapper::new(AUTOPILOT).wrap(&MavMessage::AIS_VESSEL(ship));
    for (ship_type, kind) in [(30, Some(Kind::Fishing)), (200, None)] {
        let (mut rig, mut payload) = (Rig::ready(true), frame[10..frame.len() - 2].to_vec());
        payload[28] = ship_type;
        rig.protocol.receive(&raw(301, 0, &payload), rig.now);
        let Some(Event::Sighted(report)) = rig.protocol.events().pop() else { panic!("no report") };
        assert!((report.velocity.unwrap() - Vec2::new(3.0, 0.0)).length() < 1e-9);
        assert_eq!((rig.now - report.at, report.heading), (7.0, None));
        let about = report.particulars;
        assert_eq!(
            (about.name.as_deref(), about.kind, about.activity),
            (Some("HERING"), kind, Some(Activity::Fishing))
        );
    }
}

#[test]
fn the_reason_tells_another_system_garbage_a_deaf_autopilot_and_a_failsafe_apart() {
    let guided = MavMessage::HEARTBEAT(heartbeat(15, ARMED));
    for (bytes, hint) in [
        (Wrapper::new(Component { system: 7, id: 1 }).wrap(&guided), "system 7 is heard"),
        (b"$GPGGA,".to_vec(), "check the baud rate"),
    ] {
        let mut rig = Rig::new(false, true);
        assert!(!rig.protocol.receive(&bytes, rig.now));
        rig.wait(0.1);
        assert!(rig.reason().contains(hint), "{}", rig.reason());
    }

    let mut rig = Rig::ready(true);
    let critical = HEARTBEAT_DATA { system_status: MavState::MAV_STATE_CRITICAL, ..heartbeat(4, ARMED) };
    rig.hear(MavMessage::HEARTBEAT(critical));
    assert_eq!(rig.protocol.bar().unwrap().cause, Cause::Resource);
    assert!(rig.reason().contains("a failsafe, and is in HOLD"));
    for _ in 0..9 {
        rig.wait(1.0);
        rig.hear(guided.clone());
    }
    assert!(rig.reason().contains("does not answer"));
}

#[test]
fn a_late_second_answer_does_not_pass_for_the_next_request_s() {
    let mut rig = Rig::ready(true);
    for channel in [5, 6] {
        let output = Output::Servo { channel, pulse: 1500 };
        rig.protocol.request(OutputRequest { output, answer: Arc::default() }, rig.now);
    }
    let servo = MavCmd::MAV_CMD_DO_SET_SERVO;
    assert_eq!([commands(&rig.wait(0.0)), commands(&rig.wait(0.35))], [[servo]; 2]);
    let answers = |events: Vec<Event>| events.iter().filter(|it| matches!(it, Event::Answer(..))).count();
    assert_eq!([answers(rig.hear(accepted(servo))), answers(rig.hear(accepted(servo)))], [1, 0]);
    assert_eq!(commands(&rig.wait(0.35)), [servo]);
    assert_eq!(answers(rig.hear(accepted(servo))), 1);
}

proptest! {
    #[test]
    fn it_never_asks_for_a_mode_or_arms_unasked_or_once_a_pilot_has_acted(
        arm: bool,
        states in prop::collection::vec((prop::sample::select(vec![0, 0, 4, 15, 15]), prop::bool::weighted(0.2)), 1..12),
    ) {
        let (mut rig, mut untouched, mut before) = (Rig::new(arm, true), arm, states[0].0);
        for (mode, armed) in states {
            untouched &= !armed && (mode == before || mode == 15);
            before = mode;
            rig.wait(1.0);
            let events = rig.hear(MavMessage::HEARTBEAT(heartbeat(mode, if armed { ARMED } else { MavModeFlag::empty() })));
            let next = if mode == 15 { MavCmd::MAV_CMD_COMPONENT_ARM_DISARM } else { MavCmd::MAV_CMD_DO_SET_MODE };
            prop_assert_eq!(commands(&events), Vec::from_iter(untouched.then_some(next)));
            prop_assert!(mode == 15 || targets(&events).is_empty());
        }
    }

    #[test]
    fn no_payload_makes_it_panic_or_measure_what_is_no_number(
        messages in prop::collection::vec((
            prop::sample::select(vec![0, 1, 2, 22, 24, 30, 32, 33, 36, 77, 132, 253, 285, 301, 376]),
            prop::collection::vec(prop_oneof![any::<u8>(), Just(0), Just(0xFF)], 0..70),
        ), 1..30),
    ) {
        let mut rig = Rig::ready(true);
        for (message, payload) in messages {
            rig.protocol.receive(&raw(message, 0, &payload), rig.now);
            let shown = format!("{:?}", measured(rig.wait(0.1)));
            prop_assert!(!shown.contains("NaN") && !shown.contains("inf"), "{}", shown);
        }
    }
}

#[test]
fn an_autopilot_that_is_newly_heard_gets_a_heartbeat_at_once_and_then_one_a_second() {
    let beats =
        |events: Vec<Event>| sent(&events).iter().filter(|it| matches!(it, MavMessage::HEARTBEAT(_))).count();
    let mut rig = Rig::new(false, true);
    assert_eq!([0.0, 0.1].map(|seconds| beats(rig.wait(seconds))), [1, 0]);
    assert_eq!([(); 2].map(|()| beats(rig.hear(MavMessage::HEARTBEAT(heartbeat(15, ARMED))))), [1, 0]);
    assert_eq!([0.95, 0.1].map(|seconds| beats(rig.wait(seconds))), [0, 1]);
}
