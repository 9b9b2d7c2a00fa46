//! The actor of one device: it hands commands to the back end, times them, and publishes the state.

use std::sync::Arc;

use parking_lot::Mutex;
use tideward_core::actor::{Spec, Task};
use tideward_core::order::{Cause, Failure, Outcome};
use tideward_core::{Moment, Vessel};

use crate::Device;
use crate::backend::{Backend, News};
use crate::errand::Ticket;

/// Real seconds in which a device must take a command up.
const TAKING_PATIENCE: f64 = 10.0;
const BATCH: usize = 16;

/// It outlives its actor, so a restart loses neither the command in hand nor a program.
struct Runner {
    device: Arc<Device>,
    vessel: Arc<Vessel>,
    backend: Box<dyn Backend>,
    alert: String,
    /// Why it takes no commands.
    down: Option<String>,
    /// With when it was handed over.
    in_hand: Option<(Arc<Ticket>, Moment)>,
}

pub(crate) fn actor(device: &Arc<Device>, vessel: &Arc<Vessel>, backend: Box<dyn Backend>) -> Spec {
    let runner = Shared(Arc::new(Mutex::new(Runner {
        device: device.clone(),
        vessel: vessel.clone(),
        backend,
        alert: format!("device {}", device.name),
        down: Some("it has not started yet".into()),
        in_hand: None,
    })));
    let last = runner.clone();
    Spec::new(format!("device-{}", device.name), device.bell.clone(), move || runner.clone())
        .when_given_up(move |reason| last.0.lock().close(reason))
}

impl Runner {
    fn listen(&mut self, now: Moment) -> Option<Moment> {
        let mut news = Vec::new();
        let due = self.backend.step(now, &mut news);
        news.into_iter().for_each(|news| self.hear(news));
        due
    }

    fn hear(&mut self, news: News) {
        let state = &self.device.state;
        match news {
            News::Up(told) => {
                if self.down.take().is_some() {
                    self.vessel.health.clear(&self.alert);
                }
                match told {
                    _ if state.get().as_deref() == told.as_ref() => {}
                    Some(told) => state.publish(Arc::new(told)),
                    None => state.clear(),
                }
            }
            News::Down(cause) => {
                self.vessel.health.raise(&self.alert, &cause);
                self.go_down(cause);
            }
            News::Taken => self.in_hand.iter().for_each(|(ticket, _)| ticket.take()),
            News::Ended(outcome) => match (self.in_hand.take(), outcome) {
                (Some((ticket, _)), Ok(())) => ticket.end(Outcome::Completed),
                (Some((ticket, _)), Err(cause)) => ticket.fail(&self.device, &cause),
                (None, _) => {}
            },
        }
    }

    fn go_down(&mut self, cause: String) {
        if self.device.state.get().is_some() {
            self.device.state.clear();
        }
        if let Some((ticket, _)) = self.in_hand.take() {
            ticket.fail(&self.device, &cause);
        }
        self.down = Some(cause);
    }

    /// Takes its command from the back end.
    fn recall(&mut self) -> Option<Arc<Ticket>> {
        let (ticket, _) = self.in_hand.take()?;
        self.backend.cancel();
        Some(ticket)
    }

    /// When the command in hand is overdue, the real seconds that it had, and what for.
    fn deadline(&self) -> Option<(Moment, f64, &'static str)> {
        let (ticket, since) = self.in_hand.as_ref()?;
        let (seconds, verb) = match ticket.is_taken() {
            false => (TAKING_PATIENCE.min(self.device.timeout), "take"),
            true if ticket.command.lasting => return None,
            true => (self.device.timeout, "finish"),
        };
        Some((*since + self.vessel.clock.real_seconds(seconds), seconds, verb))
    }

    fn hand_over(&mut self, ticket: Arc<Ticket>, now: Moment) {
        if let Some(cause) = &self.down {
            return ticket.fail(&self.device, cause);
        }
        if let Some(earlier) = self.recall() {
            let reason =
                format!("a later `{}` command took the device {}", ticket.command.name, self.device.name);
            earlier.end(Outcome::Failed(Failure::new(Cause::Interrupted, reason)));
        }
        self.backend.start(ticket.command, &ticket.arguments, now);
        self.in_hand = Some((ticket, now));
    }

    fn step(&mut self, now: Moment) -> Option<Moment> {
        let mut due = self.listen(now);
        if self.in_hand.as_ref().is_some_and(|(ticket, _)| ticket.is_abandoned()) {
            self.recall();
            due = self.listen(now);
        }
        if let Some((_, seconds, verb)) = self.deadline().filter(|(deadline, ..)| now >= *deadline)
            && let Some(ticket) = self.recall()
        {
            ticket.fail(&self.device, &format!("it did not {verb} the command in {seconds} s"));
            due = self.listen(now);
        }
        let device = self.device.clone();
        for ticket in device.tickets.batch(BATCH).filter(|ticket| !ticket.is_abandoned()) {
            self.hand_over(ticket, now);
            due = self.listen(now);
        }
        Moment::earliest([due, self.deadline().map(|(deadline, ..)| deadline)])
    }

    fn close(&mut self, reason: &str) {
        self.device.closed.get_or_init(|| reason.into());
        for ticket in self.recall().into_iter().chain(std::iter::from_fn(|| self.device.tickets.pop())) {
            ticket.fail(&self.device, reason);
        }
        self.go_down(reason.into());
        self.backend.close();
    }
}

#[derive(Clone)]
struct Shared(Arc<Mutex<Runner>>);

impl Task for Shared {
    fn step(&mut self, now: Moment) -> Option<Moment> {
        self.0.lock().step(now)
    }

    fn stop(&mut self, _: Moment) {
        self.0.lock().close("the vehicle is shutting down");
    }
}
