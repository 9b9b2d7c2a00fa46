//! The command lifecycle of both releases, on the paused clock.

use serde_json::{Value as Json, json};
use tideward_bus::{Gone, Incoming, Sample};
use tideward_model::Value;

use crate::bench::Bench;
use crate::orders::*;

const ANSWERS: [&str; 3] = ["CommandStatus", "CommandAckReport", "ExecutionStatusReport"];
type Vector = fn(f64, f64) -> Json;
const VECTORS: [(&str, Vector); 2] =
    [("GlobalVectorCommandType", vector_6), ("GlobalVectorCommand", vector_3)];

#[track_caller]
pub(crate) fn assert_steady(bench: &Bench, heading: f64, speed: f64) {
    let truth = bench.truth();
    let off = truth.heading.turn_to(tideward_core::Angle::from_degrees(heading)).degrees();
    assert!(off.abs() < 3.0 && (truth.velocity.length() - speed).abs() < 0.1, "{truth:?}");
}

#[tokio::test(start_paused = true)]
async fn a_vector_runs_until_it_is_disposed_and_then_leaves_nothing() {
    for (topic, vector) in VECTORS {
        let mut bench = Bench::start(None, &[]).await;
        let session = Session::issue(&bench, topic, vector(120.0, 2.0));
        bench.wait(30.0).await;
        assert_steady(&bench, 120.0, 2.0);
        let ack = session.answers(&bench, "CommandAckReport")[0];
        assert_eq!(ack.get("command").unwrap_or(ack)["speed"], session.value["speed"]);
        let achieved: Vec<_> = session
            .answers(&bench, "ExecutionStatusReport")
            .iter()
            .map(|it| it["speedAchieved"] == true)
            .collect();
        assert!(!achieved[0] && achieved[achieved.len() - 1]);

        session.dispose(&bench);
        bench.wait(10.0).await;
        assert_eq!(session.flow(&bench), [&STARTED[..], &["CANCELED"]].concat());
        assert!(ANSWERS.iter().all(|role| session.is_disposed(&bench, role)));
        assert!(bench.truth().velocity.length() < 0.05);
    }
}

#[tokio::test(start_paused = true)]
async fn only_an_end_time_moves_with_the_wall_clock_and_its_status_stays_until_cleanup() {
    let steps = "sim.faults=[{at=20,kind='clock-step',seconds=3600},{at=40,kind='clock-step',seconds=-3600},{at=60,kind='clock-step',seconds=7200}]";
    let mut bench = Bench::start(None, &[steps]).await;
    let session = Session::issue(
        &bench,
        VECTORS[0].0,
        with(vector_6(0.0, 2.0), json!({ "endTime": stamp(bench.wall() + 5400.0) })),
    );
    bench.wait(59.0).await;
    assert_eq!(session.flow(&bench), STARTED);
    assert!(bench.track[30..].iter().all(|truth| (truth.velocity.length() - 2.0).abs() < 0.1));
    bench.wait(5.0).await;
    session.assert_stands(&bench, "COMPLETED SUCCEEDED");
    assert!(!session.is_disposed(&bench, "CommandStatus"));
    session.dispose(&bench);
    bench.wait(0.1).await;
    assert!(session.is_disposed(&bench, "CommandStatus") && session.flow(&bench).len() == 4);
}

#[tokio::test(start_paused = true)]
async fn an_update_restarts_the_flow_in_6_0_and_is_acknowledged_in_3_0_1() {
    for ((topic, vector), flows) in VECTORS.into_iter().zip([2, 1]) {
        let mut bench = Bench::start(None, &[]).await;
        let mut session = Session::issue(&bench, topic, vector(90.0, 2.0));
        let stale = Session { topic: session.topic, value: with(session.value.clone(), vector(0.0, 3.0)) };
        bench.wait(5.0).await;
        session.update(&bench, vector(170.0, 1.0));
        stale.send(&bench);
        bench.wait(25.0).await;
        assert_steady(&bench, 170.0, 1.0);
        assert_eq!(
            (session.flow(&bench), session.answers(&bench, "CommandAckReport").len()),
            (STARTED.repeat(flows), 2)
        );

        // An update that is refused ends the command, so the maneuver before it must not go on with no owner.
        session.update(&bench, vector(0.0, 30.0));
        bench.wait(10.0).await;
        session.update(&bench, vector(0.0, 1.0));
        bench.wait(10.0).await;
        assert!(session.standing(&bench).starts_with("FAILED") && bench.truth().velocity.length() < 0.05);
    }
}

