//! JSON as a tree of bounded size.

use serde_json::Value;

use super::notation;
use crate::limits;
use crate::problem::{Place, Problem};

pub(crate) fn parse(text: &str) -> Result<Value, Problem> {
    check_limits(text)?;
    serde_json::from_str(text).map_err(|error| {
        let message = error.to_string();
        let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
        let place = Place::Within("line", error.line(), "column", error.column());
        Problem::at(place, format!("it is not valid JSON: {cause}"))
    })
}

/// A tree takes some fifty times the memory of its text, so it is measured before it is built.
fn check_limits(text: &str) -> Result<(), Problem> {
    let (mut depth, mut values, mut in_string) = (0_usize, 0, false);
    let mut bytes = text.bytes();
    while let Some(byte) = bytes.next() {
        match byte {
            b'"' => in_string = !in_string,
            b'\\' => _ = bytes.next(),
            _ if in_string => {}
            b'[' | b'{' if depth == limits::NESTING => return Err(limits::too_deep()),
            b'[' | b'{' => (depth, values) = (depth + 1, values + 1),
            b']' | b'}' => depth = depth.saturating_sub(1),
            b',' => values += 1,
            _ => {}
        }
    }
    if values > limits::NODES { Err(limits::exceeded(limits::NODES, "values")) } else { Ok(()) }
}

/// A number, which some writers put in quotes.
pub(super) fn number(value: &Value) -> Option<f64> {
    value.as_f64().or_else(|| notation::number(value.as_str()?))
}

/// The list under `key`, which must be there.
pub(super) fn list<'a>(object: &'a Value, key: &str, place: Place) -> Result<&'a [Value], Problem> {
    let list = object[key].as_array().map(Vec::as_slice);
    list.ok_or_else(|| Problem::at(place, format!("`{key}` is missing, or is not a list")))
}
