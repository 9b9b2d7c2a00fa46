//! The parts that several messages share.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::bits::{Read, Reader, Wire, Writer, flag, packed, selector, words};
use super::numbers::{Distance, Interval, MetresASecond, Number, Real, Time};

pub(super) fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// One byte a character. Those beyond ASCII are read as Latin-1, so that any bytes survive JSON.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Text(pub Vec<u8>);

impl Text {
    /// With `?` for each character beyond ASCII, cut to `limit` bytes.
    pub fn ascii(text: &str, limit: usize) -> Self {
        Self(text.chars().take(limit).map(|it| if it.is_ascii() { it as u8 } else { b'?' }).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn read(input: &mut Reader, length: u32) -> Read<Self> {
        Ok(Self(input.bytes(length)?.to_vec()))
    }

    /// From a field that is filled up with zeros.
    pub(super) fn read_padded(input: &mut Reader, size: u32) -> Read<Self> {
        Ok(Self(input.bytes(size)?.iter().copied().take_while(|byte| *byte != 0).take(15).collect()))
    }

    pub(super) fn write_padded(&self, out: &mut Writer, size: usize) {
        out.length("text", self.0.len(), 4);
        out.bytes(&self.0);
        out.bytes(&vec![0; size.saturating_sub(self.0.len())]);
    }
}

impl fmt::Display for Text {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&tideward_core::text::printable(&String::from(self.clone())))
    }
}

impl From<Text> for String {
    fn from(text: Text) -> Self {
        text.0.into_iter().map(char::from).collect()
    }
}

impl TryFrom<String> for Text {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let byte =
            |character| u8::try_from(character).map_err(|_| format!("`{character}` is not in Latin-1"));
        text.chars().map(byte).collect::<Result<_, _>>().map(Self)
    }
}

/// In JSON, hexadecimal digits.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Bytes(pub Vec<u8>);

impl From<Bytes> for String {
    fn from(bytes: Bytes) -> Self {
        hex::encode(bytes.0)
    }
}

impl TryFrom<String> for Bytes {
    type Error = hex::FromHexError;

    fn try_from(mut digits: String) -> Result<Self, Self::Error> {
        digits.retain(|character| !character.is_whitespace());
        hex::decode(digits).map(Self)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Contents {
    Text(Text),
    Binary(Bytes),
}

impl Default for Contents {
    fn default() -> Self {
        Self::Text(Text::default())
    }
}

impl Contents {
    pub fn bytes(&self) -> &[u8] {
        let (Self::Text(Text(bytes)) | Self::Binary(Bytes(bytes))) = self;
        bytes
    }

    pub(super) fn encoding(&self) -> (u32, usize) {
        flag(matches!(self, Self::Binary(_)))
    }

    pub(super) fn read(input: &mut Reader, encoding: u32, length: u32) -> Read<Self> {
        let bytes = input.bytes(length)?.to_vec();
        Ok(if encoding == 1 { Self::Binary(Bytes(bytes)) } else { Self::Text(Text(bytes)) })
    }
}

packed!(
    /// Ranks compare by level, then by pecking order.
    #[derive(Copy, Eq, PartialOrd, Ord)]
    Authority { level: Number<3>, pecking_order: Number<5> }
);

packed!(
    /// Group 3 is every group, and host 63 every host.
    #[derive(Copy, Eq)]
    Address { group: Number<2>, host: Number<6> }
);

impl Address {
    pub fn everyone() -> Self {
        Self { group: Number::new(3), host: Number::new(63) }
    }

    pub fn is_single(self) -> bool {
        self.group != Self::everyone().group && self.host != Self::everyone().host
    }

    pub fn includes(self, other: Self) -> bool {
        let all = Self::everyone();
        [all.group, other.group].contains(&self.group) && [all.host, other.host].contains(&self.host)
    }
}

selector!(
    /// Offsets are metres north and east.
    Place, "horizontal location" {
        0 => Here,
        1 => Position(degrees: [Real; 2]),
        2 => Configured,
        3 => Offset(metres: [Real; 2]),
        4 => FromOrigin(metres: [Real; 2]),
    }
);

selector!(
    #[derive(Default)]
    Level, "vertical location" {
        0 => Depth(metres: Real),
        1 => Altitude(metres: Real),
        #[default]
        2 => CurrentDepth,
        3 => CurrentAltitude,
        4 => ConfiguredDepth,
        5 => ConfiguredAltitude,
        /// Downward.
        6 => Offset(metres: Real),
        7 => Surface,
        8 => Bottom,
    }
);

selector!(
    #[derive(Default)]
    #[serde(expecting = "expected m/s from 0 to 655.35, or max, cruise, min or configured")]
    Speed, "kind of speed" {
        0 => Max,
        #[default]
        1 => Cruise,
        2 => Min,
        3 => Configured,
        #[serde(untagged)]
        4 => Stated(speed: MetresASecond),
    }
);

selector!(
    #[derive(Default)]
    When, "kind of time" {
        0 => Now,
        #[default]
        1 => Configured,
        2 => At(time: Time),
        3 => After(interval: Interval),
    }
);

words!(Shape, "shape", 2: Sphere, Round, Square, Rectangle);

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Center {
    Position([Real; 2]),
    FromOrigin([Real; 2]),
}

/// It has no bounds along an axis whose extent is absent.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Region {
    pub shape: Shape,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub center: Option<Center>,
    /// Of the centre.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub depth: Option<Real>,
    /// North to south before it is turned, or the diameter.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub length: Option<Distance>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub width: Option<Distance>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub height: Option<Distance>,
    /// Degrees: clockwise in Avoid Region, and anticlockwise elsewhere.
    #[serde(default, skip_serializing_if = "is_default")]
    pub angle: Number<8>,
    /// What is meant is outside the shape.
    #[serde(default, skip_serializing_if = "is_default")]
    pub outside: bool,
}

impl Region {
    pub(super) fn center(use_position: u32, numbers: [Real; 2]) -> Center {
        if use_position == 1 { Center::Position(numbers) } else { Center::FromOrigin(numbers) }
    }

