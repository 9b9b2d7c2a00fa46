//! Each kind of step: its keys, and the maneuver that they make.

use tideward_core::custom;
use tideward_core::hull::Hull;
use tideward_core::maneuver::{
    BodyVelocity, Custom, Direction, Drift, Elevation, Exertion, Goal, Hover, Level, Loops, Maneuver, Pace,
    Passage, Pattern, Polygon, Speed, Stationkeep, Steer, Trim, Turn, Until, Vector, Waypoint,
};
use tideward_core::setpoint::Effort;
use uuid::Uuid;

use super::keys::Keys;
use crate::problem::{Problem, excerpt};

struct Kind {
    name: &'static str,
    /// Beside `do` and `duration`.
    keys: &'static [&'static [&'static str]],
    goal: fn(&Keys, &Hull) -> Result<Goal, Problem>,
}

const PASSAGE: &[&str] = &["speed", "depth", "altitude"];
const STATION: &[&str] = &["center", "transit_speed"];
const PATTERN: &[&str] = &["orientation", "turn"];

const KINDS: [Kind; 11] = [
    Kind { name: "waypoints", keys: &[&["points", "radius"], PASSAGE], goal: waypoints },
    Kind { name: "vector", keys: &[&["heading", "course"], PASSAGE], goal: vector },
    Kind { name: "racetrack", keys: &[&["length", "radius"], PATTERN, STATION, PASSAGE], goal: racetrack },
    Kind { name: "figure8", keys: &[&["length", "radius"], PATTERN, STATION, PASSAGE], goal: figure8 },
    Kind { name: "polygon", keys: &[&["diameter", "sides"], PATTERN, STATION, PASSAGE], goal: polygon },
    Kind { name: "hover", keys: &[&["radius", "heading"], STATION, PASSAGE], goal: hover },
    Kind { name: "drift", keys: &[&["radius"], STATION, PASSAGE], goal: drift },
    Kind { name: "stationkeep", keys: &[&["contact", "range", "bearing"], PASSAGE], goal: stationkeep },
    Kind { name: "velocity", keys: &[&["forward", "down", "turn_rate", "over_ground"]], goal: velocity },
    Kind { name: "effort", keys: &[&["surge", "yaw", "pitch"]], goal: effort },
    Kind { name: "float", keys: &[], goal: |_, _| Ok(Goal::FreeFloat) },
];

/// A step's `do`, and its maneuver.
pub(super) fn read(keys: &Keys, hull: &Hull) -> Result<(&'static str, Maneuver), Problem> {
    let added = custom::registered().iter().map(|behavior| behavior.name);
    let names: Vec<_> = KINDS.iter().map(|kind| kind.name).chain(added).collect();
    let chosen = keys.need("do", |keys, key| keys.one_of(key, &names))?;
    let Some(kind) = KINDS.get(chosen) else {
        let goal = Goal::Custom(Custom {
            behavior: names[chosen].into(),
            parameters: keys.all_but(&["do", "duration"])?,
        });
        let until = keys.zero_or_more("duration")?.map_or(Until::Canceled, Until::OnStationFor);
        return Ok((names[chosen], Maneuver { goal, until }));
    };
    // Before any other key is read, so that a slip is reported as one and not as a missing key.
    keys.allow_only(&[&["do", "duration"], &kind.keys.concat()[..]].concat())?;
    let goal = (kind.goal)(keys, hull)?;
    let until = match goal {
        Goal::Waypoints(_) => keys.zero_or_more("duration")?.map_or(Until::Canceled, Until::OnStationFor),
        _ => Until::OnStationFor(keys.need("duration", Keys::zero_or_more)?),
    };
    Ok((kind.name, Maneuver { goal, until }))
}

fn waypoints(keys: &Keys, hull: &Hull) -> Result<Goal, Problem> {
    let (Passage { pace, elevation }, radius) = (passage(keys, hull.speed.cruise)?, keys.positive("radius")?);
    let waypoint = |position| Waypoint { radius, elevation, ..Waypoint::on_line(position, pace) };
    Ok(Goal::Waypoints(keys.need("points", Keys::positions)?.into_iter().map(waypoint).collect()))
}

fn vector(keys: &Keys, hull: &Hull) -> Result<Goal, Problem> {
    let steer = match (keys.angle("heading")?, keys.angle("course")?) {
        (Some(heading), None) => Steer::Heading(Direction::True(heading)),
        (None, Some(course)) => Steer::Course(Direction::True(course)),
        _ => return Err(keys.problem("course", "give either `heading` or `course`")),
    };
    Ok(Goal::Vector(Vector {
        steer: steer.into(),
        speed: Speed::Ground(keys.zero_or_more("speed")?.unwrap_or(hull.speed.cruise)).into(),
        elevation: level(keys)?,
        dive_pitch: None,
        trim: Trim::default(),
    }))
}

fn racetrack(keys: &Keys, hull: &Hull) -> Result<Goal, Problem> {
    pattern(keys, hull, loops(keys)?).map(Goal::Racetrack)
}

fn figure8(keys: &Keys, hull: &Hull) -> Result<Goal, Problem> {
    pattern(keys, hull, loops(keys)?).map(Goal::Figure8)
}

fn polygon(keys: &Keys, hull: &Hull) -> Result<Goal, Problem> {
    let diameter = keys.need("diameter", Keys::positive)?;
    let sides = keys.need("sides", |keys, key| keys.whole(key, 3..=1000))?;
    pattern(keys, hull, Polygon { diameter, sides }).map(Goal::Polygon)
}

fn hover(keys: &Keys, hull: &Hull) -> Result<Goal, Problem> {
    let own = passage(keys, hull.speed.cruise)?;
    Ok(Goal::Hover(Hover {
        center: keys.position("center")?,
        radius: keys.need("radius", Keys::positive)?.into(),
        heading: keys.angle("heading")?.map(|heading| Direction::True(heading).into()),
        elevation: own.elevation,
        transit: transit(keys, own)?,
    }))
}

fn drift(keys: &Keys, hull: &Hull) -> Result<Goal, Problem> {
    let recovery = passage(keys, hull.speed.cruise)?;
    Ok(Goal::Drift(Drift {
        center: keys.position("center")?,
        radius: keys.need("radius", Keys::positive)?.into(),
        capture: None,
        recovery,
        transit: transit(keys, recovery)?,
    }))
}

fn stationkeep(keys: &Keys, hull: &Hull) -> Result<Goal, Problem> {
    let contact = keys.need("contact", Keys::text)?;
    let not_a_guid = |_| keys.problem("contact", format!("`{}` is not a GUID", excerpt(contact)));
    Ok(Goal::Stationkeep(Stationkeep {
        contact: Uuid::parse_str(contact.trim()).map_err(not_a_guid)?,
        range: keys.need("range", Keys::positive)?.into(),
        bearing: keys.need("bearing", Keys::angle)?.into(),
        relative: false,
        closing_speed: None,
        // At its cruising speed it might never catch up.
        transit: passage(keys, hull.speed.top)?,
    }))
}

fn velocity(keys: &Keys, _: &Hull) -> Result<Goal, Problem> {
    Ok(Goal::Velocity(BodyVelocity {
        forward: keys.signed("forward")?.unwrap_or(0.0),
        down: keys.signed("down")?.unwrap_or(0.0),
        yaw_rate: keys.signed("turn_rate")?.unwrap_or(0.0).to_radians(),
        over_ground: keys.flag("over_ground")?.unwrap_or(false),
        ..BodyVelocity::default()
    }))
}

fn effort(keys: &Keys, _: &Hull) -> Result<Goal, Problem> {
    let share = |key| keys.within(key, -100.0..=100.0).map(|percent| percent.unwrap_or(0.0) / 100.0);
    let propulsive =
        Effort { surge: share("surge")?, yaw: share("yaw")?, pitch: share("pitch")?, ..Effort::NEUTRAL };
    Ok(Goal::Effort(Exertion { propulsive, resistive: Effort::NEUTRAL }))
}

fn loops(keys: &Keys) -> Result<Loops, Problem> {
    Ok(Loops {
        length: keys.need("length", Keys::zero_or_more)?,
        radius: keys.need("radius", Keys::positive)?,
    })
}

fn pattern<Shape>(keys: &Keys, hull: &Hull, shape: Shape) -> Result<Pattern<Shape>, Problem> {
    let on_pattern = passage(keys, hull.speed.cruise)?;
    Ok(Pattern {
        center: keys.position("center")?,
        shape,
        orientation: Direction::True(keys.angle("orientation")?.unwrap_or_default()),
        turn: keys
            .one_of("turn", &["left", "right"])?
            .map_or(Turn::Either, |side| [Turn::Left, Turn::Right][side]),
        cross_track: None,
        on_pattern,
        transit: transit(keys, on_pattern)?,
    })
}

fn passage(keys: &Keys, usual_speed: f64) -> Result<Passage, Problem> {
    let pace = match keys.positive("speed")? {
        Some(speed) => Pace::Required(Speed::Ground(speed).into()),
        None => Pace::Recommended(Speed::Ground(usual_speed).into()),
    };
    Ok(Passage { pace, elevation: level(keys)? })
}

fn transit(keys: &Keys, own: Passage) -> Result<Passage, Problem> {
    let pace = keys.positive("transit_speed")?.map_or(own.pace, |speed| Speed::Ground(speed).into());
    Ok(Passage { pace, ..own })
}

fn level(keys: &Keys) -> Result<Level, Problem> {
    match (keys.zero_or_more("depth")?, keys.positive("altitude")?) {
        (Some(_), Some(_)) => Err(keys.problem("altitude", "give `depth` or `altitude`, not both")),
        (depth, altitude) => {
            Ok(depth.map(Elevation::Depth).or(altitude.map(Elevation::AboveSeabed)).map(Into::into))
        }
    }
}
