//! KMZ: a zip archive around a KML file.

use std::io::{Cursor, Read};

use zip::ZipArchive;

use crate::limits;
use crate::problem::{Problem, excerpt};

pub(crate) fn recognizes(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"PK\x05\x06")
}

/// The name and the bytes of the archive's main KML file.
pub(crate) fn unpack(bytes: &[u8]) -> Result<(String, Vec<u8>), Problem> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let names: Vec<_> = archive.file_names_raw().map(String::from_utf8_lossy).collect();
    let index = main_file(&names)?;
    let name = names[index].to_string();

    let file = archive.by_index(index).map_err(damaged)?;
    let too_large = || limits::exceeded((limits::UNPACKED_BYTES >> 20) as usize, "MB when it is unpacked");
    if file.size() > limits::UNPACKED_BYTES {
        return Err(too_large());
    }
    // The size that an archive states may be false.
    let mut kml = Vec::new();
    file.take(limits::UNPACKED_BYTES + 1).read_to_end(&mut kml).map_err(damaged)?;
    if kml.len() as u64 > limits::UNPACKED_BYTES { Err(too_large()) } else { Ok((name, kml)) }
}

/// `doc.kml`, or else the only KML file, among those nearest the top of the archive.
fn main_file(names: &[impl AsRef<str>]) -> Result<usize, Problem> {
    let names = names.iter().map(|name| name.as_ref().to_lowercase().replace('\\', "/")).enumerate();
    // macOS adds a shadow of each file.
    let mut kml: Vec<_> =
        names.filter(|(_, name)| name.ends_with(".kml") && !name.starts_with("__macosx/")).collect();
    let depth = |name: &str| name.matches('/').count();
    let least = kml.iter().map(|(_, name)| depth(name)).min();
    kml.retain(|(_, name)| Some(depth(name)) == least);
    match (kml.iter().find(|(_, name)| name.rsplit('/').next() == Some("doc.kml")), &kml[..]) {
        (Some((index, _)), _) | (None, [(index, _)]) => Ok(*index),
        (None, []) => Err(Problem::new("it is a zip archive with no KML file; save a spreadsheet as CSV")),
        (None, [(_, one), (_, other), ..]) => {
            let (one, other) = (excerpt(one), excerpt(other));
            Err(Problem::new(format!("it holds both `{one}` and `{other}`: unpack it, and give one of them")))
        }
    }
}

fn damaged(error: impl std::error::Error) -> Problem {
    Problem::new(format!("it cannot be unpacked: {error}"))
}
