//! Every message: its number, the bytes of its presence vector, and its fields after the time stamp.
//!
//! Units are metres, seconds, degrees and percent; rates of turn are radians a second.

use super::format::{Form, Format, Name};

#[derive(Debug)]
pub struct Layout {
    pub name: Name,
    /// The bytes of the presence vector.
    pub presence: usize,
    pub fields: &'static [(Name, Format)],
}

/// A field of one kind of message.
pub trait Field: Copy {
    const KIND: Kind;

    /// Its bit in the presence vector, which is one less than its number in the standard.
    fn index(self) -> usize;
}

macro_rules! messages {
    ($($number:literal $name:ident, $presence:literal { $($field:ident: $format:expr),* $(,)? })*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        #[repr(u16)]
        pub enum Kind { $($name = $number),* }

        impl Kind {
            pub const ALL: &[Self] = &[$(Self::$name),*];

            pub fn numbered(number: u16) -> Option<Self> {
                match number { $($number => Some(Self::$name),)* _ => None }
            }

            pub const fn layout(self) -> &'static Layout {
                match self {$(
                    Self::$name => &const { Layout {
                        name: Name(stringify!($name)),
                        presence: $presence,
                        fields: &[(Name("TimeStamp"), TIME), $((Name(stringify!($field)), $format)),*],
                    } },
                )*}
            }
        }

        $(
            #[derive(Clone, Copy, Debug, PartialEq, Eq)]
            pub enum $name { TimeStamp, $($field),* }

            impl Field for $name {
                const KIND: Kind = Kind::$name;

                fn index(self) -> usize {
                    self as usize
                }
            }
        )*
    };
}

impl Kind {
    pub const fn number(self) -> u16 {
        self as u16
    }
}

const U1: Format = Format::new(Form::Unsigned, 1);
const U2: Format = Format::new(Form::Unsigned, 2);
const U3: Format = Format::new(Form::Unsigned, 3);
const U4: Format = Format::new(Form::Unsigned, 4);
const I1: Format = Format::new(Form::Signed, 1);
const I2: Format = Format::new(Form::Signed, 2);
const I4: Format = Format::new(Form::Signed, 4);
const FLOAT: Format = Format::new(Form::Float, 4);
/// Milliseconds since 2000.
const TIME: Format = Format::new(Form::Unsigned, 5);
const ANGLE: Format = Format::new(Form::Angle, 2);
const LONGITUDE: Format = Format::new(Form::Angle, 4);
const LATITUDE: Format = LONGITUDE.within(-90.0, 90.0);
/// Reports pass the standard's floor of -1000 m, which commands may not.
const ALTITUDE: Format = Format::new(Form::Signed, 3).times(0.02);
const ORDERED_ALTITUDE: Format = ALTITUDE.within(-1000.0, 100_000.0);
const ORDERED_SPEED: Format = U2.times(0.5).within(0.0, 10_000.0);
const SPEED: Format = U2.times(0.05);
const VELOCITY: Format = I2.times(0.05);
const ACCELERATION: Format = I2.times(0.005);
const TURN_RATE: Format = I2.times(0.0001);
const BODY_RATE: Format = I2.times(0.0005);
const SIZE: Format = U2.times(1.5);
const WAYPOINT: Format = U2.within(1.0, 65_535.0);

const fn code(most: u8) -> Format {
    U1.within(0.0, most as f64)
}

const fn text(width: usize) -> Format {
    Format::new(Form::Text, width)
}

