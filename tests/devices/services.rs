//! What all the services of devices have in common.

use serde_json::{Value as Json, json};
use tideward_core::control::{Commander, Holder};
use uuid::Uuid;

use super::{DONE, ask, assert_degrees, fin, is_withdrawn, simulated, with_one};
use crate::bench::{Bench, VEHICLE};
use crate::command_line::lines;
use crate::harness::tideward;
use crate::orders::with;

fn listed(settings: &[&str]) -> Vec<Json> {
    let output = tideward().args(["services", "--json"]).args(settings).output().unwrap();
    lines(&output)[0].as_array().unwrap().clone()
}

#[tokio::test(start_paused = true)]
async fn simulated_devices_fill_every_report_and_then_say_little() {
    let (bare, fitted) = (listed(&[]), listed(&["--set=sim.devices=true"]));
    let gained: Vec<_> = bare.iter().zip(&fitted).filter(|(bare, fitted)| bare != fitted).collect();
    assert_eq!(gained.len(), 44);
    let mut bench = Bench::start(None, &["sim.devices=true"]).await;
    bench.wait(100.0).await;
    for (bare, fitted) in gained {
        assert_eq!((&bare["topics"], &fitted["enabled"]), (&fitted["topics"], &json!(true)));
        let topics = fitted["topics"].as_array().unwrap().iter().map(|topic| topic.as_str().unwrap());
        // No simulated payload has a host unless its specs name one.
        for topic in topics.filter(|topic| !topic.contains("Command") && !topic.contains("HostManipulator")) {
            let on_change = ["ConfigReport", "SpecsReport"].iter().any(|ending| topic.ends_with(ending));
            let expected = if on_change { 1..=1 } else { 100..=125 };
            assert!(
                expected.contains(&bench.samples(topic).len()),
                "{topic}: {}",
                bench.samples(topic).len()
            );
        }
    }
}

#[tokio::test(start_paused = true)]
async fn each_device_of_a_kind_has_its_own_id_specs_and_state() {
    let given = Uuid::from_u128(0xF1);
    let settings = [
        simulated("a", "fin", ""),
        simulated("b", "fin", "specs.deflection = [-5, 5]"),
        simulated("c", "fin", &format!("id = '{given}'")),
    ];
    let mut bench = Bench::start(None, &settings.each_ref().map(String::as_str)).await;
    let ids: Vec<_> = bench.samples("FinSpecsReport").iter().map(|specs| specs["source"].clone()).collect();
    // Consumers keep this id, so the way that it is made may never change.
    assert_eq!(json!(ids), json!([VEHICLE, Uuid::new_v5(&VEHICLE, b"device b"), given]));
    let to = |index: usize| with(fin(10.0, 20.0), json!({ "destination": ids[index] }));
    ask(&mut bench, "FinCommand", to(1), 1.0)
        .await
        .assert_stands(&bench, "FAILED VALIDATION_FAILED: deflection");
    assert_eq!(ask(&mut bench, "FinCommand", to(2), 2.0).await.flow(&bench), DONE);
    for (id, degrees) in ids.iter().zip([0.0, 0.0, 10.0]) {
        let report = bench.samples("FinReport").into_iter().rfind(|report| report["source"] == *id).unwrap();
        assert_degrees(&report["deflection"], degrees, 1e-9);
    }
}

#[tokio::test(start_paused = true)]
async fn a_consumer_without_control_moves_nothing() {
    let mut bench = with_one("fin", "").await;
    let holder = Holder { commander: Commander::Console, name: "the console".into(), authority: 1 };
    bench.vehicle.vessel.control.hand_to(holder);
    let session = ask(&mut bench, "FinCommand", fin(10.0, 20.0), 2.0).await;
    session.assert_stands(&bench, "FAILED RESOURCE_REJECTED: the console holds control");
    assert_eq!(bench.latest("FinReport")["deflection"], 0.0);
}

#[tokio::test(start_paused = true)]
async fn a_command_outlives_a_crash_of_the_devices_actor_and_fails_when_that_is_given_up() {
    let mut bench = with_one("fin", "").await;
    let session = ask(&mut bench, "FinCommand", fin(10.0, 5.0), 1.0).await;
    bench.tree.bell("device-it").unwrap().crash();
    bench.wait(2.0).await;
    assert_eq!(session.flow(&bench), DONE);

    let session = ask(&mut bench, "FinCommand", fin(-30.0, 1.0), 1.0).await;
    for _ in 0..5 {
        bench.tree.bell("device-it").unwrap().crash();
        bench.wait(1.0).await;
    }
    session.assert_stands(&bench, "FAILED RESOURCE_FAILED: device it: the actor device-it was given up");
    assert!(is_withdrawn(&bench, "FinReport") && !is_withdrawn(&bench, "FinSpecsReport"));
    let later = ask(&mut bench, "FinCommand", fin(0.0, 5.0), 0.1).await;
    later.assert_stands(&bench, "FAILED RESOURCE_REJECTED: device it: the actor device-it was given up");
}
