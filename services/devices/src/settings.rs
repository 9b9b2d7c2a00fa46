//! `[devices]`, and the devices that it fits.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value as Json};
use tideward_core::actor::Doorbell;
use tideward_core::document::{BadValue, within};
use tideward_core::text;
use tideward_core::topic::{Latest, Queue};
use uuid::Uuid;

use crate::backend::outlets::Outlets;
use crate::device::{Behind, Id};
use crate::family::{self, ANALOG_VIDEO, CAMERA, CAMERA_SELECTOR, DIGITAL_VIDEO, RENDER_USELESS};
use crate::field::{self, excerpt, under};
use crate::{Device, Devices, Family, Fields};

const MOST_DEVICES: usize = 64;
const LONGEST_NAME: usize = 32;
const USUAL_TIMEOUT: f64 = 120.0;
/// The open commands of a device's three services, at the most.
const WAITING_LIMIT: usize = 768;

/// By name.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Settings(BTreeMap<String, Entry>);

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Entry {
    kind: String,
    backend: BackendKind,
    id: Option<Uuid>,
    timeout: Option<f64>,
    program: Option<Vec<String>>,
    mavlink: Option<Outlets>,
    #[serde(default)]
    specs: Map<String, Json>,
    #[serde(default)]
    sim: Map<String, Json>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum BackendKind {
    #[default]
    Sim,
    Mavlink,
    Program,
}

impl fmt::Display for BackendKind {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Sim => "simulated",
            Self::Mavlink => "on the autopilot",
            Self::Program => "behind a program",
        })
    }
}

impl Settings {
    pub fn check(&self) -> Result<(), BadValue> {
        self.fit(false).map(drop)
    }

    /// With `simulate_the_rest`, each family that has no device gets a simulated one, but `render-useless`.
    pub fn fit(&self, simulate_the_rest: bool) -> Result<Devices, BadValue> {
        if self.0.len() > MOST_DEVICES {
            return Err(BadValue::new("devices", format!("the limit is {MOST_DEVICES} devices")));
        }
        let blame = |name: &str, bad| under(format!("devices.{}", excerpt(name, 60)), bad);
        let mut devices: Vec<Device> = Vec::new();
        for (name, entry) in &self.0 {
            let device = check_name(name).and_then(|()| entry.device(name.clone(), &devices));
            devices.push(device.map_err(|bad| blame(name, bad))?);
        }
        for family in family::ALL.into_iter().filter(|family| simulate_the_rest && **family != RENDER_USELESS)
        {
            if devices.iter().all(|device| device.family != family) {
                let entry = Entry { kind: family.name.into(), ..Entry::default() };
                devices.push(entry.device(format!("{SIMULATED}{}", family.name), &devices)?);
            }
        }
        for index in 0..devices.len() {
            link_cameras(&mut devices, index).map_err(|bad| blame(&devices[index].name, bad))?;
        }
        Ok(Devices(devices.into_iter().map(Arc::new).collect()))
    }
}

/// How the names of the devices that `sim.devices` fits begin.
const SIMULATED: &str = "sim-";

fn check_name(name: &str) -> Result<(), BadValue> {
    let plain = name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name.chars().all(|it| it.is_ascii_alphanumeric() || "-_".contains(it));
    if !plain || name.len() > LONGEST_NAME {
        let cause = format!("a name is a letter, then letters, digits, `-` or `_`: {LONGEST_NAME} at most");
        return Err(BadValue::new("", cause));
    }
    if family::ALL.iter().any(|family| name.strip_prefix(SIMULATED) == Some(family.name)) {
        return Err(BadValue::new("", "this name is kept for a device that sim.devices fits"));
    }
    Ok(())
}

