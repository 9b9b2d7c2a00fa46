use std::fs;
use std::path::PathBuf;

use tideward_core::text::InputError;
use tideward_model::{Release, idl_file};

use super::print;
use crate::error::Error;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// 6.0 or 3.0.1
    #[arg(long)]
    release: Release,
    /// Mark the types appendable, as RTI Connext takes them to be, and not final
    #[arg(long)]
    appendable: bool,
    /// The folder to write into
    dir: PathBuf,
}

pub(crate) fn run(Arguments { release, appendable, dir }: Arguments) -> Result<(), Error> {
    let (name, text) = idl_file(release, appendable);
    let path = dir.join(name);
    let written = fs::create_dir_all(&dir).and_then(|()| fs::write(&path, text));
    written.map_err(|error| InputError::new(path.display(), format!("cannot write it: {error}")))?;
    Ok(print(path.display())?)
}
