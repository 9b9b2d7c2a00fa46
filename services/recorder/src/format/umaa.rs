//! UMAA samples, in the JSON that `echo` prints.

use serde_json::json;
use tideward_model::{Key, Member, Topic, Type, Value};

use super::form::*;
use super::{Keep, Message, Schema};

const DISPOSED: &str = "/umaa/disposed";

pub(crate) fn sample(topic: &'static Topic, received: bool, value: &Value) -> Message {
    let mut json = Vec::new();
    plain(&topic.kind.to_json(value), &mut json);
    let prefix = if received { "/received/" } else { "" };
    Message { channel: (prefix, topic.name), schema: Schema::Umaa(topic), keep: Keep::Not, json }
}

pub(crate) fn disposal(topic: &Topic, received: bool, key: &Key) -> Message {
    let (mut json, key) = (Vec::new(), topic.kind.to_json(&topic.key_members(key)));
    plain(&json!({ "topic": topic.name, "received": received, "key": key }), &mut json);
    let schema = || {
        object_schema([("topic", String::schema()), ("received", bool::schema()), ("key", object_schema([]))])
    };
    Message { channel: ("", DISPOSED), schema: Schema::Own(schema), keep: Keep::Not, json }
}

/// A list of lists has none, since Foxglove would refuse the whole channel for it.
pub(super) fn schema(kind: &Type) -> Option<Json> {
    let property = |member: &Member| Some((member.name, schema(member.kind)?));
    Some(match kind {
        Type::Boolean => bool::schema(),
        Type::Octet | Type::Long | Type::LongLong | Type::UnsignedLongLong => u64::schema(),
        Type::Double => f64::schema(),
        Type::Char | Type::Guid | Type::Text { .. } => String::schema(),
        Type::Enum { literals, .. } => json!({ "type": "string", "enum": literals }),
        Type::Array { element, .. } | Type::Sequence { element, .. } => {
            json!({ "type": "array", "items": schema(element).filter(|items| items["type"] != "array")? })
        }
        Type::Struct { members, .. } => object_schema(members.iter().filter_map(property)),
        Type::Union { cases, .. } => object_schema(cases.iter().filter_map(|(_, member)| property(member))),
        Type::Alias { kind, .. } => schema(kind)?,
    })
}
