//! The maneuver that carries out an intent, as far as one maneuver can.

use std::collections::BTreeSet;
use std::sync::Arc;

use tideward_core::hull::Hull;
use tideward_core::maneuver::{
    Direction, Goal, Maneuver, Passage, Speed, SpeedMode, Steer, Trim, Until, Vector, Waypoint,
};
use tideward_core::order::Failure;
use tideward_core::{Angle, Position};

use super::terms::{self, Way};
use super::{Craft, Intent, Loiter, Place, Stage};
use crate::codec::table::SteeringCommand;
use crate::codes::{altitude_command, heading_command, heading_reference, mode, preference};
use crate::mission::Mission;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Leg {
    pub(crate) maneuver: Arc<Maneuver>,
    /// The station's number for each waypoint of the maneuver.
    pub(super) numbers: Vec<u16>,
    /// The loiter as it is sailed, and its centre.
    pub(crate) loiter: Option<(Loiter, Position)>,
}

impl Leg {
    fn new(goal: Goal, until: Until) -> Self {
        Self { maneuver: Arc::new(Maneuver { goal, until }), numbers: Vec::new(), loiter: None }
    }

    fn loiter(loiter: Loiter, center: Position, transit: Way, until: Until, craft: &Craft) -> Self {
        let loiter = loiter.fitted(craft);
        Self { loiter: Some((loiter, center)), ..Self::new(loiter.goal(center, transit, craft), until) }
    }

    fn route(points: Vec<(u16, Position, Way)>) -> Self {
        let waypoint = |(_, position, way): &(u16, Position, Way)| {
            let Passage { pace, elevation } = way.passage();
            Waypoint { elevation, ..Waypoint::on_line(*position, pace) }
        };
        let goal = Goal::Waypoints(points.iter().map(waypoint).collect());
        Self { numbers: points.iter().map(|point| point.0).collect(), ..Self::new(goal, Until::Canceled) }
    }

    /// The failure in words. The helm counts a maneuver's waypoints from 1, and the station has its own numbers.
    pub(crate) fn explain(&self, failure: &Failure) -> String {
        let text = failure.to_string();
        let renumbered = text.split_once("waypoint ").and_then(|(before, after)| {
            let rest = after.trim_start_matches(|letter: char| letter.is_ascii_digit());
            let count: usize = after[..after.len() - rest.len()].parse().ok()?;
            Some(format!("{before}waypoint {}{rest}", self.numbers.get(count.checked_sub(1)?)?))
        });
        renumbered.unwrap_or(text)
    }
}

impl Intent {
    pub(super) fn leg(&self, craft: &Craft) -> Result<Leg, String> {
        let manual = self.manual_way(craft)?;
        let [altitude, speed, course] = self.preferences.map(|preference| preference.in_force());
        let preferred = |least: u32| Way {
            speed: manual.speed.filter(|_| speed >= least),
            level: manual.level.filter(|_| altitude >= least),
        };
        // What #2002 overrides up to the next point, and what it does from there on.
        let (first, later) = (preferred(preference::UNTIL_REACHED), preferred(preference::MANUAL));
        match &self.place {
            None if self.mode != mode::LOITER => self.vector(manual, craft),
            Some(place) if course == preference::MANUAL => {
                self.vector(first.or(place.mission.points[&place.waypoint].way), craft)
            }
            Some(_) if course == preference::UNTIL_REACHED => {
                Err("in waypoint mode the course preference must be 0 or 2".into())
            }
            _ if first.level.is_some() && self.rate_limit().is_some() => {
                Err("a rate-limited altitude needs a heading or a course to be steered".into())
            }
            Some(place) => Ok(along(place, first, later, craft)),
            None => {
                let center =
                    terms::position(&self.steering, SteeringCommand::Latitude, SteeringCommand::Longitude);
                let center = center.ok_or("no loiter position has been given in #2002")?;
                let mut loiter = self.configured_loiter(craft)?;
                loiter.way = later.or(loiter.way).or(Way { speed: None, ..self.kept.way });
                Ok(Leg::loiter(loiter, center, first, Until::Canceled, craft))
            }
        }
    }

    fn rate_limit(&self) -> Option<f64> {
        let limited = self.altitude_command == altitude_command::RATE_LIMITED;
        self.steering.get(SteeringCommand::VerticalSpeed).map(f64::abs).filter(|rate| limited && *rate > 0.0)
    }

