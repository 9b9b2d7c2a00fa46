//! What outlives the process: a termination that has been executed, and the loaded mission.

use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use tideward_core::store::Store;
use tideward_core::text::{InputError, printable};

use super::Vsm;
use crate::codec::{self, Envelope};
use crate::mission::{Mission, Upload};

const VERSION: u32 = 1;

/// `stanag.json`
#[derive(Serialize, Deserialize)]
struct Kept {
    terminated: bool,
    termination_mode: u32,
    mission: Option<Plan>,
}

#[derive(Serialize, Deserialize)]
struct Plan {
    id: String,
    /// Each message in hex, as `decode stanag` reads it.
    parts: Vec<String>,
}

impl Plan {
    fn of(mission: &Mission) -> Self {
        let messages = mission.points.values().flat_map(|point| &point.messages);
        let parts = [&mission.route].into_iter().chain(messages);
        let parts = parts.map(|part| hex::encode(Envelope::new(0, 0).wrap(part))).collect();
        Self { id: mission.id.clone(), parts }
    }

    fn upload(&self) -> Result<Upload, String> {
        let mut upload = Upload::default();
        for part in &self.parts {
            for frame in codec::frames(&hex::decode(part).map_err(|error| error.to_string())?) {
                upload.add(&frame.and_then(|frame| frame.message()).map_err(|fault| fault.to_string())?);
            }
        }
        Ok(upload)
    }
}

/// The file, and what it has last been given.
pub(super) struct Keeper {
    store: Store<Kept>,
    terminated: Option<u32>,
    mission: Option<Arc<Mission>>,
}

impl Vsm {
    pub(crate) fn keep_state_in(&mut self, folder: &Path) -> Result<(), InputError> {
        let (store, kept) = Store::open(folder, "stanag", VERSION, &self.vessel.health)?;
        if let Some(Kept { terminated, termination_mode, mission }) = kept {
            if terminated {
                self.stay_terminated(termination_mode);
            }
            // It is checked again, since the hull or the fences may have changed.
            if let Some(plan) = mission
                && let Err(reason) = plan.upload().and_then(|upload| self.adopt(upload, &plan.id))
            {
                tracing::warn!("the kept STANAG mission {} is dropped: {reason}", printable(&plan.id));
            }
        }
        let (terminated, mission) = (self.termination.executed_mode(), self.mission.clone());
        self.keeper = Some(Keeper { store, terminated, mission });
        Ok(())
    }

    /// Saves what has changed.
    pub(super) fn keep(&mut self) {
        let (Some(keeper), terminated) = (&mut self.keeper, self.termination.executed_mode()) else { return };
        let [saved, loaded] = [&keeper.mission, &self.mission].map(|it| it.as_ref().map(Arc::as_ptr));
        if (keeper.terminated, saved) != (terminated, loaded) {
            (keeper.terminated, keeper.mission) = (terminated, self.mission.clone());
            keeper.store.save(Kept {
                terminated: terminated.is_some(),
                termination_mode: terminated.unwrap_or_default(),
                mission: self.mission.as_deref().map(Plan::of),
            });
        }
    }

    /// Waits for the last save.
    pub(crate) fn stop_keeping(&mut self) {
        self.keeper = None;
    }
}
