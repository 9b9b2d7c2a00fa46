use std::fs;
use std::path::{Path, PathBuf};

use clap::{Command, CommandFactory};
use clap_mangen::Man;
use tideward_core::text::InputError;

use super::print;
use crate::cli::Cli;
use crate::error::Error;

/// What the first page has beyond `--help`, in roff.
const APPENDIX: &str = r".SH ENVIRONMENT
.TP
.B TIDEWARD_*
A setting, such as TIDEWARD_DDS__DOMAIN=3. It wins over \-\-config, and \-\-set wins over it.
.TP
.B RUST_LOG
What is logged, such as tideward=debug,rustdds=warn.
.SH FILES
.TP
.I /etc/tideward/vehicle.toml
The config that tideward.service names. No file is read unless \-\-config names it.
.TP
.I ~/.local/state/tideward
The vehicle's id, unless state.dir names another folder. That of the service is /var/lib/tideward.
.TP
.I /usr/share/doc/tideward/README.md
The first page of the manual, where the Debian package puts it.
";

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The folder to write into, such as ~/.local/share/man/man1
    dir: PathBuf,
}

pub(crate) fn run(Arguments { dir }: Arguments) -> Result<(), Error> {
    let mut program = Cli::command().disable_help_subcommand(true);
    program.build();
    write_pages(&program, APPENDIX, &dir)
}

/// One page for the command, and one for each below it.
fn write_pages(command: &Command, appendix: &str, dir: &Path) -> Result<(), Error> {
    let source = concat!("Tideward ", env!("CARGO_PKG_VERSION"));
    let (page, mut text) = (Man::new(command.clone()).source(source), Vec::new());
    page.render(&mut text)?;
    text.extend(appendix.as_bytes());
    let path = dir.join(page.get_filename());
    let written = fs::create_dir_all(dir).and_then(|()| fs::write(&path, text));
    written.map_err(|error| InputError::new(path.display(), format!("cannot write it: {error}")))?;
    print(path.display())?;
    let mut below = command.get_subcommands().filter(|command| !command.is_hide_set());
    below.try_for_each(|command| write_pages(command, ".SH SEE ALSO\n.BR tideward (1)\n", dir))
}
