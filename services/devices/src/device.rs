//! The devices of one vehicle, as the rest of it sees them.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use serde_json::Value as Json;
use tideward_core::Vessel;
use tideward_core::actor::{Doorbell, Spec};
use tideward_core::document::BadValue;
use tideward_core::topic::{Latest, Queue};
use uuid::Uuid;

use crate::backend::autopilot::Autopilot;
use crate::backend::outlets::Outlets;
use crate::backend::program::{Launch, Program};
use crate::backend::simulated::Simulated;
use crate::errand::Ticket;
use crate::mechanism::Mechanism;
use crate::{BackendKind, Family, Fields, runner};

pub struct Device {
    pub name: String,
    pub family: &'static Family,
    pub specs: Json,
    /// Cleared while it is down.
    pub state: Latest<Arc<Json>>,
    pub(crate) id: Id,
    pub(crate) behind: Behind,
    /// The settings of its simulation, which any device may need.
    pub(crate) sim: Json,
    /// Real seconds in which it must finish a command.
    pub(crate) timeout: f64,
    pub(crate) bell: Doorbell,
    pub(crate) tickets: Queue<Arc<Ticket>>,
    /// Why its actor will never run again.
    pub(crate) closed: OnceLock<String>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Id {
    Given(Uuid),
    Vehicles,
    Derived,
}

pub(crate) enum Behind {
    Simulation,
    Autopilot(Outlets, &'static Mechanism),
    Program(Vec<String>),
}

impl Device {
    /// Its id on the vehicle whose id is `vehicle`.
    pub fn id(&self, vehicle: Uuid) -> Uuid {
        match self.id {
            Id::Given(id) => id,
            Id::Vehicles => vehicle,
            Id::Derived => Uuid::new_v5(&vehicle, format!("device {}", self.name).as_bytes()),
        }
    }

    /// The id that config gives it, if it gives one.
    pub fn own_id(&self) -> Option<Uuid> {
        if let Id::Given(id) = self.id { Some(id) } else { None }
    }

    pub fn backend(&self) -> BackendKind {
        match self.behind {
            Behind::Simulation => BackendKind::Sim,
            Behind::Autopilot(..) => BackendKind::Mavlink,
            Behind::Program(_) => BackendKind::Program,
        }
    }

    /// Its actor, with a simulation in the place of whatever config put behind it.
    pub fn simulated_actor(self: &Arc<Self>, vessel: &Arc<Vessel>) -> Spec {
        runner::actor(self, vessel, Box::new(Simulated::new(self.family, &self.specs, &self.sim)))
    }

    /// Its actor. A program runs in `folder`, and is not started until the actor is.
    pub fn actor(self: &Arc<Self>, vessel: &Arc<Vessel>, folder: &Path) -> Result<Spec, BadValue> {
        match &self.behind {
            Behind::Simulation => Ok(self.simulated_actor(vessel)),
            Behind::Autopilot(outlets, mechanism) => {
                let autopilot = Autopilot::new(vessel, &self.bell, outlets.clone(), mechanism, &self.specs);
                Ok(runner::actor(self, vessel, Box::new(autopilot)))
            }
            Behind::Program(words) => {
                let refuse = |cause: String| BadValue::new(format!("devices.{}.program", self.name), cause);
                let folder = std::path::absolute(PathBuf::from(".").join(folder));
                let folder =
                    folder.map_err(|error| refuse(format!("it has no folder to run in: {error}")))?;
                let launch = Launch { words: words.clone(), folder };
                if let Some(path) = launch.path().filter(|path| !path.is_file()) {
                    let hint = "no shell reads it, so each argument is an item of its own";
                    return Err(refuse(format!("there is no file `{}`; {hint}", path.display())));
                }
                Ok(runner::actor(self, vessel, Box::new(Program::new(self, vessel, launch))))
            }
        }
    }
}

/// In the order of their names, and then those that `sim.devices` fits.
#[derive(Default)]
pub struct Devices(pub(crate) Vec<Arc<Device>>);

impl Devices {
    pub fn all(&self) -> &[Arc<Device>] {
        &self.0
    }

    pub fn of(&self, family: &'static Family) -> impl Iterator<Item = &Arc<Device>> {
        self.0.iter().filter(move |device| device.family == family)
    }

    pub fn named(&self, name: &str) -> Option<&Arc<Device>> {
        self.0.iter().find(|device| device.name == name)
    }

    /// The id of a camera that specs or a state name.
    pub fn camera_id(&self, camera: &str, vehicle: Uuid) -> Option<Uuid> {
        self.named(camera).map(|device| device.id(vehicle)).or_else(|| camera.parse().ok())
    }

    /// Checks that ids tell apart the devices of a kind, and the cameras of a device.
    pub fn check_ids(&self, vehicle: Uuid) -> Result<(), BadValue> {
        for device in &self.0 {
            let twin =
                |other: &&Arc<Device>| other.name != device.name && other.id(vehicle) == device.id(vehicle);
            if let (Id::Given(_), Some(other)) = (device.id, self.of(device.family).find(twin)) {
                let cause = format!("`{}` has this id too, and is of the same kind", other.name);
                return Err(BadValue::new(format!("devices.{}.id", device.name), cause));
            }
            let cameras: Vec<_> =
                device.specs.words("cameras").map(|it| (it, self.camera_id(it, vehicle))).collect();
            for (index, (camera, id)) in cameras.iter().enumerate() {
                if let Some((other, _)) = cameras[..index].iter().find(|(_, other)| other == id) {
                    let cause =
                        format!("`{other}` and `{camera}` have the same id: give one an `id` of its own");
                    return Err(BadValue::new(format!("devices.{}.specs.cameras", device.name), cause));
                }
            }
        }
        Ok(())
    }
}
