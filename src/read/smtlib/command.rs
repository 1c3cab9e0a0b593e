//! Reads one command, and carries it out as far as it concerns the assertion stack.

use rustc_hash::FxHashSet;

use super::context::{Context, Denotation};
use super::rules;
use super::term::{TermReader, names_among};
use super::theory::NumeralSorts;
use super::tokens::{Items, Sexp};
use crate::budget::Budget;
use crate::logic::{Assertion, Node, Sort, Term};
use crate::read::error::{Fault, Result};
use crate::read::format::Format;
use crate::read::text::{LineCounter, summary};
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
    /// The query is reachable if adding `denial` is unsatisfiable. Its last assertion denies the query for all values.
    Query {
        denial: Vec<Assertion>,
        print_answer: bool,
        print_certificate: bool,
    },
    GetModel,
    GetValue(Vec<Expression>),
    /// z3's way to ask for one value.
    Eval(Expression),
    /// With the named formulas.
    GetAssignment(Vec<Expression>),
    GetAssertions,
    GetUnsatCore,
    GetUnsatAssumptions,
    GetProof,
    GetQe(Term),
    /// `(apply qe)`.
    ApplyQe,
    /// At least two groups of named assertions.
    GetInterpolants(Vec<Vec<Term>>),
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
    /// The elements of uninterpreted sorts that it names, which the model must have.
    pub elements: Vec<(Sort, u32)>,
}

/// What is lost when a command is refused.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Loss {
    /// A part of the problem.
    Statement,
    /// A `check-sat` or a `query`.
    Verdict,
    /// A `pop` of levels that do not exist.
    Pop,
    /// Any other response.
    Response,
}

