//! The recorder on a vessel of its own, with stand-ins for the actors.

mod damage;
mod exactness;
mod files;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use tideward_bus::Exchange;
use tideward_core::actor::{Doorbell, Spec, Task};
use tideward_core::hull::Hull;
use tideward_core::nav::{Measurement, NavState};
use tideward_core::{Clock, Moment, Position, Vessel, WallTime};
use tideward_recorder::{About, Destination, Recorder, Recording, Settings, Story, Verdict, verify};

struct Closure<F>(F);

impl<F: Fn() + Send> Task for Closure<F> {
    fn step(&mut self, _: Moment) -> Option<Moment> {
        self.0();
        None
    }
}

fn actor(work: impl Fn() + Clone + Send + Sync + 'static) -> Spec {
    Spec::new("stand-in", Doorbell::default(), move || Closure(work.clone()))
}

/// Publishes each measured depth times `gain`.
fn sounder(vessel: &Arc<Vessel>, gain: f64) -> Spec {
    let vessel = vessel.clone();
    actor(move || {
        while let Some(Measurement { at, depth, .. }) = vessel.measurements.pop() {
            vessel.nav.publish(NavState {
                at,
                depth: depth.map(|depth| gain * depth),
                ..NavState::default()
            });
        }
    })
}

fn otter() -> Hull {
    Hull::load("otter").unwrap()
}

struct Rig {
    vessel: Arc<Vessel>,
    recorder: Recorder,
}

impl Rig {
    fn new(destination: Destination, settings: &Settings, simulated: bool) -> Self {
        let vessel = Vessel::new(otter(), Clock::real(1.0));
        let about = About {
            release: "test".into(),
            vehicle: uuid::Uuid::nil(),
            simulated,
            speedup: 1.0,
            epoch: vessel.clock.wall_at_start(),
            config: "{}".into(),
            hull: String::new(),
        };
        let recorder =
            Recorder::new(&vessel, &Exchange::new(&vessel.health, true), about, destination, settings);
        Self { vessel, recorder }
    }

    fn open(path: &Path) -> Self {
        let rig = Self::new(Destination::Replace(path.into()), &Settings::default(), true);
        rig.recorder.open().unwrap();
        rig
    }

    /// Has a sounder take this many measurements, and finishes.
    fn sound(&self, count: u32) {
        let mut task = self.recorder.follow(sounder(&self.vessel, 1.0)).task();
        for number in 0..count {
            let at = self.vessel.clock.now();
            self.vessel.measured(Measurement { at, depth: Some(number.into()), ..Measurement::default() });
            task.step(at);
            self.recorder.catch_up().unwrap();
        }
        self.recorder.finish().unwrap();
    }
}

fn story(files: &[PathBuf]) -> Story {
    Story::of(&Recording::open(files).unwrap(), drop)
}

fn verdict(files: &[PathBuf], gain: f64) -> Verdict {
    verify(&Recording::open(files).unwrap(), otter(), |vessel| vec![sounder(vessel, gain)]).unwrap()
}

fn somewhere() -> Position {
    Position::from_degrees(54.3, 10.1).unwrap()
}

#[test]
fn dates_are_those_of_the_calendar() {
    for (seconds, date) in [
        (-5.0, "1970-01-01T00:00:00Z"),
        (951_868_799.9, "2000-02-29T23:59:59Z"),
        (1_798_761_599.0, "2026-12-31T23:59:59Z"),
        (4_107_542_400.0, "2100-03-01T00:00:00Z"),
        (f64::INFINITY, "9999-12-31T23:59:59Z"),
    ] {
        assert_eq!(tideward_recorder::utc(WallTime::from_seconds(seconds)), date);
    }
}
