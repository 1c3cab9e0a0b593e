//! Horn systems, simplified for the methods that search from the goal.
//!
//! The pipeline inlines predicates, solves equalities, propagates constants, drops guards that always
//! hold, slices arguments and merges parallel rules. Invariant: a tuple of a simplified predicate is
//! derivable exactly if it is the `View` of a derivable tuple of the system as given. `restore` maps
//! answers back.

mod arguments;
mod composite;
mod equalities;
mod guards;
mod inductive;
mod inline;
mod restore;
mod shape;
mod substitution;
#[cfg(test)]
pub(super) mod tests;
mod unconstrained;

use std::collections::BTreeMap;

pub(super) use substitution::{Substitution, equations, pairs};

use crate::arith::Rational;
use crate::budget::{Budget, Exhausted};
use crate::logic::{ClauseSystem, Symbol, Term, Terms};
use composite::Composite;
use inline::Inlined;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct PredicateId(u32);

impl PredicateId {
    /// The head of the clauses that have none. It has no arguments and occurs in no body.
    pub const GOAL: PredicateId = PredicateId(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug)]
pub(super) struct Application {
    pub predicate: PredicateId,
    pub arguments: Vec<Term>,
}

/// The arguments in the body are distinct variables of the formals' sorts. No formal occurs in a rule.
#[derive(Clone, Debug)]
pub(super) struct Rule {
    pub head: Application,
    pub body: Vec<Application>,
    pub constraint: Term,
}

impl Rule {
    /// The constraint and the head's arguments.
    fn roots(&self) -> impl Iterator<Item = Term> + '_ {
        self.head.arguments.iter().copied().chain([self.constraint])
    }

    fn inputs(&self) -> impl Iterator<Item = Term> + '_ {
        self.body.iter().flat_map(|atom| atom.arguments.iter().copied())
    }

    /// The variables that are not arguments in the body.
    pub fn locals(&self, terms: &Terms) -> Vec<Term> {
        let inputs: rustc_hash::FxHashSet<Term> = self.inputs().collect();
        let mut found = terms.subterms(self.roots(), |term| terms.has_variable(term));
        found.retain(|term| terms.as_variable(*term).is_some() && !inputs.contains(term));
        found
    }

    fn substitute(&mut self, substitution: &mut Substitution) {
        self.constraint = substitution.apply(self.constraint);
        self.head.arguments = substitution.apply_all(&self.head.arguments);
    }
}

/// How a predicate of the system as given appears in the simplified one.
#[derive(Clone, Debug)]
struct View {
    predicate: PredicateId,
    /// For each simplified argument, one of the given predicate's formals or a number.
    slots: Vec<Term>,
    /// The given predicate's formals that always have one value, with that number.
    fixed: Vec<(Term, Term)>,
}

/// One tuple of a derivation, which follows by one rule from the earlier ones at `premises`.
#[derive(Clone, Debug)]
pub(super) struct Derived {
    pub predicate: PredicateId,
    pub values: Vec<Rational>,
    pub premises: Vec<usize>,
}

/// What a method finds out about the simplified system.
pub(super) enum Answer {
    /// For each predicate, a formula over its formals.
    Model(Vec<Term>),
    /// The last tuple is the goal.
    Derivation(Vec<Derived>),
}

pub(super) struct Horn<'a> {
    pub terms: &'a Terms,
    pub rules: Vec<Rule>,
    /// Invariants of the given predicates, inductive together, that the rules take for granted.
    pub invariants: Vec<(Symbol, Term)>,
    /// For each predicate, the variables that its lemmas are written over.
    formals: Vec<Vec<Term>>,
    system: &'a ClauseSystem,
    /// A predicate that is neither listed here nor inlined is empty.
    views: BTreeMap<Symbol, View>,
    /// The rules as they were after inlining, with the clauses that each stands for.
    composites: Vec<Composite>,
    inlined: Vec<Inlined>,
}

impl<'a> Horn<'a> {
    /// The system must be Horn and have no parameters.
    pub fn simplify(system: &'a ClauseSystem, budget: &Budget) -> Result<Horn<'a>, Exhausted> {
        let terms = &*system.terms;
        let (composites, inlined) = inline::inline(system, budget)?;
        let mut horn = Horn {
            terms,
            rules: Vec::new(),
            invariants: Vec::new(),
            formals: vec![Vec::new()],
            system,
            views: BTreeMap::new(),
            composites,
            inlined,
        };
        horn.add_rules(budget)?;
        horn.solve_equalities(budget)?;
        horn.propagate_constants(budget)?;
        horn.solve_equalities(budget)?;
        horn.discharge_guards(budget)?;
        horn.slice(budget)?;
        horn.merge_parallel_rules(budget)?;
        Ok(horn)
    }

    pub fn predicates(&self) -> impl Iterator<Item = PredicateId> + use<> {
        (0..self.formals.len() as u32).map(PredicateId)
    }

    pub fn formals(&self, predicate: PredicateId) -> &[Term] {
        &self.formals[predicate.index()]
    }

    /// Whether no body has two atoms.
    pub fn is_linear(&self) -> bool {
        self.rules.iter().all(|rule| rule.body.len() <= 1)
    }

    fn solve_equalities(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        for rule in &mut self.rules {
            equalities::solve(self.terms, rule, budget)?;
        }
        self.rules.retain(|rule| rule.constraint != Term::FALSE);
        Ok(())
    }
}
