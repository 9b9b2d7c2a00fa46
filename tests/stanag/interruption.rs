//! Stations and the commanders of other protocols take the vehicle from one another.

use serde_json::json;
use tideward_core::control::{Commander, Holder};
use tideward_stanag::codec::table::AuthorisationResponse;
use tideward_stanag::codes::{access, asset_mode, mode};
use uuid::Uuid;

use super::station::{Station, in_hand, listening_bench, select};
use crate::bench::Bench;
use crate::ccl::{ENDED, Operator, RUNNING, transit};
use crate::orders::{Session, vector_6};

async fn umaa_vector(bench: &mut Bench) -> Session {
    let session = Session::issue(bench, "GlobalVectorCommandType", vector_6(90.0, 1.5));
    bench.wait(1.0).await;
    session
}

#[tokio::test(start_paused = true)]
async fn stanag_and_umaa_interrupt_each_other_and_each_loser_is_told_in_its_own_protocol() {
    let (mut bench, address) = listening_bench(&[]).await;
    let first = umaa_vector(&mut bench).await;
    let mut station = Station::in_control(1, address, &mut bench).await;
    first.assert_stands(&bench, "EXECUTING");
    station.steer(&mut bench, 0.0, 2.0).await;
    first.assert_stands(&bench, "FAILED INTERRUPTED: the vehicle was taken by a STANAG station");

    let barred = umaa_vector(&mut bench).await;
    assert!(barred.standing(&bench).contains("STANAG station 0x00200001 holds control"));
    assert!(!station.authorise(&mut bench, asset_mode::RELINQUISH).await);
    assert_eq!(in_hand(&bench).unwrap().commander, Commander::Stanag(station.id));

    let second = umaa_vector(&mut bench).await;
    second.assert_stands(&bench, "EXECUTING");
    station.loses_mode(&mut bench, "the mode has ended: the vehicle was taken by").await;

    assert!(station.authorise(&mut bench, asset_mode::REQUEST).await);
    station.send(&mut bench, &[select(mode::NONE)]).await;
    second.assert_stands(&bench, "FAILED INTERRUPTED: the vehicle was stopped by STANAG station");
}

#[tokio::test(start_paused = true)]
async fn all_three_protocols_take_the_vehicle_from_one_another() {
    let mut operator = Operator::new();
    let (mut bench, address) = listening_bench(&[&operator.setting()]).await;
    let first = umaa_vector(&mut bench).await;
    let from_umaa = operator.request(transit(180.0), json!({}));
    bench.wait(1.0).await;
    first.assert_stands(&bench, "FAILED INTERRUPTED: the vehicle was taken by a CCL request");

    let mut station = Station::in_control(1, address, &mut bench).await;
    station.steer(&mut bench, 0.0, 2.0).await;
    assert_eq!(operator.acks(from_umaa), ENDED);
    assert!(operator.texts(from_umaa).contains("the vehicle was taken by a STANAG station"));
    let barred = operator.request(transit(180.0), json!({}));
    bench.wait(1.0).await;
    assert_eq!(operator.acks(barred), ["received insufficient_authority"]);

    station.authorise(&mut bench, asset_mode::RELINQUISH).await;
    let from_stanag = operator.request(transit(270.0), json!({}));
    station.loses_mode(&mut bench, "the vehicle was taken by a CCL request").await;
    assert_eq!(operator.acks(from_stanag), RUNNING);

    umaa_vector(&mut bench).await.assert_stands(&bench, "EXECUTING");
    assert_eq!(operator.acks(from_stanag), ENDED);
    assert!(operator.texts(from_stanag).contains("the vehicle was taken by a UMAA"));
}

#[tokio::test(start_paused = true)]
async fn a_station_that_is_outranked_is_told_and_its_order_goes_on_until_the_new_holder_gives_one() {
    let (mut bench, address) = listening_bench(&["stanag.authority=5"]).await;
    let mut station = Station::in_control(1, address, &mut bench).await;
    station.steer(&mut bench, 0.0, 2.0).await;
    let consumer =
        Holder { commander: Commander::Umaa(Uuid::max()), name: "the bridge".into(), authority: 6 };
    bench.vehicle.vessel.control.claim(consumer).unwrap();
    station.until(&mut bench, 60.0, |it| it.alerts().contains("the bridge took control")).await;
    assert_eq!(station.last(AuthorisationResponse::AccessGranted), Some(access::MONITOR));
    assert_eq!(in_hand(&bench).unwrap().commander, Commander::Stanag(station.id));

    umaa_vector(&mut bench).await.assert_stands(&bench, "EXECUTING");
    station.loses_mode(&mut bench, "the vehicle was taken by").await;
}
