//! Takes in the contacts that other providers publish.

use std::collections::BTreeMap;

use tideward_bus::Incoming;
use tideward_core::contact::{ContactReport, Particulars, Source};
use tideward_core::text::printable;
use tideward_core::{Angle, Moment, Position, Vec2};
use tideward_model::v6::{
    ContactReportTypeContactsSetElement as Element, SpecialManeuverIndicatorEnumType as SpecialManeuver,
};
use tideward_model::{Key, Message, Wire};
use uuid::Uuid;

use super::announcement;
use crate::Context;
use crate::header::time_of;
use crate::service::Assembly;

const BATCH: usize = 256;
/// Elements whose contact is remembered, so that their dispose can end it. Others just age out.
const REMEMBERED_LIMIT: usize = 32_768;
/// An element that seems older than this, or from the future, is from a clock that cannot be compared.
const BELIEVABLE_AGE: f64 = 60.0;
/// Faster than any vessel.
const FASTEST: f64 = 100.0;

pub(super) fn declare(assembly: &mut Assembly) {
    let (reader, context) = (assembly.reader(Element::TOPIC), assembly.context.clone());
    // None for an announcement, which only ages out: a vehicle whose process has stopped is still afloat.
    let mut contact_of: BTreeMap<Key, Option<Uuid>> = BTreeMap::new();
    let part = move |now| {
        for incoming in reader.batch(BATCH) {
            match incoming {
                Incoming::Sample(sample) => {
                    let checked = Element::TOPIC
                        .kind
                        .check_form(&sample.value)
                        .and_then(|()| Element::TOPIC.kind.check_ranges(&sample.value));
                    let Some(element) = Element::from_value(&sample.value).filter(|_| checked.is_ok()) else {
                        context.vessel.health.count("dds_malformed_samples");
                        continue;
                    };
                    let announced = announcement::is_one(&element);
                    let Some(report) = report(element, announced, &context, now) else { continue };
                    if announced && !contact_of.contains_key(&sample.key) {
                        let name = printable(report.particulars.name.as_deref().unwrap_or_default());
                        tracing::info!(id = %report.id, name, "another vehicle has announced itself");
                    }
                    if contact_of.len() == REMEMBERED_LIMIT {
                        contact_of.clear();
                    }
                    let id = report.particulars.mmsi.map_or(report.id, ContactReport::id_of_mmsi);
                    contact_of.insert(sample.key, (!announced).then_some(id));
                    context.vessel.sighted(report);
                }
                Incoming::Disposed(key) => {
                    if let Some(id) = contact_of.remove(&key).flatten() {
                        context.vessel.sighted(ContactReport {
                            lost: true,
                            ..ContactReport::new(id, Source::Peer, now)
                        });
                    }
                }
                Incoming::Gone(_) => {}
            }
        }
        None
    };
    assembly.reporter(|_, _| {}, part);
}

/// `None` for a contact that is only being passed on, or that is this vehicle itself.
fn report(
    Element { element: contact, element_timestamp, .. }: Element,
    announced: bool,
    context: &Context,
    now: Moment,
) -> Option<ContactReport> {
    let vessel = &context.vessel;
    let position =
        Position::from_degrees(contact.position.geodetic_latitude, contact.position.geodetic_longitude)
            .ok()?;
    let by_course =
        contact.course.map(|course| Vec2::toward(Angle::from_radians(course), contact.speed_over_ground));
    let velocity = contact
        .velocity
        .map(|it| Vec2::new(it.east_speed, it.north_speed))
        .or(by_course)
        .filter(|it| it.length() < FASTEST);
    // An announcement is sent as it is made, so its arrival dates it better than another vehicle's clock does.
    let age = Some(vessel.clock.wall_at(now) - time_of(&element_timestamp))
        .filter(|age| !announced && (0.0..BELIEVABLE_AGE).contains(age))
        .unwrap_or(0.0);
    let alongside = vessel.nav.get().is_some_and(|nav| {
        let apart = nav.position.offset_to(position) + nav.velocity * age;
        apart.length() < vessel.hull.length.max(5.0)
            && velocity.is_none_or(|velocity| (velocity - nav.velocity).length() < 1.0)
    });
    if alongside
        || Some(contact.contact_id) == context.navigator
        || contact.contact_id == context.identity.id
        || contact.source_contact_id == [contact.contact_id]
    {
        return None;
    }
    let particulars = Particulars {
        mmsi: contact.mmsi_number.and_then(|mmsi| mmsi.parse().ok()).filter(|mmsi| *mmsi != 0),
        name: Some(contact.contact_name).filter(|name| !name.is_empty()),
        call_sign: contact.call_sign,
        length: contact.length,
        beam: contact.width,
        special_maneuver: match contact.special_maneuver_indicator {
            SpecialManeuver::Engaged => Some(true),
            SpecialManeuver::NotEngaged => Some(false),
            SpecialManeuver::NotAvailable | SpecialManeuver::NotProvided => None,
        },
        ..Particulars::default()
    };
    let heading = contact.heading.map(Angle::from_radians);
    Some(ContactReport {
        position: Some(position),
        velocity,
        heading,
        particulars,
        ..ContactReport::new(contact.contact_id, Source::Peer, now + -age)
    })
}
