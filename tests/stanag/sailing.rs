//! What a station asks for, judged by the simulator's true track.

use rand::prelude::*;
use tideward_core::Vec2;
use tideward_core::control::Commander;
use tideward_stanag::codec::Message;
use tideward_stanag::codec::table::*;
use tideward_stanag::codes::{UNNUMBERED, asset_mode, loiter_type, mode, plan_mode, termination, transfer};

use super::station::{Station, in_hand, listening_bench, select, waypoint};
use crate::bench::Bench;
use crate::harness::{Chart, most};
use crate::orders::{Session, vector_6};

fn plan(mode: u32) -> Message {
    Message::of(MissionCommand::PlanMode, mode).with_text(MissionCommand::MissionId, "harbour")
}

fn visits_in_order(bench: &Bench, points: &[(f64, f64)], radius: f64) -> bool {
    let mut track = bench.points(1e6).into_iter();
    points.iter().all(|(x, y)| track.any(|point| (point - Vec2::new(*x, *y)).length() <= radius))
}

/// Loses two fifths of the messages, and shuffles the rest.
fn over_a_bad_link(mut messages: Vec<Message>, random: &mut StdRng) -> Vec<Message> {
    messages.retain(|_| random.random_bool(0.6));
    messages.shuffle(random);
    messages
}

#[tokio::test(start_paused = true)]
async fn a_route_goes_up_over_a_bad_link_comes_down_the_same_and_is_sailed_across_a_handover_and_a_crash() {
    const POINTS: [(f64, f64); 6] =
        [(0.0, 50.0), (50.0, 60.0), (100.0, 50.0), (110.0, -20.0), (60.0, -30.0), (20.0, -20.0)];
    let (mut bench, address) = listening_bench(&["sim.current={speed=0.3, toward=70}"]).await;
    let mut first = Station::in_control(1, address, &mut bench).await;
    let mut parts = vec![Message::of(Route::InitialWaypoint, 10).with_text(Route::RouteId, "round")];
    for (point, number) in POINTS.into_iter().zip((10..).step_by(10)) {
        let position = waypoint(number, point, (number + 10) % 70).with(PositionWaypoint::Speed, 2);
        parts.push(position.with(PositionWaypoint::OptionalMessages, u8::from(number == 30)));
        if number == 30 {
            use LoiterWaypoint::*;
            parts.push(
                Message::of(WaypointNumber, 30).with(LoiterTime, 40).with(LoiterType, 1).with(Radius, 21),
            );
        }
    }
    let number_of = |part: &Message| {
        part.code(PositionWaypoint::WaypointNumber).or(part.code(LoiterWaypoint::WaypointNumber))
    };

    let (mut random, mut unsent, mut requests) = (StdRng::seed_from_u64(4586), parts.clone(), 0);
    for _ in 0..50 {
        unsent.push(plan(plan_mode::LOAD));
        first.send(&mut bench, &over_a_bad_link(unsent, &mut random)).await;
        if first.last(MissionStatus::Status) == Some(transfer::COMPLETE) {
            break;
        }
        let heard = over_a_bad_link(first.heard.clone(), &mut random);
        let wanted: Vec<_> = heard.iter().filter_map(|it| it.code(MissionStatus::WaypointRequest)).collect();
        unsent =
            parts.iter().filter(|it| number_of(it).is_none_or(|it| wanted.contains(&it))).cloned().collect();
        requests += unsent.len() - 1;
    }
    assert!(
        requests > 0 && first.last(MissionStatus::Status) == Some(transfer::COMPLETE),
        "{}",
        first.alerts()
    );
    assert!(in_hand(&bench).is_none());

    first.send(&mut bench, &[select(mode::WAYPOINT)]).await;
    first.until(&mut bench, 120.0, |it| it.last(WaypointStates::ToNumber) == Some(20)).await;
    let (order, mut second) = (in_hand(&bench).unwrap().id, Station::new(2, address));
    assert!(!second.authorise(&mut bench, asset_mode::REQUEST).await);
    assert!(!first.authorise(&mut bench, asset_mode::RELINQUISH).await);
    assert!(second.authorise(&mut bench, asset_mode::REQUEST).await);
    first.send(&mut bench, &[select(mode::NONE)]).await;
    bench.tree.bell("stanag").unwrap().crash();
    second.send(&mut bench, &[plan(plan_mode::DOWNLOAD)]).await;
    assert_eq!((in_hand(&bench).unwrap().id, bench.vehicle.vessel.health.restarts()), (order, 1));
    let of_mission = |it: &&Message| it.kind() == Kind::Route || number_of(it).is_some();
    assert_eq!(
        second.heard.iter().filter(of_mission).map(|it| it.clone().stamped(None)).collect::<Vec<_>>(),
        parts
    );

    second.until(&mut bench, 300.0, |it| it.last(WaypointStates::ToNumber) == Some(40)).await;
    let off_circle =
        bench.points(30.0).into_iter().map(|it| ((it - Vec2::new(100.0, 50.0)).length() - 21.0).abs());
    assert!(most(off_circle) < 3.0);
    assert_eq!(in_hand(&bench).unwrap().commander, Commander::Stanag(second.id));
    second.until(&mut bench, 300.0, |it| it.last(WaypointStates::ToNumber) == Some(UNNUMBERED)).await;
    second.wait(&mut bench, 90).await;
    assert!(visits_in_order(&bench, &POINTS, 4.5));
    assert!(most(bench.points(30.0).into_iter().map(|it| (it - Vec2::new(20.0, -20.0)).length())) < 7.0);
}

