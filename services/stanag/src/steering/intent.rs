//! All that stations have asked for so far. A command gives a new intent, or is refused whole.

use std::sync::Arc;

use tideward_core::maneuver::{Elevation, Speed};
use tideward_core::{Angle, Moment};

use super::terms::{self, Way};
use super::{Craft, Loiter};
use crate::codec::table::{LoiterCommand, PreferenceCommand, SteeringCommand};
use crate::codec::{Field, Kind, Message};
use crate::codes::{altitude_command, heading_command, mode, preference};
use crate::mission::Mission;

/// Less way than this is no speed to keep.
const ADRIFT: f64 = 0.25;

#[derive(Clone)]
pub(crate) struct Intent {
    pub(crate) mode: u32,
    /// Every #2002 so far, and every #2004: an absent field keeps its last value.
    pub(crate) steering: Message,
    loiter: Message,
    pub(crate) heading_command: u32,
    pub(crate) altitude_command: u32,
    /// For altitude, speed and course.
    pub(crate) preferences: [Preference; 3],
    pub(super) kept: Kept,
    /// Where in its mission the vehicle is, in waypoint mode.
    pub(crate) place: Option<Place>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Preference {
    asked: u32,
    /// The point that "until reached" was for has been reached.
    spent: bool,
}

impl Preference {
    pub(crate) fn in_force(self) -> u32 {
        if self.spent { preference::CONFIGURED } else { self.asked }
    }
}

/// What the vehicle goes on doing where no value has been given: that which it did as the mode began.
#[derive(Clone, Copy, Default)]
pub(super) struct Kept {
    pub(super) heading: Angle,
    pub(super) way: Way,
}

impl Kept {
    fn now(craft: &Craft) -> Self {
        let nav = craft.nav.unwrap_or_default();
        let steers = nav.way() >= ADRIFT.max(craft.hull.speed.steerage);
        let speed = Speed::Water(if steers { nav.way().min(craft.limits.speed) } else { 0.0 });
        let depth = nav.depth.filter(|_| craft.hull.dive.is_some());
        let level = depth.map(|depth| Elevation::Depth(depth.clamp(0.0, craft.limits.depth)));
        Self { heading: nav.heading, way: Way { speed: Some(speed), level } }
    }
}

#[derive(Clone)]
pub(crate) struct Place {
    pub(crate) mission: Arc<Mission>,
    pub(crate) waypoint: u16,
    pub(crate) stage: Stage,
    /// The waypoint last reached, and when.
    pub(crate) from: Option<(u16, Moment)>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Stage {
    Bound,
    /// For this many seconds so far.
    Loitering(f64),
    /// Keeping station at the end of the route.
    Finished,
}

impl Place {
    fn start(mission: Option<&Arc<Mission>>, asked: Option<u16>) -> Result<Self, String> {
        let mission = mission.ok_or("no mission is loaded")?.clone();
        let waypoint = asked.unwrap_or(mission.initial);
        if !mission.points.contains_key(&waypoint) {
            return Err(format!("the mission has no waypoint {waypoint}"));
        }
        Ok(Self { mission, waypoint, stage: Stage::Bound, from: None })
    }
}

impl Default for Intent {
    fn default() -> Self {
        Self {
            mode: mode::NONE,
            steering: Message::new(Kind::SteeringCommand),
            loiter: Message::new(Kind::LoiterCommand),
            heading_command: heading_command::NONE,
            altitude_command: altitude_command::NONE,
            preferences: Default::default(),
            kept: Kept::default(),
            place: None,
        }
    }
}

fn waypoint_of(steering: &Message) -> Option<u16> {
    steering.code(SteeringCommand::WaypointNumber).map(|number| number as u16).filter(|number| *number != 0)
}

impl Intent {
    /// To repeat the present mode changes nothing, unless another mission has been loaded since.
    pub(crate) fn in_mode(
        mut self,
        wanted: u32,
        mission: Option<&Arc<Mission>>,
        craft: &Craft,
    ) -> Result<Self, String> {
        let sailing_it =
            self.place.as_ref().zip(mission).is_some_and(|(at, it)| Arc::ptr_eq(&at.mission, it));
        self.place = match wanted {
            mode::WAYPOINT if sailing_it => self.place,
            mode::WAYPOINT => Some(Place::start(mission, waypoint_of(&self.steering))?),
            mode::FLIGHT_DIRECTOR | mode::AUTOPILOT | mode::LOITER => None,
            _ => return Err(format!("mode {wanted} is not supported")),
        };
        if wanted != self.mode {
            (self.mode, self.kept) = (wanted, Kept::now(craft));
        }
        Ok(self)
    }

