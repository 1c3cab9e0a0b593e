//! `sclt solve`: reads the input, and has it answered as one problem or as a script.

use std::io::{self, IsTerminal};
use std::mem::ManuallyDrop;

use super::arguments::SolveArguments;
use super::console;
use super::failure::{CommandError, Exit};
use super::outputs::OutputFiles;
use super::runner::{EMPTY_PROBLEM, Responder};
use super::script::Session;
use super::stdin::Stdin;
use crate::budget::{Budget, Limits};
use crate::read::{self, Document, Format, Source};
use crate::solve::Reason;

enum SolveInput {
    /// A script on standard input, to be answered as it arrives.
    Conversation(Stdin),
    Script(Source),
    Problem(Document),
}

pub(super) fn run(arguments: Box<SolveArguments>) -> Result<Exit, CommandError> {
    let mut runner = Responder::new(arguments);
    // The process is about to end, so nothing large is freed.
    let document = match prepare(&mut runner) {
        Ok(SolveInput::Conversation(stdin)) => return Session::interactive(runner, stdin).run(),
        Ok(SolveInput::Script(source)) => return Session::whole(runner, source).run(),
        Ok(SolveInput::Problem(document)) => ManuallyDrop::new(document),
        Err(failure) => return refuse(&runner, failure),
    };
    runner.question.has_conjecture = document.problem.conjecture.is_some();
    runner.answer(&document.problem, document.machine.as_ref(), &runner.limits()).map(std::mem::forget)?;
    if document.problem.assertions.is_empty() {
        console::remark(&format!("warning: {EMPTY_PROBLEM}\n"));
    }
    Ok(Exit::Answered)
}

/// Everything that can fail before there is a question to answer.
fn prepare(runner: &mut Responder) -> Result<SolveInput, CommandError> {
    let SolveArguments { input, certificate, report, .. } = &*runner.arguments;
    runner.files = OutputFiles::plan(certificate.as_deref(), report.as_deref(), &input.file)?;
    let source = if input.is_standard_input() {
        // A person may take any time to begin typing.
        if !io::stdin().is_terminal() && input.format != Some(Format::SmtLib) {
            runner.watch_reading(&runner.limits());
        }
        let mut stdin = Stdin::default();
        if stdin.is_script(input.format)? {
            return Ok(SolveInput::Conversation(stdin));
        }
        stdin.into_source()?
    } else {
        runner.watch_reading(&runner.limits());
        Source::from_path(&input.file)?
    };
    runner.question.format = input.format_of(&source);
    if runner.question.format == Format::SmtLib {
        return Ok(SolveInput::Script(source));
    }
    runner.watch_reading(&runner.limits());
    let budget = Budget::new(Limits { steps: None, ..runner.limits() });
    let encoding = input.encoding.unwrap_or_default();
    let document = read::read(&ManuallyDrop::new(source), runner.question.format, encoding, &budget)?;
    runner.files.spare_included(&document.included)?;
    Ok(SolveInput::Problem(document))
}

fn refuse(runner: &Responder, failure: CommandError) -> Result<Exit, CommandError> {
    if let CommandError::Input(error) = &failure
        && let Some(exhausted) = error.exhausted()
    {
        return runner.give_up(Reason::of(exhausted)).map(|_| Exit::Answered);
    }
    runner.watchdog.disarm();
    // The failure itself matters more than one to report it.
    let _ = console::print(runner.question.failure_text(&failure, runner.parts));
    Err(failure)
}
