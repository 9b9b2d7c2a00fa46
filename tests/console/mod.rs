//! The console of a running `tideward`. `browser.test.js` drives its page.

use std::net::TcpListener;
use std::process::Command;
use std::time::{Duration, Instant};

use serde_json::{Value as Json, json};
use tempfile::TempDir;
use tideward_core::Position;

use crate::harness::{Chart, stderr, tideward};
use crate::process::Process;

const TOKEN: &str = "correct-horse-battery-staple";

fn run(folder: &TempDir, settings: &[&str]) -> Command {
    let mut command = tideward();
    command.current_dir(folder).args(["run", "--set=state.dir=.", "--set=dds.domain=116"]);
    command.arg("--set=console.listen=127.0.0.1:0").args(settings.iter().map(|it| format!("--set={it}")));
    command
}

/// A vehicle that has said that it is ready.
struct Running {
    process: Process,
    url: String,
    agent: ureq::Agent,
}

impl Running {
    fn start(command: &mut Command) -> Self {
        let mut process = Process::until(command, "ready");
        let url = process.logs("console is at ").split_once("console is at ").unwrap().1.into();
        let agent = ureq::Agent::config_builder().http_status_as_error(false).proxy(None).build().into();
        Self { process, url, agent }
    }

    fn ask(&self, method: &str, path: &str, token: &str, body: &[u8]) -> (u16, String) {
        let request = ureq::http::Request::builder().method(method).uri(format!("{}{path}", self.url));
        let request = request.header("Authorization", format!("Bearer {token}")).body(body).unwrap();
        let mut answer = self.agent.run(request).unwrap();
        (answer.status().as_u16(), answer.body_mut().read_to_string().unwrap())
    }

    fn post(&self, path: &str, body: &[u8]) -> (u16, Json) {
        let (status, text) = self.ask("POST", path, TOKEN, body);
        (status, serde_json::from_str(&text).unwrap())
    }

    /// The first answer from `path` that has `words`.
    #[track_caller]
    fn awaits(&self, path: &str, words: &str) -> (u16, String) {
        let deadline = Instant::now() + Duration::from_secs(60);
        loop {
            let answer = self.ask("GET", path, TOKEN, b"");
            if answer.1.contains(words) {
                return answer;
            }
            assert!(Instant::now() < deadline, "no {words} in {answer:?}");
            std::thread::sleep(Duration::from_millis(20));
        }
    }
}

#[test]
fn it_is_healthy_once_ready_and_keeps_its_token_to_itself() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("etc")).unwrap();
    std::fs::write(folder.path().join("etc/boat.toml"), "console.token_file = 'token'").unwrap();
    std::fs::write(folder.path().join("etc/token"), TOKEN).unwrap();
    let mut vehicle = Running::start(run(&folder, &[]).arg("--config=etc/boat.toml"));
    assert_eq!(vehicle.ask("GET", "healthz", TOKEN, b""), (200, "ok\n".into()));
    assert_eq!(vehicle.ask("GET", "metrics", TOKEN, b"").0, 200);
    assert_eq!(vehicle.ask("GET", "metrics", &format!("{TOKEN}s"), b"").0, 401);
    assert!(!vehicle.process.logs("refused a request").contains(TOKEN));
}

#[test]
fn health_fails_without_fixes_and_without_the_helm() {
    let crashes =
        (0..12).map(|crash| format!("{{ kind = 'crash', actor = 'helm', at = {} }}", 5 + 10 * crash));
    let faults = format!("sim.faults=[{}]", crashes.collect::<Vec<_>>().join(", "));
    let log =
        concat!("inputs.nmea=['file://", env!("CARGO_MANIFEST_DIR"), "/tests/console/last-fixes.nmea']");
    let folder = tempfile::tempdir().unwrap();
    let vehicle =
        Running::start(&mut run(&folder, &["sim.speedup=15", "navigation.source=nmea", log, &faults]));
    assert_eq!(vehicle.awaits("healthz", "navigation is stale").0, 503);
    assert_eq!(vehicle.awaits("healthz", "the actor helm was given up").0, 503);
}

#[test]
fn an_uploaded_route_is_checked_against_the_fences_and_sailed() {
    let (chart, folder) = (Chart::harbour(), tempfile::tempdir().unwrap());
    let fence = format!("guard.keep_out=[{}]", chart.list(&[(200.0, -50.0), (300.0, -50.0), (250.0, 50.0)]));
    let vehicle = Running::start(&mut run(&folder, &["sim.speedup=20", &fence]));
    let upload = |x: f64, y: f64| {
        let [latitude, longitude] = chart.position(x, y).degrees();
        let table = format!("\u{FEFF}lat,lon,speed\r\n{latitude},{longitude},30\r\n");
        let bytes: Vec<u8> = table.encode_utf16().flat_map(u16::to_le_bytes).collect();
        vehicle.post("api/missions?name=K%C3%BCste.CSV", &bytes)
    };
    let (status, refusal) = upload(250.0, 0.0);
    assert!(status == 400 && refusal["error"].as_str().unwrap().starts_with("Küste.CSV"), "{refusal}");

    let (_, loaded) = upload(0.0, 40.0);
    assert!(loaded["warnings"][0].as_str().unwrap().contains("speed"), "{loaded}");
    vehicle.awaits("healthz", "ok");
    let start = json!({ "do": "mission", "id": loaded["id"] }).to_string();
    assert_eq!(vehicle.post("api/orders", start.as_bytes()).0, 200);
    let state: Json =
        serde_json::from_str(&vehicle.awaits("api/state", r#""steps":1,"status":"completed""#).1).unwrap();
    let position: Position = serde_json::from_value(state["navigation"]["position"].clone()).unwrap();
    assert!(position.distance_to(chart.position(0.0, 40.0)) < 15.0, "{state}");
}

#[test]
fn it_does_not_start_on_a_busy_port_or_beyond_loopback_without_a_token() {
    let (folder, busy) = (tempfile::tempdir().unwrap(), TcpListener::bind("127.0.0.1:0").unwrap());
    let output = run(&folder, &[&format!("console.listen={}", busy.local_addr().unwrap())]).output().unwrap();
    assert_eq!((output.status.code(), output.stdout.len()), (Some(1), 0));
    assert!(stderr(&output).contains("console.listen: cannot listen on 127.0.0.1:"), "{}", stderr(&output));

    let output = tideward().args(["check", "--set=console.listen=0.0.0.0:8640"]).output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(stderr(&output).contains("beyond loopback: set console.token"), "{}", stderr(&output));
}

#[test]
#[ignore = "needs Chromium, Node.js, and `npm ci` in tests/console"]
fn an_operator_commands_the_vehicle_from_a_browser() {
    let mut node = Command::new("node");
    node.args(["--test", "browser.test.js"])
        .current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/console"));
    let output = node.env("VEHICLE_BINARY", env!("CARGO_BIN_EXE_tideward")).output().unwrap();
    assert!(output.status.success(), "{}{}", String::from_utf8_lossy(&output.stdout), stderr(&output));
}
