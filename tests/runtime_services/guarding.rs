use serde_json::{Value as Json, json};
use tideward_core::nav::Measurement;
use tideward_core::restriction::Restriction;
use tideward_core::{Angle, Vec2};

use super::{RIVAL, STATION, ask, comes_to_rest, sail_east};
use crate::bench::Bench;
use crate::harness::Chart;
use crate::orders::with;

const BUOY: Vec2 = Vec2::new(150.0, 0.0);

/// A boat that is heading east, with one contact.
async fn meeting(place: Vec2, course: f64, speed: f64) -> Bench {
    let position = Chart::harbour().text(place.east, place.north);
    let contact =
        format!("sim.contacts=[{{id='{RIVAL}', position={position}, course={course}, speed={speed}}}]");
    Bench::start(None, &[&contact, "sim.heading=90", "guard.clearance=20"]).await
}

fn nearest_to_buoy(bench: &Bench) -> f64 {
    bench.points(1e4).iter().map(|at| (*at - BUOY).length()).fold(f64::MAX, f64::min)
}

fn widest(bench: &Bench) -> f64 {
    bench.points(1e4).iter().map(|at| at.north.abs()).fold(0.0, f64::max)
}

fn statuses<'a>(bench: &'a Bench, topic: &str) -> Vec<&'a str> {
    bench.samples(topic).iter().map(|report| report["status"].as_str().unwrap()).collect()
}

async fn teleoperate(bench: &mut Bench, guarded: Json) {
    let usual = json!({ "obstacleAvoidance": "DEVIATE_FROM_PATH", "pathTolerance": 0.0, "stopOnPitchoverLimit": false, "stopOnRolloverLimit": false });
    ask(bench, "GuardedTeleopCommand", with(usual, guarded)).await.assert_stands(bench, "COMPLETED");
    let (linear, turning) = (
        |x: f64| json!({ "xAxis": x, "yAxis": 0, "zAxis": 0 }),
        json!({ "pitchEffort": 0, "rollEffort": 0, "yawEffort": 0 }),
    );
    let efforts = json!({
        "propulsiveLinearEffort": linear(70.0), "resistiveLinearEffort": linear(0.0),
        "propulsiveRotationalEffort": turning, "resistiveRotationalEffort": turning,
    });
    ask(bench, "PrimitiveDriverCommandType", efforts).await.assert_stands(bench, "EXECUTING");
}

#[tokio::test(start_paused = true)]
async fn a_maneuver_goes_round_stops_short_or_runs_on_as_it_is_set_to() {
    for (state, status) in [
        ("DEVIATE_FROM_PATH", "ACTIVE_AVOID_OBSTACLE"),
        ("STOP_ON_PATH", "ACTIVE_STOP_ON_OBSTACLE"),
        ("DO_NOTHING", "DISABLED"),
    ] {
        let mut bench = meeting(BUOY, 0.0, 0.0).await;
        ask(&mut bench, "SelfCollisionAvoidanceCommand", json!({ "state": state, "priority": 7 })).await;
        let config = bench.latest("SelfCollisionAvoidanceConfigReport");
        assert_eq!((&config["state"], &config["priority"]), (&json!(state), &json!(7)));
        let sailing = sail_east(&mut bench, STATION).await;
        bench.wait(150.0).await;
        sailing.assert_stands(&bench, "EXECUTING");
        assert!(statuses(&bench, "SelfCollisionAvoidanceReport").contains(&status), "{state}");
        let seen =
            (nearest_to_buoy(&bench) >= 20.0, widest(&bench) > 10.0, bench.points(1.0)[0].east > BUOY.east);
        assert_eq!(
            seen,
            (state != "DO_NOTHING", state == "DEVIATE_FROM_PATH", state != "STOP_ON_PATH"),
            "{state}"
        );
    }
}

#[tokio::test(start_paused = true)]
async fn a_vehicle_that_stops_on_its_path_lets_a_ship_cross_and_goes_on() {
    let mut bench = meeting(Vec2::new(150.0, -300.0), 0.0, 4.0).await;
    ask(&mut bench, "SelfCollisionAvoidanceCommand", json!({ "state": "STOP_ON_PATH", "priority": 0 })).await;
    sail_east(&mut bench, STATION).await;
    bench.wait(200.0).await;
    let now = bench.vehicle.vessel.clock.now();
    assert!(bench.vehicle.simulator.tally(now).approaches[0].distance >= 20.0);
    assert!(widest(&bench) < 5.0 && bench.points(1.0)[0].east > 250.0);
    assert!(
        statuses(&bench, "SelfCollisionAvoidanceReport").ends_with(&["ACTIVE_STOP_ON_OBSTACLE", "ENABLED"])
    );
}

#[tokio::test(start_paused = true)]
async fn teleoperation_is_turned_aside_only_within_its_tolerance() {
    for (tolerance, passes) in [(0.0, true), (8.0, false)] {
        let mut bench = meeting(BUOY, 0.0, 0.0).await;
        teleoperate(&mut bench, json!({ "pathTolerance": tolerance })).await;
        assert_eq!(bench.latest("GuardedTeleopConfigReport")["pathTolerance"], tolerance);
        bench.wait(150.0).await;
        assert!(nearest_to_buoy(&bench) >= 20.0);
        assert_eq!(widest(&bench) > 10.0, passes, "{}", widest(&bench));
        assert_eq!(
            bench.latest("GuardedTeleopReport")["status"],
            if passes { "ENABLED" } else { "ACTIVE_STOP_ON_OBSTACLE" }
        );
        assert_eq!(statuses(&bench, "SelfCollisionAvoidanceReport"), ["ENABLED"]);
    }
}

#[tokio::test(start_paused = true)]
async fn teleoperation_stops_at_the_limit_of_roll_and_stays_stopped() {
    let mut bench = Bench::start(None, &["guard.max_roll=20"]).await;
    teleoperate(&mut bench, json!({ "stopOnRolloverLimit": true })).await;
    bench.wait(10.0).await;
    assert_eq!(bench.latest("GuardedTeleopSpecsReport")["supportedRolloverLimit"], true);
    let vessel = bench.vehicle.vessel.clone();
    for _ in 0..100 {
        vessel.measured(Measurement {
            at: vessel.clock.now(),
            roll: Some(Angle::from_degrees(70.0)),
            ..Default::default()
        });
        bench.wait(0.02).await;
    }
    assert!(comes_to_rest(&mut bench).await);
    assert_eq!(bench.latest("GuardedTeleopReport")["status"], "ROLLOVER_LIMIT");
}

#[tokio::test(start_paused = true)]
async fn a_restriction_tightens_the_limits_under_way_and_cannot_loosen_them() {
    let mut bench = Bench::start(None, &["guard.max_speed=2.5"]).await;
    sail_east(&mut bench, STATION).await;
    let vessel = bench.vehicle.vessel.clone();
    for (asked, kept, sailed) in [(1.0, 1.0, 1.0), (3.0, 2.5, 2.0)] {
        vessel
            .restrictions
            .set("test", Restriction { max_speed: Some(asked), ..Default::default() })
            .unwrap();
        bench.wait(40.0).await;
        let points = bench.points(10.5);
        assert!(((points[0] - points[points.len() - 1]).length() / 9.5 - sailed).abs() < 0.15);
        assert_eq!(vessel.limits.get().unwrap().speed, kept);
    }
    let line = Restriction { keep_out: vec![vec![bench.truth().position; 3]], ..Default::default() };
    assert!(vessel.restrictions.set("test", line).unwrap_err().contains("3 different points"));
}
