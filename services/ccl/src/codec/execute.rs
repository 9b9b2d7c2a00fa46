//! The requests of the Exec Convention family.

use serde::{Deserialize, Serialize};

use super::bits::{Read, Reader, Selector, Wire, Writer, flag, words};
use super::monitor::FileName;
use super::terms::{Contents, Text, When};

words!(AdminAction, "admin action", 3: StopApps, StopPlatform, RestartApps, RestartOs, RestartPlatform);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SystemAdmin {
    pub action: AdminAction,
    #[serde(default = "now")]
    pub restart: When,
}

fn now() -> When {
    When::Now
}

impl Wire for SystemAdmin {
    fn read(input: &mut Reader) -> Read<Self> {
        let [action, restart] = input.fields([3, 2])?;
        Ok(Self { action: AdminAction::from_code(action)?, restart: input.select(restart)? })
    }

    fn write(&self, out: &mut Writer) {
        out.fields([(self.action as u32, 3), (self.restart.code(), 2)]);
        self.restart.write_data(out);
    }
}

/// A mission or a behavior.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Named {
    pub name: Text,
}

impl Wire for Named {
    fn read(input: &mut Reader) -> Read<Self> {
        let [length] = input.fields([4])?;
        Ok(Self { name: Text::read(input, length)? })
    }

    fn write(&self, out: &mut Writer) {
        let length = out.length("name", self.name.0.len(), 4);
        out.fields([length]);
        out.bytes(&self.name.0);
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StopMission {}

impl Wire for StopMission {
    fn read(_: &mut Reader) -> Read<Self> {
        Ok(Self {})
    }

    fn write(&self, _: &mut Writer) {}
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct UpdateBehavior {
    pub name: Text,
    pub from: Update,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Update {
    Code(Contents),
    File(FileName),
}

impl Wire for UpdateBehavior {
    fn read(input: &mut Reader) -> Read<Self> {
        let [name, file, directory, attached, code, encoding] = input.fields([4, 4, 5, 1, 9, 1])?;
        let name = Text::read(input, name)?;
        let from = match attached {
            1 => Update::Code(Contents::read(input, encoding, code)?),
            _ => Update::File(FileName {
                name: Text::read(input, file)?,
                directory: Text::read(input, directory)?,
            }),
        };
        Ok(Self { name, from })
    }

    fn write(&self, out: &mut Writer) {
        let (file, code) = match &self.from {
            Update::Code(code) => (&FileName::default(), code),
            Update::File(file) => (file, &Contents::default()),
        };
        let options = [
            out.length("name", self.name.0.len(), 4),
            out.length("file", file.name.0.len(), 4),
            out.length("directory", file.directory.0.len(), 5),
            flag(matches!(self.from, Update::Code(_))),
            out.length("code", code.bytes().len(), 9),
            code.encoding(),
        ];
        out.fields(options);
        [&self.name.0, &file.name.0, &file.directory.0, code.bytes()].iter().for_each(|part| out.bytes(part));
    }
}
