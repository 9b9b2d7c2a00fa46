//! Merges settings from files, variables and flags, and remembers which gave what.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use figment::Figment;
use figment::error::Kind;
use figment::providers::Serialized;
use tideward_core::document::{self, BadValue};
use tideward_core::text::{self, InputError};
use toml::{Table, Value};

use super::{Settings, Sources};

/// Room for thousands of fence points or simulated contacts.
const SIZE_LIMIT: u64 = 8 << 20;
const PREFIX: &str = "TIDEWARD_";
/// No setting lies deeper than this.
const DEEPEST_KEY: usize = 8;

#[derive(Clone)]
pub(super) struct Layers(Vec<Layer>);

#[derive(Clone)]
struct Layer {
    /// The file's path, the variable's name or the flag.
    source: String,
    /// The path and the text, if it is a file.
    file: Option<(PathBuf, String)>,
    table: Table,
}

impl Layer {
    fn file(path: &Path) -> Result<Self, InputError> {
        let (source, text) = (path.display().to_string(), text::read(path, SIZE_LIMIT)?);
        Ok(Self { table: document::parse(&source, &text)?, source, file: Some((path.into(), text)) })
    }

    /// The value is TOML, or else a bare string.
    fn single(source: String, key: &str, value: &str) -> Result<Self, InputError> {
        let (key, value) = (key.trim(), value.trim());
        if key.split('.').any(str::is_empty) || key.split('.').count() > DEEPEST_KEY {
            return Err(InputError::new(source, "expected KEY=VALUE, such as sim.heading=90"));
        }
        let value = match value.parse::<Value>() {
            Ok(value) => value,
            // What opens like a list or a table was meant as one.
            Err(error) if value.starts_with(['[', '{']) => {
                return Err(InputError::new(source, error.message()));
            }
            Err(_) => Value::String(value.into()),
        };
        let nested = key
            .rsplit('.')
            .fold(value, |inner, part| Value::Table(Table::from_iter([(part.to_owned(), inner)])));
        Ok(Self { source, file: None, table: nested.try_into().unwrap_or_default() })
    }

    /// How many parts of `key` it has.
    fn depth_of(&self, key: &str) -> usize {
        let mut parts = key.split('.');
        let (mut value, mut depth) = (parts.next().and_then(|part| self.table.get(part)), 0);
        while let Some(found) = value {
            depth += 1;
            value = parts.next().and_then(|part| {
                part.parse::<usize>().map_or_else(|_| found.get(part), |index| found.get(index))
            });
        }
        depth
    }
}

/// Every dotted key that has a default, or is absent by default.
fn known_keys() -> Vec<String> {
    fn gather(prefix: &str, value: &serde_json::Value, keys: &mut Vec<String>) {
        match value.as_object() {
            Some(table) => {
                table.iter().for_each(|(key, inner)| gather(&format!("{prefix}{key}."), inner, keys))
            }
            None => keys.push(prefix.trim_end_matches('.').into()),
        }
    }
    let mut settings = Settings::default();
    settings.services =
        tideward_umaa::catalogue().map(|service| (service.name.into(), Default::default())).collect();
    let mut keys = Vec::new();
    gather("", &serde_json::to_value(settings).unwrap_or_default(), &mut keys);
    keys
}

/// The key that a variable stands for: its dots may be written as one underscore or as two.
fn key_of_variable(name: &str) -> String {
    let flat = |key: &str| key.to_lowercase().replace("__", "_").replace('.', "_");
    let known = known_keys().into_iter().find(|key| flat(key) == flat(name));
    known.unwrap_or_else(|| name.to_lowercase().replace("__", "."))
}

impl Layers {
    pub(super) fn gather(
        sources: &Sources,
        variables: impl Iterator<Item = (OsString, OsString)>,
    ) -> Result<Self, InputError> {
        let mut layers = sources.files.iter().map(|path| Layer::file(path)).collect::<Result<Vec<_>, _>>()?;
        let mut variables: Vec<_> =
            variables.filter_map(|(name, value)| Some((name.into_string().ok()?, value))).collect();
        variables.sort();
        for (name, value) in variables {
            if let Some(rest) = name.strip_prefix(PREFIX) {
                layers.push(Layer::single(name.clone(), &key_of_variable(rest), &value.to_string_lossy())?);
            }
        }
        for assignment in &sources.assignments {
            let (key, value) = assignment.split_once('=').unwrap_or(("", ""));
            let shown: String =
                assignment.chars().take(if key.is_empty() { 60 } else { key.chars().count() }).collect();
            layers.push(Layer::single(format!("--set {}", text::printable(&shown)), key, value)?);
        }
        Ok(Self(layers))
    }

    /// Puts `table` above the defaults and beneath all else.
    pub(super) fn underlay(&mut self, source: String, table: Table) {
        self.0.insert(0, Layer { source, file: None, table });
    }

    pub(super) fn gives(&self, key: &str) -> bool {
        self.0.iter().any(|layer| layer.depth_of(key) == key.split('.').count())
    }

    pub(super) fn merged(&self) -> Figment {
        let defaults = Figment::from(Serialized::defaults(Settings::default()));
        self.0.iter().fold(defaults, |merged, layer| merged.merge(Serialized::defaults(&layer.table)))
    }

