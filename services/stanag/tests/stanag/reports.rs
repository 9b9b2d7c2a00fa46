use tideward_core::avoidance::Limits;
use tideward_core::nav::NavState;
use tideward_core::{Angle, Vec2};
use tideward_stanag::codec::Message;
use tideward_stanag::codec::table::*;
use tideward_stanag::codes::{access, asset_mode, request_type, severity, subsystem};

use crate::rig::{A, B, Rig, place, request};

fn schedule(kind: Kind, frequency: f64) -> Message {
    Message::of(ScheduleCommand::MessageType, kind.number()).with(ScheduleCommand::Frequency, frequency)
}

#[test]
fn each_station_has_its_own_rates() {
    let mut rig = Rig::controlled("otter");
    let rates = [(Kind::InertialStates, 8.0), (Kind::Heartbeat, 0.0), (Kind::RelativeStates, 0.5)];
    rig.send(B, &[request(access::MONITOR, asset_mode::REQUEST)]);
    rig.send(B, &rates.map(|(kind, frequency)| schedule(kind, frequency)));
    rig.send(B, &[schedule(Kind::InertialStates, 26.0), schedule(Kind::ModeCommand, 1.0)]);
    rig.assert_told(B, "above the limit of 25 Hz #17001 refused: #2001 is not reported");
    rig.wait(8.0);
    let counts = |station| rates.map(|(kind, _)| rig.to(station).filter(|it| it.kind() == kind).count());
    assert_eq!([counts(A), counts(B)], [[8, 8, 0], [64, 0, 4]]);
}

#[test]
fn telemetry_is_north_east_and_down_and_leaves_out_what_is_not_measured() {
    use InertialStates::*;
    let mut rig = Rig::controlled("remus100");
    let (velocity, heading) = (Vec2::new(1.0, -0.5), Angle::from_degrees(270.0));
    let nav = NavState { position: place(0.0, 0.0), velocity, heading, ..Default::default() };
    rig.vessel.nav.publish(NavState { depth: Some(7.0), depth_rate: 0.2, energy: Some(0.8), ..nav });
    rig.wait(1.0);
    assert_eq!(
        [USpeed, VSpeed, WSpeed, Psi, Altitude].map(|it| rig.last(it).unwrap()),
        [-0.5, 1.0, 0.2, -90.0, -7.0]
    );
    assert_eq!(
        (rig.last(OperatingStates::Energy), rig.last(Phi), rig.last(UAccel)),
        (Some(80.0), None, None)
    );
    assert!((rig.last(Longitude).unwrap() + 71.0).abs() < 1e-7);

    let (datagrams, _) = rig.vsm.step(rig.now + 3.0);
    let messages = tideward_stanag::codec::frames(&datagrams[0].1).map(|it| it.unwrap().message().unwrap());
    let states: Vec<_> = messages.filter(|it| it.kind() == Kind::InertialStates).collect();
    assert_eq!(states[0].get(Latitude), None, "a stale position is not reported");
}

#[test]
fn an_alert_in_health_is_posted_shown_in_its_subsystem_and_cleared_by_its_id() {
    let mut rig = Rig::controlled("otter");
    rig.vessel.health.raise("failsafe.low_energy", "15% is left");
    rig.wait(0.5);
    rig.assert_told(A, "15% is left");
    let posted = rig.codes(A, SubsystemAlert::WarningId);
    rig.send(B, &[request(access::MONITOR, asset_mode::REQUEST)]);
    assert_eq!(rig.codes(B, SubsystemAlert::Subsystem), [subsystem::ENERGY]);
    rig.send(A, &[Message::of(SubsystemRequest::Subsystems, 0b11_0100)]);
    assert_eq!(rig.codes(A, SubsystemReport::State), [severity::NONE, severity::WARNING, severity::NOMINAL]);
    rig.vessel.health.clear("failsafe.low_energy");
    rig.wait(0.5);
    assert_eq!(
        (rig.codes(A, SubsystemAlert::WarningId), rig.codes(A, SubsystemAlert::Priority)),
        (posted, vec![0])
    );
}

#[test]
fn field_configuration_follows_the_hull_and_the_guard_s_limits() {
    let limits = Limits { speed: 2.0, depth: 40.0, altitude: None, clearance: None };
    let range = |rig: &Rig, field: u32| {
        let about = |it: &&Message| {
            [FloatResponse::Message, FloatResponse::Field].map(|f| it.code(f)) == [Some(2002), Some(field)]
        };
        let response = rig.to(A).find(about).unwrap();
        [FloatResponse::Supported, FloatResponse::Min, FloatResponse::Max].map(|it| response.get(it))
    };
    let whole = Message::of(ConfigurationRequest::RequestType, request_type::CONTROL);
    let mut rig = Rig::idle();
    rig.send(A, std::slice::from_ref(&whole));
    assert_eq!(
        (range(&rig, 3), range(&rig, 4)),
        ([Some(1.0), Some(0.0), Some(0.0)], [Some(0.0), None, None])
    );
    assert_eq!(rig.to(A).last().unwrap().kind(), Kind::ConfigurationComplete);
    assert_eq!(rig.codes(A, RouteConfiguration::MaxWaypoints), [5000]);
    rig.send(A, &vec![whole; 20]);
    assert_eq!(rig.codes(A, ConfigurationComplete::Station).len(), 3);

    let mut rig = Rig::controlled("remus100");
    rig.vessel.limits.publish(limits);
    let one = |message, field| {
        Message::of(ConfigurationRequest::RequestType, request_type::ONE_FIELD)
            .with(ConfigurationRequest::Message, message)
            .with(ConfigurationRequest::Field, field)
    };
    rig.send(A, &[one(2002, 3), one(2007, 2)]);
    assert_eq!(range(&rig, 3)[1], Some(-40.0));
    assert_eq!([IntegerResponse::Field, IntegerResponse::Supported].map(|it| rig.codes(A, it)), [[0], [0]]);
    rig.vessel.limits.publish(Limits { speed: 1.5, ..limits });
    rig.wait(0.5);
    assert_eq!(range(&rig, 12)[2], Some(1.5));
}
