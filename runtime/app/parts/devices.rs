use std::sync::Arc;

use tideward_core::document::BadValue;
use tideward_devices::{BackendKind, Devices};
use tideward_umaa::catalogue;
use uuid::Uuid;

use super::driver::Kind;
use crate::config::Config;
use crate::error::Error;
use crate::vehicle::{Setting, Vehicle};

pub(crate) fn of(config: &Config) -> Arc<Devices> {
    let devices = config.settings.devices.fit(config.settings.sim.devices);
    Arc::new(devices.expect("they were checked when the config was loaded"))
}

pub(crate) fn fit(config: &Config, vehicle: &mut Vehicle) -> Result<(), Error> {
    fit_each(config, vehicle).map_err(|bad| config.blame(&bad).into())
}

fn fit_each(config: &Config, vehicle: &mut Vehicle) -> Result<(), BadValue> {
    let (devices, id) = (vehicle.context.devices.clone(), vehicle.context.identity.id);
    check_services(config, &devices)?;
    devices.check_ids(config.settings.vehicle.id.unwrap_or(id))?;
    let onboard = matches!(vehicle.setting, Setting::Onboard { .. });
    let has_autopilot = config.settings.driver.kind == Kind::Mavlink;
    for device in devices.all() {
        let key = format!("devices.{}", device.name);
        if onboard && device.backend() == BackendKind::Mavlink && !has_autopilot {
            return Err(BadValue::new(format!("{key}.backend"), "`mavlink` needs driver.kind = \"mavlink\""));
        }
        let actor = match vehicle.setting {
            Setting::Simulation { .. } => device.simulated_actor(&vehicle.vessel),
            _ => device.actor(&vehicle.vessel, &config.folder_of(&format!("{key}.program")))?,
        };
        vehicle.add("devices", actor);
    }
    if onboard {
        vehicle.open_at_start(move || {
            describe(&devices, Some(id)).for_each(|line| tracing::info!("device {line}"));
            Ok(())
        });
    }
    Ok(())
}

/// Refuses settings of a device's service that could have no effect.
fn check_services(config: &Config, devices: &Devices) -> Result<(), BadValue> {
    for service in catalogue().filter(|service| !service.is_fitted(&Devices::default())) {
        let Some(settings) = config.settings.services.get(service.name) else { continue };
        if settings.enabled == Some(true) && !service.is_fitted(devices) {
            let cause = "this service needs a device, and none of its kind is fitted in [devices]";
            return Err(BadValue::new(format!("services.{}.enabled", service.name), cause));
        }
        if settings.id.is_some() {
            let cause = "this service has the id of each of its devices: set devices.NAME.id";
            return Err(BadValue::new(format!("services.{}.id", service.name), cause));
        }
    }
    Ok(())
}

/// A line for each device. An id that comes from the vehicle's is left out while that is unknown.
pub(crate) fn describe(devices: &Devices, vehicle: Option<Uuid>) -> impl Iterator<Item = String> {
    devices.all().iter().map(move |device| {
        let id = vehicle.map(|vehicle| device.id(vehicle)).or(device.own_id());
        let id = id.map_or("to come from the vehicle's at its first run".into(), |id| id.to_string());
        format!("{}: {}, {}, id {id}", device.name, device.family.name, device.backend())
    })
}
