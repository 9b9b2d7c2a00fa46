//! The files of deploy/monitoring, in a real Prometheus.

use std::fs::{self, File};
use std::net::TcpListener;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use serde_json::Value as Json;

use super::Running;
use super::collector::eventually;
use crate::harness::{Chart, stderr};
use crate::process::Process;

fn monitoring(file: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("deploy/monitoring").join(file)
}

fn free_address() -> String {
    TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().to_string()
}

fn get(address: &str, path: &str, query: &[(&str, &str)]) -> Option<String> {
    let config =
        ureq::Agent::config_builder().proxy(None).timeout_global(Some(Duration::from_secs(30))).build();
    let request =
        config.new_agent().get(format!("http://{address}{path}")).query_pairs(query.iter().copied());
    request.call().ok()?.body_mut().read_to_string().ok()
}

/// The values that an expression has now, if it has any that are numbers.
fn query(prometheus: &str, expression: &str) -> Option<Vec<f64>> {
    let answer: Json =
        serde_json::from_str(&get(prometheus, "/api/v1/query", &[("query", expression)])?).ok()?;
    let values =
        answer["data"]["result"].as_array()?.iter().filter_map(|it| it["value"][1].as_str()?.parse().ok());
    Some(values.filter(|value: &f64| value.is_finite()).collect::<Vec<_>>())
        .filter(|values| !values.is_empty())
}

#[track_caller]
fn promtool(command: &mut Command) {
    let output = command.output().expect("promtool is installed");
    assert!(output.status.success(), "{}{}", String::from_utf8_lossy(&output.stdout), stderr(&output));
}

/// Prometheus with the files as they are shipped, but for the vehicle's address and a faster pace.
fn start_prometheus(folder: &Path, vehicle: &str, address: &str) -> Process {
    let config = fs::read_to_string(monitoring("prometheus.yml")).unwrap();
    fs::write(
        folder.join("prometheus.yml"),
        config.replace("127.0.0.1:8640", vehicle).replace(": 5s", ": 1s"),
    )
    .unwrap();
    fs::copy(monitoring("alerts.yml"), folder.join("alerts.yml")).unwrap();
    let mut command = Command::new("prometheus");
    command.current_dir(folder).args(["--config.file=prometheus.yml", "--storage.tsdb.path=data"]);
    command.arg(format!("--web.listen-address={address}"));
    Process::start(&mut command)
}

#[test]
#[ignore = "needs prometheus and promtool"]
fn prometheus_scrapes_a_vehicle_and_every_query_of_the_dashboard_has_data() {
    promtool(Command::new("promtool").args(["check", "config"]).arg(monitoring("prometheus.yml")));
    promtool(Command::new("promtool").args(["check", "rules"]).arg(monitoring("alerts.yml")));

    // A voyage with something for every panel: a depth, a command that ends, a crash and a silent input.
    let (chart, console, address) = (Chart::harbour(), free_address(), free_address());
    let mission =
        [(30.0, "radius = 10"), (9000.0, "depth = 3")].map(|(y, more)| chart.waypoints(&[(0.0, y)], more));
    let input = TcpListener::bind("127.0.0.1:0").unwrap();
    let settings = [
        &format!("console.listen={console}"),
        &format!("inputs.nmea=['tcp://{}']", input.local_addr().unwrap()),
        "vehicle.hull=remus100",
        "sim.speedup=5",
        "sim.faults=[{at=5,kind='crash',actor='contacts'}]",
    ];
    let mut vehicle = Running::start(145, Some(&mission.concat()), &settings, &[]);
    let _peer = Process::start(&mut vehicle.peer("echo HealthReportType"));
    let folder = tempfile::tempdir().unwrap();
    let _prometheus = start_prometheus(folder.path(), &console, &address);

    let dashboard: Json = serde_json::from_slice(&fs::read(monitoring("dashboard.json")).unwrap()).unwrap();
    let targets =
        dashboard["panels"].as_array().unwrap().iter().flat_map(|it| it["targets"].as_array().unwrap());
    for expression in targets.map(|target| target["expr"].as_str().unwrap()) {
        let expression = expression.replace("$instance", &console).replace("$__rate_interval", "20s");
        eventually(&expression, || query(&address, &expression));
    }
    eventually("its one peer", || query(&address, "tideward_dds_peers == 1"));

    let text = get(&console, "/metrics", &[]).unwrap();
    fs::write(folder.path().join("metrics"), &text).unwrap();
    promtool(
        Command::new("promtool")
            .args(["check", "metrics"])
            .stdin(File::open(folder.path().join("metrics")).unwrap()),
    );
    let rules = fs::read_to_string(monitoring("alerts.yml")).unwrap();
    for name in
        rules.split(|it: char| !it.is_alphanumeric() && it != '_').filter(|it| it.starts_with("tideward_"))
    {
        assert!(query(&address, name).is_some(), "the rules use {name}");
    }

    eventually("the silent input", || {
        query(&address, r#"ALERTS{alertname="TidewardFault",alert="input nmea-1"}"#)
    });
    vehicle.stop();
    eventually("its end", || query(&address, r#"ALERTS{alertname="TidewardDown"}"#));
}
