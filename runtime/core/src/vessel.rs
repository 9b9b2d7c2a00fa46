use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64};

use crate::Clock;
use crate::avoidance::{Avoidance, Limits};
use crate::contact::{Contact, ContactReport};
use crate::control::{Control, Interlocks};
use crate::guarding::Guarding;
use crate::health::Health;
use crate::hull::Hull;
use crate::journal::Journal;
use crate::nav::{Measurement, NavState};
use crate::order::{Order, OrderId, Outcome, Request};
use crate::outputs::Outputs;
use crate::progress::Progress;
use crate::restriction::Restrictions;
use crate::setpoint::{Effort, Setpoint, Stamped};
use crate::topic::{Latest, Queue};

/// All that the actors of one vehicle share: its hull, clock and health, and the topics between them.
#[derive(Debug)]
pub struct Vessel {
    pub hull: Hull,
    pub clock: Clock,
    pub health: Arc<Health>,

    /// From sensors to navigation.
    pub measurements: Queue<Measurement>,
    pub nav: Latest<NavState>,
    /// From sensors to the contacts actor.
    pub sightings: Queue<ContactReport>,
    pub contacts: Latest<Arc<[Contact]>>,

    pub control: Control,
    pub interlocks: Interlocks,
    pub restrictions: Restrictions,
    /// What config asks of the guard. It holds until there is a `guarding`.
    pub usual_guarding: Latest<Guarding>,
    /// What the guard has been ordered to do instead.
    pub guarding: Latest<Guarding>,
    /// What the guard keeps to now, by config and the restrictions.
    pub limits: Latest<Limits>,
    pub journal: Arc<Journal>,
    pub outputs: Outputs,

    /// From every way in to the helm.
    pub requests: Queue<Request>,
    /// The order that has the vehicle. Only the helm writes it.
    pub in_hand: Latest<Order>,
    pub progress: Latest<Progress>,
    /// From a behavior to the helm: its maneuver is over.
    pub verdict: Latest<(OrderId, Outcome)>,
    /// An order was canceled because whoever gave it can no longer be heard, and why.
    pub link_lost: Latest<(OrderId, String)>,

    /// From the behavior to the guard.
    pub wanted: Latest<Stamped<Setpoint>>,
    /// From the guard to the autopilot.
    pub allowed: Latest<Stamped<Setpoint>>,
    /// What the guard is doing. It is published when it changes.
    pub avoidance: Latest<Avoidance>,
    /// From the autopilot to the driver.
    pub demand: Latest<Stamped<Effort>>,
    /// What the driver last gave the hardware. Absent with hardware that steers itself.
    pub applied: Latest<Effort>,
    /// Whether the hardware takes setpoints, and works out its efforts itself. The driver says so when it starts.
    pub self_steering: Latest<bool>,
    /// The last process had steered the hardware, and died without putting it in neutral. The driver takes it.
    pub left_steering: AtomicBool,

    pub(crate) orders_given: AtomicU64,
}

impl Vessel {
    /// The helm empties its queue at every turn, so only a burst while it restarts comes near this.
    pub(crate) const HELM_QUEUE: usize = 2048;
    /// Seconds of the fastest instruments.
    const MEASUREMENT_QUEUE: usize = 1024;
    /// One report of each of the most contacts that are kept.
    const SIGHTING_QUEUE: usize = 8192;

    pub fn new(hull: Hull, clock: Clock) -> Arc<Self> {
        let health = Arc::default();
        Arc::new(Self {
            journal: Arc::new(Journal::new(&clock, &health)),
            hull,
            clock,
            health,
            control: Control::default(),
            interlocks: Interlocks::default(),
            restrictions: Restrictions::default(),
            usual_guarding: Latest::default(),
            guarding: Latest::default(),
            limits: Latest::default(),
            outputs: Outputs::default(),
            measurements: Queue::new(Self::MEASUREMENT_QUEUE),
            nav: Latest::default(),
            sightings: Queue::new(Self::SIGHTING_QUEUE),
            contacts: Latest::default(),
            requests: Queue::new(Self::HELM_QUEUE),
            in_hand: Latest::default(),
            progress: Latest::default(),
            verdict: Latest::default(),
            link_lost: Latest::default(),
            wanted: Latest::default(),
            allowed: Latest::default(),
            avoidance: Latest::default(),
            demand: Latest::default(),
            applied: Latest::default(),
            self_steering: Latest::default(),
            left_steering: AtomicBool::default(),
            orders_given: AtomicU64::new(0),
        })
    }

    pub fn guarding_in_force(&self) -> Guarding {
        self.guarding.get().or_else(|| self.usual_guarding.get()).unwrap_or_default()
    }

    pub fn steers_itself(&self) -> bool {
        self.self_steering.get() == Some(true)
    }

    /// Hands a measurement to navigation, or counts it as dropped.
    pub fn measured(&self, measurement: Measurement) {
        if self.measurements.push(measurement).is_err() {
            self.health.count("measurements_dropped");
        }
    }

    /// Hands a report of another vessel to the contacts actor, or counts it as dropped.
    pub fn sighted(&self, report: ContactReport) {
        if self.sightings.push(report).is_err() {
            self.health.count("sightings_dropped");
        }
    }
}