    pub(crate) fn steered(
        &self,
        command: &Message,
        mission: Option<&Arc<Mission>>,
        craft: &Craft,
    ) -> Result<Self, String> {
        use SteeringCommand::*;
        let mut next = self.clone();
        next.steering.absorb(command);
        // Until a station gives a type, the value that it sent last says what it means.
        let kind = |given, values: &[(SteeringCommand, u32)]| {
            let implied = values.iter().find(|(field, _)| command.get(*field).is_some());
            next.steering.code(given).or(implied.map(|(_, kind)| *kind))
        };
        let turns = [
            (Heading, heading_command::HEADING),
            (Course, heading_command::COURSE),
            (TurnRate, heading_command::TURN_RATE),
        ];
        let levels =
            [(Altitude, altitude_command::ALTITUDE), (VerticalSpeed, altitude_command::VERTICAL_SPEED)];
        let turning = kind(HeadingCommandType, &turns).unwrap_or(self.heading_command);
        next.altitude_command = kind(AltitudeCommandType, &levels).unwrap_or(self.altitude_command);
        next.heading_command = turning;
        if command.get(Latitude).is_some() != command.get(Longitude).is_some() {
            return Err("a position needs both its latitude and its longitude".into());
        }
        if command.uses(Roll) || command.uses(RollRate) || turning == heading_command::ROLL {
            return Err("the hull cannot hold a roll".into());
        }
        if command.uses(TurnRate) && (heading_command::HEADING..=heading_command::BOTH).contains(&turning) {
            return Err("the rate of a turn onto a heading or course cannot be set".into());
        }
        if turning == heading_command::BOTH && next.steering.get(Heading) != next.steering.get(Course) {
            return Err("the hull cannot hold one heading and another course".into());
        }
        next.manual_way(craft)?.check(craft)?;

        let now = Kept::now(craft);
        if turning != self.heading_command {
            next.kept.heading = now.heading;
        }
        if next.altitude_command != self.altitude_command {
            next.kept.way.level = now.way.level;
        }
        // A station that repeats its whole command is not sent back to the waypoint that it once named.
        let alone = command
            .indices()
            .all(|index| [TimeStamp, WaypointNumber, ActivityId].map(Field::index).contains(&index));
        let asked =
            waypoint_of(command).filter(|number| alone || Some(*number) != waypoint_of(&self.steering));
        if let Some(before) = self.place.as_ref().filter(|_| asked.is_some()) {
            let place = Place::start(mission, asked)?;
            let from = before.from.filter(|_| Arc::ptr_eq(&before.mission, &place.mission));
            next.place = Some(Place { from, ..place });
        }
        Ok(next)
    }

    pub(crate) fn preferring(mut self, command: &Message, craft: &Craft) -> Self {
        use PreferenceCommand::*;
        // A route that is left for a course by hand is left on the present heading and depth.
        if self.place.is_some() && self.preferences[2].in_force() != preference::MANUAL {
            self.kept = Kept::now(craft);
        }
        for (preference, field) in self.preferences.iter_mut().zip([AltitudeMode, SpeedMode, CourseMode]) {
            // "Until reached" begins again only after another mode has been asked for.
            if let Some(asked) = command.code(field).filter(|asked| *asked != preference.asked) {
                *preference = Preference { asked, spent: false };
            }
        }
        self
    }

    pub(crate) fn loitering(mut self, command: &Message, craft: &Craft) -> Result<Self, String> {
        if command.uses(LoiterCommand::LengthUnits) {
            return Err("a loiter's length must be in metres, not seconds".into());
        }
        self.loiter.absorb(command);
        self.configured_loiter(craft)?.way.check(craft)?;
        Ok(self)
    }

    /// A waypoint or the loiter has been reached.
    pub(super) fn reached(&mut self) {
        for preference in &mut self.preferences {
            preference.spent = preference.asked == preference::UNTIL_REACHED;
        }
    }

    pub(crate) fn forget_waypoint(&mut self) {
        self.steering.set_at(SteeringCommand::WaypointNumber.index(), None);
    }

    /// The speed and level of #2002.
    pub(crate) fn manual_way(&self, craft: &Craft) -> Result<Way, String> {
        use SteeringCommand::*;
        let steering = &self.steering;
        let level = match self.altitude_command {
            altitude_command::NONE => None,
            altitude_command::VERTICAL_SPEED if craft.hull.dive.is_some() => {
                steering.get(VerticalSpeed).map(|upward| Elevation::DepthRate(0.0 - upward))
            }
            altitude_command::VERTICAL_SPEED if steering.uses(VerticalSpeed) => {
                return Err("the hull does not dive".into());
            }
            altitude_command::VERTICAL_SPEED => None,
            _ => terms::level(steering.get(Altitude), steering.code(AltitudeType), craft.hull)?,
        };
        Ok(Way { speed: terms::speed(steering.get(Speed), steering.code(SpeedType)), level })
    }

    /// The pattern of #2004, before it is fitted.
    pub(crate) fn configured_loiter(&self, craft: &Craft) -> Result<Loiter, String> {
        use LoiterCommand::*;
        let way = Way::read(&self.loiter, [Speed, SpeedType, Altitude, AltitudeType], craft.hull)?;
        Loiter::read(&self.loiter, [LoiterType, Radius, Length, Bearing, Direction], way)
    }
}
