//! Generates `docs/settings.md`, and tests that it is up to date.
//!
//! Kinds and defaults come from the types, and meanings from the comments of `config/defaults.toml`.

mod outline;

use std::collections::BTreeSet;

use outline::{Entry, Section};
use serde_json::Value as Json;

use super::{Layers, Settings, Sources};

const DEFAULTS: &str = include_str!("../../../config/defaults.toml");
const PAGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/settings.md");
const REGENERATE: &str = "UPDATE_DOCS=1 cargo test --lib settings_reference";
const BY_NAME: [&str; 2] = ["services", "devices"];
const INTRODUCTION: &str = "# Settings

[Command line and settings](command-line.md#settings) says how to give them, and [composing a vehicle](composing.md) which to choose.
Units are metres, seconds, m/s and degrees. A position is `[latitude, longitude]`, and directions run clockwise from true north.
";

/// What the types make of a config file, with every member that they have. An absent one is null.
fn serialised(file: &str) -> Result<Json, String> {
    let saved = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&saved, file).unwrap();
    let sources = Sources { files: vec![saved.path().into()], assignments: Vec::new() };
    let settings = Layers::gather(&sources, std::iter::empty()).and_then(|layers| layers.extract());
    Ok(serde_json::to_value(settings.map_err(|error| error.to_string())?).unwrap())
}

/// In a list of tables, the first that has it.
fn lookup<'a>(value: &'a Json, key: &str) -> Option<&'a Json> {
    match (value, key.split_once('.')) {
        (Json::Array(tables), _) => tables.iter().find_map(|table| lookup(table, key)),
        (_, Some((first, rest))) => lookup(value.get(first)?, rest),
        (_, None) => value.get(key).filter(|found| !found.is_null()),
    }
}

fn kind(value: &Json) -> &'static str {
    match value {
        Json::Bool(_) => "boolean",
        Json::Number(number) if number.is_f64() => "number",
        Json::Number(_) => "integer",
        Json::String(text) if text.parse::<uuid::Uuid>().is_ok() => "GUID",
        Json::String(_) => "text",
        Json::Array(_) => "list",
        Json::Object(_) => "table",
        Json::Null => "",
    }
}

fn as_toml(value: &Json) -> String {
    match value {
        // An angle comes back from radians with an error in its last digit.
        Json::Number(number) if number.is_f64() => {
            ((number.as_f64().unwrap() * 1e9).round() / 1e9).to_string()
        }
        Json::Array(items) => format!("[{}]", items.iter().map(as_toml).collect::<Vec<_>>().join(", ")),
        Json::Object(members) if members.values().any(|member| !member.is_null()) => {
            let present = members.iter().filter(|(_, member)| !member.is_null());
            let pairs: Vec<_> = present.map(|(key, member)| format!("{key} = {}", as_toml(member))).collect();
            format!("{{ {} }}", pairs.join(", "))
        }
        Json::Object(_) => "{}".into(),
        other => other.to_string(),
    }
}

/// A comment as Markdown, with a link wherever it names a page of the manual.
fn prose(comment: &str) -> String {
    let linked = comment.split(' ').map(|word| {
        let Some((name, rest)) = word.strip_prefix("docs/").and_then(|page| page.split_once(".md")) else {
            return word.to_owned();
        };
        format!("[{name}]({name}.md){rest}")
    });
    linked.collect::<Vec<_>>().join(" ")
}

/// All the entries of a table in [`BY_NAME`] have the same keys, which the file shows on any one.
fn general(key: &str) -> String {
    let mut parts: Vec<_> = key.split('.').collect();
    if parts.len() > 1 && BY_NAME.contains(&parts[0]) {
        parts[1] = "NAME";
    }
    parts.join(".")
}

/// Gathers the keys that the types have and the file does not show.
fn unlisted(key: &str, value: &Json, listed: &BTreeSet<String>, missing: &mut BTreeSet<String>) {
    let shown_below = || listed.iter().any(|other| other.starts_with(&format!("{}.", general(key))));
    match value {
        Json::Array(tables) if shown_below() => {
            tables.iter().for_each(|table| unlisted(key, table, listed, missing));
        }
        Json::Null if shown_below() => {}
        _ if listed.contains(&general(key)) => {}
        Json::Object(members) => members.iter().for_each(|(name, member)| {
            unlisted(format!("{key}.{name}").trim_start_matches('.'), member, listed, missing);
        }),
        _ => _ = missing.insert(general(key)),
    }
}

struct Reference {
    sections: Vec<Section>,
    defaults: Json,
    with_examples: Json,
}

impl Reference {
    fn of(file: &str) -> Result<Self, String> {
        let sections = outline::read(file)?;
        let with_examples = serialised(&outline::with_examples(&sections, None))?;
        Ok(Self { sections, defaults: serde_json::to_value(Settings::default()).unwrap(), with_examples })
    }

    fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.sections.iter().flat_map(|section| &section.entries)
    }

    /// The profiles under `dds.qos` are alike, so they are explained once.
    fn meaning(&self, entry: &Entry) -> Result<String, String> {
        fn place(key: &str) -> Option<&str> {
            Some(key.strip_prefix("dds.qos.")?.split_once('.')?.1)
        }
        if !entry.comment.is_empty() {
            return Ok(prose(&entry.comment));
        }
        let alike = |other: &&Entry| place(&other.key).is_some() && place(&other.key) == place(&entry.key);
        let explained = self.entries().filter(alike).find(|other| !other.comment.is_empty());
        let missing = || format!("line {}: `{}` needs a comment on the line above it", entry.line, entry.key);
        explained.map(|other| format!("As `{}`.", other.key)).ok_or_else(missing)
    }

    /// A member of an optional table has no place among the defaults, so it is left out to see what comes.
    fn default(&self, entry: &Entry) -> String {
        let shown = |value: &Json| format!("`{}`", as_toml(value));
        if let Some(value) = lookup(&self.defaults, &entry.key) {
            return shown(value);
        }
        match serialised(&outline::with_examples(&self.sections, Some(&entry.key))) {
            Ok(without) => lookup(&without, &entry.key).map_or("none".into(), shown),
            Err(_) => "required".into(),
        }
    }

    fn row(&self, entry: &Entry) -> Result<String, String> {
        let (default, mut meaning) = (self.default(entry), self.meaning(entry)?);
        let example = format!("`{}`", entry.value());
        if entry.is_example && example != default {
            meaning += &format!(" Example: {example}");
        }
        let kind = lookup(&self.with_examples, &entry.key).map_or("", kind);
        let cells = [format!("`{}`", general(&entry.key)), kind.into(), default, meaning];
        Ok(format!("| {} |\n", cells.map(|cell| cell.replace('|', "\\|")).join(" | ")))
    }

    /// The page, or all that the file lacks for it.
    fn page(&self) -> Result<String, String> {
        let mut page = format!("<!-- Generated from config/defaults.toml by: {REGENERATE} -->\n");
        let (mut listed, mut faults) = (BTreeSet::new(), Vec::new());
        for alike in self.sections.chunk_by(|one, next| general(one.table()) == general(next.table())) {
            let (section, mut rows) = (&alike[0], String::new());
            let entries = alike.iter().flat_map(|section| &section.entries);
            for entry in entries.filter(|entry| listed.insert(general(&entry.key))) {
                match self.row(entry) {
                    Ok(row) => rows += &row,
                    Err(fault) => faults.push(fault),
                }
            }
            if section.header.is_empty() {
                page += INTRODUCTION;
            } else if !rows.is_empty() || !section.notes.is_empty() {
                let header = section.header.replace(section.table(), &general(section.table()));
                page += &format!("\n## `{header}`\n");
                let notes = alike.iter().flat_map(|section| &section.notes);
                page.extend(notes.map(|note| format!("\n{}\n", prose(note))));
            }
            if !rows.is_empty() {
                page += &format!("\n| Key | Kind | Default | Meaning |\n| --- | --- | --- | --- |\n{rows}");
            }
        }
        let mut missing = BTreeSet::new();
        unlisted("", &self.with_examples, &listed, &mut missing);
        faults.extend(missing.iter().map(|key| format!("`{key}` is a setting, and is not in the file")));
        if faults.is_empty() { Ok(page) } else { Err(faults.join("\n")) }
    }
}

fn page_of(file: &str) -> Result<String, String> {
    Reference::of(file)?.page()
}

#[test]
fn the_settings_reference_is_up_to_date() {
    let page = page_of(DEFAULTS).unwrap_or_else(|faults| panic!("in config/defaults.toml:\n{faults}"));
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::write(PAGE, &page).unwrap();
    }
    let committed = std::fs::read_to_string(PAGE).unwrap_or_default();
    assert!(page == committed, "docs/settings.md is out of date; run: {REGENERATE}");
}

#[test]
fn a_key_without_a_comment_and_a_key_left_out_are_named() {
    let faults = page_of("[dds]\n# Which one.\ndomain = 0\nencoding = 'xcdr2'").unwrap_err();
    assert!(faults.starts_with("line 4: `dds.encoding` needs a comment"), "{faults}");
    assert!(faults.contains("`dds.interfaces` is a setting") && !faults.contains("dds.domain"), "{faults}");
}

#[test]
fn the_members_of_a_list_of_tables_get_their_kinds_and_defaults_from_the_types() {
    let file =
        "#~ [[sim.faults]]\n# When.\n#~ at = 5\n# a|b; see docs/simulation.md.\n#~ kind = 'thrust-loss'";
    let longer = Reference::of(&format!("{file}\n# How long.\n#~ duration = 2")).unwrap();
    assert_eq!(
        longer.entries().map(|entry| longer.row(entry).unwrap()).collect::<String>(),
        "| `sim.faults.at` | number | required | When. Example: `5` |\n\
         | `sim.faults.kind` | text | required | a\\|b; see [simulation](simulation.md). Example: `'thrust-loss'` |\n\
         | `sim.faults.duration` | number | none | How long. Example: `2` |\n"
    );
    assert!(page_of(file).unwrap_err().contains("`sim.faults.duration` is a setting"));
}
