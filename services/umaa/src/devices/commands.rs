//! From a UMAA command to an errand of a device.

use serde_json::{Value as Json, json};
use tideward_core::Moment;
use tideward_core::actor::Doorbell;
use tideward_devices::{Errand, Progress};
use tideward_model::{Invalid, Value};

use super::binding::{Bind, Scene, bind_of};
use super::{Amend, Offer};
use crate::command::{Ask, Declaration, Given, Job, Stage};
use crate::service::Assembly;

pub(super) fn provide(
    offer: &'static Offer,
    name: &'static str,
    amend: Amend,
    scene: Option<Scene>,
    assembly: &mut Assembly,
) {
    let (topic, bell) = (offer.topic(), assembly.bell.clone());
    let fields = offer.family.command(name).map_or(&[][..], |command| command.arguments);
    let member_for = move |field: &str| {
        let is_it =
            |member| matches!(bind_of(member, offer.bindings, fields), Some(Bind::Is(it)) if it == field);
        topic.kind.members().iter().find(|member| is_it(*member)).map(|member| member.name)
    };
    let translate = move |command: &Value, _: &Given| {
        let scene = scene.as_ref().ok_or_else(|| Invalid::new("no such device is fitted"))?;
        let (command, mut arguments) = (topic.kind.to_json(command), json!({}));
        for field in fields {
            if let Some(given) = member_for(field.name).and_then(|member| command.get(member)) {
                arguments[field.name] = scene.argument(&field.kind, given);
            }
        }
        amend(&command, scene, &mut arguments)?;
        let errand = Errand::new(&scene.device, name, &arguments, &bell).map_err(|bad| Invalid {
            path: member_for(&bad.key).unwrap_or(&bad.key).into(),
            problem: bad.cause,
        })?;
        Ok(Ask::Do(Box::new(Carried { errand, running: false, bell: bell.clone() })))
    };
    Declaration::untyped(topic, translate).provide(assembly);
}

struct Carried {
    errand: Errand,
    running: bool,
    bell: Doorbell,
}

impl Job for Carried {
    fn poll(&mut self, _: Moment) -> Stage {
        let Progress { taken, outcome } = self.errand.poll();
        // What the device took and then failed is shown executing first, however quickly that went.
        if taken && !std::mem::replace(&mut self.running, true) {
            self.bell.ring();
            return Stage::Running;
        }
        outcome.map_or(if taken { Stage::Running } else { Stage::Waiting }, Stage::Ended)
    }
}

/// A test that is running ends with its command, which any later command interrupts. So only its start is asked for.
pub(super) fn self_test(command: &Json, _: &Scene, arguments: &mut Json) -> Result<(), Invalid> {
    let asked = command["builtInTest"]["setPoint"].as_str();
    if let Some(result @ ("BIT_FAILED" | "BIT_PASSED")) = asked {
        return Err(
            Invalid::new(format!("{result} is a result: ask for RUNNING_BIT")).within("builtInTest.setPoint")
        );
    }
    arguments["self_test"] = (asked == Some("RUNNING_BIT")).into();
    Ok(())
}

pub(super) fn own_multiplexer(command: &Json, scene: &Scene, _: &mut Json) -> Result<(), Invalid> {
    if command["muxID"] == scene.id().to_string() {
        return Ok(());
    }
    Err(Invalid::new(format!("this multiplexer is {}", scene.id())).within("muxID"))
}
