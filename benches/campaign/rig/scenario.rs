//! All that a seed decides: the hull, the waters, the traffic, the orders and the faults.

use serde_json::Value as Json;
use tideward_core::Vec2;
use tideward_core::hull::Hull;
use tideward_model::{Release, Topic};
use tideward_sim::Fault;
use tideward_umaa::catalogue;
use uuid::Uuid;

use super::dice::Dice;
use super::maneuvers::{COMMANDS, Figures, GUIDE, STEPS};
use super::waters::Waters;

const HULLS: [&str; 3] = ["otter", "remus100", "rhib"];
const CORE_ACTORS: [&str; 8] =
    ["helm", "guard", "autopilot", "driver", "navigation", "contacts", "failsafe", "bus"];
/// Seconds at the end in which no actor is troubled, so that whatever is going to end has ended.
const CALM: f64 = 6.0;

#[derive(Clone)]
pub(crate) struct Scenario {
    pub(crate) seed: u64,
    pub(crate) hull: Hull,
    pub(crate) waters: Waters,
    pub(crate) seconds: f64,
    /// As `--set` takes them.
    pub(crate) settings: Vec<String>,
    pub(crate) mission: Option<String>,
    /// In the order of their times.
    pub(crate) script: Vec<Cue>,
    pub(crate) faults: Vec<Fault>,
}

#[derive(Clone)]
pub(crate) struct Cue {
    pub(crate) at: f64,
    /// Numbers the command. Each has a consumer of its own.
    pub(crate) session: u128,
    pub(crate) topic: &'static Topic,
    pub(crate) act: Act,
}

#[derive(Clone, Debug)]
pub(crate) enum Act {
    /// Issues or updates the command, to end after so many seconds if it can have an end time.
    Write(Json, Option<f64>),
    Cancel,
    /// The consumer is lost from the bus.
    Vanish,
}

struct Author {
    dice: Dice,
    hull: Hull,
    waters: Waters,
    current: f64,
    seconds: f64,
    /// The actors that the orders need, beside the core.
    busy: Vec<String>,
}

impl Author {
    fn kind<T: Clone>(&mut self, among: &[T], name: impl Fn(&T) -> &str) -> T {
        // A hull that cannot hover is seldom asked to, since a refusal ends a mission.
        loop {
            let kind = self.dice.pick(among);
            if name(&kind) != "hover" || self.hull.can_pivot() || self.dice.chance(0.1) {
                let behavior = tideward_behaviors::names().into_iter().find(|it| it.contains(name(&kind)));
                self.busy.push(behavior.expect("each kind has a behavior").into());
                return kind;
            }
        }
    }

    fn figures(&mut self, kind: &str) -> Figures {
        Figures::draw(kind, &self.hull, self.current, &self.waters, &mut self.dice)
    }

    fn mission(&mut self) -> String {
        self.busy.push("mission".into());
        let step = |_| {
            let kind = self.kind(&STEPS, |kind| kind);
            self.figures(kind).step(kind, self.dice.between(15.0, 70.0))
        };
        (0..4).map(step).collect()
    }

    fn write(&mut self, topic: &Topic, kind: &str) -> Act {
        let figures = self.figures(kind);
        let members =
            if topic.release == Release::V6 { figures.command_6(kind) } else { figures.command_3(kind) };
        Act::Write(members, self.dice.chance(0.3).then(|| self.dice.between(5.0, 60.0)))
    }

    fn script(&mut self, mut at: f64) -> Vec<Cue> {
        let (mut script, mut session) = (Vec::new(), 0);
        while at < self.seconds - CALM {
            let (name, kind) = self.kind(&COMMANDS, |(_, kind)| kind);
            let topic = Topic::find(name).expect("a command topic");
            let service = format!("{}Control", name.trim_end_matches("Type").trim_end_matches("Command"));
            self.busy.push(format!("{service}-{}", topic.release.name()));
            session += 1;
            script.push(Cue { at, session, topic, act: self.write(topic, kind) });
            let mut later = at;
            while self.dice.chance(0.35) {
                later += self.pause();
                script.push(Cue { at: later, session, topic, act: self.write(topic, kind) });
            }
            for (share, act) in [(0.25, Act::Cancel), (0.08, Act::Vanish)] {
                if self.dice.chance(share) {
                    script.push(Cue { at: later + self.pause(), session, topic, act });
                    break;
                }
            }
            at += self.pause();
        }
        script.retain(|cue| cue.at < self.seconds - CALM);
        script.sort_by(|a, b| a.at.total_cmp(&b.at));
        script
    }

    /// Some things are done in the same instant or nearly, to find races.
    fn pause(&mut self) -> f64 {
        match self.dice.count(0, 9) {
            0 => 0.0,
            1 => self.dice.between(0.0, 1.0),
            _ => self.dice.between(5.0, 60.0),
        }
    }

    fn traffic(&mut self) -> String {
        let mut ships = Vec::new();
        for number in 0..self.dice.count(0, 4) as u128 {
            let (course, speed) =
                (self.dice.direction(), self.dice.between(0.0, 0.8) * self.hull.speed.cruise);
            let (meeting, time) =
                (self.waters.place(0.0, &mut self.dice), self.dice.between(0.0, self.seconds));
            let position = self.waters.degrees(meeting - Vec2::toward(course, speed * time));
            let (id, course) = (Uuid::from_u128(GUIDE.as_u128() + number), course.positive().degrees());
            ships.push(format!("{{id='{id}',position={position:?},course={course},speed={speed}}}"));
        }
        format!("sim.contacts=[{}]", ships.join(","))
    }

