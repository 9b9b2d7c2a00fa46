//! Each failsafe's trigger, and what each action does to the vehicle.

use std::sync::Arc;

use tideward_core::actor::Doorbell;
use tideward_core::control::Commander;
use tideward_core::maneuver::{Direction, Exertion, Goal, Maneuver, Speed, Steer, Trim, Until, Vector};
use tideward_core::order::{Cause, Failure, HelmLine, News, OrderId, Outcome};
use tideward_core::setpoint::Effort;
use tideward_core::{Angle, Vec2};

use crate::bench::Bench;
use crate::harness::{Chart, most};

const HULLS: [&str; 3] = ["vehicle.hull=otter", "vehicle.hull=remus100", "vehicle.hull=rhib"];
const CURRENT: &str = "sim.current={speed=0.4, toward=90}";

/// Someone who has given the helm one order.
pub(crate) struct Operator(HelmLine, OrderId);

impl Operator {
    pub(crate) fn ordering(bench: &Bench, goal: Goal) -> Self {
        let line = HelmLine::new(&bench.vehicle.vessel, "the test", &Doorbell::default());
        let order = line.order(
            Commander::Mission,
            Arc::new(Maneuver { goal, until: Until::Canceled }),
            tracing::Span::none(),
        );
        Self(line, order)
    }

    fn sending_north(bench: &Bench) -> Self {
        let vector = Vector {
            steer: Steer::Course(Direction::True(Angle::ZERO)).into(),
            speed: Speed::Ground(2.0).into(),
            elevation: None,
            dive_pitch: None,
            trim: Trim::default(),
        };
        Self::ordering(bench, Goal::Vector(vector))
    }

    pub(crate) fn failure(&self) -> Option<Failure> {
        std::iter::from_fn(|| self.0.next_reply()).find_map(|reply| match reply.news {
            News::Ended(Outcome::Failed(failure)) => Some(failure),
            _ => None,
        })
    }

    /// As a service does when its commander has vanished.
    fn fall_silent(&self, bench: &Bench) {
        self.0.cancel(self.1);
        bench.vehicle.vessel.link_lost.publish((self.1, "the commander's lease ran out".into()));
    }

    #[track_caller]
    fn assert_failed(&self, bench: &Bench, failsafe: &str, cause: Cause) {
        let (failure, alert) =
            (self.failure().expect("a failure"), alert(bench, failsafe).expect("an alert"));
        assert!(failure.cause == cause && failure.reason.starts_with(&alert), "{failure:?}");
    }
}

fn alert(bench: &Bench, failsafe: &str) -> Option<String> {
    bench.vehicle.vessel.health.report().alerts.remove(&format!("failsafe.{failsafe}"))
}

fn is_stopped(bench: &Bench) -> bool {
    bench.truth().effort == Effort::NEUTRAL && bench.vehicle.vessel.in_hand.get().is_none()
}

fn farthest(bench: &Bench, from: Vec2, seconds: f64) -> f64 {
    most(bench.points(seconds).into_iter().map(|point| (point - from).length()))
}

/// A vehicle that ran north for a minute, and has just lost its link.
async fn abandoned(settings: &[&str]) -> Bench {
    let mut bench = Bench::start(None, settings).await;
    let operator = Operator::sending_north(&bench);
    bench.wait(60.0).await;
    operator.fall_silent(&bench);
    bench
}

#[tokio::test(start_paused = true)]
async fn a_stale_pose_never_looks_fresh() {
    let outage = "sim.faults=[{at=30, kind='nav-outage', duration=60}]";
    let mut bench = Bench::start(None, &[outage, "failsafe.stale_navigation=return"]).await;
    let operator = Operator::sending_north(&bench);
    bench.wait(41.5).await;
    assert!(bench.track.iter().all(|truth| truth.time < 40.5 || truth.effort == Effort::NEUTRAL));
    operator.assert_failed(&bench, "stale_navigation", Cause::Resource);

    let poses = bench.samples("GlobalPoseReportType").len();
    bench.wait(40.0).await;
    assert_eq!(bench.samples("GlobalPoseReportType").len(), poses);
    bench.wait(20.0).await;
    assert!(bench.samples("GlobalPoseReportType").len() > poses);
    assert!(is_stopped(&bench) && alert(&bench, "stale_navigation").is_none());
}

