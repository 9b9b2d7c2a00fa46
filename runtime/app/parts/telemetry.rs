//! Metrics for the console to serve, and the export of traces, metrics and logs.

use std::sync::Arc;

use crate::config::Config;
use crate::error::Error;
use crate::vehicle::Vehicle;

/// Renders the Prometheus text. It may be called on any thread.
pub(crate) type Metrics = Arc<dyn Fn() -> String + Send + Sync>;

pub(crate) struct Telemetry(pub(crate) tideward_telemetry::Telemetry);

impl Telemetry {
    pub(crate) fn open(config: &Config, id: uuid::Uuid) -> Result<Self, Error> {
        let variable = |name: &str| std::env::var_os(name).map(|value| value.to_string_lossy().into_owned());
        Ok(Self(tideward_telemetry::Telemetry::open(&config.settings.telemetry, &id.to_string(), &variable)?))
    }

    pub(crate) fn fit(&self, vehicle: &mut Vehicle) -> Metrics {
        let exchange = vehicle.exchange.clone();
        let queues = move || vec![("dds_in", exchange.unread()), ("dds_out", exchange.unsent())];
        let (actors, metrics) = self.0.fit(&vehicle.vessel, queues);
        actors.into_iter().for_each(|actor| vehicle.add("watch", actor));
        Arc::new(move || metrics.text())
    }
}
