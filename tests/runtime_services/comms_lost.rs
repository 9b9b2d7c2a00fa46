use serde_json::{Value as Json, json};
use tideward_bus::Gone;
use tideward_core::Vec2;
use tideward_core::restriction::Restriction;
use uuid::Uuid;

use super::{RIVAL, STATION, ask, claim, comes_to_rest, publish, sail_east};
use crate::bench::Bench;
use crate::harness::Chart;
use crate::orders::{CONSUMER, Session, route_6, waypoint_6, with};

async fn set(bench: &mut Bench, action: Json) -> Session {
    let timing = json!({ "commsLostTimeOut": 5.0, "commsRegainedTimeOut": 3.0, "commsRegainedStop": true });
    ask(bench, "CommsLostPolicyCommand", with(timing, action)).await
}

async fn pulse(bench: &mut Bench, source: Uuid, seconds: u32) {
    for beat in 0..seconds {
        publish(bench, "HeartbeatPulseReport", source, json!({ "heartBeat": beat }));
        bench.wait(1.0).await;
    }
}

fn status(bench: &Bench) -> &Json {
    &bench.latest("CommsLostPolicyReport")["status"]
}

fn here(bench: &Bench) -> Vec2 {
    bench.points(1.0)[1]
}

fn move_to(x: f64, y: f64, distance: f64) -> Json {
    let [latitude, longitude] = Chart::harbour().position(x, y).degrees();
    let place = json!({ "geodeticLatitude": { "latitude": latitude }, "geodeticLongitude": { "longitude": longitude } });
    let position = json!({ "globalPosition": place, "waypointType": "NAV_ONLY", "waypointID": Uuid::nil() });
    json!({ "moveToPos": { "distance": distance, "mode": "SLOW", "position": position, "speed": 2.0, "speedReference": "SPEED_OVER_GROUND" } })
}

#[tokio::test(start_paused = true)]
async fn silence_stops_the_vehicle_and_frees_control_whoever_else_is_pulsing() {
    let mut bench = Bench::start(None, &[]).await;
    assert_eq!(status(&bench), "DISABLED");
    claim(&mut bench, STATION, 200).await;
    set(&mut bench, json!({ "stopMotion": true })).await.assert_stands(&bench, "COMPLETED");
    let sailing = sail_east(&mut bench, STATION).await;
    pulse(&mut bench, STATION, 30).await;
    pulse(&mut bench, RIVAL, 3).await;
    assert_eq!(status(&bench), "ENABLED");
    pulse(&mut bench, RIVAL, 2).await;
    assert_eq!(status(&bench), "ACTIVE");
    sailing.assert_stands(&bench, "FAILED INTERRUPTED: the lost-link policy: no heartbeat");
    assert!(comes_to_rest(&mut bench).await);
    sail_east(&mut bench, RIVAL).await.assert_stands(&bench, "EXECUTING");
}

#[tokio::test(start_paused = true)]
async fn it_moves_to_the_position_or_as_far_as_it_may() {
    for (distance, north) in [(0.0, 97.0..110.0), (40.0, 38.0..52.0)] {
        let mut bench = Bench::start(None, &[]).await;
        set(&mut bench, move_to(0.0, 100.0, distance)).await;
        assert_eq!(bench.latest("CommsLostPolicyConfigReport")["moveToPos"]["distance"], distance);
        bench.wait(120.0).await;
        assert!(north.contains(&here(&bench).north), "{:?}", here(&bench));
    }
}

#[tokio::test(start_paused = true)]
async fn a_link_that_is_back_for_long_enough_stops_the_policy() {
    let mut bench = Bench::start(None, &[]).await;
    set(&mut bench, move_to(0.0, 1000.0, 0.0)).await;
    bench.wait(20.0).await;
    pulse(&mut bench, STATION, 2).await;
    bench.wait(10.0).await;
    assert_eq!(status(&bench), "ACTIVE");
    pulse(&mut bench, STATION, 5).await;
    assert_eq!(status(&bench), "ENABLED");
    assert!(bench.vehicle.vessel.in_hand.get().is_none());
}

