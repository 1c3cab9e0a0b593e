//! Reads terms. What is left to do lies on a stack of tasks, and what is done on a stack of values.

use rustc_hash::FxHashMap;

use super::arrays;
use super::context::{Context, Denotation, Macro};
use super::postponed::may_be_postponed;
use super::theory;
use super::tokens::{Items, Sexp};
use crate::arith::Relation;
use crate::budget::Budget;
use crate::logic::{Node, Sort, Term};
use crate::read::error::{Fault, Result, shown};
use crate::read::limits;
use crate::read::operator::{Operator, TermBuilder, wrong_arity};
use crate::read::scope::LocalNames;
use crate::read::value::{Operand, Typed};

enum TermTask<'t> {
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
    pub builder: TermBuilder<'c>,
    pub scope: LocalNames<'t>,
    /// Whether the variables of `declare-var` may be used.
    pub in_rule: bool,
    /// In `get-value`, the elements of a model that the terms name, by sort and number; elsewhere `None`.
    pub elements: Option<Vec<(Sort, u32)>>,
    /// The statement's own variable for each of `declare-var` that it uses.
    pub own_variables: FxHashMap<Term, Term>,
    /// The closed terms that `:named` gave a name, for the caller to define.
    pub named: Vec<(Sexp<'t>, Typed)>,
    tasks: Vec<TermTask<'t>>,
    values: Vec<Operand>,
}

impl<'t, 'c> TermReader<'t, 'c> {
    pub fn new(context: &'c Context, budget: &'c Budget) -> Self {
        let builder = TermBuilder { terms: &context.problem.terms, budget };
        TermReader {
            context,
            builder,
            scope: LocalNames::default(),
            in_rule: false,
            elements: None,
            own_variables: FxHashMap::default(),
            named: Vec::new(),
            tasks: Vec::new(),
            values: Vec::new(),
        }
    }

    /// The variables of `declare-var` that were used, in the order of their declarations.
    pub fn rule_variables(&self) -> Vec<Term> {
        let mut variables: Vec<Term> = self.own_variables.keys().copied().collect();
        variables.sort_unstable();
        variables
    }

    pub fn read_as(&mut self, term: Sexp<'t>, sort: Sort) -> Result<Term> {
        let value = self.read(term)?;
        self.builder.of_sort(&value, sort)
    }

