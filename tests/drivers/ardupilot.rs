//! What the MAVLink driver does with the boat, its pilot and its outputs.

use std::sync::Arc;

use mavlink::dialects::common::{AIS_VESSEL_DATA, AisFlags, MavCmd};
use tideward_core::order::Outcome;
use tideward_core::outputs::{Output, OutputRequest};
use tideward_core::topic::Latest;
use tideward_core::{Angle, Vec2};

use super::boat::{Boat, ROVER_GUIDED, STEP};
use super::cable::Mock;
use super::{alert, outcome, patterns};
use crate::bench::Bench;
use crate::harness::{Chart, most};
use crate::orders::{Session, variant, vector_6, with};

const VECTOR: &str = "GlobalVectorCommandType";
const MANUAL: u32 = 0;

/// A boat that has been steering south at 2 m/s for a while.
async fn under_way(settings: &[&str]) -> (Mock, Bench, Session) {
    let (mock, mut bench) = Mock::ready(Boat::rover(), settings).await;
    let session = Session::issue(&bench, VECTOR, vector_6(170.0, 2.0));
    bench.wait(12.0).await;
    session.assert_stands(&bench, "EXECUTING");
    let way = mock.boat().way;
    assert!((way - Vec2::toward(Angle::from_degrees(170.0), 2.0)).length() < 0.1, "{way:?}");
    (mock, bench, session)
}

/// How a new command stands after a second.
async fn attempt(bench: &mut Bench, topic: &str, members: serde_json::Value) -> String {
    let session = Session::issue(bench, topic, members);
    bench.wait(1.0).await;
    session.standing(bench)
}

fn only_asked_for_streams(mock: &Mock) -> bool {
    mock.boat().commands_heard.iter().all(|command| *command == MavCmd::MAV_CMD_SET_MESSAGE_INTERVAL)
}

#[tokio::test(start_paused = true)]
async fn a_pilot_who_leaves_guided_keeps_the_boat_until_giving_it_back() {
    let (mock, mut bench, session) = under_way(&["driver.mavlink.arm=true"]).await;
    mock.boat().mode = MANUAL;
    bench.wait(0.5).await;
    session.assert_stands(&bench, "FAILED INTERRUPTED: the autopilot is in MANUAL");
    let targets = mock.boat().targets_heard;
    assert!(attempt(&mut bench, VECTOR, vector_6(0.0, 1.0)).await.contains("the pilot has the vehicle"));
    bench.wait(10.0).await;

    mock.boat().mode = ROVER_GUIDED;
    bench.wait(5.0).await;
    assert!(mock.boat().targets_heard == targets && only_asked_for_streams(&mock));
    assert!(attempt(&mut bench, VECTOR, vector_6(170.0, 1.0)).await.starts_with("EXECUTING"));
    assert!(mock.boat().way.length() > 0.4);
}

#[tokio::test(start_paused = true)]
async fn silence_fails_the_command_before_navigation_is_stale_and_nothing_resumes() {
    let (mock, mut bench, session) = under_way(&[]).await;
    mock.afloat().loss = 1.0;
    bench.wait(1.7).await;
    session.assert_stands(&bench, "EXECUTING");
    bench.wait(0.5).await;
    session.assert_stands(&bench, "FAILED RESOURCE_FAILED: the autopilot is silent");
    assert_eq!(alert(&bench, "autopilot"), "the autopilot is silent");
    bench.wait(10.0).await;
    mock.afloat().loss = 0.0;
    bench.wait(10.0).await;
    assert!(mock.boat().way.length() < 0.01 && alert(&bench, "autopilot").is_empty());
}

#[tokio::test(start_paused = true)]
async fn the_boat_is_stopped_sooner_than_its_own_timeout_by_a_cancel_and_by_a_shutdown() {
    for shutdown in [false, true] {
        let (mock, mut bench, session) = under_way(&[]).await;
        if shutdown {
            bench.tree.stop().await
        } else {
            session.dispose(&bench)
        }
        bench.wait(2.0).await;
        let boat = mock.boat();
        assert!(boat.way.length() < 0.35 && (boat.heading.degrees() - 170.0).abs() < 2.0, "{:?}", boat.way);
    }
}

#[tokio::test(start_paused = true)]
async fn a_crash_of_the_driver_loses_neither_the_link_nor_the_command() {
    let (mock, mut bench, session) = under_way(&[]).await;
    bench.tree.bell("driver").unwrap().crash();
    bench.wait(6.0).await;
    session.assert_stands(&bench, "EXECUTING");
    assert!(bench.vehicle.vessel.health.restarts() == 1 && mock.boat().way.length() > 1.9);
}

