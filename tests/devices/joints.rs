//! The simulated devices that move.

use serde_json::json;
use uuid::Uuid;

use super::{DONE, ask, assert_degrees, fin, pointing, refuses, turning, with_one};
use crate::orders::STARTED;

#[tokio::test(start_paused = true)]
async fn a_fin_moves_at_the_rate_asked_and_completes_on_arrival() {
    let mut bench = with_one("fin", "specs.deflection = [-20, 25]").await;
    assert_degrees(&bench.latest("FinSpecsReport")["maxNegativeDeflection"], -20.0, 1e-9);
    let session = ask(&mut bench, "FinCommand", fin(20.0, 5.0), 2.05).await;
    assert_eq!(session.flow(&bench), STARTED);
    assert_degrees(&bench.latest("FinReport")["deflection"], 10.0, 0.6);
    assert_degrees(&bench.latest("FinReport")["deflectionRate"], 5.0, 1e-9);
    bench.wait(2.0).await;
    assert_eq!(session.flow(&bench), DONE);
    assert_degrees(&bench.latest("FinReport")["deflection"], 20.0, 1e-9);
    assert_eq!(bench.latest("FinReport")["deflectionRate"], 0.0);

    let message = "deflection: the device goes from -20° to 25°, and not to -21°";
    refuses(&mut bench, "FinCommand", fin(-21.0, 5.0), message).await;
    refuses(&mut bench, "FinCommand", fin(0.0, 0.0), "deflectionRate: ").await;
    // A limit that was rounded to a thousandth of a radian is still the limit.
    let rounded = json!({ "deflection": -0.3495, "deflectionRate": 1.0475 });
    assert_eq!(ask(&mut bench, "FinCommand", rounded, 1.0).await.flow(&bench), DONE);
    assert_degrees(&bench.latest("FinReport")["deflection"], -20.0, 1e-9);
}

#[tokio::test(start_paused = true)]
async fn a_canceled_fin_stops_where_it_is_and_a_slow_one_times_out() {
    let mut bench = with_one("fin", "timeout = 5").await;
    ask(&mut bench, "FinCommand", fin(30.0, 10.0), 1.0).await.dispose(&bench);
    bench.wait(5.0).await;
    assert_degrees(&bench.latest("FinReport")["deflection"], 10.0, 0.1);
    let slow = ask(&mut bench, "FinCommand", fin(30.0, 1.0), 20.0).await;
    slow.assert_stands(&bench, "FAILED RESOURCE_FAILED: device it: it did not finish the command in 5 s");
    assert_degrees(&bench.latest("FinReport")["deflection"], 15.0, 0.1);
}

#[tokio::test(start_paused = true)]
async fn a_bucket_travels_at_its_own_speed() {
    let mut bench = with_one("bucket", "specs.speed = 20").await;
    assert_eq!(bench.latest("BucketConfigReport")["name"], "it");
    let session = ask(&mut bench, "BucketCommand", json!({ "bucketPosition": -80 }), 2.05).await;
    assert!((bench.latest("BucketReport")["bucketPosition"].as_f64().unwrap() + 40.0).abs() < 2.1);
    bench.wait(2.0).await;
    assert_eq!(
        (session.flow(&bench), &bench.latest("BucketReport")["bucketPosition"]),
        (DONE.into(), &json!(-80.0))
    );
    refuses(&mut bench, "BucketCommand", json!({ "bucketPosition": 101 }), "bucketPosition: ").await;
}

