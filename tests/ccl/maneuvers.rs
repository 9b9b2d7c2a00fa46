use serde_json::json;
use tideward_core::Vec2;
use tideward_core::control::{Commander, Holder};

use super::*;
use crate::harness::most;
use crate::orders::{Session, vector_6};

#[tokio::test(start_paused = true)]
async fn each_maneuver_moves_the_submarine_as_it_says() {
    let mut dive = Dive::start(&[]).await;
    dive.carry_out(json!({ "goto": { "to": position(50.0, 150.0), "level": { "depth": 12 }, "radius": 5 } }))
        .await;
    assert!(dive.distance_to(50.0, 150.0) < 7.0 && (dive.bench.truth().depth - 12.0).abs() < 1.2);

    let level = json!({ "altitude": 80 });
    dive.carry_out(json!({ "speed_and_bearing": { "bearing": 90, "speed": 2, "level": level, "duration": { "after": 90 } } })).await;
    assert!(
        (dive.velocity() - Vec2::new(2.0, 0.0)).length() < 0.15
            && (dive.bench.truth().depth - 20.0).abs() < 1.0
    );
    assert!(dive.is_idle());

    dive.carry_out(json!({ "move": { "north": -1.5, "down": -0.2, "duration": { "after": 60 } } })).await;
    assert!(
        (dive.velocity() - Vec2::new(0.0, -1.5)).length() < 0.15
            && (dive.bench.truth().depth - 8.0).abs() < 2.0
    );

    let keep = json!({ "at": position(0.0, 0.0), "level": { "depth": 4 }, "radius": 80, "timeout": { "after": "8 min" } });
    dive.carry_out(json!({ "station_keep": keep })).await;
    assert!(most(dive.bench.points(200.0).iter().map(|point| point.length())) < 80.0);
    assert_eq!(dive.answer(json!({ "station_keep": {} })).await, RUNNING[0]);
}

#[tokio::test(start_paused = true)]
async fn maneuvers_queue_and_replace_and_a_refused_one_disturbs_nothing() {
    let mut dive = Dive::start(&[]).await;
    let late = dive.ask(json!({ "goto": { "to": position(0.0, 900.0), "timeout": { "after": 20 } } })).await;
    let (second, third) = (dive.ask(transit(90.0)).await, dive.ask(goto(50.0, 0.0)).await);
    assert_eq!(dive.finish(late).await, "completed timed_out");
    for (request, status) in [
        (json!({ "goto": { "to": "here", "level": { "depth": 500 } } }), "beyond_capabilities"),
        (json!({ "goto": { "to": { "position": ["NaN", 0] } } }), "beyond_capabilities"),
        (json!({ "goto": { "to": "configured" } }), "insufficient_information"),
        (json!({ "goto": { "to": "here", "timeout": { "at": 1 } } }), "timed_out"),
        (json!({ "move": { "heading": 0, "east": 1 } }), "beyond_capabilities"),
        (json!({ "station_keep": { "heading": 10 } }), "beyond_capabilities"),
        (json!({ "follow_path": { "key": "nowhere" } }), "not_found"),
    ] {
        let thread = dive.replace(request).await;
        assert_eq!(dive.acks(thread), [format!("received {status}")]);
        assert!(!dive.operator.texts(thread).is_empty());
    }
    dive.bench.wait(40.0).await;
    assert!(dive.velocity().east > 1.4);
    assert_eq!([dive.acks(second), dive.acks(third)], [RUNNING; 2]);

    let last = dive.replace(transit(180.0)).await;
    assert_eq!([dive.acks(second), dive.acks(third)], [ENDED; 2]);
    assert_eq!(dive.answer(json!({ "station_keep": { "timeout": "now" } })).await, COMPLETED[1]);
    assert!(dive.acks(last) == ENDED && dive.is_idle());

    for _ in 0..64 {
        dive.operator.request(transit(0.0), json!({}));
    }
    let one_more = dive.ask(transit(0.0)).await;
    assert_eq!([dive.acks(one_more - 1), dive.acks(one_more)], [RUNNING, ["received failure"]]);
}

#[tokio::test(start_paused = true)]
async fn loops_end_by_span_and_one_that_takes_no_time_does_not_spin() {
    let mut dive = Dive::start(&[]).await;
    let thread = dive.ask_with(json!({ "goto": { "to": "here" } }), json!({ "loop": { "for": 20 } })).await;
    assert_eq!(dive.finish(thread).await, COMPLETED[1]);
    let status = dive.carry_out(json!({ "status": {} })).await;
    let passes = dive.operator.bodies(status, "status")[0]["state"]["maneuver_index"].as_u64().unwrap();
    assert!((19..=21).contains(&passes), "{passes}");
    let headless = dive.ask_with(goto(50.0, 0.0), json!({ "group_head": true })).await;
    assert!(dive.acks(headless) == ["received insufficient_information"] && dive.is_idle());
}

