//! One actor for each source of sentences.

mod intake;
mod link;
mod live;
mod pace;
mod playback;
mod read_ahead;
mod source;

use std::sync::Arc;

use parking_lot::Mutex;
pub use source::Source;
use tideward_core::Vessel;
use tideward_core::actor::{Doorbell, Spec};

use intake::Intake;
use live::Live;
use playback::{Playback, Player};
use source::Place;

/// The actor `nmea-{number}`, which hands the vessel what `source` says. Count `number` from 1.
///
/// Unless it `navigates`, position, velocity, headings and turn rate are left to another source.
/// A source that is no file needs a runtime with its IO driver.
pub fn actor(vessel: &Arc<Vessel>, number: usize, source: &Source, navigates: bool) -> Spec {
    let name = format!("nmea-{number}");
    let bell = Doorbell::default();
    let intake = Intake::new(vessel.clone(), &name, source, navigates);
    match source.place().clone() {
        Place::File(path) => {
            // It outlives the task, so that a restart carries on from the same line.
            let playback = Arc::new(Mutex::new(Playback::new(path, intake)));
            Spec::new(name, bell, move || Player(playback.clone()))
        }
        Place::Live(endpoint) => {
            let waker = bell.waker();
            Spec::new(name, bell, move || Live::new(endpoint.clone(), intake.clone(), waker.clone()))
        }
    }
}
