//! What a participant remembers that only its end can free, and what its successor must know first.
//!
//! `rustdds` keeps a record of every endpoint that it ever discovered, and of every key hash that a
//! reader was told of.

use std::collections::{BTreeMap, BTreeSet};

use rustdds::{DomainParticipantStatusEvent as Event, GUID};
use tideward_model::Key;

use crate::link::{Participant, participant_of};

/// Cyclone DDS and `rustdds` send the key with a dispose. Others may send only its hash.
const SENDING_KEYS: [[u8; 2]; 2] = [[0x01, 0x10], [0x01, 0x12]];
/// About what `rustdds` keeps of each, in bytes.
const ENDPOINT: usize = 1500;
const KEY_HASH: usize = 200;
/// Bytes that may be wasted before the participant is replaced.
const WASTE_LIMIT: usize = 1_500_000;
/// Far more than may be open at once.
const COMMAND_LIMIT: usize = 16_384;

#[derive(Default)]
pub(crate) struct Ledger {
    /// How many endpoints each participant has.
    endpoints: BTreeMap<Participant, usize>,
    wasted: usize,
    /// Each matched reader, with the index of our writer.
    audience: BTreeSet<(GUID, usize)>,
    /// The participants that may dispose by hash.
    hashing: BTreeSet<Participant>,
    /// Their commands that are not disposed, by our reader. Only a reader that saw one can see its cancel.
    commands: BTreeMap<(usize, Key), GUID>,
    /// Some events were lost, so anyone may be there.
    pub(crate) has_gaps: bool,
}

impl Ledger {
    pub(crate) fn new(own: Participant) -> Self {
        Self { endpoints: BTreeMap::from([(own, 0)]), ..Self::default() }
    }

    pub(crate) fn note(&mut self, event: &Event) {
        match event {
            Event::ParticipantDiscovered { dpd } => {
                self.arrive(participant_of(dpd.guid), dpd.vendor_id.vendor_id)
            }
            Event::ReaderDetected { reader: found } | Event::WriterDetected { writer: found } => {
                self.add_endpoint(found.guid)
            }
            Event::ReaderLost { guid, .. } | Event::WriterLost { guid, .. } => self.remove_endpoint(*guid),
            Event::ParticipantLost { id, .. } => {
                Participant::try_from(id.as_ref()).into_iter().for_each(|peer| self.depart(peer))
            }
            _ => {}
        }
    }

    pub(crate) fn arrive(&mut self, peer: Participant, vendor: [u8; 2]) {
        self.endpoints.entry(peer).or_default();
        if SENDING_KEYS.contains(&vendor) {
            self.hashing.remove(&peer);
        } else {
            self.hashing.insert(peer);
        }
    }

    fn add_endpoint(&mut self, guid: GUID) {
        let peer = participant_of(guid);
        // With DDS Security `rustdds` names no peer's vendor.
        if !self.endpoints.contains_key(&peer) {
            self.hashing.insert(peer);
        }
        *self.endpoints.entry(peer).or_default() += 1;
    }

    fn remove_endpoint(&mut self, guid: GUID) {
        if let Some(count) = self.endpoints.get_mut(&participant_of(guid)).filter(|count| **count > 0) {
            *count -= 1;
            self.wasted += ENDPOINT;
        }
        self.audience.extract_if((guid, 0)..=(guid, usize::MAX), |_| true).for_each(drop);
        self.forget_commands(|writer| writer == guid);
    }

    pub(crate) fn depart(&mut self, peer: Participant) {
        self.wasted += self.endpoints.remove(&peer).map_or(0, |count| (count + 1) * ENDPOINT);
        self.hashing.remove(&peer);
        self.audience.retain(|(reader, _)| participant_of(*reader) != peer);
        self.forget_commands(|writer| participant_of(writer) == peer);
    }

    fn forget_commands(&mut self, gone: impl Fn(GUID) -> bool) {
        self.wasted += self.commands.extract_if(.., |_, writer| gone(*writer)).count() * KEY_HASH;
    }

    pub(crate) fn matched(&mut self, reader: GUID, writer: usize) {
        self.audience.insert((reader, writer));
    }

    /// Whether readers must remember the hash of each key.
    pub(crate) fn needs_hashes(&self) -> bool {
        self.has_gaps || !self.hashing.is_empty()
    }

    pub(crate) fn commanded(&mut self, reader: usize, key: &Key, writer: GUID) {
        if self.hashing.contains(&participant_of(writer)) && self.commands.len() < COMMAND_LIMIT {
            self.commands.insert((reader, key.clone()), writer);
        }
    }

