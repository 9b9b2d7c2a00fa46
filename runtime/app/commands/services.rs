use serde_json::{Value as Json, json};
use tideward_core::{Clock, Vessel};
use tideward_umaa::catalogue;

use super::print;
use crate::config::{Config, Sources};
use crate::error::Error;
use crate::vehicle::{is_enabled, services_context};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Print a JSON list, with each service's topics
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    sources: Sources,
}

pub(crate) fn run(arguments: Arguments) -> Result<(), Error> {
    let config = Config::load(&arguments.sources)?;
    let context = services_context(
        &config,
        &Vessel::new(config.hull.clone(), Clock::real(1.0)),
        Default::default(),
        false,
    );
    let mut listed = Vec::new();
    for service in catalogue() {
        let (name, release, enabled) =
            (service.name, service.release.name(), is_enabled(service, &context, &config));
        if arguments.json {
            let topics: Vec<_> =
                service.assemble(&context, None).topics.iter().map(|topic| topic.name).collect();
            listed.push(json!({ "name": name, "release": release, "enabled": enabled, "topics": topics }));
        } else {
            print(format_args!("{name:<40}{release:<8}{}", if enabled { "on" } else { "off" }))?;
        }
    }
    if arguments.json {
        print(Json::Array(listed))?;
    }
    Ok(())
}
