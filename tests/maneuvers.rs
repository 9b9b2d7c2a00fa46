//! Patterns, stations and depths on every hull, judged against geometry that is worked out here.

use proptest::prelude::*;
use tideward_core::hull::Hull;
use tideward_core::{Angle, Vec2};

use crate::harness::{Chart, most, rms, tideward};

const CURRENT: &str = "sim.current={speed=0.5,toward=200}";

fn step(kind: &str, center: Vec2, more: &str) -> String {
    format!("[[step]]\ndo = '{kind}'\ncenter = {}\n{more}", Chart::harbour().text(center.east, center.north))
}

fn least(values: impl IntoIterator<Item = f64>) -> f64 {
    -most(values.into_iter().map(|value| -value))
}

/// A pattern whose tightest turn has `radius`: its keys, and the distance from it of a point about its centre.
fn shape(kind: &str, radius: f64, stretch: f64, orientation: Angle) -> (String, Box<dyn Fn(Vec2) -> f64>) {
    let length = (2.0 + stretch) * radius;
    let (end, keys) = (
        Vec2::unit(orientation).starboard() * (length / 2.0),
        format!("length = {length}\nradius = {radius}"),
    );
    match kind {
        "racetrack" => (keys, Box::new(move |point| (point.distance_to_segment(end, -end) - radius).abs())),
        "figure8" => {
            let slant = Angle::from_radians((2.0 * radius / length).asin());
            let lines = [slant, -slant].map(|slant| end.turned(slant) * slant.cos());
            let off = move |point: Vec2| {
                let circles = [end, -end].map(|center| ((point - center).length() - radius).abs());
                least(lines.map(|tip| point.distance_to_segment(tip, -tip)).into_iter().chain(circles))
            };
            (keys, Box::new(off))
        }
        _ => {
            // Away from the corners, which are rounded.
            let corner = move |n: u32| {
                Vec2::toward(orientation + Angle::from_degrees(f64::from(n) * 60.0), 2.0 * length)
            };
            let off = move |point: Vec2| {
                let cornering = (0..6).any(|n| (point - corner(n)).length() < radius);
                if cornering {
                    0.0
                } else {
                    least((0..6).map(|n| point.distance_to_segment(corner(n), corner(n + 1))))
                }
            };
            (format!("diameter = {}\nsides = 6", 4.0 * length), Box::new(off))
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 45, max_shrink_iters: 0, ..ProptestConfig::default() })]

    #[test]
    fn a_feasible_pattern_is_held_from_anywhere_and_an_infeasible_one_is_refused(
        name in prop::sample::select(vec!["otter", "remus100", "rhib"]),
        kind in prop::sample::select(vec!["racetrack", "figure8", "polygon"]),
        turn in prop::sample::select(vec!["left", "right"]),
        [pace, strength, slack, stretch, east, north] in prop::array::uniform6(0.0..1.0f64),
        [orientation, set, heading] in prop::array::uniform3(0.0..360.0f64),
    ) {
        let hull = Hull::load(name).unwrap();
        let speed = hull.speed.cruise * (0.8 + 0.3 * pace);
        let current = strength * (0.25 * speed).min(0.6);
        let radius = hull.turning_radius(speed, current + 0.05) * (1.0 + slack);
        let center = Vec2::new(east - 0.5, north - 0.5) * (6.0 * radius);
        let mission = |radius: f64| {
            let (keys, off) = shape(kind, radius, 3.0 * stretch, Angle::from_degrees(orientation));
            (step(kind, center, &format!("{keys}\norientation = {orientation}\nturn = '{turn}'\nspeed = {speed}\nduration = 300")), off)
        };
        let settings = [format!("vehicle.hull={name}"), format!("sim.current={{speed={current},toward={set}}}"), format!("sim.heading={heading}")];
        let settings = settings.each_ref().map(String::as_str);

        let (feasible, off) = mission(radius);
        let voyage = Chart::harbour().sail(&feasible, &settings);
        let errors: Vec<_> = voyage.last(280.0).iter().map(|row| off(row.point - center)).collect();
        let allowed = (0.2 * hull.length).max(0.5);
        prop_assert!(rms(errors.clone()) <= allowed && most(errors.clone()) <= 3.0 * allowed, "{} RMS, {} at most", rms(errors.clone()), most(errors));
        prop_assert!(voyage.last(280.0)[..550].iter().all(|row| row.speed > 0.7 * speed));

        let too_tight = hull.turning_radius(speed, 0.0) * if kind == "polygon" { 0.1 } else { 0.9 };
        prop_assert!(Chart::harbour().refusal(&mission(too_tight).0, &settings).contains("the hull needs"));
    }
}

#[test]
fn a_hover_stays_in_its_circle_and_holds_its_heading_when_it_can() {
    let center = Vec2::new(30.0, 40.0);
    for current in
        ["sim.noise=true", CURRENT, "sim.current={speed=0.5,toward=37}", "sim.current={speed=1.2,toward=110}"]
    {
        let voyage = Chart::harbour().sail(&step("hover", center, "radius = 3\nduration = 200"), &[current]);
        assert!(most(voyage.last(195.0).iter().map(|row| (row.point - center).length())) <= 3.0, "{current}");
    }
    let facing = step("hover", center, "radius = 4\nheading = 290\nduration = 200");
    let still = Chart::harbour().sail(&facing, &[]);
    assert!(still.last(120.0).iter().all(|row| (row.heading - 290.0).abs() < 5.0));
    let abeam = Chart::harbour().sail(&facing, &[CURRENT]);
    assert!(most(abeam.last(190.0).iter().map(|row| (row.point - center).length())) <= 4.5);
}

