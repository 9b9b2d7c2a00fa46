//! Datagrams and messages. Every message is declared once, in [`table`], and reading one allocates nothing.

mod format;
pub mod json;
mod message;
pub mod table;
mod wrapper;

pub use format::{Form, Format, Name};
pub use message::{Message, is_overtaken, time_stamp};
pub use table::{Field, Kind, Layout};
pub use wrapper::{Checksum, Envelope, Frame, LARGEST_DATAGRAM, frames, pack};

/// Why bytes could not be read.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum Fault {
    #[error("the datagram is longer than the limit of {LARGEST_DATAGRAM} bytes")]
    Oversized,
    #[error("the datagram ends within a message")]
    Truncated,
    #[error("the length {0} is not from 1 to 528")]
    Length(usize),
    #[error("the checksum's size code is 3, which is not defined")]
    ChecksumSize,
    #[error("the checksum is {given:#x}, and the bytes sum to {summed:#x}")]
    Checksum { given: u32, summed: u32 },
    #[error("its version is {0}, and only 30 and 10 are Edition 3")]
    Version(u16),
    #[error("it is not supported")]
    Unknown,
    #[error("its data is too short for its presence vector")]
    Short,
    #[error("its {0} of {1} is out of range")]
    Range(Name, f64),
    #[error("its {0} is not printable ASCII with a terminator")]
    Text(Name),
}
