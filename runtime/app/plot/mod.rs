//! A voyage as an SVG picture: a chart of the route against the track, and strips of figures over time.

mod canvas;
mod chart;
mod strips;
mod trails;

use canvas::{Canvas, Frame, INK, MUTED, TRACK};
use tideward_core::Position;
use tideward_core::maneuver::Goal;
use tideward_sim::{Approach, Truth};
pub(crate) use trails::Trail;

use crate::config::Config;

const WIDTH: f64 = 880.0;
const MARGIN: f64 = 24.0;
const HEADER: f64 = 72.0;
const STRIP_HEIGHT: f64 = 84.0;
/// More samples than this would not show, and a voyage of weeks must not fill the memory.
const MOST_SAMPLES: usize = 16_384;

/// Evenly spaced samples of a voyage of any length, and its last.
#[derive(Default)]
pub(crate) struct Series {
    samples: Vec<Sample>,
    last: Option<Sample>,
    offered: usize,
    halvings: u32,
}

#[derive(Clone, Copy)]
struct Sample {
    truth: Truth,
    /// As the vehicle's own navigation had it.
    cross_track: Option<f64>,
}

impl Series {
    pub(crate) fn add(&mut self, truth: Truth, cross_track: Option<f64>) {
        if self.samples.len() == MOST_SAMPLES {
            self.samples = self.samples.iter().copied().step_by(2).collect();
            self.halvings += 1;
        }
        self.last = Some(Sample { truth, cross_track });
        if self.offered.is_multiple_of(1 << self.halvings) {
            self.samples.extend(self.last);
        }
        self.offered += 1;
    }

    pub(crate) fn truths(&self) -> impl Iterator<Item = &Truth> {
        self.iter().map(|sample| &sample.truth)
    }

    fn iter(&self) -> impl Iterator<Item = &Sample> + Clone {
        self.samples.iter().chain(&self.last)
    }
}

pub(crate) struct Plot<'a> {
    pub(crate) config: &'a Config,
    pub(crate) title: &'a str,
    pub(crate) goals: &'a [&'a Goal],
    /// The first goal was given at the start, and not before it.
    pub(crate) from_the_start: bool,
    pub(crate) start: Position,
    pub(crate) series: &'a Series,
    pub(crate) approaches: &'a [Approach],
    /// The tracks of many runs. With any, they are drawn in the place of `series`.
    pub(crate) trails: &'a [Trail],
    pub(crate) summary: &'a str,
}

impl Plot<'_> {
    pub(crate) fn svg(&self) -> String {
        let chart = chart::Chart::new(self, WIDTH - 2.0 * MARGIN);
        let strips = if self.trails.is_empty() { strips::of(self.series) } else { Vec::new() };
        let frame = Frame { left: MARGIN, top: HEADER, width: WIDTH - 2.0 * MARGIN, height: chart.height() };
        let mut canvas =
            Canvas::new(WIDTH, frame.bottom() + STRIP_HEIGHT * strips.len() as f64 + 1.6 * MARGIN);
        let title: String = self.title.chars().take(50).collect();
        canvas.text([MARGIN, 34.0], &format!(r#"font-size="20" font-weight="600" fill="{INK}""#), &title);
        let subtitle = format!("{}, {}", self.config.hull.name, self.summary);
        canvas.text([MARGIN, 56.0], &format!(r#"font-size="13" fill="{MUTED}""#), &subtitle);
        let pen = |colour| format!(r#"stroke="{colour}" stroke-width="2.2""#);
        let mut legend = vec![("ordered", chart::ORDERED.to_owned())];
        legend.extend(match self.trails {
            [] => vec![("sailed", pen(TRACK))],
            _ => vec![("passed", pen(TRACK)), ("failed", pen(trails::FAILED))],
        });
        for (index, (name, style)) in legend.iter().enumerate() {
            let left = WIDTH - MARGIN + 20.0 - 105.0 * (legend.len() - index) as f64;
            canvas.line([[left, 52.0], [left + 30.0, 52.0]], style);
            canvas.text([left + 36.0, 56.0], &format!(r#"font-size="13" fill="{MUTED}""#), name);
        }
        chart.draw(&mut canvas, frame);
        for (index, strip) in strips.iter().enumerate() {
            let top = frame.bottom() + STRIP_HEIGHT * index as f64 + 30.0;
            let frame =
                Frame { left: MARGIN + 36.0, top, width: frame.width - 36.0, height: STRIP_HEIGHT - 30.0 };
            strip.draw(&mut canvas, frame, index + 1 == strips.len());
        }
        canvas.finish()
    }
}

/// The largest of 1, 2 and 5 times a power of ten that is no more than `limit`.
fn round_step(limit: f64) -> f64 {
    let power = 10f64.powf(limit.log10().floor());
    [5.0, 2.0, 1.0].into_iter().map(|digit| digit * power).find(|step| *step <= limit).unwrap_or(power)
}

pub(crate) fn distance(metres: f64) -> String {
    if metres < 10_000.0 {
        format!("{metres:.0} m")
    } else {
        format!("{} km", (metres / 100.0).round() / 10.0)
    }
}

pub(crate) fn duration(seconds: f64) -> String {
    match seconds.round() as u64 {
        seconds @ ..60 => format!("{seconds} s"),
        seconds @ ..3600 if seconds % 60 == 0 => format!("{} min", seconds / 60),
        seconds @ ..3600 => format!("{} min {} s", seconds / 60, seconds % 60),
        seconds if seconds % 3600 < 60 => format!("{} h", seconds / 3600),
        seconds => format!("{} h {} min", seconds / 3600, seconds % 3600 / 60),
    }
}
