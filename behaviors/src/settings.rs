use serde::{Deserialize, Serialize};
use tideward_core::Angle;
use tideward_core::avoidance::Limits;
use tideward_core::document::{BadValue, within};
use tideward_core::hull::Hull;

use crate::autopilot::Gains;
use crate::{AutopilotSettings, FailsafeSettings, GuardSettings};

/// All that config and the hull decide about how the vehicle is sailed.
#[derive(Clone, Debug)]
pub struct Tuning {
    pub(crate) gains: Gains,
    pub(crate) tolerances: Tolerances,
    pub(crate) guard: GuardSettings,
    pub(crate) failsafe: FailsafeSettings,
}

/// `[tolerances]`: when a value counts as achieved, if its command does not say.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Tolerances {
    pub(crate) direction: Angle,
    /// The heading, pitch and roll at a waypoint, and the pitch and roll of a vector.
    pub(crate) attitude: Angle,
    /// In a second.
    pub(crate) turn_rate: Angle,
    pub(crate) speed: f64,
    pub(crate) elevation: f64,
    /// Off a track, a pattern or a station.
    pub(crate) distance: f64,
    /// Seconds for which a binding tolerance may be broken, if the command gives no delay.
    pub(crate) failure_delay: f64,
    /// Seconds without progress after which a maneuver fails, beyond the time that a full turn takes.
    pub(crate) patience: f64,
}

impl Default for Tolerances {
    fn default() -> Self {
        Self {
            direction: Angle::from_degrees(5.0),
            attitude: Angle::from_degrees(10.0),
            turn_rate: Angle::from_degrees(1.0),
            speed: 0.25,
            elevation: 1.0,
            distance: 3.0,
            failure_delay: 10.0,
            patience: 60.0,
        }
    }
}

impl Tuning {
    pub fn new(
        hull: &Hull,
        autopilot: &AutopilotSettings,
        tolerances: &Tolerances,
        guard: &GuardSettings,
    ) -> Result<Self, BadValue> {
        within("tolerances.direction", tolerances.direction.degrees(), 0.1..=180.0)?;
        within("tolerances.attitude", tolerances.attitude.degrees(), 0.1..=180.0)?;
        within("tolerances.turn_rate", tolerances.turn_rate.degrees(), 0.01..=90.0)?;
        within("tolerances.speed", tolerances.speed, 0.01..=60.0)?;
        within("tolerances.elevation", tolerances.elevation, 0.01..=1000.0)?;
        within("tolerances.distance", tolerances.distance, 0.01..=1e4)?;
        within("tolerances.failure_delay", tolerances.failure_delay, 0.0..=1e6)?;
        within("tolerances.patience", tolerances.patience, 5.0..=1e6)?;
        guard.check(hull)?;
        Ok(Self {
            gains: Gains::new(hull, autopilot)?,
            tolerances: tolerances.clone(),
            guard: guard.clone(),
            failsafe: FailsafeSettings::default(),
        })
    }

    /// With these failsafes in place of the default ones.
    pub fn with_failsafes(self, failsafe: &FailsafeSettings) -> Result<Self, BadValue> {
        failsafe.check(&self.guard)?;
        Ok(Self { failsafe: failsafe.clone(), ..self })
    }

    pub fn limits(&self, hull: &Hull) -> Limits {
        self.guard.limits(hull)
    }
}
