//! Collects declarations, assertions and conjectures into a problem.
//!
//! Several conjectures are one conjunction. Its negation needs only one failing value of each
//! universal variable, so variables of the same name and sort share a constant.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::scope::Scope;
use super::source::summary;
use super::value::Typed;
use crate::logic::{Assertion, Conjecture, Problem, Sort, Symbol, SymbolInfo, Term, Terms};

#[derive(Default)]
pub(super) struct Assembly {
    pub sorts: Vec<Sort>,
    /// Argument sorts that were inferred only after their symbol had been made.
    pub inferred: Vec<(Symbol, Vec<Sort>)>,
    pub start_variables: Vec<String>,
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
    pub fn conjecture_scope<'t>(&mut self) -> Scope<'t> {
        Scope::after(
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
        let conjecture = self.negated_conjecture(&terms).map(|negation| {
            self.rename_clashing_constants(&mut terms);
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
            text: summary(&texts.join(" "), '\n'),
        })
    }

    fn rename_clashing_constants(&self, terms: &mut Terms) {
        let declared = self.symbols.iter().filter(|symbol| self.constants.binary_search(symbol).is_err());
        let mut taken: FxHashSet<String> = declared.map(|&symbol| terms.symbol(symbol).name.clone()).collect();
        for &constant in &self.constants {
            let name = &mut terms.symbol_mut(constant).name;
            while !taken.insert(name.clone()) {
                name.push('_');
            }
        }
    }
}
