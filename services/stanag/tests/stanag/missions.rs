use tideward_core::Angle;
use tideward_core::control::Commander;
use tideward_core::maneuver::{Direction, Goal, Pace, Speed, Steer, Until, Vector};
use tideward_core::nav::NavState;
use tideward_core::order::{Cause, Failure, Outcome};
use tideward_core::progress::Progress;
use tideward_stanag::MOST_WAYPOINTS;
use tideward_stanag::codec::Message;
use tideward_stanag::codec::table::MissionStatus::{Status, WaypointRequest};
use tideward_stanag::codec::table::{PositionWaypoint as Point, *};
use tideward_stanag::codes::mode::WAYPOINT;
use tideward_stanag::codes::plan_mode::{CLEAR_MISSION, DOWNLOAD, DOWNLOAD_ONE, LOAD};
use tideward_stanag::codes::transfer::{COMPLETE, IN_PROGRESS, REJECTED};
use tideward_stanag::codes::{UNNUMBERED, access, asset_mode};

use crate::rig::{A, B, Rig, mode, place, plan, request, waypoint};

/// The numbers of the waypoints in hand, by where they lie.
fn route(rig: &Rig) -> Vec<u16> {
    let Goal::Waypoints(points) = rig.goal() else { panic!("{:?}", rig.goal()) };
    points.iter().map(|it| (place(0.0, 0.0).distance_to(it.position) / 100.0).round() as u16).collect()
}

fn speeds(rig: &Rig) -> Vec<Pace> {
    let Goal::Waypoints(points) = rig.goal() else { panic!("{:?}", rig.goal()) };
    points.iter().map(|it| it.pace).collect()
}

fn circle(number: u16, seconds: u32) -> Message {
    use LoiterWaypoint::*;
    Message::of(WaypointNumber, number).with(LoiterTime, seconds).with(LoiterType, 1).with(Radius, 30)
}

fn sailing(parts: &[Message]) -> Rig {
    let mut rig = Rig::controlled("otter");
    rig.load("survey", parts);
    rig.send(A, &[mode(WAYPOINT)]);
    rig
}

fn advance(rig: &mut Rig, progress: Progress) {
    rig.vessel.progress.publish(Progress { order: rig.in_hand().unwrap().id, ..progress });
    rig.wait(0.0);
}

#[test]
fn what_is_missing_is_asked_for_until_it_comes_and_a_load_starts_nothing() {
    let mut rig = Rig::controlled("otter");
    rig.load("survey", &[waypoint(3, 4), waypoint(1, 2).with(Point::OptionalMessages, 1)]);
    assert_eq!(rig.codes(A, WaypointRequest), [1, 2, 4]);
    rig.send(A, &[waypoint(2, 3), circle(1, 5)]);
    rig.wait(1.0);
    assert_eq!((rig.codes(A, WaypointRequest), rig.codes(A, Status)), (vec![4], vec![IN_PROGRESS]));
    rig.send(A, &[waypoint(4, 0)]);
    assert_eq!(rig.codes(A, Status), [COMPLETE]);
    rig.send(A, &[plan(LOAD, "survey")]);
    assert_eq!((rig.codes(A, Status), rig.orders.len()), (vec![COMPLETE], 0));
}

#[test]
fn a_mission_that_cannot_be_loaded_whole_leaves_the_old_one() {
    let mut rig = Rig::controlled("otter");
    rig.load("old", &[waypoint(1, 0)]);
    let second = || waypoint(2, 0);
    for (part, reason) in [
        (second().with(Point::LocationType, 1), "at waypoint 2, a relative position is not supported"),
        (second().with(Point::SpeedType, 3), "time of arrival"),
        (second().with(Point::ContingencyA, 1), "contingency"),
        (second().with(Point::OptionalMessages, 2), "an action"),
        (second().with(Point::ActivityId, 2), "activity id"),
        (second().with(Point::Altitude, -5), "does not dive"),
        (second().without(Point::Longitude), "no position"),
        (Message::of(Route::InitialWaypoint, 2).with(Route::RouteType, 1), "type 2"),
    ] {
        rig.load("new", &[waypoint(1, 2), part]);
        rig.assert_told(A, reason);
        assert_eq!(rig.codes(A, Status), [REJECTED]);
    }
    rig.load("new", &[waypoint(1, 2)]);
    for _ in 0..4 {
        rig.send(A, &[Message::new(Kind::Heartbeat)]);
        rig.wait(8.0);
    }
    rig.assert_told(A, "waypoint 2 is missing");
    rig.send(A, &[mode(WAYPOINT)]);
    assert_eq!(route(&rig), [1]);
}

#[test]
fn a_late_copy_of_a_waypoint_does_not_get_into_the_next_mission() {
    let mut rig = Rig::controlled("otter");
    let late = waypoint(2, 0).stamped(1000.0);
    rig.send(A, &[waypoint(1, 2), late.clone(), plan(LOAD, "first").stamped(1010.0), late]);
    rig.send(A, &[waypoint(1, 2), plan(LOAD, "second")]);
    assert_eq!(rig.codes(A, WaypointRequest), [2]);
}

