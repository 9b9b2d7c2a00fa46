//! The files that `sim` and `replay` write.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use tideward_core::text::InputError;
use tideward_sim::Truth;

use crate::error::Error;

/// The files that a command reads or writes already, and what each is.
pub(super) type Taken = Vec<(PathBuf, &'static str)>;

/// A file that is being written. It is made before the work, so that a bad path costs no time.
pub(super) struct Sheet(PathBuf, BufWriter<File>);

/// Refuses a file that is taken, under whatever name.
pub(super) fn check_free(path: &Path, taken: &Taken) -> Result<(), InputError> {
    let identity =
        |path: &Path| path.metadata().ok().filter(|it| it.is_file()).map(|it| (it.dev(), it.ino()));
    match taken.iter().find(|(other, _)| identity(path).is_some_and(|this| identity(other) == Some(this))) {
        Some((_, what)) => {
            Err(InputError::new(path.display(), format!("it is {what} itself, which would be overwritten")))
        }
        None => Ok(()),
    }
}

impl Sheet {
    pub(super) fn create(path: Option<&Path>, taken: &mut Taken) -> Result<Option<Self>, InputError> {
        let Some(path) = path else { return Ok(None) };
        check_free(path, taken)?;
        let file = File::create(path)
            .map_err(|error| InputError::new(path.display(), format!("cannot write it: {error}")))?;
        taken.push((path.into(), "another output"));
        Ok(Some(Self(path.into(), BufWriter::new(file))))
    }

    pub(super) fn write(
        &mut self,
        write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
    ) -> Result<(), Error> {
        write(&mut self.1)
            .map_err(|error| Error::Failed(format!("{}: cannot write it: {error}", self.0.display())))
    }
}

pub(super) fn hundredths(number: f64) -> f64 {
    (number * 100.0).round() / 100.0
}

pub(super) fn write_header(file: &mut impl Write) -> io::Result<()> {
    writeln!(file, "t,lat,lon,depth,heading,speed,step")
}

pub(super) fn write_row(file: &mut impl Write, truth: &Truth, step: usize) -> io::Result<()> {
    let ([latitude, longitude], speed) = (truth.position.degrees(), truth.velocity.length());
    let heading = hundredths(truth.heading.positive().degrees()) % 360.0;
    writeln!(
        file,
        "{:.1},{latitude:.8},{longitude:.8},{:.2},{heading:.2},{speed:.3},{step}",
        truth.time, truth.depth
    )
}