#[tokio::test(start_paused = true)]
async fn bad_commands_are_answered_by_name_and_the_maneuver_goes_on() {
    let mut bench = Bench::start(None, &[]).await;
    let running = Session::issue(&bench, VECTORS[0].0, vector_6(90.0, 2.0));
    let air = variant("SpeedRequirement", "AirSpeedRequirement", json!({ "speed": { "speed": 2.0 } }));
    let not_a_number =
        variant("SpeedRequirement", "GroundSpeedRequirement", json!({ "speed": { "speed": "NaN" } }));
    let bad = [
        (
            0,
            json!({ "speed": not_a_number }),
            "FAILED VALIDATION_FAILED: speed.SpeedRequirementVariantTypeSubtypes",
        ),
        (0, json!({ "speed": air }), "FAILED VALIDATION_FAILED: speed.AirSpeedRequirementVariantVariant"),
        (0, json!({ "direction": direction_6("TrueNorth", 400.0) }), "FAILED VALIDATION_FAILED: direction."),
        (0, json!({ "direction": direction_6("Wind", 0.0) }), "FAILED RESOURCE_REJECTED: direction: no wind"),
        (0, json!({ "endTime": stamp(bench.wall() + -5.0) }), "FAILED RESOURCE_REJECTED: endTime"),
        (1, json!({ "elevation": depth_3(30.0) }), "FAILED RESOURCE_REJECTED: elevation: a surface hull"),
        (1, json!({ "speedTolerance": -1.0 }), "FAILED VALIDATION_FAILED: speedTolerance"),
    ];
    let bad = bad.map(|(release, members, answer)| {
        (Session::issue(&bench, VECTORS[release].0, with(VECTORS[release].1(0.0, 1.0), members)), answer)
    });
    let stray = Session::issue(
        &bench,
        VECTORS[1].0,
        with(vector_3(0.0, 1.0), json!({ "destination": uuid::Uuid::new_v4() })),
    );
    let malformed = Session::draft(&bench, VECTORS[0].0, vector_6(0.0, 1.0));
    let mut value = malformed.topic.kind.from_json(&malformed.value).unwrap();
    malformed.topic.kind.set(&mut value, "directionMode", |_| Value::Enum(77));
    let sample = Sample { key: malformed.topic.key(&value), value, origin: CONSUMER, written: None };
    bench.vehicle.exchange.deliver(malformed.topic, &Incoming::Sample(sample));

    bench.wait(30.0).await;
    bad.iter().for_each(|(session, answer)| session.assert_stands(&bench, answer));
    malformed.assert_stands(&bench, "FAILED VALIDATION_FAILED: directionMode: 77");
    assert!(stray.flow(&bench).is_empty() && running.flow(&bench) == STARTED);
    assert_steady(&bench, 90.0, 2.0);
}

#[tokio::test(start_paused = true)]
async fn each_of_many_commands_is_answered_and_the_last_has_the_vehicle() {
    let mut bench = Bench::start(Some("[[step]]\ndo = 'vector'\nheading = 0\nduration = 900"), &[]).await;
    let burst: Vec<_> =
        (0..200).map(|heading| Session::issue(&bench, VECTORS[0].0, vector_6(heading.into(), 1.0))).collect();
    bench.wait(1.0).await;
    let last = Session::issue(&bench, VECTORS[1].0, vector_3(270.0, 1.0));
    bench.wait(30.0).await;
    burst.iter().for_each(|session| {
        session
            .assert_stands(&bench, "FAILED INTERRUPTED: the vehicle was taken by a UMAA GlobalVectorControl")
    });
    assert!(last.flow(&bench) == STARTED && bench.vehicle.mission.get().unwrap().outcome.is_some());
    assert_steady(&bench, 270.0, 1.0);
}

