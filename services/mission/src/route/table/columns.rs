//! Which column holds what, and the point that a row gives.

use std::borrow::Cow;

use super::heading::{self, Heading, Quantity};
use super::rows::Row;
use crate::problem::{Problem, excerpt};
use crate::route::notation::{self, Axis};
use crate::route::{Level, Point};

const AXES: [Axis; 2] = [Axis::Latitude, Axis::Longitude];

pub(super) struct Columns {
    /// Those that are understood, each with its index.
    known: Vec<(usize, Heading)>,
    /// For each axis, the hemisphere that its heading gives to every row.
    hemispheres: [Option<&'static str>; 2],
    width: usize,
}

impl Columns {
    /// The columns of `row`, if it is a header: it names both coordinates.
    pub(super) fn headed_by(row: &Row) -> Option<Self> {
        let headings = row.cells().enumerate().filter_map(|(index, cell)| Some((index, Heading::of(cell)?)));
        let mut known: Vec<_> = headings.collect();
        // `x` and `y` beside a latitude and a longitude are some local frame's.
        let is_spelled_out =
            |index: usize| heading::words(row.cell(index)).last().is_some_and(|word| word.len() > 1);
        if known
            .iter()
            .any(|(index, heading)| matches!(heading, Heading::Degrees(_)) && is_spelled_out(*index))
        {
            known.retain(|(index, _)| !["x", "y", "z"].contains(&row.cell(*index).to_lowercase().as_str()));
        }
        let mut last_axis = None;
        for (_, heading) in &mut known {
            match heading {
                Heading::Degrees(axis) => last_axis = Some(*axis),
                Heading::Hemisphere(axis @ None) => *axis = last_axis,
                _ => {}
            }
        }
        let mut columns = Self { known, hemispheres: [None; 2], width: row.cells().count() };
        for (axis, backward) in AXES.into_iter().zip(["S", "W"]) {
            let heading = row.cell(columns.index(Heading::Degrees(axis))?);
            columns.hemispheres[axis as usize] = Heading::counts_backward(heading).then_some(backward);
        }
        Some(columns)
    }

    /// The columns of a table with no header.
    pub(super) fn at(latitude: usize, longitude: usize, width: usize) -> Self {
        let known = [latitude, longitude].into_iter().zip(AXES.map(Heading::Degrees)).collect();
        Self { known, hemispheres: [None; 2], width }
    }

    /// Refuses a header that gives one thing in two columns, and gives up those that are doubtful.
    pub(super) fn check<'a>(&mut self, header: &'a Row) -> Result<Vec<&'a str>, Problem> {
        let (doubtful, read): (Vec<_>, Vec<_>) =
            self.known.iter().partition(|(_, kind)| *kind == Heading::Doubtful);
        for (earlier, (index, heading)) in read.iter().enumerate() {
            let is_same = |other: &Heading| match (heading, other) {
                (Heading::Measure(one, _), Heading::Measure(other, _)) => one == other,
                _ => heading == other,
            };
            if let Some((other, _)) = read[..earlier].iter().find(|(_, other)| is_same(other)) {
                let [one, other] = [other, index].map(|index| excerpt(header.cell(*index)));
                let cause = format!("the columns `{one}` and `{other}` give the same thing: rename one");
                return Err(Problem::at(header.place, cause));
            }
        }
        self.known = read;
        Ok(doubtful.into_iter().map(|(index, _): (usize, Heading)| header.cell(index)).collect())
    }

    pub(super) fn route<'a>(&self, row: &'a Row) -> &'a str {
        self.cell(row, Heading::Route)
    }

    /// The cells that hold the degrees.
    pub(super) fn position<'a>(&self, row: &'a Row) -> [&'a str; 2] {
        AXES.map(|axis| self.cell(row, Heading::Degrees(axis)))
    }

    pub(super) fn point(&self, row: &Row) -> Result<Point, Problem> {
        let refuse = |cause| Problem::at(row.place, cause);
        if row.cells().skip(self.width).any(|cell| !cell.is_empty()) {
            let advice = "put quotes around a cell that holds the separator, such as a decimal comma";
            return Err(refuse(format!("the row has more than the table's {} cells: {advice}", self.width)));
        }
        let [latitude, longitude] = AXES.map(|axis| notation::coordinate(&self.coordinate(row, axis), axis));
        let point = Point::new(row.place, latitude.map_err(refuse)?, longitude.map_err(refuse)?)?;
        let measure = |quantity| self.measure(row, quantity).map_err(refuse);
        let level =
            measure(Quantity::Depth)?.map(Level::Depth).or(measure(Quantity::Height)?.map(Level::Height));
        let radius = measure(Quantity::Radius)?.filter(|radius| *radius > 0.0);
        Ok(Point { level, speed: measure(Quantity::Speed)?, radius, ..point })
    }

    fn index(&self, wanted: Heading) -> Option<usize> {
        self.known.iter().find(|(_, heading)| *heading == wanted).map(|(index, _)| *index)
    }

    fn cell<'a>(&self, row: &'a Row, heading: Heading) -> &'a str {
        self.index(heading).map_or("", |index| row.cell(index))
    }

    /// A coordinate's cells, as one text.
    fn coordinate<'a>(&self, row: &'a Row, axis: Axis) -> Cow<'a, str> {
        let degrees = self.cell(row, Heading::Degrees(axis));
        let [minutes, seconds, hemisphere] =
            [Heading::Minutes(axis), Heading::Seconds(axis), Heading::Hemisphere(Some(axis))]
                .map(|heading| self.cell(row, heading));
        let is_lettered = !hemisphere.is_empty() || degrees.contains(|mark: char| mark.is_ascii_alphabetic());
        let hemisphere = self.hemispheres[axis as usize].filter(|_| !is_lettered).unwrap_or(hemisphere);
        match [minutes, seconds, hemisphere] {
            _ if degrees.is_empty() => "".into(),
            ["", "", ""] => degrees.into(),
            ["", _, _] if !seconds.is_empty() => format!("{degrees} 0 {seconds} {hemisphere}").into(),
            _ => format!("{degrees} {minutes} {seconds} {hemisphere}").into(),
        }
    }

    fn measure(&self, row: &Row, quantity: Quantity) -> Result<Option<f64>, String> {
        let column = self.known.iter().find_map(|(index, heading)| match heading {
            Heading::Measure(held, unit) if *held == quantity => Some((row.cell(*index), *unit)),
            _ => None,
        });
        let is_blank = |cell: &str| {
            ["", "-", "na", "n/a", "#n/a", "nan", "null"].iter().any(|no| cell.eq_ignore_ascii_case(no))
        };
        let Some((cell, column_unit)) = column.filter(|(cell, _)| !is_blank(cell)) else { return Ok(None) };
        let figures = cell.trim_end_matches(|mark: char| mark.is_alphabetic() || mark == '/');
        let unit = match &cell[figures.len()..] {
            "" => Some(column_unit),
            own => quantity.unit(&heading::words(own).concat()),
        };
        let is_signed = matches!(quantity, Quantity::Depth | Quantity::Height);
        let may_be_thousands = figures.trim().split_once(',').is_some_and(|(_, after)| after.len() == 3)
            && self.position(row).iter().any(|degrees| degrees.contains('.'));
        match notation::number(figures).zip(unit) {
            Some(_) if may_be_thousands => {
                Err(format!("the comma in `{}` may mark thousands or decimals", excerpt(cell)))
            }
            Some((value, unit)) if is_signed || value >= 0.0 => Ok(Some(value * unit)),
            _ => Err(format!("`{}` is not a {}", excerpt(cell), quantity.name())),
        }
    }
}
