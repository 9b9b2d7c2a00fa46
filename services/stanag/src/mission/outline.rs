//! A route of ours as a station uploads it.

use tideward_core::hull::Hull;
use tideward_core::maneuver::{Pace, Speed, Waypoint};

use super::MOST_WAYPOINTS;
use crate::codec::Message;
use crate::codec::table::PositionWaypoint as Field;
use crate::steering::terms::Way;

/// Metres a second in one step of an ordered speed.
const SPEED_STEP: f64 = 0.5;

/// A #13002 for each waypoint, numbered from 1, and a warning for each kind of thing that they cannot carry.
pub fn route_messages(route: &[Waypoint], hull: &Hull) -> Result<(Vec<Message>, Vec<String>), String> {
    if route.len() > MOST_WAYPOINTS {
        return Err(format!("it has {} waypoints, and the limit is {MOST_WAYPOINTS}", route.len()));
    }
    let slowest = (hull.speed.steerage / SPEED_STEP).ceil().max(1.0);
    let mut changed = None;
    // Downward, so that a speed that was within a limit stays so.
    let mut stepped = |speed: f64| {
        let sent = (speed / SPEED_STEP).floor().max(slowest) * SPEED_STEP;
        changed = changed.or((sent != speed).then_some((speed, sent)));
        sent
    };
    let mut messages = Vec::new();
    for (waypoint, number) in route.iter().zip(1..=u16::MAX) {
        let (Pace::Required(pace) | Pace::Recommended(pace)) = waypoint.pace else {
            return Err(format!("waypoint {number} has a time of arrival, which cannot be uploaded"));
        };
        let speed = match pace.value {
            Speed::Ground(speed) => Speed::Ground(stepped(speed)),
            Speed::Water(speed) => Speed::Water(stepped(speed)),
            Speed::Mode(mode) => Speed::Water(stepped(hull.mode_speed(mode))),
            Speed::Rpm(_) => {
                return Err(format!("waypoint {number} has a shaft speed, which cannot be uploaded"));
            }
        };
        let [latitude, longitude] = waypoint.position.degrees();
        let message = Message::of(Field::WaypointNumber, number)
            .with(Field::Latitude, latitude)
            .with(Field::Longitude, longitude)
            .with(Field::NextWaypoint, if usize::from(number) == route.len() { 0 } else { number + 1 });
        let way = Way { speed: Some(speed), level: waypoint.elevation.map(|level| level.value) };
        messages
            .push(way.write(message, [Field::Speed, Field::SpeedType, Field::Altitude, Field::AltitudeType]));
    }
    let rounded = changed.map(|(speed, sent)| {
        format!("speeds are sent in steps of {SPEED_STEP} m/s, so {speed} becomes {sent}")
    });
    let radius = (route.iter().any(|waypoint| waypoint.radius.is_some()))
        .then(|| "a waypoint's radius cannot be sent, so the vehicle uses its own".to_owned());
    Ok((messages, rounded.into_iter().chain(radius).collect()))
}
