//! The requests of the Monitor family.

use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

use super::bits::{Read, Reader, Wire, Writer, flag, words};
use super::catalogue::Parameter;
use super::numbers::{Interval, Time};
use super::parameter::{Derivative, Value};
use super::terms::{Address, Comms, Region, Sensor, Text, is_default};

words!(Action, "action", 2: Start, Stop, StopAll);
words!(Relation, "relation", 3: Equal, NotEqual, Above, AtLeast, Below, AtMost);
words!(Join, "logical operator", 1: And, Or);

/// With an action other than `Start`, all the rest is left at its default.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Schedule {
    #[serde(skip_serializing_if = "is_default")]
    pub action: Action,
    #[serde(skip_serializing_if = "is_default")]
    pub on: Occasion,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub start: Option<Time>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub end: Option<Time>,
    #[serde(skip_serializing_if = "is_default")]
    pub once: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub period: Option<Interval>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub report_to: Option<Address>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Occasion {
    #[default]
    Now,
    Time,
    Region(Region),
    Triggers(Vec<Trigger>),
}

impl Schedule {
    /// One report, now.
    pub fn poll() -> Self {
        Self { once: true, ..Self::default() }
    }
}

impl Wire for Schedule {
    fn read(input: &mut Reader) -> Read<Self> {
        let [action, start, end, on, triggers, once, period, report_to] =
            input.fields([2, 1, 1, 2, 2, 1, 1, 1])?;
        let action = Action::from_code(action)?;
        if action != Action::Start {
            return Ok(Self { action, ..Self::default() });
        }
        Ok(Self {
            action,
            start: input.get_if(start == 1)?,
            end: input.get_if(end == 1)?,
            on: match on {
                0 => Occasion::Now,
                1 => Occasion::Time,
                2 => Occasion::Region(input.get()?),
                _ => Occasion::Triggers(input.list(triggers)?),
            },
            once: once == 1,
            period: input.get_if(period == 1)?,
            report_to: input.get_if(report_to == 1)?,
        })
    }

    fn write(&self, out: &mut Writer) {
        let bare = Self { action: self.action, ..Self::default() };
        out.require(self.action == Action::Start || *self == bare, || STOP_IS_BARE.into());
        let (on, region, triggers) = match &self.on {
            Occasion::Now => (0, None, &[][..]),
            Occasion::Time => (1, None, &[][..]),
            Occasion::Region(region) => (2, Some(region), &[][..]),
            Occasion::Triggers(triggers) => (3, None, &triggers[..]),
        };
        let count = out.length("triggers", triggers.len(), 2);
        out.fields([
            (self.action as u32, 2),
            flag(self.start.is_some()),
            flag(self.end.is_some()),
            (on, 2),
            count,
            flag(self.once),
            flag(self.period.is_some()),
            flag(self.report_to.is_some()),
        ]);
        out.each([&self.start, &self.end].into_iter().flatten());
        out.each(region);
        out.each(triggers);
        out.each(&self.period);
        out.each(&self.report_to);
    }
}

const STOP_IS_BARE: &str = "a monitor is stopped by its action and thread alone: leave the rest out";

pub(super) fn write_timebase(derivative: Derivative, over: Option<Interval>, out: &mut Writer) {
    out.require(over.is_some() == (derivative != Derivative::None), || {
        "over: a derivative needs it, and a plain value has none".into()
    });
    out.each(&over);
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "UntypedTrigger")]
pub struct Trigger {
    #[serde(flatten)]
    pub quantity: Quantity,
    pub is: Relation,
    pub value: Value,
    /// How it is joined to the next.
    #[serde(skip_serializing_if = "is_default")]
    pub then: Join,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct UntypedTrigger {
    parameter: Parameter,
    #[serde(default)]
    derivative: Derivative,
    over: Option<Interval>,
    is: Relation,
    value: Json,
    #[serde(default)]
    then: Join,
}

impl TryFrom<UntypedTrigger> for Trigger {
    type Error = String;

