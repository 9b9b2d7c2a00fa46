//! One Tideward as the driver's provider for another.

use serde_json::Value as Json;
use tideward::internal::{Config, Setting, Sources, Vehicle};
use tideward_bus::{Change, Gone, Incoming, Origin, Sample};
use tideward_core::Vec2;
use tideward_core::order::{Cause, Failure, Outcome};
use tideward_core::supervisor::Tree;
use tideward_model::Topic;
use uuid::Uuid;

use super::patterns;
use crate::bench::{Bench, VEHICLE};
use crate::command_line::lines;
use crate::harness::{Chart, most, stderr, tideward};
use crate::orders::{Session, vector_6};
use crate::process::Process;

const NEAR: Uuid = Uuid::from_u128(0xC0DE);
const NORTH: &str = "[[step]]\ndo = 'vector'\nheading = 0\nspeed = 2.0\nduration = 600";
const LATENCY: f64 = 0.02;

fn driver_settings() -> Vec<String> {
    let providers = ["driver.umaa.provider", "navigation.provider"].map(|key| format!("{key}={VEHICLE}"));
    ["driver.kind=umaa".into(), "navigation.source=umaa".into()].into_iter().chain(providers).collect()
}

/// `near` sails a mission through `far`, which has the simulator.
struct Pair {
    near: Vehicle,
    tree: Tree,
    far: Bench,
    joined: bool,
    /// What `near` has written to command topics: a value, or none for a cancel.
    commands: Vec<Option<Json>>,
}

fn incoming(topic: &Topic, change: Change) -> Incoming {
    match change {
        Change::Write(value) => {
            Incoming::Sample(Sample { key: topic.key(&value), value, origin: Origin([9; 16]), written: None })
        }
        Change::Dispose(key) => Incoming::Disposed(key),
    }
}

impl Pair {
    /// `both` and `own` are the settings of both, and of `near` alone.
    async fn start(mission: &str, both: &[&str], own: &[&str]) -> Self {
        let far = Bench::start(None, both).await;
        let assignments =
            driver_settings().into_iter().chain([both, own].concat().into_iter().map(String::from));
        let config =
            Config::load(&Sources { files: Vec::new(), assignments: assignments.collect() }).unwrap();
        let file = tempfile::Builder::new().suffix(".toml").tempfile().unwrap();
        std::fs::write(&file, mission).unwrap();
        let mission = config.mission(file.path(), None).unwrap();
        let mut near = Vehicle::assemble(&config, Some(&mission), Setting::Bench { id: NEAR }).unwrap();
        near.vessel.clock.step_wall(far.vehicle.vessel.clock.now().seconds());
        let tree = near.start(&config).await.unwrap();
        Self { near, tree, far, joined: true, commands: Vec::new() }
    }

    /// Or until the mission ends, if it does so meanwhile.
    async fn wait(&mut self, seconds: f64) {
        let before = self.outcome();
        for _ in 0..(seconds / LATENCY) as usize {
            tokio::time::sleep(std::time::Duration::from_secs_f64(LATENCY)).await;
            while let Some((topic, change)) = self.near.exchange.next_written() {
                if topic.companion("CommandStatus").is_some() && topic.name.ends_with("CommandType") {
                    self.commands.push(if let Change::Write(it) = &change {
                        Some(topic.kind.to_json(it))
                    } else {
                        None
                    });
                    assert!(
                        !self.joined || self.far.vehicle.exchange.deliver(topic, &incoming(topic, change))
                    );
                }
            }
            while let Some((topic, change)) = self.far.vehicle.exchange.next_written() {
                assert!(!self.joined || self.near.exchange.deliver(topic, &incoming(topic, change)));
            }
            if self.outcome() != before {
                break;
            }
        }
        self.far.wait(1e-3).await;
    }

    fn outcome(&self) -> Option<Outcome> {
        self.near.mission.get()?.outcome
    }

    #[track_caller]
    fn assert_failed(&self, cause: Cause, words: &str) {
        let said = |failure: &Failure| failure.cause == cause && failure.reason.contains(words);
        assert!(
            matches!(&self.outcome(), Some(Outcome::Failed(failure)) if said(failure)),
            "{:?}",
            self.outcome()
        );
    }

    async fn under_way() -> Self {
        let mut pair = Self::start(NORTH, &[], &[]).await;
        pair.wait(8.0).await;
        assert!(pair.outcome().is_none() && pair.far.truth().velocity.north > 1.8, "{:?}", pair.outcome());
        pair
    }

    fn is_idle(&self) -> bool {
        self.far.vehicle.vessel.in_hand.get().is_none()
    }
}

#[tokio::test(start_paused = true)]
async fn a_route_is_sailed_through_either_service_with_one_command_at_a_bounded_rate() {
    let route = [(0.0, 40.0), (40.0, 40.0), (40.0, 0.0)];
    let mission = Chart::harbour().waypoints(&route, "speed = 2.0\nradius = 4.0");
    for (service, rate) in [("GlobalVectorControl", 4.0), ("PrimitiveDriverControl", 10.0)] {
        let own = [format!("driver.umaa.service={service}"), format!("driver.umaa.rate={rate}")];
        let mut pair =
            Pair::start(&mission, &["sim.current={speed=0.4,toward=70}"], &[&own[0], &own[1]]).await;
        pair.wait(120.0).await;
        let seconds = pair.near.vessel.clock.now().seconds();
        pair.wait(1.0).await;
        assert_eq!(pair.outcome(), Some(Outcome::Completed), "{service}");
        let mut points = pair.far.points(120.0).into_iter();
        assert!(
            route.iter().all(|(x, y)| points.any(|point| (point - Vec2::new(*x, *y)).length() < 4.8)),
            "{service}"
        );
        assert!(
            pair.is_idle() && pair.commands.pop() == Some(None) && seconds < 75.0,
            "{service}: {seconds}"
        );
        let session = |command: &Option<Json>| command.as_ref().map(|it| it["sessionID"].clone());
        assert!(pair.commands.iter().all(|command| session(command) == session(&pair.commands[0])));
        assert!(pair.commands.len() as f64 <= rate * seconds + 1.0);
    }
}

