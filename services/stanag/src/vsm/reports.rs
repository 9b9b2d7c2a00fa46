//! What each report says now. A value that nothing measured is absent.

use tideward_core::Position;
use tideward_core::maneuver::{Elevation, Speed, SpeedMode};
use tideward_core::nav::NavState;
use tideward_core::setpoint::{Aim, Motion, Setpoint, Thrust, Vertical};

use super::Vsm;
use super::alerts::WATCHED;
use crate::codec::table::{
    InertialStates, ModeReport, OperatingStates, PreferenceReport, RelativeStates, RouteConfiguration,
    SteeringCommand, VehicleConfiguration, VehicleId, WaypointStates,
};
use crate::codec::{Kind, Message};
use crate::codes::{
    FLIGHT_ROUTE, UNNUMBERED, altitude_command, altitude_type, heading_command, heading_reference, mode,
};
use crate::steering::terms::Way;
use crate::steering::{Craft, Stage};
use crate::{MOST_WAYPOINTS, id};

/// Real seconds for which a navigation state is reported.
const NAV_LIFE: f64 = 2.0;
/// The bit of `location_types` for a latitude and a longitude.
const ABSOLUTE_POSITIONS: u32 = 1;

/// One of the three points of #4001.
struct Mark {
    number: u32,
    position: Position,
    way: Way,
}

impl Vsm {
    pub(super) fn nav(&self) -> Option<NavState> {
        self.vessel.nav.get().filter(|nav| self.seconds_since(nav.at) < NAV_LIFE)
    }

    /// It is empty for a kind that is no report.
    pub(super) fn report(&self, kind: Kind) -> Vec<Message> {
        let [altitude, speed, course] = self.pilot.intent.preferences.map(|it| it.in_force());
        vec![match kind {
            Kind::VehicleId => self.identity(),
            Kind::VehicleConfiguration => self.characteristics(),
            Kind::ModeReport => Message::of(ModeReport::Mode, self.pilot.intent.mode),
            Kind::OperatingStates => self.operating_states(),
            Kind::PreferenceReport => Message::of(PreferenceReport::AltitudeMode, altitude)
                .with(PreferenceReport::SpeedMode, speed)
                .with(PreferenceReport::CourseMode, course),
            Kind::LoiterReport => self.loiter().unwrap_or(Message::new(kind)),
            Kind::TerminationReport => self.termination.report(),
            Kind::RelativeStates => self.nav().map_or(Message::new(kind), |nav| relative_states(&nav)),
            Kind::InertialStates => self.nav().map_or(Message::new(kind), |nav| self.inertial_states(&nav)),
            Kind::WaypointStates => self.waypoint_states(),
            Kind::SubsystemReport => return WATCHED.map(|subsystem| self.subsystem(subsystem)).into(),
            Kind::Heartbeat => Message::new(kind),
            Kind::RouteConfiguration => Message::of(RouteConfiguration::RouteType, FLIGHT_ROUTE)
                .with(RouteConfiguration::Instances, 1)
                .with(RouteConfiguration::MaxWaypoints, MOST_WAYPOINTS as f64)
                .with(RouteConfiguration::LocationTypes, ABSOLUTE_POSITIONS),
            _ => return Vec::new(),
        }]
    }

    fn identity(&self) -> Message {
        let sailed = self.pilot.intent.place.as_ref().map(|place| &place.mission);
        let report = Message::of(VehicleId::VsmId, id::module_of(self.id))
            .with(VehicleId::VehicleType, 0)
            .with(VehicleId::VehicleSubtype, 0)
            .with(VehicleId::Country, id::country(self.id))
            .with_text(VehicleId::MissionId, sailed.or(self.mission.as_ref()).map_or("", |it| &it.id));
        self.settings
            .tail_number
            .iter()
            .fold(report, |report, it| report.with_text(VehicleId::TailNumber, it))
    }

    fn characteristics(&self) -> Message {
        let Craft { hull, limits, .. } = Craft::of(&self.vessel);
        Message::of(VehicleConfiguration::MaxSpeed, limits.speed)
            .with(VehicleConfiguration::CruiseSpeed, hull.speed.cruise.min(limits.speed))
            .with(VehicleConfiguration::EnduranceSpeed, hull.mode_speed(SpeedMode::Economy).min(limits.speed))
    }

