use std::fmt;

use serde::{Deserialize, Serialize};
use tideward_core::Position;
use tideward_core::document::{BadValue, within};

use super::episode::Trigger;
use crate::GuardSettings;
use crate::guard::Chart;

/// `[failsafe]`
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    stale_navigation: Action,
    lost_thrust: Action,
    low_energy: Action,
    lost_link: Action,
    breached_fence: Action,
    actor_given_up: Action,
    /// The share of the battery or fuel below which energy is low.
    pub(super) energy_reserve: f64,
    /// Where `return` goes; the first fix if absent.
    pub(super) home: Option<Position>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Action {
    Stop,
    Hold,
    Return,
    Surface,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            stale_navigation: Action::Stop,
            lost_thrust: Action::Stop,
            low_energy: Action::Return,
            lost_link: Action::Stop,
            breached_fence: Action::Hold,
            actor_given_up: Action::Stop,
            energy_reserve: 0.2,
            home: None,
        }
    }
}

impl Settings {
    pub(crate) fn check(&self, guard: &GuardSettings) -> Result<(), BadValue> {
        within("failsafe.energy_reserve", self.energy_reserve, 0.0..=0.9)?;
        match self.home.and_then(|home| Some((home, Chart::of(guard)?.trespass(home)?))) {
            Some((home, trespass)) => Err(BadValue::new("failsafe.home", format!("{home} is {trespass}"))),
            None => Ok(()),
        }
    }

    pub(super) fn action(&self, trigger: Trigger) -> Action {
        match trigger {
            Trigger::StaleNavigation => self.stale_navigation,
            Trigger::LostThrust => self.lost_thrust,
            Trigger::LowEnergy => self.low_energy,
            Trigger::LostLink => self.lost_link,
            Trigger::BreachedFence => self.breached_fence,
            Trigger::ActorGivenUp => self.actor_given_up,
        }
    }
}

impl fmt::Display for Action {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Stop => "stop",
            Self::Hold => "hold",
            Self::Return => "return",
            Self::Surface => "surface",
        })
    }
}
