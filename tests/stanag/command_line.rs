//! `tideward stanag` against `tideward run`, in real time, and `decode` and `encode`.

use std::io::Write;
use std::net::{SocketAddr, UdpSocket};
use std::process::{Command, Output, Stdio};
use std::time::Duration;

use nix::sys::signal::Signal;
use rand::prelude::*;
use serde_json::json;

use super::station::free_address;
use crate::command_line::lines;
use crate::harness::{stderr, tideward};
use crate::hosts::lan::{LINK, Lan};
use crate::process::Process;

const ROUTE: &str = "config/missions/waypoints.toml";
const RUN: &str = "run --config=config/vehicles/stanag.toml --set=console.listen=off --set=stanag.timeout=60 \
                   --set=vehicle.id=00000000-0000-0000-0000-000000004586";

fn command(words: &str) -> Command {
    let mut command = tideward();
    command.args(words.split(' '));
    command
}

fn vehicle(address: SocketAddr, state: &tempfile::TempDir, more: &str) -> Command {
    let mut vehicle = command(&format!("{RUN} --set=stanag.listen={address} {more}"));
    vehicle.env("TIDEWARD_STATE__DIR", state.path());
    vehicle
}

fn station(address: SocketAddr, more: &str) -> Command {
    command(&format!("stanag {address} --timeout=60 {more}"))
}

/// Carries datagrams between one station and `vehicle`, losing a fifth, until it is sent an empty one.
fn bad_link(vehicle: SocketAddr) -> SocketAddr {
    let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
    socket.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
    let (address, mut station, mut bytes) = (socket.local_addr().unwrap(), None, [0; 600]);
    let mut random = StdRng::seed_from_u64(1);
    std::thread::spawn(move || {
        while let Ok((length @ 1.., from)) = socket.recv_from(&mut bytes) {
            station = station.or(Some(from));
            let to = if from == vehicle { station } else { Some(vehicle) };
            if let Some(to) = to.filter(|_| random.random_bool(0.8)) {
                socket.send_to(&bytes[..length], to).unwrap();
            }
        }
    });
    address
}

#[test]
fn the_station_sails_a_route_to_its_end_over_a_bad_link() {
    let (address, state) = (free_address(), tempfile::tempdir().unwrap());
    let _vehicle =
        Process::until(&mut vehicle(address, &state, "--set=dds.domain=97 --set=sim.speedup=40"), "ready");
    let relay = bad_link(address);
    let sailed = station(relay, ROUTE).output().unwrap();
    UdpSocket::bind("127.0.0.1:0").unwrap().send_to(&[], relay).unwrap();
    assert!(sailed.status.success(), "{}", stderr(&sailed));
    assert!(stderr(&sailed).contains("radius cannot be sent"));

    let watched = lines(&station(address, "--count=1").output().unwrap());
    let position = &watched.iter().find(|line| line["name"] == "inertial_states").unwrap()["values"];
    let [latitude, longitude] = ["latitude", "longitude"].map(|it| position[it].as_f64().unwrap());
    assert!((latitude - 42.35518).abs() < 2e-4 && (longitude + 71.08929).abs() < 2e-4, "{position}");
}

#[test]
fn the_station_fails_when_it_is_refused_or_overridden_and_an_interrupt_stops_the_vehicle() {
    let (address, [state, other]) = (free_address(), [(); 2].map(|()| tempfile::tempdir().unwrap()));
    let run = |state| vehicle(address, state, "--set=dds.domain=98");
    let _vehicle = Process::until(&mut run(&state), "ready");
    let busy = run(&other).output().unwrap();
    assert!(
        busy.status.code() == Some(2) && stderr(&busy).contains("stanag.listen: cannot listen on"),
        "{}",
        stderr(&busy)
    );

    let under_way = r#""to_number":1"#;
    let mut first = Process::until(&mut station(address, ROUTE), under_way);
    let refused = station(address, ROUTE).output().unwrap();
    assert!(
        refused.status.code() == Some(1) && stderr(&refused).contains("holds control"),
        "{}",
        stderr(&refused)
    );
    let mut second = Process::until(&mut station(address, &format!("{ROUTE} --override")), under_way);
    assert_eq!(first.status(), Some(1));

    second.signal(Signal::SIGINT);
    assert_eq!(second.status(), Some(0));
    let watched = lines(&station(address, "--count=2").output().unwrap());
    assert_eq!(watched.iter().find(|line| line["name"] == "mode_report").unwrap()["values"]["mode"], 0);
}

#[test]
fn the_station_refuses_what_it_cannot_upload_and_gives_up_on_silence() {
    let silent = UdpSocket::bind("127.0.0.1:0").unwrap();
    let address = silent.local_addr().unwrap();
    let pattern = station(address, "config/missions/racetrack.toml").output().unwrap();
    assert!(
        pattern.status.code() == Some(2) && stderr(&pattern).contains("only waypoints"),
        "{}",
        stderr(&pattern)
    );
    let unheard = command(&format!("stanag {address} --timeout=0")).output().unwrap();
    assert!(
        unheard.status.code() == Some(1) && stderr(&unheard).contains("no answer from"),
        "{}",
        stderr(&unheard)
    );
}

fn convert(words: &str, input: &[u8]) -> Output {
    let piped = || Stdio::piped();
    let mut child = command(words).stdin(piped()).stdout(piped()).stderr(piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(input).unwrap();
    child.wait_with_output().unwrap()
}

#[test]
fn encode_and_decode_work_in_engineering_units_and_go_on_past_a_bad_line() {
    let steering =
        json!({ "type": 2002, "source": 1, "destination": 2, "values": { "heading": 270, "speed": 2.5 } });
    let encoded = convert("encode stanag", format!("{{\"type\": 2002}}\n{steering}\n").as_bytes());
    assert!(encoded.status.code() == Some(2) && stderr(&encoded).contains("line 1: missing field `source`"));
    let decoded = lines(&convert("decode stanag", &encoded.stdout));
    assert_eq!(decoded[0]["name"], "steering_command");
    assert_eq!(decoded[0]["values"], json!({ "heading": -90.0, "speed": 2.5 }));
}

#[test]
#[ignore = "needs network namespaces and iproute2"]
fn multicast_reaches_another_host_only_through_a_named_interface() {
    const GROUP: &str = "--set=stanag.listen=239.255.45.86:4586 --set=stanag.peer=239.255.45.86:4587 \
                         --set=stanag.allow=['127.0.0.1','192.0.2.0/24']";
    const MONITOR: &str = "stanag 239.255.45.86:4586 --listen=239.255.45.86:4587 --count=1";
    let named = format!("--set=stanag.interface={LINK}");
    for (setting, interface, timeout, heard_ashore) in
        [(named.as_str(), LINK, 60, true), ("", "lo", 2, false)]
    {
        let lan = Lan::new();
        let (shore, boat) = (lan.host(), lan.host());
        let _vehicle = Process::until(&mut boat.tideward(&format!("{RUN} {GROUP} {setting}")), "ready");
        let aboard =
            boat.tideward(&format!("{MONITOR} --timeout=60 --interface={interface}")).output().unwrap();
        assert!(aboard.status.success(), "{}", stderr(&aboard));
        let ashore =
            shore.tideward(&format!("{MONITOR} --timeout={timeout} --interface={LINK}")).output().unwrap();
        assert_eq!(ashore.status.success(), heard_ashore, "{}", stderr(&ashore));
    }
}
