//! Fins, buckets, pan-tilt units and the joints of other payloads.

use serde_json::{Value as Json, json};
use tideward_core::document::BadValue;
use uuid::Uuid;

use super::{Command, Family, command, require};
use crate::backend::simulated::{Joints, Model};
use crate::field::Kind::{Degrees, Id, List, Number, Record, Span, Triple, Whole, Word};
use crate::field::{Field, Fields, Kind, field};
use crate::mechanism::{Aim, Mechanism, Pose, withhold};

/// A pan joint may go four times round.
const ANGLE: Kind = Degrees(-1440.0, 1440.0);
const RATE: Kind = Degrees(-3600.0, 3600.0);
const SPEED: Kind = Degrees(0.1, 3600.0);
const PERCENT: Kind = Number(-100.0, 100.0);
const ELECTRIC: Kind = Number(-1e5, 1e5);
const MOTOR: &[Field] = &[
    field("bus_current", ELECTRIC),
    field("bus_voltage", ELECTRIC),
    field("phase_current", ELECTRIC),
    field("temperature", Number(-273.0, 1000.0)),
];

pub static FIN: Family = Family {
    name: "fin",
    specs: &[
        field("deflection", Span(&Degrees(-180.0, 180.0))).or("[-30, 30]"),
        field("deflection_rate", Span(&SPEED)).or("[1, 60]"),
    ],
    commands: &[command(
        "move",
        &[
            field("deflection", ANGLE).within("deflection"),
            field("deflection_rate", RATE).within("deflection_rate"),
        ],
    )],
    state: &[field("deflection", ANGLE), field("deflection_rate", RATE)],
    sim: &[],
    simulate: |specs, _| Box::new(Joints::new(&FIN_JOINT, specs, FIN_JOINT.state)),
    mechanism: Some(&FIN_JOINT),
};

static FIN_JOINT: Mechanism = Mechanism {
    travel: |specs| vec![specs.span("deflection")],
    aim: |_, _, asked| vec![Aim { to: asked.number("deflection"), rate: asked.number("deflection_rate") }],
    state: |_, poses| json!({ "deflection": poses[0].position, "deflection_rate": poses[0].velocity }),
    takes_relay: false,
    takes_gimbal: false,
    narrow: |_, _, _| Ok(()),
};

pub static BUCKET: Family = Family {
    name: "bucket",
    specs: &[field("position", Span(&PERCENT)).or("[-100, 100]"), field("speed", Number(0.1, 1e4)).or("50")],
    commands: &[command("move", &[field("position", PERCENT).within("position")])],
    state: &[field("position", PERCENT)],
    sim: &[],
    simulate: |specs, _| Box::new(Joints::new(&BUCKET_JOINT, specs, BUCKET_JOINT.state)),
    mechanism: Some(&BUCKET_JOINT),
};

static BUCKET_JOINT: Mechanism = Mechanism {
    travel: |specs| vec![specs.span("position")],
    aim: |specs, _, asked| vec![Aim { to: asked.number("position"), rate: specs.number("speed") }],
    state: |_, poses| json!({ "position": poses[0].position }),
    ..FIN_JOINT
};

