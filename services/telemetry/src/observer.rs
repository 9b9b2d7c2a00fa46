//! Turns each `command` span into a trace, and each line of the log into a record, an event and a UMAA report.
//!
//! `tracing-opentelemetry` is not used: it works each time that a span is entered, which is at every control
//! step, ends a span when it was last left, and keeps a command's events back until the command is over.

use std::fmt::{self, Write};
use std::sync::{Arc, OnceLock, Weak};
use std::time::SystemTime;

use opentelemetry::logs::{AnyValue, LogRecord, Logger, Severity};
use opentelemetry::{KeyValue, Value};
use opentelemetry_sdk::logs::SdkLogger;
use opentelemetry_sdk::trace::SdkTracer;
use parking_lot::Mutex;
use tideward_core::health::LogLine;
use tideward_core::text::printable;
use tideward_core::topic::Queue;
use tideward_core::{Clock, Vessel};
use tracing::field::{Field, Visit};
use tracing::span::{Attributes, Id};
use tracing::{Event, Level, Span, Subscriber};
use tracing_subscriber::filter::Targets;
use tracing_subscriber::fmt::FormattedFields;
use tracing_subscriber::fmt::format::DefaultFields;
use tracing_subscriber::layer::Context;
use tracing_subscriber::registry::LookupSpan;
use tracing_subscriber::{Layer, Registry};

use crate::traces::{Trace, clipped};

/// Where each status of a UMAA command is logged, at a level that standard error does not show.
const UMAA_STATUSES: &str = "tideward_umaa::command";
/// The events of health and supervision, which belong to no command and bear on the one in hand.
const VEHICLE_EVENTS: [&str; 4] = ["alert", "alert cleared", "restart", "given up"];

type Log = (Clock, Arc<Queue<LogLine>>);

/// A layer for the process's subscriber.
#[derive(Clone)]
pub struct Observer {
    log: Arc<OnceLock<Log>>,
    tracer: Option<SdkTracer>,
    logger: Option<SdkLogger>,
    in_hand: Arc<Mutex<Weak<Trace>>>,
}

/// What is kept of a span for the events within it.
struct Scope {
    attributes: Vec<KeyValue>,
    trace: Option<Arc<Trace>>,
}

#[derive(Default)]
struct Fields {
    message: String,
    others: Vec<KeyValue>,
}

impl Fields {
    fn get(&self, key: &str) -> Option<String> {
        self.others.iter().find(|it| it.key.as_str() == key).map(|it| it.value.to_string())
    }
}

impl Visit for Fields {
    fn record_f64(&mut self, field: &Field, value: f64) {
        self.others.push(KeyValue::new(field.name(), value));
    }

    fn record_i64(&mut self, field: &Field, value: i64) {
        self.others.push(KeyValue::new(field.name(), value));
    }

    fn record_u64(&mut self, field: &Field, value: u64) {
        self.record_i64(field, value.try_into().unwrap_or(i64::MAX));
    }

    fn record_bool(&mut self, field: &Field, value: bool) {
        self.others.push(KeyValue::new(field.name(), value));
    }

    fn record_str(&mut self, field: &Field, value: &str) {
        match field.name() {
            "message" => self.message = clipped(value),
            name => self.others.push(KeyValue::new(name, clipped(value))),
        }
    }

    fn record_debug(&mut self, field: &Field, value: &dyn fmt::Debug) {
        self.record_str(field, &format!("{value:?}"));
    }
}

impl Observer {
    pub(crate) fn new(tracer: Option<SdkTracer>, logger: Option<SdkLogger>) -> Self {
        Self { log: Arc::default(), tracer, logger, in_hand: Arc::default() }
    }

    /// Looks for the reader of the log now, so that logging never takes the lock on health.
    pub(crate) fn board(&self, vessel: &Vessel) {
        if let Some(log) = vessel.health.log() {
            self.log.get_or_init(|| (vessel.clock.clone(), log));
        }
    }

    /// The spans and events that it must be shown.
    pub fn wants(&self) -> Targets {
        let statuses = self.is_tracing().then_some((UMAA_STATUSES, Level::DEBUG));
        Targets::new().with_target("tideward", Level::INFO).with_targets(statuses)
    }

    pub(crate) fn is_tracing(&self) -> bool {
        self.tracer.is_some()
    }

    /// Says whose trace is to have the vehicle's own events.
    pub(crate) fn set_in_hand(&self, trace: Weak<Trace>) {
        *self.in_hand.lock() = trace;
    }

    /// The trace of the command that `span` is.
    pub(crate) fn trace_of(span: &Span) -> Option<Arc<Trace>> {
        span.with_subscriber(|(id, dispatch)| {
            dispatch.downcast_ref::<Registry>()?.span(id)?.extensions().get::<Scope>()?.trace.clone()
        })?
    }

