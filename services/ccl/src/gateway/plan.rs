//! From a CCL maneuver to one that the helm takes.

use tideward_core::Vec2;
use tideward_core::maneuver::{
    self as inner, Direction, Drift, Elevation, Goal, Held, Hover, Maneuver, Pace, Passage, Steer, Trim,
    Until, Vector, Waypoint,
};

use super::paths::Leg;
use super::terms::{direction, trim};
use super::{Answer, Deadline, Gateway, beyond, refuse};
use crate::codec::{
    Command, Distance, Goto, Level, Move, Parameter, PathKind, Place, Speed, StationKeep, Status, Text, When,
};

/// Degrees by which the heading of a Move may differ from its velocity, since no hull here goes sideways.
const LEEWAY: f64 = 5.0;
/// The least watch circle, in turning radii, where a Station Keep gives none.
const WATCH_CIRCLE: f64 = 4.0;

fn timeout(command: &Command) -> When {
    match command {
        Command::Goto(goto) => goto.timeout,
        Command::FollowPath(follow) => follow.timeout,
        Command::SpeedAndBearing(transit) => transit.duration,
        Command::Move(motion) => motion.duration,
        Command::StationKeep(keep) => keep.timeout,
        _ => When::Configured,
    }
}

impl Gateway {
    pub(super) fn time_limit(&self, command: &Command) -> Deadline {
        let when = match (command, timeout(command)) {
            (Command::FollowPath(follow), When::Configured) => {
                self.path(&follow.key).map_or(When::Configured, |it| it.timeout)
            }
            (_, when) => when,
        };
        self.deadline(when, self.kept.number(Parameter::ConfiguredManeuverTimeout).unwrap_or(0.0))
    }

    /// A maneuver that ends at once is a stop, and nothing else about it matters.
    pub(super) fn vet_maneuver(&self, command: &Command) -> Answer<()> {
        match self.time_limit(command) {
            deadline @ Deadline::Wall(_) if self.has_passed(deadline) => {
                refuse(Status::TimedOut, "its timeout has passed by the vehicle's clock")
            }
            deadline if self.has_passed(deadline) => Ok(()),
            _ => self.vet_goal(self.plan(command)?, self.is_relative(command)),
        }
    }

    /// Where a relative maneuver leads is not known until its turn comes.
    pub(super) fn vet_goal(&self, maneuver: Maneuver, relative: bool) -> Answer<()> {
        match (self.allowed.check)(&maneuver) {
            Err(failure)
                if relative
                    && matches!(failure.part, Some("position" | "elevation" | "transit elevation")) =>
            {
                Ok(())
            }
            checked => checked.or_else(beyond),
        }
    }

    fn is_relative(&self, command: &Command) -> bool {
        match command {
            Command::Goto(goto) => Leg { to: goto.to, level: goto.level, speed: goto.speed }.is_relative(),
            Command::FollowPath(follow) => {
                self.path(&follow.key).is_ok_and(|path| path.legs.iter().any(Leg::is_relative))
            }
            Command::SpeedAndBearing(transit) => {
                Leg { to: Place::Configured, level: transit.level, speed: transit.speed }.is_relative()
            }
            Command::StationKeep(keep) => {
                let (to, level) = (keep.at.unwrap_or(Place::Here), keep.level.unwrap_or(Level::Surface));
                Leg { to, level, speed: Speed::Cruise }.is_relative()
            }
            _ => false,
        }
    }

    pub(super) fn plan(&self, command: &Command) -> Answer<Maneuver> {
        let goal = match command {
            Command::Goto(goto) => self.goto(goto)?,
            Command::FollowPath(follow) => Goal::Waypoints(self.route(self.path(&follow.key)?)?),
            Command::SpeedAndBearing(transit) => Goal::Vector(Vector {
                steer: Steer::Course(Direction::True(direction(transit.bearing)?)).into(),
                speed: self.speed(transit.speed)?.into(),
                elevation: self.elevation(transit.level, None)?,
                dive_pitch: None,
                trim: Trim::default(),
            }),
            Command::Move(motion) => self.motion(motion)?,
            Command::StationKeep(keep) => self.station(keep)?,
            _ => return beyond("it is no maneuver"),
        };
        Ok(Maneuver { goal, until: Until::Canceled })
    }

