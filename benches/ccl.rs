//! How long the CCL codec takes to decode one message, from the shortest to the longest.

use std::hint::black_box;
use std::time::Instant;

use serde_json::{Value as Json, json};
use tideward_ccl::codec;

const ROUNDS: usize = 15;
const DECODES: u32 = 20_000;

fn report(subject: &str, body: Json) -> Json {
    json!({ "inform": subject, "reason": "polled", "stage": "completed", "solicitor": {}, "body": { subject: body } })
}

fn main() {
    let place = json!({ "position": [43.07, -70.71] });
    let goto = json!({ "to": place, "level": { "depth": 12.5 }, "radius": 10, "speed": 1.5, "timeout": { "after": 600 } });
    let segments = vec![json!({ "to": place, "level": { "depth": 6 }, "speed": 1.5 }); 31];
    let readings = vec![json!({ "parameter": "depth", "access": "allowed", "value": 12.5 }); 15];
    let trigger =
        json!({ "parameter": "depth", "derivative": "first", "over": 10, "is": "above", "value": 0.5 });
    for (name, message) in [
        ("acknowledgement", json!({ "inform": "goto", "reason": "ack", "solicitor": {} })),
        ("GoTo Waypoint", json!({ "ack": "both", "authority": {}, "request": { "goto": goto } })),
        (
            "monitor, 3 triggers",
            json!({ "request": { "status": { "schedule": { "on": { "triggers": vec![trigger; 3] } } } } }),
        ),
        (
            "Set Path, 31 segments",
            json!({ "request": { "set_path": { "key": "survey", "segments": segments } } }),
        ),
        ("status", report("status", json!({ "state": {} }))),
        ("status, 15 parameters", report("status", json!({ "state": {}, "parameters": readings }))),
        ("capabilities", report("capabilities", json!({ "name": "tideward" }))),
    ] {
        let frame =
            codec::from_json(message).and_then(|messages| codec::encode(&messages)).expect("a valid message");
        let mut rounds = [(); ROUNDS].map(|()| {
            let began = Instant::now();
            for _ in 0..DECODES {
                black_box(codec::decode(black_box(&frame)).expect("it decodes"));
            }
            began.elapsed().as_secs_f64() * 1e6 / f64::from(DECODES)
        });
        rounds.sort_by(f64::total_cmp);
        println!("{name}, {} bytes: {:.3} µs (goal: under 2)", frame.len(), rounds[ROUNDS / 2]);
    }
}