    /// Half of the faults come just before something is asked of the vehicle.
    fn moment(&mut self, script: &[Cue]) -> f64 {
        if script.is_empty() || self.dice.chance(0.5) {
            self.dice.between(1.0, self.seconds - CALM)
        } else {
            (script[self.dice.count(0, script.len() - 1)].at - self.dice.between(-0.05, 1.0)).max(1.0)
        }
    }

    /// One crash or stall, a few, or enough to have the actor given up. They do not overlap.
    fn troubles(&mut self, actor: &str, mut at: f64) -> Vec<Fault> {
        let mut faults = Vec::new();
        for _ in 0..self.dice.pick(&[1, 1, 1, 1, 2, 3, 5, 8]) {
            let (actor, duration) = (actor.to_owned(), self.dice.between(0.05, 3.5));
            let stalls = self.dice.chance(0.5);
            faults.push(if stalls {
                Fault::Stall { at, actor, duration }
            } else {
                Fault::Crash { at, actor }
            });
            at += if stalls { duration } else { 0.0 } + self.dice.between(0.1, 2.0);
        }
        faults.retain(|fault| fault.at() < self.seconds - CALM);
        faults
    }

    fn faults(&mut self, script: &[Cue], others: &[String]) -> Vec<Fault> {
        let mut faults: Vec<Fault> = Vec::new();
        for _ in 0..self.dice.count(1, 4) {
            let actor = match self.dice.count(0, 9) {
                0..5 => self.dice.pick(&CORE_ACTORS).into(),
                5..9 => self.dice.pick(&self.busy),
                _ => self.dice.pick(others),
            };
            if faults.iter().all(|fault| fault.actor() != Some(&actor)) {
                let at = self.moment(script);
                faults.extend(self.troubles(&actor, at));
            }
        }
        for _ in 0..self.dice.count(0, 3) {
            let longest = self.dice.pick(&[4.0, 25.0]);
            let (at, duration) = (self.moment(script), self.dice.between(0.1, longest));
            let either_way = self.dice.between(-1.0, 1.0);
            faults.push(match self.dice.count(0, 6) {
                0 | 1 => Fault::NavOutage { at, duration },
                2 | 3 => Fault::NavJump {
                    at,
                    duration,
                    distance: either_way * self.dice.pick(&[8.0, 40.0, 5000.0]),
                },
                4 => Fault::ThrustLoss { at, duration: Some(duration) },
                _ => Fault::ClockStep { at, seconds: either_way * self.dice.pick(&[30.0, 3600.0, 1e8]) },
            });
        }
        faults
    }
}

impl Scenario {
    pub(crate) fn draw(seed: u64) -> Self {
        let mut dice = Dice::new(seed);
        let name = dice.pick(&HULLS);
        let hull = Hull::load(name).expect("a built-in hull");
        let current = dice.between(-0.1, (hull.speed.cruise / 4.0).min(0.6)).max(0.0);
        let room = hull.turning_radius(hull.speed.cruise, 0.0) + hull.length + 3.0;
        let (waters, seconds) = (Waters::draw(room, &mut dice), dice.between(100.0, 200.0).round());
        let mut author = Author { dice, hull, waters, current, seconds, busy: Vec::new() };

        let mission = author.dice.chance(0.35).then(|| author.mission());
        let first_command = if mission.is_some() { author.dice.between(20.0, 1.5 * seconds) } else { 1.0 };
        let script = author.script(first_command);
        let mut settings = vec![format!("vehicle.hull={name}"), author.traffic()];
        settings.extend(author.waters.settings());
        let dice = &mut author.dice;
        settings.extend([
            format!("sim.heading={:.0}", dice.between(0.0, 359.0)),
            format!("sim.current={{speed={current},toward={:.0}}}", dice.between(0.0, 359.0)),
            format!("sim.log={}", dice.chance(0.7)),
            format!("failsafe.lost_link={}", dice.pick(&["stop", "hold", "return", "surface"])),
            format!("failsafe.actor_given_up={}", dice.pick(&["stop", "hold", "return"])),
        ]);

        // Reports cost more than all the rest, so only some missions have the services that they do not use.
        let has_all = dice.chance(0.05);
        let is_used = |name: &str| author.busy.iter().any(|actor| actor.split('-').next() == Some(name));
        let (on, off): (Vec<_>, Vec<_>) = catalogue().partition(|service| has_all || is_used(service.name));
        let off: std::collections::BTreeSet<_> =
            off.iter().map(|it| format!("{}={{enabled=false}}", it.name)).collect();
        settings.push(format!("services={{{}}}", Vec::from_iter(off).join(",")));
        let mut others: Vec<String> = tideward_behaviors::names().into_iter().map(Into::into).collect();
        others.extend(on.iter().filter(|it| it.is_fitted(&Default::default())).map(|it| it.actor_name()));
        let faults = author.faults(&script, &others);
        Self { seed, hull: author.hull, waters: author.waters, seconds, settings, mission, script, faults }
    }
}
