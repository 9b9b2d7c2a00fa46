//! The MAVLink driver with a signing key, against a mock that signs or does not.

use mavlink::dialects::common::MavMessage;
use tempfile::TempDir;
use tideward_mavlink::{Component, Key, Signing, Wrapper};

use super::alert;
use super::boat::Boat;
use super::cable::Mock;
use crate::bench::Bench;
use crate::harness::{stderr, tideward};
use crate::orders::{Session, vector_6};

/// Holds the keys `ours` and `other`, and the state.
fn keys() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, digits) in [("ours", "a1"), ("other", "b2")] {
        std::fs::write(folder.path().join(name), digits.repeat(32)).unwrap();
    }
    folder
}

fn signing(keys: &TempDir, name: &str) -> Option<Signing> {
    Some(Signing::new(Key::read(&keys.path().join(name)).unwrap(), None))
}

async fn launch(keys: &TempDir) -> (Mock, Bench) {
    let folder = keys.path().display();
    let settings = [format!("driver.mavlink.key_file={folder}/ours"), format!("state.dir={folder}")];
    Mock::launch("udpout", Boat::rover(), 0.0, None, &[&settings[0], &settings[1]]).await
}

fn count(bench: &Bench, counter: &str) -> u64 {
    bench.vehicle.vessel.health.report().counts.get(counter).copied().unwrap_or(0)
}

#[tokio::test(start_paused = true)]
async fn only_an_autopilot_with_the_key_is_believed_and_steered() {
    let keys = keys();
    let (mock, mut bench) = launch(&keys).await;
    bench.wait(3.0).await;
    assert!(
        alert(&bench, "autopilot").contains("frames come unsigned") && count(&bench, "mavlink_unsigned") > 0
    );
    mock.afloat().signing = signing(&keys, "other");
    bench.wait(2.0).await;
    assert!(alert(&bench, "autopilot").contains("not signed with the key"));
    assert!(count(&bench, "mavlink_bad_signatures") > 0);

    // Like an autopilot with no fix, the mock has no clock until it hears ours.
    mock.afloat().signing = signing(&keys, "ours");
    bench.wait(8.0).await;
    let session = Session::issue(&bench, "GlobalVectorCommandType", vector_6(0.0, 2.0));
    bench.wait(8.0).await;
    session.assert_stands(&bench, "EXECUTING");
    assert!(mock.boat().way.north > 1.8);

    let (before, last) = (count(&bench, "mavlink_replayed"), mock.afloat().last_frame.clone());
    mock.afloat().cable.write(&last);
    bench.wait(0.5).await;
    assert_eq!(count(&bench, "mavlink_replayed"), before + 1);
}

#[tokio::test(start_paused = true)]
async fn the_kept_timestamps_let_a_process_with_no_clock_be_heard() {
    let keys = keys();
    let (mock, mut bench) = launch(&keys).await;
    mock.afloat().signing = signing(&keys, "ours");
    bench.wait(45.0).await;
    let mut autopilot = mock.afloat().signing.take().unwrap();
    let key = Key::read(&keys.path().join("ours")).unwrap();
    let frame =
        Wrapper::new(Component { system: 1, id: 191 }).wrap(&MavMessage::HEARTBEAT(Default::default()));
    assert!(autopilot.check(&Signing::new(key.clone(), None).sign(frame.clone())).is_err());

    let mut heard_after_restart = || {
        let stored = std::fs::read_to_string(keys.path().join("mavlink.json")).ok()?;
        let kept = serde_json::from_str::<serde_json::Value>(&stored).ok()?["state"].take();
        let mut restarted = Signing::new(key.clone(), serde_json::from_value(kept).unwrap());
        autopilot.check(&restarted.sign(frame.clone())).ok()
    };
    // The disk keeps real time, and so is behind the paused clock.
    let mut tries = (0..3000).inspect(|_| std::thread::sleep(std::time::Duration::from_millis(10)));
    assert!(tries.any(|_| heard_after_restart().is_some()));
}

#[test]
fn a_key_file_that_cannot_be_used_is_named() {
    let mut check = tideward();
    check.args([
        "check",
        "--config=config/vehicles/ardupilot-boat.toml",
        "--set=driver.mavlink.key_file=README.md",
    ]);
    let output = check.output().unwrap();
    let cause = "driver.mavlink.key_file: README.md: a signing key is 64 hexadecimal digits";
    assert!(output.status.code() == Some(2) && stderr(&output).contains(cause), "{}", stderr(&output));
}
