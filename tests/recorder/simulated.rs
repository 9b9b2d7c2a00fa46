//! `sim --record`.

use std::fs;

use serde_json::json;
use tideward_core::Position;

use super::*;
use crate::harness::Chart;

const RECORD: &str = "--record=voyage.mcap";
const SHIP: &str = "5f0e8a34-9c17-4b62-8d45-71a3c6e2b908";

fn ferry(x: f64, y: f64, course: f64, speed: f64) -> String {
    let position = Chart::harbour().text(x, y);
    format!(
        r#"sim.contacts=[{{ id = "{SHIP}", name = "<ferry>\u001b", position = {position}, course = {course}, speed = {speed} }}]"#
    )
}

/// Checks `value` against a schema of the kind that Foxglove reads.
fn assert_conforms(value: &Json, schema: &Json) {
    match (schema["type"].as_str().unwrap(), value) {
        ("object", Json::Object(members)) => {
            // The key of a disposed instance is of any topic.
            let described = members.iter().filter(|(name, _)| *name != "key");
            described.for_each(|(name, member)| assert_conforms(member, &schema["properties"][name]));
            assert!(schema["properties"].is_object());
        }
        ("array", Json::Array(items)) => {
            assert_ne!(schema["items"]["type"], "array");
            items.iter().for_each(|item| assert_conforms(item, &schema["items"]));
        }
        ("string", Json::String(_)) => {
            assert!(schema["enum"].as_array().is_none_or(|words| words.contains(value)))
        }
        ("integer", Json::Number(number)) => assert!(!number.is_f64()),
        ("number", Json::Number(_)) | ("boolean", Json::Bool(_)) => {}
        _ => panic!("{value} is not {schema}"),
    }
}

#[test]
fn recording_changes_nothing_and_a_seed_gives_the_same_bytes_each_with_its_schema() {
    let (chart, ship) = (Chart::harbour(), ferry(0.0, 150.0, 180.0, 2.0));
    let mission = chart.waypoints(&[(0.0, 40.0)], "");
    let runs =
        [&[&ship, RECORD][..], &[&ship, RECORD], &[&ship]].map(|settings| chart.run(&mission, settings));
    let file = |run: usize, name| fs::read(runs[run].1.path().join(name)).unwrap();
    assert!(runs[0].0.status.success() && runs[0].0.stdout == runs[2].0.stdout);
    assert!(file(0, "track.csv") == file(2, "track.csv"));
    let bytes = file(0, "voyage.mcap");
    assert!(bytes == file(1, "voyage.mcap"));

    let (mut schemas, mut fixes, mut poses) = (std::collections::BTreeMap::new(), Vec::new(), 0);
    for message in mcap::MessageStream::new(&bytes).unwrap().map(Result::unwrap) {
        let (value, schema): (Json, _) =
            (serde_json::from_slice(&message.data).unwrap(), message.channel.schema.as_ref().unwrap());
        assert_conforms(
            &value,
            schemas.entry(schema.id).or_insert_with(|| serde_json::from_slice(&schema.data).unwrap()),
        );
        poses += usize::from(message.channel.topic == "UMAA::SA::GlobalPoseStatus::GlobalPoseReportType");
        fixes.extend((schema.name == "foxglove.LocationFix").then_some(value));
    }
    assert!(poses > 100 && fixes.len() == poses, "{poses} {}", fixes.len());
    let [latitude, longitude] =
        ["latitude", "longitude"].map(|name| fixes[poses - 1][name].as_f64().unwrap());
    assert!(
        Position::from_degrees(latitude, longitude).unwrap().distance_to(chart.position(0.0, 40.0)) < 5.0
    );
    assert!(mcap::Summary::read(&bytes).unwrap().is_some_and(|summary| !summary.chunk_indexes.is_empty()));
}

