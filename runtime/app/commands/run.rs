use std::path::PathBuf;

use tideward_core::actor::Doorbell;
use tideward_core::order::Outcome;
use tideward_mission::MissionFile;

use super::live::{self, Interrupts};
use super::{RouteChoice, print};
use crate::config::{Config, Sources};
use crate::error::Error;
use crate::parts::recorder::Recording;
use crate::parts::telemetry::Telemetry;
use crate::parts::{console, pages, systemd};
use crate::state::Tenancy;
use crate::vehicle::{Setting, Vehicle};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A mission to sail first
    mission: Option<PathBuf>,
    /// Record to this MCAP file
    #[arg(long, value_name = "FILE")]
    record: Option<PathBuf>,
    #[command(flatten)]
    route: RouteChoice,
    #[command(flatten)]
    sources: Sources,
}

pub(crate) fn run(arguments: Arguments) -> Result<(), Error> {
    pages::keep_few();
    let mut config = Config::load(&arguments.sources)?;
    let file = arguments.mission.as_ref().map(|path| MissionFile::at(path, arguments.route.route.clone()));
    let mission = arguments.mission.map(|path| arguments.route.load(&path, &config)).transpose()?;
    let mut tenancy = Tenancy::take(&mut config)?;
    let id = tenancy.id();
    let telemetry = Telemetry::open(&config, id)?;
    live::run_observed(&telemetry, async {
        let mut interrupts = Interrupts::catch()?;
        let mut vehicle = Vehicle::assemble(&config, mission.as_ref(), Setting::Onboard { id })?;
        tenancy.fit(&config, &mut vehicle, file)?;
        let metrics = telemetry.fit(&mut vehicle);
        console::fit(&config, &mut vehicle, metrics)?;
        systemd::fit(&mut vehicle);
        let recording = Recording::fit(&config, &mut vehicle, arguments.record.as_deref())?;
        let news = Doorbell::default();
        vehicle.mission.subscribe(&news);
        let tree = vehicle.start(&config).await?;
        let dds = &config.settings.dds;
        let ready = format!(
            "ready: vehicle {id}, hull {}, DDS domain {} on {}{}",
            config.hull.name,
            dds.domain,
            dds.interfaces.join(", "),
            if dds.security.is_some() { ", secured" } else { "" }
        );
        // A vehicle does not stop because nobody is reading its output.
        let _ = print(tideward_core::text::printable(&ready));
        systemd::ready(&ready);
        pages::release();
        loop {
            tokio::select! {
                () = interrupts.next() => break,
                () = news.rung() => match vehicle.mission.get().and_then(|status| status.outcome) {
                    Some(Outcome::Failed(failure)) => tracing::warn!("the mission failed: {failure}"),
                    Some(outcome) => tracing::info!(?outcome, "the mission is over"),
                    None => {}
                },
            }
        }
        systemd::stopping();
        tree.stop().await;
        tenancy.end(&vehicle);
        recording.finish();
        tracing::info!(counts = ?vehicle.vessel.health.report().counts, "stopped");
        Ok(())
    })
}
