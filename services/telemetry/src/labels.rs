//! The few words that metrics and traces use for who gave an order and how it ended.

use tideward_core::control::Commander;
use tideward_core::order::{Cause, Outcome};

pub(crate) const WAYS: [&str; 6] = ["ccl", "console", "failsafe", "mission", "stanag", "umaa"];
pub(crate) const OUTCOMES: [&str; 5] = ["canceled", "completed", "failed", "interrupted", "refused"];

pub(crate) fn way(commander: Commander) -> &'static str {
    match commander {
        Commander::Ccl => "ccl",
        Commander::Console => "console",
        Commander::Failsafe => "failsafe",
        Commander::Mission => "mission",
        Commander::Stanag(_) => "stanag",
        Commander::Umaa(_) => "umaa",
    }
}

pub(crate) fn outcome(outcome: &Outcome) -> &'static str {
    match outcome {
        Outcome::Canceled => "canceled",
        Outcome::Completed => "completed",
        Outcome::Failed(failure) => match failure.cause {
            Cause::Interrupted => "interrupted",
            Cause::Refused => "refused",
            Cause::Objective | Cause::Resource | Cause::Service => "failed",
        },
    }
}
