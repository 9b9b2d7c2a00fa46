use serde_json::json;

use super::*;

#[tokio::test(start_paused = true)]
async fn status_is_reported_on_a_period_in_a_region_and_on_triggers() {
    let mut dive = Dive::start(&["ccl.capacity=1000", "sim.endurance=36000"]).await;
    let status = |schedule| json!({ "status": { "schedule": schedule } });
    let rate = json!({ "parameter": "depth", "derivative": "first", "over": 4 });
    let triggers = [
        with(rate.clone(), json!({ "is": "above", "value": 0.2 })),
        json!({ "parameter": "depth", "is": "at_least", "value": 10 }),
    ];
    let schedule = json!({ "on": { "triggers": triggers }, "once": true });
    let sinking = dive
        .ask(json!({ "status": { "schedule": schedule, "parameters": [rate, { "parameter": "salinity" }] } }))
        .await;
    let region = json!({ "shape": "rectangle", "center": position(0.0, 150.0), "length": 500, "width": 20, "angle": 90 });
    let crossing = dive.ask(status(json!({ "on": { "region": region }, "period": 5 }))).await;
    let timed = dive.ask(status(json!({ "on": "time", "period": 10 }))).await;
    dive.ask(json!({ "speed_and_bearing": { "bearing": 0, "speed": 2, "level": { "depth": 30 } } })).await;
    dive.bench.wait(120.0).await;

    dive.assert_done(sinking);
    let report = dive.operator.bodies(sinking, "status").remove(0);
    assert!((10.0..10.7).contains(&report["state"]["depth"].as_f64().unwrap()), "{report}");
    assert!((0.3..0.9).contains(&report["parameters"][0]["value"].as_f64().unwrap()), "{report}");
    assert_eq!(report["parameters"][1]["access"], "not_supported");
    assert!((2..=3).contains(&dive.operator.bodies(crossing, "status").len()));
    let reports = dive.operator.bodies(timed, "status");
    let state = &reports[12]["state"];
    assert_eq!(
        (reports.len(), &state["maneuver"], &state["health"]),
        (13, &json!("speed_and_bearing"), &json!("ok"))
    );
    assert!(
        (state["speed"].as_f64().unwrap() - 2.0).abs() < 0.1
            && (state["altitude"].as_f64().unwrap() - 70.0).abs() < 1.0
    );
    assert!((990..1000).contains(&state["available_wh"].as_u64().unwrap()));

    dive.carry_out(status(json!({ "action": "stop_all" }))).await;
    dive.bench.wait(30.0).await;
    assert!(dive.acks(timed) == ENDED && dive.operator.bodies(timed, "status").len() == 13);
    for _ in 0..32 {
        dive.operator.request(status(json!({ "on": "time" })), json!({}));
    }
    let one_more = dive.ask(status(json!({ "on": "time" }))).await;
    assert_eq!(dive.acks(one_more), ["received failure"]);
    dive.carry_out(json!({ "status": {} })).await;
}

#[tokio::test(start_paused = true)]
async fn capabilities_are_those_of_the_hull_and_may_go_to_another_station() {
    let mut other = Operator::new();
    let station = format!(
        "ccl.stations=[{{ address = {{ group = 1, host = 5 }}, at = '{}' }}]",
        other.socket.local_addr().unwrap()
    );
    let mut dive = Dive::start(&["guard.max_depth=40", &station]).await;
    let to = |host| json!({ "capabilities": { "schedule": { "once": true, "report_to": { "group": 1, "host": host } } } });
    let thread = dive.carry_out(to(5)).await;
    let said = other.bodies(thread, "capabilities").remove(0);
    assert_eq!(
        json!([said["name"], said["max_depth"], said["max_speed"], said["body"]]),
        json!(["remus100", 40, 2.55, "torpedo"])
    );
    assert_eq!(dive.answer(to(6)).await, "received not_found");
    let sensors = dive.carry_out(json!({ "sensor_capabilities": {} })).await;
    assert_eq!(dive.operator.bodies(sensors, "sensors")[0][1]["kind"], "altimeter");
    let comms = dive.carry_out(json!({ "comms_capabilities": {} })).await;
    assert_eq!(dive.operator.bodies(comms, "comms")[0][0]["label"], "udp");
}

#[tokio::test(start_paused = true)]
async fn a_failsafe_ends_the_queue_and_is_told_as_a_warning() {
    let mut dive = Dive::start(&["sim.faults=[{ at = 10, kind = 'nav-outage', duration = 30 }]"]).await;
    let threads = [dive.ask(transit(0.0)).await, dive.ask(transit(90.0)).await];
    dive.bench.wait(60.0).await;
    assert_eq!(threads.map(|thread| dive.acks(thread).pop().unwrap()), ["completed not_found", ENDED[1]]);
    let warnings = dive.operator.texts(0);
    assert!(warnings.starts_with("\"failsafe.stale_navigation: navigation is stale"), "{warnings}");
    assert!(warnings.ends_with("\"cleared: failsafe.stale_navigation\"") && dive.is_idle(), "{warnings}");
    assert!(dive.operator.heard().iter().any(|message| message["context"] == "urgent_warn"));
}

#[tokio::test(start_paused = true)]
async fn a_single_report_waits_for_its_derivatives_which_pass_through_north() {
    let mut dive = Dive::start(&["vehicle.hull=otter", "sim.noise=false", "sim.heading=340"]).await;
    let of = |parameter, derivative| json!({ "parameter": parameter, "derivative": derivative, "over": 20 });
    let parameters = [of("heading", "first"), of("origin_offset_ns", "second")];
    let poll =
        frame(json!({ "thread": 99, "ack": "both", "request": { "status": { "parameters": parameters } } }));
    dive.carry_out(set("navigation_origin", position(0.0, 0.0)["position"].take())).await;
    dive.operator.send(&poll);
    dive.bench.wait(10.0).await;
    dive.operator.send(&poll);
    dive.ask(transit(20.0)).await;
    dive.bench.wait(9.5).await;
    let north = dive.bench.points(1.0)[1].north;
    dive.bench.wait(20.0).await;
    assert_eq!(dive.acks(99), [RUNNING[0], RUNNING[0], COMPLETED[1]]);
    let report = dive.operator.bodies(99, "status").remove(0);
    let [turning, gathering] = [0, 1].map(|index| report["parameters"][index]["value"].as_f64().unwrap());
    // Forty degrees in 20 s, in tenths; and at rest for the first half of that time.
    assert!(
        (turning - 20.0).abs() < 2.5 && (gathering / (north / 100.0) - 1.0).abs() < 0.2,
        "{report} {north}"
    );
}
