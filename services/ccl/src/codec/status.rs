//! What a platform says of its state and of itself.

use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

use super::bits::{Read, Reader, Wire, Writer, packed, words};
use super::catalogue::Parameter;
use super::monitor::{Quantity, write_timebase};
use super::numbers::{Interval, Number, Real, Time};
use super::parameter::{Access, Derivative, NetworkProtocol, ParameterFailure, Value};
use super::terms::Text;

words!(Health, "health", 4:
    Ok, OtherFailure, LossOfPosition, LossOfDepth, LossOfAltitude, LossOfCompass, LossOfPower, LossOfThrust,
    LowEnergy, Collision, LeakDetected, PressureOutOfBounds,
);
words!(Navigation, "kind of navigation", 4:
    Other, DeadReckoning, AcousticLbl, AcousticSbl, AcousticUsbl, AcousticModemRanging, DopplerSonar, Inertial,
    Gps, GpsWaas, Integrated, MagneticDipole, Geophysical,
);
words!(ManeuverKind, "maneuver", 3: None, Goto, FollowPath, SpeedAndBearing, Move, StationKeep);
words!(Mode, "platform mode", 2: Idle, RemotelyOperated, Mission);
words!(Role, "mission role", 4:
    Other, Isr, Mcm, Asw, InspectAndIdentify, Oceanography, Cn3, PayloadDelivery, InformationOperations,
    TimeCriticalStrike,
);
words!(Class, "platform class", 2: Portable, Light, Heavy, Large);
words!(Body, "body type", 3: Other, TetheredBuoy, DriftingBuoy, OpenFrame, Torpedo, Glider, Crawler);
words!(Propulsion, "propulsion", 2: None, Other, Thruster, Glider);
words!(TimeUnit, "unit of time", 2: Seconds, Minutes, Hours, Days);
words!(EnergyStrategy, "energy strategy", 3: Other, MinimumReserve, SurfaceOps, DayTrip, LongEndurance);

impl Wire for [Number<3>; 7] {
    fn read(input: &mut Reader) -> Read<Self> {
        let mut tasks = Self::default();
        tasks.iter_mut().try_for_each(|task| input.get().map(|id| *task = id))?;
        Ok(tasks)
    }

    fn write(&self, out: &mut Writer) {
        out.each(self);
    }
}

packed!(State {
    time: Time,
    host: Number<6>,
    group: Number<2>,
    health: Health,
    heading: Number<9>,
    speed: Number<10, 100>,
    avoiding_obstacle: bool,
    navigation: Navigation,
    maneuver: ManeuverKind,
    maneuver_index: Number<8>,
    covert: bool,
    /// 655.35 if it is not known.
    altitude: Number<16, 100>,
    available_wh: Number<16>,
    depth: Real,
    position: [Real; 2],
    path_segment: Number<8>,
    task_count: Number<3>,
    tasks: [Number<3>; 7],
    mode: Mode,
});

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StatusReport {
    pub state: State,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub parameters: Vec<Reading>,
}

impl Wire for StatusReport {
    fn read(input: &mut Reader) -> Read<Self> {
        let [count] = input.fields([4])?;
        Ok(Self { state: input.get()?, parameters: input.list(count)? })
    }

    fn write(&self, out: &mut Writer) {
        let count = out.length("parameters", self.parameters.len(), 4);
        out.fields([count]);
        out.put(&self.state);
        out.each(&self.parameters);
    }
}

/// It has a value, and a derivative its `over`, only if access is allowed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "UntypedReading")]
pub struct Reading {
    #[serde(flatten)]
    pub quantity: Quantity,
    pub access: Access,
    pub initialized: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub value: Option<Value>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct UntypedReading {
    parameter: Parameter,
    #[serde(default)]
    derivative: Derivative,
    over: Option<Interval>,
    access: Access,
    #[serde(default)]
    initialized: bool,
    value: Option<Json>,
}

impl TryFrom<UntypedReading> for Reading {
    type Error = String;

