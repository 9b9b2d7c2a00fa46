//! `run` in real time, with the test in the place of systemd.

use std::os::linux::net::SocketAddrExt;
use std::os::unix::net::{SocketAddr, UnixDatagram};
use std::time::{Duration, Instant};

use nix::sys::signal::Signal;
use tempfile::TempDir;

use crate::harness::tideward;
use crate::process::{PATIENCE, Process};

const TIMEOUT: Duration = Duration::from_millis(400);
const FEED: &str = "WATCHDOG=1\n";

struct Manager {
    socket: UnixDatagram,
    /// As `NOTIFY_SOCKET` spells it.
    name: String,
    folder: TempDir,
}

impl Manager {
    fn at_a_path() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let name = format!("{}/notify", folder.path().display());
        Self { socket: UnixDatagram::bind(&name).unwrap(), name, folder }
    }

    fn at_an_abstract_name() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let name = folder.path().display().to_string();
        let socket = UnixDatagram::bind_addr(&SocketAddr::from_abstract_name(&name).unwrap()).unwrap();
        Self { socket, name: format!("@{name}"), folder }
    }

    fn start(&self, settings: &[&str]) -> Process {
        let mut command = tideward();
        command.args(["run", "--set=console.listen=off"]);
        command.args(settings.iter().map(|setting| format!("--set={setting}")));
        command.env("NOTIFY_SOCKET", &self.name).env("STATE_DIRECTORY", self.folder.path());
        command.env("WATCHDOG_USEC", TIMEOUT.as_micros().to_string());
        Process::start(&mut command)
    }

    /// Reads on to the first message that has `text`.
    #[track_caller]
    fn hears(&self, text: &str) -> String {
        let (mut buffer, began) = ([0; 4096], Instant::now());
        self.socket.set_read_timeout(Some(PATIENCE)).unwrap();
        while began.elapsed() < PATIENCE {
            let Ok(length) = self.socket.recv(&mut buffer) else { break };
            let message = String::from_utf8_lossy(&buffer[..length]);
            if message.contains(text) {
                return message.into();
            }
        }
        panic!("it never said {text}");
    }
}

/// Enough crashes to have the actor given up, however slowly the process starts.
fn crashes(actor: &str) -> String {
    let faults: Vec<_> = (1..1000).map(|at| format!("{{at={at},kind='crash',actor='{actor}'}}")).collect();
    format!("sim.faults=[{}]", faults.join(","))
}

#[test]
fn systemd_hears_that_it_is_ready_alive_and_stopping() {
    let manager = Manager::at_a_path();
    let mut service = manager.start(&["dds.domain=171"]);
    assert_eq!(manager.hears("READY"), format!("READY=1\nSTATUS={}\n", service.says("ready")));
    manager.hears(FEED);
    service.signal(Signal::SIGTERM);
    manager.hears("STOPPING=1");
    assert_eq!(service.status(), Some(0));
}

#[test]
fn the_watchdog_is_fed_in_real_time_and_through_the_loss_of_a_lesser_actor() {
    let (manager, began) = (Manager::at_an_abstract_name(), Instant::now());
    let mut service = manager.start(&["dds.domain=172", "sim.speedup=20", &crashes("WindStatus-6.0")]);
    service.logs("given up");
    // Those that were sent before the loss do not count.
    manager.socket.set_nonblocking(true).unwrap();
    let early = std::iter::from_fn(|| manager.socket.recv(&mut []).ok()).count() as u32;
    manager.socket.set_nonblocking(false).unwrap();
    (0..10).for_each(|_| _ = manager.hears(FEED));
    // Load can only make them rarer. One of the early messages is no feed, and the first feed has no wait.
    assert!(began.elapsed() >= TIMEOUT / 4 * (early + 8), "{early} in {:?}", began.elapsed());
}

#[test]
fn the_watchdog_starves_once_a_vital_actor_is_given_up() {
    let manager = Manager::at_a_path();
    let service = manager.start(&["dds.domain=173", "sim.speedup=10", &crashes("helm")]);
    manager.hears("STATUS=the actor helm was given up");
    manager.socket.set_read_timeout(Some(TIMEOUT * 2)).unwrap();
    let mut buffer = [0; 4096];
    while let Ok(length) = manager.socket.recv(&mut buffer) {
        assert_ne!(&buffer[..length], FEED.as_bytes());
    }
    service.signal(Signal::SIGTERM);
    manager.hears("STOPPING=1");
}

#[test]
fn a_full_queue_at_systemd_holds_nothing_up_and_readiness_comes_after_it() {
    let manager = Manager::at_a_path();
    let put = || {
        let other = UnixDatagram::unbound().unwrap();
        other.set_nonblocking(true).unwrap();
        other.send_to(b"STATUS=another service", &manager.name).is_ok()
    };
    assert!((0..100_000).any(|_| !put()), "the queue never filled");
    let mut service = manager.start(&["dds.domain=174"]);
    service.says("ready");
    (0..3).for_each(|_| _ = service.logs("cannot feed systemd's watchdog"));
    manager.hears("READY=1");
}
