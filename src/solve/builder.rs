//! Problems that are built in code.
//!
//! A mistake does not fail the call that makes it, so that expressions compose. The builder keeps the
//! first one, and `build` returns it instead of a problem.

use super::construction::{BuildError, Builder, Construction};
use super::expression::{Formula, IntoTerm, Predicate, Term};
use crate::arith::Rational;
use crate::logic::{self, Assertion, Conjecture, Problem, SortInfo, Symbol, SymbolInfo, Terms};
use crate::print;
use crate::read::Format;

/// An assertion with more parts gets no text: printing unfolds shared subterms, which can take exponential time.
const PRINTED_PARTS: usize = 48;

/// The sort of a variable, a constant or an argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sort(pub(super) logic::Sort);

impl Sort {
    /// The rational numbers.
    pub const REAL: Sort = Sort(logic::Sort::Real);
    /// The whole numbers. Such a term may stand wherever a real one may.
    pub const INT: Sort = Sort(logic::Sort::Int);
}

impl Builder {
    /// A builder without declarations or formulas.
    pub fn new() -> Builder {
        Builder::default()
    }

    /// Declares a finite sort, and returns it with its distinct values.
    pub fn enumeration(&self, name: &str, values: &[&str]) -> (Sort, Vec<Term<'_>>) {
        self.require(!values.is_empty(), || format!("the sort `{name}` has no values"));
        let elements = values.iter().map(|value| self.take_name(value)).collect();
        let sort = self.terms.add_sort(SortInfo { name: self.take_name(name), elements });
        self.state.borrow_mut().sorts.push(sort);
        let value = |index| Term::new(self, self.terms.number(Rational::from(index as i64)), sort);
        (Sort(sort), (0..values.len()).map(value).collect())
    }

