use std::sync::Arc;

use proptest::prelude::*;
use serde_json::json;
use tideward_core::actor::Doorbell;
use tideward_core::contact::{Contact, Source};
use tideward_core::control::Commander;
use tideward_core::maneuver::{Goal, Maneuver, Until};
use tideward_core::nav::NavState;
use tideward_core::order::{Cause, Failure, HelmLine};
use tideward_core::progress::Progress;
use tideward_core::restriction::Restriction;
use tideward_core::{Moment, Position, Vec2};
use tracing::Span;
use uuid::Uuid;

use crate::rig::{Rig, at};

/// A fix and a step that no delay on a busy computer can make stale.
fn fix_for_ever(rig: &mut Rig) {
    rig.step_at(rig.vessel.clock.now() + 3600.0, |_| true);
}

fn ship(number: u128, offset: Vec2, velocity: Option<Vec2>, now: Moment) -> Contact {
    let (id, position, particulars) =
        (Uuid::from_u128(number), at(offset.east, offset.north), Arc::default());
    Contact {
        id,
        source: Source::Ais,
        first_seen: now,
        at: now,
        position,
        velocity,
        heading: None,
        particulars,
    }
}

#[test]
fn health_names_each_reason_why_the_vehicle_cannot_be_commanded() {
    let mut rig = Rig::new();
    let faults = rig.get("/api/state").json()["faults"].to_string();
    assert!(faults.contains("has not started") && faults.contains("no position fix"), "{faults}");

    rig.step_at(rig.vessel.clock.now() + -20.0, |_| true);
    rig.get("/healthz").says(503, "the control thread has not stepped for ");

    fix_for_ever(&mut rig);
    rig.get("/healthz").says(200, "ok");
    rig.vessel.nav.publish(NavState { at: Moment::from_seconds(-20.0), ..rig.nav });
    let blind = rig.get("/healthz");
    blind.says(503, "navigation is stale");
    assert_eq!(blind.body.lines().count(), 1);
    assert_eq!(rig.get("/api/state").json()["navigation"]["stale"], true);

    fix_for_ever(&mut rig);
    rig.vessel.health.raise("failsafe.stale_navigation", "there was no heading");
    rig.get("/healthz").says(503, "no heading");
    rig.vessel.health.clear("failsafe.stale_navigation");

    rig.vessel.interlocks.set("anchor", Failure::new(Cause::Resource, "it is down\nok"));
    assert_eq!(rig.get("/healthz").body, "the interlock anchor holds: it is down\\nok\n");
    rig.vessel.interlocks.lift("anchor");

    rig.give_up("wind", false);
    rig.get("/healthz").says(200, "ok");
    rig.give_up("guard", true);
    rig.get("/healthz").says(503, "the actor guard was given up");
    let actor = &rig.get("/page/actors").json()[1];
    assert!(actor["name"] == "guard" && actor["restarts"] == 5 && actor["given_up"].is_string(), "{actor}");
}

#[test]
fn health_waits_for_the_first_fix() {
    let mut rig = Rig::new();
    let address = rig.address;
    let probe = std::thread::spawn(move || crate::rig::request(address, "GET /healthz", &[], ""));
    rig.get("/api/state");
    fix_for_ever(&mut rig);
    probe.join().unwrap().says(200, "ok");
}

#[test]
fn no_moment_is_nearer_than_the_closest_approach() {
    let mut rig = Rig::new();
    rig.nav.velocity = Vec2::new(1.0, 2.0);
    rig.settle();
    let within = |most: f64| (-most..most, -most..most).prop_map(|(east, north)| Vec2::new(east, north));
    proptest!(ProptestConfig::with_cases(64), |(offset in within(2000.0), velocity in within(10.0))| {
        rig.vessel.contacts.publish([ship(1, offset, Some(velocity), rig.vessel.clock.now())].into());
        let contact = &rig.get("/api/state").json()["contacts"][0];
        let position: Position = serde_json::from_value(contact["position"].clone()).unwrap();
        let range = |seconds: f64| (at(0.0, 0.0).offset_to(position) + (velocity - rig.nav.velocity) * seconds).length();
        let [distance, seconds] = ["distance", "seconds"].map(|key| contact["closest"][key].as_f64().unwrap());
        prop_assert!(seconds >= 0.0 && (range(seconds) - distance).abs() < 0.05);
        prop_assert!((0..2000).all(|later| range(f64::from(later)) > distance - 0.05));
    });
}

