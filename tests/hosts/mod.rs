//! Whole processes on hosts of their own: bad links, a split vehicle and a fleet.

mod fleet;
pub(crate) mod lan;
mod links;
mod split;

use serde_json::Value as Json;

use crate::bench::VEHICLE;
use crate::harness::stderr;
use crate::process::Process;
use lan::{LINK, Lan};

/// The value of a sample that `echo` or `send` printed; null for a dispose.
fn value(line: &str) -> Json {
    serde_json::from_str::<Json>(line).unwrap()["value"].take()
}

/// Runs the cases at once, since they mostly wait.
fn side_by_side(cases: &[(&str, &(dyn Fn() + Sync))]) {
    std::thread::scope(|scope| {
        for (name, case) in cases {
            std::thread::Builder::new().name((*name).into()).spawn_scoped(scope, case).unwrap();
        }
    });
}

#[test]
#[ignore = "needs network namespaces and iproute2"]
fn another_host_commands_the_vehicle_only_through_a_named_interface() {
    for (interface, commanded) in [(LINK, true), ("lo", false)] {
        let lan = Lan::new();
        let (shore, boat) = (lan.host(), lan.host());
        let run = format!(
            "run --set=sim.speedup=20 --set=vehicle.id={VEHICLE} --set=dds.interfaces=['{interface}']"
        );
        let _vehicle = Process::until(&mut boat.tideward(&run), "ready");
        let send = format!(
            "send GlobalWaypointCommandType config/commands/waypoints.json --timeout=12 --to={VEHICLE}"
        );
        let sent = shore.tideward(&send).output().unwrap();
        assert_eq!(
            (sent.status.success(), stderr(&sent).contains("no provider")),
            (commanded, !commanded),
            "{}",
            stderr(&sent)
        );
    }
}
