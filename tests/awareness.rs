//! The reports of Situational Awareness, and what feeds them.

use serde_json::{Value as Json, json};
use tideward_bus::Incoming;
use tideward_model::Topic;
use uuid::Uuid;

use crate::bench::{Bench, VEHICLE};
use crate::harness::Chart;
use crate::orders::*;

const ELEMENT: &str = "ContactReportTypeContactsSetElement";

#[track_caller]
fn assert_near(value: &Json, expected: f64, within: f64) {
    assert!(
        value.as_f64().is_some_and(|value| (value - expected).abs() <= within),
        "{value} is not {expected}"
    );
}

#[tokio::test(start_paused = true)]
async fn reports_tell_of_the_vehicle_and_the_sea_as_they_are() {
    let weather = [
        "sim.current={speed=0.5,toward=90}",
        "sim.wind={speed=8,from=90}",
        "sim.waves={height=0.8,period=6,from=0}",
        "navigation.deviation=[[0,2]]",
    ];
    let mut bench =
        Bench::start(Some("[[step]]\ndo = 'vector'\ncourse = 90\nspeed = 2\nduration = 900"), &weather).await;
    bench.wait(300.0).await;
    let (pose, [latitude, _]) = (bench.latest("GlobalPoseReportType"), bench.truth().position.degrees());
    assert_near(&pose["position"]["geodeticLatitude"], latitude, 1e-5);
    assert_eq!((&pose["source"]["id"], pose.get("depth")), (&json!(VEHICLE), None));
    assert_near(&json!(bench.samples("GlobalPoseReportType").len()), 3005.0, 3.0);
    assert_near(&bench.latest("SpeedReportType")["speedOverGround"], 2.0, 0.2);
    assert_near(&bench.latest("VelocityReportType")["velocity"]["eastSpeed"], 2.0, 0.2);
    assert_near(&bench.latest("ECEFPoseReportType")["zPosition"], 4_274_990.0, 60.0);
    assert_near(&bench.latest("DateTimeReportType")["timeStamp"]["seconds"], bench.wall().seconds(), 2.0);
    assert_near(&bench.latest("WaterCurrentReportType")["currentSpeed"], 0.5, 0.05);
    assert_near(&bench.latest("WindReportType")["relativeAverageSpeed"], 10.0, 0.2);
    assert_near(&bench.latest("WindReportType")["trueAverageDirection"], 90f64.to_radians(), 0.02);
    assert_near(
        &bench.latest("MagneticVariationReportType")["magneticDeclination"],
        -13.9f64.to_radians(),
        0.005,
    );
    assert_near(
        &bench.latest("MagneticVariationSpecsReportType")["magneticDeviation"][0]["magneticDeviation"],
        2f64.to_radians(),
        1e-9,
    );
    assert_near(&bench.latest("TranslationalShipMotionReportType")["heave"], 0.0, 0.8);
    assert_eq!(bench.latest("SeaStateReportType")["state"], "SLIGHT");
    assert_eq!(
        bench.latest("DriverConfigReport")["maxAllowableSpeed"]["SpeedControlType_subtypes"]["SpeedThroughWater_data"]
            ["speed"],
        3.2
    );
}

#[tokio::test(start_paused = true)]
async fn what_nothing_measures_is_not_reported() {
    let mut bench =
        Bench::start(None, &["vehicle.hull=remus100", "sim.log=false", "services.SpeedStatus.enabled=false"])
            .await;
    bench.wait(90.0).await;
    for topic in [
        "WindReportType",
        "SeaStateReportType",
        "WaterCurrentReportType",
        "SpeedReportType",
        "ContactManeuverInfluenceReportType",
    ] {
        assert!(bench.samples(topic).is_empty(), "{topic}");
    }
    assert!(bench.latest("GlobalPoseReportType")["depth"].is_number());
}

#[tokio::test(start_paused = true)]
async fn contacts_form_a_large_set_that_loses_what_is_lost() {
    let ship = |id: u128, more: &str| {
        format!(
            "{{id='{}',position={},course=0,speed=3,{more}}}",
            Uuid::from_u128(id),
            Chart::harbour().text(900.0, 0.0)
        )
    };
    let mut bench =
        Bench::start(None, &[&format!("sim.contacts=[{},{}]", ship(1, "period=180"), ship(2, "until=30"))])
            .await;
    bench.wait(20.0).await;
    let metadata = bench.latest("ContactReportType")["contactsSetMetadata"].clone();
    assert_eq!(
        (&metadata["size"], &metadata["updateElementID"]),
        (&json!(2), &bench.latest(ELEMENT)["elementID"])
    );
    bench.wait(80.0).await;
    assert_eq!(bench.latest("ContactReportType")["contactsSetMetadata"]["size"], 1);
    assert_eq!(
        bench.written.iter().filter(|(topic, _, alive)| topic.name.ends_with(ELEMENT) && !alive).count(),
        1
    );
    // It has been reported once, at the start, and is predicted from there.
    assert_near(
        &bench.latest(ELEMENT)["element"]["position"]["geodeticLatitude"],
        Chart::harbour().position(900.0, 290.0).degrees()[0],
        2e-4,
    );
}

