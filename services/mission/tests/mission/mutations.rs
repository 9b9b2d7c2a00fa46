use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::samples::{self, KML, zipped};
use crate::*;

const SPLINTERS: [&str; 24] = [
    "",
    "<",
    ">",
    "</",
    "&",
    "<![CDATA[",
    "<!--",
    "\"",
    "'",
    "[",
    "]",
    "{",
    "}",
    ",",
    ";",
    "\n",
    " ",
    "-",
    "°",
    "−",
    "\u{FEFF}",
    "nan",
    "1e999",
    "\x1b",
];

fn originals() -> Vec<(&'static str, Vec<u8>)> {
    let plain = samples::ALL.map(|(name, text)| (name, text.into()));
    let steps = ("a.toml", steps::EVERY_KIND.into());
    plain.into_iter().chain([steps, ("a.kmz", zipped(&[("doc.kml", KML.as_bytes())]))]).collect()
}

fn insertion() -> impl Strategy<Value = Vec<u8>> {
    prop_oneof![3 => select(&SPLINTERS[..]).prop_map(Vec::from), 1 => prop::collection::vec(any::<u8>(), 1..4)]
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 4000, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_damaged_file_gives_a_mission_or_an_error_that_names_it(
        (name, mut bytes) in select(originals()),
        edits in prop::collection::vec((any::<Index>(), 0..6_usize, insertion()), 1..4),
    ) {
        for (at, removed, inserted) in edits {
            let start = at.index(bytes.len());
            bytes.splice(start..(start + removed).min(bytes.len()), inserted);
        }
        let messages = match load_with(name, &bytes, "remus100", None) {
            Ok(mission) => {
                prop_assert!(!mission.steps.is_empty());
                mission.warnings
            }
            Err(error) => vec![error.to_string()],
        };
        for message in messages {
            prop_assert!(message.contains(name) && !message.contains(char::is_control), "{message:?}");
        }
    }
}
