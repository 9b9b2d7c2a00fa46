//! Which of an autopilot's outputs a device is on, and what its joints' positions are on them.

use serde::{Deserialize, Serialize};
use tideward_core::Angle;
use tideward_core::document::{BadValue, within};
use tideward_core::outputs::{Output, Readings};

use crate::mechanism::Mechanism;

/// How near a reading must be to show that an output is set, in microseconds and in degrees.
const PULSE_TOLERANCE: u16 = 2;
const GIMBAL_TOLERANCE: f64 = 2.0;

/// `[devices.NAME.mavlink]`
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Outlets {
    pub(crate) relay: Option<u8>,
    /// One for each joint.
    servos: Vec<Servo>,
    gimbal: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Servo {
    channel: u8,
    /// Microseconds at the two ends of the joint's travel.
    #[serde(default = "usual_pulses")]
    pulses: [u16; 2],
}

fn usual_pulses() -> [u16; 2] {
    [1100, 1900]
}

/// Maps `value` from one span to another, and holds it within that.
fn rescale(value: f64, from: [f64; 2], to: [f64; 2]) -> f64 {
    let share = if from[0] == from[1] { 0.0 } else { (value - from[0]) / (from[1] - from[0]) };
    to[0] + share.clamp(0.0, 1.0) * (to[1] - to[0])
}

impl Outlets {
    pub(crate) fn check(&self, mechanism: &Mechanism, travel: &[[f64; 2]]) -> Result<(), BadValue> {
        let fits = match (self.relay, self.servos.len(), self.gimbal) {
            (Some(_), 0, false) => mechanism.takes_relay,
            (None, 0, true) => mechanism.takes_gimbal,
            (None, servos, false) => servos == travel.len(),
            _ => false,
        };
        if !fits {
            let relay = if mechanism.takes_relay { ", or else `relay`" } else { "" };
            let gimbal = if mechanism.takes_gimbal { ", or else `gimbal = true`" } else { "" };
            return Err(BadValue::new(
                "",
                format!("this kind needs {} in `servos`{relay}{gimbal}", travel.len()),
            ));
        }
        let beyond = |travel: &[f64; 2]| travel.iter().any(|stop| stop.abs() > 180.0);
        if self.gimbal && travel.iter().any(beyond) {
            return Err(BadValue::new("gimbal", "a gimbal's pan and tilt must be from -180 to 180"));
        }
        within("relay", self.relay.map(f64::from), 0.0..=15.0)?;
        for (index, Servo { channel, pulses }) in self.servos.iter().enumerate() {
            within(&format!("servos.{index}.channel"), f64::from(*channel), 1.0..=32.0)?;
            let key = format!("servos.{index}.pulses");
            pulses.iter().try_for_each(|pulse| within(&key, f64::from(*pulse), 500.0..=2500.0))?;
            if pulses[0] == pulses[1] {
                return Err(BadValue::new(key, "the two must differ"));
            }
        }
        Ok(())
    }

    /// Each output, in words.
    pub(crate) fn names(&self) -> impl Iterator<Item = String> {
        let servos = self.servos.iter().map(|servo| format!("servo {}", servo.channel));
        servos
            .chain(self.relay.map(|relay| format!("relay {relay}")))
            .chain(self.gimbal.then(|| "the gimbal".into()))
    }

    pub(super) fn outputs(&self, travel: &[[f64; 2]], positions: &[f64]) -> Vec<Output> {
        if let Some(number) = self.relay {
            return vec![Output::Relay { number, on: positions[0] > travel[0][0] }];
        }
        if self.gimbal {
            let [yaw, pitch] = [positions[0], positions[1]].map(Angle::from_degrees);
            return vec![Output::Gimbal { pitch, yaw }];
        }
        let output = |(joint, servo): (usize, &Servo)| {
            let pulse = rescale(positions[joint], travel[joint], servo.pulses.map(f64::from));
            Output::Servo { channel: servo.channel, pulse: pulse.round() as u16 }
        };
        self.servos.iter().enumerate().map(output).collect()
    }

    /// Where the joints are, if the autopilot has said. A servo that it does not drive yet reads 0.
    pub(super) fn positions(&self, travel: &[[f64; 2]], readings: &Readings) -> Option<Vec<f64>> {
        if let Some(number) = self.relay {
            return readings.relays.get(&number).map(|on| vec![travel[0][usize::from(*on)]]);
        }
        if self.gimbal {
            return readings
                .gimbal
                .map(|[pitch, yaw]| vec![yaw.wrapped().degrees(), pitch.wrapped().degrees()]);
        }
        let position = |(servo, travel): (&Servo, &[f64; 2])| {
            let pulse = readings.servos.get(&servo.channel).filter(|pulse| **pulse != 0)?;
            Some(rescale(f64::from(*pulse), servo.pulses.map(f64::from), *travel))
        };
        self.servos.iter().zip(travel).map(position).collect()
    }
}

pub(super) fn is_shown(output: &Output, readings: &Readings) -> bool {
    match *output {
        Output::Relay { number, on } => readings.relays.get(&number) == Some(&on),
        Output::Servo { channel, pulse } => {
            readings.servos.get(&channel).is_some_and(|read| read.abs_diff(pulse) <= PULSE_TOLERANCE)
        }
        Output::Gimbal { pitch, yaw } => readings.gimbal.is_some_and(|read| {
            let near = |(read, set): (Angle, Angle)| read.turn_to(set).abs().degrees() <= GIMBAL_TOLERANCE;
            read.into_iter().zip([pitch, yaw]).all(near)
        }),
    }
}