#[test]
fn of_thousands_of_contacts_the_nearest_are_sent() {
    let mut rig = Rig::new();
    rig.settle();
    let now = rig.vessel.clock.now();
    let ships = (1..=5000).rev().map(|number| ship(number, Vec2::new(number as f64, 0.0), None, now));
    rig.vessel.contacts.publish(ships.collect());
    let view = rig.get("/page/view?after=0").json();
    let contacts = view["state"]["contacts"].as_array().unwrap();
    assert_eq!((contacts.len(), &view["all_contacts"]), (200, &json!(5000)));
    assert_eq!(
        json!([contacts[0]["range"], contacts[0]["bearing"], contacts[0]["closest"]]),
        json!([1.0, 90.0, null])
    );
}

#[test]
fn the_history_keeps_an_hour_and_no_flood_of_refusals_hides_the_order_in_hand() {
    let mut rig = Rig::new();
    rig.order(json!({ "do": "go", "position": at(100.0, 0.0) }));
    let line = HelmLine::new(&rig.vessel, "a flood", &Doorbell::default());
    let nowhere = Arc::new(Maneuver { goal: Goal::Waypoints(Vec::new()), until: Until::Canceled });
    for _ in 0..100 {
        line.order(Commander::Ccl, nowhere.clone(), Span::none());
        rig.settle();
    }
    // Stepped four times a second, as a busy journal would.
    for quarter in 4000..20_000 {
        rig.step_at(Moment::from_seconds(f64::from(quarter) / 4.0), |name| name == "console-history");
    }
    let view = rig.get("/page/view?after=0").json();
    let (orders, samples) =
        (view["state"]["orders"].as_array().unwrap(), view["samples"].as_array().unwrap());
    assert_eq!(
        json!([orders.len(), orders[0]["status"], orders[19]["status"]]),
        json!([20, "executing", "refused"])
    );
    assert_eq!(json!([samples.len(), samples[0]["at"], samples[3599]["at"]]), json!([3600, 1400.0, 4999.0]));
    assert_eq!(rig.get("/page/view?after=4997").json()["samples"].as_array().unwrap().len(), 2);
}

#[test]
fn the_drawing_follows_the_order_in_hand_and_the_restrictions() {
    let mut rig = Rig::new();
    let revision = |rig: &Rig| rig.get("/page/view?after=0").json()["drawing"].clone();
    let first = revision(&rig);
    let keep_out = vec![vec![at(0.0, 500.0), at(100.0, 500.0), at(100.0, 600.0)]];
    rig.vessel.restrictions.set("zone", Restriction { keep_out, ..Restriction::default() }).unwrap();
    let second = revision(&rig);
    assert_eq!(rig.get("/page/drawing").json()["keep_out"].as_array().unwrap().len(), 2);

    // A hover with no centre is drawn about where it began.
    let Goal::Hover(mut hover) = tideward_behaviors::hold(at(0.0, 0.0), &rig.vessel.hull) else {
        unreachable!()
    };
    hover.center = None;
    let line = HelmLine::new(&rig.vessel, "a station", &Doorbell::default());
    let maneuver = Arc::new(Maneuver { goal: Goal::Hover(hover), until: Until::Canceled });
    let order = line.order(Commander::Ccl, maneuver, Span::none());
    rig.settle();
    rig.vessel.progress.publish(Progress { order, origin: at(30.0, 0.0), ..Progress::default() });
    let circle: Vec<Position> =
        serde_json::from_value(rig.get("/page/drawing").json()["order"]["line"].clone()).unwrap();
    let on_it = |point: &Position| (point.distance_to(at(30.0, 0.0)) - hover.radius.value).abs() < 0.02;
    assert!(circle.len() > 30 && circle.iter().all(on_it));
    assert!(first != second && second != revision(&rig));
}
