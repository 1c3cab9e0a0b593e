//! Reads one command, and carries it out as far as it concerns the assertion stack.

use super::context::{Context, Meaning};
use super::rules::positive_atoms;
use super::term::{TermReader, names_among};
use super::tokens::{Items, Sexp};
use crate::budget::Budget;
use crate::logic::{Assertion, Sort, Term};
use crate::read::error::{Fault, Result};
use crate::read::source::{LineCounter, summary};
use crate::read::value::Typed;

/// A command that has been read. Changes to the assertion stack have taken place.
#[derive(Clone, Debug)]
pub(crate) enum Command {
    /// Any declaration or definition.
    Declared,
    /// `assert` or `rule`.
    Asserted,
    Pushed,
    Popped,
    ResetAssertions,
    Reset,
    SetLogic,
    SetInfo,
    /// Keywords keep their colon, and the value is as it was written.
    SetOption {
        keyword: String,
        value: String,
    },
    CheckSat {
        assumptions: Vec<Assertion>,
    },
    /// `goal` denies the query for all values, so the query is reachable if adding it is unsatisfiable.
    Query {
        goal: Assertion,
        print_answer: bool,
    },
    GetModel,
    GetValue(Vec<Expression>),
    /// With the named formulas.
    GetAssignment(Vec<Expression>),
    GetAssertions,
    GetUnsatCore,
    GetUnsatAssumptions,
    GetProof,
    GetInfo(String),
    GetOption(String),
    /// The string with its quotes.
    Echo(String),
    Exit,
    /// A command of another solver that has no bearing on the problem.
    Unsupported(String),
}

/// A closed term whose value is asked for.
#[derive(Clone, Debug)]
pub(crate) struct Expression {
    pub term: Term,
    /// Bool for a formula.
    pub sort: Sort,
    pub text: String,
}

/// Whether the problem is still the one that was meant when this command is refused.
pub(super) fn is_inquiry(command: Sexp) -> bool {
    let name = command.as_list().and_then(|mut items| items.next()?.as_word()).unwrap_or_default();
    ["get-", "set-", "check-sat", "query", "echo", "pop"].iter().any(|start| name.starts_with(start))
}

pub(super) struct CommandReader<'a> {
    pub context: &'a mut Context,
    pub lines: &'a mut LineCounter,
    pub text: &'a str,
    pub budget: &'a Budget,
}

