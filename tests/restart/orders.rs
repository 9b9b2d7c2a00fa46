//! Fences, limits, policies and states, each by its effect on the next process.

use std::net::UdpSocket;

use serde_json::json;
use tideward_stanag::codec::table::*;
use tideward_stanag::codec::{Envelope, Message};
use tideward_stanag::codes::{access, asset_mode, mode, plan_mode, termination};

use super::{Berth, has_had_no_order, place};
use crate::ccl::{Operator, free_address, position, set};
use crate::harness::Chart;

#[test]
fn fences_limits_the_guard_the_policy_and_what_forbids_motion_are_kept() {
    let mut operator = Operator::new();
    let buoy = format!(
        "sim.contacts=[{{id='{}', position={}, course=0, speed=0}}]",
        uuid::Uuid::max(),
        Chart::harbour().text(0.0, 60.0)
    );
    let berth = Berth::new(142, &[&operator.setting(), &buoy, "guard.clearance=20"]);
    let life = berth.run("");
    let region = json!({ "shape": "round", "center": position(300.0, 0.0), "length": 100 });
    for request in [json!({ "avoid_region": { "start": region } }), set("max_speed", json!(2))] {
        let thread = operator.request(request, json!({}));
        super::eventually(|| match operator.acks(thread) {
            acks if acks == crate::ccl::COMPLETED => Ok(()),
            acks => Err(format!("{acks:?}")),
        });
    }
    let policy = json!({
        "commsLostTimeOut": 30.0, "commsRegainedTimeOut": 1.0, "commsRegainedStop": false, "stopMotion": true,
    });
    berth.carry_out("SelfCollisionAvoidanceCommand", json!({ "state": "DO_NOTHING", "priority": 0 }));
    berth.carry_out("CommsLostPolicyCommand", policy);
    berth.carry_out("PlatformModeCommand", json!({ "mode": "MAINTENANCE" }));
    berth.carry_out("ManagementStateCommand", json!({ "state": "STANDBY" }));
    life.kill();

    let life = berth.run("");
    life.refuses_to_move("the management state is STANDBY");
    berth.carry_out("ManagementStateCommand", json!({ "state": "READY" }));
    life.refuses_to_move("the platform mode is MAINTENANCE");
    berth.carry_out("PlatformModeCommand", json!({ "mode": "STANDARD_OPERATING" }));
    life.kill();

    let life = berth.run("--set=sim.speedup=8");
    assert!(life.go(300.0, 0.0, 1.0).contains("keep_out"));
    assert!(life.go(0.0, 1000.0, 2.5).contains("2 m/s"));
    assert_eq!(life.go(0.0, 1000.0, 2.0), "");
    let state = life.shows(|state| {
        assert!(place(state).east.abs() < 8.0, "it went round the buoy");
        state["orders"][2]["status"] == "interrupted"
    });
    assert!(state["orders"][2]["reason"].as_str().unwrap().contains("the lost-link policy"), "{state}");
    assert!(place(&state).north > 60.0, "{state}");
}

#[test]
fn a_terminated_vehicle_stays_so_and_sails_its_stanag_mission_once_it_is_reset() {
    let (address, socket) = (free_address(), UdpSocket::bind("127.0.0.1:0").unwrap());
    let berth = Berth::new(143, &[&format!("stanag.listen={address}"), "stanag.id=7", "stanag.timeout=600"]);
    let in_control = |messages: &[Message]| {
        let request = Message::of(AuthorisationRequest::Access, access::CONTROL);
        for message in
            [&request.with(AuthorisationRequest::AssetMode, asset_mode::REQUEST)].into_iter().chain(messages)
        {
            socket
                .send_to(&Envelope::new(tideward_stanag::id::station(1), 7).wrap(message), address)
                .unwrap();
        }
    };
    let terminate = |state| Message::of(TerminationCommand::State, state);
    let life = berth.run("");
    in_control(&[
        crate::stanag::station::waypoint(1, (0.0, 30.0), 0),
        Message::of(MissionCommand::PlanMode, plan_mode::LOAD).with_text(MissionCommand::MissionId, "north"),
        terminate(termination::ARM),
        terminate(termination::EXECUTE),
    ]);
    berth.keeps("stanag.json", r#""terminated":true"#);
    berth.keeps("stanag.json", "north");
    life.kill();

    let life = berth.run("--set=sim.speedup=20");
    let state = life.alerts("stanag.termination", "has terminated the vehicle");
    assert!(state["holder"].is_null() && has_had_no_order(&state), "{state}");
    life.refuses_to_move("has terminated the vehicle");
    in_control(&[terminate(termination::RESET), Message::of(ModeCommand::Mode, mode::WAYPOINT)]);
    life.shows(|state| place(state).north > 20.0);
    berth.keeps("stanag.json", r#""terminated":false"#);
}
