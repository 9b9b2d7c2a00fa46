//! Two mirrors over real DDS on loopback, turned by hand.

use std::net::UdpSocket;

use tideward_core::actor::Doorbell;
use tideward_model::{Key, Message, Topic, Wire, v6};
use uuid::Uuid;

use super::renewal::{HANDOVER_DELAY, OVERLAP, RENEWAL_INTERVAL};
use super::*;
use crate::{Incoming, Reader, Writer};

const COMMAND: &Topic = v6::GlobalVectorCommandType::TOPIC;
const STATUS: &Topic = v6::GlobalVectorCommandStatusType::TOPIC;
const STATE: &Topic = v6::SeaStateReportType::TOPIC;

/// A key, and whether its instance is alive.
type Word = (Key, bool);

struct Side {
    mirror: Mirror,
    writer: Writer,
    reader: Reader,
    heard: Vec<Word>,
}

impl Side {
    fn join(domain: u16, writes: &'static Topic, reads: &'static Topic) -> Self {
        let (exchange, mut settings) = (Exchange::new(&Arc::default(), true), Settings::default());
        let (writer, reader) = (exchange.writer(writes), exchange.reader(reads, &Doorbell::default()));
        settings.domain = domain;
        Self { mirror: Mirror::open(&settings, &exchange).unwrap(), writer, reader, heard: Vec::new() }
    }

    fn turn(&mut self) {
        self.mirror.turn();
        self.heard.extend(self.reader.batch(usize::MAX).filter_map(|incoming| match incoming {
            Incoming::Sample(sample) => Some((sample.key, true)),
            Incoming::Disposed(key) => Some((key, false)),
            Incoming::Gone(_) => None,
        }));
    }

    fn write(&self, session: u128) -> Word {
        let topic = self.writer.topic();
        let value = topic
            .kind
            .build(|member| (member.name == "sessionID").then(|| Uuid::from_u128(session).to_value()));
        self.writer.write_value(value.clone());
        (topic.key(&value), true)
    }

    fn dispose(&self, key: &Key) -> Word {
        self.writer.dispose(key.clone());
        (key.clone(), false)
    }
}

fn until(sides: &mut [Side; 2], what: &str, mut done: impl FnMut(&mut [Side; 2]) -> bool) {
    let start = Instant::now();
    while !done(sides) {
        assert!(start.elapsed() < Duration::from_secs(60), "it never came to pass: {what}");
        std::thread::sleep(Duration::from_millis(2));
        sides.iter_mut().for_each(Side::turn);
    }
}

/// A provider and a consumer that have found each other.
fn pair(domain: u16) -> [Side; 2] {
    let mut sides = [Side::join(domain, STATUS, COMMAND), Side::join(domain, COMMAND, STATUS)];
    until(&mut sides, "a match", |sides| {
        sides.iter().all(|it| it.writer.is_matched() && it.reader.is_matched())
    });
    sides
}

#[test]
fn commands_and_cancels_come_once_and_in_order_across_a_renewal() {
    let (mut sides, mut said) = (pair(31), Vec::new());
    let open = sides[1].write(0);
    said.push(open.clone());
    sides[0].mirror.plan_renewal();
    let first = sides[0].mirror.links[0].id();
    for wait in [RENEWAL_INTERVAL, HANDOVER_DELAY, OVERLAP] {
        // Commands go on before each stage and after it.
        for turn in 0..30 {
            if turn == 10 {
                sides[0].mirror.renewal.age(wait);
            }
            let command = sides[1].write(said.len() as u128);
            said.extend([command.clone(), sides[1].dispose(&command.0)]);
            sides.iter_mut().for_each(Side::turn);
        }
        until(&mut sides, "the new participant's match", |[provider, consumer]| {
            let new = provider.mirror.links.last().unwrap().id();
            new != first
                && provider.heard.len() >= said.len()
                && consumer.mirror.links[0].peers.contains_key(&new)
        });
    }
    assert!(matches!(&sides[0].mirror.links[..], [only] if only.id() != first));
    said.push(sides[1].dispose(&open.0));
    until(&mut sides, "the last cancel", |[provider, _]| provider.heard.last() == said.last());
    assert_eq!(sides[0].heard, said);
}

/// An RTPS message that disposes an instance by its key hash alone, as Connext and Fast DDS do.
fn dispose_by_hash(writer: GUID, sequence_number: u8, key: &Key) -> Vec<u8> {
    let writer = writer.to_bytes();
    let (data, to_any_reader) = ([0x15, 0x03, 52, 0, 0, 0, 16, 0], [0; 4]);
    let (key_hash, disposed, end) = ([0x70, 0, 16, 0], [0x71, 0, 4, 0, 0, 0, 0, 1], [1, 0, 0, 0]);
    let number = [0, 0, 0, 0, sequence_number, 0, 0, 0];
    let header = [&b"RTPS\x02\x04\x01\x01"[..], &writer[..12], &data, &to_any_reader, &writer[12..], &number];
    [&header.concat()[..], &key_hash, &key.digest(), &disposed, &end].concat()
}

#[test]
fn a_cancel_by_key_hash_is_heard_from_a_vendor_that_sends_them() {
    const DOMAIN: u16 = 32;
    let mut sides = pair(DOMAIN);
    let consumer = sides[1].mirror.links[0].id();
    sides[0].mirror.links[0].ledger.arrive(consumer, [0x01, 0x01]);
    while sides[0].mirror.links[0].next_event().is_some() {}
    let said = [sides[1].write(1), sides[1].write(2)];
    until(&mut sides, "both commands", |[provider, _]| provider.heard == said);
    let message = dispose_by_hash(sides[1].mirror.links[0].writers[0].id(), 4, &said[0].0);
    // The port of the domain's first participant, which is the provider.
    UdpSocket::bind("127.0.0.1:0").unwrap().send_to(&message, ("127.0.0.1", 7411 + 250 * DOMAIN)).unwrap();
    until(&mut sides, "the cancel", |[provider, _]| provider.heard.len() == 3);
    assert_eq!(sides[0].heard[2], (said[0].0.clone(), false));
}

#[test]
fn no_service_hears_a_writer_s_opening_word() {
    let mut sides = pair(34);
    until(&mut sides, "the acknowledgement", |[provider, _]| {
        provider.mirror.links[0].writers[0].is_acknowledged(Duration::ZERO)
    });
    // The same key from a service is no opening word.
    let status = sides[0].write(0);
    let said = [status.clone(), sides[0].dispose(&status.0)];
    until(&mut sides, "the status", |[_, consumer]| consumer.heard.len() >= 2);
    assert_eq!(sides[1].heard, said);
}

#[test]
fn the_first_reader_of_a_report_gets_the_last_one_written_before_it_came() {
    let mut vehicle = Side::join(33, STATE, COMMAND);
    let state = vehicle.write(0);
    vehicle.turn();
    let mut sides = [vehicle, Side::join(33, COMMAND, STATE)];
    until(&mut sides, "the report", |[_, reader]| !reader.heard.is_empty());
    assert_eq!(sides[1].heard, [state]);
}
