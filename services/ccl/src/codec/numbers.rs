//! Numbers as the wire holds them. In JSON they are metres, seconds, m/s and degrees.

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::bits::{Fault, Read, Reader, Wire, Writer};

/// A whole number of `bits`, which counts `per` to the unit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Scale {
    pub(super) bits: usize,
    pub(super) per: u32,
    pub(super) signed: bool,
}

impl Scale {
    fn range(self) -> [i64; 2] {
        let count = 1 << self.bits;
        if self.signed { [-count / 2, count / 2 - 1] } else { [0, count - 1] }
    }

    pub(super) fn value(self, raw: i64) -> f64 {
        raw as f64 / f64::from(self.per)
    }

    pub(super) fn saturate(self, value: f64) -> i64 {
        let [least, most] = self.range();
        ((value * f64::from(self.per)).round() as i64).clamp(least, most)
    }

    pub(super) fn fit(self, value: f64) -> Result<i64, String> {
        let [least, most] = self.range().map(|raw| self.value(raw));
        if !(least..=most).contains(&value) {
            return Err(format!("{value} is not from {least} to {most}"));
        }
        if self.per == 1 && value.fract() != 0.0 {
            return Err(format!("{value} is not a whole number"));
        }
        Ok(self.saturate(value))
    }

    pub(super) fn read(self, input: &mut Reader) -> Read<i64> {
        let raw = i64::from(input.bits(self.bits)?);
        Ok(if raw > self.range()[1] { raw - (1 << self.bits) } else { raw })
    }
}

/// A whole value has no decimal point.
pub(super) fn serialize_number<S: Serializer>(value: &f64, out: S) -> Result<S::Ok, S::Error> {
    if value.fract() == 0.0 { out.serialize_i64(*value as i64) } else { out.serialize_f64(*value) }
}

/// `BITS` wide, counting `PER` to the unit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Number<const BITS: usize, const PER: u32 = 1, const SIGNED: bool = false>(i64);

/// Seconds since 1970, in UTC.
pub type Time = Number<32>;
pub type MetresASecond = Number<16, 100>;
pub type Velocity = Number<16, 100, true>;
pub type Bearing = Number<16, 10>;
pub type Tilt = Number<16, 10, true>;

impl<const BITS: usize, const PER: u32, const SIGNED: bool> Number<BITS, PER, SIGNED> {
    const SCALE: Scale = Scale { bits: BITS, per: PER, signed: SIGNED };

    /// The nearest that the field holds.
    pub fn new(value: impl Into<f64>) -> Self {
        Self(Self::SCALE.saturate(value.into()))
    }

    pub fn value(self) -> f64 {
        Self::SCALE.value(self.0)
    }

    /// As it is on the wire.
    pub fn raw(self) -> u32 {
        self.0 as u32
    }
}

impl<const BITS: usize, const PER: u32, const SIGNED: bool> Wire for Number<BITS, PER, SIGNED> {
    fn read(input: &mut Reader) -> Read<Self> {
        Self::SCALE.read(input).map(Self)
    }

    fn write(&self, out: &mut Writer) {
        out.bits(self.raw(), BITS);
    }
}

impl<const BITS: usize, const PER: u32, const SIGNED: bool> Serialize for Number<BITS, PER, SIGNED> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        serialize_number(&self.value(), out)
    }
}

impl<'de, const BITS: usize, const PER: u32, const SIGNED: bool> Deserialize<'de>
    for Number<BITS, PER, SIGNED>
{
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        Self::SCALE.fit(f64::deserialize(input)?).map(Self).map_err(D::Error::custom)
    }
}

#[derive(Serialize, Deserialize)]
#[serde(untagged, expecting = "expected a number")]
enum Spelling {
    Number(f64),
    Text(String),
}

/// An IEEE 754 single. JSON spells what is not finite as the text `NaN`, `inf` or `-inf`.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(try_from = "Spelling", into = "Spelling")]
pub struct Real(pub f32);

impl Real {
    pub fn new(value: f64) -> Self {
        Self(value as f32)
    }

    pub fn value(self) -> f64 {
        self.0.into()
    }
}

impl PartialEq for Real {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0 || self.0.is_nan() && other.0.is_nan()
    }
}

impl Wire for Real {
    fn read(input: &mut Reader) -> Read<Self> {
        Ok(Self(f32::from_bits(input.bits(32)?)))
    }

    fn write(&self, out: &mut Writer) {
        out.bits(self.0.to_bits(), 32);
    }
}

