//! What a column holds, by the words at its head.

use crate::route::KNOT;
use crate::route::notation::Axis;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Heading {
    Degrees(Axis),
    Minutes(Axis),
    Seconds(Axis),
    /// Of the coordinate before it, if it does not say.
    Hemisphere(Option<Axis>),
    /// With the SI value of its unit.
    Measure(Quantity, f64),
    /// Such as `wind speed`, or a speed in a unit that is not known.
    Doubtful,
    Route,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Quantity {
    Speed,
    Depth,
    Height,
    Radius,
}

impl Quantity {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Speed => "speed",
            Self::Depth => "depth",
            Self::Height => "height",
            Self::Radius => "radius",
        }
    }

    /// The SI value of a unit, given as its [`words`] run together.
    pub(super) fn unit(self, unit: &str) -> Option<f64> {
        match (self == Self::Speed, unit) {
            (true, "ms" | "mps") | (false, "m" | "metres" | "meters") => Some(1.0),
            (true, "kn" | "kt" | "kts" | "knot" | "knots") => Some(KNOT),
            (true, "kmh" | "kph") => Some(1.0 / 3.6),
            (true, "mph") => Some(0.44704),
            (false, "ft" | "feet") => Some(0.3048),
            _ => None,
        }
    }
}

/// In lower case, parted at whatever is not a letter and at a capital within a word.
pub(super) fn words(text: &str) -> Vec<String> {
    let (mut spaced, mut after_small) = (String::new(), false);
    for letter in text.chars() {
        if letter.is_uppercase() && after_small {
            spaced.push(' ');
        }
        spaced.push(if letter.is_alphabetic() { letter } else { ' ' });
        after_small = letter.is_lowercase();
    }
    spaced.split_whitespace().map(str::to_lowercase).collect()
}

impl Heading {
    /// Anything longer is a sentence.
    const LONGEST: usize = 60;

    pub(super) fn of(cell: &str) -> Option<Self> {
        let words = Some(cell).filter(|cell| cell.len() <= Self::LONGEST).map(words)?;
        let words: Vec<&str> = words.iter().map(String::as_str).collect();
        match words[..] {
            ["y"] | ["point", "y"] => Some(Self::Degrees(Axis::Latitude)),
            ["x"] | ["point", "x"] => Some(Self::Degrees(Axis::Longitude)),
            ["z"] | ["point", "z"] => Some(Self::Measure(Quantity::Height, 1.0)),
            ["ns"] | ["n", "s"] => Some(Self::Hemisphere(Some(Axis::Latitude))),
            ["ew" | "we"] | ["e", "w"] | ["w", "e"] => Some(Self::Hemisphere(Some(Axis::Longitude))),
            ["hem" | "hemi" | "hemisphere"] => Some(Self::Hemisphere(None)),
            ["route"] | ["route", "name"] => Some(Self::Route),
            _ => Self::coordinate(&words).or_else(|| Self::measure(&words)),
        }
    }

    fn coordinate(words: &[&str]) -> Option<Self> {
        let has = |any: &[&str]| words.iter().any(|word| any.contains(word));
        let latitude = has(&["lat", "latitude", "latitud", "breite", "breitengrad"]);
        let longitude = has(&["lon", "long", "lng", "longitude", "longitud", "länge", "längengrad"]);
        let axis = match (latitude, longitude) {
            (true, false) => Axis::Latitude,
            (false, true) => Axis::Longitude,
            _ => return None,
        };
        if has(&["err", "error", "accuracy", "sigma", "name", "description"]) {
            return None;
        }
        Some(if has(&["deg", "degrees"]) {
            Self::Degrees(axis)
        } else if has(&["min", "minutes"]) {
            Self::Minutes(axis)
        } else if has(&["sec", "seconds"]) {
            Self::Seconds(axis)
        } else if has(&["hem", "hemi", "hemisphere", "dir", "direction", "ref", "ns", "ew"]) {
            Self::Hemisphere(Some(axis))
        } else {
            Self::Degrees(axis)
        })
    }

    fn measure(words: &[&str]) -> Option<Self> {
        let quantity = |word: &&str| match *word {
            "speed" => Some(Quantity::Speed),
            "depth" => Some(Quantity::Depth),
            "alt" | "altitude" | "ele" | "elevation" | "height" => Some(Quantity::Height),
            "radius" => Some(Quantity::Radius),
            _ => None,
        };
        let named = words.iter().find_map(quantity)?;
        let unit = match words {
            [_] => Some(1.0),
            [first, "in", unit @ ..] | [first, unit @ ..] => quantity(first).and(named.unit(&unit.concat())),
            [] => None,
        };
        Some(unit.map_or(Self::Doubtful, |unit| Self::Measure(named, unit)))
    }

    /// Whether a column of degrees is headed as `Longitude (°W)` is, so that its numbers may lack a sign.
    pub(super) fn counts_backward(cell: &str) -> bool {
        let words = words(cell);
        let has = |any: [&str; 4]| words.iter().any(|word| any.contains(&word.as_str()));
        has(["s", "south", "w", "west"]) && !has(["n", "north", "e", "east"]) && !has(["d", "m", "dd", "mm"])
    }
}
