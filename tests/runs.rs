//! `sim --runs`, through the binary.

use std::process::{Command, Output};

use serde_json::Value as Json;
use tempfile::TempDir;

use crate::harness::{Chart, stderr, tideward};

/// Its name needs quoting.
const MISSION: &str = "it's a $trial.toml";

fn folder(mission: &str) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(MISSION), mission).unwrap();
    folder
}

fn leg() -> TempDir {
    folder(&Chart::harbour().waypoints(&[(0.0, 0.0), (0.0, 120.0)], ""))
}

fn sim(folder: &TempDir, flags: &[&str], settings: &[&str]) -> Output {
    let settings = settings.iter().flat_map(|setting| ["--set", setting]);
    tideward().current_dir(folder).args(["sim", MISSION]).args(flags).args(settings).output().unwrap()
}

fn json(output: &Output) -> Json {
    serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{}", stderr(output)))
}

#[test]
fn runs_differ_from_each_other_and_not_with_the_cores_or_the_company() {
    let folder = leg();
    let output = sim(&folder, &["--runs", "6", "--json", "--plot", "all.svg"], &[]);
    assert_eq!((output.status.code(), stderr(&output).as_str()), (Some(0), ""));
    let all = json(&output);
    let times = &all["outcomes"][0]["seconds"];
    assert!(all["outcomes"][0]["runs"] == 6 && times["least"].as_f64() < times["greatest"].as_f64(), "{all}");
    // One run is sailed on one core.
    assert_eq!(
        json(&sim(&folder, &["--runs", "1", "--seed", "5", "--json"], &[]))["runs"][0],
        all["runs"][4]
    );
    let plot = std::fs::read_to_string(folder.path().join("all.svg")).unwrap();
    assert_eq!(plot.matches(r#"<path d="m"#).count(), 6);
}

#[test]
fn the_command_of_a_failure_repeats_it_in_a_shell() {
    let folder = leg();
    let settings = ["sim.faults=[{at=20, kind='nav-outage', duration=30}]"];
    let output = sim(&folder, &["--runs", "2", "--json"], &settings);
    assert_eq!(output.status.code(), Some(1));
    let run = &json(&output)["runs"][1];
    let repeat = run["repeat"].as_str().unwrap();
    let mut shell = Command::new("/bin/sh");
    let again =
        shell.env_clear().current_dir(&folder).args(["-c", &format!("{repeat} --json")]).output().unwrap();
    assert_eq!(again.status.code(), Some(1));
    for member in ["outcome", "reason", "seconds", "closest_approach"] {
        assert_eq!(json(&again)[member], run[member], "{member}");
    }
    assert!(stderr(&again).contains(run["conditions"][0].as_str().unwrap()));

    let table = String::from_utf8(sim(&folder, &["--runs", "2"], &settings).stdout).unwrap();
    assert!(table.contains(repeat), "{table}");
    assert!(
        table.lines().any(|row| row.trim_start().starts_with("2 ") && row.contains("navigation is stale")),
        "{table}"
    );
}

#[test]
fn a_collision_a_breach_and_a_voyage_without_end_are_failures() {
    let chart = Chart::harbour();
    let cause = |folder: &TempDir, settings: &[&str]| {
        let calm = ["sim.runs={current=0,ships=0,faults=0}"];
        let output = sim(folder, &["--runs", "1", "--json"], &[&calm, settings].concat());
        assert_eq!(output.status.code(), Some(1), "{}", stderr(&output));
        json(&output)["outcomes"][0]["cause"].as_str().unwrap().to_owned()
    };
    let moored = format!(
        "sim.contacts=[{{id='{}',position={},course=0,speed=0}}]",
        uuid::Uuid::max(),
        chart.text(0.0, 60.0)
    );
    assert_eq!(cause(&leg(), &[&moored, "guard.avoidance=false"]), "collision");

    // The fixes are 40 m out, so the vehicle crosses a fence that it never knows of, and completes.
    let pier = format!(
        "guard.keep_out=[{}]",
        chart.list(&[(-25.0, 20.0), (-25.0, 200.0), (-80.0, 200.0), (-80.0, 20.0)])
    );
    let misled = [&pier, "sim.faults=[{at=1,kind='nav-jump',distance=40,duration=1000}]"];
    assert_eq!(json(&sim(&leg(), &["--json"], &misled))["outcome"], "completed");
    assert_eq!(cause(&leg(), &misled), "broken fence");

    assert_eq!(cause(&leg(), &["sim.runs.time_limit=20"]), "cut off");
}

#[test]
fn runs_refuse_what_they_cannot_do() {
    for (flags, setting, words) in [
        (["--runs=0", "--json"], "sim.noise=true", "1..=10000"),
        (["--runs=2", "--track=a.csv"], "sim.noise=true", "cannot be used with"),
        (["--runs=2", "--json"], "sim.runs.noise=0.5", "sim.runs.noise"),
        (["--runs=2", &format!("--plot={MISSION}")], "sim.noise=true", "the mission itself"),
    ] {
        let output = sim(&leg(), &flags, &[setting]);
        assert!(output.status.code() == Some(2) && stderr(&output).contains(words), "{}", stderr(&output));
    }
}

/// The example route, varied by `seed`. Gives the log and the summary.
fn example(vehicle: &str, seed: &str) -> (String, Json) {
    let words = format!("sim config/missions/waypoints.toml --config=config/vehicles/{vehicle}.toml --json");
    let mut command = tideward();
    command.current_dir(env!("CARGO_MANIFEST_DIR")).args(words.split(' ')).args(["--vary", "--seed", seed]);
    let output = command.output().unwrap();
    assert!(output.status.success(), "{}", stderr(&output));
    (stderr(&output), json(&output))
}

#[test]
fn a_route_is_taken_up_again_after_a_detour_through_a_corner_and_back_behind_it() {
    let (log, summary) = example("otter", "103");
    assert!(log.contains("(Overtaking)") && summary["outcome"] == "completed", "{log}");
}

#[test]
fn a_submarine_that_must_turn_about_beside_a_ship_does_not_dither() {
    let (log, summary) = example("remus100", "902");
    assert!((1..10).contains(&log.matches("resuming").count()), "{log}");
    assert!(summary["closest_approach"].as_f64() > Some(15.0), "{summary}");
}
