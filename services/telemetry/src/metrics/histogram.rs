//! Distributions.

use std::fmt;
use std::sync::atomic::{AtomicU32, Ordering};

use opentelemetry::metrics::Meter;
use prometheus_client::encoding::{DescriptorEncoder, EncodeMetric};
use prometheus_client::metrics::MetricType;

/// Neither library can read the other's buckets, so each is told every value.
pub(super) struct Histogram {
    name: &'static str,
    help: &'static str,
    scraped: prometheus_client::metrics::histogram::Histogram,
    pushed: Option<opentelemetry::metrics::Histogram<f64>>,
}

impl Histogram {
    pub(super) fn new(name: &'static str, help: &'static str, bounds: &[f64], meter: Option<&Meter>) -> Self {
        let scraped = prometheus_client::metrics::histogram::Histogram::new(bounds.iter().copied());
        let pushed = meter.map(|meter| {
            meter.f64_histogram(name).with_description(help).with_boundaries(bounds.into()).build()
        });
        Self { name, help, scraped, pushed }
    }

    pub(super) fn observe(&self, value: f64) {
        if value.is_finite() {
            self.scraped.observe(value);
            self.pushed.iter().for_each(|pushed| pushed.record(value, &[]));
        }
    }

    pub(super) fn encode(&self, encoder: &mut DescriptorEncoder) -> fmt::Result {
        self.scraped.encode(encoder.encode_descriptor(self.name, self.help, None, MetricType::Histogram)?)
    }
}

/// Times from a microsecond to eight seconds, counted in steps of 1%: too many buckets to export.
pub(super) struct Spread(Box<[AtomicU32]>);

impl Spread {
    const STEPS_AN_E: f64 = 100.0;
    const BUCKETS: usize = 1600;

    pub(super) fn new() -> Self {
        Self((0..Self::BUCKETS).map(|_| AtomicU32::new(0)).collect())
    }

    pub(super) fn observe(&self, seconds: f64) {
        let bucket = ((seconds * 1e6).ln() * Self::STEPS_AN_E).round() as usize;
        self.0[bucket.min(Self::BUCKETS - 1)].fetch_add(1, Ordering::Relaxed);
    }

    fn counts(&self) -> impl Iterator<Item = u64> {
        self.0.iter().map(|count| count.load(Ordering::Relaxed).into())
    }

    pub(super) fn count(&self) -> u64 {
        self.counts().sum()
    }

    /// The microseconds that `share` of the times do not exceed.
    pub(super) fn quantile(&self, share: f64) -> f64 {
        let (wanted, mut so_far) = ((self.count() as f64 * share).ceil() as u64, 0);
        let bucket = self.counts().position(|count| {
            so_far += count;
            so_far >= wanted
        });
        (bucket.unwrap_or_default() as f64 / Self::STEPS_AN_E).exp()
    }
}
