//! A byte chooses the hull, and whether a station begins in control. Each record after it is a datagram for the
//! codec and the module: a message's number and data, which are given a sound wrapper, or else raw bytes.

use std::net::SocketAddr;

use tideward_core::actor::Doorbell;
use tideward_stanag::codec::table::AuthorisationRequest;
use tideward_stanag::codec::{Envelope, LARGEST_DATAGRAM, Message, frames, json};
use tideward_stanag::codes::{access, asset_mode};
use tideward_stanag::{Settings, Vsm};

use super::helm::{Helm, MOST_STEPS};
use super::records;

const VEHICLE: u32 = 0x1B00_0007;
const STATION: u32 = 0x1B20_0001;

const NOBODY_IN_CONTROL: u8 = 1 << 1;

const FROM_ANOTHER_STATION: u8 = 1 << 2;
const ASKS_FOR_A_RECEIPT: u8 = 1 << 3;
const RAW: u8 = 1 << 7;

/// Gives the number of orders that reached the helm.
pub(crate) fn check(input: &[u8]) -> usize {
    let [setup, script @ ..] = input else { return 0 };
    let mut helm = Helm::new(*setup);
    let mut vsm =
        Vsm::new(&helm.vessel, &Settings::default(), VEHICLE, Box::new(|_| Ok(())), &Doorbell::default());
    let address = SocketAddr::from(([127, 0, 0, 1], 9));
    if setup & NOBODY_IN_CONTROL == 0 {
        let request = Message::of(AuthorisationRequest::Access, access::BOTH)
            .with(AuthorisationRequest::AssetMode, asset_mode::REQUEST);
        vsm.receive(&Envelope::new(STATION, VEHICLE).wrap(&request), address, helm.now);
        settle(&mut vsm, &mut helm);
    }
    for (flags, record) in records(script) {
        let datagram = if flags & RAW == 0 { wrapped(flags, record) } else { record.to_vec() };
        check_round_trips(&datagram);
        helm.pass_time(flags);
        vsm.receive(&datagram, address, helm.now);
        settle(&mut vsm, &mut helm);
    }
    check_replies(&vsm.close("the end", helm.now));
    helm.orders
}

fn wrapped(flags: u8, record: &[u8]) -> Vec<u8> {
    let Some((number, data)) = record.split_first_chunk::<2>() else { return Vec::new() };
    let source = STATION + u32::from(flags & FROM_ANOTHER_STATION);
    let ack = if flags & ASKS_FOR_A_RECEIPT == 0 { 0 } else { 0x80 };
    let length = (data.len() as u16).to_be_bytes();
    // Version 30, with a checksum of four bytes.
    let properties = [ack | 30, 0x80];
    let ids = [source.to_be_bytes(), VEHICLE.to_be_bytes()];
    let mut datagram = [&[0xFF; 2], &length, ids.as_flattened(), number, &properties, data].concat();
    let sum: u32 = datagram.iter().copied().map(u32::from).sum();
    datagram.extend(sum.to_be_bytes());
    datagram
}

fn check_round_trips(datagram: &[u8]) {
    for frame in frames(datagram).flatten() {
        let Ok(message) = frame.message() else { continue };
        let written = frame.envelope.wrap(&message);
        let again: Vec<_> = frames(&written).map(|it| it.map(|it| (it.envelope, it.message()))).collect();
        assert_eq!(again, [Ok((frame.envelope, Ok(message)))]);
    }
    // A number that is not finite would be `null` here, and one out of range is refused by `encode`.
    if let Ok(shown) = json::decode(datagram) {
        let written = json::encode(&shown).expect("its own JSON can be read");
        assert_eq!(json::decode(&written), Ok(shown));
    }
}

fn settle(vsm: &mut Vsm, helm: &mut Helm) {
    for _ in 0..MOST_STEPS {
        let (datagrams, due) = vsm.step(helm.now);
        check_replies(&datagrams);
        assert!(due.is_none_or(|due| due.seconds().is_finite()));
        if !helm.serve() && due.is_none_or(|due| due > helm.now) {
            return;
        }
    }
    panic!("the module never comes to rest");
}

fn check_replies(datagrams: &[(SocketAddr, Vec<u8>)]) {
    for (_, datagram) in datagrams {
        assert!(datagram.len() <= LARGEST_DATAGRAM);
        for frame in frames(datagram) {
            frame.and_then(|frame| frame.message()).expect("a reply can be read");
        }
    }
}
