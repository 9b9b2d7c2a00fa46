//! Numbers and coordinates as people type them.

use crate::problem::excerpt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Axis {
    Latitude,
    Longitude,
}

impl Axis {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Latitude => "latitude",
            Self::Longitude => "longitude",
        }
    }
}

/// What word processors put for a minus sign.
const DASHES: [char; 3] = ['\u{2212}', '\u{2013}', '\u{2011}'];
const DEGREE_MARKS: [char; 4] = ['°', 'º', '˚', '*'];
const MINUTE_MARKS: [char; 4] = ['\'', '′', '’', '´'];
const SECOND_MARKS: [char; 3] = ['"', '″', '”'];

/// A finite number with a decimal point or a decimal comma.
pub(super) fn number(text: &str) -> Option<f64> {
    let text = text.trim();
    let number = text.parse().or_else(|_| text.replace(',', ".").replace(DASHES, "-").parse());
    number.ok().filter(|number: &f64| number.is_finite())
}

/// Signed degrees, and the axis if a hemisphere gives it away.
pub(super) fn any_coordinate(text: &str) -> Option<(f64, Option<Axis>)> {
    if let Some(degrees) = number(text) {
        return Some((degrees, None));
    }
    let (text, hemisphere) = split_hemisphere(text.trim());
    let (text, minus) = match text.strip_prefix(|sign| sign == '-' || DASHES.contains(&sign)) {
        Some(unsigned) => (unsigned, true),
        None => (text.strip_prefix('+').unwrap_or(text), false),
    };
    let degrees = sexagesimal(text)?;
    match hemisphere {
        // "-71 W" says one thing twice, but "-71 E" contradicts itself.
        Some((_, false)) if minus => None,
        Some((axis, negative)) => Some((if negative { -degrees } else { degrees }, Some(axis))),
        None => Some((if minus { -degrees } else { degrees }, None)),
    }
}

/// Signed degrees along `axis`.
pub(super) fn coordinate(text: &str, axis: Axis) -> Result<f64, String> {
    let (name, shown) = (axis.name(), || excerpt(text.trim()));
    match any_coordinate(text) {
        Some((_, Some(other))) if other != axis => {
            Err(format!("`{}` is a {}, not a {name}", shown(), other.name()))
        }
        Some((degrees, _)) => Ok(degrees),
        None if text.trim().is_empty() => Err(format!("the {name} is missing")),
        None => Err(format!(
            "`{}` is not a {name}: write degrees such as -12.5 or 12°30.0' and N, S, E or W",
            shown()
        )),
    }
}

/// The text without its hemisphere; that one's axis, and whether it is the negative side.
fn split_hemisphere(text: &str) -> (&str, Option<(Axis, bool)>) {
    let figures = text.trim_matches(|letter: char| letter.is_ascii_alphabetic());
    let word = text.strip_suffix(figures).or(text.strip_prefix(figures)).unwrap_or_default();
    let hemisphere = match word.to_ascii_lowercase().as_str() {
        "n" | "north" => (Axis::Latitude, false),
        "s" | "south" => (Axis::Latitude, true),
        "e" | "east" => (Axis::Longitude, false),
        "w" | "west" => (Axis::Longitude, true),
        _ => return (text, None),
    };
    (figures.trim(), Some(hemisphere))
}

/// Unsigned degrees, then perhaps minutes, then perhaps seconds. Only the last may have a fraction.
fn sexagesimal(text: &str) -> Option<f64> {
    let is_figure = |letter: char| letter.is_ascii_digit() || letter == '.' || letter == ',';
    let (mut rest, mut degrees) = (text, 0.0);
    for (marks, per_degree) in [(&DEGREE_MARKS[..], 1.0), (&MINUTE_MARKS, 60.0), (&SECOND_MARKS, 3600.0)] {
        let (figures, after) = rest.split_at(rest.find(|letter| !is_figure(letter)).unwrap_or(rest.len()));
        let value = number(figures).filter(|value| per_degree == 1.0 || *value < 60.0)?;
        degrees += value / per_degree;
        let after = after.trim_start();
        let unmarked =
            after.strip_prefix(marks).or(after.strip_prefix("''").filter(|_| per_degree == 3600.0));
        rest = unmarked.or(after.strip_prefix([':', '-'])).unwrap_or(after).trim_start();
        if rest.is_empty() {
            // A dash at the end may be a minus sign, as accounts write it.
            return (after != "-").then_some(degrees);
        }
        if value.fract() != 0.0 {
            return None;
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_notation_gives_the_same_degrees() {
        for text in [
            "-0.5125",
            "−0,5125",
            "-5.125e-1",
            "0.5125°W",
            "w 0.5125",
            "-0.5125 West",
            "-0 30.75",
            "000°30,75′W",
            "0-30.75W",
            "W0:30:45",
            "0° 30' 45\" W",
            "0º30’45''W",
        ] {
            assert!((coordinate(text, Axis::Longitude).unwrap() + 0.5125).abs() < 1e-12, "{text}");
        }
    }

    #[test]
    fn what_could_mean_two_things_or_none_is_refused() {
        for text in [
            "",
            "NaN",
            "inf",
            "-5 E",
            "5 N",
            "5 60",
            "5.5 30",
            "5 30 20 10",
            "5°30\"",
            "30'",
            "5-",
            "1,2.3",
            "W5W",
        ] {
            assert!(coordinate(text, Axis::Longitude).is_err(), "{text}");
        }
    }
}
