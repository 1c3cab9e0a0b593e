//! A system of rules, with what is needed to map its answers back to the clauses as given.
//!
//! Invariant: a tuple of a predicate here is derivable exactly if it is the `View` of a derivable tuple
//! of the system as given.

use std::collections::BTreeMap;

use super::composite::Composite;
use super::inline::Inlined;
use super::rule::{Application, HornRule, PredicateId};
use super::substitution::{Substitution, pairs};
use crate::arith::Rational;
use crate::logic::{ClauseSystem, Symbol, Term, Terms};

/// How a predicate of the system as given appears in the simplified one.
#[derive(Clone, Debug)]
pub(super) struct View {
    pub predicate: PredicateId,
    /// For each simplified argument, one of the given predicate's formals or a number.
    pub slots: Vec<Term>,
    /// The given predicate's formals that always have one value, with that number.
    pub fixed: Vec<(Term, Term)>,
}

/// One tuple of a derivation, which follows by one rule from the earlier ones at `premises`.
#[derive(Clone, Debug)]
pub(in crate::horn) struct DerivedTuple {
    pub predicate: PredicateId,
    pub values: Vec<Rational>,
    pub premises: Vec<usize>,
}

/// What a method finds out about the simplified system.
pub(in crate::horn) enum Finding {
    /// For each predicate, a formula over its formals.
    Model(Vec<Term>),
    /// The last tuple is the goal.
    Derivation(Vec<DerivedTuple>),
}

#[derive(Clone)]
pub(in crate::horn) struct Horn {
    pub rules: Vec<HornRule>,
    /// Invariants of the given predicates, inductive together, that the rules take for granted.
    pub invariants: Vec<(Symbol, Term)>,
    /// For each predicate, the variables that its lemmas are written over.
    pub(super) formals: Vec<Vec<Term>>,
    /// The predicates as given, without their clauses.
    pub(super) system: ClauseSystem,
    /// A predicate that is neither listed here nor inlined is empty.
    pub(super) views: BTreeMap<Symbol, View>,
    /// The rules as they were after inlining, with the clauses that each stands for.
    pub(super) composites: Vec<Composite>,
    pub(super) inlined: Vec<Inlined>,
}

impl Horn {
    pub fn terms(&self) -> &Terms {
        &self.system.terms
    }

    pub fn predicates(&self) -> impl Iterator<Item = PredicateId> + use<> {
        (0..self.formals.len() as u32).map(PredicateId)
    }

    pub fn formals(&self, predicate: PredicateId) -> &[Term] {
        &self.formals[predicate.index()]
    }

    /// Turns a formula over the formals of an atom's predicate into one over its arguments.
    pub fn onto_arguments(&self, atom: &Application) -> Substitution<'_> {
        Substitution::new(self.terms(), pairs(self.formals(atom.predicate), &atom.arguments))
    }

    /// The way back, for an atom of a body, whose arguments are distinct variables.
    pub fn onto_formals(&self, atom: &Application) -> Substitution<'_> {
        Substitution::new(self.terms(), pairs(&atom.arguments, self.formals(atom.predicate)))
    }

    /// The formal that stands for an argument of a given predicate, unless that has gone.
    pub fn formal_for(&self, symbol: Symbol, place: usize) -> Option<Term> {
        let view = self.views.get(&symbol)?;
        let position = view.slots.iter().position(|&slot| self.terms().as_variable(slot) == Some(place as u32))?;
        Some(self.formals(view.predicate)[position])
    }

    /// Whether no body has two atoms.
    pub fn is_linear(&self) -> bool {
        self.rules.iter().all(|rule| rule.body.len() <= 1)
    }

    /// Whether some predicate or some argument has gone.
    pub fn is_smaller(&self) -> bool {
        let given: usize = self.system.predicates.values().map(|sorts| 1 + sorts.len()).sum();
        self.views.values().map(|view| 1 + view.slots.len()).sum::<usize>() < given
    }
}
