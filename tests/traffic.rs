//! Collision avoidance, end to end, judged from the simulator's true track.

#[path = "../benches/encounters/judge.rs"]
mod judge;
#[path = "../benches/encounters/scenario.rs"]
mod scenario;

use judge::{Breach, Verdict, judge, least_gap};
use scenario::{Fix, Scenario, Ship, Voyage};
use tideward_core::{Angle, Vec2};

const NAUTICAL_MILE: f64 = 1852.0;

fn among(ships: Vec<Ship>) -> Scenario {
    Scenario { hull: "otter", speed: 2.0, run: 800.0, clearance: 30.0, current: Vec2::ZERO, ships, seed: 1 }
}

/// One that is halfway along the run when the vehicle would be.
fn meeting(course: f64, speed: f64) -> Ship {
    Ship::reaching(Vec2::new(0.0, 400.0), 200.0, course, speed)
}

/// Sails it, and requires the mission completed, the clearance kept and no rule broken.
fn sail_well(scenario: &Scenario) -> (Voyage, Verdict) {
    let voyage = scenario.sail();
    let verdict = judge(scenario, &voyage.track);
    assert_eq!(voyage.failure, None);
    assert!(
        verdict.least_gap >= scenario.clearance && verdict.breaches.is_empty(),
        "{verdict:?}\n{}",
        voyage.log
    );
    (voyage, verdict)
}

fn alterations_logged(voyage: &Voyage) -> usize {
    voyage.log.matches("to keep clear of").count()
}

#[test]
fn each_basic_encounter_takes_one_alteration_on_every_hull() {
    for hull in ["otter", "rhib", "remus100"] {
        for (course, speed) in [(180.0, 2.0), (270.0, 2.0), (90.0, 2.0), (0.0, 0.7)] {
            let scenario =
                Scenario { hull, current: Vec2::new(0.3, -0.1), ..among(vec![meeting(course, speed)]) };
            let (voyage, verdict) = sail_well(&scenario);
            assert_eq!(alterations_logged(&voyage), 1, "{hull} and a ship on {course}°\n{}", voyage.log);
            assert!(
                verdict.alterations <= 4 && verdict.extra_distance < 0.25,
                "{hull}, {course}°: {verdict:?}"
            );
        }
    }
}

#[test]
fn the_judge_finds_each_fault() {
    let verdict = |ship: Ship, corners: &[(f64, f64)]| {
        let fix = |row: u32| {
            let (time, north) = (f64::from(row) / 2.0, f64::from(row));
            let leg = corners.windows(2).find(|leg| north <= leg[1].1).unwrap();
            let east = leg[0].0 + (leg[1].0 - leg[0].0) * (north - leg[0].1) / (leg[1].1 - leg[0].1);
            Fix { time, point: Vec2::new(east, north) }
        };
        judge(&among(vec![ship]), &(0..=800).map(fix).collect::<Vec<_>>())
    };
    assert!(verdict(meeting(180.0, 2.0), &[(0.0, 0.0), (0.0, 800.0)]).collided);
    let to_port = [(0.0, 0.0), (0.0, 300.0), (-80.0, 400.0), (0.0, 800.0)];
    let head_on = verdict(meeting(180.0, 2.0), &to_port);
    assert_eq!(head_on.breaches, [Breach::PassedStarboardToStarboard, Breach::TurnedToPort]);
    assert_eq!(verdict(meeting(270.0, 2.0), &to_port).breaches, [Breach::CrossedAhead]);
    let at_once = [(0.0, 0.0), (100.0, 100.0), (100.0, 800.0)];
    assert_eq!(verdict(meeting(90.0, 2.0), &at_once).breaches, [Breach::DidNotStandOn]);
}

#[test]
fn an_anchored_ship_is_avoided_between_reports_180_s_apart() {
    let ship = Ship {
        length: 120.0,
        beam: 20.0,
        more: ", period = 180.0",
        ..Ship::reaching(Vec2::new(0.0, 330.0), 0.0, 70.0, 0.0)
    };
    let (voyage, _) = sail_well(&among(vec![ship]));
    assert_eq!(alterations_logged(&voyage), 1, "{}", voyage.log);
}

