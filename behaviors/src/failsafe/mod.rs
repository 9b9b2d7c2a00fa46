//! Watches for the faults that must end a command, and takes the vehicle when one comes.

pub(crate) mod actions;
mod episode;
mod settings;
mod signs;

use std::sync::Arc;

use episode::{Episode, Sign, Trigger};
use settings::Action;
pub use settings::Settings;
use signs::ThrustModel;
use tideward_core::actor::{Doorbell, Spec, Task};
use tideward_core::control::Commander;
use tideward_core::maneuver::{Goal, Maneuver, Until};
use tideward_core::nav::NavState;
use tideward_core::order::{Cause, Failure, HelmLine, News, OrderId, Outcome, Reply};
use tideward_core::topic::{Latest, Seen};
use tideward_core::{Moment, Position, Vessel};

use crate::Tuning;
use crate::guard::Chart;

/// Seconds between looks.
const PERIOD: f64 = 0.25;

pub(crate) fn actor(vessel: &Arc<Vessel>, tuning: &Arc<Tuning>) -> Spec {
    let bell = Doorbell::default();
    vessel.link_lost.subscribe(&bell);
    let failsafes = Failsafes {
        vessel: vessel.clone(),
        tuning: tuning.clone(),
        helm: HelmLine::new(vessel, "a failsafe", &bell),
        memory: Arc::default(),
    };
    failsafes.memory.publish(Memory { chart: Chart::of(&tuning.guard).map(Arc::new), ..Memory::default() });
    Spec::new("failsafe", bell, move || failsafes.clone()).vital()
}

#[derive(Clone)]
struct Failsafes {
    vessel: Arc<Vessel>,
    tuning: Arc<Tuning>,
    helm: HelmLine,
    /// It outlives the actor, so that a restart fires nothing again and forgets no home.
    memory: Arc<Latest<Memory>>,
}

#[derive(Clone, Default)]
struct Memory {
    episodes: [Episode; Trigger::ALL.len()],
    first_fix: Option<Position>,
    /// When the vehicle last had an order.
    commanded: Option<Moment>,
    acting: Option<Acting>,
    /// The last order that a failsafe gave.
    last_given: Option<OrderId>,
    thrust: ThrustModel,
    /// The fences in force.
    chart: Option<Arc<Chart>>,
    restrictions_seen: Seen,
    been_clear: bool,
    link_seen: Seen,
    /// The order whose commander fell silent.
    orphan: OrderId,
    given_up: usize,
}

#[derive(Clone, Copy)]
struct Acting {
    trigger: Trigger,
    action: Action,
    order: OrderId,
}

impl Failsafes {
    fn in_hand(&self) -> Option<OrderId> {
        self.vessel.in_hand.read(|order| order.id)
    }

    /// The link counts as lost until someone commands the vehicle again.
    fn link(&self, memory: &mut Memory, now: Moment) -> Sign {
        if let Some((order, reason)) = self.vessel.link_lost.fresh(&mut memory.link_seen) {
            // An order that had lost the vehicle already leaves nothing to make safe.
            if self.in_hand().is_none_or(|in_hand| in_hand == order) {
                (memory.orphan, memory.commanded) = (order, Some(now));
                memory.episodes[Trigger::LostLink as usize] = Episode::None;
                return Sign::Faulty(format!("the link is lost: {reason}"), 0.0);
            }
        }
        match self.in_hand() {
            Some(order) if order != memory.orphan && Some(order) > memory.last_given => Sign::Sound,
            _ => Sign::Unclear,
        }
    }

    /// Each actor that is given up is an episode of its own.
    fn actors(&self, memory: &mut Memory) -> Sign {
        let reasons = self.vessel.health.all_given_up();
        if std::mem::replace(&mut memory.given_up, reasons.len()) == reasons.len() {
            return Sign::Unclear;
        }
        memory.episodes[Trigger::ActorGivenUp as usize] = Episode::None;
        Sign::Faulty(reasons.join("; "), 0.0)
    }

    /// A fence that is laid over the vehicle is not breached: the guard takes it out.
    fn follow_fences(&self, nav: Option<&NavState>, memory: &mut Memory) {
        if self.vessel.restrictions.in_force.fresh(&mut memory.restrictions_seen).is_none() {
            return;
        }
        let chart = Chart::of(&self.tuning.guard.restricted(&self.vessel)).map(Arc::new);
        let trespasses = |chart: &Option<Arc<Chart>>| chart.as_ref()?.trespass(nav?.position);
        if trespasses(&chart).is_some() && trespasses(&memory.chart).is_none() {
            memory.been_clear = false;
        }
        memory.chart = chart;
    }

