//! How fast `tideward sim` sails one long route with the default services, start-up included.

mod common;
#[path = "common/timing.rs"]
mod timing;

use common::{median, mission, tideward};

const POINTS: usize = 200;
const REPEATS: usize = 5;

fn main() {
    let folder = tempfile::tempdir().expect("a temporary folder");
    std::fs::write(folder.path().join("survey.toml"), mission(POINTS)).expect("the mission is written");
    let runs = [(); REPEATS].map(|()| timing::sail(&mut tideward(folder.path()), "survey.toml"));
    let (cpu, simulated) = (median(runs.map(|[cpu, _]| cpu)), runs[0][1]);
    println!("{POINTS} points: {simulated:.0} simulated seconds in {cpu:.2} s of CPU");
    println!("{:.0} simulated seconds per second (goal: 5000 or more)", simulated / cpu);
}
