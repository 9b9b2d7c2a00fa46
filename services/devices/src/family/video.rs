//! Video sources and encoders. The pictures themselves never pass through Tideward.

use serde_json::{Value as Json, json};

use super::{Command, Family, TEXT, command, require};
use crate::backend::panel::{Change, Panel};
use crate::backend::simulated::Model;
use crate::field::Kind::{Flag, List, Number, Span, Text, Whole, Word};
use crate::field::{Field, Fields, Kind, field};

const ANALOG_FORMAT: Field =
    field("format", Word(&["ntsc-j", "ntsc-m", "pal-m", "pal-n", "secam-bg", "secam-l"]));
const FAULT: Field = field("fault", TEXT).or(r#""""#);

pub static ANALOG_VIDEO: Family = Family {
    name: "analog-video",
    specs: &[ANALOG_FORMAT.or(r#""ntsc-m""#)],
    commands: &[],
    state: &[ANALOG_FORMAT, FAULT],
    sim: &[ANALOG_FORMAT.optional()],
    simulate: |specs, sim| {
        let signal = sim.get("format").unwrap_or(&specs["format"]);
        let fault =
            if *signal == specs["format"] { "" } else { "the signal is not in the format that it takes" };
        Panel::boxed(json!({ "format": signal, "fault": fault }), |_, asked| Ok(Change::after(0.0, asked)))
    },
    mechanism: None,
};

/// Specs can name only the first seven.
const FORMATS: &[&str] =
    &["avi", "h262", "h263", "h263-plus", "h264", "mjpeg", "mpeg-4", "h261", "mpeg-1", "mpeg-2", "none"];
#[rustfmt::skip]
const FRAME_SIZE: Kind = Word(&[
    "128x96", "160x120", "176x144", "320x200", "320x240", "352x288", "640x350", "640x480", "704x576", "800x600",
    "852x480", "1024x768", "1280x720", "1280x1024", "1366x768", "1408x1152", "1600x1024", "1600x1200", "1920x1080",
    "1920x1200", "2048x1536", "2560x1600", "2560x2048", "3200x2048", "3840x2400", "5120x4096", "6400x4096", "7680x4800",
]);
const SPECIFIED_FORMAT: Kind = Word(FORMATS.split_at(7).0);
const KILOBITS: Kind = Number(0.0, 1e9);
const FRAME_RATE: Kind = Number(0.0, 1000.0);

pub static DIGITAL_VIDEO: Family = Family {
    name: "digital-video",
    specs: &[
        field("formats", List(&SPECIFIED_FORMAT)).or(r#"["h264"]"#),
        field("frame_sizes", List(&FRAME_SIZE)).or(r#"["1280x720"]"#),
        field("frame_rate", Span(&FRAME_RATE)).or("[1, 30]"),
        field("kilobits", Span(&KILOBITS)).or("[500, 4000]"),
        field("self_test", Flag).or("true"),
    ],
    commands: &[command(
        "set",
        &[
            field("stream", Word(&["pause", "play", "stop"])),
            field("self_test", Flag).or("false").within("self_test"),
        ],
    )],
    state: &[
        field("format", Word(FORMATS)),
        field("frame_size", FRAME_SIZE),
        field("frame_rate", FRAME_RATE),
        field("kilobits", Span(&KILOBITS)),
        field("sending", KILOBITS),
        field("protocol", Word(&["tcp-ipv4", "tcp-ipv6", "udp-ipv4", "udp-ipv6"])),
        field("transport", Word(&["mp4", "mpeg-2", "other"])),
        field("address", TEXT),
        field("port", Whole(0, 65_535)),
        field("uri", Text(2047)),
        FAULT,
    ],
    sim: &[field("passes_test", Flag).or("true")],
    simulate: simulate_digital,
    mechanism: None,
};

/// It starts stopped. Paused, it repeats one frame at its least rates. It has no stream, and so no address.
fn simulate_digital(specs: &Json, sim: &Json) -> Box<dyn Model> {
    let state = json!({
        "format": specs["formats"][0], "frame_size": specs["frame_sizes"][0], "frame_rate": 0,
        "kilobits": specs["kilobits"], "sending": 0, "protocol": "udp-ipv4", "transport": "mpeg-2",
        "address": "", "port": 0, "uri": "",
    });
    let (frames, kilobits, passes) =
        (specs.span("frame_rate"), specs.span("kilobits"), sim["passes_test"] == true);
    Panel::boxed(state, move |_, asked| {
        let (frame_rate, sending) = match asked.text("stream") {
            "play" => (frames[1], kilobits[1]),
            "pause" => (frames[0], kilobits[0]),
            _ => (0.0, 0.0),
        };
        let set = json!({ "frame_rate": frame_rate, "sending": sending });
        Ok(Change::after(0.5, &set).tested_if(asked["self_test"] == true, passes))
    })
}

#[rustfmt::skip]
const PROFILE: Kind = Word(&[
    "baseline", "cavlc444", "constrained-baseline", "constrained-high", "extended", "high", "high10", "high10-intra",
    "high422", "high422-intra", "high444-intra", "high444-predictive", "main", "multiview-high", "progressive-high",
    "scalable-baseline", "scalable-constrained-baseline", "scalable-constrained-high", "scalable-high",
    "scalable-high-intra", "stereo-high",
]);
#[rustfmt::skip]
const PRESET: Kind = Word(&[
    "best-quality", "drive-vision", "low-latency", "manipulation", "persistent-stare", "program-specific-1",
    "program-specific-2", "program-specific-3", "program-specific-4", "slow-comms",
]);
#[rustfmt::skip]
const LEVEL: Kind = Word(&[
    "1", "1b", "1.1", "1.2", "1.3", "2", "2.1", "2.2", "3", "3.1", "3.2", "4", "4.1", "4.2", "5", "5.1", "5.2",
]);
const COUNT: Kind = Whole(0, 65_535);
const MEGABITS: Kind = Number(0.0, 65_535.0);
const ENCODING: &[Field] = &[
    field("profile", PROFILE).within("profiles"),
    field("preset", PRESET).within("presets"),
    field("group_of_pictures", COUNT).within("group_of_pictures"),
    field("gradual_decoder_refresh", Flag).within("gradual_decoder_refresh"),
    field("region_of_interest", Flag).within("region_of_interest"),
    field("roi_x", COUNT),
    field("roi_y", COUNT),
    field("roi_width", COUNT),
    field("roi_height", COUNT),
    field("roi_high_bit_rate", MEGABITS),
    field("roi_low_bit_rate", MEGABITS),
];

pub static H264_ENCODER: Family = Family {
    name: "h264-encoder",
    specs: &[
        field("profiles", List(&PROFILE)).or(r#"["baseline", "main", "high"]"#),
        field("presets", List(&PRESET)).or(r#"["low-latency", "best-quality", "slow-comms"]"#),
        field("levels", List(&LEVEL)).or(r#"["3.1", "4"]"#),
        field("group_of_pictures", Flag).or("true"),
        field("gradual_decoder_refresh", Flag).or("true"),
        field("region_of_interest", Flag).or("true"),
    ],
    commands: &[Command {
        rule: |_, asked| {
            let ordered = asked.number("roi_low_bit_rate") <= asked.number("roi_high_bit_rate");
            require(
                ordered || asked["region_of_interest"] == false,
                "roi_low_bit_rate",
                "it is above the high one",
            )
        },
        ..command("set", ENCODING)
    }],
    state: ENCODING,
    sim: &[],
    simulate: |specs, _| {
        let state = json!({
            "profile": specs["profiles"][0], "preset": specs["presets"][0],
            "group_of_pictures": if specs["group_of_pictures"] == true { 30 } else { 0 },
            "gradual_decoder_refresh": false, "region_of_interest": false,
            "roi_x": 0, "roi_y": 0, "roi_width": 0, "roi_height": 0, "roi_high_bit_rate": 0, "roi_low_bit_rate": 0,
        });
        // New settings begin with the next key frame, at 30 frames a second.
        Panel::boxed(state, |state, asked| {
            Ok(Change::after((state.number("group_of_pictures") / 30.0).min(10.0), asked))
        })
    },
    mechanism: None,
};
