//! Puts back in force what the UMAA services keep, and holds a vehicle that has lost any of what it was told.

use tideward_core::order::{Cause, Failure};
use tideward_core::store::{self, DAMAGE_INTERLOCK};

use crate::config::Config;
use crate::vehicle::Vehicle;

/// The files that can hold a fence, a limit or a state that forbids motion.
const RESTRAINING: [&str; 3] = ["umaa", "ccl", "stanag"];

/// After the gateways, which open their own files.
pub(crate) fn fit(config: &Config, vehicle: &mut Vehicle) {
    let (Some(folder), context) = (vehicle.state_folder(config), vehicle.context.clone()) else { return };
    vehicle.open_at_start(move || {
        context.kept.open(&folder, &context.vessel)?;
        // The copy is what holds the vehicle, so that one more restart does not set it free.
        if let Some(copy) = RESTRAINING.iter().find_map(|name| store::damaged_copy(&folder, name)) {
            let reason = format!(
                "a state file was damaged, so a fence or a stop may be lost: remove {} and restart, or RESET the \
                 management state",
                copy.display()
            );
            context.vessel.interlocks.set(DAMAGE_INTERLOCK, Failure::new(Cause::Resource, reason));
        }
        Ok(())
    });
}
