//! The vehicle of `config/split`: its sensors and thrusters on one host, and its maneuvers on another.

use std::time::{Duration, Instant};

use nix::sys::signal::Signal;

use super::lan::{Host, Lan};
use super::{side_by_side, value};
use crate::process::{PATIENCE, Process};

const HULL: &str = "run --config=config/split/hull.toml";
const HELM: &str = "run --config=config/split/helm.toml";
const STEER: &str =
    "send GlobalVectorCommandType config/commands/vector.json --config=config/split/helm.toml";
/// That of the command.
const SPEED: f64 = 1.5;
/// The examples' 3 s would let a loaded machine fail an order.
const TIMEOUT: u64 = 6;

pub(super) struct Pair {
    pub(super) lan: Lan,
    pub(super) hull_host: Host,
    helm_host: Host,
    pub(super) hull: Process,
    pub(super) helm: Process,
    /// `echo` on the hull's host.
    speeds: Process,
    /// `send` on the helm's host.
    commander: Option<Process>,
}

fn helm(host: &Host) -> Process {
    Process::until(&mut host.tideward(&format!("{HELM} --set=driver.umaa.timeout={TIMEOUT}")), "ready")
}

fn speed(line: &str) -> Option<f64> {
    value(line)["speedOverGround"].as_f64()
}

fn as_ordered(speed: f64) -> bool {
    (speed - SPEED).abs() < 0.3
}

impl Pair {
    pub(super) fn under_way() -> Self {
        let lan = Lan::new();
        let (hull_host, helm_host) = (lan.host(), lan.host());
        let mut pair = Self {
            hull: Process::until(&mut hull_host.tideward(HULL), "ready"),
            helm: helm(&helm_host),
            speeds: Process::start(&mut hull_host.tideward("echo SpeedReportType")),
            commander: None,
            lan,
            hull_host,
            helm_host,
        };
        pair.steer();
        pair
    }

    fn logs(&mut self) -> String {
        format!("hull:\n{}helm:\n{}", self.hull.log.text(), self.helm.log.text())
    }

    #[track_caller]
    pub(super) fn reaches(&mut self, wanted: impl Fn(f64) -> bool) {
        self.speeds.output.skip();
        let found = self.speeds.output.find(PATIENCE, |line| speed(line).is_some_and(&wanted));
        assert!(found.is_some(), "{}", self.logs());
    }

    /// Commands the helm until the hull obeys, as an operator would: the helm refuses while it has no navigation.
    #[track_caller]
    pub(super) fn steer(&mut self) -> Instant {
        let began = Instant::now();
        self.hull.log.skip();
        while began.elapsed() < PATIENCE {
            let mut commander = Process::start(&mut self.helm_host.tideward(STEER));
            while !commander.log.text().contains("error") && began.elapsed() < PATIENCE {
                let obeyed =
                    self.hull.log.find(Duration::from_millis(200), |line| line.contains("took the vehicle"));
                if let Some(obeyed) = obeyed {
                    self.commander = Some(commander);
                    self.reaches(as_ordered);
                    return obeyed.came;
                }
            }
            std::thread::sleep(Duration::from_secs(1));
        }
        panic!("the hull did not obey\n{}", self.logs());
    }

    #[track_caller]
    pub(super) fn holds_its_speed(&mut self, time: Duration) {
        let ended = self.commander.as_mut().unwrap().log.find(time, |line| line.contains("error"));
        assert!(ended.is_none(), "{}\n{}", ended.unwrap().text, self.logs());
        self.reaches(as_ordered);
    }

    /// The killed participant stays on the survivor's books for its lease, whose end must disturb nothing.
    fn outlasts_the_lease(&mut self, survivor: fn(&mut Self) -> &mut Process) {
        survivor(self).logs("a DDS peer fell silent");
        self.holds_its_speed(Duration::from_secs(TIMEOUT));
    }
}

fn print_times(safe: &str, killed: Instant, restarted: Instant, obeyed: Instant) {
    let [down, up] = [restarted - killed, obeyed - restarted].map(|time| time.as_secs_f64());
    let case = std::thread::current().name().map(String::from).unwrap_or_default();
    println!("{case}: {safe} {down:.1} s after the kill; steered again {up:.1} s after the restart");
}

fn the_helm_is_killed() {
    let mut pair = Pair::under_way();
    pair.helm.end(Signal::SIGKILL);
    let killed = Instant::now();
    pair.reaches(|speed| speed < 0.2);
    assert!(!pair.hull.log.text().contains("fell silent"), "the stop must not wait for the lease");

    let restarted = Instant::now();
    pair.helm = helm(&pair.helm_host);
    print_times("at rest", killed, restarted, pair.steer());
    pair.outlasts_the_lease(|pair| &mut pair.hull);
}

fn the_hull_is_killed() {
    let mut pair = Pair::under_way();
    pair.hull.end(Signal::SIGKILL);
    let killed = Instant::now();
    pair.commander.as_mut().unwrap().says("RESOURCE_FAILED");

    let restarted = Instant::now();
    pair.hull = Process::until(&mut pair.hull_host.tideward(HULL), "ready");
    print_times("the command failed", killed, restarted, pair.steer());
    pair.outlasts_the_lease(|pair| &mut pair.helm);
}

/// The helm has not noticed, and goes on updating a command that the new hull never accepted.
fn the_hull_is_back_at_once() {
    let mut pair = Pair::under_way();
    pair.hull.end(Signal::SIGKILL);
    pair.hull = Process::until(&mut pair.hull_host.tideward(HULL), "ready");
    pair.commander.as_mut().unwrap().says("FAILED");
    assert!(!pair.hull.log.text().contains("took the vehicle"), "an old command moved it\n{}", pair.logs());
    pair.steer();
}

#[test]
#[ignore = "needs network namespaces and iproute2"]
fn a_split_vehicle_is_safe_while_either_half_is_down_and_is_steered_again_after_its_restart() {
    side_by_side(&[
        ("the helm is killed", &the_helm_is_killed),
        ("the hull is killed", &the_hull_is_killed),
        ("the hull is back at once", &the_hull_is_back_at_once),
    ]);
}
