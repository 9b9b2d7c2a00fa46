//! A vehicle's report of itself as a contact, by which the vehicles of a fleet see each other.

use std::sync::Arc;

use tideward_core::contact::{Contact, Particulars, Source};
use tideward_core::{Moment, Vec2};
use tideward_model::v6::ContactReportTypeContactsSetElement as Element;
use uuid::Uuid;

use super::STALE_AFTER;
use crate::Context;

/// The id of the element in which `vehicle` announces itself. It marks the element as an announcement.
pub(super) fn element_id(vehicle: Uuid) -> Uuid {
    Uuid::new_v5(&vehicle, b"announcement")
}

pub(super) fn is_one(element: &Element) -> bool {
    element.element_id == element_id(element.element.contact_id)
}

/// The set of a vehicle that announces itself, in the order of the ids.
///
/// What came over DDS is left out. The whole domain has it already, and if each of N vehicles passed on
/// the others, every one would read N² elements a second.
pub(super) fn among(contacts: &[Contact], context: &Context, now: Moment) -> Vec<Contact> {
    let sensed = contacts.iter().filter(|contact| contact.source != Source::Peer).cloned();
    let mut set: Vec<_> = sensed.chain(itself(context, now)).collect();
    set.sort_by_key(|contact| contact.id);
    set
}

/// A vehicle that has lost its navigation is still afloat, so it stays in the set, where it last knew itself to be.
fn itself(context: &Context, now: Moment) -> Option<Contact> {
    let nav = context.vessel.nav.get()?;
    let particulars = Particulars {
        name: Some(context.nameplate.name.clone()),
        length: Some(context.vessel.hull.length),
        ..Particulars::default()
    };
    Some(Contact {
        id: context.identity.id,
        source: Source::Peer,
        first_seen: Moment::default(),
        at: nav.at,
        position: nav.position,
        velocity: Some(if now - nav.at < STALE_AFTER { nav.velocity } else { Vec2::ZERO }),
        heading: Some(nav.heading),
        particulars: Arc::new(particulars),
    })
}
