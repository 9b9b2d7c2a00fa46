use crate::error::Error;

#[derive(clap::Args)]
pub(crate) struct Arguments {}

pub(crate) fn run(_: Arguments) -> Result<(), Error> {
    Err(Error::Failed("not built".into()))
}

pub(super) fn decode(_: &[u8]) -> super::convert::Converted {
    Err("not built".into())
}

pub(super) fn encode(_: &[u8]) -> super::convert::Converted {
    Err("not built".into())
}