impl Entry {
    fn family(&self) -> Result<&'static Family, BadValue> {
        let kind = self.kind.replace('_', "-");
        family::ALL.into_iter().find(|family| family.name.eq_ignore_ascii_case(&kind)).ok_or_else(|| {
            let names = family::ALL.map(|family| family.name);
            let (known, nearest) = (names.join(", "), text::nearest(&kind, names).unwrap_or_default());
            BadValue::new(
                "kind",
                format!("`{}` is none of {known}; did you mean `{nearest}`?", excerpt(&kind, 60)),
            )
        })
    }

    fn device(&self, name: String, earlier: &[Device]) -> Result<Device, BadValue> {
        let family = self.family()?;
        within("timeout", self.timeout, 0.1..=86_400.0)?;
        let mut specs =
            field::read(family.specs, &self.specs.clone().into()).map_err(|bad| under("specs", bad))?;
        let empty = |(key, value): &(&String, &Json)| {
            *key != "cameras" && value.as_array().is_some_and(Vec::is_empty)
        };
        if let Some((key, _)) = self.specs.iter().find(empty) {
            return Err(BadValue::new(format!("specs.{key}"), "it needs at least one item"));
        }
        let behind = self.behind(family, &mut specs)?;
        check_outputs(&behind, earlier)?;
        let vehicles_taken = earlier.iter().any(|other| other.family == family && other.id == Id::Vehicles);
        let (bell, tickets) = (Doorbell::default(), Queue::new(WAITING_LIMIT));
        tickets.subscribe(&bell);
        Ok(Device {
            name,
            family,
            specs,
            state: Latest::default(),
            id: self.id.map_or(if vehicles_taken { Id::Derived } else { Id::Vehicles }, Id::Given),
            behind,
            sim: field::read(family.sim, &self.sim.clone().into()).map_err(|bad| under("sim", bad))?,
            timeout: self.timeout.unwrap_or(USUAL_TIMEOUT),
            bell,
            tickets,
            closed: OnceLock::new(),
        })
    }

    /// A simulated device may keep its `program` or `mavlink`, so that one setting swaps hardware out.
    fn behind(&self, family: &'static Family, specs: &mut Json) -> Result<Behind, BadValue> {
        match (self.backend, &self.program, &self.mavlink) {
            (_, Some(_), Some(_)) => Err(BadValue::new("program", "give this or `mavlink`, not both")),
            (BackendKind::Sim, ..) => Ok(Behind::Simulation),
            (BackendKind::Program, Some(words), _)
                if words.first().is_some_and(|first| !first.is_empty()) =>
            {
                Ok(Behind::Program(words.clone()))
            }
            (BackendKind::Program, ..) => Err(BadValue::new(
                "program",
                r#"give the program and its arguments, such as ["./pump.py", "-v"]"#,
            )),
            (BackendKind::Mavlink, _, outlets) => {
                let unfit = || {
                    BadValue::new("backend", format!("an autopilot cannot work the kind `{}`", family.name))
                };
                let (mechanism, outlets) =
                    (family.mechanism.ok_or_else(unfit)?, outlets.clone().unwrap_or_default());
                outlets.check(mechanism, &(mechanism.travel)(specs)).map_err(|bad| under("mavlink", bad))?;
                let narrowed = (mechanism.narrow)(specs, &self.specs.clone().into(), outlets.relay.is_some());
                narrowed.map(|()| Behind::Autopilot(outlets, mechanism)).map_err(|bad| under("specs", bad))
            }
        }
    }
}

fn check_outputs(behind: &Behind, earlier: &[Device]) -> Result<(), BadValue> {
    let outputs = |behind: &Behind| match behind {
        Behind::Autopilot(outlets, _) => outlets.names().collect(),
        _ => Vec::new(),
    };
    let own = outputs(behind);
    for (index, output) in own.iter().enumerate() {
        if let Some(other) = earlier.iter().find(|other| outputs(&other.behind).contains(output)) {
            return Err(BadValue::new("mavlink", format!("`{}` is on {output} already", other.name)));
        }
        if own[..index].contains(output) {
            return Err(BadValue::new("mavlink", format!("{output} is given twice")));
        }
    }
    Ok(())
}

/// Checks the cameras that a device's specs name. A selector that names none has all.
fn link_cameras(devices: &mut [Device], index: usize) -> Result<(), BadValue> {
    let named = |families: &[&Family]| -> Vec<String> {
        devices
            .iter()
            .filter(|device| families.contains(&device.family))
            .map(|device| device.name.clone())
            .collect()
    };
    let (cameras, sources) = (named(&[&CAMERA]), named(&[&CAMERA, &ANALOG_VIDEO, &DIGITAL_VIDEO]));
    let Device { family, specs, .. } = &mut devices[index];
    let refuse = |cause: String| Err(BadValue::new("specs.cameras", cause));
    if **family == CAMERA_SELECTOR {
        if specs.get("cameras").is_none() {
            specs["cameras"] = cameras.into();
        }
        if specs.words("cameras").next().is_none() {
            return refuse("it has no camera to select: fit one, or give their GUIDs here".into());
        }
    }
    let known = |camera: &str| camera.parse::<Uuid>().is_ok() || sources.iter().any(|name| name == camera);
    match specs.words("cameras").find(|camera| !known(camera)) {
        Some(unknown) => {
            refuse(format!("`{unknown}` is no GUID, and no camera or video device has that name"))
        }
        None => Ok(()),
    }
}
