//! Reads a hull file, and checks that its figures make a hull.

use std::path::Path;

use super::{Hull, SteeringKind};
use crate::Angle;
use crate::document::{self, BadValue, within};
use crate::text::{self, InputError};

const BUILT_IN: [(&str, &str); 3] = [
    ("otter", include_str!("../../../../config/hulls/otter.toml")),
    ("remus100", include_str!("../../../../config/hulls/remus100.toml")),
    ("rhib", include_str!("../../../../config/hulls/rhib.toml")),
];
const SIZE_LIMIT: u64 = 1 << 20;

impl Hull {
    pub fn built_in_names() -> impl Iterator<Item = &'static str> {
        BUILT_IN.iter().map(|(name, _)| *name)
    }

    /// A built-in hull by its name, or else a hull file by its path.
    pub fn load(name_or_path: &str) -> Result<Self, InputError> {
        Self::parse(name_or_path, &Self::figures(name_or_path)?)
    }

    /// The text that [`Self::load`] reads.
    pub fn figures(name_or_path: &str) -> Result<String, InputError> {
        match BUILT_IN.iter().find(|(name, _)| name.eq_ignore_ascii_case(name_or_path)) {
            Some((_, figures)) => Ok((*figures).into()),
            None => text::read(Path::new(name_or_path), SIZE_LIMIT),
        }
    }

    pub fn parse(source: &str, figures: &str) -> Result<Self, InputError> {
        let hull: Self = document::parse(source, figures)?;
        hull.check().map_err(|bad| bad.in_file(source, figures))?;
        Ok(hull)
    }

    fn check(&self) -> Result<(), BadValue> {
        let Self { speed, surge, sway, steering, .. } = self;
        document::known_version(self.version, 1)?;
        within("length", self.length, 0.1..=500.0)?;
        self.windage.iter().try_for_each(|area| within("windage", *area, 0.0..=1e5))?;
        within("speed.top", speed.top, 0.1..=60.0)?;
        within("speed.cruise", speed.cruise, 0.05..=speed.top)?;
        within("speed.steerage", speed.steerage, 0.0..=speed.cruise)?;
        within("speed.economy", speed.economy, speed.steerage.max(0.05)..=speed.top)?;
        within("speed.slow", speed.slow, speed.steerage.max(0.05)..=speed.top)?;
        within("surge.mass", surge.mass, 0.1..=1e9)?;
        within("surge.thrust_ahead", surge.thrust_ahead, 0.01..=1e8)?;
        within("surge.thrust_astern", surge.thrust_astern, 0.0..=1e8)?;
        within("surge.thrust_at_top_speed", surge.thrust_at_top_speed, 0.01..=surge.thrust_ahead)?;
        within("surge.linear_drag", surge.linear_drag, 0.0..=1.0)?;
        within("surge.lag", surge.lag, 0.0..=60.0)?;
        within("surge.rpm", surge.rpm, 1.0..=1e5)?;
        within("sway.mass", sway.mass, surge.mass..=1e10)?;
        within("sway.response", sway.response, 0.05..=120.0)?;
        within("steering.response", steering.response, 0.05..=120.0)?;
        within("steering.damping_growth", steering.damping_growth, 0.0..=100.0)?;
        within("steering.lag", steering.lag, 0.0..=60.0)?;
        within("steering.rate_limit", steering.rate_limit.degrees(), 0.1..=90.0)?;
        self.check_steering_kind()?;
        let Some(dive) = &self.dive else { return Ok(()) };
        within("dive.max_depth", dive.max_depth, 0.1..=11_000.0)?;
        within("dive.max_pitch", dive.max_pitch.degrees(), 1.0..=60.0)?;
        within("dive.frequency", dive.frequency, 0.01..=5.0)?;
        within("dive.damping_ratio", dive.damping_ratio, 0.05..=5.0)?;
        within("dive.authority", dive.authority, 0.01..=10.0)?;
        within("dive.lag", dive.lag, 0.0..=60.0)?;
        within("speed.steerage", speed.steerage, 0.05..=speed.cruise)
    }

    fn check_steering_kind(&self) -> Result<(), BadValue> {
        let steering = &self.steering;
        let full_rate = steering.full_rate.map(Angle::degrees);
        match (steering.kind, full_rate, steering.radius) {
            (SteeringKind::Differential, Some(rate), None) => {
                within("steering.full_rate", rate, 0.1..=360.0)?;
                within("steering.rate_limit", steering.rate_limit.degrees(), 0.1..=rate)
            }
            (SteeringKind::Differential, ..) => {
                Err(BadValue::new("steering.kind", "differential steering needs `full_rate` and no `radius`"))
            }
            (_, None, Some(radius)) => {
                within("steering.radius", radius, 0.1..=5000.0)?;
                within("speed.steerage", self.speed.steerage, 0.05..=self.speed.cruise)
            }
            _ => {
                Err(BadValue::new("steering.kind", "a rudder or outboard needs `radius` and no `full_rate`"))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn otter_with(old: &str, new: &str) -> String {
        Hull::parse("mine.toml", &BUILT_IN[0].1.replace(old, new)).unwrap_err().to_string()
    }

    #[test]
    fn a_bad_figure_is_named_with_its_line() {
        let error = otter_with("cruise = 2.0", "cruise = 9.0");
        let line = 1 + BUILT_IN[0].1.lines().position(|line| line.starts_with("cruise")).unwrap();
        assert_eq!(error, format!("mine.toml, line {line}: speed.cruise: 9 is not from 0.05 to 3.2"));
    }

    #[test]
    fn steering_must_have_the_figure_of_its_kind() {
        assert!(otter_with("\"differential\"", "\"rudder\"").contains("needs `radius`"));
    }

    #[test]
    fn a_later_version_is_refused() {
        assert!(otter_with("version = 1", "version = 2").contains("reads up to version 1"));
    }
}
