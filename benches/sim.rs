//! How fast `tideward sim` sails one long route with the default services, start-up included, and how
//! the cost of the whole vehicle grows with its contacts and its waypoints.

mod common;
#[path = "common/timing.rs"]
mod timing;

use std::path::Path;

use common::{median, mission, tideward};
use tideward_core::{Angle, Position, Vec2};

const POINTS: usize = 200;
const REPEATS: usize = 5;
/// Metres from the start within which the ships lie, however many there are.
const ANCHORAGE: f64 = 6000.0;
const GOLDEN_ANGLE: Angle = Angle::from_degrees(137.507_764);

/// Ships spread evenly about the start of the survey, on every course, at up to 5 m/s.
fn traffic(count: usize) -> String {
    let [latitude, longitude] = common::survey(1).next().expect("a first point");
    let start = Position::from_degrees(latitude, longitude).expect("a position");
    let ship = |index: usize| {
        let range = 200.0 + ANCHORAGE * (index as f64 / count as f64).sqrt();
        let position = start.moved(Vec2::toward(GOLDEN_ANGLE * index as f64, range)).degrees();
        let (id, course, speed) = (uuid::Uuid::from_u128(index as u128 + 1), index * 67 % 360, index % 6);
        format!("{{ id = '{id}', position = {position:?}, course = {course}, speed = {speed} }},\n")
    };
    format!("[sim]\ncontacts = [\n{}]\n", (0..count).map(ship).collect::<String>())
}

/// CPU seconds for two simulated minutes of a survey.
fn cost(folder: &Path, points: usize, contacts: usize) -> f64 {
    std::fs::write(folder.join("short.toml"), mission(points) + "duration = 120\n").expect("it is written");
    std::fs::write(folder.join("traffic.toml"), traffic(contacts)).expect("it is written");
    let arguments = ["sim", "short.toml", "--config", "traffic.toml"];
    median([(); 3].map(|()| timing::timed(tideward(folder).args(arguments), 0).0))
}

fn growth(folder: &Path) {
    println!("\nTwo simulated minutes (goal: ten times as many cost at most 12 times as much)");
    for (what, few) in [("contacts", 100), ("contacts", 500), ("waypoints", 1000)] {
        let [less, more] = [few, 10 * few]
            .map(|it| if what == "contacts" { cost(folder, 10, it) } else { cost(folder, it, 0) });
        println!(
            "{few:>5} {what:<9} {less:6.3} s   {:>6} {what:<9} {more:6.3} s   {:4.1} times",
            10 * few,
            more / less
        );
    }
}

fn main() {
    let folder = tempfile::tempdir().expect("a temporary folder");
    std::fs::write(folder.path().join("survey.toml"), mission(POINTS)).expect("the mission is written");
    let runs = [(); REPEATS].map(|()| timing::sail(&mut tideward(folder.path()), "survey.toml"));
    let (cpu, simulated) = (median(runs.map(|[cpu, _]| cpu)), runs[0][1]);
    println!("{POINTS} points: {simulated:.0} simulated seconds in {cpu:.2} s of CPU");
    println!("{:.0} simulated seconds per second (goal: 20000 or more)", simulated / cpu);
    growth(folder.path());
}
