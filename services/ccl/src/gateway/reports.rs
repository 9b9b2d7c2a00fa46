//! The status and the capabilities that the vehicle reports.

use tideward_core::control::Commander;
use tideward_core::maneuver::Goal;
use tideward_core::progress::Progress;
use tideward_core::setpoint::Setpoint;

use super::jobs::Kind;
use super::trend::Trend;
use super::{Answer, Gateway, refuse};
use crate::codec::{
    Body, Capabilities, Class, Command, CommsKind, Devices, Health, ManeuverKind, Mode, Navigation, Number,
    Parameter, PlatformName, Propulsion, Real, Report, Role, Sensor, SensorKind, State, Status, StatusReport,
    Subject, Text,
};

/// Seconds without a fix after which the position counts as reckoned.
const FIX_LIFE: f64 = 3.0;
/// Kilograms at which CCL's classes of about 100, 500, 3,000 and 20,000 lb meet.
const CLASSES: [(f64, Class); 3] = [(100.0, Class::Portable), (550.0, Class::Light), (3500.0, Class::Heavy)];

impl Gateway {
    pub(super) fn vet_report(&self, command: &Command) -> Answer<()> {
        match command {
            Command::File(request) if request.file.name.is_empty() => {
                refuse(Status::InsufficientInformation, "it has no name")
            }
            Command::SensorCapabilities(request)
                if request.device.kind != SensorKind::All && self.sensors(request.device).is_empty() =>
            {
                refuse(Status::NotFound, "there is no such sensor")
            }
            Command::CommsCapabilities(request) if self.interfaces(request.device).is_empty() => {
                refuse(Status::NotFound, "there is no such interface")
            }
            _ => Ok(()),
        }
    }

    /// That of any monitor but a file's.
    pub(super) fn report(&self, command: &Command, trends: &[Trend]) -> Option<Report> {
        Some(match command {
            Command::Status(request) => Report::Status(StatusReport {
                state: self.state(),
                parameters: request
                    .parameters
                    .iter()
                    .map(|quantity| self.reading(*quantity, trends))
                    .collect(),
            }),
            Command::Capabilities(_) => Report::Capabilities(Box::new(self.capabilities())),
            Command::SensorCapabilities(request) => Report::Sensors(Devices(self.sensors(request.device))),
            Command::CommsCapabilities(request) => Report::Comms(Devices(
                self.interfaces(request.device).into_iter().map(|(_, report)| report).collect(),
            )),
            _ => return None,
        })
    }

    pub(super) fn has_alert(&self, alert: &str) -> bool {
        self.watch.alerts.contains_key(alert)
    }

    pub(super) fn health(&self) -> Health {
        match self.live_nav() {
            None => Health::LossOfPosition,
            Some(_) if self.has_alert("failsafe.stale_navigation") => Health::LossOfCompass,
            Some(nav) if nav.depth.is_none() && self.vessel.hull.dive.is_some() => Health::LossOfDepth,
            _ if self.has_alert("failsafe.lost_thrust") => Health::LossOfThrust,
            _ if self.has_alert("failsafe.low_energy") => Health::LowEnergy,
            _ if self.watch.alerts.is_empty() => Health::Ok,
            _ => Health::OtherFailure,
        }
    }

    /// Navigation does not say what gave its fixes.
    pub(super) fn navigation(&self) -> Navigation {
        match self.live_nav() {
            Some(nav) if nav.fix_age < FIX_LIFE => Navigation::Integrated,
            Some(_) => Navigation::DeadReckoning,
            None => Navigation::Other,
        }
    }

    pub(super) fn progress(&self) -> Option<Progress> {
        let order = self.vessel.in_hand.read(|order| order.id)?;
        self.vessel.progress.get().filter(|progress| progress.order == order)
    }

    pub(super) fn is_avoiding(&self) -> bool {
        let diverted =
            self.vessel.allowed.read(|it| matches!(it.value, Setpoint::Motion(motion) if motion.diverted));
        self.progress().is_some() && diverted == Some(true)
    }

    /// Another way in's maneuver is told as the nearest that CCL has.
    pub(super) fn maneuver_kind(&self) -> ManeuverKind {
        let own = self.jobs.running.as_ref().filter(|running| running.order().is_some());
        let asked = own.and_then(|running| running.command()).map(Command::subject);
        let kind = |goal: &Goal| match (goal, asked) {
            (_, Some(Subject::Goto)) => ManeuverKind::Goto,
            (Goal::Waypoints(route), None) if route.len() == 1 => ManeuverKind::Goto,
            (_, Some(Subject::Move)) | (Goal::Velocity(_) | Goal::Effort(_), _) => ManeuverKind::Move,
            (Goal::Vector(_), _) => ManeuverKind::SpeedAndBearing,
            (Goal::Hover(_) | Goal::Drift(_) | Goal::Stationkeep(_), _) => ManeuverKind::StationKeep,
            (Goal::FreeFloat, _) => ManeuverKind::None,
            _ => ManeuverKind::FollowPath,
        };
        self.vessel.in_hand.read(|order| kind(&order.maneuver.goal)).unwrap_or_default()
    }

