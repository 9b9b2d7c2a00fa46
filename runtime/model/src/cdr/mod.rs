//! The four ways in which DDS vendors put UMAA types on the wire.

mod read;
mod write;

use std::fmt;
use std::str::FromStr;

pub(crate) use read::read_canonical_key;
pub(crate) use write::canonical_key;

use crate::{Invalid, Topic, Value};

/// Marks the long form of an XCDR1 parameter header, under [`PARAMETER_ID_MASK`].
const EXTENDED_PARAMETER: u16 = 0x3F01;
const PARAMETER_ID_MASK: u16 = 0x3FFF;
const MUST_UNDERSTAND: u16 = 0x4000;
const HEADER_LENGTH: usize = 4;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Encoding {
    #[default]
    Xcdr2,
    Xcdr2Appendable,
    Xcdr1,
    Xcdr1Connext,
}

pub type DecodeError = Invalid;

impl Encoding {
    pub const ALL: [Self; 4] = [Self::Xcdr2, Self::Xcdr2Appendable, Self::Xcdr1, Self::Xcdr1Connext];

    pub fn name(self) -> &'static str {
        match self {
            Self::Xcdr2 => "xcdr2",
            Self::Xcdr2Appendable => "xcdr2-appendable",
            Self::Xcdr1 => "xcdr1",
            Self::Xcdr1Connext => "xcdr1-connext",
        }
    }

    /// The representation identifier of its little-endian form, which is the one that we write.
    pub fn header(self) -> [u8; 2] {
        match self {
            Self::Xcdr2 => [0, 7],
            Self::Xcdr2Appendable => [0, 9],
            Self::Xcdr1 | Self::Xcdr1Connext => [0, 1],
        }
    }

    pub fn is_xcdr1(self) -> bool {
        matches!(self, Self::Xcdr1 | Self::Xcdr1Connext)
    }

    fn widest_alignment(self) -> usize {
        if self.is_xcdr1() { 8 } else { 4 }
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())
    }
}

impl FromStr for Encoding {
    type Err = String;
    fn from_str(name: &str) -> Result<Self, String> {
        let found = Self::ALL.into_iter().find(|encoding| encoding.name().eq_ignore_ascii_case(name));
        found.ok_or_else(|| format!("`{name}` is not one of {}", Self::ALL.map(Self::name).join(", ")))
    }
}

impl Topic {
    /// A whole sample, from its encapsulation header on. Text beyond its bound is cut to fit.
    pub fn encode(&self, value: &Value, encoding: Encoding) -> Vec<u8> {
        write::sample(self, value, encoding, Members::All)
    }

    /// The key members alone, as a dispose carries them.
    pub fn encode_key(&self, value: &Value, encoding: Encoding) -> Vec<u8> {
        write::sample(self, value, encoding, Members::Keys)
    }

    /// Reads a whole sample, in the encoding that its header names.
    ///
    /// The two XCDR1 dialects share a header. `dialect` settles which it is; without it, the form of
    /// each parameter header does. The value may yet fail [`crate::Type::check_form`]: it is returned
    /// so that its sender can be told.
    pub fn decode(&self, sample: &[u8], dialect: Option<Encoding>) -> Result<Value, DecodeError> {
        read::sample(self, sample, dialect, Members::All)
    }

    /// Reads what [`Self::encode_key`] writes. The other members are absent.
    pub fn decode_key(&self, sample: &[u8]) -> Result<Value, DecodeError> {
        read::sample(self, sample, None, Members::Keys)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Members {
    All,
    Keys,
}
