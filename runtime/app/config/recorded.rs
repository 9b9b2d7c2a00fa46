//! The config that a recording holds, and the one that a replay makes of it.

use std::sync::Arc;

use serde_json::Value as Json;
use tideward_core::hull::Hull;
use tideward_core::text::{InputError, printable};
use tideward_recorder::Recording;

use super::layers::Layers;
use super::{Config, Sources, load_hull};

/// The settings that the actors of a replay read. The others name sockets and files that it has no use for.
const REPLAYED: [&str; 7] = [
    "navigation.coast",
    "navigation.deviation",
    "navigation.contacts",
    "guard",
    "autopilot",
    "tolerances",
    HULL,
];
const HULL: &str = "vehicle.hull";
/// A setting is secret if a word of its name is one of these.
const SECRETS: [&str; 12] = [
    "token",
    "tokens",
    "key",
    "keys",
    "secret",
    "secrets",
    "password",
    "passphrase",
    "credential",
    "credentials",
    "headers",
    "authorization",
];

fn is_within(key: &str, table: &str) -> bool {
    key.strip_prefix(table).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

/// Drops what is absent or secret, and the user, password and query of each web address.
fn scrub(value: &mut Json) {
    match value {
        Json::Object(table) => {
            let is_secret =
                |name: &str| name.to_lowercase().split(['_', '-']).any(|word| SECRETS.contains(&word));
            table.retain(|name, value| !value.is_null() && !is_secret(name));
            table.values_mut().for_each(scrub);
        }
        Json::Array(items) => items.iter_mut().for_each(scrub),
        Json::String(text) => {
            if let Some((scheme, rest)) = text.split_once("://")
                && scheme.to_lowercase().starts_with("http")
            {
                let public = rest.rsplit('@').next().and_then(|rest| rest.split(['?', '#']).next());
                *text = format!("{scheme}://{}", public.unwrap_or_default());
            }
        }
        _ => {}
    }
}

impl Config {
    /// Every setting in force, with each number as it was given.
    pub(crate) fn without_secrets(&self) -> Result<Json, InputError> {
        let mut all = self.layers.merged().extract().map_err(|error| InputError::new("the config", error))?;
        scrub(&mut all);
        Ok(all)
    }

    /// What the recording's actors went by, with `changes` over it. No variable is read.
    pub(crate) fn recorded(recording: &Recording, changes: &Sources) -> Result<Self, InputError> {
        let source = format!("the config in {}", recording.first_file().display());
        let all: Json =
            serde_json::from_str(&recording.about.config).map_err(|error| InputError::new(&source, error))?;
        let mut read = serde_json::json!({});
        for key in REPLAYED.into_iter().filter(|key| *key != HULL) {
            if let Some(value) = all.pointer(&format!("/{}", key.replace('.', "/"))) {
                *key.split('.').fold(&mut read, |table, part| &mut table[part]) = value.clone();
            }
        }
        let table = toml::Table::try_from(read).map_err(|error| InputError::new(&source, error))?;
        let mut layers = Layers::gather(changes, std::iter::empty())?;
        let other_hull = layers.gives(HULL);
        layers.underlay(source, table);
        let settings = layers.extract()?;
        // A file of config is a whole vehicle's, but a flag that can change nothing is a mistake.
        for (key, _) in changes.assignments.iter().filter_map(|assignment| assignment.split_once('=')) {
            if !REPLAYED.iter().any(|table| is_within(key.trim(), table)) {
                let cause = format!("a replay does not read it; it reads {}", REPLAYED.join(", "));
                return Err(InputError::new(format!("--set {}", printable(key)), cause));
            }
        }
        let (hull, hull_figures) = if other_hull {
            load_hull(&settings.vehicle.hull, &layers)?
        } else {
            let source = format!("the hull in {}", recording.first_file().display());
            (Hull::parse(&source, &recording.about.hull)?, recording.about.hull.clone())
        };
        let tuning = Arc::new(settings.check(&hull).map_err(|bad| layers.blame(&bad))?);
        Ok(Self { settings, hull, hull_figures, tuning, recorded: false, layers })
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn secrets_are_dropped_at_any_depth_and_from_addresses() {
        let mut config = json!({
            "console": { "listen": "0.0.0.0:8640", "token": "s" }, "guard": { "keep_in": [[1.5, 2]], "clearance": null },
            "links": [{ "API_Key": "s", "to": "https://me:s@collector.example:4318/v1?token=s" }, "serial:///dev/ttyS0?baud=4800"],
        });
        scrub(&mut config);
        let public = json!({
            "console": { "listen": "0.0.0.0:8640" }, "guard": { "keep_in": [[1.5, 2]] },
            "links": [{ "to": "https://collector.example:4318/v1" }, "serial:///dev/ttyS0?baud=4800"],
        });
        assert_eq!(config, public);
    }
}