messages! {
    1 AuthorisationRequest, 2 {
        VsmId: U4, DataLinkId: U4, VehicleType: U2, VehicleSubtype: U2, Loi: U1, Access: U1, Station: U4,
        PayloadType: U2, AssetMode: code(3), WaitForTransition: code(1), CucsType: U1, CucsSubtype: U1,
    }
    2 AuthorisationResponse, 2 {
        VsmId: U4, DataLinkId: U4, AccessAuthorized: U1, LoiAuthorized: U1, AccessGranted: U1, Station: U4,
        PayloadType: U2, AccessRequested: U1, VehicleType: U2, VehicleSubtype: U2,
    }
    3 VehicleId, 1 {
        VsmId: U4, VehicleType: U2, VehicleSubtype: U2, Country: U1, TailNumber: text(16), MissionId: text(20),
        CallSign: text(32),
    }
    2000 ConfigurationCommand, 1 { InitialEnergy: U2.times(0.002) }
    2001 ModeCommand, 1 { Mode: U1, ActivityId: U3 }
    2002 SteeringCommand, 3 {
        AltitudeCommandType: code(3), Altitude: ORDERED_ALTITUDE, VerticalSpeed: VELOCITY,
        HeadingCommandType: code(5), HeadingReference: code(1), Heading: ANGLE, Course: ANGLE,
        TurnRate: TURN_RATE, RollRate: TURN_RATE, Roll: ANGLE, Speed: ORDERED_SPEED, SpeedType: code(2),
        WaypointNumber: U2, Altimeter: I2.times(10.0), AltitudeType: code(3), Latitude: LATITUDE,
        Longitude: LONGITUDE, ActivityId: U3,
    }
    2003 PreferenceCommand, 1 { AltitudeMode: code(2), SpeedMode: code(2), CourseMode: code(2), ActivityId: U3 }
    2004 LoiterCommand, 2 {
        LoiterType: U1, Radius: SIZE, Length: SIZE, LengthUnits: code(1), Bearing: ANGLE, Direction: code(3),
        Altitude: ORDERED_ALTITUDE, AltitudeType: code(3), Speed: ORDERED_SPEED, SpeedType: code(2),
        ActivityId: U3,
    }
    2005 TerminationCommand, 1 { State: code(2), Mode: U1, ActivityId: U3 }
    3000 VehicleConfiguration, 2 {
        ConfigurationId: U4, FuelKg: FLOAT, BatteryJoules: FLOAT, MaxSpeed: SPEED, CruiseSpeed: SPEED,
        EnduranceSpeed: SPEED, LoadFactor: U1, MassKg: FLOAT, XCg: FLOAT, Engines: U1,
    }
    3001 ModeReport, 1 { Mode: U1 }
    3002 OperatingStates, 3 {
        Altitude: ALTITUDE, AltitudeType: code(3), Heading: ANGLE, Course: ANGLE, TurnRate: TURN_RATE,
        RollRate: I2.times(0.005), Speed: ORDERED_SPEED, SpeedType: code(2), Power: I1,
        BingoEnergy: U2.times(0.0016), Energy: U2.times(0.0016), EnergyRate: U2.times(0.0002), Roll: ANGLE,
        AltitudeCommandType: code(3), HeadingCommandType: code(5), State: U1,
    }
    3003 PreferenceReport, 1 { AltitudeMode: code(2), SpeedMode: code(2), CourseMode: code(2) }
    3004 LoiterReport, 2 {
        LoiterType: U1, Radius: SIZE, Length: SIZE, Bearing: ANGLE, Direction: code(3), Altitude: ALTITUDE,
        AltitudeType: code(3), Speed: ORDERED_SPEED, SpeedType: code(2),
    }
    3005 TerminationReport, 1 { State: code(2), Mode: U1 }
    3009 RelativeStates, 2 {
        AngleOfAttack: ANGLE, Sideslip: ANGLE, TrueAirspeed: SPEED, IndicatedAirspeed: SPEED,
        AirTemperature: U1.times(0.05), UWind: VELOCITY, VWind: VELOCITY, Altimeter: U2.times(10.0),
        BarometricAltitude: ALTITUDE, BarometricAltitudeRate: VELOCITY, PressureAltitude: ALTITUDE,
        AglAltitude: ALTITUDE, Wgs84Altitude: ALTITUDE, UGround: VELOCITY, VGround: VELOCITY,
    }
    4000 InertialStates, 3 {
        Latitude: LATITUDE, Longitude: LONGITUDE, Altitude: ALTITUDE, AltitudeType: code(3), USpeed: VELOCITY,
        VSpeed: VELOCITY, WSpeed: VELOCITY, UAccel: ACCELERATION, VAccel: ACCELERATION, WAccel: ACCELERATION,
        Phi: ANGLE, Theta: ANGLE, Psi: ANGLE, PhiDot: BODY_RATE, ThetaDot: BODY_RATE, PsiDot: BODY_RATE,
        MagneticVariation: ANGLE,
    }
    4001 WaypointStates, 3 {
        AltitudeType: code(3), SpeedType: code(2),
        FromLatitude: LATITUDE, FromLongitude: LONGITUDE, FromAltitude: ALTITUDE, FromTime: TIME, FromNumber: U2,
        ToLatitude: LATITUDE, ToLongitude: LONGITUDE, ToAltitude: ALTITUDE, ToSpeed: ORDERED_SPEED,
        ToTime: TIME, ToNumber: U2,
        NextLatitude: LATITUDE, NextLongitude: LONGITUDE, NextAltitude: ALTITUDE, NextSpeed: ORDERED_SPEED,
        NextTime: TIME, NextNumber: U2,
        LoiterValid: code(1),
    }
    13000 MissionCommand, 1 {
        MissionId: text(20), PlanMode: code(6), WaypointNumber: U2, RouteId: text(20), ActivityId: U3,
    }
    13001 Route, 1 { InitialWaypoint: U2, RouteId: text(33), RouteType: code(4) }
    13002 PositionWaypoint, 3 {
        WaypointNumber: WAYPOINT, Latitude: LATITUDE, Longitude: LONGITUDE, LocationType: code(1),
        Altitude: ORDERED_ALTITUDE, AltitudeType: code(3), Speed: ORDERED_SPEED, SpeedType: code(3),
        NextWaypoint: U2, ContingencyA: U2, ContingencyB: U2, ArrivalTime: TIME, TurnType: code(1),
        OptionalMessages: U1, ActivityId: U3,
    }
    13003 LoiterWaypoint, 2 {
        WaypointNumber: WAYPOINT, LoiterTime: U3, LoiterType: U1, Radius: SIZE, Length: SIZE, Bearing: ANGLE,
        Direction: code(3), ActivityId: U3,
    }
    14000 MissionStatus, 1 { MissionId: text(20), Status: code(2), PercentComplete: code(100), WaypointRequest: U2 }
    15000 SubsystemRequest, 1 { Subsystems: U4, ActivityId: U3 }
    16000 SubsystemAlert, 2 {
        Priority: code(5), Reference: I4, Subsystem: U1, AlertType: code(5), WarningId: I4, Text: text(80),
        Persistence: I1,
    }
    16001 SubsystemReport, 1 { Subsystem: U1, State: code(5), Reference: I4, TextType: code(2), Text: text(256) }
    16002 Heartbeat, 1 {}
    17000 Acknowledgement, 1 { OriginalTimeStamp: TIME, OriginalType: U2 }
    17001 ScheduleCommand, 1 { MessageType: U2, Frequency: U2.times(0.01).within(0.0, 100.0), ActivityId: U3 }
    17002 InformationRequest, 1 { Station: U4, MessageType: U2, RequestedFields: U4, ActivityId: U3 }
    40000 ConfigurationRequest, 2 {
        Loi: U1, RequestType: code(3), Message: U2, Field: U1, Station: U4, Sensor: U1, VehicleType: U2,
        VehicleSubtype: U2, ActivityId: U3,
    }
    41000 IntegerResponse, 3 {
        VsmId: U4, DataLinkId: U4, Station: U4, Message: U4, Field: U1, Supported: code(1), Default: I4, Max: I4,
        Min: I4, MaxDisplay: I4, MinDisplay: I4, Resolution: I4, HighCaution: I4, HighWarning: I4,
        LowCaution: I4, LowWarning: I4, Help: text(80), Subsystem: U1,
    }
    41001 FloatResponse, 3 {
        VsmId: U4, DataLinkId: U4, Station: U4, Message: U4, Field: U1, Supported: code(1), Default: FLOAT,
        Max: FLOAT, Min: FLOAT, MaxDisplay: FLOAT, MinDisplay: FLOAT, Resolution: FLOAT, HighCaution: FLOAT,
        HighWarning: FLOAT, LowCaution: FLOAT, LowWarning: FLOAT, Help: text(80), Subsystem: U1,
    }
    41002 EnumeratedResponse, 2 {
        VsmId: U4, DataLinkId: U4, Station: U4, Message: U4, Field: U1, Supported: code(1), Default: U1,
        AddedCount: U1, AddedIndex: U1, AddedText: text(16), Help: text(80), RemovedIndex: U1,
    }
    41005 ConfigurationComplete, 1 { VsmId: U4, DataLinkId: U4, Station: U4, VehicleType: U2, VehicleSubtype: U2 }
    43001 RouteConfiguration, 1 { RouteType: code(4), Instances: U1, MaxWaypoints: U2, LocationTypes: U1 }
}
