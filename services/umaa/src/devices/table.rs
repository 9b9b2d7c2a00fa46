//! The 46 services, and the members of their topics that are not named as the device's fields are.

use serde_json::{Value as Json, json};
use tideward_devices::family::*;
use tideward_devices::{Family, Fields};
use tideward_model::Release;

use super::binding::Bind::{self, Is, Least, Lists, Made, Most};
use super::binding::{Bindings, Scene};
use super::commands::{own_multiplexer, self_test};
use super::{Offer, Role, declare, fitted, rate};
use crate::Service;

macro_rules! services {
    ($($name:literal: $offers:expr,)*) => {
        pub(crate) static SERVICES: &[Service] = &[$({
            const OFFERS: &[Offer] = &$offers;
            Service {
                rate: rate(OFFERS),
                fitted: |devices| fitted(OFFERS, devices),
                ..Service::new($name, Release::V3, |assembly| declare(OFFERS, assembly))
            }
        },)*];

        #[cfg(test)]
        pub(super) static OFFERS: &[&[Offer]] = &[$(&$offers,)*];
    };
}

const fn command(
    family: &'static Family,
    topic: &'static str,
    name: &'static str,
    bindings: Bindings,
) -> Offer {
    Offer { family, topic, role: Role::Command(name, |_, _, _| Ok(())), bindings }
}

const fn status(family: &'static Family, topic: &'static str, bindings: Bindings) -> Offer {
    Offer { family, topic, role: Role::Status, bindings }
}

const fn config(family: &'static Family, topic: &'static str, bindings: Bindings) -> Offer {
    Offer { family, topic, role: Role::Config, bindings }
}

const fn specs(family: &'static Family, topic: &'static str, bindings: Bindings) -> Offer {
    Offer { family, topic, role: Role::Specs, bindings }
}

const NAME: (&str, Bind) = ("name", Made(|scene, _| Some(scene.device.name.as_str().into())));
const MUX: (&str, Bind) = ("muxID", Made(|scene, _| Some(json!(scene.id()))));
const TEST: (&str, Bind) = ("builtInTest", Is("self_test"));
const AIM: [(&str, Bind); 2] = [("imageCenterLocation", Is("center")), ("mode", Is("polarity"))];

