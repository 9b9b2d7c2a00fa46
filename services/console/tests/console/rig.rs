use std::io::{Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use serde_json::{Value as Json, json};
use tideward_behaviors::Tuning;
use tideward_console::{Console, Fittings, Planner, Settings};
use tideward_core::actor::{Doorbell, Spec, Task};
use tideward_core::hull::Hull;
use tideward_core::maneuver::Goal;
use tideward_core::nav::NavState;
use tideward_core::order::{OrderId, Outcome};
use tideward_core::supervisor::{Group, Tree};
use tideward_core::text::InputError;
use tideward_core::topic::Latest;
use tideward_core::{Clock, Moment, Position, Vec2, Vessel};
use tideward_mission::{Mission, Options, Status};

/// Metres east and north of where the vehicle is.
pub(crate) fn at(east: f64, north: f64) -> Position {
    Position::from_degrees(42.357, -71.087).unwrap().moved(Vec2::new(east, north))
}

/// A mission with a step for each of `points`.
pub(crate) fn steps(points: &[Position]) -> String {
    points
        .iter()
        .map(|point| format!("[[step]]\ndo = 'waypoints'\npoints = [{:?}]\n", point.degrees()))
        .collect()
}

/// The defaults on a free port, with `changes`.
pub(crate) fn settings(changes: Json) -> Settings {
    let mut settings = json!({ "listen": "127.0.0.1:0", "hosts": [] });
    settings.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    serde_json::from_value(settings).unwrap()
}

struct Plans(Hull);

impl Planner for Plans {
    fn outline(&self, goal: &Goal) -> Vec<Position> {
        tideward_behaviors::outline(goal)
    }

    fn hold(&self, place: Position) -> Goal {
        tideward_behaviors::hold(place, &self.0)
    }

    fn mission(&self, name: &Path, bytes: &[u8], options: &Options) -> Result<Mission, InputError> {
        Mission::read(name, bytes, options, &self.0)
    }
}

#[derive(Debug)]
pub(crate) struct Answer {
    pub(crate) status: u16,
    pub(crate) head: String,
    pub(crate) body: String,
}

impl Answer {
    pub(crate) fn json(&self) -> Json {
        serde_json::from_str(&self.body).unwrap()
    }

    #[track_caller]
    pub(crate) fn says(&self, status: u16, words: &str) {
        assert!(self.status == status && self.body.contains(words), "{self:?}");
    }
}

pub(crate) fn connect(address: SocketAddr) -> TcpStream {
    let stream = TcpStream::connect(address).unwrap();
    stream.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
    stream
}

/// `line` is the method and the path. A Host and a length are added to `headers` unless they have them.
pub(crate) fn request(address: SocketAddr, line: &str, headers: &[&str], body: &str) -> Answer {
    let lacks = |name: &str| !headers.iter().any(|header| header.starts_with(name));
    let mut head = vec![format!("{line} HTTP/1.1"), "Connection: close".into()];
    head.extend(lacks("Host").then(|| format!("Host: {address}")));
    head.extend(
        (lacks("Content-Length") && lacks("Transfer")).then(|| format!("Content-Length: {}", body.len())),
    );
    head.extend(headers.iter().map(|header| header.to_string()));
    let (mut stream, mut answer) = (connect(address), String::new());
    stream.write_all(format!("{}\r\n\r\n{body}", head.join("\r\n")).as_bytes()).unwrap();
    // A refusal may be followed by a reset, if the request was not read to its end.
    let _ = stream.read_to_string(&mut answer);
    let (head, body) = answer.split_once("\r\n\r\n").unwrap();
    Answer { status: head[9..12].parse().unwrap(), head: head.into(), body: body.into() }
}

pub(crate) struct Rig {
    pub(crate) vessel: Arc<Vessel>,
    pub(crate) address: SocketAddr,
    pub(crate) nav: NavState,
    pub(crate) first_mission: Arc<Latest<Status>>,
    tasks: Vec<(String, Box<dyn Task>)>,
}

impl Rig {
    pub(crate) fn new() -> Self {
        Self::with("otter", &settings(json!({})), None)
    }

    pub(crate) fn with(hull: &str, settings: &Settings, mission: Option<&str>) -> Self {
        let (hull, first_mission) = (Hull::load(hull).unwrap(), Arc::new(Latest::default()));
        let tuning =
            Tuning::new(&hull, &Default::default(), &Default::default(), &Default::default()).unwrap();
        let vessel = Vessel::new(hull.clone(), Clock::real(1.0));
        let mut actors = tideward_behaviors::control_actors(&vessel, &Arc::new(tuning));
        actors.retain(|actor| actor.name() == "helm");
        actors.extend(mission.map(|text| {
            let mission = Mission::read(Path::new("first.toml"), text.as_bytes(), &Options::default(), &hull);
            tideward_mission::actor(&vessel, &mission.unwrap(), &first_mission, &Default::default())
        }));
        let console = Console::new(Fittings {
            vessel: vessel.clone(),
            id: Default::default(),
            keep_in: None,
            keep_out: vec![vec![at(500.0, 0.0), at(600.0, 0.0), at(600.0, 100.0)]],
            mission: first_mission.clone(),
            planner: Box::new(Plans(hull)),
            metrics: Arc::new(|| "tideward_up 1\n".into()),
        });
        actors.extend([console.orders_actor(), console.history_actor()]);
        Self {
            address: console.serve(settings.door(Path::new("")).unwrap().unwrap()).unwrap(),
            nav: NavState { position: at(0.0, 0.0), depth: Some(0.0), ..NavState::default() },
            tasks: actors.iter().map(|actor| (actor.name().into(), actor.task())).collect(),
            vessel,
            first_mission,
        }
    }

    /// Gives a fix, and steps the actors that `chosen` picks by name.
    pub(crate) fn step_at(&mut self, now: Moment, chosen: impl Fn(&str) -> bool) {
        self.vessel.nav.publish(NavState { at: now, ..self.nav });
        self.tasks.iter_mut().filter(|(name, _)| chosen(name)).for_each(|(_, task)| _ = task.step(now));
    }

    pub(crate) fn step(&mut self, actor: &str) {
        self.step_at(self.vessel.clock.now(), |name| name == actor);
    }

    /// Steps every actor until whatever is on its way has arrived.
    pub(crate) fn settle(&mut self) {
        (0..3).for_each(|_| self.step_at(self.vessel.clock.now(), |_| true));
    }

    /// With no actor stepped meanwhile.
    pub(crate) fn get(&self, path: &str) -> Answer {
        request(self.address, &format!("GET {path}"), &[], "")
    }

    /// Calls `meanwhile` until the answer has come.
    pub(crate) fn post_while(
        &mut self,
        path: &str,
        body: &str,
        mut meanwhile: impl FnMut(&mut Self),
    ) -> Answer {
        let (address, line, body) = (self.address, format!("POST {path}"), body.to_owned());
        let client = std::thread::spawn(move || request(address, &line, &[], &body));
        while !client.is_finished() {
            meanwhile(self);
            std::thread::sleep(Duration::from_millis(1));
        }
        client.join().unwrap()
    }

    pub(crate) fn post(&mut self, path: &str, body: &str) -> Answer {
        let answer = self.post_while(path, body, Self::settle);
        self.settle();
        answer
    }

    pub(crate) fn order(&mut self, order: Json) -> Answer {
        self.post("/api/orders", &order.to_string())
    }

    pub(crate) fn in_hand(&self) -> Option<OrderId> {
        self.vessel.in_hand.read(|order| order.id)
    }

    pub(crate) fn goal(&self) -> Goal {
        self.vessel.in_hand.get().unwrap().maneuver.goal.clone()
    }

    /// As the behavior does when it has arrived.
    pub(crate) fn arrive(&self) {
        self.vessel.verdict.publish((self.in_hand().unwrap(), Outcome::Completed));
    }

    /// Has a supervisor give up an actor of this name, which is stepped no more.
    pub(crate) fn give_up(&mut self, actor: &str, vital: bool) {
        struct Faulty;
        impl Task for Faulty {
            fn step(&mut self, _: Moment) -> Option<Moment> {
                panic!("a rehearsed crash")
            }
        }
        self.tasks.retain(|(name, _)| name != actor);
        let spec = Spec::new(actor, Doorbell::default(), || Faulty);
        let groups = vec![Group { name: "faulty", actors: vec![if vital { spec.vital() } else { spec }] }];
        let runtime = tokio::runtime::Builder::new_current_thread().enable_time().start_paused(true).build();
        runtime.unwrap().block_on(async {
            let clock = Clock::simulated();
            let _tree = Tree::start(groups, &clock, &self.vessel.health).await.unwrap();
            clock.sleep_until(Moment::from_seconds(10.0)).await;
        });
    }
}
