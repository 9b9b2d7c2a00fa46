//! One file for each command, and what several of them need.

pub(crate) mod ccl;
#[cfg(feature = "security")]
pub(crate) mod certify;
pub(crate) mod check;
pub(crate) mod completions;
pub(crate) mod convert;
pub(crate) mod echo;
pub(crate) mod idl;
mod json_input;
mod live;
pub(crate) mod manual;
pub(crate) mod replay;
pub(crate) mod run;
pub(crate) mod send;
pub(crate) mod services;
mod sheet;
pub(crate) mod sim;
pub(crate) mod stanag;

use std::io::{self, Write};
use std::path::Path;

use serde_json::{Value as Json, json};
use tideward_core::text::InputError;
use tideward_mission::Mission;
use tideward_model::{Topic, Value};

use crate::config::Config;
use crate::logging::say;

/// Chooses among the routes of a file.
#[derive(Clone, clap::Args)]
struct RouteChoice {
    /// The name, or the number from 1, of the route to take from a file that has several
    #[arg(long, value_name = "NAME|NUMBER", requires = "mission")]
    route: Option<String>,
}

impl RouteChoice {
    /// Reads the mission, and tells the user what of it will not be sailed as it is written.
    fn load(self, path: &Path, config: &Config) -> Result<Mission, InputError> {
        let mission = config.mission(path, self.route)?;
        mission.warnings.iter().for_each(|warning| say(format_args!("warning: {warning}")));
        Ok(mission)
    }
}

fn print(line: impl std::fmt::Display) -> io::Result<()> {
    writeln!(io::stdout(), "{line}")
}

fn find_topic(ending: &str) -> Result<&'static Topic, InputError> {
    Topic::find(ending).map_err(|unknown| InputError::new("TOPIC", unknown))
}

fn sample_json(topic: &Topic, value: &Value) -> Json {
    json!({ "topic": topic.name, "value": topic.kind.to_json(value) })
}

/// A time on the command line, in seconds.
fn seconds(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|seconds| (0.0..=1e9).contains(seconds)).ok_or("expected seconds, from 0")
}
