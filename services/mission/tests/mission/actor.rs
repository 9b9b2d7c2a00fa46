use std::sync::Arc;

use tideward_core::actor::Spec;
use tideward_core::nav::NavState;
use tideward_core::order::{Cause, Failure, News, Order, Outcome, Request};
use tideward_core::supervisor::{Group, Tree};
use tideward_core::topic::Latest;
use tideward_core::{Clock, Moment, Vessel};
use tideward_mission::{Status, actor};

use crate::*;

struct Bench {
    vessel: Arc<Vessel>,
    mission: Mission,
    status: Arc<Latest<Status>>,
}

impl Bench {
    /// A mission of three steps, and its actor.
    fn new() -> (Self, Spec) {
        let steps = [1, 2, 3].map(|seconds| format!("[[step]]\ndo = 'float'\nduration = {seconds}\n"));
        let vessel = Vessel::new(Hull::load("otter").unwrap(), Clock::simulated());
        let (mission, status) = (load("a.toml", steps.concat()), Arc::default());
        let spec = actor(&vessel, &mission, &status, &Default::default());
        (Self { vessel, mission, status }, spec)
    }

    /// The one request that is waiting, which must be the order for `step`.
    #[track_caller]
    fn order_for(&self, step: usize) -> Order {
        let Some(Request::Take(order)) = self.vessel.requests.pop() else { panic!("no order was given") };
        assert!(self.vessel.requests.is_empty());
        assert_eq!(
            (&order.maneuver, &*order.source),
            (&self.mission.steps[step - 1].maneuver, "the mission")
        );
        assert_eq!(self.status.get(), Some(Status { step, order: Some(order.id), outcome: None }));
        order
    }

    #[track_caller]
    fn assert_ended(&self, step: usize, outcome: Outcome) {
        assert_eq!(self.status.get(), Some(Status { step, order: None, outcome: Some(outcome) }));
        assert!(self.vessel.requests.is_empty());
    }
}

/// Each turn is taken by a new task, as if the actor had crashed since the one before.
fn turn(spec: &Spec) {
    assert_eq!(spec.task().step(Moment::default()), None);
}

#[tokio::test(start_paused = true)]
async fn it_waits_for_a_fix_and_gives_each_step_once_through_any_restart() {
    let (bench, spec) = Bench::new();
    turn(&spec);
    assert!(bench.vessel.requests.is_empty());
    assert_eq!(bench.status.get(), Some(Status { step: 1, order: None, outcome: None }));

    bench.vessel.nav.publish(NavState::default());
    for step in 1..=3 {
        turn(&spec);
        turn(&spec);
        let order = bench.order_for(step);
        order.reply(News::Started);
        turn(&spec);
        assert!(bench.vessel.requests.is_empty());
        // The second must not be taken for the end of the next step.
        order.reply(News::Ended(Outcome::Completed));
        order.reply(News::Ended(Outcome::Completed));
    }
    turn(&spec);
    turn(&spec);
    bench.assert_ended(3, Outcome::Completed);
}

#[tokio::test(start_paused = true)]
async fn any_outcome_but_completion_ends_the_mission() {
    let failed = Outcome::Failed(Failure::of("speed", Cause::Refused, "too fast"));
    let reported = Outcome::Failed(Failure::new(Cause::Refused, "step 2: speed: too fast"));
    for (outcome, expected) in [(failed, reported), (Outcome::Canceled, Outcome::Canceled)] {
        let (bench, spec) = Bench::new();
        let mut task = spec.task();
        bench.vessel.nav.publish(NavState::default());
        for (step, outcome) in [(1, Outcome::Completed), (2, outcome)] {
            task.step(Moment::default());
            bench.order_for(step).reply(News::Ended(outcome));
        }
        task.step(Moment::default());
        turn(&spec);
        bench.assert_ended(2, expected);
    }
}

#[tokio::test(start_paused = true)]
async fn when_it_is_given_up_it_cancels_its_order_and_fails() {
    let (bench, spec) = Bench::new();
    let Vessel { clock, health, nav, requests, .. } = &*bench.vessel;
    let tree = Tree::start(vec![Group { name: "mission", actors: vec![spec] }], clock, health).await.unwrap();
    clock.sleep_until(clock.now() + 1.0).await;
    nav.publish(NavState::default());
    clock.sleep_until(clock.now() + 1.0).await;
    let order = bench.order_for(1);

    for _ in 0..100 {
        tree.bell("mission").unwrap().crash();
        clock.sleep_until(clock.now() + 0.5).await;
    }
    assert!(matches!(requests.pop(), Some(Request::Cancel(id)) if id == order.id));
    let reason = format!("step 1: {}", health.given_up("mission").unwrap());
    bench.assert_ended(1, Outcome::Failed(Failure::new(Cause::Service, reason)));
}
