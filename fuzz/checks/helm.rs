//! A stand-in for the rest of the vehicle, behind a gateway. It checks every order that it is given.

use std::sync::Arc;

use tideward_core::nav::NavState;
use tideward_core::order::{Cause, Failure, News, Order, Outcome, Request};
use tideward_core::{Clock, Moment, Vessel};

use super::{assert_finite, assert_on_the_globe, home, hull};

/// Within a batch, within a timeout, and beyond the short and the long timeouts.
const PAUSES: [f64; 4] = [0.0, 0.6, 12.0, 700.0];
/// A gateway that needs more steps than this at one moment would hold up control.
pub(super) const MOST_STEPS: usize = 1000;

pub(super) struct Helm {
    pub(super) vessel: Arc<Vessel>,
    pub(super) now: Moment,
    pub(super) orders: usize,
    refuses: bool,
}

impl Helm {
    pub(super) fn new(setup: u8) -> Self {
        let vessel = Vessel::new(hull(setup).clone(), Clock::simulated());
        Self { vessel, now: Moment::default(), orders: 0, refuses: false }
    }

    /// Bits 0 and 1 of `flags` choose a pause. Bits 4 and 5 complete the order in hand, fail it, or refuse the next.
    pub(super) fn pass_time(&mut self, flags: u8) {
        self.now = self.now + PAUSES[usize::from(flags & 3)];
        let (depth, altitude) = (Some(3.0), Some(40.0));
        let nav = NavState { at: self.now, position: home(), depth, altitude, ..NavState::default() };
        self.vessel.nav.publish(nav);
        match flags >> 4 & 3 {
            1 => self.end(Outcome::Completed),
            2 => self.end(Outcome::Failed(Failure::new(Cause::Objective, "it cannot get there"))),
            3 => self.refuses = true,
            _ => {}
        }
    }

    /// Answers every request, and says whether there was one.
    pub(super) fn serve(&mut self) -> bool {
        let asked = !self.vessel.requests.is_empty();
        while let Some(request) = self.vessel.requests.pop() {
            let in_hand = self.vessel.in_hand.read(|order| order.id);
            match request {
                Request::Take(order) => self.take(order),
                Request::Cancel(id) if in_hand == Some(id) => self.end(Outcome::Canceled),
                Request::Abort(id, failure) if in_hand == Some(id) => self.end(Outcome::Failed(failure)),
                _ => {}
            }
        }
        asked
    }

    fn take(&mut self, order: Order) {
        assert_finite(&order.maneuver);
        order.maneuver.goal.positions().into_iter().for_each(assert_on_the_globe);
        if std::mem::take(&mut self.refuses) {
            return order.reply(News::Ended(Outcome::Failed(Failure::new(Cause::Refused, "it is refused"))));
        }
        self.end(Outcome::Failed(Failure::new(Cause::Interrupted, "another order has the vehicle")));
        self.orders += 1;
        order.reply(News::Started);
        self.vessel.in_hand.publish(order);
    }

    fn end(&self, outcome: Outcome) {
        if let Some(order) = self.vessel.in_hand.get() {
            self.vessel.in_hand.clear();
            order.reply(News::Ended(outcome));
        }
    }
}