services! {
    "AnalogVideoConfig": [config(&ANALOG_VIDEO, "AnalogVideoConfigReport", &[
        ("videoFormat", Is("format")), ("analogVideoError", Made(sensor_error)),
    ])],
    "AnalogVideoSpecs": [specs(&ANALOG_VIDEO, "AnalogVideoSpecsReport", &[("videoFormat", Is("format"))])],

    "BeaconParametersControl": [command(&BEACON, "BeaconParametersCommand", "set", &[])],
    "BeaconParametersStatus": [status(&BEACON, "BeaconParametersReport", &[])],

    "BilgePumpConfig": [config(&BILGE_PUMP, "BilgePumpConfigReport", &[NAME])],
    "BilgePumpControl": [command(&BILGE_PUMP, "BilgePumpCommand", "set", &[("state", Is("mode"))])],
    "BilgePumpStatus": [status(&BILGE_PUMP, "BilgePumpReport", &[("state", Is("pump"))])],

    "BucketConfig": [config(&BUCKET, "BucketConfigReport", &[NAME])],
    "BucketControl": [command(&BUCKET, "BucketCommand", "move", &[("bucketPosition", Is("position"))])],
    "BucketStatus": [status(&BUCKET, "BucketReport", &[("bucketPosition", Is("position"))])],

    "CameraConfig": [config(&CAMERA, "CameraConfigReport", &[
        ("status", Is("power")),
        ("minZoomLevel", Made(|scene, _| Some(scene.device.specs["zoom_level"][0].clone()))),
        ("maxZoomLevel", Made(|scene, _| Some(scene.device.specs["zoom_level"][1].clone()))),
    ])],
    "CameraControl": [Offer {
        role: Role::Command("set", self_test),
        ..command(&CAMERA, "CameraCommand", "set", &[AIM[0], AIM[1], TEST])
    }],
    "CameraSpecs": [specs(&CAMERA, "CameraSpecsReport", &[
        NAME,
        ("minAperture", Least("aperture")), ("maxAperture", Most("aperture")),
        ("minFocalLength", Least("focal_length")), ("maxFocalLength", Most("focal_length")),
        ("minShutterSpeed", Least("shutter_speed")), ("maxShutterSpeed", Most("shutter_speed")),
        ("exposureMode", Lists("exposure_modes")), ("focusMode", Lists("focus_modes")),
        ("imagingMode", Lists("imaging_modes")), ("lightSensitivity", Lists("light_sensitivities")),
        ("meteringMode", Lists("metering_modes")), ("state", Lists("power_states")),
        ("whiteBalance", Lists("white_balances")), ("zoomMode", Lists("zoom_modes")),
    ])],
    "CameraStatus": [status(&CAMERA, "CameraReport", &AIM)],

    "CameraSelectionControl": [Offer {
        role: Role::Command("select", own_multiplexer),
        ..command(&CAMERA_SELECTOR, "CameraSelectionCommand", "select", &[("cameraID", Is("camera"))])
    }],
    "CameraSelectionSpecs": [Offer {
        role: Role::CameraSpecs,
        ..specs(&CAMERA_SELECTOR, "CameraSelectionSpecsReport", &[
            MUX, ("cameraID", Made(|scene, specs| camera_ids(scene, specs)?.get(0).cloned())),
        ])
    }],
    "CameraSelectionStatus": [status(&CAMERA_SELECTOR, "CameraSelectionReport", &[MUX, ("cameraID", Is("camera"))])],

    "DigitalAudioConfig": [config(&AUDIO, "DigitalAudioConfigReport", &[
        ("digitalFormat", Is("format")), ("encodingQuality", Is("quality")), ("numberOfChannels", Is("channels")),
        ("minBitRate", Least("bit_rate")), ("maxBitRate", Most("bit_rate")),
    ])],
    "DigitalAudioSpecs": [specs(&AUDIO, "DigitalAudioSpecsReport", &[
        ("minAllowedBitRate", Least("bit_rate")), ("maxAllowedBitRate", Most("bit_rate")),
        ("minSampleRate", Least("sample_rate")), ("maxSampleRate", Most("sample_rate")),
        ("maxChannels", Is("channels")),
        ("supported", Lists("bit_depths")), ("supported", Lists("formats")), ("supported", Lists("qualities")),
    ])],
    "DigitalAudioStreamControl": [command(&AUDIO, "DigitalAudioStreamCommand", "play", &[])],
    "DigitalAudioStreamStatus": [status(&AUDIO, "DigitalAudioStreamReport", &[])],

    "DigitalVideoConfig": [config(&DIGITAL_VIDEO, "DigitalVideoConfigReport", &[
        ("commsProtocol", Is("protocol")), ("transportEncoding", Is("transport")),
        ("IPaddress", Is("address")), ("IPPort", Is("port")),
        ("minBitRate", Least("kilobits")), ("maxBitRate", Most("kilobits")),
        ("commsRate", Made(|_, state| Some((state.number("sending") / 1000.0).into()))),
        ("digitalVideoError", Made(sensor_error)),
    ])],
    "DigitalVideoControl": [Offer {
        role: Role::Command("set", self_test),
        ..command(&DIGITAL_VIDEO, "DigitalVideoCommand", "set", &[("state", Is("stream")), TEST])
    }],
    "DigitalVideoSpecs": [specs(&DIGITAL_VIDEO, "DigitalVideoSpecsReport", &[
        ("minBitRate", Least("kilobits")), ("maxBitRate", Most("kilobits")),
        ("minFrameRate", Least("frame_rate")), ("maxFrameRate", Most("frame_rate")),
        ("supported", Lists("formats")), ("supported", Lists("frame_sizes")),
    ])],

    "ExtendedPayloadStatus": [
        status(&PAYLOAD, "JointOperationalParamsReport", &[("jointParameters", Made(joints))]),
        status(&PAYLOAD, "HostManipulatorReport", &[
            ("jointID", Made(|scene, _| scene.device.specs["host"].get("joint").cloned())),
            ("manipulatorID", Made(|scene, _| scene.device.specs["host"].get("manipulator").cloned())),
        ]),
        status(&PAN_TILT, "PanTiltOperationalParamsReport", &[
            ("panParams", Made(|_, state| state.get("pan_motor").map(motor))),
            ("tiltParams", Made(|_, state| state.get("tilt_motor").map(motor))),
        ]),
    ],

    "FinControl": [command(&FIN, "FinCommand", "move", &[])],
    "FinSpecs": [specs(&FIN, "FinSpecsReport", &[
        NAME,
        ("maxNegativeDeflection", Least("deflection")), ("maxPositiveDeflection", Most("deflection")),
        ("minDeflectionRate", Least("deflection_rate")), ("maxDeflectionRate", Most("deflection_rate")),
    ])],
    "FinStatus": [status(&FIN, "FinReport", &[])],

    "H264VideoEncodingConfig": [config(&H264_ENCODER, "H264VideoEncodingConfigReport", &[])],
    "H264VideoEncodingControl": [command(&H264_ENCODER, "H264VideoEncodingCommand", "set", &[])],
    "H264VideoEncodingSpecs": [specs(&H264_ENCODER, "H264VideoEncodingSpecsReport", &[
        ("supportedGradualDecoderRefresh", Is("gradual_decoder_refresh")),
        ("supportedGroupOfPictures", Is("group_of_pictures")),
        ("supportedRegionOfInterest", Is("region_of_interest")),
        ("supported", Lists("profiles")), ("supported", Lists("presets")), ("supportedLevel", Lists("levels")),
    ])],

    "PanTiltJointEffortControl": [command(&PAN_TILT, "PanTiltJointEffortCommand", "effort", &[])],
    "PanTiltJointEffortStatus": [status(&PAN_TILT, "PanTiltJointEffortReport", &[])],
    "PanTiltJointPositionControl": [command(&PAN_TILT, "PanTiltJointPositionCommand", "position", &[])],
    "PanTiltJointPositionStatus": [status(&PAN_TILT, "PanTiltJointPositionStateReport", &[])],
    "PanTiltJointVelocityControl": [command(&PAN_TILT, "PanTiltJointVelocityCommand", "velocity", &[])],
    "PanTiltJointVelocityStatus": [status(&PAN_TILT, "PanTiltJointVelocityReport", &[])],
    "PanTiltSpecs": [specs(&PAN_TILT, "PanTiltSpecsReport", &[
        ("panMin", Least("pan")), ("panMax", Most("pan")), ("panMaxSpeed", Is("pan_speed")),
        ("tiltMin", Least("tilt")), ("tiltMax", Most("tilt")), ("tiltMaxSpeed", Is("tilt_speed")),
        ("baseOffset", Made(offset)), ("baseOrientation", Made(quaternion)),
    ])],

    "RenderUselessControl": [command(&RENDER_USELESS, "RenderUselessCommand", "trigger", &[])],
    "RenderUselessStatus": [status(&RENDER_USELESS, "RenderUselessReport", &[
        ("state", Is("condition")), ("errorString", Is("fault")),
    ])],

    "TamperDetectionControl": [command(&TAMPER_DETECTOR, "TamperDetectionCommand", "set", &[("state", Is("action"))])],
    "TamperDetectionStatus": [status(&TAMPER_DETECTOR, "TamperDetectionReport", &[
        ("state", Is("detection")), ("descriptor", Is("description")),
        ("electricalTamper", Is("electrical")), ("hardwareTamper", Is("hardware")),
        ("networkInstrusion", Is("network")), ("otherTamper", Is("other")),
    ])],

    "VideoIlluminatorConfig": [config(&ILLUMINATOR, "VideoIlluminatorConfigReport", &[
        ("associatedSensorIDs", Made(|scene, _| camera_ids(scene, &scene.device.specs))),
    ])],
    "VideoIlluminatorControl": [command(&ILLUMINATOR, "VideoIlluminatorCommand", "set", &[])],
    "VideoIlluminatorSpecs": [specs(&ILLUMINATOR, "VideoIlluminatorSpecsReport", &[
        NAME, ("supported", Lists("modes")),
        // The release makes this a flag, so it can say only whether there is a range of widths.
        ("maxBeamWidth", Made(|_, specs| Some((specs["beam_width"][0] != specs["beam_width"][1]).into()))),
    ])],
    "VideoIlluminatorStatus": [status(&ILLUMINATOR, "VideoIlluminatorReport", &[])],
}

