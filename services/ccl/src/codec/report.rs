//! The bodies of informs.

use serde::{Deserialize, Serialize};

use super::bits::{Read, Reader, Wire, Writer, words};
use super::command::Subject;
use super::numbers::Number;
use super::parameter::{CommsFailure, ParameterFailure, SensorFailure};
use super::status::{Capabilities, StatusReport};
use super::terms::{CommsKind, Contents, SensorKind, Text, is_default};

words!(ContentKind, "content type", 3: Other, Log, Data, Ccl, Behavior, Path);
words!(FileAccess, "file access", 2: Allowed, NoPermission, TooBig, NotFound);
words!(DeviceState, "device state", 3: On, Off, Sleep, Standby, Failed);
words!(SensorClass, "sensor class", 2: Other, Acoustic, Physical, Optical);
words!(Activity, "sensor activity", 2: Triggered, FreeRunning, Passive);
words!(PowerUnit, "unit of power", 1: Milliwatts, Watts);

macro_rules! reports {
    ($($name:ident($kind:ty) = $subject:ident,)*) => {
        #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
        #[serde(rename_all = "snake_case")]
        pub enum Report { $($name($kind),)* }

        impl Report {
            pub fn subject(&self) -> Subject {
                match self { $(Self::$name(_) => Subject::$subject,)* }
            }

            /// `None` if informs of this subject have no body.
            pub(super) fn read(subject: Subject, input: &mut Reader) -> Read<Option<Self>> {
                Ok(match subject { $(Subject::$subject => Some(Self::$name(input.get()?)),)* _ => None })
            }

            pub(super) fn write(&self, out: &mut Writer) {
                match self { $(Self::$name(report) => out.put(report),)* }
            }
        }
    };
}

reports! {
    Message(Note) = Message,
    FailedParameters(Vec<ParameterFailure>) = SetParameters,
    FailedSensor(SensorFailure) = ConfigureSensor,
    FailedComms(CommsFailure) = ConfigureComms,
    Status(StatusReport) = Status,
    Capabilities(Box<Capabilities>) = Capabilities,
    File(FileReport) = File,
    Sensors(Devices<SensorReport>) = SensorCapabilities,
    Comms(Devices<CommsReport>) = CommsCapabilities,
}

impl<T: Wire> Wire for Box<T> {
    fn read(input: &mut Reader) -> Read<Self> {
        input.get().map(Self::new)
    }

    fn write(&self, out: &mut Writer) {
        T::write(self, out);
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Note {
    pub contents: Contents,
    #[serde(default, skip_serializing_if = "is_default")]
    pub kind: ContentKind,
}

impl Wire for Note {
    fn read(input: &mut Reader) -> Read<Self> {
        let [size, encoding, kind] = input.fields([8, 1, 3])?;
        Ok(Self { kind: ContentKind::from_code(kind)?, contents: Contents::read(input, encoding, size)? })
    }

    fn write(&self, out: &mut Writer) {
        let size = out.length("contents", self.contents.bytes().len(), 8);
        out.fields([size, self.contents.encoding(), (self.kind as u32, 3)]);
        out.bytes(self.contents.bytes());
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct FileReport {
    pub name: Text,
    pub access: FileAccess,
    #[serde(skip_serializing_if = "is_default")]
    pub kind: ContentKind,
    #[serde(skip_serializing_if = "is_default")]
    pub contents: Contents,
}

impl Wire for FileReport {
    fn read(input: &mut Reader) -> Read<Self> {
        let [access, size, name, kind, encoding] = input.fields([2, 9, 4, 3, 1])?;
        Ok(Self {
            access: FileAccess::from_code(access)?,
            kind: ContentKind::from_code(kind)?,
            name: Text::read(input, name)?,
            contents: Contents::read(input, encoding, size)?,
        })
    }

    fn write(&self, out: &mut Writer) {
        let size = out.length("contents", self.contents.bytes().len(), 9);
        let name = out.length("name", self.name.0.len(), 4);
        out.fields([(self.access as u32, 2), size, name, (self.kind as u32, 3), self.contents.encoding()]);
        out.bytes(&self.name.0);
        out.bytes(self.contents.bytes());
    }
}

/// At most 7.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Devices<T>(pub Vec<T>);

impl<T: Wire> Wire for Devices<T> {
    fn read(input: &mut Reader) -> Read<Self> {
        let [count] = input.fields([3])?;
        input.list(count).map(Self)
    }

    fn write(&self, out: &mut Writer) {
        let count = out.length("devices", self.0.len(), 3);
        out.fields([count]);
        out.each(&self.0);
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Draw(pub Number<10>, pub PowerUnit);

impl Wire for Draw {
    fn read(input: &mut Reader) -> Read<Self> {
        let unit = input.get()?;
        Ok(Self(input.get()?, unit))
    }

    fn write(&self, out: &mut Writer) {
        out.put(&self.1);
        out.put(&self.0);
    }
}

/// The members before and after the length of the label, and the bits that CCL has yet to define.
macro_rules! device_report {
    ($name:ident { $($early:ident: $before:ty),*; $($late:ident: $after:ty),*; $undefined:literal }) => {
        #[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
        #[serde(default, deny_unknown_fields)]
        pub struct $name {
            pub label: Text,
            $(pub $early: $before,)*
            $(pub $late: $after,)*
            pub draw_on: Draw,
            pub draw_asleep: Draw,
        }

        impl Wire for $name {
            fn read(input: &mut Reader) -> Read<Self> {
                $(let $early = input.get()?;)*
                let length = input.bits(4)?;
                $(let $late = input.get()?;)*
                input.bits($undefined)?;
                let [draw_on, draw_asleep] = input.get()?;
                input.bits(14)?;
                Ok(Self { label: Text::read(input, length)?, $($early,)* $($late,)* draw_on, draw_asleep })
            }

            fn write(&self, out: &mut Writer) {
                $(out.put(&self.$early);)*
                let (length, width) = out.length("label", self.label.0.len(), 4);
                out.bits(length, width);
                $(out.put(&self.$late);)*
                out.bits(0, $undefined);
                out.put(&[self.draw_on, self.draw_asleep]);
                out.bits(0, 14);
                out.bytes(&self.label.0);
            }
        }
    };
}

device_report!(SensorReport {
    kind: SensorKind, instance: Number<2>, class: SensorClass;
    state: DeviceState, activity: Activity, omnidirectional: bool; 9
});
device_report!(CommsReport { kind: CommsKind, instance: Number<2>; state: DeviceState; 8 });
