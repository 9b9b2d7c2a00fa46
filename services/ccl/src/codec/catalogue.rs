//! The well-known parameters: each one's number, name and type.

use serde::{Deserialize, Serialize};

use super::numbers::Scale;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Number(Scale),
    Real,
    Text,
    Tasks,
    Authority,
    Region,
    Distance,
    Interval,
    Position,
    Address,
    Gps,
    Network,
    Custom,
}

const fn number(bits: usize, per: u32, signed: bool) -> Kind {
    Kind::Number(Scale { bits, per, signed })
}

const BYTE: Kind = number(8, 1, false);
const WORD: Kind = number(16, 1, false);
const LONG: Kind = number(32, 1, false);
const SPEED: Kind = number(16, 100, false);
const VELOCITY: Kind = number(16, 100, true);
const BEARING: Kind = number(16, 10, false);
const TILT: Kind = number(16, 10, true);

macro_rules! parameters {
    ($($code:literal $name:ident: $kind:expr,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
        #[serde(rename_all = "snake_case")]
        pub enum Parameter {
            $($name,)*
            /// One that a platform defines for itself, from 0 to 127.
            Custom(u8),
        }

        impl Parameter {
            pub(super) fn well_known(code: u32) -> Option<Self> {
                match code { $($code => Some(Self::$name),)* _ => None }
            }

            pub(super) fn code(self) -> u8 {
                match self { $(Self::$name => $code,)* Self::Custom(code) => code }
            }

            pub(super) fn kind(self) -> Kind {
                match self { $(Self::$name => $kind,)* Self::Custom(_) => Kind::Custom }
            }
        }
    };
}

parameters! {
    0 UpTime: LONG,
    1 Time: LONG,
    2 MissionTime: LONG,
    3 ControlSsStatus: BYTE,
    4 NavigationSsStatus: BYTE,
    5 CommunicationsSsStatus: BYTE,
    6 PropulsionSsStatus: BYTE,
    7 EnergySsStatus: BYTE,
    8 DataLoggerSsStatus: BYTE,
    9 PayloadSsStatus: BYTE,
    10 InternalTemperature: number(16, 1, true),
    11 InternalPressure: number(16, 1, true),
    12 BatteryVoltage: number(16, 1000, false),
    13 Health: BYTE,
    14 AvailableCpu: BYTE,
    15 AvailableDataStorage: LONG,
    16 ManeuverType: BYTE,
    17 PlatformMode: BYTE,
    18 Mission: Kind::Text,
    19 NumTasks: BYTE,
    20 TaskSet: Kind::Tasks,
    21 ManeuverIndex: BYTE,
    22 PathSegment: BYTE,
    23 PathType: BYTE,
    24 Path: Kind::Text,
    25 AvoidingObstacle: BYTE,
    26 Latitude: Kind::Real,
    27 Longitude: Kind::Real,
    28 OriginOffsetNs: Kind::Real,
    29 OriginOffsetEw: Kind::Real,
    30 Navigation: BYTE,
    31 TrackError: Kind::Real,
    32 SpeedOverGround: SPEED,
    33 SpeedOverWater: SPEED,
    34 CommandedLatitude: Kind::Real,
    35 CommandedLongitude: Kind::Real,
    36 CommandedDepth: Kind::Real,
    37 CommandedAltitude: Kind::Real,
    38 CommandedSpeed: SPEED,
    39 CommandedBearing: BEARING,
    40 CommandedHeading: BEARING,
    41 CommandedPitch: TILT,
    42 CommandedRoll: TILT,
    43 CommandedManeuverTimeout: LONG,
    44 ManeuverRemainingTime: LONG,
    45 AvailableEnergy: WORD,
    46 UsedEnergySinceUptime: WORD,
    47 UsedEnergySinceMidnite: WORD,
    48 UsedEnergySinceMission: WORD,
    49 Depth: Kind::Real,
    50 Altitude: Kind::Real,
    51 Heading: BEARING,
    52 Pitch: TILT,
    53 Roll: TILT,
    54 Bearing: BEARING,
    55 WaterTemperature: number(32, 1000, true),
    56 Salinity: number(16, 1000, false),
    57 Conductivity: LONG,
    58 DissolvedOxygen: WORD,
    59 Fluorescence: WORD,
    60 Turbidity: WORD,
    61 Transmissivity: Kind::Real,
    62 OpticalBackscatter: LONG,
    63 CurrentNortherly: VELOCITY,
    64 CurrentEasterly: VELOCITY,
    65 CurrentDownward: VELOCITY,
    66 Current: SPEED,
    67 SoundVelocity: Kind::Real,
    68 MagneticFlux: LONG,
    69 SubbottomProfiler: LONG,
    70 SidescanImage: LONG,
    71 MultibeamImage: LONG,
    72 StillCameraImage: LONG,
    73 VideoCameraClip: LONG,
    74 AudioClip: LONG,
    75 Authority: Kind::Authority,
    76 AbortConvention: Kind::Text,
    77 OtherFailureConvention: Kind::Text,
    78 LossOfPositionConvention: Kind::Text,
    79 LossOfDepthConvention: Kind::Text,
    80 LossOfAltitudeConvention: Kind::Text,
    81 LossOfCompassConvention: Kind::Text,
    82 LossOfPowerConvention: Kind::Text,
    83 LossOfThrustConvention: Kind::Text,
    84 LowEnergyConvention: Kind::Text,
    85 CollisionConvention: Kind::Text,
    86 LeakDetectedConvention: Kind::Text,
    87 PressureOobConvention: Kind::Text,
    88 MissionRole: BYTE,
    89 OperationsMode: BYTE,
    90 OperationsRegion: Kind::Region,
    91 MaxDepth: Kind::Real,
    92 MinAltitude: Kind::Real,
    93 ConfiguredLatitude: Kind::Real,
    94 ConfiguredLongitude: Kind::Real,
    95 ConfiguredDepth: Kind::Real,
    96 ConfiguredAltitude: Kind::Real,
    97 ConfiguredSpeed: SPEED,
    98 ConfiguredPath: Kind::Text,
    99 ConfiguredManeuverTimeout: LONG,
    100 ConfiguredMonitorTimeout: LONG,
    101 LocationRadiusTolerance: Kind::Distance,
    102 LocationDepthTolerance: Kind::Distance,
    103 NavigationOrigin: Kind::Position,
    104 GpsConfiguration: Kind::Gps,
    105 NetworkConfiguration: Kind::Network,
    106 VipAddress: Kind::Address,
    107 ReportUpdatePeriod: Kind::Interval,
    108 NoContactInterval: Kind::Interval,
    109 EnergyStrategy: BYTE,
    110 LowEnergyLimit: WORD,
    111 MagneticDeviation: TILT,
    112 StationKeepSpeed: SPEED,
    113 TimezoneOffset: number(8, 1, true),
    114 MaxSpeed: SPEED,
    115 CruiseSpeed: SPEED,
    116 MinSpeed: SPEED,
}
