//! The operator's page, and the HTTP server that also answers `/healthz` and `/metrics`.
//!
//! The server has a thread of its own and reads the vessel's topics, so control waits for no client.
//! Two small actors work on the control thread: one keeps the history, and one gives the orders.

mod access;
mod drawing;
mod history;
mod orders;
mod page;
mod readiness;
mod refusal;
mod routes;
mod server;
mod settings;
mod state;

use std::net::SocketAddr;
use std::path::Path;
use std::sync::Arc;

use parking_lot::Mutex;
use tideward_core::actor::Spec;
use tideward_core::maneuver::Goal;
use tideward_core::text::InputError;
use tideward_core::topic::Latest;
use tideward_core::{Position, Vessel};
use tideward_mission::{Mission, Options, Status};
use tokio::sync::Semaphore;
use uuid::Uuid;

pub use access::Door;
use history::History;
use orders::{Desk, Loaded};
pub use settings::Settings;

/// What the console must ask of the behaviors and of config. It is called on the server's threads.
pub trait Planner: Send + Sync {
    /// The line that `goal` asks for.
    fn outline(&self, goal: &Goal) -> Vec<Position>;
    /// Staying at `place` as this hull can.
    fn hold(&self, place: Position) -> Goal;
    /// Reads the file `name`, and checks that this vehicle can sail it.
    fn mission(&self, name: &Path, bytes: &[u8], options: &Options) -> Result<Mission, InputError>;
}

/// The vehicle that a console shows.
pub struct Fittings {
    pub vessel: Arc<Vessel>,
    pub id: Uuid,
    /// The fences of config.
    pub keep_in: Option<Vec<Position>>,
    pub keep_out: Vec<Vec<Position>>,
    /// Of the mission that the process was started with.
    pub mission: Arc<Latest<Status>>,
    pub planner: Box<dyn Planner>,
    /// Renders the Prometheus text.
    pub metrics: Arc<dyn Fn() -> String + Send + Sync>,
}

pub struct Console {
    fittings: Fittings,
    /// Tells a page that the process has been restarted.
    run: Uuid,
    history: Arc<Mutex<History>>,
    desk: Arc<Desk>,
    /// The last mission file that was read, until another is.
    loaded: Latest<Arc<Loaded>>,
    /// Reading a file takes much memory, so one is read at a time.
    reading: Arc<Semaphore>,
}

impl Console {
    /// Opens nothing and starts nothing.
    pub fn new(fittings: Fittings) -> Arc<Self> {
        Arc::new(Self {
            run: Uuid::new_v4(),
            history: Arc::default(),
            desk: Desk::new(&fittings.vessel, &fittings.mission),
            loaded: Latest::default(),
            reading: Arc::new(Semaphore::new(1)),
            fittings,
        })
    }

    /// The actor named `console-history`.
    pub fn history_actor(&self) -> Spec {
        history::actor(&self.fittings.vessel, &self.history)
    }

    /// The actor named `console`.
    pub fn orders_actor(&self) -> Spec {
        orders::actor(&self.desk)
    }

    /// Listens until the process ends, and says where.
    pub fn serve(self: Arc<Self>, door: Door) -> Result<SocketAddr, String> {
        let (wanted, health) = (door.address, self.fittings.vessel.health.clone());
        let address = server::start(wanted, routes::router(self, door), health).map_err(|error| {
            format!("console.listen: cannot listen on {wanted}: {error}; choose another address, or `off`")
        })?;
        tracing::info!("the console is at http://{address}/");
        Ok(address)
    }
}
