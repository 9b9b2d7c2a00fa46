use serde_json::{Value as Json, json};

use super::{Family, command};
use crate::backend::simulated::Model;
use crate::field::Kind::{List, Number, Word};
use crate::field::{Fields, Kind, field};
use crate::mechanism::{Aim, Mechanism, withhold};

const MODE: Kind = Word(&["auto", "off", "on"]);

pub static BILGE_PUMP: Family = Family {
    name: "bilge-pump",
    specs: &[field("modes", List(&MODE)).or(r#"["auto", "off", "on"]"#)],
    commands: &[command("set", &[field("mode", MODE).within("modes")])],
    state: &[field("pump", Word(&["fault", "off", "on"]))],
    sim: &[field("water", Number(0.0, FULL)).or("0.2"), field("leak", Number(0.0, 1.0)).or("0")],
    simulate: |_, sim| {
        Box::new(Bilge { water: sim.number("water"), leak: sim.number("leak"), auto: false, pumping: false })
    },
    mechanism: Some(&Mechanism {
        travel: |_| vec![[0.0, 1.0]],
        aim: |_, _, asked| vec![Aim::at_once((asked["mode"] == "on").into())],
        state: |_, poses| state(poses[0].position > 0.5),
        takes_relay: true,
        takes_gimbal: false,
        narrow: |specs, given, _| withhold(specs, given, "modes", "auto", "an output cannot sense the water"),
    }),
};

fn state(pumping: bool) -> Json {
    json!({ "pump": if pumping { "on" } else { "off" } })
}

/// Metres of water at which the float switch closes and opens, and that the bilge holds.
const FLOODED: f64 = 0.1;
const DRAINED: f64 = 0.02;
const FULL: f64 = 1.0;
/// Metres a second by which the pump lowers the water.
const PUMPING: f64 = 0.01;

struct Bilge {
    water: f64,
    leak: f64,
    auto: bool,
    pumping: bool,
}

impl Bilge {
    fn rise(&self) -> f64 {
        self.leak - if self.pumping { PUMPING } else { 0.0 }
    }
}

impl Model for Bilge {
    fn start(&mut self, _: &str, asked: &Json) -> Result<(), String> {
        (self.auto, self.pumping) = (asked["mode"] == "auto", asked["mode"] == "on");
        self.advance(0.0);
        Ok(())
    }

    fn advance(&mut self, seconds: f64) {
        self.water = (self.water + self.rise() * seconds).clamp(0.0, FULL);
        if self.auto {
            self.pumping = self.water >= FLOODED || self.pumping && self.water > DRAINED;
        }
    }

    fn outcome(&self) -> Option<Result<(), String>> {
        Some(Ok(()))
    }

    fn changes_in(&self) -> Option<f64> {
        let seconds = (if self.pumping { DRAINED } else { FLOODED } - self.water) / self.rise();
        (self.auto && seconds.is_finite() && seconds >= 0.0).then_some(seconds)
    }

    fn state(&self) -> Json {
        state(self.pumping)
    }
}
