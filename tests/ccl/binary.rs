//! `tideward run` and `tideward ccl send` as processes, over UDP and over pseudo-terminals.

use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::OwnedFd;
use std::path::Path;
use std::process::Output;

use nix::sys::termios::{SetArg, cfmakeraw, tcgetattr, tcsetattr};
use serde_json::json;
use tempfile::TempDir;

use super::*;
use crate::command_line::lines;
use crate::harness::{stderr, tideward};
use crate::process::Process;

/// `tideward run` with the example's config, until this is dropped.
pub(crate) struct Afloat {
    _process: Process,
    state: TempDir,
}

impl Afloat {
    pub(crate) fn start(settings: &[String]) -> Self {
        let state = tempfile::tempdir().unwrap();
        let mut command = tideward();
        command.args(
            "run --config=config/vehicles/ccl.toml --set=console.listen=off --set=dds.domain=71".split(' '),
        );
        command
            .args(settings.iter().map(|setting| format!("--set={setting}")))
            .env("TIDEWARD_STATE__DIR", state.path());
        Self { _process: Process::until(&mut command, "ready"), state }
    }

    /// `tideward ccl send`, with these flags for its link.
    pub(crate) fn send(&self, link: &str, messages: Json) -> Output {
        let file = self.state.path().join("request.json");
        std::fs::write(&file, messages.to_string()).unwrap();
        send(link, &file)
    }
}

fn send(link: &str, file: &Path) -> Output {
    tideward().args(["ccl", "send", link, "--timeout=60", "--retry=0.2"]).arg(file).output().unwrap()
}

#[test]
fn the_client_sails_the_example_and_says_why_a_request_is_refused() {
    let address = free_address();
    let (vehicle, link) = (
        Afloat::start(&[format!("ccl.listen={address}"), "sim.speedup=50".into()]),
        format!("--to={address}"),
    );
    assert!(vehicle.send(&link, json!({ "request": { "gps_fix": { "timeout": "9 h" } } })).status.success());
    let sailed = send(&link, Path::new("config/commands/ccl-square.json"));
    assert!(sailed.status.success(), "{}", stderr(&sailed));
    let replies = lines(&sailed);
    assert_eq!(replies.iter().filter(|reply| reply["reason"] == "ack").count(), 10);
    let states: Vec<_> = replies.iter().filter_map(|reply| reply["body"]["status"].get("state")).collect();
    assert_eq!(states.iter().map(|state| state["host"].clone()).collect::<Vec<_>>(), [12, 12]);

    let refused =
        vehicle.send(&link, json!({ "request": { "goto": { "to": "here", "level": { "depth": 500 } } } }));
    assert!(
        refused.status.code() == Some(1) && stderr(&refused).contains("goto: beyond_capabilities"),
        "{}",
        stderr(&refused)
    );
    let slip = vehicle.send(&link, json!({ "request": { "goto": { "to": "here", "sped": 1 } } }));
    assert!(
        slip.status.code() == Some(2) && stderr(&slip).contains("did you mean `speed`?"),
        "{}",
        stderr(&slip)
    );
}

#[test]
fn a_busy_port_stops_the_vehicle_and_a_silent_one_the_client() {
    let (taken, state) = (UdpSocket::bind("127.0.0.1:0").unwrap(), tempfile::tempdir().unwrap());
    let address = taken.local_addr().unwrap();
    let mut run = tideward();
    run.args(["run", "--set=console.listen=off", &format!("--set=ccl.listen={address}")]);
    let busy = run.env("TIDEWARD_STATE__DIR", state.path()).output().unwrap();
    assert!(busy.status.code() == Some(2) && stderr(&busy).contains("cannot listen on"), "{}", stderr(&busy));
    let words = format!("ccl send config/commands/ccl-status.json --to={address} --timeout=0.2");
    let unheard = tideward().args(words.split(' ')).output().unwrap();
    assert!(unheard.status.code() == Some(1) && stderr(&unheard).contains("did not answer"));
}

/// The far end, the name of the device, and what keeps it open.
fn terminal() -> (File, String, OwnedFd) {
    let pair = nix::pty::openpty(None, None).unwrap();
    let mut modes = tcgetattr(&pair.slave).unwrap();
    cfmakeraw(&mut modes);
    tcsetattr(&pair.slave, SetArg::TCSANOW, &modes).unwrap();
    (pair.master.into(), nix::unistd::ttyname(&pair.slave).unwrap().display().to_string(), pair.slave)
}

#[test]
fn a_request_crosses_a_serial_line_that_damages_its_first_bytes() {
    let ((aboard, modem, _kept), (ashore, port, _kept_too)) = (terminal(), terminal());
    let relay = |from: &File, to: &File, mut damage: u8| {
        let (mut from, mut to, mut byte) = (from.try_clone().unwrap(), to.try_clone().unwrap(), [0]);
        std::thread::spawn(move || {
            while from.read_exact(&mut byte).is_ok() && to.write_all(&[byte[0] ^ damage]).is_ok() {
                damage = damage.saturating_sub(1);
            }
        });
    };
    relay(&ashore, &aboard, 5);
    relay(&aboard, &ashore, 0);
    let vehicle = Afloat::start(&[
        "ccl.listen=127.0.0.1:0".into(),
        format!("ccl.modem={{ device = '{modem}', budget = 900 }}"),
    ]);
    let asked = vehicle.send(
        &format!("--serial={port}"),
        json!({ "request": { "comms_capabilities": { "device": { "kind": "acoustic" } } } }),
    );
    assert!(asked.status.success(), "{}", stderr(&asked));
    let reports: Vec<_> =
        lines(&asked).iter().filter_map(|reply| reply["body"].get("comms").cloned()).collect();
    assert_eq!(json!([reports[0][0]["label"], reports[0][0]["state"]]), json!(["modem", "on"]));
}
