//! One trace for each command. A span is exported when it ends, so all but the root are short.

mod follower;
mod legs;

use std::time::{Duration, SystemTime};

use opentelemetry::trace::{Span as _, SpanContext, SpanKind, Status, TraceContextExt, Tracer};
use opentelemetry::{Context, KeyValue};
use opentelemetry_sdk::trace::{SdkTracer, Span};
use parking_lot::Mutex;
use tideward_core::order::OrderId;
use tideward_core::{Clock, Moment};

pub(crate) use follower::actor;

/// The most bytes of any one text. With the SDK's limits on events and queues, it bounds the memory.
const TEXT_LIMIT: usize = 1024;

pub(crate) fn clipped(text: &str) -> String {
    text[..text.floor_char_boundary(TEXT_LIMIT)].to_owned()
}

/// Spans are in real time, however fast the vehicle's clock runs.
fn real_time(clock: &Clock, moment: Moment) -> SystemTime {
    let ago = (clock.now() - moment) / clock.real_seconds(1.0);
    SystemTime::now() - Duration::try_from_secs_f64(ago).unwrap_or_default()
}

/// The root ends when this is dropped: when the way in has let go of the command, and its last order has ended.
pub(crate) struct Trace {
    tracer: SdkTracer,
    ids: SpanContext,
    began: SystemTime,
    /// What the way in said of the command.
    attributes: Vec<KeyValue>,
    open: Mutex<Open>,
}

struct Open {
    /// The stretch that is being sailed, which takes the events so that they need not wait for the root.
    leg: Option<Span>,
    root: Span,
    /// How many orders it has given the helm. Each update of a command gives another.
    orders: u32,
    /// Of its latest order. It is kept back since a span would keep each value of an attribute.
    outcome: (OrderId, Vec<KeyValue>),
    failure: Option<String>,
}

impl Trace {
    pub(crate) fn begin(tracer: &SdkTracer, attributes: Vec<KeyValue>) -> Self {
        let began = SystemTime::now();
        let root = tracer.span_builder("command").with_kind(SpanKind::Server).with_start_time(began);
        let root = root.with_attributes(attributes.clone()).start_with_context(tracer, &Context::new());
        let ids = root.span_context().clone();
        let open =
            Mutex::new(Open { leg: None, root, orders: 0, outcome: Default::default(), failure: None });
        Self { tracer: tracer.clone(), ids, began, attributes, open }
    }

    pub(crate) fn ids(&self) -> &SpanContext {
        &self.ids
    }

    pub(crate) fn add_event(&self, name: String, attributes: Vec<KeyValue>) {
        let Open { leg, root, .. } = &mut *self.open.lock();
        leg.as_mut().unwrap_or(root).add_event(name, attributes);
    }

    /// Marks the trace as an error. The helm's reason, if it gives one, is preferred.
    pub(crate) fn fail(&self, reason: String) {
        self.open.lock().failure.get_or_insert(reason);
    }

    /// Each child repeats what the way in said, so that a search by session finds a command that is not over.
    fn child(&self, name: &'static str, from: SystemTime, attributes: Vec<KeyValue>) -> Span {
        let span = self.tracer.span_builder(name).with_start_time(from);
        span.with_attributes(self.attributes.iter().cloned().chain(attributes))
            .start_with_context(&self.tracer, &Context::new().with_remote_span_context(self.ids.clone()))
    }

    /// A child that is over already.
    fn passed(&self, name: &'static str, from: SystemTime, to: SystemTime, attributes: Vec<KeyValue>) {
        self.child(name, from, attributes).end_with_timestamp(to.max(from));
    }

    /// The command has given the helm an order.
    fn ordered(&self, at: SystemTime, attributes: Vec<KeyValue>) {
        let mut open = self.open.lock();
        open.orders += 1;
        if open.orders == 1 {
            open.root.set_attributes(attributes.clone());
            self.passed("arrival", self.began, at, attributes);
        } else {
            self.passed("update", at, at, attributes);
        }
    }

    /// `failure` marks the trace as an error. An order may end after the update that was to replace it.
    fn conclude(&self, order: OrderId, outcome: Vec<KeyValue>, failure: Option<String>) {
        let mut open = self.open.lock();
        if order > open.outcome.0 {
            (open.outcome, open.failure) = ((order, outcome), failure.or(open.failure.take()));
        }
    }

    fn begin_leg(&self, at: SystemTime, attributes: Vec<KeyValue>) {
        self.open.lock().leg = Some(self.child("leg", at, attributes));
    }

    fn end_leg(&self, at: SystemTime, attributes: Vec<KeyValue>) {
        if let Some(mut leg) = self.open.lock().leg.take() {
            leg.set_attributes(attributes);
            leg.end_with_timestamp(at);
        }
    }
}

impl Drop for Open {
    fn drop(&mut self) {
        self.root.set_attributes(self.outcome.1.drain(..));
        if let Some(reason) = self.failure.take() {
            self.root.set_status(Status::error(reason));
        }
    }
}