impl CommandReader<'_> {
    pub fn read(&mut self, command: Sexp) -> Result<Command> {
        self.budget.spend(1)?;
        let mut items = command.list("`(` to begin a command")?;
        let head = items.expect("a command")?;
        let command = match head.as_word().unwrap_or_default() {
            "assert" => return self.assert(command, items.expect_last("a formula")?),
            "rule" => return self.rule(command, items),
            "query" => return self.query(command, items),
            // z3 takes assumptions here too.
            "check-sat" => return self.check_sat(items),
            "check-sat-assuming" => return self.check_sat(items.expect_last("a list")?.list("a list of formulas")?),
            "get-value" => return self.get_value(items.expect_last("a list")?.list("a list of terms")?),
            "push" => {
                self.context.push(level_count(&mut items)?);
                Command::Pushed
            }
            "pop" if self.context.pop(level_count(&mut items)?) => Command::Popped,
            "pop" => return Err(Fault::malformed(command.at(), "expected a `push` for each level to pop")),
            "reset-assertions" => {
                self.context.reset_assertions();
                Command::ResetAssertions
            }
            "reset" => {
                *self.context = Context::default();
                Command::Reset
            }
            "set-logic" => items.expect("a logic").map(|_| Command::SetLogic)?,
            "set-info" => return items.expect_keyword().map(|_| Command::SetInfo),
            "set-option" => {
                let (keyword, value) = items.expect_attribute()?;
                let value = value.map_or("", Sexp::text);
                if keyword == ":global-declarations" || keyword == ":global-decls" {
                    self.context.is_global = value == "true";
                }
                Command::SetOption { keyword: keyword.to_owned(), value: value.to_owned() }
            }
            "get-model" => Command::GetModel,
            "get-assignment" => {
                let expression = |(text, term): (String, Term)| Expression { term, sort: Sort::Bool, text };
                Command::GetAssignment(self.context.labels.iter().cloned().map(expression).collect())
            }
            "get-assertions" => Command::GetAssertions,
            "get-unsat-core" => Command::GetUnsatCore,
            "get-unsat-assumptions" => Command::GetUnsatAssumptions,
            "get-proof" => Command::GetProof,
            "get-info" => Command::GetInfo(items.expect_keyword()?.to_owned()),
            "get-option" => Command::GetOption(items.expect_keyword()?.to_owned()),
            "echo" => match items.expect("a string")? {
                string if string.is_string() => Command::Echo(string.text().to_owned()),
                other => return Err(other.unexpected("a string")),
            },
            "exit" => Command::Exit,
            "check-sat-using" => return Ok(Command::CheckSat { assumptions: Vec::new() }),
            name @ ("simplify" | "eval" | "display" | "help" | "apply") => {
                return Ok(Command::Unsupported(name.to_owned()));
            }
            name if name.starts_with("get-") => return Ok(Command::Unsupported(name.to_owned())),
            _ => return self.declaration(head, items).map(|()| Command::Declared),
        };
        items.end().map(|()| command)
    }

    /// Reads formulas, each with the s-expression that stands for it in explanations.
    fn statements<'t>(&mut self, formulas: &[(Sexp<'t>, Sexp<'t>)], role: Role) -> Result<Vec<Assertion>> {
        let mut reader = TermReader::new(self.context, self.budget);
        reader.in_rule = role != Role::Assertion;
        let terms = &self.context.problem.terms;
        let mut assertions = Vec::with_capacity(formulas.len());
        for &(formula, written) in formulas {
            let relation = formula.as_symbol().and_then(|name| self.context.lookup(name));
            let body = match (role, relation) {
                (Role::Query, Some(&Meaning::Function(symbol))) => {
                    let sorts = terms.symbol(symbol).arguments.iter().enumerate();
                    let variable =
                        |(index, sort): (_, &Sort)| reader.scope.new_variable(terms, &format!("x{index}"), *sort);
                    let variables: Vec<Term> = sorts.map(variable).collect();
                    let atom = terms.apply(symbol, variables.iter().copied());
                    if !terms.is_formula(atom) {
                        return Err(formula.unexpected("a relation"));
                    }
                    terms.forall(&variables, !atom)
                }
                _ => reader.read_as(formula, Sort::Bool)?.negated_if(role == Role::Query),
            };
            if role != Role::Assertion && positive_atoms(terms, body) > usize::from(role == Role::Rule) {
                return Err(Fault::unsupported(
                    formula.at(),
                    "a rule or query that is not Horn, as with a negated relation",
                ));
            }
            if role == Role::Rule && body != Term::TRUE && positive_atoms(terms, body) == 0 {
                return Err(Fault::unsupported(formula.at(), "a rule whose head is not a relation"));
            }
            let (formula, variable_names) = reader.scope.close(terms, body);
            let line = self.lines.line_at(self.text, written.at());
            assertions.push(Assertion { formula, variable_names, line, text: summary(written.text(), ';') });
        }
        self.define_named(reader.named)?;
        Ok(assertions)
    }

    /// A conjunction becomes an assertion for each conjunct, so that explanations can point at them.
    fn assert(&mut self, command: Sexp, formula: Sexp) -> Result<Command> {
        let mut conjuncts = Vec::new();
        let mut pending: Vec<Items> = formula.after_head("and").into_iter().collect();
        if pending.is_empty() {
            conjuncts.push((formula, command));
        }
        while let Some(items) = pending.last_mut() {
            match items.next().map(|item| (item, item.after_head("and"))) {
                Some((_, Some(inner))) => pending.push(inner),
                Some((item, None)) => conjuncts.push((item, item)),
                None => drop(pending.pop()),
            }
        }
        let assertions = self.statements(&conjuncts, Role::Assertion)?;
        if let Some(mut annotation) = formula.after_head("!") {
            annotation.next();
            self.name_next_assertion(names_among(annotation)?.first().copied());
        }
        self.context.problem.assertions.extend(assertions);
        Ok(Command::Asserted)
    }

    fn name_next_assertion(&mut self, name: Option<Sexp>) {
        let position = self.context.problem.assertions.len();
        self.context.assertion_names.extend(name.map(|name| (position, name.text().to_owned())));
    }

    fn rule(&mut self, command: Sexp, mut items: Items) -> Result<Command> {
        let (formula, name) = (items.expect("a formula")?, items.next());
        name.map(|name| name.symbol("the name of the rule")).transpose()?;
        items.end()?;
        let assertions = self.statements(&[(formula, command)], Role::Rule)?;
        self.name_next_assertion(name);
        self.context.problem.assertions.extend(assertions);
        Ok(Command::Asserted)
    }

    fn query(&mut self, command: Sexp, mut items: Items) -> Result<Command> {
        let formula = items.expect("a relation or a formula")?;
        let mut print_answer = false;
        while !items.is_empty() {
            let (keyword, value) = items.expect_attribute()?;
            print_answer |= matches!(keyword, ":print-answer" | ":print_answer" | ":print-certificate")
                && value.is_none_or(|value| value.text() == "true");
        }
        let goal = self.statements(&[(formula, command)], Role::Query)?.remove(0);
        Ok(Command::Query { goal, print_answer })
    }

    fn check_sat(&mut self, assumptions: Items) -> Result<Command> {
        let formulas: Vec<_> = assumptions.map(|formula| (formula, formula)).collect();
        let mut assumptions = self.statements(&formulas, Role::Assertion)?;
        // A core repeats its assumptions in full.
        for (assumption, (written, _)) in assumptions.iter_mut().zip(formulas) {
            assumption.text = written.text().to_owned();
        }
        Ok(Command::CheckSat { assumptions })
    }

    fn get_value(&mut self, items: Items) -> Result<Command> {
        let mut reader = TermReader::new(self.context, self.budget);
        let expression = |item| {
            let Typed { term, sort } = reader.read(item)?.typed(&self.context.problem.terms);
            Ok(Expression { term, sort, text: Sexp::text(item).to_owned() })
        };
        items.map(expression).collect::<Result<_>>().map(Command::GetValue)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Assertion,
    Rule,
    Query,
}

/// The optional numeral of `push` and `pop`.
fn level_count(items: &mut Items) -> Result<u32> {
    let count =
        items.next().map_or(Ok(1), |item| item.text().parse().map_err(|_| item.unexpected("a number of levels")));
    items.end().and(count)
}