    pub(crate) fn disposed(&mut self, reader: usize, key: &Key) {
        if self.needs_hashes() {
            self.wasted += KEY_HASH;
        }
        self.commands.remove(&(reader, key.clone()));
    }

    /// Whether it is time for a new participant, and no cancel could be lost by one.
    ///
    /// Our own renewal is a departure to every peer. So the limit is also twice all that is there: else
    /// the vehicles of a large fleet would keep each other renewing.
    pub(crate) fn is_worn(&self) -> bool {
        self.wasted >= WASTE_LIMIT
            && self.commands.is_empty()
            && self.wasted >= 2 * ENDPOINT * self.endpoints.values().sum::<usize>()
    }

    /// Whether `successor` reaches every reader that this one does.
    pub(crate) fn is_heard_through(&self, successor: &Self) -> bool {
        self.audience.is_subset(&successor.audience)
    }

    /// Whether `successor` would see every cancel that this one would.
    pub(crate) fn is_relieved_by(&self, successor: &Self) -> bool {
        self.commands.keys().all(|command| successor.commands.contains_key(command))
    }
}

#[cfg(test)]
mod tests {
    use tideward_model::{Message, Wire, v6};

    use super::*;

    const CYCLONE: [u8; 2] = [0x01, 0x10];
    const CONNEXT: [u8; 2] = [0x01, 0x01];

    fn guid(peer: u8, entity: u8) -> GUID {
        let mut bytes = [peer; 16];
        bytes[14] = entity;
        GUID::from_bytes(bytes)
    }

    fn key() -> Key {
        v6::GlobalVectorCommandType::TOPIC.key(&v6::GlobalVectorCommandType::default().to_value())
    }

    fn join(ledger: &mut Ledger, peer: u8) {
        ledger.arrive([peer; 12], CYCLONE);
        (0..200).for_each(|entity| ledger.add_endpoint(guid(peer, entity)));
    }

    #[test]
    fn visitors_wear_a_participant_out_but_one_renewal_of_each_vehicle_in_a_fleet_does_not() {
        let (mut alone, mut in_fleet) = (Ledger::default(), Ledger::default());
        (1..=20).for_each(|peer| join(&mut in_fleet, peer));
        for peer in 1..=20 {
            join(&mut alone, peer);
            alone.depart([peer; 12]);
            join(&mut in_fleet, 100 + peer);
            in_fleet.depart([peer; 12]);
        }
        assert!(alone.is_worn() && !in_fleet.is_worn());
    }

    #[test]
    fn commands_wear_it_only_while_a_peer_may_dispose_by_hash_and_an_open_one_holds_it() {
        let mut ledger = Ledger::default();
        for (peer, vendor) in [(1, CYCLONE), (2, CONNEXT)] {
            ledger.arrive([peer; 12], vendor);
            for _ in 0..10_000 {
                ledger.commanded(0, &key(), guid(peer, 1));
                ledger.disposed(0, &key());
            }
            assert_eq!([ledger.needs_hashes(), ledger.is_worn()], [vendor == CONNEXT; 2]);
        }
        ledger.commanded(0, &key(), guid(2, 1));
        let mut successor = Ledger::default();
        assert!(!ledger.is_worn() && !ledger.is_relieved_by(&successor));
        successor.arrive([2; 12], CONNEXT);
        successor.commanded(0, &key(), guid(2, 1));
        assert!(ledger.is_relieved_by(&successor));
        ledger.depart([2; 12]);
        assert!(ledger.is_worn() && !ledger.needs_hashes());
    }

    #[test]
    fn a_peer_may_dispose_by_hash_until_its_vendor_is_known() {
        let mut ledger = Ledger::new([0; 12]);
        ledger.add_endpoint(guid(0, 1));
        assert!(!ledger.needs_hashes());
        ledger.add_endpoint(guid(1, 1));
        assert!(ledger.needs_hashes());
        ledger.arrive([1; 12], CYCLONE);
        assert!(!ledger.needs_hashes());
    }

    #[test]
    fn a_successor_must_have_matched_the_readers_that_are_still_there() {
        let (mut old, mut new) = (Ledger::default(), Ledger::default());
        [1, 2].into_iter().for_each(|entity| old.matched(guid(1, entity), 7));
        new.matched(guid(1, 1), 7);
        assert!(!old.is_heard_through(&new));
        old.remove_endpoint(guid(1, 2));
        assert!(old.is_heard_through(&new));
    }
}
