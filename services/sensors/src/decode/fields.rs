//! The fields of a sentence as numbers, angles, positions and times.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use super::stamp::{midnight_of, seconds_of_day};
use super::{Fault, tidy};

/// The value of a field, which is absent when the field is empty or left off.
pub(super) type Field<T> = Result<Option<T>, Fault>;

/// In m/s: more than any wind or craft. Some instruments send 999.9 when they have no value.
const FASTEST: f64 = 150.0;

/// Numbered as in the standard: 0 is the address.
pub(super) struct Fields<'a>(Vec<Cow<'a, str>>);

impl<'a> Fields<'a> {
    /// The address that starts `body` must be ASCII.
    pub(super) fn new(body: &'a [u8]) -> Self {
        Self(body.split(|byte| *byte == b',').map(String::from_utf8_lossy).collect())
    }

    /// A proprietary sentence has none.
    pub(super) fn talker(&self) -> Option<&str> {
        let address = self.text(0);
        address.get(..2).filter(|_| !address.starts_with('P'))
    }

    /// Such as `RMC`, or the whole address of a proprietary sentence.
    pub(super) fn kind(&self) -> &str {
        &self.text(0)[self.talker().map_or(0, str::len)..]
    }

    pub(super) fn count(&self) -> usize {
        self.0.len() - 1
    }

    pub(super) fn need(&self, needed: usize) -> Result<(), Fault> {
        if self.count() < needed {
            return Err(Fault::TooFewFields { sentence: self.kind().into(), found: self.count(), needed });
        }
        Ok(())
    }

    pub(super) fn text(&self, number: usize) -> &str {
        self.0.get(number).map_or("", |text| text.trim_ascii())
    }

    pub(super) fn bad(&self, number: usize, expected: &'static str) -> Fault {
        let text = self.text(number).chars().take(20).collect();
        Fault::Field { sentence: self.kind().into(), number, text, expected }
    }

    fn parsed<T>(
        &self,
        number: usize,
        expected: &'static str,
        parse: impl FnOnce(&str) -> Option<T>,
    ) -> Field<T> {
        match self.text(number) {
            "" => Ok(None),
            text => parse(text).map(Some).ok_or_else(|| self.bad(number, expected)),
        }
    }

    pub(super) fn within(
        &self,
        number: usize,
        range: RangeInclusive<f64>,
        expected: &'static str,
    ) -> Field<f64> {
        self.measure(number, 1.0, range, expected)
    }

    /// The field times `unit`, which must then be in `range`.
    pub(super) fn measure(
        &self,
        number: usize,
        unit: f64,
        range: RangeInclusive<f64>,
        expected: &'static str,
    ) -> Field<f64> {
        self.parsed(number, expected, |text| {
            Some(tidy(decimal(text)? * unit)).filter(|value| range.contains(value))
        })
    }

    pub(super) fn whole(
        &self,
        number: usize,
        range: RangeInclusive<u32>,
        expected: &'static str,
    ) -> Field<u32> {
        self.parsed(number, expected, |text| text.parse().ok().filter(|value| range.contains(value)))
    }

    /// Degrees, with 360 as 0.
    pub(super) fn direction(&self, number: usize) -> Field<f64> {
        Ok(self.within(number, 0.0..=360.0, "a direction from 0 to 360")?.map(|degrees| degrees % 360.0))
    }

    pub(super) fn speed(&self, number: usize, unit: f64) -> Field<f64> {
        self.measure(number, unit, 0.0..=FASTEST, "a speed")
    }

    /// A speed that is negative astern.
    pub(super) fn way(&self, number: usize, unit: f64) -> Field<f64> {
        self.measure(number, unit, -FASTEST..=FASTEST, "a speed")
    }

    /// What the letter in a field stands for.
    pub(super) fn choice<T: Copy>(
        &self,
        number: usize,
        choices: &[(&str, T)],
        expected: &'static str,
    ) -> Field<T> {
        self.parsed(number, expected, |text| {
            choices.iter().find(|(letter, _)| letter.eq_ignore_ascii_case(text)).map(|(_, meaning)| *meaning)
        })
    }

