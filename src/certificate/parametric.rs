//! A problem with some constants chosen as its parameters, and what a claim about a region of them means.
//!
//! The checker trusts this file. The problem has no model anywhere in a region if `assuming` has none, and
//! has one everywhere in it if `lifted` has one.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::arith::{Rational, Relation};
use crate::logic::{Assertion, Node, Problem, Sort, Symbol, SymbolInfo, Term, Terms};

/// The parameters that were asked for do not fit the problem.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ParameterError {
    /// There is nothing to take as a parameter.
    #[error("the problem has no parameters: it declares no constant of sort Int or Real, and has no start variable")]
    Missing,
    /// The problem has no symbol of this name.
    #[error("the problem declares no constant `{}`", .0.escape_debug())]
    Unknown(String),
    /// The symbol is not a constant of sort Int or Real.
    #[error("`{}` cannot be a parameter: it is not a constant of sort Int or Real", .0.escape_debug())]
    WrongSort(String),
    /// The name is listed twice.
    #[error("the parameter `{}` is named twice", .0.escape_debug())]
    Repeated(String),
}

#[derive(Clone)]
pub(crate) struct Parametric {
    /// Start variables that are parameters have become constants here.
    pub problem: Problem,
    pub parameters: Vec<Symbol>,
    /// The values in question: a start variable is a natural number.
    pub domain: Term,
}

/// A problem whose symbols take the parameters as their last arguments.
pub(crate) struct Lifted {
    pub problem: Problem,
    /// For each symbol other than a parameter, the one that takes its place.
    pub symbols: BTreeMap<Symbol, Symbol>,
}

pub(crate) fn is_numeric_constant(terms: &Terms, symbol: Symbol) -> bool {
    let info = terms.symbol(symbol);
    info.arguments.is_empty() && matches!(info.result, Some(Sort::Int | Sort::Real))
}

impl Parametric {
    /// Without names, the parameters are the start variables and the Int and Real constants, other than those
    /// that stand for the variables of a conjecture.
    pub fn new(problem: &Problem, names: &[&str]) -> Result<Parametric, ParameterError> {
        let terms = &*problem.terms;
        let is_declared = |symbol: &Symbol| !problem.conjecture.as_ref().is_some_and(|c| c.constants.contains(symbol));
        let constants =
            problem.symbols.iter().filter(|&symbol| is_numeric_constant(terms, *symbol) && is_declared(symbol));
        let all = constants.map(|&symbol| &terms.symbol(symbol).name).chain(&problem.start_variables);
        let names: Vec<&str> = if names.is_empty() { all.map(String::as_str).collect() } else { names.to_vec() };
        if names.is_empty() {
            return Err(ParameterError::Missing);
        }
        let mut chosen = Parametric { problem: problem.clone(), parameters: Vec::new(), domain: Term::TRUE };
        let mut by_name: FxHashMap<&str, Option<Symbol>> =
            problem.symbols.iter().map(|&symbol| (&*terms.symbol(symbol).name, Some(symbol))).collect();
        for name in names {
            let symbol = match by_name.insert(name, None) {
                Some(None) => return Err(ParameterError::Repeated(name.to_owned())),
                Some(Some(symbol)) if is_numeric_constant(terms, symbol) => symbol,
                Some(Some(_)) => return Err(ParameterError::WrongSort(name.to_owned())),
                None => chosen.fix_start_variable(name).ok_or_else(|| ParameterError::Unknown(name.to_owned()))?,
            };
            chosen.parameters.push(symbol);
        }
        Ok(chosen)
    }

    /// Puts a new constant for a start variable into the clause that starts the machine.
    fn fix_start_variable(&mut self, name: &str) -> Option<Symbol> {
        let Problem { terms, symbols, assertions, start_variables, .. } = &mut self.problem;
        let start = assertions.first_mut().filter(|_| start_variables.iter().any(|own| own == name))?;
        let variable = terms.variable(start.variable_names.iter().position(|own| own == name)? as u32, Sort::Int);
        let Node::Forall(bound, body) = terms.node(start.formula) else { return None };
        let info =
            SymbolInfo { name: name.to_owned(), arguments: Vec::new(), result: Some(Sort::Int), definition: None };
        let symbol = terms.add_symbol(info);
        let constant = terms.apply(symbol, []);
        let others: Vec<Term> = bound.iter().copied().filter(|&other| other != variable).collect();
        start.formula = terms.forall(&others, terms.substitute(*body, &[(variable, constant)]));
        symbols.push(symbol);
        self.domain = terms.and([self.domain, terms.compare(terms.number(Rational::ZERO), Relation::Le, constant)]);
        Some(symbol)
    }

