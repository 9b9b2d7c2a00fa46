//! The memory and CPU of `tideward run` under way in real time, with the default services and with all. Linux only.
//!
//! Beside it runs a bare `rustdds` program that publishes what a reader heard from such a vehicle: the same
//! topics, sizes and rates. An argument gives the seconds of a window.

mod common;
mod dds;

use std::collections::BTreeMap;
use std::thread::sleep;
use std::time::{Duration, Instant};

use common::{median, tideward};
use dds::bare::Peer;
use dds::process::{Process, Vehicle};
use dds::roles::{self, Report, Role};
use nix::sys::resource::{Resource, setrlimit};

/// Domains that nothing else is likely to use: the vehicle's, and the bare program's.
const DOMAINS: [u16; 2] = [101, 108];
/// For discovery, and for the vehicle to gather way.
const SETTLING: Duration = Duration::from_secs(5);
const CENSUS: Duration = Duration::from_secs(4);
const WINDOWS: usize = 5;
const EVERY_SERVICE: &str = "sim.devices = true\ndevices.last = { kind = 'render-useless', backend = 'sim' }";

/// What a vehicle with this config writes at least once a second.
fn reports(config: &str) -> Vec<Report> {
    let _vehicle = Vehicle::start(DOMAINS[0], config, &["survey.toml"]);
    let (start, mut heard) = (Instant::now(), BTreeMap::<_, Vec<_>>::new());
    let hear = |topic: &'static tideward_model::Topic, bytes: usize| {
        if start.elapsed() > SETTLING {
            heard.entry(topic.name).or_default().push(bytes);
        }
    };
    roles::listen(Peer::join(DOMAINS[0]), || start.elapsed() < SETTLING + CENSUS, hear);
    let reports = heard.into_iter().map(|(topic, sizes)| Report {
        topic: topic.into(),
        bytes: sizes.iter().sum::<usize>() / sizes.len(),
        rate: (sizes.len() as f64 / CENSUS.as_secs_f64()).round(),
    });
    reports.filter(|report| report.rate > 0.0).collect()
}

fn measure(config: &str, reports: &[Report], readers: usize, window: Duration) {
    let vehicle = Vehicle::start(DOMAINS[0], config, &["survey.toml"]);
    let bare = Role::Publish(reports.to_vec()).start(DOMAINS[1]);
    let _readers = DOMAINS.map(|domain| Vec::from_iter((0..readers).map(|_| Role::Listen.start(domain))));
    sleep(SETTLING);

    let (both, start) = ([&vehicle.process, &bare], Instant::now());
    let before = vehicle.process.cpu_by_thread();
    let windows = [(); WINDOWS].map(|()| {
        let (start, before) = (Instant::now(), both.map(Process::cpu));
        sleep(window);
        let share =
            |index: usize| 100.0 * (both[index].cpu() - before[index]) / start.elapsed().as_secs_f64();
        let [resident, proportional, anonymous] = vehicle.process.memory();
        [resident, proportional, anonymous, share(0), bare.memory()[0], share(1)]
    });
    let threads = vehicle.process.cpu_by_thread().into_iter().filter_map(|(name, cpu)| {
        let share = 100.0 * (cpu - before.get(&name)?) / start.elapsed().as_secs_f64();
        (share >= 0.005).then(|| format!("{name} {share:.2}"))
    });
    let threads = Vec::from_iter(threads).join(", ");
    assert_eq!(vehicle.metric(&["dds_peers "]) as usize, readers, "the vehicle is to find its reader");

    let listed = tideward(vehicle.folder.path()).args(["services", "--config=boat.toml"]).output();
    let listed = String::from_utf8(listed.expect("the binary starts").stdout).expect("text");
    let services = listed.lines().filter(|line| line.ends_with(" on")).count();
    let [resident, proportional, anonymous, cpu, bare_resident, bare_cpu] =
        std::array::from_fn(|figure| median(windows.map(|window| window[figure])));
    print!("{services:>8}  {readers:>7}  {:>7.2}  {resident:>11.1}  {proportional:>6.1}", vehicle.ready);
    print!("  {anonymous:>9.1}  {cpu:>5.2}  {bare_resident:>7.1}  {bare_cpu:>10.2}  {:>5.1}", cpu / bare_cpu);
    println!("  {threads}");
}

fn main() {
    roles::play_if_asked();
    let [window] = dds::arguments([4.0]).map(Duration::from_secs_f64);
    setrlimit(Resource::RLIMIT_NOFILE, 1024, 1024).expect("the usual limit of open files can be set");
    for config in ["", EVERY_SERVICE] {
        let reports = reports(config);
        let rate: f64 = reports.iter().map(|report| report.rate).sum();
        println!("{} topics, {rate} reports a second. A reader reads every topic, reliably.", reports.len());
        println!(
            "services  readers  ready s  resident MB  PSS MB  anonymous  CPU %  bare MB  bare CPU %  times  by thread"
        );
        for readers in [0, 1] {
            measure(config, &reports, readers, window);
        }
    }
    println!(
        "goals: 20 MB, and 2 times the bare CPU; with every service, ready in 2 s, 60 MB and 3% of a core"
    );
}
