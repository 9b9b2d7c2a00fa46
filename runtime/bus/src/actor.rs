//! The bus actor. DDS calls can block, so it runs on a thread of its own.

use std::os::fd::{AsFd, OwnedFd};
use std::sync::Arc;
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use nix::sys::resource::{Resource, getrlimit, setrlimit};
use parking_lot::Mutex;
use tideward_core::actor::{Doorbell, Spec, Task};
use tideward_core::{Clock, Moment};
use tokio::io::Interest;
use tokio::io::unix::AsyncFd;

use crate::mirror::Mirror;
use crate::{Error, Exchange, Gone, Settings};

/// The actor's name.
pub const ACTOR: &str = "bus";
/// The alert while there is no participant to replace one that hung, and how often that is tried.
const UNJOINED: &str = "bus unjoined";
const REJOIN: Duration = Duration::from_secs(5);

/// Joins the domain with the exchange's topics, and returns the actor that serves them.
///
/// The participant outlives the actor, so consumers see nothing of a restart, unless the actor hung.
pub fn actor(settings: &Settings, exchange: &Arc<Exchange>, clock: &Clock) -> Result<Spec, Error> {
    // Each endpoint takes about three descriptors, and the usual soft limit is 1,024.
    if let Ok((_, hard)) = getrlimit(Resource::RLIMIT_NOFILE) {
        let _ = setrlimit(Resource::RLIMIT_NOFILE, hard, hard);
    }
    let mirror = Mirror::open(settings, exchange)?;
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let handle = runtime.handle().clone();
    std::thread::Builder::new()
        .name(ACTOR.into())
        .spawn(move || runtime.block_on(std::future::pending::<()>()))?;

    // Woken at the first write, the bus could take the core from a fix on its way to a demand, and would send
    // each status of a command in a datagram of its own.
    let (bell, clock, everyone) = (Doorbell::patient(), clock.clone(), exchange.clone());
    exchange.outbox.subscribe(&bell);
    let home = Arc::new(Mutex::new(Home { mirror: Some(mirror), lives: 0 }));
    let (waker, settings, exchange) = (bell.waker(), settings.clone(), exchange.clone());
    let make = move || {
        let mut left = home.lock();
        left.lives += 1;
        Bus {
            home: home.clone(),
            life: left.lives,
            mirror: left.mirror.take(),
            readiness: None,
            mid_turn: false,
            settings: settings.clone(),
            exchange: exchange.clone(),
            waker: waker.clone(),
            clock: clock.clone(),
        }
    };
    // With no bus no commander can cancel, which is the same as all of them being lost.
    Ok(Spec::new(ACTOR, bell, make).on(handle).when_given_up(move |_| everyone.announce(Gone::Everyone)))
}

/// The bus of a simulation, which has no sockets: what is written goes nowhere.
pub fn offline_actor(exchange: &Arc<Exchange>) -> Spec {
    let (bell, exchange) = (Doorbell::default(), exchange.clone());
    exchange.outbox.subscribe(&bell);
    Spec::new(ACTOR, bell, move || Offline(exchange.clone()))
}

struct Offline(Arc<Exchange>);

impl Task for Offline {
    fn step(&mut self, _: Moment) -> Option<Moment> {
        while self.0.next_written().is_some() {}
        None
    }
}

/// Where the mirror waits between two lives. One that hangs never brings it back.
struct Home {
    mirror: Option<Mirror>,
    lives: u64,
}

struct Bus {
    home: Arc<Mutex<Home>>,
    life: u64,
    mirror: Option<Mirror>,
    /// Readable when any of the mirror's readers is.
    readiness: Option<AsyncFd<OwnedFd>>,
    mid_turn: bool,
    settings: Settings,
    exchange: Arc<Exchange>,
    waker: Waker,
    clock: Clock,
}

impl Bus {
    fn turn(&mut self) -> Result<Option<Duration>, Error> {
        let mirror = match &mut self.mirror {
            Some(mirror) => mirror,
            None => {
                // Cancels may have been missed, and the new participant knows of no commander to lose.
                self.exchange.announce(Gone::Everyone);
                self.mirror.insert(Mirror::open(&self.settings, &self.exchange)?)
            }
        };
        let readiness = match &mut self.readiness {
            Some(readiness) => readiness,
            None => {
                let poll = mirror.poll.registry().as_fd().try_clone_to_owned()?;
                // SAFETY: an `OwnedFd` stays open and keeps its number for as long as the `AsyncFd` has it.
                #[allow(unsafe_code)]
                let readiness = unsafe { AsyncFd::register_with_interest(poll, Interest::READABLE) };
                self.exchange.health.clear(UNJOINED);
                self.readiness.insert(readiness.map_err(std::io::Error::from)?)
            }
        };
        while let Poll::Ready(Ok(mut ready)) =
            readiness.poll_read_ready(&mut Context::from_waker(&self.waker))
        {
            ready.clear_ready();
        }
        self.mid_turn = true;
        let wait = mirror.turn();
        self.mid_turn = false;
        Ok(wait)
    }
}

impl Task for Bus {
    fn step(&mut self, now: Moment) -> Option<Moment> {
        let wait = self.turn().unwrap_or_else(|error| {
            self.exchange.health.raise(UNJOINED, error.to_string());
            Some(REJOIN)
        });
        wait.map(|wait| now + self.clock.real_seconds(wait.as_secs_f64()))
    }

    fn stop(&mut self, _: Moment) {
        self.mirror.take().into_iter().for_each(Mirror::close);
    }
}

impl Drop for Bus {
    fn drop(&mut self) {
        let mut home = self.home.lock();
        if home.lives == self.life {
            home.mirror = self.mirror.take();
            // This life died inside DDS, so that participant is not to be trusted.
            home.mirror.iter_mut().filter(|_| self.mid_turn).for_each(Mirror::plan_renewal);
        }
    }
}
