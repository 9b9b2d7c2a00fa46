use proptest::prelude::*;
use serde_json::{Value as Json, json};
use tideward_ccl::codec::{Fault, decode, encode, from_json, to_json};

use crate::message;

proptest! {
    #![proptest_config(ProptestConfig::with_cases(2000))]

    #[test]
    fn every_message_survives_bytes_and_json_and_no_part_of_it_is_one(message in message(), cut: prop::sample::Index) {
        let messages = [message];
        let frame = encode(&messages).unwrap();
        prop_assert_eq!(&decode(&frame).unwrap(), &messages);
        let text = to_json(&messages).to_string();
        prop_assert_eq!(&from_json(serde_json::from_str(&text).unwrap()).unwrap(), &messages);
        prop_assert_eq!(decode(&frame[..cut.index(frame.len())]).unwrap_err().fault, Fault::Truncated);
    }
}

fn hex_of(json: Json) -> Result<String, String> {
    encode(&from_json(json)?).map(hex::encode)
}

#[test]
fn what_a_person_writes_is_laid_out_low_bit_first() {
    let request = json!({ "speed_and_bearing": { "bearing": 0.5, "speed": 2.56, "level": { "depth": 2 }, "duration": { "after": "3 MIN" } } });
    let message = json!({ "thread": 33, "ack": "both", "replace": true, "authority": { "level": 1, "pecking_order": 2 }, "request": request });
    assert_eq!(
        hex_of(message).unwrap(),
        ["020a01", "47", "11", "c001", "0500", "0001", "00000040", "0d00"].concat()
    );
}

#[test]
fn what_has_no_wire_form_is_refused_by_name() {
    let segments = [json!({ "to": "here", "speed": 1 }), json!({ "to": "here" })];
    for (request, cause) in [
        (
            json!({ "goto": { "to": "here", "radius": 0.0001 } }),
            "request.goto.radius: 0.0001 is no whole number",
        ),
        (json!({ "goto": { "to": "here", "speed": -1 } }), "request.goto.speed: expected m/s"),
        (json!({ "goto": { "to": { "position": [1e60, 0] } } }), "too large"),
        (json!({ "start_mission": { "name": "sixteen letters!" } }), "name: its length of 16"),
        (json!({ "set_path": { "segments": segments } }), "speed: give it either"),
        (
            json!({ "set_parameters": [{ "parameter": "max_dept", "value": 1 }] }),
            "`max_dept`; did you mean `max_depth`?",
        ),
        (json!({ "status": { "parameters": [{ "parameter": "depth", "derivative": "first" }] } }), "over: "),
    ] {
        let error = hex_of(json!({ "request": request })).unwrap_err();
        assert!(error.starts_with("message 1: ") && error.contains(cause), "{error}");
    }
}

/// Its numbers in order, with a flag as 0 or 1. A word stands for any code.
fn leaves(json: &Json) -> Vec<Option<f64>> {
    match json {
        Json::Object(members) => members.values().flat_map(leaves).collect(),
        Json::Array(items) => items.iter().flat_map(leaves).collect(),
        leaf => vec![leaf.as_f64().or(leaf.as_bool().map(f64::from))],
    }
}

#[test]
#[ignore = "needs the vectors beside REFERENCE_DATA"]
fn the_vectors_have_the_values_that_their_fields_list() {
    let path = std::path::Path::new(&std::env::var("REFERENCE_DATA").unwrap()).join("../vectors/ccl.jsonl");
    let mut blocks = 0;
    for line in std::fs::read_to_string(path).unwrap().lines() {
        let vector: Json = serde_json::from_str(line).unwrap();
        let ours = to_json(&decode(&hex::decode(vector["hex"].as_str().unwrap()).unwrap()).unwrap());
        assert_eq!(hex_of(ours.clone()).unwrap(), vector["hex"]);
        let (fields, body) = (&vector["fields"], &ours["body"]);
        assert_eq!(ours["thread"], fields["header"]["thread_id"]);
        for (theirs, ours) in
            [(&fields["status"], &body["status"]["state"]), (&fields["capabilities"], &body["capabilities"])]
        {
            blocks += usize::from(theirs.is_object());
            assert_eq!(leaves(theirs).len(), leaves(ours).len());
            for (raw, ours) in
                leaves(theirs).into_iter().zip(leaves(ours)).filter_map(|(raw, ours)| raw.zip(ours))
            {
                assert!(
                    [1.0, 10.0, 100.0].iter().any(|per| (ours * per - raw).abs() < 1e-5),
                    "{ours} for {raw}"
                );
            }
        }
    }
    assert_eq!(blocks, 3);
}
