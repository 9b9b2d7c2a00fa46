//! How one field lies on the wire, and what it is worth in engineering units.

use std::fmt::{self, Write};

/// Every step in the standard is a whole number of these, so dividing by it gives the nearest decimal.
const PARTS: f64 = 1e4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Unsigned,
    Signed,
    /// Binary angle measure, in degrees.
    Angle,
    Float,
    Text,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Format {
    pub form: Form,
    /// In bytes.
    pub width: usize,
    parts_in_a_step: f64,
    least: f64,
    most: f64,
}

impl Format {
    pub(super) const fn new(form: Form, width: usize) -> Self {
        Self { form, width, parts_in_a_step: PARTS, least: f64::MIN, most: f64::MAX }
    }

    pub(super) const fn times(self, step: f64) -> Self {
        Self { parts_in_a_step: (step * PARTS).round(), ..self }
    }

    pub(super) const fn within(self, least: f64, most: f64) -> Self {
        Self { least, most, ..self }
    }

    /// Whether it is a count or a code, and no measure.
    pub fn is_whole(&self) -> bool {
        matches!(self.form, Form::Unsigned | Form::Signed) && self.parts_in_a_step == PARTS
    }

    pub(super) fn admits(&self, value: f64) -> bool {
        (self.least..=self.most).contains(&value)
    }

    /// Half of the integers that the field can hold.
    fn half(&self) -> i64 {
        1 << (8 * self.width - 1)
    }

    fn integers(&self) -> (i64, i64) {
        if self.form == Form::Unsigned { (0, 2 * self.half() - 1) } else { (-self.half(), self.half() - 1) }
    }

    fn scaled(&self, integer: i64) -> f64 {
        match self.form {
            Form::Angle => integer as f64 * 180.0 / self.half() as f64,
            _ => integer as f64 * self.parts_in_a_step / PARTS,
        }
    }

    /// The least and the greatest value of a field that is no text.
    pub fn range(&self) -> (f64, f64) {
        let (least, most) = match self.form {
            Form::Float | Form::Text => (f32::MIN.into(), f32::MAX.into()),
            Form::Angle => (-360.0, 360.0),
            Form::Unsigned | Form::Signed => (self.scaled(self.integers().0), self.scaled(self.integers().1)),
        };
        (least.max(self.least), most.min(self.most))
    }

    pub(super) fn read(&self, bytes: &[u8]) -> f64 {
        let bits = bytes.iter().fold(0, |bits, byte| bits << 8 | i64::from(*byte));
        match self.form {
            Form::Float => f32::from_bits(bits as u32).into(),
            Form::Signed | Form::Angle if bits >= self.half() => self.scaled(bits - 2 * self.half()),
            _ => self.scaled(bits),
        }
    }

    /// Rounds to the nearest step. An angle wraps, and anything else saturates.
    pub(super) fn write(&self, value: f64, bytes: &mut [u8]) {
        let bits = match self.form {
            Form::Float => i64::from((value as f32).to_bits()),
            Form::Angle => (value % 360.0 / 180.0 * self.half() as f64).round() as i64,
            _ => {
                let (least, most) = self.integers();
                ((value * PARTS / self.parts_in_a_step).round() as i64).clamp(least, most)
            }
        };
        bytes.copy_from_slice(&bits.to_be_bytes()[8 - self.width..]);
    }
}

/// The name of a message or a field. It is declared as `TimeStamp` and shown as `time_stamp`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Name(pub(super) &'static str);

impl fmt::Display for Name {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, letter) in self.0.char_indices() {
            if index > 0 && letter.is_ascii_uppercase() {
                out.write_char('_')?;
            }
            out.write_char(letter.to_ascii_lowercase())?;
        }
        Ok(())
    }
}
