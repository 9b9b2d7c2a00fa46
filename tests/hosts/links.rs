//! A commander ashore, and a link that is cut for longer than the DDS lease.

use std::time::{Duration, Instant};

use nix::sys::signal::Signal;

use super::lan::{Host, LINK, Lan};
use super::split::Pair;
use super::{side_by_side, value};
use crate::bench::VEHICLE;
use crate::process::{PATIENCE, Process};

/// Longer than a command and its answer take on the worst link here, unless several frames are lost.
const RETRY: Duration = Duration::from_secs(3);
/// An old participant leaves within this of its successor's start, which must end no command.
const OVERLAP: Duration = Duration::from_secs(17);

fn vehicle(boat: &Host) -> Process {
    Process::until(&mut boat.tideward(&format!("run --set=vehicle.id={VEHICLE}")), "ready")
}

/// `consumer.py`
struct Cyclone {
    process: Process,
    sessions: u32,
}

impl Cyclone {
    fn start(shore: &Host, config: &str) -> Self {
        let mut command = shore.command(std::env::var("CYCLONE_PYTHON").expect("CYCLONE_PYTHON is set"));
        let interface =
            format!("<General><Interfaces><NetworkInterface name='{LINK}'/></Interfaces></General>");
        command
            .args(["tests/hosts/consumer.py", &VEHICLE.to_string()])
            .env("CYCLONEDDS_URI", interface + config);
        Self { process: Process::start(&mut command), sessions: 0 }
    }

    /// The next report that is `wanted`.
    #[track_caller]
    fn reads_speed(&mut self, wanted: impl Fn(f64) -> bool) -> Instant {
        let speed = |line: &str| line.strip_prefix("speed ").map(|speed| speed.parse().unwrap());
        let report = self.process.output.find(PATIENCE, |line| speed(line).is_some_and(&wanted));
        report.unwrap_or_else(|| panic!("no such report\n{}", self.process.log.text())).came
    }

    /// Commands the vehicle until it obeys, since what is written before the two have matched is lost.
    #[track_caller]
    fn gets_under_way(&mut self) -> Instant {
        let (earlier, began) = (self.sessions, Instant::now());
        let executing = |line: &str| {
            let session = line.strip_prefix("status ").and_then(|rest| rest.strip_suffix(" EXECUTING"));
            session.is_some_and(|session| session.parse::<u32>().unwrap() > earlier)
        };
        while began.elapsed() < PATIENCE {
            self.sessions += 1;
            self.process.tell(&self.sessions.to_string());
            if let Some(status) = self.process.output.find(RETRY, executing) {
                self.reads_speed(|speed| speed > 1.0);
                return status.came;
            }
        }
        panic!("no command was obeyed\n{}", self.process.log.text());
    }
}

/// Cuts the link until the vehicle has given its commander up and come to rest, and for `least` if that is longer.
/// Says how long the loss took to be noticed.
fn outage(lan: &Lan, boat: &Host, vehicle: &mut Process, least: Duration) -> Duration {
    vehicle.log.skip();
    lan.cut(boat);
    let cut = Instant::now();
    vehicle.logs("a DDS peer fell silent");
    let noticed = cut.elapsed();
    let mut aboard = Process::start(&mut boat.tideward("echo SpeedReportType"));
    let at_rest = |line: &str| value(line)["speedOverGround"].as_f64().is_some_and(|speed| speed < 0.2);
    assert!(aboard.output.find(PATIENCE, at_rest).is_some(), "it did not stop\n{}", vehicle.log.text());
    aboard.end(Signal::SIGTERM);
    std::thread::sleep(least.saturating_sub(cut.elapsed()));
    noticed
}

fn print_recovery(noticed: Duration, restored: Instant, reported: Instant, obeyed: Instant) {
    println!(
        "{}: loss noticed in {:.1} s; once restored, a report in {:.1} s and a command obeyed in {:.1} s",
        std::thread::current().name().unwrap_or_default(),
        noticed.as_secs_f64(),
        (reported - restored).as_secs_f64(),
        (obeyed - restored).as_secs_f64(),
    );
}

