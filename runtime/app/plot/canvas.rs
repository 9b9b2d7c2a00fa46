//! The few SVG elements that a plot needs.

use tideward_core::Vec2;

pub(super) const INK: &str = "#16283a";
pub(super) const MUTED: &str = "#56697c";
pub(super) const TRACK: &str = "#0b63c5";
pub(super) const RULE: &str = "#d3e2ee";

/// Pixels from the left and from the top.
pub(super) type Point = [f64; 2];

#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub(super) left: f64,
    pub(super) top: f64,
    pub(super) width: f64,
    pub(super) height: f64,
}

impl Frame {
    pub(super) fn right(self) -> f64 {
        self.left + self.width
    }

    pub(super) fn bottom(self) -> f64 {
        self.top + self.height
    }

    pub(super) fn rectangle(self, attributes: &str) -> String {
        format!(
            r#"<rect x="{}" y="{}" width="{}" height="{:.0}" {attributes}/>"#,
            self.left, self.top, self.width, self.height
        )
    }
}

pub(super) struct Canvas(String);

/// The indices of the points, less each that is within `tolerance` of the line that its neighbours make.
pub(super) fn simplified(points: &[Point], tolerance: f64) -> impl Iterator<Item = usize> + use<> {
    let vector = |[x, y]: Point| Vec2::new(x, y);
    let (mut kept, mut spans) = (vec![false; points.len()], vec![(0, points.len().saturating_sub(1))]);
    while let Some((first, last)) = spans.pop().filter(|_| !points.is_empty()) {
        (kept[first], kept[last]) = (true, true);
        let off = |index: usize| {
            vector(points[index]).distance_to_segment(vector(points[first]), vector(points[last]))
        };
        // A long span is halved unseen, which keeps the work near linear whatever the shape.
        let farthest = if last - first > 2048 {
            Some((first + last) / 2)
        } else {
            (first + 1..last).max_by(|a, b| off(*a).total_cmp(&off(*b))).filter(|it| off(*it) > tolerance)
        };
        spans.extend(farthest.into_iter().flat_map(|middle| [(first, middle), (middle, last)]));
    }
    kept.into_iter().enumerate().filter_map(|(index, kept)| kept.then_some(index))
}

impl Canvas {
    pub(super) fn new(width: f64, height: f64) -> Self {
        let size = format!(r#"width="{width}" height="{height:.0}""#);
        Self(format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" {size} viewBox=\"0 0 {width} {height:.0}\" fill=\"none\" \
             font-family=\"system-ui, 'Segoe UI', 'DejaVu Sans', sans-serif\" stroke-linejoin=\"round\" stroke-linecap=\"round\">\n\
             <rect {size} fill=\"#fff\"/>\n"
        ))
    }

    pub(super) fn raw(&mut self, element: &str) {
        self.0 += element;
        self.0.push('\n');
    }

    pub(super) fn text(&mut self, [x, y]: Point, attributes: &str, text: &str) {
        let plain = tideward_core::text::printable(text).replace(['\u{FFFE}', '\u{FFFF}'], "");
        let escaped = plain.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
        self.raw(&format!(r#"<text x="{x:.1}" y="{y:.1}" {attributes}>{escaped}</text>"#));
    }

    fn points(&mut self, element: &str, points: impl IntoIterator<Item = Point>, attributes: &str) {
        let points = Vec::from_iter(points);
        let points: Vec<_> = simplified(&points, 0.25)
            .map(|index| points[index])
            .map(|[x, y]| format!("{x:.1},{y:.1}"))
            .collect();
        self.raw(&format!(r#"<{element} points="{}" {attributes}/>"#, points.join(" ")));
    }

    pub(super) fn line(&mut self, points: impl IntoIterator<Item = Point>, attributes: &str) {
        self.points("polyline", points, attributes);
    }

    pub(super) fn polygon(&mut self, points: impl IntoIterator<Item = Point>, attributes: &str) {
        self.points("polygon", points, attributes);
    }

    pub(super) fn dot(&mut self, [x, y]: Point, radius: f64, attributes: &str) {
        self.raw(&format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius:.1}" {attributes}/>"#));
    }

    /// A small hull that points along a direction, clockwise from the top.
    pub(super) fn hull(&mut self, [x, y]: Point, degrees: f64, colour: &str) {
        let place = format!("translate({x:.1} {y:.1}) rotate({degrees:.0})");
        self.raw(&format!(r##"<path d="M0-10Q6-3 5 7H-5Q-6-3 0-10Z" transform="{place}" fill="{colour}" stroke="#fff" stroke-width="1.2"/>"##));
    }

    pub(super) fn finish(self) -> String {
        self.0 + "</svg>\n"
    }
}
