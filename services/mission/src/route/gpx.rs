//! GPX 1.0 and 1.1: routes, then tracks, then loose marks.

use super::notation::{self, Axis};
use super::xml::Element;
use super::{Chart, KNOT, Level, Point};
use crate::problem::Problem;

pub(crate) fn read(gpx: Element) -> Result<Chart, Problem> {
    let mut chart = Chart::default();
    for route in gpx.all("rte") {
        // OpenCPN's, in knots.
        let planned = route.child("extensions").map_or(Ok(None), |more| more.number_of("planned_speed"))?;
        let mut points = line(route, "rtept", &mut chart)?;
        points.iter_mut().for_each(|point| point.speed = planned.map(|knots| knots * KNOT));
        chart.add_route(Some(route.place()), &route.text_of("name"), vec![points]);
    }
    for track in gpx.all("trk") {
        // Some writers leave out the segment, and put the points straight into the track.
        let segments = track.all("trkseg").chain([track]).map(|segment| line(segment, "trkpt", &mut chart));
        let segments = segments.collect::<Result<_, _>>()?;
        chart.add_route(Some(track.place()), &track.text_of("name"), segments);
    }
    gpx.all("wpt").try_for_each(|mark| chart.add_mark(point(mark)?))?;
    Ok(chart)
}

fn line(parent: Element, point_name: &str, chart: &mut Chart) -> Result<Vec<Point>, Problem> {
    for stray in parent.children().filter(|child| !child.is(point_name) && child.attribute("lat").is_some()) {
        chart.warnings.add(stray.place(), format!("a point that is not a <{point_name}> is not sailed"));
    }
    parent.all(point_name).map(|element| chart.counted(point(element)?)).collect()
}

fn point(element: Element) -> Result<Point, Problem> {
    let degrees = |name, axis| {
        let text = element.attribute(name).unwrap_or_default();
        notation::coordinate(&text, axis).map_err(|cause| Problem::at(element.place(), cause))
    };
    let point =
        Point::new(element.place(), degrees("lat", Axis::Latitude)?, degrees("lon", Axis::Longitude)?)?;
    Ok(Point { level: element.number_of("ele")?.map(Level::Height), ..point })
}
