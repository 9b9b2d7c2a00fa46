//! Field configuration: what a station's controls may offer on this hull.

use super::alerts::WATCHED;
use super::reporting::FASTEST;
use super::{Sender, Vsm};
use crate::codec::Message;
use crate::codec::table::*;
use crate::codes::{
    PLATFORM, altitude_command, altitude_type, heading_command, request_type, speed_type, subsystem,
    termination_mode,
};
use crate::id;
use crate::steering::Craft;

/// Whole configurations in a real second. Anyone may ask for one, and it is a hundred times as long as the request.
const CONFIGURATIONS: usize = 4;
/// Terrain avoidance, navigation aid, the two landing modes, launch, and slave to sensor.
const AIRCRAFT_MODES: [u32; 6] = [16, 17, 19, 20, 21, 22];
const ACTIVITY_STATUS: u32 = 6;
const SUBSYSTEMS: u32 = 12;
/// The field number that stands for a whole message.
const WHOLE: u32 = 0;

/// One thing to say about one field.
struct Entry {
    message: u32,
    field: u32,
    support: Support,
}

enum Support {
    None,
    Whole,
    Integers(f64, f64),
    Range(f64, f64),
    Without(u32),
    With(u32, &'static str),
}

fn entry<F: Field>(field: F, support: Support) -> Entry {
    Entry { message: F::KIND.number().into(), field: field.index() as u32 + 1, support }
}

fn lacking<F: Field>(fields: impl IntoIterator<Item = F>) -> impl Iterator<Item = Entry> {
    fields.into_iter().map(|field| entry(field, Support::None))
}

fn without<F: Field>(field: F, codes: impl IntoIterator<Item = u32>) -> impl Iterator<Item = Entry> {
    codes.into_iter().map(move |code| entry(field, Support::Without(code)))
}

/// Those that follow the guard's limits.
fn ranges(Craft { hull, limits, .. }: &Craft) -> Vec<Entry> {
    let speed = |least| Support::Range(least, limits.speed);
    // Above zero an altitude is a height over the seabed, which no limit bounds but the depth of the sea.
    let altitude =
        || Support::Range(0.0 - limits.depth, hull.dive.as_ref().map_or(0.0, |dive| dive.max_depth));
    let turn = hull.fastest_turn(limits.speed);
    vec![
        entry(SteeringCommand::Speed, speed(0.0)),
        entry(SteeringCommand::Altitude, altitude()),
        entry(SteeringCommand::TurnRate, Support::Range(-turn, turn)),
        entry(LoiterCommand::Speed, speed(hull.speed.steerage)),
        entry(LoiterCommand::Altitude, altitude()),
        entry(PositionWaypoint::Speed, speed(hull.speed.steerage)),
        entry(PositionWaypoint::Altitude, altitude()),
    ]
}

fn of_commands(craft: &Craft) -> Vec<Entry> {
    let (hull, mut entries) = (craft.hull, ranges(craft));
    let widest = Kind::LoiterCommand.layout().fields[LoiterCommand::Radius.index()].1.range().1;
    let radius = || Support::Range(hull.turning_radius(hull.speed.cruise, 0.0), widest);
    entries.extend([
        Entry { field: WHOLE, ..entry(ConfigurationCommand::InitialEnergy, Support::None) },
        entry(LoiterCommand::Radius, radius()),
        entry(LoiterWaypoint::Radius, radius()),
        entry(LoiterCommand::LengthUnits, Support::Without(1)),
        entry(TerminationCommand::Mode, Support::With(termination_mode::AT_ONCE, "Stop at once")),
        entry(MissionCommand::PlanMode, Support::Without(ACTIVITY_STATUS)),
        entry(PositionWaypoint::WaypointNumber, Support::Integers(1.0, u16::MAX.into())),
        entry(PositionWaypoint::LocationType, Support::Without(1)),
        entry(PositionWaypoint::SpeedType, Support::Without(speed_type::ARRIVAL_TIME)),
        entry(SteeringCommand::HeadingCommandType, Support::Without(heading_command::BOTH)),
        entry(SteeringCommand::HeadingCommandType, Support::Without(heading_command::ROLL)),
        entry(ModeCommand::ActivityId, Support::None),
        entry(PreferenceCommand::ActivityId, Support::None),
        entry(LoiterCommand::ActivityId, Support::None),
        entry(TerminationCommand::ActivityId, Support::None),
        entry(MissionCommand::ActivityId, Support::None),
        entry(LoiterWaypoint::ActivityId, Support::None),
    ]);
    entries.extend(without(ModeCommand::Mode, AIRCRAFT_MODES));
    entries.extend(without(PositionWaypoint::OptionalMessages, 1..=3));
    {
        use SteeringCommand::*;
        entries.extend(lacking([RollRate, Roll, Altimeter, ActivityId]));
    }
    {
        use PositionWaypoint::*;
        entries.extend(lacking([ContingencyA, ContingencyB, ArrivalTime, ActivityId]));
    }
    if let Some(dive) = &hull.dive {
        let fastest = hull.speed.top * dive.max_pitch.sin();
        entries.push(entry(SteeringCommand::VerticalSpeed, Support::Range(-fastest, fastest)));
    } else {
        let rates = [altitude_command::VERTICAL_SPEED, altitude_command::RATE_LIMITED];
        let seabed = || Support::Without(altitude_type::ABOVE_SEABED);
        entries.extend(without(SteeringCommand::AltitudeCommandType, rates));
        entries.extend([
            entry(SteeringCommand::VerticalSpeed, Support::None),
            entry(SteeringCommand::AltitudeType, seabed()),
            entry(LoiterCommand::AltitudeType, seabed()),
            entry(PositionWaypoint::AltitudeType, seabed()),
        ]);
    }
    entries
}

fn of_reports() -> Vec<Entry> {
    let mut entries = vec![
        entry(OperatingStates::Power, Support::Integers(-100.0, 100.0)),
        entry(ScheduleCommand::Frequency, Support::Range(0.0, FASTEST)),
        entry(ScheduleCommand::ActivityId, Support::None),
        entry(InformationRequest::ActivityId, Support::None),
        entry(SubsystemRequest::ActivityId, Support::None),
        entry(VehicleId::CallSign, Support::None),
    ];
    let unknown = (0..SUBSYSTEMS).filter(|it| !WATCHED.contains(it) && *it != subsystem::PAYLOAD);
    entries.extend(without(SubsystemRequest::Subsystems, unknown));
    entries.extend(lacking([InertialStates::UAccel, InertialStates::VAccel, InertialStates::WAccel]));
    entries.extend(lacking([WaypointStates::NextTime]));
    {
        use VehicleConfiguration::*;
        entries.extend(lacking([ConfigurationId, FuelKg, BatteryJoules, LoadFactor, MassKg, XCg, Engines]));
    }
    {
        use OperatingStates::*;
        entries.extend(lacking([RollRate, BingoEnergy, EnergyRate, Roll, State]));
    }
    {
        use RelativeStates::*;
        entries.extend(lacking([AngleOfAttack, Sideslip, IndicatedAirspeed, AirTemperature, Altimeter]));
        entries.extend(lacking([
            BarometricAltitude,
            BarometricAltitudeRate,
            PressureAltitude,
            Wgs84Altitude,
        ]));
    }
    entries
}

/// What there is to say of one field: with no entry, a field of a known message is supported whole.
fn of_field(all: Vec<Entry>, message: u32, field: u32) -> Vec<Entry> {
    let about = |entry: &Entry| entry.message == message && [field, WHOLE].contains(&entry.field);
    let found: Vec<_> = all.into_iter().filter(about).collect();
    match Kind::numbered(message as u16).map(|kind| kind.layout().fields.len() as u32) {
        _ if !found.is_empty() => found,
        None => vec![Entry { message, field: WHOLE, support: Support::None }],
        Some(fields) if field > fields => vec![Entry { message, field, support: Support::None }],
        Some(_) => vec![Entry { message, field, support: Support::Whole }],
    }
}

impl Vsm {
    fn response(&self, entry: &Entry) -> Message {
        let fields = Kind::numbered(entry.message as u16).map_or(&[][..], |kind| kind.layout().fields);
        let format = entry.field.checked_sub(1).and_then(|index| fields.get(index as usize));
        let mut response = match entry.support {
            Support::Integers(least, most) => {
                Message::of(IntegerResponse::Min, least).with(IntegerResponse::Max, most)
            }
            Support::Range(least, most) => {
                Message::of(FloatResponse::Min, least).with(FloatResponse::Max, most)
            }
            Support::Without(code) => Message::of(EnumeratedResponse::RemovedIndex, code),
            Support::With(code, text) => Message::of(EnumeratedResponse::AddedIndex, code)
                .with(EnumeratedResponse::AddedCount, 1)
                .with_text(EnumeratedResponse::AddedText, text),
            _ if format.is_some_and(|(_, format)| !format.is_whole()) => Message::new(Kind::FloatResponse),
            _ => Message::new(Kind::IntegerResponse),
        };
        // The three responses begin with the same fields.
        let supported = !matches!(entry.support, Support::None);
        let head = [id::module_of(self.id), id::NULL, PLATFORM, entry.message, entry.field, supported.into()];
        for (value, index) in head.into_iter().zip(IntegerResponse::VsmId.index()..) {
            response.set_at(index, Some(value.into()));
        }
        response
    }