    fn vector(&self, way: Way, craft: &Craft) -> Result<Leg, String> {
        let angle = |field| self.steering.get(field).map(Angle::from_degrees);
        let magnetic =
            self.steering.code(SteeringCommand::HeadingReference) == Some(heading_reference::MAGNETIC);
        let steer = match self.heading_command {
            heading_command::HEADING => angle(SteeringCommand::Heading)
                .map(if magnetic { Direction::Magnetic } else { Direction::True })
                .map(Steer::Heading),
            heading_command::COURSE | heading_command::BOTH => {
                angle(SteeringCommand::Course).map(Direction::True).map(Steer::Course)
            }
            heading_command::TURN_RATE => self.steering.get(SteeringCommand::TurnRate).map(Steer::TurnRate),
            _ => None,
        };
        let usual = if self.place.is_some() { Way { speed: None, ..self.kept.way } } else { self.kept.way };
        let way = way.or(usual);
        // The hull changes depth by its pitch, so a limit on the rate is one on that.
        let dive_pitch = self.rate_limit().zip(craft.hull.dive.as_ref()).map(|(rate, dive)| {
            let pitch = (rate / way.metres_a_second(craft.hull)).min(1.0).asin();
            Angle::from_radians(pitch.min(dive.max_pitch.radians())).into()
        });
        let vector = Vector {
            steer: steer.unwrap_or(Steer::Heading(Direction::True(self.kept.heading))).into(),
            speed: way.speed.unwrap_or(Speed::Mode(SpeedMode::Cruise)).into(),
            elevation: way.level.map(Into::into),
            dive_pitch,
            trim: Trim::default(),
        };
        Ok(Leg::new(Goal::Vector(vector), Until::Canceled))
    }
}

/// The waypoints from `first` on, up to one that loiters, the end of the route, or once round a cycle.
fn run_from(mission: &Mission, first: u16) -> impl Iterator<Item = u16> {
    let mut seen = BTreeSet::new();
    let onward = |number: &u16| Some(&mission.points[number]).filter(|point| point.loiter.is_none())?.next;
    std::iter::successors(Some(first), onward).take_while(move |number| seen.insert(*number))
}

impl Place {
    /// The waypoint to make for once this one is done with. A cycle too small to sail round is an end.
    pub(crate) fn next(&self, hull: &Hull) -> Option<u16> {
        let points = &self.mission.points;
        let (here, near) = (&points[&self.waypoint], 2.0 * hull.capture_radius());
        let goes_nowhere = |next: &u16| {
            let still = |number: u16| {
                let point = &points[&number];
                point.loiter.is_none()
                    && point.next.is_some()
                    && here.position.distance_to(point.position) <= near
            };
            run_from(&self.mission, *next).all(still)
        };
        here.next.filter(|next| !goes_nowhere(next))
    }
}

fn along(place: &Place, first: Way, later: Way, craft: &Craft) -> Leg {
    let point = &place.mission.points[&place.waypoint];
    match (place.stage, point.loiter) {
        (Stage::Bound, _) => {
            let overrides = std::iter::once(first).chain(std::iter::repeat(later));
            let stop = |(number, manual): (u16, Way)| {
                let point = &place.mission.points[&number];
                (number, point.position, manual.or(point.way))
            };
            Leg::route(run_from(&place.mission, place.waypoint).zip(overrides).map(stop).collect())
        }
        (Stage::Loitering(so_far), Some((mut loiter, seconds))) => {
            loiter.way = first.or(loiter.way);
            let until = seconds.map_or(Until::Canceled, |seconds| Until::OnStationFor(seconds - so_far));
            Leg::loiter(loiter, point.position, Way::default(), until, craft)
        }
        _ => {
            let station = Loiter::station(first.or(point.way));
            Leg::loiter(station, point.position, Way::default(), Until::Canceled, craft)
        }
    }
}

/// Legs that between them hold every waypoint and loiter of `mission`, each with what to call it by.
pub(crate) fn rehearsal(mission: &Mission, craft: &Craft) -> Vec<(String, Leg)> {
    let points = mission.points.iter();
    let route = Leg::route(points.clone().map(|(number, it)| (*number, it.position, it.way)).collect());
    let loiters = points.filter_map(|(number, point)| {
        let leg = Leg::loiter(point.loiter?.0, point.position, Way::default(), Until::Canceled, craft);
        Some((format!("the loiter at waypoint {number}: "), leg))
    });
    std::iter::once((String::new(), route)).chain(loiters).collect()
}

/// Planes work only under way, and the vehicle should come up near where it is.
pub(crate) fn spiral_up(hull: &Hull) -> Arc<Maneuver> {
    Leg::new(Goal::surfacing(hull), Until::Canceled).maneuver
}
