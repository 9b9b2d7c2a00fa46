use tideward_core::Angle;
use tideward_core::maneuver::{Direction, Elevation, Goal, Loops, Speed, Steer, Turn, Vector};
use tideward_core::nav::NavState;
use tideward_core::order::{Cause, Failure, Outcome};
use tideward_stanag::codec::Message;
use tideward_stanag::codec::table::{SteeringCommand as Steering, *};
use tideward_stanag::codes::mode::{AUTOPILOT, FLIGHT_DIRECTOR, LOITER, NONE, WAYPOINT};
use tideward_stanag::codes::termination::{ARM, EXECUTE, RESET};
use tideward_stanag::codes::{access, asset_mode, loiter_type};

use crate::rig::{A, B, Rig, mode, request};

fn vector(rig: &Rig) -> Vector {
    let Goal::Vector(vector) = rig.goal() else { panic!("{:?}", rig.goal()) };
    vector
}

fn heading(degrees: f64) -> Steer {
    Steer::Heading(Direction::True(Angle::from_degrees(degrees)))
}

fn terminate(state: u32) -> Message {
    Message::of(TerminationCommand::State, state)
}

#[test]
fn values_persist_and_may_come_before_or_after_the_mode() {
    let mut rig = Rig::controlled("remus100");
    rig.vessel.nav.publish(NavState {
        heading: Angle::from_degrees(10.0),
        depth: Some(4.0),
        ..Default::default()
    });
    rig.send(A, &[Message::of(Steering::Speed, 1.5), mode(FLIGHT_DIRECTOR)]);
    assert_eq!(
        (vector(&rig).steer.value, vector(&rig).elevation),
        (heading(10.0), Some(Elevation::Depth(4.0).into()))
    );
    let turn = Message::of(Steering::Heading, 90).with(Steering::Altitude, -12.5);
    rig.send(A, &[turn.clone(), turn, mode(FLIGHT_DIRECTOR)]);
    let Vector { steer, speed, elevation, .. } = vector(&rig);
    assert_eq!((steer.value, speed.value), (heading(90.0), Speed::Ground(1.5)));
    assert_eq!(
        (elevation, rig.last(OperatingStates::Altitude)),
        (Some(Elevation::Depth(12.5).into()), Some(-12.5))
    );
    assert_eq!(rig.orders.len(), 2, "a repeated command gives no order");

    rig.send(A, &[Message::of(Steering::AltitudeCommandType, 3).with(Steering::VerticalSpeed, -0.15)]);
    assert!((vector(&rig).dive_pitch.unwrap().value.sin() - 0.1).abs() < 1e-9);
    rig.send(A, &[Message::of(Steering::AltitudeCommandType, 2).with(Steering::SpeedType, 1)]);
    assert_eq!(
        (vector(&rig).elevation, vector(&rig).speed.value),
        (Some(Elevation::DepthRate(0.15).into()), Speed::Water(1.5))
    );
    rig.send(A, &[Message::of(Steering::Course, 45)]);
    assert_eq!(vector(&rig).steer.value, Steer::Course(Direction::True(Angle::from_degrees(45.0))));
    rig.send(A, &[mode(NONE)]);
    assert!(rig.in_hand().is_none());
}

#[test]
fn what_the_vehicle_cannot_do_is_refused_with_the_reason_and_changes_nothing() {
    let mut rig = Rig::controlled("otter");
    rig.send(A, &[Message::of(Steering::Speed, 2).with(Steering::Heading, 90), mode(AUTOPILOT)]);
    for (command, reason) in [
        (mode(19), "#2001 refused: mode 19 is not supported"),
        (mode(WAYPOINT), "no mission is loaded"),
        (mode(LOITER), "no loiter position"),
        (mode(NONE).with(ModeCommand::ActivityId, 4), "activity id"),
        (Message::of(Steering::Speed, 9), "9 m/s is above the limit of 3.2 m/s"),
        (Message::of(Steering::Altitude, -3), "does not dive"),
        (Message::of(Steering::Roll, 5), "roll"),
        (Message::of(Steering::TurnRate, 0.1).with(Steering::Heading, 0), "rate of a turn"),
        (Message::of(Steering::HeadingCommandType, 3).with(Steering::Course, 0), "another course"),
        (Message::of(Steering::Latitude, 42), "longitude"),
        (Message::of(LoiterCommand::LengthUnits, 1), "not seconds"),
        (Message::of(LoiterCommand::LoiterType, 9), "loiter type 9"),
        (Message::of(ConfigurationCommand::InitialEnergy, 50), "measures its energy"),
    ] {
        rig.send(A, &[command]);
        rig.assert_told(A, reason);
    }
    rig.refusal = Some("the helm's own reason");
    rig.send(A, &[Message::of(Steering::Speed, 3)]);
    rig.assert_told(A, "#2002 refused: the helm's own reason");
    assert_eq!((rig.orders.len(), rig.last(OperatingStates::Speed)), (1, Some(2.0)));
    assert_eq!(rig.count("stanag_commands_refused"), 14);
}

