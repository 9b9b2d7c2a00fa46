//! Missions, behaviors, files and admin.

use std::fs;

use serde_json::json;
use tempfile::TempDir;

use super::*;
use crate::harness::Chart;

/// A folder of missions, with a secret beside it.
async fn dive_with_folder(settings: &[&str]) -> (Dive, TempDir) {
    let outer = tempfile::tempdir().unwrap();
    let folder = outer.path().join("ccl");
    fs::create_dir_all(folder.join("behaviors")).unwrap();
    let route = |points, more| Chart::harbour().waypoints(points, more);
    let leg = |depth| format!("[[step]]\ndo = 'vector'\ncourse = 0\ndepth = {depth}\nduration = 40\n");
    for (name, text) in [
        ("survey.toml", route(&[(0.0, 100.0)], "depth = 5") + &route(&[(100.0, 100.0)], "")),
        ("home.toml", route(&[(0.0, -50.0)], "depth = 0")),
        ("broken.toml", "[[step]]\ndo = 'fly'\n".into()),
        ("behaviors/yoyo.toml", leg(10) + &leg(2)),
        ("big.txt", "x".repeat(512)),
        ("last.txt", "dive ok".into()),
        ("../secret.toml", route(&[(0.0, 100.0)], "")),
    ] {
        fs::write(folder.join(name), text).unwrap();
    }
    std::os::unix::fs::symlink(outer.path().join("secret.toml"), folder.join("link.toml")).unwrap();
    let setting = format!("ccl.folder={}", folder.display());
    (Dive::start(&[&[setting.as_str()], settings].concat()).await, outer)
}

fn named(request: &str, name: &str) -> Json {
    json!({ request: { "name": name } })
}

#[tokio::test(start_paused = true)]
async fn missions_start_stop_and_abort() {
    let (mut dive, _folder) = dive_with_folder(&[]).await;
    dive.carry_out(named("start_mission", "survey")).await;
    assert!(dive.distance_to(100.0, 100.0) < 10.0 && (dive.bench.truth().depth - 5.0).abs() < 1.0);

    let stopped = dive.ask(named("start_mission", "survey.toml")).await;
    assert_eq!(dive.answer(named("start_mission", "broken")).await, "received beyond_capabilities");
    assert_eq!(dive.acks(stopped), RUNNING);
    dive.carry_out(json!({ "stop_mission": {} })).await;
    assert!(dive.acks(stopped) == ENDED && dive.is_idle());

    dive.ask(transit(0.0)).await;
    assert_eq!(dive.answer(json!({ "abort_mission": {} })).await, "completed insufficient_information");
    assert!(dive.is_idle());
    dive.carry_out(set("abort_convention", json!("home"))).await;
    dive.carry_out(json!({ "abort_mission": {} })).await;
    assert!(dive.distance_to(0.0, -50.0) < 10.0 && dive.bench.truth().depth < 1.0);

    dive.carry_out(json!({ "set_path": { "key": "s", "file": "survey" } })).await;
    dive.carry_out(json!({ "follow_path": { "key": "s" } })).await;
    assert!(dive.distance_to(100.0, 100.0) < 10.0);
}

#[tokio::test(start_paused = true)]
async fn a_behavior_repeats_until_it_is_stopped_and_no_code_is_taken() {
    let (mut dive, _folder) = dive_with_folder(&[]).await;
    let yoyo = dive.ask(named("start_behavior", "yoyo")).await;
    dive.bench.wait(230.0).await;
    let dives =
        dive.bench.track.windows(2).filter(|pair| pair[0].depth < 7.0 && pair[1].depth >= 7.0).count();
    assert_eq!(dives, 3);
    assert_eq!(dive.answer(named("stop_behavior", "other")).await, "received not_found");
    dive.carry_out(named("stop_behavior", "yoyo")).await;
    assert!(dive.acks(yoyo) == ENDED && dive.is_idle());
    let update = json!({ "update_behavior": { "name": "yoyo", "from": { "code": { "text": "top=10" } } } });
    assert_eq!(dive.answer(update).await, "received beyond_capabilities");
}

