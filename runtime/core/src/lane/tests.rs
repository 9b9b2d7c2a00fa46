use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, mpsc};

use parking_lot::Mutex;
use proptest::prelude::*;
use tokio::sync::mpsc::{UnboundedSender, unbounded_channel};

use super::rota::{Rota, Ticket};
use super::worker::Ended;
use super::*;
use crate::actor::{Doorbell, HANG, Spec, Task};
use crate::health::Health;
use crate::supervisor::{Group, Tree};

struct Doing<F>(F);

impl<F: FnMut(Moment) -> Option<Moment> + Send> Task for Doing<F> {
    fn step(&mut self, now: Moment) -> Option<Moment> {
        (self.0)(now)
    }
}

/// `step` is told which life it is in, from 0.
fn actor(name: &str, step: impl Fn(usize, Moment) -> Option<Moment> + Clone + Send + Sync + 'static) -> Spec {
    let lives = AtomicUsize::new(0);
    Spec::new(name, Doorbell::default(), move || {
        let (life, step) = (lives.fetch_add(1, Ordering::Relaxed), step.clone());
        Doing(move |now| step(life, now))
    })
}

fn teller(name: &'static str, told: &UnboundedSender<(&'static str, usize)>) -> Spec {
    let told = told.clone();
    actor(name, move |life, _| {
        let _ = told.send((name, life));
        None
    })
}

#[tokio::test]
async fn a_step_that_never_returns_holds_up_no_other_actor_and_is_replaced() {
    let ((told, mut heard), (release, held)) = (unbounded_channel(), mpsc::channel::<()>());
    let (held, tell) = (Arc::new(Mutex::new(held)), told.clone());
    let stuck = actor("stuck", move |life, _| {
        let _ = tell.send(("stuck", life));
        if life == 0 {
            let _ = held.lock().recv();
            let _ = tell.send(("released", life));
            // Were it still alive, this would step it again at once.
            return Some(Moment::default());
        }
        None
    });
    let (clock, health) = (Clock::real(1.0), Arc::new(Health::default()));
    let groups = vec![Group { name: "all", actors: vec![stuck, teller("other", &told)] }];
    let tree = Tree::start_watched(groups, &clock, &health).await.unwrap();
    for expected in [("stuck", 0), ("other", 0), ("stuck", 1)] {
        assert_eq!(heard.recv().await, Some(expected));
    }
    drop(release);
    assert_eq!(heard.recv().await, Some(("released", 0)));
    tree.bell("other").unwrap().ring();
    assert_eq!(heard.recv().await, Some(("other", 0)));
    tree.stop().await;
    assert_eq!((health.restarts(), heard.try_recv().ok()), (1, None));
}

#[tokio::test(start_paused = true)]
async fn on_the_virtual_clock_a_short_stall_delays_an_actor_and_a_long_one_replaces_it() {
    for (stall, next) in [(1.5, (0, 2.5)), (60.0, (1, 1.0 + HANG + 0.05))] {
        let steps = Arc::new(Mutex::new(Vec::new()));
        let noted = steps.clone();
        let probe = actor("probe", move |life, now| {
            noted.lock().push((life, now.seconds()));
            None
        });
        let (clock, health) = (Clock::simulated(), Arc::default());
        let tree =
            Tree::start(vec![Group { name: "all", actors: vec![probe] }], &clock, &health).await.unwrap();
        clock.sleep_until(Moment::from_seconds(1.0)).await;
        tree.bell("probe").unwrap().stall(stall);
        clock.sleep_until(Moment::from_seconds(1.2)).await;
        tree.bell("probe").unwrap().ring();
        clock.sleep_until(Moment::from_seconds(100.0)).await;
        let [_, (life, at)] = steps.lock()[..] else { panic!("{steps:?}") };
        assert!(life == next.0 && (at - next.1).abs() < 0.003, "{life} at {at}");
    }
}