#[tokio::test(start_paused = true)]
async fn patterns_and_stations_are_kept_in_a_current() {
    let mut pair = Pair::start(&patterns(), &["sim.current={speed=0.5,toward=320}"], &[]).await;
    pair.wait(400.0).await;
    assert_eq!(pair.outcome(), Some(Outcome::Completed));
    assert!(most(pair.far.points(30.0).iter().map(|point| (*point - Vec2::new(30.0, 0.0)).length())) < 4.0);
}

#[tokio::test(start_paused = true)]
async fn a_submarine_is_taken_to_its_depth() {
    let mission = "[[step]]\ndo = 'vector'\nheading = 0\nspeed = 1.6\ndepth = 5\nduration = 45";
    let mut pair = Pair::start(mission, &["vehicle.hull=remus100"], &[]).await;
    pair.wait(60.0).await;
    assert_eq!(pair.outcome(), Some(Outcome::Completed));
    assert!((pair.far.truth().depth - 5.0).abs() < 0.5, "{:?}", pair.far.truth());
}

#[tokio::test(start_paused = true)]
async fn when_the_link_is_cut_the_far_vehicle_stops_by_the_end_time_and_the_order_fails() {
    let mut pair = Pair::under_way().await;
    pair.joined = false;
    pair.wait(3.2).await;
    pair.assert_failed(Cause::Resource, "has fallen silent");
    pair.wait(1.0).await;
    assert!(pair.is_idle());
}

#[tokio::test(start_paused = true)]
async fn another_consumer_who_takes_the_far_vehicle_keeps_it() {
    let mut pair = Pair::under_way().await;
    Session::issue(&pair.far, "GlobalVectorCommandType", vector_6(90.0, 1.0));
    pair.wait(1.0).await;
    pair.assert_failed(Cause::Interrupted, "the vehicle was taken");
    pair.wait(15.0).await;
    assert!((pair.far.truth().velocity - Vec2::new(1.0, 0.0)).length() < 0.15);
}

#[tokio::test(start_paused = true)]
async fn each_way_that_a_provider_can_fail_fails_the_order_with_its_cause() {
    let mut pair = Pair::under_way().await;
    pair.far.vehicle.vessel.interlocks.set("leak", Failure::new(Cause::Resource, "water in the hull"));
    pair.wait(1.0).await;
    pair.assert_failed(Cause::Resource, "RESOURCE_FAILED: water in the hull");

    let mut pair = Pair::under_way().await;
    pair.near.exchange.announce(Gone::Participant([9; 12]));
    pair.wait(1.0).await;
    pair.assert_failed(Cause::Resource, "is gone");

    let mut pair = Pair::start(NORTH, &["guard.max_speed=1.5"], &["guard.max_speed=3"]).await;
    pair.wait(2.0).await;
    pair.assert_failed(Cause::Objective, "above guard.max_speed of 1.5");

    let mut pair = Pair::start(NORTH, &[], &[&format!("driver.umaa.provider={}", Uuid::max())]).await;
    pair.wait(12.0).await;
    pair.assert_failed(Cause::Resource, "does not answer");
}

#[tokio::test(start_paused = true)]
async fn a_shutdown_cancels_the_command() {
    let mut pair = Pair::under_way().await;
    pair.tree.stop().await;
    pair.wait(0.2).await;
    assert!(pair.is_idle());
}

#[test]
fn over_dds_a_command_to_one_process_moves_the_vehicle_of_another() {
    let folder = tempfile::tempdir().unwrap();
    let command = |id: Uuid, words: &[&str]| {
        let mut command = tideward();
        command.current_dir(&folder).args(words).args(["--set=dds.domain=91", "--set=console.listen=off"]);
        command
            .arg(format!("--set=vehicle.id={id}"))
            .env("TIDEWARD_STATE__DIR", folder.path().join(id.to_string()));
        command
    };
    let run = |id, words: &[&str], settings: Vec<String>| {
        Process::until(command(id, words).args(settings.iter().map(|it| format!("--set={it}"))), "ready")
    };
    std::fs::write(folder.path().join("north.toml"), NORTH).unwrap();
    let _far = run(VEHICLE, &["run"], Vec::new());
    let _near = run(NEAR, &["run", "north.toml", "--set=driver.umaa.timeout=60"], driver_settings());
    let began = std::time::Instant::now();
    loop {
        let echoed =
            command(NEAR, &["echo", "SpeedReportType", "--count=5", "--timeout=60"]).output().unwrap();
        if lines(&echoed).iter().any(|line| line["value"]["speedOverGround"].as_f64() > Some(1.0)) {
            break;
        }
        assert!(began.elapsed().as_secs() < 60, "it never got under way: {}", stderr(&echoed));
    }
}
