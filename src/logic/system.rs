//! A set of constrained clauses with its signature: what the engines work on.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Clause, Node, Sort, Symbol, Term, Terms};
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

    /// The predicates of a Horn system that depend on no recursion, each after those that it needs.
    pub fn acyclic_predicates(&self) -> Vec<Symbol> {
        let mut needs: BTreeMap<Symbol, BTreeSet<Symbol>> = BTreeMap::new();
        let mut serves: BTreeMap<Symbol, Vec<Symbol>> = BTreeMap::new();
        for (head, clause) in self.clauses.iter().filter_map(|clause| Some((clause.head()?.predicate, clause))) {
            for body in clause.body().filter(|body| needs.entry(head).or_default().insert(body.predicate)) {
                serves.entry(body.predicate).or_default().push(head);
            }
        }
        let mut order: Vec<Symbol> = self.predicates.keys().copied().filter(|p| !needs.contains_key(p)).collect();
        let mut next = 0;
        while let Some(&done) = order.get(next) {
            let is_ready =
                |head: &Symbol| needs.get_mut(head).is_some_and(|open| open.remove(&done) && open.is_empty());
            order.extend(serves.remove(&done).unwrap_or_default().into_iter().filter(is_ready));
            next += 1;
        }
        order
    }

    /// Other clauses over some of the same predicates and parameters.
    pub fn with_clauses(&self, clauses: Vec<Clause>) -> ClauseSystem {
        let used: BTreeSet<Symbol> = clauses.iter().flat_map(|clause| &clause.literals).map(|l| l.predicate).collect();
        ClauseSystem {
            terms: self.terms.clone(),
            predicates: used.into_iter().map(|predicate| (predicate, self.predicates[&predicate].clone())).collect(),
            parameters: self.parameters_of(&clauses),
            clauses,
        }
    }

    /// The constants and witnesses in the constraints of some clauses, sorted.
    pub fn parameters_of<'a>(&self, clauses: impl IntoIterator<Item = &'a Clause>) -> Vec<Term> {
        let terms = &*self.terms;
        let conjuncts = clauses.into_iter().flat_map(|clause| &clause.constraint).copied();
        let with_constants = conjuncts.filter(|&conjunct| terms.has_constant(conjunct));
        let mut parameters = terms.subterms(with_constants, |term| terms.has_constant(term));
        parameters.retain(|&term| matches!(terms.node(term), Node::Apply(..) | Node::Witness { .. }));
        parameters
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
