//! The Experimental Services that are the runtime's own logic, each by its effect on the vehicle.

mod comms_lost;
mod control;
mod guarding;
mod management;

use serde_json::{Value as Json, json};
use uuid::Uuid;

use crate::bench::Bench;
use crate::orders::{CONSUMER, Session, stamp, vector_6, with};

/// The source of every `Session`, unless it is given another.
const STATION: Uuid = Uuid::max();
const RIVAL: Uuid = Uuid::from_u128(2);

/// Issues a command, and leaves it time to be answered.
async fn ask(bench: &mut Bench, command: &str, members: Json) -> Session {
    let session = Session::issue(bench, command, members);
    bench.wait(0.5).await;
    session
}

async fn sail_east(bench: &mut Bench, source: Uuid) -> Session {
    let source = json!({ "source": { "id": source, "parentID": Uuid::nil() } });
    ask(bench, "GlobalVectorCommandType", with(vector_6(90.0, 2.0), source)).await
}

/// Publishes a report as `source`.
fn publish(bench: &Bench, topic: &str, source: Uuid, members: Json) {
    bench.deliver(
        topic,
        &with(json!({ "source": source, "timeStamp": stamp(bench.wall()) }), members),
        CONSUMER,
    );
}

/// Asks for control, and gives the vehicle's answer.
pub(crate) async fn claim(bench: &mut Bench, source: Uuid, authority: i32) -> String {
    publish(
        bench,
        "ControlSystemTransferReport",
        source,
        json!({ "authorityLevel": authority, "result": "DEFERRED" }),
    );
    let name = if source == STATION { "Quay" } else { "Tender" };
    ask(bench, "ControlSystemIDCommand", json!({ "name": name, "source": source })).await;
    bench.latest("ControlSystemTransferReport")["result"].as_str().unwrap().into()
}

/// Whether it has come to rest, given the time to.
async fn comes_to_rest(bench: &mut Bench) -> bool {
    bench.wait(60.0).await;
    let points = bench.points(2.0);
    (points[0] - points[points.len() - 1]).length() < 0.3
}

#[tokio::test(start_paused = true)]
async fn the_vehicle_says_what_it_is_and_that_it_is_alive() {
    let mut bench = Bench::start(None, &["vehicle.hull=remus100", "vehicle.name=Sprat"]).await;
    bench.wait(5.0).await;
    let vehicle = bench.latest("VehicleIDReport");
    assert_eq!([&vehicle["name"], &vehicle["domain"], &vehicle["type"]], ["Sprat", "UNDERSEA", "UUV"]);
    assert_eq!(bench.samples("ResourceAuthorizationReport").len(), 4);
    assert_eq!(bench.latest("SoftwareVersionReport")["version"], env!("CARGO_PKG_VERSION"));
    let pulses: Vec<_> =
        bench.samples("HeartbeatPulseReport").iter().map(|it| it["heartBeat"].as_i64().unwrap()).collect();
    assert_eq!(pulses, [0, 1, 2, 3, 4, 5]);
}
