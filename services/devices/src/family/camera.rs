//! Cameras, and the multiplexers that select one.

use serde_json::{Value as Json, json};

use super::{Family, IMAGING_MODE, command};
use crate::backend::panel::{Change, Panel};
use crate::backend::simulated::Model;
use crate::field::Kind::{Camera, Degrees, Flag, List, Number, Position, Span, Word};
use crate::field::{Fields, Kind, field};

const EXPOSURE: Kind = Word(&["aperture", "auto", "manual", "shutter"]);
const SENSITIVITY: Kind = Word(&["auto", "iso-100", "iso-200", "iso-400", "iso-800", "iso-1600", "iso-3200"]);
const METERING: Kind = Word(&["auto", "center-weighted", "spot"]);
const WHITE_BALANCE: Kind =
    Word(&["auto", "cloudy", "daylight", "flash", "fluorescent", "shade", "tungsten"]);
const ZOOM_MODE: Kind = Word(&["analog", "digital", "mixed", "off"]);
const POLARITY: Kind = Word(&["black-hot", "white-hot"]);
const LENGTH: Kind = Number(0.0, 128.0);
const SHUTTER: Kind = Number(0.0, 60.0);
const PERCENT: Kind = Number(0.0, 100.0);
const AUTO: &str = r#"["auto"]"#;

pub static CAMERA: Family = Family {
    name: "camera",
    specs: &[
        field("aperture", Span(&LENGTH)).or("[0.001, 0.01]"),
        field("focal_length", Span(&LENGTH)).or("[0.005, 0.05]"),
        field("shutter_speed", Span(&SHUTTER)).or("[0.0001, 1]"),
        field("zoom_level", Span(&PERCENT)).or("[0, 100]"),
        field("exposure_modes", List(&EXPOSURE)).or(AUTO),
        field("focus_modes", List(&Word(&["auto", "manual"]))).or(AUTO),
        field("imaging_modes", List(&IMAGING_MODE)).or(r#"["color"]"#),
        field("light_sensitivities", List(&SENSITIVITY)).or(AUTO),
        field("metering_modes", List(&METERING)).or(AUTO),
        field("power_states", List(&Word(&["off", "on", "standby"]))).or(r#"["on"]"#),
        field("white_balances", List(&WHITE_BALANCE)).or(AUTO),
        field("zoom_modes", List(&ZOOM_MODE)).or(r#"["analog"]"#),
        field("image_stabilization", Flag).or("false"),
        field("self_test", Flag).or("true"),
    ],
    commands: &[command(
        "set",
        &[
            field("center", Position),
            field("filtered", Flag),
            field("polarity", POLARITY),
            field("self_test", Flag).or("false").within("self_test"),
        ],
    )],
    state: &[
        field("center", Position).optional(),
        field("filtered", Flag),
        field("polarity", POLARITY),
        field("aperture", LENGTH).optional(),
        field("focal_length", LENGTH).optional(),
        field("shutter_speed", SHUTTER).optional(),
        field("zoom_level", PERCENT).optional(),
        field("focus_value", PERCENT).optional(),
        field("horizontal_fov", Degrees(0.0, 360.0)).optional(),
        field("vertical_fov", Degrees(0.0, 360.0)).optional(),
        field("exposure_mode", EXPOSURE).optional(),
        field("focus_mode", Word(&["auto", "manual", "semi-automatic"])).optional(),
        field("imaging_mode", IMAGING_MODE).optional(),
        field("light_sensitivity", SENSITIVITY).optional(),
        field("metering_mode", METERING).optional(),
        field("power", Word(&["emergency", "off", "on", "standby"])).optional(),
        field("white_balance", WHITE_BALANCE).optional(),
        field("zoom_mode", ZOOM_MODE).optional(),
        field("image_stabilization", Flag).optional(),
    ],
    sim: &[field("center", Position).or("[42.357, -71.087]"), field("passes_test", Flag).or("true")],
    simulate,
    mechanism: None,
};

/// It starts zoomed out, in the first mode of each list, and takes a second to turn to a new centre.
fn simulate(specs: &Json, sim: &Json) -> Box<dyn Model> {
    let focal_length = specs.span("focal_length")[0];
    let view = |sensor: f64| 2.0 * (sensor / 2.0).atan2(focal_length).to_degrees();
    let [quickest, slowest] = specs.span("shutter_speed");
    let state = json!({
        "center": sim["center"], "filtered": false, "polarity": "white-hot",
        "aperture": specs["aperture"][1], "focal_length": focal_length,
        "shutter_speed": 0.01f64.clamp(quickest, slowest), "zoom_level": specs["zoom_level"][0],
        "focus_value": 100, "horizontal_fov": view(0.0064), "vertical_fov": view(0.0048),
        "exposure_mode": specs["exposure_modes"][0], "focus_mode": specs["focus_modes"][0],
        "imaging_mode": specs["imaging_modes"][0], "light_sensitivity": specs["light_sensitivities"][0],
        "metering_mode": specs["metering_modes"][0], "power": "on",
        "white_balance": specs["white_balances"][0], "zoom_mode": specs["zoom_modes"][0],
        "image_stabilization": specs["image_stabilization"],
    });
    let passes = sim["passes_test"] == true;
    Panel::boxed(state, move |state, asked| {
        let seconds = if state["center"] == asked["center"] { 0.1 } else { 1.0 };
        let set = json!({ "center": asked["center"], "filtered": asked["filtered"], "polarity": asked["polarity"] });
        Ok(Change::after(seconds, &set).tested_if(asked["self_test"] == true, passes))
    })
}

pub static CAMERA_SELECTOR: Family = Family {
    name: "camera-selector",
    // Left out, it is every camera of the vehicle.
    specs: &[field("cameras", List(&Camera)).optional()],
    commands: &[command("select", &[field("camera", Camera).within("cameras")])],
    state: &[field("camera", Camera)],
    sim: &[],
    simulate: |specs, _| {
        Panel::boxed(json!({ "camera": specs["cameras"][0] }), |_, asked| Ok(Change::after(0.2, asked)))
    },
    mechanism: None,
};
