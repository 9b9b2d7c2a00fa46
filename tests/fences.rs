//! Fences and limits, judged from the true track.

use tideward_core::Vec2;
use tideward_core::maneuver::{Elevation, Exertion, Goal, Speed, Steer, Trim, Vector};
use tideward_core::setpoint::Effort;

use crate::bench::Bench;
use crate::failsafes::Operator;
use crate::harness::{Chart, Voyage, most};

type Ring = [(f64, f64)];

const HULLS: [&str; 3] = ["vehicle.hull=otter", "vehicle.hull=remus100", "vehicle.hull=rhib"];
const SUBMARINE: &str = HULLS[1];
const CURRENT: &str = "sim.current={speed=0.5, toward=70}";
const BLOCK: &Ring = &[(-80.0, 300.0), (120.0, 300.0), (120.0, 420.0), (-80.0, 420.0)];
const POND: &Ring = &[(-200.0, -200.0), (200.0, -200.0), (200.0, 300.0), (-200.0, 300.0)];
/// Open to the south.
const BAY: &Ring = &[
    (-150.0, 200.0),
    (-100.0, 200.0),
    (-100.0, 350.0),
    (100.0, 350.0),
    (100.0, 200.0),
    (170.0, 200.0),
    (170.0, 400.0),
    (-150.0, 400.0),
];

fn keep_in(ring: &Ring) -> String {
    format!("guard.keep_in={}", Chart::harbour().list(ring))
}

fn keep_out(rings: &[&Ring]) -> String {
    let rings: Vec<_> = rings.iter().map(|ring| Chart::harbour().list(ring)).collect();
    format!("guard.keep_out=[{}]", rings.join(", "))
}

fn route(points: &Ring, more: &str) -> String {
    Chart::harbour().waypoints(points, more)
}

/// Metres inside the ring; negative outside it.
fn inside(ring: &Ring, point: Vec2) -> f64 {
    let corners = ring.iter().map(|&(x, y)| Vec2::new(x, y) - point);
    let sides = corners.clone().zip(corners.cycle().skip(1));
    let swept: f64 = sides.clone().map(|(a, b)| a.direction().turn_to(b.direction()).degrees()).sum();
    let distance = -most(sides.map(|(a, b)| -Vec2::ZERO.distance_to_segment(a, b)));
    distance.copysign(swept.abs() - 180.0)
}

fn kept_out_by(ring: &Ring, voyage: &Voyage) -> f64 {
    -most(voyage.rows.iter().map(|row| inside(ring, row.point)))
}

fn kept_in_by(ring: &Ring, voyage: &Voyage) -> f64 {
    -most(voyage.rows.iter().map(|row| -inside(ring, row.point)))
}

fn distance(voyage: &Voyage) -> f64 {
    voyage.summary["distance"].as_f64().unwrap()
}

#[test]
fn every_hull_goes_round_the_nearer_side_and_back_to_its_line() {
    for hull in HULLS {
        let voyage =
            Chart::harbour().sail(&route(&[(0.0, 900.0)], ""), &[hull, CURRENT, &keep_out(&[BLOCK])]);
        assert!(kept_out_by(BLOCK, &voyage) > 15.0 && distance(&voyage) < 1050.0, "{hull}");
        let east: Vec<_> = voyage.rows.iter().map(|row| row.point.east).collect();
        // Out once and back once: any dithering would add to the ground covered sideways.
        let sideways: f64 = east.windows(2).map(|pair| (pair[1] - pair[0]).abs()).sum();
        assert!(sideways < 2.0 * most(east.iter().map(|east| -east)) + 20.0, "{hull}: {sideways}");
        assert!(voyage.last(10.0).iter().all(|row| row.point.east.abs() < 1.5), "{hull}");
    }
}

#[test]
fn every_hull_finds_its_way_out_of_a_concave_keep_out() {
    let points = [(0.0, 270.0), (0.0, 650.0)];
    for hull in HULLS {
        let voyage = Chart::harbour().sail(&route(&points, ""), &[hull, CURRENT, &keep_out(&[BAY])]);
        assert!(kept_out_by(BAY, &voyage) > 15.0 && voyage.visits_in_order(&points, 12.0), "{hull}");
    }
}

#[test]
fn every_hull_follows_the_bend_of_a_concave_keep_in() {
    let bend =
        [(-100.0, -100.0), (100.0, -100.0), (100.0, 400.0), (600.0, 400.0), (600.0, 600.0), (-100.0, 600.0)];
    for hull in HULLS {
        let voyage = Chart::harbour().sail(&route(&[(500.0, 500.0)], ""), &[hull, CURRENT, &keep_in(&bend)]);
        assert!(kept_in_by(&bend, &voyage) > 10.0 && distance(&voyage) < 960.0, "{hull}");
    }
}

