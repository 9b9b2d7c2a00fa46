use serde_json::json;

use super::{RIVAL, STATION, ask, claim, comes_to_rest, sail_east};
use crate::bench::Bench;
use crate::orders::Session;

async fn manage(bench: &mut Bench, state: &str) -> Session {
    ask(bench, "ManagementStateCommand", json!({ "state": state })).await
}

#[tokio::test(start_paused = true)]
async fn each_state_that_forbids_motion_stops_the_vehicle_and_refuses_maneuvers() {
    for (state, way_back) in
        [("STANDBY", &["RESUME"][..]), ("SHUTDOWN", &["RESET", "READY"]), ("EMERGENCY", &["RESET", "RESUME"])]
    {
        let mut bench = Bench::start(None, &[]).await;
        let sailing = sail_east(&mut bench, STATION).await;
        bench.wait(20.0).await;
        assert_eq!(bench.latest("ManagementStateReport")["state"], "READY");
        manage(&mut bench, state).await.assert_stands(&bench, "COMPLETED");
        assert_eq!(bench.latest("ManagementStateReport")["state"], state);
        sailing.assert_stands(&bench, &format!("FAILED INTERRUPTED: the management state is {state}"));
        assert!(comes_to_rest(&mut bench).await);
        for step in way_back {
            sail_east(&mut bench, STATION)
                .await
                .assert_stands(&bench, "FAILED RESOURCE_REJECTED: the management state");
            manage(&mut bench, step).await.assert_stands(&bench, "COMPLETED");
        }
        sail_east(&mut bench, STATION).await.assert_stands(&bench, "EXECUTING");
    }
}

#[tokio::test(start_paused = true)]
async fn anybody_declares_an_emergency_and_only_the_holder_ends_it() {
    let mut bench = Bench::start(None, &[]).await;
    claim(&mut bench, STATION, 9).await;
    let sailing = sail_east(&mut bench, STATION).await;
    let emergency = |on: bool, source| json!({ "emergencyState": on, "source": source });
    ask(&mut bench, "EmergencyStateCommand", emergency(true, RIVAL)).await.assert_stands(&bench, "COMPLETED");
    sailing.assert_stands(&bench, "FAILED INTERRUPTED");
    ask(&mut bench, "EmergencyStateCommand", emergency(false, RIVAL))
        .await
        .assert_stands(&bench, "FAILED RESOURCE_REJECTED");
    manage(&mut bench, "READY")
        .await
        .assert_stands(&bench, "FAILED RESOURCE_REJECTED: the management state is EMERGENCY; RESET");
    ask(&mut bench, "EmergencyStateCommand", emergency(false, STATION)).await;
    assert_eq!(bench.latest("ManagementStateReport")["state"], "STANDBY");
}

#[tokio::test(start_paused = true)]
async fn maintenance_forbids_motion_and_training_is_refused() {
    let mut bench = Bench::start(None, &[]).await;
    let sailing = sail_east(&mut bench, STATION).await;
    ask(&mut bench, "PlatformModeCommand", json!({ "mode": "TRAINING" }))
        .await
        .assert_stands(&bench, "FAILED VALIDATION_FAILED: mode");
    assert_eq!(bench.latest("PlatformModeSpecsReport")["supportedTraining"], false);
    ask(&mut bench, "PlatformModeCommand", json!({ "mode": "MAINTENANCE" })).await;
    assert_eq!(bench.latest("PlatformModeReport")["mode"], "MAINTENANCE");
    sailing.assert_stands(&bench, "FAILED INTERRUPTED");
    sail_east(&mut bench, STATION).await.assert_stands(&bench, "FAILED RESOURCE_REJECTED: the platform mode");
    ask(&mut bench, "PlatformModeCommand", json!({ "mode": "STANDARD_OPERATING" })).await;
    sail_east(&mut bench, STATION).await.assert_stands(&bench, "EXECUTING");
}
