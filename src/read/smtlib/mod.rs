//! SMT-LIB 2.6 scripts, with z3's rules and queries.

mod arrays;
mod command;
mod context;
mod declaration;
mod lexeme;
mod postponed;
mod rules;
mod sorts;
mod term;
mod theory;
mod tokens;

pub(crate) use command::{Command, Expression, Loss};
pub(crate) use sorts::is_written_sort;
pub(crate) use theory::{is_predefined, is_simple_symbol};

use super::source::check_size;
use super::text::LineCounter;
use super::{Document, InputError, Source};
use crate::budget::Budget;
use crate::logic::Problem;
use command::CommandReader;
use context::Context;
use tokens::Tokens;

/// Turns text, which may arrive in pieces, into commands, and keeps the assertion stack.
#[derive(Default)]
pub(crate) struct Script {
    name: String,
    text: String,
    is_final: bool,
    tokens: Tokens,
    lines: LineCounter,
    context: Context,
    /// The name of the command that was read last, even if it was refused; empty if there is none.
    latest: String,
}

impl Script {
    pub fn new(name: &str) -> Script {
        Script { name: name.to_owned(), ..Script::default() }
    }

    /// A script whose whole text is known.
    pub fn from_source(source: Source) -> Script {
        Script { text: source.text, is_final: true, ..Script::new(&source.name) }
    }

    /// Adds text. It may end anywhere, even inside a word.
    pub fn feed(&mut self, text: &str) {
        self.text.push_str(text);
    }

    /// Says that no more text will come.
    pub fn finish(&mut self) {
        self.is_final = true;
    }

    /// The next command; `None` if the text so far holds no further one. After an error it goes on
    /// with the command that follows.
    pub fn next(&mut self, budget: &Budget) -> Result<Option<Command>, InputError> {
        let Script { name, text, is_final, tokens, lines, context, latest } = self;
        latest.clear();
        check_size(name, text.len() as u64)?;
        let fault = match tokens.next(text, *is_final, budget) {
            Ok(None) => return Ok(None),
            Ok(Some(command)) => {
                latest.extend(command.as_list().and_then(|mut items| items.next()?.as_word()));
                let result = CommandReader { context, lines, text, budget }.read(command);
                context.adopt_sort_instances();
                match result {
                    Ok(command) => return Ok(Some(command)),
                    Err(fault) => fault,
                }
            }
            Err(fault) => fault,
        };
        let error = fault.placed(name, text);
        if command::loss_without(latest) == Loss::Statement {
            context.dropped.get_or_insert_with(|| error.clone());
        }
        Err(error)
    }

    pub fn latest_command(&self) -> &str {
        &self.latest
    }

    /// What the latest error has cost.
    pub fn loss(&self) -> Loss {
        command::loss_without(&self.latest)
    }

    /// How many levels are open.
    pub fn levels(&self) -> u64 {
        self.context.open_levels()
    }

    /// How many assertions no `pop` can remove.
    pub fn lasting_assertions(&self) -> usize {
        self.context.lasting_assertions()
    }

    pub fn has_named_assertion(&self) -> bool {
        !self.context.assertion_names.is_empty()
    }

    pub fn has_rules(&self) -> bool {
        !self.context.rules.is_empty()
    }

    /// The formulas of the assertions and rules in scope, as they were written.
    pub fn written_assertions(&self) -> impl Iterator<Item = &str> {
        self.context.written.iter().map(|range| &self.text[range.clone()])
    }

    /// What is declared and asserted on the levels that are open.
    pub fn problem(&self) -> &Problem {
        &self.context.problem
    }

    /// The name, as it was written, of the assertion at this position.
    pub fn assertion_name(&self, position: usize) -> Option<&str> {
        self.context.assertion_names.get(&position).map(String::as_str)
    }

    /// Why the problem is not the one that was meant: a command on an open level was refused.
    pub fn dropped(&self) -> Option<&InputError> {
        self.context.dropped.as_ref()
    }
}

/// The problem at the first `check-sat` or `query`, or at the end.
pub(super) fn read(source: &Source, budget: &Budget) -> Result<Document, InputError> {
    let mut script = Script::from_source(source.clone());
    let (extra, query) = loop {
        match script.next(budget) {
            Ok(Some(Command::CheckSat { assumptions })) => break (assumptions, false),
            Ok(Some(Command::Query { denial, .. })) => break (denial, true),
            Ok(Some(Command::Exit) | None) => break (Vec::new(), false),
            Ok(Some(_)) => {}
            // Solving goes on after such an error too, and may write a certificate.
            Err(error) if script.loss() == Loss::Response && error.exhausted().is_none() => {}
            Err(error) => return Err(error),
        }
    };
    let mut problem = script.context.problem;
    problem.assertions.extend(extra);
    Ok(Document { query, ..Document::new(problem) })
}
