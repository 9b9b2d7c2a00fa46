use serde_json::json;
use tideward_bus::Gone;

use super::{RIVAL, STATION, ask, claim, publish, sail_east};
use crate::bench::Bench;
use crate::orders::CONSUMER;

#[tokio::test(start_paused = true)]
async fn only_the_holder_commands_until_it_is_outranked_or_lets_go() {
    let mut bench = Bench::start(None, &[]).await;
    assert_eq!(bench.latest("ControlSystemControlReport")["status"], "AVAILABLE");
    assert_eq!(claim(&mut bench, STATION, 100).await, "GRANTED");
    assert_eq!(bench.latest("ControlSystemControlReport")["controlSystemID"], json!(STATION));
    let sailing = sail_east(&mut bench, STATION).await;

    assert_eq!(claim(&mut bench, RIVAL, 100).await, "INSUFFICIENT_AUTHORITY");
    assert_eq!(claim(&mut bench, RIVAL, 256).await, "DENIED");
    assert_eq!(bench.latest("ControlSystemIDReport")["name"], "Quay");
    let barred = "FAILED RESOURCE_REJECTED: the control system `Quay` holds control";
    sail_east(&mut bench, RIVAL).await.assert_stands(&bench, barred);
    ask(&mut bench, "PlatformModeCommand", json!({ "mode": "MAINTENANCE", "source": RIVAL }))
        .await
        .assert_stands(&bench, barred);
    sailing.assert_stands(&bench, "EXECUTING");

    assert_eq!(claim(&mut bench, RIVAL, 101).await, "GRANTED");
    sailing.assert_stands(&bench, "EXECUTING");
    sail_east(&mut bench, STATION).await.assert_stands(&bench, "FAILED RESOURCE_REJECTED");
    assert_eq!(claim(&mut bench, RIVAL, 0).await, "GRANTED");
    sail_east(&mut bench, STATION).await.assert_stands(&bench, "EXECUTING");
}

#[tokio::test(start_paused = true)]
async fn a_request_meant_for_another_vehicle_takes_nothing_and_a_lost_holder_keeps_nothing() {
    let mut bench = Bench::start(None, &[]).await;
    publish(
        &bench,
        "ClientControlTransferReport",
        RIVAL,
        json!({ "authorityLevel": 255, "result": "DEFERRED" }),
    );
    bench.wait(1.0).await;
    assert_eq!(claim(&mut bench, STATION, 1).await, "GRANTED");
    bench.vehicle.exchange.announce(Gone::Writer(CONSUMER));
    bench.wait(0.5).await;
    assert_eq!(bench.latest("ClientControlReport")["status"], "AVAILABLE");
}

#[tokio::test(start_paused = true)]
async fn a_mission_gives_no_further_step_once_control_is_held() {
    let step = "[[step]]\ndo = 'vector'\nheading = 0\nduration = 5\n";
    let mut bench = Bench::start(Some(&step.repeat(2)), &[]).await;
    claim(&mut bench, STATION, 1).await;
    bench.wait(30.0).await;
    let outcome = format!("{:?}", bench.vehicle.mission.get().unwrap().outcome);
    assert!(outcome.contains("holds control"), "{outcome}");
}