#[test]
fn a_troubled_voyage_is_explained_drawn_and_verified_and_another_setting_differs() {
    let chart = Chart::harbour();
    let faults = "sim.faults=[{ at = 5, kind = 'crash', actor = 'guard' }, { at = 9, kind = 'crash', actor = 'navigation' }, \
                  { at = 12, kind = 'crash', actor = 'waypoints' }, { at = 15, kind = 'clock-step', seconds = 3600 }, \
                  { at = 85, kind = 'nav-outage', duration = 30 }]";
    // A fence with more digits than a position prints must come back as it was given.
    let fence = [(-30.0, 70.0), (-30.0, 90.0), (-90.0, 90.0), (-90.0, 70.0)]
        .map(|(x, y)| format!("{:?}", chart.position(x, y).degrees().map(|degrees| degrees + 3e-12)));
    let settings =
        [&ferry(0.0, 150.0, 180.0, 2.0), faults, &format!("guard.keep_out=[[{}]]", fence.join(",")), RECORD];
    let (output, folder) = chart.run(&chart.waypoints(&[(0.0, 100.0), (-100.0, 60.0)], ""), &settings);
    let (sailed, folder): (Json, _) = (serde_json::from_slice(&output.stdout).unwrap(), folder.path());

    let summary = verified(folder, "voyage.mcap --track again.csv --plot voyage.svg");
    assert_tells(
        timeline(&summary),
        &[
            "order 1 from the mission: 2 waypoints",
            "making for waypoint 1 of 2, 100 m off on 000°",
            "head on",
            "with traffic near, the guard steers 0",
            "the actor guard crashed",
            "the wall clock has stepped, and says 2026-06-01T01:00:15Z",
            "making for waypoint 2 of 2",
            "for a fence, the guard steers",
            "failsafe.stale_navigation: ",
            "order 1 failed",
        ],
    );
    let closest = |summary: &Json| summary["closest_approach"].as_f64().unwrap();
    assert!((closest(&summary) - closest(&sailed)).abs() < 2.0, "{} {}", closest(&summary), closest(&sailed));
    let text = String::from_utf8(replay(folder, "voyage.mcap").stdout).unwrap();
    assert!(text.contains(r"<ferry>\u{1b} (") && !text.contains('\u{1b}'), "{text}");

    let [truth, believed] =
        ["track.csv", "again.csv"].map(|name| fs::read_to_string(folder.join(name)).unwrap());
    assert!(believed.lines().count() > 170 && truth.lines().next() == believed.lines().next());
    for pair in truth.lines().zip(believed.lines()).skip(1).take(160) {
        let [truth, believed] =
            [pair.0, pair.1].map(|row| Vec::from_iter(row.split(',').map(|it| it.parse::<f64>().unwrap())));
        let near = (truth[0] - believed[0]).abs() < 0.15 && (truth[1] - believed[1]).abs() < 2e-5;
        assert!(near && truth[6] == believed[6], "{pair:?}");
    }
    let picture = fs::read_to_string(folder.join("voyage.svg")).unwrap();
    assert!(picture.contains("otter, recorded; ") && picture.contains("<polygon"));

    for (setting, actor, channel) in [
        ("autopilot.heading_gain=0.2", "autopilot", "/autopilot/demand"),
        ("guard.avoidance=false", "guard", "/guard/allowed"),
        ("navigation.coast=2", "navigation", "/navigation/state"),
    ] {
        let output = replay(folder, &format!("voyage.mcap --verify --json --set {setting}"));
        let found = &serde_json::from_slice::<Json>(&output.stdout).unwrap()["verification"]["difference"];
        assert_eq!(
            (output.status.code(), &found["actor"], &found["channel"]),
            (Some(1), &json!(actor), &json!(channel))
        );
        assert!(
            found["recorded"] != found["replayed"]
                && stderr(&output).contains(&format!("{actor} decides otherwise"))
        );
    }
}

#[test]
fn every_kind_of_step_verifies_and_so_does_a_dive_and_a_helm_that_is_given_up() {
    let chart = Chart::harbour();
    let loops = "length = 20\nradius = 12\norientation = 0\nturn = 'right'\nspeed = 1.5";
    let steps = [
        ("vector", "course = 30".into()),
        ("racetrack", format!("center = {}\n{loops}", chart.text(0.0, -8.0))),
        ("figure8", format!("center = {}\n{}", chart.text(10.0, 5.0), loops.replace("20", "40"))),
        (
            "polygon",
            format!(
                "center = {}\ndiameter = 50\nsides = 4\norientation = 0\nturn = 'left'",
                chart.text(10.0, 0.0)
            ),
        ),
        ("hover", format!("center = {}\nradius = 30", chart.text(10.0, 0.0))),
        ("drift", format!("center = {}\nradius = 90", chart.text(10.0, 0.0))),
    ];
    let surface: String =
        steps.iter().map(|(kind, keys)| format!("[[step]]\ndo = '{kind}'\nduration = 1\n{keys}\n")).collect();
    let crashes = (2..8).map(|at| format!("{{ at = {at}, kind = 'crash', actor = 'helm' }}"));
    let crashes = format!("sim.faults=[{}]", Vec::from_iter(crashes).join(","));
    let dive = chart.waypoints(&[(0.0, 60.0)], "depth = 3");
    for (mission, setting, last) in [
        (&surface, "sim.current={ speed = 0.2, toward = 70 }", "order 6 is complete"),
        (&dive, "vehicle.hull=remus100", "order 1 is complete"),
        (
            &surface.replace("duration = 1", "duration = 60"),
            &crashes,
            "order 1 failed: the actor helm was given up",
        ),
    ] {
        let (output, folder) = chart.run(mission, &[setting, RECORD]);
        assert_ne!(output.status.code(), Some(2), "{}", stderr(&output));
        assert_tells(timeline(&verified(folder.path(), "voyage.mcap")), &[last]);
    }
}

#[test]
fn what_would_destroy_a_file_or_change_nothing_is_refused() {
    let (chart, mission) = (Chart::harbour(), "[[step]]\ndo = 'vector'\nheading = 0\nduration = 1");
    assert!(chart.refusal(mission, &["--record=./mission.toml"]).contains("it is the mission itself"));
    assert!(chart.refusal(mission, &["--record=track.csv"]).contains("it is another output itself"));
    assert!(chart.refusal(mission, &["--record=nowhere/voyage.mcap"]).contains("cannot record to it"));
    assert!(chart.refusal(mission, &["recorder.budget=300"]).contains("does not hold two files"));
    let (_, folder) = chart.run(mission, &[RECORD]);
    let mut bytes = fs::read(folder.path().join("voyage.mcap")).unwrap();
    bytes[20_000] ^= 1;
    fs::write(folder.path().join("damaged.mcap"), bytes).unwrap();
    for (words, cause) in [
        ("voyage.mcap --plot voyage.mcap", "it is the recording itself"),
        ("voyage.mcap --verify --set sim.heading=9", "--set sim.heading: a replay does not read it"),
        ("voyage.mcap --verify --set guard.clearence=9", "did you mean `guard.clearance`?"),
        ("voyage.mcap --set guard.clearance=9", "--verify"),
        ("mission.toml", "mission.toml: it is not an MCAP file"),
        ("damaged.mcap --verify", "damaged.mcap, after 0.0 s: it is damaged"),
    ] {
        let output = replay(folder.path(), words);
        assert!(output.status.code() == Some(2) && stderr(&output).contains(cause), "{}", stderr(&output));
    }
    verified(folder.path(), "voyage.mcap");
}
