use std::path::Path;

use tideward_ccl::Host;
use tideward_ccl::gateway::Allowed;
use tideward_core::document::BadValue;
use tideward_core::text::InputError;

use crate::config::Config;
use crate::error::Error;
use crate::vehicle::{Setting, Vehicle};

pub(crate) fn fit(config: &Config, vehicle: &mut Vehicle) -> Result<(), Error> {
    let settings = &config.settings.ccl;
    if !settings.is_enabled() {
        return Ok(());
    }
    let folder = settings.folder.as_ref().map(|folder| config.folder_of("ccl.folder").join(folder));
    if let Some(missing) = folder.as_ref().filter(|folder| !folder.is_dir()) {
        return Err(config
            .blame(&BadValue::new("ccl.folder", format!("{} is no folder", missing.display())))
            .into());
    }
    let (hull, tuning) = (config.hull.clone(), config.tuning.clone());
    let allowed = Allowed {
        limits: tuning.limits(&hull),
        check: Box::new(move |maneuver| tideward_behaviors::check(maneuver, &hull, &tuning)),
    };
    let missions = config.missions();
    let loader = Box::new(move |path: &Path| missions.read(path, None));
    let host = Host::new(&vehicle.vessel, settings, allowed, folder, loader);
    vehicle.add("services", host.actor());

    if let Setting::Simulation { .. } = vehicle.setting {
        return Ok(());
    }
    let state = vehicle.state_folder(config);
    let listen = settings.listen.map(|address| address.to_string()).unwrap_or_default();
    let blame = config.blame(&BadValue::new("ccl.listen", format!("cannot listen on {listen}")));
    vehicle.open_at_start(move || {
        host.open_links()
            .map_err(|error| InputError { cause: format!("{}: {error}", blame.cause), ..blame })?;
        Ok(state.map_or(Ok(()), |folder| host.keep_state_in(&folder))?)
    });
    Ok(())
}
