//! The example program, with its own driver and its own behavior.

use std::net::UdpSocket;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::Duration;

use tideward_core::Position;

const SEARCH: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/own-vehicle/search.toml");

/// `cargo test` builds it beside the binary.
fn own_vehicle() -> Command {
    Command::new(PathBuf::from(env!("CARGO_BIN_EXE_tideward")).with_file_name("examples/own-vehicle"))
}

#[test]
fn its_behavior_sails_a_spiral_and_its_keys_are_checked() {
    let folder = tempfile::tempdir().unwrap();
    let track = folder.path().join("track.csv");
    assert!(own_vehicle().args(["sim", SEARCH, "--track"]).arg(&track).output().unwrap().status.success());
    let center = Position::from_degrees(42.357, -71.087).unwrap();
    let offset = |row: &str| {
        let figures: Vec<f64> = row.split(',').map(|figure| figure.parse().unwrap()).collect();
        center.offset_to(Position::from_degrees(figures[1], figures[2]).unwrap())
    };
    let offsets: Vec<_> = std::fs::read_to_string(track).unwrap().lines().skip(1).map(offset).collect();
    let swept: f64 =
        offsets.windows(2).map(|it| it[0].direction().turn_to(it[1].direction()).degrees()).sum();
    assert!((offsets[offsets.len() - 1].length() - 60.0).abs() < 2.0 && swept > 360.0, "{swept}");

    let mistyped = folder.path().join("mistyped.toml");
    std::fs::write(&mistyped, std::fs::read_to_string(SEARCH).unwrap() + "sped = 2\n").unwrap();
    let refused = own_vehicle().arg("check").arg(mistyped).output().unwrap();
    assert_eq!(refused.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&refused.stderr).contains("unknown key `sped`; did you mean `speed`?"));
}

#[test]
fn its_driver_thrusts_on_its_own_fixes_and_goes_to_neutral_on_garbage() {
    let (controller, state) = (UdpSocket::bind("127.0.0.1:0").unwrap(), tempfile::tempdir().unwrap());
    controller.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
    let settings = [
        "driver.kind=custom".to_owned(),
        format!("driver.custom.controller={}", controller.local_addr().unwrap()),
        format!("state.dir={}", state.path().display()),
        "console.listen=off".into(),
        "dds.domain=87".into(),
    ];
    let mut run = own_vehicle();
    run.args(["run", SEARCH]).args(settings.iter().flat_map(|setting| ["--set", setting]));
    let mut vehicle = run.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    // Answers each command, and says whether one came that is, or is not, neutral.
    let answer_until = |answer: &str, neutral: bool| {
        let mut buffer = [0; 64];
        (0..2000)
            .map_while(|_| {
                controller
                    .recv_from(&mut buffer)
                    .ok()
                    .map(|(length, from)| (&buffer[..length] == b"0 0", from))
            })
            .any(|(is_neutral, from)| {
                controller.send_to(answer.as_bytes(), from).unwrap();
                is_neutral == neutral
            })
    };
    let seen = [answer_until("42.3571 -71.087 90", false), answer_until("aground", true)];
    vehicle.kill().and_then(|()| vehicle.wait()).unwrap();
    assert_eq!(seen, [true, true]);
}
