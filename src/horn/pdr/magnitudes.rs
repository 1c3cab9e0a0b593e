//! Tells the arguments that are magnitudes from those that are only names.
//!
//! A program counter or a message is copied and compared for equality, so its order means nothing. A
//! lemma gains nothing from bounds on it, and each bound costs a query.

use rustc_hash::{FxHashMap, FxHashSet};

use super::cube::LiteralCube;
use crate::horn::system::{Horn, pairs};
use crate::logic::{Comparison, Node, Term, Terms};

/// The terms that are ordered or computed with, or copied to or from one that is.
pub(in crate::horn) struct Magnitudes(FxHashSet<Term>);

impl Magnitudes {
    pub fn new(horn: &Horn) -> Self {
        let terms = horn.terms();
        let atoms = || horn.rules.iter().flat_map(|rule| rule.body.iter().chain([&rule.head]));
        let mut copies: Vec<_> =
            atoms().flat_map(|atom| pairs(horn.formals(atom.predicate), &atom.arguments)).collect();
        let mut pending = Vec::new();
        let constraints = horn.rules.iter().map(|rule| rule.constraint);
        for term in terms.subterms(constraints.chain(copies.iter().map(|copy| copy.1)), |_| true) {
            match terms.node(term) {
                Node::Compare { form, comparison: Comparison::Equal, bound } => match terms.linear(*form).monomials() {
                    [_] => {}
                    [(a, c), (b, d)] if bound.is_zero() && (c + d).is_zero() => copies.push((*a, *b)),
                    _ => pending.push(*form),
                },
                Node::Compare { form, .. } | Node::Floor(form) => pending.push(*form),
                Node::Ite(_, then, otherwise) => copies.extend([(term, *then), (term, *otherwise)]),
                _ => {}
            }
        }
        let mut neighbours: FxHashMap<Term, Vec<Term>> = FxHashMap::default();
        for (a, b) in copies.into_iter().filter(|copy| terms.as_number(copy.1).is_none()) {
            pending.extend(matches!(terms.node(b), Node::Sum(_)).then_some(b));
            neighbours.entry(a).or_default().push(b);
            neighbours.entry(b).or_default().push(a);
        }
        let mut found = FxHashSet::default();
        while let Some(term) = pending.pop() {
            if found.insert(term) {
                pending.extend(neighbours.get(&term).into_iter().flatten());
                pending.extend(terms.linear(term).variables());
            }
        }
        Magnitudes(found)
    }

    /// The cube with each equation on magnitudes as two bounds, so that a lemma can keep just one.
    pub fn split_equations(&self, terms: &Terms, cube: &[Term]) -> LiteralCube {
        let mut literals = Vec::new();
        for &literal in cube {
            match terms.node(literal) {
                Node::Compare { form, comparison: Comparison::Equal, bound }
                    if !literal.is_negated() && terms.linear(*form).variables().any(|leaf| self.0.contains(&leaf)) =>
                {
                    literals.extend(terms.both_bounds(*form, bound));
                }
                _ => literals.push(literal),
            }
        }
        literals
    }
}
