//! The vehicle as JSON.

use std::collections::BTreeMap;

use serde_json::{Value as Json, json};
use tideward_core::avoidance::Encounter;
use tideward_core::contact::Contact;
use tideward_core::maneuver::Goal;
use tideward_core::nav::NavState;
use tideward_core::{Angle, Moment, Position, Vec2, Vessel};
use tideward_mission::Status;

use crate::history::{self, describe};
use crate::orders::Underway;
use crate::{Console, readiness};

/// The nearest are sent. A busy harbour has more than a slow link can carry twice a second.
const MOST_CONTACTS: usize = 200;
/// Metres a second. With less relative motion than this, the closest approach is noise.
const LEAST_CLOSING: f64 = 0.05;

/// To a thousandth, which keeps the text short.
pub(crate) fn tidy(value: f64) -> f64 {
    (value * 1e3).round() / 1e3 + 0.0
}

pub(crate) fn degrees(direction: Angle) -> f64 {
    tidy(direction.positive().degrees()) % 360.0
}

/// To about a centimetre.
pub(crate) fn place(position: Position) -> [f64; 2] {
    position.degrees().map(|degrees| (degrees * 1e7).round() / 1e7)
}

/// Seconds until something at `offset` with `velocity`, both relative, is nearest. It is 0 if that is past.
fn time_of_closest_approach(offset: Vec2, velocity: Vec2) -> f64 {
    if velocity.length() < LEAST_CLOSING {
        0.0
    } else {
        (-offset.dot(velocity) / velocity.dot(velocity)).max(0.0)
    }
}

fn encounter(encounter: Encounter) -> &'static str {
    match encounter {
        Encounter::HeadOn => "head-on",
        Encounter::CrossingFromStarboard => "crossing-from-starboard",
        Encounter::CrossingFromPort => "crossing-from-port",
        Encounter::Overtaking => "overtaking",
        Encounter::Overtaken => "overtaken",
        Encounter::Obstacle => "obstacle",
        Encounter::InExtremis => "in-extremis",
        Encounter::Guide => "guide",
    }
}

fn contacts(vessel: &Vessel, all: &[Contact], nav: &NavState, now: Moment) -> Vec<Json> {
    let influences = vessel.avoidance.get().unwrap_or_default().influences;
    let influence = |contact: &Contact| influences.iter().find(|influence| influence.contact == contact.id);
    let mut seen: Vec<_> =
        all.iter().map(|contact| (nav.position.distance_to(contact.position_at(now)), contact)).collect();
    seen.sort_by(|(one, _), (other, _)| one.total_cmp(other));
    // One that the guard is steering by is sent however far off she is.
    let sent =
        (0..).zip(seen).filter(|(rank, (_, contact))| *rank < MOST_CONTACTS || influence(contact).is_some());
    let json = |(_, (range, contact)): (usize, (f64, &Contact))| {
        let position = contact.position_at(now);
        let offset = nav.position.offset_to(position);
        let closest = contact.velocity.map(|velocity| {
            let relative = velocity - nav.velocity;
            let seconds = time_of_closest_approach(offset, relative);
            json!({ "distance": tidy((offset + relative * seconds).length()), "seconds": tidy(seconds) })
        });
        json!({
            "id": contact.id,
            "name": contact.particulars.name,
            "mmsi": contact.particulars.mmsi,
            "length": contact.particulars.length,
            "position": place(position),
            "course": contact.velocity.map(|velocity| degrees(velocity.direction())),
            "speed": contact.velocity.map(|velocity| tidy(velocity.length())),
            "age": tidy(now - contact.at),
            "range": tidy(range),
            "bearing": degrees(offset.direction()),
            "closest": closest,
            "encounter": influence(contact).map(|influence| encounter(influence.encounter)),
        })
    };
    sent.map(json).collect()
}

