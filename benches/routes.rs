//! What a long route costs: to read, to refuse when it is past a limit, and to follow. All times are CPU time.

mod common;
#[path = "common/timing.rs"]
mod timing;

use std::fs;
use std::path::Path;

use common::{median, mission, survey, tideward};
use timing::{sail, timed};

const FORMATS: [&str; 5] = ["gpx", "kml", "geojson", "csv", "toml"];
const SIZES: [usize; 2] = [10_000, 100_000];
const MOST_POINTS: usize = 200_000;
const MOST_BYTES: usize = 64 << 20;
const REPEATS: usize = 5;
const READINGS: usize = 15;
/// Two voyages whose difference leaves out start-up and reading, in simulated seconds.
const DURATIONS: [u32; 2] = [100, 10_100];

fn route(format: &str, points: usize) -> String {
    let list = |point: fn([f64; 2]) -> String, separator| {
        survey(points).map(point).collect::<Vec<_>>().join(separator)
    };
    match format {
        "gpx" => format!(
            "<gpx version='1.1'><rte>\n{}\n</rte></gpx>\n",
            list(|[lat, lon]| format!("<rtept lat='{lat:.7}' lon='{lon:.7}'/>"), "\n")
        ),
        "kml" => format!(
            "<kml><Placemark><LineString><coordinates>\n{}\n</coordinates></LineString></Placemark></kml>\n",
            list(|[lat, lon]| format!("{lon:.7},{lat:.7},0"), "\n")
        ),
        "geojson" => format!(
            "{{\"type\": \"LineString\", \"coordinates\": [\n{}\n]}}\n",
            list(|[lat, lon]| format!("[{lon:.7}, {lat:.7}]"), ",\n")
        ),
        "csv" => format!("lat,lon\n{}\n", list(|[lat, lon]| format!("{lat:.7},{lon:.7}"), "\n")),
        _ => mission(points),
    }
}

/// The milliseconds that `check` takes over a file, which it accepts or else refuses with these words.
fn check(folder: &Path, name: &str, refusal: Option<&str>) -> f64 {
    let (cpu, output) = timed(tideward(folder).args(["check", name]), refusal.map_or(0, |_| 2));
    let said = String::from_utf8_lossy(&output.stderr);
    assert!(said.contains(refusal.unwrap_or_default()), "{said}");
    cpu * 1e3
}

fn refuse(folder: &Path, format: &str, text: &str, words: &str) -> f64 {
    let name = format!("refused.{format}");
    fs::write(folder.join(&name), text).expect("the route is written");
    median((0..REPEATS).map(|_| check(folder, &name, Some(words))))
}

fn read(folder: &Path) {
    println!("milliseconds to read, net of start-up, and to refuse, with it");
    println!("format   start-up  10,000  100,000  ratio  too many points  too large");
    for format in FORMATS {
        let names = [2, SIZES[0], SIZES[1]].map(|points| {
            let name = format!("{points}.{format}");
            fs::write(folder.join(&name), route(format, points)).expect("the route is written");
            name
        });
        // The sizes take turns, so that a change in the machine's load falls on all.
        let runs = [(); READINGS].map(|()| names.each_ref().map(|name| check(folder, name, None)));
        let start_up = median(runs.map(|run| run[0]));
        let [short, long] = [1, 2].map(|size| median(runs.map(|run| run[size])) - start_up);
        let mut text = route(format, MOST_POINTS + 1);
        let many = refuse(folder, format, &text, "points");
        text += &" ".repeat(MOST_BYTES + 1 - text.len());
        let (large, ratio) = (refuse(folder, format, &text, "MB"), long / short);
        println!(
            "{format:<7}  {start_up:>8.1}  {short:>6.1}  {long:>7.1}  {ratio:>5.1}  {many:>15.1}  {large:>9.1}"
        );
    }
    println!("goals: a ratio of at most 12, and refusal within 1000 ms");
}

fn follow(folder: &Path) {
    let cost = |points| {
        let [short, long] = DURATIONS.map(|duration| {
            let text = format!("{}duration = {duration}\n", mission(points));
            fs::write(folder.join("survey.toml"), text).expect("the mission is written");
            sail(&mut tideward(folder), "survey.toml")
        });
        (long[0] - short[0]) / (long[1] - short[1]) * 1e6
    };
    let runs = [(); REPEATS].map(|()| SIZES.map(cost));
    let [short, long] = [0, 1].map(|size| median(runs.map(|run| run[size])));
    println!("µs for a simulated second: {short:.1} on 10,000 points, {long:.1} on 100,000");
    println!("goal: the same (the ratio is {:.2})", long / short);
}

fn main() {
    let folder = tempfile::tempdir().expect("a temporary folder");
    read(folder.path());
    follow(folder.path());
}
