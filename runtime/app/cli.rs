use clap::{Parser, Subcommand};

use crate::commands::{
    ccl, check, completions, convert, echo, idl, manual, replay, run, send, services, sim, stanag,
};
use crate::error::Error;

/// Onboard autonomy for unmanned boats and submarines.
///
/// Exit status: 0 done, 1 the mission or command failed, 2 bad input.
#[derive(Parser)]
#[command(name = "tideward", version)]
pub(crate) struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Be the vehicle's onboard process, until SIGTERM or SIGINT
    Run(run::Arguments),
    /// Sail a mission on a virtual clock, as fast as possible and with no sockets
    Sim(sim::Arguments),
    /// Validate the config and a mission, and say what would run
    Check(check::Arguments),
    /// List the UMAA services
    Services(services::Arguments),
    /// Issue a UMAA command and follow it to its end; SIGINT cancels it
    Send(send::Arguments),
    /// Print the samples of a UMAA topic, one JSON object a line
    Echo(echo::Arguments),
    /// Turn bytes or sentences into JSON, a line at a time
    Decode(convert::DecodeArguments),
    /// Turn JSON into bytes, a line at a time
    Encode(convert::EncodeArguments),
    /// Write the IDL that other DDS programs compile against
    Idl(idl::Arguments),
    /// Summarise, plot or verify a recording
    Replay(replay::Arguments),
    /// Order a vehicle in AUSI CCL, and read its replies
    Ccl(ccl::Arguments),
    /// Be a small STANAG 4586 station: take control, sail a route and print telemetry
    Stanag(stanag::Arguments),
    /// Make the certificate and permissions of a vehicle or an operator, for DDS Security
    #[cfg(feature = "security")]
    Certify(crate::commands::certify::Arguments),
    /// Print the completion script for a shell
    Completions(completions::Arguments),
    /// Write the man pages
    Man(manual::Arguments),
}

impl Cli {
    pub(crate) fn run(self) -> Result<(), Error> {
        match self.command {
            Command::Run(arguments) => run::run(arguments),
            Command::Sim(arguments) => sim::run(arguments),
            Command::Check(arguments) => check::run(arguments),
            Command::Services(arguments) => services::run(arguments),
            Command::Send(arguments) => send::run(arguments),
            Command::Echo(arguments) => echo::run(arguments),
            Command::Decode(arguments) => convert::decode(arguments),
            Command::Encode(arguments) => convert::encode(arguments),
            Command::Idl(arguments) => idl::run(arguments),
            Command::Replay(arguments) => replay::run(arguments),
            Command::Ccl(arguments) => ccl::run(arguments),
            Command::Stanag(arguments) => stanag::run(arguments),
            #[cfg(feature = "security")]
            Command::Certify(arguments) => crate::commands::certify::run(arguments),
            Command::Completions(arguments) => completions::run(arguments),
            Command::Man(arguments) => manual::run(arguments),
        }
    }
}