fn navigation(vessel: &Vessel, nav: &NavState, now: Moment) -> Json {
    json!({
        "position": place(nav.position),
        "heading": degrees(nav.heading),
        "course": degrees(nav.course()),
        "speed": tidy(nav.speed()),
        "depth": nav.depth.map(tidy),
        "energy": nav.energy.map(tidy),
        "fix_age": tidy(now - nav.at + nav.fix_age),
        "stale": !readiness::is_fresh(nav, &vessel.clock, now),
    })
}

/// The console's mission, or else the one that the process was started with.
fn mission(console: &Console) -> Option<Json> {
    let json = |name: Option<&str>, steps: Option<usize>, Status { step, outcome, .. }: Status| {
        let (status, reason) = outcome.as_ref().map_or(("executing", None), describe);
        json!({ "name": name, "step": step, "steps": steps, "status": status, "reason": reason })
    };
    let own = |Underway { mission, status }| json(Some(&mission.name), Some(mission.steps.len()), status);
    console.desk.underway.get().map(own).or_else(|| Some(json(None, None, console.fittings.mission.get()?)))
}

/// What `GET /api/state` promises.
pub(crate) fn state(console: &Console) -> Json {
    let vessel = &*console.fittings.vessel;
    let (nav, now) = (vessel.nav.get(), vessel.clock.now());
    let orders = console.history.lock().orders.clone();
    let all = vessel.contacts.get().unwrap_or_default();
    let interlocks: BTreeMap<_, _> =
        vessel.interlocks.all().into_iter().map(|(name, failure)| (name, failure.to_string())).collect();
    json!({
        "id": console.fittings.id,
        "time": tidy(vessel.clock.wall_at(now).seconds()),
        "uptime": tidy(now.seconds()),
        "faults": readiness::faults(console),
        "alerts": vessel.health.report().alerts,
        "interlocks": interlocks,
        "holder": vessel.control.holder.read(|holder| holder.name.clone()),
        "navigation": nav.map(|nav| navigation(vessel, &nav, now)),
        "orders": orders,
        "mission": mission(console),
        "contacts": nav.map_or_else(Vec::new, |nav| contacts(vessel, &all, &nav, now)),
    })
}

/// How far the order in hand has come.
fn progress(vessel: &Vessel) -> Option<Json> {
    let (order, maneuver) = vessel.in_hand.read(|order| (order.id, order.maneuver.clone()))?;
    let progress = vessel.progress.get().filter(|progress| progress.order == order)?;
    let route = if let Goal::Waypoints(route) = &maneuver.goal { Some(route) } else { None };
    let remaining = if route.is_some() { progress.to_end } else { progress.to_next };
    Some(json!({
        "waypoint": progress.waypoint,
        "waypoints": route.map(Vec::len),
        "on_station": progress.on_station_since.filter(|_| route.is_none()).map(Moment::seconds),
        "metres": tidy(remaining.metres),
        "seconds": tidy(remaining.seconds),
    }))
}

/// The state, what else the page shows, and the revisions of the parts that it fetches only when they change.
pub(crate) fn view(console: &Console, after: f64) -> Json {
    let vessel = &*console.fittings.vessel;
    let (hull, limits) = (&vessel.hull, vessel.limits.get());
    let samples = console.history.lock().samples_after(after);
    let (enrolled, given_up) = (vessel.health.report().actors.len(), vessel.health.all_given_up().len());
    json!({
        "run": console.run,
        "state": state(console),
        "hull": { "name": hull.name, "length": hull.length, "cruise": hull.speed.cruise, "dives": hull.dive.is_some() },
        "limits": limits,
        "progress": progress(vessel),
        "all_contacts": vessel.contacts.read(|all| all.len()).unwrap_or(0),
        "period": history::period(vessel),
        "samples": samples,
        "drawing": crate::drawing::revision(console),
        "actors": format!("{enrolled} {} {given_up}", vessel.health.restarts()),
    })
}

pub(crate) fn actors(vessel: &Vessel) -> Json {
    let actors = vessel.health.report().actors.into_iter().map(|actor| {
        let given_up = vessel.health.given_up(&actor.name);
        json!({ "group": actor.group, "name": actor.name, "restarts": actor.restarts, "given_up": given_up })
    });
    actors.collect()
}
