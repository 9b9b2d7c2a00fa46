use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use tideward_core::document::{BadValue, within};

const MEGABYTE: u64 = 1_000_000;

/// `[recorder]`
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    /// The folder in which `run` always records.
    pub dir: Option<PathBuf>,
    /// Megabytes at which the next file is begun.
    pub file_size: u32,
    /// Megabytes that the recordings in `dir` may take together.
    pub budget: u32,
}

impl Default for Settings {
    fn default() -> Self {
        Self { dir: None, file_size: 250, budget: 4000 }
    }
}

impl Settings {
    pub fn check(&self) -> Result<(), BadValue> {
        within("recorder.file_size", f64::from(self.file_size), 1.0..=4000.0)?;
        if self.dir.as_ref().is_some_and(|dir| dir.as_os_str().is_empty()) {
            return Err(BadValue::new("recorder.dir", "it is empty: leave it out to record nothing"));
        }
        if self.budget < 2 * self.file_size {
            let cause = format!(
                "{} MB does not hold two files of recorder.file_size, {} MB",
                self.budget, self.file_size
            );
            return Err(BadValue::new("recorder.budget", cause));
        }
        Ok(())
    }

    pub(crate) fn file_bytes(&self) -> u64 {
        u64::from(self.file_size) * MEGABYTE
    }

    pub(crate) fn budget_bytes(&self) -> u64 {
        u64::from(self.budget) * MEGABYTE
    }
}
