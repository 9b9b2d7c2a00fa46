//! GeoJSON: each feature with lines is a route, and each point a loose mark.

use serde_json::Value;

use super::{Chart, Level, Point, json};
use crate::problem::{Place, Problem, excerpt};

pub(crate) fn read(document: &Value) -> Result<Chart, Problem> {
    let mut chart = Chart::default();
    check_datum(document)?;
    let features = match kind(document).as_str() {
        "featurecollection" => json::list(document, "features", Place::Numbered("feature", 1))?,
        _ => std::slice::from_ref(document),
    };
    for (feature, number) in features.iter().zip(1..) {
        let place = Place::Numbered("feature", number);
        let mut shape = Shape { place, lines: Vec::new(), points_read: 0, chart: &mut chart };
        shape.add(if kind(feature) == "feature" { &feature["geometry"] } else { feature })?;
        let lines = shape.lines;
        if !lines.is_empty() {
            chart.add_route(Some(place), name(feature), lines);
        }
    }
    Ok(chart)
}

fn kind(object: &Value) -> String {
    object["type"].as_str().unwrap_or_default().trim().to_ascii_lowercase()
}

fn name(feature: &Value) -> &str {
    let named = |wanted: &str| {
        let mut properties = feature["properties"].as_object()?.iter();
        properties.find(|(key, _)| key.eq_ignore_ascii_case(wanted))?.1.as_str()
    };
    named("name").or_else(|| named("title")).or(feature["id"].as_str()).unwrap_or_default()
}

/// Files older than RFC 7946 may name another system, whose numbers could pass for degrees of WGS 84.
fn check_datum(document: &Value) -> Result<(), Problem> {
    match document["crs"]["properties"]["name"].as_str() {
        Some(system)
            if !["CRS84", "CRS84h", ":4326", "/4326", ":4979"].iter().any(|end| system.ends_with(end)) =>
        {
            Err(Problem::new(format!("its coordinates are in `{}`: export it in WGS 84", excerpt(system))))
        }
        _ => Ok(()),
    }
}

/// The geometry of one feature, as it is read.
struct Shape<'a> {
    place: Place,
    lines: Vec<Vec<Point>>,
    points_read: usize,
    chart: &'a mut Chart,
}

impl Shape<'_> {
    /// Recurses no deeper than the document's limit on nesting.
    fn add(&mut self, geometry: &Value) -> Result<(), Problem> {
        let (coordinates, place) = (&geometry["coordinates"], self.place);
        match kind(geometry).as_str() {
            "linestring" => self.add_line(coordinates)?,
            "multilinestring" => {
                json::list(geometry, "coordinates", place)?
                    .iter()
                    .try_for_each(|line| self.add_line(line))?;
            }
            "point" => self.add_mark(coordinates)?,
            "multipoint" => {
                json::list(geometry, "coordinates", place)?
                    .iter()
                    .try_for_each(|mark| self.add_mark(mark))?;
            }
            "geometrycollection" => {
                json::list(geometry, "geometries", place)?.iter().try_for_each(|part| self.add(part))?;
            }
            "polygon" | "multipolygon" => {
                self.chart.warnings.add(place, "a polygon is an area, and is not sailed")
            }
            _ if geometry.is_null() => {
                self.chart.warnings.add(place, "a feature with no geometry is not sailed")
            }
            other => {
                return Err(Problem::at(place, format!("`{}` is not a `type` of geometry", excerpt(other))));
            }
        }
        Ok(())
    }

    fn add_line(&mut self, positions: &Value) -> Result<(), Problem> {
        let not_a_list = || Problem::at(self.place, "a line's `coordinates` are a list of positions");
        let positions = positions.as_array().ok_or_else(not_a_list)?;
        let line = positions.iter().map(|position| self.point(position)).collect::<Result<_, _>>()?;
        self.lines.push(line);
        Ok(())
    }

    fn add_mark(&mut self, position: &Value) -> Result<(), Problem> {
        let mark = self.point(position)?;
        self.chart.marks.push(mark);
        Ok(())
    }

    fn point(&mut self, position: &Value) -> Result<Point, Problem> {
        self.points_read += 1;
        let place = self.place.part("point", self.points_read);
        match [0, 1, 2].map(|index| json::number(&position[index])) {
            [Some(longitude), Some(latitude), height] if height.is_some() || position[2].is_null() => {
                let level = height.map(Level::Height);
                self.chart.counted(Point { level, ..Point::new(place, latitude, longitude)? })
            }
            _ => Err(Problem::at(place, "a position is numbers: [longitude, latitude] and perhaps a height")),
        }
    }
}