    pub(super) fn extract(&self) -> Result<Settings, InputError> {
        self.merged().extract().map_err(|error| {
            let mut path = error.path.clone();
            let cause = match &error.kind {
                Kind::UnknownField(unknown, expected) => {
                    path.pop_if(|last| last == unknown);
                    let suggestion = suggest(&path, unknown, expected);
                    path.push(unknown.clone());
                    format!("no such setting; did you mean `{suggestion}`?")
                }
                Kind::UnknownVariant(unknown, expected) => {
                    format!("`{unknown}` is not one of {}", expected.join(", "))
                }
                Kind::MissingField(missing) => format!("`{missing}` is missing"),
                other => document::with_suggestion(&other.to_string()),
            };
            self.blame(&BadValue::new(path.join("."), cause))
        })
    }

    /// The last layer that has the most of `key`.
    fn source_of(&self, key: &str) -> Option<&Layer> {
        self.0
            .iter()
            .max_by_key(|layer| layer.depth_of(key))
            .filter(|layer| layer.depth_of(key) >= key.split('.').count().min(2))
    }

    pub(super) fn blame(&self, bad: &BadValue) -> InputError {
        match self.source_of(&bad.key) {
            Some(Layer { source, file: Some((_, text)), .. }) => bad.in_file(source, text),
            Some(Layer { source, .. }) if source.ends_with(&bad.key) => InputError::new(source, &bad.cause),
            other => InputError::new(
                other.map_or("the defaults", |layer| &layer.source),
                format!("{}: {}", bad.key, bad.cause),
            ),
        }
    }

    /// The folder of the file that gives `key`; the working folder if no file does.
    pub(super) fn folder_of(&self, key: &str) -> &Path {
        self.source_of(key).and_then(|layer| layer.file.as_ref()?.0.parent()).unwrap_or(Path::new(""))
    }
}

/// The same word in another table, or else the nearest key.
fn suggest(table: &[String], unknown: &str, beside: &[&str]) -> String {
    let in_table = |key: &str| table.iter().map(String::as_str).chain([key]).collect::<Vec<_>>().join(".");
    let (mut known, whole) = (known_keys(), in_table(unknown));
    if let Some(moved) = known.iter().find(|key| key.rsplit('.').next() == Some(unknown)) {
        return moved.clone();
    }
    known.splice(0..0, beside.iter().map(|key| in_table(key)));
    text::nearest(&whole, known.iter().map(String::as_str)).unwrap_or_default().into()
}

#[cfg(test)]
mod tests {
    use super::*;

    const DEFAULTS: &str = include_str!("../../../config/defaults.toml");

    fn load(file: &str, variables: &[(&str, &str)], assignments: &[&str]) -> Result<Settings, String> {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("boat.toml");
        std::fs::write(&path, file).unwrap();
        let sources =
            Sources { files: vec![path], assignments: assignments.iter().map(|it| it.to_string()).collect() };
        let layers =
            Layers::gather(&sources, variables.iter().map(|(name, value)| (name.into(), value.into())));
        let shown =
            |error: InputError| error.to_string().replace(&format!("{}/", folder.path().display()), "");
        layers.and_then(|layers| layers.extract()).map_err(shown)
    }

    #[test]
    fn a_flag_wins_over_a_variable_and_that_over_a_file() {
        let file = "[dds]\ndomain = 1\n[sim]\nspeedup = 2\n[vehicle]\nhull = 'rhib'";
        let variables = [
            ("TIDEWARD_DDS__DOMAIN", "2"),
            ("TIDEWARD_SIM_SPEEDUP", "3"),
            ("TIDEWARD_SERVICES_WINDSTATUS_ENABLED", "false"),
        ];
        let settings = load(file, &variables, &["dds.domain=3"]).unwrap();
        assert_eq!(
            (settings.dds.domain, settings.sim.speedup, settings.vehicle.hull.as_str()),
            (3, 3.0, "rhib")
        );
        assert_eq!(settings.services["WindStatus"].enabled, Some(false));
    }

    #[test]
    fn an_error_names_its_source_its_place_and_the_nearest_key() {
        let slip = load("[sim]\nnoise = true\n\n[dds]\ndomian = 3\n", &[], &[]).unwrap_err();
        assert_eq!(slip, "boat.toml, line 5: dds.domian: no such setting; did you mean `dds.domain`?");
        assert_eq!(
            load("", &[], &["speedup=3"]).unwrap_err(),
            "--set speedup: no such setting; did you mean `sim.speedup`?"
        );
        let off_the_globe = load("", &[("TIDEWARD_SIM__START", "[95, 0]")], &[]).unwrap_err();
        assert_eq!(
            off_the_globe,
            "TIDEWARD_SIM__START: sim.start: latitude 95 is not from -90 to 90 degrees"
        );
        assert!(load("[sim\n", &[], &[]).unwrap_err().starts_with("boat.toml, line 1: "));
    }

    #[test]
    fn the_file_of_defaults_has_the_defaults_and_every_key() {
        assert_eq!(load(&DEFAULTS.replace("version = 1", ""), &[], &[]), Ok(Settings::default()));
        let with_examples = DEFAULTS.replace("\n#~ ", "\n");
        assert!(load(&with_examples, &[], &[]).is_ok());
        let layer = Layer { source: String::new(), file: None, table: with_examples.parse().unwrap() };
        let repeats = |key: &&String| {
            key.starts_with("services.") || key.starts_with("dds.qos.") && key.ends_with("request.lease")
        };
        let missing = |key: &&String| layer.depth_of(key) < key.split('.').count();
        assert_eq!(
            known_keys().iter().filter(|key| !repeats(key)).filter(missing).collect::<Vec<_>>(),
            [""; 0]
        );
    }
}
