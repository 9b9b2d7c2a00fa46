use std::iter::from_fn;

use tideward_core::Moment;
use tideward_core::supervisor::{Group, Tree};

use crate::compose::{sentence, summed};
use crate::rig::{Rig, recording, vessel};

fn heading(degrees: usize) -> String {
    sentence(&format!("HEHDT,{degrees},T"))
}

/// A void fix, which gives a time and no measurement.
fn tick(talker: &str, time: &str) -> String {
    sentence(&format!("{talker}GGA,{time},,,,,0,00,,,,,,,"))
}

/// When each measurement of a recording comes, to the millisecond.
fn times(recording: String) -> Vec<f64> {
    Rig::played(recording).measurements.iter().map(|each| (each.at.seconds() * 1e3).round() / 1e3).collect()
}

#[tokio::test(start_paused = true)]
async fn every_form_of_logger_stamp_sets_the_pace() {
    let forms: [fn(u32, &str) -> String; 6] = [
        |second, line| format!("\\{}\\{line}", summed(&format!("s:a,c:178027200{second}"))),
        |second, line| format!("178027200{second}000;N;{line}"),
        |second, line| format!("178027200{second}.25 {line}"),
        |second, line| format!("2026-06-01T12:00:0{second}.5Z {line}"),
        |second, line| format!("{},r1,178027200{second}\n", line.trim()),
        |second, line| sentence(&format!("PGHP,1,2026,6,1,12,0,{second},0,1,1,1,1,00")) + line,
    ];
    for form in forms {
        let found = times([0, 3, 7].map(|second| form(second, &heading(1))).concat());
        assert_eq!(
            found.iter().map(|time| time.floor()).collect::<Vec<_>>(),
            [0.0, 3.0, 7.0],
            "{}",
            form(0, "")
        );
    }
}

#[tokio::test(start_paused = true)]
async fn lines_are_spread_between_a_receiver_s_stamps_and_across_midnight() {
    let epoch = |time| tick("GP", time) + &heading(1).repeat(3);
    assert_eq!(times(epoch("235959") + &epoch("000001")), [0.5, 1.0, 1.5, 2.02, 2.04, 2.06]);
}

#[tokio::test(start_paused = true)]
async fn long_gaps_and_steps_back_are_bounded() {
    let log = ["12:00:00", "15:00:00", "14:00:00", "15:00:02", "09:00:00", "09:00:01", "09:00:04"];
    let found = times(log.map(|time| format!("{time} {}", heading(1))).concat());
    assert_eq!(found, [0.0, 10.0, 10.5, 12.0, 12.02, 12.04, 15.04]);
}

#[tokio::test(start_paused = true)]
async fn a_second_clock_does_not_upset_the_pace() {
    let epoch =
        |second| tick("GP", &format!("12000{second}")) + &tick("II", "180000") + &heading(1) + &heading(1);
    assert_eq!(times((0..3).map(epoch).collect())[..4], [0.5, 0.75, 1.5, 1.75]);
}

#[tokio::test(start_paused = true)]
async fn a_file_without_stamps_plays_at_fifty_lines_a_second() {
    let found = times(heading(1).repeat(3001));
    assert_eq!((found.len(), found[50], found[3000]), (3001, 1.0, 60.0));
}

#[tokio::test(start_paused = true)]
async fn a_restart_neither_repeats_nor_skips_a_line() {
    let (_file, source) = recording((0..300).map(heading).collect::<String>().trim());
    let mut rig = Rig::new(&source, true);
    rig.play_until(2.0);
    assert_eq!(rig.alert(), "");
    rig.restart();
    rig.now = rig.now + 5.0;
    rig.play_until(100.0);
    assert_eq!(rig.headings(), (0..300).map(f64::from).collect::<Vec<_>>());
    assert!(rig.alert().ends_with("played to its end"));
}

#[tokio::test(start_paused = true)]
async fn a_missing_file_is_an_alert_until_it_is_there() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("late.nmea");
    let mut rig = Rig::new(&format!("file://{}", path.display()), true);
    rig.play_until(1.0);
    assert!(rig.alert().contains("late.nmea: cannot open it"), "{}", rig.alert());
    std::fs::write(path, heading(1).repeat(100)).unwrap();
    rig.play_until(6.0);
    assert_eq!((rig.alert().as_str(), rig.headings()[0]), ("", 1.0));

    let mut rig = Rig::new(&format!("file://{}", folder.path().display()), true);
    rig.play_until(1.0);
    assert!(rig.alert().contains("not a regular file"));
}

#[tokio::test(start_paused = true)]
async fn a_file_of_something_else_says_so() {
    let rig = Rig::played("<gpx>\n</gpx>\n");
    assert!(
        rig.alert().contains("holds no NMEA sentence; the last line was refused: noise"),
        "{}",
        rig.alert()
    );
    assert_eq!(rig.count("nmea_refused"), 2);
}

#[test]
fn a_supervised_file_plays_the_same_twice_with_no_io_driver_and_a_crash() {
    let (_file, source) = recording((0..900).map(|n| heading(n % 360)).collect::<String>());
    let voyage = || {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_time().start_paused(true).build();
        runtime.unwrap().block_on(async {
            let vessel = vessel();
            let actors = vec![tideward_sensors::actor(&vessel, 2, &source.parse().unwrap(), true)];
            let tree = Tree::start(vec![Group { name: "inputs", actors }], &vessel.clock, &vessel.health)
                .await
                .unwrap();
            vessel.clock.sleep_until(Moment::from_seconds(5.0)).await;
            tree.bell("nmea-2").unwrap().crash();
            vessel.clock.sleep_until(Moment::from_seconds(20.0)).await;
            tree.stop().await;
            assert_eq!((vessel.health.restarts(), vessel.measurements.len()), (1, 900));
            from_fn(|| vessel.measurements.pop()).collect::<Vec<_>>()
        })
    };
    assert_eq!(voyage(), voyage());
}
