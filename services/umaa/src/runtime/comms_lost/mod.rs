//! CommsLostPolicy: what the vehicle does when its controller's heartbeat stops.

mod kept;
mod policy;
mod wake;

use std::sync::Arc;

pub(crate) use kept::KeptPolicy;
use policy::Action;
use tideward_bus::{Incoming, Reader};
use tideward_core::control::Commander;
use tideward_core::order::{Cause, Failure, HelmLine, News, OrderId, Outcome, Reply};
use tideward_core::topic::{Latest, Seen};
use tideward_core::{Moment, Vessel};
use tideward_model::Message;
use tideward_model::v3::{
    CommsLostPolicyCommandType, CommsLostPolicyConfigReportType, CommsLostPolicyReportType,
    CommsLostPolicySpecsReportType, HeartbeatPulseReportType, LostCommsStatusEnumType as Status,
};
use uuid::Uuid;
use wake::Wake;

use crate::Context;
use crate::command::{Declaration, Given};
use crate::header::id_in;
use crate::local_frame::settle_at_first_fix;
use crate::service::{Assembly, Part};

const ALERT: &str = "comms lost";
/// Seconds between looks at where the vehicle is.
const PERIOD: f64 = 1.0;
const BATCH: usize = 256;

#[derive(Clone)]
struct Policy {
    command: CommsLostPolicyCommandType,
    action: Action,
    /// An earlier process was given it, and this one has had no order and no pulse. It moves nothing yet:
    /// the vehicle may have been switched on ashore.
    dormant: bool,
}

pub(super) fn declare(assembly: &mut Assembly) {
    let (policy, status) = (Arc::new(Latest::<Option<Policy>>::default()), Arc::new(Latest::default()));
    let set = policy.clone();
    let translate = move |command: &CommsLostPolicyCommandType, given: &Given| {
        let read = policy::read(command, given)?.map(|action| Policy {
            command: command.clone(),
            action,
            dormant: false,
        });
        let (set, to_keep) = (set.clone(), read.is_some().then(|| KeptPolicy::of(command, given)));
        Ok(crate::kept::order(given.context, move |_, standing| {
            standing.lost_link = to_keep;
            set.publish(read);
            Ok(())
        }))
    };
    settle_at_first_fix(assembly);
    crate::kept::takes_orders(assembly);
    Declaration::new(translate).provide(assembly);

    let vessel = assembly.context.vessel.clone();
    let hull = &vessel.hull;
    let mut watch = Watch {
        pulses: assembly.reader(HeartbeatPulseReportType::TOPIC),
        helm: HelmLine::new(&vessel, "the lost-link policy", &assembly.bell),
        wake: Wake::new(
            hull.turning_radius(hull.speed.cruise, 0.0).max(2.0 * hull.capture_radius()).max(5.0),
        ),
        context: assembly.context.clone(),
        policy: policy.clone(),
        seen: Seen::default(),
        status: status.clone(),
        link: None,
        discovered: Moment::default(),
        order: None,
    };
    assembly.reporter(
        |vessel, assembly| drop(vessel.control.holder.subscribe(&assembly.bell)),
        move |now| watch.step(now),
    );

    let specs = CommsLostPolicySpecsReportType {
        continue_mission: true,
        move_to_pose: true,
        retro_traverse: true,
        stop: true,
        ..Default::default()
    };
    assembly.stating(|_, _| {}, move |_| vec![specs.clone()]);
    assembly.stating(
        |_, _| {},
        move |_| {
            vec![CommsLostPolicyReportType {
                status: status.get().unwrap_or(Status::Disabled),
                ..Default::default()
            }]
        },
    );
    assembly.stating(|_, _| {}, move |_| policy.get().flatten().map(config).into_iter().collect());
}

fn config(Policy { command, .. }: Policy) -> CommsLostPolicyConfigReportType {
    CommsLostPolicyConfigReportType {
        comms_lost_time_out: command.comms_lost_time_out,
        comms_regained_stop: command.comms_regained_stop,
        comms_regained_time_out: command.comms_regained_time_out,
        continue_mission: command.continue_mission,
        move_to_pos: command.move_to_pos,
        retrotraverse: command.retrotraverse,
        stop_motion: command.stop_motion,
        ..Default::default()
    }
}

#[derive(Clone, Copy)]
struct Link {
    controller: Uuid,
    heard: Moment,
    lost: bool,
    /// While it is lost: since when pulses have been coming again.
    returning: Option<Moment>,
}

struct Watch {
    context: Arc<Context>,
    pulses: Reader,
    helm: HelmLine,
    policy: Arc<Latest<Option<Policy>>>,
    seen: Seen,
    status: Arc<Latest<Status>>,
    wake: Wake,
    link: Option<Link>,
    /// From when the silence of a kept policy's controller counts.
    discovered: Moment,
    /// The policy's own order.
    order: Option<OrderId>,
}

impl Watch {
    fn vessel(&self) -> &Vessel {
        &self.context.vessel
    }

    /// The holder of control; with none, the one that was lost, or else the one that set the policy.
    fn controller(&self, policy: &Policy) -> Option<Uuid> {
        match self.vessel().control.holder.read(|holder| holder.commander) {
            Some(Commander::Umaa(holder)) => Some(holder),
            Some(_) => None,
            None => {
                Some(self.link.filter(|link| link.lost).map_or(policy.command.source, |link| link.controller))
            }
        }
    }

