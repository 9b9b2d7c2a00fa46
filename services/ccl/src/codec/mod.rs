//! Messages to bytes and to JSON, and back. A frame is whole messages, one after another.

mod bits;
mod catalogue;
mod command;
mod execute;
mod maneuver;
mod message;
mod monitor;
mod navigate;
mod numbers;
mod parameter;
mod report;
mod status;
mod terms;

pub use bits::Fault;
use bits::{Reader, Writer};
pub use catalogue::Parameter;
pub use command::*;
pub use execute::*;
pub use maneuver::*;
pub use message::*;
pub use monitor::*;
pub use navigate::*;
pub use numbers::*;
pub use parameter::*;
pub use report::*;
use serde::de::DeserializeOwned;
use serde_json::Value as Json;
pub use status::*;
pub use terms::*;
use tideward_core::document::with_suggestion;

/// The most bytes in a frame. The longest message has about 600.
pub const FRAME_LIMIT: usize = 1400;

/// A frame that does not parse to its end.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("message {}, from byte {offset}: {fault}", before.len() + 1)]
pub struct Unreadable {
    pub before: Vec<Message>,
    /// Of the message at fault.
    pub header: Option<Header>,
    pub offset: usize,
    pub fault: Fault,
}

pub fn decode(frame: &[u8]) -> Result<Vec<Message>, Unreadable> {
    let (mut input, mut messages) = (Reader::new(frame), Vec::with_capacity(1));
    loop {
        let (offset, header) = (input.offset(), input.get::<Header>());
        match header.and_then(|header| Message::read(header, &mut input)) {
            Ok(message) => messages.push(message),
            Err(fault) => return Err(Unreadable { before: messages, header: header.ok(), offset, fault }),
        }
        if input.offset() == frame.len() {
            return Ok(messages);
        }
    }
}

/// The frame, or why a message has no wire form.
pub fn encode(messages: &[Message]) -> Result<Vec<u8>, String> {
    let mut frame = Vec::new();
    for (message, number) in messages.iter().zip(1..) {
        let mut out = Writer::default();
        message.write(&mut out);
        frame.extend(out.finish().map_err(|cause| format!("message {number}: {cause}"))?);
    }
    Ok(frame)
}

/// One message is an object, and several are a list.
pub fn to_json(messages: &[Message]) -> Json {
    if let [message] = messages { serde_json::json!(message) } else { serde_json::json!(messages) }
}

pub fn from_json(json: Json) -> Result<Vec<Message>, String> {
    let items = if let Json::Array(items) = json { items } else { vec![json] };
    if items.is_empty() {
        return Err("there is no message".into());
    }
    let message = |item: Json| match (item.get("request"), item.get("inform")) {
        (None, Some(_)) => typed(item).map(Message::Inform),
        _ if item.is_object() => typed(item).map(Message::Request),
        _ => Err("expected an object with `request` or `inform`".into()),
    };
    let numbered = |(item, number)| message(item).map_err(|cause| format!("message {number}: {cause}"));
    items.into_iter().zip(1..).map(numbered).collect()
}

fn typed<T: DeserializeOwned>(json: Json) -> Result<T, String> {
    serde_path_to_error::deserialize(json).map_err(|error| {
        let mut cause = with_suggestion(&error.inner().to_string());
        // A list of all 117 parameters would bury the suggestion.
        if let (Some(list), Some(suggestion)) =
            (cause.find(", expected one of"), cause.rfind("; did you mean"))
            && suggestion > list + 200
        {
            cause.replace_range(list..suggestion, "");
        }
        if error.path().iter().next().is_some() { format!("{}: {cause}", error.path()) } else { cause }
    })
}