#[test]
fn the_longest_mission_goes_up_and_comes_down_at_a_pace_and_a_longer_is_rejected() {
    let chain = |last: u16| (1..=last).map(|it| waypoint(it, (it + 1) % (last + 1))).collect::<Vec<_>>();
    let (mut rig, longest) = (Rig::controlled("otter"), chain(MOST_WAYPOINTS as u16));
    rig.load("long", &longest);
    rig.load("longer", &chain(MOST_WAYPOINTS as u16 + 1));
    rig.assert_told(A, "the limit is 5000 waypoints");

    let points = |rig: &Rig| {
        rig.to(B)
            .filter(|it| it.kind() == Kind::PositionWaypoint)
            .map(|it| it.clone().stamped(None))
            .collect::<Vec<_>>()
    };
    rig.send(B, &[request(access::MONITOR, asset_mode::REQUEST), plan(DOWNLOAD, "")]);
    let first = points(&rig);
    rig.wait(11.0);
    assert!(first.len() < 100 && [first, points(&rig)].concat() == longest);
    assert_eq!(rig.codes(B, Status).last(), Some(&COMPLETE));
    rig.send(B, &[plan(DOWNLOAD_ONE, "").with(MissionCommand::WaypointNumber, 7), plan(CLEAR_MISSION, "")]);
    assert_eq!(points(&rig), longest[6..7]);
    rig.assert_told(B, "does not hold control");
}

#[test]
fn a_route_is_sailed_through_its_loiter_and_round_its_cycle_in_the_name_of_whoever_holds_control() {
    let mut rig = sailing(&[waypoint(1, 5), waypoint(5, 3), circle(5, 60), waypoint(3, 4), waypoint(4, 3)]);
    assert_eq!(route(&rig), [1, 5]);
    rig.send(B, &[request(access::BOTH, asset_mode::OVERRIDE)]);
    assert_eq!(rig.orders.len(), 1);
    rig.finish(Outcome::Completed);
    let order = rig.in_hand().unwrap();
    assert_eq!((order.commander, order.maneuver.until), (Commander::Stanag(B), Until::OnStationFor(60.0)));
    assert_eq!(rig.codes(B, WaypointStates::LoiterValid), [1]);

    let at = rig.now + 20.0;
    advance(&mut rig, Progress { at, on_station_since: Some(Default::default()), ..Default::default() });
    rig.send(B, &[Message::of(SteeringCommand::Speed, 1), Message::of(PreferenceCommand::SpeedMode, 2)]);
    assert_eq!(
        rig.in_hand().unwrap().maneuver.until,
        Until::OnStationFor(40.0),
        "time on the loiter is kept"
    );
    for _ in 0..3 {
        rig.finish(Outcome::Completed);
        assert_eq!(route(&rig), [3, 4]);
    }
}

#[test]
fn the_vehicle_keeps_station_at_the_end_and_at_a_waypoint_that_leads_to_itself() {
    for next in [0, 2] {
        let mut rig = sailing(&[waypoint(1, 2), waypoint(2, next)]);
        rig.finish(Outcome::Completed);
        assert!(matches!(rig.goal(), Goal::Hover(_)));
        rig.assert_told(A, "the route is complete");
        assert_eq!(
            [WaypointStates::FromNumber, WaypointStates::ToNumber].map(|it| rig.codes(A, it)),
            [[2], [UNNUMBERED]]
        );
        rig.send(A, &[mode(WAYPOINT), plan(CLEAR_MISSION, "")]);
        rig.assert_told(A, "a route is being sailed");
        assert_eq!(rig.orders.len(), 2);
    }
}

#[test]
fn preferences_override_the_route_for_as_long_as_they_say() {
    let parts = [(1, 2), (2, 3), (3, 0)].map(|(number, next)| waypoint(number, next).with(Point::Speed, 2));
    let (mut rig, [slow, planned]) =
        (sailing(&parts), [1.0, 2.0].map(|speed| Pace::from(Speed::Ground(speed))));
    rig.send(A, &[Message::of(SteeringCommand::Speed, 1)]);
    assert_eq!((speeds(&rig), rig.orders.len()), (vec![planned; 3], 1));
    let until_reached = Message::of(PreferenceCommand::SpeedMode, 1);
    rig.send(A, std::slice::from_ref(&until_reached));
    assert_eq!(speeds(&rig), [slow, planned, planned]);

    advance(&mut rig, Progress { waypoint: 1, ..Default::default() });
    assert_eq!(
        (rig.codes(A, PreferenceReport::SpeedMode), rig.codes(A, WaypointStates::NextNumber)),
        (vec![0], vec![3])
    );
    rig.send(A, &[until_reached]);
    assert_eq!(rig.codes(A, PreferenceReport::SpeedMode), [0]);
    rig.vessel.nav.publish(NavState { heading: Angle::QUARTER_TURN, ..Default::default() });
    rig.send(A, &[Message::of(PreferenceCommand::SpeedMode, 2).with(PreferenceCommand::CourseMode, 2)]);
    let Goal::Vector(Vector { steer, speed, .. }) = rig.goal() else { panic!() };
    assert_eq!(
        (steer.value, speed.value),
        (Steer::Heading(Direction::True(Angle::QUARTER_TURN)), Speed::Ground(1.0))
    );
    rig.send(A, &[Message::of(PreferenceCommand::CourseMode, 0)]);
    assert_eq!((route(&rig), speeds(&rig)), (vec![2, 3], vec![slow; 2]));
}

#[test]
fn a_station_sends_the_vehicle_to_a_waypoint_and_hears_of_a_failure_by_its_own_numbers() {
    let mut rig = sailing(&[waypoint(1, 20), waypoint(20, 30), waypoint(30, 0)]);
    let go_to = |number| Message::of(SteeringCommand::WaypointNumber, number).with(SteeringCommand::Speed, 2);
    rig.send(A, &[go_to(7), go_to(20)]);
    rig.assert_told(A, "the mission has no waypoint 7");
    assert_eq!(route(&rig), [20, 30]);
    advance(&mut rig, Progress { waypoint: 1, ..Default::default() });
    rig.send(A, &[go_to(20)]);
    assert_eq!(rig.orders.len(), 2, "a repeated command does not send it back");
    rig.finish(Outcome::Failed(Failure::new(Cause::Objective, "at waypoint 2, it was missed")));
    rig.assert_told(A, "at waypoint 30, it was missed");
}