#[test]
fn a_wall_that_appears_3_m_ahead_is_backed_from_with_an_alert() {
    let open_water = Scenario { speed: 3.0, run: 400.0, ..among(Vec::new()) };
    let there = open_water.sail().track.into_iter().find(|fix| fix.time >= 30.0).unwrap().point;
    let centre = there + Vec2::new(0.0, 3.5);
    let wall =
        Ship { length: 1.0, beam: 100.0, more: ", from = 30.0", ..Ship::reaching(centre, 0.0, 0.0, 0.0) };
    let voyage = Scenario { ships: vec![wall.clone()], ..open_water }.sail();
    let gap = least_gap(&wall, &voyage.track);
    assert!(gap > 0.5, "it came within {gap} m\n{}", voyage.log);
    assert!(voyage.log.contains("going astern") && voyage.log.contains("collision"), "{}", voyage.log);
    assert_eq!(voyage.failure, None, "it goes round afterwards\n{}", voyage.log);
}

#[test]
fn a_hull_with_a_turning_circle_backs_from_an_obstacle_until_it_has_room_to_go_round() {
    let wall = Ship { length: 1.0, beam: 100.0, ..Ship::reaching(Vec2::new(0.0, 12.0), 0.0, 0.0, 0.0) };
    let voyage = Scenario { hull: "rhib", speed: 5.0, ..among(vec![wall.clone()]) }.sail();
    assert!(voyage.failure.is_none() && least_gap(&wall, &voyage.track) > 10.0, "{}", voyage.log);
}

#[test]
fn a_waypoint_under_an_anchored_ship_is_reached_only_if_its_radius_is_wider_than_the_clearance() {
    let ship = Ship::reaching(Vec2::new(0.0, 300.0), 0.0, 0.0, 0.0);
    let scenario = Scenario { run: 300.0, ..among(vec![ship.clone()]) };
    let wide = scenario.sail_step(&format!("{}\nradius = 40.0", scenario.run_north()), &[]);
    assert_eq!((&wide.failure, alterations_logged(&wide)), (&None, 0), "{}", wide.log);
    let voyage = scenario.sail();
    assert!(voyage.failure.is_some_and(|reason| reason.contains("traffic")), "{}", voyage.log);
    assert!(
        least_gap(&ship, &voyage.track) >= 30.0 && voyage.log.matches("to keep clear of").count() <= 3,
        "{}",
        voyage.log
    );
}

#[test]
fn a_head_on_ship_is_passed_to_port_within_a_narrow_channel() {
    let corners = [(-90.0, -50.0), (60.0, -50.0), (60.0, 900.0), (-90.0, 900.0)];
    let channel = corners.map(|(east, north)| scenario::position(Vec2::new(east, north))).join(", ");
    let scenario = among(vec![meeting(180.0, 2.0)]);
    let voyage = scenario.sail_step(&scenario.run_north(), &["--set", &format!("guard.keep_in=[{channel}]")]);
    let verdict = judge(&scenario, &voyage.track);
    assert!(verdict.least_gap >= 30.0 && verdict.breaches.is_empty(), "{verdict:?}\n{}", voyage.log);
    assert!(
        voyage.failure.is_none() && voyage.track.iter().all(|fix| fix.point.east < 60.0),
        "{}",
        voyage.log
    );
}

#[test]
fn a_station_inside_the_clearance_is_kept_and_regained_after_giving_way() {
    let guide = Ship::reaching(Vec2::new(20.0, 0.0), 0.0, 0.0, 1.5);
    let crossing = Ship::reaching(Vec2::new(0.0, 450.0), 300.0, 270.0, 2.0);
    let step = format!(
        "do = \"stationkeep\"\ncontact = \"{}\"\nrange = 20.0\nbearing = 90.0\nduration = 700",
        scenario::id(0)
    );
    let voyage = among(vec![guide.clone(), crossing.clone()]).sail_step(&step, &[]);
    assert_eq!(voyage.failure, None);
    assert!(
        least_gap(&crossing, &voyage.track) >= 30.0 && least_gap(&guide, &voyage.track) >= 12.0,
        "{}",
        voyage.log
    );
    let on_station = |fix: &&Fix| (guide.at(fix.time) - fix.point - Vec2::new(20.0, 0.0)).length() < 3.0;
    let mut before_and_after =
        voyage.track.iter().filter(|fix| (40.0..80.0).contains(&fix.time) || fix.time > 600.0);
    assert!(before_and_after.all(|fix| on_station(&fix)), "{}", voyage.log);
}

