//! Route files. Each format's reader fills a [`Chart`], from which one route becomes the mission.

mod choice;
mod fit;
pub(crate) mod geojson;
pub(crate) mod gpx;
pub(crate) mod json;
pub(crate) mod kml;
pub(crate) mod kmz;
mod mavlink;
mod notation;
pub(crate) mod plan;
pub(crate) mod table;
pub(crate) mod wpl;
pub(crate) mod xml;

use std::sync::Arc;

use tideward_core::Position;
use tideward_core::hull::Hull;
use tideward_core::maneuver::{Goal, Maneuver, Until};

use crate::problem::{Place, Problem, excerpt};
use crate::warnings::Warnings;
use crate::{Mission, Step, limits};

/// Metres a second.
const KNOT: f64 = 1852.0 / 3600.0;

/// A point as its file gives it, before it is fitted to a hull.
#[derive(Clone, Copy, Debug)]
struct Point {
    place: Place,
    position: Position,
    level: Option<Level>,
    /// On the leg that leads to it.
    speed: Option<f64>,
    radius: Option<f64>,
}

#[derive(Clone, Copy, Debug)]
enum Level {
    /// Above the surface; negative is below it.
    Height(f64),
    Depth(f64),
    AboveSeabed(f64),
}

impl Point {
    fn new(place: Place, latitude: f64, longitude: f64) -> Result<Self, Problem> {
        let position = Position::from_degrees(latitude, longitude).map_err(|off| Problem::at(place, off))?;
        Ok(Self { place, position, level: None, speed: None, radius: None })
    }
}

#[derive(Debug, Default)]
struct Route {
    /// Empty if it has none.
    name: String,
    points: Vec<Point>,
    /// Where each line after its first begins.
    gaps: Vec<Place>,
}

/// All that a route file holds.
#[derive(Debug, Default)]
pub(crate) struct Chart {
    /// The first is sailed unless another is asked for.
    routes: Vec<Route>,
    /// Points that belong to no route.
    marks: Vec<Point>,
    warnings: Warnings,
    points_found: usize,
}

impl Chart {
    /// Every point passes through here as it is read, so that too many are refused early.
    fn counted(&mut self, point: Point) -> Result<Point, Problem> {
        self.points_found += 1;
        limits::check_points(self.points_found).map(|()| point)
    }

    fn add_mark(&mut self, point: Point) -> Result<(), Problem> {
        let point = self.counted(point)?;
        self.marks.push(point);
        Ok(())
    }

    /// Adds the route that `lines` make end to end.
    fn add_route(&mut self, place: Option<Place>, name: &str, lines: Vec<Vec<Point>>) {
        let gaps = lines.iter().filter_map(|line| line.first()).skip(1).map(|point| point.place).collect();
        let points = lines.concat();
        if !points.is_empty() {
            self.routes.push(Route { name: name.trim().to_owned(), points, gaps });
        } else if place.is_some() {
            self.warnings.add(place, "a route with no points is passed over");
        }
    }

    pub(crate) fn into_mission(
        self,
        source: &str,
        text: &str,
        wanted: Option<&str>,
        hull: &Hull,
    ) -> Result<Mission, Problem> {
        let Self { mut routes, marks, mut warnings, .. } = self;
        // What is said of the route that is sailed must not be crowded out by the rest of the file.
        let mut foremost = Warnings::default();
        if !routes.is_empty() {
            marks
                .iter()
                .for_each(|mark| warnings.add(mark.place, "a mark that is on no route is not sailed"));
        } else if marks.is_empty() {
            return Err(nothing_to_sail(&warnings, text));
        } else {
            if marks.len() > 1 {
                foremost
                    .add(None, format!("it has no route, so its {} marks are sailed in order", marks.len()));
            }
            routes.push(Route { points: marks, ..Route::default() });
        }

        let route = choice::choose(routes, wanted, &mut foremost)?;
        for gap in &route.gaps {
            foremost.add(*gap, "the gap before this segment is sailed as a straight leg");
        }
        let goal = Goal::Waypoints(fit::waypoints(&route.points, hull, &mut foremost));
        let maneuver = Arc::new(Maneuver { goal, until: Until::Canceled });
        let place = route.points.first().map(|first| first.place.describe(text)).unwrap_or_default();
        let warnings = [foremost, warnings].into_iter().flat_map(|warnings| warnings.describe(text));
        let warnings = warnings.map(|(place, what)| match place {
            Some(place) => format!("{source}, {place}: {what}"),
            None => format!("{source}: {what}"),
        });
        Ok(Mission {
            name: excerpt(&route.name),
            steps: vec![Step { maneuver, kind: "waypoints", place: format!("the route from {place}") }],
            warnings: warnings.collect(),
        })
    }
}

/// What was passed over is most likely what its author meant to be sailed.
fn nothing_to_sail(passed_over: &Warnings, text: &str) -> Problem {
    let reasons = passed_over.describe(text).into_iter().map(|(place, what)| match place {
        Some(place) => format!("; {place}: {what}"),
        None => format!("; {what}"),
    });
    Problem::new(format!("it has no points to sail{}", reasons.collect::<String>()))
}