#[tokio::test(start_paused = true)]
async fn lost_thrust_is_noticed_on_every_hull_and_cleared_when_it_is_back() {
    for hull in HULLS {
        for log in ["sim.log=true", "sim.log=false"] {
            let loss = "sim.faults=[{at=30, kind='thrust-loss', duration=100}]";
            let mut bench = Bench::start(None, &[hull, log, loss]).await;
            let operator = Operator::sending_north(&bench);
            bench.wait(135.0).await;

            operator.assert_failed(&bench, "lost_thrust", Cause::Resource);
            assert!(is_stopped(&bench));
            Operator::sending_north(&bench);
            bench.wait(20.0).await;
            assert_eq!(alert(&bench, "lost_thrust"), None);
            bench.tree.stop().await;
        }
    }
}

#[tokio::test(start_paused = true)]
async fn hard_turns_going_astern_and_a_strong_current_are_not_lost_thrust() {
    for hull in HULLS {
        let mut bench = Bench::start(None, &[hull, "sim.current={speed=3, toward=180}"]).await;
        for (surge, yaw) in [(1.0, 0.0), (1.0, 1.0), (-1.0, 0.0), (0.0, -1.0), (0.3, 1.0), (-1.0, 1.0)] {
            let propulsive = Effort { surge, yaw, ..Effort::NEUTRAL };
            let operator =
                Operator::ordering(&bench, Goal::Effort(Exertion { propulsive, ..Exertion::default() }));
            bench.wait(60.0).await;
            assert_eq!(operator.failure(), None, "{hull} at {surge}, {yaw}");
        }
        bench.tree.stop().await;
    }
}

#[test]
fn hovering_in_a_current_is_not_lost_thrust() {
    let hover = format!(
        "[[step]]\ndo = 'hover'\ncenter = {}\nradius = 5\nduration = 120",
        Chart::harbour().text(0.0, 0.0)
    );
    for log in ["sim.log=true", "sim.log=false"] {
        assert!(
            Chart::harbour().sail(&hover, &[log, "sim.current={speed=1, toward=180}"]).end().time >= 120.0
        );
    }
}

#[tokio::test(start_paused = true)]
async fn low_energy_returns_to_the_first_fix_once_and_across_restarts() {
    let crashes =
        "sim.faults=[{at=30, kind='crash', actor='failsafe'}, {at=150, kind='crash', actor='failsafe'}]";
    let settings =
        ["sim.endurance=1000", "failsafe.energy_reserve=0.9", "sim.current={speed=0.2, toward=90}", crashes];
    let mut bench = Bench::start(None, &settings).await;
    let operator = Operator::sending_north(&bench);
    bench.wait(700.0).await;
    operator.assert_failed(&bench, "low_energy", Cause::Resource);
    assert!(farthest(&bench, Vec2::ZERO, 700.0) > 300.0 && farthest(&bench, Vec2::ZERO, 30.0) < 10.0);

    let operator = Operator::sending_north(&bench);
    bench.wait(10.0).await;
    bench.tree.bell("failsafe").unwrap().crash();
    bench.wait(20.0).await;
    assert!(operator.failure().is_none() && alert(&bench, "low_energy").is_some());
}

#[tokio::test(start_paused = true)]
async fn a_lost_link_stops_the_vehicle_until_a_new_command() {
    let mut bench = abandoned(&[]).await;
    bench.wait(30.0).await;
    assert!(is_stopped(&bench) && bench.truth().velocity.length() < 0.01);
    assert_eq!(alert(&bench, "lost_link").unwrap(), "the link is lost: the commander's lease ran out");
    Operator::sending_north(&bench);
    bench.wait(10.0).await;
    assert!(alert(&bench, "lost_link").is_none() && bench.truth().velocity.length() > 1.9);
}

#[tokio::test(start_paused = true)]
async fn every_hull_holds_its_place_in_a_current() {
    for (hull, radius) in HULLS.into_iter().zip([8.0, 100.0, 110.0]) {
        let mut bench = abandoned(&[hull, CURRENT, "failsafe.lost_link=hold"]).await;
        let place = bench.points(1.0)[1];
        bench.wait(900.0).await;
        assert!(farthest(&bench, place, 850.0) < radius, "{hull}: {}", farthest(&bench, place, 850.0));
        assert!(alert(&bench, "lost_link").is_some() && alert(&bench, "lost_thrust").is_none());
        bench.tree.stop().await;
    }
}

#[tokio::test(start_paused = true)]
async fn a_submarine_returns_to_its_home_and_surfaces_there() {
    let home = format!("failsafe.home={}", Chart::harbour().text(300.0, 0.0));
    let mut bench = abandoned(&[HULLS[1], "sim.depth=20", "failsafe.lost_link=return", &home]).await;
    bench.wait(120.0).await;
    assert!(bench.truth().depth > 19.0);
    bench.wait(280.0).await;
    assert!(is_stopped(&bench) && bench.truth().depth < 0.4);
    assert!(farthest(&bench, Vec2::new(300.0, 0.0), 1.0) < 60.0);
}