/// The release has no code for no error, so an empty message says that.
fn sensor_error(_: &Scene, state: &Json) -> Option<Json> {
    Some(json!({ "errorCode": "UNKNOWN_ERROR_FAULT", "errorMessage": state["fault"] }))
}

fn camera_ids(scene: &Scene, specs: &Json) -> Option<Json> {
    specs.words("cameras").map(|camera| scene.camera_id(camera).map(|id| id.to_string())).collect()
}

fn motor(motor: &Json) -> Json {
    json!({
        "busCurrent": motor["bus_current"], "busVoltage": motor["bus_voltage"],
        "phaseCurrent": motor["phase_current"], "temp": motor["temperature"],
    })
}

fn joints(_: &Scene, state: &Json) -> Option<Json> {
    let joint = |joint: &Json| json!({ "jointID": joint["id"], "params": motor(&joint["motor"]) });
    Some(state["joints"].as_array()?.iter().map(joint).collect())
}

fn offset(_: &Scene, specs: &Json) -> Option<Json> {
    let offset = &specs["offset"];
    Some(json!({ "xA": offset[0], "yA": offset[1], "zA": offset[2] }))
}

/// Of yaw, then pitch, then roll. `a` is the real part.
fn quaternion(_: &Scene, specs: &Json) -> Option<Json> {
    let half = |axis: usize| Some((specs["orientation"][axis].as_f64()?.to_radians() / 2.0).sin_cos());
    let [(sin_roll, cos_roll), (sin_pitch, cos_pitch), (sin_yaw, cos_yaw)] = [half(0)?, half(1)?, half(2)?];
    Some(json!({
        "a": cos_roll * cos_pitch * cos_yaw + sin_roll * sin_pitch * sin_yaw,
        "b": sin_roll * cos_pitch * cos_yaw - cos_roll * sin_pitch * sin_yaw,
        "c": cos_roll * sin_pitch * cos_yaw + sin_roll * cos_pitch * sin_yaw,
        "d": cos_roll * cos_pitch * sin_yaw - sin_roll * sin_pitch * cos_yaw,
    }))
}
