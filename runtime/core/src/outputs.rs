//! The spare outputs of an autopilot, through which devices are worked.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::topic::{Latest, Queue};
use crate::{Angle, Moment};

/// Room for every device at once, several times over.
const WAITING_LIMIT: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Output {
    /// Channels count from 1, and the pulse is in microseconds.
    Servo { channel: u8, pulse: u16 },
    /// Relays count from 0.
    Relay { number: u8, on: bool },
    /// Pitch is up from the horizon, and yaw to starboard of the bow.
    Gimbal { pitch: Angle, yaw: Angle },
}

#[derive(Debug)]
pub struct OutputRequest {
    pub output: Output,
    /// The driver publishes here, once, whether the autopilot took it, or why not.
    pub answer: Arc<Latest<Result<(), String>>>,
}

/// What the autopilot last said of its outputs.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Readings {
    pub at: Moment,
    /// Pulses by channel.
    pub servos: BTreeMap<u8, u16>,
    /// Only those that it has reported or acknowledged.
    pub relays: BTreeMap<u8, bool>,
    /// Pitch and yaw.
    pub gimbal: Option<[Angle; 2]>,
}

#[derive(Debug)]
pub struct Outputs {
    /// From devices to the driver.
    pub requests: Queue<OutputRequest>,
    /// Cleared while the autopilot is silent.
    pub readings: Latest<Readings>,
}

impl Default for Outputs {
    fn default() -> Self {
        Self { requests: Queue::new(WAITING_LIMIT), readings: Latest::default() }
    }
}
