//! Runs an SMT-LIB script, command by command.
//!
//! Every `check-sat` hands the assertions that are then in scope to the solver as a new problem, so
//! what `push` and `pop` did before has no bearing on the choice of engine.

mod inquiry;
mod options;

use std::borrow::Cow;
use std::mem::ManuallyDrop;
use std::time::{Duration, Instant};

use super::solve::{GRACE, Runner};
use super::stdin::{self, Stdin};
use super::{Exit, Failure, console};
use crate::budget::{Budget, Limits};
use crate::logic::{Assertion, Problem};
use crate::read::smtlib::{Command, Script};
use crate::read::{Format, InputError, Source};
use crate::solve::decide::Settings;
use crate::solve::{Outcome, Reason};
use options::ScriptOptions;

/// A session ends when the watchdog has to answer, so its work gets longer to stop by itself.
const SESSION_GRACE: Duration = Duration::from_millis(150);

enum Response {
    Success,
    /// It has been printed already.
    Given,
    Text(String),
    Unsupported,
    Error(String),
}

/// The latest `check-sat` or `query`, as long as the assertions are those that it saw.
struct Check {
    outcome: Outcome,
    /// Its assumptions, or its negated query.
    extra: Vec<Assertion>,
    /// `--model` has printed the model, and no `get-model` has come yet.
    model_is_printed: bool,
}

pub(super) struct Session {
    runner: Runner,
    script: Script,
    /// Where more text comes from; `None` for a script that was read whole.
    stdin: Option<Stdin>,
    options: ScriptOptions,
    check: Option<Check>,
    has_responded: bool,
    /// A limit of the whole run has been reported.
    is_exhausted: bool,
    exit: Exit,
}

impl Session {
    pub fn whole(runner: Runner, source: &Source) -> Session {
        Session::new(runner, Script::from_source(source), None)
    }

    /// The limits hold for each `check-sat` with the commands before it. Waiting for input is free.
    pub fn interactive(mut runner: Runner, stdin: Stdin) -> Session {
        (runner.start, runner.grace) = (Instant::now(), SESSION_GRACE);
        Session::new(runner, Script::new(stdin::NAME), Some(stdin))
    }

    fn new(mut runner: Runner, script: Script, stdin: Option<Stdin>) -> Session {
        runner.question.format = Format::SmtLib;
        let options = ScriptOptions::default();
        Session {
            runner,
            script,
            stdin,
            options,
            check: None,
            has_responded: false,
            is_exhausted: false,
            exit: Exit::Answered,
        }
    }

    /// The process ends afterwards, so the session is not freed.
    pub fn run(self) -> Result<Exit, Failure> {
        let mut session = ManuallyDrop::new(self);
        let result = session.execute_all();
        session.runner.watchdog.disarm();
        result.map(|()| session.exit)
    }

    fn execute_all(&mut self) -> Result<(), Failure> {
        let mut budget = self.begin_reading();
        let mut has_ended = self.stdin.is_none();
        loop {
            match self.script.next(&budget) {
                Ok(Some(Command::Exit)) => break self.respond(Response::Success)?,
                Ok(Some(command)) => {
                    let response = self.execute(command)?;
                    let is_quiet = matches!(response, Response::Success) && !self.options.print_success;
                    self.respond(response)?;
                    if is_quiet {
                        continue;
                    }
                }
                Ok(None) if has_ended => break,
                Ok(None) => has_ended = self.wait_for_text()?,
                Err(error) => {
                    if !self.recover(&error)? {
                        return Ok(());
                    }
                }
            }
            budget = self.begin_reading();
        }
        // A file that only states a problem is solved like a file in any other format.
        if !self.has_responded && (self.stdin.is_none() || !self.script.problem().assertions.is_empty()) {
            self.check_sat(Vec::new())?;
        }
        Ok(())
    }

    /// Reading may go on a little past the deadline, so that the commands after an `unknown` are answered.
    fn begin_reading(&self) -> Budget {
        let limits = self.runner.limits();
        let limits = Limits { steps: None, deadline: limits.deadline.map(|deadline| deadline + GRACE), ..limits };
        if !self.is_exhausted {
            self.runner.watch_reading(&limits);
        }
        Budget::new(limits)
    }

    /// Whether the input has ended.
    fn wait_for_text(&mut self) -> Result<bool, Failure> {
        self.runner.watchdog.disarm();
        let since = Instant::now();
        let piece = self.stdin.as_mut().map_or(Ok(None), Stdin::next_piece)?;
        self.runner.start += since.elapsed();
        match &piece {
            Some(text) => self.script.feed(text),
            None => self.script.finish(),
        }
        Ok(piece.is_none())
    }