#[test]
fn a_ring_that_is_put_off_is_made_when_the_turn_ends() {
    let berth = Lane::new("bus", &Clock::real(1.0), None).berth(false);
    let _tenancy = berth.begin(*idle_worker(), |_| ());
    let steps = || {
        let mut rota = berth.lane.rota.lock();
        rota.take().map(|(ticket, worker, _)| rota.give_back(ticket, worker, Ok(None))).is_some()
    };
    assert!(steps(), "its first step");
    deferred::after(|| {
        berth.ring_after_turn();
        assert!(!steps());
    });
    assert!(steps() && !steps());
    berth.ring_after_turn();
    assert!(steps(), "outside a turn it is rung at once");
}

fn idle_worker() -> Box<Worker> {
    Box::new(Worker::new(&Arc::new(actor("idle", |_, _| None))))
}

#[test]
fn an_actor_may_leave_only_a_few_threads_stuck() {
    let (mut rota, (tell, causes)) = (Rota::default(), mpsc::channel());
    let place = rota.add_place(false);
    for _ in 0..4 {
        let tell = tell.clone();
        rota.begin(place, idle_worker(), Box::new(move |cause| _ = tell.send(cause)));
        rota.take();
        rota.sight(1, || "hung".into());
    }
    assert_eq!(
        Vec::from_iter(causes.try_iter()),
        ["hung", "hung", "hung", "3 of its earlier lives still hang"]
    );
}

#[test]
fn an_urgent_actor_goes_first_but_starves_no_other() {
    let mut rota = Rota::default();
    let [other, urgent] = [false, true].map(|urgent| rota.add_place(urgent));
    [other, urgent].into_iter().for_each(|place| _ = rota.begin(place, idle_worker(), Box::new(drop)));
    let mut step = || {
        let (ticket, worker, _) = rota.take().unwrap();
        let place = ticket.0;
        rota.ring(urgent);
        rota.give_back(ticket, worker, Ok(None));
        place
    };
    assert_eq!((0..100).position(|_| step() == other), Some(32));
}

proptest! {
    /// Several steps are out at once, as after a relief, and come back in any order.
    #[test]
    fn no_ring_is_lost_and_no_life_is_in_two_steps(moves in prop::collection::vec((0..6u8, 0..3usize), 0..200)) {
        let mut rota = Rota::default();
        let mut lives = [true, false, true].map(|urgent| {
            let place = rota.add_place(urgent);
            rota.begin(place, idle_worker(), Box::new(drop))
        });
        let (mut owed, mut out) = ([true; 3], Vec::<(Ticket, _)>::new());
        let settling = [(3, 0), (2, 0)].repeat(20);
        for (kind, place) in moves.into_iter().chain(settling) {
            match kind {
                0 | 1 => {
                    rota.ring(place);
                    owed[place] = true;
                }
                2 => if out.len() < 2 && let Some((ticket, worker, _)) = rota.take() {
                    prop_assert!(std::mem::take(&mut owed[ticket.0]), "a step that nothing asked for");
                    prop_assert!(out.iter().all(|(other, _)| *other != ticket) && ticket.1 == lives[ticket.0]);
                    out.push((ticket, worker));
                },
                3 | 4 if !out.is_empty() => {
                    let (ticket, worker) = out.remove(place % out.len());
                    let (place, current) = (ticket.0, ticket.1 == lives[ticket.0]);
                    let result = if kind == 3 { Ok(None) } else { Err(Ended::Failed(String::new())) };
                    prop_assert_eq!(rota.give_back(ticket, worker, result).is_none(), current && kind == 3);
                    if current && kind == 4 {
                        (lives[place], owed[place]) = (rota.begin(place, idle_worker(), Box::new(drop)), true);
                    }
                }
                5 => {
                    rota.end(place, lives[place]);
                    (lives[place], owed[place]) = (rota.begin(place, idle_worker(), Box::new(drop)), true);
                }
                _ => {}
            }
        }
        prop_assert_eq!(owed, [false; 3]);
    }
}
