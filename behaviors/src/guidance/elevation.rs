//! What each kind of elevation means for this hull.

use tideward_core::hull::Hull;
use tideward_core::maneuver::{Elevation, Held, Level, Passage, Tolerance, Trim};
use tideward_core::order::{Cause, Failure};
use tideward_core::progress::Progress;
use tideward_core::setpoint::Vertical;

use super::{Situation, Unit, refuse, speed};

/// Nearer level than this, in radians, is level.
const LEVEL: f64 = 1e-3;

pub(crate) fn check(level: &Level, hull: &Hull, part: &'static str) -> Result<(), Failure> {
    let Some(Held { value, .. }) = *level else { return Ok(()) };
    let (Elevation::Depth(amount)
    | Elevation::AboveSeabed(amount)
    | Elevation::AboveSurface(amount)
    | Elevation::DepthRate(amount)
    | Elevation::SeabedRate(amount)) = value;
    let Some(dive) = &hull.dive else {
        return if amount == 0.0 {
            Ok(())
        } else {
            refuse(part, format!("a surface hull takes only 0, not {amount}"))
        };
    };
    let fastest = hull.speed.top * dive.max_pitch.sin();
    match value {
        Elevation::AboveSurface(_) if amount != 0.0 => {
            refuse(part, format!("the hull cannot rise {amount} m above the surface"))
        }
        Elevation::Depth(_) if !(0.0..=dive.max_depth).contains(&amount) => refuse(
            part,
            format!("{amount} m is not from 0 to the hull's greatest depth of {} m", dive.max_depth),
        ),
        Elevation::AboveSeabed(_) if amount < hull.length => refuse(
            part,
            format!("{amount} m above the seabed is less than the hull's length of {} m", hull.length),
        ),
        Elevation::DepthRate(_) | Elevation::SeabedRate(_) if amount.abs() > fastest => refuse(
            part,
            format!("{amount} m/s is beyond the {fastest:.2} m/s at which the hull changes depth"),
        ),
        _ => Ok(()),
    }
}

/// The names of a passage's speed and elevation, for refusals.
pub(crate) type Parts = [&'static str; 2];
pub(crate) const ON_STATION: Parts = ["speed", "elevation"];
pub(crate) const IN_TRANSIT: Parts = ["transit speed", "transit elevation"];

pub(crate) fn check_passage(
    passage: &Passage,
    hull: &Hull,
    [speed, elevation]: Parts,
) -> Result<(), Failure> {
    speed::check_pace(&passage.pace, hull, speed)?;
    check(&passage.elevation, hull, elevation)
}

/// No hull here can hold a roll, nor a pitch and a depth at once. Level is what they do by themselves.
pub(crate) fn check_trim(trim: &Trim) -> Result<(), Failure> {
    for (part, angle) in [("pitch", trim.pitch), ("roll", trim.roll)] {
        if let Some(angle) = angle.filter(|angle| angle.value.wrapped().abs().radians() > LEVEL) {
            return refuse(part, format!("the hull can hold only 0°, not {:.1}°", angle.value.degrees()));
        }
    }
    Ok(())
}

/// What to steer for `level`, and notes whether it is achieved.
pub(crate) fn hold(
    level: &Level,
    part: &'static str,
    situation: &Situation,
    progress: &mut Progress,
) -> Result<Vertical, Failure> {
    let (nav, state) = (situation.nav, &mut progress.achieved.elevation);
    let Some(dive) = &situation.hull.dive else {
        state.observe(true, nav.at);
        return Ok(Vertical::Depth(0.0));
    };
    let missing = |what: &str| Failure::of(part, Cause::Resource, format!("{what} is not measured"));
    let Held { value, tolerance } = level.unwrap_or(Elevation::Depth(progress.origin_depth).into());
    let depth = nav.depth.ok_or_else(|| missing("the depth"))?;
    let altitude = || nav.altitude.ok_or_else(|| missing("the height above the seabed"));
    let (vertical, error) = match value {
        Elevation::Depth(wanted) => (Vertical::Depth(wanted), (depth - wanted, Unit::Metres)),
        Elevation::AboveSurface(_) => (Vertical::Depth(0.0), (-depth, Unit::Metres)),
        Elevation::AboveSeabed(wanted) => {
            let error = altitude()? - wanted;
            (Vertical::Depth((depth + error).clamp(0.0, dive.max_depth)), (error, Unit::Metres))
        }
        Elevation::DepthRate(rate) => (Vertical::Rate(rate), (nav.depth_rate - rate, Unit::Speed)),
        Elevation::SeabedRate(rate) => {
            altitude()?;
            // The seabed's own slope is what the two rates differ by.
            (
                Vertical::Rate(nav.depth_rate + nav.altitude_rate - rate),
                (nav.altitude_rate - rate, Unit::Speed),
            )
        }
    };
    let usual = matches!(error.1, Unit::Metres).then(|| Tolerance::reported(situation.tolerances.elevation));
    situation.judge(part, state, error, tolerance.or(usual))?;
    Ok(vertical)
}