    pub(super) fn ranges(&self) -> Vec<Message> {
        ranges(&Craft::of(&self.vessel)).iter().map(|entry| self.response(entry)).collect()
    }

    pub(super) fn configure(&mut self, from: Sender, request: &Message) -> Result<(), String> {
        let kind = request.code(ConfigurationRequest::RequestType).unwrap_or(request_type::CONTROL);
        let station = request.code(ConfigurationRequest::Station).unwrap_or(PLATFORM);
        let mut entries = of_reports();
        if kind != request_type::MONITOR {
            entries.extend(of_commands(&Craft::of(&self.vessel)));
        }
        match kind {
            // A configuration is sent all at once, so none is ever left to abort.
            request_type::ABORT => return Ok(()),
            _ if station != PLATFORM => entries.clear(),
            request_type::ONE_FIELD => {
                let message = request.code(ConfigurationRequest::Message).ok_or("it names no message")?;
                entries =
                    of_field(entries, message, request.code(ConfigurationRequest::Field).unwrap_or(WHOLE));
            }
            _ => {
                let full = self.configured.len() == CONFIGURATIONS;
                if full && self.configured.front().is_some_and(|oldest| self.seconds_since(*oldest) < 1.0) {
                    return Err(format!("the limit is {CONFIGURATIONS} whole configurations a second"));
                }
                self.configured.drain(..usize::from(full));
                self.configured.push_back(self.now);
                self.report(Kind::RouteConfiguration)
                    .into_iter()
                    .for_each(|message| self.send(from, message));
            }
        }
        entries.iter().for_each(|entry| self.send(from, self.response(entry)));
        let complete = Message::of(ConfigurationComplete::VsmId, id::module_of(self.id))
            .with(ConfigurationComplete::DataLinkId, id::NULL)
            .with(ConfigurationComplete::Station, station)
            .with(ConfigurationComplete::VehicleType, 0)
            .with(ConfigurationComplete::VehicleSubtype, 0);
        self.send(from, complete);
        Ok(())
    }
}
