//! How much a file may hold. Together these bound the time and memory that reading any file takes.

use crate::problem::{Place, Problem};

/// Room for 100,000 points as the wordiest planners write them, at some 600 bytes each.
pub(crate) const FILE_BYTES: u64 = 64 << 20;
/// Of the KML inside a KMZ.
pub(crate) const UNPACKED_BYTES: u64 = FILE_BYTES;
/// In all the routes or steps of one file.
pub(crate) const POINTS: usize = 200_000;
/// Of XML elements, or JSON arrays and objects. Real files stay under 20.
pub(crate) const NESTING: usize = 64;
/// XML elements or JSON values, each of which is held in memory. A `.plan` spends 17 on a point.
pub(crate) const NODES: usize = 2_000_000;
/// TOML's parser is the slowest, and a point takes three values.
pub(crate) const TOML_VALUES: usize = 1_000_000;
/// Room for the most points, each on a line of its own and with every digit.
pub(crate) const TOML_BYTES: usize = 16 << 20;
/// Of a table or a WPL file, empty ones aside: a point each, and a command or a remark beside it.
const ROWS: usize = 2 * POINTS;
/// Of a file that is not XML or JSON. A spreadsheet may save all its 1,048,576 rows, empty or not.
const LINES: usize = 1_100_000;
/// Of one line of a table or a WPL file.
const LINE_BYTES: usize = 64 << 10;

pub(crate) fn check_line_count(text: &str) -> Result<(), Problem> {
    if text.lines().nth(LINES).is_some() { Err(exceeded(LINES, "lines")) } else { Ok(()) }
}

pub(crate) fn check_line_lengths(text: &str) -> Result<(), Problem> {
    let Some(line) = text.lines().find(|line| line.len() > LINE_BYTES) else { return Ok(()) };
    Err(Problem::at(Place::of(line, text), format!("it is longer than the limit of {} KB", LINE_BYTES >> 10)))
}

pub(crate) fn check_rows(count: usize) -> Result<(), Problem> {
    if count > ROWS { Err(exceeded(ROWS, "rows")) } else { Ok(()) }
}

/// Checks the number of points that a file has been found to hold so far.
pub(crate) fn check_points(count: usize) -> Result<(), Problem> {
    if count > POINTS { Err(exceeded(POINTS, "points")) } else { Ok(()) }
}

pub(crate) fn exceeded(limit: usize, things: &str) -> Problem {
    Problem::new(format!("it holds more than the limit of {limit} {things}"))
}

pub(crate) fn too_deep() -> Problem {
    exceeded(NESTING, "levels of nesting")
}