#[tokio::test(start_paused = true)]
async fn another_provider_s_contact_is_taken_in_but_not_taken_back() {
    let mut bench = Bench::start(None, &[]).await;
    let contact = json!({
        "contactID": Uuid::new_v4(), "contactName": "FERRY", "position": position_6(500.0, 0.0), "sourceContactID": [], "sourceIndicator": "ACTUAL",
        "specialManeuverIndicator": "NOT_PROVIDED", "speedOverGround": 0.0, "timeFirstAcquired": stamp(bench.wall()),
    });
    let element = json!({ "element": contact, "setID": Uuid::new_v4(), "elementID": Uuid::new_v4(), "elementTimestamp": stamp(bench.wall()) });
    bench.deliver(ELEMENT, &element, CONSUMER);
    bench.wait(2.0).await;
    let passed_on = bench.latest(ELEMENT).clone();
    assert_eq!(passed_on["element"]["contactName"], "FERRY");

    let topic = Topic::find(ELEMENT).unwrap();
    bench
        .vehicle
        .exchange
        .deliver(topic, &Incoming::Disposed(topic.key(&topic.kind.from_json(&element).unwrap())));
    bench.deliver(ELEMENT, &passed_on, CONSUMER);
    bench.wait(2.0).await;
    assert_eq!(bench.latest("ContactReportType")["contactsSetMetadata"]["size"], 0);
}

#[tokio::test(start_paused = true)]
async fn a_ship_is_classified_as_it_says_of_itself() {
    use tideward_core::contact::{Activity, ContactReport, Kind, Particulars, Source};
    let mut bench = Bench::start(None, &[]).await;
    for activity in [Activity::UnderPower, Activity::Fishing] {
        let (vessel, position) = (&bench.vehicle.vessel, Some(Chart::harbour().position(700.0, 0.0)));
        let particulars = Particulars {
            kind: Some(Kind::Fishing),
            length: Some(24.0),
            activity: Some(activity),
            ..Default::default()
        };
        vessel.sighted(ContactReport {
            position,
            particulars,
            ..ContactReport::new(Uuid::max(), Source::Ais, vessel.clock.now())
        });
        bench.wait(2.0).await;
    }
    let colregs = bench.written.iter().filter(|(topic, ..)| topic.name.contains("COLREGS"));
    let colregs: Vec<_> =
        colregs.map(|(_, value, alive)| (value["colregsClassification"].as_str().unwrap(), *alive)).collect();
    assert_eq!(
        colregs,
        [("POWER_DRIVEN_UNDERWAY", true), ("FISHING", true), ("POWER_DRIVEN_UNDERWAY", false)]
    );
    assert_eq!(
        bench.latest("ContactVisualClassificationReportType")["visualClassification"],
        "MEDIUM_VESSEL_FISHING"
    );
}

#[tokio::test(start_paused = true)]
async fn the_guard_says_what_it_is_doing() {
    let head_on = format!(
        "sim.contacts=[{{id='{}',position={},course=180,speed=2}}]",
        Uuid::max(),
        Chart::harbour().text(0.0, 700.0)
    );
    let mut bench = Bench::start(
        Some(&Chart::harbour().waypoints(&[(0.0, 800.0)], "")),
        &[&head_on, "guard.clearance=30"],
    )
    .await;
    bench.wait(400.0).await;
    let said = |topic: &str, member: &str| {
        bench.samples(topic).iter().map(|value| value[member].to_string()).collect::<String>()
    };
    assert!(said("ContactManeuverInfluenceReportType", "influence").contains("HEAD_ON"));
    assert!(
        said("CoordinationSituationalSignalReportType", "currentSituation")
            .contains("ALTERING_COURSE_TO_STARBOARD")
    );
    assert_eq!(bench.latest("CoordinationSituationalSignalReportType")["currentSituation"], "NONE");
    assert_eq!(
        bench.samples("HazardAvoidanceConfigReportType")[0]["hazardAvoidanceConfig"]["minimumStandoff"],
        30.0
    );
}

#[tokio::test(start_paused = true)]
async fn navigation_can_come_from_another_process() {
    let mut instruments =
        Bench::start(Some("[[step]]\ndo = 'vector'\nheading = 70\nspeed = 1.5\nduration = 99"), &[]).await;
    let autonomy = Bench::start(None, &["navigation.source=umaa"]).await;
    assert_eq!(autonomy.vehicle.vessel.nav.get(), None);
    for _ in 0..200 {
        instruments.wait(0.1).await;
        for topic in ["VelocityReportType", "GlobalPoseReportType"] {
            autonomy.deliver(topic, instruments.latest(topic), CONSUMER);
        }
    }
    let (nav, truth) = (autonomy.vehicle.vessel.nav.get().unwrap(), instruments.truth());
    assert!(
        nav.position.distance_to(truth.position) < 1.5 && (nav.velocity - truth.velocity).length() < 0.15
    );
}

#[test]
#[ignore = "needs NOAA's test values, in the folder that REFERENCE_DATA names"]
fn the_variation_agrees_with_the_world_magnetic_model_s_test_values() {
    let table = std::fs::read_to_string(
        std::env::var("REFERENCE_DATA").unwrap() + "/reference/wmm2025-test-values.txt",
    )
    .unwrap();
    let rows = table.lines().filter(|line| !line.starts_with('#') && !line.trim().is_empty());
    let errors = rows.map(|line| {
        let numbers: Vec<f64> = line.split_whitespace().map(|cell| cell.parse().unwrap()).collect();
        let [year, kilometres, latitude, longitude, declination] = numbers[..5] else { unreachable!() };
        let new_year_2025 = tideward_core::WallTime::from_seconds(1_735_689_600.0);
        let time = new_year_2025 + (year - 2025.0) * 365.25 * 86_400.0;
        let ours =
            tideward_navigation::variation(Chart::at(latitude, longitude).0, kilometres * 1e3, time).unwrap();
        ours.turn_to(tideward_core::Angle::from_degrees(declination)).degrees().abs()
    });
    let errors: Vec<_> = errors.collect();
    println!("{} values, the worst {:.3}° out", errors.len(), crate::harness::most(errors.clone()));
    assert!(errors.len() >= 100 && errors.iter().all(|error| *error < 0.05));
}
