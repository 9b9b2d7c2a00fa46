//! How discovery, traffic, CPU and memory grow with the vehicles on one domain, each on a host of its own.
//!
//! The arguments are the sizes of fleet to try. It needs network namespaces and iproute2.

#[allow(dead_code)]
#[path = "../tests/hosts/lan.rs"]
mod lan;
#[allow(dead_code)]
#[path = "../tests/process.rs"]
mod process;

use std::fs;
use std::thread::sleep;
use std::time::{Duration, Instant};

use lan::{LINK, Lan};
use process::{PATIENCE, Process};

const SIZES: [usize; 4] = [2, 5, 10, 20];
const FITS: [(&str, &str); 2] =
    [("fleet", "--config=config/fleet/common.toml"), ("default", "--set=vehicle.announce=true")];
/// Other endpoints may still be being exchanged when the contacts already flow.
const SETTLING: Duration = Duration::from_secs(4);
/// One period of the participants' own announcements.
const WINDOW: Duration = Duration::from_secs(10);
const UNDER_WAY: &str = "[[step]]\ndo = 'vector'\nheading = 0\nduration = 3600";
/// About 100 m of longitude, so that all are in sight and none is in the way.
const ABREAST: f64 = 0.0012;

fn read(vehicle: &Process, file: &str) -> String {
    fs::read_to_string(format!("/proc/{}/{file}", vehicle.id())).expect("the vehicle is running")
}

fn number(word: Option<&str>) -> f64 {
    word.and_then(|word| word.parse().ok()).expect("a number")
}

/// Since its start: bytes and packets received, the same sent, and seconds of CPU.
fn counters(vehicle: &Process) -> [f64; 5] {
    let links = read(vehicle, "net/dev");
    let (_, row) = links.split_once(&format!("{LINK}:")).expect("its link");
    let [a, b, c, d] = [0, 1, 8, 9].map(|column| number(row.split_whitespace().nth(column)));
    let threads = fs::read_dir(format!("/proc/{}/task", vehicle.id())).expect("its threads").flatten();
    let run_times = threads.filter_map(|thread| fs::read_to_string(thread.path().join("schedstat")).ok());
    [a, b, c, d, run_times.map(|times| number(times.split(' ').next())).sum::<f64>() / 1e9]
}

/// In millions of bytes.
fn resident(vehicle: &Process) -> [f64; 1] {
    let status = read(vehicle, "status");
    [number(status.split_once("VmRSS:").and_then(|(_, rest)| rest.split_whitespace().next())) * 1024.0 / 1e6]
}

fn mean<const N: usize>(fleet: &[Process], figures: fn(&Process) -> [f64; N]) -> [f64; N] {
    let each: Vec<_> = fleet.iter().map(figures).collect();
    std::array::from_fn(|figure| each.iter().map(|it| it[figure]).sum::<f64>() / fleet.len() as f64)
}

fn measure(size: usize, (services, fit): (&str, &str)) {
    let mission = tempfile::Builder::new().suffix(".toml").tempfile().expect("a temporary file");
    fs::write(&mission, UNDER_WAY).expect("the mission is written");
    let lan = Lan::new();
    let hosts: Vec<_> = (0..size).map(|_| lan.host()).collect();
    let launched = Instant::now();
    let mut fleet = Vec::from_iter(hosts.iter().enumerate().map(|(place, host)| {
        let start = format!("--set=sim.start=[42.0,{}]", -69.0 + ABREAST * place as f64);
        Process::start(host.tideward(&format!("run {fit} {start}")).arg(mission.path()))
    }));
    let mut found = launched;
    for vehicle in &mut fleet {
        for _ in 1..size {
            let sighting = vehicle.log.find(PATIENCE, |line| line.contains("has announced itself"));
            found =
                found.max(sighting.unwrap_or_else(|| panic!("one is unseen\n{}", vehicle.log.text())).came);
        }
    }
    sleep(SETTLING);
    let (before, began) = (mean(&fleet, counters), Instant::now());
    sleep(WINDOW);
    let (after, seconds) = (mean(&fleet, counters), began.elapsed().as_secs_f64());
    let [bytes_in, packets_in, bytes_out, packets_out, cpu] =
        std::array::from_fn(|figure| (after[figure] - before[figure]) / seconds);
    println!(
        "{services:>8}  {size:>8}  {:>7.1}  {:>11.0}  {:>11.2}  {:>7.1}  {packets_in:>6.0}  {:>8.1}  {packets_out:>7.0}  {:>5.2}  {:>5.1}",
        (found - launched).as_secs_f64(),
        before[0] / 1e3,
        before[4],
        bytes_in / 1e3,
        bytes_out / 1e3,
        100.0 * cpu,
        mean(&fleet, resident)[0],
    );
}

fn main() {
    let asked: Vec<usize> = std::env::args().filter_map(|word| word.parse().ok()).collect();
    assert!(asked.iter().all(|size| (2..=250).contains(size)), "a fleet has from 2 to 250 vehicles");
    println!(
        "services  vehicles  found s  start kB in  start CPU s  kB/s in  pps in  kB/s out  pps out  CPU %     MB"
    );
    for fit in FITS {
        for size in if asked.is_empty() { &SIZES[..] } else { &asked } {
            measure(*size, fit);
        }
    }
    println!(
        "`found` is from the launch until each has all the others as contacts. The rest are for one vehicle:"
    );
    println!("`start` up to {} s after that, and then a steady {} s.", SETTLING.as_secs(), WINDOW.as_secs());
}