    fn export(&self, event: &Event, fields: &Fields, trace: Option<&Trace>) {
        let Some(logger) = &self.logger else { return };
        let (mut record, level) = (logger.create_log_record(), *event.metadata().level());
        record.set_timestamp(SystemTime::now());
        record.set_target(event.metadata().target());
        record.set_severity_text(level.as_str());
        record.set_severity_number(match level {
            Level::ERROR => Severity::Error,
            Level::WARN => Severity::Warn,
            _ => Severity::Info,
        });
        record.set_body(fields.message.clone().into());
        record.add_attributes(fields.others.iter().map(|KeyValue { key, value, .. }| {
            let value = match value {
                Value::Bool(value) => AnyValue::from(*value),
                Value::I64(value) => AnyValue::from(*value),
                Value::F64(value) => AnyValue::from(*value),
                other => AnyValue::from(other.to_string()),
            };
            (key.clone(), value)
        }));
        if let Some(ids) = trace.map(Trace::ids) {
            record.set_trace_context(ids.trace_id(), ids.span_id(), Some(ids.trace_flags()));
        }
        logger.emit(record);
    }

    /// Hands a line to UMAA's log report, if that is on.
    fn report(&self, level: Level, fields: Fields, trace: Option<&Trace>) {
        let Some((clock, log)) = self.log.get() else { return };
        let mut text = fields.message;
        fields.others.iter().for_each(|it| _ = write!(text, " {}={}", it.key, it.value));
        trace.inspect(|trace| _ = write!(text, " trace_id={}", trace.ids().trace_id()));
        // Its reader counts the times that it was full.
        let _ = log.push(LogLine { at: clock.now(), level, text: printable(text.trim_start()) });
    }
}

fn note(trace: &Trace, event: &Event, fields: &Fields) {
    let name = event.metadata().name();
    if event.metadata().target().starts_with(UMAA_STATUSES)
        && let Some(status) = fields.get("status")
    {
        // A command that is invalid, or is for a device, never reaches the helm: this is its only outcome.
        if let Some(reason) = fields.get("reason").filter(|it| status == "FAILED" && it != "INTERRUPTED") {
            trace.fail(reason);
        }
        return trace.add_event("status".into(), fields.others.clone());
    }
    if !VEHICLE_EVENTS.contains(&name) {
        return trace.add_event(fields.message.clone(), fields.others.clone());
    }
    let is_failsafe = name == "alert" && fields.get("alert").is_some_and(|it| it.starts_with("failsafe."));
    let attributes = fields.others.iter().cloned().chain([KeyValue::new("message", fields.message.clone())]);
    trace.add_event(if is_failsafe { "failsafe" } else { name }.into(), attributes.collect());
}

impl<S: Subscriber + for<'a> LookupSpan<'a>> Layer<S> for Observer {
    fn on_new_span(&self, attributes: &Attributes<'_>, id: &Id, context: Context<'_, S>) {
        let (name, mut fields) = (attributes.metadata().name(), Fields::default());
        let Some(span) = context.span(id).filter(|_| matches!(name, "actor" | "command")) else { return };
        attributes.record(&mut fields);
        let mut extensions = span.extensions_mut();
        if name == "actor" {
            let attributes =
                fields.get("name").map(|name| KeyValue::new("actor", name)).into_iter().collect();
            return extensions.insert(Scope { attributes, trace: None });
        }
        let trace = self.tracer.as_ref().map(|tracer| Arc::new(Trace::begin(tracer, fields.others.clone())));
        if let (Some(trace), Some(line)) = (&trace, extensions.get_mut::<FormattedFields<DefaultFields>>()) {
            let _ = write!(line.fields, " trace_id={}", trace.ids().trace_id());
        }
        extensions.insert(Scope { attributes: fields.others, trace });
    }

    fn on_event(&self, event: &Event<'_>, context: Context<'_, S>) {
        let (metadata, mut fields) = (event.metadata(), Fields::default());
        let is_logged = *metadata.level() <= Level::INFO;
        if !is_logged && !metadata.target().starts_with(UMAA_STATUSES) {
            return;
        }
        event.record(&mut fields);
        let scope = context.event_scope(event).into_iter().flatten().find_map(|span| {
            span.extensions().get::<Scope>().map(|scope| (scope.attributes.clone(), scope.trace.clone()))
        });
        let (mut around, trace) = scope.unwrap_or_default();
        let in_hand = || VEHICLE_EVENTS.contains(&metadata.name()).then(|| self.in_hand.lock().upgrade())?;
        let trace = trace.or_else(in_hand);
        trace.as_ref().inspect(|trace| note(trace, event, &fields));
        if is_logged {
            around.retain(|outer| fields.others.iter().all(|own| own.key != outer.key));
            fields.others.extend(around);
            self.export(event, &fields, trace.as_deref());
            self.report(*metadata.level(), fields, trace.as_deref());
        }
    }
}
