//! Every setpoint passes through here: it is bent around fences, then traffic, then held to the limits.

mod brake;
mod fences;
mod limits;
mod traffic;

use std::sync::Arc;

use brake::Brake;
pub(crate) use fences::Chart;
use fences::Fences;
use serde::{Deserialize, Serialize};
use tideward_core::actor::{Doorbell, Spec, Task};
use tideward_core::avoidance::{Avoidance, Encounter, Influence, Intervention, Limits};
use tideward_core::contact::Contact;
use tideward_core::document::{BadValue, within};
use tideward_core::guarding::{Guarding, Response};
use tideward_core::hull::Hull;
use tideward_core::maneuver::Goal;
use tideward_core::nav::NavState;
use tideward_core::order::{Failure, OrderId, Outcome};
use tideward_core::restriction::InForce;
use tideward_core::setpoint::{Setpoint, Stamped};
use tideward_core::topic::Seen;
use tideward_core::{Angle, Moment, Position, Vessel};
use traffic::Traffic;

use crate::Tuning;
use crate::autopilot::Gains;

/// `[guard]`
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    avoidance: bool,
    clearance: Option<f64>,
    pub keep_in: Option<Vec<Position>>,
    pub keep_out: Vec<Vec<Position>>,
    /// How far from a fence the way round it is planned.
    fence_margin: Option<f64>,
    max_speed: Option<f64>,
    max_depth: Option<f64>,
    min_altitude: Option<f64>,
    max_pitch: Angle,
    max_roll: Angle,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            avoidance: true,
            clearance: None,
            keep_in: None,
            keep_out: Vec::new(),
            fence_margin: None,
            max_speed: None,
            max_depth: None,
            min_altitude: None,
            max_pitch: Angle::from_degrees(45.0),
            max_roll: Angle::from_degrees(45.0),
        }
    }
}

impl Settings {
    pub(crate) fn check(&self, hull: &Hull) -> Result<(), BadValue> {
        within("guard.clearance", self.clearance, 1.0..=20_000.0)?;
        within("guard.max_pitch", self.max_pitch.degrees(), 1.0..=90.0)?;
        within("guard.max_roll", self.max_roll.degrees(), 1.0..=90.0)?;
        limits::check_settings(self, hull)?;
        fences::check_settings(self)
    }

    /// With the restrictions that are in force.
    pub(crate) fn restricted(&self, vessel: &Vessel) -> Self {
        self.tightened(&vessel.restrictions.in_force.get().unwrap_or_default(), &vessel.hull)
    }

    fn tightened(&self, restrictions: &InForce, hull: &Hull) -> Self {
        let mut tight = self.clone();
        for restriction in restrictions.values() {
            let so_far = limits::of(&tight, hull);
            tight.max_speed = restriction.max_speed.map(|it| it.min(so_far.speed)).or(tight.max_speed);
            tight.max_depth = restriction.max_depth.map(|it| it.min(so_far.depth)).or(tight.max_depth);
            let altitude = restriction.min_altitude.map(|it| it.max(so_far.altitude.unwrap_or_default()));
            tight.min_altitude = altitude.or(tight.min_altitude);
            tight.keep_out.extend(restriction.keep_out.iter().cloned());
        }
        tight
    }

    pub(crate) fn limits(&self, hull: &Hull) -> Limits {
        let clearance =
            self.avoidance.then(|| self.clearance.unwrap_or_else(|| traffic::usual_clearance(hull)));
        Limits { clearance, ..limits::of(self, hull) }
    }
}

/// What each part of the guard may look at in one step.
struct Scene<'a> {
    nav: &'a NavState,
    hull: &'a Hull,
    gains: &'a Gains,
    limits: Limits,
    goal: &'a Goal,
}

/// Refuses a goal that the guard would never let be reached.
pub(crate) fn check(goal: &Goal, hull: &Hull, settings: &Settings) -> Result<(), Failure> {
    limits::check_goal(goal, hull, &settings.limits(hull))?;
    fences::check_goal(goal, hull, settings)
}

pub(crate) fn actor(vessel: &Arc<Vessel>, tuning: &Arc<Tuning>) -> Spec {
    let (bell, vessel, tuning) = (Doorbell::default(), vessel.clone(), tuning.clone());
    vessel.wanted.subscribe(&bell);
    vessel.in_hand.subscribe(&bell);
    vessel.restrictions.in_force.subscribe(&bell);
    vessel.guarding.subscribe(&bell);
    let usual = if tuning.guard.avoidance { Response::Deviate } else { Response::Ignore };
    vessel.usual_guarding.publish(Guarding { maneuvers: usual, teleoperation: usual, ..Guarding::default() });
    vessel.limits.publish(tuning.limits(&vessel.hull));
    let (settings, hull) = (tuning.guard.clone(), vessel.hull.clone());
    vessel
        .restrictions
        .judged_by(move |all| settings.tightened(all, &hull).check(&hull).map_err(|bad| bad.cause));
    let make = move || Guard {
        fences: Fences::new(&tuning.guard, &vessel.hull),
        limits: tuning.limits(&vessel.hull),
        guarding: vessel.usual_guarding.get().unwrap_or_default(),
        brake: Brake::default(),
        order: OrderId::default(),
        restrictions_seen: Seen::default(),
        guarding_seen: Seen::default(),
        traffic: Traffic::default(),
        vessel: vessel.clone(),
        tuning: tuning.clone(),
        seen: Seen::default(),
    };
    Spec::new("guard", bell, make).vital()
}

