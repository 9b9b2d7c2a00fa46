use std::sync::Arc;

use proptest::prelude::*;
use serde_json::{Value as Json, json};
use tideward_core::Position;
use tideward_core::actor::Doorbell;
use tideward_core::control::{Commander, Holder};
use tideward_core::maneuver::{Goal, Maneuver, Speed, Until};
use tideward_core::order::{Cause, Failure, HelmLine, News, Outcome};
use tracing::Span;

use crate::rig::{Answer, Rig, at, request, settings, steps};

fn go(east: f64) -> Json {
    json!({ "do": "go", "position": at(east, 0.0) })
}

fn start(rig: &mut Rig, text: &str) -> Answer {
    let id = rig.post("/api/missions?name=survey.toml", text).json()["id"].clone();
    rig.order(json!({ "do": "mission", "id": id }))
}

fn mission(rig: &Rig) -> Json {
    let mission = &rig.get("/api/state").json()["mission"];
    json!([mission["step"], mission["status"]])
}

#[track_caller]
fn assert_bound_for(rig: &Rig, place: Position) {
    assert!(rig.goal().positions()[0].distance_to(place) < 0.01);
}

/// Gives an order as a ground station, which the helm has yet to see.
fn station_orders(rig: &Rig) -> HelmLine {
    let line = HelmLine::new(&rig.vessel, "a station", &Doorbell::default());
    let float = Maneuver { goal: Goal::FreeFloat, until: Until::Canceled };
    line.order(Commander::Stanag(1), Arc::new(float), Span::none());
    line
}

#[test]
fn a_point_is_gone_to_and_held_as_the_hull_can() {
    for (hull, holds_by) in [("otter", "hover"), ("rhib", "drift"), ("remus100", "drift")] {
        let mut rig = Rig::with(hull, &settings(json!({})), None);
        let answer = rig.order(json!({ "do": "go", "position": at(200.0, 0.0), "speed": 2.0 }));
        assert_eq!(answer.json(), json!({ "order": rig.in_hand() }));
        assert!(matches!(&rig.goal(), Goal::Waypoints(route) if route[0].pace == Speed::Ground(2.0).into()));
        rig.order(json!({ "do": "hold", "position": at(0.0, 300.0) })).says(200, "order");
        assert_eq!(rig.goal().name(), holds_by);
        assert_bound_for(&rig, at(0.0, 300.0));
    }
}

#[test]
fn a_bad_order_says_why_and_disturbs_nothing() {
    let mut rig = Rig::new();
    rig.order(go(100.0));
    let in_hand = rig.in_hand();
    for (order, status, words) in [
        (json!({ "do": "fly" }), 400, "fly"),
        (json!({ "do": "go" }), 400, "position"),
        (json!({ "do": "go", "position": [91, 0] }), 400, "latitude 91"),
        (json!({ "do": "go", "position": [42, -71], "sped": 1 }), 400, "sped"),
        (json!({ "do": "go", "position": [42, -71], "speed": 0 }), 400, "not above 0"),
        (json!({ "do": "hold", "position": [42, -71], "speed": 1e300 }), 409, "speed"),
        (json!({ "do": "mission", "id": uuid::Uuid::nil() }), 409, "load it again"),
    ] {
        rig.order(order).says(status, words);
    }
    rig.post("/api/missions?name=a.gpx", "<gpx><rte>").says(400, "a.gpx");
    rig.post("/api/missions", "").says(400, "name");
    proptest!(ProptestConfig::with_cases(64), |(body in r#"[\[\]{}":,0-9a-z\\é]{0,60}"#)| {
        prop_assert_eq!(request(rig.address, "POST /api/orders", &[], &body).status, 400);
    });
    assert_eq!(rig.in_hand(), in_hand);
}

#[test]
fn a_holder_bars_the_console_s_orders_and_not_its_stop() {
    let mut rig = Rig::new();
    rig.vessel.control.hand_to(Holder {
        commander: Commander::Stanag(1),
        name: "station 1".into(),
        authority: 255,
    });
    let station = station_orders(&rig);
    rig.order(go(100.0)).says(409, "station 1 holds control");
    let in_hand = rig.in_hand().unwrap();
    assert_eq!(rig.post("/api/stop", "").json(), json!({ "order": in_hand }));
    let stopped = Outcome::Failed(Failure::new(Cause::Interrupted, "stopped from the console"));
    assert_eq!(std::iter::from_fn(|| station.next_reply()).last().unwrap().news, News::Ended(stopped));
    assert_eq!((rig.in_hand(), &rig.get("/api/state").json()["holder"]), (None, &json!("station 1")));
}