impl From<Real> for Spelling {
    fn from(real: Real) -> Self {
        // The shortest digits, so that 43.07 is not printed as 43.06999969482422.
        let digits = real.0.to_string();
        match digits.parse() {
            _ if !real.0.is_finite() => Self::Text(digits),
            Ok(short) if Real::new(short) == real => Self::Number(short),
            _ => Self::Number(real.value()),
        }
    }
}

impl TryFrom<Spelling> for Real {
    type Error = String;

    fn try_from(spelling: Spelling) -> Result<Self, String> {
        match spelling {
            Spelling::Number(value) if Self::new(value).0.is_finite() => Ok(Self::new(value)),
            Spelling::Number(value) => Err(format!("{value:e} is too large")),
            Spelling::Text(text) => (text.parse().ok().filter(|value: &f32| !value.is_finite()).map(Self))
                .ok_or_else(|| format!("expected a number, not the text `{text}`")),
        }
    }
}

/// A count of a unit, in two bytes. In JSON it is a number where that implies the same unit, else `"2 h"`.
macro_rules! measure {
    ($(#[$meta:meta])* $name:ident, $what:literal, $unit_bits:literal, $units:expr, preferring $order:expr) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
        #[serde(try_from = "Spelling", into = "Spelling")]
        pub struct $name {
            unit: u8,
            count: u16,
        }

        impl $name {
            /// Each with its size in thousandths.
            const UNITS: &[(&str, f64)] = &$units;
            const MOST: u16 = u16::MAX >> $unit_bits;

            pub fn value(self) -> f64 {
                f64::from(self.count) * Self::UNITS[usize::from(self.unit)].1 / 1e3
            }

            /// `None` if no unit counts it exactly.
            pub fn exactly(value: f64) -> Option<Self> {
                $order.into_iter().find_map(|unit: u8| {
                    let count = value * 1e3 / Self::UNITS[usize::from(unit)].1;
                    let whole = (count - count.round()).abs() <= 1e-9 * count;
                    let fits = whole && count.round() <= Self::MOST.into();
                    fits.then_some(Self { unit, count: count.round() as u16 })
                })
            }
        }

        impl Wire for $name {
            fn read(input: &mut Reader) -> Read<Self> {
                let [value, count] = input.fields([$unit_bits, 16 - $unit_bits])?;
                Self::UNITS.get(value as usize).ok_or(Fault::Undefined { what: $what, value })?;
                Ok(Self { unit: value as u8, count: count as u16 })
            }

            fn write(&self, out: &mut Writer) {
                out.fields([(self.unit.into(), $unit_bits), (self.count.into(), 16 - $unit_bits)]);
            }
        }

        impl From<$name> for Spelling {
            fn from(measure: $name) -> Self {
                if $name::exactly(measure.value()) == Some(measure) {
                    return Self::Number(measure.value());
                }
                Self::Text(format!("{} {}", measure.count, $name::UNITS[usize::from(measure.unit)].0))
            }
        }

        impl TryFrom<Spelling> for $name {
            type Error = String;

            fn try_from(spelling: Spelling) -> Result<Self, String> {
                let (measure, given) = match spelling {
                    Spelling::Number(value) => (Self::exactly(value), value.to_string()),
                    Spelling::Text(text) => {
                        let named = split_unit(&text, Self::UNITS).filter(|(count, _)| *count <= Self::MOST);
                        (named.map(|(count, unit)| Self { unit, count }), format!("`{text}`"))
                    }
                };
                measure.ok_or_else(|| {
                    let units: Vec<_> = Self::UNITS.iter().map(|(name, _)| *name).collect();
                    format!("{given} is no whole number from 0 to {} of {}", Self::MOST, units.join(" or "))
                })
            }
        }
    };
}

fn split_unit(text: &str, units: &[(&str, f64)]) -> Option<(u16, u8)> {
    let (count, name) = text.split_at(text.find(char::is_alphabetic)?);
    let unit = units.iter().position(|(known, _)| known.eq_ignore_ascii_case(name.trim()))?;
    Some((count.trim().parse().ok()?, unit as u8))
}

measure!(
    /// Seconds.
    Interval, "unit of time", 2,
    [("s", 1e3), ("min", 6e4), ("h", 3.6e6), ("d", 8.64e7)],
    preferring [0, 1, 2, 3]
);
measure!(
    /// Metres.
    Distance, "unit of length", 3,
    [("mm", 1.0), ("cm", 1e1), ("dm", 1e2), ("m", 1e3), ("dam", 1e4), ("hm", 1e5), ("km", 1e6)],
    preferring [3, 2, 1, 0, 4, 5, 6]
);