struct Guard {
    vessel: Arc<Vessel>,
    tuning: Arc<Tuning>,
    fences: Fences,
    limits: Limits,
    guarding: Guarding,
    brake: Brake,
    /// The order that `brake` is for.
    order: OrderId,
    restrictions_seen: Seen,
    guarding_seen: Seen,
    traffic: Traffic,
    seen: Seen,
}

impl Guard {
    fn take_up_changes(&mut self) {
        let vessel = &*self.vessel;
        let restricted = vessel.restrictions.in_force.fresh(&mut self.restrictions_seen).is_some();
        let guarding = vessel.guarding.fresh(&mut self.guarding_seen);
        if !restricted && guarding.is_none() {
            return;
        }
        self.guarding = guarding.unwrap_or(self.guarding);
        let avoidance = [self.guarding.maneuvers, self.guarding.teleoperation] != [Response::Ignore; 2];
        let settings = Settings { avoidance, ..self.tuning.guard.restricted(vessel) };
        if restricted {
            self.fences = Fences::new(&settings, &vessel.hull);
        }
        self.limits = settings.limits(&vessel.hull);
        vessel.limits.publish(self.limits);
    }

    fn meet_traffic(
        &mut self,
        wanted: Setpoint,
        contacts: &[Contact],
        scene: &Scene,
        avoidance: &mut Avoidance,
    ) -> Setpoint {
        let on_path = self.brake.on_its_path(wanted, scene);
        let overruled = match self.brake.response(&self.guarding, scene) {
            Response::Deviate => {
                let sea_room = |course| self.fences.sea_room(course, scene);
                let steered = self.traffic.steer(on_path, contacts, &sea_room, scene, avoidance);
                self.brake.follow_deviation(self.traffic.has_the_helm(), &self.guarding, scene);
                self.traffic.has_the_helm().then_some((steered, Intervention::Deviating))
            }
            Response::Stop => {
                self.brake.wait(&on_path, contacts, scene).map(|it| (it, Intervention::StoppedForContact))
            }
            Response::Ignore => return wanted,
        };
        avoidance.intervention = overruled.map(|(_, intervention)| intervention);
        overruled.map_or(if self.brake.is_off_path() { on_path } else { wanted }, |(steered, _)| steered)
    }

    fn report(&self, avoidance: Avoidance) {
        if self.vessel.avoidance.read(|last| *last != avoidance).unwrap_or(true) {
            match avoidance.influences.iter().find(|influence| influence.encounter == Encounter::InExtremis) {
                Some(Influence { contact, .. }) => {
                    self.vessel
                        .health
                        .raise("collision", format!("the clearance from {contact} cannot be kept"));
                }
                None => self.vessel.health.clear("collision"),
            }
            self.vessel.avoidance.publish(avoidance);
        }
    }
}

impl Task for Guard {
    fn step(&mut self, _: Moment) -> Option<Moment> {
        self.take_up_changes();
        let (vessel, tuning) = (self.vessel.clone(), self.tuning.clone());
        let in_hand = vessel.in_hand.read(|order| (order.id, order.maneuver.clone(), order.span.clone()));
        let Some((order, maneuver, span)) = in_hand else {
            self.report(Avoidance::default());
            return None;
        };
        // A behavior that has lost the vehicle may not know it yet.
        let wanted = vessel.wanted.fresh(&mut self.seen).filter(|wanted| wanted.order == Some(order))?;
        if std::mem::replace(&mut self.order, order) != order {
            self.brake = Brake::default();
        }
        let (nav, hull) = (&vessel.nav.get()?, &vessel.hull);
        let scene = Scene { nav, hull, gains: &tuning.gains, limits: self.limits, goal: &maneuver.goal };

        let mut avoidance = Avoidance::default();
        let mut value = self.fences.steer(limits::apply(wanted.value, &scene), &scene, &mut avoidance);
        if let Some(failure) = self.fences.take_impasse() {
            vessel.verdict.publish((order, Outcome::Failed(failure)));
        }
        if let Some(contacts) = vessel.contacts.get() {
            value = span.in_scope(|| self.meet_traffic(value, &contacts, &scene, &mut avoidance));
        }
        value = self.fences.have_the_last_word(value, &scene);
        if let Some(tilted) =
            self.brake.tilted(&self.guarding, [tuning.guard.max_pitch, tuning.guard.max_roll], &scene)
        {
            (value, avoidance.intervention) = (Setpoint::Neutral, Some(tilted));
        }
        vessel.allowed.publish(Stamped { value: limits::apply(value, &scene), ..wanted });
        self.report(avoidance);
        None
    }
}
