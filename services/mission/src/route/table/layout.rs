//! Works out a table's separator, its columns and where its points begin.

use super::columns::Columns;
use super::rows::{Row, rows, separators};
use crate::problem::{Place, Problem};
use crate::route::notation::{self, Axis};
use crate::warnings::Warnings;

/// The header is looked for in this much of the text, which also bounds the number of columns.
const OPENING_BYTES: usize = 64 << 10;

pub(super) struct Layout {
    pub(super) separator: u8,
    pub(super) columns: Columns,
    /// Absent where the columns were told from the numbers.
    pub(super) header: Option<Row>,
    /// How many rows stand above the points.
    pub(super) preamble: usize,
    /// A point was read under the header, which is therefore more than a title that sounds like one.
    pub(super) proven: bool,
}

impl Layout {
    pub(super) fn of(text: &str, warnings: &mut Warnings) -> Result<Self, Problem> {
        Self::by_header(text).map_or_else(|| Self::by_numbers(text, warnings), Ok)
    }

    pub(super) fn by_header(text: &str) -> Option<Self> {
        let opening = &text[..text.floor_char_boundary(OPENING_BYTES)];
        let candidates = separators(text).into_iter().filter_map(|separator| {
            let mut found: Option<Self> = None;
            for (index, row) in rows(opening, separator).enumerate() {
                if let Some(layout) = &mut found
                    && layout
                        .columns
                        .position(&row)
                        .iter()
                        .all(|cell| notation::any_coordinate(cell).is_some())
                {
                    layout.proven = true;
                    break;
                } else if let Some(columns) = Columns::headed_by(&row) {
                    found = Some(Self {
                        separator,
                        columns,
                        header: Some(row),
                        preamble: index + 1,
                        proven: false,
                    });
                }
            }
            found
        });
        candidates.min_by_key(|layout| !layout.proven)
    }

    /// With no header, rows must hold just two coordinates, and show which is the latitude.
    fn by_numbers(text: &str, warnings: &mut Warnings) -> Result<Self, Problem> {
        const ADVICE: &str = "add a first row that names the columns, such as `lat,lon`";
        let opening = &text[..text.floor_char_boundary(OPENING_BYTES)];
        for separator in separators(text) {
            let mut numbered =
                rows(opening, separator).enumerate().map(|(index, row)| (index, coordinates(&row), row));
            let Some((preamble, found, row)) = numbered.find(|(_, found, _)| found.len() > 1) else {
                continue;
            };
            // Such a row is a header in words that are not known, or a point with a slip in it.
            let is_unexplained = |above: &Row| above.filled().count() > 1 && !above.cell(0).starts_with('#');
            if let Some(above) = rows(opening, separator).take(preamble).find(is_unexplained) {
                return Err(Problem::at(
                    above.place,
                    format!("no latitude and longitude are named: {ADVICE}"),
                ));
            }
            let (latitude, longitude) = match found[..] {
                [(first, Some(Axis::Latitude)), (second, None | Some(Axis::Longitude))]
                | [(first, None), (second, Some(Axis::Longitude))] => (first, second),
                [(first, Some(Axis::Longitude)), (second, None | Some(Axis::Latitude))]
                | [(first, None), (second, Some(Axis::Latitude))] => (second, first),
                _ => {
                    return Err(Problem::at(
                        row.place,
                        format!("it is not clear which is the latitude: {ADVICE}"),
                    ));
                }
            };
            let (one, other) = (latitude + 1, longitude + 1);
            warnings.add(
                row.place,
                format!("with no header, column {one} is taken as latitude and {other} as longitude"),
            );
            let columns = Columns::at(latitude, longitude, row.cells().count());
            return Ok(Self { separator, columns, header: None, preamble, proven: false });
        }
        let formats = "TOML steps, GPX, KML, KMZ, GeoJSON, a .plan or QGC WPL 110";
        let cause = format!("it is not {formats}, nor a table with columns for latitude and longitude");
        Err(Problem::at(Place::Offset(0), cause))
    }
}

/// The cells that could be coordinates, each with the axis that its hemisphere or its size shows.
fn coordinates(row: &Row) -> Vec<(usize, Option<Axis>)> {
    let found = row.cells().enumerate().filter_map(|(index, cell)| {
        let (degrees, axis) = notation::any_coordinate(cell)?;
        Some((index, axis.or((degrees.abs() > 90.0).then_some(Axis::Longitude))))
    });
    found.collect()
}
