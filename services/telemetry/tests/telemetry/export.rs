use std::net::TcpListener;
use std::sync::atomic::Ordering;

use proptest::prelude::*;
use tideward_core::control::Commander;
use tideward_core::order::Outcome;
use tideward_telemetry::Settings;
use tracing::info_span;

use crate::collector::{Collector, eventually};
use crate::{Rig, open};

fn sail(rig: &mut Rig) {
    let order = rig.start(Commander::Mission, info_span!("command"));
    rig.control(&order);
    tracing::info!(parent: &order.span, "under way");
    rig.end(order, Outcome::Completed);
}

#[test]
fn what_cannot_be_done_is_refused_with_its_cause() {
    for (url, cause) in [
        ("https://127.0.0.1:4318", "send to a collector on this computer"),
        ("127.0.0.1:4318", "expected a URL such as"),
        ("", "expected a URL such as"),
        ("http://127.0.0.1:99999", "port"),
        ("http://me:secret@127.0.0.1", "OTEL_EXPORTER_OTLP_HEADERS"),
        ("http://127.0.0.1:4318/v1/traces/", "expected a base URL"),
    ] {
        let refusal = Settings { otlp: Some(url.into()) }.check().unwrap_err();
        assert!(refusal.key == "telemetry.otlp" && refusal.cause.contains(cause), "{url}: {refusal:?}");
    }
    let collector = Collector::start();
    for (name, value, cause) in [
        ("OTEL_EXPORTER_OTLP_LOGS_ENDPOINT", "https://127.0.0.1", "no TLS"),
        ("OTEL_EXPORTER_OTLP_PROTOCOL", "grpc", "use `http/protobuf`"),
        ("OTEL_EXPORTER_OTLP_TRACES_COMPRESSION", "gzip", "use `none`"),
        ("OTEL_METRICS_EXPORTER", "console", "use `otlp`"),
        ("OTEL_EXPORTER_OTLP_TIMEOUT", "5s", "milliseconds"),
    ] {
        let refusal = open(Some(&collector.url), &[(name, value)]).err().unwrap();
        assert!(refusal.source == name && refusal.cause.contains(cause), "{refusal}");
    }
}

proptest! {
    #[test]
    fn only_plain_http_passes_the_check(url in "( |https?://|HTTP://|[a-z]{2}:)?[ -~é]{0,24}") {
        let passed = Settings { otlp: Some(url.clone()) }.check().is_ok();
        prop_assert!(!passed || url.trim().to_lowercase().starts_with("http://"));
    }
}

#[test]
fn without_a_collector_nothing_is_traced() {
    let collector = Collector::start();
    let tasks = |otlp, variables| Rig::new(otlp, variables).tasks.len();
    assert_eq!(tasks(Some(&collector.url), &[]), 2);
    assert_eq!(tasks(Some(&collector.url), &[("OTEL_SDK_DISABLED", "TRUE")]), 1);
    assert_eq!(tasks(None, &[("OTEL_EXPORTER_OTLP_PROTOCOL", "grpc")]), 1);
}

#[test]
fn the_variables_send_each_signal_its_own_way() {
    let (base, own) = (Collector::start(), Collector::start());
    let (base_url, own_url) = (format!("{}/", base.url), format!("{}/ship/log", own.url));
    let variables = [
        ("OTEL_EXPORTER_OTLP_ENDPOINT", &*base_url),
        ("OTEL_EXPORTER_OTLP_LOGS_ENDPOINT", &own_url),
        ("OTEL_METRICS_EXPORTER", "none"),
        ("OTEL_SERVICE_NAME", "escort"),
    ];
    let mut rig = Rig::new(None, &variables);
    sail(&mut rig);
    rig.telemetry.close();
    assert!(eventually("a log", || own.heads().pop()).starts_with("post /ship/log "));
    let resource = eventually("a trace", || base.resources("traces").pop());
    assert_eq!((&*resource["service.name"], &*resource["service.instance.id"]), ("escort", "the-boat"));
    assert!(base.heads().iter().all(|head| head.starts_with("post /v1/traces ")));
}

#[test]
fn otlp_carries_the_same_metrics_as_the_text() {
    let collector = Collector::start();
    let mut rig = Rig::new(Some(&collector.url), &[]);
    let order = rig.start(Commander::Mission, info_span!("command"));
    for second in [1.0, 2.0] {
        rig.vessel.measured(tideward_core::nav::Measurement {
            heading: Some(Default::default()),
            ..Default::default()
        });
        rig.control(&order);
        rig.step(second);
    }
    let text = rig.metrics.text();
    let names = text.lines().filter_map(|line| line.strip_prefix("# TYPE ")?.split(' ').next());
    let filled =
        names.filter(|name| ["{", " ", "_sum"].iter().any(|next| text.contains(&format!("\n{name}{next}"))));
    let mut scraped: Vec<_> = filled.map(|name| name.trim_end_matches("_total")).collect();
    rig.telemetry.close();
    let mut pushed = eventually("the metrics", || Some(collector.metric_names()).filter(|it| !it.is_empty()));
    scraped.sort_unstable();
    pushed.sort_unstable();
    assert_eq!(pushed, scraped);
}

#[test]
fn a_collector_that_refuses_is_an_alert_until_it_takes_again() {
    let collector = Collector::start();
    collector.status.store(404, Ordering::Relaxed);
    let mut rig = Rig::new(Some(&collector.url), &[]);
    let health = rig.vessel.health.clone();
    let alert = || health.report().alerts.remove("telemetry traces");
    sail(&mut rig);
    assert!(eventually("the alert", alert).contains("/v1/traces answered 404"));
    assert!(rig.value(r#"tideward_refused_total{kind="otlp_requests_failed"}"#) >= Some(1.0));
    collector.status.store(200, Ordering::Relaxed);
    sail(&mut rig);
    eventually("its end", || alert().is_none().then_some(()));
}

/// With an hour's timeout, it would not end in time if anything waited for the collector.
#[test]
fn a_collector_that_never_answers_holds_up_neither_orders_nor_the_end() {
    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}", silent.local_addr().unwrap());
    let mut rig = Rig::new(Some(&url), &[("OTEL_EXPORTER_OTLP_TIMEOUT", "3600000")]);
    // Several times what the queues hold.
    (0..3000).for_each(|_| sail(&mut rig));
    rig.telemetry.close();
    assert_eq!(rig.value(r#"tideward_commands_total{way="mission",outcome="completed"}"#), Some(3000.0));

    let mut rig = Rig::new(Some(&url), &[("OTEL_EXPORTER_OTLP_TIMEOUT", "100")]);
    sail(&mut rig);
    let alert = eventually("the alert", || rig.vessel.health.report().alerts.remove("telemetry traces"));
    assert!(alert.contains("timeout"), "{alert}");
    rig.telemetry.close();
}
