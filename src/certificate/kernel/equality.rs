//! The step `equality`: a chain of equations and congruences that the step spells out.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::logic::{Node, Term, Terms};

/// Classes of terms that are equal when the clause is false.
#[derive(Default)]
struct Partition {
    parents: FxHashMap<Term, Term>,
}

impl Partition {
    fn root(&mut self, term: Term) -> Term {
        let mut root = term;
        while let Some(&parent) = self.parents.get(&root) {
            root = parent;
        }
        let mut current = term;
        while current != root {
            current = self.parents.insert(current, root).unwrap_or(root);
        }
        root
    }

    fn are_congruent(&mut self, terms: &Terms, a: Term, b: Term) -> bool {
        let application = |term: Term| match terms.node(term) {
            Node::Truth(formula) if !formula.is_negated() => terms.node(*formula),
            node => node,
        };
        let (Node::Apply(f, left), Node::Apply(g, right)) = (application(a), application(b)) else { return false };
        f == g && left.iter().zip(right).all(|(&x, &y)| self.root(x) == self.root(y))
    }
}

/// Whether the pairs, which are terms, show the clause as `Inference::Equality` describes.
pub(super) fn shows(terms: &Terms, pairs: &[(Term, Term)], clause: &[Term]) -> bool {
    let literals: FxHashSet<Term> = clause.iter().copied().chain([Term::FALSE]).collect();
    let mut classes = Partition::default();
    for &(a, b) in pairs {
        let roots = [a, b].map(|term| classes.root(term));
        if roots[0] != roots[1] {
            if !classes.are_congruent(terms, a, b) && !literals.contains(&!terms.equal(a, b)) {
                return false;
            }
            classes.parents.insert(roots[0], roots[1]);
        }
    }
    pairs.last().is_some_and(|&(a, b)| literals.contains(&terms.equal(a, b)))
}
