use std::io;
use std::path::Path;
use std::sync::Arc;

use tideward_core::Vessel;
use tideward_core::actor::Spec;
use tideward_core::text::InputError;
use tideward_recorder::{About, Destination, Recorder};

use crate::config::Config;
use crate::error::Error;
use crate::vehicle::{Setting, Vehicle};

/// With the behaviors, these are the actors that a replay runs again. What the others do is its input.
const REPLAYED: [&str; 5] = ["navigation", "contacts", "helm", "guard", "autopilot"];

/// Today's actors for a replay.
pub(crate) fn replayed_actors(config: &Config, vessel: &Arc<Vessel>) -> Vec<Spec> {
    let navigation = &config.settings.navigation;
    let sensing = [
        tideward_navigation::actor(vessel, navigation),
        tideward_navigation::contacts_actor(vessel, navigation),
    ];
    let deciding = sensing.into_iter().chain(tideward_behaviors::control_actors(vessel, &config.tuning));
    let behaviors = tideward_behaviors::behavior_actors(vessel, &config.tuning);
    deciding.filter(|actor| REPLAYED.contains(&actor.name())).chain(behaviors).collect()
}

pub(crate) struct Recording(Option<Arc<Recorder>>);

impl Recording {
    /// Records to `file`, or else, if the vehicle is onboard, to the folder that config names.
    pub(crate) fn fit(config: &Config, vehicle: &mut Vehicle, file: Option<&Path>) -> Result<Self, Error> {
        let (settings, simulated) =
            (&config.settings.recorder, !matches!(vehicle.setting, Setting::Onboard { .. }));
        let destination = match (file, &settings.dir) {
            (Some(file), _) if simulated => Destination::Replace(file.into()),
            (Some(file), _) => Destination::Series(file.into()),
            (None, Some(dir)) if !simulated => {
                Destination::Folder(config.folder_of("recorder.dir").join(dir))
            }
            (None, _) => return Ok(Self(None)),
        };
        let clock = &vehicle.vessel.clock;
        let about = About {
            release: env!("CARGO_PKG_VERSION").into(),
            vehicle: vehicle.context.identity.id,
            simulated,
            speedup: clock.real_seconds(1.0),
            epoch: clock.wall_at_start(),
            config: config.without_secrets()?.to_string(),
            hull: config.hull_figures.clone(),
        };
        let recorder =
            Arc::new(Recorder::new(&vehicle.vessel, &vehicle.exchange, about, destination, settings));
        vehicle.map_actors(|group, actor| {
            if group == "behaviors" || REPLAYED.contains(&actor.name()) {
                recorder.follow(actor)
            } else {
                actor
            }
        });
        let opened = recorder.clone();
        vehicle.open_at_start(move || {
            let place = opened.destination().path().display();
            opened
                .open()
                .map_err(|error| InputError::new(place, format!("cannot record to it: {error}")).into())
        });
        Ok(Self(Some(recorder)))
    }

    fn write(&self, write: fn(&Recorder) -> io::Result<()>) -> Result<(), Error> {
        let Some(recorder) = &self.0 else { return Ok(()) };
        let place = recorder.destination().path().display();
        write(recorder).map_err(|error| Error::Failed(format!("{place}: cannot write it: {error}")))
    }

    /// A simulation calls this as it goes.
    pub(crate) fn catch_up(&self) -> Result<(), Error> {
        self.write(Recorder::catch_up)
    }

    pub(crate) fn close(self) -> Result<(), Error> {
        self.write(Recorder::finish)
    }

    /// For a vehicle, which ends in good order whatever becomes of its recording.
    pub(crate) fn finish(self) {
        if let Err(error) = self.close() {
            tracing::error!("{error}");
        }
    }
}
