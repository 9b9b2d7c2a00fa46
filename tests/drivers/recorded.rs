//! A recording of hardware that steers itself.

use super::boat::Boat;
use super::cable::Mock;
use crate::recorder::verified;
use crate::restart::{Berth, eventually};

#[test]
fn a_voyage_through_the_mavlink_driver_verifies() {
    let ((mock, address, _afloat), folder) =
        (Mock::for_a_process(Boat::rover()), tempfile::tempdir().unwrap());
    let berth = Berth::new(158, &["driver.kind=mavlink", &address]);
    let life = berth.run(&format!("--record={}", folder.path().join("trial.mcap").display()));
    eventually(|| Some(life.go(0.0, 500.0, 2.0)).filter(|why| !why.is_empty()).map_or(Ok(()), Err));
    eventually(|| (mock.boat().way.length() > 1.5).then_some(()).ok_or("no way".into()));
    life.stop();
    let channels = &verified(folder.path(), "trial.mcap")["channels"];
    assert!(channels["/guard/allowed"].as_u64() > Some(3) && channels["/driver/self_steering"].is_u64());
}
