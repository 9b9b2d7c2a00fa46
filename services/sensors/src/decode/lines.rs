use super::Fault;
use super::frame::{COMMENT, is_mark, is_start};

/// The standard allows 82. This leaves room for a tag block and a logger's notes, also in UTF-16.
pub(super) const LINE_LIMIT: usize = 1024;

/// Cuts a stream of bytes into lines for a [`Decoder`](super::Decoder), in bounded memory.
///
/// A line ends at CR, LF or both. Sentences that run together are parted, so half a sentence or an
/// endless line never costs the one after it. NULs are dropped, which is all that it takes to read
/// UTF-16 and UTF-32, since sentences are ASCII.
#[derive(Debug, Default)]
pub struct Lines {
    line: Vec<u8>,
    /// With the bytes that were dropped.
    length: usize,
    line_ends: usize,
    after_return: bool,
    in_sentence: bool,
}

impl Lines {
    /// Gives `each` every line that `bytes` complete, with its number counted from 1.
    /// A line that is too long is given once, as a fault. Empty lines are left out.
    pub fn push(&mut self, bytes: &[u8], mut each: impl FnMut(usize, Result<&[u8], Fault>)) {
        for &byte in bytes {
            if matches!(byte, b'\r' | b'\n') {
                self.finish(&mut each);
                self.line_ends += usize::from(byte == b'\r' || !self.after_return);
            } else {
                self.extend(byte, &mut each);
            }
            if byte != 0 {
                self.after_return = byte == b'\r';
            }
        }
    }

    /// Gives `each` the last line, if the stream ended without a line end.
    pub fn finish(&mut self, mut each: impl FnMut(usize, Result<&[u8], Fault>)) {
        if !self.line.is_empty() && self.length <= LINE_LIMIT {
            each(self.line_ends + 1, Ok(&self.line));
        }
        self.line.clear();
        (self.length, self.in_sentence) = (0, false);
    }

    /// Ends the line, unless it stops in mid-sentence: serial-to-UDP converters cut anywhere.
    pub(crate) fn end_datagram(&mut self, each: impl FnMut(usize, Result<&[u8], Fault>)) {
        let mut sentence = self.line.iter().skip_while(|byte| !is_start(**byte));
        let has_checksum = sentence.any(|byte| *byte == b'*') && sentence.count() >= 2;
        if has_checksum || !self.in_sentence {
            self.finish(each);
        }
    }

    fn extend(&mut self, byte: u8, mut each: impl FnMut(usize, Result<&[u8], Fault>)) {
        if is_start(byte) && self.line.trim_ascii_start().first() != Some(&COMMENT) {
            if self.in_sentence || self.length >= LINE_LIMIT {
                self.finish(&mut each);
            }
            self.in_sentence = true;
        }
        self.length = self.length.saturating_add(1);
        if self.length == LINE_LIMIT + 1 {
            each(self.line_ends + 1, Err(Fault::TooLong));
        }
        let dropped = byte == 0 || (self.line.is_empty() && is_mark(byte));
        if self.length <= LINE_LIMIT && !dropped {
            self.line.push(byte);
        }
    }
}
