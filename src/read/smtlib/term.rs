//! Reads terms. What is left to do lies on a stack of tasks, and what is done on a stack of values.

use rustc_hash::FxHashMap;

use super::context::{Context, Macro, Meaning};
use super::theory;
use super::tokens::{Items, Sexp};
use crate::arith::Relation;
use crate::budget::Budget;
use crate::logic::{Sort, Term};
use crate::read::error::{Fault, Result};
use crate::read::limits;
use crate::read::operator::{Builder, Operator, wrong_arity};
use crate::read::scope::Scope;
use crate::read::value::{Typed, Value};

enum Task<'t> {
    Read(Sexp<'t>),
    /// Reads the remaining arguments, and applies the head to the values from `base` on.
    Apply {
        head: Sexp<'t>,
        arguments: Items<'t>,
        base: usize,
        at: usize,
    },
    /// Reads the remaining values of a `let`, binds all its names at once and reads the body.
    Let {
        bindings: Items<'t>,
        unread: Items<'t>,
        base: usize,
        body: Sexp<'t>,
    },
    Unbind {
        depth: usize,
    },
    Quantify {
        variables: Vec<Term>,
        is_universal: bool,
        at: usize,
    },
    Name(Sexp<'t>),
    Ascribe(Sort),
    /// Reads the remaining cases of a `match` on the value at `base`; each adds its test and its result.
    Match {
        cases: Items<'t>,
        base: usize,
    },
}

pub(super) struct TermReader<'t, 'c> {
    context: &'c Context,
    builder: Builder<'c>,
    pub scope: Scope<'t>,
    /// Whether the variables of `declare-var` may be used.
    pub in_rule: bool,
    /// The closed terms that `:named` gave a name, for the caller to define.
    pub named: Vec<(Sexp<'t>, Typed)>,
    tasks: Vec<Task<'t>>,
    values: Vec<Value>,
}

impl<'t, 'c> TermReader<'t, 'c> {
    pub fn new(context: &'c Context, budget: &'c Budget) -> Self {
        let builder = Builder { terms: &context.problem.terms, budget };
        let (named, tasks, values) = Default::default();
        TermReader { context, builder, scope: Scope::default(), in_rule: false, named, tasks, values }
    }

    pub fn read_as(&mut self, term: Sexp<'t>, sort: Sort) -> Result<Term> {
        let value = self.read(term)?;
        self.builder.of_sort(&value, sort)
    }

    pub fn read(&mut self, term: Sexp<'t>) -> Result<Value> {
        self.begin(term)?;
        while let Some(task) = self.tasks.pop() {
            self.builder.budget.spend(1)?;
            self.perform(task)?;
        }
        Ok(self.pop())
    }

    /// Binds the variables of `((x Real) …)`.
    pub fn bind_variables(&mut self, declarations: Items<'t>) -> Result<Vec<Term>> {
        let bind = |declaration: Sexp<'t>| {
            let (name, sort) = declaration.pair("a variable with its sort, as in `(x Real)`")?;
            Ok(self.scope.bind_variable(self.builder.terms, name.symbol("a name")?, self.context.sort(sort)?))
        };
        declarations.map(bind).collect()
    }

    fn pop(&mut self) -> Value {
        self.values.pop().expect("every term leaves a value")
    }

    fn perform(&mut self, task: Task<'t>) -> Result<()> {
        let terms = self.builder.terms;
        match task {
            Task::Read(term) => self.begin(term)?,
            Task::Apply { head, mut arguments, base, at } => {
                while let Some(argument) = arguments.next() {
                    if argument.as_list().is_some() {
                        self.tasks.push(Task::Apply { head, arguments, base, at });
                        return self.begin(argument);
                    }
                    self.begin(argument)?;
                }
                let value = self.apply(head, base, at)?;
                self.values.truncate(base);
                self.values.push(value);
            }
            Task::Let { bindings, mut unread, base, body } => {
                let expected = "a name with its value, as in `(x 1)`";
                if let Some(binding) = unread.next() {
                    self.tasks.push(Task::Let { bindings, unread, base, body });
                    return self.begin(binding.pair(expected)?.1);
                }
                self.tasks.extend([Task::Unbind { depth: self.scope.depth() }, Task::Read(body)]);
                for (binding, value) in bindings.zip(self.values.drain(base..)) {
                    self.builder.budget.spend(value.cost(terms))?;
                    self.scope.bind(binding.pair(expected)?.0.symbol("a name")?, value.typed(terms));
                }
            }
            Task::Unbind { depth } => self.scope.unbind_to(depth),
            Task::Quantify { variables, is_universal, at } => {
                let body = self.pop();
                let body = self.builder.formula(&body)?.negated_if(!is_universal);
                self.values.push(Typed::formula(terms.forall(&variables, body).negated_if(!is_universal)).at(at));
            }
            Task::Name(name) => {
                let value = self.pop();
                let named = value.typed(terms);
                // Only a closed term can be used elsewhere; the name of any other is a mere label.
                if !terms.has_variable(named.term) || terms.free_variables(named.term).is_empty() {
                    self.named.push((name, named));
                }
                self.values.push(value);
            }
            Task::Ascribe(sort) => {
                let value = self.pop();
                self.values.push(Typed { term: self.builder.of_sort(&value, sort)?, sort }.at(value.at));
            }
            Task::Match { mut cases, base } => match cases.next() {
                Some(case) => {
                    self.tasks.push(Task::Match { cases, base });
                    self.begin_case(case, base)?;
                }
                None => self.end_match(base)?,
            },
        }
        Ok(())
    }

    fn begin(&mut self, term: Sexp<'t>) -> Result<()> {
        let Some(mut items) = term.as_list() else {
            let value = self.leaf(term)?;
            self.values.push(value);
            return Ok(());
        };
        let (head, base, at) = (items.expect("a function or a binder")?, self.values.len(), term.at());
        match head.as_word() {
            Some("let") => {
                let bindings = items.expect_list("a list of bindings")?;
                self.tasks.push(Task::Let { bindings, unread: bindings, base, body: items.expect_last("a term")? });
            }
            Some(quantifier @ ("forall" | "exists")) => {
                self.tasks.push(Task::Unbind { depth: self.scope.depth() });
                let variables = self.bind_variables(items.expect_list("a list of variables")?)?;
                self.tasks.push(Task::Quantify { variables, is_universal: quantifier == "forall", at });
                self.tasks.push(Task::Read(items.expect_last("a formula")?));
            }
            Some("!") => {
                let inner = items.expect("a term")?;
                self.tasks.extend(names_among(items)?.into_iter().map(Task::Name));
                self.tasks.push(Task::Read(inner));
            }
            Some("as") => {
                let inner = items.expect("a name")?;
                self.tasks.extend([Task::Ascribe(self.context.sort(items.expect_last("a sort")?)?), Task::Read(inner)]);
            }
            Some("match") => {
                let subject = items.expect("a term")?;
                let cases = items.expect_last("a list of cases")?.list("a list of cases")?;
                self.tasks.extend([Task::Match { cases, base }, Task::Read(subject)]);
            }
            Some("_") => return Err(theory::unknown_name(term)),
            Some("lambda") => return Err(theory::unknown_name(head)),
            _ => self.tasks.push(Task::Apply { head, arguments: items, base, at }),
        }
        Ok(())
    }

    fn leaf(&mut self, leaf: Sexp<'t>) -> Result<Value> {
        let Some(name) = leaf.as_symbol() else { return number(leaf, self.builder.budget) };
        let meaning = match self.scope.lookup(name).ok_or_else(|| self.context.lookup(name)) {
            Ok(local) => local,
            Err(Some(Meaning::Value(value))) => *value,
            Err(Some(&Meaning::RuleVariable(sort))) if self.in_rule => {
                self.scope.bind_implicit(self.builder.terms, name, sort)
            }
            Err(Some(Meaning::RuleVariable(_))) => {
                return Err(leaf.unexpected("a constant").with_hint("`declare-var` is for `rule` and `query` only"));
            }
            Err(Some(_)) => return self.apply(leaf, self.values.len(), leaf.at()),
            Err(None) if name == "true" || name == "false" => Typed::formula(Term::from_bool(name == "true")),
            Err(None) => match self.named.iter().rev().find(|named| named.0.as_symbol() == Some(name)) {
                Some(named) => named.1,
                None => return number(leaf, self.builder.budget),
            },
        };
        Ok(meaning.at(leaf.at()))
    }

    fn apply(&mut self, head: Sexp<'t>, base: usize, at: usize) -> Result<Value> {
        let builder = self.builder;
        let Some(name) = head.as_symbol() else { return self.apply_indexed(head, &self.values[base..]) };
        if let Some(operator) = theory::core_operator(name) {
            return builder.operate(operator, name, at, self.values.drain(base..));
        }
        let arguments = &self.values[base..];
        match (self.scope.lookup(name), self.context.lookup(name)) {
            (None, Some(Meaning::Function(symbol))) => builder.apply(*symbol, at, arguments),
            (None, Some(Meaning::Macro(definition))) => {
                let arguments = builder.arguments(name, at, &definition.sorts, arguments)?;
                Ok(self.expand(definition, arguments)?.at(at))
            }
            (None, None) => match (theory::optional_operator(name), name.strip_prefix("is-")) {
                (Some(operator), _) => builder.operate(operator, name, at, self.values.drain(base..)),
                (_, Some(constructor)) => self.test(constructor, head, arguments),
                _ => Err(theory::unknown_name(head)),
            },
            _ if arguments.is_empty() => self.leaf(head),
            _ => Err(wrong_arity(at, name, 0, arguments.len())),
        }
    }

    /// `(_ is c)` and `(_ divisible k)`.
    fn apply_indexed(&self, head: Sexp, arguments: &[Value]) -> Result<Value> {
        let unknown = || theory::foreign(head).unwrap_or_else(|| head.unexpected("a function"));
        let mut items = head.after_head("_").ok_or_else(unknown)?;
        match (items.next().and_then(Sexp::as_word), arguments) {
            (Some("is"), _) => self.test(items.expect_last("a constructor")?.symbol("a constructor")?, head, arguments),
            (Some("divisible"), [argument]) => {
                let index = items.expect_last("a positive numeral")?;
                let divisor = limits::numeral(index.text(), index.at())?;
                if !divisor.is_positive() || !divisor.is_integer() {
                    return Err(index.unexpected("a positive numeral"));
                }
                let terms = self.builder.terms;
                let quotient = terms.linear(self.builder.of_sort(argument, Sort::Int)?).scaled(&divisor.recip());
                Ok(Typed::formula(terms.atom(quotient, Relation::Whole)).at(head.at()))
            }
            (Some("divisible"), _) => Err(wrong_arity(head.at(), "divisible", 1, arguments.len())),
            _ => Err(unknown()),
        }
    }

    fn constructor(&self, name: &str) -> Option<Typed> {
        let terms = self.builder.terms;
        let Meaning::Value(value @ Typed { sort: Sort::Finite { id, .. }, term }) = self.context.lookup(name)? else {
            return None;
        };
        let position = terms.as_number(*term)?.to_i64()? as usize;
        (terms.sort_info(*id).elements[position] == name).then_some(*value)
    }

    fn test(&self, constructor: &str, head: Sexp, arguments: &[Value]) -> Result<Value> {
        let constructor = self.constructor(constructor).ok_or_else(|| theory::unknown_name(head))?;
        let [argument] = arguments else { return Err(wrong_arity(head.at(), head.text(), 1, arguments.len())) };
        let formula = self.builder.compare(&constructor.at(head.at()), Operator::Equal, argument)?;
        Ok(Typed::formula(formula).at(head.at()))
    }

    fn begin_case(&mut self, case: Sexp<'t>, base: usize) -> Result<()> {
        let (pattern, result) = case.pair("a pattern with its result")?;
        let (name, subject) = (pattern.symbol("a constructor or a variable")?, &self.values[base]);
        self.tasks.extend([Task::Unbind { depth: self.scope.depth() }, Task::Read(result)]);
        let test = match self.constructor(name) {
            Some(constructor) => self.builder.compare(subject, Operator::Equal, &constructor.at(pattern.at()))?,
            None => {
                self.scope.bind(name, subject.typed(self.builder.terms));
                Term::TRUE
            }
        };
        self.values.push(Typed::formula(test).at(pattern.at()));
        // The tests of a constant subject are constant, so they cannot tell which cases were listed.
        let position = self.constructor(name).map_or(Term::TRUE, |constructor| constructor.term);
        self.values.push(Typed::formula(position).at(pattern.at()));
        Ok(())
    }

    fn end_match(&mut self, base: usize) -> Result<()> {
        let terms = self.builder.terms;
        let cases = self.values.split_off(base + 1);
        let subject = self.pop();
        let mut patterns: Vec<Term> = cases.chunks(3).map(|case| case[1].term(terms)).collect();
        patterns.sort_unstable();
        patterns.dedup();
        if !patterns.contains(&Term::TRUE) && subject.sort.size() != Some(patterns.len() as u32) {
            return Err(Fault::malformed(subject.at, "expected a case for every constructor"));
        }
        let mut result = cases[cases.len() - 1].typed(terms);
        for case in cases.chunks(3).rev().skip(1) {
            result = self.builder.ite(&case[0], &case[2], &result.at(subject.at))?;
        }
        self.values.push(result.at(subject.at));
        Ok(())
    }

    /// The parameters are fresh variables that no quantifier binds, so nothing can be captured.
    fn expand(&self, definition: &Macro, arguments: Vec<Term>) -> Result<Typed> {
        let Builder { terms, budget } = self.builder;
        let mut images: FxHashMap<Term, Term> = definition.parameters.iter().copied().zip(arguments).collect();
        let mut outcome = Ok(());
        let term = terms.rewrite(definition.body.term, &mut images, |term| {
            outcome = outcome.and_then(|()| budget.spend(1));
            (outcome.is_err() || !terms.has_variable(term)).then_some(term)
        });
        outcome?;
        Ok(Typed { term, ..definition.body })
    }
}

/// The values of `:named` among the attributes of an annotation.
pub(super) fn names_among(mut attributes: Items) -> Result<Vec<Sexp>> {
    let mut names = Vec::new();
    while !attributes.is_empty() {
        if let (":named", name) = attributes.expect_attribute()? {
            names.push(name.map_or_else(|| attributes.expect("a name"), Ok)?);
        }
    }
    Ok(names)
}

/// Like z3, it takes `-5` for a number.
fn number(word: Sexp, budget: &Budget) -> Result<Value> {
    let text = word.text();
    if !text.strip_prefix('-').unwrap_or(text).starts_with(|first: char| first.is_ascii_digit()) {
        return Err(theory::unknown_name(word));
    }
    budget.spend(text.len() as u64 / 8)?;
    let sort = if text.bytes().any(|byte| byte == b'.' || byte == b'/') { Sort::Real } else { Sort::Int };
    Ok(Value::number(limits::numeral(text, word.at())?, sort, word.at()))
}
