//! Telemetry on a vessel whose helm and control are played by the test, with a collector on loopback.

mod collector;
mod export;
mod metrics;
mod traces;

use std::sync::Arc;

use tideward_core::actor::{Doorbell, Task};
use tideward_core::control::Commander;
use tideward_core::hull::Hull;
use tideward_core::maneuver::{Goal, Maneuver, Until};
use tideward_core::order::{HelmLine, News, Order, Outcome, Request};
use tideward_core::progress::Progress;
use tideward_core::setpoint::{Aim, Effort, Motion, Setpoint, Stamped, Thrust, Vertical};
use tideward_core::text::InputError;
use tideward_core::{Angle, Clock, Moment, Vessel};
use tideward_telemetry::{Metrics, Settings, Telemetry};
use tracing::Span;
use tracing::subscriber::DefaultGuard;
use tracing_subscriber::prelude::*;

fn open(otlp: Option<&str>, variables: &[(&str, &str)]) -> Result<Telemetry, InputError> {
    let variable = |name: &str| variables.iter().find(|(key, _)| *key == name).map(|(_, it)| it.to_string());
    Telemetry::open(&Settings { otlp: otlp.map(String::from) }, "the-boat", &variable)
}

struct Rig {
    vessel: Arc<Vessel>,
    telemetry: Telemetry,
    metrics: Metrics,
    tasks: Vec<Box<dyn Task>>,
    line: HelmLine,
    _subscriber: DefaultGuard,
}

impl Rig {
    fn new(otlp: Option<&str>, variables: &[(&str, &str)]) -> Self {
        let telemetry = open(otlp, variables).unwrap();
        let _subscriber =
            tracing::subscriber::set_default(tracing_subscriber::registry().with(telemetry.observer()));
        let vessel = Vessel::new(Hull::load("otter").unwrap(), Clock::real(1.0));
        let (actors, metrics) = telemetry.fit(&vessel, || vec![("elsewhere", 7)]);
        let line = HelmLine::new(&vessel, "the test", &Doorbell::default());
        Self {
            vessel,
            telemetry,
            metrics,
            tasks: actors.iter().map(|it| it.task()).collect(),
            line,
            _subscriber,
        }
    }

    fn step(&mut self, seconds: f64) {
        self.tasks.iter_mut().for_each(|task| _ = task.step(Moment::from_seconds(seconds)));
    }

    /// An order as the helm receives it.
    fn give(&self, commander: Commander, span: Span) -> Order {
        self.line.order(
            commander,
            Arc::new(Maneuver { goal: Goal::FreeFloat, until: Until::Canceled }),
            span,
        );
        let Some(Request::Take(order)) = self.vessel.requests.pop() else { panic!("no order") };
        order
    }

    fn start(&mut self, commander: Commander, span: Span) -> Order {
        let order = self.give(commander, span);
        self.vessel.in_hand.publish(order.clone());
        order.reply(News::Started);
        self.step(0.0);
        order
    }

    /// One step of control, due east at 2 m/s and 3 m to port of the line.
    fn control(&self, order: &Order) {
        let (vessel, at) = (&self.vessel, self.vessel.clock.now());
        let motion =
            Motion::new(Aim::Heading(Angle::from_degrees(90.0)), Thrust::Ground(2.0), Vertical::Depth(0.0));
        let (setpoint, effort) = (Setpoint::Motion(motion), Effort { surge: 0.5, ..Effort::NEUTRAL });
        vessel.progress.publish(Progress { order: order.id, cross_track: Some(-3.0), ..Progress::default() });
        vessel.wanted.publish(Stamped { order: Some(order.id), at, value: setpoint });
        vessel.allowed.publish(Stamped { order: Some(order.id), at, value: setpoint });
        vessel.demand.publish(Stamped { order: Some(order.id), at, value: effort });
        vessel.applied.publish(effort);
    }

    fn end(&mut self, order: Order, outcome: Outcome) {
        if self.vessel.in_hand.read(|in_hand| in_hand.id) == Some(order.id) {
            self.vessel.in_hand.clear();
        }
        order.reply(News::Ended(outcome));
        while self.line.next_reply().is_some() {}
        self.step(0.0);
    }

    /// The value of a series, such as `name{label="value"}`.
    fn value(&self, series: &str) -> Option<f64> {
        self.metrics
            .text()
            .lines()
            .find_map(|line| line.strip_prefix(series)?.strip_prefix(' ')?.parse().ok())
    }
}