#[tokio::test(start_paused = true)]
async fn a_pan_tilt_runs_to_its_stop_and_each_command_interrupts_the_last() {
    let mut bench =
        with_one("pan-tilt", "specs = { pan = [-90, 90], orientation = [0, 0, 90], offset = [1, 2, -3] }")
            .await;
    let specs = bench.latest("PanTiltSpecsReport");
    let turned =
        ["a", "b", "c", "d"].map(|part| (specs["baseOrientation"][part].as_f64().unwrap() * 1e3).round());
    assert_eq!((turned, &specs["baseOffset"]["zA"]), ([707.0, 0.0, 0.0, 707.0], &json!(-3.0)));

    let velocity = ask(&mut bench, "PanTiltJointVelocityCommand", turning(30.0, -1.0), 1.0).await;
    assert_degrees(&bench.latest("PanTiltJointVelocityReport")["panVelocity"], 30.0, 1e-9);
    let working = bench.latest("PanTiltOperationalParamsReport")["panParams"]["busCurrent"].as_f64().unwrap();
    bench.wait(9.0).await;
    assert_eq!(velocity.flow(&bench), STARTED);
    assert_degrees(&bench.latest("PanTiltJointPositionStateReport")["pan"], 90.0, 1e-9);
    assert_degrees(&bench.latest("PanTiltJointPositionStateReport")["tilt"], -10.0, 0.2);
    assert_eq!(bench.latest("PanTiltJointVelocityReport")["panVelocity"], 0.0);
    assert!(
        bench.latest("PanTiltOperationalParamsReport")["panParams"]["busCurrent"].as_f64().unwrap() < working
    );

    let push = json!({ "panEffort": -50, "tiltEffort": 0 });
    let effort = ask(&mut bench, "PanTiltJointEffortCommand", push, 2.05).await;
    velocity.assert_stands(&bench, "FAILED INTERRUPTED");
    assert_eq!(bench.latest("PanTiltJointEffortReport")["panEffort"], -50.0);
    assert_degrees(&bench.latest("PanTiltJointPositionStateReport")["pan"], 30.0, 3.1);

    refuses(&mut bench, "PanTiltJointVelocityCommand", turning(0.0, 31.0), "tiltVelocity: ").await;
    assert_eq!(effort.flow(&bench), STARTED);
    let position = ask(&mut bench, "PanTiltJointPositionCommand", pointing(-45.0, 20.0), 3.0).await;
    effort.assert_stands(&bench, "FAILED INTERRUPTED");
    assert_eq!(position.flow(&bench), DONE);
    assert_degrees(&bench.latest("PanTiltJointPositionStateReport")["pan"], -45.0, 1e-9);
}

#[tokio::test(start_paused = true)]
async fn an_update_turns_a_joint_round_and_the_loss_of_its_consumer_stops_it() {
    let mut bench = with_one("pan-tilt", "").await;
    let mut session = ask(&mut bench, "PanTiltJointVelocityCommand", turning(10.0, 0.0), 3.0).await;
    session.update(&bench, turning(-10.0, 0.0));
    bench.wait(1.0).await;
    assert_eq!(session.flow(&bench), STARTED);
    bench.vehicle.exchange.announce(tideward_bus::Gone::Everyone);
    bench.wait(10.0).await;
    assert_degrees(&bench.latest("PanTiltJointPositionStateReport")["pan"], 20.0, 0.1);
}

#[tokio::test(start_paused = true)]
async fn a_pump_lowers_the_water_and_in_auto_keeps_it_down() {
    let pump = |state: &str| json!({ "state": state });
    let mut bench = with_one("bilge-pump", "sim = { water = 0.5, leak = 0.001 }").await;
    assert_eq!(ask(&mut bench, "BilgePumpCommand", pump("AUTO"), 1.0).await.flow(&bench), DONE);
    assert_eq!(bench.latest("BilgePumpReport")["state"], "ON");
    // 0.48 m at 9 mm a second, then 0.08 m back at 1 mm a second.
    for (seconds, state) in [(50.0, "ON"), (5.0, "OFF"), (75.0, "OFF"), (5.0, "ON")] {
        bench.wait(seconds).await;
        assert_eq!(bench.latest("BilgePumpReport")["state"], state);
    }
    ask(&mut bench, "BilgePumpCommand", pump("OFF"), 200.0).await;
    assert_eq!(bench.latest("BilgePumpReport")["state"], "OFF");
    ask(&mut bench, "BilgePumpCommand", pump("ON"), 60.0).await;
    ask(&mut bench, "BilgePumpCommand", pump("AUTO"), 1.0).await;
    assert_eq!(bench.latest("BilgePumpReport")["state"], "OFF", "the water is gone, so the float is down");
}

#[tokio::test(start_paused = true)]
async fn a_payload_names_its_host_and_its_joints_warm_up() {
    let (arm, wrist) = (Uuid::from_u128(7), Uuid::from_u128(8));
    let keys = format!("specs.host = {{ manipulator = '{arm}', joint = '{wrist}' }}, sim.joints = 3");
    let mut bench = with_one("payload", &keys).await;
    let host = bench.latest("HostManipulatorReport");
    assert_eq!([&host["manipulatorID"], &host["jointID"]], [&json!(arm), &json!(wrist)]);
    bench.wait(120.0).await;
    let reports = bench.samples("JointOperationalParamsReport");
    let warmth = |index: usize| reports[index]["jointParameters"][2]["params"]["temp"].as_f64().unwrap();
    assert!(warmth(reports.len() - 1) > warmth(0) + 5.0);
}
