//! The simulated devices that have settings.

use serde_json::{Value as Json, json};
use uuid::Uuid;

use super::{DONE, ask, assert_degrees, light, refuses, simulated, with_one};
use crate::bench::{Bench, VEHICLE};
use crate::orders::{STARTED, Session, with};

/// Checks that a report has every member of `members`.
#[track_caller]
fn assert_has(report: &Json, members: &Json) {
    assert_eq!(&with(report.clone(), members.clone()), report);
}

fn test(set_point: &str) -> Json {
    json!({ "builtInTest": { "domain": [], "setPoint": set_point, "value": "OFF_ABORT" } })
}

#[tokio::test(start_paused = true)]
async fn a_beacon_lights_only_what_is_armed() {
    let mut bench = with_one("beacon", "").await;
    let lit = json!({
        "frequencyBand": 2, "transmitChannel": 16, "multibandLocator": false, "locatorArmed": true, "locatorOn": true,
        "IRLightsArmed": true, "IRLightsOn": false, "RGLightsArmed": true, "RGLightsOn": true,
    });
    let session = ask(&mut bench, "BeaconParametersCommand", lit.clone(), 0.2).await;
    assert_eq!(session.flow(&bench), STARTED);
    assert_eq!(bench.latest("BeaconParametersReport")["locatorOn"], false, "the report is no echo");
    bench.wait(0.5).await;
    assert_eq!(session.flow(&bench), DONE);

    let unarmed = with(lit.clone(), json!({ "locatorArmed": false }));
    let session = ask(&mut bench, "BeaconParametersCommand", unarmed, 1.0).await;
    session
        .assert_stands(&bench, "FAILED RESOURCE_REJECTED: device it: its locator cannot be on unless armed");
    let off_band = with(lit.clone(), json!({ "frequencyBand": 4 }));
    refuses(&mut bench, "BeaconParametersCommand", off_band, "frequencyBand: ").await;
    assert_has(bench.latest("BeaconParametersReport"), &lit);
}

#[tokio::test(start_paused = true)]
async fn an_illuminator_narrows_its_beam_and_names_its_camera() {
    let lamp = simulated("lamp", "illuminator", "specs = { modes = ['Infrared'], cameras = ['bow'] }");
    let mut bench = Bench::start(None, &[&lamp, &simulated("bow", "camera", "")]).await;
    let config = json!({ "mode": "INFRARED", "associatedSensorIDs": [VEHICLE] });
    assert_has(bench.latest("VideoIlluminatorConfigReport"), &config);
    let specs = json!({ "name": "lamp", "supportedInfrared": true, "supportedColor": false });
    assert_has(bench.latest("VideoIlluminatorSpecsReport"), &specs);
    assert_eq!(ask(&mut bench, "VideoIlluminatorCommand", light(70, 15.0), 1.0).await.flow(&bench), DONE);
    assert_eq!(bench.latest("VideoIlluminatorReport")["level"], 70);
    assert_degrees(&bench.latest("VideoIlluminatorReport")["beamWidth"], 15.0, 1e-9);
    refuses(&mut bench, "VideoIlluminatorCommand", light(101, 15.0), "level: ").await;
    refuses(&mut bench, "VideoIlluminatorCommand", light(5, 90.0), "beamWidth: ").await;
}

fn view(latitude: f64) -> Json {
    let center =
        json!({ "geodeticLatitude": { "latitude": latitude }, "geodeticLongitude": { "longitude": -71.0 } });
    json!({ "filtered": true, "mode": "BLACK_HOT", "imageCenterLocation": center })
}

#[tokio::test(start_paused = true)]
async fn a_camera_turns_to_a_place_and_runs_its_self_test() {
    let mut bench = with_one("camera", "specs.exposure_modes = ['aperture', 'manual']").await;
    assert_has(
        bench.latest("CameraSpecsReport"),
        &json!({ "exposureModeAperture": true, "exposureModeAuto": false }),
    );
    assert_has(
        bench.latest("CameraConfigReport"),
        &json!({ "exposureMode": "APETURE_PRIORITY", "status": "POWER_ON" }),
    );
    let session = ask(&mut bench, "CameraCommand", with(view(42.0), test("RUNNING_BIT")), 2.5).await;
    assert_eq!(session.flow(&bench), STARTED);
    bench.wait(1.0).await;
    assert_eq!(session.flow(&bench), DONE);
    assert_has(bench.latest("CameraReport"), &view(42.0));
    refuses(&mut bench, "CameraCommand", view(91.0), "imageCenterLocation: ").await;
    refuses(&mut bench, "CameraCommand", with(view(1.0), test("BIT_PASSED")), "builtInTest.setPoint: ").await;

    let mut bench = with_one("camera", "specs.self_test = false").await;
    let tested = with(view(1.0), test("RUNNING_BIT"));
    refuses(&mut bench, "CameraCommand", tested, "builtInTest: the device has no self test").await;
}

