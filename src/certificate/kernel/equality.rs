//! The step `equality`: a chain of equations and congruences that the step spells out.

use rustc_hash::FxHashSet;

use crate::logic::{Node, Partition, Term, Terms};

fn are_congruent(terms: &Terms, classes: &mut Partition<Term>, a: Term, b: Term) -> bool {
    let application = |term: Term| match terms.node(term) {
        Node::Truth(formula) if !formula.is_negated() => terms.node(*formula),
        node => node,
    };
    let (Node::Apply(f, left), Node::Apply(g, right)) = (application(a), application(b)) else { return false };
    f == g && left.iter().zip(right).all(|(&x, &y)| classes.root(x) == classes.root(y))
}

/// Whether the pairs, which are terms, show the clause as `Inference::Equality` describes.
pub(super) fn shows(terms: &Terms, pairs: &[(Term, Term)], clause: &[Term]) -> bool {
    let literals: FxHashSet<Term> = clause.iter().copied().chain([Term::FALSE]).collect();
    // Of the terms that are equal when the clause is false.
    let mut classes = Partition::default();
    for &(a, b) in pairs {
        if classes.root(a) != classes.root(b) {
            if !are_congruent(terms, &mut classes, a, b) && !literals.contains(&!terms.equal(a, b)) {
                return false;
            }
            classes.merge(a, b);
        }
    }
    pairs.last().is_some_and(|&(a, b)| literals.contains(&terms.equal(a, b)))
}
