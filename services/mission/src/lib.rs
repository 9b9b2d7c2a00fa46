//! Missions: reading them from TOML steps or a route file, and giving them to the helm a step at a time.

mod actor;
mod format;
mod limits;
mod logbook;
mod problem;
mod route;
mod steps;
mod warnings;

use std::path::Path;
use std::sync::Arc;

use tideward_core::Position;
use tideward_core::hull::Hull;
use tideward_core::maneuver::Maneuver;
use tideward_core::text::{self, InputError};

pub use actor::{Sequence, Status, actor};
pub use logbook::{Logbook, MissionFile};

/// How to read a mission file.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The name, or the number from 1, of the route to take from a file that holds several.
    pub route: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Mission {
    /// The one that the file gives, or else the file's own.
    pub name: String,
    pub steps: Vec<Step>,
    /// What will not be sailed as it is written. Each names the file, and is safe to print.
    pub warnings: Vec<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Step {
    pub maneuver: Arc<Maneuver>,
    /// Its `do`.
    pub kind: &'static str,
    /// Where it stands in its file, such as `step 2, line 7`.
    pub place: String,
}

impl Mission {
    /// Reads TOML steps or a route file. A route's speeds and heights are fitted to `hull`;
    /// whether the hull can sail each step is left to the helm.
    pub fn load(path: &Path, options: &Options, hull: &Hull) -> Result<Self, InputError> {
        Self::read(path, &text::read_bytes(path, limits::FILE_BYTES)?, options, hull)
    }

    /// As [`Self::load`], from the bytes of a file. `path` only names it.
    pub fn read(path: &Path, bytes: &[u8], options: &Options, hull: &Hull) -> Result<Self, InputError> {
        format::read(path, bytes, options, hull)
    }

    /// The positions that its steps name, in order.
    pub fn positions(&self) -> Vec<Position> {
        self.steps.iter().flat_map(|step| step.maneuver.goal.positions()).collect()
    }
}
