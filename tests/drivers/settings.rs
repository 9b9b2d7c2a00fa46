//! What `check`, `run` and `sim` make of the drivers' settings.

use crate::harness::{Chart, stderr, tideward};

const PROVIDER: &str = "driver.umaa.provider=7d0c5a52-3b1e-4f6a-9c84-2e5f1a6b9d10";
const EXAMPLE: &str = "--config=config/vehicles/ardupilot-boat.toml";

#[test]
fn a_wrong_combination_is_refused_with_its_cause() {
    let (mavlink, umaa) = ("driver.kind=mavlink", "driver.kind=umaa");
    let address = "driver.mavlink.address=udpin:127.0.0.1:14550";
    for (settings, cause) in [
        (&[mavlink][..], "needs driver.mavlink.address"),
        (&[mavlink, "driver.mavlink.address=udp://127.0.0.1:14550"], "is no MAVLink address"),
        (&[mavlink, address, "sim.speedup=2"], "real hardware keeps real time"),
        (&[mavlink, address, "sim.faults=[{at=5,kind='crash',actor='helm'}]"], "faults are rehearsed only"),
        (&[umaa], "needs driver.umaa.provider"),
        (&[umaa, PROVIDER], "set navigation.source"),
        (&[umaa, PROVIDER, "navigation.source=umaa"], "navigation.provider must say"),
        (&[umaa, PROVIDER, "vehicle.id=7d0c5a52-3b1e-4f6a-9c84-2e5f1a6b9d10"], "would command itself"),
    ] {
        let output =
            tideward().arg("check").args(settings.iter().map(|it| format!("--set={it}"))).output().unwrap();
        assert!(output.status.code() == Some(2) && stderr(&output).contains(cause), "{}", stderr(&output));
    }
}

#[test]
fn a_busy_port_stops_run() {
    let (taken, state) = (std::net::UdpSocket::bind("127.0.0.1:0").unwrap(), tempfile::tempdir().unwrap());
    let address = format!("--set=driver.mavlink.address=udpin:{}", taken.local_addr().unwrap());
    let mut run = tideward();
    run.args(["run", "--set=driver.kind=mavlink", "--set=console.listen=off", &address]);
    let output = run.env("TIDEWARD_STATE__DIR", state.path()).output().unwrap();
    assert!(output.status.code() == Some(1) && stderr(&output).contains("cannot listen on udpin:"));
}

#[test]
fn the_example_boat_passes_check_and_sim_sails_it_with_the_simulator() {
    let checked = tideward().args(["check", EXAMPLE]).output().unwrap();
    let said = String::from_utf8_lossy(&checked.stdout);
    assert!(said.contains("through ArduPilot at serial:"), "{said}{}", stderr(&checked));
    let example = EXAMPLE.replace('=', concat!("=", env!("CARGO_MANIFEST_DIR"), "/"));
    let voyage = Chart::harbour().sail(&Chart::harbour().waypoints(&[(0.0, 30.0)], ""), &[&example]);
    assert!(voyage.end().point.north > 25.0);
}
