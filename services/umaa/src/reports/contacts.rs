//! The three services of contacts: the set of them, and the two classifications.

use tideward_core::Vessel;
use tideward_core::contact::{Activity, Contact, Kind};
use tideward_model::v6::{
    COLREGSClassificationEnumType as Colregs, ContactCOLREGSClassificationReportType,
    ContactVisualClassificationReportType, VisualClassificationEnumType as Visual,
};

use super::{contact_set, peer_contacts};
use crate::Context;
use crate::service::Assembly;

/// A classification is what the contact says of itself, passed on as it is.
const CONFIDENCE: f64 = 100.0;
/// Lengths from which a vessel is medium, and large, as the lights of the collision regulations divide them.
const MEDIUM: f64 = 12.0;
const LARGE: f64 = 50.0;

pub(crate) fn report(assembly: &mut Assembly) {
    contact_set::declare(assembly);
    peer_contacts::declare(assembly);
}

fn on_contacts(vessel: &Vessel, assembly: &Assembly) {
    vessel.contacts.subscribe(&assembly.bell);
}

fn each<T>(context: &Context, report: impl Fn(&Contact) -> Option<T>) -> Vec<T> {
    context.vessel.contacts.get().unwrap_or_default().iter().filter_map(report).collect()
}

pub(crate) fn colregs_classification(assembly: &mut Assembly) {
    let report = |contact: &Contact| {
        let colregs_classification = match contact.particulars.activity? {
            Activity::UnderPower => Colregs::PowerDrivenUnderway,
            Activity::Sailing => Colregs::Sailing,
            Activity::Fishing => Colregs::Fishing,
            Activity::Towing => Colregs::Towing,
            Activity::Pushing => Colregs::Pushing,
            Activity::Anchored => Colregs::Anchored,
            Activity::NotUnderCommand => Colregs::NotUnderCommand,
            Activity::RestrictedInManeuver => Colregs::RestrictedInAbilityToManuever,
            Activity::ConstrainedByDraught => Colregs::ConstrainedByDraught,
            Activity::NotAVessel => Colregs::NonVessel,
        };
        let contact_id = contact.id;
        Some(ContactCOLREGSClassificationReportType {
            confidence: CONFIDENCE,
            colregs_classification,
            contact_id,
            ..Default::default()
        })
    };
    assembly.stating(on_contacts, move |context| each(context, report));
}

/// A vessel of unknown length is of the size that its kind usually is.
fn visual(kind: Kind, length: Option<f64>) -> Visual {
    let by_size = |usual: f64, [small, medium, large]: [Visual; 3]| match length.unwrap_or(usual) {
        ..MEDIUM => small,
        ..LARGE => medium,
        _ => large,
    };
    match kind {
        Kind::Cargo => {
            by_size(LARGE, [Visual::SmallVesselOther, Visual::MediumVesselOther, Visual::LargeVesselCargo])
        }
        Kind::Passenger => by_size(
            LARGE,
            [Visual::SmallVesselOther, Visual::MediumVesselOther, Visual::LargeVesselPassenger],
        ),
        Kind::Military => by_size(
            MEDIUM,
            [Visual::SmallVesselMilitary, Visual::MediumVesselMilitary, Visual::LargeVesselMilitary],
        ),
        Kind::Fishing => {
            by_size(MEDIUM, [Visual::SmallVesselOther, Visual::MediumVesselFishing, Visual::LargeVesselOther])
        }
        Kind::Pleasure => {
            by_size(0.0, [Visual::SmallVesselPowerBoat, Visual::MediumVesselYacht, Visual::LargeVesselOther])
        }
        Kind::OtherVessel => by_size(
            MEDIUM,
            [Visual::SmallVesselGeneral, Visual::MediumVesselGeneral, Visual::LargeVesselGeneral],
        ),
        Kind::Tug => Visual::MediumVesselTug,
        Kind::TugWithTow => Visual::MediumVesselTugInTow,
        Kind::Sailing => Visual::Sailboat,
        Kind::Buoy if length.is_some_and(|length| length >= 3.0) => Visual::AidToNavigationLargeBuoy,
        Kind::Buoy => Visual::AidToNavigationSmallBuoy,
        Kind::Beacon => Visual::AidToNavigationChannelMarker,
        Kind::Lighthouse => Visual::AidToNavigationLighthouse,
        Kind::OtherMark => Visual::AidToNavigationGeneral,
    }
}

pub(crate) fn visual_classification(assembly: &mut Assembly) {
    let report = |contact: &Contact| {
        let (visual_classification, contact_id) =
            (visual(contact.particulars.kind?, contact.particulars.length), contact.id);
        Some(ContactVisualClassificationReportType {
            confidence: CONFIDENCE,
            visual_classification,
            contact_id,
            ..Default::default()
        })
    };
    assembly.stating(on_contacts, move |context| each(context, report));
}
