//! `run MISSION`, started again as a supervisor would.

use serde_json::Value as Json;

use super::{Berth, has_had_no_order, place};
use crate::harness::Chart;

const RESUMING: &str = "survey.toml --set=state.resume_within=600";

/// Its second step ends far to the north. The simulator is back at the origin in each life.
fn survey() -> String {
    let chart = Chart::harbour();
    chart.waypoints(&[(-10.0, 0.0)], "") + &chart.waypoints(&[(-30.0, 0.0), (-30.0, 50_000.0)], "")
}

fn is_sailing(state: &Json, step: u32) -> bool {
    state["mission"]["step"] == step && state["mission"]["status"] == "executing"
}

#[test]
fn a_mission_resumes_only_where_config_says_so_and_a_clean_stop_starts_it_afresh() {
    let berth = Berth::new(144, &["sim.speedup=10"]);
    berth.write("survey.toml", survey());
    let life = berth.run(RESUMING);
    berth.keeps("mission.json", r#""step":2,"waypoints_reached":1"#);
    life.kill();

    let life = berth.run(RESUMING);
    let state = life.shows(|state| {
        assert!(place(state).east > -8.0, "it went back to a waypoint that it had reached");
        place(state).north > 15.0
    });
    assert!(is_sailing(&state, 2) && state["orders"].as_array().unwrap().len() == 1, "{state}");
    life.kill();

    let life = berth.run("survey.toml");
    assert!(has_had_no_order(&life.alerts("mission", "does not resume at step 2: state.resume_within is 0")));
    life.stop();

    let life = berth.run(RESUMING);
    life.shows(|state| place(state).east < -15.0 && state["orders"].as_array().unwrap().len() == 2);
}

#[test]
fn a_mission_is_held_if_it_was_over_or_has_changed_and_another_is_sailed() {
    let berth = Berth::new(145, &["sim.speedup=10"]);
    berth.write("survey.toml", survey());
    let life = berth.run(RESUMING);
    berth.keeps("mission.json", r#""over":false"#);
    life.kill();
    berth.write("survey.toml", Chart::harbour().waypoints(&[(0.0, -500.0)], ""));
    assert!(has_had_no_order(&berth.run(RESUMING).alerts("mission", "its file has changed")));

    berth.write("short.toml", "[[step]]\ndo = 'float'\nduration = 1");
    let life = berth.run("short.toml");
    life.shows(|state| state["mission"]["status"] == "completed");
    berth.keeps("mission.json", r#"short.toml"#);
    berth.keeps("mission.json", r#""over":true"#);
    life.kill();
    let life = berth.run("short.toml --set=state.resume_within=600");
    assert!(has_had_no_order(&life.alerts("mission", "it had ended")));
}

#[test]
fn a_stop_for_a_vital_actor_that_was_given_up_is_no_order_to_sail_again() {
    // Those that fall before the actor has started are lost.
    let crashes: Vec<_> = (1..100).map(|n| format!("{{at={},kind='crash',actor='guard'}}", 2 * n)).collect();
    let crashes = crashes.join(",");
    let berth = Berth::new(146, &["sim.speedup=5"]);
    berth.write("survey.toml", survey());
    let life = berth.run(&format!("survey.toml --set=sim.faults=[{crashes}]"));
    life.alerts("actor guard", "");
    life.stop();
    assert!(has_had_no_order(&berth.run("survey.toml").alerts("mission", "does not resume")));
}
