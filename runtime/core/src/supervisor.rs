//! The supervision tree: a root, a supervisor for each group, and the actors under them.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;
use std::time::Duration;

use ractor::{Actor, ActorCell, ActorProcessingErr, ActorRef, SupervisionEvent};
use tokio::runtime::Handle;
use tokio::task::JoinHandle;

use crate::actor::{BLOCKING_HANG, Doorbell, HANG, Spec};
use crate::health::Health;
use crate::lane::{self, Berth, Lane};
use crate::shell::Shell;
use crate::{Clock, Moment};

/// Well inside the driver's 0.5 s, so one crash does not drop the thrust. It doubles with each crash.
const FIRST_BACKOFF: f64 = 0.05;
/// An actor is given up at this many crashes within [`CRASH_WINDOW`] seconds.
const CRASH_LIMIT: usize = 6;
const CRASH_WINDOW: f64 = 60.0;
/// How long one actor may take to stop before the next is told to.
const STOP_PATIENCE: Duration = Duration::from_secs(3);

/// Actors under one supervisor.
pub struct Group {
    pub name: &'static str,
    pub actors: Vec<Spec>,
}

/// A running tree.
pub struct Tree {
    root: ActorRef<Restart>,
    bells: BTreeMap<String, Doorbell>,
    lanes: Vec<Arc<Lane>>,
    lookout: Option<JoinHandle<()>>,
}

impl Tree {
    /// Steps the actors within the caller's runtime, whose clock may be paused. A step that hangs stops them all.
    ///
    /// Groups stop in the reverse of this order, and so do the actors of each.
    pub async fn start(groups: Vec<Group>, clock: &Clock, health: &Arc<Health>) -> Result<Self, String> {
        Self::plant(groups, clock, health, false).await
    }

    /// Steps them in real time on a thread of their own, and replaces one that hangs.
    pub async fn start_watched(
        groups: Vec<Group>,
        clock: &Clock,
        health: &Arc<Health>,
    ) -> Result<Self, String> {
        Self::plant(groups, clock, health, true).await
    }

    async fn plant(
        groups: Vec<Group>,
        clock: &Clock,
        health: &Arc<Health>,
        watched: bool,
    ) -> Result<Self, String> {
        let control = Lane::new("control", clock, watched.then_some(HANG));
        if watched {
            control
                .run_on_new_thread()
                .map_err(|error| format!("cannot start the control thread: {error}"))?;
        } else {
            control.run_on(&Handle::current());
        }
        let (mut lanes, mut bells, mut children) = (vec![control], BTreeMap::new(), Vec::new());
        for Group { name, actors } in groups {
            let mut members = Vec::new();
            for spec in actors {
                let berth = match &spec.runtime {
                    Some(runtime) => {
                        let lane =
                            lanes.push_mut(Lane::new(&spec.name, clock, watched.then_some(BLOCKING_HANG)));
                        lane.run_on(runtime);
                        lane.berth(spec.urgent)
                    }
                    None => lanes[0].berth(spec.urgent),
                };
                if !spec.bell.wire(&berth) {
                    return Err(format!("the actor {} has the bell of another", spec.name));
                }
                health.enrol(name, &spec.name, spec.vital);
                bells.insert(spec.name.clone(), spec.bell.clone());
                members.push(Child::Actor(Arc::new(spec), berth));
            }
            children.push(Child::Group(name, members.into()));
        }
        let lookout = watched.then(|| tokio::spawn(lane::watch(lanes.clone())));
        let root = Supervisor { children: children.into(), clock: clock.clone(), health: health.clone() };
        let (root, _) = Actor::spawn(None, root, ()).await.map_err(|error| error.to_string())?;
        Ok(Self { root, bells, lanes, lookout })
    }

    pub fn bell(&self, actor: &str) -> Option<&Doorbell> {
        self.bells.get(actor)
    }

    pub async fn stop(&self) {
        if let Err(error) = self.root.stop_and_wait(None, None).await {
            tracing::error!(%error, "the actors did not stop in order");
        }
        self.lookout.iter().for_each(JoinHandle::abort);
        self.lanes.iter().for_each(|lane| _ = lane.relieve());
    }
}

