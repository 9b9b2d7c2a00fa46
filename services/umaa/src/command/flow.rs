//! The states of a command, and the only ways between them (Situational Awareness ICD 6.0, figure 23).
//!
//! A status can be had only from a [`Flow`], which picks the reason that is legal for its state.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum State {
    Issued,
    Commanded,
    Executing,
    Completed,
    Failed,
    Canceled,
}

/// Why a command fails, whatever its state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fault {
    /// The command itself is wrong.
    Invalid,
    /// The vehicle will not or cannot do it.
    Impossible,
    Resource,
    Interrupted,
    Timeout,
    Service,
}

/// One transition, by the literals of both releases.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Status {
    state: State,
    reason: &'static str,
}

impl Status {
    pub(super) fn state(self) -> &'static str {
        match self.state {
            State::Issued => "ISSUED",
            State::Commanded => "COMMANDED",
            State::Executing => "EXECUTING",
            State::Completed => "COMPLETED",
            State::Failed => "FAILED",
            State::Canceled => "CANCELED",
        }
    }

    pub(super) fn reason(self) -> &'static str {
        self.reason
    }
}

/// Each method gives the status to publish, or `None` where the standard has no such transition.
#[derive(Clone, Copy, Debug)]
pub(super) struct Flow(Status);

impl Flow {
    pub(super) fn issue() -> Self {
        Self(Status { state: State::Issued, reason: "SUCCEEDED" })
    }

    pub(super) fn status(self) -> Status {
        self.0
    }

    pub(super) fn is_open(self) -> bool {
        matches!(self.0.state, State::Issued | State::Commanded | State::Executing)
    }

    pub(super) fn is(self, state: State) -> bool {
        self.0.state == state
    }

    fn go(&mut self, legal: bool, state: State, reason: &'static str) -> Option<Status> {
        legal.then(|| {
            self.0 = Status { state, reason };
            self.0
        })
    }

    pub(super) fn command(&mut self) -> Option<Status> {
        self.go(self.is(State::Issued), State::Commanded, "SUCCEEDED")
    }

    pub(super) fn execute(&mut self) -> Option<Status> {
        self.go(self.is(State::Commanded), State::Executing, "SUCCEEDED")
    }

    pub(super) fn complete(&mut self) -> Option<Status> {
        self.go(self.is(State::Executing), State::Completed, "SUCCEEDED")
    }

    /// Release 6.0 alone has this.
    pub(super) fn update(&mut self) -> Option<Status> {
        self.go(self.is_open(), State::Issued, "UPDATED")
    }

    pub(super) fn cancel(&mut self) -> Option<Status> {
        self.go(self.is_open(), State::Canceled, "CANCELED")
    }

    pub(super) fn fail(&mut self, fault: Fault) -> Option<Status> {
        let reason = match (fault, self.0.state) {
            (Fault::Interrupted, _) => "INTERRUPTED",
            (Fault::Timeout, _) => "TIMEOUT",
            (Fault::Service, _) => "SERVICE_FAILED",
            (_, State::Commanded) => "RESOURCE_REJECTED",
            (Fault::Resource, _) => "RESOURCE_FAILED",
            (Fault::Invalid | Fault::Impossible, State::Issued) => "VALIDATION_FAILED",
            (Fault::Invalid | Fault::Impossible, _) => "OBJECTIVE_FAILED",
        };
        self.go(self.is_open(), State::Failed, reason)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn is_legal(from: &str, to: &str, reason: &str) -> bool {
        let open = ["ISSUED", "COMMANDED", "EXECUTING"].contains(&from);
        match (from, to, reason) {
            ("ISSUED", "COMMANDED", "SUCCEEDED") | ("COMMANDED", "EXECUTING", "SUCCEEDED") => true,
            ("EXECUTING", "COMPLETED", "SUCCEEDED") => true,
            ("ISSUED", "FAILED", "VALIDATION_FAILED" | "RESOURCE_FAILED") => true,
            ("COMMANDED", "FAILED", "RESOURCE_REJECTED") => true,
            ("EXECUTING", "FAILED", "OBJECTIVE_FAILED" | "RESOURCE_FAILED") => true,
            (_, "FAILED", "INTERRUPTED" | "TIMEOUT" | "SERVICE_FAILED") => open,
            (_, "ISSUED", "UPDATED") | (_, "CANCELED", "CANCELED") => open,
            _ => false,
        }
    }

    proptest! {
        #[test]
        fn no_sequence_of_events_makes_an_illegal_transition(events in prop::collection::vec(0..20usize, 1..12)) {
            let faults = [Fault::Invalid, Fault::Impossible, Fault::Resource, Fault::Interrupted, Fault::Timeout, Fault::Service];
            let mut flow = Flow::issue();
            for event in events {
                let before = flow;
                let status = match event {
                    0..6 => flow.fail(faults[event]),
                    6 => flow.cancel(),
                    7..9 => flow.update(),
                    9..12 => flow.complete(),
                    12..16 => flow.execute(),
                    _ => flow.command(),
                };
                match status {
                    Some(status) => prop_assert!(is_legal(before.status().state(), status.state(), status.reason())),
                    None => prop_assert!(flow.status() == before.status() && (event > 8 || !before.is_open())),
                }
            }
        }
    }
}
