use serde::{Deserialize, Serialize};
use tideward_core::document::{BadValue, within};
use tideward_core::hull::Hull;
use tideward_core::{Angle, Position, Vec2};
use uuid::Uuid;

use crate::variation::Ranges;

/// `[sim]`
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    pub start: Option<Position>,
    pub(crate) heading: Angle,
    pub(crate) depth: f64,
    pub speedup: f64,
    pub(crate) noise: bool,
    pub(crate) noise_scale: f64,
    /// Seconds without a word from the driver after which the actuators go to neutral.
    pub(crate) timeout: f64,
    /// Fits a simulated device for each family that config leaves without one.
    pub devices: bool,
    /// Whether the vehicle has a log that measures its speed through the water.
    pub(crate) log: bool,
    /// Seconds that a full battery lasts at full throttle. Without it energy is not reported.
    pub(crate) endurance: Option<f64>,
    pub(crate) current: Option<Current>,
    pub(crate) wind: Option<Wind>,
    pub(crate) waves: Option<Waves>,
    pub(crate) seabed: Seabed,
    pub(crate) contacts: Vec<Ship>,
    pub faults: Vec<Fault>,
    pub runs: Ranges,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Current {
    pub(crate) speed: f64,
    pub(crate) toward: Angle,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Wind {
    pub(crate) speed: f64,
    pub(crate) from: Angle,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Waves {
    /// The significant height.
    pub(crate) height: f64,
    pub(crate) period: f64,
    pub(crate) from: Angle,
}

/// A plane.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Seabed {
    /// At the start.
    pub(crate) depth: f64,
    /// Metres deeper for each metre toward `toward`.
    pub(crate) slope: f64,
    pub(crate) toward: Angle,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Ship {
    pub(crate) id: Uuid,
    pub(crate) position: Position,
    pub(crate) course: Angle,
    pub(crate) speed: f64,
    pub(crate) name: Option<String>,
    pub(crate) length: Option<f64>,
    pub(crate) beam: Option<f64>,
    /// Seconds between reports of it.
    pub(crate) period: Option<f64>,
    /// When it is first reported, and when it is lost.
    pub(crate) from: Option<f64>,
    pub(crate) until: Option<f64>,
}

/// Each begins `at` seconds from the start.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case", deny_unknown_fields)]
pub enum Fault {
    Crash {
        at: f64,
        actor: String,
    },
    /// The actor is stuck for so long, unless it is replaced sooner.
    Stall {
        at: f64,
        actor: String,
        duration: f64,
    },
    NavOutage {
        at: f64,
        duration: f64,
    },
    /// The fixes move east.
    NavJump {
        at: f64,
        distance: f64,
        duration: f64,
    },
    ThrustLoss {
        at: f64,
        duration: Option<f64>,
    },
    /// The wall clock steps. It works under `sim` alone.
    ClockStep {
        at: f64,
        seconds: f64,
    },
}

const LONGEST: f64 = 1e9;
const MOST_CONTACTS: usize = 20_000;

impl Default for Settings {
    fn default() -> Self {
        Self {
            start: None,
            heading: Angle::ZERO,
            depth: 0.0,
            speedup: 1.0,
            noise: true,
            noise_scale: 1.0,
            timeout: 1.0,
            devices: false,
            log: true,
            endurance: None,
            current: None,
            wind: None,
            waves: None,
            seabed: Seabed { depth: 100.0, slope: 0.0, toward: Angle::ZERO },
            contacts: Vec::new(),
            faults: Vec::new(),
            runs: Ranges::default(),
        }
    }
}

impl Fault {
    pub fn at(&self) -> f64 {
        let (Self::Crash { at, .. }
        | Self::Stall { at, .. }
        | Self::NavOutage { at, .. }
        | Self::NavJump { at, .. }
        | Self::ThrustLoss { at, .. }
        | Self::ClockStep { at, .. }) = self;
        *at
    }

    /// The actor that it befalls.
    pub fn actor(&self) -> Option<&str> {
        match self {
            Self::Crash { actor, .. } | Self::Stall { actor, .. } => Some(actor),
            _ => None,
        }
    }

    fn duration(&self) -> Option<f64> {
        match self {
            Self::Stall { duration, .. }
            | Self::NavOutage { duration, .. }
            | Self::NavJump { duration, .. } => Some(*duration),
            Self::ThrustLoss { duration, .. } => *duration,
            Self::Crash { .. } | Self::ClockStep { .. } => None,
        }
    }
}

impl Settings {
    pub fn current(&self) -> Option<Vec2> {
        self.current.map(|current| Vec2::toward(current.toward, current.speed))
    }

    /// Of the contacts that have one.
    pub fn contact_lengths(&self) -> std::collections::BTreeMap<Uuid, f64> {
        self.contacts.iter().filter_map(|ship| Some((ship.id, ship.length?))).collect()
    }

    /// The faults that hold at `time`.
    pub(crate) fn faults_at(&self, time: f64) -> impl Iterator<Item = &Fault> {
        let holds =
            move |fault: &&Fault| (0.0..fault.duration().unwrap_or(LONGEST)).contains(&(time - fault.at()));
        self.faults.iter().filter(holds)
    }

    pub fn check(&self, hull: &Hull) -> Result<(), BadValue> {
        within("sim.speedup", self.speedup, 0.01..=100.0)?;
        within("sim.noise_scale", self.noise_scale, 0.0..=100.0)?;
        within("sim.timeout", self.timeout, 0.2..=60.0)?;
        self.runs.check()?;
        within("sim.seabed.depth", self.seabed.depth, 0.5..=11_000.0)?;
        within("sim.seabed.slope", self.seabed.slope, -1.0..=1.0)?;
        within("sim.depth", self.depth, 0.0..=hull.dive.as_ref().map_or(0.0, |_| self.seabed.depth))?;
        within("sim.endurance", self.endurance, 1.0..=LONGEST)?;
        within("sim.current.speed", self.current.map(|current| current.speed), 0.0..=10.0)?;
        within("sim.wind.speed", self.wind.map(|wind| wind.speed), 0.0..=60.0)?;
        within("sim.waves.period", self.waves.map(|waves| waves.period), 1.5..=25.0)?;
        // Steeper waves break.
        let highest = self.waves.map_or(0.0, |waves| (waves.period * waves.period).round() / 8.0);
        within("sim.waves.height", self.waves.map(|waves| waves.height), 0.0..=highest)?;
        if self.contacts.len() > MOST_CONTACTS {
            return Err(BadValue::new("sim.contacts", format!("the limit is {MOST_CONTACTS} contacts")));
        }
        let mut ids = std::collections::BTreeSet::new();
        for (index, ship) in self.contacts.iter().enumerate() {
            let key = |member: &str| format!("sim.contacts.{index}.{member}");
            if !ids.insert(ship.id) {
                return Err(BadValue::new(key("id"), format!("another contact has the id {}", ship.id)));
            }
            within(&key("speed"), ship.speed, 0.0..=60.0)?;
            within(&key("length"), ship.length, 0.0..=1000.0)?;
            within(&key("beam"), ship.beam, 0.0..=1000.0)?;
            within(&key("period"), ship.period, 0.1..=3600.0)?;
            within(&key("from"), ship.from, 0.0..=LONGEST)?;
            within(&key("until"), ship.until, 0.0..=LONGEST)?;
        }
        for (index, fault) in self.faults.iter().enumerate() {
            let key = |member: &str| format!("sim.faults.{index}.{member}");
            within(&key("at"), fault.at(), 0.0..=LONGEST)?;
            within(&key("duration"), fault.duration(), 0.0..=LONGEST)?;
            match fault {
                Fault::NavJump { distance, .. } => within(&key("distance"), *distance, -1e7..=1e7)?,
                Fault::ClockStep { seconds, .. } => within(&key("seconds"), *seconds, -LONGEST..=LONGEST)?,
                _ => {}
            }
        }
        Ok(())
    }
}
