//! What a recording holds. `docs/recordings.md` describes it, and a change to it is a new version.

pub(crate) mod form;
pub(crate) mod messages;
pub(crate) mod umaa;
mod vocabulary;

use std::collections::BTreeMap;
use std::str::FromStr;

use form::{Form, Json};
use messages::{LocationFix, Time};
use tideward_core::nav::NavState;
use tideward_core::order::OrderId;
use tideward_core::{Moment, WallTime};
use tideward_model::Topic;
use uuid::Uuid;

const VERSION: u32 = 1;
/// The name of the metadata record with which every file begins.
pub(crate) const METADATA: &str = "tideward";
const NANOS: u64 = 1_000_000_000;

/// What every file of a recording says about it.
#[derive(Clone, Debug, PartialEq)]
pub struct About {
    /// The release of Tideward that made it.
    pub release: String,
    pub vehicle: Uuid,
    /// It was made on the virtual clock.
    pub simulated: bool,
    pub speedup: f64,
    /// The wall time at which the process began.
    pub epoch: WallTime,
    /// Every setting but the secret ones, as JSON.
    pub config: String,
    /// The text of the hull file.
    pub hull: String,
}

/// The metadata of one file.
pub(crate) struct Label {
    pub(crate) about: About,
    /// From 1.
    pub(crate) part: u32,
    /// How many messages at its start repeat the state that the part before ended in.
    pub(crate) repeats: usize,
}

impl About {
    fn epoch_nanos(&self) -> u64 {
        ((self.epoch.seconds() * 1e6) as u64).saturating_mul(1000)
    }

    /// It runs on from the epoch, whatever steps the wall clock takes.
    pub(crate) fn log_time(&self, at: Moment) -> u64 {
        self.epoch_nanos().saturating_add((at.seconds() * 1e9).round() as u64)
    }

    pub(crate) fn moment(&self, log_time: u64) -> Moment {
        Moment::from_seconds(log_time.saturating_sub(self.epoch_nanos()) as f64 / 1e9)
    }
}

impl Label {
    pub(crate) fn write(&self) -> BTreeMap<String, String> {
        let Self {
            about: About { release, vehicle, simulated, speedup, epoch, config, hull },
            part,
            repeats,
        } = self;
        let members: [(&str, &dyn ToString); 10] = [
            ("version", &VERSION),
            ("release", release),
            ("vehicle", vehicle),
            ("simulated", simulated),
            ("speedup", speedup),
            ("epoch", &epoch.seconds()),
            ("part", part),
            ("repeats", repeats),
            ("config", config),
            ("hull", hull),
        ];
        members.into_iter().map(|(name, value)| (name.into(), value.to_string())).collect()
    }

    pub(crate) fn read(metadata: &BTreeMap<String, String>) -> Result<Self, String> {
        fn member<T: FromStr>(metadata: &BTreeMap<String, String>, name: &str) -> Result<T, String> {
            let value = metadata.get(name).and_then(|text| text.parse().ok());
            value.ok_or_else(|| format!("it is damaged: its metadata has no valid `{name}`"))
        }
        let version: u32 = member(metadata, "version")?;
        if version != VERSION {
            return Err(format!("this release reads recordings of version {VERSION}, not {version}"));
        }
        let about = About {
            release: member(metadata, "release")?,
            vehicle: member(metadata, "vehicle")?,
            simulated: member(metadata, "simulated")?,
            speedup: member(metadata, "speedup")?,
            epoch: WallTime::from_seconds(member(metadata, "epoch")?),
            config: member(metadata, "config")?,
            hull: member(metadata, "hull")?,
        };
        Ok(Self { about, part: member(metadata, "part")?, repeats: member(metadata, "repeats")? })
    }
}

pub(crate) struct Message {
    /// A prefix and a name, which together are its topic.
    pub(crate) channel: (&'static str, &'static str),
    pub(crate) schema: Schema,
    pub(crate) keep: Keep,
    pub(crate) json: Vec<u8>,
}

#[derive(Clone, Copy)]
pub(crate) enum Schema {
    Own(fn() -> Json),
    LocationFix,
    Umaa(&'static Topic),
}

/// Whether the next file of the recording repeats a message.
#[derive(Clone, Copy)]
pub(crate) enum Keep {
    Not,
    /// Until the next on its channel.
    Latest,
    UntilEndOf(OrderId),
    /// It is that end.
    Ends(OrderId),
}

impl Message {
    pub(crate) fn new<T: Form>(channel: &'static str, keep: Keep, value: &T) -> Self {
        let mut json = Vec::with_capacity(256);
        value.write(&mut json);
        Self { channel: ("", channel), schema: Schema::Own(T::schema), keep, json }
    }

    pub(crate) fn location(channel: &'static str, nav: &NavState, about: &About) -> Self {
        let ([latitude, longitude], time) = (nav.position.degrees(), about.log_time(nav.at));
        let fix = LocationFix {
            timestamp: Time { sec: time / NANOS, nsec: time % NANOS },
            frame_id: "vehicle".into(),
            latitude,
            longitude,
            altitude: 0.0 - nav.depth.unwrap_or(0.0),
            // Of the type "unknown".
            position_covariance: vec![0.0; 9],
            position_covariance_type: 0,
        };
        Self { schema: Schema::LocationFix, ..Self::new(channel, Keep::Not, &fix) }
    }

    /// The name of its schema, and the schema.
    pub(crate) fn describe(&self) -> (String, Json) {
        match self.schema {
            Schema::Own(schema) => (format!("tideward{}", self.channel.1.replace('/', ".")), schema()),
            Schema::LocationFix => ("foxglove.LocationFix".into(), LocationFix::schema()),
            Schema::Umaa(topic) => (topic.name.into(), umaa::schema(topic.kind).unwrap_or_default()),
        }
    }
}
