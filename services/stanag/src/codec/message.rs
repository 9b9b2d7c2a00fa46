//! One message: which of its fields are present, and their values.

use std::fmt;
use std::ops::Range;

use tideward_core::WallTime;

use super::{Fault, Field, Form, Format, Kind, Name};

/// The bytes of the longest message with every field present, which is #16001.
const ROOM: usize = 268;
const SECONDS_FROM_1970_TO_2000: f64 = 946_684_800.0;
/// Time stamps have 40 bits, and start again in November 2034.
const STAMPS: f64 = (1u64 << 40) as f64;
/// A stamp more milliseconds behind than this is of a clock that was set back, and not of a late datagram.
const LONGEST_DELAY: f64 = 10_000.0;

pub fn time_stamp(time: WallTime) -> f64 {
    ((time.seconds() - SECONDS_FROM_1970_TO_2000) * 1e3).round().rem_euclid(STAMPS)
}

/// Whether a message with `stamp` was sent before the one with `newest`, which came first.
pub fn is_overtaken(stamp: f64, newest: f64) -> bool {
    (1.0..=LONGEST_DELAY).contains(&(newest - stamp).rem_euclid(STAMPS))
}

/// Each field has its own place in `bytes`, where it lies as on the wire. An absent one is zeros.
#[derive(Clone, PartialEq, Eq)]
pub struct Message {
    kind: Kind,
    present: u32,
    bytes: [u8; ROOM],
}

fn is_printable(byte: &u8) -> bool {
    (b' '..=b'~').contains(byte)
}

impl Message {
    pub fn new(kind: Kind) -> Self {
        Self { kind, present: 0, bytes: [0; ROOM] }
    }

    /// Reads the presence vector and the fields. Bits and bytes beyond those that are known are passed over.
    pub(super) fn read(kind: Kind, data: &[u8]) -> Result<Self, Fault> {
        let layout = kind.layout();
        let (vector, mut data) = data.split_at_checked(layout.presence).ok_or(Fault::Short)?;
        let known = (1 << layout.fields.len()) - 1;
        let mut message = Self::new(kind);
        message.present = vector.iter().fold(0, |bits, byte| bits << 8 | u32::from(*byte)) & known;
        let mut start = 0;
        for (index, (name, format)) in layout.fields.iter().enumerate() {
            if message.holds(index) {
                let mut field;
                (field, data) = data.split_at_checked(format.width).ok_or(Fault::Short)?;
                if format.form == Form::Text {
                    let end = field.iter().position(|byte| !is_printable(byte));
                    field = &field[..end.filter(|end| field[*end] == 0).ok_or(Fault::Text(*name))?];
                } else if !format.admits(format.read(field)) {
                    return Err(Fault::Range(*name, format.read(field)));
                }
                message.bytes[start..start + field.len()].copy_from_slice(field);
            }
            start += format.width;
        }
        Ok(message)
    }

    /// The presence vector and the fields.
    pub(super) fn data(&self) -> Vec<u8> {
        let mut data = self.present.to_be_bytes()[4 - self.kind.layout().presence..].to_vec();
        self.indices().for_each(|index| data.extend(&self.bytes[self.place(index).0]));
        data
    }

    pub fn kind(&self) -> Kind {
        self.kind
    }

    fn holds(&self, index: usize) -> bool {
        self.present >> index & 1 == 1
    }

    /// Those of the fields that are present.
    pub fn indices(&self) -> impl Iterator<Item = usize> {
        (0..self.kind.layout().fields.len()).filter(|index| self.holds(*index))
    }

    fn place(&self, index: usize) -> (Range<usize>, &'static Format) {
        let fields = self.kind.layout().fields;
        let (start, format) =
            (fields[..index].iter().map(|(_, format)| format.width).sum(), &fields[index].1);
        (start..start + format.width, format)
    }

    pub(super) fn number_at(&self, index: usize) -> Option<f64> {
        let (place, format) = self.place(index);
        (self.holds(index) && format.form != Form::Text).then(|| format.read(&self.bytes[place]))
    }

