//! The crate's tests, in one binary so that they link once.

mod actor;
mod limits;
mod logbook;
mod mutations;
mod routes;
mod samples;
mod steps;
mod tables;

use tideward_core::hull::Hull;
use tideward_core::maneuver::{Elevation, Goal, Pace, Speed, Waypoint};
use tideward_core::text::InputError;
use tideward_mission::{Mission, Options};

fn load_with(
    name: &str,
    bytes: impl AsRef<[u8]>,
    hull: &str,
    route: Option<&str>,
) -> Result<Mission, InputError> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    std::fs::write(&path, bytes).unwrap();
    Mission::load(&path, &Options { route: route.map(Into::into) }, &Hull::load(hull).unwrap())
}

#[track_caller]
fn load(name: &str, bytes: impl AsRef<[u8]>) -> Mission {
    load_with(name, bytes, "otter", None).unwrap()
}

/// The error's message, which must name the file.
#[track_caller]
fn refusal(name: &str, bytes: impl AsRef<[u8]>) -> String {
    let error = load_with(name, bytes, "otter", None).map(|mission| degrees(&mission)).unwrap_err();
    assert!(error.source.contains(name), "{error}");
    error.to_string()
}

#[track_caller]
fn assert_says(message: &str, words: &str) {
    assert!(message.contains(words), "`{words}` is not in: {message}");
}

/// Each of `expected` is in one warning, and there are no others.
#[track_caller]
fn assert_warns(mission: &Mission, expected: &[&str]) {
    assert_eq!(mission.warnings.len(), expected.len(), "{:#?}", mission.warnings);
    expected.iter().for_each(|words| assert_says(&mission.warnings.join("\n"), words));
}

/// Rounded to a tenth of a millimetre.
fn degrees(mission: &Mission) -> Vec<[f64; 2]> {
    mission
        .positions()
        .iter()
        .map(|position| position.degrees().map(|part| (part * 1e9).round() / 1e9))
        .collect()
}

fn waypoints(mission: &Mission) -> &[Waypoint] {
    let Goal::Waypoints(route) = &mission.steps[0].maneuver.goal else { panic!("it is not a route") };
    route
}

fn levels(mission: &Mission) -> Vec<Option<Elevation>> {
    waypoints(mission).iter().map(|point| point.elevation.map(|held| held.value)).collect()
}

/// Rounded to a millimetre a second.
fn speeds(mission: &Mission) -> Vec<f64> {
    let speed = |point: &Waypoint| match point.pace {
        Pace::Recommended(held) if let Speed::Ground(speed) = held.value => (speed * 1e3).round() / 1e3,
        other => panic!("{other:?} is not a route file's pace"),
    };
    waypoints(mission).iter().map(speed).collect()
}
