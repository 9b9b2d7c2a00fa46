//! Routes and vectors, judged from the true track.

use tideward_core::Vec2;

use crate::harness::{Chart, Voyage, most, rms};

const BOX: [(f64, f64); 4] = [(0.0, 150.0), (150.0, 150.0), (150.0, 0.0), (0.0, 0.0)];
const CURRENT: &str = "sim.current={speed=0.5,toward=70}";
const AT_TWO: &str = "speed = 2.0\nradius = 3.0";

/// Distances from the box's sides, away from its corners.
fn off_the_box(voyage: &Voyage) -> Vec<f64> {
    let corners = BOX.map(|(x, y)| Vec2::new(x, y));
    let clear = |point: &Vec2| corners.iter().all(|corner| (*point - *corner).length() > 25.0);
    let off = |point: Vec2| {
        -most((0..4).map(|side| -point.distance_to_segment(corners[side], corners[(side + 1) % 4])))
    };
    voyage.rows.iter().map(|row| row.point).filter(clear).map(off).collect()
}

#[test]
fn the_line_is_held_in_a_current_anywhere_and_with_no_log() {
    let harbour = Chart::harbour();
    for (chart, log) in
        [(harbour, true), (harbour, false), (Chart::at(-16.8, 179.9995), true), (Chart::at(88.0, 11.9), true)]
    {
        let voyage = chart.sail(&chart.waypoints(&BOX, AT_TWO), &[CURRENT, &format!("sim.log={log}")]);
        assert!(voyage.visits_in_order(&BOX, 3.6));
        assert!(rms(off_the_box(&voyage)) < 0.5, "{} with log {log}", rms(off_the_box(&voyage)));
    }
}

#[test]
fn the_line_is_held_in_wind_and_waves() {
    let weather = ["sim.wind={speed=10,from=300}", "sim.waves={height=0.5,period=4,from=300}", CURRENT];
    let voyage = Chart::harbour().sail(&Chart::harbour().waypoints(&BOX, AT_TWO), &weather);
    assert!((0.05..0.6).contains(&rms(off_the_box(&voyage))), "{}", rms(off_the_box(&voyage)));
}

#[test]
fn a_turn_is_begun_before_its_waypoint() {
    let voyage =
        Chart::harbour().sail(&Chart::harbour().waypoints(&BOX[..2], "speed = 2.0\nradius = 6.0"), &[]);
    assert!(most(voyage.rows.iter().map(|row| row.point.north)) < 151.0);
}

#[test]
fn a_radius_too_small_to_hit_is_tried_a_few_times_and_given_up() {
    let route = [(0.0, 100.0), (100.0, 100.0)];
    let across = "sim.current={speed=0.5,toward=90}";
    let tight =
        Chart::harbour().attempt(&Chart::harbour().waypoints(&route, "speed = 2.5\nradius = 0.2"), &[across]);
    assert!(tight.end().time < 600.0 && (tight.reason().is_empty() || tight.reason().contains("missed")));
    let rough = [across, "sim.waves={height=1.5,period=4,from=45}"];
    let hopeless =
        Chart::harbour().attempt(&Chart::harbour().waypoints(&route, "speed = 2.5\nradius = 0.01"), &rough);
    assert!(
        hopeless.reason().contains("missed 4 times") && hopeless.end().time < 900.0,
        "{}",
        hopeless.reason()
    );
}

#[test]
fn equal_points_neither_stall_nor_break_the_arithmetic() {
    let route = [(0.0, 50.0), (0.0, 50.0), (0.0, 50.0), (0.0, 50.001), (50.0, 50.0)];
    let voyage = Chart::harbour().sail(&Chart::harbour().waypoints(&route, AT_TWO), &[]);
    assert!(voyage.end().time < 65.0 && voyage.rows.iter().all(|row| row.heading.is_finite()));
}

#[test]
fn the_date_line_is_crossed_the_short_way() {
    let voyage = Chart::at(-17.0, 179.999)
        .sail("[[step]]\ndo = 'waypoints'\npoints = [[-17.0, -179.999]]", &["sim.heading=90"]);
    assert!((voyage.summary["distance"].as_f64().unwrap() - 211.0).abs() < 3.0);
}

#[test]
fn headings_are_turned_to_the_short_way_and_a_half_turn_keeps_its_side() {
    let vector =
        |heading: f64| format!("[[step]]\ndo = 'vector'\nheading = {heading}\nspeed = 1.0\nduration = 30");
    let across_south = Chart::harbour().sail(&vector(-179.0), &["sim.heading=179"]);
    assert!(across_south.rows.iter().all(|row| (row.heading - 180.0).abs() < 4.0));
    for seed in 1..6 {
        let about = Chart::harbour().sail(&vector(180.0), &[&format!("--seed={seed}")]);
        assert!(
            about.rows.iter().filter(|row| row.time >= 15.0).all(|row| (row.heading - 180.0).abs() < 4.0)
        );
    }
}

