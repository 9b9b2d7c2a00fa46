//! The ten boats of `config/fleet`, each on a host of its own, watched from an eleventh.

use std::time::{Duration, Instant};

use tideward_core::Vec2;

use super::lan::Lan;
use super::value;
use crate::harness::Chart;
use crate::process::{Line, PATIENCE, Process};

const BOATS: usize = 10;
const HULL_LENGTH: f64 = 2.0;
const SPEEDUP: f64 = 6.0;

fn id(boat: usize) -> String {
    format!("f1ee7000-0000-4000-8000-00000000000{boat}")
}

/// One boat's positions, each at its real seconds from `epoch`. With no noise, what it reports is the truth.
struct Track(Vec<(f64, Vec2)>);

impl Track {
    fn of(boat: usize, poses: &[Line], epoch: Instant) -> Self {
        let (mut fixes, mut clock_offset) = (Vec::new(), f64::INFINITY);
        for line in poses.iter().filter(|line| line.text.contains(&id(boat))) {
            let pose = value(&line.text);
            let number = |path| pose.pointer(path).and_then(|it| it.as_f64());
            let Some(seconds) = number("/timeStamp/seconds") else { continue };
            let time = (seconds + number("/timeStamp/nanoseconds").unwrap() / 1e9) / SPEEDUP;
            // Each clock has run fast since its own start. The report that came soonest says how it stands.
            clock_offset = clock_offset.min((line.came - epoch).as_secs_f64() - time);
            let [latitude, longitude] =
                ["/position/geodeticLatitude", "/position/geodeticLongitude"].map(|it| number(it).unwrap());
            fixes.push((time, Chart::harbour().0.offset_to(Chart::at(latitude, longitude).0)));
        }
        Self(fixes.into_iter().map(|(time, point)| (time + clock_offset, point)).collect())
    }

    fn at(&self, time: f64) -> Option<Vec2> {
        let next = self.0.partition_point(|(fixed, _)| *fixed <= time);
        let ((before, from), (after, to)) = (self.0[next.checked_sub(1)?], *self.0.get(next)?);
        Some(from + (to - from) * ((time - before) / (after - before)))
    }

    fn made_good(&self) -> f64 {
        (self.0[self.0.len() - 1].1 - self.0[0].1).length()
    }
}

fn tracks(watch: &mut Process, since: Instant) -> Vec<Track> {
    let poses = watch.output.lines();
    let poses = &poses[poses.partition_point(|line| line.came < since)..];
    (0..BOATS).map(|boat| Track::of(boat, poses, since)).collect()
}

fn least_distance(tracks: &[Track]) -> f64 {
    let pairs = (0..BOATS)
        .flat_map(|one| (0..BOATS).filter(move |other| *other != one).map(move |other| (one, other)));
    let gaps = pairs.flat_map(|(one, other)| {
        tracks[one]
            .0
            .iter()
            .filter_map(move |(time, point)| Some((tracks[other].at(*time)? - *point).length()))
    });
    gaps.reduce(f64::min).unwrap()
}

#[test]
#[ignore = "needs network namespaces and iproute2"]
fn ten_boats_see_each_other_cross_without_collision_and_obey_only_their_own_commands() {
    let lan = Lan::new();
    let (shore, hosts) = (lan.host(), [(); BOATS].map(|()| lan.host()));
    let began = Instant::now();
    let mut watch = Process::start(&mut shore.tideward("echo GlobalPoseReportType"));
    let mut boats = Vec::from_iter(hosts.iter().enumerate().map(|(boat, host)| {
        Process::start(&mut host.tideward(&format!(
            "run config/fleet/cross-{boat}.toml --config=config/fleet/common.toml --config=config/fleet/boat-{boat}.toml \
             --set=sim.speedup={SPEEDUP} --set=sim.noise=false"
        )))
    }));
    boats.iter_mut().for_each(|boat| _ = boat.says("ready"));
    for boat in &mut boats {
        let ended = boat.log.find(2 * PATIENCE, |line| {
            line.contains("the mission is over") || line.contains("the mission failed")
        });
        assert!(ended.is_some_and(|line| line.text.contains("Completed")), "{}", boat.log.text());
    }
    let logs = Vec::from_iter(boats.iter_mut().map(|boat| boat.log.text()));
    let heard = Vec::from_iter(logs.iter().map(|log| log.matches("has announced itself").count()));
    assert_eq!(heard, [BOATS - 1; BOATS], "{}", logs.join("\n"));
    let crossing = tracks(&mut watch, began);
    let least = least_distance(&crossing);
    println!("the least distance was {least:.1} m, in {:.0} s", began.elapsed().as_secs_f64() * SPEEDUP);
    assert!(crossing.iter().all(|track| track.made_good() > 200.0), "the watch missed much of the crossing");
    // Only the paused clock can be held to the whole clearance: a starved process hears of the others late.
    assert!(least > 2.0 * HULL_LENGTH, "{least}");
    assert!(logs.iter().any(|log| log.contains("to keep clear of")), "they never met");

    // Boat 2 has ended in the south-west, and the command is for due east, across the empty ring.
    let steer =
        format!("send GlobalVectorCommandType config/commands/vector.json --timeout=60 --to={}", id(2));
    let _commander = Process::until(&mut shore.tideward(&steer), "EXECUTING");
    let commanded = Instant::now();
    let moved = loop {
        std::thread::sleep(Duration::from_secs(1));
        let tracks = tracks(&mut watch, commanded);
        if tracks.iter().all(|track| !track.0.is_empty()) && tracks[2].made_good() > 30.0 {
            break Vec::from_iter((0..BOATS).filter(|boat| tracks[*boat].made_good() > 10.0));
        }
        assert!(commanded.elapsed() < PATIENCE, "{}", boats[2].log.text());
    };
    assert_eq!(moved, [2]);
}
