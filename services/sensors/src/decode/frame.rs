//! Finds the sentence on a line, among whatever a logger wrote around it, and checks its sum.

use super::Fault;
use super::fields::Fields;
use super::lines::LINE_LIMIT;

pub(super) const COMMENT: u8 = b'#';

pub(super) fn is_start(byte: u8) -> bool {
    matches!(byte, b'$' | b'!')
}

/// Part of a byte-order mark, or DOS's end-of-file mark.
pub(super) fn is_mark(byte: u8) -> bool {
    matches!(byte, 0xEF | 0xBB | 0xBF | 0xFE | 0xFF | 0x1A)
}

pub(super) struct Frame<'a> {
    /// Before the tag block, or else before the sentence.
    pub(super) prefix: &'a [u8],
    pub(super) tags: &'a [u8],
    pub(super) fields: Fields<'a>,
    /// After the checksum.
    pub(super) suffix: &'a [u8],
}

impl<'a> Frame<'a> {
    /// None for a blank line or a comment.
    pub(super) fn find(line: &'a [u8]) -> Result<Option<Self>, Fault> {
        let line = line[line.iter().take_while(|byte| is_mark(**byte)).count()..].trim_ascii();
        if matches!(line.first(), None | Some(&COMMENT)) {
            return Ok(None);
        }
        if line.len() > LINE_LIMIT {
            return Err(Fault::TooLong);
        }
        let (before, sentence) = cut(line, is_start).ok_or(Fault::Noise)?;
        let address = sentence.split(|byte| matches!(byte, b',' | b'*')).next().unwrap_or_default();
        let in_address = |byte: &u8| byte.is_ascii_uppercase() || byte.is_ascii_digit() || *byte == b'-';
        if !address.iter().all(in_address) {
            return Err(Fault::Noise);
        }
        let Summed { body, stated, computed, rest } = Summed::parse(sentence).ok_or(Fault::Half)?;
        if body.iter().copied().any(is_start) {
            return Err(Fault::Half);
        }
        if stated != computed {
            return Err(Fault::Checksum { stated, computed });
        }
        if address.len() < 4 {
            return Err(Fault::Noise);
        }
        let (prefix, tags) = tag_block(before)?;
        Ok(Some(Self { prefix, tags, fields: Fields::new(body), suffix: rest }))
    }
}

/// Parts `prefix\tags*hh\` into its prefix and its tags.
fn tag_block(before: &[u8]) -> Result<(&[u8], &[u8]), Fault> {
    let parts = before.strip_suffix(b"\\").and_then(|opened| cut(opened, |byte| byte == b'\\'));
    let Some((prefix, block)) = parts else { return Ok((before, &[])) };
    match Summed::parse(block) {
        Some(summed) if summed.stated != summed.computed => Err(Fault::TagChecksum),
        Some(summed) => Ok((prefix, summed.body)),
        None => Ok((prefix, block)),
    }
}

/// `body*hh`, and what follows it.
struct Summed<'a> {
    body: &'a [u8],
    stated: u8,
    computed: u8,
    rest: &'a [u8],
}

impl<'a> Summed<'a> {
    fn parse(text: &'a [u8]) -> Option<Self> {
        let (body, [high, low, rest @ ..]) = cut(text, |byte| byte == b'*')? else { return None };
        let digit = |byte: &u8| char::from(*byte).to_digit(16);
        let stated = (digit(high)? << 4 | digit(low)?) as u8;
        Some(Self { body, stated, computed: body.iter().fold(0, |sum, byte| sum ^ byte), rest })
    }
}

/// What is on each side of the first separator.
fn cut(text: &[u8], is_separator: impl Fn(u8) -> bool) -> Option<(&[u8], &[u8])> {
    let at = text.iter().copied().position(is_separator)?;
    Some((&text[..at], &text[at + 1..]))
}
