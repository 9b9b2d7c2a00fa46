//! Devices on an autopilot's outputs, with the test in the place of the driver.

use std::sync::Arc;

use parking_lot::Mutex;
use serde_json::json;
use tideward_core::outputs::{Output, Readings};

use super::{DONE, ask, assert_degrees, fin, is_withdrawn, light, pointing, refuses, turning};
use crate::bench::Bench;
use crate::orders::STARTED;

#[derive(Clone, Copy, Default, PartialEq)]
enum Mood {
    #[default]
    Willing,
    Refusing,
    /// It acknowledges, and something else has the output.
    Overridden,
    Unanswering,
    Silent,
}

#[derive(Default)]
struct Autopilot {
    mood: Mood,
    readings: Readings,
    asked: Vec<Output>,
}

async fn start(kind: &str, keys: &str) -> (Bench, Arc<Mutex<Autopilot>>) {
    let setting = format!("devices.it={{ kind = '{kind}', backend = 'mavlink', {keys} }}");
    let mut bench = Bench::start(None, &[&setting]).await;
    let (vessel, autopilot) = (bench.vehicle.vessel.clone(), Arc::new(Mutex::new(Autopilot::default())));
    autopilot.lock().readings.servos = [(9, 1500), (10, 0)].into();
    let shared = autopilot.clone();
    tokio::spawn(async move {
        loop {
            vessel.clock.sleep_until(vessel.clock.now() + 0.05).await;
            let Autopilot { mood, readings, asked } = &mut *shared.lock();
            for request in vessel.outputs.requests.batch(256) {
                asked.push(request.output);
                match (*mood, request.output) {
                    (Mood::Willing, Output::Servo { channel, pulse }) => {
                        _ = readings.servos.insert(channel, pulse)
                    }
                    (Mood::Willing, Output::Relay { number, on }) => _ = readings.relays.insert(number, on),
                    (Mood::Willing, Output::Gimbal { pitch, yaw }) => readings.gimbal = Some([pitch, yaw]),
                    (Mood::Unanswering, _) => continue,
                    _ => {}
                }
                request.answer.publish(if *mood == Mood::Refusing {
                    Err("it said no".into())
                } else {
                    Ok(())
                });
            }
            readings.at = vessel.clock.now();
            match mood {
                Mood::Silent => vessel.outputs.readings.clear(),
                _ => vessel.outputs.readings.publish(readings.clone()),
            }
        }
    });
    bench.wait(0.2).await;
    (bench, autopilot)
}

#[tokio::test(start_paused = true)]
async fn a_pump_is_on_a_relay_and_has_no_auto() {
    let (mut bench, autopilot) = start("bilge-pump", "mavlink.relay = 2").await;
    assert!(bench.samples("BilgePumpReport").is_empty(), "the autopilot has not told of the relay");
    assert_eq!(ask(&mut bench, "BilgePumpCommand", json!({ "state": "ON" }), 1.0).await.flow(&bench), DONE);
    assert_eq!(autopilot.lock().asked, [Output::Relay { number: 2, on: true }]);
    assert_eq!(bench.latest("BilgePumpReport")["state"], "ON");
    refuses(&mut bench, "BilgePumpCommand", json!({ "state": "AUTO" }), "state: the device has off, on, and")
        .await;
    autopilot.lock().readings.relays.insert(2, false);
    bench.wait(0.2).await;
    assert_eq!(bench.latest("BilgePumpReport")["state"], "OFF", "a pilot switched it off");
}

#[tokio::test(start_paused = true)]
async fn a_light_is_dimmed_by_a_servo_and_not_by_a_relay() {
    let (mut bench, autopilot) = start("illuminator", "mavlink.servos = [{ channel = 10 }]").await;
    assert_eq!(ask(&mut bench, "VideoIlluminatorCommand", light(25, 60.0), 1.0).await.flow(&bench), DONE);
    assert_eq!(autopilot.lock().asked, [Output::Servo { channel: 10, pulse: 1300 }]);
    assert_eq!(bench.latest("VideoIlluminatorReport")["level"], 25);
    refuses(&mut bench, "VideoIlluminatorCommand", light(25, 30.0), "beamWidth: ").await;

    let (mut bench, _) = start("illuminator", "mavlink.relay = 0").await;
    refuses(&mut bench, "VideoIlluminatorCommand", light(25, 60.0), "level: the device cannot be dimmed")
        .await;
    ask(&mut bench, "VideoIlluminatorCommand", light(100, 60.0), 1.0).await;
    assert_eq!(bench.latest("VideoIlluminatorReport")["level"], 100);
}

