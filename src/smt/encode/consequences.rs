//! A compound formula as clauses over its parts.

use smallvec::SmallVec;

use crate::logic::{Comparison, Node, Term, Terms};

/// Whether a formula implies more than one clause over its parts.
pub(super) fn is_conjunctive(terms: &Terms, formula: Term) -> bool {
    match terms.node(formula) {
        Node::And(_) | Node::Compare { comparison: Comparison::Equal, .. } => !formula.is_negated(),
        node => matches!(node, Node::Xor(..) | Node::Branch(..)),
    }
}

/// The clauses over its parts to which a compound formula is equivalent.
pub(super) fn for_each_consequence(terms: &Terms, formula: Term, mut visit: impl FnMut(&[Term])) {
    let negated = formula.is_negated();
    match *terms.node(formula) {
        Node::True if negated => visit(&[]),
        Node::And(ref children) if negated => {
            visit(&children.iter().map(|&child| !child).collect::<SmallVec<[Term; 8]>>());
        }
        Node::And(ref children) => children.chunks(1).for_each(visit),
        Node::Xor(a, b) => {
            visit(&[a, b.negated_if(negated)]);
            visit(&[!a, !b.negated_if(negated)]);
        }
        Node::Branch(condition, then, otherwise) => {
            visit(&[!condition, then.negated_if(negated)]);
            visit(&[condition, otherwise.negated_if(negated)]);
        }
        Node::Compare { form, comparison: Comparison::Equal, ref bound } => {
            let sides = terms.both_bounds(form, bound);
            if negated { visit(&sides.map(|side| !side)) } else { sides.chunks(1).for_each(visit) }
        }
        _ => {}
    }
}
