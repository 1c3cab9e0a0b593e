//! Runs an SMT-LIB script, command by command.

mod formulas;
mod inquiry;
mod options;
mod response;
mod session;

use std::mem::ManuallyDrop;
use std::time::Instant;

pub(super) use session::Session;

use super::console;
use super::failure::{CommandError, Exit};
use super::runner::{EMPTY_PROBLEM, GRACE};
use super::stdin::Stdin;
use crate::budget::{Budget, Limits};
use crate::logic::Assertion;
use crate::read::InputError;
use crate::read::smtlib::{Command, Loss};
use crate::solve::Reason;
use options::ScriptOptions;
use response::Response;

impl Session {
    /// The process ends afterwards, so the session is not freed.
    pub fn run(self) -> Result<Exit, CommandError> {
        let mut session = ManuallyDrop::new(self);
        let result = session.execute_all();
        session.runner.watchdog.disarm();
        result.map(|()| session.exit)
    }

    fn execute_all(&mut self) -> Result<(), CommandError> {
        let mut budget = self.begin_reading();
        let mut has_ended = self.stdin.is_none();
        loop {
            match self.script.next(&budget) {
                Ok(Some(Command::Exit)) => break self.respond(Response::Success)?,
                Ok(Some(command)) => {
                    let response = self.execute(command)?;
                    self.has_asked |= is_about_the_problem(self.script.latest_command());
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
        // A client that reads `success` after each command expects no more than that.
        let is_conversation = self.stdin.is_some() && self.options.print_success;
        if !self.has_asked && !is_conversation {
            self.check_assertions(Vec::new())?;
        }
        if self.asked_only_nothing && !is_conversation && self.exit == Exit::Answered {
            self.warn(EMPTY_PROBLEM)?;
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
    fn wait_for_text(&mut self) -> Result<bool, CommandError> {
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
    fn recover(&mut self, error: &InputError) -> Result<bool, CommandError> {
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
        if !self.options.diagnoses_on_stdout {
            console::remark(&format!("error: {error}\n"));
        }
        self.has_asked |= is_about_the_problem(self.script.latest_command());
        Ok(has_place && (self.always_continues || self.script.loss() != Loss::Statement))
    }

    fn execute(&mut self, command: Command) -> Result<Response, CommandError> {
        if matches!(command, Command::GetModel | Command::GetValue(_) | Command::GetAssignment(_) | Command::Eval(_)) {
            self.fetch_model();
        }
        Ok(match command {
            Command::Declared | Command::SetLogic | Command::SetInfo | Command::Exit => Response::Success,
            Command::Asserted | Command::Pushed | Command::Popped | Command::ResetAssertions => {
                self.check = None;
                self.asked_only_nothing = false;
                Response::Success
            }
            Command::Reset => {
                self.respond(Response::Success)?;
                self.check = None;
                self.options = ScriptOptions::default();
                Response::Given
            }
            Command::SetOption { keyword, value } => self.options.set(&keyword, &value),
            Command::GetOption(keyword) => self.options.get(&keyword),
            Command::CheckSat { assumptions } => self.check_assertions(assumptions)?,
            Command::Query { denial, print_answer, print_certificate } => {
                self.query(denial, print_answer, print_certificate)?
            }
            Command::Echo(text) => Response::Text(text),
            Command::GetModel => self.get_model(),
            Command::GetValue(expressions) | Command::GetAssignment(expressions) => self.get_value(&expressions),
            Command::Eval(expression) => self.value(&expression).map_or_else(Response::Error, Response::Text),
            Command::GetAssertions => Response::list(self.script.written_assertions(), "\n "),
            Command::GetUnsatCore => self.get_core(true),
            Command::GetUnsatAssumptions => self.get_core(false),
            Command::GetProof => self.get_proof(),
            Command::GetQe(formula) => self.derive(|budget| formulas::get_qe(self.script.problem(), formula, budget)),
            Command::ApplyQe => self.derive(|budget| formulas::apply_qe(self.script.problem(), budget)),
            Command::GetInterpolants(groups) => self.get_interpolants(&groups),
            Command::GetInfo(keyword) => self.get_info(&keyword),
            Command::Unsupported(name) => Response::Error(format!("{name} is not supported")),
        })
    }

    fn check_assertions(&mut self, assumptions: Vec<Assertion>) -> Result<Response, CommandError> {
        let problem = self.script.problem();
        // In a longer session it is usual to begin with a check of nothing.
        let is_empty = problem.assertions.is_empty() && assumptions.is_empty();
        self.asked_only_nothing = is_empty && !self.has_asked;
        if self.script.has_rules() {
            self.warn("`check-sat` counts the rules as assertions, where z3 ignores them")?;
        }
        self.check_sat(assumptions).map(|()| Response::Given)
    }

    fn query(
        &mut self,
        denial: Vec<Assertion>,
        print_answer: bool,
        print_certificate: bool,
    ) -> Result<Response, CommandError> {
        let print_answer = print_answer || self.options.print_answer;
        let print_certificate = print_certificate || self.options.print_certificate;
        let parts = self.runner.parts;
        self.runner.question.is_query = true;
        self.runner.settings.explain |= print_answer || print_certificate;
        // The certificate is the derivation of a reachable goal, and the model that excludes another.
        self.runner.parts.explanation |= print_certificate;
        self.runner.parts.model |= print_certificate;
        self.check_sat(denial)?;
        self.runner.question.is_query = false;
        self.runner.parts = parts;
        self.runner.settings.explain = parts.explanation;
        Ok(if print_answer { self.query_answer() } else { Response::Given })
    }
}

/// Whether a script with this command asks something of its own, and so needs no verdict at its end.
fn is_about_the_problem(command: &str) -> bool {
    match command {
        "get-info" | "get-option" => false,
        "query" | "eval" | "simplify" | "apply" => true,
        _ => command.starts_with("check-sat") || command.starts_with("get-"),
    }
}
