//! Sails a scenario with the whole vehicle, in the place of its consumers, and keeps a log of it.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use parking_lot::Mutex;
use serde_json::{Value as Json, json};
use tideward::internal::{Config, Setting, Sources, Vehicle};
use tideward_bus::{Change, Gone, Incoming, Origin, Sample};
use tideward_core::control::Commander;
use tideward_core::journal::Event;
use tideward_core::order::OrderId;
use tideward_core::setpoint::{Effort, Stamped};
use tideward_core::topic::Latest;
use tideward_core::{Moment, Position, WallTime};
use tideward_mission::{Mission, Options};
use tideward_model::{Key, Release, Topic};
use tideward_sim::Truth;
use uuid::Uuid;

use super::maneuvers::with;
use super::scenario::{Act, Cue, Scenario};

/// Seconds from the last cancel to the end of the log.
const WINDING_DOWN: f64 = 2.0;

/// Each entry has its time, in seconds from the start.
pub(crate) type Timed<T> = Vec<(f64, T)>;

#[derive(Clone, Default)]
pub(crate) struct Log {
    /// Every step of the physics, with the effort that the hull got.
    pub(crate) hull: Vec<Truth>,
    pub(crate) demands: Timed<Stamped<Effort>>,
    /// Where navigation had the vehicle.
    pub(crate) positions: Timed<Position>,
    pub(crate) in_hand: Timed<Option<(OrderId, Commander)>>,
    pub(crate) orders: Timed<(OrderId, Event)>,
    pub(crate) commands: BTreeMap<u128, Command>,
    pub(crate) mission_ended: Option<f64>,
    pub(crate) given_up: usize,
    pub(crate) restarts: u64,
}

#[derive(Clone)]
pub(crate) struct Command {
    pub(crate) topic: &'static Topic,
    /// Each state, with its reason and its message.
    pub(crate) statuses: Timed<[String; 3]>,
}

fn stamp(time: WallTime) -> Json {
    json!({ "seconds": time.seconds() as i64, "nanoseconds": (time.seconds().fract() * 1e9) as i32 })
}

struct Consumers<'a> {
    vehicle: &'a Vehicle,
    /// The instances that each has written. An update that changes a member of the key makes another.
    keys: BTreeMap<u128, Vec<(&'static Topic, Key)>>,
    lists_written: u128,
}

impl Consumers<'_> {
    fn deliver(&self, topic: &'static Topic, value: &Json, session: u128) -> Key {
        let value = topic.kind.from_json(value).unwrap_or_else(|bad| panic!("{}: {bad}", topic.name));
        let (key, origin) = (topic.key(&value), Origin(session.to_le_bytes()));
        let sample = Sample { key: key.clone(), value, origin, written: None };
        assert!(self.vehicle.exchange.deliver(topic, &Incoming::Sample(sample)));
        key
    }

    /// Writes the elements of a large list, and gives the command's member for it.
    fn list(&mut self, waypoints: &[Json], session: u128, time: &Json) -> Json {
        self.lists_written += 1;
        let id = |index: usize| Uuid::from_u128(self.lists_written << 32 | index as u128);
        let (list, size) = (id(0), waypoints.len());
        let topic = Topic::find("GlobalWaypointCommandTypeWaypointsListElement").expect("a topic");
        for (waypoint, index) in waypoints.iter().zip(1..) {
            let next = (index < size).then(|| id(index + 1));
            let element = json!({ "element": waypoint, "listID": list, "elementID": id(index), "elementTimestamp": time, "nextElementID": next });
            self.deliver(topic, &element, session);
        }
        json!({ "waypointsListMetadata": {
            "listID": list, "updateElementID": id(size), "updateElementTimestamp": time, "startingElementID": id(1), "size": size,
        } })
    }

    fn act(&mut self, &Cue { session, topic, ref act, .. }: &Cue) {
        let (members, lasting) = match act {
            Act::Write(members, lasting) => (members, lasting),
            Act::Cancel => return self.cancel(session),
            Act::Vanish => {
                return self.vehicle.exchange.announce(Gone::Writer(Origin(session.to_le_bytes())));
            }
        };
        let clock = &self.vehicle.vessel.clock;
        let (now, is_6) = (clock.wall_at(clock.now()), topic.release == Release::V6);
        let members = match members["waypoints"].as_array() {
            Some(waypoints) if is_6 => self.list(waypoints, session, &stamp(now)),
            _ => members.clone(),
        };
        let id = |id: Uuid| if is_6 { json!({ "id": id, "parentID": Uuid::nil() }) } else { json!(id) };
        let own = Uuid::from_u128(session);
        let mut header = json!({ "source": id(own), "destination": id(Uuid::nil()), "sessionID": own, "timeStamp": stamp(now) });
        if let Some(seconds) = lasting.filter(|_| topic.kind.members().iter().any(|it| it.name == "endTime"))
        {
            header["endTime"] = stamp(now + seconds);
        }
        let key = self.deliver(topic, &with(header, members), session);
        self.keys.entry(session).or_default().push((topic, key));
    }

    fn cancel(&mut self, session: u128) {
        for (topic, key) in self.keys.remove(&session).unwrap_or_default() {
            assert!(self.vehicle.exchange.deliver(topic, &Incoming::Disposed(key)));
        }
    }
}

