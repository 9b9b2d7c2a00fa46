//! The vehicle's id, made once and kept in the state folder.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use tideward_core::store;
use tideward_core::text::{self, InputError};
use uuid::Uuid;

use crate::config::Config;

const VERSION: u32 = 1;
const SIZE_LIMIT: u64 = 1 << 20;

#[derive(Serialize, Deserialize)]
struct Stored {
    version: u32,
    id: Uuid,
}

pub(crate) fn state_folder(config: &Config) -> Result<PathBuf, InputError> {
    let variable = |name: &str| std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let folder = (config.settings.state.dir.clone())
        .or_else(|| variable("STATE_DIRECTORY"))
        .or_else(|| Some(variable("XDG_STATE_HOME")?.join("tideward")))
        .or_else(|| Some(variable("HOME")?.join(".local/state/tideward")));
    folder.ok_or_else(|| InputError::new("state.dir", "there is no home folder: set it"))
}

fn path(config: &Config) -> Result<PathBuf, InputError> {
    Ok(state_folder(config)?.join("identity.json"))
}

/// The id that config gives, or else the one that is kept, if there is one.
pub(crate) fn known(config: &Config) -> Result<Option<Uuid>, InputError> {
    if let Some(id) = config.settings.vehicle.id {
        return Ok(Some(id));
    }
    let path = path(config)?;
    if !path.exists() {
        return Ok(None);
    }
    let refuse = |cause: String| {
        InputError::new(path.display(), format!("{cause}; mend it, or remove it for a new id"))
    };
    let stored: Stored =
        serde_json::from_str(&text::read(&path, SIZE_LIMIT)?).map_err(|error| refuse(error.to_string()))?;
    if stored.version != VERSION {
        return Err(refuse(format!("this release reads version {VERSION}, not {}", stored.version)));
    }
    Ok(Some(stored.id))
}

pub(crate) fn known_or_new(config: &Config) -> Result<Uuid, InputError> {
    if let Some(id) = known(config)? {
        return Ok(id);
    }
    let (path, id) = (path(config)?, Uuid::new_v4());
    store::replace(&path, &Stored { version: VERSION, id })
        .map_err(|error| InputError::new(path.display(), format!("cannot keep the vehicle's id: {error}")))?;
    Ok(id)
}
