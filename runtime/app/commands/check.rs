use std::path::PathBuf;

use serde_json::{Value as Json, json};
use tideward_core::text::printable;
use tideward_mission::Mission;
use tideward_umaa::catalogue;

use super::{RouteChoice, print};
use crate::config::{Config, Sources};
use crate::error::Error;
use crate::logging::say;
use crate::parts::console;
use crate::vehicle::{Setting, Vehicle, is_enabled};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A mission to check too
    mission: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    route: RouteChoice,
    #[command(flatten)]
    sources: Sources,
}

fn route(mission: &Mission) -> Json {
    let positions = mission.positions();
    let length: f64 = positions.windows(2).map(|leg| leg[0].distance_to(leg[1])).sum();
    json!({ "points": positions.len(), "first": positions.first(), "last": positions.last(), "length": (length * 1e3).round() / 1e3 + 0.0 })
}

pub(crate) fn run(arguments: Arguments) -> Result<(), Error> {
    let config = Config::load(&arguments.sources)?;
    let mission = arguments.mission.map(|path| arguments.route.load(&path, &config)).transpose()?;
    let vehicle = Vehicle::assemble(&config, mission.as_ref(), Setting::Onboard { id: Default::default() })?;
    // No error, since a secret may be on the vehicle alone, or closed to whoever checks.
    if let Err(unusable) = console::door(&config) {
        say(format_args!("warning: `run` would not start: {unusable}"));
    }
    let actors = vehicle.actors();
    let (dds, services) = (
        &config.settings.dds,
        catalogue().filter(|service| is_enabled(service, &vehicle.context, &config)).count(),
    );
    let standing = dds.security.as_ref().map(|it| it.check(dds.domain, &vehicle.exchange)).transpose()?;
    let route = mission.as_ref().map(route);
    if arguments.json {
        let steps =
            mission.as_ref().map(|mission| mission.steps.iter().map(|step| step.kind).collect::<Vec<_>>());
        let warnings = mission.as_ref().map_or(&[][..], |mission| &mission.warnings);
        return Ok(print(
            json!({ "hull": config.hull.name, "actors": actors, "route": route, "steps": steps, "warnings": warnings }),
        )?);
    }
    print(format_args!(
        "vehicle  {}, {}",
        printable(&config.hull.name),
        printable(&config.settings.driver.to_string())
    ))?;
    print(format_args!(
        "dds      domain {} on {}, writing {}",
        dds.domain,
        printable(&dds.interfaces.join(", ")),
        dds.encoding
    ))?;
    if let Some(standing) = standing {
        print(format_args!("security {}, until {}", printable(&standing.subject), standing.until))?;
    }
    print(format_args!("actors   {}, of which {services} are UMAA services", actors.len()))?;
    for input in &config.settings.inputs.nmea {
        print(format_args!("input    {}", printable(&input.to_string())))?;
    }
    if !vehicle.context.devices.all().is_empty() {
        for device in
            crate::parts::devices::describe(&vehicle.context.devices, crate::identity::known(&config)?)
        {
            print(format_args!("device   {device}"))?;
        }
    }
    if let Some((mission, route)) = mission.zip(route) {
        let metres = route["length"].as_f64().unwrap_or_default();
        print(format_args!(
            "mission  {}: {} points, {metres:.0} m",
            printable(&mission.name),
            route["points"]
        ))?;
        for (step, number) in mission.steps.iter().zip(1..) {
            print(format_args!("step {number:<3} {}", step.kind))?;
        }
    }
    Ok(())
}