#[test]
fn a_stop_ends_an_order_that_is_still_on_its_way_to_the_helm() {
    let mut rig = Rig::new();
    station_orders(&rig);
    let answer = rig.post_while("/api/stop", "", |rig| {
        if is_stopping(rig) {
            rig.settle();
        }
    });
    rig.settle();
    assert_eq!((answer.status, rig.in_hand()), (200, None));
    assert_eq!(rig.get("/api/state").json()["orders"][0]["status"], "interrupted");
}

/// Whether a stop has arrived, by what is said of an order from before it.
fn is_stopping(rig: &Rig) -> bool {
    let as_of = (rig.vessel.clock.now().seconds() - 9.0).max(0.0);
    request(rig.address, &format!("POST /api/orders?as_of={as_of}"), &[], "").status == 409
}

#[test]
fn a_stop_between_two_steps_ends_either_kind_of_mission() {
    let text = steps(&[at(100.0, 0.0), at(200.0, 0.0)]);
    for at_start_up in [true, false] {
        let mut rig = Rig::with("otter", &settings(json!({})), at_start_up.then_some(&text));
        if at_start_up {
            rig.settle()
        } else {
            start(&mut rig, &text).says(200, "order")
        }
        rig.arrive();
        rig.step("helm");
        let answer = rig.post_while("/api/stop", "", |rig| {
            if is_stopping(rig) {
                rig.step("console");
                rig.settle();
            }
        });
        assert_eq!((answer.status, rig.in_hand(), mission(&rig)), (200, None, json!([1, "interrupted"])));
        assert_eq!(rig.first_mission.get().is_some(), at_start_up);
    }
}

#[test]
fn a_stop_works_when_the_console_s_actor_has_been_given_up() {
    let mut rig = Rig::new();
    rig.order(go(100.0)).says(200, "order");
    rig.give_up("console", false);
    rig.order(go(200.0)).says(503, "given up");
    assert_eq!((rig.post("/api/stop", "").status, rig.in_hand()), (200, None));
}

#[test]
fn an_order_that_comes_late_or_after_a_stop_is_refused() {
    let mut rig = Rig::new();
    let path = |as_of: f64| format!("/api/orders?as_of={as_of}");
    let (order, before) = (go(100.0).to_string(), rig.vessel.clock.now().seconds());
    rig.post(&path(before - 11.0), &order).says(409, "over 10 s old");
    rig.post(&path(before + 3600.0), &order).says(409, "old");
    rig.post("/api/stop", "");
    rig.post(&path(before), &order).says(409, "stopped since");
    assert_eq!(rig.in_hand(), None);
    rig.post(&path(rig.vessel.clock.now().seconds()), &order).says(200, "order");
}

#[test]
fn a_mission_waits_to_be_started_and_is_sailed_step_by_step() {
    let (mut rig, points) = (Rig::new(), [at(100.0, 0.0), at(200.0, 0.0)]);
    let loaded = rig.post("/api/missions?name=survey.toml", &steps(&points)).json();
    assert_eq!((&loaded["name"], &loaded["steps"][1]["do"]), (&json!("survey"), &json!("waypoints")));
    assert_eq!(rig.in_hand(), None);
    rig.order(json!({ "do": "mission", "id": loaded["id"] })).says(200, "order");
    for (point, step) in points.into_iter().zip(1..) {
        assert_bound_for(&rig, point);
        assert_eq!(mission(&rig), json!([step, "executing"]));
        assert_eq!(rig.get("/page/drawing").json()["later"].as_array().unwrap().len(), 2 - step);
        rig.arrive();
        rig.settle();
    }
    assert_eq!((rig.in_hand(), mission(&rig)), (None, json!([2, "completed"])));
}

#[test]
fn a_refused_mission_leaves_the_running_one_alone() {
    let mut rig = Rig::new();
    start(&mut rig, &steps(&[at(100.0, 0.0), at(200.0, 0.0)])).says(200, "order");
    start(&mut rig, &(steps(&[at(0.0, 50.0)]) + "speed = 30")).says(409, "speed");
    rig.arrive();
    rig.settle();
    assert_bound_for(&rig, at(200.0, 0.0));
}

#[test]
fn a_mission_does_not_take_the_vehicle_back_from_an_order_that_came_as_a_step_ended() {
    let mut rig = Rig::new();
    start(&mut rig, &steps(&[at(100.0, 0.0), at(200.0, 0.0)]));
    rig.arrive();
    station_orders(&rig);
    rig.settle();
    assert_eq!((rig.goal(), mission(&rig)), (Goal::FreeFloat, json!([1, "interrupted"])));
}
