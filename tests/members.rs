//! Each member of a maneuver command has its effect on the vehicle, or is refused by name.

use serde_json::{Value as Json, json};
use tideward_core::{Angle, Vec2};
use uuid::Uuid;

use crate::bench::Bench;
use crate::harness::{Chart, most};
use crate::lifecycle::assert_steady;
use crate::orders::*;

const WEATHER: [&str; 2] = ["sim.current={speed=0.5,toward=90}", "sim.wind={speed=6,from=200}"];
const VECTOR_6: &str = "GlobalVectorCommandType";

fn off(actual: Angle, degrees: f64) -> f64 {
    actual.turn_to(Angle::from_degrees(degrees)).degrees().abs()
}

#[tokio::test(start_paused = true)]
async fn a_direction_is_held_from_each_reference() {
    let mut bench = Bench::start(None, &WEATHER).await;
    for (reference, heading) in [("MagneticNorth", 16.1), ("Wind", 230.0), ("Current", 120.0)] {
        Session::issue(
            &bench,
            VECTOR_6,
            with(vector_6(0.0, 1.5), json!({ "direction": direction_6(reference, 30.0) })),
        );
        bench.wait(120.0).await;
        assert!(off(bench.truth().heading, heading) < 6.0, "{reference}: {:?}", bench.truth());
    }
    Session::issue(&bench, VECTOR_6, with(vector_6(0.0, 1.5), json!({ "directionMode": "COURSE" })));
    bench.wait(40.0).await;
    assert!(off(bench.truth().velocity.direction(), 0.0) < 2.0 && off(bench.truth().heading, 0.0) > 15.0);

    let rate = variant(
        "DirectionRequirement",
        "DirectionTurnRateRequirement",
        json!({ "directionRate": { "directionRate": -0.05 } }),
    );
    Session::issue(&bench, VECTOR_6, with(vector_6(0.0, 1.5), json!({ "direction": rate })));
    bench.wait(10.0).await;
    let before = bench.truth().heading;
    bench.wait(20.0).await;
    assert!((before.turn_to(bench.truth().heading).radians() + 1.0).abs() < 0.05);
}

#[tokio::test(start_paused = true)]
async fn a_speed_is_held_in_each_medium() {
    let mut bench = Bench::start(None, &WEATHER[..1]).await;
    for (member, value, over_ground) in [
        ("GroundSpeedRequirement", json!({ "speed": { "speed": 1.5 } }), 1.5),
        ("WaterSpeedRequirement", json!({ "speed": { "speed": 1.5 } }), 2.0),
        ("EngineRPMSpeedRequirement", json!({ "rpm": { "speed": 496 } }), 0.8 + 0.5),
        ("VehicleSpeedModeRequirement", json!({ "mode": "MRC" }), 1.2 + 0.5),
    ] {
        let session = Session::issue(
            &bench,
            VECTOR_6,
            with(vector_6(90.0, 0.0), json!({ "speed": variant("SpeedRequirement", member, value) })),
        );
        bench.wait(30.0).await;
        assert_steady(&bench, 90.0, over_ground);
        assert_eq!(session.progress(&bench)["speedAchieved"], true, "{member}");
    }
}

#[tokio::test(start_paused = true)]
async fn a_tolerance_that_was_met_and_is_broken_for_its_delay_fails_the_command() {
    let mut bench = Bench::start(
        None,
        &["sim.faults=[{at=30,kind='thrust-loss',duration=2},{at=60,kind='thrust-loss',duration=8}]"],
    )
    .await;
    let speed = json!({ "speed": { "speed": 2.0, "speedTolerance": { "lowerlimit": 1.8, "upperlimit": 2.2, "failureDelay": 5.0 } } });
    let speed = variant("SpeedRequirement", "GroundSpeedRequirement", speed);
    let session = Session::issue(&bench, VECTOR_6, with(vector_6(0.0, 0.0), json!({ "speed": speed })));
    bench.wait(64.0).await;
    assert_eq!(session.flow(&bench), STARTED);
    bench.wait(2.0).await;
    session.assert_stands(&bench, "FAILED OBJECTIVE_FAILED: speed: it has been out of tolerance for 5 s");
}

