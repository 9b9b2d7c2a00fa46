//! Set Path: lists of waypoints, kept under their keys and file names.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use tideward_core::maneuver::{self as inner, Elevation, Goal, Maneuver, Pace, Until, Waypoint};

use super::dispatch::Taken;
use super::{Answer, Gateway, Refusal, beyond, refuse};
use crate::codec::{
    FileName, Level, MetresASecond, Parameter, PathKind, Place, Real, Segment, SetPath, Speed, Status, Text,
    Value, When,
};

/// Keys and file names together.
const PATH_LIMIT: usize = 64;
/// A status counts segments in one byte.
const LEG_LIMIT: usize = 255;
/// Paths that are set and wait for the disk.
const UNSAVED_LIMIT: usize = 64;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Path {
    pub(super) legs: Vec<Leg>,
    pub(super) kind: PathKind,
    /// For a Follow Path that gives none of its own.
    pub(super) timeout: When,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Leg {
    pub(super) to: Place,
    pub(super) level: Level,
    pub(super) speed: Speed,
}

impl Leg {
    pub(super) fn is_relative(&self) -> bool {
        matches!(self.to, Place::Here | Place::Offset(_)) || matches!(self.level, Level::Offset(_))
    }

    fn of_segment(segment: &Segment) -> Self {
        let speed = segment.speed.map(Speed::Stated).unwrap_or_default();
        Self { to: segment.to.unwrap_or(Place::Here), level: segment.level.unwrap_or_default(), speed }
    }

    fn of_waypoint(waypoint: &Waypoint) -> Self {
        let level = match waypoint.elevation.map(|held| held.value) {
            Some(Elevation::Depth(metres)) => Level::Depth(Real::new(metres)),
            Some(Elevation::AboveSeabed(metres)) => Level::Altitude(Real::new(metres)),
            Some(Elevation::AboveSurface(_)) => Level::Surface,
            _ => Level::CurrentDepth,
        };
        let speed = match waypoint.pace {
            Pace::Required(held) | Pace::Recommended(held) => match held.value {
                inner::Speed::Ground(speed) | inner::Speed::Water(speed) => {
                    Speed::Stated(MetresASecond::new(speed))
                }
                _ => Speed::Cruise,
            },
            Pace::Timed { .. } => Speed::Cruise,
        };
        Self { to: Place::Position(waypoint.position.degrees().map(Real::new)), level, speed }
    }
}

fn legs_of(steps: &[Arc<Maneuver>]) -> Answer<Vec<Leg>> {
    let mut legs = Vec::new();
    for step in steps {
        let Goal::Waypoints(route) = &step.goal else { return beyond("its file holds more than waypoints") };
        if legs.len() + route.len() > LEG_LIMIT {
            return beyond(format!("the limit is {LEG_LIMIT} points in a path: start it as a mission"));
        }
        legs.extend(route.iter().map(Leg::of_waypoint));
    }
    Ok(legs)
}

fn key_entry(key: &Text) -> String {
    format!("key {}", String::from(key.clone()))
}

impl Gateway {
    /// The key that an empty one stands for.
    pub(super) fn path_key(&self, key: &Text) -> Text {
        if key.is_empty() { self.kept.text(Parameter::ConfiguredPath) } else { key.clone() }
    }

    pub(super) fn path(&self, key: &Text) -> Answer<&Path> {
        let key = self.path_key(key);
        let reason = || {
            if key.is_empty() { "no path is configured".into() } else { format!("there is no path `{key}`") }
        };
        self.kept.paths.get(&key_entry(&key)).ok_or_else(|| Refusal::new(Status::NotFound, reason()))
    }

    pub(super) fn route(&self, path: &Path) -> Answer<Vec<Waypoint>> {
        path.legs.iter().map(|leg| self.waypoint(leg, path.kind, [None; 2])).collect()
    }

    /// `loaded` is what its file holds, once that has been read.
    pub(super) fn set_path(&mut self, request: &SetPath, loaded: Option<&[Arc<Maneuver>]>) -> Answer<Taken> {
        let SetPath { key, file, directory, .. } = request;
        let saves = request.save && !file.is_empty();
        if key.is_empty() && !request.make_configured && !saves {
            return refuse(
                Status::InsufficientInformation,
                "it needs a key, a file to save as, or to be made configured",
            );
        }
        if request.path == PathKind::Configured {
            return beyond("a path cannot be of the type that follows the configured path");
        }
        let file_entry = format!("file {}/{}", String::from(directory.clone()), String::from(file.clone()));
        let mut legs = match (loaded, self.kept.paths.get(&file_entry)) {
            _ if !request.segments.is_empty() => request.segments.iter().map(Leg::of_segment).collect(),
            _ if file.is_empty() => {
                return refuse(Status::InsufficientInformation, "it has neither segments nor a file");
            }
            (Some(steps), _) => legs_of(steps)?,
            (None, Some(saved)) => saved.legs.clone(),
            (None, None) => {
                return Ok(Taken::Needs(FileName { name: file.clone(), directory: directory.clone() }));
            }
        };
        for leg in &mut legs {
            let (level, speed) = (request.level.unwrap_or(leg.level), request.speed.unwrap_or(leg.speed));
            *leg = Leg { to: request.to.unwrap_or(leg.to), level, speed };
        }
        let timeout = if request.timeout == When::Now { When::Configured } else { request.timeout };
        let path = Path { legs, kind: request.path, timeout };
        self.vet_path(&path)?;

        let keyed = (!key.is_empty() || request.make_configured).then(|| key_entry(key));
        let entries: Vec<_> = keyed.into_iter().chain(saves.then_some(file_entry)).collect();
        let new = entries.iter().filter(|entry| !self.kept.paths.contains_key(*entry)).count();
        if self.kept.paths.len() + new > PATH_LIMIT {
            return refuse(Status::Failure, format!("the limit is {PATH_LIMIT} paths: use a key again"));
        }
        if self.saving.len() >= UNSAVED_LIMIT {
            return refuse(Status::Failure, "earlier paths are still being saved");
        }
        self.kept.paths.extend(entries.into_iter().map(|entry| (entry, path.clone())));
        if request.make_configured {
            self.kept.assign(Parameter::ConfiguredPath, Value::Text(key.clone()));
        }
        Ok(Taken::Unsaved)
    }

    /// A parameter or a fix that is missing now may be there when the path is followed.
    fn vet_path(&self, path: &Path) -> Answer<()> {
        let relative = path.legs.iter().any(Leg::is_relative);
        let maneuver =
            self.route(path).map(|route| Maneuver { goal: Goal::Waypoints(route), until: Until::Canceled });
        match maneuver.and_then(|maneuver| self.vet_goal(maneuver, relative)) {
            Err(refusal) if refusal.status == Status::BeyondCapabilities => Err(refusal),
            _ => Ok(()),
        }
    }
}