#[test]
fn a_command_that_a_later_one_overtook_is_not_obeyed() {
    let mut rig = Rig::controlled("otter");
    rig.send(A, &[mode(NONE).stamped(90_000.0), mode(AUTOPILOT).stamped(89_900.0)]);
    rig.assert_told(A, "a later one came first");
    assert!(rig.orders.is_empty());
    rig.send(A, &[mode(AUTOPILOT).stamped(5.0)]);
    assert!(rig.in_hand().is_some(), "a clock that was set back locks no station out");
}

#[test]
fn a_failed_order_ends_the_mode_and_steering_does_not_start_it_again() {
    let mut rig = Rig::controlled("otter");
    rig.send(A, &[mode(AUTOPILOT)]);
    rig.finish(Outcome::Failed(Failure::new(Cause::Resource, "the thrust is lost")));
    rig.assert_told(A, "the mode has ended: the thrust is lost");
    assert_eq!(rig.codes(A, ModeReport::Mode), [NONE]);
    rig.send(A, &[Message::of(Steering::Speed, 2)]);
    assert!(rig.in_hand().is_none());
}

#[test]
fn a_loiter_is_raised_to_what_the_hull_can_sail_and_reported_so() {
    let mut rig = Rig::controlled("remus100");
    let eight = Message::of(LoiterCommand::LoiterType, loiter_type::FIGURE_EIGHT)
        .with(LoiterCommand::Radius, 3)
        .with(LoiterCommand::Bearing, 90)
        .with(LoiterCommand::Direction, 2);
    rig.send(A, &[eight, Message::of(Steering::Latitude, 42).with(Steering::Longitude, -71), mode(LOITER)]);
    let Goal::Figure8(pattern) = rig.goal() else { panic!() };
    assert_eq!((pattern.shape, pattern.turn), (Loops { length: 48.0, radius: 24.0 }, Turn::Left));
    assert_eq!(pattern.orientation, Direction::True(Angle::ZERO));
    assert_eq!([LoiterReport::Radius, LoiterReport::Length].map(|it| rig.last(it)), [Some(24.0), Some(48.0)]);
    rig.send(A, &[Message::of(LoiterCommand::LoiterType, loiter_type::HOVER)]);
    assert!(matches!(rig.goal(), Goal::Drift(_)));
}

#[test]
fn termination_takes_two_steps_from_one_station_and_holds_until_it_is_reset() {
    let mut rig = Rig::controlled("otter");
    rig.send(A, &[terminate(EXECUTE)]);
    rig.assert_told(A, "has not been armed");
    rig.send(A, &[terminate(ARM)]);
    rig.send(B, &[request(access::BOTH, asset_mode::OVERRIDE), terminate(EXECUTE)]);
    assert!(rig.vessel.interlocks.first().is_none());

    rig.send(B, &[terminate(ARM), terminate(EXECUTE), mode(AUTOPILOT)]);
    rig.assert_told(B, "reset it with #2005 state 0");
    assert_eq!(rig.codes(A, TerminationReport::State), [EXECUTE]);
    rig.wait(60.0);
    assert!(rig.vessel.interlocks.first().is_some() && rig.orders.is_empty());
    rig.send(A, &[request(access::BOTH, asset_mode::REQUEST), terminate(RESET)]);
    assert!(rig.vessel.interlocks.first().is_none() && rig.in_hand().is_none());
}

#[test]
fn a_submarine_that_does_not_come_up_or_is_told_not_to_is_stopped_all_the_same() {
    for (termination_mode, seconds) in [(0, 161.0), (1, 0.0)] {
        let mut rig = Rig::controlled("remus100");
        rig.vessel.nav.publish(NavState { depth: Some(10.0), ..Default::default() });
        rig.send(A, &[terminate(ARM).with(TerminationCommand::Mode, termination_mode), terminate(EXECUTE)]);
        assert_eq!(rig.in_hand().is_some(), termination_mode == 0);
        rig.wait(seconds);
        assert!(rig.vessel.interlocks.first().is_some() && rig.vessel.link_lost.get().is_none());
    }
}
