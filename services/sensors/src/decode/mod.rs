//! From lines to messages.

mod ais;
mod fault;
mod fields;
mod frame;
mod instruments;
mod lines;
mod message;
mod radar;
mod stamp;

pub use fault::Fault;
pub use lines::Lines;
pub use message::Message;
pub(crate) use message::{Body, Reading, Station, Target, TargetStatus};
pub(crate) use stamp::{Stamp, Timekeeper};

use frame::Frame;

const NAUTICAL_MILE: f64 = 1852.0;
const HOUR: f64 = 3600.0;
const KNOT: f64 = NAUTICAL_MILE / HOUR;

/// Decodes the lines of one stream, in order. It remembers AIS fragments, so streams cannot share one.
#[derive(Debug, Default)]
pub struct Decoder {
    fragments: ais::Fragments,
    instruments: instruments::Instruments,
}

/// What one well-formed sentence said.
#[derive(Debug)]
pub(crate) struct Heard {
    pub(crate) stamp: Option<Stamp>,
    pub(crate) message: Option<Message>,
}

impl Decoder {
    /// The message that `line` completes, with or without its line end.
    ///
    /// There is none for a blank line, a `#` comment, a fragment that awaits the rest, or a
    /// well-formed sentence of a kind that is not used.
    pub fn line(&mut self, line: &[u8]) -> Result<Option<Message>, Fault> {
        Ok(self.hear(line)?.and_then(|heard| heard.message))
    }

    pub(crate) fn hear(&mut self, line: &[u8]) -> Result<Option<Heard>, Fault> {
        let Some(frame) = Frame::find(line)? else { return Ok(None) };
        let fields = &frame.fields;
        let body = match fields.kind() {
            "VDM" | "VDO" => ais::read(fields, &mut self.fragments)?.map(Body::Ais),
            "TTM" => Some(Body::Radar(radar::by_range_and_bearing(fields)?)),
            "TLL" => Some(Body::Radar(radar::by_position(fields)?)),
            _ => self.instruments.read(fields)?.map(Body::Instrument),
        };
        let message = body.map(|body| Message {
            talker: fields.talker().map(str::to_owned),
            sentence: fields.kind().to_owned(),
            body,
        });
        Ok(Some(Heard { stamp: Stamp::of(&frame), message }))
    }
}

/// Without the last digits that arithmetic leaves, so that 0.3 prints as 0.3.
fn tidy(value: f64) -> f64 {
    (value * 1e9).round() / 1e9 + 0.0
}
