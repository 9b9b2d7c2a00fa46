//! A whole vehicle in this process, on the paused clock, with the test in the place of DDS.
//!
//! Use it within `#[tokio::test(start_paused = true)]`.

use std::sync::mpsc::{Receiver, channel};

use serde_json::Value as Json;
use tideward::internal::{Config, Setting, Sources, Vehicle};
use tideward_bus::{Change, Incoming, Origin, Sample};
use tideward_core::supervisor::Tree;
use tideward_core::{Vec2, WallTime};
use tideward_mission::Mission;
use tideward_model::Topic;
use tideward_sim::Truth;
use uuid::Uuid;

use crate::harness::Chart;

pub(crate) const VEHICLE: Uuid = Uuid::from_u128(0xB0A7);

pub(crate) struct Bench {
    pub(crate) vehicle: Vehicle,
    pub(crate) tree: Tree,
    /// The true state every half second so far.
    pub(crate) track: Vec<Truth>,
    /// All that the services have written: the topic, the value or a disposed key, and whether it is alive.
    pub(crate) written: Vec<(&'static Topic, Json, bool)>,
    truths: Receiver<Truth>,
}

impl Bench {
    /// A vehicle at the harbour that has had its first fix. `mission` is TOML.
    pub(crate) async fn start(mission: Option<&str>, settings: &[&str]) -> Self {
        let start = format!("sim.start={}", Chart::harbour().text(0.0, 0.0));
        let assignments =
            [start.as_str()].iter().chain(settings).map(|setting| setting.to_string()).collect();
        let config = Config::load(&Sources { files: Vec::new(), assignments }).unwrap();
        let mission = mission.map(|steps| {
            let file = tempfile::Builder::new().suffix(".toml").tempfile().unwrap();
            std::fs::write(&file, steps).unwrap();
            config.mission(file.path(), None).unwrap()
        });
        Self::launch(&config, mission, VEHICLE, 0.5).await
    }

    /// Any vehicle, once it has run for `seconds`.
    pub(crate) async fn launch(config: &Config, mission: Option<Mission>, id: Uuid, seconds: f64) -> Self {
        let mut vehicle = Vehicle::assemble(config, mission.as_ref(), Setting::Bench { id }).unwrap();
        let (recorder, truths) = channel();
        vehicle.simulator.record(move |truth| _ = recorder.send(truth));
        let tree = vehicle.start(config).await.unwrap();
        let mut bench = Self { vehicle, tree, track: Vec::new(), written: Vec::new(), truths };
        bench.wait(seconds).await;
        bench
    }

    pub(crate) async fn wait(&mut self, seconds: f64) {
        let clock = self.vehicle.vessel.clock.clone();
        let end = clock.now() + seconds;
        while clock.now() < end {
            clock.sleep_until(end.min(clock.now() + 10.0)).await;
            self.gather_track();
            self.collect();
        }
    }

    pub(crate) fn gather_track(&mut self) {
        self.track.extend(self.truths.try_iter());
    }

    pub(crate) fn collect(&mut self) {
        while let Some((topic, change)) = self.vehicle.exchange.next_written() {
            self.written.push(match change {
                Change::Write(value) => (topic, topic.kind.to_json(&value), true),
                Change::Dispose(key) => (topic, topic.kind.to_json(&topic.key_members(&key)), false),
            });
        }
    }

    pub(crate) fn wall(&self) -> WallTime {
        self.vehicle.vessel.clock.wall_at(self.vehicle.vessel.clock.now())
    }

    pub(crate) fn truth(&self) -> Truth {
        self.track[self.track.len() - 1]
    }

    /// Where it was in each half second of the last `seconds`, on the harbour's chart.
    pub(crate) fn points(&self, seconds: f64) -> Vec<Vec2> {
        let recent = &self.track[self.track.len().saturating_sub(2 * seconds as usize)..];
        recent.iter().map(|truth| Chart::harbour().0.offset_to(truth.position)).collect()
    }

    /// The samples so far of the topic whose name has this ending.
    pub(crate) fn samples(&self, ending: &str) -> Vec<&Json> {
        let wanted = Topic::find(ending).unwrap();
        self.written
            .iter()
            .filter(|(topic, _, alive)| *topic == wanted && *alive)
            .map(|(_, value, _)| value)
            .collect()
    }

    #[track_caller]
    pub(crate) fn latest(&self, ending: &str) -> &Json {
        self.samples(ending).pop().unwrap_or_else(|| panic!("no sample of {ending}"))
    }

    /// Hands the services a sample, as if the writer `origin` had written it just now.
    pub(crate) fn deliver(&self, ending: &str, value: &Json, origin: Origin) {
        let topic = Topic::find(ending).unwrap();
        let value = topic.kind.from_json(value).unwrap();
        let sample = Sample { key: topic.key(&value), value, origin, written: None };
        assert!(self.vehicle.exchange.deliver(topic, &Incoming::Sample(sample)));
    }
}
