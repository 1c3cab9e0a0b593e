//! A Horn clause over terms, as the methods read it.

use super::substitution::Substitution;
use crate::logic::{Term, Terms};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::horn) struct PredicateId(pub(super) u32);

impl PredicateId {
    /// The head of the clauses that have none. It has no arguments and occurs in no body.
    pub const GOAL: PredicateId = PredicateId(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug)]
pub(in crate::horn) struct Application {
    pub predicate: PredicateId,
    pub arguments: Vec<Term>,
}

/// The arguments in the body are distinct variables of the formals' sorts. No formal occurs in a rule.
#[derive(Clone, Debug)]
pub(in crate::horn) struct HornRule {
    pub head: Application,
    pub body: Vec<Application>,
    pub constraint: Term,
}

impl HornRule {
    /// The constraint and the head's arguments.
    pub fn roots(&self) -> impl Iterator<Item = Term> + '_ {
        self.head.arguments.iter().copied().chain([self.constraint])
    }

    pub fn inputs(&self) -> impl Iterator<Item = Term> + '_ {
        self.body.iter().flat_map(|atom| atom.arguments.iter().copied())
    }

    /// The variables that are not arguments in the body.
    pub fn locals(&self, terms: &Terms) -> Vec<Term> {
        let inputs: rustc_hash::FxHashSet<Term> = self.inputs().collect();
        let mut found = terms.subterms(self.roots(), |term| terms.has_variable(term));
        found.retain(|term| terms.as_variable(*term).is_some() && !inputs.contains(term));
        found
    }

    pub fn substitute(&mut self, substitution: &mut Substitution) {
        self.constraint = substitution.apply(self.constraint);
        self.head.arguments = substitution.apply_all(&self.head.arguments);
    }

    /// Puts a new variable in the place of each argument of the head that is not plain.
    pub fn name_outputs(&mut self, terms: &Terms, formals: &[Term], is_plain: impl Fn(Term) -> bool) {
        let mut conjuncts = terms.conjuncts(self.constraint);
        for (argument, &formal) in self.head.arguments.iter_mut().zip(formals).filter(|pair| !is_plain(*pair.0)) {
            let name = terms.fresh_copies(&[formal])[0];
            conjuncts.push(terms.equal(name, std::mem::replace(argument, name)));
        }
        self.constraint = terms.and(conjuncts);
    }
}