    fn try_from(reading: UntypedReading) -> Result<Self, String> {
        let UntypedReading { parameter, derivative, over, access, initialized, value } = reading;
        let value = value.map(|value| parameter.value_from(derivative, value)).transpose()?;
        Ok(Self { quantity: Quantity { parameter, derivative, over }, access, initialized, value })
    }
}

impl Wire for Reading {
    fn read(input: &mut Reader) -> Read<Self> {
        let ParameterFailure { parameter, access, initialized } = input.get()?;
        let (derivative, allowed) = (Derivative::from_code(input.bits(8)?)?, access == Access::Allowed);
        let value = allowed.then(|| parameter.read_value(derivative, input)).transpose()?;
        let over = input.get_if(allowed && derivative != Derivative::None)?;
        Ok(Self { quantity: Quantity { parameter, derivative, over }, access, initialized, value })
    }

    fn write(&self, out: &mut Writer) {
        let Self { quantity: Quantity { parameter, derivative, over }, access, initialized, .. } = *self;
        out.require(self.value.is_some() == (access == Access::Allowed), || {
            "value: it is given if, and only if, access is allowed".into()
        });
        out.put(&ParameterFailure { parameter, access, initialized });
        out.bits(derivative as u32, 8);
        if let Some(value) = &self.value {
            parameter.write_value(derivative, value, out);
            write_timebase(derivative, over, out);
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct PlatformName(pub Text);

impl Wire for PlatformName {
    fn read(input: &mut Reader) -> Read<Self> {
        Text::read_padded(input, 16).map(Self)
    }

    fn write(&self, out: &mut Writer) {
        self.0.write_padded(out, 16);
    }
}

packed!(Capabilities {
    released: bool,
    major_version: Number<4>,
    minor_version: Number<11>,
    name: PlatformName,
    host: Number<6>,
    group: Number<2>,
    class: Class,
    range_km: Number<14>,
    role: Role,
    covert: bool,
    length: Number<10, 10>,
    longitudinal_control: bool,
    lateral_control: bool,
    body: Body,
    propulsion: Propulsion,
    displacement_kg: Number<16>,
    diameter: Number<10, 100>,
    vertical_control: bool,
    max_depth: Number<14>,
    min_altitude: Number<14, 100>,
    heading_control: bool,
    pitch_control: bool,
    roll_control: bool,
    max_roll: Number<8>,
    min_turn_radius: Number<10, 10>,
    max_speed: Number<10, 100>,
    underwater_navigation: Navigation,
    surface_navigation: Navigation,
    min_speed: Number<10, 100>,
    cruise_speed: Number<10, 100>,
    max_yaw_rate: Number<8>,
    max_pitch_down: Number<7>,
    max_pitch_up: Number<7>,
    obstacle_avoidance: bool,
    available_kwh: Number<16>,
    reserve_kwh: Number<16>,
    capacity_kwh: Number<16>,
    endurance_unit: TimeUnit,
    endurance_low_load: Number<10>,
    endurance_high_load: Number<10>,
    energy_strategy: EnergyStrategy,
    other_energy: bool,
    solar_energy: bool,
    fuel_cell_energy: bool,
    diesel_energy: bool,
    nuclear_energy: bool,
    data_collection_role: Number<4>,
    disk_mb: Number<20>,
    disk_percent_free: Number<7>,
    network_protocol: NetworkProtocol,
    other_comms: Number<2>,
    satellite_comms: Number<2>,
    acoustic_comms: Number<2>,
    rf_comms: Number<2>,
    cellular_comms: Number<2>,
    cpu_index: Number<8>,
    other_sensors: Number<2>,
    ctd_sensors: Number<2>,
    pressure_sensors: Number<2>,
    altimeters: Number<2>,
    temperature_sensors: Number<2>,
    salinity_sensors: Number<2>,
    conductivity_sensors: Number<2>,
    dissolved_oxygen_sensors: Number<2>,
    fluorometers: Number<2>,
    turbidity_sensors: Number<2>,
    transmissometers: Number<2>,
    optical_backscatter_sensors: Number<2>,
    dvls: Number<2>,
    magnetic_flux_sensors: Number<2>,
    subbottom_profilers: Number<2>,
    sidescan_sonars: Number<2>,
    multibeam_sonars: Number<2>,
    still_cameras: Number<2>,
    video_cameras: Number<2>,
    audio_recorders: Number<2>,
});
