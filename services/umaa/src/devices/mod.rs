//! The services of devices. Each is a list of offers, which are made for every device of their family.

mod binding;
mod commands;
mod reports;
mod table;
mod words;

use binding::{Bindings, Scene};
use serde_json::Value as Json;
pub(crate) use table::SERVICES;
use tideward_devices::{Devices, Family};
use tideward_model::{Invalid, Topic};

use crate::service::Assembly;

/// One topic of a service.
struct Offer {
    family: &'static Family,
    /// The topic's name without its namespace.
    topic: &'static str,
    role: Role,
    bindings: Bindings,
}

/// Adds to a command's arguments what no binding can say, from the whole command.
type Amend = fn(&Json, &Scene, &mut Json) -> Result<(), Invalid>;

#[derive(Clone, Copy)]
enum Role {
    /// By the device's name for it.
    Command(&'static str, Amend),
    /// Of the state, on change and on a period.
    Status,
    /// Of the state, on change.
    Config,
    /// Of the specs, whether or not the device is up.
    Specs,
    /// The same, with an instance for each of the device's cameras.
    CameraSpecs,
}

impl Offer {
    fn topic(&self) -> &'static Topic {
        Topic::find(self.topic).expect("the table names topics of the model")
    }
}

const fn rate(offers: &[Offer]) -> Option<f64> {
    if matches!(offers[0].role, Role::Status) { Some(1.0) } else { None }
}

fn fitted(offers: &[Offer], devices: &Devices) -> bool {
    offers.iter().any(|offer| devices.of(offer.family).next().is_some())
}

fn declare(offers: &'static [Offer], assembly: &mut Assembly) {
    let context = assembly.context.clone();
    for offer in offers {
        let mut devices: Vec<_> = context.devices.of(offer.family).cloned().map(Some).collect();
        // With no device the topics are still declared, so that they can be listed.
        if devices.is_empty() {
            devices.push(None);
        }
        for device in devices {
            let scene = device.map(|device| Scene { device, context: context.clone() });
            assembly.identity.id = scene.as_ref().map_or(context.identity.id, Scene::id);
            match offer.role {
                Role::Command(name, amend) => commands::provide(offer, name, amend, scene, assembly),
                _ => reports::publish(offer, scene, assembly),
            }
        }
    }
}

#[cfg(test)]
mod tests;
