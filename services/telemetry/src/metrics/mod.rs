//! Each metric is defined once, and is given both as Prometheus text and to the OTLP exporter.

mod families;
mod histogram;
mod process;
mod sensing;
mod tally;

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use opentelemetry::KeyValue;
use opentelemetry::metrics::{AsyncInstrument, Meter};
use parking_lot::Mutex;
use prometheus_client::collector::Collector;
use prometheus_client::encoding::{DescriptorEncoder, NoLabelSet, prometheus_text};
use prometheus_client::metrics::MetricType;
use prometheus_client::registry::Registry;
use tideward_core::Vessel;
use tideward_core::actor::Spec;

use crate::labels::{OUTCOMES, WAYS};
use families::{FAMILIES, Family, Kind, Series};
use histogram::Histogram;
use sensing::Sensing;

/// The most series of one metric. It is above the number of actors, which is the longest list.
const SERIES_LIMIT: usize = 512;

const LATENCY_BOUNDS: [f64; 16] =
    [1e-5, 2e-5, 5e-5, 1e-4, 2e-4, 5e-4, 1e-3, 2e-3, 5e-3, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0];
const CROSS_TRACK_BOUNDS: [f64; 11] = [0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0, 500.0];

type Queues = Box<dyn Fn() -> Vec<(&'static str, usize)> + Send + Sync>;

/// What the metrics are read from.
struct Sources {
    vessel: Arc<Vessel>,
    id: String,
    queues: Queues,
    sensing: Arc<Sensing>,
    /// By way in and outcome.
    outcomes: Mutex<BTreeMap<(&'static str, &'static str), u64>>,
    order_latency: Histogram,
    cross_track: Histogram,
}

impl Sources {
    fn read(&self, family: &Family) -> Vec<Series> {
        let all = (family.read)(self).into_iter();
        all.filter(|(_, value)| value.is_finite()).take(SERIES_LIMIT).collect()
    }

    fn observe(&self, family: &Family, instrument: &dyn AsyncInstrument<f64>) {
        for (labels, value) in self.read(family) {
            let labels: Vec<_> = labels.into_iter().map(|(key, value)| KeyValue::new(key, value)).collect();
            instrument.observe(value, &labels);
        }
    }
}

impl fmt::Debug for Sources {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "the metrics of {}", self.id)
    }
}

impl Collector for Sources {
    fn encode(&self, mut encoder: DescriptorEncoder) -> fmt::Result {
        for family in FAMILIES {
            let kind = if family.kind == Kind::Counter { MetricType::Counter } else { MetricType::Gauge };
            let mut metric = encoder.encode_descriptor(family.name, family.help, None, kind)?;
            for (labels, value) in self.read(family) {
                let mut series = metric.encode_family(&labels)?;
                match family.kind {
                    Kind::Counter => series.encode_counter::<NoLabelSet, _, f64>(&value, None)?,
                    Kind::Gauge => series.encode_gauge(&value)?,
                }
            }
        }
        let histograms = [&self.order_latency, &self.sensing.latency, &self.cross_track];
        histograms.into_iter().try_for_each(|histogram| histogram.encode(&mut encoder))
    }
}

/// The metrics of one vehicle. They may be read on any thread.
#[derive(Clone)]
pub struct Metrics {
    sources: Arc<Sources>,
    registry: Arc<Registry>,
}

impl Metrics {
    pub(crate) fn new(vessel: &Arc<Vessel>, id: &str, queues: Queues, meter: Option<&Meter>) -> Self {
        let order_latency = Histogram::new(
            "tideward_order_latency_seconds",
            "Real time from an order being given to the helm starting it",
            &LATENCY_BOUNDS,
            meter,
        );
        let control_latency = Histogram::new(
            "tideward_control_latency_seconds",
            "Real time from a fix to the demand that is made from it",
            &LATENCY_BOUNDS,
            meter,
        );
        let cross_track = Histogram::new(
            "tideward_cross_track_metres",
            "Distance from the line, once a second while there is one",
            &CROSS_TRACK_BOUNDS,
            meter,
        );
        // A series that began at 1 would show no increase.
        let outcomes = WAYS.iter().flat_map(|way| OUTCOMES.map(|outcome| ((*way, outcome), 0)));
        let sources = Arc::new(Sources {
            vessel: vessel.clone(),
            id: id.into(),
            queues,
            sensing: Sensing::tap(vessel, control_latency),
            outcomes: Mutex::new(outcomes.collect()),
            order_latency,
            cross_track,
        });
        meter.inspect(|meter| FAMILIES.iter().for_each(|family| export(family, sources.clone(), meter)));
        let mut registry = Registry::default();
        registry.register_collector(Box::new(sources.clone()));
        Self { sources, registry: Arc::new(registry) }
    }

    pub(crate) fn actor(&self) -> Spec {
        tally::actor(&self.sources)
    }

    /// In Prometheus's text format, version 0.0.4.
    pub fn text(&self) -> String {
        let mut text = String::new();
        // Writing to a string cannot fail.
        let _ = prometheus_text::encode(&mut text, &self.registry);
        text
    }

    pub(crate) fn log_summary(&self) {
        self.sources.sensing.log_summary();
    }
}

fn export(family: &'static Family, sources: Arc<Sources>, meter: &Meter) {
    let observe = move |instrument: &dyn AsyncInstrument<f64>| sources.observe(family, instrument);
    let Family { name, help, kind, .. } = *family;
    match kind {
        Kind::Counter => {
            _ = meter.f64_observable_counter(name).with_description(help).with_callback(observe).build()
        }
        Kind::Gauge => {
            _ = meter.f64_observable_gauge(name).with_description(help).with_callback(observe).build()
        }
    }
}