#[tokio::test(start_paused = true)]
async fn it_goes_back_the_way_that_it_came() {
    let mut bench = Bench::start(None, &[]).await;
    let how = json!({
        "distance": 1000.0, "maxSpeed": 0.0, "mode": "SLOW", "speedReference": "SPEED_OVER_GROUND",
        "standoffDistance": 20.0, "travelDirection": true, "travelMethod": false,
    });
    set(&mut bench, json!({ "retrotraverse": { "retrotraversePolicy": how } })).await;
    route_6(&bench, &[waypoint_6(0.0, 100.0), waypoint_6(300.0, 100.0)]);
    pulse(&mut bench, STATION, 100).await;
    bench.wait(200.0).await;
    let nearest_corner =
        bench.points(190.0).iter().map(|at| (*at - Vec2::new(0.0, 100.0)).length()).fold(f64::MAX, f64::min);
    assert!(nearest_corner < 12.0, "it cut the corner by {nearest_corner} m");
    assert!((10.0..35.0).contains(&here(&bench).length()), "{:?}", here(&bench));
}

#[tokio::test(start_paused = true)]
async fn a_mission_that_is_to_continue_outlives_the_loss_of_its_consumer() {
    let mut bench = Bench::start(None, &[]).await;
    set(&mut bench, json!({ "continueMission": true })).await;
    let route = route_6(&bench, &[waypoint_6(0.0, 100.0)]);
    bench.wait(10.0).await;
    bench.vehicle.exchange.announce(Gone::Writer(CONSUMER));
    bench.wait(80.0).await;
    assert_eq!(status(&bench), "ACTIVE");
    route.assert_stands(&bench, "COMPLETED");
}

#[tokio::test(start_paused = true)]
async fn a_policy_that_could_not_be_carried_out_is_refused_when_it_is_set() {
    let corners = [(-50.0, 50.0), (50.0, 50.0), (50.0, 150.0), (-50.0, 150.0)]
        .map(|(x, y)| Chart::harbour().text(x, y));
    let mut bench = Bench::start(None, &[&format!("guard.keep_out=[[{}]]", corners.join(","))]).await;
    for (action, reason) in [
        (move_to(0.0, 100.0, 0.0), "moveToPos: position"),
        (json!({ "stopMotion": true, "continueMission": true }), "give only one"),
        (json!({ "stopMotion": true, "commsLostTimeOut": 0.0 }), "commsLostTimeOut"),
    ] {
        set(&mut bench, action).await.assert_stands(&bench, &format!("FAILED VALIDATION_FAILED: {reason}"));
    }
    assert_eq!(status(&bench), "DISABLED");
}

#[tokio::test(start_paused = true)]
async fn a_policy_is_judged_by_the_fences_that_were_given_under_way() {
    let mut bench = Bench::start(None, &[]).await;
    let corners = [(-50.0, 50.0), (50.0, 50.0), (50.0, 150.0), (-50.0, 150.0)];
    let keep_out = vec![corners.map(|(x, y)| Chart::harbour().position(x, y)).to_vec()];
    bench.vehicle.vessel.restrictions.set("zone", Restriction { keep_out, ..Default::default() }).unwrap();
    let refused = set(&mut bench, move_to(0.0, 100.0, 0.0)).await;
    refused.assert_stands(&bench, "FAILED VALIDATION_FAILED: moveToPos: position");
}

#[tokio::test(start_paused = true)]
async fn a_kept_policy_moves_nothing_until_its_controller_is_heard_and_keeps_its_local_place() {
    let state = tempfile::tempdir().unwrap();
    let folder = format!("state.dir={}", state.path().display());
    let mut bench = Bench::start(None, &[&folder, "local.x_axis=0"]).await;
    let mut policy = move_to(0.0, 0.0, 0.0);
    let local = json!({ "globalPosition": null, "localPosition": { "xA": 100.0, "yA": 0.0, "zA": 0.0 } });
    policy["moveToPos"]["position"] = with(policy["moveToPos"]["position"].take(), local);
    set(&mut bench, policy).await;
    bench.tree.stop().await;
    bench.vehicle.close_state();

    let mut bench = Bench::start(None, &[&folder, "local.x_axis=90"]).await;
    bench.wait(60.0).await;
    assert_eq!(status(&bench), "ACTIVE");
    assert!(here(&bench).length() < 0.1);
    pulse(&mut bench, STATION, 2).await;
    assert_eq!(status(&bench), "ENABLED");
    bench.wait(120.0).await;
    assert!((here(&bench) - Vec2::new(0.0, 100.0)).length() < 10.0, "{:?}", here(&bench));
}
