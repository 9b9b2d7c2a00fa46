//! Links that lose, damage and ration frames.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use serde_json::json;
use tideward_ccl::conversation::Conversation;

use super::*;

#[tokio::test(start_paused = true)]
async fn a_looped_group_runs_once_though_three_frames_in_ten_are_lost() {
    let messages = codec::from_json(json!([
        { "thread": 1, "ack": "both", "group_head": true, "loop": { "times": 3 }, "request": { "goto": { "to": position(0.0, 120.0) } } },
        { "thread": 2, "ack": "both", "group_tail": true, "request": { "goto": { "to": position(0.0, 0.0) } } },
    ]))
    .unwrap();
    for seed in 0..4 {
        let (mut dive, mut chance) = (Dive::start(&[]).await, Xoshiro256PlusPlus::seed_from_u64(seed));
        let (mut conversation, mut bytes, mut lost) = (Conversation::new(&messages), [0; 2048], 0);
        let mut arrives = || {
            chance.random_bool(0.7) || {
                lost += 1;
                false
            }
        };
        while !conversation.is_over() {
            assert!(dive.bench.track.len() < 4000);
            if arrives() {
                dive.operator.send(&codec::encode(&messages).unwrap());
            }
            dive.bench.wait(15.0).await;
            while let Ok(size) = dive.operator.socket.recv(&mut bytes) {
                if arrives() {
                    codec::decode(&bytes[..size])
                        .unwrap()
                        .iter()
                        .for_each(|reply| _ = conversation.hear(reply));
                }
            }
        }
        assert_eq!(conversation.outcome(), Ok(()));
        let points = dive.bench.points(1e4);
        let passes = points.windows(2).filter(|pair| pair[0].north < 90.0 && pair[1].north >= 90.0).count();
        assert!(passes == 3 && dive.is_idle(), "{passes} passes");
        assert!(lost > 5 && dive.count("ccl_requests_repeated") > 10);
    }
}

#[tokio::test(start_paused = true)]
async fn a_frame_that_does_not_parse_executes_nothing_and_is_answered() {
    let mut dive = Dive::start(&[]).await;
    let whole = frame(
        json!([{ "thread": 1, "ack": "both", "request": transit(0.0) }, { "thread": 2, "request": goto(9.0, 9.0) }]),
    );
    let sample = [8 << 3 | 2, 3 << 3, 0, 0];
    let long = frame(json!(vec![json!({ "request": transit(0.0) }); 200]));
    for bytes in [&whole[..whole.len() - 1], &sample, &[], &[0xFF; 9], &long] {
        dive.operator.send(bytes);
    }
    dive.operator.send(&frame(
        json!({ "inform": "message", "body": { "message": { "contents": { "text": "hello" } } } }),
    ));
    dive.bench.wait(1.0).await;
    assert_eq!([1, 2, 3].map(|thread| dive.acks(thread)), [["received not_understood"]; 3]);
    assert!(dive.is_idle());
    assert_eq!([dive.count("ccl_frames_refused"), dive.count("ccl_messages")], [5, 1]);
}

#[tokio::test(start_paused = true)]
async fn only_allowed_senders_are_heard_and_replies_go_to_the_peer() {
    let mut deaf = Dive::start(&["ccl.allow=['127.0.0.2', '127.1.0.0/16']"]).await;
    deaf.ask(transit(0.0)).await;
    assert!(deaf.operator.heard().is_empty() && deaf.is_idle() && deaf.count("ccl_frames_unheard") == 1);

    let mut peer = Operator::new();
    let mut dive = Dive::start(&[
        "ccl.allow=['127.0.0.0/8']",
        &format!("ccl.peer={}", peer.socket.local_addr().unwrap()),
    ])
    .await;
    let thread = dive.ask(transit(0.0)).await;
    assert!(dive.operator.heard().is_empty() && peer.acks(thread) == RUNNING);
}

#[tokio::test(start_paused = true)]
async fn acknowledgements_go_ahead_of_reports_within_the_budget() {
    let mut dive = Dive::start(&["ccl.budget=20"]).await;
    for _ in 0..8 {
        dive.operator.request(
            json!({ "status": { "schedule": { "on": "time", "period": 1 } } }),
            json!({ "ack": "none" }),
        );
    }
    dive.bench.wait(100.0).await;
    let reports = [1, 2, 3, 4, 5, 6, 7, 8].map(|thread| dive.operator.bodies(thread, "status"));
    let bytes = 37 * reports.iter().map(Vec::len).sum::<usize>();
    assert!((1950..=2060).contains(&bytes) && reports.iter().all(|reports| reports.len() >= 6), "{bytes}");
    let newest = reports.iter().map(|reports| reports[reports.len() - 1]["state"]["time"].as_f64().unwrap());
    assert!(dive.bench.wall().seconds() - crate::harness::most(newest) < 5.0);
    let thread = dive.ask(transit(0.0)).await;
    dive.bench.wait(1.0).await;
    assert_eq!(dive.acks(thread), RUNNING);
}
