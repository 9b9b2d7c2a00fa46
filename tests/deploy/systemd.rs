//! `run` in real time, with the test in the place of systemd.

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::os::linux::net::SocketAddrExt;
use std::os::unix::net::{SocketAddr, UnixDatagram};
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use tempfile::TempDir;

use crate::harness::tideward;

const PATIENCE: Duration = Duration::from_secs(60);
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

    fn start(&self, settings: &[&str]) -> Service {
        let mut command = tideward();
        command.args(["run", "--set=console.listen=off"]);
        command.args(settings.iter().map(|setting| format!("--set={setting}")));
        command.env("NOTIFY_SOCKET", &self.name).env("STATE_DIRECTORY", self.folder.path());
        command.env("WATCHDOG_USEC", TIMEOUT.as_micros().to_string());
        let log = File::create(self.folder.path().join("log")).unwrap();
        Service(command.stdout(Stdio::piped()).stderr(log).spawn().unwrap())
    }

    #[track_caller]
    fn finds_in_the_log(&self, text: &str, times: usize) {
        let (log, began) = (|| fs::read_to_string(self.folder.path().join("log")).unwrap(), Instant::now());
        while log().matches(text).count() < times {
            assert!(began.elapsed() < PATIENCE, "{}", log());
            std::thread::sleep(Duration::from_millis(20));
        }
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

/// A process that is ended when the test is.
struct Service(Child);

impl Service {
    fn first_line(&mut self) -> String {
        BufReader::new(self.0.stdout.as_mut().unwrap()).lines().next().unwrap().unwrap()
    }

    fn terminate(&self) {
        kill(Pid::from_raw(self.0.id() as i32), Signal::SIGTERM).unwrap();
    }
}

impl Drop for Service {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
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
    assert_eq!(manager.hears("READY"), format!("READY=1\nSTATUS={}\n", service.first_line()));
    manager.hears(FEED);
    service.terminate();
    manager.hears("STOPPING=1");
    assert_eq!(service.0.wait().unwrap().code(), Some(0));
}

#[test]
fn the_watchdog_is_fed_in_real_time_and_through_the_loss_of_a_lesser_actor() {
    let (manager, began) = (Manager::at_an_abstract_name(), Instant::now());
    let _service = manager.start(&["dds.domain=172", "sim.speedup=20", &crashes("WindStatus-6.0")]);
    manager.finds_in_the_log("given up", 1);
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
    service.terminate();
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
    assert!(service.first_line().starts_with("ready"));
    manager.finds_in_the_log("cannot feed systemd's watchdog", 3);
    manager.hears("READY=1");
}
