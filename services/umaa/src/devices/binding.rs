//! Which field of a device each member of a message is, and its value on either side.

use std::sync::Arc;

use serde_json::{Value as Json, json};
use tideward_devices::{Device, Field, Fields, Kind};
use tideward_model::{Member, Type, Value};
use uuid::Uuid;

use super::words::{alike, means};
use crate::Context;

/// By member. One that is not listed is the field whose name is like its own.
pub(super) type Bindings = &'static [(&'static str, Bind)];

#[derive(Clone, Copy)]
pub(super) enum Bind {
    /// A field of the state, the specs or the command, whichever the topic is about.
    Is(&'static str),
    /// The ends of such a field that is a span.
    Least(&'static str),
    Most(&'static str),
    /// Each flag whose name begins as given is set if this list has the rest of its name.
    Lists(&'static str),
    /// In the member's JSON, from the device and what the topic is about.
    Made(fn(&Scene, &Json) -> Option<Json>),
}

/// A device on its vehicle.
pub(super) struct Scene {
    pub(super) device: Arc<Device>,
    pub(super) context: Arc<Context>,
}

impl Scene {
    pub(super) fn id(&self) -> Uuid {
        self.device.id(self.context.identity.id)
    }

    pub(super) fn camera_id(&self, camera: &str) -> Option<Uuid> {
        self.context.devices.camera_id(camera, self.context.identity.id)
    }

    /// The value of `member`, unless the device has not told it. `record` has `fields`.
    pub(super) fn fill(
        &self,
        member: &Member,
        bindings: Bindings,
        fields: &[Field],
        record: &Json,
    ) -> Option<Value> {
        let kind_of = |name: &str| fields.iter().find(|field| field.name == name).map(|field| field.kind);
        let end = |name: &str, end: usize| match kind_of(name)? {
            Kind::Span(kind) => self.to_wire(kind, record.get(name)?.get(end)?, member.kind),
            _ => None,
        };
        match bind_of(member, bindings, fields)? {
            Bind::Is(name) => self.to_wire(&kind_of(name)?, record.get(name)?, member.kind),
            Bind::Least(name) => end(name, 0),
            Bind::Most(name) => end(name, 1),
            Bind::Made(make) => member.kind.from_json(&make(self, record)?).ok(),
            Bind::Lists(_) => Some(Value::Boolean(bindings.iter().any(|(start, bind)| {
                let (Bind::Lists(list), Some(rest)) = (bind, member.name.strip_prefix(start)) else {
                    return false;
                };
                record.words(list).any(|word| means(word, rest))
            }))),
        }
    }

    fn to_wire(&self, kind: &Kind, json: &Json, wire: &Type) -> Option<Value> {
        Some(match kind {
            Kind::Degrees(..) => Value::Double(json.as_f64()?.to_radians()),
            Kind::Whole(..) => Value::Integer(json.as_f64()? as i128),
            Kind::Word(_) => {
                let word = json.as_str()?;
                wire.literal(wire.literals().iter().find(|literal| means(word, literal))?)?
            }
            Kind::Camera => Value::Guid(self.camera_id(json.as_str()?)?),
            Kind::Position => {
                let position = json!({ "geodeticLatitude": { "latitude": json[0] }, "geodeticLongitude": { "longitude": json[1] } });
                wire.from_json(&position).ok()?
            }
            _ => wire.from_json(json).ok()?,
        })
    }

    /// The argument for a member's JSON. What has no meaning is left as it is, for the device's checks to name.
    pub(super) fn argument(&self, kind: &Kind, json: &Json) -> Json {
        let text = json.as_str().unwrap_or_default();
        let meant = match kind {
            Kind::Degrees(..) => json.as_f64().map(|radians| radians.to_degrees().into()),
            Kind::Word(words) => words.iter().find(|word| means(word, text)).map(|word| (*word).into()),
            Kind::Camera => {
                let mut cameras = self.device.specs.words("cameras");
                cameras.find(|camera| self.camera_id(camera) == text.parse().ok()).map(Json::from)
            }
            Kind::Position => {
                Some(json!([json["geodeticLatitude"]["latitude"], json["geodeticLongitude"]["longitude"]]))
            }
            _ => None,
        };
        meant.unwrap_or_else(|| json.clone())
    }
}

pub(super) fn bind_of(member: &Member, bindings: Bindings, fields: &[Field]) -> Option<Bind> {
    let listed = |wanted: &dyn Fn(&str, &Bind) -> bool| {
        bindings.iter().find(|(name, bind)| wanted(name, bind)).map(|(_, bind)| *bind)
    };
    listed(&|name, _| name == member.name)
        .or_else(|| {
            fields.iter().find(|field| alike(field.name, member.name)).map(|field| Bind::Is(field.name))
        })
        .or_else(|| listed(&|start, bind| matches!(bind, Bind::Lists(_)) && member.name.starts_with(start)))
}
