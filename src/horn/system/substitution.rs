//! A substitution that remembers its results, for the many formulas that go through the same one.

use rustc_hash::FxHashMap;

use crate::arith::Rational;
use crate::logic::{Sort, Term, Terms};

/// It is simultaneous, and meant for terms without quantifiers.
pub(in crate::horn) struct Substitution<'a> {
    terms: &'a Terms,
    images: FxHashMap<Term, Term>,
}

impl<'a> Substitution<'a> {
    pub fn new(terms: &'a Terms, images: impl IntoIterator<Item = (Term, Term)>) -> Self {
        Substitution { terms, images: images.into_iter().collect() }
    }

    pub fn apply(&mut self, term: Term) -> Term {
        let terms = self.terms;
        terms.rewrite(term, &mut self.images, |subterm| (!terms.has_variable(subterm)).then_some(subterm))
    }

    pub fn apply_all(&mut self, roots: &[Term]) -> Vec<Term> {
        roots.iter().map(|&root| self.apply(root)).collect()
    }

    /// The steps that the work so far has cost.
    pub fn cost(&self) -> u64 {
        1 + self.images.len() as u64 / 2
    }
}

pub(in crate::horn) fn pairs<'t>(left: &'t [Term], right: &'t [Term]) -> impl Iterator<Item = (Term, Term)> + 't {
    left.iter().copied().zip(right.iter().copied())
}

/// That two tuples are equal.
pub(in crate::horn) fn equations(terms: &Terms, left: &[Term], right: &[Term]) -> Term {
    terms.and(pairs(left, right).map(|(a, b)| terms.equal(a, b)))
}

impl Terms {
    /// For each variable a fresh one of its sort.
    pub(in crate::horn) fn fresh_copies(&self, variables: &[Term]) -> Vec<Term> {
        variables.iter().map(|&variable| self.fresh_variable(self.sort(variable).unwrap_or(Sort::Real))).collect()
    }

    pub(in crate::horn) fn numbers(&self, values: &[Rational]) -> Vec<Term> {
        values.iter().map(|value| self.number(value.clone())).collect()
    }
}
