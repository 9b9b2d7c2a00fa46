//! The MAVLink driver over each kind of link, with what goes wrong on one.

use std::net::UdpSocket;

use tideward_core::Vec2;
use tideward_core::order::Outcome;
use tideward_mavlink::{Component, Wrapper};

use super::boat::Boat;
use super::cable::{Cable, Mock};
use super::{alert, outcome};
use crate::bench::Bench;
use crate::harness::{Chart, most};
use crate::orders::{Session, vector_6};

/// Legs to the north, the east, the south and back across.
const ROUTE: [(f64, f64); 4] = [(0.0, 50.0), (50.0, 50.0), (50.0, -10.0), (0.0, 0.0)];

async fn sail_with_a_fifth_lost(kind: &str) -> u64 {
    let boat = Boat::rover().with(|boat| boat.current = Vec2::new(0.4, 0.2));
    let mission = Chart::harbour().waypoints(&ROUTE, "speed = 2.0\nradius = 4.0");
    let (mock, mut bench) = Mock::launch(kind, boat, 0.2, Some(&mission), &[]).await;
    while outcome(&bench).is_none() && bench.vehicle.vessel.clock.now().seconds() < 300.0 {
        bench.wait(1.0).await;
    }
    assert_eq!(outcome(&bench), Some(Outcome::Completed), "{}", alert(&bench, "autopilot"));
    let (track, corners) = (mock.boat().track.clone(), ROUTE.map(|(x, y)| Vec2::new(x, y)));
    let mut points = track.iter();
    assert!(corners.iter().all(|corner| points.any(|point| (*point - *corner).length() < 4.2)));
    let off_route = |point: &Vec2| {
        let legs = (0..4).map(|leg| point.distance_to_segment(corners[(leg + 3) % 4], corners[leg]));
        legs.fold(f64::MAX, f64::min)
    };
    let furthest = most(track.iter().map(off_route));
    assert!(furthest < 6.0, "{furthest}");
    bench.wait(2.5).await;
    let boat = mock.boat();
    assert!((boat.way + boat.current).dot(Vec2::unit(boat.heading)).abs() < 0.3, "it was told to stop");
    bench.vehicle.vessel.health.report().counts.get("mavlink_garbage").copied().unwrap_or(0)
}

#[tokio::test(start_paused = true)]
async fn a_mission_is_sailed_over_udp_with_a_fifth_of_the_packets_lost() {
    assert_eq!(sail_with_a_fifth_lost("udpin").await, 0);
}

#[cfg(target_os = "linux")]
#[tokio::test(start_paused = true)]
async fn a_mission_is_sailed_over_a_terminal_with_a_fifth_of_the_packets_lost_or_cut_short() {
    assert!(sail_with_a_fifth_lost("serial").await > 10);
}

#[tokio::test(start_paused = true)]
async fn tcp_reconnects_either_way_round_after_a_hang_up_and_after_silence() {
    for kind in ["tcpout", "tcpin"] {
        let (mock, mut bench) = Mock::launch(kind, Boat::rover(), 0.0, None, &[]).await;
        bench.wait(5.0).await;
        let first = Session::issue(&bench, "GlobalVectorCommandType", vector_6(90.0, 2.0));
        bench.wait(2.0).await;
        mock.afloat().cable.hang_up();
        bench.wait(8.0).await;
        first.assert_stands(&bench, "EXECUTING");
        assert!(mock.boat().way.east > 1.8, "{kind}");

        mock.afloat().loss = 1.0;
        bench.wait(20.0).await;
        first.assert_stands(&bench, "FAILED RESOURCE_FAILED: the autopilot is silent");
        mock.afloat().loss = 0.0;
        bench.wait(6.0).await;
        let second = Session::issue(&bench, "GlobalVectorCommandType", vector_6(90.0, 1.0));
        bench.wait(6.0).await;
        second.assert_stands(&bench, "EXECUTING");
        assert!((mock.boat().way.east - 1.0).abs() < 0.1, "{kind}");
    }
}

#[tokio::test(start_paused = true)]
async fn garbage_is_counted_and_a_second_sender_does_not_take_the_link() {
    let (mock, mut bench) = Mock::launch("udpin", Boat::rover(), 0.0, None, &[]).await;
    bench.wait(4.0).await;
    let session = Session::issue(&bench, "GlobalVectorCommandType", vector_6(0.0, 2.0));
    let Cable::Udp(_, Some(driver)) = mock.afloat().cable else { unreachable!() };
    let other = UdpSocket::bind("127.0.0.1:0").unwrap();
    let mut in_manual = Boat::rover().with(|boat| boat.mode = 0);
    let heartbeat = (0..20).find_map(|_| in_manual.step().pop()).unwrap();
    let mut wrapper = Wrapper::new(Component { system: 1, id: 1 });
    for _ in 0..20 {
        other.send_to(&wrapper.wrap(&heartbeat), driver).unwrap();
        mock.afloat().cable.write(b"\xFD\xFF\0 login: \xFE\xFE");
        bench.wait(0.25).await;
        mock.afloat().cable.write(b"$GPGGA,");
        bench.wait(0.25).await;
    }
    session.assert_stands(&bench, "EXECUTING");
    assert!(
        mock.boat().way.north > 1.9 && bench.vehicle.vessel.health.report().counts["mavlink_garbage"] >= 20
    );
}

#[tokio::test(start_paused = true)]
async fn a_missing_device_is_named_in_health_and_in_each_refusal() {
    let folder = tempfile::tempdir().unwrap();
    let address = format!("driver.mavlink.address=serial:{}/ttyACM0:115200", folder.path().display());
    let mut bench = Bench::start(None, &["driver.kind=mavlink", &address]).await;
    bench.wait(4.0).await;
    let session = Session::issue(&bench, "GlobalVectorCommandType", vector_6(0.0, 2.0));
    bench.wait(0.5).await;
    for said in [session.standing(&bench), alert(&bench, "autopilot")] {
        assert!(said.contains("ttyACM0:115200: cannot open it"), "{said}");
    }
}
