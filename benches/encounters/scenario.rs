//! One voyage among ships, sailed by the `tideward` binary. Points are metres east and north of the start.

use std::process::Command;

use serde_json::Value;
use tideward_core::{Angle, Position, Vec2};

#[derive(Clone, Debug, Default)]
pub(crate) struct Ship {
    pub(crate) start: Vec2,
    pub(crate) course: Angle,
    pub(crate) speed: f64,
    pub(crate) length: f64,
    pub(crate) beam: f64,
    /// More members of her entry in `sim.contacts`, each after a comma.
    pub(crate) more: &'static str,
}

/// The vehicle is ordered `run` metres north at `speed`.
#[derive(Clone, Debug)]
pub(crate) struct Scenario {
    pub(crate) hull: &'static str,
    pub(crate) speed: f64,
    pub(crate) run: f64,
    pub(crate) clearance: f64,
    pub(crate) current: Vec2,
    pub(crate) ships: Vec<Ship>,
    pub(crate) seed: u64,
}

/// The simulator's true state.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fix {
    pub(crate) time: f64,
    pub(crate) point: Vec2,
}

pub(crate) struct Voyage {
    pub(crate) track: Vec<Fix>,
    /// Why the mission failed, if it did.
    pub(crate) failure: Option<String>,
    pub(crate) log: String,
}

/// On the equator a ship that holds her course keeps to a straight line in the plane, however far she goes.
fn origin() -> Position {
    Position::default()
}

pub(crate) fn position(point: Vec2) -> String {
    format!("{:?}", origin().moved(point).degrees())
}

pub(crate) fn id(index: usize) -> uuid::Uuid {
    uuid::Uuid::from_u128(index as u128 + 1)
}

impl Ship {
    /// One of no size that is at `point` at `time`.
    pub(crate) fn reaching(point: Vec2, time: f64, course: f64, speed: f64) -> Self {
        let course = Angle::from_degrees(course);
        Self { start: point - Vec2::toward(course, speed * time), course, speed, ..Self::default() }
    }

    pub(crate) fn velocity(&self) -> Vec2 {
        Vec2::toward(self.course, self.speed)
    }

    pub(crate) fn at(&self, time: f64) -> Vec2 {
        self.start + self.velocity() * time
    }
}

impl Scenario {
    pub(crate) fn sail(&self) -> Voyage {
        self.sail_step(&self.run_north(), &[])
    }

    pub(crate) fn run_north(&self) -> String {
        let end = position(Vec2::new(0.0, self.run));
        format!("do = \"waypoints\"\npoints = [{end}]\nspeed = {:?}", self.speed)
    }

    /// Sails one mission step in place of the run north, with more arguments for `tideward sim`.
    pub(crate) fn sail_step(&self, step: &str, arguments: &[&str]) -> Voyage {
        let folder = tempfile::tempdir().expect("a temporary folder");
        let [mission, config, track] =
            ["mission.toml", "config.toml", "track.csv"].map(|name| folder.path().join(name));
        std::fs::write(&mission, format!("[[step]]\n{step}\n")).expect("the mission is written");
        std::fs::write(&config, self.config()).expect("the config is written");
        let output = Command::new(env!("CARGO_BIN_EXE_tideward"))
            .env_clear()
            .args(["sim", "--json", "--seed", &self.seed.to_string()])
            .args([
                mission.as_os_str(),
                "--config".as_ref(),
                config.as_ref(),
                "--track".as_ref(),
                track.as_ref(),
            ])
            .args(arguments)
            .output()
            .expect("tideward starts");
        let log = String::from_utf8_lossy(&output.stderr).into_owned();
        let summary: Value =
            serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("no summary: {log}"));
        let fix = |row: &str| {
            let mut cells = row.split(',').map(|cell| cell.parse::<f64>().expect("a number"));
            let [time, latitude, longitude] = [(); 3].map(|()| cells.next().expect("three columns"));
            Fix {
                time,
                point: origin().offset_to(Position::from_degrees(latitude, longitude).expect("a position")),
            }
        };
        Voyage {
            track: std::fs::read_to_string(track).expect("a track").lines().skip(1).map(fix).collect(),
            failure: (summary["outcome"] != "completed").then(|| summary["reason"].to_string()),
            log,
        }
    }

    fn config(&self) -> String {
        let Self { hull, clearance, current, .. } = self;
        let (start, rate, set) = (position(Vec2::ZERO), current.length(), current.direction().degrees());
        let ship = |(index, ship): (usize, &Ship)| {
            let Ship { speed, length, beam, more, .. } = ship;
            let (id, start, course) = (id(index), position(ship.start), ship.course.positive().degrees());
            format!(
                "{{ id = \"{id}\", position = {start}, course = {course:?}, speed = {speed:?}, \
                 length = {length:?}, beam = {beam:?}{more} }},\n"
            )
        };
        let ships: String = self.ships.iter().enumerate().map(ship).collect();
        format!(
            "vehicle.hull = \"{hull}\"\nguard.clearance = {clearance:?}\nsim.start = {start}\n\
             sim.current = {{ speed = {rate:?}, toward = {set:?} }}\nsim.contacts = [\n{ships}]\n"
        )
    }
}
