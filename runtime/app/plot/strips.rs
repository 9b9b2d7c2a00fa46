//! Figures over time, one narrow strip each.

use super::canvas::{Canvas, Frame, MUTED, RULE, TRACK};
use super::{Sample, Series, duration, round_step};

/// Steps of the time axis, in seconds.
const TIME_STEPS: [f64; 12] =
    [5.0, 15.0, 30.0, 60.0, 120.0, 300.0, 600.0, 1800.0, 3600.0, 10_800.0, 43_200.0, 172_800.0];

pub(super) struct Strip {
    title: &'static str,
    /// Times and values; a value is absent where it has no meaning.
    points: Vec<(f64, Option<f64>)>,
    /// Whether larger values are drawn lower.
    downward: bool,
}

/// The strips that have something to show.
pub(super) fn of(series: &Series) -> Vec<Strip> {
    let strip = |title, value: fn(&Sample) -> Option<f64>, downward| Strip {
        title,
        points: series.iter().map(|sample| (sample.truth.time, value(sample))).collect(),
        downward,
    };
    let strips = [
        strip("Speed over the ground, m/s", |sample| Some(sample.truth.velocity.length()), false),
        strip("Off the ordered line by its own navigation, m", |sample| sample.cross_track, false),
        strip("Depth, m", |sample| Some(sample.truth.depth), true),
    ];
    strips
        .into_iter()
        .filter(|strip| strip.points.iter().any(|(_, value)| value.is_some_and(|value| value != 0.0)))
        .collect()
}

impl Strip {
    pub(super) fn draw(&self, canvas: &mut Canvas, frame: Frame, with_times: bool) {
        let values = || self.points.iter().filter_map(|(_, value)| *value);
        let step = round_step(values().fold(0.5, |most: f64, value| most.max(value.abs())) / 3.0);
        let high = (values().fold(step, f64::max) / step).ceil() * step;
        let low = (values().fold(0.0, f64::min) / step).floor() * step;
        let end = self.points.last().map_or(1.0, |(time, _)| time.max(1.0));
        let x = |time: f64| frame.left + frame.width * time / end;
        let y = |value: f64| {
            frame.top + frame.height * (if self.downward { value - low } else { high - value }) / (high - low)
        };

        let (label, rule) = (format!(r#"font-size="11" fill="{MUTED}""#), format!(r#"stroke="{RULE}""#));
        canvas.text([frame.left, frame.top - 8.0], &format!(r#"font-size="12" fill="{MUTED}""#), self.title);
        canvas.line([[frame.left, y(0.0)], [frame.right(), y(0.0)]], &rule);
        for value in [low, high] {
            canvas.line([[frame.left, y(value)], [frame.right(), y(value)]], &rule);
            let shown = ((value * 100.0).round() / 100.0 + 0.0).to_string();
            canvas.text([frame.left - 6.0, y(value) + 4.0], &format!(r#"{label} text-anchor="end""#), &shown);
        }
        let period =
            TIME_STEPS.into_iter().find(|step| end / step <= 9.0).unwrap_or_else(|| round_step(end / 4.0));
        for time in (1..).map(|tick| f64::from(tick) * period).take_while(|time| *time < 0.98 * end) {
            canvas.line([[x(time), frame.top], [x(time), frame.bottom()]], &rule);
            if with_times {
                canvas.text(
                    [x(time), frame.bottom() + 16.0],
                    &format!(r#"{label} text-anchor="middle""#),
                    &duration(time),
                );
            }
        }
        for run in self.points.split(|(_, value)| value.is_none()).filter(|run| run.len() > 1) {
            let points = run.iter().map(|(time, value)| [x(*time), y(value.unwrap_or_default())]);
            canvas.line(points, &format!(r#"stroke="{TRACK}" stroke-width="1.3""#));
        }
    }
}