fn cyclone_recovers(link: impl Fn(&Lan) -> Host, config: &str, cut: Duration) {
    let lan = Lan::new();
    let (shore, boat) = (lan.host(), link(&lan));
    let (mut vehicle, mut cyclone) = (vehicle(&boat), Cyclone::start(&shore, config));
    cyclone.process.tell("listen");
    cyclone.reads_speed(|_| true);
    cyclone.gets_under_way();

    let noticed = outage(&lan, &boat, &mut vehicle, cut);
    cyclone.process.output.skip();
    lan.restore(&boat);
    let restored = Instant::now();
    let reported = cyclone.reads_speed(|speed| speed < 0.5);
    print_recovery(noticed, restored, reported, cyclone.gets_under_way());
}

/// To a vehicle a killed consumer is one whose link is cut, so each of its processes opens a new participant.
fn a_split_vehicle_sails_on_through_the_renewal_of_both_halves() {
    let mut pair = Pair::under_way();
    let shore = pair.lan.host();
    let mut bystander = Cyclone::start(&shore, "");
    bystander.reads_speed(|_| true);
    bystander.process.end(Signal::SIGKILL);
    pair.hull.logs("opened a new DDS participant");
    pair.helm.logs("opened a new DDS participant");
    pair.holds_its_speed(OVERLAP);
}

#[test]
#[ignore = "needs network namespaces, iproute2, and the Python that CYCLONE_PYTHON names, with the package cyclonedds"]
fn a_cyclone_consumer_reads_and_commands_again_after_a_cut_longer_than_its_lease() {
    // By 30 s the vehicle has a new participant. After 50 s Cyclone has forgotten the vehicle too.
    let long = Duration::from_secs(std::env::var("CUT_SECONDS").map_or(30, |it| it.parse().unwrap()));
    // As docs/fleets.md advises for a link that loses packets. Cyclone's own is `default`.
    let interval = std::env::var("SPDP_INTERVAL").unwrap_or("1s".into());
    let announcing = format!("<Discovery><SPDPInterval>{interval}</SPDPInterval></Discovery>");
    let bad_link = |lan: &Lan| lan.distant_host(0.2, 0.5);
    side_by_side(&[
        ("a short cut", &|| cyclone_recovers(Lan::host, "", Duration::ZERO)),
        ("a long cut", &|| cyclone_recovers(Lan::host, "", long)),
        ("a long cut, 20% loss and 500 ms", &|| cyclone_recovers(bad_link, &announcing, long)),
        ("a bystander is killed", &a_split_vehicle_sails_on_through_the_renewal_of_both_halves),
    ]);
}

#[test]
#[ignore = "needs network namespaces, iproute2, and the Python that CYCLONE_PYTHON names, with the package cyclonedds"]
fn a_volatile_cyclone_reader_gets_the_first_statuses_though_their_datagrams_are_lost() {
    let lan = Lan::new();
    let (shore, boat) = (lan.host(), lan.host());
    let (mut vehicle, mut consumer) = (vehicle(&boat), Cyclone::start(&shore, ""));
    let settle = |consumer: &mut Cyclone| {
        consumer.process.output.skip();
        (0..20).for_each(|_| _ = consumer.reads_speed(|_| true));
    };
    settle(&mut consumer);
    // The heartbeat that greets the new reader is lost.
    lan.deafened(&shore, || {
        consumer.process.tell("listen");
        std::thread::sleep(Duration::from_secs(1));
    });
    settle(&mut consumer);
    lan.deafened(&shore, || {
        consumer.process.tell("1");
        vehicle.logs("took the vehicle");
    });
    for state in ["ISSUED", "COMMANDED", "EXECUTING"] {
        consumer.process.says(&format!("status 1 {state}"));
    }
}

/// The peer is the helm of a split vehicle, which reads the hull's reports and commands it.
#[test]
#[ignore = "needs network namespaces and iproute2"]
fn a_tideward_peer_reads_and_commands_again_after_a_cut_longer_than_its_lease() {
    let mut pair = Pair::under_way();
    pair.lan.cut(&pair.hull_host);
    pair.hull.logs("a DDS peer fell silent");
    pair.helm.logs("a DDS peer fell silent");
    pair.reaches(|speed| speed < 0.2);
    pair.lan.restore(&pair.hull_host);
    let restored = Instant::now();
    println!("once restored, a command obeyed in {:.1} s", (pair.steer() - restored).as_secs_f64());
    pair.holds_its_speed(OVERLAP);
}
