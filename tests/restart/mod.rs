//! What comes back after `kill -9`: real processes, each watched through its console.

mod commands;
mod files;
mod missions;
mod orders;

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};
use std::time::{Duration, Instant};

use nix::sys::signal::Signal;
use serde_json::Value as Json;
use tempfile::TempDir;
use tideward_core::{Position, Vec2};

use crate::harness::{Chart, stderr, tideward};
use crate::process::Process;

/// Waits for `look` to find something.
#[track_caller]
pub(crate) fn eventually<T>(mut look: impl FnMut() -> Result<T, String>) -> T {
    let began = Instant::now();
    loop {
        match look() {
            Ok(found) => return found,
            Err(seen) => assert!(began.elapsed().as_secs() < 60, "it never came: {seen}"),
        }
        std::thread::sleep(Duration::from_millis(50));
    }
}

/// A working folder, with the state in `state`, and the settings of all that is run there.
pub(crate) struct Berth {
    folder: TempDir,
    settings: Vec<String>,
}

impl Berth {
    pub(crate) fn new(domain: u16, settings: &[&str]) -> Self {
        let own = [format!("dds.domain={domain}"), format!("sim.start={}", Chart::harbour().text(0.0, 0.0))];
        let more = ["state.dir=state"].iter().chain(settings).map(|setting| setting.to_string());
        Self { folder: tempfile::tempdir().unwrap(), settings: own.into_iter().chain(more).collect() }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, text: impl ToString) {
        fs::create_dir_all(self.path("state")).unwrap();
        fs::write(self.path(name), text.to_string()).unwrap();
    }

    /// `words` has the subcommand first, and may override a setting.
    fn command(&self, words: &str) -> Command {
        let (mut command, mut words) = (tideward(), words.split_whitespace());
        command.current_dir(&self.folder).args(words.next());
        command.args(self.settings.iter().map(|setting| format!("--set={setting}"))).args(words);
        command
    }

    /// `tideward run`, once it is ready and its first fix has come.
    pub(crate) fn run(&self, words: &str) -> Life {
        let mut command = self.command(&format!("run --set=console.listen=127.0.0.1:0 {words}"));
        let mut process = Process::until(&mut command, "ready");
        let url = process.logs("console is at ").split_once("console is at ").unwrap().1.into();
        let agent = ureq::Agent::config_builder().http_status_as_error(false).proxy(None).build().into();
        let life = Life { process, url, agent };
        life.shows(|state| state["navigation"].is_object());
        life
    }

    fn sending(&self, topic: &str, members: &Json) -> Command {
        fs::write(self.path("command.json"), members.to_string()).unwrap();
        self.command(&format!("send {topic} command.json --timeout=60"))
    }

    fn send(&self, topic: &str, members: Json) -> Output {
        self.sending(topic, &members).output().unwrap()
    }

    #[track_caller]
    fn carry_out(&self, topic: &str, members: Json) {
        let sent = self.send(topic, members);
        assert!(sent.status.success(), "{}", stderr(&sent));
    }

    /// Waits until a state file has `text`.
    #[track_caller]
    pub(crate) fn keeps(&self, name: &str, text: &str) {
        eventually(|| {
            let kept = fs::read_to_string(self.path("state").join(name)).unwrap_or_default();
            if kept.contains(text) { Ok(()) } else { Err(kept) }
        })
    }
}

/// One `tideward run`.
pub(crate) struct Life {
    process: Process,
    url: String,
    agent: ureq::Agent,
}

impl Life {
    /// SIGKILL
    pub(crate) fn kill(self) {}

    /// SIGTERM
    pub(crate) fn stop(mut self) {
        assert_eq!(self.process.end(Signal::SIGTERM), Some(0));
    }

    pub(crate) fn state(&self) -> Json {
        let mut answer = self.agent.get(format!("{}api/state", self.url)).call().unwrap();
        serde_json::from_str(&answer.body_mut().read_to_string().unwrap()).unwrap()
    }

    /// The first state that is as `wanted`.
    #[track_caller]
    pub(crate) fn shows(&self, wanted: impl Fn(&Json) -> bool) -> Json {
        eventually(|| {
            let state = self.state();
            if wanted(&state) { Ok(state) } else { Err(state.to_string()) }
        })
    }

    /// Orders it to a point of the harbour's chart. Says why it will not go, or nothing.
    pub(crate) fn go(&self, x: f64, y: f64, speed: f64) -> String {
        let order = format!(r#"{{"do":"go","position":{},"speed":{speed}}}"#, Chart::harbour().text(x, y));
        let mut answer = self.agent.post(format!("{}api/orders", self.url)).send(order).unwrap();
        let answer: Json = serde_json::from_str(&answer.body_mut().read_to_string().unwrap()).unwrap();
        answer["error"].as_str().unwrap_or_default().into()
    }

    #[track_caller]
    fn refuses_to_move(&self, words: &str) {
        let refusal = self.go(0.0, -500.0, 1.0);
        assert!(refusal.contains(words), "{refusal}");
    }

    #[track_caller]
    fn alerts(&self, alert: &str, words: &str) -> Json {
        self.shows(|state| state["alerts"][alert].as_str().is_some_and(|cause| cause.contains(words)))
    }
}

/// On the harbour's chart.
fn place(state: &Json) -> Vec2 {
    let position: Position = serde_json::from_value(state["navigation"]["position"].clone()).unwrap();
    Chart::harbour().0.offset_to(position)
}

pub(crate) fn has_had_no_order(state: &Json) -> bool {
    state["orders"].as_array().unwrap().is_empty()
}
