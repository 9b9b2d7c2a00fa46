//! The one place where a user's file becomes text, however it was saved.

use std::fmt;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Bad input, with the file or flag that held it, the place in it and the cause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InputError {
    pub source: String,
    /// Such as `line 3` or `step 2`.
    pub place: Option<String>,
    pub cause: String,
}

impl InputError {
    pub fn new(source: impl fmt::Display, cause: impl fmt::Display) -> Self {
        Self { source: source.to_string(), place: None, cause: cause.to_string() }
    }

    pub fn at(self, place: impl fmt::Display) -> Self {
        Self { place: Some(place.to_string()), ..self }
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.place {
            Some(place) => write!(out, "{}, {place}: {}", self.source, printable(&self.cause)),
            None => write!(out, "{}: {}", self.source, printable(&self.cause)),
        }
    }
}

impl std::error::Error for InputError {}

/// The bytes of a file of at most `limit` bytes.
pub fn read_bytes(path: &Path, limit: u64) -> Result<Vec<u8>, InputError> {
    let refuse = |cause: String| InputError::new(path.display(), cause);
    let too_large = || refuse(format!("it is larger than the limit of {} MB", limit >> 20));
    let file = std::fs::File::open(path).map_err(|error| refuse(format!("cannot open it: {error}")))?;
    if file.metadata().is_ok_and(|about| about.len() > limit) {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    file.take(limit + 1)
        .read_to_end(&mut bytes)
        .map_err(|error| refuse(format!("cannot read it: {error}")))?;
    if bytes.len() as u64 > limit { Err(too_large()) } else { Ok(bytes) }
}

/// The text of a file of at most `limit` bytes; see [`decode`].
pub fn read(path: &Path, limit: u64) -> Result<String, InputError> {
    decode(&read_bytes(path, limit)?).map_err(|cause| InputError::new(path.display(), cause))
}

/// Text from UTF-8, UTF-16 or else Windows-1252, with no byte-order mark and `\n` for every line end.
///
/// Numbers and keywords are ASCII in every legacy code page, so a wrong guess can spoil only a name.
pub fn decode(bytes: &[u8]) -> Result<String, &'static str> {
    if bytes.starts_with(&[0xFF, 0xFE, 0, 0]) || bytes.starts_with(&[0, 0, 0xFE, 0xFF]) {
        return Err("it is saved as UTF-32: save it as UTF-8");
    }
    let encoding = match (Encoding::for_bom(bytes), bytes) {
        (Some((marked, _)), _) => marked,
        (None, [1..=0x7F, 0, _, 0, ..]) => UTF_16LE,
        (None, [0, 1..=0x7F, 0, _, ..]) => UTF_16BE,
        (None, _) if std::str::from_utf8(bytes).is_ok() => UTF_8,
        (None, _) => WINDOWS_1252,
    };
    let (text, _) = encoding.decode_with_bom_removal(bytes);
    // Some tools pad with NULs, end with DOS's end-of-file mark, or write a second byte-order mark.
    let text = text.trim_end_matches(['\0', '\u{1A}']).trim_start_matches('\u{FEFF}');
    if text.contains('\0') {
        return Err("it is not a text file");
    }
    Ok(if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.to_owned() })
}

/// The line, counted from 1, that holds the byte at `offset`.
pub fn line_at(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|byte| *byte == b'\n').count()
}

/// The known word that `unknown` is most likely a slip for.
pub fn nearest<'a>(unknown: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let unknown: String = unknown.chars().take(200).flat_map(char::to_lowercase).collect();
    known.into_iter().min_by_key(|word| strsim::damerau_levenshtein(&unknown, &word.to_lowercase()))
}

/// `text` with its control characters spelled out, so that it cannot steer a terminal or forge a log line.
pub fn printable(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for character in text.chars() {
        if character.is_control() { safe.extend(character.escape_default()) } else { safe.push(character) }
    }
    safe
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_usual_way_to_save_gives_the_same_text() {
        let clean = "name = \"Kiel 54°\"\nspeed = 2\n";
        let windows = clean.replace('\n', "\r\n");
        let little: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = windows.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [
            [b"\xEF\xBB\xBF", windows.as_bytes()].concat(),
            clean.replace('\n', "\r").into_bytes(),
            [&[0xFF, 0xFE], &little[..]].concat(),
            [&[0xFE, 0xFF], &big[..]].concat(),
            little,
            big,
            WINDOWS_1252.encode(clean).0.into_owned(),
        ] {
            assert_eq!(decode(&bytes).as_deref(), Ok(clean));
        }
    }

    #[test]
    fn a_binary_file_and_an_endless_one_are_refused() {
        assert!(decode(b"\x89PNG\0\0\0\x01x").is_err());
        assert!(read(Path::new("/dev/zero"), 1 << 20).unwrap_err().cause.contains("limit of 1 MB"));
    }

    #[test]
    fn a_message_cannot_carry_an_escape_sequence() {
        assert_eq!(InputError::new("a.gpx", "bad \x1b[2J\n").to_string(), r"a.gpx: bad \u{1b}[2J\n");
    }
}
