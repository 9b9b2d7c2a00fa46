use crate::config::Config;
use crate::error::Error;
use crate::vehicle::Vehicle;

/// Renders the Prometheus text. It may be called on any thread.
pub(crate) type Metrics = std::sync::Arc<dyn Fn() -> String + Send + Sync>;

pub(crate) struct Telemetry;

impl Telemetry {
    pub(crate) fn open(_: &Config, _: uuid::Uuid) -> Result<Self, Error> {
        Ok(Self)
    }

    pub(crate) fn fit(&self, _: &mut Vehicle) -> Metrics {
        std::sync::Arc::new(String::new)
    }
}
