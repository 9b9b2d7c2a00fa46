//! One source's task, stepped by hand.

use std::iter::from_fn;
use std::sync::Arc;

use tempfile::NamedTempFile;
use tideward_core::actor::{Spec, Task};
use tideward_core::contact::ContactReport;
use tideward_core::hull::Hull;
use tideward_core::nav::Measurement;
use tideward_core::{Clock, Moment, Vessel};

pub(crate) fn vessel() -> Arc<Vessel> {
    Vessel::new(Hull::load("otter").unwrap(), Clock::simulated())
}

/// The file, and its source.
pub(crate) fn recording(bytes: impl AsRef<[u8]>) -> (NamedTempFile, String) {
    let file = NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let source = format!("file://{}", file.path().display());
    (file, source)
}

pub(crate) struct Rig {
    pub(crate) vessel: Arc<Vessel>,
    pub(crate) now: Moment,
    pub(crate) measurements: Vec<Measurement>,
    pub(crate) sightings: Vec<ContactReport>,
    spec: Spec,
    task: Box<dyn Task>,
}

impl Rig {
    pub(crate) fn new(source: &str, navigates: bool) -> Self {
        let vessel = vessel();
        let spec = tideward_sensors::actor(&vessel, 1, &source.parse().unwrap(), navigates);
        let (task, now) = (spec.task(), Moment::default());
        Self { vessel, now, measurements: Vec::new(), sightings: Vec::new(), spec, task }
    }

    /// A file that has been played to its end.
    pub(crate) fn played(bytes: impl AsRef<[u8]>) -> Self {
        let (_file, source) = recording(bytes);
        let mut rig = Self::new(&source, true);
        rig.play_until(f64::INFINITY);
        rig
    }

    pub(crate) fn step(&mut self) -> Option<Moment> {
        let due = self.task.step(self.now);
        self.measurements.extend(from_fn(|| self.vessel.measurements.pop()));
        self.sightings.extend(from_fn(|| self.vessel.sightings.pop()));
        due
    }

    /// Jumps from deadline to deadline.
    pub(crate) fn play_until(&mut self, seconds: f64) {
        while let Some(due) = self.step().filter(|due| due.seconds() <= seconds) {
            self.now = due;
        }
    }

    pub(crate) fn restart(&mut self) {
        self.task = self.spec.task();
    }

    /// Empty when there is none.
    pub(crate) fn alert(&self) -> String {
        self.vessel.health.report().alerts.remove("input nmea-1").unwrap_or_default()
    }

    pub(crate) fn count(&self, counter: &str) -> u64 {
        self.vessel.health.report().counts.get(counter).copied().unwrap_or(0)
    }

    pub(crate) fn headings(&self) -> Vec<f64> {
        self.measurements
            .iter()
            .filter_map(|measurement| Some(measurement.heading?.degrees().round()))
            .collect()
    }
}
