//! What the commands that run in real time share.

use std::io::{self, Write};
use std::sync::Arc;

use tideward_bus::Exchange;
use tideward_core::Clock;
use tideward_core::health::Health;
use tideward_core::supervisor::{Group, Tree};
use tokio::signal::unix::{Signal, SignalKind, signal};
use tracing::Level;

use crate::config::Config;
use crate::error::Error;
use crate::parts::telemetry::Telemetry;
use crate::{logging, vehicle};

/// Runs `work` on this thread, with logs from `level` up.
pub(super) fn run(level: Level, work: impl Future<Output = Result<(), Error>>) -> Result<(), Error> {
    run_with(level, None, work)
}

/// The same for a vehicle, whose commands and logs `telemetry` follows.
pub(super) fn run_observed(
    telemetry: &Telemetry,
    work: impl Future<Output = Result<(), Error>>,
) -> Result<(), Error> {
    run_with(Level::INFO, Some(&telemetry.0), work)
}

fn run_with(
    level: Level,
    telemetry: Option<&tideward_telemetry::Telemetry>,
    work: impl Future<Output = Result<(), Error>>,
) -> Result<(), Error> {
    let mut journal = logging::start(level, telemetry.map(|telemetry| telemetry.observer()))?;
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let result = runtime.block_on(work);
    // A name that is still being looked up must not hold the process.
    runtime.shutdown_background();
    telemetry.inspect(|telemetry| telemetry.close());
    journal.flush()?;
    result
}

/// SIGTERM and SIGINT, caught from when this is made.
pub(super) struct Interrupts([Signal; 2]);

impl Interrupts {
    pub(super) fn catch() -> io::Result<Self> {
        Ok(Self([signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?]))
    }

    pub(super) async fn next(&mut self) {
        let [terminate, interrupt] = &mut self.0;
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    }
}

/// A program on the bus that is no vehicle.
pub(super) struct Visitor {
    pub(super) exchange: Arc<Exchange>,
    pub(super) clock: Clock,
    health: Arc<Health>,
}

impl Visitor {
    pub(super) fn new() -> Self {
        let health = Arc::default();
        Self { exchange: Exchange::new(&health, true), clock: Clock::real(1.0), health }
    }

    /// Joins the domain with the topics that have been declared.
    pub(super) async fn join(&self, config: &Config) -> Result<Tree, Error> {
        let actors = vec![vehicle::join_bus(config, &self.exchange, &self.clock)?];
        Tree::start(vec![Group { name: "network", actors }], &self.clock, &self.health)
            .await
            .map_err(Error::Failed)
    }
}
