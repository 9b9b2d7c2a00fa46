//! One process after another, each of which dies as soon as it has set out.

use std::sync::Arc;

use serde_json::{Value as Json, json};
use tempfile::TempDir;
use tideward_core::maneuver::Until;
use tideward_core::nav::NavState;
use tideward_core::order::Request;
use tideward_core::progress::Progress;
use tideward_core::{Clock, Moment, Vessel};
use tideward_mission::{Logbook, MissionFile, actor};

use crate::*;

const HOVER: &str = "[[step]]\ndo = 'hover'\ncenter = [42.0, -71.0]\nradius = 5\nduration = 100";

/// How long it was ordered to hover, or why it was held. It dies after 20 s on station.
fn life(folder: &TempDir, within: f64) -> Result<f64, String> {
    let (vessel, logbook) =
        (Vessel::new(Hull::load("otter").unwrap(), Clock::simulated()), Logbook::default());
    let path = folder.path().join("hover.toml");
    std::fs::write(&path, HOVER).unwrap();
    logbook.open(folder.path(), MissionFile::at(&path, None), within, &vessel.health).unwrap();
    let spec = actor(&vessel, &load("hover.toml", HOVER), &Arc::default(), &logbook);
    vessel.nav.publish(NavState::default());
    // The order is the vessel's first, and its progress is there for the first entry.
    let (order, at) = (tideward_core::order::OrderId::from_number(1), Moment::from_seconds(20.0));
    vessel.progress.publish(Progress {
        order,
        at,
        on_station_since: Some(Moment::default()),
        ..Default::default()
    });
    spec.task().step(at);
    logbook.close();
    match vessel.requests.pop() {
        Some(Request::Take(order)) => match order.maneuver.until {
            Until::OnStationFor(seconds) => Ok(seconds),
            other => panic!("{other:?}"),
        },
        _ => Err(vessel.health.report().alerts["mission"].clone()),
    }
}

#[tokio::test(start_paused = true)]
async fn time_on_station_counts_and_a_mission_that_keeps_dying_in_one_place_is_held() {
    let folder = tempfile::tempdir().unwrap();
    assert_eq!([(); 4].map(|()| life(&folder, 600.0)), [100.0, 80.0, 60.0, 40.0].map(Ok));
    assert!(life(&folder, 600.0).unwrap_err().contains("resumed there 3 times"));
    assert!(life(&folder, 600.0).unwrap_err().contains("it had ended"));
}

#[tokio::test(start_paused = true)]
async fn an_entry_that_is_too_old_or_from_the_future_is_not_resumed() {
    for (shift, words) in [(-700.0, "state.resume_within is 600"), (3600.0, "the clock has gone back")] {
        let folder = tempfile::tempdir().unwrap();
        life(&folder, 600.0).unwrap();
        let path = folder.path().join("mission.json");
        let mut file: Json = serde_json::from_slice(&std::fs::read(&path).unwrap()).unwrap();
        file["state"]["written"] = json!(file["state"]["written"].as_f64().unwrap() + shift);
        std::fs::write(&path, file.to_string()).unwrap();
        assert!(life(&folder, 600.0).unwrap_err().contains(words));
    }
}
