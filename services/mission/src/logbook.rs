//! How far the mission of `run` has come, kept so that a process that a supervisor restarts does not sail it again.
//!
//! A clean stop removes the file, so one that is found is that of a process that died.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};
use tideward_core::health::Health;
use tideward_core::maneuver::{Goal, Until};
use tideward_core::store::Store;
use tideward_core::text::{self, InputError};
use tideward_core::topic::Latest;
use tideward_core::{Moment, Vessel, WallTime};
use uuid::Uuid;

use crate::{Status, Step, limits};

const VERSION: u32 = 1;
/// Seconds between looks at the progress of a mission that may resume.
const LOOK_PERIOD: f64 = 1.0;
/// Real seconds between entries that say only that it is still under way. Its age is known no better.
const REFRESH: f64 = 10.0;
/// It may be the mission that kills the process.
const MOST_RESUMPTIONS: u32 = 3;

/// What tells one mission from another.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct MissionFile {
    path: String,
    route: Option<String>,
    /// A version 5 UUID of its bytes.
    digest: Uuid,
}

impl MissionFile {
    pub fn at(path: &Path, route: Option<String>) -> Self {
        // A pipe can be read only once, and has no digest.
        let bytes = path.is_file().then(|| text::read_bytes(path, limits::FILE_BYTES).ok()).flatten();
        let digest = bytes.map(|bytes| Uuid::new_v5(&Uuid::nil(), &bytes)).unwrap_or_default();
        Self { path: std::path::absolute(path).unwrap_or(path.into()).display().to_string(), route, digest }
    }

    fn has_the_bytes_of(&self, other: &Self) -> bool {
        self.digest == other.digest && !self.digest.is_nil()
    }
}

/// `mission.json`
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Entry {
    file: MissionFile,
    /// It has completed, failed, been stopped or been held.
    over: bool,
    place: Place,
    /// How often it has resumed at this step and waypoint.
    resumptions: u32,
    /// In seconds since 1970, by the computer's clock.
    written: f64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Place {
    /// From 1.
    step: usize,
    waypoints_reached: usize,
    seconds_on_station: f64,
}

impl Place {
    fn milestone(self) -> (usize, usize) {
        (self.step, self.waypoints_reached)
    }
}

/// Until it is opened it keeps nothing, and every mission sets out from its start.
#[derive(Clone, Default)]
pub struct Logbook(Arc<OnceLock<Open>>);

struct Open {
    store: Store<Entry>,
    file: MissionFile,
    /// `state.resume_within`
    within: f64,
    /// The last entry of an earlier process that sailed this mission.
    found: Option<Entry>,
    last: Latest<Entry>,
}

impl Logbook {
    /// Of its file in the state folder.
    pub const NAME: &str = "mission";

    /// Call it before the actor starts. A mission resumes if it can set out `within` seconds of its last entry.
    pub fn open(
        &self,
        folder: &Path,
        file: MissionFile,
        within: f64,
        health: &Arc<Health>,
    ) -> Result<(), InputError> {
        let (store, found) = Store::<Entry>::open(folder, Self::NAME, VERSION, health)?;
        // Only a person names another file or route.
        let found = found.filter(|Entry { file: last, .. }| {
            last.route == file.route && (last.path == file.path || last.has_the_bytes_of(&file))
        });
        self.0.get_or_init(|| Open { store, file, within, found, last: Latest::default() });
        Ok(())
    }

    /// Waits for the last entry.
    pub fn close(&self) {
        self.0.get().into_iter().for_each(|open| open.store.close());
    }

    /// Whether the mission may set out now, or else the step that it had come to and why not.
    ///
    /// Until it is `free` to, the clock may yet be set by the first fix.
    pub(crate) fn permit(&self, free: bool) -> Result<(), (usize, String)> {
        let Some(open) = self.0.get() else { return Ok(()) };
        if open.store.was_damaged() {
            return Err((1, "the mission is held, since how far it had come is not known".into()));
        }
        let Some(found) = &open.found else { return Ok(()) };
        let (step, age) = (found.place.step, WallTime::system().seconds() - found.written);
        let why = match () {
            () if found.over => "it had ended before the restart".into(),
            () if open.within == 0.0 => "state.resume_within is 0".into(),
            () if !found.file.has_the_bytes_of(&open.file) => "its file has changed".into(),
            () if age < 0.0 && free => "the clock has gone back, so its age is not known".into(),
            () if age > open.within => {
                format!("it was last sailed {age:.0} s ago, and state.resume_within is {}", open.within)
            }
            () if found.resumptions >= MOST_RESUMPTIONS => {
                format!("it has resumed there {MOST_RESUMPTIONS} times")
            }
            () => return Ok(()),
        };
        Err((step.max(1), format!("the mission does not resume at step {step}: {why}")))
    }

    /// The step to begin with, and the steps without what has been done of that one.
    pub(crate) fn set_out(&self, steps: &Arc<[Step]>) -> (usize, Arc<[Step]>) {
        let Some(Entry { place, .. }) = self.0.get().and_then(|open| open.found.as_ref()) else {
            return (1, steps.clone());
        };
        let (step, mut steps) = (place.step.max(1), steps.to_vec());
        tracing::info!(step, waypoints_reached = place.waypoints_reached, "the mission resumes");
        if let Some(begun) = steps.get_mut(step - 1) {
            let maneuver = Arc::make_mut(&mut begun.maneuver);
            if let Goal::Waypoints(route) = &mut maneuver.goal {
                route.drain(..place.waypoints_reached.min(route.len().saturating_sub(1)));
            }
            if let Until::OnStationFor(seconds) = &mut maneuver.until {
                *seconds = (*seconds - place.seconds_on_station.max(0.0)).max(0.0);
            }
        }
        (step, steps.into())
    }

    /// Makes an entry if there is news, and says when to look again.
    pub(crate) fn note(&self, status: &Status, vessel: &Vessel, now: Moment) -> Option<Moment> {
        let (open, over) = (self.0.get()?, status.outcome.is_some());
        if !over && status.order.is_none() {
            return None;
        }
        let resumed = open.found.as_ref().filter(|found| found.place.step == status.step);
        let mut place = resumed.map_or(Place { step: status.step, ..Place::default() }, |found| found.place);
        if let Some(progress) = vessel.progress.get().filter(|progress| Some(progress.order) == status.order)
        {
            place.waypoints_reached = place.waypoints_reached.saturating_add(progress.waypoint);
            place.seconds_on_station += progress.on_station_since.map_or(0.0, |since| progress.at - since);
        }
        let (written, may_resume) = (WallTime::system().seconds(), open.within > 0.0 && !over);
        let is_news = |last: &Entry| {
            (last.over, last.place.milestone()) != (over, place.milestone())
                || may_resume && (written - last.written).abs() >= REFRESH.min(open.within / 4.0)
        };
        if open.last.read(is_news).unwrap_or(true) {
            let stuck = resumed.filter(|found| found.place.milestone() == place.milestone());
            let resumptions = stuck.map_or(0, |found| found.resumptions.saturating_add((!over).into()));
            let entry = Entry { file: open.file.clone(), over, place, resumptions, written };
            open.store.save(entry.clone());
            open.last.publish(entry);
        }
        may_resume.then_some(now + LOOK_PERIOD)
    }
}
