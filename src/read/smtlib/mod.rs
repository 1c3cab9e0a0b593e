//! SMT-LIB 2.6 scripts, with z3's rules and queries.

mod command;
mod context;
mod declaration;
mod rules;
mod term;
mod theory;
mod tokens;

pub(crate) use command::{Command, Expression};
pub(crate) use theory::{is_predefined, is_simple_symbol};

use super::source::{LineCounter, check_size, with_plain_spaces};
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
}

impl Script {
    pub fn new(name: &str) -> Script {
        Script { name: name.to_owned(), ..Script::default() }
    }

    /// A script whose whole text is known.
    pub fn from_source(source: &Source) -> Script {
        Script { text: source.text.clone(), is_final: true, ..Script::new(&source.name) }
    }

    /// Adds text. It may end anywhere, even inside a word.
    pub fn feed(&mut self, text: &str) {
        self.text.push_str(&with_plain_spaces(text));
    }

    /// Says that no more text will come.
    pub fn finish(&mut self) {
        self.is_final = true;
    }

    /// The next command; `None` if the text so far holds no further one. After an error it goes on
    /// with the command that follows.
    pub fn next(&mut self, budget: &Budget) -> Result<Option<Command>, InputError> {
        let Script { name, text, is_final, tokens, lines, context } = self;
        check_size(name, text.len() as u64)?;
        let (fault, is_harmless) = match tokens.next(text, *is_final, budget) {
            Ok(None) => return Ok(None),
            Ok(Some(command)) => match (CommandReader { context, lines, text, budget }).read(command) {
                Ok(command) => return Ok(Some(command)),
                Err(fault) => (fault, command::is_inquiry(command)),
            },
            Err(fault) => (fault, false),
        };
        let error = fault.placed(name, text);
        if !is_harmless {
            context.dropped.get_or_insert_with(|| error.clone());
        }
        Err(error)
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
    let mut script = Script::from_source(source);
    let (extra, query) = loop {
        match script.next(budget)? {
            Some(Command::CheckSat { assumptions }) => break (assumptions, false),
            Some(Command::Query { goal, .. }) => break (vec![goal], true),
            Some(Command::Exit) | None => break (Vec::new(), false),
            Some(_) => {}
        }
    };
    let mut problem = script.context.problem;
    problem.assertions.extend(extra);
    Ok(Document { query, ..Document::new(problem) })
}
