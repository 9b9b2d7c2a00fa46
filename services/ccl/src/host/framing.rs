//! Frames on a serial line: SLIP (RFC 1055) around the messages and their CRC-16.

use crate::codec::FRAME_LIMIT;

const END: u8 = 0xC0;
const ESCAPE: u8 = 0xDB;
const ESCAPED_END: u8 = 0xDC;
const ESCAPED_ESCAPE: u8 = 0xDD;
const CHECK_SIZE: usize = 2;

/// CRC-16/CCITT-FALSE. Over bytes that end in their own check, high byte first, it is 0.
fn check(bytes: &[u8]) -> u16 {
    let shift = |crc: u16, _| if crc & 0x8000 == 0 { crc << 1 } else { crc << 1 ^ 0x1021 };
    bytes.iter().fold(0xFFFF, |crc, byte| (0..8).fold(crc ^ u16::from(*byte) << 8, shift))
}

pub fn wrap(frame: &[u8]) -> Vec<u8> {
    let mut line = vec![END];
    for byte in frame.iter().copied().chain(check(frame).to_be_bytes()) {
        match byte {
            END => line.extend([ESCAPE, ESCAPED_END]),
            ESCAPE => line.extend([ESCAPE, ESCAPED_ESCAPE]),
            _ => line.push(byte),
        }
    }
    line.push(END);
    line
}

/// What lay between two ends was too long, too short or failed its check.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Damaged;

#[derive(Default)]
pub struct Unwrapper {
    frame: Vec<u8>,
    escaped: bool,
    damaged: bool,
}

impl Unwrapper {
    /// Takes the next byte of the line, and gives the frame that it ends.
    pub fn push(&mut self, byte: u8) -> Option<Result<Vec<u8>, Damaged>> {
        if byte == END {
            let Self { mut frame, escaped, damaged } = std::mem::take(self);
            let sound = !escaped && !damaged && frame.len() > CHECK_SIZE && check(&frame) == 0;
            let anything = escaped || damaged || !frame.is_empty();
            frame.truncate(frame.len().saturating_sub(CHECK_SIZE));
            return anything.then_some(if sound { Ok(frame) } else { Err(Damaged) });
        }
        match (std::mem::take(&mut self.escaped), byte) {
            _ if self.frame.len() >= FRAME_LIMIT + CHECK_SIZE => self.damaged = true,
            (false, ESCAPE) => self.escaped = true,
            (false, _) => self.frame.push(byte),
            (true, ESCAPED_END) => self.frame.push(END),
            (true, ESCAPED_ESCAPE) => self.frame.push(ESCAPE),
            (true, _) => self.damaged = true,
        }
        None
    }
}
