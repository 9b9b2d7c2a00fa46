//! Who can command and read a secured vehicle, and what shows on the wire.

use std::io::{BufRead, BufReader};
use std::os::fd::AsRawFd;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use nix::sys::socket::{AddressFamily, MsgFlags, SockFlag, SockProtocol, SockType, recv, socket};

use super::Fleet;
use crate::command_line::lines;
use crate::harness::stderr;
use crate::process::Process;

const STEER: &str = "send GlobalVectorCommandType config/commands/vector.json";
const LOCATE: &str = "echo GlobalPoseReportType --count=1";
/// Those that are let in wait this long at most, and the others wait all of the second.
const WELCOME: &str = "--timeout=60";
const UNWELCOME: &str = "--timeout=8";

fn launch(mut command: Command) -> Process {
    let mut vehicle = Process::start(&mut command);
    vehicle.says("ready");
    vehicle
}

/// A vehicle whose log, that of `rustdds` included, is for [`await_log`].
fn launch_logged(fleet: &Fleet) -> Process {
    let (mut shell, run) = (Command::new("sh"), fleet.by("sprat", "run"));
    shell
        .args(["-c", r#"exec "$@" 2> "$0""#])
        .arg(fleet.path("log"))
        .arg(run.get_program())
        .args(run.get_args());
    shell.env_clear().envs(run.get_envs().filter_map(|(name, value)| Some((name, value?))));
    shell.env("RUST_LOG", "tideward=info,rustdds::discovery::secure_discovery=info");
    launch(shell)
}

/// Waits for a line that has all the words.
#[track_caller]
fn await_log(fleet: &Fleet, words: &[&str]) {
    let has_them = |line: &str| words.iter().all(|word| line.contains(word));
    let mut tries = (0..600).inspect(|_| std::thread::sleep(Duration::from_millis(100)));
    assert!(
        tries.any(|_| std::fs::read_to_string(fleet.path("log")).unwrap().lines().any(has_them)),
        "{words:?}"
    );
}

fn spawn(mut command: Command) -> Child {
    command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

/// It joined the domain, waited, and had neither a sample nor an answer.
#[track_caller]
fn assert_shut_out(mut stranger: Child) {
    // One that was let in would steer for ever.
    let heard = BufReader::new(stranger.stdout.take().unwrap()).lines().next();
    if heard.is_some() {
        stranger.kill().unwrap();
    }
    let output = stranger.wait_with_output().unwrap();
    assert!(heard.is_none() && output.status.code() == Some(1), "{heard:?} {}", stderr(&output));
}

#[track_caller]
fn assert_locates(mut command: Command) {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{}", stderr(&output));
    assert!(lines(&output)[0]["value"]["position"]["geodeticLatitude"].is_f64());
}

#[test]
fn a_commander_commands_and_a_monitor_reads_and_strangers_do_neither() {
    let (fleet, other) = (Fleet::new(63), Fleet::new(63));
    let _vehicle = launch(fleet.by("sprat", "run"));
    let mut commander = Process::start(&mut fleet.by("shore", &format!("{STEER} {WELCOME}")));
    commander.says("EXECUTING");

    let tasks = [STEER, LOCATE].map(|words| format!("{words} {UNWELCOME}"));
    let strangers = tasks.iter().flat_map(|words| [fleet.open(words), other.by("shore", words)]);
    let strangers: Vec<_> = strangers.map(spawn).collect();
    assert_locates(fleet.by("watch", &format!("{LOCATE} {WELCOME}")));
    strangers.into_iter().for_each(assert_shut_out);

    // A stranger's command would have taken the vehicle, and this one would have failed.
    commander.signal(nix::sys::signal::Signal::SIGINT);
    commander.says("CANCELED");
}

/// Tideward itself refuses to do what its permissions forbid. Here it is told by its own copy of the governance
/// that none are needed. That difference alone would keep it from matching, so the vehicle's log must give the reason.
#[test]
fn the_vehicle_itself_refuses_a_certified_peer_that_lacks_the_permission() {
    let fleet = Fleet::new(64);
    fleet.certify("speed", "--role=monitor --reads=*SpeedReportType");
    fleet.amend("watch/governance.p7s", "write_access_control>true", "write_access_control>false");
    fleet.amend("speed/governance.p7s", "read_access_control>true", "read_access_control>false");
    fleet.certify("pose", "--role=monitor --reads=*GlobalPoseReportType");
    let _vehicle = launch_logged(&fleet);
    let unpermitted = [("watch", STEER), ("speed", LOCATE)];
    let unpermitted = unpermitted.map(|(name, words)| spawn(fleet.by(name, &format!("{words} {WELCOME}"))));
    await_log(
        &fleet,
        &["did not pass", "publish to topic UMAA::MO::GlobalVectorControl::GlobalVectorCommandType"],
    );
    await_log(&fleet, &["did not pass", "read topic UMAA::SA::GlobalPoseStatus::GlobalPoseReportType"]);
    assert_locates(fleet.by("pose", &format!("{LOCATE} {WELCOME}")));
    for mut peer in unpermitted {
        peer.kill().unwrap();
        assert!(peer.wait_with_output().unwrap().stdout.is_empty());
    }
}

#[test]
#[ignore = "needs a minute, for a lease to end"]
fn a_lost_commander_s_command_is_canceled_and_the_successor_participant_is_secured_too() {
    let fleet = Fleet::new(65);
    let _vehicle = launch_logged(&fleet);
    let mut statuses =
        Process::start(&mut fleet.by("watch", "echo GlobalVectorCommandStatusType --timeout=100"));
    Process::start(&mut fleet.by("shore", &format!("{STEER} {WELCOME}"))).says("EXECUTING");

    statuses.says("CANCELED");
    await_log(&fleet, &["opened a new DDS participant"]);
    assert_shut_out(spawn(fleet.open(&format!("{LOCATE} {UNWELCOME}"))));
    Process::start(&mut fleet.by("shore", &format!("{STEER} {WELCOME}"))).says("EXECUTING");
}

/// All the packets on this namespace's loopback while a vehicle is steered.
fn overheard(vehicle: Command, mut commander: Command) -> Vec<u8> {
    let tap =
        socket(AddressFamily::Packet, SockType::Raw, SockFlag::SOCK_CLOEXEC, SockProtocol::EthAll).unwrap();
    std::thread::scope(|scope| {
        let voyage = scope.spawn(move || {
            let _vehicle = launch(vehicle);
            let mut commander = Process::start(&mut commander);
            commander.says("EXECUTING");
            commander.says("ExecutionStatus");
        });
        let (mut heard, mut packet, end) =
            (Vec::new(), vec![0; 1 << 17], Instant::now() + Duration::from_secs(80));
        loop {
            match recv(tap.as_raw_fd(), &mut packet, MsgFlags::MSG_DONTWAIT) {
                Ok(length) => heard.extend(&packet[..length]),
                Err(_) if voyage.is_finished() || Instant::now() > end => return heard,
                Err(_) => std::thread::sleep(Duration::from_millis(2)),
            }
        }
    })
}

#[test]
#[ignore = "needs network namespaces and iproute2"]
fn samples_do_not_show_on_the_wire() {
    const INSIDE: &str = "IN_A_NETWORK_OF_ITS_OWN";
    if std::env::var_os(INSIDE).is_none() {
        let mut again = Command::new("unshare");
        again.args(["--net", "--map-root-user", "sh", "-euc", r#"ip link set lo up; exec "$@""#, "sh"]);
        again.arg(std::env::current_exe().unwrap()).args(["--ignored", "show_on_the_wire"]);
        let output = again.env(INSIDE, "1").output().unwrap();
        let said = String::from_utf8_lossy(&output.stdout);
        return assert!(said.contains("ok. 1 passed"), "{said}{}", stderr(&output));
    }
    let (fleet, steer) = (Fleet::new(0), format!("{STEER} {WELCOME}"));
    // The vehicle's id is in every sample's key, and the speed in the command.
    let secrets = [crate::bench::VEHICLE.as_bytes(), &1.5f64.to_le_bytes()[..]];
    let shown = |heard: Vec<u8>| {
        assert!(heard.len() > 50_000, "{}", heard.len());
        secrets.map(|secret| heard.windows(secret.len()).any(|bytes| bytes == secret))
    };
    assert_eq!(shown(overheard(fleet.open("run"), fleet.open(&steer))), [true; 2]);
    assert_eq!(shown(overheard(fleet.by("sprat", "run"), fleet.by("shore", &steer))), [false; 2]);
}