#[tokio::test(start_paused = true)]
async fn a_disarmed_boat_is_left_so_and_a_mission_waits_for_the_pilot() {
    let mission = Chart::harbour().waypoints(&[(0.0, 20.0)], "");
    let boat = Boat::rover().with(|boat| boat.armed = false);
    let (mock, mut bench) = Mock::launch("udpout", boat, 0.0, Some(&mission), &[]).await;
    bench.wait(10.0).await;
    let refusal = attempt(&mut bench, VECTOR, vector_6(0.0, 1.0)).await;
    assert!(refusal.starts_with("FAILED RESOURCE_REJECTED: the autopilot is disarmed"), "{refusal}");
    assert!(outcome(&bench).is_none() && mock.boat().targets_heard == 0 && only_asked_for_streams(&mock));
    mock.boat().armed = true;
    bench.wait(15.0).await;
    assert_eq!(outcome(&bench), Some(Outcome::Completed));
}

#[tokio::test(start_paused = true)]
async fn with_leave_it_arms_once_through_loss_and_failed_checks() {
    let boat = Boat::rover().with(|boat| (boat.armed, boat.mode, boat.unready_until) = (false, MANUAL, 12.0));
    let (mock, mut bench) = Mock::launch("udpout", boat, 0.2, None, &["driver.mavlink.arm=true"]).await;
    bench.wait(10.0).await;
    assert!(!mock.boat().armed);
    bench.wait(20.0).await;
    assert!(attempt(&mut bench, VECTOR, vector_6(0.0, 1.0)).await.starts_with("EXECUTING"));
    mock.boat().armed = false;
    bench.wait(20.0).await;
    assert!(!mock.boat().armed && bench.vehicle.vessel.in_hand.get().is_none());
}

#[tokio::test(start_paused = true)]
async fn patterns_and_stations_are_kept_in_a_current() {
    let boat = Boat::rover().with(|boat| boat.current = Vec2::new(-0.3, 0.4));
    let (mock, mut bench) = Mock::launch("udpout", boat, 0.0, Some(&patterns()), &[]).await;
    while outcome(&bench).is_none() && bench.vehicle.vessel.clock.now().seconds() < 400.0 {
        bench.wait(1.0).await;
    }
    assert_eq!(outcome(&bench), Some(Outcome::Completed));
    let boat = mock.boat();
    let hovering = boat.track.iter().rev().take((30.0 / STEP) as usize);
    assert!(most(hovering.map(|point| (*point - Vec2::new(30.0, 0.0)).length())) < 4.0);
}

#[tokio::test(start_paused = true)]
async fn a_sub_with_no_gnss_dives_to_its_depth_on_its_course() {
    let mission = "[[step]]\ndo = 'vector'\ncourse = 200\nspeed = 1.0\ndepth = 6\nduration = 40";
    let boat = Boat::sub().with(|boat| boat.current = Vec2::new(0.2, 0.0));
    let (mock, mut bench) =
        Mock::launch("udpout", boat, 0.2, Some(mission), &["vehicle.hull=remus100"]).await;
    bench.wait(60.0).await;
    assert_eq!(outcome(&bench), Some(Outcome::Completed));
    let (boat, nav) = (mock.boat(), bench.vehicle.vessel.nav.get().unwrap());
    assert!((boat.depth - 6.0).abs() < 0.1 && (nav.depth.unwrap() - 6.0).abs() < 0.1, "{}", boat.depth);
    let [from, to] = [20.0, 40.0].map(|seconds| boat.track[(seconds / STEP) as usize]);
    assert!((to - from - Vec2::toward(Angle::from_degrees(200.0), 20.0)).length() < 0.5, "{:?}", to - from);
}

