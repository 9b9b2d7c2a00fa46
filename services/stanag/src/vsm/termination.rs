//! Termination: armed, then executed, it stops the vehicle and forbids every order until it is reset.

use tideward_core::Moment;
use tideward_core::control::Commander;
use tideward_core::order::{Cause, Failure, News, OrderId, Reply};

use super::{Sender, Vsm};
use crate::codec::table::{TerminationCommand, TerminationReport};
use crate::codec::{Kind, Message};
use crate::codes::{termination, termination_mode};
use crate::steering::spiral_up;

/// The name of the interlock, and of the alert in health.
pub(super) const TERMINATION: &str = "stanag.termination";
const REASON: &str = "a STANAG station has terminated the vehicle: #2005 state 0 resets it";
/// A hull that is no deeper than this has surfaced.
const AWASH: f64 = 0.3;
/// A rise that takes longer than these seconds, and these for each metre, is given up.
const RISE_PATIENCE: (f64, f64) = (60.0, 10.0);

#[derive(Clone, Copy)]
pub(super) enum Termination {
    Reset,
    Armed { mode: u32 },
    Surfacing { order: OrderId, until: Moment },
    Stopped { mode: u32 },
}

impl Termination {
    pub(super) fn is_surfacing(self) -> bool {
        matches!(self, Self::Surfacing { .. })
    }

    pub(super) fn is_executed(self) -> bool {
        matches!(self, Self::Surfacing { .. } | Self::Stopped { .. })
    }

    /// Its mode, once it is executed.
    pub(super) fn executed_mode(self) -> Option<u32> {
        self.is_executed().then(|| self.mode())
    }

    pub(super) fn disarm(&mut self) {
        if let Self::Armed { .. } = self {
            *self = Self::Reset;
        }
    }

    fn mode(self) -> u32 {
        match self {
            Self::Armed { mode } | Self::Stopped { mode } => mode,
            Self::Reset | Self::Surfacing { .. } => termination_mode::SURFACE_FIRST,
        }
    }

    pub(super) fn report(self) -> Message {
        let state = match self {
            Self::Reset => termination::RESET,
            Self::Armed { .. } => termination::ARM,
            Self::Surfacing { .. } | Self::Stopped { .. } => termination::EXECUTE,
        };
        Message::of(TerminationReport::State, state).with(TerminationReport::Mode, self.mode())
    }
}

impl Vsm {
    pub(super) fn terminate(&mut self, from: Sender, command: &Message) -> Result<(), String> {
        self.begin_command(from.id, command, Kind::TerminationReport)?;
        let mode = command.code(TerminationCommand::Mode).unwrap_or(self.termination.mode());
        match (command.code(TerminationCommand::State).ok_or("it has no state")?, self.termination) {
            (termination::RESET, _) => self.reset_termination(),
            _ if mode > termination_mode::AT_ONCE => {
                return Err(format!("termination mode {mode} is not supported"));
            }
            (termination::ARM, state) if state.is_executed() => {
                return Err("termination has been executed already".into());
            }
            (termination::ARM, _) => self.termination = Termination::Armed { mode },
            (_, Termination::Reset) => return Err("termination has not been armed".into()),
            (_, Termination::Armed { .. } | Termination::Surfacing { .. }) => self.execute(from.id, mode),
            (_, Termination::Stopped { .. }) => {}
        }
        Ok(())
    }

    fn execute(&mut self, station: u32, mode: u32) {
        // The order to surface, or else the interlock, ends whatever order is in hand.
        self.pilot.let_go();
        self.vessel.health.raise(TERMINATION, REASON);
        match self.depth().filter(|_| mode == termination_mode::SURFACE_FIRST) {
            Some(_) if self.termination.is_surfacing() => {}
            Some(depth) => {
                let order = self.pilot.order(Commander::Stanag(station), spiral_up(&self.vessel.hull));
                let until = self.now + RISE_PATIENCE.0 + RISE_PATIENCE.1 * depth;
                self.termination = Termination::Surfacing { order, until };
            }
            None => {
                self.termination = Termination::Stopped { mode };
                self.forbid_motion();
            }
        }
    }

    /// An earlier process was terminated. A rise that it had begun is not taken up.
    pub(super) fn stay_terminated(&mut self, mode: u32) {
        self.termination = Termination::Stopped { mode };
        self.vessel.health.raise(TERMINATION, REASON);
        self.forbid_motion();
    }

    /// If it is submerged.
    fn depth(&self) -> Option<f64> {
        self.vessel.nav.get()?.depth.filter(|depth| self.vessel.hull.dive.is_some() && *depth > AWASH)
    }

    pub(super) fn forbid_motion(&mut self) {
        self.termination = Termination::Stopped { mode: self.termination.mode() };
        self.vessel.interlocks.set(TERMINATION, Failure::new(Cause::Interrupted, REASON));
    }

    fn reset_termination(&mut self) {
        if let Termination::Surfacing { order, .. } = self.termination {
            self.pilot.helm.cancel(order);
        }
        self.termination = Termination::Reset;
        self.vessel.interlocks.lift(TERMINATION);
        self.vessel.health.clear(TERMINATION);
    }

    /// However the rise ends, even by another's order, the vehicle stops.
    pub(super) fn hear_of_surfacing(&mut self, reply: &Reply) {
        if matches!(self.termination, Termination::Surfacing { order, .. } if order == reply.order)
            && reply.news != News::Started
        {
            self.forbid_motion();
        }
    }

    pub(super) fn watch_termination(&mut self) {
        if let Termination::Surfacing { until, .. } = self.termination
            && (self.depth().is_none() || self.now >= until)
        {
            self.forbid_motion();
        }
    }
}
