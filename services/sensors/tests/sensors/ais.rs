use proptest::prelude::*;
use serde_json::json;
use tideward_sensors::Fault;

use crate::compose::*;

#[test]
fn what_is_not_available_is_absent() {
    assert_says(&class_a(7, 15, -128, UNKNOWN).vdm(), json!({"type": 1, "mmsi": 7}));
    assert_says(&class_a(7, 15, 127, Motion { lat: 0, ..UNKNOWN }).vdm(), json!({"type": 1, "mmsi": 7}));
    let far =
        Payload::new(27, 7).put(2, 0).put(4, 15).put(18, 108_600).put(17, 54_600).put(6, 63).put(9, 511);
    assert_says(&far.put(2, 0).vdm(), json!({"type": 27, "mmsi": 7}));
}

#[test]
fn each_type_gives_its_members() {
    let base = json!({"type": 4, "mmsi": 2_110_001, "utc": 1_780_272_065, "lat": 0.5, "lon": 1});
    assert_says(&base_station().vdm(), base);

    let extended =
        Payload::new(19, 7).put(8, 0).motion(Motion { heading: 5, ..UNKNOWN }).put(4, 0).text(20, "TERN");
    assert_says(
        &extended.put(8, 36).size([0, 9, 0, 0]).put(11, 0).vdm(),
        json!({"type": 19, "mmsi": 7, "heading": 5, "name": "TERN", "ship_type": 36, "to_bow": 0, "to_stern": 9}),
    );
    assert_says(
        &aid(24, "OUTER FAIRWAY NUMBER TWELVE", false).vdm(),
        json!({"type": 21, "mmsi": 992_110_001, "lat": -2, "lon": 1, "name": "OUTER FAIRWAY NUMBER TWELVE",
            "aid_type": 24, "virtual_aid": false}),
    );
    assert_says(
        &Payload::new(24, 7).put(2, 0).text(20, "TERN  ").vdm(),
        json!({"type": 24, "mmsi": 7, "name": "TERN"}),
    );
    assert_says(
        &Payload::new(24, 982_110_001)
            .put(2, 1)
            .put(8, 37)
            .put(42, 0)
            .text(7, "TW2")
            .put(30, 7)
            .put(6, 0)
            .vdm(),
        json!({"type": 24, "mmsi": 982_110_001, "call_sign": "TW2", "ship_type": 37, "mothership": 7}),
    );
    assert_says(
        &Payload::new(27, 7)
            .put(2, 0)
            .put(4, 7)
            .put(18, -900)
            .put(17, -300)
            .put(6, 9)
            .put(9, 45)
            .put(2, 0)
            .vdm(),
        json!({"type": 27, "mmsi": 7, "lat": -0.5, "lon": -1.5, "course": 45, "speed": 9.0 * KNOT, "status": 7}),
    );
}

#[test]
fn fragments_join_across_other_messages_and_tag_blocks() {
    let [one, two] = [1, 2].map(|n| voyage(n.into(), "TERN", 70, [1; 4]).fragments("BSVDM", n, 60));
    let tag = format!("\\{}\\", summed("g:1-2-9,s:shore,c:1780272000"));
    let between = class_a(3, 0, 0, EASTBOUND).vdm();
    let stream = [&tag, &one[0], &two[0], &between, &tag, &two[1], &one[1]].map(String::as_str).concat();
    let senders: Vec<_> =
        decode_all(stream).into_iter().map(|(_, message)| message.unwrap()["mmsi"].clone()).collect();
    assert_eq!(senders, [3, 2, 1]);
}

#[test]
fn a_fragment_whose_forerunner_is_lost_or_long_past_is_refused() {
    let parts = voyage(1, "TERN", 70, [1; 4]).fragments("AIVDM", 1, 30);
    let last = |stream: String| decode_all(stream).pop().unwrap().1;
    assert_eq!(last(parts[0].clone() + &parts[2]), Err(Fault::Orphan { number: 3, total: 3 }));
    let traffic = class_a(3, 0, 0, EASTBOUND).vdm().repeat(40);
    assert_eq!(last(parts[0].clone() + &traffic + &parts[1]), Err(Fault::Orphan { number: 2, total: 3 }));
}

#[test]
fn a_short_message_is_refused_and_another_type_gives_nothing() {
    let stream = Payload::new(1, 7).put(60, 0).vdm() + &Payload::new(8, 7).put(60, 0).vdm();
    assert_eq!(decode_all(stream), [(1, Err(Fault::TooFewBits { found: 98, needed: 168 }))]);
}

proptest! {
    #[test]
    fn positions_survive_the_round_trip(
        mmsi in 0..1i64 << 30, status in 0..15i64, turn in -126..=126i64, speed in 0..1023i64,
        lon in -108_000_000..=108_000_000i64, lat in -54_000_000..=54_000_000i64,
        course in 0..3600i64, heading in 0..360i64,
    ) {
        let motion = Motion { speed, lon, lat, course, heading };
        let mut expected = json!({"type": 18, "mmsi": mmsi, "lat": lat as f64 / 6e5, "lon": lon as f64 / 6e5,
            "course": course as f64 / 10.0, "speed": speed as f64 / 10.0 * KNOT, "heading": heading});
        assert_says(&Payload::new(18, mmsi).put(8, 0).motion(motion).put(29, 0).vdm(), expected.clone());
        expected["type"] = json!(1);
        expected["status"] = json!(status);
        expected["turn_rate"] = json!((turn * turn.abs()) as f64 / 4.733f64.powi(2) / 60.0);
        assert_says(&class_a(mmsi, status, turn, motion).vdm(), expected);
    }

    #[test]
    fn particulars_survive_the_round_trip_however_they_are_cut(
        name in "[A-Z][ -?A-Z]{0,18}[0-9]", ship_type in 1..256i64, cut in 8..80usize,
        bow in 1..512i64, stern in 0..512i64, port in 0..64i64, starboard in 1..64i64,
    ) {
        let parts = voyage(7, &name, ship_type, [bow, stern, port, starboard]).fragments("AIVDM", 3, cut);
        assert_says(&parts.concat(), json!({"type": 5, "mmsi": 7, "name": name, "call_sign": "TW1",
            "ship_type": ship_type, "to_bow": bow, "to_stern": stern, "to_port": port, "to_starboard": starboard,
            "draught": 4.5, "destination": "KIEL"}));
    }
}
