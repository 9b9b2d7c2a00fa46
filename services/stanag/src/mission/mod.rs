//! A loaded mission: linked waypoints, some of which loiter.

pub(crate) mod outline;
mod upload;

use std::collections::BTreeMap;

use tideward_core::Position;
use tideward_core::hull::Hull;
pub(crate) use upload::Upload;

use crate::codec::Message;
use crate::codec::table::{LoiterWaypoint, PositionWaypoint};
use crate::codes::speed_type;
use crate::steering::Loiter;
use crate::steering::terms::{self, Way};

/// A long survey several times over, and few enough to be checked within one control step.
pub const MOST_WAYPOINTS: usize = 5000;
/// Each is checked against the fences by itself.
const MOST_LOITERS: usize = 100;
/// The bit of `optional_messages` that promises a #13003.
const LOITER_FOLLOWS: u32 = 1;

/// Every `next`, and `initial`, is one of its points.
#[derive(Debug)]
pub(crate) struct Mission {
    pub(crate) id: String,
    pub(crate) initial: u16,
    pub(crate) points: BTreeMap<u16, Point>,
    /// The #13001, for a download.
    pub(crate) route: Message,
}

#[derive(Debug)]
pub(crate) struct Point {
    pub(crate) position: Position,
    pub(crate) way: Way,
    pub(crate) next: Option<u16>,
    /// With its seconds, unless it is for ever.
    pub(crate) loiter: Option<(Loiter, Option<f64>)>,
    /// As they were uploaded.
    pub(crate) messages: Vec<Message>,
}

fn next_of(waypoint: &Message) -> Option<u16> {
    waypoint.code(PositionWaypoint::NextWaypoint).map(|next| next as u16).filter(|next| *next != 0)
}

impl Point {
    fn read(waypoint: &Message, loiter: Option<&Message>, hull: &Hull) -> Result<Self, String> {
        use PositionWaypoint::*;
        let unsupported = [
            (waypoint.uses(LocationType), "a relative position"),
            (waypoint.code(SpeedType) == Some(speed_type::ARRIVAL_TIME), "a time of arrival"),
            (waypoint.uses(ContingencyA) || waypoint.uses(ContingencyB), "a contingency waypoint"),
            (waypoint.code(OptionalMessages).is_some_and(|bits| bits & !LOITER_FOLLOWS != 0), "an action"),
            (waypoint.is_deferred() || loiter.is_some_and(Message::is_deferred), "an activity id"),
        ];
        if let Some((_, what)) = unsupported.iter().find(|(used, _)| *used) {
            return Err(format!("{what} is not supported"));
        }
        let way = Way::read(waypoint, [Speed, SpeedType, Altitude, AltitudeType], hull)?;
        let read_loiter = |loiter: &Message| {
            use LoiterWaypoint::*;
            let seconds = loiter.get(LoiterTime).filter(|seconds| *seconds > 0.0);
            Loiter::read(loiter, [LoiterType, Radius, Length, Bearing, Direction], way)
                .map(|it| (it, seconds))
        };
        Ok(Self {
            position: terms::position(waypoint, Latitude, Longitude).ok_or("it has no position")?,
            way,
            next: next_of(waypoint),
            loiter: loiter.map(read_loiter).transpose()?,
            // The width of this field is a guess, so it is never sent.
            messages: [waypoint.clone().without(ArrivalTime)].into_iter().chain(loiter.cloned()).collect(),
        })
    }
}
