//! Publishes the contacts as a large set: the elements that changed, then the metadata that ends the update.

use std::collections::BTreeMap;

use tideward_bus::Writer;
use tideward_core::contact::{Contact, Source};
use tideward_core::{Clock, Moment};
use tideward_model::v6::{
    ContactReportType, ContactReportTypeContactsSetElement as Element, ContactType, DateTime,
    LargeSetMetadata, SourceIndicatorEnumType, SpecialManeuverIndicatorEnumType as SpecialManeuver,
    Velocity3DPlatformNEDType,
};
use tideward_model::{Message, Wire};
use uuid::Uuid;

use super::motion::geo_position;
use super::{Metronome, announcement};
use crate::header::stamp;
use crate::service::Assembly;

/// Between its reports, a contact is published again at its predicted position when it has moved this far,
const PREDICTED_AFTER_METRES: f64 = 25.0;
/// or after this many seconds, so that a consumer can tell that it is still held.
const REPEATED_AFTER: f64 = 20.0;

struct Set {
    elements: Writer,
    clock: Clock,
    metadata: LargeSetMetadata,
    /// The vehicle's own id.
    own: Uuid,
    /// Each contact as it was when it was last published, and when that was.
    published: BTreeMap<Uuid, (Contact, Moment)>,
}

pub(super) fn declare(assembly: &mut Assembly) {
    let (mut board, context) = (assembly.board::<ContactReportType>(), assembly.context.clone());
    // The same after a restart, so that a consumer does not gather sets.
    let metadata =
        LargeSetMetadata { set_id: Uuid::new_v5(&assembly.identity.id, b"contacts"), ..Default::default() };
    let mut set = Set {
        elements: assembly.writer(Element::TOPIC),
        clock: context.vessel.clock.clone(),
        metadata,
        own: context.identity.id,
        published: BTreeMap::new(),
    };
    let mut metronome = Metronome::new(assembly.period);
    let part = move |now| {
        if metronome.ticks(now) {
            let contacts = context.vessel.contacts.get().unwrap_or_default();
            match context.announce {
                true => set.update(&announcement::among(&contacts, &context, now), now),
                false => set.update(&contacts, now),
            }
            board.show(
                vec![
                    ContactReportType { contacts_set_metadata: set.metadata.clone(), ..Default::default() }
                        .to_value(),
                ],
                now,
            );
        }
        Some(metronome.due)
    };
    assembly.reporter(|_, _| {}, part);
}

impl Set {
    /// An element with its keys alone. Its id must differ from that of any other set's element.
    fn element(&self, contact: Uuid) -> Element {
        let set_id = self.metadata.set_id;
        let element_id = match contact == self.own {
            true => announcement::element_id(contact),
            false => Uuid::new_v5(&set_id, contact.as_bytes()),
        };
        Element { set_id, element_id, ..Default::default() }
    }

    fn update(&mut self, contacts: &[Contact], now: Moment) {
        let gone = |id: &Uuid, _: &mut _| contacts.binary_search_by_key(id, |contact| contact.id).is_err();
        for (id, _) in self.published.extract_if(.., gone).collect::<Vec<_>>() {
            let element = self.element(id);
            self.elements.dispose(Element::TOPIC.key(&element.to_value()));
            (self.metadata.update_element_id, self.metadata.update_element_timestamp) =
                (element.element_id, None);
        }
        let time: DateTime = stamp(self.clock.wall_at(now));
        for contact in contacts {
            let speed = contact.velocity.unwrap_or_default().length();
            let stands = |(before, at): &(Contact, Moment)| {
                before == contact
                    && now - *at < REPEATED_AFTER
                    && (now - *at) * speed < PREDICTED_AFTER_METRES
            };
            if !self.published.get(&contact.id).is_some_and(stands) {
                let element = Element {
                    element: self.describe(contact, now),
                    element_timestamp: time.clone(),
                    ..self.element(contact.id)
                };
                self.elements.write(&element);
                (self.metadata.update_element_id, self.metadata.update_element_timestamp) =
                    (element.element_id, Some(time.clone()));
                self.published.insert(contact.id, (contact.clone(), now));
            }
        }
        self.metadata.size = contacts.len() as i32;
    }

    fn describe(&self, contact: &Contact, now: Moment) -> ContactType {
        let (particulars, velocity) = (&*contact.particulars, contact.velocity);
        ContactType {
            call_sign: particulars.call_sign.clone(),
            contact_id: contact.id,
            contact_name: particulars.name.clone().unwrap_or_default(),
            course: velocity.filter(|it| it.length() > 0.0).map(|it| it.direction().positive().radians()),
            heading: contact.heading.map(|heading| heading.wrapped().radians()),
            length: particulars.length,
            width: particulars.beam,
            mmsi_number: particulars.mmsi.map(|mmsi| format!("{mmsi:09}")),
            position: geo_position(contact.position_at(now)),
            // A contact that is only passed on names itself as its source, so that it is not passed back.
            source_contact_id: Vec::from_iter(
                (contact.source == Source::Peer && contact.id != self.own).then_some(contact.id),
            ),
            source_indicator: if contact.source == Source::Simulator {
                SourceIndicatorEnumType::Simulated
            } else {
                SourceIndicatorEnumType::Actual
            },
            special_maneuver_indicator: match (particulars.special_maneuver, contact.source) {
                (Some(true), _) => SpecialManeuver::Engaged,
                (Some(false), _) => SpecialManeuver::NotEngaged,
                (None, Source::Ais) => SpecialManeuver::NotAvailable,
                (None, _) => SpecialManeuver::NotProvided,
            },
            speed_over_ground: velocity.unwrap_or_default().length(),
            time_first_acquired: stamp(self.clock.wall_at(contact.first_seen)),
            velocity: velocity.map(|it| Velocity3DPlatformNEDType {
                down_speed: 0.0,
                east_speed: it.east,
                north_speed: it.north,
            }),
            ..Default::default()
        }
    }
}
