use tideward_core::control::{Commander, Holder};
use tideward_stanag::codec::table::AuthorisationResponse::{
    AccessAuthorized, AccessGranted, AccessRequested,
};
use tideward_stanag::codec::table::*;
use tideward_stanag::codec::{Envelope, Message};
use tideward_stanag::codes::access::{BOTH, CONTROL, DISCOVERY, MONITOR, NONE};
use tideward_stanag::codes::asset_mode::{DISCOVER, OVERRIDE, RELINQUISH, REQUEST};
use tideward_stanag::codes::mode::AUTOPILOT;
use tideward_stanag::{Settings, id};

use crate::rig::{A, B, Rig, VEHICLE, address, mode, request};

fn holder(rig: &Rig) -> Option<Commander> {
    rig.vessel.control.holder.read(|holder| holder.commander)
}

fn consumer(authority: u8) -> Holder {
    Holder { commander: Commander::Umaa(Default::default()), name: "a UMAA consumer".into(), authority }
}

#[test]
fn discovery_grants_nothing_and_only_the_vehicle_s_identity_is_served_before_authorisation() {
    let mut rig = Rig::idle();
    rig.send_in(Envelope::new(A, id::BROADCAST), &[request(BOTH, DISCOVER)]);
    assert_eq!(
        [AccessAuthorized, AccessGranted, AccessRequested].map(|it| rig.codes(A, it)),
        [[BOTH], [NONE], [DISCOVERY]]
    );
    rig.send(A, &[3, 4000].map(|number| Message::of(InformationRequest::MessageType, number)));
    assert_eq!(
        rig.to(A).map(Message::kind).collect::<Vec<_>>(),
        [Kind::VehicleId, Kind::AuthorisationResponse]
    );
    rig.wait(5.0);
    assert_eq!((rig.heard.len(), holder(&rig)), (0, None));
}

#[test]
fn a_payload_or_another_level_is_not_authorised() {
    for (field, value) in [(AuthorisationRequest::Station, 1), (AuthorisationRequest::Loi, 8)] {
        let mut rig = Rig::idle();
        rig.send(A, &[request(BOTH, REQUEST).with(field, value)]);
        assert_eq!((rig.codes(A, AccessAuthorized), holder(&rig)), (vec![NONE], None));
    }
}

#[test]
fn a_monitor_moves_nothing_and_gets_no_acknowledgement() {
    let mut rig = Rig::controlled("otter");
    rig.send(B, &[request(BOTH, REQUEST)]);
    assert_eq!(rig.codes(B, AccessGranted), [MONITOR]);
    rig.assert_told(B, "STANAG station 0x1b200001 holds control");
    rig.send_in(Envelope { ack: true, ..Envelope::new(B, VEHICLE) }, &[mode(AUTOPILOT)]);
    rig.assert_told(B, "#2001 refused: the station does not hold control");
    assert!(rig.orders.is_empty() && rig.codes(B, Acknowledgement::OriginalType).is_empty());

    rig.send_in(
        Envelope { ack: true, ..Envelope::new(A, id::module_of(VEHICLE)) },
        &[mode(AUTOPILOT).stamped(77.0)],
    );
    assert_eq!(rig.codes(A, Acknowledgement::OriginalTimeStamp), [77]);
    assert_eq!([A, B].map(|station| rig.codes(station, ModeReport::Mode)), [[AUTOPILOT]; 2]);
}

#[test]
fn a_command_to_all_or_to_another_vehicle_is_not_obeyed() {
    let mut rig = Rig::controlled("otter");
    for destination in [id::BROADCAST, VEHICLE + 1] {
        rig.send_in(Envelope::new(A, destination), &[mode(AUTOPILOT)]);
    }
    assert_eq!((rig.orders.len(), rig.count("stanag_misaddressed")), (0, 2));
}

#[test]
fn an_override_displaces_only_a_station_that_did_not_override() {
    let mut rig = Rig::controlled("otter");
    rig.send(B, &[request(BOTH, OVERRIDE)]);
    assert_eq!([A, B].map(|station| rig.codes(station, AccessGranted)), [[MONITOR], [BOTH]]);
    rig.assert_told(A, "STANAG station 0x1b200002 took control");
    rig.send(A, &[request(BOTH, OVERRIDE)]);
    assert_eq!((rig.codes(A, AccessGranted), holder(&rig)), (vec![MONITOR], Some(Commander::Stanag(B))));
    rig.send(B, &[request(CONTROL, RELINQUISH)]);
    assert_eq!((rig.codes(B, AccessGranted), holder(&rig)), (vec![MONITOR], None));
}

