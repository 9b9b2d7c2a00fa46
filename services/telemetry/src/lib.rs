//! Metrics for Prometheus, and traces, metrics and logs over OTLP.

mod labels;
mod metrics;
mod observer;
mod otlp;
mod settings;
mod traces;

use std::sync::{Arc, OnceLock};

use tideward_core::Vessel;
use tideward_core::actor::Spec;
use tideward_core::text::InputError;

pub use metrics::Metrics;
pub use observer::Observer;
use otlp::Exporters;
pub use settings::Settings;
use settings::Variables;

const VERSION: &str = env!("CARGO_PKG_VERSION");

/// The vessel, once there is one: the exporters start before it is made.
type Aboard = Arc<OnceLock<Arc<Vessel>>>;

/// The telemetry of one vehicle.
pub struct Telemetry {
    id: String,
    aboard: Aboard,
    exporters: Exporters,
    observer: Observer,
    metrics: OnceLock<Metrics>,
}

impl Telemetry {
    /// Starts an exporter for each signal that the settings or the `OTEL_*` variables give a collector.
    pub fn open(settings: &Settings, id: &str, variables: Variables) -> Result<Self, InputError> {
        let aboard = Aboard::default();
        let exporters = Exporters::open(settings, id, variables, &aboard)?;
        let observer = Observer::new(exporters.tracer(), exporters.logger());
        Ok(Self { id: id.into(), aboard, exporters, observer, metrics: OnceLock::new() })
    }

    /// The layer to add to the process's subscriber, after the one that writes lines.
    pub fn observer(&self) -> Observer {
        self.observer.clone()
    }

    /// The actors that watch `vessel`, and its metrics. `queues` gives the depths of queues that are not its own.
    pub fn fit(
        &self,
        vessel: &Arc<Vessel>,
        queues: impl Fn() -> Vec<(&'static str, usize)> + Send + Sync + 'static,
    ) -> (Vec<Spec>, Metrics) {
        self.aboard.get_or_init(|| vessel.clone());
        self.observer.board(vessel);
        let new = || Metrics::new(vessel, &self.id, Box::new(queues), self.exporters.meter().as_ref());
        let metrics = self.metrics.get_or_init(new);
        let mut actors = vec![metrics.actor()];
        if self.observer.is_tracing() {
            actors.push(traces::actor(vessel, &self.observer));
        }
        (actors, metrics.clone())
    }

    /// Sends what is left, unless the collector makes it wait.
    pub fn close(&self) {
        self.metrics.get().inspect(|metrics| metrics.log_summary());
        self.exporters.close();
    }
}