    /// Reports an error, and says whether the script goes on. A file does not once it has lost a statement.
    fn recover(&mut self, error: &InputError) -> Result<bool, Failure> {
        if let Some(exhausted) = error.exhausted() {
            if !self.is_exhausted {
                self.runner.give_up(Reason::of(exhausted)).map(drop)?;
            }
            return Ok(false);
        }
        self.exit = Exit::Failed;
        let place = error.line().zip(error.column()).map(|(line, column)| format!("line {line} column {column}: "));
        let has_place = place.is_some();
        self.respond(Response::Error(place.unwrap_or_default() + error.message()))?;
        console::remark(&format!("error: {error}\n"));
        Ok(has_place && (self.stdin.is_some() || self.script.dropped().is_none()))
    }

    fn respond(&mut self, response: Response) -> Result<(), Failure> {
        let text = match response {
            Response::Success if self.options.print_success => "success".to_owned(),
            Response::Success | Response::Given => return Ok(()),
            Response::Text(text) => text,
            // Standard output is kept for the verdict of a file that sets the options of another solver.
            Response::Unsupported if self.stdin.is_none() && !self.options.print_success => return Ok(()),
            Response::Unsupported => "unsupported".to_owned(),
            Response::Error(message) => format!("(error {})", quoted(&message)),
        };
        self.runner.watchdog.disarm();
        self.has_responded = true;
        if self.runner.parts.json { Ok(()) } else { console::print(text + "\n") }
    }

    fn execute(&mut self, command: Command) -> Result<Response, Failure> {
        Ok(match command {
            Command::Declared | Command::SetLogic | Command::SetInfo | Command::Exit => Response::Success,
            Command::Asserted | Command::Pushed | Command::Popped | Command::ResetAssertions => {
                self.check = None;
                Response::Success
            }
            Command::Reset => {
                self.respond(Response::Success)?;
                (self.check, self.options) = (None, ScriptOptions::default());
                Response::Given
            }
            Command::SetOption { keyword, value } => self.options.set(&keyword, &value),
            Command::GetOption(keyword) => self.options.get(&keyword),
            Command::CheckSat { assumptions } => self.check_sat(assumptions).map(|()| Response::Given)?,
            Command::Query { goal, print_answer } => self.query(goal, print_answer)?,
            Command::Echo(text) => Response::Text(text),
            Command::GetModel => self.get_model(),
            Command::GetValue(expressions) | Command::GetAssignment(expressions) => self.get_value(&expressions),
            Command::GetAssertions => self.get_assertions(),
            Command::GetUnsatCore => self.get_core(true),
            Command::GetUnsatAssumptions => self.get_core(false),
            Command::GetProof => self.get_proof(),
            Command::GetInfo(keyword) => self.get_info(&keyword),
            Command::Unsupported(name) => Response::Error(format!("{name} is not supported")),
        })
    }

    fn check_sat(&mut self, extra: Vec<Assertion>) -> Result<(), Failure> {
        let mut limits = self.runner.limits();
        let own_deadline = self.options.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        limits.deadline = limits.deadline.into_iter().chain(own_deadline).min();
        let settings = self.runner.settings.clone();
        self.runner.settings.proof |= self.options.wants_proof();
        self.runner.settings.seed = self.options.seed.unwrap_or(settings.seed);
        self.check = None;
        let outcome = match self.script.dropped() {
            Some(error) => {
                self.runner.give_up(Reason::Unsupported(format!("a command was refused: {}", error.message())))
            }
            None => self.runner.answer(&with_extra(self.script.problem(), &extra), None, &limits),
        }?;
        self.runner.settings = Settings { proof: false, explain: self.runner.parts.explanation, ..settings };
        // `sclt check` reads a script up to its first question, so the files are about that one.
        (self.runner.arguments.certificate, self.runner.arguments.report) = (None, None);
        self.has_responded = true;
        if self.stdin.is_some() {
            self.runner.start = Instant::now();
        }
        self.is_exhausted = Budget::new(Limits { steps: None, ..self.runner.limits() }).spend(0).is_err();
        if outcome.reason() == Some(&Reason::Cancelled) {
            std::process::exit(self.exit as i32);
        }
        self.check = Some(Check { outcome, extra, model_is_printed: self.runner.parts.model });
        Ok(())
    }

    fn query(&mut self, goal: Assertion, print_answer: bool) -> Result<Response, Failure> {
        let print_answer = print_answer || self.options.print_answer;
        self.runner.question.is_query = true;
        self.runner.settings.explain |= print_answer;
        self.check_sat(vec![goal])?;
        self.runner.question.is_query = false;
        Ok(if print_answer { self.query_answer() } else { Response::Given })
    }
}

fn with_extra<'a>(problem: &'a Problem, extra: &[Assertion]) -> Cow<'a, Problem> {
    let mut problem = Cow::Borrowed(problem);
    if !extra.is_empty() {
        problem.to_mut().assertions.extend_from_slice(extra);
    }
    problem
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}