#[derive(Clone)]
enum Child {
    Actor(Arc<Spec>, Berth),
    Group(&'static str, Arc<[Child]>),
}

struct Supervisor {
    children: Arc<[Child]>,
    clock: Clock,
    health: Arc<Health>,
}

struct Restart(usize);

#[derive(Default)]
struct Watched {
    cell: Option<ActorCell>,
    crashes: VecDeque<Moment>,
}

impl Watched {
    /// Notes a crash, and says how long to wait before the next life, if there is to be one.
    fn backoff(&mut self, now: Moment) -> Option<f64> {
        self.crashes.retain(|crash| now - *crash < CRASH_WINDOW);
        self.crashes.push_back(now);
        (self.crashes.len() < CRASH_LIMIT).then(|| FIRST_BACKOFF * 2f64.powi(self.crashes.len() as i32 - 1))
    }
}

impl Supervisor {
    // Boxed because starting a group starts a supervisor, which would make the future's type endless.
    fn spawn(
        &self,
        index: usize,
        parent: ActorCell,
    ) -> std::pin::Pin<Box<dyn Future<Output = Result<ActorCell, ActorProcessingErr>> + Send>> {
        let (child, clock, health) = (self.children[index].clone(), self.clock.clone(), self.health.clone());
        Box::pin(async move {
            match child {
                Child::Group(_, children) => {
                    let group = Self { children, clock, health };
                    Ok(Actor::spawn_linked(None, group, (), parent).await?.0.get_cell())
                }
                Child::Actor(spec, berth) => {
                    Ok(Actor::spawn_linked(None, Shell { spec, berth }, (), parent).await?.0.get_cell())
                }
            }
        })
    }

    fn give_up(&self, child: &Child, cause: &str) {
        match child {
            Child::Group(_, children) => children.iter().for_each(|child| self.give_up(child, cause)),
            Child::Actor(spec, _) => {
                let reason = format!(
                    "the actor {} was given up after {CRASH_LIMIT} crashes in {CRASH_WINDOW} s: {cause}",
                    spec.name
                );
                tracing::error!(name: "given up", "{reason}");
                self.health.give_up(&spec.name, &reason);
                if let Some(hook) = &spec.given_up {
                    hook(&reason);
                }
            }
        }
    }
}

impl Actor for Supervisor {
    type Msg = Restart;
    type State = Vec<Watched>;
    type Arguments = ();

    async fn pre_start(&self, myself: ActorRef<Restart>, (): ()) -> Result<Vec<Watched>, ActorProcessingErr> {
        let mut watched = Vec::new();
        for index in 0..self.children.len() {
            let cell = self.spawn(index, myself.get_cell()).await?;
            watched.push(Watched { cell: Some(cell), ..Watched::default() });
        }
        Ok(watched)
    }

    async fn handle(
        &self,
        myself: ActorRef<Restart>,
        Restart(index): Restart,
        watched: &mut Vec<Watched>,
    ) -> Result<(), ActorProcessingErr> {
        watched[index].cell = Some(self.spawn(index, myself.get_cell()).await?);
        if let Child::Actor(spec, _) = &self.children[index] {
            self.health.restarted(&spec.name);
        }
        Ok(())
    }

    async fn handle_supervisor_evt(
        &self,
        myself: ActorRef<Restart>,
        event: SupervisionEvent,
        watched: &mut Vec<Watched>,
    ) -> Result<(), ActorProcessingErr> {
        let (cell, cause) = match event {
            SupervisionEvent::ActorFailed(cell, error) => (cell, error.to_string()),
            SupervisionEvent::ActorTerminated(cell, ..) => (cell, "it stopped".to_owned()),
            _ => return Ok(()),
        };
        let Some(index) = watched.iter().position(|child| child.cell.as_ref() == Some(&cell)) else {
            return Ok(());
        };
        watched[index].cell = None;
        let (child, now) = (&self.children[index], self.clock.now());
        let Some(backoff) = watched[index].backoff(now) else {
            self.give_up(child, &cause);
            return Ok(());
        };
        let actor = match child {
            Child::Actor(spec, _) => spec.name.as_str(),
            Child::Group(name, _) => name,
        };
        tracing::warn!(name: "restart", actor, cause, backoff, "restarting an actor that crashed");
        let clock = self.clock.clone();
        tokio::spawn(async move {
            clock.sleep_until(now + backoff).await;
            // It fails only if the tree has been stopped meanwhile.
            let _ = myself.send_message(Restart(index));
        });
        Ok(())
    }