    pub fn names(&self) -> Vec<&str> {
        self.parameters.iter().map(|&parameter| self.problem.terms.symbol(parameter).name.as_str()).collect()
    }

    /// The parameters as terms.
    pub fn constants(&self) -> Vec<Term> {
        self.parameters.iter().map(|&parameter| self.problem.terms.apply(parameter, [])).collect()
    }

    pub fn sorts(&self) -> Vec<Sort> {
        self.parameters.iter().filter_map(|&parameter| self.problem.terms.symbol(parameter).result).collect()
    }

    /// Whether the term is a formula of arithmetic over the parameters alone.
    pub fn is_region(&self, term: Term) -> bool {
        let terms = &*self.problem.terms;
        let is_allowed = |part: Term| match terms.node(part) {
            Node::Apply(symbol, _) => self.parameters.contains(symbol),
            Node::Witness { .. } | Node::Variable(..) | Node::Forall(..) => false,
            _ => true,
        };
        terms.is_formula(term) && terms.subterms([term], |_| true).into_iter().all(is_allowed)
    }

    /// The problem with the region as one more assertion.
    pub fn assuming(&self, region: Term) -> Problem {
        let mut problem = self.problem.clone();
        let text = "the region of the parameters".to_owned();
        problem.assertions.push(Assertion { formula: region, variable_names: Vec::new(), line: 0, column: 0, text });
        problem
    }

    /// The problem for all values in the region at once: the parameters are universal variables, and every other
    /// symbol may depend on them.
    pub fn lifted(&self, region: Term) -> Lifted {
        let terms = &*self.problem.terms;
        let sorts = self.sorts();
        let variables: Vec<Term> = sorts.iter().map(|&sort| terms.fresh_variable(sort)).collect();
        let mut symbols = BTreeMap::new();
        for &symbol in self.problem.symbols.iter().filter(|symbol| !self.parameters.contains(symbol)) {
            let info = terms.symbol(symbol);
            let arguments = [&info.arguments[..], &sorts].concat();
            symbols.insert(symbol, terms.add_symbol(SymbolInfo { arguments, ..info.clone() }));
        }
        let mut images: FxHashMap<Term, Term> = self.constants().into_iter().zip(variables.iter().copied()).collect();
        let image = |images: &FxHashMap<Term, Term>, term: Term| images[&term.positive()].negated_if(term.is_negated());
        let formulas = self.problem.assertions.iter().map(|assertion| assertion.formula).chain([region]);
        for term in terms.subterms(formulas, |term| !images.contains_key(&term)) {
            let result = match terms.node(term) {
                Node::Apply(symbol, arguments) if symbols.contains_key(symbol) => {
                    let own = arguments.iter().map(|&argument| image(&images, argument));
                    terms.apply(symbols[symbol], own.chain(variables.iter().copied()))
                }
                _ => terms.rebuild(term, |child| image(&images, child)),
            };
            images.insert(term, result);
        }
        let mut assertions = Vec::new();
        for assertion in &self.problem.assertions {
            for part in universal_parts(terms, image(&images, assertion.formula)) {
                let body = terms.implies(image(&images, region), part);
                assertions
                    .push(Assertion { formula: terms.forall(&terms.free_variables(body), body), ..assertion.clone() });
            }
        }
        let declared = symbols.values().copied().collect();
        Lifted { problem: Problem { symbols: declared, assertions, conjecture: None, ..self.problem.clone() }, symbols }
    }
}

/// The formulas under the outer conjunctions and universal quantifiers. With their free variables universal,
/// they say the same as the formula.
pub(crate) fn universal_parts(terms: &Terms, formula: Term) -> Vec<Term> {
    let mut parts = Vec::new();
    let mut pending = terms.conjuncts(formula);
    while let Some(formula) = pending.pop() {
        match terms.node(formula) {
            Node::Forall(_, body) if !formula.is_negated() => pending.extend(terms.conjuncts(*body)),
            _ => parts.push(formula),
        }
    }
    parts
}