#[tokio::test(start_paused = true)]
async fn a_fin_is_led_at_its_rate_on_a_reversed_servo_and_a_cancel_ends_the_steps() {
    let (mut bench, autopilot) =
        start("fin", "mavlink.servos = [{ channel = 9, pulses = [1800, 1200] }]").await;
    let session = ask(&mut bench, "FinCommand", fin(30.0, 10.0), 1.5).await;
    assert_eq!(session.flow(&bench), STARTED);
    assert_degrees(&bench.latest("FinReport")["deflection"], 14.0, 1.5);
    assert_degrees(&bench.latest("FinReport")["deflectionRate"], 10.0, 2.5);
    bench.wait(3.0).await;
    assert_eq!((session.flow(&bench), autopilot.lock().readings.servos[&9]), (DONE.into(), 1200));
    assert_eq!(bench.latest("FinReport")["deflectionRate"], 0.0);
    assert!(autopilot.lock().asked.len() <= 32, "ten steps a second at most");

    ask(&mut bench, "FinCommand", fin(-30.0, 10.0), 1.0).await.dispose(&bench);
    bench.wait(10.0).await;
    assert_degrees(&bench.latest("FinReport")["deflection"], 20.5, 1.0);
}

#[tokio::test(start_paused = true)]
async fn a_gimbal_is_pointed_and_turned_and_takes_no_effort() {
    let (mut bench, autopilot) = start("pan-tilt", "mavlink.gimbal = true").await;
    let lost = ask(&mut bench, "PanTiltJointVelocityCommand", turning(10.0, 0.0), 0.5).await;
    lost.assert_stands(&bench, "FAILED RESOURCE_REJECTED: device it: the autopilot has not said where it is");
    assert_eq!(
        ask(&mut bench, "PanTiltJointPositionCommand", pointing(40.0, -20.0), 1.0).await.flow(&bench),
        DONE
    );
    assert_eq!(autopilot.lock().readings.gimbal.unwrap().map(|angle| angle.degrees().round()), [-20.0, 40.0]);
    let turn = ask(&mut bench, "PanTiltJointVelocityCommand", turning(50.0, 0.0), 20.0).await;
    assert_eq!(turn.flow(&bench), STARTED);
    assert_degrees(&bench.latest("PanTiltJointPositionStateReport")["pan"], 170.0, 1e-6);
    let push = json!({ "panEffort": 1, "tiltEffort": 1 });
    refuses(&mut bench, "PanTiltJointEffortCommand", push, "the device has no effort control").await;
    assert!(bench.samples("PanTiltJointEffortReport").is_empty());
}

#[tokio::test(start_paused = true)]
async fn an_autopilot_that_fails_a_device_is_named_as_the_cause() {
    for (mood, cause) in [
        (Mood::Refusing, "it said no"),
        (Mood::Overridden, "the autopilot took it, and 8 s later its readings do not show it"),
        (Mood::Unanswering, "the autopilot did not answer in 8 s"),
        (Mood::Silent, "the autopilot is silent"),
    ] {
        let (mut bench, autopilot) = start("fin", "mavlink.servos = [{ channel = 9 }]").await;
        let session = ask(&mut bench, "FinCommand", fin(30.0, 10.0), 1.0).await;
        autopilot.lock().mood = mood;
        bench.wait(15.0).await;
        session.assert_stands(&bench, &format!("FAILED RESOURCE_FAILED: device it: {cause}"));
        assert_eq!(is_withdrawn(&bench, "FinReport"), mood == Mood::Silent);
        autopilot.lock().mood = Mood::Willing;
        bench.wait(0.2).await;
        assert_eq!(ask(&mut bench, "FinCommand", fin(0.0, 60.0), 2.0).await.flow(&bench), DONE);
    }
}
