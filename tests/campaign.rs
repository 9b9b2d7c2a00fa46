//! A slice of the fault campaign, and proof that each of its judges can fail.

#[path = "../benches/campaign/rig/mod.rs"]
#[allow(dead_code, reason = "only the benchmark tells the story of a mission")]
mod rig;

use rig::judges::judge;
use rig::scenario::Scenario;
use rig::voyage::{Log, sail};
use tideward_core::setpoint::Effort;
use tideward_sim::Fault;

/// When it was written, and its words.
type Status = (f64, [String; 3]);

fn violations(scenario: &Scenario, log: &Log) -> String {
    judge(scenario, log).violations.iter().map(|(judge, what)| format!("{judge}: {what}\n")).collect()
}

#[track_caller]
fn assert_found(scenario: &Scenario, log: &Log, words: &str) {
    let found = violations(scenario, log);
    assert!(found.contains(words), "`{words}` is not in `{found}`");
}

fn assert_kept(seeds: impl IntoIterator<Item = u64>) {
    for seed in seeds {
        let scenario = Scenario::draw(seed);
        assert_eq!(
            violations(&scenario, &sail(&scenario)),
            "",
            "cargo bench --bench campaign -- seed {seed}"
        );
    }
}

#[test]
fn a_slice_of_the_campaign_keeps_every_rule() {
    assert_kept(0..40);
}

/// Without the backstop each of these crosses a fence.
#[test]
fn a_hull_that_is_stopped_pivoting_or_turning_hard_beside_a_fence_keeps_its_escape() {
    assert_kept([1, 106, 117, 345, 594, 636]);
}

#[test]
fn a_fast_hull_returns_slowly_into_a_strip_of_free_water() {
    assert_kept([6851]);
}

/// An otter that is run straight ahead by a mission, with nothing going wrong.
fn straight_run(seconds: f64) -> Scenario {
    let has_a_keep_in =
        |it: &Scenario| it.settings.iter().any(|setting| setting.starts_with("guard.keep_in"));
    let mut scenario =
        (0..).map(Scenario::draw).find(|it| it.hull.name == "otter" && has_a_keep_in(it)).unwrap();
    scenario.mission = Some("[[step]]\ndo = 'vector'\nheading = 0\nduration = 500".into());
    Scenario { script: Vec::new(), faults: Vec::new(), seconds, ..scenario }
}

#[test]
fn a_maneuver_outlives_the_hang_of_any_one_actor() {
    for actor in ["navigation", "helm", "vector", "guard", "autopilot", "driver", "failsafe", "mission"] {
        let faults = vec![Fault::Stall { at: 3.0, actor: actor.into(), duration: 60.0 }];
        let log = sail(&Scenario { faults, ..straight_run(8.0) });
        assert_eq!((log.restarts, log.mission_ended), (1, None), "{actor}");
        assert_ne!(log.hull[log.hull.len() - 1].effort, Effort::NEUTRAL, "{actor}");
    }
}

#[test]
fn the_judge_of_commands_finds_a_status_too_few_too_many_or_wrong() {
    let scenario = (0..).map(Scenario::draw).find(|it| it.mission.is_none()).unwrap();
    let scenario = Scenario { faults: Vec::new(), ..scenario };
    let log = sail(&scenario);
    let session = *log.commands.iter().find(|(_, command)| command.statuses.len() == 4).unwrap().0;
    let spoilt = |spoil: &dyn Fn(&mut Vec<Status>)| {
        let mut log = log.clone();
        spoil(&mut log.commands.get_mut(&session).unwrap().statuses);
        log
    };
    assert_eq!(violations(&scenario, &log), "");
    assert_found(&scenario, &spoilt(&|it| it.truncate(3)), "never ended");
    assert_found(&scenario, &spoilt(&|it| it.clear()), "never ended");
    assert_found(&scenario, &spoilt(&|it| _ = it.remove(1)), "from `ISSUED` to EXECUTING");
    assert_found(&scenario, &spoilt(&|it| it.push(it[3].clone())), "went from");
    assert_found(&scenario, &spoilt(&|it| it[3].1[1] = "RESOURCE_REJECTED".into()), "for RESOURCE_REJECTED");
    let mut twice = log.clone();
    twice.orders.extend(log.orders.last().cloned());
    assert_found(&scenario, &twice, "was Given, Started and Ended as");
}

#[test]
fn the_judge_of_thrust_finds_hardware_with_no_timeout_and_thrust_that_nobody_wants() {
    let mut scenario = straight_run(10.0);
    scenario.faults = vec![Fault::Stall { at: 5.0, actor: "driver".into(), duration: 3.0 }];
    let log = sail(&scenario);
    assert_eq!(violations(&scenario, &log), "");
    let is_driven =
        |time: f64| log.hull.iter().find(|step| step.time >= time).unwrap().effort != Effort::NEUTRAL;
    assert_eq!([5.8, 6.05, 7.5].map(is_driven), [true, false, true]);

    assert_found(&scenario, &Log { mission_ended: Some(3.0), ..log.clone() }, "its command over");
    assert_found(&scenario, &Log { in_hand: Vec::new(), ..log }, "no order in hand");
    scenario.settings.push("sim.timeout=60".into());
    assert_found(&scenario, &sail(&scenario), "thrust at 6.05 s with no fresh demand");
}

#[test]
fn the_judge_of_fences_finds_a_vehicle_that_was_not_told_of_them() {
    let mut scenario = straight_run(90.0);
    // Long before the fence, so they excuse nothing.
    scenario.faults =
        vec![Fault::NavOutage { at: 1.0, duration: 3.0 }, Fault::ThrustLoss { at: 1.0, duration: Some(2.0) }];
    assert_eq!(violations(&scenario, &sail(&scenario)), "");
    scenario.settings.retain(|setting| !setting.starts_with("guard.keep"));
    assert_found(&scenario, &sail(&scenario), "fences: a fence was crossed");
}
