use serde_json::{Value as Json, json};
use uuid::Uuid;

use super::Running;
use crate::bench::{Bench, VEHICLE};
use crate::process::Process;

fn of_resource(bench: &Bench, id: Uuid) -> Vec<&Json> {
    bench.samples("HealthReportType").into_iter().filter(|it| it["resourceID"]["id"] == json!(id)).collect()
}

#[tokio::test(start_paused = true)]
async fn an_alert_is_an_instance_of_the_health_report_while_it_holds() {
    let mut bench = Bench::start(None, &[]).await;
    bench.wait(5.0).await;
    bench.vehicle.vessel.health.raise("input nmea-1", "é".repeat(3000));
    bench.wait(3.0).await;
    bench.vehicle.vessel.health.clear("input nmea-1");
    bench.wait(2.0).await;

    let id = Uuid::new_v5(&VEHICLE, b"input nmea-1");
    let [first, _, last] = of_resource(&bench, id)[..] else { panic!("{:?}", of_resource(&bench, id)) };
    assert_eq!((&last["code"], &last["severity"]), (&json!("SENSOR"), &json!("WARN")));
    assert!(last["logTime"] == first["timeStamp"] && last["timeStamp"] != first["timeStamp"]);
    let status = last["status"].as_str().unwrap();
    assert!(status.starts_with("input nmea-1: éé") && status.len() <= 4095);
    assert!(bench.written.iter().any(|(_, key, alive)| !alive && key["resourceID"]["id"] == json!(id)));

    let heartbeats = of_resource(&bench, VEHICLE);
    assert!(heartbeats.len() == 11 && heartbeats.iter().all(|it| it["severity"] == "NONE"), "{heartbeats:?}");
}

#[tokio::test(start_paused = true)]
async fn the_process_reports_failure_once_a_vital_actor_is_given_up() {
    let mut bench = Bench::start(None, &[]).await;
    for _ in 0..6 {
        bench.tree.bell("helm").unwrap().crash();
        bench.wait(2.0).await;
    }
    for id in [VEHICLE, Uuid::new_v5(&VEHICLE, b"actor helm")] {
        let report = of_resource(&bench, id).pop().unwrap();
        assert_eq!((&report["code"], &report["severity"]), (&json!("SOFTWARE"), &json!("FAIL")));
        assert!(report["status"].as_str().unwrap().contains("helm was given up"));
    }
}

#[test]
fn the_log_is_published_over_dds() {
    let crashes: Vec<_> = (1..60).map(|n| format!("{{at={},kind='crash',actor='guard'}}", 20 * n)).collect();
    let faults = format!("sim.faults=[{}]", crashes.join(","));
    let mut vehicle = Running::start(144, None, &[&faults, "sim.speedup=20"], &[("RUST_LOG", "off")]);
    let mut echo = Process::start(&mut vehicle.peer("echo LogReportType --timeout=60"));
    let report: Json = serde_json::from_str(&echo.says("restarting")).unwrap();
    assert_eq!(report["value"]["level"], "WARNING");
    assert!(report["value"]["entry"].as_str().unwrap().contains("actor=guard"), "{report}");
    assert_eq!(vehicle.log(), "");
}
