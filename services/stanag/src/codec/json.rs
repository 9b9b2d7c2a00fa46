//! Datagrams as JSON, in engineering units.

use serde::Deserialize;
use serde_json::{Map, Value as Json, json};
use tideward_core::document::with_suggestion;
use tideward_core::text;

use super::wrapper::LONGEST_DATA;
use super::{Checksum, Envelope, Fault, Form, Frame, Kind, LARGEST_DATAGRAM, Message, frames};

/// The fields that are present, by name.
pub fn values(message: &Message) -> Json {
    let member = |index: usize| {
        let (name, format) = &message.kind().layout().fields[index];
        let value = match message.number_at(index) {
            None => json!(message.text_at(index)),
            Some(number) if format.is_whole() => json!(number as i64),
            // With no more digits than a 32-bit number has.
            Some(number) if format.form == Form::Float => {
                json!((number as f32).to_string().parse().unwrap_or(number))
            }
            Some(number) => json!(number),
        };
        (name.to_string(), value)
    };
    Json::Object(message.indices().map(member).collect())
}

/// A message that is not in the table keeps its `data`, in hex.
pub fn of_frame(frame: &Frame) -> Result<Json, String> {
    let Envelope { source, destination, ack, checksum } = frame.envelope;
    let mut object = json!({
        "type": frame.number, "source": source, "destination": destination, "ack": ack,
        "checksum_bytes": checksum.bytes(),
    });
    match frame.message() {
        Ok(message) => {
            object["name"] = message.kind().layout().name.to_string().into();
            object["values"] = values(&message);
        }
        Err(Fault::Unknown) => object["data"] = hex::encode(frame.data).into(),
        Err(fault) => return Err(format!("#{}: {fault}", frame.number)),
    }
    Ok(object)
}

/// The one message of a datagram, or else `{"messages": [...]}`.
pub fn decode(datagram: &[u8]) -> Result<Json, String> {
    let each = frames(datagram).map(|frame| of_frame(&frame.map_err(|fault| fault.to_string())?));
    let mut messages = each.collect::<Result<Vec<_>, _>>()?;
    Ok(if messages.len() == 1 { messages.remove(0) } else { json!({ "messages": messages }) })
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a message")]
struct Written {
    #[serde(rename = "type")]
    number: Json,
    name: Option<String>,
    source: Json,
    destination: Json,
    #[serde(default)]
    ack: bool,
    checksum_bytes: Option<Json>,
    values: Option<Map<String, Json>>,
    data: Option<String>,
}

/// The datagram that [`decode`] would turn into `json`.
pub fn encode(json: &Json) -> Result<Vec<u8>, String> {
    let messages = match json.get("messages") {
        None => std::slice::from_ref(json),
        Some(Json::Array(list)) if !list.is_empty() && json.as_object().map(Map::len) == Some(1) => list,
        Some(_) => return Err("`messages` must be a list of one or more, with no member beside it".into()),
    };
    let mut datagram = Vec::new();
    for message in messages {
        let written = Written::deserialize(message).map_err(|error| with_suggestion(&error.to_string()))?;
        let number = whole("type", &written.number, u16::MAX.into())? as u16;
        datagram.extend(written.wrapped(number).map_err(|cause| format!("#{number}: {cause}"))?);
        if datagram.len() > LARGEST_DATAGRAM {
            return Err(Fault::Oversized.to_string());
        }
    }
    Ok(datagram)
}

/// Some programs write 5 as `5.0`.
fn whole(name: &str, value: &Json, most: u32) -> Result<u32, String> {
    let number = value.as_f64().filter(|it| it.fract() == 0.0 && (0.0..=most.into()).contains(it));
    number.map(|it| it as u32).ok_or_else(|| format!("{name} must be a whole number from 0 to {most}"))
}

impl Written {
    fn wrapped(&self, number: u16) -> Result<Vec<u8>, String> {
        let size =
            self.checksum_bytes.as_ref().map_or(Some(Checksum::FourBytes.bytes() as f64), Json::as_f64);
        let checksum = Checksum::ALL.into_iter().find(|checksum| Some(checksum.bytes() as f64) == size);
        let checksum = checksum.ok_or("checksum_bytes must be 0, 2 or 4")?;
        let source = whole("source", &self.source, u32::MAX)?;
        let destination = whole("destination", &self.destination, u32::MAX)?;
        let envelope = Envelope { source, destination, ack: self.ack, checksum };
        match (Kind::numbered(number), &self.values, &self.data) {
            (Some(kind), values, None) => {
                let name = kind.layout().name.to_string();
                if self.name.as_ref().is_some_and(|given| *given != name) {
                    return Err(format!("`name` must be {name}, or be left out"));
                }
                let mut message = Message::new(kind);
                values.iter().flatten().try_for_each(|(name, value)| set(&mut message, name, value))?;
                Ok(envelope.wrap(&message))
            }
            (None, None, Some(data)) => match hex::decode(data).map_err(|error| format!("data: {error}"))? {
                data if (1..=LONGEST_DATA).contains(&data.len()) => Ok(envelope.wrap_data(number, &data)),
                data => Err(Fault::Length(data.len()).to_string()),
            },
            (Some(_), ..) => Err("it takes `values`, not `data`".into()),
            (None, ..) => Err("its fields are not known: give its `data` in hex, and no `values`".into()),
        }
    }
}

fn set(message: &mut Message, name: &str, value: &Json) -> Result<(), String> {
    let fields = message.kind().layout().fields;
    let names: Vec<_> = fields.iter().map(|(name, _)| name.to_string()).collect();
    let index = names.iter().position(|known| known == name).ok_or_else(|| {
        let nearest = text::nearest(name, names.iter().map(String::as_str)).unwrap_or_default();
        format!("it has no field `{name}`; did you mean `{nearest}`?")
    })?;
    let format = &fields[index].1;
    if format.form == Form::Text {
        let text = value.as_str().unwrap_or_default();
        message.set_text_at(index, text);
        if message.text_at(index) != value.as_str() {
            return Err(format!("{name} must be up to {} characters of printable ASCII", format.width - 1));
        }
        return Ok(());
    }
    let (least, most) = format.range();
    // A 32-bit number is written with few digits, which may lie just beyond the greatest.
    let number = value.as_f64().map(|it| if format.form == Form::Float { (it as f32).into() } else { it });
    let fits =
        |number: &f64| (least..=most).contains(number) && !(format.is_whole() && number.fract() != 0.0);
    let Some(number) = number.filter(fits) else {
        let whole = if format.is_whole() { "whole " } else { "" };
        return Err(format!("{name} must be a {whole}number from {least} to {most}"));
    };
    message.set_at(index, Some(number));
    Ok(())
}