#[tokio::test(start_paused = true)]
async fn surfacing_ends_in_a_stop_and_on_a_boat_is_one() {
    for (settings, seconds) in [([HULLS[1], "sim.depth=40"], 120.0), ([HULLS[0], "sim.depth=0"], 2.0)] {
        let mut bench = abandoned(&[settings[0], settings[1], "failsafe.lost_link=surface"]).await;
        let place = bench.points(1.0)[1];
        bench.wait(seconds).await;
        assert!(is_stopped(&bench) && bench.truth().depth < 0.4 && farthest(&bench, place, seconds) < 60.0);
        bench.tree.stop().await;
    }
}

#[tokio::test(start_paused = true)]
async fn a_breach_fails_the_order_and_the_vehicle_holds_in_free_water() {
    // The fixes move 100 m east and stay there, which puts the vehicle 40 m outside.
    let fence = Chart::harbour().list(&[(-200.0, -100.0), (60.0, -100.0), (60.0, 900.0), (-200.0, 900.0)]);
    let jump = "sim.faults=[{at=20, kind='nav-jump', distance=100, duration=1000}]";
    let mut bench = Bench::start(None, &[&format!("guard.keep_in={fence}"), jump]).await;
    let operator = Operator::sending_north(&bench);
    bench.wait(28.0).await;
    operator.assert_failed(&bench, "breached_fence", Cause::Objective);
    assert!(bench.vehicle.vessel.avoidance.get().unwrap().trespass.unwrap().contains("guard.keep_in"));
    bench.wait(120.0).await;
    assert!(alert(&bench, "breached_fence").is_none() && farthest(&bench, bench.points(1.0)[1], 60.0) < 3.0);
    assert!((40.0..58.0).contains(&(bench.points(1.0)[1].east + 100.0)));
}

#[tokio::test(start_paused = true)]
async fn a_fence_that_is_given_under_way_can_be_breached_but_not_by_laying_it_over_the_vehicle() {
    let zone = |west: f64| {
        let corners = [(west, -100.0), (400.0, -100.0), (400.0, 900.0), (west, 900.0)];
        let keep_out = vec![corners.map(|(x, y)| Chart::harbour().position(x, y)).to_vec()];
        tideward_core::restriction::Restriction { keep_out, ..Default::default() }
    };
    let jump = "sim.faults=[{at=20, kind='nav-jump', distance=100, duration=1000}]";
    let mut bench = Bench::start(None, &[jump]).await;
    let (vessel, operator) = (bench.vehicle.vessel.clone(), Operator::sending_north(&bench));
    vessel.restrictions.set("zone", zone(60.0)).unwrap();
    bench.wait(28.0).await;
    operator.assert_failed(&bench, "breached_fence", Cause::Objective);
    vessel.restrictions.lift("zone");
    bench.wait(1.0).await;
    assert!(alert(&bench, "breached_fence").is_none());

    let operator = Operator::sending_north(&bench);
    vessel.restrictions.set("zone", zone(60.0)).unwrap();
    bench.wait(60.0).await;
    assert!(operator.failure().is_none() && bench.points(1.0)[1].east + 100.0 < 60.0);
}

#[tokio::test(start_paused = true)]
async fn an_actor_that_is_given_up_stops_the_vehicle_once() {
    let mut bench = Bench::start(None, &[]).await;
    let operator = Operator::sending_north(&bench);
    for _ in 0..6 {
        bench.tree.bell("contacts").unwrap().crash();
        bench.wait(2.0).await;
    }
    operator.assert_failed(&bench, "actor_given_up", Cause::Service);
    assert!(is_stopped(&bench));
    let operator = Operator::sending_north(&bench);
    bench.wait(10.0).await;
    assert!(operator.failure().is_none() && alert(&bench, "actor_given_up").unwrap().contains("contacts"));
}

#[tokio::test(start_paused = true)]
async fn an_idle_vehicle_is_never_set_going() {
    let mut bench = Bench::start(None, &["sim.endurance=10", "failsafe.energy_reserve=0.9", CURRENT]).await;
    bench.wait(100.0).await;
    assert!(alert(&bench, "low_energy").is_some());
    assert!(bench.track.iter().all(|truth| truth.effort == Effort::NEUTRAL));
}
