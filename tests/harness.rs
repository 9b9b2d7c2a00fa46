//! Runs the `tideward` binary, and judges tracks in a plane: x is east and y is north, in metres.

use std::process::{Command, Output};

use serde_json::Value as Json;
use tempfile::TempDir;
use tideward_core::{Position, Vec2};

pub(crate) fn tideward() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_tideward"));
    command.env_clear().env("TIDEWARD_CONSOLE__LISTEN", "off").current_dir(env!("CARGO_MANIFEST_DIR"));
    command
}

pub(crate) fn stderr(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).into()
}

/// The plane about a position.
#[derive(Clone, Copy)]
pub(crate) struct Chart(pub(crate) Position);

impl Chart {
    pub(crate) fn at(latitude: f64, longitude: f64) -> Self {
        Self(Position::from_degrees(latitude, longitude).unwrap())
    }

    pub(crate) fn harbour() -> Self {
        Self::at(42.357, -71.087)
    }

    pub(crate) fn position(self, x: f64, y: f64) -> Position {
        self.0.moved(Vec2::new(x, y))
    }

    /// `[latitude, longitude]`, as TOML and JSON write it.
    pub(crate) fn text(self, x: f64, y: f64) -> String {
        format!("{:?}", self.position(x, y).degrees())
    }

    pub(crate) fn list(self, points: &[(f64, f64)]) -> String {
        format!("[{}]", points.iter().map(|(x, y)| self.text(*x, *y)).collect::<Vec<_>>().join(", "))
    }

    /// A waypoints step, with `more` of its keys.
    pub(crate) fn waypoints(self, points: &[(f64, f64)], more: &str) -> String {
        format!("[[step]]\ndo = 'waypoints'\npoints = {}\n{more}\n", self.list(points))
    }

    /// Runs `tideward sim` on a TOML mission from the chart's origin. A setting is `KEY=VALUE`, or a flag.
    pub(crate) fn run(self, mission: &str, settings: &[&str]) -> (Output, TempDir) {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("mission.toml"), mission).unwrap();
        let mut command = tideward();
        command.current_dir(&folder).args(["sim", "mission.toml", "--json", "--track", "track.csv"]);
        command.arg(format!("--set=sim.start={}", self.text(0.0, 0.0)));
        command.args(
            settings
                .iter()
                .map(|it| if it.starts_with("--") { it.to_string() } else { format!("--set={it}") }),
        );
        (command.output().unwrap(), folder)
    }

    /// Sails a mission, whatever its outcome.
    pub(crate) fn attempt(self, mission: &str, settings: &[&str]) -> Voyage {
        let (output, folder) = self.run(mission, settings);
        let summary: Json =
            serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{}", stderr(&output)));
        assert_eq!(output.status.code(), Some((summary["outcome"] != "completed").into()));
        let track = std::fs::read_to_string(folder.path().join("track.csv")).unwrap();
        let rows = track.lines().skip(1).map(|line| {
            let numbers: Vec<f64> = line.split(',').map(|cell| cell.parse().unwrap()).collect();
            let [time, latitude, longitude, depth, heading, speed, step] = numbers[..7] else {
                unreachable!()
            };
            let point = self.0.offset_to(Position::from_degrees(latitude, longitude).unwrap());
            Row { time, point, depth, heading, speed, step: step as usize }
        });
        Voyage { summary, rows: rows.collect() }
    }

    /// Sails a mission that must complete.
    #[track_caller]
    pub(crate) fn sail(self, mission: &str, settings: &[&str]) -> Voyage {
        let voyage = self.attempt(mission, settings);
        assert_eq!(voyage.summary["outcome"], "completed", "{}", voyage.summary["reason"]);
        voyage
    }

    /// What is said of a mission that must be refused as bad input.
    #[track_caller]
    pub(crate) fn refusal(self, mission: &str, settings: &[&str]) -> String {
        let (output, _) = self.run(mission, settings);
        assert_eq!(output.status.code(), Some(2), "{}", stderr(&output));
        stderr(&output)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Row {
    pub(crate) time: f64,
    pub(crate) point: Vec2,
    pub(crate) depth: f64,
    pub(crate) heading: f64,
    pub(crate) speed: f64,
    pub(crate) step: usize,
}

pub(crate) struct Voyage {
    pub(crate) summary: Json,
    pub(crate) rows: Vec<Row>,
}

impl Voyage {
    pub(crate) fn end(&self) -> Row {
        self.rows[self.rows.len() - 1]
    }

    pub(crate) fn reason(&self) -> &str {
        self.summary["reason"].as_str().unwrap_or_default()
    }

    pub(crate) fn last(&self, seconds: f64) -> &[Row] {
        &self.rows[self.rows.len().saturating_sub(2 * seconds as usize)..]
    }

    pub(crate) fn visits_in_order(&self, points: &[(f64, f64)], radius: f64) -> bool {
        let mut rows = self.rows.iter();
        points.iter().all(|(x, y)| rows.any(|row| (row.point - Vec2::new(*x, *y)).length() <= radius))
    }
}

pub(crate) fn rms(values: impl IntoIterator<Item = f64>) -> f64 {
    let squares: Vec<_> = values.into_iter().map(|value| value * value).collect();
    assert!(!squares.is_empty());
    (squares.iter().sum::<f64>() / squares.len() as f64).sqrt()
}

pub(crate) fn most(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().reduce(f64::max).unwrap()
}