#[test]
fn thrust_that_was_held_back_does_not_overshoot() {
    let mission = "[[step]]\ndo = 'vector'\nheading = 0\nspeed = 1.0\nduration = 150";
    // Each is shorter than the failsafe's patience.
    let faults: Vec<_> =
        (0..6).map(|n| format!("{{at={},kind='thrust-loss',duration=10}}", 20 + 20 * n)).collect();
    let voyage = Chart::harbour().sail(mission, &[&format!("sim.faults=[{}]", faults.join(","))]);
    assert!(most(voyage.rows.iter().map(|row| row.speed)) < 1.1);
}

#[test]
fn a_step_of_the_fix_is_carried_on_through_with_no_spike() {
    let fault = "sim.faults=[{at=30,kind='nav-jump',distance=11,duration=1000}]";
    let voyage = Chart::harbour().sail(&Chart::harbour().waypoints(&[(0.0, 300.0)], AT_TWO), &[fault]);
    assert!((voyage.end().point.east + 11.0).abs() < 1.0);
    assert!(
        voyage
            .rows
            .iter()
            .filter(|row| row.time > 10.0 && row.time < 140.0)
            .all(|row| (row.speed - 2.0).abs() < 0.2)
    );
}

#[test]
fn a_wild_fix_on_the_waypoint_does_not_reach_it() {
    let fault = "sim.faults=[{at=50,kind='nav-jump',distance=4900,duration=0.1}]";
    let voyage = Chart::harbour().sail(
        &Chart::harbour().waypoints(&[(5000.0, 0.0)], "speed = 2.0\nradius = 20"),
        &["sim.heading=90", fault],
    );
    assert!(voyage.end().point.east > 4970.0);
    assert_eq!(voyage.summary["health"]["counts"]["fixes_rejected"], 1);
}

#[test]
fn a_current_too_strong_fails_with_its_name() {
    let voyage = Chart::harbour()
        .attempt(&Chart::harbour().waypoints(&[(0.0, 200.0)], AT_TWO), &["sim.current={speed=5,toward=180}"]);
    assert!(
        voyage.reason().contains("no progress") && voyage.reason().contains("current is about 5.0"),
        "{}",
        voyage.reason()
    );
}

#[test]
fn a_point_inside_the_turning_circle_is_reached_by_opening_out() {
    for (hull, speed) in [("remus100", 1.6), ("rhib", 3.0)] {
        for point in [(14.0, 0.0), (-12.0, 6.0), (5.0, -12.0)] {
            let mission = Chart::harbour().waypoints(&[point], &format!("speed = {speed}\nradius = 3"));
            let voyage = Chart::harbour()
                .sail(&mission, &[&format!("vehicle.hull={hull}"), "sim.current={speed=0.2,toward=70}"]);
            assert!(
                voyage.summary["distance"].as_f64().unwrap() < 260.0,
                "{hull} to {point:?}: {}",
                voyage.summary["distance"]
            );
        }
    }
}

#[test]
fn the_seed_decides_the_track() {
    let track =
        |seed: &str| Chart::harbour().sail(&Chart::harbour().waypoints(&BOX, AT_TWO), &[CURRENT, seed]).rows;
    assert_eq!(track("--seed=7"), track("--seed=7"));
    assert_ne!(track("--seed=7"), track("--seed=8"));
}

#[test]
fn the_mission_survives_the_crash_of_any_actor_with_its_progress() {
    let mission = Chart::harbour().waypoints(&[(0.0, 30.0), (30.0, 30.0)], AT_TWO)
        + &format!(
            "[[step]]\ndo = 'racetrack'\ncenter = {}\nlength = 20\nradius = 20\nduration = 30",
            Chart::harbour().text(50.0, 10.0)
        );
    let undisturbed = Chart::harbour().sail(&mission, &[]);
    for actor in undisturbed.summary["actors"].as_array().unwrap() {
        let faults =
            format!("sim.faults=[{{at=22,kind='crash',actor={actor}}},{{at=55,kind='crash',actor={actor}}}]");
        let voyage = Chart::harbour().sail(&mission, &[&faults]);
        assert_eq!(voyage.summary["restarts"], 2, "{actor}");
        assert!((voyage.end().time - undisturbed.end().time).abs() <= 2.0, "{actor}");
        assert!((voyage.end().point - undisturbed.end().point).length() < 6.0, "{actor}");
    }
}

#[test]
fn an_actor_that_keeps_crashing_fails_the_mission_and_shows_in_health() {
    for actor in ["helm", "waypoints", "driver"] {
        let faults: Vec<_> =
            (0..6).map(|n| format!("{{at={},kind='crash',actor='{actor}'}}", 10 + 2 * n)).collect();
        let voyage = Chart::harbour().attempt(
            &Chart::harbour().waypoints(&BOX, AT_TWO),
            &[&format!("sim.faults=[{}]", faults.join(","))],
        );
        assert!(
            voyage.reason().contains(&format!("{actor} was given up")) && voyage.end().time < 22.0,
            "{}",
            voyage.reason()
        );
        assert!(voyage.summary["health"]["alerts"][format!("actor {actor}")].is_string());
    }
}
