use tideward_core::control::Commander;
use tideward_core::nav::{Measurement, NavState};
use tideward_core::order::{Cause, Failure, Outcome};
use tideward_core::{Angle, Moment, Position, Vec2};
use tracing::Span;

use crate::Rig;

#[test]
fn the_first_scrape_has_ten_families_and_the_manual_lists_every_one() {
    let text = Rig::new(None, &[]).metrics.text();
    let names = text.lines().filter_map(|line| line.strip_prefix("# TYPE ")?.split(' ').next());
    let mut filled = 0;
    for name in names {
        let short = name.strip_prefix("tideward_").unwrap();
        assert!(include_str!("../../../../docs/observability.md").contains(&format!("`{short}`")), "{name}");
        filled += usize::from(text.lines().any(|line| line.starts_with(name)));
    }
    assert!(filled >= 10, "{text}");
    assert!(text.contains("tideward_queue_depth{queue=\"elsewhere\"} 7"), "{text}");
}

#[test]
fn outcomes_are_counted_by_way_in() {
    let mut rig = Rig::new(None, &[]);
    let order = rig.start(Commander::Stanag(4), Span::none());
    let refused = rig.give(Commander::Ccl, Span::none());
    assert_eq!(rig.value(r#"tideward_command_in_hand{way="stanag",maneuver="float"}"#), Some(1.0));
    rig.end(refused, Outcome::Failed(Failure::new(Cause::Refused, "no")));
    rig.end(order, Outcome::Failed(Failure::new(Cause::Resource, "no thrust")));
    let count =
        |way, outcome| rig.value(&format!(r#"tideward_commands_total{{way="{way}",outcome="{outcome}"}}"#));
    let counts = [count("stanag", "failed"), count("ccl", "refused"), count("ccl", "completed")];
    assert_eq!(counts, [Some(1.0), Some(1.0), Some(0.0)]);
    assert_eq!(rig.value("tideward_order_latency_seconds_count"), Some(1.0));
}

#[test]
fn tracking_errors_are_there_only_while_an_order_is() {
    let mut rig = Rig::new(None, &[]);
    let order = rig.start(Commander::Mission, Span::none());
    let (heading, velocity) = (Angle::from_degrees(80.0), Vec2::new(1.5, 0.0));
    rig.vessel.nav.publish(NavState { heading, velocity, ..NavState::default() });
    rig.control(&order);
    [1.0, 1.5, 2.0].into_iter().for_each(|seconds| rig.step(seconds));
    let errors = |rig: &Rig| {
        [
            "cross_track_error_metres",
            "direction_error_degrees",
            "speed_error_metres_per_second",
            "depth_error_metres",
        ]
        .map(|name| rig.value(&format!("tideward_{name}")).map(|error| (error * 1e3).round() / 1e3))
    };
    assert_eq!(errors(&rig), [Some(-3.0), Some(-10.0), Some(-0.5), None]);
    assert_eq!(rig.value("tideward_cross_track_metres_sum"), Some(6.0));
    rig.end(order, Outcome::Completed);
    assert_eq!(errors(&rig), [None; 4]);
}

#[test]
fn latency_is_taken_once_for_each_fix_that_calls_for_a_demand() {
    let mut rig = Rig::new(None, &[]);
    let fix = Measurement { position: Some(Position::default()), ..Measurement::default() };
    rig.vessel.measured(fix);
    let order = rig.start(Commander::Mission, Span::none());
    rig.control(&order);
    assert_eq!(rig.value("tideward_control_latency_seconds_count"), Some(0.0));
    for measurement in [fix, Measurement { depth: Some(1.0), ..Measurement::default() }, fix] {
        rig.vessel.measured(measurement);
        rig.control(&order);
    }
    assert_eq!(rig.value("tideward_control_latency_seconds_count"), Some(2.0));
}

#[test]
fn each_quantity_and_each_input_has_its_own_age() {
    let rig = Rig::new(None, &[]);
    let ago = |seconds: f64| Moment::from_seconds(-seconds);
    rig.vessel.measured(Measurement { at: ago(5000.0), depth: Some(1.0), ..Measurement::default() });
    rig.vessel.measured(Measurement {
        at: ago(1000.0),
        heading: Some(Angle::default()),
        ..Measurement::default()
    });
    rig.vessel.health.source("nmea-1").publish(ago(3000.0));
    let thousands = |series: &str| rig.value(series).map(|age| (age / 1000.0).floor());
    let ages = ["depth", "heading", "position", "wind"]
        .map(|it| thousands(&format!("tideward_sensor_age_seconds{{quantity=\"{it}\"}}")));
    assert_eq!(ages, [Some(5.0), Some(1.0), Some(0.0), None]);
    assert_eq!(thousands(r#"tideward_input_age_seconds{input="nmea-1"}"#), Some(3.0));
}

#[test]
fn a_label_stays_text_and_their_number_is_bounded() {
    let rig = Rig::new(None, &[]);
    rig.vessel.health.raise("a \"quoted\"\nline\\", "odd");
    (0..1000).for_each(|number| rig.vessel.health.raise(&format!("fault {number}"), "one of many"));
    assert_eq!(rig.value(r#"tideward_alert{alert="a \"quoted\"\nline\\"}"#), Some(1.0));
    assert_eq!(rig.value("tideward_alerts"), Some(1001.0));
    assert_eq!(rig.metrics.text().matches("tideward_alert{").count(), 512);
}
