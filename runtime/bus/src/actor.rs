//! The bus actor. DDS calls can block, so it runs on a thread of its own.

use std::os::fd::{AsFd, OwnedFd};
use std::sync::Arc;
use std::task::{Context, Poll, Waker};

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

/// Joins the domain with the exchange's topics, and returns the actor that serves them.
///
/// The participant outlives the actor, so consumers see nothing of a restart.
pub fn actor(settings: &Settings, exchange: &Arc<Exchange>, clock: &Clock) -> Result<Spec, Error> {
    // Each endpoint takes about three descriptors, and the usual soft limit is 1,024.
    if let Ok((_, hard)) = getrlimit(Resource::RLIMIT_NOFILE) {
        let _ = setrlimit(Resource::RLIMIT_NOFILE, hard, hard);
    }
    let mirror = Mirror::open(settings, exchange)?;
    let readiness = mirror.poll.registry().as_fd().try_clone_to_owned()?;
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let handle = runtime.handle().clone();
    let readiness = {
        let _context = handle.enter();
        // SAFETY: an `OwnedFd` stays open and keeps its number for as long as the `AsyncFd` has it.
        #[allow(unsafe_code)]
        unsafe { AsyncFd::register_with_interest(readiness, Interest::READABLE) }
            .map_err(std::io::Error::from)?
    };
    std::thread::Builder::new()
        .name(ACTOR.into())
        .spawn(move || runtime.block_on(std::future::pending::<()>()))?;

    // Woken at the first write, the bus could take the core from a fix on its way to a demand, and would send
    // each status of a command in a datagram of its own.
    let (bell, clock, everyone) = (Doorbell::patient(), clock.clone(), exchange.clone());
    exchange.outbox.subscribe(&bell);
    let shared = Arc::new(Mutex::new(Some(Joined { readiness, mirror, mid_turn: false })));
    let waker = bell.waker();
    let make = move || Bus { joined: shared.clone(), waker: waker.clone(), clock: clock.clone() };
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

struct Joined {
    /// Readable when any of the mirror's readers is.
    readiness: AsyncFd<OwnedFd>,
    mirror: Mirror,
    mid_turn: bool,
}

struct Bus {
    joined: Arc<Mutex<Option<Joined>>>,
    waker: Waker,
    clock: Clock,
}

impl Task for Bus {
    fn step(&mut self, now: Moment) -> Option<Moment> {
        let mut joined = self.joined.lock();
        let Joined { readiness, mirror, mid_turn } = joined.as_mut()?;
        while let Poll::Ready(Ok(mut ready)) =
            readiness.poll_read_ready(&mut Context::from_waker(&self.waker))
        {
            ready.clear_ready();
        }
        // The last life died inside DDS, so that participant is not to be trusted.
        if std::mem::replace(mid_turn, true) {
            mirror.plan_renewal();
        }
        let wait = mirror.turn();
        *mid_turn = false;
        wait.map(|wait| now + self.clock.real_seconds(wait.as_secs_f64()))
    }

    fn stop(&mut self, _: Moment) {
        if let Some(joined) = self.joined.lock().take() {
            joined.mirror.close();
        }
    }
}
