//! The state folder: old files, damaged ones, a folder that cannot be written, and one that is in use.

use std::fs;
use std::net::SocketAddr;

use serde_json::json;
use tideward_core::guarding::Response;
use tideward_stanag::codec::Message;
use tideward_stanag::codec::table::{MissionCommand, PositionWaypoint};
use tideward_stanag::codes::plan_mode;

use super::{Berth, has_had_no_order};
use crate::bench::Bench;
use crate::ccl::free_address;
use crate::harness::stderr;
use crate::orders::{Session, vector_6};
use crate::stanag::station::{Station, listening_bench};

/// What release 0.1 wrote. Every later release must open these, so never edit one.
const VERSION_1: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/restart/version-1");
const RESTRAINING: [&str; 3] = ["umaa", "ccl", "stanag"];

fn fixture(name: &str) -> String {
    fs::read_to_string(format!("{VERSION_1}/{name}.json")).unwrap()
}

fn gateways() -> [String; 2] {
    ["ccl", "stanag"].map(|gateway| format!("{gateway}.listen={}", free_address()))
}

/// With the address of its STANAG module.
async fn bench_in(berth: &Berth) -> (Bench, SocketAddr) {
    let ([ccl, _], folder) = (gateways(), format!("state.dir={}", berth.path("state").display()));
    listening_bench(&[&ccl, &folder]).await
}

async fn stop(bench: Bench) {
    bench.tree.stop().await;
    bench.vehicle.close_state();
}

async fn sail(bench: &mut Bench) -> String {
    let session = Session::issue(bench, "GlobalVectorCommandType", vector_6(0.0, 1.0));
    bench.wait(1.0).await;
    session.standing(bench)
}

