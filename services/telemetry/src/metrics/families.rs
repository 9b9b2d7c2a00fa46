//! The counters and gauges. Each is worked out when it is asked for, so control pays nothing for them.

use tideward_core::nav::NavState;
use tideward_core::order::OrderId;
use tideward_core::setpoint::{Aim, Motion, Setpoint, Thrust, Vertical};
use tideward_core::{Moment, Vessel};

use super::{Sources, process};
use crate::{VERSION, labels};

/// The counts that are shown from zero, so that the first of each is seen as an increase. Others join as they come.
const USUAL_REFUSALS: [&str; 7] = [
    "commands_refused",
    "dds_incompatible_qos",
    "dds_malformed_samples",
    "dds_writes_dropped",
    "fixes_rejected",
    "measurements_dropped",
    "nmea_refused",
];

/// Its labels and its value.
pub(super) type Series = (Vec<(&'static str, String)>, f64);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Counter,
    Gauge,
}

pub(super) struct Family {
    /// The text adds `_total` to a counter's.
    pub(super) name: &'static str,
    pub(super) help: &'static str,
    pub(super) kind: Kind,
    pub(super) read: fn(&Sources) -> Vec<Series>,
}

const fn counter(name: &'static str, help: &'static str, read: fn(&Sources) -> Vec<Series>) -> Family {
    Family { name, help, kind: Kind::Counter, read }
}

const fn gauge(name: &'static str, help: &'static str, read: fn(&Sources) -> Vec<Series>) -> Family {
    Family { name, help, kind: Kind::Gauge, read }
}

fn alone(value: impl Into<Option<f64>>) -> Vec<Series> {
    value.into().map(|value| (Vec::new(), value)).into_iter().collect()
}

fn by(label: &'static str, values: impl IntoIterator<Item = (impl Into<String>, f64)>) -> Vec<Series> {
    values.into_iter().map(|(name, value)| (vec![(label, name.into())], value)).collect()
}

fn in_hand(vessel: &Vessel) -> Option<OrderId> {
    vessel.in_hand.read(|order| order.id)
}

pub(super) fn cross_track(vessel: &Vessel) -> Option<f64> {
    let order = in_hand(vessel)?;
    vessel.progress.get().filter(|progress| progress.order == order)?.cross_track
}

/// What the vehicle is doing, less what the guard last allowed for the order in hand.
fn error(vessel: &Vessel, of: fn(Motion, NavState) -> Option<f64>) -> Option<f64> {
    let order = in_hand(vessel)?;
    match vessel.allowed.get().filter(|allowed| allowed.order == Some(order))?.value {
        Setpoint::Motion(motion) => of(motion, vessel.nav.get()?),
        _ => None,
    }
}

pub(super) static FAMILIES: &[Family] = &[
    gauge("tideward_build_info", "Always 1, with the version, the vehicle's id and its hull", |it| {
        let labels = [("version", VERSION), ("vehicle", &it.id), ("hull", &it.vessel.hull.name)];
        vec![(labels.map(|(key, value)| (key, value.to_owned())).into(), 1.0)]
    }),
    gauge("tideward_uptime_seconds", "Real time since the vehicle started", |it| {
        alone(it.vessel.clock.now().seconds() / it.vessel.clock.real_seconds(1.0))
    }),
    counter("tideward_process_cpu_seconds", "User and system time", |_| alone(process::cpu_seconds())),
    gauge("tideward_process_resident_memory_bytes", "Resident memory", |_| alone(process::resident_bytes())),
    counter("tideward_commands", "Orders to the helm that have ended, by way in and outcome", |it| {
        let outcomes = it.outcomes.lock().clone().into_iter();
        outcomes
            .map(|((way, outcome), n)| (vec![("way", way.into()), ("outcome", outcome.into())], n as f64))
            .collect()
    }),
    gauge("tideward_command_in_hand", "1 for the order that has the vehicle", |it| {
        let order = it.vessel.in_hand.read(|order| {
            vec![
                ("way", labels::way(order.commander).into()),
                ("maneuver", order.maneuver.goal.name().into()),
            ]
        });
        order.map(|labels| (labels, 1.0)).into_iter().collect()
    }),
    gauge("tideward_cross_track_error_metres", "Distance to starboard of the line", |it| {
        alone(cross_track(&it.vessel))
    }),
    gauge("tideward_direction_error_degrees", "Heading or course, to starboard of its setpoint", |it| {
        alone(error(&it.vessel, |motion, nav| match motion.aim {
            Aim::Heading(heading) => Some(heading.turn_to(nav.heading).degrees()),
            Aim::Course(course) => Some(course.turn_to(nav.course()).degrees()),
            Aim::Turning => None,
        }))
    }),
    gauge("tideward_speed_error_metres_per_second", "Speed above its setpoint", |it| {
        alone(error(&it.vessel, |motion, nav| match motion.thrust {
            Thrust::Ground(speed) => Some(nav.signed_speed() - speed),
            Thrust::Water(speed) => Some(nav.way() - speed),
            Thrust::Throttle(_) => None,
        }))
    }),
    gauge("tideward_depth_error_metres", "Depth below its setpoint", |it| {
        alone(error(&it.vessel, |motion, nav| match motion.vertical {
            Vertical::Depth(depth) => Some(nav.depth? - depth),
            _ => None,
        }))
    }),
    gauge("tideward_speed_metres_per_second", "Speed over the ground", |it| {
        alone(it.vessel.nav.read(NavState::speed))
    }),
    gauge("tideward_contacts", "Other vessels that are being tracked", |it| {
        alone(it.vessel.contacts.read(|contacts| contacts.len()).unwrap_or(0) as f64)
    }),
    gauge("tideward_sensor_age_seconds", "Time since each quantity was last measured", |it| {
        let now = it.vessel.clock.now();
        by("quantity", it.sensing.last_measured().map(|(quantity, at)| (quantity, (now - at).max(0.0))))
    }),
    gauge("tideward_input_age_seconds", "Time since each input last gave a good sentence", |it| {
        let age = |heard: Option<Moment>| it.vessel.clock.now() - heard.unwrap_or_default();
        by(
            "input",
            it.vessel.health.report().sources.into_iter().map(|(name, heard)| (name, age(heard.get()))),
        )
    }),
    gauge("tideward_queue_depth", "Messages that wait for an actor", |it| {
        let Vessel { requests, measurements, sightings, outputs, .. } = &*it.vessel;
        let own = [
            ("helm", requests.len()),
            ("measurements", measurements.len()),
            ("sightings", sightings.len()),
            ("outputs", outputs.requests.len()),
        ];
        by("queue", own.into_iter().chain((it.queues)()).map(|(queue, depth)| (queue, depth as f64)))
    }),
    counter("tideward_actor_restarts", "Restarts after a crash", |it| {
        by(
            "actor",
            it.vessel.health.report().actors.into_iter().map(|actor| (actor.name, actor.restarts as f64)),
        )
    }),
    gauge("tideward_actors_given_up", "Actors that are no longer restarted", |it| {
        alone(it.vessel.health.all_given_up().len() as f64)
    }),
    gauge("tideward_dds_peers", "Other DDS participants in the domain", |it| {
        alone(it.vessel.health.report().peers as f64)
    }),
    counter("tideward_refused", "Input that was refused and messages that were dropped", |it| {
        let mut counts = it.vessel.health.report().counts;
        USUAL_REFUSALS.into_iter().for_each(|kind| _ = counts.entry(kind).or_default());
        by("kind", counts.into_iter().map(|(kind, count)| (kind, count as f64)))
    }),
    gauge("tideward_alerts", "Alerts that hold", |it| alone(it.vessel.health.report().alerts.len() as f64)),
    gauge("tideward_alert", "1 for each alert that holds", |it| {
        by("alert", it.vessel.health.report().alerts.into_keys().map(|alert| (alert, 1.0)))
    }),
];
