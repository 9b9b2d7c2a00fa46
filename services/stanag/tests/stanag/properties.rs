use proptest::prelude::*;
use tideward_core::control::Commander;
use tideward_core::order::Outcome;
use tideward_stanag::codec::Message;
use tideward_stanag::codec::table::*;
use tideward_stanag::codes::{plan_mode, transfer};

use crate::codec::any_message;
use crate::rig::{A, B, Rig, mode, plan, request, waypoint};

#[derive(Clone, Debug)]
enum Event {
    Says(u32, Box<Message>),
    Waits(f64),
    Completes,
    HelmRefuses,
}

fn any_event() -> impl Strategy<Value = Event> {
    let message = prop_oneof![
        2 => any_message(),
        3 => (1..4u32, 0..3u32).prop_map(|(wanted, mode)| request(wanted, mode)),
        3 => prop::sample::select(vec![0, 2, 11, 11, 12]).prop_map(mode),
        2 => (1..4u16, 0..4u16).prop_map(|(number, next)| waypoint(number, next)),
        1 => (1..4u16).prop_map(|it| Message::of(LoiterWaypoint::WaypointNumber, it).with(LoiterWaypoint::LoiterTime, 5)),
        2 => (0..6u32).prop_map(|mode| plan(mode, "new")),
        1 => (0..3u32).prop_map(|state| Message::of(TerminationCommand::State, state)),
        1 => (0..3u32).prop_map(|it| Message::of(PreferenceCommand::CourseMode, it)),
        1 => (0..5u16).prop_map(|it| Message::of(SteeringCommand::WaypointNumber, it)),
    ];
    prop_oneof![
        12 => (prop::sample::select(vec![A, A, A, B]), message).prop_map(|(id, it)| Event::Says(id, Box::new(it))),
        1 => (0.0..12.0).prop_map(Event::Waits),
        3 => Just(Event::Completes),
        1 => Just(Event::HelmRefuses),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(96))]

    #[test]
    fn only_the_holder_moves_the_vehicle_and_the_mode_tells_the_truth(events in prop::collection::vec(any_event(), 1..40)) {
        let mut rig = Rig::controlled("otter");
        rig.load("old", &[waypoint(1, 2), waypoint(2, 0)]);
        for event in events {
            match event {
                Event::Says(station, message) => {
                    let (holds, before) = (rig.vessel.control.is_held_by(Commander::Stanag(station)), rig.in_hand());
                    rig.send(station, &[*message]);
                    prop_assert!(holds || rig.in_hand().map(|it| it.id) == before.map(|it| it.id));
                }
                Event::Waits(seconds) => rig.wait(seconds),
                Event::Completes => rig.finish(Outcome::Completed),
                Event::HelmRefuses => rig.refusal = Some("no"),
            }
            rig.send(9, &[request(1, 1), Message::of(InformationRequest::MessageType, 3001)]);
            let in_a_mode = rig.codes(9, ModeReport::Mode).last() != Some(&0);
            prop_assert_eq!(in_a_mode, rig.in_hand().is_some());
        }
    }

    #[test]
    fn any_order_and_any_losses_load_the_same_mission(
        order in Just((1..=12).collect::<Vec<u16>>()).prop_shuffle(),
        kept in 0..=12usize,
    ) {
        let (mut rig, part) = (Rig::controlled("otter"), |number: u16| waypoint(number, number % 12 + 1));
        rig.load("ring", &order[..kept].iter().map(|number| part(*number)).collect::<Vec<_>>());
        for _ in kept..12 {
            let wanted = rig.codes(A, MissionStatus::WaypointRequest).into_iter().filter(|number| *number != 0);
            let wanted: Vec<_> = wanted.map(|number| part(number as u16)).collect();
            if !wanted.is_empty() {
                rig.send(A, &wanted);
            }
        }
        prop_assert_eq!(rig.codes(A, MissionStatus::Status), [transfer::COMPLETE]);
        rig.send(A, &[plan(plan_mode::DOWNLOAD, "")]);
        prop_assert_eq!(rig.codes(A, PositionWaypoint::NextWaypoint), (2..=12).chain([1]).collect::<Vec<_>>());
    }
}
