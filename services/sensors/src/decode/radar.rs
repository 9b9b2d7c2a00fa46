//! Radar targets: TTM and TLL.

use super::fields::Fields;
use super::{Fault, HOUR, NAUTICAL_MILE, Target, TargetStatus};

/// Beyond any marine radar.
const FARTHEST: f64 = 1000.0 * NAUTICAL_MILE;

/// TTM.
pub(super) fn by_range_and_bearing(fields: &Fields<'_>) -> Result<Target, Fault> {
    fields.need(12)?;
    let mut target = identity(fields, 11, 12, 14)?;
    if target.tracking == Some(TargetStatus::Lost) {
        return Ok(target);
    }
    let units = [("N", NAUTICAL_MILE), ("K", 1000.0), ("S", 1609.344)];
    let unit = fields.choice(10, &units, "N, K or S")?.unwrap_or(NAUTICAL_MILE);
    let is_relative = |number| fields.choice(number, &[("T", false), ("R", true)], "T or R");

    target.range = fields.measure(2, unit, 0.0..=FARTHEST, "a range")?;
    match is_relative(4)? {
        Some(false) => target.bearing = fields.direction(3)?,
        Some(true) => target.relative_bearing = fields.direction(3)?,
        None => {}
    }
    // Until the track has settled, its motion is not known.
    if target.tracking == Some(TargetStatus::Acquiring) {
        return Ok(target);
    }
    let motion = (fields.direction(6)?, fields.speed(5, unit / HOUR)?);
    match is_relative(7)? {
        Some(false) => (target.course, target.speed) = motion,
        Some(true) => (target.relative_course, target.relative_speed) = motion,
        None => {}
    }
    // The guard works these out for itself, so an odd one must not cost the target.
    target.closest_approach = fields.measure(8, unit, 0.0..=FARTHEST, "a range").unwrap_or_default();
    target.time_to_closest_approach = fields.measure(9, 60.0, -1e6..=1e6, "minutes").unwrap_or_default();
    Ok(target)
}

/// TLL.
pub(super) fn by_position(fields: &Fields<'_>) -> Result<Target, Fault> {
    fields.need(5)?;
    let mut target = identity(fields, 6, 8, 7)?;
    if target.tracking != Some(TargetStatus::Lost) {
        (target.lat, target.lon) = fields.position(2)?;
    }
    Ok(target)
}

fn identity(fields: &Fields<'_>, name: usize, status: usize, time: usize) -> Result<Target, Fault> {
    const NUMBER: &str = "a target number";
    let statuses = [("T", TargetStatus::Tracked), ("Q", TargetStatus::Acquiring), ("L", TargetStatus::Lost)];
    let name: String = fields.text(name).chars().filter(|letter| !letter.is_control()).take(40).collect();
    Ok(Target {
        number: fields.whole(1, 0..=9999, NUMBER)?.ok_or_else(|| fields.bad(1, NUMBER))?,
        name: Some(name).filter(|name| !name.is_empty()),
        tracking: fields.choice(status, &statuses, "T, Q or L")?,
        time_of_day: fields.time_of_day(time).unwrap_or_default(),
        ..Target::default()
    })
}