    /// Ends the order in hand, unless a failsafe gave it, which knows of something worse.
    fn take_vehicle(&self, failure: Failure) -> bool {
        match self.vessel().in_hand.read(|order| (order.id, order.commander)) {
            Some((order, Commander::Failsafe)) if Some(order) != self.order => return false,
            Some((order, _)) => self.helm.abort(order, failure),
            None => {}
        }
        true
    }

    fn fire(&mut self, policy: &Policy, controller: Uuid) {
        let reason = format!("no heartbeat from {controller} for {} s", policy.command.comms_lost_time_out);
        self.vessel().health.raise(ALERT, &reason);
        // Control is freed, so that another station can come to the rescue.
        self.vessel().control.release(Commander::Umaa(controller));
        if policy.dormant
            || matches!(policy.action, Action::Continue)
            || !self.take_vehicle(Failure::new(Cause::Interrupted, format!("the lost-link policy: {reason}")))
        {
            return;
        }
        self.order = policy.action.maneuver(&self.wake, self.vessel()).map(|maneuver| {
            let span = tracing::info_span!(parent: None, "command", source = "CommsLostPolicy");
            self.helm.order(Commander::Failsafe, Arc::new(maneuver), span)
        });
    }

    /// Follows the policy's order to its end, or to the end of its reach.
    fn follow(&mut self, policy: Option<&Policy>) {
        while let Some(Reply { order, news }) = self.helm.next_reply() {
            let News::Ended(outcome) = news else { continue };
            self.order.take_if(|own| *own == order);
            if let Outcome::Failed(failure) = outcome
                && failure.cause != Cause::Interrupted
            {
                tracing::warn!("stopped, since the lost-link policy cannot be carried out: {failure}");
            }
        }
        if let (Some(order), Some(Action::MoveTo { reach, .. })) =
            (self.order, policy.map(|policy| &policy.action))
            && self.vessel().progress.read(|it| it.order == order && it.distance_run >= *reach) == Some(true)
        {
            self.helm.cancel(order);
        }
    }

    /// Puts in force the policy that an earlier process kept, if there was one.
    fn restore(&mut self, now: Moment) {
        self.discovered = now + self.vessel().clock.real_seconds(crate::kept::REDISCOVERY);
        let kept = self.context.kept.standing(|standing| standing.lost_link.clone());
        self.policy.publish(kept.map(|kept| kept.restore(&self.context)));
    }

    /// Silence is counted afresh, so that a policy that has fired to no effect can fire again.
    fn rouse(&mut self, policy: &mut Policy) {
        if std::mem::take(&mut policy.dormant) {
            self.policy.publish(Some(policy.clone()));
            self.policy.fresh(&mut self.seen);
            self.link = None;
        }
    }

    fn listen(&mut self, policy: &Policy, mut link: Link, pulsed: bool, now: Moment) -> Link {
        let command = &policy.command;
        if now - link.heard >= command.comms_lost_time_out {
            link.returning = None;
            if !std::mem::replace(&mut link.lost, true) {
                self.fire(policy, link.controller);
            }
        }
        if pulsed {
            link.heard = now;
            if link.lost && now - *link.returning.get_or_insert(now) >= command.comms_regained_time_out {
                (link.lost, link.returning) = (false, None);
                let others = self.vessel().in_hand.read(|order| Some(order.id) != self.order) == Some(true);
                // An order that was given since the loss is no part of the policy.
                if command.comms_regained_stop && (!others || matches!(policy.action, Action::Continue)) {
                    self.take_vehicle(Failure::new(
                        Cause::Interrupted,
                        "the link is regained, and the policy says to stop",
                    ));
                }
            }
        }
        link
    }
}

impl Part for Watch {
    fn step(&mut self, now: Moment) -> Option<Moment> {
        if let Some(nav) = self.vessel().nav.get() {
            self.wake.follow(&nav);
        }
        if self.policy.read(|_| ()).is_none() {
            self.restore(now);
        }
        if self.policy.fresh(&mut self.seen).is_some() {
            self.link = None;
        }
        let mut policy = self.policy.get().flatten();
        self.follow(policy.as_ref());
        let controller = policy.as_ref().and_then(|policy| self.controller(policy));
        let from_controller = |incoming: &Incoming| matches!(incoming, Incoming::Sample(pulse) if id_in(self.pulses.topic(), &pulse.value, "source") == controller);
        let pulsed = self.pulses.batch(BATCH).filter(from_controller).count() > 0;
        let heard =
            if policy.as_ref().is_some_and(|policy| policy.dormant) { now.max(self.discovered) } else { now };
        if pulsed || self.vessel().progress.read(|_| ()).is_some() {
            policy.iter_mut().for_each(|policy| self.rouse(policy));
        }

        self.link = policy.as_ref().zip(controller).map(|(policy, controller)| {
            let known = self.link.filter(|link| link.controller == controller);
            self.listen(
                policy,
                known.unwrap_or(Link { controller, heard, lost: false, returning: None }),
                pulsed,
                now,
            )
        });
        let (watched, lost) = (&self.context.controllers.watched, self.link.is_some_and(|link| link.lost));
        controller.map_or_else(|| watched.clear(), |controller| watched.publish(controller));
        if !lost {
            self.vessel().health.clear(ALERT);
        }
        self.status.publish(match &policy {
            None => Status::Disabled,
            Some(_) if lost => Status::Active,
            Some(_) => Status::Enabled,
        });
        let deadline = policy
            .zip(self.link)
            .filter(|_| !lost)
            .map(|(policy, link)| link.heard + policy.command.comms_lost_time_out);
        Moment::earliest([Some(now + PERIOD), deadline])
    }
}