pub(super) fn loss_without(name: &str) -> Loss {
    match name {
        "check-sat" | "check-sat-assuming" | "query" => Loss::Verdict,
        "pop" => Loss::Pop,
        "echo" | "eval" | "apply" | "exit" => Loss::Response,
        _ if name.starts_with("get-") || name.starts_with("set-") => Loss::Response,
        _ => Loss::Statement,
    }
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
        match head.as_word().unwrap_or_default() {
            "assert" => self.assert(command, items.expect_last("a formula")?),
            "rule" => self.rule(command, items),
            "query" => self.query(command, items),
            // z3 takes assumptions here too.
            "check-sat" => self.check_sat(items),
            "check-sat-assuming" => self.check_sat(items.expect_last("a list")?.list("a list of formulas")?),
            "check-sat-using" => Ok(Command::CheckSat { assumptions: Vec::new() }),
            name if name.starts_with("get-") || matches!(name, "eval" | "apply" | "echo" | "exit") => {
                self.request(name, command, items)
            }
            name @ ("simplify" | "display" | "help") => Ok(Command::Unsupported(name.to_owned())),
            _ => self.change_of_context(command, head, items),
        }
    }

    /// A command that changes nothing, and gives no verdict.
    fn request(&self, name: &str, command: Sexp, mut items: Items) -> Result<Command> {
        let request = match name {
            "get-value" => {
                let terms = items.expect_last("a list")?.list("a list of terms")?;
                return terms.map(|term| self.expression(term)).collect::<Result<_>>().map(Command::GetValue);
            }
            // What may follow the term asks for a complete model, as every model is.
            "eval" => return self.expression(items.expect("a term")?).map(Command::Eval),
            "get-qe" => {
                let mut reader = TermReader::new(self.context, self.budget);
                let formula = reader.read_as(items.expect_last("a formula")?, Sort::Bool)?;
                return self.context.postponed.refuse_within(reader.builder, formula).map(|()| Command::GetQe(formula));
            }
            "get-interpolants" => return self.get_interpolants(command, items),
            "apply" => match items.expect("a tactic")?.as_word() {
                Some("qe" | "qe2" | "qe_rec") => Command::ApplyQe,
                _ => return Ok(Command::Unsupported("a tactic other than qe".to_owned())),
            },
            "get-model" => Command::GetModel,
            "get-assignment" => {
                let expression =
                    |(text, term): (String, Term)| Expression { term, sort: Sort::Bool, text, elements: Vec::new() };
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
            _ => return Ok(Command::Unsupported(name.to_owned())),
        };
        items.end().map(|()| request)
    }

    /// A declaration, a setting, or a change of levels.
    fn change_of_context(&mut self, command: Sexp, head: Sexp, mut items: Items) -> Result<Command> {
        let change = match head.as_word().unwrap_or_default() {
            "push" => {
                self.context.push(level_count(&mut items)?);
                Command::Pushed
            }
            "pop" if self.context.pop(level_count(&mut items)?) => Command::Popped,
            "pop" => return Err(Fault::malformed(command.at(), "expected a `push` for each level to pop")),
            "reset-assertions" => {
                items.end()?;
                self.context.reset_assertions();
                Command::ResetAssertions
            }
            "reset" => {
                items.end()?;
                *self.context = Context::default();
                Command::Reset
            }
            "set-logic" => {
                self.context.numbers = NumeralSorts::of_logic(items.expect_last("a logic")?.symbol("a logic")?);
                return Ok(Command::SetLogic);
            }
            "set-info" => return items.expect_keyword().map(|_| Command::SetInfo),
            "set-option" => {
                let (keyword, value) = items.expect_attribute()?;
                let value = value.map_or("", Sexp::text);
                items.end()?;
                if let (":global-declarations" | ":global-decls", Ok(is_global)) = (keyword, value.parse()) {
                    self.context.is_global = is_global;
                }
                Command::SetOption { keyword: keyword.to_owned(), value: value.to_owned() }
            }
            _ => return self.declaration(head, items).map(|()| Command::Declared),
        };
        items.end().map(|()| change)
    }

    /// Reads formulas, each with the s-expression that stands for it in explanations.
    fn statements<'t>(&mut self, formulas: &[(Sexp<'t>, Sexp<'t>)], role: FormulaRole) -> Result<Vec<Assertion>> {
        let mut reader = TermReader::new(self.context, self.budget);
        reader.in_rule = role != FormulaRole::Assertion;
        let terms = &self.context.problem.terms;
        let mut assertions = Vec::with_capacity(formulas.len());
        for &(formula, written) in formulas {
            let relation = formula.as_symbol().and_then(|name| self.context.lookup(name));
            let body = match (role, relation) {
                (FormulaRole::Query, Some(&Denotation::Function(symbol))) => {
                    let names = rules::argument_names(self.context, symbol);
                    let sorts = names.iter().zip(&terms.symbol(symbol).arguments);
                    let variable = |(name, sort): (&String, &Sort)| reader.scope.new_variable(terms, name, *sort);
                    let variables: Vec<Term> = sorts.map(variable).collect();
                    let atom = terms.apply(symbol, variables.iter().copied());
                    if !terms.is_formula(atom) {
                        return Err(formula.unexpected("a relation"));
                    }
                    terms.forall(&variables, !atom)
                }
                _ => reader.read_as(formula, Sort::Bool)?.negated_if(role == FormulaRole::Query),
            };
            self.context.postponed.refuse_within(reader.builder, body)?;
            match role {
                FormulaRole::Assertion => {}
                FormulaRole::Rule => rules::check_rule(terms, body, formula.at(), self.budget)?,
                FormulaRole::Query => rules::check_denial(terms, body, formula.at(), self.budget)?,
            }
            let (formula, variable_names) = reader.scope.close(terms, body);
            let (line, column) = self.lines.locate(self.text, written.at());
            let text = summary(written.text(), Format::SmtLib);
            assertions.push(Assertion { formula, variable_names, line, column, text });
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
        let assertions = self.statements(&conjuncts, FormulaRole::Assertion)?;
        self.add(assertions, formula, outermost_name(formula)?);
        Ok(Command::Asserted)
    }

    /// Adds the assertions that a formula has become. It has a name only if it has become one.
    fn add(&mut self, assertions: Vec<Assertion>, formula: Sexp, name: Option<Sexp>) {
        let position = self.context.problem.assertions.len();
        self.context.assertion_names.extend(name.map(|name| (position, name.text().to_owned())));
        self.context.written.push(formula.at()..formula.at() + formula.text().len());
        self.context.problem.assertions.extend(assertions);
    }

    fn rule(&mut self, command: Sexp, mut items: Items) -> Result<Command> {
        let formula = items.expect("a formula")?;
        let name = items.next();
        name.map(|name| name.symbol("the name of the rule")).transpose()?;
        // z3 takes a bound on the uses of the rule, which only its engine for bounded runs heeds.
        items.next().map(|bound| bound.text().parse::<u64>().map_err(|_| bound.unexpected("a numeral"))).transpose()?;
        items.end()?;
        let assertions = self.statements(&[(formula, command)], FormulaRole::Rule)?;
        self.context.rules.push(self.context.problem.assertions.len());
        self.add(assertions, formula, name.or(outermost_name(formula)?));
        Ok(Command::Asserted)
    }

    fn query(&mut self, command: Sexp, mut items: Items) -> Result<Command> {
        let formula = items.expect("a relation or a formula")?;
        let mut print_answer = false;
        let mut print_certificate = false;
        while !items.is_empty() {
            let (keyword, value) = items.expect_attribute()?;
            let is_on = value.is_none_or(|value| value.text() == "true");
            match keyword {
                ":print-answer" | ":print_answer" => print_answer = is_on,
                ":print-certificate" | ":print_certificate" => print_certificate = is_on,
                _ => {}
            }
        }
        let goal = self.statements(&[(formula, command)], FormulaRole::Query)?.remove(0);
        rules::check_closed(self.context, &goal, command.at(), self.budget)?;
        let mut denial = rules::enough_elements(self.context, &goal, self.budget)?;
        denial.push(goal);
        Ok(Command::Query { denial, print_answer, print_certificate })
    }

    fn check_sat(&mut self, assumptions: Items) -> Result<Command> {
        let formulas: Vec<_> = assumptions.map(|formula| (formula, formula)).collect();
        let mut assumptions = self.statements(&formulas, FormulaRole::Assertion)?;
        // A core repeats its assumptions in full.
        for (assumption, (written, _)) in assumptions.iter_mut().zip(formulas) {
            assumption.text = written.text().to_owned();
        }
        Ok(Command::CheckSat { assumptions })
    }

    /// A group is the name of an assertion, or an `and` of such names.
    fn get_interpolants(&self, command: Sexp, items: Items) -> Result<Command> {
        let Context { problem, assertion_names, .. } = &*self.context;
        let asserted: FxHashSet<Term> =
            assertion_names.keys().map(|&position| problem.assertions[position].formula).collect();
        let named = |name: Sexp| match name.as_symbol().and_then(|name| self.context.lookup(name)) {
            Some(Denotation::Value(Typed { term, .. })) if asserted.contains(term) => Ok(*term),
            _ => Err(name.unexpected("the name of an assertion")),
        };
        let group = |item: Sexp| match item.after_head("and") {
            Some(names) => names.map(named).collect(),
            None => named(item).map(|formula| vec![formula]),
        };
        let groups = items.map(group).collect::<Result<Vec<Vec<Term>>>>()?;
        if groups.len() < 2 {
            return Err(Fault::malformed(command.at(), "expected the names of at least two assertions"));
        }
        Ok(Command::GetInterpolants(groups))
    }

    fn expression(&self, written: Sexp) -> Result<Expression> {
        let terms = &self.context.problem.terms;
        let mut reader = TermReader::new(self.context, self.budget);
        reader.elements = Some(Vec::new());
        let Typed { term, mut sort } = reader.read(written)?.typed(terms);
        self.context.postponed.refuse_within(reader.builder, term)?;
        // In a logic without Int, numerals are Real.
        let is_int_leaf = |leaf: Term| {
            matches!(terms.node(leaf), Node::Apply(..) | Node::Floor(_)) && terms.sort(leaf) == Some(Sort::Int)
        };
        let NumeralSorts { has_int, has_real } = self.context.numbers;
        if sort == Sort::Int && has_real && !has_int && !terms.subterms([term], |_| true).into_iter().any(is_int_leaf) {
            sort = Sort::Real;
        }
        Ok(Expression { term, sort, text: written.text().to_owned(), elements: reader.elements.unwrap_or_default() })
    }
}

#[derive(Clone, Copy, PartialEq)]
enum FormulaRole {
    Assertion,
    Rule,
    Query,
}

/// The first name among the annotations round a formula.
fn outermost_name(mut formula: Sexp) -> Result<Option<Sexp>> {
    while let Some(mut annotation) = formula.after_head("!") {
        formula = annotation.expect("a term")?;
        if let Some(&name) = names_among(annotation)?.first() {
            return Ok(Some(name));
        }
    }
    Ok(None)
}

/// The optional numeral of `push` and `pop`.
fn level_count(items: &mut Items) -> Result<u32> {
    let count =
        items.next().map_or(Ok(1), |item| item.text().parse().map_err(|_| item.unexpected("a number of levels")));
    items.end().and(count)
}
