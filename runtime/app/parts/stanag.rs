//! The STANAG 4586 Vehicle Specific Module, which `stanag.listen` switches on.

use tideward_core::document::BadValue;
use tideward_stanag::link;

use crate::config::Config;
use crate::error::Error;
use crate::vehicle::{Setting, Vehicle};

pub(crate) fn fit(config: &Config, vehicle: &mut Vehicle) -> Result<(), Error> {
    let settings = config.settings.stanag.clone();
    let simulated = matches!(vehicle.setting, Setting::Simulation { .. });
    let Some(listen) = settings.listen.filter(|_| !simulated) else { return Ok(()) };

    let (hull, tuning) = (config.hull.clone(), config.tuning.clone());
    let check = Box::new(move |maneuver: &_| tideward_behaviors::check(maneuver, &hull, &tuning));
    let (actor, gateway) =
        tideward_stanag::gateway(&vehicle.vessel, &settings, vehicle.context.identity.id, check);
    vehicle.add("services", actor);

    let [interface, address] =
        ["stanag.interface", "stanag.listen"].map(|key| config.blame(&BadValue::new(key, "")));
    let state = vehicle.state_folder(config);
    vehicle.open_at_start(move || {
        state.map_or(Ok(()), |folder| gateway.keep_state_in(&folder))?;
        let socket = link::open(listen, settings.peer, &settings.interface).map_err(|error| {
            let mut blame = if let link::Error::NoInterface { .. } = error { interface } else { address };
            blame.cause += &error.to_string();
            blame
        })?;
        Ok(gateway.listen_on(socket)?)
    });
    Ok(())
}
