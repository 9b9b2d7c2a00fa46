//! Hardware that a killed process has left under way.

use std::time::Duration;

use super::boat::Boat;
use super::cable::Mock;
use crate::bench::VEHICLE;
use crate::restart::{Berth, eventually, has_had_no_order};

#[test]
fn a_boat_left_in_guided_is_sent_stops_by_the_next_process_but_not_after_a_clean_stop() {
    let (mock, address, _afloat) = Mock::for_a_process(Boat::rover());
    let berth = Berth::new(151, &["driver.kind=mavlink", &address]);
    let life = berth.run("");
    eventually(|| Some(life.go(0.0, 500.0, 2.0)).filter(|why| !why.is_empty()).map_or(Ok(()), Err));
    berth.keeps("running.json", r#""steered":true"#);
    eventually(|| (mock.boat().way.length() > 1.0).then_some(()).ok_or("no way".into()));
    life.kill();

    let life = berth.run("");
    let before = mock.boat().targets_heard;
    eventually(|| (mock.boat().targets_heard > before + 2).then_some(()).ok_or("no stop".into()));
    eventually(|| (mock.boat().way.length() < 0.3).then_some(()).ok_or("it has way on".into()));
    assert!(has_had_no_order(&life.state()));
    life.stop();

    let life = berth.run("");
    life.shows(|state| state["faults"].as_array().unwrap().is_empty());
    let before = mock.boat().targets_heard;
    std::thread::sleep(Duration::from_millis(600));
    assert_eq!(mock.boat().targets_heard, before, "a ground station's targets would be overridden");
}

#[tokio::test(start_paused = true)]
async fn a_vehicle_that_comes_back_forbidden_to_move_is_not_armed() {
    let state = tempfile::tempdir().unwrap();
    std::fs::write(state.path().join("umaa.json"), include_str!("../restart/version-1/umaa.json")).unwrap();
    let settings = ["driver.mavlink.arm=true", &format!("state.dir={}", state.path().display())];
    let (mock, mut bench) = Mock::ready(Boat::rover().with(|boat| boat.armed = false), &settings).await;
    bench.wait(10.0).await;
    assert!(!mock.boat().armed);
}

/// Efforts have no end time, and the lease is too long to end them here.
#[test]
fn the_command_that_the_umaa_driver_left_with_its_provider_is_canceled() {
    let far_berth = Berth::new(152, &[&format!("vehicle.id={VEHICLE}")]);
    let far = far_berth.run("");
    let providers = ["driver.umaa.provider", "navigation.provider"].map(|key| format!("{key}={VEHICLE}"));
    let driver = ["driver.kind=umaa", "driver.umaa.service=PrimitiveDriverControl", "driver.umaa.timeout=60"];
    let others = ["navigation.source=umaa", "dds.qos.command.offer.lease=600", &providers[0], &providers[1]];
    let berth = Berth::new(152, &[&driver[..], &others].concat());
    let near = berth.run("");
    eventually(|| Some(near.go(0.0, 500.0, 2.0)).filter(|why| !why.is_empty()).map_or(Ok(()), Err));
    berth.keeps("commands.json", r#""given":""#);
    let last_order = |state: &serde_json::Value| Some(state["orders"].as_array()?.last()?["status"].clone());
    far.shows(|state| last_order(state) == Some("executing".into()));
    near.kill();

    let _near = berth.run("");
    let state = far.shows(|state| last_order(state) == Some("canceled".into()));
    assert!(state["alerts"]["failsafe.lost_link"].is_null(), "{state}");
}
