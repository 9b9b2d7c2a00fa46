//! The values of parameters, and the requests of the Configure family.

use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

use super::bits::{Fault, Read, Reader, Wire, Writer, flag, packed, words};
use super::catalogue::{Kind, Parameter};
use super::numbers::{Distance, Interval, Number, Real, serialize_number};
use super::terms::{Address, Authority, Bytes, Comms, Region, Sensor, Text, is_default};

const TEXT_SIZE: u32 = 15;
const CUSTOM_SIZES: std::ops::RangeInclusive<u32> = 1..=32;

words!(Derivative, "derivative", 2: None, First, Second);
words!(Access, "access status", 3:
    Failure, Allowed, NoPermission, NotUnderstood, NotSupported, NotMonitorable, NotConfigurable,
);
words!(NetworkProtocol, "network protocol", 3: None, Other, Seaweb, Cofsnet, Ausnet);
words!(Power, "device control", 2: On, Off, Sleep, Standby);

packed!(Gps { always_on_surface: bool, timeout: Number<12> });
packed!(Network { protocol: NetworkProtocol, forwarding: bool, hops: Number<4> });

#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub enum Value {
    /// A whole number on the wire, here in metres, seconds, m/s or degrees.
    Number(#[serde(serialize_with = "serialize_number")] f64),
    Real(Real),
    Text(Text),
    Bytes(Bytes),
    Authority(Authority),
    Region(Region),
    Distance(Distance),
    Interval(Interval),
    Position([Real; 2]),
    Address(Address),
    Gps(Gps),
    Network(Network),
}

impl Value {
    pub fn number(&self) -> Option<f64> {
        match self {
            Self::Number(number) => Some(*number),
            Self::Real(real) => Some(real.value()),
            Self::Distance(distance) => Some(distance.value()),
            Self::Interval(interval) => Some(interval.value()),
            _ => None,
        }
    }
}

impl Parameter {
    pub fn is_configurable(self) -> bool {
        self >= Self::Authority
    }

    pub fn is_numeric(self) -> bool {
        matches!(self.kind(), Kind::Number(_) | Kind::Real | Kind::Distance | Kind::Interval)
    }

    /// Whether the specification lets its rate of change be asked for.
    pub fn has_derivatives(self) -> bool {
        matches!(self, Self::Custom(_))
            || matches!(self.code(), 10..=12 | 14 | 15 | 26..=29 | 31..=33 | 45..=67)
    }

    /// What the wire counts to each unit of a [`Value::Number`]. Derivatives are in the wire's units.
    pub fn counts_per_unit(self) -> f64 {
        if let Kind::Number(scale) = self.kind() { scale.per.into() } else { 1.0 }
    }

    /// The nearest value of its type, if that is a number.
    pub fn nearest(self, number: f64) -> Option<Value> {
        match self.kind() {
            Kind::Number(scale) => Some(Value::Number(scale.value(scale.saturate(number)))),
            Kind::Real => Some(Value::Real(Real::new(number))),
            Kind::Distance => Distance::exactly((10.0 * number).round() / 10.0).map(Value::Distance),
            Kind::Interval => Interval::exactly(number.round()).map(Value::Interval),
            _ => None,
        }
    }

    fn kind_of(self, derivative: Derivative) -> Kind {
        if derivative == Derivative::None { self.kind() } else { Kind::Real }
    }

    pub(super) fn read_value(self, derivative: Derivative, input: &mut Reader) -> Read<Value> {
        let size = matches!(self, Self::Custom(_)).then(|| input.bits(8)).transpose()?;
        let sizes = if derivative == Derivative::None { CUSTOM_SIZES } else { 4..=4 };
        if let Some(value) = size.filter(|size| !sizes.contains(size)) {
            return Err(Fault::Undefined { what: "size of a custom parameter", value });
        }
        Ok(match self.kind_of(derivative) {
            Kind::Number(scale) => Value::Number(scale.value(scale.read(input)?)),
            Kind::Real => Value::Real(input.get()?),
            Kind::Text => Value::Text(Text::read_padded(input, TEXT_SIZE)?),
            Kind::Tasks | Kind::Custom => {
                Value::Bytes(Bytes(input.bytes(size.unwrap_or(TEXT_SIZE))?.to_vec()))
            }
            Kind::Authority => Value::Authority(input.get()?),
            Kind::Region => Value::Region(input.get()?),
            Kind::Distance => Value::Distance(input.get()?),
            Kind::Interval => Value::Interval(input.get()?),
            Kind::Position => Value::Position(input.get()?),
            Kind::Address => Value::Address(input.get()?),
            Kind::Gps => Value::Gps(input.get()?),
            Kind::Network => Value::Network(input.get()?),
        })
    }

