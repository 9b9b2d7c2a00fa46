//! The kinds of device. Each declares its specs, its commands, its state and its simulation.

mod audio;
mod camera;
mod joints;
mod lights;
mod pump;
mod security;
mod video;

pub use audio::AUDIO;
pub use camera::{CAMERA, CAMERA_SELECTOR};
pub use joints::{BUCKET, FIN, PAN_TILT, PAYLOAD};
pub use lights::{BEACON, ILLUMINATOR};
pub use pump::BILGE_PUMP;
pub use security::{RENDER_USELESS, TAMPER_DETECTOR};
use serde_json::Value as Json;
use tideward_core::document::BadValue;
pub use video::{ANALOG_VIDEO, DIGITAL_VIDEO, H264_ENCODER};

use crate::backend::simulated::Model;
use crate::field::{self, Field, Kind};
use crate::mechanism::Mechanism;

pub static ALL: [&Family; 15] = [
    &ANALOG_VIDEO,
    &AUDIO,
    &BEACON,
    &BILGE_PUMP,
    &BUCKET,
    &CAMERA,
    &CAMERA_SELECTOR,
    &DIGITAL_VIDEO,
    &FIN,
    &H264_ENCODER,
    &ILLUMINATOR,
    &PAN_TILT,
    &PAYLOAD,
    &RENDER_USELESS,
    &TAMPER_DETECTOR,
];

const TEXT: Kind = Kind::Text(1023);
const SECONDS: Kind = Kind::Number(0.0, 1e9);
const IMAGING_MODE: Kind = Kind::Word(&["color", "greyscale", "infrared", "lowlight"]);

pub struct Family {
    pub name: &'static str,
    pub specs: &'static [Field],
    /// A device carries out one at a time.
    pub commands: &'static [Command],
    pub state: &'static [Field],
    /// The settings of its simulation.
    pub sim: &'static [Field],
    /// From the specs and those settings.
    pub(crate) simulate: fn(&Json, &Json) -> Box<dyn Model>,
    /// If an autopilot's outputs can work it.
    pub(crate) mechanism: Option<&'static Mechanism>,
}

impl Family {
    pub fn command(&'static self, name: &str) -> Option<&'static Command> {
        self.commands.iter().find(|command| command.name == name)
    }
}

impl PartialEq for Family {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

pub struct Command {
    pub name: &'static str,
    pub arguments: &'static [Field],
    /// It goes on until it is canceled.
    pub(crate) lasting: bool,
    /// Checks, from the specs and the arguments, what no one argument's limit says.
    rule: fn(&Json, &Json) -> Result<(), BadValue>,
}

const fn command(name: &'static str, arguments: &'static [Field]) -> Command {
    Command { name, arguments, lasting: false, rule: |_, _| Ok(()) }
}

impl Command {
    /// The arguments as the device is to get them, if its specs allow them.
    pub(crate) fn check(&self, specs: &Json, arguments: &Json) -> Result<Json, BadValue> {
        let mut arguments = field::read(self.arguments, arguments)?;
        for field in self.arguments {
            field.keep_within(&mut arguments[field.name], specs)?;
        }
        (self.rule)(specs, &arguments).map(|()| arguments)
    }
}

/// Refuses `key` with `cause` unless `holds`.
fn require(holds: bool, key: &str, cause: &str) -> Result<(), BadValue> {
    if holds { Ok(()) } else { Err(BadValue::new(key, cause)) }
}