    /// `size` with the sign of the letter in field `number`.
    pub(super) fn signed(&self, size: Option<f64>, number: usize, side: Side) -> Field<f64> {
        let Some(size) = size else { return Ok(None) };
        let (positive, negative, expected) = match side {
            Side::North => ("N", "S", "N or S"),
            Side::East => ("E", "W", "E or W"),
            Side::Right => ("R", "L", "L or R"),
        };
        match self.choice(number, &[(positive, 1.0), (negative, -1.0)], expected)? {
            Some(sign) => Ok(Some(tidy(sign * size))),
            None if size == 0.0 => Ok(Some(0.0)),
            None => Err(self.bad(number, expected)),
        }
    }

    /// A variation or a deviation, from two fields.
    pub(super) fn easterly(&self, number: usize) -> Field<f64> {
        self.signed(self.within(number, 0.0..=180.0, "an angle from 0 to 180")?, number + 1, Side::East)
    }

    /// Latitude and longitude from four fields: both, or neither.
    pub(super) fn position(&self, number: usize) -> Result<(Option<f64>, Option<f64>), Fault> {
        let latitude =
            self.parsed(number, "a latitude as ddmm.mm", |text| degrees_and_minutes(text, 90.0))?;
        let longitude =
            self.parsed(number + 2, "a longitude as dddmm.mm", |text| degrees_and_minutes(text, 180.0))?;
        let latitude = self.signed(latitude, number + 1, Side::North)?;
        Ok(latitude.zip(self.signed(longitude, number + 3, Side::East)?).unzip())
    }

    /// Seconds since midnight.
    pub(super) fn time_of_day(&self, number: usize) -> Field<f64> {
        self.parsed(number, "a time as hhmmss", |text| {
            let [hour, minute, _] = pairs(text.split('.').next()?)?;
            seconds_of_day(hour, minute, decimal(text.get(4..)?)?)
        })
    }

    /// Seconds from 1970 to the start of the day.
    pub(super) fn date(&self, number: usize) -> Field<f64> {
        if self.text(number) == "000000" {
            return Ok(None);
        }
        self.parsed(number, "a date as ddmmyy", |text| {
            let [day, month, year] = pairs(text)?;
            midnight_of(year, month, day)
        })
    }

    /// Whether a status field lets the data be used. Older talkers leave it off.
    pub(super) fn is_valid(&self, number: usize) -> bool {
        matches!(self.text(number), "" | "A")
    }

    /// Whether a mode field says that the value was measured: not reckoned, typed in or simulated.
    /// GNS has a letter for each constellation, and one is enough.
    pub(super) fn is_measured(&self, number: usize) -> bool {
        let modes = self.text(number);
        modes.is_empty() || modes.contains(['A', 'D', 'F', 'P', 'R'])
    }
}

/// The side that counts as positive.
#[derive(Clone, Copy)]
pub(super) enum Side {
    North,
    East,
    Right,
}

/// Unlike `str::parse`, this refuses `NaN`, `inf` and exponents.
fn decimal(text: &str) -> Option<f64> {
    text.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'.' | b'+' | b'-')).then(|| text.parse().ok())?
}

fn degrees_and_minutes(text: &str, limit: f64) -> Option<f64> {
    let packed = decimal(text)?;
    let minutes = packed % 100.0;
    let degrees = (packed - minutes) / 100.0 + minutes / 60.0;
    // A talker that rounds 59.99996 sends 60.
    (packed >= 0.0 && minutes <= 60.0 && degrees <= limit).then_some(degrees)
}

/// Six digits as three numbers.
fn pairs(text: &str) -> Option<[u32; 3]> {
    let packed: u32 = text.parse().ok().filter(|_| text.len() == 6 && !text.starts_with('+'))?;
    Some([packed / 10_000, packed / 100 % 100, packed % 100])
}
