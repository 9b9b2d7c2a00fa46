//! Commands that something else than the helm carries out.

use tideward_core::Moment;
use tideward_core::order::{Failure, Outcome};

/// A command that has passed its checks. It must do nothing before its first poll.
///
/// It is polled at every step of its service, and dropped when its command ends, however it does.
pub(crate) trait Job: Send {
    fn poll(&mut self, now: Moment) -> Stage;
}

pub(crate) enum Stage {
    /// Not yet taken up by what is to do it.
    Waiting,
    Running,
    Ended(Outcome),
}

/// A job that is done in one go.
pub(super) struct AtOnce<F>(pub(super) Option<F>);

impl<F: FnOnce(Moment) -> Result<(), Failure> + Send> Job for AtOnce<F> {
    fn poll(&mut self, now: Moment) -> Stage {
        let done = self.0.take().map_or(Ok(()), |work| work(now));
        Stage::Ended(done.map_or_else(Outcome::Failed, |()| Outcome::Completed))
    }
}
