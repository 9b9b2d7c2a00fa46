//! Notices a step that does not return.
//!
//! It counts its own looks and not the time, so a pause of the whole process makes no actor look hung.

use std::sync::Arc;
use std::time::Duration;

use super::Lane;
use super::worker::hung;

const PERIOD: Duration = Duration::from_millis(100);
/// After this many looks the other actors move to a new thread: in time for the driver's 0.5 s.
const RELIEF: u32 = 4;

/// Runs until it is aborted, on a runtime that runs none of `lanes`.
pub(crate) async fn watch(lanes: Vec<Arc<Lane>>) {
    loop {
        tokio::time::sleep(PERIOD).await;
        lanes.iter().for_each(Lane::look);
    }
}

impl Lane {
    fn look(self: &Arc<Self>) {
        let Some(patience) = self.patience else { return };
        let limit = (patience / PERIOD.as_secs_f64()).round() as u32;
        let mut rota = self.rota.lock();
        let (sightings, others_wait) = (rota.sight(limit, || hung(patience)), rota.is_shared());
        drop(rota);
        if sightings >= if others_wait { RELIEF } else { limit } {
            tracing::warn!(thread = self.name, "an actor is stuck in a step, so a new thread takes over");
            if let Err(error) = self.run_on_new_thread() {
                tracing::error!("cannot start a thread: {error}");
            }
        }
    }
}
