//! The rows of a table, for a given separator.

use csv::{ReaderBuilder, StringRecord};

use crate::problem::Place;

/// The separators that are tried, best first.
const SEPARATORS: [u8; 5] = *b"\t;,| ";

/// Those that `text` may use: one alone, if it opens with Excel's `sep=` line.
pub(super) fn separators(text: &str) -> Vec<u8> {
    match text.trim_start().trim_start_matches('"').as_bytes() {
        [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', separator, ..] if separator.is_ascii() => {
            vec![*separator]
        }
        _ => SEPARATORS.to_vec(),
    }
}

pub(super) struct Row {
    pub(super) place: Place,
    cells: StringRecord,
}

impl Row {
    /// Empty past the end of the row.
    pub(super) fn cell(&self, index: usize) -> &str {
        tidy(self.cells.get(index).unwrap_or_default())
    }

    pub(super) fn cells(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(tidy)
    }

    pub(super) fn filled(&self) -> impl Iterator<Item = &str> {
        self.cells().filter(|cell| !cell.is_empty())
    }
}

/// The rows that are not empty.
pub(super) fn rows(text: &str, separator: u8) -> impl Iterator<Item = Row> {
    let mut reader = ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let mut record = StringRecord::new();
    std::iter::from_fn(move || {
        // Valid text in rows of any length leaves the reader nothing to fail on.
        while reader.read_record(&mut record).unwrap_or(false) {
            if record.iter().all(|cell| tidy(cell).is_empty()) {
                continue;
            }
            // The reader counts a row from the end of the one before.
            let after_last = record.position().map_or(0, |position| position.byte() as usize);
            let place = Place::of(text.get(after_last..).unwrap_or_default().trim_start_matches('\n'), text);
            // Columns that are lined up with spaces have runs of them.
            let cells = record.iter().filter(|cell| separator != b' ' || !cell.is_empty()).collect();
            return Some(Row { place, cells });
        }
        None
    })
}

/// A cell without the padding and the marks that keep a spreadsheet from reading it as a number.
fn tidy(cell: &str) -> &str {
    let cell =
        cell.trim_matches(|mark: char| mark.is_whitespace() || matches!(mark, '\u{200B}' | '\u{FEFF}'));
    let quoted =
        cell.strip_prefix('=').unwrap_or(cell).strip_prefix('"').and_then(|cell| cell.strip_suffix('"'));
    quoted.or(cell.strip_prefix('\'').map(|cell| cell.trim_end_matches('\''))).unwrap_or(cell).trim()
}