async fn select(bench: &mut Bench, multiplexer: Uuid, camera: &Json) -> Session {
    ask(bench, "CameraSelectionCommand", json!({ "muxID": multiplexer, "cameraID": camera }), 1.0).await
}

#[tokio::test(start_paused = true)]
async fn a_selector_switches_between_the_vehicles_cameras() {
    let [bow, stern] = ["bow", "stern"].map(|name| simulated(name, "camera", ""));
    let mut bench = Bench::start(None, &[&bow, &stern, &simulated("mux", "camera-selector", "")]).await;
    let ids =
        |report, member: &str| bench.samples(report).iter().map(|it| it[member].clone()).collect::<Vec<_>>();
    let cameras = ids("CameraSelectionSpecsReport", "cameraID");
    assert_eq!((cameras.len(), &cameras), (2, &ids("CameraSpecsReport", "source")));
    assert_eq!(bench.latest("CameraSelectionReport")["cameraID"], cameras[0]);
    assert_eq!(select(&mut bench, VEHICLE, &cameras[1]).await.flow(&bench), DONE);
    let unknown = select(&mut bench, VEHICLE, &json!(Uuid::max())).await;
    unknown
        .assert_stands(&bench, "FAILED VALIDATION_FAILED: cameraID: the device has bow, stern, and not ffff");
    select(&mut bench, Uuid::max(), &cameras[0])
        .await
        .assert_stands(&bench, "FAILED VALIDATION_FAILED: muxID: ");
    assert_eq!(bench.latest("CameraSelectionReport")["cameraID"], cameras[1]);
}

#[tokio::test(start_paused = true)]
async fn analog_video_reports_the_signal_and_not_its_specs() {
    let bench = with_one("analog-video", "specs.format = 'PAL_N', sim.format = 'secam-l'").await;
    assert_eq!(bench.latest("AnalogVideoSpecsReport")["videoFormat"], "PALN");
    let config = bench.latest("AnalogVideoConfigReport");
    assert_eq!(config["videoFormat"], "SECAML");
    assert!(config["analogVideoError"]["errorMessage"].as_str().unwrap().contains("not in the format"));
}

#[tokio::test(start_paused = true)]
async fn digital_video_sends_only_while_it_plays_and_can_fail_its_test() {
    let mut bench =
        with_one("digital-video", "specs.frame_sizes = ['640x480'], sim.passes_test = false").await;
    let specs =
        json!({ "supportedVGA_640x480": true, "supportedHD720_1280x720": false, "supportedH264": true });
    assert_has(bench.latest("DigitalVideoSpecsReport"), &specs);
    for (state, frames, megabits) in [("PLAY", 30.0, 4.0), ("PAUSE", 1.0, 0.5), ("STOP", 0.0, 0.0)] {
        assert_eq!(
            ask(&mut bench, "DigitalVideoCommand", json!({ "state": state }), 1.0).await.flow(&bench),
            DONE
        );
        let config = json!({ "frameRate": frames, "commsRate": megabits, "frameSize": "VGA_640x480" });
        assert_has(bench.latest("DigitalVideoConfigReport"), &config);
    }
    let tested = with(json!({ "state": "PLAY" }), test("RUNNING_BIT"));
    let session = ask(&mut bench, "DigitalVideoCommand", tested, 3.0).await;
    session.assert_stands(&bench, "FAILED RESOURCE_FAILED: device it: it failed its self-test");
    assert_eq!(bench.latest("DigitalVideoConfigReport")["frameRate"], 0.0);
}

