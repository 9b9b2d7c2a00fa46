//! What is wrong with a file, and where.

use std::fmt::Display;

use tideward_core::text::{self, InputError};

/// A place in a file. It is cheap to keep for every point: lines are counted only for a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    /// A byte of the text.
    Offset(usize),
    /// A byte of the text, within a step counted from 1.
    Step(usize, usize),
    /// Such as `item 3`.
    Numbered(&'static str, usize),
    /// Such as `feature 3, point 2`.
    Within(&'static str, usize, &'static str, usize),
}

impl Place {
    /// Where `part`, which must be a slice of `text`, begins.
    pub(crate) fn of(part: &str, text: &str) -> Self {
        Self::Offset(part.as_ptr().addr().saturating_sub(text.as_ptr().addr()))
    }

    /// The `number`th `part` of this place.
    pub(crate) fn part(self, part: &'static str, number: usize) -> Self {
        match self {
            Self::Numbered(whole, at) | Self::Within(whole, at, ..) => Self::Within(whole, at, part, number),
            Self::Offset(_) | Self::Step(..) => self,
        }
    }

    pub(crate) fn describe(self, text: &str) -> String {
        match self {
            Self::Offset(offset) => format!("line {}", text::line_at(text, offset)),
            Self::Step(step, offset) => format!("step {step}, line {}", text::line_at(text, offset)),
            Self::Numbered(what, number) => format!("{what} {number}"),
            Self::Within(whole, at, part, number) => format!("{whole} {at}, {part} {number}"),
        }
    }
}

/// An [`InputError`] that does not yet know its file.
#[derive(Debug)]
pub(crate) struct Problem {
    place: Option<Place>,
    cause: String,
}

impl Problem {
    pub(crate) fn new(cause: impl Display) -> Self {
        Self { place: None, cause: cause.to_string() }
    }

    pub(crate) fn at(place: Place, cause: impl Display) -> Self {
        Self { place: Some(place), cause: cause.to_string() }
    }

    pub(crate) fn in_file(self, source: &str, text: &str) -> InputError {
        let error = InputError::new(source, self.cause);
        match self.place {
            Some(place) => error.at(place.describe(text)),
            None => error,
        }
    }
}

/// The start of some words from a file: short enough for a message, and safe to print.
pub(crate) fn excerpt(words: &str) -> String {
    const LONGEST: usize = 80;
    match words.char_indices().nth(LONGEST) {
        Some((cut, _)) => text::printable(&words[..cut]) + "...",
        None => text::printable(words),
    }
}