#[tokio::test(start_paused = true)]
async fn no_name_and_no_link_leaves_the_folder() {
    let (mut dive, _folder) = dive_with_folder(&[]).await;
    for (name, directory, access, contents) in [
        ("last.txt", "", "allowed", json!("dive ok")),
        ("big.txt", "", "too_big", Json::Null),
        ("none.txt", "", "not_found", Json::Null),
        ("behaviors", "", "not_found", Json::Null),
        ("../secret.toml", "", "no_permission", Json::Null),
        ("secret.toml", "behaviors/../..", "no_permission", Json::Null),
        ("last.txt", "/", "no_permission", Json::Null),
        ("link.toml", "", "no_permission", Json::Null),
    ] {
        let thread =
            dive.carry_out(json!({ "file": { "file": { "name": name, "directory": directory } } })).await;
        let report = dive.operator.bodies(thread, "file").remove(0);
        assert_eq!((&report["access"], &report["contents"]["text"]), (&json!(access), &contents), "{name}");
    }
    for name in ["../secret", "link"] {
        assert_eq!(dive.answer(named("start_mission", name)).await, "received not_found");
    }
}

#[tokio::test(start_paused = true)]
async fn a_name_with_an_accent_is_found_in_latin_1_and_in_utf_8() {
    let (mut dive, outer) = dive_with_folder(&[]).await;
    fs::write(outer.path().join("ccl/förde.txt"), "calm").unwrap();
    for name in ["förde.txt", "fÃ¶rde.txt"] {
        let thread = dive.carry_out(json!({ "file": { "file": { "name": name } } })).await;
        assert_eq!(dive.operator.bodies(thread, "file")[0]["contents"]["text"], "calm", "{name}");
    }
}

#[tokio::test(start_paused = true)]
async fn silence_runs_the_abort_mission_or_else_the_lost_link_failsafe() {
    let (mut dive, _folder) = dive_with_folder(&["failsafe.lost_link=surface"]).await;
    dive.carry_out(set("no_contact_interval", json!(60))).await;
    let deep = json!({ "speed_and_bearing": { "bearing": 0, "level": { "depth": 10 } } });
    let thread = dive.ask(deep.clone()).await;
    dive.bench.wait(55.0).await;
    assert!(dive.bench.truth().depth > 8.0);
    dive.bench.wait(120.0).await;
    assert!(dive.acks(thread) == ENDED && dive.bench.truth().depth < 1.0);

    dive.carry_out(set("abort_convention", json!("home"))).await;
    dive.ask(deep).await;
    dive.bench.wait(400.0).await;
    assert!(dive.is_idle() && dive.distance_to(0.0, -50.0) < 40.0);
}

#[tokio::test(start_paused = true)]
async fn system_admin_runs_only_what_config_gives() {
    let folder = tempfile::tempdir().unwrap();
    let mark = folder.path().join("restarted");
    let programs =
        format!("ccl.admin={{ restart_apps = ['touch', '{}'], restart_os = ['false'] }}", mark.display());
    let mut dive = Dive::start(&[&programs]).await;
    let admin = |action| json!({ "system_admin": { "action": action } });
    assert_eq!(dive.answer(admin("stop_platform")).await, "received beyond_capabilities");
    let failing = dive.ask(admin("restart_os")).await;
    assert_eq!(dive.finish(failing).await, ENDED[1]);
    let later =
        dive.ask(json!({ "system_admin": { "action": "restart_apps", "restart": { "after": 30 } } })).await;
    dive.bench.wait(25.0).await;
    assert!(!mark.exists());
    assert_eq!(dive.finish(later).await, COMPLETED[1]);
    assert!(mark.exists());
}
