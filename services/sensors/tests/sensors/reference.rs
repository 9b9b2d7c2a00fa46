//! Real logs, and gpsd's decoding of some of them, from the folder named by `REFERENCE_DATA`.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use serde_json::{Value, json};

use crate::compose::{KNOT, alike, decode_all};
use crate::rig::Rig;

fn read(name: &str) -> String {
    let folder = std::env::var_os("REFERENCE_DATA").expect("set REFERENCE_DATA to the data folder");
    std::fs::read_to_string(PathBuf::from(folder).join(name))
        .unwrap_or_else(|error| panic!("{name}: {error}"))
}

/// Without the JSON that gpsd's check files have between their sentences.
fn log(name: &str) -> String {
    read(name).lines().filter(|line| !line.starts_with('{')).flat_map(|line| [line, "\n"]).collect()
}

#[tokio::test(start_paused = true)]
#[ignore = "needs REFERENCE_DATA"]
async fn the_real_logs_are_read_and_played() {
    let mut differences = Vec::new();
    // Messages, messages with a position, refusals, contacts, and seconds of playing.
    for (name, expected) in [
        ("nmea/gateway-numeric-talkers.log", [541, 0, 0, 0, 11]),
        ("nmea/gpsd-humminbird.chk", [82, 33, 0, 0, 30]),
        ("nmea/gpsd-zeus.chk", [1064, 145, 0, 0, 49]),
        ("nmea/yacht-merrimac.log", [4393, 1825, 1277, 171, 142]),
        ("nmea/yacht-plaka.log", [7200, 600, 0, 0, 1227]),
        ("nmea/yacht-taiohae.nmea", [4530, 1132, 0, 0, 692]),
        ("ais/denmark-timestamped.log", [2987, 2562, 0, 1566, 23]),
        ("ais/harbour-class-b.log", [679, 622, 0, 147, 25]),
        ("ais/sample.aivdm", [28, 16, 1, 19, 12]),
        ("ais/tagblock.nmea", [4, 3, 0, 2, 10]),
    ] {
        let text = log(name);
        let (mut messages, mut faults) = (Vec::new(), BTreeMap::<String, usize>::new());
        for (_, result) in decode_all(&text) {
            match result {
                Ok(message) => messages.push(message),
                Err(fault) => *faults.entry(fault.to_string()).or_default() += 1,
            }
        }
        let rig = Rig::played(&text);
        let found = [
            messages.len(),
            messages.iter().filter(|message| message["lat"].is_number()).count(),
            faults.values().sum(),
            rig.sightings.iter().map(|report| report.id).collect::<BTreeSet<_>>().len(),
            rig.now.seconds().round() as usize,
        ];
        if found != expected {
            differences.push(format!("{name}: {found:?}, not {expected:?}: {faults:?}"));
        }
    }
    assert!(differences.is_empty(), "{differences:#?}");
}

/// What one of gpsd's objects says, in our members and units. Null is "not available".
fn in_our_terms(gpsd: &Value, scaled: bool) -> Value {
    let coarse = gpsd["type"] == 27;
    let number = |name: &str| gpsd[name].as_f64();
    let tenths = |name| number(name).map(|value| if scaled || coarse { value } else { value / 10.0 });
    let steps = [[600_000.0, 600.0][usize::from(coarse)], 1.0][usize::from(scaled)];
    let position = number("lat").zip(number("lon")).map(|(lat, lon)| (lat / steps, lon / steps));
    let (lat, lon) = position.filter(|(lat, lon)| lat.abs() <= 90.0 && lon.abs() <= 180.0).unzip();
    let below = |name, limit| number(name).filter(|value| *value < limit);
    let nonzero = |name| number(name).filter(|value| *value != 0.0);
    let text = |name: &str| gpsd[name].as_str().filter(|text| !text.is_empty());
    let turn_rate = match scaled {
        true => text("turn").and_then(|rate| rate.parse().ok()),
        false => {
            number("turn").filter(|turn| turn.abs() < 127.0).map(|turn| turn * turn.abs() / 4.733f64.powi(2))
        }
    };
    json!({
        "type": gpsd["type"], "mmsi": gpsd["mmsi"], "lat": lat, "lon": lon,
        "speed": tenths("speed").filter(|knots| *knots < 102.3).map(|knots| knots * KNOT),
        "course": tenths("course").filter(|degrees| *degrees < 360.0),
        "heading": below("heading", 360.0), "status": below("status", 15.0), "second": below("second", 60.0),
        "turn_rate": turn_rate.map(|rate: f64| rate / 60.0),
        "special_maneuver": nonzero("maneuver").map(|code| code == 2.0),
        "name": text("shipname").or(text("name")), "call_sign": text("callsign"), "destination": text("destination"),
        "imo": nonzero("imo"), "ship_type": nonzero("shiptype"), "aid_type": nonzero("aid_type"),
        "virtual_aid": gpsd["virtual_aid"], "off_position": gpsd["off_position"], "draught": tenths("draught"),
        "to_bow": gpsd["to_bow"], "to_stern": gpsd["to_stern"],
        "to_port": gpsd["to_port"], "to_starboard": gpsd["to_starboard"],
    })
}