    pub(super) fn waypoint(
        &self,
        leg: &Leg,
        kind: PathKind,
        [radius, depth]: [Option<Distance>; 2],
    ) -> Answer<Waypoint> {
        let elevation = self.elevation(leg.level, self.depth_tolerance(depth)?)?;
        let follows_seabed = matches!(elevation, Some(Held { value: Elevation::AboveSeabed(_), .. }));
        if kind == if follows_seabed { PathKind::ConstantDepth } else { PathKind::ConstantAltitude } {
            return beyond(
                "a path of constant depth must end at a depth, and one of constant altitude at an altitude",
            );
        }
        let radius = radius.map(Distance::value).or(self.usual(Parameter::LocationRadiusTolerance));
        Ok(Waypoint {
            radius,
            elevation,
            ..Waypoint::on_line(self.place(leg.to)?, self.speed(leg.speed)?.into())
        })
    }

    fn goto(&self, goto: &Goto) -> Answer<Goal> {
        let by_path = goto.path == PathKind::Configured;
        let mut route = if by_path { self.route(self.path(&Text::default())?)? } else { Vec::new() };
        let leg = Leg { to: goto.to, level: goto.level, speed: goto.speed };
        route.push(self.waypoint(&leg, goto.path, [goto.radius, goto.depth_tolerance])?);
        Ok(Goal::Waypoints(route))
    }

    fn motion(&self, motion: &Move) -> Answer<Goal> {
        let (hull, velocities) = (&self.vessel.hull, [motion.north, motion.east, motion.down]);
        if motion.heading.is_none() && velocities.iter().all(Option::is_none) {
            return refuse(Status::InsufficientInformation, "it gives neither a heading nor a velocity");
        }
        let [north, east, down] = velocities.map(|velocity| velocity.map_or(0.0, |it| it.value()));
        let (velocity, heading) = (Vec2::new(east, north), motion.heading.map(direction).transpose()?);
        let (course, speed) = (velocity.direction(), velocity.length());
        let off = heading.map_or(0.0, |heading| heading.turn_to(course).abs().degrees());
        let (steer, speed) = match heading.map(|heading| Steer::Heading(Direction::True(heading))) {
            Some(_) if speed == 0.0 && !hull.can_pivot() => {
                return beyond("the hull cannot turn on the spot");
            }
            Some(steer) if speed == 0.0 || off <= LEEWAY => (steer, speed),
            Some(steer) if off >= 180.0 - LEEWAY => (steer, -speed),
            Some(_) => {
                return beyond("the hull has no sideways thrust: the heading must lie along the velocity");
            }
            None if speed == 0.0 => (Steer::Heading(Direction::True(self.nav()?.heading)), 0.0),
            None => (Steer::Course(Direction::True(course)), speed),
        };
        let steepest = hull.dive.as_ref().map_or(0.0, |dive| speed.max(0.0) * dive.max_pitch.sin());
        if down.abs() > steepest {
            return beyond(format!("at this speed the hull changes depth at up to {steepest:.2} m/s"));
        }
        Ok(Goal::Vector(Vector {
            steer: steer.into(),
            speed: self.over_ground(speed)?.into(),
            elevation: (down != 0.0).then(|| Elevation::DepthRate(down).into()),
            dive_pitch: None,
            trim: trim(motion.pitch, motion.roll)?,
        }))
    }

    fn station(&self, keep: &StationKeep) -> Answer<Goal> {
        trim(keep.pitch, keep.roll)?;
        let (hull, speed) = (&self.vessel.hull, self.speed_parameter(Parameter::StationKeepSpeed));
        let center = Some(self.place(keep.at.unwrap_or(Place::Here))?);
        let elevation =
            self.elevation(keep.level.unwrap_or_default(), self.depth_tolerance(keep.depth_tolerance)?)?;
        let passage = Passage { pace: Pace::from(inner::Speed::Water(speed)), elevation };
        let (given, usual) =
            (keep.radius.map(Distance::value), self.usual(Parameter::LocationRadiusTolerance).unwrap_or(0.0));
        let Some(heading) = keep.heading else {
            let radius = given.unwrap_or(usual.max(WATCH_CIRCLE * hull.turning_radius(speed, 0.0))).into();
            return Ok(Goal::Drift(Drift {
                center,
                radius,
                capture: None,
                recovery: passage,
                transit: passage,
            }));
        };
        if !hull.can_pivot() {
            return beyond("the hull cannot hold a heading on station");
        }
        let (radius, heading) =
            (given.unwrap_or(usual).into(), Some(Direction::True(direction(heading)?).into()));
        Ok(Goal::Hover(Hover { center, radius, heading, elevation, transit: passage }))
    }
}