#[test]
fn against_another_protocol_only_authority_counts() {
    let mut rig = Rig::controlled("otter");
    assert!(rig.vessel.control.claim(consumer(100)).is_err());
    rig.vessel.control.claim(consumer(101)).unwrap();
    rig.wait(0.0);
    assert_eq!(rig.codes(A, AccessGranted), [MONITOR]);
    rig.assert_told(A, "a UMAA consumer took control");
    rig.send(A, &[request(BOTH, OVERRIDE)]);
    assert_eq!(rig.codes(A, AccessGranted), [MONITOR]);
    rig.vessel.control.hand_to(consumer(99));
    rig.send(A, &[request(BOTH, REQUEST)]);
    assert_eq!(holder(&rig), Some(Commander::Stanag(A)));
}

#[test]
fn a_silent_controller_loses_its_order_and_control_whatever_monitors_say() {
    let mut rig = Rig::controlled("otter");
    rig.send(A, &[mode(AUTOPILOT)]);
    rig.wait(9.0);
    rig.send(A, &[Message::new(Kind::Heartbeat)]);
    rig.wait(9.0);
    rig.send(B, &[request(MONITOR, REQUEST)]);
    assert!(rig.in_hand().is_some());
    rig.wait(1.5);
    assert_eq!(rig.vessel.link_lost.get().unwrap().0, rig.orders[0].id);
    assert!(rig.in_hand().is_none() && holder(&rig).is_none());
    assert_eq!((rig.codes(A, AccessGranted), rig.codes(B, ModeReport::Mode)), (vec![MONITOR], vec![0]));
}

#[test]
fn a_module_that_is_given_up_leaves_the_vehicle_to_the_failsafe() {
    let mut rig = Rig::controlled("otter");
    rig.send(A, &[mode(AUTOPILOT)]);
    assert_eq!(rig.vsm.close("it crashed", rig.now).len(), 1);
    rig.settle();
    assert_eq!(rig.vessel.link_lost.get(), Some((rig.orders[0].id, "it crashed".into())));
    assert!(rig.in_hand().is_none() && holder(&rig).is_none());
}

#[test]
fn a_seventeenth_station_waits_for_a_monitor_to_fall_silent() {
    let mut rig = Rig::idle();
    (1..=17).for_each(|station| rig.send(station, &[request(MONITOR, REQUEST)]));
    assert_eq!(rig.codes(17, AccessAuthorized), [NONE]);
    rig.wait(11.0);
    (2..=16).for_each(|station| rig.send(station, &[Message::new(Kind::Heartbeat)]));
    rig.send(17, &[request(MONITOR, REQUEST)]);
    assert_eq!([1, 17].map(|station| rig.codes(station, AccessGranted)), [[NONE], [MONITOR]]);
}

#[test]
fn bad_input_is_counted_and_what_follows_an_unknown_message_is_served() {
    let mut rig = Rig::controlled("otter");
    let command = Envelope::new(A, VEHICLE).wrap(&mode(AUTOPILOT));
    let (mut damaged, mut lights) = (command.clone(), command.clone());
    damaged[17] += 1;
    rig.vsm.receive(&[damaged, command.clone()].concat(), address(), rig.now);
    rig.settle();
    assert_eq!((rig.orders.len(), rig.count("stanag_damaged_datagrams")), (0, 1));
    lights.swap(12, 13);
    rig.vsm.receive(&[lights, command].concat(), address(), rig.now);
    rig.settle();
    assert_eq!((rig.orders.len(), rig.count("stanag_unknown_messages")), (1, 1));
    rig.assert_told(A, "refused: it is not supported");
}

#[test]
fn only_allowed_peers_are_heard_and_a_set_peer_gets_the_replies() {
    let (allow, peer) =
        (serde_json::from_str(r#"["127.0.1.0/24"]"#).unwrap(), "127.0.0.2:7".parse().unwrap());
    let mut rig = Rig::with("otter", &Settings { allow, peer: Some(peer), ..Settings::default() });
    rig.send(A, &[request(BOTH, REQUEST)]);
    assert_eq!((rig.heard.len(), rig.count("stanag_not_allowed")), (0, 1));
    let datagram = Envelope::new(A, VEHICLE).wrap(&request(BOTH, REQUEST));
    rig.vsm.receive(&datagram, "[::ffff:127.0.1.9]:9".parse().unwrap(), rig.now);
    assert_eq!(rig.vsm.step(rig.now).0[0].0, peer);
}
