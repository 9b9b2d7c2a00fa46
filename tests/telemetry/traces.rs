use super::Running;
use super::collector::{Collector, Span, eventually};
use crate::command_line::lines;
use crate::harness::{Chart, stderr, tideward};

fn root(collector: &Collector) -> Option<Span> {
    collector.spans().into_iter().find(|span| span.name == "command")
}

#[test]
fn a_umaa_command_is_one_trace_and_its_log_lines_carry_the_id() {
    let collector = Collector::start();
    let settings = [&format!("telemetry.otlp={}", collector.url), "sim.speedup=20"];
    // A proxy is not for loopback.
    let proxy = Collector::start();
    let mut vehicle = Running::start(141, None, &settings, &[("HTTP_PROXY", &proxy.url)]);
    let sent =
        vehicle.peer("send GlobalWaypointCommandType config/commands/waypoints.json --timeout=60").output();
    let session = lines(&sent.unwrap())[0]["value"]["sessionID"].as_str().unwrap().to_owned();

    let root = eventually("the root", || root(&collector));
    let said = ["session", "way", "maneuver", "outcome"].map(|key| root.attributes[key].as_str());
    assert_eq!((said, &root.error), ([&*session, "umaa", "waypoints", "completed"], &None));
    let children: Vec<_> = collector.spans().into_iter().filter(|span| span.parent == root.id).collect();
    let names: Vec<_> = children.iter().map(|span| span.name.as_str()).collect();
    assert_eq!(names[..7], ["arrival", "helm", "behavior", "guard", "autopilot", "driver", "leg"]);
    assert!(names.len() < 20 && names.len() + 1 == collector.spans().len(), "{names:?}");
    let mut waypoints: Vec<_> = children.iter().filter_map(|span| span.attributes.get("waypoint")).collect();
    waypoints.dedup();
    assert_eq!(waypoints, ["1", "2"]);
    let events = children.iter().chain([&root]).flat_map(|span| &span.events);
    let mut statuses: Vec<_> = events.filter_map(|(_, attributes)| attributes.get("status")).collect();
    statuses.sort();
    assert_eq!(statuses, ["COMMANDED", "COMPLETED", "EXECUTING", "ISSUED"]);
    assert!(children.iter().all(|span| span.times.is_sorted()));

    let log = eventually("its log", || collector.logs().into_iter().find(|log| log.body == "completed"));
    assert_eq!((&log.trace, &log.attributes["session"]), (&root.trace, &session));
    vehicle.stop();
    let written = vehicle.log();
    assert!(written.contains(&format!("trace_id={}}}: completed", root.trace)), "{written}");
    assert!(written.contains("latency from fix to demand") && !written.contains("DEBUG"), "{written}");
    assert_eq!(proxy.heads(), [""; 0]);
}

#[test]
fn avoidance_a_restart_and_a_failsafe_are_events_whatever_the_log_shows() {
    let (collector, chart) = (Collector::start(), Chart::harbour());
    let contact = uuid::Uuid::max();
    let settings = [
        &format!("sim.contacts=[{{id='{contact}',position={},course=180,speed=2}}]", chart.text(0.0, 400.0)),
        "sim.faults=[{at=130,kind='crash',actor='guard'},{at=140,kind='nav-outage',duration=1000}]",
        "sim.speedup=20",
    ];
    let variables = [
        ("OTEL_EXPORTER_OTLP_ENDPOINT", &*collector.url),
        ("OTEL_EXPORTER_OTLP_HEADERS", "fleet=blue"),
        ("OTEL_RESOURCE_ATTRIBUTES", "trial=7"),
        ("RUST_LOG", "error"),
    ];
    let mut vehicle =
        Running::start(142, Some(&chart.waypoints(&[(0.0, 2000.0)], "")), &settings, &variables);

    let root = eventually("the root", || root(&collector));
    assert_eq!((&*root.attributes["way"], &*root.attributes["outcome"]), ("mission", "failed"));
    assert!(root.error.as_ref().unwrap().contains("failsafe.stale_navigation"), "{root:?}");
    let spans = collector.spans().into_iter().filter(|span| span.trace == root.trace);
    let events: Vec<_> = spans.flat_map(|span| span.events).collect();
    for (name, key, value) in [
        ("avoidance", "contacts", &*format!("{contact} HeadOn")),
        ("restart", "actor", "guard"),
        ("failsafe", "alert", "failsafe.stale_navigation"),
    ] {
        let found = events.iter().any(|it| it.0 == name && it.1.get(key).is_some_and(|it| it == value));
        assert!(found, "no {name} in {events:#?}");
    }
    assert!(collector.heads()[0].contains("fleet: blue") && collector.resources("traces")[0]["trial"] == "7");
    assert!(!vehicle.log().contains("WARN"), "{}", vehicle.log());
}

#[test]
fn a_command_that_the_end_of_the_process_cuts_short_is_still_sent() {
    let collector = Collector::start();
    let mission = Chart::harbour().waypoints(&[(0.0, 2000.0)], "");
    let mut vehicle =
        Running::start(143, Some(&mission), &[&format!("telemetry.otlp={}", collector.url)], &[]);
    eventually("its first spans", || collector.spans().into_iter().find(|span| span.name == "driver"));
    assert!(root(&collector).is_none());
    vehicle.stop();
    assert_eq!(root(&collector).unwrap().error.unwrap(), "Tideward is shutting down");
}

#[test]
fn https_is_refused_with_what_to_do_instead() {
    let checked = tideward().args(["check", "--set=telemetry.otlp=https://127.0.0.1:4318"]).output().unwrap();
    assert_eq!(checked.status.code(), Some(2));
    assert!(stderr(&checked).contains("a collector on this computer"), "{}", stderr(&checked));
}
