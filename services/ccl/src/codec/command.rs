//! Each family and subtype, and the body that its request has.

use serde::{Deserialize, Serialize};

use super::bits::{Fault, Read, Reader, Writer};
use super::execute::{Named, StopMission, SystemAdmin, UpdateBehavior};
use super::maneuver::{FollowPath, Goto, Move, SpeedAndBearing, StationKeep};
use super::monitor::{
    MonitorCapabilities, MonitorComms, MonitorFile, MonitorSensors, MonitorStatus, Schedule,
};
use super::navigate::{AvoidRegion, GpsFix, SetPath};
use super::numbers::Number;
use super::parameter::{Assignment, ConfigureComms, ConfigureSensor};

macro_rules! commands {
    ($($family:literal, $subtype:literal: $name:ident($kind:ty),)*) => {
        /// What a request asks for.
        #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
        #[serde(rename_all = "snake_case")]
        pub enum Command { $($name($kind),)* }

        /// What a message is about.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
        #[serde(rename_all = "snake_case")]
        pub enum Subject {
            $($name,)*
            Message,
            /// A family and a subtype, as the refusal of such a request repeats them.
            Undefined(Number<4>, Number<3>),
        }

        impl Subject {
            pub(super) fn of(family: u32, subtype: u32) -> Self {
                match (family, subtype) {
                    $(($family, $subtype) => Self::$name,)*
                    (2, 0) => Self::Message,
                    _ => Self::Undefined(Number::new(family), Number::new(subtype)),
                }
            }

            pub(super) fn codes(self) -> [u32; 2] {
                match self {
                    $(Self::$name => [$family, $subtype],)*
                    Self::Message => [2, 0],
                    Self::Undefined(family, subtype) => [family.raw(), subtype.raw()],
                }
            }
        }

        impl Command {
            pub fn subject(&self) -> Subject {
                match self { $(Self::$name(_) => Subject::$name,)* }
            }

            pub(super) fn read(subject: Subject, input: &mut Reader) -> Read<Self> {
                match subject {
                    $(Subject::$name => input.get().map(Self::$name),)*
                    _ => Err(subject.undefined()),
                }
            }

            pub(super) fn write(&self, out: &mut Writer) {
                match self { $(Self::$name(body) => out.put(body),)* }
            }
        }
    };
}

commands! {
    0, 0: Goto(Goto),
    0, 1: FollowPath(FollowPath),
    0, 2: SpeedAndBearing(SpeedAndBearing),
    0, 3: Move(Move),
    0, 4: StationKeep(StationKeep),
    1, 0: GpsFix(GpsFix),
    1, 1: AvoidRegion(AvoidRegion),
    1, 2: SetPath(SetPath),
    3, 0: SetParameters(Vec<Assignment>),
    3, 1: ConfigureSensor(ConfigureSensor),
    3, 2: ConfigureComms(ConfigureComms),
    4, 0: Status(MonitorStatus),
    4, 1: Capabilities(MonitorCapabilities),
    4, 2: File(MonitorFile),
    4, 3: SensorCapabilities(MonitorSensors),
    4, 4: CommsCapabilities(MonitorComms),
    5, 0: SystemAdmin(SystemAdmin),
    5, 1: StartMission(Named),
    5, 2: StopMission(StopMission),
    5, 3: AbortMission(Named),
    5, 4: StartBehavior(Named),
    5, 5: StopBehavior(Named),
    5, 6: UpdateBehavior(UpdateBehavior),
}

impl Subject {
    pub fn is_maneuver(self) -> bool {
        self.codes()[0] == 0
    }

    pub fn is_monitor(self) -> bool {
        self.codes()[0] == 4
    }

    pub fn is_execution(self) -> bool {
        self.codes()[0] == 5
    }

    pub(super) fn undefined(self) -> Fault {
        match self.codes() {
            [value @ 6..=15, _] => Fault::Undefined { what: "message in family", value },
            [_, value] => Fault::Undefined { what: "such message in this family as", value },
        }
    }
}

impl Command {
    /// That of a monitor.
    pub fn schedule(&self) -> Option<&Schedule> {
        match self {
            Self::Status(MonitorStatus { schedule, .. })
            | Self::Capabilities(MonitorCapabilities { schedule })
            | Self::File(MonitorFile { schedule, .. })
            | Self::SensorCapabilities(MonitorSensors { schedule, .. })
            | Self::CommsCapabilities(MonitorComms { schedule, .. }) => Some(schedule),
            _ => None,
        }
    }
}
