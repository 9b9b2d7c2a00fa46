//! KML: each placemark with lines or tracks is a route, and each point a loose mark.

use super::xml::Element;
use super::{Chart, Level, Point, notation};
use crate::problem::{Place, Problem, excerpt};

pub(crate) fn read(kml: Element) -> Result<Chart, Problem> {
    let mut chart = Chart::default();
    feature(kml, &mut chart)?;
    Ok(chart)
}

/// This and [`geometry`] recurse no deeper than the document's limit on nesting.
fn feature(element: Element, chart: &mut Chart) -> Result<(), Problem> {
    if element.is("Placemark") {
        let mut lines = Vec::new();
        element.children().try_for_each(|child| geometry(child, &mut lines, chart))?;
        if !lines.is_empty() {
            chart.add_route(Some(element.place()), &element.text_of("name"), lines);
        }
    } else if element.is("NetworkLink") {
        chart.warnings.add(element.place(), "a link to another file is not followed");
    } else {
        element.children().try_for_each(|child| feature(child, chart))?;
    }
    Ok(())
}

fn geometry(element: Element, lines: &mut Vec<Vec<Point>>, chart: &mut Chart) -> Result<(), Problem> {
    match element.name().to_ascii_lowercase().as_str() {
        "linestring" | "linearring" => lines.push(coordinates(element, chart)?),
        "track" => lines.push(track(element, chart)?),
        "point" => {
            let mark = coordinates(element, chart)?;
            if mark.is_empty() {
                return Err(Problem::at(element.place(), "the point has no coordinates"));
            }
            chart.marks.extend(mark);
        }
        "multigeometry" | "multitrack" => {
            element.children().try_for_each(|part| geometry(part, lines, chart))?
        }
        "polygon" => chart.warnings.add(element.place(), "a polygon is an area, and is not sailed"),
        "model" => chart.warnings.add(element.place(), "a model is not sailed"),
        _ => {}
    }
    Ok(())
}

fn coordinates(geometry: Element, chart: &mut Chart) -> Result<Vec<Point>, Problem> {
    let (mut points, heights) = (Vec::new(), Heights::of(geometry));
    for list in geometry.all("coordinates") {
        for tuple in tuples(&list.text()) {
            points.push(point(list.place_of(tuple), tuple, tuple.split(','), heights, chart)?);
        }
    }
    Ok(points)
}

fn track(track: Element, chart: &mut Chart) -> Result<Vec<Point>, Problem> {
    let (mut points, heights) = (Vec::new(), Heights::of(track));
    for coord in track.all("coord") {
        match &*coord.text() {
            "" => chart.warnings.add(coord.place(), "a track point with no position is not sailed"),
            tuple => points.push(point(coord.place(), tuple, tuple.split_whitespace(), heights, chart)?),
        }
    }
    Ok(points)
}

/// Splits at white space, but not at any that stands beside a comma, as people type it.
fn tuples(mut rest: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let start = rest.trim_start();
        rest = start;
        loop {
            let word;
            (word, rest) = rest.split_at(rest.find(char::is_whitespace).unwrap_or(rest.len()));
            rest = rest.trim_start();
            if rest.is_empty() || !(word.ends_with(',') || rest.starts_with(',')) {
                return Some(start[..start.len() - rest.len()].trim_end()).filter(|tuple| !tuple.is_empty());
            }
        }
    })
}

fn point<'a>(
    place: Place,
    tuple: &str,
    parts: impl Iterator<Item = &'a str>,
    heights: Heights,
    chart: &mut Chart,
) -> Result<Point, Problem> {
    let mut numbers = parts.map(notation::number);
    let (longitude, latitude, height) = match [(); 4].map(|()| numbers.next()) {
        [Some(Some(longitude)), Some(Some(latitude)), height @ (None | Some(Some(_))), None] => {
            (longitude, latitude, height.flatten())
        }
        _ => {
            let cause = format!("`{}` is not a longitude, a latitude and perhaps a height", excerpt(tuple));
            return Err(Problem::at(place, cause));
        }
    };
    let level = match (heights, height) {
        (Heights::Clamped, Some(..0.0)) => {
            chart.warnings.add(place, "a depth is ignored: its <altitudeMode> is not `absolute`");
            None
        }
        (Heights::AboveSeabed, _) => height.map(Level::AboveSeabed),
        _ => height.map(Level::Height),
    };
    chart.counted(Point { level, ..Point::new(place, latitude, longitude)? })
}

#[derive(Clone, Copy)]
enum Heights {
    /// The line lies on the globe, whatever its heights. Google Earth may fill them with the seabed's.
    Clamped,
    AboveSurface,
    AboveSeabed,
}

impl Heights {
    fn of(geometry: Element) -> Self {
        match geometry.text_of("altitudeMode").to_ascii_lowercase().as_str() {
            "absolute" | "relativetoground" => Self::AboveSurface,
            "relativetoseafloor" => Self::AboveSeabed,
            _ => Self::Clamped,
        }
    }
}
