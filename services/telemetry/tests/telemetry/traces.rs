use tideward_core::control::Commander;
use tideward_core::order::{Cause, Failure, Outcome};
use tracing::info_span;

use crate::Rig;
use crate::collector::{Collector, Span, eventually};

fn named(collector: &Collector, name: &str) -> Vec<Span> {
    collector.spans().into_iter().filter(|span| span.name == name).collect()
}

fn rig(collector: &Collector) -> Rig {
    Rig::new(Some(&collector.url), &[])
}

#[test]
fn a_maneuver_of_hours_shows_while_it_runs_in_one_span_a_minute() {
    let collector = Collector::start();
    let mut rig = rig(&collector);
    let order = rig.start(Commander::Console, info_span!("command", session = "s-1"));
    for second in 1..=2 * 3600 + 30 {
        order.span.in_scope(|| rig.control(&order));
        rig.step(f64::from(second));
    }
    let so_far = eventually("two hours of legs", || Some(collector.spans()).filter(|it| it.len() >= 126));
    let names: Vec<_> = so_far.iter().map(|span| span.name.as_str()).collect();
    assert_eq!(names[..6], ["arrival", "helm", "behavior", "guard", "autopilot", "driver"]);
    assert_eq!(names[6..], ["leg"; 120]);
    assert_eq!((&*so_far[3].attributes["heading"], &*so_far[5].attributes["surge"]), ("90", "0.5"));
    assert_eq!(
        (&*so_far[125].attributes["stretch"], &*so_far[125].attributes["worst_cross_track"]),
        ("120", "3")
    );

    rig.end(order, Outcome::Completed);
    let root = eventually("the root", || named(&collector, "command").pop());
    assert_eq!(
        (&*root.attributes["outcome"], &*root.attributes["way"], &root.error),
        ("completed", "console", &None)
    );
    assert_eq!((collector.spans().len(), &*root.parent), (128, ""));
    for child in so_far {
        assert_eq!(
            (&child.trace, &child.parent, &*child.attributes["session"]),
            (&root.trace, &root.id, "s-1")
        );
    }
}

#[test]
fn a_refusal_is_an_error_of_its_own_trace_and_an_alert_is_an_event_of_the_one_in_hand() {
    let collector = Collector::start();
    let mut rig = rig(&collector);
    let _actor = info_span!("actor", name = "gateway").entered();
    let order = rig.start(Commander::Ccl, info_span!("command"));
    let refused = rig.give(Commander::Console, info_span!("command"));
    rig.end(refused, Outcome::Failed(Failure::of("speed", Cause::Refused, "too fast")));
    rig.vessel.health.raise("failsafe.low_energy", "9% is left");
    rig.end(order, Outcome::Failed(Failure::new(Cause::Interrupted, "taken")));

    let roots = eventually("both roots", || Some(named(&collector, "command")).filter(|it| it.len() == 2));
    assert_eq!([roots[0].error.as_deref(), roots[1].error.as_deref()], [Some("speed: too fast"), None]);
    assert_ne!(roots[0].trace, roots[1].trace);
    let [leg] = &named(&collector, "leg")[..] else { panic!("{:?}", collector.spans()) };
    let (name, attributes) = &leg.events[0];
    assert_eq!(
        (&leg.trace, name.as_str(), &*attributes["message"]),
        (&roots[1].trace, "failsafe", "9% is left")
    );

    rig.telemetry.close();
    let log = eventually("the log", || collector.logs().pop());
    assert_eq!((&log.trace, &*log.body, &*log.attributes["actor"]), (&leg.trace, "9% is left", "gateway"));
}

#[test]
fn an_update_stays_in_its_trace_and_decides_the_outcome() {
    let collector = Collector::start();
    let mut rig = rig(&collector);
    let order = rig.start(Commander::Ccl, info_span!("command"));
    let update = rig.give(Commander::Ccl, order.span.clone());
    rig.end(update, Outcome::Failed(Failure::new(Cause::Refused, "aground")));
    rig.end(order, Outcome::Canceled);
    let root = eventually("the root", || named(&collector, "command").pop());
    assert_eq!((&*root.attributes["outcome"], root.error.as_deref()), ("refused", Some("aground")));
    assert_eq!(named(&collector, "update")[0].trace, root.trace);
}

#[test]
fn a_flood_of_long_events_is_cut_short() {
    let collector = Collector::start();
    let mut rig = Rig::new(Some(&collector.url), &[("OTEL_LOGS_EXPORTER", "none")]);
    let (order, long) = (rig.start(Commander::Ccl, info_span!("command")), "€".repeat(1000));
    (0..1000).for_each(|_| tracing::info!(parent: &order.span, "{long}"));
    rig.end(order, Outcome::Canceled);
    let leg = eventually("the leg", || named(&collector, "leg").pop());
    assert_eq!((leg.events.len(), leg.events[0].0.len()), (128, 1023));
}