#[test]
fn every_hull_drifts_for_most_of_the_time_and_stays_inside() {
    for (hull, radius) in [("otter", 40.0), ("remus100", 160.0), ("rhib", 150.0)] {
        let center = Vec2::new(60.0, 200.0);
        let mission = step("drift", center, &format!("radius = {radius}\nduration = 1500"));
        let voyage = Chart::harbour()
            .sail(&mission, &[&format!("vehicle.hull={hull}"), "sim.current={speed=0.3,toward=200}"]);
        assert!(
            most(voyage.last(1490.0).iter().map(|row| (row.point - center).length())) <= radius,
            "{hull}"
        );
        assert!(voyage.last(1500.0).iter().filter(|row| row.speed < 0.5).count() > 1500, "{hull}");
    }
}

const GUIDE: &str = "00000000-0000-0000-0000-000000000007";

fn guide(speed: f64, more: &str) -> String {
    format!(
        "sim.contacts=[{{id='{GUIDE}',position={},course=90,speed={speed}{more}}}]",
        Chart::harbour().text(150.0, 120.0)
    )
}

#[test]
fn every_hull_keeps_station_until_the_contact_is_lost() {
    let mission = format!(
        "[[step]]\ndo = 'stationkeep'\ncontact = '{GUIDE}'\nrange = 100\nbearing = 45\nduration = 300"
    );
    for (hull, speed) in [("otter", 0.0), ("otter", 1.0), ("remus100", 1.4), ("rhib", 4.0)] {
        let voyage =
            Chart::harbour().sail(&mission, &[&format!("vehicle.hull={hull}"), CURRENT, &guide(speed, "")]);
        let station = |time: f64| {
            Vec2::new(150.0 + speed * time, 120.0) - Vec2::toward(Angle::from_degrees(45.0), 100.0)
        };
        assert!(
            most(voyage.last(240.0).iter().map(|row| (row.point - station(row.time)).length())) <= 3.0,
            "{hull}"
        );
    }
    let lost = Chart::harbour().attempt(&mission, &[&guide(1.0, ",until=100")]);
    assert!(lost.reason().contains("has been lost") && lost.end().time < 102.0, "{}", lost.reason());
}

#[test]
fn a_submarine_holds_a_depth_and_a_height_above_a_shelving_seabed() {
    let sail = |elevation: &str| {
        let settings = [
            "vehicle.hull=remus100",
            "sim.current={speed=0.3,toward=90}",
            "sim.seabed={depth=30,slope=0.02,toward=0}",
        ];
        Chart::harbour().sail(&Chart::harbour().waypoints(&[(0.0, 700.0)], elevation), &settings)
    };
    let level = sail("depth = 20");
    assert!(
        most(level.rows.iter().map(|row| row.depth)) < 20.5
            && rms(level.last(250.0).iter().map(|row| row.depth - 20.0)) < 0.1
    );
    assert!(
        rms(sail("altitude = 10")
            .last(250.0)
            .iter()
            .map(|row| 30.0 + 0.02 * row.point.north - row.depth - 10.0))
            < 0.3
    );
}

#[test]
fn what_a_hull_cannot_do_is_refused_with_its_limit() {
    let (here, chart) = (Vec2::ZERO, Chart::harbour());
    for (hull, mission, limit) in [
        ("otter", chart.waypoints(&[(0.0, 90.0)], "depth = 5"), "a surface hull takes only 0"),
        ("otter", chart.waypoints(&[(0.0, 90.0)], "speed = 4"), "top speed of 3.2 m/s"),
        ("remus100", chart.waypoints(&[(0.0, 90.0)], "depth = 150"), "100 m"),
        ("remus100", chart.waypoints(&[(0.0, 90.0)], "speed = 0.3"), "0.8 m/s"),
        ("remus100", step("hover", here, "radius = 5\nduration = 9"), "no thrusters"),
        ("rhib", step("hover", here, "radius = 5\nduration = 9"), "no thrusters"),
        ("remus100", step("racetrack", here, "length = 50\nradius = 15\nduration = 9"), "needs 22.4 m"),
    ] {
        let said = chart.refusal(&mission, &[&format!("vehicle.hull={hull}")]);
        assert!(said.contains("mission.toml, step 1") && said.contains(limit), "{said}");
    }
}

#[test]
fn a_user_s_own_hull_sails_with_no_tuning() {
    let folder = tempfile::tempdir().unwrap();
    let manual = include_str!("../docs/hulls.md");
    let figures = manual.split("```toml\n").nth(1).and_then(|rest| rest.split("```").next()).unwrap();
    std::fs::write(folder.path().join("launch.toml"), figures).unwrap();
    let hull = format!("vehicle.hull={}", folder.path().join("launch.toml").display());
    let voyage = Chart::harbour()
        .sail(&Chart::harbour().waypoints(&[(0.0, 900.0), (900.0, 900.0)], ""), &[&hull, CURRENT]);
    assert!(rms(voyage.last(120.0).iter().map(|row| row.point.north - 900.0)) < 0.5);
}

#[test]
fn every_example_mission_completes() {
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/config/missions")).unwrap() {
        let path = entry.unwrap().path();
        let vehicle = match path.file_stem().unwrap().to_str().unwrap() {
            "dive" => "remus100",
            "stationkeep" => "escort",
            _ => "otter",
        };
        let output = tideward()
            .arg("sim")
            .arg(&path)
            .arg(format!("--config=config/vehicles/{vehicle}.toml"))
            .output()
            .unwrap();
        assert!(output.status.success(), "{}: {}", path.display(), crate::harness::stderr(&output));
    }
}
