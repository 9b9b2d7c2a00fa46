use std::io;
use std::process::ExitCode;

use tideward_core::text::InputError;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// Exit status 2.
    #[error(transparent)]
    Input(#[from] InputError),
    /// Exit status 1: the input was good, and the mission or command failed.
    #[error("{0}")]
    Failed(String),
    /// Whoever reads our output has had enough, as `head` does.
    #[error("the output was closed")]
    OutputClosed,
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        if error.kind() == io::ErrorKind::BrokenPipe {
            Self::OutputClosed
        } else {
            Self::Failed(error.to_string())
        }
    }
}

impl Error {
    pub(crate) fn report(self) -> ExitCode {
        let status = match self {
            Self::OutputClosed => return ExitCode::SUCCESS,
            Self::Failed(_) => 1,
            Self::Input(_) => 2,
        };
        crate::logging::say(format_args!("error: {self}"));
        ExitCode::from(status)
    }
}