    fn loiter(&self) -> Option<Message> {
        let craft = Craft::of(&self.vessel).in_still_water();
        let sailed = self.pilot.sailing().and_then(|(_, leg)| leg.loiter).map(|(loiter, _)| loiter);
        sailed
            .or_else(|| Some(self.pilot.intent.configured_loiter(&craft).ok()?.fitted(&craft)))
            .map(|it| it.report())
    }

    fn inertial_states(&self, nav: &NavState) -> Message {
        use InertialStates::*;
        let [latitude, longitude] = nav.position.degrees();
        let depth = nav.depth.or(self.vessel.hull.dive.is_none().then_some(0.0));
        Message::of(Latitude, latitude)
            .with(Longitude, longitude)
            .maybe(Altitude, depth.map(|depth| -depth))
            .maybe(AltitudeType, depth.and(Some(altitude_type::ABOVE_SURFACE)))
            .with(USpeed, nav.velocity.north)
            .with(VSpeed, nav.velocity.east)
            .maybe(WSpeed, nav.depth.and(Some(nav.depth_rate)))
            .maybe(Phi, nav.roll.map(|roll| roll.degrees()))
            .maybe(Theta, nav.pitch.map(|pitch| pitch.degrees()))
            .with(Psi, nav.heading.degrees())
            .maybe(PhiDot, nav.roll.and(Some(nav.roll_rate)))
            .maybe(ThetaDot, nav.pitch.and(Some(nav.pitch_rate)))
            .with(PsiDot, nav.turn_rate)
            .maybe(MagneticVariation, nav.variation.map(|variation| variation.degrees()))
    }

    /// The values of #2002 where they steer or nothing does, and else those that the behavior in hand asks for.
    fn operating_states(&self) -> Message {
        let in_hand = self.vessel.in_hand.read(|order| order.id);
        let manual = [mode::FLIGHT_DIRECTOR, mode::AUTOPILOT].contains(&self.pilot.intent.mode);
        let wanted = self.vessel.wanted.get().filter(|wanted| wanted.order == in_hand);
        let report = match wanted.map(|wanted| wanted.value) {
            _ if manual || in_hand.is_none() => self.commanded(),
            Some(Setpoint::Motion(motion)) => steered(&motion),
            _ => Message::new(Kind::OperatingStates),
        };
        report
            .maybe(OperatingStates::Power, self.vessel.applied.get().map(|effort| 100.0 * effort.surge))
            .maybe(OperatingStates::Energy, self.nav().and_then(|nav| nav.energy).map(|share| 100.0 * share))
    }

    fn commanded(&self) -> Message {
        use OperatingStates::*;
        let (intent, steering) = (&self.pilot.intent, &self.pilot.intent.steering);
        // The report has no reference for its heading, so that is from true north.
        let north = match steering.code(SteeringCommand::HeadingReference) {
            Some(heading_reference::MAGNETIC) => {
                self.nav().and_then(|nav| nav.variation).map(|it| it.degrees())
            }
            _ => Some(0.0),
        };
        let report = Message::of(AltitudeCommandType, intent.altitude_command)
            .with(HeadingCommandType, intent.heading_command)
            .maybe(Heading, steering.get(SteeringCommand::Heading).zip(north).map(|(it, north)| it + north))
            .maybe(Course, steering.get(SteeringCommand::Course))
            .maybe(TurnRate, steering.get(SteeringCommand::TurnRate));
        let way = intent.manual_way(&Craft::of(&self.vessel)).unwrap_or_default();
        way.write(report, [Speed, SpeedType, Altitude, AltitudeType])
    }

    /// The points that the vehicle has left, is making for, and will make for next.
    fn marks(&self) -> [Option<Mark>; 3] {
        let loiter = self.pilot.sailing().and_then(|(_, leg)| leg.loiter);
        let station = loiter.map(|(loiter, position)| Mark { number: UNNUMBERED, position, way: loiter.way });
        let Some(place) = &self.pilot.intent.place else { return [None, station, None] };
        let mark = |number: u16| {
            let point = &place.mission.points[&number];
            Mark { number: number.into(), position: point.position, way: point.way }
        };
        let from = place.from.map(|(number, _)| mark(number));
        match place.stage {
            Stage::Finished => [from, station, None],
            _ => [from, Some(mark(place.waypoint)), place.next(&self.vessel.hull).map(mark)],
        }
    }

