//! The command: it hands its arguments to a subcommand.

mod answer;
mod arguments;
mod bench;
mod console;
mod failure;
mod input;
mod outputs;
mod regions;
mod runner;
mod script;
mod solve;
mod stdin;
mod synthesize;
mod tools;
mod watchdog;

use std::process::ExitCode;

use arguments::Action;
use failure::CommandError;

/// Runs the command on the arguments of the process. It is public only for the binary.
#[doc(hidden)]
pub fn run_command() -> ExitCode {
    // With a handler, a write beyond `ulimit -f` fails like one to a full disk instead of killing the process.
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, std::sync::Arc::default());
    let result = match arguments::parse() {
        Action::Solve(arguments) => solve::run(arguments),
        Action::Synthesize(arguments) => synthesize::run(arguments),
        Action::Check(arguments) => tools::check(&arguments),
        Action::Convert(arguments) => tools::convert(&arguments),
        Action::Bench(arguments) => bench::run(arguments),
        Action::Completions { shell } => tools::completions(shell),
        Action::Man => tools::manual(),
    };
    ExitCode::from(result.unwrap_or_else(CommandError::report) as u8)
}
