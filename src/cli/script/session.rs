//! The state of a running script, and its `check-sat`.
//!
//! Every `check-sat` hands the assertions that are then in scope to a `Series`, which keeps what still holds.

use std::borrow::Cow;
use std::time::{Duration, Instant};

use super::options::ScriptOptions;
use super::response::Response;
use crate::budget::{Budget, Exhausted, Limits};
use crate::cli::console;
use crate::cli::failure::{CommandError, Exit};
use crate::cli::outputs::OutputFiles;
use crate::cli::runner::Responder;
use crate::cli::stdin::{self, Stdin};
use crate::logic::{Assertion, Problem};
use crate::read::smtlib::Script;
use crate::read::{Format, Source};
use crate::solve::decide::{Series, Settings};
use crate::solve::{Outcome, Reason};

/// A session ends when the watchdog has to answer, so its work gets longer to stop by itself.
const SESSION_GRACE: Duration = Duration::from_millis(150);

/// The latest `check-sat` or `query`, as long as the assertions are those that it saw.
pub(super) struct Check {
    pub outcome: Outcome,
    /// Its assumptions, or the denial of its query.
    pub extra: Vec<Assertion>,
    pub is_query: bool,
    /// The answer has shown the model, and no `get-model` has come yet.
    pub model_is_printed: bool,
}

pub(in crate::cli) struct Session {
    pub(super) runner: Responder,
    pub(super) script: Script,
    /// Where more text comes from; `None` for a script that was read whole.
    pub(super) stdin: Option<Stdin>,
    pub(super) options: ScriptOptions,
    pub(super) check: Option<Check>,
    series: Series,
    /// Some command has asked about the problem.
    pub(super) has_asked: bool,
    /// The only `check-sat` so far had nothing to check, and nothing has been asserted since.
    pub(super) asked_only_nothing: bool,
    /// An error does not end the script, even if a statement is lost.
    pub(super) always_continues: bool,
    /// A limit of the whole run has been reported.
    pub(super) is_exhausted: bool,
    pub(super) exit: Exit,
}

impl Session {
    pub fn whole(runner: Responder, source: Source) -> Session {
        Session::new(runner, Script::from_source(source), None)
    }

    /// The limits hold for each `check-sat` with the commands before it. Waiting for input is free.
    pub fn interactive(mut runner: Responder, stdin: Stdin) -> Session {
        runner.start = Instant::now();
        runner.grace = SESSION_GRACE;
        Session::new(runner, Script::new(stdin::NAME), Some(stdin))
    }

    fn new(mut runner: Responder, script: Script, stdin: Option<Stdin>) -> Session {
        runner.question.format = Format::SmtLib;
        Session {
            runner,
            script,
            always_continues: stdin.is_some(),
            stdin,
            options: ScriptOptions::default(),
            check: None,
            series: Series::default(),
            has_asked: false,
            asked_only_nothing: false,
            is_exhausted: false,
            exit: Exit::Answered,
        }
    }

    pub(super) fn respond(&mut self, response: Response) -> Result<(), CommandError> {
        if matches!(response, Response::Success) && !self.options.print_success {
            return Ok(());
        }
        self.runner.watchdog.disarm();
        console::print(response.to_line(self.script.latest_command(), self.runner.parts.json))
    }

    /// On standard output a warning is a comment, which clients skip.
    pub(super) fn warn(&self, warning: &str) -> Result<(), CommandError> {
        self.runner.watchdog.disarm();
        if self.options.diagnoses_on_stdout && !self.runner.parts.json {
            return console::print(format!("; warning: {warning}\n"));
        }
        console::remark(&format!("warning: {warning}\n"));
        Ok(())
    }

    /// Work for the current command, which gets an error for its response if the watchdog has to end it.
    pub(super) fn follow_up<T>(&self, work: impl FnOnce(&Budget) -> T) -> T {
        let command = self.script.latest_command().to_owned();
        let is_json = self.runner.parts.json;
        let refusal = move |reason: Exhausted| Response::Error(reason.to_string()).to_line(&command, is_json);
        self.runner.follow_up(refusal, work)
    }

    /// Spelling out a model can take longer than the check, so it waits for a command that reads it.
    pub(super) fn fetch_model(&mut self) {
        let problem = self.script.problem();
        if let Some(check) = self.check.as_mut().filter(|check| check.outcome.model().is_some())
            && let Some(model) = self.series.withheld_model(problem)
        {
            check.outcome.supply_model(problem, model);
        }
    }

    pub(super) fn check_sat(&mut self, extra: Vec<Assertion>) -> Result<(), CommandError> {
        let limits = self.options.tightened(self.runner.limits());
        let settings = self.runner.settings.clone();
        self.runner.settings.proof |= self.options.wants_proof() || self.script.has_named_assertion();
        self.runner.settings.seed = self.options.seed.unwrap_or(settings.seed);
        self.runner.parts.reason = !self.options.diagnoses_on_stdout;
        self.check = None;
        let outcome = match self.script.dropped() {
            Some(error) => {
                self.runner.give_up(Reason::Unsupported(format!("a command was refused: {}", error.message())))
            }
            None => {
                let problem = with_extra(self.script.problem(), &extra);
                let lasting = self.script.lasting_assertions();
                let wants_model = self.runner.uses_model() || self.runner.question.is_query;
                self.runner.answer_by(&problem, None, &limits, |settings, budget| {
                    self.series.decide(&problem, lasting, wants_model, settings, budget)
                })
            }
        }?;
        self.runner.settings = Settings { proof: false, explain: self.runner.parts.explanation, ..settings };
        // `sclt check` reads a script up to its first question, so the files are about that one.
        self.runner.files = OutputFiles::default();
        if self.stdin.is_some() {
            self.runner.start = Instant::now();
        }
        self.is_exhausted = Budget::new(Limits { steps: None, ..self.runner.limits() }).spend(0).is_err();
        if outcome.reason() == Some(&Reason::Cancelled) {
            std::process::exit(self.exit as i32);
        }
        // A client that sends its commands one by one waits for a response to each.
        let model_is_printed = if self.runner.parts.json { self.stdin.is_none() } else { self.runner.parts.model };
        self.check = Some(Check { outcome, extra, is_query: self.runner.question.is_query, model_is_printed });
        Ok(())
    }
}

pub(super) fn with_extra<'a>(problem: &'a Problem, extra: &[Assertion]) -> Cow<'a, Problem> {
    let mut problem = Cow::Borrowed(problem);
    if !extra.is_empty() {
        problem.to_mut().assertions.extend_from_slice(extra);
    }
    problem
}
