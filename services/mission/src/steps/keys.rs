//! The keys of one TOML table, read by type, with errors that point at the line of the value.

use std::fmt::Display;
use std::ops::RangeInclusive;

use serde::Deserialize;
use tideward_core::{Angle, Position, text};
use toml::Spanned;
use toml::de::{DeTable, DeValue, ValueDeserializer};

use crate::problem::{Place, Problem, excerpt};

type Value<'a> = Spanned<DeValue<'a>>;
/// A key's value if it is there.
type Given<T> = Result<Option<T>, Problem>;

/// No length, speed or time comes near this, and sums and squares of it stay finite.
const LARGEST: f64 = 1e9;

pub(super) struct Keys<'a> {
    table: &'a DeTable<'a>,
    /// From 1; absent for the top of the file.
    step: Option<usize>,
    /// Where the table begins.
    pub(super) offset: usize,
}

impl<'a> Keys<'a> {
    pub(super) fn top(table: &'a DeTable<'a>) -> Self {
        Self { table, step: None, offset: 0 }
    }

    pub(super) fn steps(&self) -> Result<Vec<Self>, Problem> {
        const FORM: &str = "begin each step with a line `[[step]]`";
        let Some(steps) = self.table.get("step") else { return Ok(Vec::new()) };
        let steps = steps.get_ref().as_array().ok_or_else(|| self.problem("step", FORM))?;
        let keys = steps.iter().zip(1..).map(|(step, number)| {
            let table = step.get_ref().as_table().ok_or_else(|| self.problem("step", FORM))?;
            Ok(Self { table, step: Some(number), offset: step.span().start })
        });
        keys.collect()
    }

    pub(super) fn allow_only(&self, known: &[&str]) -> Result<(), Problem> {
        let unknown = self.table.keys().filter(|key| !known.contains(&key.get_ref().as_ref()));
        match unknown.min_by_key(|key| key.span().start) {
            Some(key) => Err(self.problem_at(key.span().start, unknown_word("key", key.get_ref(), known))),
            None => Ok(()),
        }
    }

    /// The keys that are not `ours`, for someone else to read.
    pub(super) fn all_but(&self, ours: &[&str]) -> Result<toml::Table, Problem> {
        let theirs = self.table.iter().filter(|(key, _)| !ours.contains(&key.get_ref().as_ref()));
        let read = theirs.map(|(key, value)| {
            let (key, value) =
                (key.get_ref(), toml::Value::deserialize(ValueDeserializer::from(value.clone())));
            Ok((key.to_string(), value.map_err(|error| self.problem(key, error.message()))?))
        });
        read.collect()
    }

    /// Reads a key that must be there.
    pub(super) fn need<T>(&self, key: &str, read: impl Fn(&Self, &str) -> Given<T>) -> Result<T, Problem> {
        read(self, key)?.ok_or_else(|| self.problem_at(self.offset, format!("`{key}` is missing")))
    }

    pub(super) fn text(&self, key: &str) -> Given<&'a str> {
        self.typed(key, "text in quotes", DeValue::as_str)
    }

    pub(super) fn flag(&self, key: &str) -> Given<bool> {
        self.typed(key, "true or false", DeValue::as_bool)
    }

    /// Which of `words` the value is, in any letter case.
    pub(super) fn one_of(&self, key: &str, words: &[&str]) -> Given<usize> {
        let Some(given) = self.text(key)? else { return Ok(None) };
        let found = words.iter().position(|word| word.eq_ignore_ascii_case(given.trim()));
        found.map(Some).ok_or_else(|| self.problem(key, unknown_word("value", given, words)))
    }

    pub(super) fn within(&self, key: &str, range: RangeInclusive<f64>) -> Given<f64> {
        match self.typed(key, "a number", number)? {
            Some(value) if !range.contains(&value) => {
                Err(self.problem(key, format!("{value} is not from {} to {}", range.start(), range.end())))
            }
            value => Ok(value),
        }
    }

    pub(super) fn signed(&self, key: &str) -> Given<f64> {
        self.within(key, -LARGEST..=LARGEST)
    }

    pub(super) fn zero_or_more(&self, key: &str) -> Given<f64> {
        self.within(key, 0.0..=LARGEST)
    }

    pub(super) fn positive(&self, key: &str) -> Given<f64> {
        match self.typed(key, "a number", number)? {
            Some(value) if value <= 0.0 => Err(self.problem(key, format!("{value} is not above zero"))),
            _ => self.zero_or_more(key),
        }
    }

    pub(super) fn whole(&self, key: &str, range: RangeInclusive<u32>) -> Given<u32> {
        match self.within(key, f64::from(*range.start())..=f64::from(*range.end()))? {
            Some(value) if value.fract() != 0.0 => Err(self.problem(key, format!("{value} is not whole"))),
            value => Ok(value.map(|value| value as u32)),
        }
    }

    pub(super) fn angle(&self, key: &str) -> Given<Angle> {
        Ok(self.within(key, -360.0..=360.0)?.map(Angle::from_degrees))
    }

    pub(super) fn position(&self, key: &str) -> Given<Position> {
        let read = |value| position(value).map_err(|cause| self.problem(key, cause));
        self.table.get(key).map(read).transpose()
    }

    pub(super) fn positions(&self, key: &str) -> Given<Vec<Position>> {
        let Some(list) = self.typed(key, "a list of positions", DeValue::as_array)? else { return Ok(None) };
        if list.is_empty() {
            return Err(self.problem(key, "the list is empty"));
        }
        let positions = list.iter().zip(1..).map(|(value, number): (_, usize)| {
            position(value)
                .map_err(|cause| self.problem_at(value.span().start, format!("point {number}: {cause}")))
        });
        positions.collect::<Result<_, _>>().map(Some)
    }

    /// A problem with `key`, at its line or else at the table's.
    pub(super) fn problem(&self, key: &str, cause: impl Display) -> Problem {
        let offset = self.table.get(key).map_or(self.offset, |value| value.span().start);
        self.problem_at(offset, format!("`{key}`: {cause}"))
    }

    fn problem_at(&self, offset: usize, cause: String) -> Problem {
        Problem::at(self.step.map_or(Place::Offset(offset), |step| Place::Step(step, offset)), cause)
    }

    fn typed<T>(&self, key: &str, wanted: &str, read: impl Fn(&'a DeValue<'a>) -> Option<T>) -> Given<T> {
        let Some(value) = self.table.get(key).map(Spanned::get_ref) else { return Ok(None) };
        let wrong = || self.problem(key, format!("expected {wanted}, found {}", value.type_str()));
        read(value).map(Some).ok_or_else(wrong)
    }
}

fn number(value: &DeValue) -> Option<f64> {
    match value {
        DeValue::Float(float) => float.as_str().parse().ok(),
        DeValue::Integer(whole) => i128::from_str_radix(whole.as_str(), whole.radix()).ok().map(|n| n as f64),
        _ => None,
    }
}

fn position(value: &Value) -> Result<Position, String> {
    let numbers = value
        .get_ref()
        .as_array()
        .and_then(|parts| parts.iter().map(|part| number(part.get_ref())).collect::<Option<Vec<f64>>>());
    numbers.ok_or("a position is two numbers in brackets, [latitude, longitude]")?.try_into()
}

fn unknown_word(what: &str, given: &str, known: &[&str]) -> String {
    let nearest = text::nearest(given, known.iter().copied()).unwrap_or_default();
    let (given, known) = (excerpt(given), known.join("`, `"));
    format!("unknown {what} `{given}`, expected one of `{known}`; did you mean `{nearest}`?")
}
