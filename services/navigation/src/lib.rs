//! The one current picture of the vehicle and of the traffic, from whatever the sensors report.

mod compass;
mod contacts;
mod drift;
mod filter;
mod fix;
mod tracker;

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use tideward_core::actor::{Doorbell, Spec, Task};
use tideward_core::document::{BadValue, within};
use tideward_core::{Angle, Moment, Vessel};

pub use compass::variation;
pub use contacts::actor as contacts_actor;
use filter::Filter;

/// `[navigation]`
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    pub source: Source,
    /// With the source `umaa`: the id of the provider whose reports are this vehicle's.
    pub provider: Option<uuid::Uuid>,
    /// Seconds for which the position is reckoned with no fix. After that there is no state.
    pub coast: f64,
    /// The compass's card: pairs of a compass heading and the deviation to add there.
    pub deviation: Vec<[Angle; 2]>,
    /// The most contacts that are kept.
    pub contacts: u32,
}

/// Where position, velocity and heading come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Source {
    Driver,
    Nmea,
    Umaa,
}

impl Default for Settings {
    fn default() -> Self {
        Self { source: Source::Driver, provider: None, coast: 10.0, deviation: Vec::new(), contacts: 5000 }
    }
}

impl Settings {
    pub fn check(&self) -> Result<(), BadValue> {
        within("navigation.coast", self.coast, 0.2..=3600.0)?;
        within("navigation.contacts", f64::from(self.contacts), 1.0..=8000.0)?;
        if self.deviation.len() > 360 {
            return Err(BadValue::new("navigation.deviation", "the limit is 360 headings"));
        }
        self.deviation
            .iter()
            .try_for_each(|[_, error]| within("navigation.deviation", error.degrees(), -45.0..=45.0))
    }
}

/// A state is reckoned when no sensor has called for one in this long. Control needs one in 0.5 s.
const RECKONING_PERIOD: f64 = 0.15;

/// The navigation actor.
pub fn actor(vessel: &Arc<Vessel>, settings: &Settings) -> Spec {
    let (bell, vessel, settings) = (Doorbell::default(), vessel.clone(), settings.clone());
    vessel.measurements.subscribe(&bell);
    let make = move || Navigation {
        filter: Filter::new(&vessel.hull, &settings, vessel.nav.get()),
        vessel: vessel.clone(),
        due: Moment::default(),
    };
    Spec::new("navigation", bell, make).vital()
}

struct Navigation {
    vessel: Arc<Vessel>,
    filter: Filter,
    due: Moment,
}

impl Task for Navigation {
    fn step(&mut self, now: Moment) -> Option<Moment> {
        let mut moved = false;
        while let Some(measurement) = self.vessel.measurements.pop() {
            moved |= measurement.position.is_some() || measurement.heading.is_some();
            if !self.filter.take(&measurement) && self.vessel.health.count("fixes_rejected") {
                tracing::warn!("rejected a position fix that the vehicle cannot have reached");
            }
        }
        if moved || now >= self.due {
            self.vessel.nav.publish(self.filter.state(now, &self.vessel.clock)?);
            self.due = now + RECKONING_PERIOD;
        }
        Some(self.due)
    }
}