    async fn post_stop(
        &self,
        _: ActorRef<Restart>,
        watched: &mut Vec<Watched>,
    ) -> Result<(), ActorProcessingErr> {
        for cell in watched.iter_mut().rev().filter_map(|child| child.cell.take()) {
            if let Err(error) = cell.stop_and_wait(None, Some(STOP_PATIENCE)).await {
                tracing::warn!(%error, "an actor did not stop in time");
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use parking_lot::Mutex;

    use super::*;
    use crate::actor::Task;

    type Log = Arc<Mutex<Vec<(&'static str, f64)>>>;

    struct Probe {
        name: &'static str,
        log: Log,
        faulty: bool,
    }

    impl Task for Probe {
        fn step(&mut self, now: Moment) -> Option<Moment> {
            self.log.lock().push((self.name, now.seconds()));
            assert!(!self.faulty, "a faulty probe");
            None
        }

        fn stop(&mut self, _: Moment) {
            self.log.lock().push((self.name, -1.0));
        }
    }

    fn probe(name: &'static str, log: &Log, faulty: bool) -> Spec {
        let log = log.clone();
        Spec::new(name, Doorbell::default(), move || Probe { name, log: log.clone(), faulty })
    }

    async fn start(actors: Vec<Spec>) -> (Tree, Clock, Arc<Health>) {
        let (clock, health) = (Clock::simulated(), Arc::new(Health::default()));
        let tree = Tree::start(vec![Group { name: "probes", actors }], &clock, &health).await.unwrap();
        (tree, clock, health)
    }

    #[tokio::test(start_paused = true)]
    async fn an_actor_that_keeps_crashing_backs_off_and_is_given_up() {
        let (log, told) = (Log::default(), Arc::new(Mutex::new(String::new())));
        let hook = told.clone();
        let faulty = probe("faulty", &log, true).vital().when_given_up(move |why| *hook.lock() = why.into());
        let (_tree, clock, health) = start(vec![faulty]).await;
        clock.sleep_until(Moment::from_seconds(100.0)).await;

        let lives: Vec<f64> = log.lock().iter().map(|(_, at)| *at).collect();
        assert_eq!(lives.len(), CRASH_LIMIT);
        for (pair, wait) in lives.windows(2).zip([0.05, 0.1, 0.2, 0.4, 0.8]) {
            assert!((pair[1] - pair[0] - wait).abs() < 0.003, "{lives:?}");
        }
        assert!(told.lock().contains("a faulty probe"));
        assert_eq!(health.disabled().as_deref(), Some(told.lock().as_str()));
    }

    #[tokio::test(start_paused = true)]
    async fn crashes_far_apart_are_forgiven_and_spare_the_neighbours() {
        let log = Log::default();
        let (tree, clock, health) = start(vec![probe("one", &log, false), probe("other", &log, false)]).await;
        for round in 1..=20 {
            tree.bell("one").unwrap().crash();
            clock.sleep_until(Moment::from_seconds(f64::from(round) * 30.0)).await;
        }
        assert_eq!((health.restarts(), health.given_up("one")), (20, None));
        assert_eq!(log.lock().iter().filter(|(name, _)| *name == "other").count(), 1);
    }

    #[tokio::test(start_paused = true)]
    async fn actors_stop_in_reverse_order() {
        let log = Log::default();
        let (tree, clock, _) = start(vec![probe("first", &log, false), probe("last", &log, false)]).await;
        clock.sleep_until(Moment::from_seconds(1.0)).await;
        tree.stop().await;
        assert_eq!(log.lock()[2..], [("last", -1.0), ("first", -1.0)]);
    }
}