#[tokio::test(start_paused = true)]
async fn a_cycle_is_sailed_round_and_round_and_a_mission_across_a_fence_is_not_loaded() {
    const RING: [(f64, f64); 3] = [(0.0, 40.0), (40.0, 40.0), (40.0, 0.0)];
    let fence = Chart::harbour().list(&[(-200.0, 0.0), (-100.0, 0.0), (-150.0, 100.0)]);
    let (mut bench, address) = listening_bench(&[&format!("guard.keep_out=[{fence}]")]).await;
    let mut station = Station::in_control(1, address, &mut bench).await;
    let (start, load) = (Message::of(Route::InitialWaypoint, 1), plan(plan_mode::LOAD));
    let across = [start.clone(), waypoint(1, RING[0], 9), waypoint(9, (-150.0, 30.0), 0), load.clone()];
    station.send(&mut bench, &across).await;
    assert_eq!(station.last(MissionStatus::Status), Some(transfer::REJECTED));
    assert!(station.alerts().contains("#13000 refused: position: waypoint 9 at"), "{}", station.alerts());

    let ring = [1, 2, 3].map(|number| waypoint(number, RING[usize::from(number) - 1], number % 3 + 1));
    station.send(&mut bench, &[&ring[..], &[start, load, select(mode::WAYPOINT)]].concat()).await;
    station.wait(&mut bench, 320).await;
    assert!(visits_in_order(&bench, &RING.repeat(3), 4.5));
}

#[tokio::test(start_paused = true)]
async fn each_loiter_is_sailed_about_its_point_and_along_its_bearing() {
    use LoiterCommand::*;
    use loiter_type::*;
    let center = Vec2::new(30.0, 40.0);
    let [latitude, longitude] = Chart::harbour().position(center.east, center.north).degrees();
    // How far each reaches east and north of its centre.
    for (shape, east, north) in
        [(CIRCLE, 21.0, 21.0), (RACETRACK, 51.0, 21.0), (FIGURE_EIGHT, 51.0, 21.0), (HOVER, 0.0, 0.0)]
    {
        let (mut bench, address) = listening_bench(&[]).await;
        let mut station = Station::in_control(1, address, &mut bench).await;
        let radius = if shape == HOVER { 3 } else { 21 };
        let loiter = Message::of(LoiterType, shape).with(Radius, radius).with(Length, 60).with(Bearing, 90);
        let position =
            Message::of(SteeringCommand::Latitude, latitude).with(SteeringCommand::Longitude, longitude);
        station
            .send(&mut bench, &[loiter.with(Direction, 1).with(Speed, 2), position, select(mode::LOITER)])
            .await;
        station.wait(&mut bench, 280).await;
        let track: Vec<_> = bench.points(180.0).into_iter().map(|point| point - center).collect();
        let reach = Vec2::new(
            most(track.iter().map(|it| it.east.abs())),
            most(track.iter().map(|it| it.north.abs())),
        );
        assert!((reach - Vec2::new(east, north)).length() < 3.5, "{shape}: {reach:?} {}", station.alerts());
        let clockwise = track.windows(2).all(|pair| pair[0].starboard().dot(pair[1]) > 0.0);
        assert!(clockwise || shape > RACETRACK);
    }
}

