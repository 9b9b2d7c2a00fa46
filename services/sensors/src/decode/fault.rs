use super::lines::LINE_LIMIT;

/// Why a line was refused. Its text is safe to print.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    #[error("noise: no NMEA sentence is on the line")]
    Noise,
    #[error("the line is longer than {LINE_LIMIT} bytes")]
    TooLong,
    #[error("half a sentence: it ends without a checksum")]
    Half,
    #[error("bad checksum: the sentence says {stated:02X} and adds up to {computed:02X}")]
    Checksum { stated: u8, computed: u8 },
    #[error("bad checksum in the tag block")]
    TagChecksum,
    #[error("{sentence} has {found} fields and needs {needed}")]
    TooFewFields { sentence: String, found: usize, needed: usize },
    #[error("{sentence} field {number} is \"{}\", which is not {expected}", .text.escape_default())]
    Field { sentence: String, number: usize, text: String, expected: &'static str },
    #[error("AIS fragment {number} of {total} came without the one before it")]
    Orphan { number: u32, total: u32 },
    #[error("the AIS message has {found} bits and needs {needed}")]
    TooFewBits { found: usize, needed: usize },
}
