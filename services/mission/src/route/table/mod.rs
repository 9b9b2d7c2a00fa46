//! CSV, as spreadsheets save it and people type it.

mod columns;
mod heading;
mod layout;
mod rows;

use std::collections::HashMap;

use self::columns::Columns;
use self::layout::Layout;
use self::rows::{Row, rows};
use super::{Chart, Point, notation};
use crate::limits;
use crate::problem::{Problem, excerpt};

/// Whether `text` has a header that names the coordinates, and a point under it.
pub(crate) fn recognizes(text: &str) -> bool {
    Layout::by_header(text).is_some_and(|layout| layout.proven)
}

pub(crate) fn read(text: &str) -> Result<Chart, Problem> {
    limits::check_line_lengths(text)?;
    let mut chart = Chart::default();
    let Layout { separator, mut columns, header, preamble, .. } = Layout::of(text, &mut chart.warnings)?;
    if let Some(header) = &header {
        for unread in columns.check(header)? {
            chart.warnings.add(header.place, format!("the column `{}` is not read", excerpt(unread)));
        }
    }

    let mut routes = Routes::default();
    let mut rows = rows(text, separator);
    for above in rows.by_ref().take(preamble).filter(|row| columns.point(row).is_ok()) {
        chart.warnings.add(above.place, "a point above the header is not sailed");
    }
    for (row, count) in rows.zip(1..) {
        limits::check_rows(count)?;
        check_quotes(&row, separator)?;
        match columns.point(&row) {
            Ok(point) => routes.add(columns.route(&row), chart.counted(point)?),
            // Tables that were pasted together repeat it.
            Err(_) if header.as_ref().is_some_and(|header| header.filled().eq(row.filled())) => {}
            Err(_) if is_remark(&row, &columns, routes.lines.is_empty()) => {
                chart.warnings.add(row.place, "a row with no position is not sailed");
            }
            Err(problem) => return Err(problem),
        }
    }
    routes.lines.into_iter().for_each(|(name, points)| chart.add_route(None, &name, vec![points]));
    Ok(chart)
}

/// Whether a row was never meant as a point: a comment, a total, a line of prose or the header's units.
fn is_remark(row: &Row, columns: &Columns, under_header: bool) -> bool {
    let position = columns.position(row);
    let is_prose =
        |cell: &str| cell.starts_with(char::is_alphabetic) && notation::any_coordinate(cell).is_none();
    let is_unit = |cell: &str| {
        let cell = cell.to_lowercase();
        cell == "-" || ["deg", "°", "dd", "decimal"].iter().any(|unit| cell.contains(unit))
    };
    let is_total = |cell: &str| cell.to_lowercase().starts_with("total");
    let is_comment = |cell: &str| cell.starts_with('#') && !is_error_code(cell);
    position == ["", ""]
        || is_comment(row.cell(0))
        || is_total(row.cell(0))
        || row.filled().count() == 1 && row.filled().all(is_prose)
        || under_header && position.iter().all(|cell| is_unit(cell) && !cell.contains(char::is_numeric))
}

/// A spreadsheet's `#REF!` and its like stand where a number was meant to be.
fn is_error_code(cell: &str) -> bool {
    cell == "#N/A" || cell.starts_with("####") || !cell.contains(' ') && cell.ends_with(['!', '?'])
}

/// A quote that is never closed takes the rows below it into one cell, where they would be lost.
fn check_quotes(row: &Row, separator: u8) -> Result<(), Problem> {
    let is_point =
        |line: &str| line.split(char::from(separator)).filter_map(notation::any_coordinate).nth(1).is_some();
    if row.cells().any(|cell| cell.lines().skip(1).any(is_point)) {
        return Err(Problem::at(row.place, "a quote is not closed, and runs on into the rows below"));
    }
    Ok(())
}

/// Points gathered by the name of their route, in the order in which the names first appear.
#[derive(Default)]
struct Routes {
    lines: Vec<(String, Vec<Point>)>,
    by_name: HashMap<String, usize>,
    current: usize,
}

impl Routes {
    /// A point with no route's name belongs to the route of the one before.
    fn add(&mut self, name: &str, point: Point) {
        if self.lines.get(self.current).is_none_or(|(current, _)| !name.is_empty() && name != current) {
            self.current = *self.by_name.entry(name.to_owned()).or_insert(self.lines.len());
        }
        match self.lines.get_mut(self.current) {
            Some((_, points)) => points.push(point),
            None => self.lines.push((name.to_owned(), vec![point])),
        }
    }
}
