//! NMEA 0183 and AIS input: from bytes on a wire to measurements and contact reports.
//!
//! [`Lines`] and [`Decoder`] know no clock and no socket. [`actor`] runs them on one [`Source`].

mod decode;
mod input;
mod translate;

pub use decode::{Decoder, Fault, Lines, Message};
pub use input::{Source, actor};