pub static PAN_TILT: Family = Family {
    name: "pan-tilt",
    specs: &[
        field("pan", Span(&ANGLE)).or("[-170, 170]"),
        field("tilt", Span(&ANGLE)).or("[-90, 45]"),
        field("pan_speed", SPEED).or("60"),
        field("tilt_speed", SPEED).or("30"),
        field("controls", List(&Word(&["effort", "position", "velocity"])))
            .or(r#"["effort", "position", "velocity"]"#),
        field("offset", Triple(&Number(-30.0, 30.0))).or("[0, 0, 0]"),
        field("orientation", Triple(&Degrees(-360.0, 360.0))).or("[0, 0, 0]"),
    ],
    commands: &[
        Command {
            rule: |specs, _| has_control(specs, "position"),
            ..command("position", &[field("pan", ANGLE).within("pan"), field("tilt", ANGLE).within("tilt")])
        },
        Command {
            lasting: true,
            rule: |specs, _| has_control(specs, "velocity"),
            ..command(
                "velocity",
                &[
                    field("pan_velocity", RATE).within("pan_speed"),
                    field("tilt_velocity", RATE).within("tilt_speed"),
                ],
            )
        },
        Command {
            lasting: true,
            rule: |specs, _| has_control(specs, "effort"),
            ..command("effort", &[field("pan_effort", PERCENT), field("tilt_effort", PERCENT)])
        },
    ],
    state: &[
        field("pan", ANGLE),
        field("tilt", ANGLE),
        field("pan_velocity", RATE).optional(),
        field("tilt_velocity", RATE).optional(),
        field("pan_effort", PERCENT).optional(),
        field("tilt_effort", PERCENT).optional(),
        field("pan_motor", Record(MOTOR)).optional(),
        field("tilt_motor", Record(MOTOR)).optional(),
    ],
    sim: &[],
    simulate: |specs, _| Box::new(Joints::new(&PAN_TILT_JOINTS, specs, with_motors)),
    mechanism: Some(&PAN_TILT_JOINTS),
};

fn has_control(specs: &Json, control: &str) -> Result<(), BadValue> {
    require(specs.lists("controls", control), "", &format!("the device has no {control} control"))
}

static PAN_TILT_JOINTS: Mechanism = Mechanism {
    travel: |specs| vec![specs.span("pan"), specs.span("tilt")],
    aim: |specs, command, asked| {
        let aim = |joint: &str| {
            let speed = specs.number(&format!("{joint}_speed"));
            match command {
                "position" => Aim { to: asked.number(joint), rate: speed },
                "velocity" => Aim::moving(asked.number(&format!("{joint}_velocity"))),
                _ => Aim::moving(asked.number(&format!("{joint}_effort")) / 100.0 * speed),
            }
        };
        vec![aim("pan"), aim("tilt")]
    },
    state: |_, poses| {
        let [pan, tilt] = [poses[0], poses[1]];
        json!({ "pan": pan.position, "tilt": tilt.position, "pan_velocity": pan.velocity, "tilt_velocity": tilt.velocity })
    },
    takes_relay: false,
    takes_gimbal: true,
    narrow: |specs, given, _| withhold(specs, given, "controls", "effort", "an output sets only an angle"),
};

/// The air about a simulated motor, in °C.
const AMBIENT: f64 = 20.0;

/// A simulated motor that works at `load` of its most.
fn motor(load: f64, temperature: f64) -> Json {
    let current = 0.1 + 2.0 * load;
    json!({ "bus_current": current, "bus_voltage": 24.0 - 0.2 * current, "phase_current": 3.0 * load, "temperature": temperature })
}

/// A simulated joint's effort is its share of its top speed.
fn with_motors(specs: &Json, poses: &[Pose]) -> Json {
    let mut state = (PAN_TILT_JOINTS.state)(specs, poses);
    for (joint, pose) in ["pan", "tilt"].into_iter().zip(poses) {
        let load = (pose.velocity / specs.number(&format!("{joint}_speed"))).clamp(-1.0, 1.0);
        state[format!("{joint}_effort")] = (100.0 * load).into();
        state[format!("{joint}_motor")] = motor(load.abs(), AMBIENT);
    }
    state
}

const HOST: &[Field] = &[field("manipulator", Id), field("joint", Id)];
const JOINT: &[Field] = &[field("id", Id), field("motor", Record(MOTOR))];

pub static PAYLOAD: Family = Family {
    name: "payload",
    specs: &[field("host", Record(HOST)).optional()],
    commands: &[],
    state: &[field("joints", List(&Record(JOINT)))],
    sim: &[field("joints", Whole(0, 64)).or("2"), field("load", Number(0.0, 1.0)).or("0.25")],
    simulate: |_, sim| {
        Box::new(Arm { joints: sim.number("joints") as u128, load: sim.number("load"), warmth: 0.0 })
    },
    mechanism: None,
};

/// Joints that warm up as they hold a load.
struct Arm {
    joints: u128,
    load: f64,
    /// From 0 when cold to 1.
    warmth: f64,
}

impl Arm {
    const TIME_CONSTANT: f64 = 120.0;
    /// Kelvin, at full load.
    const RISE: f64 = 40.0;
}

impl Model for Arm {
    fn advance(&mut self, seconds: f64) {
        self.warmth = 1.0 - (1.0 - self.warmth) * (-seconds / Self::TIME_CONSTANT).exp();
    }

    fn changes_in(&self) -> Option<f64> {
        (self.warmth < 0.999).then_some(5.0)
    }

    fn state(&self) -> Json {
        let motor = motor(self.load, AMBIENT + Self::RISE * self.load * self.warmth);
        let joints = (1..=self.joints).map(|number| json!({ "id": Uuid::from_u128(number), "motor": motor }));
        json!({ "joints": joints.collect::<Json>() })
    }
}
