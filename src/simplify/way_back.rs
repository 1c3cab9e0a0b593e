//! From a model of simplified clauses to a model of the clauses as they were.

use rustc_hash::FxHashMap;

use crate::logic::{Definitions, Node, Symbol, Term, Terms};

/// The predicates that were taken out, in that order. Each has a formula over its formals, which may
/// apply the predicates that were left at that moment.
#[derive(Default)]
pub(crate) struct WayBack(Vec<(Symbol, Term)>);

impl WayBack {
    pub(super) fn record(&mut self, predicate: Symbol, formula: Term) {
        self.0.push((predicate, formula));
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Adds the definitions of the predicates that were taken out.
    pub fn restore(&self, terms: &Terms, definitions: &mut Definitions) {
        for &(predicate, formula) in self.0.iter().rev() {
            let unfolded = terms.rewrite(formula, &mut FxHashMap::default(), |term| match terms.node(term) {
                _ if !terms.has_predicate(term) => Some(term),
                Node::Apply(applied, arguments) if terms.is_formula(term) => {
                    Some(applied_at(terms, definitions.get(applied).copied().unwrap_or(Term::FALSE), arguments))
                }
                _ => None,
            });
            definitions.insert(predicate, unfolded);
        }
    }
}

/// A definition with arguments in the place of its formals.
fn applied_at(terms: &Terms, body: Term, arguments: &[Term]) -> Term {
    let actual = |formal: Term| Some((formal, arguments[terms.as_variable(formal)? as usize]));
    let actuals: Vec<(Term, Term)> = terms.free_variables(body).into_iter().filter_map(actual).collect();
    terms.substitute(body, &actuals)
}
