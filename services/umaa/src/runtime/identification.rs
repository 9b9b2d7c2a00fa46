//! What the vehicle and its software are, and that they are alive.

use std::env::consts::{ARCH, OS};
use std::sync::atomic::{AtomicI32, Ordering};

use tideward_model::v3::{
    DomainEnumType, HeartbeatPulseReportType, ResourceAuthorizationReportType, SoftwareVersionReportType,
    SpecificLOIEnumType as Level, SubsystemIDReportType, VehicleIDReportType,
};
use uuid::Uuid;

use crate::Context;
use crate::service::Assembly;

/// What config says of the vehicle, for people to read.
#[derive(Clone, Debug, Default)]
pub struct Nameplate {
    pub name: String,
    pub make: String,
}

pub(super) fn resources(assembly: &mut Assembly) {
    let vehicle = |Context { vessel, identity, nameplate, .. }: &Context| {
        let dives = vessel.hull.dive.is_some();
        vec![VehicleIDReportType {
            domain: if dives { DomainEnumType::Undersea } else { DomainEnumType::Surface },
            kind: if dives { "UUV" } else { "USV" }.into(),
            is_control_transfer_capable: true,
            make: nameplate.make.clone(),
            model: vessel.hull.name.clone(),
            name: nameplate.name.clone(),
            protocol: "UMAA".into(),
            vehicle_number: identity.id,
            ..Default::default()
        }]
    };
    let subsystem = SubsystemIDReportType {
        is_control_transfer_capable: true,
        name: "Tideward".into(),
        kind: "autonomy".into(),
        ..Default::default()
    };
    // Level 5 is launch and recovery, which nothing here does.
    let levels = [Level::Loi1, Level::Loi2, Level::Loi3, Level::Loi4].map(|authorization_level| {
        ResourceAuthorizationReportType { authorization_level, ..Default::default() }
    });
    assembly.stating(|_, _| {}, vehicle);
    assembly.stating(|_, _| {}, move |_| vec![subsystem.clone()]);
    assembly.stating(|_, _| {}, move |_| levels.to_vec());
}

pub(super) fn software(assembly: &mut Assembly) {
    let version = env!("CARGO_PKG_VERSION");
    let id = |name: &str| Uuid::new_v5(&Uuid::NAMESPACE_URL, name.as_bytes());
    let report = SoftwareVersionReportType {
        build_id: format!(
            "{version} {ARCH} {OS} {}",
            if cfg!(debug_assertions) { "debug" } else { "release" }
        ),
        copyright: env!("CARGO_PKG_LICENSE").into(),
        name: id("urn:tideward"),
        software_description: "Tideward, the onboard autonomy runtime".into(),
        version: version.into(),
        software_id: id(&format!("urn:tideward:{version}")),
        ..Default::default()
    };
    assembly.stating(|_, _| {}, move |_| vec![report.clone()]);
}

pub(super) fn heartbeat(assembly: &mut Assembly) {
    let pulses = AtomicI32::new(0);
    assembly.ticking(move |_| HeartbeatPulseReportType {
        heart_beat: pulses.fetch_add(1, Ordering::Relaxed) & i32::MAX,
        ..Default::default()
    });
}
