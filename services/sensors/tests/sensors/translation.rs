use tideward_core::contact::{Activity, ContactReport, Kind, Particulars};
use tideward_core::nav::{Measurement, NavState};
use tideward_core::{Angle, Moment, Position, Vec2};

use crate::compose::*;
use crate::rig::{Rig, recording};

const FIX: &str = "GNRMC,000010,A,3351.0,S,15112.6,E,4.0,90.0,010626,,,A";

#[track_caller]
fn assert_near(found: Option<Vec2>, east: f64, north: f64) {
    assert!((found.unwrap() - Vec2::new(east, north)).length() < 1e-3, "{found:?}");
}

fn measured(body: &str) -> Measurement {
    Rig::played(sentence(body)).measurements[0]
}

#[tokio::test(start_paused = true)]
async fn readings_become_measurements() {
    let fix = measured(FIX);
    assert_eq!(
        (fix.position.unwrap().degrees(), fix.utc.unwrap().seconds()),
        ([-33.85, 151.21], 1_780_272_010.0)
    );
    assert_near(fix.velocity, 4.0 * KNOT, 0.0);
    assert_near(measured("GPVTG,,T,,M,0.02,N,,K").velocity, 0.0, 0.0);
    assert_near(measured("WIMWV,90,R,5,M,A").apparent_wind, -5.0, 0.0);
    assert_near(measured("WIMWD,0,T,,M,,N,5,M").wind, 0.0, -5.0);
    assert_near(measured("IIVDR,0,T,,M,1,N").current, 0.0, KNOT);
    assert_eq!(measured("TIROT,60,A").turn_rate, Some(1f64.to_radians()));
    assert_eq!(measured("SDDPT,8.5,0.4"), Measurement { altitude: Some(8.5), ..Measurement::default() });
}

#[tokio::test(start_paused = true)]
async fn what_is_void_or_half_known_is_no_measurement() {
    let bodies = [&FIX.replace(",A,33", ",V,33"), "HEHDT,,T", "GPVTG,,T,,M,5.0,N,,K", "WIMWD,,,,,8.0,N,,M"];
    assert_eq!(Rig::played(bodies.map(sentence).concat()).measurements, []);
}

#[tokio::test(start_paused = true)]
async fn a_source_that_does_not_navigate_gives_only_the_rest() {
    let (_file, source) =
        recording([FIX, "HEHDT,1,T", "HCHDG,1,1,E,,", "TIROT,1,A", "SDDPT,8.5,"].map(sentence).concat());
    let mut rig = Rig::new(&source, false);
    rig.play_until(10.0);
    let [time, depth] = rig.measurements[..] else { panic!("{:?}", rig.measurements) };
    assert_eq!(
        (time.position, time.velocity, time.utc.is_some(), depth.altitude),
        (None, None, true, Some(8.5))
    );
}

#[tokio::test(start_paused = true)]
async fn ships_and_marks_become_contacts() {
    let payloads = [
        class_a(7, 7, 0, EASTBOUND),
        voyage(7, "TERN", 80, [30, 10, 3, 4]),
        aid(24, "N", false),
        aid(24, "N", true),
    ];
    let rig = Rig::played(payloads.map(|payload| payload.vdm()).concat());
    let [moving, named, buoy, signal] = &rig.sightings[..] else { panic!("{:?}", rig.sightings) };
    assert_eq!([moving.id, named.id], [ContactReport::id_of_mmsi(7); 2]);
    assert_eq!(moving.position.unwrap().degrees(), [54.5, -10.25]);
    assert_near(moving.velocity, 10.0 * KNOT, 0.0);
    assert_eq!(moving.particulars.activity, Some(Activity::Fishing));
    let particulars = Particulars {
        mmsi: Some(7),
        name: Some("TERN".into()),
        call_sign: Some("TW1".into()),
        length: Some(40.0),
        beam: Some(7.0),
        kind: Some(Kind::Cargo),
        ..Particulars::default()
    };
    assert_eq!((named.position, &named.particulars), (None, &particulars));
    assert_eq!([buoy.particulars.kind, signal.particulars.kind], [Some(Kind::Buoy), Some(Kind::OtherMark)]);
}

#[tokio::test(start_paused = true)]
async fn the_vehicle_itself_and_base_stations_are_no_contacts() {
    let rig =
        Rig::played(class_a(7, 0, 0, EASTBOUND).fragments("AIVDO", 1, 60).concat() + &base_station().vdm());
    assert_eq!((rig.count("nmea_refused"), rig.sightings.len(), rig.measurements.len()), (0, 0, 0));
}

#[tokio::test(start_paused = true)]
async fn radar_targets_are_placed_only_from_fresh_navigation() {
    let bodies = [
        "RATTM,01,0.5,0.0,T,3.6,90.0,T,,,K,,T,",
        "RATTM,02,0.5,90.0,R,3.6,90.0,R,,,K,,T,",
        "RATLL,03,0030.0,N,00015.0,W,,,T,",
        "RATTM,01,,,,,,,,,,,L,",
    ];
    let (_file, source) = recording(bodies.map(sentence).concat());
    let sighted = |own: Option<NavState>| {
        let mut rig = Rig::new(&source, true);
        own.inspect(|own| rig.vessel.nav.publish(*own));
        rig.play_until(10.0);
        (rig.count("radar_targets_unplaced"), rig.sightings)
    };
    let position = Position::from_degrees(54.0, 10.0).unwrap();
    let own = NavState { position, heading: Angle::from_degrees(90.0), ..NavState::default() };

    let (_, reports) = sighted(Some(own));
    assert_near(reports[0].position.map(|target| position.offset_to(target)), 0.0, 500.0);
    assert_near(reports[0].velocity, 1.0, 0.0);
    assert_near(reports[1].position.map(|target| position.offset_to(target)), 0.0, -500.0);
    assert_eq!(reports[1].velocity, None);
    assert!(reports[3].lost && reports[3].id == reports[0].id && reports[0].id != reports[1].id);

    assert_eq!(sighted(Some(NavState { heading_age: 9.0, ..own })).0, 1);
    for stale in [
        None,
        Some(NavState { at: Moment::from_seconds(-9.0), ..own }),
        Some(NavState { fix_age: 60.0, ..own }),
    ] {
        assert_eq!(sighted(stale), (2, reports[2..].to_vec()));
    }
}
