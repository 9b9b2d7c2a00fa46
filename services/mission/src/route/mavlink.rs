//! MAVLink mission items, as `.plan` and `QGC WPL` files both hold them.
//!
//! The numbers are those of `MAV_CMD` and `MAV_FRAME` in MAVLink's common message set.

use super::{Chart, Level, Point};
use crate::problem::{Place, Problem};

pub(super) const NAV_WAYPOINT: u16 = 16;
const NAV_LOITER_UNLIM: u16 = 17;
const NAV_LOITER_TURNS: u16 = 18;
const NAV_LOITER_TIME: u16 = 19;
const NAV_LOITER_TO_ALT: u16 = 31;
const NAV_ARC_WAYPOINT: u16 = 36;
const NAV_SPLINE_WAYPOINT: u16 = 82;
const DO_CHANGE_SPEED: u16 = 178;

pub(super) struct Item {
    pub(super) place: Place,
    pub(super) command: u16,
    pub(super) frame: u16,
    /// The last three are latitude, longitude and altitude. NaN is "not given", as on the wire.
    pub(super) params: [f64; 7],
}

/// A command's or a frame's number.
pub(super) fn code(number: f64) -> Option<u16> {
    Some(number as u16).filter(|code| f64::from(*code) == number)
}

/// The route that a list of items makes, as it is read.
#[derive(Default)]
pub(super) struct Itinerary {
    pub(super) chart: Chart,
    points: Vec<Point>,
    speed: Option<f64>,
}

impl Itinerary {
    pub(super) fn add(&mut self, item: &Item) -> Result<(), Problem> {
        let [hold, radius, ..] = item.params;
        match item.command {
            NAV_WAYPOINT | NAV_SPLINE_WAYPOINT if hold > 0.0 => {
                self.warn(item, "the wait at a waypoint is not kept")
            }
            NAV_WAYPOINT => {}
            NAV_SPLINE_WAYPOINT | NAV_ARC_WAYPOINT => self.warn(item, "a curved leg is sailed straight"),
            NAV_LOITER_UNLIM | NAV_LOITER_TURNS | NAV_LOITER_TIME | NAV_LOITER_TO_ALT => {
                self.warn(item, "a loiter is sailed as a waypoint, with no wait");
            }
            DO_CHANGE_SPEED => {
                self.change_speed(item);
                return Ok(());
            }
            other => {
                self.chart
                    .warnings
                    .add(item.place, format!("{} (command {other}) is not sailed", purpose(other)));
                return Ok(());
            }
        }
        self.add_point(item, Some(radius).filter(|radius| item.command == NAV_WAYPOINT && *radius > 0.0))
    }

    pub(super) fn finish(mut self) -> Chart {
        self.chart.add_route(None, "", vec![self.points]);
        self.chart
    }

    fn add_point(&mut self, item: &Item, radius: Option<f64>) -> Result<(), Problem> {
        let [.., latitude, longitude, altitude] = item.params;
        let level = match item.frame {
            // Above sea level, or above home, which for a boat is the same.
            0 | 3 | 5 | 6 => Level::Height,
            10 | 11 => Level::AboveSeabed,
            frame => {
                let cause = format!("its frame, {frame}, does not give a latitude and a longitude");
                return Err(Problem::at(item.place, cause));
            }
        };
        // Either way of leaving the position out means "where the vehicle is".
        if latitude == 0.0 && longitude == 0.0 || latitude.is_nan() && longitude.is_nan() {
            self.warn(item, "a waypoint with no position is not sailed");
            return Ok(());
        }
        let level = altitude.is_finite().then(|| level(altitude));
        let point =
            Point { level, speed: self.speed, radius, ..Point::new(item.place, latitude, longitude)? };
        self.points.push(self.chart.counted(point)?);
        Ok(())
    }

    fn change_speed(&mut self, item: &Item) {
        const CLIMB: f64 = 2.0;
        const DESCENT: f64 = 3.0;
        const BACK_TO_DEFAULT: f64 = -2.0;
        match item.params {
            [CLIMB | DESCENT, ..] => self.warn(item, "a rate of climb or descent is ignored"),
            [_, BACK_TO_DEFAULT, ..] => self.speed = None,
            [_, speed, ..] if speed > 0.0 => self.speed = Some(speed),
            [_, _, throttle, ..] if throttle > 0.0 => self.warn(item, "a throttle setting is ignored"),
            [_, 0.0, ..] => self.warn(item, "a change of speed to zero is ignored"),
            _ => {}
        }
    }

    fn warn(&mut self, item: &Item, what: &'static str) {
        self.chart.warnings.add(item.place, what);
    }
}

fn purpose(command: u16) -> &'static str {
    match command {
        20 => "a return to launch",
        21 | 23 | 85 | 189 => "a landing",
        22 | 24 | 84 => "a takeoff",
        93 | 112 => "a delay",
        115 => "a turn to a heading",
        177 => "a jump to another item",
        179 => "a change of home",
        181..=184 => "a relay or servo command",
        80 | 195..=198 | 201 => "a region of interest",
        200 | 202..=206 | 530 | 1000 | 2000 | 2001 | 2500 | 2501 => "a camera command",
        _ => "an item",
    }
}
