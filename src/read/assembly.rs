//! Collects declarations, assertions and conjectures into a problem.
//!
//! Several conjectures are one conjunction. Its negation needs only one failing value of each
//! universal variable, so variables of the same name and sort share a constant.

use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::scope::LocalNames;
use super::text::shortened;
use super::value::Typed;
use crate::logic::{Assertion, Conjecture, Problem, Sort, Symbol, SymbolInfo, Term, Terms};

#[derive(Default)]
pub(super) struct Assembly {
    pub sorts: Vec<Sort>,
    /// Argument sorts that were inferred only after their symbol had been made.
    pub inferred: Vec<(Symbol, Vec<Sort>)>,
    pub start_variables: Vec<String>,
    /// The files that the problem includes.
    pub included: Vec<PathBuf>,
    /// Whether its Real is TPTP's `$rat`.
    pub is_over_rationals: bool,
    /// Symbols that were given the name of an earlier one.
    pub namesakes: Vec<Symbol>,
    symbols: Vec<Symbol>,
    assertions: Vec<Assertion>,
    conjectures: Vec<Assertion>,
    constants: Vec<Symbol>,
    constants_by_name: FxHashMap<(String, Sort), Term>,
}

impl Assembly {
    /// A predicate has the sort Bool.
    pub fn declare(&mut self, terms: &Terms, name: String, arguments: Vec<Sort>, sort: Sort) -> Symbol {
        let result = (sort != Sort::Bool).then_some(sort);
        let symbol = terms.add_symbol(SymbolInfo { name, arguments, result, definition: None });
        self.symbols.push(symbol);
        symbol
    }

    /// The constant for a universal variable of a conjecture.
    pub fn conjecture_constant(&mut self, terms: &Terms, name: &str, sort: Sort) -> Typed {
        let key = (name.to_owned(), sort);
        let term = self.constants_by_name.get(&key).copied().unwrap_or_else(|| {
            let symbol = self.declare(terms, name.to_owned(), Vec::new(), sort);
            self.constants.push(symbol);
            *self.constants_by_name.entry(key).or_insert(terms.apply(symbol, []))
        });
        Typed { term, sort }
    }

    /// The scope for the next conjecture, whose variables are numbered after those of the earlier ones.
    pub fn conjecture_scope<'t>(&mut self) -> LocalNames<'t> {
        LocalNames::after(
            self.conjectures.last_mut().map(|last| std::mem::take(&mut last.variable_names)).unwrap_or_default(),
        )
    }

    pub fn add(&mut self, assertion: Assertion, is_conjecture: bool) {
        if is_conjecture { &mut self.conjectures } else { &mut self.assertions }.push(assertion);
    }

    pub fn into_problem(mut self, mut terms: Terms) -> Problem {
        for (symbol, sorts) in std::mem::take(&mut self.inferred) {
            terms.symbol_mut(symbol).arguments = sorts;
        }
        terms.is_over_rationals = self.is_over_rationals;
        self.rename_apart(&mut terms);
        let conjecture = self.negated_conjecture(&terms).map(|negation| {
            self.assertions.push(negation);
            Conjecture { assertion: self.assertions.len() - 1, constants: std::mem::take(&mut self.constants) }
        });
        let Assembly { sorts, symbols, assertions, start_variables, .. } = self;
        Problem { terms: Arc::new(terms), sorts, symbols, assertions, conjecture, start_variables }
    }

    fn negated_conjecture(&mut self, terms: &Terms) -> Option<Assertion> {
        let variable_names = std::mem::take(&mut self.conjectures.last_mut()?.variable_names);
        let formula = !terms.and(self.conjectures.iter().map(|conjecture| conjecture.formula));
        let texts: Vec<&str> = self.conjectures.iter().map(|conjecture| conjecture.text.as_str()).collect();
        Some(Assertion {
            formula,
            variable_names,
            line: self.conjectures[0].line,
            column: self.conjectures[0].column,
            text: shortened(texts.join(" ")),
        })
    }

    /// Certificates and models know symbols by name, so the names must differ.
    fn rename_apart(&self, terms: &mut Terms) {
        if self.namesakes.is_empty() && self.constants.is_empty() {
            return;
        }
        let yielding: FxHashSet<Symbol> = self.namesakes.iter().chain(&self.constants).copied().collect();
        let keeping = self.symbols.iter().filter(|symbol| !yielding.contains(symbol));
        let mut taken: FxHashSet<String> = keeping.map(|&symbol| terms.symbol(symbol).name.clone()).collect();
        for &namesake in &self.namesakes {
            let info = terms.symbol_mut(namesake);
            info.name = format!("{}/{}", info.name, info.arguments.len());
        }
        for &symbol in self.namesakes.iter().chain(&self.constants) {
            let name = &mut terms.symbol_mut(symbol).name;
            while !taken.insert(name.clone()) {
                name.push('_');
            }
        }
    }
}