#[test]
fn the_files_of_version_1_open_and_drafts_that_a_power_cut_left_do_no_harm() {
    let [ccl, stanag] = gateways();
    let berth = Berth::new(147, &[&ccl, &stanag, "state.resume_within=600"]);
    for name in ["identity", "running", "umaa", "commands", "ccl", "stanag", "mission"] {
        berth.write(&format!("state/{name}.json"), fixture(name));
        berth.write(&format!("state/{name}.new"), r#"{"version":1,"sta"#);
    }
    fs::copy(format!("{VERSION_1}/survey.toml"), berth.path("survey.toml")).unwrap();
    let life = berth.run("survey.toml");
    let state = life.alerts("mission", "does not resume at step 2: it was last sailed");
    assert_eq!(state["id"], "00000000-0000-0000-0000-00000000b0a7");
    let interlocks: Vec<_> = state["interlocks"].as_object().unwrap().keys().collect();
    assert_eq!(interlocks, ["management state", "platform mode", "stanag.termination"]);
    assert!(!state["alerts"].to_string().contains(".json"), "{state}");
    berth.keeps("mission.json", r#""over":true"#);
    life.stop();
    assert_eq!(fs::read_to_string(berth.path("state/identity.json")).unwrap(), fixture("identity"));
}

#[tokio::test(start_paused = true)]
async fn what_the_files_of_version_1_hold_is_in_force() {
    let berth = Berth::new(0, &[]);
    for name in ["umaa", "commands", "ccl", "stanag"] {
        berth.write(&format!("state/{name}.json"), fixture(name));
    }
    let (mut bench, address) = bench_in(&berth).await;
    let open = json!({ "sessionID": "00000000-0000-0000-0000-000000000051" });
    let open =
        Session::issue(&bench, "GlobalVectorCommandType", crate::orders::with(vector_6(0.0, 1.0), open));
    bench.wait(1.0).await;
    open.assert_stands(&bench, "FAILED SERVICE_FAILED: Tideward restarted");
    let vessel = &bench.vehicle.vessel;
    assert_eq!(vessel.limits.get().unwrap().speed, 2.0);
    assert_eq!(vessel.restrictions.in_force.get().unwrap()["ccl regions"].keep_out.len(), 1);
    assert_eq!(vessel.guarding_in_force().maneuvers, Response::Stop);
    assert_eq!(bench.latest("ManagementStateReport")["state"], "EMERGENCY");
    assert_eq!(bench.latest("CommsLostPolicyConfigReport")["moveToPos"]["speed"], 1.5);
    let mut station = Station::in_control(1, address, &mut bench).await;
    station.send(&mut bench, &[Message::of(MissionCommand::PlanMode, plan_mode::DOWNLOAD)]).await;
    station.until(&mut bench, 60.0, |it| it.last(PositionWaypoint::WaypointNumber) == Some(4)).await;
}

#[tokio::test(start_paused = true)]
async fn a_damaged_file_holds_the_vehicle_through_every_restart_until_a_person_has_seen_to_it() {
    type Spoil = fn(String) -> String;
    let spoilt: [(Spoil, &str); 3] = [
        (|text| text[..text.len() / 2].into(), "EOF"),
        (|_| String::new(), "it is empty"),
        (|text| text.replacen(r#""version":1"#, r#""version":2"#, 1), "reads version 1, not 2"),
    ];
    for (name, (spoil, cause)) in RESTRAINING.into_iter().zip(spoilt) {
        let (berth, text) = (Berth::new(0, &[]), spoil(fixture(name)));
        berth.write(&format!("state/{name}.json"), &text);
        for words in [cause, "is still there"] {
            let (mut bench, _) = bench_in(&berth).await;
            let alert = bench.vehicle.vessel.health.report().alerts[&format!("damaged {name}.json")].clone();
            assert!(alert.contains(words), "{alert}");
            assert!(sail(&mut bench).await.contains("a state file was damaged"));
            stop(bench).await;
        }
        let copy = berth.path(&format!("state/{name}.damaged-1.json"));
        assert_eq!(fs::read_to_string(&copy).unwrap(), text);
        if name == "ccl" {
            fs::remove_file(copy).unwrap();
        }
        let (mut bench, _) = bench_in(&berth).await;
        for state in ["RESET", "READY"].into_iter().filter(|_| name != "ccl") {
            Session::issue(&bench, "ManagementStateCommand", json!({ "state": state }));
            bench.wait(0.5).await;
        }
        assert!(sail(&mut bench).await.starts_with("EXECUTING"));
        stop(bench).await;
    }
}

#[test]
fn damage_to_the_other_files_holds_only_the_mission_and_a_lost_identity_stops_the_start() {
    let berth = Berth::new(148, &[]);
    berth.write("survey.toml", "[[step]]\ndo = 'float'\nduration = 100");
    for name in ["identity", "running", "commands", "mission"] {
        berth.write(&format!("state/{name}.json"), &fixture(name)[..20]);
    }
    let refused = berth.command("run").output().unwrap();
    assert!(refused.status.code() == Some(2) && stderr(&refused).contains("identity.json"));

    berth.write("state/identity.json", fixture("identity"));
    let life = berth.run("survey.toml");
    life.alerts("damaged commands.json", "EOF");
    assert!(has_had_no_order(&life.alerts("mission", "how far it had come is not known")));
    assert_eq!(life.go(0.0, 100.0, 1.0), "");
}

/// A file in the folder's place, since root can write to a folder whatever its mode.
#[test]
fn with_a_folder_that_cannot_be_written_it_obeys_says_so_and_saves_when_it_can() {
    let berth = Berth::new(149, &[&format!("vehicle.id={}", crate::bench::VEHICLE)]);
    fs::write(berth.path("state"), "").unwrap();
    let life = berth.run("");
    life.alerts("unsaved running.json", "cannot write");
    berth.carry_out("EmergencyStateCommand", json!({ "emergencyState": true }));
    life.alerts("unsaved umaa.json", "cannot write");
    life.refuses_to_move("EMERGENCY");

    fs::remove_file(berth.path("state")).unwrap();
    life.shows(|state| !state["alerts"].to_string().contains("unsaved"));
    life.kill();
    berth.run("").refuses_to_move("EMERGENCY");
}

#[test]
fn a_folder_in_use_is_refused_to_the_same_vehicle_and_another_gets_its_own_within_it() {
    const OTHER: &str = "00000000-0000-0000-0000-000000000002";
    let (berth, as_other) = (Berth::new(150, &[]), format!("--set=vehicle.id={OTHER}"));
    let first = berth.run("");
    let twin = berth.command("run").output().unwrap();
    assert!(twin.status.code() == Some(2) && stderr(&twin).contains("is using it"), "{}", stderr(&twin));

    let other = berth.run(&as_other);
    let mut emergency = berth.sending("EmergencyStateCommand", &json!({ "emergencyState": true }));
    assert!(emergency.arg(&as_other).output().unwrap().status.success());
    assert!(
        berth.path(&format!("state/{OTHER}/umaa.json")).exists() && !berth.path("state/umaa.json").exists()
    );
    first.kill();
    other.kill();
    berth.run(&as_other).refuses_to_move("EMERGENCY");
}