    fn try_from(trigger: UntypedTrigger) -> Result<Self, String> {
        let UntypedTrigger { parameter, derivative, over, is, value, then } = trigger;
        let value = parameter.value_from(derivative, value)?;
        Ok(Self { quantity: Quantity { parameter, derivative, over }, is, value, then })
    }
}

impl Wire for Trigger {
    fn read(input: &mut Reader) -> Read<Self> {
        let [derivative, is, then] = input.fields([2, 3, 1])?;
        let (derivative, parameter) = (Derivative::from_code(derivative)?, input.get::<Parameter>()?);
        let value = parameter.read_value(derivative, input)?;
        let quantity =
            Quantity { parameter, derivative, over: input.get_if(derivative != Derivative::None)? };
        Ok(Self { quantity, is: Relation::from_code(is)?, value, then: Join::from_code(then)? })
    }

    fn write(&self, out: &mut Writer) {
        let Quantity { parameter, derivative, over } = self.quantity;
        out.fields([(derivative as u32, 2), (self.is as u32, 3), (self.then as u32, 1)]);
        out.put(&parameter);
        parameter.write_value(derivative, &self.value, out);
        write_timebase(derivative, over, out);
    }
}

/// A parameter, or its rate of change.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Quantity {
    pub parameter: Parameter,
    #[serde(default, skip_serializing_if = "is_default")]
    pub derivative: Derivative,
    /// The time that a derivative is taken over.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub over: Option<Interval>,
}

impl Wire for Quantity {
    fn read(input: &mut Reader) -> Read<Self> {
        let derivative = Derivative::from_code(input.bits(8)?)?;
        Ok(Self { derivative, parameter: input.get()?, over: input.get_if(derivative != Derivative::None)? })
    }

    fn write(&self, out: &mut Writer) {
        out.bits(self.derivative as u32, 8);
        out.put(&self.parameter);
        write_timebase(self.derivative, self.over, out);
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FileName {
    pub name: Text,
    #[serde(default, skip_serializing_if = "is_default")]
    pub directory: Text,
}

impl Wire for FileName {
    fn read(input: &mut Reader) -> Read<Self> {
        let [name, directory] = input.fields([4, 5])?;
        Ok(Self { name: Text::read(input, name)?, directory: Text::read(input, directory)? })
    }

    fn write(&self, out: &mut Writer) {
        let lengths =
            [out.length("name", self.name.0.len(), 4), out.length("directory", self.directory.0.len(), 5)];
        out.fields(lengths);
        out.bytes(&self.name.0);
        out.bytes(&self.directory.0);
    }
}

/// A schedule, and for a start what is to be reported.
macro_rules! monitor {
    ($name:ident $(, $what:ident: $kind:ty)?) => {
        #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
        #[serde(deny_unknown_fields)]
        pub struct $name {
            #[serde(default = "Schedule::poll")]
            pub schedule: Schedule,
            $(#[serde(default, skip_serializing_if = "is_default")] pub $what: $kind,)?
        }

        impl Wire for $name {
            fn read(input: &mut Reader) -> Read<Self> {
                let schedule: Schedule = input.get()?;
                $(let $what = input.get_if(schedule.action == Action::Start)?.unwrap_or_default();)?
                Ok(Self { schedule, $($what)? })
            }

            fn write(&self, out: &mut Writer) {
                out.put(&self.schedule);
                $(match self.schedule.action {
                    Action::Start => out.put(&self.$what),
                    _ => out.require(is_default(&self.$what), || STOP_IS_BARE.into()),
                })?
            }
        }
    };
}

monitor!(MonitorStatus, parameters: Vec<Quantity>);
monitor!(MonitorCapabilities);
monitor!(MonitorFile, file: FileName);
monitor!(MonitorSensors, device: Sensor);
monitor!(MonitorComms, device: Comms);