    fn sign(&self, trigger: Trigger, nav: Option<&NavState>, memory: &mut Memory, now: Moment) -> Sign {
        let vessel = &*self.vessel;
        let fresh = nav.filter(|nav| now - nav.at < 1.0 + vessel.clock.real_seconds(0.5));
        match (trigger, fresh, &memory.chart) {
            (Trigger::LostLink, ..) => self.link(memory, now),
            (Trigger::ActorGivenUp, ..) => self.actors(memory),
            (Trigger::StaleNavigation, ..) => {
                signs::navigation(nav, !vessel.measurements.is_empty(), &vessel.clock, now)
            }
            (Trigger::BreachedFence, _, None) => Sign::Sound,
            (_, None, _) => Sign::Unclear,
            (Trigger::BreachedFence, Some(nav), Some(chart)) => {
                signs::fence(nav, chart, &mut memory.been_clear)
            }
            (Trigger::LowEnergy, Some(nav), _) => signs::energy(nav, self.tuning.failsafe.energy_reserve),
            (Trigger::LostThrust, Some(nav), _) => memory.thrust.watch(vessel, nav),
        }
    }

    fn fire(&self, trigger: Trigger, reason: &str, memory: &mut Memory) {
        let action = self.tuning.failsafe.action(trigger);
        // A vehicle on its way home or up is not kept back just to wait.
        if action == Action::Hold && memory.acting.is_some_and(|acting| acting.action != Action::Hold) {
            return;
        }
        let failure = Failure::new(trigger.cause(), format!("{reason} ({} = {action})", trigger.key()));
        // The order of an earlier failsafe may still be on its way to the helm.
        for order in self.in_hand().into_iter().chain(memory.acting.map(|acting| acting.order)) {
            self.helm.abort(order, failure.clone());
        }
        self.act(trigger, action, memory);
    }

    /// To stop is to give no order: the driver is then in neutral, whatever else has failed.
    fn act(&self, trigger: Trigger, action: Action, memory: &mut Memory) {
        let (hull, chart) = (&self.vessel.hull, memory.chart.as_deref());
        let home = self.tuning.failsafe.home.or(memory.first_fix);
        let goal = self.vessel.nav.get().and_then(|nav| match action {
            Action::Stop => None,
            Action::Hold => Some(actions::hold(nav.position, hull, chart)),
            Action::Return => home.map(|home| actions::return_to(home, hull, chart)),
            Action::Surface => actions::is_submerged(&nav, hull).then(|| Goal::surfacing(hull)),
        });
        // The helm may not yet count navigation as gone, and a silent compass it never does.
        let blind = memory.episodes[Trigger::StaleNavigation as usize].reason().is_some();
        memory.acting = goal.filter(|_| !blind).map(|goal| {
            let span = tracing::info_span!("command", source = trigger.key(), %action);
            let order = self.helm.order(
                Commander::Failsafe,
                Arc::new(Maneuver { goal, until: Until::Canceled }),
                span,
            );
            memory.last_given = Some(order);
            Acting { trigger, action, order }
        });
    }

    /// Follows the failsafe's own order to its end.
    fn follow(&self, nav: Option<&NavState>, memory: &mut Memory) {
        let hull = &self.vessel.hull;
        while let Some(Reply { order, news }) = self.helm.next_reply() {
            let News::Ended(outcome) = news else { continue };
            let Some(Acting { trigger, action, .. }) = memory.acting.take_if(|acting| acting.order == order)
            else {
                continue;
            };
            match outcome {
                // It is home, and waits where it can be found.
                Outcome::Completed if self.in_hand().is_none() => {
                    self.act(
                        trigger,
                        if hull.dive.is_some() { Action::Surface } else { Action::Hold },
                        memory,
                    );
                }
                Outcome::Failed(failure) if failure.cause != Cause::Interrupted => {
                    tracing::warn!(failsafe = trigger.key(), "stopped, since it cannot {action}: {failure}");
                }
                _ => {}
            }
        }
        let surfaced = nav.is_some_and(|nav| !actions::is_submerged(nav, hull));
        if let Some(done) = memory.acting.take_if(|acting| acting.action == Action::Surface && surfaced) {
            self.helm.cancel(done.order);
        }
    }
}

impl Task for Failsafes {
    fn step(&mut self, now: Moment) -> Option<Moment> {
        let (mut memory, nav) = (self.memory.get().unwrap_or_default(), self.vessel.nav.get());
        memory.first_fix = memory.first_fix.or(nav.map(|nav| nav.position));
        memory.commanded = self.in_hand().map(|_| now).or(memory.commanded);
        self.follow_fences(nav.as_ref(), &mut memory);
        self.follow(nav.as_ref(), &mut memory);
        for trigger in Trigger::ALL {
            let sign = self.sign(trigger, nav.as_ref(), &mut memory, now);
            let episode = &mut memory.episodes[trigger as usize];
            let fires = episode.observe(sign, memory.commanded, now);
            let Some(reason) = episode.reason().map(str::to_owned) else {
                self.vessel.health.clear(trigger.key());
                continue;
            };
            self.vessel.health.raise(trigger.key(), &reason);
            if fires {
                self.fire(trigger, &reason, &mut memory);
            }
        }
        self.memory.publish(memory);
        Some(now + PERIOD)
    }
}
