//! The tracks of many runs on one chart. Those that passed are faint, so that the failures stand out.

use tideward_core::Position;

use super::Series;
use super::canvas::{Canvas, Point, TRACK, simplified};

pub(super) const FAILED: &str = "#e0182d";
/// A trail is kept true to this share of its extent, which is under a pixel.
const FIDELITY: f64 = 1.0 / 1200.0;
/// The points of all trails together. With more, each is drawn more coarsely.
const MOST_POINTS: usize = 60_000;
const COARSEST: f64 = 16.0;
const MOST_LABELS: usize = 12;

/// The track of one run.
pub(crate) struct Trail {
    pub(super) positions: Vec<Position>,
    /// Its seed and where it failed, if it did.
    failure: Option<(u64, Position)>,
}

impl Trail {
    pub(crate) fn new(series: &Series, failure: Option<(u64, Position)>) -> Self {
        let positions: Vec<_> = series.truths().map(|truth| truth.position).collect();
        let offsets = positions.iter().map(|position| positions[0].offset_to(*position));
        let points: Vec<_> = offsets.map(|offset| [offset.east, offset.north]).collect();
        let extent = points.iter().flatten().fold(1.0, |most, metres| metres.abs().max(most));
        Self {
            positions: simplified(&points, FIDELITY * extent).map(|index| positions[index]).collect(),
            failure,
        }
    }
}

/// Steps in half pixels, which take a third of the room of whole points.
fn path(points: &[Point], tolerance: f64) -> String {
    let (mut last, mut path) = ([0, 0], String::new());
    for index in simplified(points, tolerance) {
        let [x, y] = points[index].map(|pixels| (2.0 * pixels).round() as i64);
        path += &format!("{}{} {}", if index == 0 { "m" } else { " " }, x - last[0], y - last[1]);
        last = [x, y];
    }
    format!(r#"<path d="{}"/>"#, path.replace(" -", "-"))
}

pub(super) fn draw(canvas: &mut Canvas, trails: &[Trail], place: impl Fn(&Position) -> Point) {
    let lines: Vec<Vec<_>> =
        trails.iter().map(|trail| trail.positions.iter().map(&place).collect()).collect();
    let fits = |tolerance: &f64| {
        lines.iter().map(|it| simplified(it, *tolerance).count()).sum::<usize>() <= MOST_POINTS
    };
    let tolerance = [0.4, 0.7, 1.2, 2.0, 4.0, 8.0].into_iter().find(fits).unwrap_or(COARSEST);
    for (failed, colour, width, boldness) in [(false, TRACK, 2.0, 3.0), (true, FAILED, 3.0, 4.0)] {
        let chosen = lines.iter().zip(trails).filter(|(_, trail)| trail.failure.is_some() == failed);
        let opacity = (boldness / (chosen.clone().count() as f64).sqrt()).min(0.9);
        canvas.raw(&format!(
            r#"<g transform="scale(0.5)" stroke="{colour}" stroke-width="{width}" stroke-opacity="{opacity:.2}">"#
        ));
        chosen.for_each(|(line, _)| canvas.raw(&path(line, tolerance)));
        canvas.raw("</g>");
    }
}

pub(super) fn mark_failures(canvas: &mut Canvas, trails: &[Trail], place: impl Fn(&Position) -> Point) {
    let failures: Vec<_> = trails.iter().filter_map(|trail| trail.failure).collect();
    for (seed, position) in &failures {
        let [x, y] = place(position);
        canvas.dot([x, y], 4.5, &format!(r##"fill="{FAILED}" stroke="#fff""##));
        if failures.len() <= MOST_LABELS {
            let style = format!(
                r##"font-size="12" font-weight="600" fill="{FAILED}" stroke="#fff" stroke-width="3" paint-order="stroke""##
            );
            canvas.text([x + 8.0, y + 20.0], &style, &format!("seed {seed}"));
        }
    }
}
