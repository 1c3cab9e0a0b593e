//! The command: its subcommands, and how failures become messages and exit statuses.

mod answer;
mod arguments;
mod bench;
mod console;
mod script;
mod solve;
mod stdin;
mod tools;
mod watchdog;

use std::io;
use std::process::ExitCode;

use arguments::Command;

use crate::campaign::CampaignError;
use crate::read::InputError;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Exit {
    /// Any answer, `unknown` included.
    Answered = 0,
    /// Bad input, a rejected certificate, or output that could not be written.
    Failed = 1,
    Usage = 2,
    Interrupted = 130,
}

#[derive(Debug, thiserror::Error)]
enum Failure {
    #[error(transparent)]
    Input(#[from] InputError),
    #[error(transparent)]
    Campaign(#[from] CampaignError),
    #[error("cannot write {target}: {source}")]
    Write { target: String, source: io::Error },
    #[error("{0}")]
    Usage(String),
    #[error("{0}")]
    Other(String),
}

impl Failure {
    fn report(self) -> Exit {
        // The reader has all that it wanted, as with `| head -1`.
        if matches!(&self, Failure::Write { source, .. } if source.kind() == io::ErrorKind::BrokenPipe) {
            return Exit::Answered;
        }
        console::remark(&format!("error: {self}\n"));
        if matches!(self, Failure::Usage(_)) { Exit::Usage } else { Exit::Failed }
    }
}

/// Runs the command on the arguments of the process. It is public only for the binary.
#[doc(hidden)]
pub fn run_command() -> ExitCode {
    // With a handler, a write beyond `ulimit -f` fails like one to a full disk instead of killing the process.
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, std::sync::Arc::default());
    let result = match arguments::parse() {
        Command::Solve(arguments) => solve::run(arguments),
        Command::Check(arguments) => tools::check(&arguments),
        Command::Convert(arguments) => tools::convert(&arguments),
        Command::Bench(arguments) => bench::run(arguments),
        Command::Completions { shell } => tools::completions(shell),
        Command::Man => tools::manual(),
    };
    ExitCode::from(result.unwrap_or_else(Failure::report) as u8)
}
