//! `QGC WPL 110`, the plain-text mission of Mission Planner and MAVProxy.

use super::mavlink::{self, Item, Itinerary};
use super::{Chart, notation};
use crate::limits;
use crate::problem::{Place, Problem, excerpt};

/// Index, current, frame, command, seven parameters and autocontinue.
const FIELDS: usize = 12;
/// What a spreadsheet leaves around a row that has passed through it.
const PADDING: [char; 5] = [' ', '\t', ',', ';', '"'];

fn rows(text: &str) -> impl Iterator<Item = &str> {
    text.lines()
        .map(|row| row.trim().trim_matches(PADDING))
        .filter(|row| !row.is_empty() && !row.starts_with('#'))
}

pub(crate) fn recognizes(text: &str) -> bool {
    let mut words = fields(rows(text).next().unwrap_or_default());
    ["QGC", "WPL"].iter().all(|expected| words.next().is_some_and(|word| word.eq_ignore_ascii_case(expected)))
}

pub(crate) fn read(text: &str) -> Result<Chart, Problem> {
    limits::check_line_lengths(text)?;
    let mut rows = rows(text);
    if let Some(header) = rows.next().filter(|header| fields(header).nth(2) != Some("110")) {
        return Err(Problem::at(
            Place::of(header, text),
            format!("`{}` is not `QGC WPL 110`", excerpt(header)),
        ));
    }
    let mut itinerary = Itinerary::default();
    for (number, row) in rows.enumerate() {
        limits::check_rows(number + 1)?;
        let (index, item) = item(row, Place::of(row, text))?;
        let is_home = number == 0 && index == 0.0 && matches!(item.command, 0 | mavlink::NAV_WAYPOINT);
        if !is_home {
            itinerary.add(&item)?;
        } else if item.frame != 0 {
            // Planners give home above sea level, so this one may have been meant as a waypoint.
            itinerary.chart.warnings.add(item.place, "row 0 is taken as home, and is not sailed");
        }
    }
    Ok(itinerary.finish())
}

/// Commas part the fields only where nothing else does; otherwise they are decimal commas.
fn fields(row: &str) -> impl Iterator<Item = &str> {
    let by_comma = !row.contains([' ', '\t', ';']);
    let fields = row.split(move |mark: char| mark.is_whitespace() || mark == ';' || by_comma && mark == ',');
    fields.map(|field| field.trim_matches(PADDING)).filter(|field| !field.is_empty())
}

/// A row's index, and its item.
fn item(row: &str, place: Place) -> Result<(f64, Item), Problem> {
    let numbers = fields(row).take(FIELDS + 1).map(|field| {
        let number = notation::number(field).or(field.eq_ignore_ascii_case("nan").then_some(f64::NAN));
        number.ok_or_else(|| Problem::at(place, format!("`{}` is not a number", excerpt(field))))
    });
    let miscounted =
        |_| Problem::at(place, format!("a row has {FIELDS} fields, not {}", fields(row).count()));
    let numbers: [f64; FIELDS] = numbers.collect::<Result<Vec<_>, _>>()?.try_into().map_err(miscounted)?;
    let [index, _, frame, command, params @ .., _] = numbers;
    let code = |number| {
        mavlink::code(number).ok_or_else(|| Problem::at(place, format!("{number} is no frame or command")))
    };
    Ok((index, Item { place, command: code(command)?, frame: code(frame)?, params }))
}
