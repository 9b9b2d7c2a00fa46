//! The geometry and the planner, against slow and simple answers.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tideward_core::hull::Hull;
use tideward_core::maneuver::{Goal, Speed, Waypoint};
use tideward_core::{Angle, Position, Vec2};

use super::chart::{Chart, Plane, sides};
use super::check::MOST_POINTS;
use super::edges::{Edge, cross};
use super::planner::plan;
use super::{Settings, check_goal, check_settings};

fn origin() -> Position {
    Position::from_degrees(-17.0, 179.9999).unwrap()
}

fn points(corners: &[(f64, f64)]) -> Vec<Vec2> {
    corners.iter().map(|&(east, north)| Vec2::new(east, north)).collect()
}

fn rectangle(west: f64, south: f64, east: f64, north: f64) -> Vec<Vec2> {
    points(&[(west, south), (east, south), (east, north), (west, north)])
}

fn star(center: Vec2, radii: &[f64]) -> Vec<Vec2> {
    let step = Angle::from_degrees(360.0 / radii.len() as f64);
    radii.iter().zip(0..).map(|(radius, at)| center + Vec2::toward(step * f64::from(at), *radius)).collect()
}

fn chart(rings: &[Vec<Vec2>], keeps_in: bool) -> Chart {
    Chart::new(Plane::about(origin()), rings.to_vec(), keeps_in)
}

fn keeping_out(rings: &[Vec<Vec2>]) -> Settings {
    let keep_out = rings.iter().map(|ring| ring.iter().map(|point| origin().moved(*point)).collect());
    Settings { keep_out: keep_out.collect(), ..Settings::default() }
}

fn edges(rings: &[Vec<Vec2>]) -> impl Iterator<Item = Edge> {
    rings.iter().flat_map(|ring| sides(ring, 0))
}

/// By the angle that the ring fills, seen from the point.
fn surrounds(ring: &[Vec2], point: Vec2) -> bool {
    let angle = |side: Edge| {
        cross(side.start - point, side.end - point).atan2((side.start - point).dot(side.end - point))
    };
    sides(ring, 0).map(angle).sum::<f64>().abs() > 1.0
}

fn length(way: &[Vec2]) -> f64 {
    way.windows(2).map(|leg| (leg[1] - leg[0]).length()).sum()
}

fn any_point() -> impl Strategy<Value = Vec2> {
    (-400.0..400.0, -400.0..400.0).prop_map(|(east, north)| Vec2::new(east, north))
}

/// Concave, and often overlapping.
fn any_rings() -> impl Strategy<Value = Vec<Vec<Vec2>>> {
    let ring = (any_point(), prop::collection::vec(30.0..200.0, 3..14));
    prop::collection::vec(ring.prop_map(|(center, radii)| star(center * 0.5, &radii)), 1..5)
}

#[test]
fn a_bad_fence_is_named_with_its_fault() {
    let fault = |ring| {
        let bad = check_settings(&keeping_out(&[rectangle(0.0, 0.0, 9.0, 9.0), ring])).unwrap_err();
        assert_eq!(bad.key, "guard.keep_out.1");
        bad.cause
    };
    assert!(fault(Vec::new()).ends_with("at least 3 different points, not 0"));
    assert!(fault(points(&[(0.0, 0.0), (9.0, 0.0), (0.0, 0.0)])).ends_with("not 2"));
    assert!(
        fault(points(&[(0.0, 0.0), (9.0, 9.0), (9.0, 0.0), (0.0, 9.0)])).ends_with("points 1 and 3 meet")
    );
    assert!(fault(points(&[(0.0, 0.0), (9.0, 0.0), (20.0, 0.0)])).contains("encloses less"));
    assert!(fault(rectangle(0.0, 0.0, 2e6, 9.0)).contains("the limit is 1000 km"));
    assert!(fault(star(Vec2::ZERO, &[900.0; MOST_POINTS])).contains("the limit is 5000 points"));
}

#[test]
fn a_closing_point_and_points_in_line_are_fine() {
    let mut ring: Vec<_> = (0..200).map(|step| Vec2::new(3.0, 4.0) * f64::from(step)).collect();
    ring.extend(points(&[(600.0, 0.0), (0.0, 0.0)]));
    assert_eq!(check_settings(&keeping_out(&[ring])), Ok(()));
}

#[test]
fn the_far_side_of_the_globe_is_outside() {
    let keep_in = keeping_out(&[rectangle(-900.0, -900.0, 900.0, 900.0)]).keep_out.pop();
    let chart = Chart::of(&Settings { keep_in, ..Settings::default() }).unwrap();
    assert_eq!(chart.trespass(origin()), None);
    let antipode = Position::from_degrees(17.0, -0.0001).unwrap();
    assert_eq!(chart.trespass(antipode).as_deref(), Some("outside the fence guard.keep_in"));
}

