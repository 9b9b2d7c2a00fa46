//! Illuminators and beacons.

use serde_json::{Value as Json, json};
use tideward_core::document::BadValue;

use super::{Command, Family, IMAGING_MODE, command, require};
use crate::backend::panel::{Change, Panel};
use crate::field::Kind::{Camera, Degrees, Flag, List, Span, Whole};
use crate::field::{Field, Fields, Kind, field};
use crate::mechanism::{Aim, Mechanism};

const BEAM: Kind = Degrees(0.0, 360.0);
const LEVEL: Field = field("level", Whole(0, 100));

pub static ILLUMINATOR: Family = Family {
    name: "illuminator",
    specs: &[
        field("beam_width", Span(&BEAM)).or("[10, 60]"),
        field("dimmable", Flag).or("true"),
        field("modes", List(&IMAGING_MODE)).or(r#"["color"]"#),
        field("cameras", List(&Camera)).or("[]"),
    ],
    commands: &[Command {
        rule: |specs, asked| {
            let allowed = specs["dimmable"] == true || asked["level"] == 0 || asked["level"] == 100;
            require(allowed, "level", "the device cannot be dimmed: give 0 or 100")
        },
        ..command("set", &[LEVEL, field("beam_width", BEAM).within("beam_width")])
    }],
    state: &[LEVEL, field("beam_width", BEAM), field("mode", IMAGING_MODE).optional()],
    sim: &[],
    simulate: |specs, _| {
        // The lens moves at 50° a second.
        Panel::boxed(lit(specs, 0.0), |state, asked| {
            Ok(Change::after((asked.number("beam_width") - state.number("beam_width")).abs() / 50.0, asked))
        })
    },
    mechanism: Some(&Mechanism {
        travel: |_| vec![[0.0, 100.0]],
        aim: |_, _, asked| vec![Aim::at_once(asked.number("level"))],
        state: |specs, poses| lit(specs, poses[0].position),
        takes_relay: true,
        takes_gimbal: false,
        narrow: fix_the_beam,
    }),
};

fn lit(specs: &Json, level: f64) -> Json {
    json!({ "level": level.round(), "beam_width": specs["beam_width"][1], "mode": specs["modes"][0] })
}

fn fix_the_beam(specs: &mut Json, given: &Json, relay: bool) -> Result<(), BadValue> {
    let [least, most] = specs.span("beam_width");
    let fixed = least == most || given.get("beam_width").is_none();
    require(fixed, "beam_width", "an output cannot change the beam: give the same width twice")?;
    require(!relay || given["dimmable"] != true, "dimmable", "a relay cannot dim")?;
    specs["beam_width"] = json!([most, most]);
    specs["dimmable"] = (!relay && specs["dimmable"] == true).into();
    Ok(())
}

const COUNT: Kind = Whole(0, i32::MAX);
const BEACON_SWITCHES: &[Field] = &[
    field("frequency_band", COUNT).within("frequency_band"),
    field("transmit_channel", COUNT).within("transmit_channel"),
    field("locator_armed", Flag),
    field("locator_on", Flag),
    field("multiband_locator", Flag),
    field("ir_lights_armed", Flag),
    field("ir_lights_on", Flag),
    field("rg_lights_armed", Flag),
    field("rg_lights_on", Flag),
];

pub static BEACON: Family = Family {
    name: "beacon",
    specs: &[
        field("frequency_band", Span(&COUNT)).or("[0, 3]"),
        field("transmit_channel", Span(&COUNT)).or("[0, 99]"),
    ],
    commands: &[command("set", BEACON_SWITCHES)],
    state: BEACON_SWITCHES,
    sim: &[],
    simulate: |specs, _| {
        let lowest = |field: &Field| (field.name, specs[field.name].get(0).cloned().unwrap_or(false.into()));
        Panel::boxed(BEACON_SWITCHES.iter().map(lowest).collect(), |_, asked| {
            let unarmed =
                |part: &&str| asked[format!("{part}_on")] == true && asked[format!("{part}_armed")] == false;
            match ["locator", "ir_lights", "rg_lights"].into_iter().find(unarmed) {
                Some(part) => Err(format!("its {} cannot be on unless armed", part.replace('_', " "))),
                None => Ok(Change::after(0.5, asked)),
            }
        })
    },
    mechanism: None,
};