    pub(super) fn center_numbers(&self) -> Option<[Real; 2]> {
        self.center.map(|(Center::Position(numbers) | Center::FromOrigin(numbers))| numbers)
    }

    /// The shape and the four flags after it, which both of its layouts have.
    pub(super) fn write_form(&self, out: &mut Writer) {
        out.require(self.center.is_some() == self.length.or(self.width).is_some(), || {
            "a region has a center if, and only if, it has a length or a width".into()
        });
        out.require(self.depth.is_some() == self.height.is_some(), || {
            "a region has a depth if, and only if, it has a height".into()
        });
        out.put(&self.shape);
        [self.length, self.width, self.height].iter().for_each(|extent| out.put(&extent.is_some()));
        out.put(&matches!(self.center, Some(Center::Position(_))));
    }
}

impl Wire for Region {
    fn read(input: &mut Reader) -> Read<Self> {
        let [shape, x, y, z, use_position, angle, within] = input.fields([2, 1, 1, 1, 1, 8, 1])?;
        let (center, depth) = (Self::center(use_position, input.get()?), input.get()?);
        // What an unconstrained axis holds need be no distance.
        let mut extent =
            |bound| if bound == 1 { input.get().map(Some) } else { input.bytes(2).map(|_| None) };
        Ok(Self {
            shape: Shape::from_code(shape)?,
            center: (x | y == 1).then_some(center),
            depth: (z == 1).then_some(depth),
            length: extent(x)?,
            width: extent(y)?,
            height: extent(z)?,
            angle: Number::new(angle),
            outside: within == 0,
        })
    }

    fn write(&self, out: &mut Writer) {
        self.write_form(out);
        out.fields([(self.angle.raw(), 8), flag(!self.outside)]);
        out.put(&self.center_numbers().unwrap_or_default());
        out.put(&self.depth.unwrap_or_default());
        out.each(&[self.length, self.width, self.height].map(Option::unwrap_or_default));
    }
}

words!(SensorKind, "sensor type", 5:
    All, Other, Ctd, Pressure, Altimeter, Temperature, Salinity, Conductivity, DissolvedOxygen, Fluorometer,
    Turbidity, Transmissometer, OpticalBackscatter, Dvl, MagneticFlux, SubbottomProfiler, SidescanSonar,
    MultibeamSonar, StillCamera, VideoCamera, AudioRecorder,
);
words!(CommsKind, "comms type", 3: All, Other, Satellite, Acoustic, Rf, Cellular);

packed!(
    /// Instance 0 is all of them.
    #[derive(Copy)]
    Sensor { kind: SensorKind, instance: Number<2> }
);
packed!(
    /// Instance 0 is all of them.
    #[derive(Copy)]
    Comms { kind: CommsKind, instance: Number<2> }
);
