//! The last hour of the vehicle's state and its recent orders, for a page that opens late.

use std::collections::VecDeque;
use std::sync::Arc;

use parking_lot::Mutex;
use serde::Serialize;
use tideward_core::actor::{Doorbell, Spec, Task};
use tideward_core::journal::{Entry, Event};
use tideward_core::order::{Cause, OrderId, Outcome};
use tideward_core::setpoint::{Aim, Motion, Setpoint, Thrust, Vertical};
use tideward_core::topic::Queue;
use tideward_core::{Angle, Moment, Vessel};

use crate::readiness;
use crate::state::{degrees, place, tidy};

const MOST_SAMPLES: usize = 3600;
const MOST_ORDERS: usize = 20;
/// Journal entries taken in one turn.
const BATCH: usize = 64;

#[derive(Default)]
pub(crate) struct History {
    /// When the actor last ran, which shows that the control thread does.
    pub(crate) beat: Option<Moment>,
    samples: VecDeque<Sample>,
    pub(crate) orders: VecDeque<Record>,
}

/// The state at one moment, and what the autopilot was asked for.
#[derive(Clone, Copy, Serialize)]
pub(crate) struct Sample {
    at: f64,
    position: [f64; 2],
    speed: f64,
    heading: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    depth: Option<f64>,
    #[serde(flatten)]
    steering: Option<Steering>,
}

#[derive(Clone, Copy, Serialize)]
struct Steering {
    order: OrderId,
    waypoint: usize,
    /// Off the line to starboard, or from the centre of a hover or drift.
    error: Option<f64>,
    diverted: bool,
    wanted_speed: Option<f64>,
    wanted_heading: Option<f64>,
    wanted_depth: Option<f64>,
}

/// The life of one order.
#[derive(Clone, Serialize)]
pub(crate) struct Record {
    id: OrderId,
    #[serde(rename = "do")]
    kind: String,
    source: Arc<str>,
    status: &'static str,
    reason: Option<String>,
    given: f64,
    started: Option<f64>,
    ended: Option<f64>,
}

/// The word for an outcome, and the reason for it.
pub(crate) fn describe(outcome: &Outcome) -> (&'static str, Option<String>) {
    match outcome {
        Outcome::Completed => ("completed", None),
        Outcome::Canceled => ("canceled", None),
        Outcome::Failed(failure) => {
            let status = match failure.cause {
                Cause::Refused => "refused",
                Cause::Interrupted => "interrupted",
                Cause::Objective | Cause::Resource | Cause::Service => "failed",
            };
            (status, Some(failure.to_string()))
        }
    }
}

impl History {
    pub(crate) fn samples_after(&self, moment: f64) -> Vec<Sample> {
        self.samples.range(self.samples.partition_point(|sample| sample.at <= moment)..).copied().collect()
    }

    fn note(&mut self, Entry { at, order: id, event }: Entry) {
        let at = tidy(at.seconds());
        match (event, self.orders.iter_mut().rfind(|record| record.id == id)) {
            (Event::Given { source, maneuver, .. }, _) => {
                let kind = maneuver.goal.name().into();
                let (status, reason, started, ended) = ("waiting", None, None, None);
                self.orders.push_back(Record { id, kind, source, status, reason, given: at, started, ended });
            }
            (Event::Started, Some(record)) => (record.status, record.started) = ("executing", Some(at)),
            (Event::Ended(outcome), Some(record)) => {
                ((record.status, record.reason), record.ended) = (describe(&outcome), Some(at));
            }
            (_, None) => {}
        }
        // Only those that are over make way, so no flood of refusals hides the order in hand.
        // The helm's queue bounds the others.
        while self.orders.len() > MOST_ORDERS
            && let Some(oldest) = self.orders.iter().position(|record| record.ended.is_some())
        {
            self.orders.remove(oldest);
        }
    }
}

fn steering(vessel: &Vessel) -> Option<Steering> {
    let order = vessel.in_hand.read(|order| order.id)?;
    let progress = vessel.progress.get().filter(|progress| progress.order == order)?;
    let allowed = vessel.allowed.get().filter(|allowed| allowed.order == Some(order));
    let motion: Option<Motion> = allowed.and_then(|allowed| match allowed.value {
        Setpoint::Motion(motion) => Some(motion),
        Setpoint::Neutral | Setpoint::Effort(_) => None,
    });
    let direction: Option<Angle> = motion.and_then(|motion| match motion.aim {
        Aim::Heading(direction) | Aim::Course(direction) => Some(direction),
        Aim::Turning => None,
    });
    Some(Steering {
        order,
        waypoint: progress.waypoint,
        error: progress.cross_track.or(progress.from_center).map(tidy),
        diverted: motion.is_some_and(|motion| motion.diverted),
        wanted_speed: motion.and_then(|motion| match motion.thrust {
            Thrust::Ground(speed) | Thrust::Water(speed) => Some(tidy(speed.abs())),
            Thrust::Throttle(_) => None,
        }),
        wanted_heading: direction.map(degrees),
        wanted_depth: motion.and_then(|motion| match motion.vertical {
            Vertical::Depth(depth) => Some(tidy(depth)),
            Vertical::Rate(_) | Vertical::Pitch(_) => None,
        }),
    })
}

fn sample(vessel: &Vessel, now: Moment) -> Option<Sample> {
    let nav = vessel.nav.get().filter(|nav| readiness::is_fresh(nav, &vessel.clock, now))?;
    Some(Sample {
        at: tidy(now.seconds()),
        position: place(nav.position),
        speed: tidy(nav.speed()),
        heading: degrees(nav.heading),
        depth: nav.depth.map(tidy),
        steering: steering(vessel),
    })
}

/// Seconds between samples: one, unless a simulation runs so fast or slowly that real time bounds it.
pub(crate) fn period(vessel: &Vessel) -> f64 {
    1f64.clamp(vessel.clock.real_seconds(0.05), vessel.clock.real_seconds(1.0))
}

pub(crate) fn actor(vessel: &Arc<Vessel>, history: &Arc<Mutex<History>>) -> Spec {
    let bell = Doorbell::default();
    let keeper = Keeper {
        vessel: vessel.clone(),
        journal: vessel.journal.subscribe(&bell),
        history: history.clone(),
        due: Moment::default(),
    };
    Spec::new("console-history", bell, move || keeper.clone())
}

#[derive(Clone)]
struct Keeper {
    vessel: Arc<Vessel>,
    journal: Arc<Queue<Entry>>,
    history: Arc<Mutex<History>>,
    due: Moment,
}

impl Task for Keeper {
    fn step(&mut self, now: Moment) -> Option<Moment> {
        let mut history = self.history.lock();
        history.beat = Some(now);
        self.journal.batch(BATCH).for_each(|entry| history.note(entry));
        if now >= self.due {
            self.due = now + period(&self.vessel);
            if let Some(sample) = sample(&self.vessel, now) {
                if history.samples.len() == MOST_SAMPLES {
                    history.samples.pop_front();
                }
                history.samples.push_back(sample);
            }
        }
        Some(self.due)
    }
}
