//! Sails a mission on the paused clock, to its end.

use std::sync::mpsc;

use tideward_core::Moment;
use tideward_core::order::{Cause, Failure, Outcome};
use tideward_sim::Truth;
use tokio::runtime::Runtime;

use crate::config::Config;
use crate::error::Error;
use crate::vehicle::Vehicle;

/// The period of the track's rows, at which the end of the mission is looked for too.
const ROW_PERIOD: f64 = 0.5;
/// A mission waits for its first fix without end on the water, but not here.
const FIRST_FIX_PATIENCE: f64 = 3600.0;

pub(super) fn paused_runtime() -> std::io::Result<Runtime> {
    tokio::runtime::Builder::new_current_thread().enable_time().start_paused(true).build()
}

/// Shows `row` each true state with the step of the mission. There is no outcome if it is cut off at `limit`.
pub(super) async fn sail(
    vehicle: &mut Vehicle,
    config: &Config,
    limit: f64,
    mut row: impl FnMut(&Vehicle, Truth, usize) -> Result<(), Error>,
) -> Result<Option<Outcome>, Error> {
    let (recorder, truths) = mpsc::channel();
    vehicle.simulator.record(move |truth| _ = recorder.send(truth));
    let _tree = vehicle.start(config).await?;
    let mut now = Moment::default();
    loop {
        now = now + ROW_PERIOD;
        vehicle.vessel.clock.sleep_until(now).await;
        vehicle.simulator.advance_to(now);
        let (step, outcome) =
            vehicle.mission.read(|status| (status.step, status.outcome.clone())).unwrap_or((1, None));
        truths.try_iter().try_for_each(|truth| row(vehicle, truth, step))?;
        if outcome.is_some() || now.seconds() >= limit {
            return Ok(outcome);
        }
        if now.seconds() == FIRST_FIX_PATIENCE && vehicle.vessel.nav.get().is_none() {
            let reason = format!("there was no navigation in {FIRST_FIX_PATIENCE} s");
            return Ok(Some(Outcome::Failed(Failure::new(Cause::Resource, reason))));
        }
    }
}
