//! What peers set: fences, paths, parameters and devices.

use serde_json::json;
use tideward_core::Vec2;

use super::*;
use crate::harness::most;

#[tokio::test(start_paused = true)]
async fn an_avoided_region_is_a_fence_until_it_is_stopped() {
    let mut dive = Dive::start(&[]).await;
    let region = json!({ "shape": "round", "center": position(0.0, 200.0), "length": 100 });
    dive.carry_out(json!({ "avoid_region": { "start": region } })).await;
    let centre = json!({ "goto": { "to": position(0.0, 200.0) } });
    let beyond = dive.ask(json!({ "goto": { "to": position(0.0, 400.0) } })).await;
    assert_eq!(dive.answer(centre.clone()).await, "received beyond_capabilities");
    assert_eq!(dive.finish(beyond).await, COMPLETED[1]);
    assert!(dive.bench.points(1e4).iter().all(|point| (*point - Vec2::new(0.0, 200.0)).length() > 50.0));
    dive.carry_out(json!({ "avoid_region": { "stop": region } })).await;
    assert_eq!(dive.answer(json!({ "avoid_region": { "stop": region } })).await, "received not_found");
    dive.carry_out(centre).await;
}

#[tokio::test(start_paused = true)]
async fn a_region_to_stay_in_holds_on_every_side() {
    let round = json!({ "shape": "round", "center": position(0.0, 0.0), "length": 300, "outside": true });
    let square = json!({ "shape": "square", "center": position(0.0, 0.0), "length": 300 });
    for (request, is_round) in
        [(json!({ "avoid_region": { "start": round } }), true), (set("operations_region", square), false)]
    {
        let mut dive = Dive::start(&[]).await;
        dive.carry_out(request).await;
        for bearing in [0.0, 90.0, 180.0, 270.0] {
            dive.replace(transit(bearing)).await;
            dive.bench.wait(200.0).await;
        }
        let reach =
            |point: &Vec2| if is_round { point.length() } else { point.east.abs().max(point.north.abs()) };
        let furthest = most(dive.bench.points(1e4).iter().map(reach));
        assert!((100.0..150.0).contains(&furthest), "{furthest}");
        assert_eq!(dive.answer(goto(400.0, 0.0)).await, "received beyond_capabilities");
        dive.replace(json!({ "stop_mission": {} })).await;
        dive.carry_out(json!({ "goto": { "to": position(0.0, 0.0) } })).await;
    }
}

#[tokio::test(start_paused = true)]
async fn paths_regions_and_parameters_outlive_the_process() {
    let state = tempfile::tempdir().unwrap();
    let setting = format!("state.dir={}", state.path().display());
    let mut dive = Dive::start(&[&setting]).await;
    dive.carry_out(set("navigation_origin", position(0.0, 100.0)["position"].take())).await;
    let segments = [json!({ "to": { "from_origin": [0, 0] } }), json!({ "to": position(120.0, 100.0) })];
    let path =
        json!({ "key": "survey", "level": { "depth": 6 }, "segments": segments, "make_configured": true });
    dive.ask(json!({ "set_path": path })).await;
    let region = json!({ "shape": "square", "center": position(-300.0, 0.0), "length": 50 });
    dive.carry_out(json!({ "avoid_region": { "start": region } })).await;
    dive.carry_out(set("max_depth", json!(20))).await;
    assert!(dive.is_idle());
    dive.bench.tree.stop().await;

    let mut dive = Dive::start(&[&setting]).await;
    assert_eq!(dive.bench.vehicle.vessel.limits.get().unwrap().depth, 20.0);
    assert_eq!(
        dive.answer(json!({ "goto": { "to": position(-300.0, 0.0) } })).await,
        "received beyond_capabilities"
    );
    dive.carry_out(json!({ "follow_path": {} })).await;
    assert!(dive.bench.points(1e4).iter().any(|point| (*point - Vec2::new(0.0, 100.0)).length() < 10.0));
    assert!(dive.distance_to(120.0, 100.0) < 10.0 && (dive.bench.truth().depth - 6.0).abs() < 1.2);
}

#[tokio::test(start_paused = true)]
async fn parameters_take_effect_and_never_pass_the_vehicles_own_limits() {
    let mut dive = Dive::start(&["guard.max_depth=50"]).await;
    let assignments = [
        ("max_speed", json!(1.2)),
        ("max_depth", json!(80)),
        ("depth", json!(1)),
        ("energy_strategy", json!(1)),
    ];
    let assignments = assignments.map(|(parameter, value)| json!({ "parameter": parameter, "value": value }));
    let thread = dive.ask(json!({ "set_parameters": assignments })).await;
    assert_eq!(dive.acks(thread), [RUNNING[0], "completed beyond_capabilities"]);
    let failed = dive.operator.bodies(thread, "failed_parameters").remove(0);
    let accesses: Vec<_> = failed.as_array().unwrap().iter().map(|it| it["access"].clone()).collect();
    assert_eq!(accesses, ["failure", "not_configurable", "not_supported"]);

    dive.carry_out(set("configured_depth", json!(9))).await;
    dive.carry_out(set("configured_maneuver_timeout", json!(90))).await;
    dive.carry_out(
        json!({ "speed_and_bearing": { "bearing": 0, "speed": "max", "level": "configured_depth" } }),
    )
    .await;
    assert!((dive.velocity().north - 1.2).abs() < 0.1 && (dive.bench.truth().depth - 9.0).abs() < 1.0);
    assert_eq!(
        dive.answer(json!({ "speed_and_bearing": { "bearing": 0, "speed": 2 } })).await,
        "received beyond_capabilities"
    );
    assert_eq!(dive.bench.vehicle.vessel.limits.get().unwrap().depth, 50.0);
}

#[tokio::test(start_paused = true)]
async fn a_fix_needs_the_surface_and_devices_do_only_what_they_can() {
    let mut dive = Dive::start(&["sim.depth=10"]).await;
    let deep = dive.ask(json!({ "gps_fix": { "timeout": 5 } })).await;
    assert_eq!(dive.finish(deep).await, "completed timed_out");
    let fix = dive.ask(json!({ "gps_fix": { "timeout": 200 } })).await;
    dive.carry_out(json!({ "goto": { "to": { "offset": [150, 0] }, "level": "surface" } })).await;
    assert_eq!(dive.finish(fix).await, COMPLETED[1]);

    let device =
        |family: &str, kind, power| json!({ family: { "device": { "kind": kind }, "power": power } });
    assert_eq!(dive.answer(device("configure_sensor", "altimeter", "on")).await, COMPLETED[1]);
    assert_eq!(
        dive.answer(device("configure_sensor", "pressure", "off")).await,
        "completed beyond_capabilities"
    );
    assert_eq!(dive.answer(device("configure_sensor", "ctd", "on")).await, "completed not_found");
    assert_eq!(dive.answer(device("configure_comms", "all", "off")).await, "completed beyond_capabilities");
    let monitor = dive.ask(json!({ "status": { "schedule": { "on": "time", "period": 5 } } })).await;
    dive.carry_out(device("configure_comms", "other", "standby")).await;
    dive.bench.wait(30.0).await;
    assert_eq!(dive.operator.bodies(monitor, "status").len(), 1);
    dive.carry_out(device("configure_comms", "other", "on")).await;
    dive.bench.wait(10.0).await;
    assert!(dive.operator.bodies(monitor, "status").len() >= 3);
}