#[test]
fn a_drifting_or_hovering_vehicle_moves_only_for_a_ship_that_would_come_too_near() {
    for kind in ["drift", "hover"] {
        let step = format!(
            "do = \"{kind}\"\ncenter = {}\nradius = 15.0\nduration = 500",
            scenario::position(Vec2::ZERO)
        );
        let ships = [
            Ship::reaching(Vec2::new(45.0, 0.0), 60.0, 180.0, 3.0),
            Ship::reaching(Vec2::ZERO, 250.0, 100.0, 3.0),
        ];
        let voyage = among(ships.to_vec()).sail_step(&step, &[]);
        assert_eq!((&voyage.failure, alterations_logged(&voyage)), (&None, 1), "{}", voyage.log);
        assert!(ships.iter().all(|ship| least_gap(ship, &voyage.track) >= 30.0), "{}", voyage.log);
        let strays = |fix: &Fix| fix.point.length() > if fix.time < 150.0 { 4.0 } else { 15.0 };
        assert!(
            !voyage.track.iter().filter(|fix| !(150.0..400.0).contains(&fix.time)).any(strays),
            "{}",
            voyage.log
        );
    }
}

#[test]
fn a_racetrack_is_resumed_after_a_ship_has_crossed_it() {
    let centre = Vec2::new(0.0, 100.0);
    let step = format!(
        "do = \"racetrack\"\ncenter = {}\nlength = 150.0\nradius = 30.0\norientation = 90.0\nturn = \"right\"\nduration = 900",
        scenario::position(centre)
    );
    let ships: Vec<_> = [(150.0, 180.0), (330.0, 270.0), (520.0, 20.0)]
        .map(|(time, course)| Ship::reaching(centre, time, course, 1.5))
        .into();
    let voyage = among(ships.clone()).sail_step(&step, &[]);
    assert_eq!(voyage.failure, None);
    assert!(ships.iter().all(|ship| least_gap(ship, &voyage.track) >= 30.0), "{}", voyage.log);
    let along = Vec2::new(0.0, 75.0);
    let off_pattern =
        |fix: &Fix| (fix.point.distance_to_segment(centre - along, centre + along) - 30.0).abs();
    assert!(
        voyage.track.iter().filter(|fix| fix.time > 800.0).all(|fix| off_pattern(fix) < 3.0),
        "{}",
        voyage.log
    );
}

/// The ships of one case, with a nautical mile as `mile` metres and the vehicle's 12 kn as `speed`.
fn imazu_case(table: &str, case: u32, mile: f64, speed: f64) -> Vec<Ship> {
    let numbers = |row: &str| row.split(',').map(|cell| cell.parse().unwrap()).collect::<Vec<f64>>();
    let rows = table.lines().skip(1).map(numbers).filter(|row| row[0] == f64::from(case) && row[1] > 0.0);
    let ship = |row: Vec<f64>| Ship {
        start: Vec2::new(row[2], row[3] + 6.0) * mile,
        course: Angle::from_degrees(row[4]),
        speed: row[5] / 12.0 * speed,
        length: 0.08 * mile,
        beam: 0.013 * mile,
        more: "",
    };
    rows.map(ship).collect()
}

#[test]
#[ignore = "needs the folder of reference data in REFERENCE_DATA"]
fn all_22_imazu_cases_keep_the_clearance() {
    let folder = std::env::var("REFERENCE_DATA").expect("REFERENCE_DATA names the data folder");
    let table = std::fs::read_to_string(format!("{folder}/reference/imazu.csv")).unwrap();
    let scales =
        [("otter", 60.0, 2.0), ("otter", 200.0, 2.0), ("rhib", 200.0, 6.0), ("rhib", NAUTICAL_MILE, 6.17)];
    let mut faults = Vec::new();
    let headings = scales.map(|(hull, mile, _)| format!("{hull}, {} m", mile / 2.0));
    println!("| Case | Ships | {} |\n|{}", headings.join(" | "), " ---: |".repeat(2 + scales.len()));
    for case in 1..=22 {
        let cells = scales.map(|(hull, mile, speed)| {
            let ships = imazu_case(&table, case, mile, speed);
            assert!(!ships.is_empty(), "case {case} is not in the table");
            let scenario = Scenario { hull, speed, run: 12.0 * mile, clearance: mile / 2.0, ..among(ships) };
            let voyage = scenario.sail();
            let Verdict { least_gap, breaches, extra_distance, .. } = judge(&scenario, &voyage.track);
            if least_gap < scenario.clearance || voyage.failure.is_some() {
                faults.push(format!("case {case}, {hull}, {mile} m: {:?}\n{}", voyage.failure, voyage.log));
            }
            let breaches: String = breaches.iter().map(|breach| format!(" {breach:?}")).collect();
            format!(
                "{:.2}, +{:.0}%{breaches}",
                least_gap / scenario.clearance,
                100.0 * extra_distance.max(0.0)
            )
        });
        println!("| {case} | {} | {} |", imazu_case(&table, case, 1.0, 1.0).len(), cells.join(" | "));
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