#[tokio::test(start_paused = true)]
async fn what_the_autopilot_cannot_do_fails_with_the_reason_and_moves_nothing() {
    let (mock, mut bench) = Mock::ready(Boat::rover().with(|boat| boat.wp_speed = 1.5), &[]).await;
    let linear = |x| serde_json::json!({ "xAxis": x, "yAxis": 0, "zAxis": 0 });
    let level = serde_json::json!({ "pitchEffort": 0, "rollEffort": 0, "yawEffort": 0 });
    let efforts = serde_json::json!({
        "propulsiveLinearEffort": linear(50), "propulsiveRotationalEffort": level,
        "resistiveLinearEffort": linear(0), "resistiveRotationalEffort": level,
    });
    let rpm = variant(
        "SpeedRequirement",
        "EngineRPMSpeedRequirement",
        serde_json::json!({ "rpm": { "speed": 300 } }),
    );
    for (topic, members, reason) in [
        ("PrimitiveDriverCommandType", efforts, "takes no open-loop efforts"),
        ("FreeFloatCommandType", serde_json::json!({}), "cannot float free"),
        (VECTOR, with(vector_6(0.0, 1.0), serde_json::json!({ "speed": rpm })), "no shaft speed"),
        (VECTOR, vector_6(0.0, 2.0), "above guard.max_speed of 1.5"),
    ] {
        let standing = attempt(&mut bench, topic, members).await;
        assert!(standing.starts_with("FAILED") && standing.contains(reason), "{standing}");
    }
    assert!(mock.boat().targets_heard == 0 && bench.samples("PrimitiveDriverReport").is_empty());

    let (_mock, mut bench) = Mock::ready(Boat::rover(), &["vehicle.hull=remus100"]).await;
    let standing = attempt(&mut bench, VECTOR, vector_6(0.0, 1.0)).await;
    assert!(standing.contains("is ArduPilot Rover, and the hull remus100 dives"), "{standing}");
}

#[tokio::test(start_paused = true)]
async fn a_fouled_propeller_and_a_low_battery_fire_their_failsafes() {
    let (mock, mut bench, session) = under_way(&[]).await;
    mock.boat().fouled = true;
    bench.wait(20.0).await;
    session.assert_stands(&bench, "FAILED RESOURCE_FAILED: thrust is lost");

    let (mock, mut bench, session) = under_way(&[]).await;
    mock.boat().battery = 15;
    bench.wait(50.0).await;
    session.assert_stands(&bench, "FAILED RESOURCE_FAILED: energy is low");
    assert!(mock.boat().point.length() < 6.0, "it is home again");
}

#[tokio::test(start_paused = true)]
async fn a_ship_that_the_autopilot_hears_is_avoided() {
    let [lat, lon] = Chart::harbour().position(0.0, 80.0).degrees().map(|degrees| (degrees * 1e7) as i32);
    let flags = AisFlags::AIS_FLAGS_VALID_VELOCITY;
    let ship = AIS_VESSEL_DATA { MMSI: 366_000_001, lat, lon, flags, ..Default::default() };
    let (mock, mut bench) =
        Mock::ready(Boat::rover().with(|boat| boat.ships = vec![ship]), &["guard.clearance=15"]).await;
    Session::issue(&bench, VECTOR, vector_6(0.0, 2.0));
    bench.wait(65.0).await;
    let boat = mock.boat();
    assert!(
        boat.point.north > 100.0
            && boat.track.iter().all(|point| (*point - Vec2::new(0.0, 80.0)).length() > 15.0)
    );
}

#[tokio::test(start_paused = true)]
async fn every_output_request_is_answered_and_readings_show_the_outputs() {
    let (mock, mut bench) = Mock::ready(Boat::rover(), &[]).await;
    let vessel = bench.vehicle.vessel.clone();
    let ask = |output| {
        let answer = Arc::new(Latest::default());
        vessel.outputs.requests.push(OutputRequest { output, answer: answer.clone() }).unwrap();
        answer
    };
    mock.afloat().loss = 0.2;
    let [pitch, yaw] = [-90.0, 40.0].map(Angle::from_degrees);
    let taken = [
        Output::Servo { channel: 5, pulse: 1200 },
        Output::Servo { channel: 9, pulse: 1900 },
        Output::Relay { number: 2, on: true },
        Output::Gimbal { pitch, yaw },
    ]
    .map(ask);
    let steering = ask(Output::Servo { channel: 1, pulse: 2000 });
    bench.wait(12.0).await;
    assert!(taken.iter().all(|answer| answer.get() == Some(Ok(()))));
    assert!(steering.get().unwrap().unwrap_err().contains("SERVO1_FUNCTION"));
    let readings = vessel.outputs.readings.get().unwrap();
    assert_eq!(readings.servos, [(5, 1200), (9, 1900)].into());
    assert_eq!(readings.relays, [(0, false), (1, false), (2, true), (3, false)].into());
    let pointing = readings.gimbal.unwrap();
    assert!(
        (pointing[0] - pitch).abs().degrees() < 0.2 && (pointing[1] - yaw).abs().degrees() < 0.2,
        "{pointing:?}"
    );

    mock.afloat().loss = 1.0;
    for _ in 0..2 {
        let answer = ask(Output::Relay { number: 2, on: false });
        bench.wait(2.5).await;
        assert_eq!(
            (answer.get(), vessel.outputs.readings.get()),
            (Some(Err("the autopilot is silent".into())), None)
        );
    }
}
