//! TOML files, and the numbers in them, with errors that give the line.

use std::ops::RangeInclusive;

use serde::de::DeserializeOwned;
use toml::de::{DeTable, DeValue};

use crate::text::{self, InputError};

/// Reads `text`, which came from `source`, as a `T`.
pub fn parse<T: DeserializeOwned>(source: &str, text: &str) -> Result<T, InputError> {
    toml::from_str(text).map_err(|error: toml::de::Error| {
        let problem = InputError::new(source, with_suggestion(error.message().trim()));
        match error.span() {
            Some(span) => problem.at(format!("line {}", text::line_at(text, span.start))),
            None => problem,
        }
    })
}

/// Adds the nearest known word to serde's "unknown field `a`, expected one of `b`, `c`".
pub fn with_suggestion(message: &str) -> String {
    let mut quoted = message.split('`').skip(1).step_by(2);
    let unknown = quoted.next().filter(|_| message.starts_with("unknown "));
    match unknown.and_then(|unknown| text::nearest(unknown, quoted)) {
        Some(nearest) => {
            format!("{}; did you mean `{nearest}`?", message.replace("unknown field", "unknown key"))
        }
        None => message.to_owned(),
    }
}

/// The line of a dotted key such as `sim.faults.0.at`, or of as much of it as is there.
pub fn line_of(text: &str, key: &str) -> Option<usize> {
    let document = DeValue::Table(DeTable::parse(text).ok()?.into_inner());
    let (mut value, mut offset) = (&document, None);
    for part in key.split('.') {
        let Some(inner) = part.parse::<usize>().map_or_else(|_| value.get(part), |index| value.get(index))
        else {
            break;
        };
        (value, offset) = (inner.get_ref(), Some(inner.span().start));
    }
    offset.map(|offset| text::line_at(text, offset))
}

/// A value that has the right type and cannot be used.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BadValue {
    /// Dotted, such as `sim.speedup`.
    pub key: String,
    pub cause: String,
}

impl BadValue {
    pub fn new(key: impl Into<String>, cause: impl Into<String>) -> Self {
        Self { key: key.into(), cause: cause.into() }
    }

    /// The error to show when the value stands in `text`, which came from `source`.
    pub fn in_file(&self, source: &str, text: &str) -> InputError {
        let problem = InputError::new(source, format!("{}: {}", self.key, self.cause));
        match line_of(text, &self.key) {
            Some(line) => problem.at(format!("line {line}")),
            None => problem,
        }
    }
}

/// Checks that a number, if it is given, is in `range`. NaN is in none.
pub fn within(key: &str, value: impl Into<Option<f64>>, range: RangeInclusive<f64>) -> Result<(), BadValue> {
    match value.into() {
        Some(value) if !range.contains(&value) => {
            Err(BadValue::new(key, format!("{value} is not from {} to {}", range.start(), range.end())))
        }
        _ => Ok(()),
    }
}

/// Checks a file's `version`. A file without one is of the first.
pub fn known_version(version: Option<u32>, newest: u32) -> Result<(), BadValue> {
    match version {
        Some(version) if !(1..=newest).contains(&version) => {
            Err(BadValue::new("version", format!("this release reads up to version {newest}, not {version}")))
        }
        _ => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Debug, serde::Deserialize, PartialEq)]
    #[serde(deny_unknown_fields)]
    struct Boat {
        length: f64,
        beam: Option<f64>,
    }

    #[test]
    fn a_slip_gets_its_line_and_a_suggestion() {
        let error = parse::<Boat>("boat.toml", "length = 2\nbaem = 1\n").unwrap_err().to_string();
        assert!(error.starts_with("boat.toml, line 2: unknown key `baem`"), "{error}");
        assert!(error.ends_with("did you mean `beam`?"), "{error}");
    }

    #[test]
    fn a_key_is_found_through_tables_and_lists() {
        let text = "[sim]\nnoise = true\n\n[[sim.faults]]\nat = 1\n[[sim.faults]]\nat = -1\n";
        assert_eq!(line_of(text, "sim.faults.1.at"), Some(7));
        assert_eq!(line_of(text, "dds.domain"), None);
    }

    #[test]
    fn nan_is_in_no_range() {
        assert!(within("speed", f64::NAN, 0.0..=9.0).is_err());
        assert!(within("speed", None, 0.0..=9.0).is_ok());
    }
}