#[tokio::test(start_paused = true)]
async fn a_umaa_maneuver_and_a_ccl_maneuver_interrupt_each_other() {
    let mut dive = Dive::start(&[]).await;
    let first = Session::issue(&dive.bench, "GlobalVectorCommandType", vector_6(0.0, 1.5));
    dive.bench.wait(5.0).await;
    let (running, queued) = (dive.ask(transit(90.0)).await, dive.ask(goto(50.0, 0.0)).await);
    first.assert_stands(&dive.bench, "FAILED INTERRUPTED: the vehicle was taken by a CCL request");
    dive.bench.wait(40.0).await;
    assert!(dive.velocity().east > 1.4);

    let second = Session::issue(&dive.bench, "GlobalVectorCommandType", vector_6(180.0, 1.5));
    dive.bench.wait(40.0).await;
    assert_eq!([dive.acks(running), dive.acks(queued)], [ENDED; 2]);
    assert!(dive.operator.texts(running).contains("the vehicle was taken by"));
    second.assert_stands(&dive.bench, "EXECUTING");
    assert!(dive.velocity().north < -1.3);

    dive.carry_out(json!({ "stop_mission": {} })).await;
    second.assert_stands(&dive.bench, "FAILED INTERRUPTED: the vehicle was stopped by a CCL request");
}

#[tokio::test(start_paused = true)]
async fn less_authority_and_a_holder_of_control_are_refused() {
    const REFUSED: &str = "received insufficient_authority";
    let rank =
        |level, order| json!({ "replace": true, "authority": { "level": level, "pecking_order": order } });
    let mut dive = Dive::start(&[]).await;
    let high = dive.ask_with(transit(0.0), rank(3, 1)).await;
    let low = dive.ask_with(transit(90.0), rank(2, 31)).await;
    assert_eq!(dive.answer(json!({ "stop_mission": {} })).await, REFUSED);
    assert_eq!([dive.acks(high), dive.acks(low)], [RUNNING, [REFUSED]]);
    let equal = dive.ask_with(json!({ "stop_mission": {} }), rank(3, 1)).await;
    dive.assert_done(equal);

    let control = &dive.bench.vehicle.vessel.clone().control;
    control.hand_to(Holder { commander: Commander::Console, name: "the console".into(), authority: 1 });
    for request in [transit(0.0), set("max_speed", json!(2)), json!({ "avoid_region": "stop_all" })] {
        assert_eq!(dive.answer(request).await, REFUSED);
    }
    dive.carry_out(json!({ "status": {} })).await;
    control.release(Commander::Console);

    assert_eq!(
        dive.answer(set("authority", json!({ "level": 2 }))).await,
        "completed insufficient_authority"
    );
    let raised = dive.ask_with(set("authority", json!({ "level": 2 })), rank(2, 0)).await;
    dive.assert_done(raised);
    assert_eq!(dive.answer(transit(0.0)).await, REFUSED);
}

#[tokio::test(start_paused = true)]
async fn a_boat_holds_a_heading_on_station_and_refuses_to_dive() {
    let mut dive = Dive::start(&["vehicle.hull=otter"]).await;
    assert_eq!(
        dive.answer(json!({ "goto": { "to": "here", "level": { "depth": 1 } } })).await,
        "received beyond_capabilities"
    );
    assert_eq!(dive.answer(set("max_depth", json!(0))).await, "completed beyond_capabilities");
    dive.carry_out(json!({ "station_keep": { "heading": 120, "timeout": { "after": 40 } } })).await;
    assert!(
        (dive.bench.truth().heading.positive().degrees() - 120.0).abs() < 6.0
            && dive.distance_to(0.0, 0.0) < 3.5
    );
}

#[tokio::test(start_paused = true)]
async fn the_queue_survives_a_crash_of_the_gateway() {
    let mut dive = Dive::start(&["sim.faults=[{ at = 10, kind = 'crash', actor = 'ccl' }]"]).await;
    let threads = [dive.ask(goto(60.0, 0.0)).await, dive.ask(goto(60.0, 0.0)).await];
    dive.finish(threads[1]).await;
    assert_eq!(threads.map(|thread| dive.acks(thread)), [COMPLETED; 2]);
    assert_eq!(dive.bench.vehicle.vessel.health.restarts(), 1);
}