#[test]
fn overlapping_zones_are_one_obstacle() {
    let wing = [(-250.0, 340.0), (-50.0, 340.0), (-50.0, 380.0), (-250.0, 380.0)];
    let voyage = Chart::harbour().sail(&route(&[(0.0, 600.0)], ""), &[&keep_out(&[BLOCK, &wing])]);
    assert!(kept_out_by(BLOCK, &voyage) > 10.0 && kept_out_by(&wing, &voyage) > 10.0);
    assert!(most(voyage.rows.iter().map(|row| row.point.east)) > 120.0);
}

#[test]
fn every_hull_reaches_a_waypoint_six_metres_from_a_fence_and_comes_back() {
    for hull in HULLS {
        let mission = route(&[(0.0, 294.0), (0.0, 0.0)], "");
        let voyage = Chart::harbour().sail(&mission, &[hull, CURRENT, &keep_in(POND)]);
        assert!(kept_in_by(POND, &voyage) > 1.0 && voyage.visits_in_order(&[(0.0, 294.0)], 10.0), "{hull}");
    }
}

#[test]
fn a_waypoint_that_the_fences_cut_off_fails_with_the_reason() {
    let wall = [(-300.0, 100.0), (300.0, 100.0), (300.0, 120.0), (-300.0, 120.0)];
    let voyage =
        Chart::harbour().attempt(&route(&[(0.0, 200.0)], ""), &[&keep_in(POND), &keep_out(&[&wall])]);
    assert!(voyage.reason().contains("the fences leave no way to") && voyage.end().time < 5.0);

    let voyage =
        Chart::harbour().attempt(&route(&[(196.0, 296.0)], "radius = 3"), &[SUBMARINE, &keep_in(POND)]);
    assert!(voyage.reason().contains("no room to turn"), "{}", voyage.reason());
    assert!(kept_in_by(POND, &voyage) > 0.0);
}

#[test]
fn a_forbidden_destination_is_refused_by_name() {
    let chart = Chart::harbour();
    let said = chart.refusal(&route(&[(0.0, 100.0), (0.0, 350.0)], ""), &[&keep_out(&[BLOCK])]);
    assert!(said.contains("waypoint 2 at") && said.contains("inside the fence guard.keep_out.0"), "{said}");

    let circuit = |diameter: u32| {
        let center = chart.text(20.0, 360.0);
        format!(
            "[[step]]\ndo = 'polygon'\ncenter = {center}\ndiameter = {diameter}\nsides = 8\nduration = 500"
        )
    };
    let said = chart.refusal(&circuit(220), &[&keep_out(&[BLOCK])]);
    assert!(said.contains("the polygon about") && said.contains("guard.keep_out.0"), "{said}");
    assert!(kept_out_by(BLOCK, &chart.sail(&circuit(320), &[&keep_out(&[BLOCK])])) > 10.0);
}

#[test]
fn a_fence_that_crosses_itself_is_refused() {
    let bow_tie = [(0.0, 0.0), (50.0, 50.0), (50.0, 0.0), (0.0, 50.0)];
    let said = Chart::harbour().refusal(&route(&[(0.0, 100.0)], ""), &[&keep_in(&bow_tie)]);
    assert!(said.contains("guard.keep_in") && said.contains("crosses itself"), "{said}");
}

#[test]
fn a_forbidden_place_is_left_by_the_shortest_way_and_is_no_breach() {
    let zone = [(-30.0, -200.0), (200.0, -200.0), (200.0, 200.0), (-30.0, 200.0)];
    for hull in HULLS {
        let voyage = Chart::harbour().sail(&route(&[(0.0, 450.0)], ""), &[hull, &keep_out(&[&zone])]);
        let out = voyage.rows.iter().position(|row| inside(&zone, row.point) < 0.0).unwrap();
        let turning = if hull == HULLS[0] { 6.0 } else { 25.0 };
        assert!((voyage.rows[out].point - Vec2::new(-30.0, 0.0)).length() < turning, "{hull}");
        assert!(voyage.rows[out..].iter().all(|row| inside(&zone, row.point) < 0.0), "{hull}");
    }
}

#[test]
fn a_vector_runs_along_a_fence_and_never_across() {
    for hull in HULLS {
        let mission = "[[step]]\ndo = 'vector'\nheading = 10\nduration = 600";
        let voyage = Chart::harbour().sail(mission, &[hull, CURRENT, &keep_in(POND)]);
        assert!(kept_in_by(POND, &voyage) > 5.0 && distance(&voyage) > 900.0, "{hull}");
    }
}

