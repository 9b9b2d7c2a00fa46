//! Devices that come down to one or two joints, which the simulator and an autopilot's outputs both move.

use serde_json::Value as Json;
use tideward_core::document::BadValue;

pub(crate) struct Mechanism {
    /// The stops of each joint, from the specs.
    pub(crate) travel: fn(&Json) -> Vec<[f64; 2]>,
    /// Where a command sends each joint, from the specs, its name and its arguments.
    pub(crate) aim: fn(&Json, &str, &Json) -> Vec<Aim>,
    /// The device's state, from the specs.
    pub(crate) state: fn(&Json, &[Pose]) -> Json,
    pub(crate) takes_relay: bool,
    pub(crate) takes_gimbal: bool,
    /// Takes from the specs what an autopilot's outputs cannot do. It is given the specs as config
    /// wrote them, to refuse a claim to such a thing, and whether the output is a relay.
    pub(crate) narrow: fn(&mut Json, &Json, bool) -> Result<(), BadValue>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Aim {
    pub(crate) to: f64,
    /// Infinite for a switch or a dimmer.
    pub(crate) rate: f64,
}

impl Aim {
    pub(crate) fn at_once(to: f64) -> Self {
        Self { to, rate: f64::INFINITY }
    }

    /// On to the stop.
    pub(crate) fn moving(velocity: f64) -> Self {
        Self { to: f64::INFINITY.copysign(velocity), rate: velocity.abs() }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Pose {
    pub(crate) position: f64,
    pub(crate) velocity: f64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Joint {
    travel: [f64; 2],
    position: f64,
    aim: Aim,
}

impl Joint {
    /// At rest, as near to `position` as its stops allow.
    pub(crate) fn new(travel: [f64; 2], position: f64) -> Self {
        let position = position.clamp(travel[0], travel[1]);
        Self { travel, position, aim: Aim { to: position, rate: 0.0 } }
    }

    pub(crate) fn aim(&mut self, Aim { to, rate }: Aim) {
        let to = if rate > 0.0 { to.clamp(self.travel[0], self.travel[1]) } else { self.position };
        self.aim = Aim { to, rate };
        if rate.is_infinite() {
            self.position = to;
        }
    }

    pub(crate) fn halt(&mut self) {
        self.aim.to = self.position;
    }

    pub(crate) fn advance(&mut self, seconds: f64) {
        match self.arrives_in() {
            Some(left) if left > seconds => self.position += self.pose().velocity * seconds,
            _ => self.position = self.aim.to,
        }
    }

    /// Seconds, unless it is at rest.
    pub(crate) fn arrives_in(&self) -> Option<f64> {
        (self.position != self.aim.to).then(|| (self.aim.to - self.position).abs() / self.aim.rate)
    }

    pub(crate) fn pose(&self) -> Pose {
        let velocity = self.arrives_in().map_or(0.0, |_| self.aim.rate.copysign(self.aim.to - self.position));
        Pose { position: self.position, velocity }
    }
}

/// Takes `word` out of a list of the specs, unless config put it there, which is an error.
pub(crate) fn withhold(
    specs: &mut Json,
    given: &Json,
    list: &str,
    word: &str,
    why: &str,
) -> Result<(), BadValue> {
    let Some(words) = specs[list].as_array_mut() else { return Ok(()) };
    if given.get(list).is_some() && words.iter().any(|listed| listed == word) {
        return Err(BadValue::new(list, format!("leave out `{word}`: {why}")));
    }
    words.retain(|listed| listed != word);
    Ok(())
}
