//! A replay is given what the vehicle was given, to the last bit, and tells a difference from rounding.

use std::sync::mpsc::channel;

use proptest::prelude::*;
use tideward_core::control::Commander;
use tideward_core::maneuver::*;
use tideward_core::order::{Cause, Failure, HelmLine, Request};
use tideward_core::{Angle, Vec2};

use super::*;

/// What `take` says of the vessel in one step: as it was recorded, and as it is replayed.
fn twice(give: impl FnOnce(&Arc<Vessel>), take: fn(&Vessel) -> String) -> [String; 2] {
    let (file, (said, heard)) = (tempfile::NamedTempFile::new().unwrap(), channel());
    let taker = |vessel: &Arc<Vessel>| {
        let (vessel, said) = (vessel.clone(), said.clone());
        actor(move || said.send(take(&vessel)).unwrap())
    };
    let rig = Rig::open(file.path());
    give(&rig.vessel);
    rig.recorder.follow(taker(&rig.vessel)).task().step(rig.vessel.clock.now());
    rig.recorder.finish().unwrap();
    verify(&Recording::open(&[file.path().into()]).unwrap(), otter(), |vessel| vec![taker(vessel)]).unwrap();
    [(); 2].map(|()| heard.try_recv().unwrap())
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(40))]

    #[test]
    fn measurements_come_back_to_the_last_bit(
        all in prop::collection::vec((-1.57..1.57, -3.1..3.1, prop::num::f64::ANY, prop::option::of(prop::num::f64::ANY)), 50),
    ) {
        let give = |vessel: &Arc<Vessel>| {
            for (latitude, longitude, number, depth) in all {
                vessel.measured(Measurement {
                    at: Moment::from_seconds(number),
                    position: Some(Position::from_radians([latitude, longitude]).unwrap()),
                    heading: Some(Angle::from_radians(number)),
                    velocity: Some(Vec2::new(latitude, number)),
                    depth,
                    ..Measurement::default()
                });
            }
        };
        let [recorded, replayed] = twice(give, |vessel| format!("{:?}", Vec::from_iter(vessel.measurements.batch(99))));
        prop_assert!(recorded.len() > 5000);
        prop_assert_eq!(recorded, replayed);
    }
}

#[test]
fn requests_come_back_with_their_maneuvers_and_the_wall_clock_reads_the_same() {
    let tolerance = |breach| Some(Tolerance { below: 0.1, above: f64::INFINITY, breach });
    let timed = Pace::Timed {
        earliest: WallTime::from_seconds(1e9 + 0.1),
        latest: WallTime::from_seconds(2e9),
        preferred: None,
    };
    let waypoint = Waypoint {
        track: Track::Line(tolerance(Breach::Fails(None))),
        heading: Some(Held {
            value: Angle::from_radians(0.1 + 0.2),
            tolerance: tolerance(Breach::Fails(Some(3.0))),
        }),
        elevation: Some(Elevation::AboveSeabed(4.0).into()),
        ..Waypoint::on_line(somewhere().moved(Vec2::new(1.0, 2.0)), timed)
    };
    let parameters = "gain = 1.0\nlaps = 1\nwhen = 2026-06-01\n[\"é\\n\"]\nlist = [inf]".parse().unwrap();
    let goals = [
        Goal::Waypoints(vec![waypoint, Waypoint::on_line(somewhere(), Speed::Mode(SpeedMode::Slow).into())]),
        Goal::Custom(Custom { behavior: "spiral".into(), parameters }),
        Goal::FreeFloat,
    ];
    let give = |vessel: &Arc<Vessel>| {
        let helm = HelmLine::new(vessel, "a \"test\"", &Doorbell::default());
        for goal in goals {
            let maneuver = Arc::new(Maneuver { goal, until: Until::OnStationFor(1.5) });
            let order = helm.order(Commander::Stanag(7), maneuver, tracing::Span::none());
            helm.abort(order, Failure::of("speed", Cause::Resource, "no thrust"));
        }
        helm.cancel(helm.repace(Commander::Ccl, timed, tracing::Span::none()));
    };
    let [recorded, replayed] = twice(give, |vessel| {
        let requests = vessel.requests.batch(99).map(|request| match request {
            Request::Take(it) | Request::Repace(it) => {
                format!("{:?}", (it.id, it.commander, it.source, it.maneuver, it.pace))
            }
            other => format!("{other:?}"),
        });
        format!("{:?} {}", vessel.clock.wall_at_start(), requests.collect::<String>())
    });
    assert!(recorded.contains("spiral") && recorded.contains("Cancel(OrderId(4))"), "{recorded}");
    assert_eq!(recorded, replayed);
}

#[test]
fn the_first_difference_is_named_and_rounding_is_only_counted() {
    let file = tempfile::NamedTempFile::new().unwrap();
    Rig::open(file.path()).sound(10);
    let files = [file.path().into()];
    let tally = |gain| {
        let verdict = verdict(&files, gain);
        (verdict.decisions, verdict.rounded, verdict.difference.is_some())
    };
    assert_eq!([1.0, 1.0 + 1e-12, 1.0 + 3e-7].map(tally), [(10, 0, false), (10, 9, false), (4, 3, true)]);
    let found = verdict(&files, 2.0).difference.unwrap();
    assert_eq!([&found.actor, &found.channel, &found.member], ["stand-in", "/navigation/state", "depth"]);
    assert_eq!([found.recorded, found.replayed], [1.0, 2.0]);

    let recording = Recording::open(&files).unwrap();
    let missing = verify(&recording, otter(), |_| Vec::new()).unwrap().difference.unwrap();
    assert!(missing.recorded.is_object() && missing.replayed.is_null());
    let crash =
        verify(&recording, otter(), |_| vec![actor(|| panic!("a new bug"))]).unwrap().difference.unwrap();
    assert_eq!((crash.member.as_str(), crash.replayed), ("crashed", true.into()));
}
