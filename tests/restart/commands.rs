//! UMAA commands that were on the bus when the process died.

use serde_json::json;

use super::{Berth, has_had_no_order};
use crate::bench::Bench;
use crate::orders::{Session, vector_3, vector_6};
use crate::process::Process;

#[test]
fn a_commander_of_either_release_hears_its_command_fail_and_nothing_moves() {
    let berth = Berth::new(141, &[]);
    let mut life = berth.run("");
    let id = life.state()["id"].clone();
    // One writer hands its command to the new process, and the other does not.
    for (topic, members, durable) in [
        ("GlobalVectorCommandType", vector_6(90.0, 2.0), true),
        ("GlobalVectorCommand", vector_3(90.0, 2.0), false),
    ] {
        let mut send = berth.sending(topic, &members);
        send.arg(format!("--set=dds.qos.command.offer.durable={durable}"));
        let mut commander = Process::until(&mut send, "EXECUTING");
        berth.keeps("commands.json", r#""open":true"#);
        life.kill();

        life = berth.run("");
        let next = commander.says("commandStatus");
        assert!(next.contains("SERVICE_FAILED") && next.contains("Tideward restarted"), "{next}");
        assert_eq!(commander.status(), Some(1));
        let state = life.state();
        assert!(state["id"] == id && has_had_no_order(&state), "{state}");
        // The commander has disposed it.
        super::eventually(|| {
            let kept = std::fs::read_to_string(berth.path("state/commands.json")).unwrap();
            if kept.contains("source") { Err(kept) } else { Ok(()) }
        });
    }
}

/// The bench's wall clock starts at the same time in each life, as that of a computer with no battery does.
#[tokio::test(start_paused = true)]
async fn a_replay_or_an_update_moves_nothing_even_if_the_clock_has_gone_back() {
    let state = tempfile::tempdir().unwrap();
    let folder = format!("state.dir={}", state.path().display());
    let mut first = Bench::start(None, &[&folder]).await;
    let finished = Session::issue(&first, "GlobalVectorCommandType", vector_6(0.0, 2.0));
    first.wait(1.0).await;
    let mut open = Session::issue(&first, "GlobalVectorCommandType", vector_6(90.0, 2.0));
    let unheard = Session::issue(&first, "GlobalWaypointCommandType", {
        crate::orders::list_6(&first, &[crate::orders::waypoint_6(0.0, 50.0)]).0
    });
    first.wait(1.0).await;
    finished.assert_stands(&first, "FAILED INTERRUPTED");
    first.vehicle.close_state();
    first.tree.stop().await;

    let mut bench = Bench::start(None, &[&folder]).await;
    finished.send(&bench);
    open.send(&bench);
    bench.wait(5.0).await;
    open.update(&bench, json!({}));
    bench.wait(5.0).await;
    assert_eq!([finished.flow(&bench), open.flow(&bench)], [vec![], vec!["FAILED"]]);
    assert!(bench.vehicle.vessel.progress.get().is_none() && !open.is_disposed(&bench, "CommandStatus"));
    open.dispose(&bench);
    bench.wait(600.0).await;
    assert!(open.is_disposed(&bench, "CommandStatus") && unheard.is_disposed(&bench, "CommandStatus"));
    unheard.assert_stands(&bench, "FAILED SERVICE_FAILED: Tideward restarted");
}