    pub(super) fn write_value(self, derivative: Derivative, value: &Value, out: &mut Writer) {
        if let Self::Custom(_) = self {
            out.bits(if let Value::Bytes(bytes) = value { bytes.0.len() as u32 } else { 4 }, 8);
        }
        match (self.kind_of(derivative), value) {
            (Kind::Number(scale), Value::Number(number)) => {
                out.bits(scale.saturate(*number) as u32, scale.bits)
            }
            (Kind::Real, Value::Real(real)) => out.put(real),
            (Kind::Text, Value::Text(text)) => text.write_padded(out, TEXT_SIZE as usize),
            (Kind::Tasks, Value::Bytes(Bytes(bytes))) if bytes.len() as u32 == TEXT_SIZE => out.bytes(bytes),
            (Kind::Custom, Value::Bytes(Bytes(bytes))) if CUSTOM_SIZES.contains(&(bytes.len() as u32)) => {
                out.bytes(bytes)
            }
            (Kind::Authority, Value::Authority(authority)) => out.put(authority),
            (Kind::Region, Value::Region(region)) => out.put(region),
            (Kind::Distance, Value::Distance(distance)) => out.put(distance),
            (Kind::Interval, Value::Interval(interval)) => out.put(interval),
            (Kind::Position, Value::Position(position)) => out.put(position),
            (Kind::Address, Value::Address(address)) => out.put(address),
            (Kind::Gps, Value::Gps(gps)) => out.put(gps),
            (Kind::Network, Value::Network(network)) => out.put(network),
            _ => out.require(false, || format!("the value of {self:?} is of the wrong type or size")),
        }
    }

    pub(super) fn value_from(self, derivative: Derivative, json: Json) -> Result<Value, String> {
        use serde_json::from_value;
        let value = match self.kind_of(derivative) {
            Kind::Number(scale) => {
                let number = from_value(json).map_err(|error| error.to_string())?;
                return scale.fit(number).map(|raw| Value::Number(scale.value(raw)));
            }
            Kind::Real => from_value(json).map(Value::Real),
            Kind::Text => from_value(json).map(Value::Text),
            Kind::Tasks | Kind::Custom => from_value(json).map(Value::Bytes),
            Kind::Authority => from_value(json).map(Value::Authority),
            Kind::Region => from_value(json).map(Value::Region),
            Kind::Distance => from_value(json).map(Value::Distance),
            Kind::Interval => from_value(json).map(Value::Interval),
            Kind::Position => from_value(json).map(Value::Position),
            Kind::Address => from_value(json).map(Value::Address),
            Kind::Gps => from_value(json).map(Value::Gps),
            Kind::Network => from_value(json).map(Value::Network),
        };
        value.map_err(|error| error.to_string())
    }
}

impl Wire for Parameter {
    fn read(input: &mut Reader) -> Read<Self> {
        match input.fields([7, 1])? {
            [code, 1] => Ok(Self::Custom(code as u8)),
            [value, _] => Self::well_known(value).ok_or(Fault::Undefined { what: "parameter", value }),
        }
    }

    fn write(&self, out: &mut Writer) {
        out.require(self.code() < 128, || "custom parameters are numbered from 0 to 127".into());
        out.fields([(self.code().into(), 7), flag(matches!(self, Self::Custom(_)))]);
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "UntypedAssignment")]
pub struct Assignment {
    pub parameter: Parameter,
    pub value: Value,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct UntypedAssignment {
    parameter: Parameter,
    value: Json,
}

impl TryFrom<UntypedAssignment> for Assignment {
    type Error = String;

    fn try_from(UntypedAssignment { parameter, value }: UntypedAssignment) -> Result<Self, String> {
        Ok(Self { parameter, value: parameter.value_from(Derivative::None, value)? })
    }
}

impl Wire for Assignment {
    fn read(input: &mut Reader) -> Read<Self> {
        let parameter: Parameter = input.get()?;
        Ok(Self { parameter, value: parameter.read_value(Derivative::None, input)? })
    }

    fn write(&self, out: &mut Writer) {
        out.put(&self.parameter);
        self.parameter.write_value(Derivative::None, &self.value, out);
    }
}

/// A list of at most 15, after a byte that counts them.
impl<T: Wire> Wire for Vec<T> {
    fn read(input: &mut Reader) -> Read<Self> {
        let [count] = input.fields([4])?;
        input.list(count)
    }

    fn write(&self, out: &mut Writer) {
        let count = out.length("parameters", self.len(), 4);
        out.fields([count]);
        out.each(self);
    }
}

/// `adjust` holds the flags that ask for a rate, gain or the like, for which CCL gives no value.
macro_rules! device_request {
    ($name:ident, $device:ty, $flags:literal) => {
        #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
        #[serde(deny_unknown_fields)]
        pub struct $name {
            pub device: $device,
            pub power: Power,
            #[serde(default, skip_serializing_if = "is_default")]
            pub adjust: Number<$flags>,
        }

        impl Wire for $name {
            fn read(input: &mut Reader) -> Read<Self> {
                let (device, [power, adjust]) = (input.get()?, input.fields([2, $flags])?);
                Ok(Self { device, power: Power::from_code(power)?, adjust: Number::new(adjust) })
            }

            fn write(&self, out: &mut Writer) {
                out.put(&self.device);
                out.fields([(self.power as u32, 2), (self.adjust.raw(), $flags)]);
            }
        }
    };
}

device_request!(ConfigureSensor, Sensor, 5);
device_request!(ConfigureComms, Comms, 4);

packed!(SensorFailure { device: Sensor, power: bool, adjust: Number<5> });
packed!(CommsFailure { device: Comms, power: bool, adjust: Number<4> });

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ParameterFailure {
    pub parameter: Parameter,
    pub access: Access,
    #[serde(default)]
    pub initialized: bool,
}

impl Wire for ParameterFailure {
    fn read(input: &mut Reader) -> Read<Self> {
        let (parameter, [access, initialized]) = (input.get()?, input.fields([3, 1])?);
        Ok(Self { parameter, access: Access::from_code(access)?, initialized: initialized == 1 })
    }

    fn write(&self, out: &mut Writer) {
        out.put(&self.parameter);
        out.fields([(self.access as u32, 3), flag(self.initialized)]);
    }
}