#[tokio::test(start_paused = true)]
async fn a_lost_consumer_stops_the_vehicle_and_its_old_command_does_not_start_it_again() {
    let mut bench = Bench::start(None, &[]).await;
    let session = Session::issue(&bench, VECTORS[0].0, vector_6(0.0, 2.0));
    bench.wait(10.0).await;
    bench.vehicle.exchange.announce(Gone::Participant([1; 12]));
    bench.wait(1.0).await;
    assert_eq!(session.flow(&bench), STARTED);
    bench.vehicle.exchange.announce(Gone::Participant([7; 12]));
    bench.wait(1.0).await;
    assert!(ANSWERS.iter().all(|role| session.is_disposed(&bench, role)));
    session.send(&bench);
    bench.wait(10.0).await;
    session.assert_stands(&bench, "CANCELED");
    assert!(bench.truth().velocity.length() < 0.05);
    Session::issue(&bench, VECTORS[0].0, vector_6(0.0, 1.0));
    bench.wait(10.0).await;
    assert_steady(&bench, 0.0, 1.0);
}

#[tokio::test(start_paused = true)]
async fn a_command_from_before_the_start_fails_and_so_does_one_open_at_the_end() {
    let mut bench = Bench::start(None, &[]).await;
    let old = Session::issue(
        &bench,
        VECTORS[0].0,
        with(vector_6(0.0, 2.0), json!({ "timeStamp": stamp(bench.wall() + -60.0) })),
    );
    bench.wait(5.0).await;
    old.assert_stands(&bench, "FAILED SERVICE_FAILED: it was written");
    assert_eq!(bench.truth().velocity.length(), 0.0);

    let open = Session::issue(&bench, VECTORS[1].0, vector_3(0.0, 2.0));
    bench.wait(5.0).await;
    bench.tree.stop().await;
    bench.collect();
    open.assert_stands(&bench, "FAILED SERVICE_FAILED");
    assert_eq!(bench.vehicle.vessel.applied.get(), Some(Default::default()));
}

#[tokio::test(start_paused = true)]
async fn a_command_outlives_the_crash_of_its_service_until_that_is_given_up() {
    let mut bench = Bench::start(None, &[]).await;
    let session = Session::issue(&bench, VECTORS[0].0, vector_6(0.0, 2.0));
    for _ in 0..6 {
        bench.wait(5.0).await;
        assert_eq!(session.flow(&bench), STARTED);
        bench.tree.bell("GlobalVectorControl-6.0").unwrap().crash();
    }
    bench.wait(10.0).await;
    session.assert_stands(&bench, "FAILED SERVICE_FAILED: the actor GlobalVectorControl-6.0 was given up");
    assert!(bench.truth().velocity.length() < 0.05);

    let later = Session::issue(&bench, VECTORS[0].0, vector_6(0.0, 2.0));
    bench.wait(1.0).await;
    assert_eq!(later.flow(&bench), ["ISSUED", "FAILED"]);
    later.assert_stands(&bench, "FAILED SERVICE_FAILED: the actor GlobalVectorControl-6.0 was given up");
}

#[tokio::test(start_paused = true)]
async fn a_large_list_may_come_late_and_backwards_but_not_in_part() {
    let mut bench = Bench::start(None, &[]).await;
    let waypoints = [waypoint_6(30.0, 30.0), waypoint_6(30.0, 70.0), waypoint_6(-10.0, 70.0)];
    let (members, elements) = list_6(&bench, &waypoints);
    let late = Session::issue(&bench, "GlobalWaypointCommandType", members);
    bench.wait(5.0).await;
    assert_eq!(late.flow(&bench), ["ISSUED"]);
    send_elements(&bench, elements.iter().rev());
    bench.wait(90.0).await;
    late.assert_stands(&bench, "COMPLETED");
    let mut ids: Vec<_> =
        late.answers(&bench, "ExecutionStatusReport").iter().map(|it| &it["waypointID"]).collect();
    ids.dedup();
    assert_eq!(ids, waypoints.iter().map(|it| &it["waypointID"]).collect::<Vec<_>>());
    assert!((late.progress(&bench)["cumulativeDistance"].as_f64().unwrap() - 120.0).abs() < 10.0);

    let (members, elements) = list_6(&bench, &waypoints);
    send_elements(&bench, elements.iter().step_by(2));
    let partial = Session::issue(&bench, "GlobalWaypointCommandType", members);
    bench.wait(10.1).await;
    partial.assert_stands(&bench, "FAILED TIMEOUT: waypoints: 2 of its 3 elements came");
}