    /// Declares a predicate. One without arguments is a Boolean constant.
    pub fn predicate(&self, name: &str, arguments: &[Sort]) -> Predicate<'_> {
        let arguments = arguments.iter().map(|&sort| self.own_sort(sort)).collect();
        Predicate::new(self, self.declare(name, arguments, None))
    }

    /// Declares a parameter: one unknown value, the same in every formula.
    pub fn constant(&self, name: &str, sort: Sort) -> Term<'_> {
        let sort = self.own_sort(sort);
        Term::new(self, self.terms.apply(self.declare(name, Vec::new(), Some(sort)), []), sort)
    }

    /// A new variable. It is universal in each formula that it occurs in.
    pub fn variable(&self, name: &str, sort: Sort) -> Term<'_> {
        let sort = self.own_sort(sort);
        let variable = self.terms.fresh_variable(sort);
        self.state.borrow_mut().variable_names.insert(variable, name.to_owned());
        Term::new(self, variable, sort)
    }

    /// A number as a term. Most methods take an `i64` or a [`Rational`] directly.
    pub fn number(&self, value: impl Into<Rational>) -> Term<'_> {
        value.into().into_term(self)
    }

    /// The formula `true` or `false`.
    pub fn truth(&self, value: bool) -> Formula<'_> {
        Formula::new(self, logic::Term::from_bool(value))
    }

    /// States that the formula holds for all values of its variables. Where a refutation names
    /// lines, the first formula is line 1, the second is line 2, and so on.
    pub fn assert(&self, formula: Formula<'_>) {
        let assertion = self.closed(formula);
        self.state.borrow_mut().assertions.push(assertion);
    }

    /// The formula as an assertion, with its variables universal.
    pub(super) fn closed(&self, formula: Formula<'_>) -> Assertion {
        let formula = formula.within(self);
        let state = self.state.borrow();
        let variables = self.terms.free_variables(formula);
        let names = variables.iter().map(|variable| state.variable_names[variable].clone()).collect();
        let sorts: Vec<_> = variables.iter().filter_map(|&variable| self.terms.sort(variable)).collect();
        let formals = self.terms.formals(&sorts);
        let renaming: Vec<_> = variables.into_iter().zip(formals.iter().copied()).collect();
        self.assertion(&state, &formals, self.terms.substitute(formula, &renaming), names)
    }

    /// Conjectures that the formula holds for all values of its variables.
    ///
    /// The conjunction of all conjectures is negated, so [`Unsat`](crate::Verdict::Unsat) means that
    /// they hold. Otherwise [`Model::counterexample`](crate::Model::counterexample) shows where one fails.
    pub fn prove(&self, formula: Formula<'_>) {
        let formula = formula.within(self);
        self.state.borrow_mut().conjectures.push(formula);
    }

    /// The problem, or the first mistake that was made in building it.
    pub fn build(self) -> Result<Problem, BuildError> {
        let conjecture = self.negate_conjectures();
        let Construction { sorts, symbols, assertions, mistake, .. } = self.state.into_inner();
        mistake.map_or(
            Ok(Problem { terms: self.terms, sorts, symbols, assertions, conjecture, start_variables: Vec::new() }),
            Err,
        )
    }

    /// The problem so far, which must have no conjecture.
    pub(super) fn snapshot(&self) -> Result<Problem, BuildError> {
        let state = self.state.borrow();
        state.mistake.clone().map_or(Ok(()), Err)?;
        if !state.conjectures.is_empty() {
            return Err(BuildError("a conjecture cannot be solved incrementally: push its negation".into()));
        }
        Ok(Problem {
            terms: self.terms.clone(),
            sorts: state.sorts.clone(),
            symbols: state.symbols.clone(),
            assertions: state.assertions.clone(),
            conjecture: None,
            start_variables: Vec::new(),
        })
    }

    fn negate_conjectures(&self) -> Option<Conjecture> {
        let claims = self.state.borrow().conjectures.clone();
        let claim = (!claims.is_empty()).then(|| self.terms.and(claims))?;
        let (mut constants, mut substitution) = (Vec::new(), Vec::new());
        for variable in self.terms.free_variables(claim) {
            let mut name = self.state.borrow().variable_names[&variable].clone();
            while self.state.borrow().taken.contains(&name) {
                name.push('_');
            }
            let constant = self.declare(&name, Vec::new(), self.terms.sort(variable));
            constants.push(constant);
            substitution.push((variable, self.terms.apply(constant, [])));
        }
        let mut state = self.state.borrow_mut();
        let negation = self.assertion(&state, &[], !self.terms.substitute(claim, &substitution), Vec::new());
        state.assertions.push(negation);
        Some(Conjecture { assertion: state.assertions.len() - 1, constants })
    }

    fn assertion(
        &self,
        state: &Construction,
        formals: &[logic::Term],
        body: logic::Term,
        names: Vec<String>,
    ) -> Assertion {
        let is_short = self.terms.size(body) <= PRINTED_PARTS;
        let text = if is_short { print::formula(&self.terms, body, Format::Scl, &names) } else { "…".to_owned() };
        let line = state.assertions.len() + 1;
        Assertion { formula: self.terms.forall(formals, body), variable_names: names, line, column: 1, text }
    }

    fn declare(&self, name: &str, arguments: Vec<logic::Sort>, result: Option<logic::Sort>) -> Symbol {
        let symbol =
            self.terms.add_symbol(SymbolInfo { name: self.take_name(name), arguments, result, definition: None });
        self.state.borrow_mut().symbols.push(symbol);
        symbol
    }

    fn take_name(&self, name: &str) -> String {
        let is_new = self.state.borrow_mut().taken.insert(name.to_owned());
        self.require(is_new, || format!("the name `{name}` is declared twice"));
        name.to_owned()
    }

    fn own_sort(&self, Sort(sort): Sort) -> logic::Sort {
        let is_own = matches!(sort, logic::Sort::Real | logic::Sort::Int) || self.state.borrow().sorts.contains(&sort);
        if self.require(is_own, || "a sort belongs to another builder".into()) { sort } else { logic::Sort::Real }
    }

    pub(super) fn terms(&self) -> &Terms {
        &self.terms
    }

    /// Records the mistake unless the condition holds, and returns the condition.
    pub(super) fn require(&self, condition: bool, mistake: impl FnOnce() -> String) -> bool {
        if !condition {
            self.state.borrow_mut().mistake.get_or_insert(BuildError(mistake()));
        }
        condition
    }
}
