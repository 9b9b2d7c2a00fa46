//! The chart: what was ordered, what was sailed, and the fences and ships around it. North is up.

use tideward_core::maneuver::Goal;
use tideward_core::{Position, Vec2};

use super::canvas::{Canvas, Frame, INK, MUTED, Point, RULE, TRACK};
use super::{Plot, distance, round_step, trails};

pub(super) const ORDERED: &str = r##"stroke="#f2a33c" stroke-width="6" stroke-opacity="0.55""##;
const DANGER: &str = "#c0392b";
const SHIP: &str = "#7b4fa3";
const PADDING: f64 = 56.0;
const HEIGHTS: [f64; 2] = [300.0, 560.0];
/// Metres: a vehicle that stays in one place is still drawn in some water.
const LEAST_SPAN: f64 = 20.0;
/// With more waypoints or ships than these, their marks and labels would hide the track.
const MOST_LABELS: usize = 40;
const MOST_SHIPS: usize = 12;

pub(super) struct Chart<'a> {
    plot: &'a Plot<'a>,
    /// One line for each step that has a shape.
    ordered: Vec<Vec<Position>>,
    /// The middle of the chart, in the plane about the start.
    middle: Vec2,
    pixels_a_metre: f64,
    height: f64,
}

impl<'a> Chart<'a> {
    pub(super) fn new(plot: &'a Plot<'a>, width: f64) -> Self {
        let mut ordered: Vec<_> = plot.goals.iter().copied().map(tideward_behaviors::outline).collect();
        if let (Some(Goal::Waypoints(_)), Some(first)) =
            (plot.goals.first().filter(|_| plot.from_the_start), ordered.first_mut())
        {
            first.insert(0, plot.start);
        }
        let shown =
            (plot.series.iter().map(|sample| sample.truth.position)).chain(ordered.iter().flatten().copied());
        let (mut low, mut high) = (Vec2::ZERO, Vec2::ZERO);
        let mut span = 0.0f64;
        let mut include = |position: Position| {
            let point = plot.start.offset_to(position);
            low = Vec2::new(low.east.min(point.east), low.north.min(point.north));
            high = Vec2::new(high.east.max(point.east), high.north.max(point.north));
            (high - low).length()
        };
        shown.for_each(|position| span = include(position));
        plot.trails.iter().flat_map(|trail| &trail.positions).for_each(|position| span = include(*position));
        // A fence or a ship far from the voyage is cut off, and does not shrink it.
        let guard = &plot.config.settings.guard;
        let around = guard
            .keep_in
            .iter()
            .chain(&guard.keep_out)
            .flatten()
            .copied()
            .chain(plot.approaches.iter().map(|it| it.other));
        around
            .filter(|position| plot.start.distance_to(*position) < 1.5 * span)
            .for_each(|position| _ = include(position));

        let size =
            Vec2::new((high.east - low.east).max(LEAST_SPAN), (high.north - low.north).max(LEAST_SPAN));
        let pixels_a_metre =
            ((width - 2.0 * PADDING) / size.east).min((HEIGHTS[1] - 2.0 * PADDING) / size.north);
        let height = (size.north * pixels_a_metre + 2.0 * PADDING).max(HEIGHTS[0]).round();
        Self { plot, ordered, middle: (low + high) / 2.0, pixels_a_metre, height }
    }

    pub(super) fn height(&self) -> f64 {
        self.height
    }

    fn place(&self, frame: Frame, position: Position) -> Point {
        let offset = (self.plot.start.offset_to(position) - self.middle) * self.pixels_a_metre;
        [frame.left + frame.width / 2.0 + offset.east, frame.top + frame.height / 2.0 - offset.north]
    }

