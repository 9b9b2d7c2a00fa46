//! Missions written as TOML steps.

mod keys;
mod kinds;

use std::sync::Arc;

use tideward_core::hull::Hull;
use tideward_core::maneuver::Goal;
use tideward_core::{document, text};
use toml::de::DeTable;

use self::keys::Keys;
use crate::problem::{Place, Problem, excerpt};
use crate::{Mission, Step, limits};

const NEWEST_VERSION: u32 = 1;

/// Whether `text` has a line that only TOML steps would have.
pub(crate) fn recognizes(text: &str) -> bool {
    text.lines().map(str::trim_start).any(|line| {
        line.starts_with("[[")
            || line.strip_prefix("step").is_some_and(|rest| rest.trim_start().starts_with('='))
    })
}

/// The mission's name is left empty if the file gives none.
pub(crate) fn read(text: &str, hull: &Hull) -> Result<Mission, Problem> {
    if text.len() > limits::TOML_BYTES {
        return Err(limits::exceeded(limits::TOML_BYTES >> 20, "MB of TOML"));
    }
    // The parser builds the whole document before anything can be counted, so estimate first.
    if text.bytes().filter(|byte| matches!(byte, b',' | b'=' | b'[' | b'{')).count() > limits::TOML_VALUES {
        return Err(limits::exceeded(limits::TOML_VALUES, "values"));
    }
    let document = DeTable::parse(text).map_err(syntax_problem)?;
    let top = Keys::top(document.get_ref());
    top.allow_only(&["version", "name", "step"])?;
    document::known_version(top.whole("version", 0..=u32::MAX)?, NEWEST_VERSION)
        .map_err(|bad| top.problem("version", bad.cause))?;
    let name = top.text("name")?.map(excerpt).unwrap_or_default();

    let (mut steps, mut points) = (Vec::new(), 0);
    // Lines are counted on from the step before, so that many steps take no more than linear time.
    let (mut line, mut counted) = (1, 0);
    for keys in top.steps()? {
        let (kind, maneuver) = kinds::read(&keys, hull)?;
        points += if let Goal::Waypoints(route) = &maneuver.goal { route.len() } else { 1 };
        limits::check_points(points)?;
        line += text::line_at(text.get(counted..keys.offset).unwrap_or_default(), usize::MAX) - 1;
        counted = keys.offset;
        let place = format!("step {}, line {line}", steps.len() + 1);
        steps.push(Step { maneuver: Arc::new(maneuver), kind, place });
    }
    if steps.is_empty() {
        return Err(Problem::new("it has no steps: begin each with a line `[[step]]`"));
    }
    Ok(Mission { name, steps, warnings: Vec::new() })
}

fn syntax_problem(error: toml::de::Error) -> Problem {
    let cause = format!("it is not valid TOML: {}", error.message().trim());
    match error.span() {
        Some(span) => Problem::at(Place::Offset(span.start), cause),
        None => Problem::new(cause),
    }
}