/// `hh:mm:ss` of an ISO 8601 time, as seconds.
fn time_of_day(time: &Value) -> Option<f64> {
    let (_, clock) = time.as_str()?.trim_end_matches('Z').split_once('T')?;
    clock.split(':').try_fold(0.0, |sum, part| Some(sum * 60.0 + part.parse::<f64>().ok()?))
}

#[test]
#[ignore = "needs REFERENCE_DATA"]
fn ais_agrees_with_gpsd() {
    // gpsd gives the two parts of type 24 as one object, when the second comes, and neither alone.
    let (mut ours, mut names) = (Vec::new(), BTreeMap::new());
    for mut message in decode_all(read("ais/sample.aivdm")).into_iter().filter_map(|(_, result)| result.ok())
    {
        if message["type"] == 24 {
            let sender = message["mmsi"].as_u64();
            if message["name"].is_string() {
                names.insert(sender, message["name"].take());
                continue;
            }
            let Some(name) = names.remove(&sender) else { continue };
            message["name"] = name;
        }
        ours.push(message);
    }
    for (name, scaled) in [("ais/sample-scaled.json", true), ("ais/sample-unscaled.json", false)] {
        let theirs: Vec<Value> = read(name)
            .lines()
            .map(|line| serde_json::from_str::<Value>(line).unwrap())
            .filter(|gpsd| matches!(gpsd["type"].as_u64(), Some(1..=5 | 18 | 19 | 21 | 24 | 27)))
            .collect();
        assert_eq!((ours.len(), theirs.len()), (23, 23), "{name}");
        for (ours, gpsd) in ours.iter().zip(&theirs) {
            // gpsd prints the position of type 27 to four places.
            let tolerance = if scaled && gpsd["type"] == 27 { 5e-5 } else { 1e-7 };
            for (member, expected) in in_our_terms(gpsd, scaled).as_object().unwrap() {
                assert!(alike(&ours[member], expected, tolerance), "{member} of {ours} differs from {gpsd}");
            }
            // The sample's other base stations have no valid time.
            let utc = (gpsd["timestamp"] == "2007-05-14T19:57:39Z").then_some(1_179_172_659.0);
            assert_eq!(ours["utc"].as_f64(), utc);
        }
    }
}

/// gpsd reports a fix after the sentences that made it, so each value must be the last that we read.
#[test]
#[ignore = "needs REFERENCE_DATA"]
fn fixes_agree_with_gpsd() {
    for (name, expected_fixes) in [("nmea/gpsd-humminbird.chk", 38), ("nmea/gpsd-zeus.chk", 161)] {
        let (mut latest, mut compared) = (json!({}), BTreeMap::<&str, usize>::new());
        for line in read(name).lines() {
            let Ok(gpsd) = serde_json::from_str::<Value>(line) else {
                for (_, message) in decode_all(line) {
                    latest.as_object_mut().unwrap().append(message.unwrap().as_object_mut().unwrap());
                }
                continue;
            };
            if gpsd["class"] != "TPV" {
                continue;
            }
            // Where no sentence gave them, gpsd works out a speed from two fixes and a track from the
            // compass. These logs give a course only to a tenth of a degree, which tells the two apart.
            let was_sent = gpsd["track"].as_f64().is_some_and(|track| (track * 10.0).round() / 10.0 == track);
            let [course, speed] =
                ["track", "speed"].map(|name| if was_sent { &gpsd[name] } else { &Value::Null });
            for (member, expected, tolerance) in [
                ("lat", &gpsd["lat"], 2e-9),
                ("lon", &gpsd["lon"], 2e-9),
                ("time_of_day", &json!(time_of_day(&gpsd["time"])), 1e-3),
                ("course", course, 1e-4),
                ("speed", speed, 1e-3),
                ("depth", &gpsd["depth"], 1e-3),
                ("apparent_wind_angle", &gpsd["wangler"], 0.051),
                ("apparent_wind_speed", &gpsd["wspeedr"], 0.051),
                ("wind_direction", &gpsd["wanglet"], 0.051),
            ] {
                if !expected.is_null() {
                    assert!(
                        alike(&latest[member], expected, tolerance),
                        "{member} of {latest} differs from {gpsd}"
                    );
                    *compared.entry(member).or_default() += 1;
                }
            }
        }
        println!("{name}: {compared:?}");
        assert_eq!(compared["lat"], expected_fixes, "{name}");
    }
}
