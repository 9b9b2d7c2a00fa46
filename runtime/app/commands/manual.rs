use crate::error::Error;

#[derive(clap::Args)]
pub(crate) struct Arguments {}

pub(crate) fn run(_: Arguments) -> Result<(), Error> {
    Err(Error::Failed("not built".into()))
}