fn exertion(surge: f64, pitch: f64) -> Goal {
    Goal::Effort(Exertion { propulsive: Effort { surge, pitch, ..Effort::NEUTRAL }, ..Exertion::default() })
}

#[tokio::test(start_paused = true)]
async fn an_effort_and_a_free_float_are_kept_in() {
    for hull in HULLS {
        for goal in [exertion(0.8, 0.0), Goal::FreeFloat] {
            let mut bench = Bench::start(None, &[hull, CURRENT, &keep_in(POND)]).await;
            let operator = Operator::ordering(&bench, goal);
            bench.wait(500.0).await;
            let nearest = -most(bench.points(500.0).into_iter().map(|point| -inside(POND, point)));
            assert!((5.0..80.0).contains(&nearest) && operator.failure().is_none(), "{hull}: {nearest}");
            bench.tree.stop().await;
        }
    }
}

#[test]
fn the_date_line_is_crossed_inside_a_fence_across_it() {
    let fence =
        "guard.keep_in=[[-17.001, 179.998], [-17.001, -179.998], [-16.999, -179.998], [-16.999, 179.998]]";
    let mission = "[[step]]\ndo = 'waypoints'\npoints = [[-17.0, -179.999]]";
    let voyage = Chart::at(-17.0, 179.999).sail(mission, &[fence, "sim.heading=90"]);
    assert!((voyage.end().point.east - 213.0).abs() < 4.0 && distance(&voyage) < 215.0);
}

#[test]
fn one_fix_five_kilometres_away_breaches_no_fence() {
    let jump = "sim.faults=[{at=40, kind='nav-jump', distance=5000, duration=0.1}]";
    let voyage = Chart::harbour().sail(&route(&[(0.0, 200.0)], ""), &[&keep_in(POND), jump]);
    assert!(most(voyage.rows.iter().map(|row| row.point.east.abs())) < 1.0);
}

#[test]
fn a_required_value_beyond_a_limit_is_refused_with_the_limit() {
    let refusal = |more, limit| Chart::harbour().refusal(&route(&[(0.0, 99.0)], more), &[SUBMARINE, limit]);
    assert!(refusal("speed = 2", "guard.max_speed=1.5").contains("above guard.max_speed of 1.5 m/s"));
    assert!(refusal("depth = 30", "guard.max_depth=20").contains("deeper than guard.max_depth of 20 m"));
    assert!(refusal("", "guard.max_depth=200").contains("200 is not from 0 to 100"));
}

#[test]
fn the_cruising_speed_is_capped_through_the_water() {
    let stream = "sim.current={speed=0.4, toward=180}";
    let voyage = Chart::harbour().sail(&route(&[(0.0, 100.0)], ""), &["guard.max_speed=1.2", stream]);
    assert!((most(voyage.rows.iter().map(|row| row.speed)) - 0.8).abs() < 0.06);
}

#[test]
fn a_rising_seabed_is_cleared_by_the_least_altitude() {
    let seabed = "sim.seabed={depth=50, slope=0.2, toward=180}";
    let settings = [SUBMARINE, seabed, "sim.depth=30", "guard.min_altitude=5"];
    let voyage = Chart::harbour().sail(&route(&[(0.0, 200.0)], "depth = 30"), &settings);
    let lowest = -most(voyage.rows.iter().map(|row| row.depth - (50.0 - 0.2 * row.point.north)));
    assert!((5.0..7.0).contains(&lowest), "{lowest}");
}

#[tokio::test(start_paused = true)]
async fn efforts_and_depth_rates_keep_the_limits() {
    let sinking = Goal::Vector(Vector {
        steer: Steer::TurnRate(0.0).into(),
        speed: Speed::Water(1.8).into(),
        elevation: Some(Elevation::DepthRate(0.5).into()),
        dive_pitch: None,
        trim: Trim::default(),
    });
    // The second seabed leaves the default altitude of 2 m to set the depth.
    for floor in ["guard.max_depth=20", "sim.seabed.depth=22"] {
        for goal in [exertion(1.0, -1.0), sinking.clone()] {
            let mut bench = Bench::start(None, &[SUBMARINE, "guard.max_speed=2", floor]).await;
            Operator::ordering(&bench, goal);
            bench.wait(120.0).await;
            let deepest = most(bench.track.iter().map(|truth| truth.depth));
            let fastest = most(bench.track.iter().map(|truth| truth.velocity.length()));
            assert!((19.0..20.3).contains(&deepest), "{floor}: {deepest}");
            assert!((1.7..2.05).contains(&fastest), "{floor}: {fastest}");
            bench.tree.stop().await;
        }
    }
}