#[tokio::test(start_paused = true)]
async fn an_encoder_changes_at_its_next_key_frame() {
    let mut bench =
        with_one("h264-encoder", "specs = { gradual_decoder_refresh = false, levels = [4.1] }").await;
    let specs = json!({ "supportedLevel41": true, "supportedLevel4": false, "supportedHigh": true, "supportedHigh10": false });
    assert_has(bench.latest("H264VideoEncodingSpecsReport"), &specs);
    let asked = json!({
        "profile": "HIGH", "preset": "SLOW_COMMS", "groupOfPictures": 90, "gradualDecoderRefresh": false,
        "regionOfInterest": true, "ROI_x": 1, "ROI_y": 2, "ROI_width": 30, "ROI_height": 40,
        "ROI_highBitRate": 2.5, "ROI_lowBitRate": 0.5,
    });
    let session = ask(&mut bench, "H264VideoEncodingCommand", asked.clone(), 0.5).await;
    assert_eq!(bench.latest("H264VideoEncodingConfigReport")["profile"], "BASELINE");
    bench.wait(1.0).await;
    assert_eq!(session.flow(&bench), DONE);
    for (member, value) in
        [("profile", json!("HIGH10")), ("gradualDecoderRefresh", json!(true)), ("ROI_lowBitRate", json!(3))]
    {
        let beyond = with(asked.clone(), json!({ member: value }));
        refuses(&mut bench, "H264VideoEncodingCommand", beyond, &format!("{member}: ")).await;
    }
    assert_has(bench.latest("H264VideoEncodingConfigReport"), &asked);
}

#[tokio::test(start_paused = true)]
async fn audio_plays_to_the_end_unless_it_repeats() {
    let mut bench = with_one("audio", "specs.bit_depths = [24, 8], sim.length = 5").await;
    assert_has(
        bench.latest("DigitalAudioSpecsReport"),
        &json!({ "supported8bits": true, "supported16bits": false }),
    );
    assert_eq!(bench.latest("DigitalAudioConfigReport")["bitDepth"], "TWENTY_FOUR_BITS");
    let url = "rtsp://127.0.0.1:8554/horn";
    for (repeat, afterwards) in [(false, ""), (true, url)] {
        let session =
            ask(&mut bench, "DigitalAudioStreamCommand", json!({ "url": url, "repeat": repeat }), 1.0).await;
        assert_eq!(
            (session.flow(&bench), &bench.latest("DigitalAudioStreamReport")["url"]),
            (DONE.into(), &json!(url))
        );
        bench.wait(10.0).await;
        assert_eq!(bench.latest("DigitalAudioStreamReport")["url"], afterwards);
    }
    for url in ["rtsp://localhost/horn", "http://127.0.0.1/horn", "horn.wav", "rtsp://127.0.0.1/a b"] {
        refuses(&mut bench, "DigitalAudioStreamCommand", json!({ "url": url, "repeat": false }), "url: ")
            .await;
    }
}

#[tokio::test(start_paused = true)]
async fn tampering_is_reported_until_it_is_cleared_and_missed_while_disabled() {
    let mut bench = with_one("tamper-detector", "specs.actions = ['clear'], sim.opened_at = 5").await;
    refuses(&mut bench, "TamperDetectionCommand", json!({ "state": "DISABLED" }), "state: ").await;
    assert_eq!(bench.latest("TamperDetectionReport")["hardwareTamper"], false);
    bench.wait(30.0).await;
    assert_has(
        bench.latest("TamperDetectionReport"),
        &json!({ "hardwareTamper": true, "state": "ALWAYS_ENABLED_OR_CLEAR" }),
    );
    ask(&mut bench, "TamperDetectionCommand", json!({ "state": "ALWAYS_ENABLED_OR_CLEAR" }), 1.0).await;
    assert_has(bench.latest("TamperDetectionReport"), &json!({ "hardwareTamper": false, "descriptor": "" }));

    let mut bench = with_one("tamper-detector", "sim.opened_at = 5").await;
    ask(&mut bench, "TamperDetectionCommand", json!({ "state": "DISABLED" }), 30.0).await;
    assert_has(
        bench.latest("TamperDetectionReport"),
        &json!({ "hardwareTamper": false, "state": "DISABLED" }),
    );
}

#[tokio::test(start_paused = true)]
async fn render_useless_is_served_only_for_a_device_that_config_names() {
    let mut bench = Bench::start(None, &["sim.devices=true"]).await;
    assert!(ask(&mut bench, "RenderUselessCommand", json!({}), 5.0).await.flow(&bench).is_empty());
    assert!(bench.samples("RenderUselessReport").is_empty());

    let mut bench = with_one("render-useless", "").await;
    // One that is taken back at once never reaches the device.
    Session::issue(&bench, "RenderUselessCommand", json!({})).dispose(&bench);
    bench.wait(5.0).await;
    assert_eq!(bench.latest("RenderUselessReport")["state"], "NORMAL");
    assert_eq!(ask(&mut bench, "RenderUselessCommand", json!({}), 5.0).await.flow(&bench), DONE);
    assert_eq!(bench.latest("RenderUselessReport")["state"], "RENDERED_USELESS");
}