    pub(super) fn draw(&self, canvas: &mut Canvas, frame: Frame) {
        let place = |position: &Position| self.place(frame, *position);
        canvas.raw(&format!(r#"<clipPath id="chart">{}</clipPath>"#, frame.rectangle(r#"rx="8""#)));
        canvas.raw(&frame.rectangle(&format!(r##"rx="8" fill="#eaf4fb" stroke="{RULE}""##)));
        canvas.raw(r#"<g clip-path="url(#chart)">"#);
        let square = round_step(150.0 / self.pixels_a_metre);
        self.grid(canvas, frame, square * self.pixels_a_metre);

        let (guard, fence) = (
            &self.plot.config.settings.guard,
            format!(r#"stroke="{DANGER}" stroke-width="1.5" stroke-dasharray="7 4""#),
        );
        guard.keep_in.iter().for_each(|area| canvas.polygon(area.iter().map(place), &fence));
        guard.keep_out.iter().for_each(|area| {
            canvas.polygon(area.iter().map(place), &format!(r#"{fence} fill="{DANGER}" fill-opacity="0.13""#))
        });
        self.ordered
            .iter()
            .filter(|line| line.len() > 1)
            .for_each(|line| canvas.line(line.iter().map(place), ORDERED));
        self.ships(canvas, frame);
        let alone = self.plot.trails.is_empty();
        if alone {
            let track = self.plot.series.iter().map(|sample| place(&sample.truth.position));
            canvas.line(track, &format!(r#"stroke="{TRACK}" stroke-width="2.2""#));
        } else {
            trails::draw(canvas, self.plot.trails, place);
        }
        self.waypoints(canvas, frame);
        trails::mark_failures(canvas, self.plot.trails, place);
        canvas.dot(place(&self.plot.start), 5.5, r##"fill="#1e8e5a" stroke="#fff" stroke-width="1.5""##);
        if let Some(last) = self.plot.series.last.filter(|_| alone) {
            canvas.hull(place(&last.truth.position), last.truth.heading.degrees(), TRACK);
        }
        canvas.raw("</g>");
        self.furniture(canvas, frame, square);
    }

    fn grid(&self, canvas: &mut Canvas, frame: Frame, spacing: f64) {
        let ([x, y], rule) = (self.place(frame, self.plot.start), format!(r#"stroke="{RULE}""#));
        let lines = |through: f64, from: f64, to: f64| {
            (0..)
                .map(move |line| from + (through - from).rem_euclid(spacing) + f64::from(line) * spacing)
                .take_while(move |at| *at < to)
        };
        lines(x, frame.left, frame.right())
            .for_each(|x| canvas.line([[x, frame.top], [x, frame.bottom()]], &rule));
        lines(y, frame.top, frame.bottom())
            .for_each(|y| canvas.line([[frame.left, y], [frame.right(), y]], &rule));
    }

    fn waypoints(&self, canvas: &mut Canvas, frame: Frame) {
        let routes = self.plot.goals.iter().copied().filter(|goal| matches!(goal, Goal::Waypoints(_)));
        let positions: Vec<_> = routes.flat_map(Goal::positions).collect();
        for (position, number) in positions.iter().zip(1..).filter(|_| positions.len() <= MOST_LABELS) {
            let [x, y] = self.place(frame, *position);
            canvas.dot([x, y], 4.0, r##"fill="#fff" stroke="#c77700" stroke-width="1.8""##);
            canvas.text(
                [x + 9.0, y - 9.0],
                r##"font-size="12" font-weight="600" fill="#9a5c00""##,
                &number.to_string(),
            );
        }
    }

    /// Each ship is drawn where it came closest, joined to where the vehicle then was.
    fn ships(&self, canvas: &mut Canvas, frame: Frame) {
        let mut approaches = self.plot.approaches.to_vec();
        approaches.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        for approach in approaches.iter().take(MOST_SHIPS) {
            let ([from, to], own, other) =
                (approach.course, self.place(frame, approach.own), self.place(frame, approach.other));
            canvas.line(
                [self.place(frame, from), self.place(frame, to)],
                &format!(r#"stroke="{SHIP}" stroke-opacity="0.6" stroke-dasharray="2 4""#),
            );
            canvas.line([own, other], &format!(r#"stroke="{SHIP}" stroke-width="1.2""#));
            canvas.dot(own, 3.2, &format!(r#"fill="{SHIP}""#));
            if from == to {
                canvas.dot(other, 6.0, &format!(r#"fill="{SHIP}""#));
            } else {
                canvas.hull(other, from.offset_to(to).direction().degrees(), SHIP);
            }
            let (side, anchor) = if other[0] < own[0] { (-12.0, "end") } else { (12.0, "start") };
            let style = format!(r#"font-size="12" fill="{SHIP}" text-anchor="{anchor}""#);
            canvas.text([other[0] + side, other[1] - 8.0], &style, &distance(approach.distance));
        }
    }

    /// The scale bar, the north arrow, the current and the position of the start.
    fn furniture(&self, canvas: &mut Canvas, frame: Frame, square: f64) {
        let (ink, label) =
            (format!(r#"stroke="{INK}" stroke-width="1.6""#), format!(r#"font-size="12" fill="{INK}""#));
        let (left, right, y) =
            (frame.left + 18.0, frame.left + 18.0 + square * self.pixels_a_metre, frame.bottom() - 16.0);
        canvas.line([[left, y - 6.0], [left, y], [right, y], [right, y - 6.0]], &ink);
        canvas.text(
            [(left + right) / 2.0, y - 6.0],
            &format!(r#"{label} text-anchor="middle""#),
            &distance(square),
        );

        let arrow = |canvas: &mut Canvas, [x, y]: Point, degrees: f64, style: &str| {
            canvas.raw(&format!(r#"<path d="M0 11V-11M-5-4L0-11L5-4" transform="translate({x} {y}) rotate({degrees:.0})" {style}/>"#));
        };
        arrow(canvas, [frame.left + 24.0, frame.top + 42.0], 0.0, &ink);
        canvas.text([frame.left + 24.0, frame.top + 24.0], &format!(r#"{label} text-anchor="middle""#), "N");
        let muted = format!(r#"font-size="12" fill="{MUTED}""#);
        if let Some(current) = self.plot.config.settings.sim.current().filter(|_| self.plot.trails.is_empty())
        {
            arrow(
                canvas,
                [frame.left + 66.0, frame.top + 24.0],
                current.direction().degrees(),
                &format!(r#"stroke="{MUTED}" stroke-width="1.6""#),
            );
            canvas.text(
                [frame.left + 84.0, frame.top + 28.0],
                &muted,
                &format!("current {:.1} m/s", current.length()),
            );
        }
        let [latitude, longitude] = self.plot.start.degrees();
        let start = format!(
            "start {:.4}°{} {:.4}°{}",
            latitude.abs(),
            if latitude < 0.0 { 'S' } else { 'N' },
            longitude.abs(),
            if longitude < 0.0 { 'W' } else { 'E' }
        );
        canvas.text([frame.right() - 14.0, y], &format!(r#"{muted} text-anchor="end""#), &start);
    }
}