fn keep_log(vehicle: &Vehicle, log: &Arc<Mutex<Log>>) {
    fn follow<T: Clone + 'static>(
        topic: &Latest<T>,
        (vehicle, log): (&Vehicle, &Arc<Mutex<Log>>),
        note: fn(&mut Log, f64, Option<&T>),
    ) {
        let (clock, log) = (vehicle.vessel.clock.clone(), log.clone());
        topic.tap(move |value| note(&mut log.lock(), clock.now().seconds(), value.as_ref()));
    }
    let (vessel, both) = (&vehicle.vessel, (vehicle, log));
    follow(&vessel.demand, both, |log, at, demand| log.demands.extend(demand.map(|it| (at, *it))));
    follow(&vessel.nav, both, |log, at, nav| log.positions.extend(nav.map(|it| (at, it.position))));
    follow(&vessel.in_hand, both, |log, at, order| {
        log.in_hand.push((at, order.map(|it| (it.id, it.commander))))
    });
    follow(&vehicle.mission, both, |log, at, status| {
        log.mission_ended = log.mission_ended.or(status.and_then(|it| it.outcome.as_ref().map(|_| at)));
    });
    let shared = || (vessel.clock.clone(), log.clone());
    let (_, steps) = shared();
    vehicle.simulator.probe(move |truth| steps.lock().hull.push(truth));
    let (clock, orders) = shared();
    vessel.journal.tap.open(move |entry| orders.lock().orders.push((clock.now().seconds(), entry.clone())));
    let (clock, answers) = shared();
    let written = move |topic: &'static Topic, change: &Change| {
        if let Change::Write(value) = change
            && topic.kind.get(value, "commandStatus").is_some()
        {
            let status = topic.kind.to_json(value);
            let text = |member: &str| status[member].as_str().unwrap_or_default().to_owned();
            let session = text("sessionID").parse::<Uuid>().expect("a session").as_u128();
            let said = ["commandStatus", "commandStatusReason", "logMessage"].map(text);
            let mut log = answers.lock();
            let command = log.commands.get_mut(&session).expect("only what was asked is answered");
            command.statuses.push((clock.now().seconds(), said));
        }
    };
    vehicle.exchange.tap(written, |_, _| {});
}

async fn sail_paused(scenario: &Scenario) -> Log {
    let faults = toml::Value::try_from(&scenario.faults).expect("faults are settings");
    let assignments = scenario.settings.iter().cloned().chain([format!("sim.faults={faults}")]).collect();
    let config = Config::load(&Sources { files: Vec::new(), assignments }).expect("good settings").heard();
    let mission = scenario.mission.as_ref().map(|steps| {
        Mission::read(Path::new("mission.toml"), steps.as_bytes(), &Options::default(), &scenario.hull)
            .expect("a good mission")
    });
    let setting = Setting::Simulation { seed: scenario.seed };
    let mut vehicle = Vehicle::assemble(&config, mission.as_ref(), setting).expect("a vehicle");
    let commands =
        scenario.script.iter().map(|cue| (cue.session, Command { topic: cue.topic, statuses: Vec::new() }));
    let log = Arc::new(Mutex::new(Log { commands: commands.collect(), ..Log::default() }));
    keep_log(&vehicle, &log);
    let tree = vehicle.start(&config).await.expect("it starts");

    let clock = &vehicle.vessel.clock;
    let wait_until = async |seconds: f64| {
        let end = Moment::from_seconds(seconds);
        while clock.now() < end {
            clock.sleep_until(end.min(clock.now() + 1.0)).await;
            // What is written is judged even when `bus` is not there to take it.
            while vehicle.exchange.next_written().is_some() {}
        }
    };
    let mut consumers = Consumers { vehicle: &vehicle, keys: BTreeMap::new(), lists_written: 0 };
    for cue in &scenario.script {
        wait_until(cue.at).await;
        consumers.act(cue);
    }
    wait_until(scenario.seconds).await;
    scenario.script.iter().for_each(|cue| consumers.cancel(cue.session));
    wait_until(scenario.seconds + WINDING_DOWN).await;
    vehicle.simulator.advance_to(clock.now());

    let health = &vehicle.vessel.health;
    let (given_up, restarts) = (health.all_given_up().len(), health.restarts());
    let kept = Log { given_up, restarts, ..log.lock().clone() };
    tree.stop().await;
    *log.lock() = Log::default();
    kept
}

pub(crate) fn sail(scenario: &Scenario) -> Log {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_time().start_paused(true).build();
    runtime.expect("a runtime").block_on(sail_paused(scenario))
}
