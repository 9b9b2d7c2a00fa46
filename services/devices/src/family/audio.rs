use std::net::{IpAddr, SocketAddr};

use serde_json::{Value as Json, json};
use tideward_core::document::BadValue;

use super::{Command, Family, SECONDS, TEXT, command, require};
use crate::backend::panel::{Change, Panel};
use crate::backend::simulated::Model;
use crate::field::Kind::{Flag, List, Span, Whole, Word};
use crate::field::{Fields, Kind, field};

#[rustfmt::skip]
const FORMAT: Kind = Word(&[
    "aac-mpeg2", "aac-mpeg4", "aiff", "alac", "dolby-digital", "dts", "flac", "lpcm-pcm", "mp2", "mp3", "real-audio",
    "speex", "true-audio", "ulaw", "vorbis", "wav", "wma", "wma9-lossless",
]);
const BIT_DEPTH: Kind = Word(&["8", "10", "12", "14", "16", "20", "24", "32", "40", "48", "56", "64"]);
const QUALITY: Kind = Word(&["worst", "poor", "less", "average", "good", "better", "best"]);
const COUNT: Kind = Whole(0, i32::MAX);

pub static AUDIO: Family = Family {
    name: "audio",
    specs: &[
        field("schemes", List(&Word(&["http", "https", "rtp", "rtsp", "rtsps", "udp"]))).or(r#"["rtsp"]"#),
        field("formats", List(&FORMAT)).or(r#"["lpcm-pcm"]"#),
        field("bit_depths", List(&BIT_DEPTH)).or("[16]"),
        field("qualities", List(&QUALITY)).or(r#"["good"]"#),
        field("bit_rate", Span(&COUNT)).or("[128000, 1536000]"),
        field("sample_rate", Span(&COUNT)).or("[8000, 48000]"),
        field("channels", Whole(1, 255)).or("2"),
    ],
    commands: &[Command { rule: check_url, ..command("play", &[field("url", TEXT), field("repeat", Flag)]) }],
    state: &[
        field("url", TEXT),
        field("repeat", Flag),
        field("format", FORMAT).optional(),
        field("bit_depth", BIT_DEPTH).optional(),
        field("quality", QUALITY).optional(),
        field("bit_rate", Span(&COUNT)).optional(),
        field("sample_rate", COUNT).optional(),
        field("channels", COUNT).optional(),
        field("sensitivity", Whole(0, 100)).optional(),
    ],
    sim: &[field("length", SECONDS).or("10")],
    simulate,
    mechanism: None,
};

/// An empty URL stops the stream.
fn check_url(specs: &Json, asked: &Json) -> Result<(), BadValue> {
    let url = asked.text("url");
    if url.is_empty() {
        return Ok(());
    }
    require(
        url.chars().all(|it| it.is_ascii_graphic() && it != '\\'),
        "url",
        "it has a character that no URL has",
    )?;
    let (scheme, rest) = url.split_once("://").unwrap_or_default();
    let schemes = specs.words("schemes").collect::<Vec<_>>().join(", ");
    let cause = format!("its scheme is not one that the device has: {schemes}");
    require(specs.lists("schemes", &scheme.to_ascii_lowercase()), "url", &cause)?;
    let authority = rest.split(['/', '?', '#']).next().unwrap_or_default();
    let host = authority.split_once('@').map_or(authority, |(_, host)| host);
    let numeric =
        host.parse::<SocketAddr>().is_ok() || host.trim_matches(['[', ']']).parse::<IpAddr>().is_ok();
    require(numeric, "url", "its host must be an IP address")
}

/// It opens nothing, and takes every stream to be `length` seconds long.
fn simulate(specs: &Json, sim: &Json) -> Box<dyn Model> {
    let state = json!({
        "url": "", "repeat": false, "format": specs["formats"][0], "bit_depth": specs["bit_depths"][0],
        "quality": specs["qualities"][0], "bit_rate": specs["bit_rate"], "sample_rate": specs["sample_rate"][1],
        "channels": specs["channels"], "sensitivity": 50,
    });
    let length = sim.number("length");
    Panel::boxed(state, move |_, asked| {
        Ok(Change::after(0.5, asked).then(length, |state| {
            if state["repeat"] == false {
                state["url"] = "".into();
            }
        }))
    })
}
