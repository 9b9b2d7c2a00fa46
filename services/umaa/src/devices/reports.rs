//! A device's specs and state as UMAA reports.

use std::sync::Arc;

use serde_json::Value as Json;
use tideward_core::Moment;
use tideward_devices::{Field, Fields};
use tideward_model::{Topic, Value};

use super::binding::Scene;
use super::{Offer, Role};
use crate::reports::Metronome;
use crate::service::Assembly;

/// The members that a board fills in.
pub(super) const SIGNATURE: [&str; 2] = ["source", "timeStamp"];

/// There is no report unless the device has told all of it.
fn report(topic: &Topic, offer: &Offer, scene: &Scene, fields: &[Field], record: &Json) -> Option<Value> {
    let mut whole = true;
    let report = topic.kind.build(|member| {
        let value = scene.fill(member, offer.bindings, fields, record);
        whole &= value.is_some() || SIGNATURE.contains(&member.name);
        value
    });
    whole.then_some(report)
}

pub(super) fn publish(offer: &'static Offer, scene: Option<Scene>, assembly: &mut Assembly) {
    let topic = offer.topic();
    let mut board = assembly.board_of(topic);
    let Some(scene) = scene else { return };
    let device = scene.device.clone();
    if let Role::Specs | Role::CameraSpecs = offer.role {
        let for_camera = |camera: &str| {
            let mut specs = device.specs.clone();
            specs["cameras"] = vec![camera].into();
            specs
        };
        let records = match offer.role {
            Role::CameraSpecs => device.specs.words("cameras").map(for_camera).collect(),
            _ => vec![device.specs.clone()],
        };
        let reports =
            records.iter().filter_map(|specs| report(topic, offer, &scene, offer.family.specs, specs));
        let mut unshown = Some(reports.collect());
        let part = move |now| {
            unshown.take().into_iter().for_each(|reports| board.show(reports, now));
            None
        };
        return assembly.reporter(|_, _| {}, part);
    }

    let mut metronome = matches!(offer.role, Role::Status).then(|| Metronome::new(assembly.period));
    let (mut state, mut shown): (Option<Arc<Json>>, Option<Value>) = (None, None);
    let part = move |now: Moment| {
        let mut due = metronome.as_mut().is_some_and(|metronome| metronome.ticks(now));
        let latest = scene.device.state.get();
        if latest.as_ref().map(Arc::as_ptr) != state.as_ref().map(Arc::as_ptr) {
            state = latest;
            let made =
                state.as_ref().and_then(|state| report(topic, offer, &scene, offer.family.state, state));
            due |= made != shown;
            shown = made;
        }
        if due {
            board.show(shown.iter().cloned().collect(), now);
        }
        metronome.as_ref().filter(|_| shown.is_some()).map(|metronome| metronome.due)
    };
    assembly.reporter(|_, assembly| drop(device.state.subscribe(&assembly.bell)), part);
}
