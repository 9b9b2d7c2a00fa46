//! Recordings of whole vehicles, and `replay`.

mod afloat;
mod commanded;
mod simulated;

use std::path::Path;
use std::process::Output;

use serde_json::Value as Json;

use crate::harness::{stderr, tideward};

fn replay(folder: &Path, words: &str) -> Output {
    tideward().current_dir(folder).arg("replay").args(words.split(' ')).output().unwrap()
}

/// The summary of a recording in which every decision is made again to the last bit.
#[track_caller]
pub(crate) fn verified(folder: &Path, words: &str) -> Json {
    let output = replay(folder, &format!("{words} --verify --json"));
    assert!(output.status.success(), "{}", stderr(&output));
    let summary: Json = serde_json::from_slice(&output.stdout).unwrap();
    let verification = &summary["verification"];
    assert!(verification["decisions"].as_u64() > Some(10) && verification["rounded"] == 0, "{verification}");
    summary
}

/// Checks that the timeline has entries with these texts in them, in this order.
#[track_caller]
fn assert_tells<'a>(timeline: impl IntoIterator<Item = &'a str>, texts: &[&str]) {
    let timeline: Vec<_> = timeline.into_iter().collect();
    let mut entries = timeline.iter();
    for text in texts {
        assert!(entries.any(|entry| entry.contains(text)), "no `{text}` in its place in {timeline:#?}");
    }
}

fn timeline(summary: &Json) -> impl Iterator<Item = &str> {
    summary["timeline"].as_array().unwrap().iter().map(|entry| entry["text"].as_str().unwrap())
}
