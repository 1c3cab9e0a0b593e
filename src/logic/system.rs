//! A set of constrained clauses with its signature: what the engines work on.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Clause, Sort, Symbol, Term, Terms};
use crate::arith::Rational;

/// Values for parameters.
pub(crate) type Assignment = BTreeMap<Term, Rational>;

/// For each predicate a formula over `ClauseSystem::formals`; one that is not listed is false.
pub(crate) type Definitions = BTreeMap<Symbol, Term>;

#[derive(Clone)]
pub(crate) struct ClauseSystem {
    pub terms: Arc<Terms>,
    pub clauses: Vec<Clause>,
    /// The predicates of the clauses with their argument sorts, none of which is opaque.
    pub predicates: BTreeMap<Symbol, Vec<Sort>>,
    /// The constants and witnesses in the constraints, sorted. No sort is opaque.
    pub parameters: Vec<Term>,
}

/// One clause of a system at values for all its variables.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct GroundInstance {
    pub clause: usize,
    pub values: Vec<Rational>,
}

impl ClauseSystem {
    pub fn is_horn(&self) -> bool {
        self.clauses.iter().all(Clause::is_horn)
    }

    pub fn formals(&self, predicate: Symbol) -> Vec<Term> {
        self.terms.formals(&self.predicates[&predicate])
    }

    /// The same clauses in the same order, with every parameter replaced by its value.
    pub fn at(&self, values: &Assignment) -> ClauseSystem {
        let terms = &self.terms;
        let mut images: FxHashMap<Term, Term> =
            values.iter().map(|(parameter, value)| (*parameter, terms.number(value.clone()))).collect();
        let mut system = ClauseSystem { parameters: Vec::new(), ..self.clone() };
        for conjunct in system.clauses.iter_mut().flat_map(|clause| &mut clause.constraint) {
            *conjunct = terms.rewrite(*conjunct, &mut images, |term| (!terms.has_constant(term)).then_some(term));
        }
        system
    }
}