#[tokio::test(start_paused = true)]
async fn a_submarine_dives_at_the_ordered_pitch_and_rate() {
    let mut bench = Bench::start(None, &["vehicle.hull=remus100"]).await;
    let level =
        |member: &str, value: Json| json!({ "elevation": variant("ElevationRequirement", member, value) });
    let dive = with(
        level("DepthRequirement", json!({ "depth": { "depth": 30.0 } })),
        json!({ "depthChangePitch": { "pitch": { "pitch": -0.1 } } }),
    );
    let session = Session::issue(&bench, VECTOR_6, with(vector_6(0.0, 2.0), dive));
    bench.wait(100.0).await;
    assert!(
        (bench.truth().depth - 19.0).abs() < 1.5 && session.progress(&bench)["elevationAchieved"] == false,
        "{:?}",
        bench.truth()
    );
    bench.wait(100.0).await;
    assert!(
        (bench.truth().depth - 30.0).abs() < 0.3 && session.progress(&bench)["elevationAchieved"] == true
    );
    for (elevation, depth) in [
        (json!({}), 30.0),
        (level("DepthRateRequirement", json!({ "depthRate": { "depthRate": 0.2 } })), 40.0),
        (level("AltitudeRateASFRequirement", json!({ "altitudeRate": { "altitudeRate": 0.2 } })), 30.0),
    ] {
        Session::issue(&bench, VECTOR_6, with(vector_6(0.0, 2.0), elevation));
        bench.wait(50.0).await;
        assert!((bench.truth().depth - depth).abs() < 1.5, "{:?}", bench.truth());
    }
}

/// Sails until the session is over, and gives the seconds that it took.
async fn finish(bench: &mut Bench, session: &Session) -> f64 {
    let began = bench.wall();
    while session.flow(bench).len() <= 3 && bench.wall() - began < 900.0 {
        bench.wait(0.5).await;
    }
    session.assert_stands(bench, "COMPLETED");
    bench.wall() - began
}

#[tokio::test(start_paused = true)]
async fn a_waypoint_is_reached_at_its_time_and_on_its_heading() {
    let mut bench = Bench::start(None, &WEATHER[..1]).await;
    let timed =
        variant("VariableSpeed", "TimeWithSpeed", json!({ "arrivalTime": stamp(bench.wall() + 200.0) }));
    let session = route_6(
        &bench,
        &[with(waypoint_6(0.0, 200.0), json!({ "speed": timed, "trackTolerance": { "distance": 2.0 } }))],
    );
    bench.wait(100.0).await;
    let midway = session.progress(&bench).clone();
    assert!(
        (midway["distanceRemaining"].as_f64().unwrap() - 101.0).abs() < 4.0
            && midway["crossTrackError"].as_f64().unwrap() < 1.0
    );
    assert!((finish(&mut bench, &session).await - 100.0).abs() < 3.0);

    let limits = json!({ "lowerlimit": { "yaw": 3.0 }, "upperlimit": { "yaw": -3.0 } });
    let southward =
        json!({ "attitude": { "yawZ": { "yaw": { "yaw": std::f64::consts::PI }, "yawTolerance": limits } } });
    let session = route_6(&bench, &[with(waypoint_6(0.0, 350.0), southward)]);
    finish(&mut bench, &session).await;
    assert!(off(bench.truth().heading, 180.0) < 10.0 && session.progress(&bench)["attitudeAchieved"] == true);
}

/// The frame's origin is 100 m east and 50 m north of the start, and its X axis points south-east.
async fn in_a_local_frame() -> Bench {
    let origin = format!("local.origin={}", Chart::harbour().text(100.0, 50.0));
    Bench::start(None, &[&origin, "local.x_axis=135", "sim.current={speed=0.3,toward=20}"]).await
}

/// X = 40 and Y = 30 in that frame.
fn local_point() -> (Json, Vec2) {
    let root_half = 0.5f64.sqrt();
    (json!({ "xAxis": 40.0, "yAxis": 30.0 }), Vec2::new(100.0 + 10.0 * root_half, 50.0 - 70.0 * root_half))
}

fn loiter(more: Json) -> Json {
    let transit = json!({
        "position": local_point().0, "elevation": depth_3(0.0), "elevationTolerance": 1.0, "transitElevation": depth_3(0.0),
        "transitElevationTolerance": 1.0, "transitSpeed": required_3(1.5), "transitSpeedTolerance": 0.3,
    });
    with(transit, more)
}

