//! The payload of an AIS message: six bits to a character, the highest first.

use crate::decode::Fault;

/// The six bits of each character, or None if one is outside the alphabet.
pub(super) fn unarmour(payload: &str) -> Option<Vec<u8>> {
    let sextet = |byte| match byte {
        b'0'..=b'W' => Some(byte - b'0'),
        b'`'..=b'w' => Some(byte - b'`' + 40),
        _ => None,
    };
    payload.bytes().map(sextet).collect()
}

pub(super) struct Bits {
    sextets: Vec<u8>,
    length: usize,
}

impl Bits {
    pub(super) fn new(sextets: Vec<u8>, fill: usize) -> Self {
        Self { length: (sextets.len() * 6).saturating_sub(fill), sextets }
    }

    /// Receivers often miscount the fill bits, so those are forgiven.
    pub(super) fn need(&self, needed: usize) -> Result<(), Fault> {
        if self.sextets.len() * 6 < needed {
            Err(Fault::TooFewBits { found: self.length, needed })
        } else {
            Ok(())
        }
    }

    /// Bits past the end are zero.
    pub(super) fn unsigned(&self, start: usize, width: usize) -> u32 {
        let bit = |at: usize| self.sextets.get(at / 6).map_or(0, |sextet| sextet >> (5 - at % 6) & 1);
        (start..start + width).fold(0, |value, at| value << 1 | u32::from(bit(at)))
    }

    pub(super) fn signed(&self, start: usize, width: usize) -> i32 {
        (self.unsigned(start, width) << (32 - width)).cast_signed() >> (32 - width)
    }

    /// None for zero, which is "not available" in most static fields.
    pub(super) fn nonzero(&self, start: usize, width: usize) -> Option<u32> {
        Some(self.unsigned(start, width)).filter(|value| *value != 0)
    }

    /// None from `limit` up, where the values mean "not available" or nothing.
    pub(super) fn below(&self, start: usize, width: usize, limit: u32) -> Option<u32> {
        Some(self.unsigned(start, width)).filter(|value| *value < limit)
    }

    pub(super) fn flag(&self, at: usize) -> bool {
        self.unsigned(at, 1) == 1
    }

    /// The text in some runs, each a first bit and a count of characters. It ends at the first `@`.
    pub(super) fn text(&self, runs: &[(usize, usize)]) -> Option<String> {
        let text: String = runs
            .iter()
            .flat_map(|&(start, count)| (start..).step_by(6).take(count))
            .take_while(|at| at + 6 <= self.length)
            .map_while(|at| self.nonzero(at, 6))
            .map(|code| char::from(if code < 32 { code + 64 } else { code } as u8))
            .collect();
        Some(text.trim().to_owned()).filter(|text| !text.is_empty())
    }
}
