//! Control, interlocks, restrictions and the wall clock, which no mission file reaches.

use std::sync::Arc;

use tideward_behaviors::{Tuning, behavior_actors, control_actors};
use tideward_bus::Exchange;
use tideward_core::actor::{Doorbell, Spec};
use tideward_core::control::{Commander, Holder};
use tideward_core::hull::Hull;
use tideward_core::maneuver::{Goal, Maneuver, Pace, Speed, Until, Waypoint};
use tideward_core::order::{Cause, Failure, HelmLine};
use tideward_core::restriction::Restriction;
use tideward_core::supervisor::{Group, Tree};
use tideward_core::{Clock, Vessel};
use tideward_recorder::{About, Destination, Recorder, Recording, Story, verify};
use tideward_sim::Simulator;
use tracing::Span;

use super::assert_tells;
use crate::harness::Chart;

fn deciders(vessel: &Arc<Vessel>) -> Vec<Spec> {
    let tuning = Tuning::new(&vessel.hull, &Default::default(), &Default::default(), &Default::default());
    let (tuning, navigation) =
        (Arc::new(tuning.unwrap()), tideward_navigation::actor(vessel, &Default::default()));
    let control = control_actors(vessel, &tuning).into_iter().filter(|actor| actor.name() != "failsafe");
    control.chain(behavior_actors(vessel, &tuning)).chain([navigation]).collect()
}

/// The computer's wall clock does not pause with tokio's, so to the vehicle it steps back all the time.
#[tokio::test(start_paused = true)]
async fn what_others_impose_is_told_and_replayed() {
    let (file, hull, chart) =
        (tempfile::NamedTempFile::new().unwrap(), Hull::load("otter").unwrap(), Chart::harbour());
    let vessel = Vessel::new(hull.clone(), Clock::real(1.0));
    let (clock, epoch) = (&vessel.clock, vessel.clock.wall_at_start());
    let (release, config, figures) = Default::default();
    let about = About {
        release,
        vehicle: uuid::Uuid::nil(),
        simulated: true,
        speedup: 1.0,
        epoch,
        config,
        hull: figures,
    };
    let (exchange, destination) =
        (Exchange::new(&vessel.health, true), Destination::Replace(file.path().into()));
    let recorder = Recorder::new(&vessel, &exchange, about, destination, &Default::default());
    let simulator = Simulator::new(&hull, &Default::default(), chart.0, 1, true);
    let followed = deciders(&vessel).into_iter().map(|actor| recorder.follow(actor));
    let actors = followed.chain([tideward_driver::actor(&vessel, move || simulator.clone())]).collect();
    recorder.open().unwrap();
    let tree = Tree::start(vec![Group { name: "all", actors }], clock, &vessel.health).await.unwrap();

    let (helm, wait) =
        (HelmLine::new(&vessel, "the test", &Doorbell::default()), || clock.sleep_until(clock.now() + 2.0));
    let timed = Pace::Timed { earliest: epoch + 100.0, latest: epoch + 110.0, preferred: None };
    let goal = Goal::Waypoints(vec![Waypoint::on_line(chart.position(0.0, 200.0), timed)]);
    let route = Arc::new(Maneuver { goal, until: Until::Time(epoch + 1000.0) });
    wait().await;
    vessel.control.hand_to(Holder { commander: Commander::Console, name: "the bridge".into(), authority: 1 });
    helm.order(Commander::Ccl, route.clone(), Span::none());
    helm.order(Commander::Console, route.clone(), Span::none());
    wait().await;
    let keep_out = vec![[(-9.0, 40.0), (9.0, 40.0), (0.0, 60.0)].map(|(x, y)| chart.position(x, y)).into()];
    vessel
        .restrictions
        .set("wake", Restriction { max_speed: Some(1.0), keep_out, ..Default::default() })
        .unwrap();
    wait().await;
    helm.repace(Commander::Console, Speed::Ground(0.8).into(), Span::none());
    wait().await;
    vessel.interlocks.set("anchor", Failure::of("goal", Cause::Resource, "the anchor is down"));
    wait().await;
    vessel.interlocks.lift("anchor");
    vessel.restrictions.lift("wake");
    vessel.control.release(Commander::Console);
    helm.order(Commander::Ccl, route, Span::none());
    wait().await;
    tree.stop().await;
    recorder.finish().unwrap();

    let recording = Recording::open(&[file.path().into()]).unwrap();
    let verdict = verify(&recording, hull, deciders).unwrap();
    assert_eq!((verdict.difference, verdict.rounded, verdict.decisions > 400), (None, 0, true));
    assert_tells(
        Story::of(&recording, drop).timeline.iter().map(|entry| entry.text.as_str()),
        &[
            "the bridge holds control",
            "order 1 was refused: the bridge holds control",
            "order 2 has the vehicle",
            "wake: at most 1 m/s, keep out of 1 area",
            "order 3 from the test: a change of pace",
            "anchor: motion is forbidden",
            "order 2 failed: goal: the anchor is down",
            "anchor is lifted",
            "wake is lifted",
            "control is free",
            "order 4 failed: Tideward is shutting down",
        ],
    );
}