#[tokio::test(start_paused = true)]
async fn local_patterns_and_stations_are_sailed_about_their_point_in_the_frame() {
    let pattern = |shape: Json| {
        with(
            json!({ "crossTrackTolerance": 2.0, "orientation": heading_3(0.0), "speedTolerance": 0.3, "turnDirection": "LEFT_TURN" }),
            shape,
        )
    };
    let loops = pattern(json!({ "length": 60.0, "radius": 20.0, "speed": required_3(2.0) }));
    let drift = json!({ "driftTolerance": 30.0, "positionTolerance": 4.0, "speed": required_3(2.0), "speedTolerance": 0.3 });
    for (service, members, reach) in [
        ("Racetrack", loops.clone(), 49.0..51.0),
        ("Figure8", loops, 49.0..51.0),
        ("RegularPolygon", pattern(json!({ "diameter": 100.0, "numberSides": 8 })), 48.0..50.5),
        (
            "Hover",
            json!({ "controlPriority": "Z_PRIORITY", "headingTolerance": 0.1, "positionTolerance": 3.0 }),
            0.0..3.0,
        ),
        ("Drift", drift, 15.0..30.0),
    ] {
        let mut bench = in_a_local_frame().await;
        let end = stamp(bench.wall() + 500.0);
        let session = Session::issue(
            &bench,
            &format!("Local{service}Command"),
            with(loiter(members), json!({ "endTime": end })),
        );
        bench.wait(20.0).await;
        let in_transit = session.progress(&bench).to_string();
        assert!(
            in_transit.contains("Transit") && (bench.truth().velocity.length() - 1.5).abs() < 0.2,
            "{in_transit}"
        );
        bench.wait(470.0).await;
        let farthest = most(bench.points(300.0).iter().map(|point| (*point - local_point().1).length()));
        assert!(reach.contains(&farthest), "{service}: {farthest}");
        let on_station = session.progress(&bench).to_string();
        assert!(
            on_station.contains(r#""positionAchieved":true"#) && on_station.contains("Completed"),
            "{on_station}"
        );
        bench.wait(11.0).await;
        session.assert_stands(&bench, "COMPLETED");
    }
}

#[tokio::test(start_paused = true)]
async fn local_waypoints_and_vectors_are_in_the_frame_and_a_speed_command_changes_the_pace() {
    let mut bench = in_a_local_frame().await;
    let attitude = json!({ "pitchY": 0.0, "rollX": 0.0, "yawZ": -0.5 });
    let waypoint = json!({
        "attitude": attitude, "elevation": depth_3(0.0), "maintainTrack": true, "pathTolerance": 2.0, "position": local_point().0,
        "speed": required_3(2.0), "waypointTolerance": 2.0, "waypointID": Uuid::new_v4(),
    });
    let too_soon = Session::issue(&bench, "LocalWaypointSpeedCommand", json!({ "speed": required_3(1.0) }));
    bench.wait(1.0).await;
    too_soon.assert_stands(&bench, "FAILED RESOURCE_REJECTED: no route");
    let route = Session::issue(
        &bench,
        "LocalWaypointCommand",
        json!({ "waypointCount": 1, "waypoints": [waypoint] }),
    );
    bench.wait(10.0).await;
    let slower = Session::issue(&bench, "LocalWaypointSpeedCommand", json!({ "speed": required_3(1.0) }));
    bench.wait(10.0).await;
    slower.assert_stands(&bench, "COMPLETED");
    assert!((bench.truth().velocity.length() - 1.0).abs() < 0.1);
    finish(&mut bench, &route).await;
    assert!(
        (bench.points(1.0)[1] - local_point().1).length() < 2.5
            && off(bench.truth().heading, 135.0 - 28.6) < 10.0
    );

    let attitude = subtype("OrientationType", "AttitudeType", json!({ "attitude": attitude }));
    Session::issue(&bench, "LocalVectorCommand", with(vector_3(0.0, 1.0), json!({ "attitude": attitude })));
    bench.wait(20.0).await;
    assert_steady(&bench, 135.0 - 28.6, 1.0);
}

#[tokio::test(start_paused = true)]
async fn velocities_and_efforts_drive_the_vehicle_directly() {
    let mut bench = Bench::start(None, &[]).await;
    let velocity = |right: f64, kind: &str| {
        let rates = json!({ "pitchRateY": 0.0, "rollRateX": 0.0, "yawRateZ": 0.1 });
        json!({ "attitudeRate": rates, "velocity": { "downSpeed": 0.0, "forwardSpeed": 1.0, "rightSpeed": right }, "commandType": kind })
    };
    let circling = Session::issue(&bench, "VelocityCommand", velocity(0.0, "CURRENT_COMMAND_SRM"));
    let sideways = Session::issue(&bench, "VelocityCommand", velocity(0.5, "CURRENT_COMMAND_SOG"));
    let limiting = Session::issue(&bench, "VelocityCommand", velocity(0.0, "MAX_ALLOWED_SOG"));
    bench.wait(80.0).await;
    assert!((most(bench.points(70.0).iter().map(|point| point.east)) - 20.0).abs() < 1.5);
    assert!(!circling.progress(&bench).to_string().contains("false"));
    sideways.assert_stands(&bench, "FAILED RESOURCE_REJECTED: rightSpeed");
    limiting.assert_stands(&bench, "FAILED VALIDATION_FAILED: commandType");

    let efforts = |ahead: f64, sideways: f64, brake: f64| {
        let (linear, none) = (
            |x: f64, y: f64| json!({ "xAxis": x, "yAxis": y, "zAxis": 0.0 }),
            json!({ "pitchEffort": 0.0, "rollEffort": 0.0, "yawEffort": 0.0 }),
        );
        json!({ "propulsiveLinearEffort": linear(ahead, sideways), "propulsiveRotationalEffort": none, "resistiveLinearEffort": linear(brake, 0.0), "resistiveRotationalEffort": none })
    };
    for topic in ["PrimitiveDriverCommand", "PrimitiveDriverCommandType"] {
        let mut session = Session::issue(&bench, topic, efforts(100.0, 0.0, 0.0));
        let crabbing = Session::issue(&bench, topic, efforts(0.0, 50.0, 0.0));
        bench.wait(10.0).await;
        assert!((bench.truth().velocity.length() - 3.2).abs() < 0.05);
        assert_eq!(bench.latest("PrimitiveDriverReport")["propulsiveLinearEffort"]["xAxis"], 100.0);
        crabbing.assert_stands(
            &bench,
            "FAILED RESOURCE_REJECTED: propulsiveLinearEffort: the hull has no actuator for sway",
        );
        session.update(&bench, efforts(0.0, 0.0, 100.0));
        bench.wait(2.0).await;
        assert!(bench.truth().velocity.length() < 0.25, "coasting would leave 0.6 m/s");
    }
}

#[tokio::test(start_paused = true)]
async fn the_stations_of_6_0_report_their_state_and_free_float_cuts_the_thrust() {
    let mut bench = Bench::start(None, &WEATHER[..1]).await;
    bench.wait(3.0).await;
    let speed = variant("Speed", "GroundSpeed", json!({ "speed": 2.0 }));
    let common = json!({ "position": position_6(0.0, 60.0), "transitSpeed": speed });
    let hover = json!({ "controlPriority": "LAT_LON_PRIORITY", "hoverRadius": { "distance": 4.0 }, "heading": direction_6("Current", 180.0) });
    let hover = Session::issue(&bench, "GlobalHoverCommandType", with(common.clone(), hover));
    bench.wait(120.0).await;
    let hovering = &hover.progress(&bench)["globalHoverState"]["GlobalHoverStateTypeSubtypes"]["GlobalHoveringHoverVariant"];
    assert_eq!(
        *hovering,
        json!({ "elevationAchieved": true, "headingAchieved": true, "hoverRadiusAchieved": true })
    );
    assert!(off(bench.truth().heading, 270.0) < 5.0);

    let drift = Session::issue(
        &bench,
        "GlobalDriftCommandType",
        with(common, json!({ "driftRadius": { "distance": 40.0 }, "speed": speed })),
    );
    bench.wait(30.0).await;
    assert!((drift.progress(&bench)["distanceFromReference"].as_f64().unwrap() - 14.5).abs() < 3.0);

    let float =
        Session::issue(&bench, "FreeFloatCommandType", json!({ "endTime": stamp(bench.wall() + 200.0) }));
    assert!((finish(&mut bench, &float).await - 200.0).abs() < 1.0 && bench.points(1.0)[1].east > 105.0);
}

#[tokio::test(start_paused = true)]
async fn a_stationkeep_reports_what_it_measures_and_the_loss_of_its_contact() {
    let guide = Uuid::from_u128(7);
    let contact = format!(
        "sim.contacts=[{{id='{guide}',position={},course=90,speed=1,until=200}}]",
        Chart::harbour().text(40.0, 80.0)
    );
    let mut bench = Bench::start(None, &[&contact]).await;
    let session = Session::issue(
        &bench,
        "StationkeepCommand",
        json!({
            "angleType": "OWNSHIP", "bearing": -std::f64::consts::FRAC_PI_2, "bearingTolerance": 0.1, "closingSpeed": 1.0, "contactTrackID": guide,
            "range": 50.0, "rangeTolerance": 3.0, "transitSpeed": required_3(2.5), "transitSpeedTolerance": 0.5,
        }),
    );
    bench.wait(190.0).await;
    assert!((bench.points(1.0)[1] - Vec2::new(230.5, 30.0)).length() < 2.0);
    assert!((session.progress(&bench)["range"].as_f64().unwrap() - 50.0).abs() < 1.0);
    assert_eq!(bench.latest("ContactManeuverInfluenceReport")["maneuver"], "GUIDE");
    bench.wait(12.0).await;
    session.assert_stands(&bench, "FAILED OBJECTIVE_FAILED: contactTrackID");
    assert_eq!(session.progress(&bench)["contactLost"], true);
}