    pub(super) fn text_at(&self, index: usize) -> Option<&str> {
        let (place, format) = self.place(index);
        let letters = self.bytes[place].split(|byte| *byte == 0).next()?;
        std::str::from_utf8(letters).ok().filter(|_| self.holds(index) && format.form == Form::Text)
    }

    /// A value that is not finite leaves the field absent.
    pub fn set_at(&mut self, index: usize, value: Option<f64>) {
        let (place, format) = self.place(index);
        self.bytes[place.clone()].fill(0);
        self.present &= !(1 << index);
        if let Some(value) = value.filter(|value| value.is_finite() && format.form != Form::Text) {
            format.write(value, &mut self.bytes[place]);
            self.present |= 1 << index;
        }
    }

    /// Text is cut to fit, and what is not printable ASCII becomes `?`.
    pub fn set_text_at(&mut self, index: usize, text: &str) {
        let (place, format) = self.place(index);
        let ascii = text.chars().map(|letter| u8::try_from(letter).ok().filter(is_printable).unwrap_or(b'?'));
        let padded = ascii.take(format.width - 1).chain(std::iter::repeat(0));
        self.bytes[place].iter_mut().zip(padded).for_each(|(byte, letter)| *byte = letter);
        self.present |= 1 << index;
    }

    /// The field's value, if this is its kind of message and it is present.
    pub fn get<F: Field>(&self, field: F) -> Option<f64> {
        (F::KIND == self.kind).then(|| self.number_at(field.index())).flatten()
    }

    /// The same, for an id, a count or an enumeration.
    pub fn code(&self, field: impl Field) -> Option<u32> {
        self.get(field).map(|value| value as u32)
    }

    pub fn text<F: Field>(&self, field: F) -> Option<&str> {
        (F::KIND == self.kind).then(|| self.text_at(field.index())).flatten()
    }

    /// Whether the field is present, and not zero.
    pub fn uses(&self, field: impl Field) -> bool {
        self.get(field).is_some_and(|value| value != 0.0)
    }

    /// A message of the field's kind, with that field alone.
    pub fn of<F: Field>(field: F, value: impl Into<f64>) -> Self {
        Self::new(F::KIND).with(field, value)
    }

    pub fn with(self, field: impl Field, value: impl Into<f64>) -> Self {
        self.maybe(field, Some(value))
    }

    pub fn without(self, field: impl Field) -> Self {
        self.maybe(field, None::<f64>)
    }

    pub fn maybe<F: Field>(mut self, field: F, value: Option<impl Into<f64>>) -> Self {
        assert_eq!(F::KIND, self.kind);
        self.set_at(field.index(), value.map(Into::into));
        self
    }

    pub fn with_text<F: Field>(mut self, field: F, text: &str) -> Self {
        assert_eq!(F::KIND, self.kind);
        self.set_text_at(field.index(), text);
        self
    }

    pub fn stamp(&self) -> Option<f64> {
        self.number_at(0)
    }

    pub fn stamped(mut self, stamp: impl Into<Option<f64>>) -> Self {
        self.set_at(0, stamp.into());
        self
    }

    /// Whether it has an activity id, which puts it off until constraints are met.
    pub fn is_deferred(&self) -> bool {
        let fields = self.kind.layout().fields;
        let last = fields.len() - 1;
        fields[last].0 == Name("ActivityId") && self.number_at(last).is_some_and(|id| id != 0.0)
    }

    /// Takes the fields that `newer`, of the same kind, has, and keeps the rest.
    pub fn absorb(&mut self, newer: &Self) {
        for index in newer.indices() {
            let (place, _) = self.place(index);
            self.bytes[place.clone()].copy_from_slice(&newer.bytes[place]);
        }
        self.present |= newer.present;
    }
}

impl fmt::Debug for Message {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "#{} {}", self.kind.number(), super::json::values(self))
    }
}