    pub(super) fn mode(&self) -> Mode {
        match (self.jobs.running.as_ref().map(|it| &it.job.kind), self.vessel.in_hand.read(|it| it.commander))
        {
            (Some(Kind::Mission(_) | Kind::Behavior(_)), _)
            | (_, Some(Commander::Mission | Commander::Failsafe)) => Mode::Mission,
            (None, None) => Mode::Idle,
            _ => Mode::RemotelyOperated,
        }
    }

    fn state(&self) -> State {
        let known = |parameter, unknown: f64| self.measure(parameter).unwrap_or(unknown);
        // With navigation lost, where the vehicle last was is the most useful thing to say.
        let last = self.vessel.nav.get();
        State {
            time: Number::new(known(Parameter::Time, 0.0)),
            host: self.address().host,
            group: self.address().group,
            health: self.health(),
            heading: Number::new(known(Parameter::Heading, 0.0).round() % 360.0),
            speed: Number::new(known(Parameter::SpeedOverGround, 0.0)),
            avoiding_obstacle: self.is_avoiding(),
            navigation: self.navigation(),
            maneuver: self.maneuver_kind(),
            maneuver_index: Number::new(self.jobs.begun),
            altitude: Number::new(known(Parameter::Altitude, f64::INFINITY)),
            available_wh: Number::new(known(Parameter::AvailableEnergy, 0.0)),
            depth: Real::new(known(Parameter::Depth, f64::NAN)),
            position: last.map_or([f64::NAN; 2], |nav| nav.position.degrees()).map(Real::new),
            path_segment: Number::new(known(Parameter::PathSegment, 0.0)),
            mode: self.mode(),
            ..State::default()
        }
    }

    /// What the hull's figures do not give is 0.
    fn capabilities(&self) -> Capabilities {
        let (hull, limits) = (&self.vessel.hull, self.limits());
        let (dives, pitch) =
            (hull.dive.is_some(), hull.dive.as_ref().map_or(0.0, |dive| dive.max_pitch.degrees()));
        let sensors = |kind| Number::new(self.sensors(Sensor { kind, ..Sensor::default() }).len() as u32);
        let links = |kind| {
            Number::new(self.interfaces(crate::codec::Comms { kind, ..Default::default() }).len() as u32)
        };
        let role = self.usual(Parameter::MissionRole).and_then(|code| Role::from_code(code as u32).ok());
        Capabilities {
            major_version: Number::new(2),
            minor_version: Number::new(14),
            name: PlatformName(Text::ascii(&hull.name, 15)),
            host: self.address().host,
            group: self.address().group,
            class: CLASSES
                .iter()
                .find(|(most, _)| hull.surge.mass < *most)
                .map_or(Class::Large, |(_, class)| *class),
            role: role.unwrap_or_default(),
            length: Number::new(hull.length),
            longitudinal_control: true,
            body: if dives { Body::Torpedo } else { Body::Other },
            propulsion: Propulsion::Thruster,
            vertical_control: dives,
            max_depth: Number::new(limits.depth.floor()),
            min_altitude: Number::new(limits.altitude.unwrap_or(0.0)),
            heading_control: true,
            min_turn_radius: Number::new(if hull.can_pivot() { 0.0 } else { hull.hardest_radius() }),
            max_speed: Number::new(limits.speed),
            underwater_navigation: if dives { Navigation::Integrated } else { Navigation::Other },
            surface_navigation: Navigation::Integrated,
            min_speed: Number::new(self.speed_parameter(Parameter::MinSpeed)),
            cruise_speed: Number::new(self.speed_parameter(Parameter::CruiseSpeed)),
            max_yaw_rate: Number::new(hull.steering.rate_limit.degrees()),
            max_pitch_down: Number::new(pitch),
            max_pitch_up: Number::new(pitch),
            obstacle_avoidance: limits.clearance.is_some(),
            available_kwh: Number::new(self.measure(Parameter::AvailableEnergy).unwrap_or(0.0) / 1e3),
            capacity_kwh: Number::new(self.settings.capacity.unwrap_or(0.0) / 1e3),
            other_energy: true,
            other_comms: links(CommsKind::Other),
            satellite_comms: links(CommsKind::Satellite),
            acoustic_comms: links(CommsKind::Acoustic),
            rf_comms: links(CommsKind::Rf),
            cellular_comms: links(CommsKind::Cellular),
            pressure_sensors: sensors(SensorKind::Pressure),
            altimeters: sensors(SensorKind::Altimeter),
            ..Capabilities::default()
        }
    }
}
