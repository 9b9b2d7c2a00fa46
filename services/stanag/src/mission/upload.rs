//! The parts of a mission as they come, in any order.

use std::collections::{BTreeMap, BTreeSet};

use tideward_core::hull::Hull;

use super::{LOITER_FOLLOWS, MOST_LOITERS, MOST_WAYPOINTS, Mission, Point, next_of};
use crate::codec::table::{LoiterWaypoint, PositionWaypoint, Route};
use crate::codec::{Kind, Message};
use crate::codes::FLIGHT_ROUTE;

#[derive(Default)]
pub(crate) struct Upload {
    route: Option<Message>,
    waypoints: BTreeMap<u16, Message>,
    loiters: BTreeMap<u16, Message>,
    /// Why it can never be loaded, whatever else comes.
    pub(crate) spoiled: Option<String>,
}

fn keep(
    parts: &mut BTreeMap<u16, Message>,
    number: Option<u32>,
    part: &Message,
    (limit, what): (usize, &str),
) -> Result<(), String> {
    let number = number.ok_or("a waypoint has no number")? as u16;
    if parts.len() == limit && !parts.contains_key(&number) {
        return Err(format!("the limit is {limit} {what}"));
    }
    parts.insert(number, part.clone());
    Ok(())
}

impl Upload {
    /// Takes a #13001, #13002 or #13003, in the place of any earlier one for the same thing.
    pub(crate) fn add(&mut self, part: &Message) {
        let added = match part.kind() {
            Kind::PositionWaypoint => {
                let number = part.code(PositionWaypoint::WaypointNumber);
                keep(&mut self.waypoints, number, part, (MOST_WAYPOINTS, "waypoints"))
            }
            Kind::LoiterWaypoint => {
                let number = part.code(LoiterWaypoint::WaypointNumber);
                keep(&mut self.loiters, number, part, (MOST_LOITERS, "loiter waypoints"))
            }
            _ => self.define(part),
        };
        self.spoiled = self.spoiled.take().or(added.err());
    }

    fn define(&mut self, route: &Message) -> Result<(), String> {
        if route.code(Route::RouteType).is_some_and(|kind| kind != FLIGHT_ROUTE) {
            return Err("only a route of type 2 is supported".into());
        }
        let initial = route.code(Route::InitialWaypoint).ok_or("the route has no initial waypoint")?;
        if initial != 0
            && self.route.as_ref().is_some_and(|it| it.text(Route::RouteId) != route.text(Route::RouteId))
        {
            return Err("a mission has only one route".into());
        }
        self.route = (initial != 0).then(|| route.clone());
        Ok(())
    }

    /// Without a #13001 a route begins at waypoint 1, unless another leads there.
    fn initial(&self) -> Option<u16> {
        match &self.route {
            Some(route) => route.code(Route::InitialWaypoint).map(|number| number as u16),
            None => self.waypoints.values().all(|waypoint| next_of(waypoint) != Some(1)).then_some(1),
        }
    }

    /// Whether the waypoint has come, with the loiter that it promises.
    pub(crate) fn has(&self, number: u16) -> bool {
        self.waypoints.get(&number).is_some_and(|waypoint| {
            let promises =
                waypoint.code(PositionWaypoint::OptionalMessages).unwrap_or(0) & LOITER_FOLLOWS != 0;
            !promises || self.loiters.contains_key(&number)
        })
    }

    pub(crate) fn missing(&self) -> BTreeSet<u16> {
        let named = self.waypoints.values().filter_map(next_of).chain(self.initial());
        let begun = self.waypoints.keys().chain(self.loiters.keys()).copied();
        named.chain(begun).filter(|number| !self.has(*number)).collect()
    }

    /// Of the waypoints that are known of.
    pub(crate) fn percent(&self, missing: usize) -> f64 {
        (100 * self.waypoints.len() / (self.waypoints.len() + missing.max(1))) as f64
    }

    /// What keeps it from being whole.
    pub(crate) fn lack(&self) -> Option<String> {
        match (self.missing().first(), self.initial()) {
            (Some(number), _) => Some(format!("waypoint {number} is missing")),
            (None, None) => Some("no #13001 says where the route begins".into()),
            (None, Some(_)) => None,
        }
    }

    pub(crate) fn into_mission(self, id: &str, hull: &Hull) -> Result<Mission, String> {
        if let Some(reason) = self.spoiled.clone().or_else(|| self.lack()) {
            return Err(reason);
        }
        let point = |(number, waypoint): (&u16, &Message)| {
            let point = Point::read(waypoint, self.loiters.get(number), hull);
            Ok((*number, point.map_err(|cause| format!("at waypoint {number}, {cause}"))?))
        };
        let points = self.waypoints.iter().map(point).collect::<Result<_, String>>()?;
        let initial = self.initial().unwrap_or(1);
        let implied = || Message::of(Route::InitialWaypoint, initial).with(Route::RouteType, FLIGHT_ROUTE);
        Ok(Mission { id: id.into(), initial, points, route: self.route.unwrap_or_else(implied) })
    }
}