    pub fn read(&mut self, term: Sexp<'t>) -> Result<Operand> {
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

    fn pop(&mut self) -> Operand {
        self.values.pop().expect("every term leaves a value")
    }

    fn perform(&mut self, task: TermTask<'t>) -> Result<()> {
        let terms = self.builder.terms;
        match task {
            TermTask::Read(term) => self.begin(term)?,
            TermTask::Apply { head, mut arguments, base, at } => {
                while let Some(argument) = arguments.next() {
                    if argument.as_list().is_some() {
                        self.tasks.push(TermTask::Apply { head, arguments, base, at });
                        return self.begin(argument);
                    }
                    self.begin(argument)?;
                }
                let value = self.apply(head, base, at)?;
                self.values.truncate(base);
                self.values.push(value);
            }
            TermTask::Let { bindings, mut unread, base, body } => {
                let expected = "a name with its value, as in `(x 1)`";
                if let Some(binding) = unread.next() {
                    self.tasks.push(TermTask::Let { bindings, unread, base, body });
                    return self.begin(binding.pair(expected)?.1);
                }
                self.tasks.extend([TermTask::Unbind { depth: self.scope.depth() }, TermTask::Read(body)]);
                for (binding, value) in bindings.zip(self.values.drain(base..)) {
                    self.builder.budget.spend(value.cost(terms))?;
                    self.scope.bind(binding.pair(expected)?.0.symbol("a name")?, value.typed(terms));
                }
            }
            TermTask::Unbind { depth } => self.scope.unbind_to(depth),
            TermTask::Quantify { variables, is_universal, at } => {
                let body = self.pop();
                let body = self.builder.formula(&body)?.negated_if(!is_universal);
                if terms.has_array(body) {
                    return Err(Fault::unsupported(at, "an array under a quantifier"));
                }
                self.values.push(Typed::formula(terms.forall(&variables, body).negated_if(!is_universal)).at(at));
            }
            TermTask::Name(name) => {
                let value = self.pop();
                let named = value.typed(terms);
                // Only a closed term can be used elsewhere; the name of any other is a mere label.
                if !terms.has_variable(named.term) || terms.free_variables(named.term).is_empty() {
                    self.context.postponed.refuse_within(self.builder, named.term)?;
                    self.named.push((name, named));
                }
                self.values.push(value);
            }
            TermTask::Ascribe(sort) => {
                let value = self.pop();
                self.values.push(Typed { term: self.builder.of_sort(&value, sort)?, sort }.at(value.at));
            }
            TermTask::Match { mut cases, base } => match cases.next() {
                Some(case) => {
                    self.tasks.push(TermTask::Match { cases, base });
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
        let head = items.expect("a function or a binder")?;
        let base = self.values.len();
        let at = term.at();
        match head.as_word() {
            Some("let") => {
                let bindings = items.expect_list("a list of bindings")?;
                self.tasks.push(TermTask::Let { bindings, unread: bindings, base, body: items.expect_last("a term")? });
            }
            Some(quantifier @ ("forall" | "exists")) => {
                self.tasks.push(TermTask::Unbind { depth: self.scope.depth() });
                let variables = self.bind_variables(items.expect_list("a list of variables")?)?;
                self.tasks.push(TermTask::Quantify { variables, is_universal: quantifier == "forall", at });
                self.tasks.push(TermTask::Read(items.expect_last("a formula")?));
            }
            Some("!") => {
                let inner = items.expect("a term")?;
                self.tasks.extend(names_among(items)?.into_iter().map(TermTask::Name));
                self.tasks.push(TermTask::Read(inner));
            }
            Some("as") => {
                let inner = items.expect("a name")?;
                self.tasks.extend([
                    TermTask::Ascribe(self.context.sort(items.expect_last("a sort")?)?),
                    TermTask::Read(inner),
                ]);
            }
            Some("match") => {
                let subject = items.expect("a term")?;
                let cases = items.expect_last("a list of cases")?.list("a list of cases")?;
                self.tasks.extend([TermTask::Match { cases, base }, TermTask::Read(subject)]);
            }
            Some("_") => return Err(theory::unknown_name(term)),
            Some("lambda") if self.context.lookup("lambda").is_none() => return Err(theory::unknown_name(head)),
            _ => {
                let head = self.unqualified(head)?;
                self.tasks.push(TermTask::Apply { head, arguments: items, base, at });
            }
        }
        Ok(())
    }

    /// The function of a head `(as f Sort)`, whose result is then held to that sort.
    fn unqualified(&mut self, head: Sexp<'t>) -> Result<Sexp<'t>> {
        let Some(mut items) = head.after_head("as") else { return Ok(head) };
        let function = items.expect("a name")?;
        if function.as_symbol() == Some("const") && self.context.lookup("const").is_none() {
            return items.expect_last("an array sort").map(|_| head);
        }
        self.tasks.push(TermTask::Ascribe(self.context.sort(items.expect_last("a sort")?)?));
        Ok(function)
    }

    /// What stands here for a variable of `declare-var`.
    fn rule_variable(&mut self, declared: Term, at: usize) -> Result<Term> {
        let terms = self.builder.terms;
        let name = &self.context.rule_variables[&declared];
        if !self.in_rule && !self.scope.is_macro() {
            let fault = Fault::malformed(at, format!("expected a constant, found {}", shown(name)));
            return Err(fault.with_hint("`declare-var` is for `rule` and `query` only"));
        }
        let sort = terms.sort(declared).expect("a variable has a sort");
        let own = || if self.in_rule { self.scope.new_implicit(terms, name, sort) } else { declared };
        Ok(*self.own_variables.entry(declared).or_insert_with(own))
    }

    /// `@S_2`, as models call an element of an uninterpreted sort.
    fn element(&mut self, name: &str) -> Option<Typed> {
        let terms = self.builder.terms;
        let (written, number) = name.strip_prefix('@')?.rsplit_once('_')?;
        let is_meant =
            |sort: &Sort| matches!(sort, Sort::Opaque(_)) && terms.sort_name(*sort).replace('|', "_") == written;
        let sort = self.context.problem.sorts.iter().copied().find(is_meant)?;
        let number: u32 = number.parse().ok()?;
        self.elements.as_mut()?.push((sort, number));
        Some(Typed { term: terms.number(i64::from(number).into()), sort })
    }

    fn leaf(&mut self, leaf: Sexp<'t>) -> Result<Operand> {
        let Some(name) = leaf.as_symbol() else { return number(leaf, self.builder.budget) };
        let meaning = match self.scope.lookup(name).ok_or_else(|| self.context.lookup(name)) {
            Ok(local) => local,
            Err(Some(Denotation::Value(value))) => *value,
            Err(Some(&Denotation::RuleVariable(declared))) => {
                let terms = self.builder.terms;
                let variable = self.rule_variable(declared, leaf.at())?;
                Typed::variable(terms, variable, terms.sort(variable).expect("a variable has a sort"))
            }
            Err(Some(_)) => return self.apply(leaf, self.values.len(), leaf.at()),
            Err(None) if name == "true" || name == "false" => Typed::formula(Term::from_bool(name == "true")),
            Err(None) => match self.named.iter().rev().find(|named| named.0.as_symbol() == Some(name)) {
                Some(named) => named.1,
                None => match self.element(name) {
                    Some(element) => element,
                    None => return number(leaf, self.builder.budget),
                },
            },
        };
        Ok(meaning.at(leaf.at()))
    }

    fn apply(&mut self, head: Sexp<'t>, base: usize, at: usize) -> Result<Operand> {
        let builder = self.builder;
        if let Some(mut items) = head.after_head("as") {
            let sort = items.nth(1).expect("`unqualified` has left only `const`, with its sort");
            return arrays::constant(builder, self.context.sort(sort)?, at, &self.values[base..]);
        }
        let Some(name) = head.as_symbol() else { return self.apply_indexed(head, &self.values[base..]) };
        if let Some(operator) = self.context.numbers.fixed_operator(name) {
            return self.operate(operator, name, base, at);
        }
        let arguments = &self.values[base..];
        let context = self.context;
        match (self.scope.lookup(name), context.lookup(name)) {
            (None, Some(Denotation::Function(symbol))) => builder.apply(*symbol, at, arguments),
            (None, Some(Denotation::Macro(definition))) => {
                let arguments = builder.arguments(name, at, &definition.sorts, arguments)?;
                Ok(self.expand(definition, arguments, at)?.at(at))
            }
            (None, None) => match (theory::optional_operator(name), name.strip_prefix("is-")) {
                (Some(operator), _) => self.operate(operator, name, base, at),
                (_, Some(constructor)) => self.test(constructor, head, arguments),
                _ if matches!(name, "select" | "store") => arrays::access(builder, name, at, arguments),
                _ => Err(theory::unknown_name(head)),
            },
            _ if arguments.is_empty() => self.leaf(head),
            _ => Err(wrong_arity(at, name, 0, arguments.len())),
        }
    }

    fn operate(&mut self, operator: Operator, name: &str, base: usize, at: usize) -> Result<Operand> {
        if may_be_postponed(self.builder.terms, operator, &self.values[base..]) {
            return self.context.postponed.operate(self.builder, operator, at, &self.values[base..]);
        }
        self.builder.operate(operator, name, at, self.values.drain(base..))
    }

    /// `(_ is c)` and `(_ divisible k)`.
    fn apply_indexed(&self, head: Sexp, arguments: &[Operand]) -> Result<Operand> {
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
        let Denotation::Value(value @ Typed { sort: Sort::Finite { id, .. }, term }) = self.context.lookup(name)?
        else {
            return None;
        };
        let position = terms.as_number(*term)?.to_i64()? as usize;
        (terms.sort_info(*id).elements[position] == name).then_some(*value)
    }

    fn test(&self, constructor: &str, head: Sexp, arguments: &[Operand]) -> Result<Operand> {
        let constructor = self.constructor(constructor).ok_or_else(|| theory::unknown_name(head))?;
        let [argument] = arguments else { return Err(wrong_arity(head.at(), head.text(), 1, arguments.len())) };
        let formula = self.builder.compare(&constructor.at(head.at()), Operator::Equal, argument)?;
        Ok(Typed::formula(formula).at(head.at()))
    }

    fn begin_case(&mut self, case: Sexp<'t>, base: usize) -> Result<()> {
        let (pattern, result) = case.pair("a pattern with its result")?;
        let name = pattern.symbol("a constructor or a variable")?;
        let subject = &self.values[base];
        self.tasks.extend([TermTask::Unbind { depth: self.scope.depth() }, TermTask::Read(result)]);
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
    fn expand(&mut self, definition: &Macro, arguments: Vec<Term>, at: usize) -> Result<Typed> {
        let mut images: FxHashMap<Term, Term> = definition.parameters.iter().copied().zip(arguments).collect();
        for &declared in &definition.rule_variables {
            images.insert(declared, self.rule_variable(declared, at)?);
        }
        for &operation in &definition.postponed {
            let Node::Apply(symbol, operands) = self.builder.terms.node(operation) else { continue };
            let operands = operands.iter().map(|&operand| self.image(operand, &mut images)).collect::<Result<_>>()?;
            images.insert(operation, self.context.postponed.retry(self.builder, *symbol, operands)?);
        }
        Ok(Typed { term: self.image(definition.body.term, &mut images)?, ..definition.body })
    }

    fn image(&self, term: Term, images: &mut FxHashMap<Term, Term>) -> Result<Term> {
        let TermBuilder { terms, budget } = self.builder;
        let mut spent = Ok(());
        let image = terms.rewrite(term, images, |term| {
            spent = spent.and_then(|()| budget.spend(1));
            (spent.is_err() || !terms.has_variable(term)).then_some(term)
        });
        Ok(spent.map(|()| image)?)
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
fn number(word: Sexp, budget: &Budget) -> Result<Operand> {
    let text = word.text();
    if !text.strip_prefix('-').unwrap_or(text).starts_with(|first: char| first.is_ascii_digit()) {
        return Err(theory::unknown_name(word));
    }
    budget.spend(text.len() as u64 / 8)?;
    let sort = if text.bytes().any(|byte| byte == b'.' || byte == b'/') { Sort::Real } else { Sort::Int };
    Ok(Operand::number(limits::numeral(text, word.at())?, sort, word.at()))
}
