//! The two things that can run a lane: a task of a runtime, or a thread of its own.

use std::future::poll_fn;
use std::io;
use std::pin::pin;
use std::sync::Arc;
use std::task::{Poll, Wake, Waker};
use std::thread::{self, Thread};

use tokio::runtime::Handle;
use tokio::time::{Instant, sleep_until};

use super::{Lane, Next, deferred};

/// As much as the main thread has.
const STACK: usize = 8 << 20;

struct Unpark(Thread);

impl Wake for Unpark {
    fn wake(self: Arc<Self>) {
        self.0.unpark();
    }
}

impl Lane {
    /// Takes over from any earlier runner.
    pub(crate) fn run_on(self: &Arc<Self>, runtime: &Handle) {
        let (lane, shift) = (self.clone(), self.relieve());
        runtime.spawn(async move {
            let mut timer = pin!(sleep_until(Instant::now()));
            poll_fn(|context| {
                let again = match lane.turn(shift, context.waker()) {
                    Next::Relieved => return Poll::Ready(()),
                    Next::Again => true,
                    Next::Wait(None) => false,
                    Next::Wait(Some(due)) => {
                        let deadline = lane.clock.instant(due);
                        if timer.deadline() != deadline {
                            timer.as_mut().reset(deadline);
                        }
                        timer.as_mut().poll(context).is_ready()
                    }
                };
                if again {
                    context.waker().wake_by_ref();
                }
                Poll::Pending
            })
            .await;
        });
    }

    /// Takes over from any earlier runner. The sockets of its actors belong to the caller's runtime.
    pub(crate) fn run_on_new_thread(self: &Arc<Self>) -> io::Result<()> {
        let (lane, runtime) = (self.clone(), Handle::current());
        let run = move || {
            let (_context, shift) = (runtime.enter(), lane.relieve());
            let waker = Waker::from(Arc::new(Unpark(thread::current())));
            loop {
                match deferred::after(|| lane.turn(shift, &waker)) {
                    Next::Relieved => break,
                    Next::Again => {}
                    Next::Wait(None) => thread::park(),
                    Next::Wait(Some(due)) => {
                        thread::park_timeout(lane.clock.tick(due).saturating_duration_since(Instant::now()));
                    }
                }
            }
        };
        thread::Builder::new().name(self.name.clone()).stack_size(STACK).spawn(run).map(drop)
    }
}
