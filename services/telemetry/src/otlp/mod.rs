//! The three exporters. Each has a thread and a bounded queue, so a collector can hold up nothing else.

mod client;

use std::sync::mpsc::channel;
use std::time::Duration;

use opentelemetry::KeyValue;
use opentelemetry::logs::LoggerProvider;
use opentelemetry::metrics::{Meter, MeterProvider};
use opentelemetry::trace::TracerProvider;
use opentelemetry_otlp::{LogExporter, MetricExporter, SpanExporter, WithExportConfig, WithHttpConfig};
use opentelemetry_sdk::Resource;
use opentelemetry_sdk::logs::{SdkLogger, SdkLoggerProvider};
use opentelemetry_sdk::metrics::SdkMeterProvider;
use opentelemetry_sdk::resource::{EnvResourceDetector, TelemetryResourceDetector};
use opentelemetry_sdk::trace::{BatchConfigBuilder, BatchSpanProcessor, SdkTracer, SdkTracerProvider};
use tideward_core::text::InputError;

use crate::settings::{Settings, Variables};
use crate::{Aboard, VERSION};
use client::Client;

const NAME: &str = "tideward";
/// Sooner than the standard 5 s, so that a command shows while its commander is still looking.
const SPAN_DELAY: Duration = Duration::from_secs(1);
/// How long the end of the process waits for the collector.
const FAREWELL: Duration = Duration::from_secs(1);

pub(crate) struct Exporters {
    traces: Option<SdkTracerProvider>,
    metrics: Option<SdkMeterProvider>,
    logs: Option<SdkLoggerProvider>,
}

/// What the variables say of the resource wins over what Tideward knows.
fn resource(id: &str, variables: Variables) -> Resource {
    let known = [("service.name", NAME), ("service.version", VERSION), ("service.instance.id", id)];
    let name = variables("OTEL_SERVICE_NAME").filter(|name| !name.is_empty());
    Resource::builder_empty()
        .with_attributes(known.map(|(key, value)| KeyValue::new(key, value.to_owned())))
        .with_detectors(&[Box::new(TelemetryResourceDetector), Box::new(EnvResourceDetector::new())])
        .with_attributes(name.map(|name| KeyValue::new("service.name", name)))
        .build()
}

/// Points the builder of one signal's exporter at its collector, if it has one.
fn aim<B: WithExportConfig + WithHttpConfig>(
    builder: B,
    signal: &str,
    (settings, variables, aboard): (&Settings, Variables, &Aboard),
) -> Result<Option<B>, InputError> {
    Ok(settings.destination(signal, variables)?.map(|to| {
        let client = Client::new(signal, &to, aboard);
        builder.with_endpoint(to.url.to_string()).with_timeout(to.timeout).with_http_client(client)
    }))
}

impl Exporters {
    pub(crate) fn open(
        settings: &Settings,
        id: &str,
        variables: Variables,
        aboard: &Aboard,
    ) -> Result<Self, InputError> {
        let (given, bad) =
            ((settings, variables, aboard), |error| InputError::new("the OTEL_ variables", error));
        let traces = aim(SpanExporter::builder().with_http(), "traces", given)?.map(|it| it.build());
        let metrics = aim(MetricExporter::builder().with_http(), "metrics", given)?.map(|it| it.build());
        let logs = aim(LogExporter::builder().with_http(), "logs", given)?.map(|it| it.build());
        let (traces, metrics) = (traces.transpose().map_err(bad)?, metrics.transpose().map_err(bad)?);
        let (logs, resource) = (logs.transpose().map_err(bad)?, || resource(id, variables));
        Ok(Self {
            traces: traces.map(|exporter| {
                let mut batches = BatchConfigBuilder::default();
                if variables("OTEL_BSP_SCHEDULE_DELAY").is_none() {
                    batches = batches.with_scheduled_delay(SPAN_DELAY);
                }
                let processor = BatchSpanProcessor::new(exporter, batches.build());
                SdkTracerProvider::builder().with_resource(resource()).with_span_processor(processor).build()
            }),
            metrics: metrics.map(|exporter| {
                SdkMeterProvider::builder().with_resource(resource()).with_periodic_exporter(exporter).build()
            }),
            logs: logs.map(|exporter| {
                SdkLoggerProvider::builder().with_resource(resource()).with_batch_exporter(exporter).build()
            }),
        })
    }

    pub(crate) fn tracer(&self) -> Option<SdkTracer> {
        Some(self.traces.as_ref()?.tracer(NAME))
    }

    pub(crate) fn meter(&self) -> Option<Meter> {
        Some(self.metrics.as_ref()?.meter(NAME))
    }

    pub(crate) fn logger(&self) -> Option<SdkLogger> {
        Some(self.logs.as_ref()?.logger(NAME))
    }

    /// The SDK would wait 5 s for each in turn, so they are closed side by side and left behind if slow.
    pub(crate) fn close(&self) {
        let (busy, all_done) = channel::<()>();
        let aside = |close: Box<dyn FnOnce() + Send>| {
            let busy = busy.clone();
            // Without a thread the last batch is lost, as it is with a slow collector.
            let _ = std::thread::Builder::new().spawn(move || {
                close();
                drop(busy);
            });
        };
        self.traces.clone().into_iter().for_each(|it| aside(Box::new(move || _ = it.shutdown())));
        self.metrics.clone().into_iter().for_each(|it| aside(Box::new(move || _ = it.shutdown())));
        self.logs.clone().into_iter().for_each(|it| aside(Box::new(move || _ = it.shutdown())));
        drop(busy);
        let _ = all_done.recv_timeout(FAREWELL);
    }
}