    fn waypoint_states(&self) -> Message {
        use WaypointStates::*;
        let (marks, sailing) = (self.marks(), self.pilot.sailing());
        // One type serves all three points, so a value of another type is left out.
        let ways = || [1, 2, 0].into_iter().filter_map(|index| marks[index].as_ref()).map(|mark| mark.way);
        let altitude_kind = ways().find_map(|way| way.altitude_terms()).map(|(_, kind)| kind);
        let speed_kind = ways().find_map(|way| way.speed_terms()).map(|(_, kind)| kind);
        let of_kind =
            |terms: Option<(f64, u32)>, wanted| terms.filter(|it| Some(it.1) == wanted).map(|it| it.0);

        let progress = self.vessel.progress.get().filter(|it| Some(it.order) == sailing.map(|it| it.0));
        let arrival = progress.filter(|it| marks[1].is_some() && it.to_next.seconds > 0.0);
        let left = self.pilot.intent.place.as_ref().and_then(|place| place.from);
        let mut report =
            Message::of(LoiterValid, u8::from(sailing.is_some_and(|(_, leg)| leg.loiter.is_some())))
                .maybe(AltitudeType, altitude_kind)
                .maybe(SpeedType, speed_kind)
                .maybe(FromTime, left.map(|(_, at)| self.stamp(at)))
                .maybe(ToTime, arrival.map(|progress| self.stamp(progress.at + progress.to_next.seconds)));
        let fields = [
            ([FromNumber, FromLatitude, FromLongitude, FromAltitude], None),
            ([ToNumber, ToLatitude, ToLongitude, ToAltitude], Some(ToSpeed)),
            ([NextNumber, NextLatitude, NextLongitude, NextAltitude], Some(NextSpeed)),
        ];
        for (mark, ([number, latitude, longitude, altitude], speed)) in marks.iter().zip(fields) {
            report = report.with(number, mark.as_ref().map_or(0, |mark| mark.number));
            let Some(Mark { position, way, .. }) = mark else { continue };
            report = report
                .with(latitude, position.degrees()[0])
                .with(longitude, position.degrees()[1])
                .maybe(altitude, of_kind(way.altitude_terms(), altitude_kind));
            if let Some(speed) = speed {
                report = report.maybe(speed, of_kind(way.speed_terms(), speed_kind));
            }
        }
        report
    }
}

fn relative_states(nav: &NavState) -> Message {
    use RelativeStates::*;
    Message::of(UGround, nav.velocity.north)
        .with(VGround, nav.velocity.east)
        .maybe(TrueAirspeed, nav.water_speed.map(f64::abs))
        .maybe(UWind, nav.wind.map(|wind| wind.north))
        .maybe(VWind, nav.wind.map(|wind| wind.east))
        .maybe(AglAltitude, nav.altitude)
}

fn steered(motion: &Motion) -> Message {
    let (kind, field, value) = match motion.aim {
        Aim::Heading(heading) => (heading_command::HEADING, OperatingStates::Heading, heading.degrees()),
        Aim::Course(course) => (heading_command::COURSE, OperatingStates::Course, course.degrees()),
        Aim::Turning => (heading_command::TURN_RATE, OperatingStates::TurnRate, motion.turn_rate),
    };
    let (vertical, level) = match motion.vertical {
        Vertical::Depth(depth) => (altitude_command::ALTITUDE, Some(Elevation::Depth(depth))),
        Vertical::Rate(_) => (altitude_command::VERTICAL_SPEED, None),
        Vertical::Pitch(_) => (altitude_command::NONE, None),
    };
    let speed = match motion.thrust {
        Thrust::Ground(speed) => Some(Speed::Ground(speed)),
        Thrust::Water(speed) => Some(Speed::Water(speed)),
        Thrust::Throttle(_) => None,
    };
    let report = Message::of(OperatingStates::HeadingCommandType, kind)
        .with(field, value)
        .with(OperatingStates::AltitudeCommandType, vertical);
    let fields = [
        OperatingStates::Speed,
        OperatingStates::SpeedType,
        OperatingStates::Altitude,
        OperatingStates::AltitudeType,
    ];
    Way { speed, level }.write(report, fields)
}