#[tokio::test(start_paused = true)]
async fn a_submarine_is_steered_down_and_termination_brings_it_up_and_bars_every_order_until_the_reset() {
    let (mut bench, address) = listening_bench(&["vehicle.hull=remus100"]).await;
    let mut station = Station::in_control(1, address, &mut bench).await;
    station.send(&mut bench, &[Message::of(SteeringCommand::Altitude, -12.5)]).await;
    station.steer(&mut bench, 270.0, 1.5).await;
    station.wait(&mut bench, 90).await;
    let truth = bench.truth();
    assert!((truth.depth - 12.5).abs() < 0.5 && (truth.heading.positive().degrees() - 270.0).abs() < 3.0);
    let reported = station.heard.iter().rev().find_map(|it| it.get(InertialStates::Altitude)).unwrap();
    assert!((reported + truth.depth).abs() < 0.5);

    let terminate = |state| Message::of(TerminationCommand::State, state);
    station.send(&mut bench, &[terminate(termination::ARM), terminate(termination::EXECUTE)]).await;
    station.authorise(&mut bench, asset_mode::RELINQUISH).await;
    station.wait(&mut bench, 90).await;
    assert!(bench.truth().depth < 0.5 && in_hand(&bench).is_none());
    let barred = Session::issue(&bench, "GlobalVectorCommandType", vector_6(0.0, 1.5));
    bench.wait(1.0).await;
    assert!(barred.standing(&bench).contains("has terminated the vehicle"), "{}", barred.standing(&bench));

    station.authorise(&mut bench, asset_mode::REQUEST).await;
    station.send(&mut bench, &[terminate(termination::RESET)]).await;
    station.steer(&mut bench, 0.0, 1.5).await;
}

#[tokio::test(start_paused = true)]
async fn a_silent_controller_starts_the_lost_link_failsafe_and_may_come_back() {
    let (mut bench, address) = listening_bench(&["stanag.timeout=20", "failsafe.lost_link=return"]).await;
    let mut station = Station::in_control(1, address, &mut bench).await;
    station.steer(&mut bench, 0.0, 2.0).await;
    station
        .loses_mode(&mut bench, "the link is lost: STANAG station 0x00200001 has been silent for 20 s")
        .await;
    assert_eq!(in_hand(&bench).unwrap().commander, Commander::Failsafe);
    assert!(bench.vehicle.vessel.control.holder.get().is_none() && bench.points(1.0)[0].length() > 30.0);
    station.wait(&mut bench, 90).await;
    assert!(bench.points(1.0)[0].length() < 8.0);

    assert!(station.authorise(&mut bench, asset_mode::REQUEST).await);
    station.steer(&mut bench, 90.0, 1.0).await;
    station.until(&mut bench, 5.0, |it| it.last(SubsystemAlert::Priority) == Some(0)).await;
}

#[tokio::test(start_paused = true)]
async fn the_helm_takes_every_loiter_that_was_raised_for_a_hull_with_a_rudder_in_a_current() {
    for hull in ["vehicle.hull=remus100", "vehicle.hull=rhib"] {
        let (mut bench, address) = listening_bench(&[hull, "sim.current={speed=0.4, toward=70}"]).await;
        let mut station = Station::in_control(1, address, &mut bench).await;
        let [latitude, longitude] = Chart::harbour().position(100.0, 100.0).degrees();
        let position =
            Message::of(SteeringCommand::Latitude, latitude).with(SteeringCommand::Longitude, longitude);
        for shape in loiter_type::CIRCLE..=loiter_type::HOVER {
            let loiter = Message::of(LoiterCommand::LoiterType, shape).with(LoiterCommand::Radius, 1.5);
            station.send(&mut bench, &[loiter, position.clone(), select(mode::LOITER)]).await;
            station.wait(&mut bench, 100).await;
            assert_eq!(
                (station.last(LoiterReport::LoiterType), station.alerts()),
                (Some(shape), String::new()),
                "{hull}"
            );
            assert!(station.last(LoiterReport::Radius) > Some(15) && in_hand(&bench).is_some());
        }
    }
}
