//! Devices through their UMAA services.

mod autopilot;
mod config;
mod joints;
mod programs;
mod sensors;
mod services;

use serde_json::{Value as Json, json};
use tideward_model::Topic;

use crate::bench::Bench;
use crate::orders::Session;

const DONE: [&str; 4] = ["ISSUED", "COMMANDED", "EXECUTING", "COMPLETED"];

/// The setting for a simulated device, with `more` of its keys.
fn simulated(name: &str, kind: &str, more: &str) -> String {
    format!("devices.{name}={{ kind = '{kind}', backend = 'sim', {more} }}")
}

async fn with_one(kind: &str, more: &str) -> Bench {
    Bench::start(None, &[&simulated("it", kind, more)]).await
}

/// Issues a command, and lets `seconds` pass.
async fn ask(bench: &mut Bench, command: &str, members: Json, seconds: f64) -> Session {
    let session = Session::issue(bench, command, members);
    bench.wait(seconds).await;
    session
}

/// Checks that a command is refused before it reaches its device.
async fn refuses(bench: &mut Bench, command: &str, members: Json, message: &str) {
    let session = ask(bench, command, members, 0.1).await;
    session.assert_stands(bench, &format!("FAILED VALIDATION_FAILED: {message}"));
}

#[track_caller]
fn assert_degrees(radians: &Json, expected: f64, tolerance: f64) {
    let degrees = radians.as_f64().unwrap().to_degrees();
    assert!((degrees - expected).abs() <= tolerance, "{degrees}°, not {expected}°");
}

fn is_withdrawn(bench: &Bench, report: &str) -> bool {
    let wanted = Topic::find(report).unwrap();
    bench.written.iter().rfind(|(topic, ..)| *topic == wanted).is_some_and(|(.., alive)| !alive)
}

fn fin(degrees: f64, rate: f64) -> Json {
    json!({ "deflection": degrees.to_radians(), "deflectionRate": rate.to_radians() })
}

fn pointing(pan: f64, tilt: f64) -> Json {
    json!({ "pan": pan.to_radians(), "tilt": tilt.to_radians() })
}

fn turning(pan: f64, tilt: f64) -> Json {
    json!({ "panVelocity": pan.to_radians(), "tiltVelocity": tilt.to_radians() })
}

fn light(level: i32, beam: f64) -> Json {
    json!({ "level": level, "beamWidth": beam.to_radians() })
}