#[test]
fn the_way_goes_by_the_nearer_side_and_through_a_narrow_gap_if_it_must() {
    let (start, goal) = (Vec2::ZERO, Vec2::new(0.0, 800.0));
    let way = plan(&chart(&[rectangle(-80.0, 300.0, 120.0, 420.0)], false), start, goal, 10.0, 2.0).unwrap();
    assert!(way.iter().all(|point| point.east <= 0.0) && (820.0..830.0).contains(&length(&way)), "{way:?}");

    let pond = rectangle(-200.0, -100.0, 200.0, 900.0);
    let walled = |east| chart(&[pond.clone(), rectangle(-300.0, 300.0, east, 420.0)], true);
    assert!(plan(&walled(190.0), start, goal, 30.0, 2.0).unwrap().iter().any(|point| point.east > 190.0));
    assert_eq!(plan(&walled(210.0), start, goal, 30.0, 2.0), None);
}

#[test]
fn the_largest_fence_is_planned_round_and_checked_against_the_longest_route() {
    let jagged: Vec<_> = (0..MOST_POINTS).map(|at| 20_000.0 + (at * 7919 % 101) as f64).collect();
    let settings = keeping_out(&[star(Vec2::ZERO, &jagged)]);
    assert_eq!(check_settings(&settings), Ok(()));
    let (chart, abreast) = (Chart::of(&settings).unwrap(), |north| origin().moved(Vec2::new(0.0, north)));
    let [start, goal] = [-21_000.0, 21_000.0].map(|north| chart.plane.point(abreast(north)));
    assert!((63_000.0..64_500.0).contains(&length(&plan(&chart, start, goal, 20.0, 2.0).unwrap())));

    let waypoint =
        |at| Waypoint::on_line(abreast(-30_000.0 + 0.101 * f64::from(at)), Speed::Ground(1.0).into());
    let route = Goal::Waypoints((0..100_000).map(waypoint).collect());
    let refusal = check_goal(&route, &Hull::load("otter").unwrap(), &settings).unwrap_err();
    assert!(refusal.reason.starts_with("waypoint 98"), "{refusal}");
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::with_cases(300) })]

    #[test]
    fn freedom_and_clearance_agree_with_every_edge(rings in any_rings(), keeps_in: bool, point in any_point()) {
        let chart = chart(&rings, keeps_in);
        let free = rings.iter().enumerate().all(|(at, ring)| surrounds(ring, point) == (keeps_in && at == 0));
        let clearance = edges(&rings).map(|edge| edge.distance_to(point)).fold(f64::INFINITY, f64::min);
        prop_assert_eq!(chart.is_free(point), free);
        prop_assert!((chart.clearance(point) - clearance).abs() < 1e-9);
    }

    #[test]
    fn the_room_ends_at_the_margin(rings in any_rings(), point in any_point(), course in -3.2..3.2) {
        let (chart, toward) = (chart(&rings, false), Vec2::unit(Angle::from_radians(course)));
        prop_assume!(chart.clearance(point) > 10.0);
        let room = chart.edges.room(point, toward, 10.0);
        let end = point + toward * room.min(2000.0);
        prop_assert!(edges(&rings).all(|edge| edge.distance_to_leg(point, end) > 10.0 - 1e-6));
        prop_assert!(room.is_infinite() || (chart.clearance(end) - 10.0).abs() < 1e-6);
    }

    #[test]
    fn no_free_water_is_nearer_than_the_way_out(rings in any_rings(), off in any_point()) {
        let (chart, point) = (chart(&rings, false), (rings[0][0] + rings[0][1] + rings[0][2]) / 3.0 + off * 0.05);
        prop_assume!(!chart.is_free(point));
        let exit = chart.way_out(point).unwrap();
        prop_assert!(chart.is_free(exit));
        let nearer = ((exit - point).length() - 1.5).max(0.0);
        prop_assert!(star(point, &[nearer; 360]).into_iter().all(|place| !chart.is_free(place)));
    }

    #[test]
    fn a_way_keeps_its_margin_and_no_single_turn_does_better(
        rings in any_rings(), start in any_point(), goal in any_point(),
    ) {
        let chart = chart(&rings, false);
        prop_assume!([start, goal].iter().all(|end| chart.is_free(*end) && chart.clearance(*end) > 8.0));
        let way = plan(&chart, start, goal, 8.0, 8.0).unwrap_or_default();
        for leg in way.windows(2) {
            prop_assert!(edges(&rings).all(|edge| edge.distance_to_leg(leg[0], leg[1]) > 7.0));
        }
        let grid = (0..1600).map(|at| Vec2::new(f64::from(at % 40 - 20), f64::from(at / 40 - 20)) * 25.0);
        for turn in grid.filter(|turn| chart.is_clear(start, *turn, 9.0) && chart.is_clear(*turn, goal, 9.0)) {
            prop_assert!(!way.is_empty() && length(&way) <= length(&[start, turn, goal]) + 1.0);
        }
    }
}
