//! The condition under which z3's rules are plain implications.
//!
//! Rules mean their least model. A query is reachable there exactly if the rules and its negation
//! are unsatisfiable, provided that no body and no query negates a relation.

use rustc_hash::FxHashSet;

use crate::logic::{Node, Term, Terms};

/// How many atoms occur positively: one in a Horn rule, and none in a negated query.
pub(super) fn positive_atoms(terms: &Terms, formula: Term) -> usize {
    let (mut seen, mut pending, mut count) = (FxHashSet::default(), vec![formula], 0);
    while let Some(formula) = pending.pop() {
        if !terms.has_predicate(formula) || !seen.insert(formula) {
            continue;
        }
        let signed = |child: &Term| child.negated_if(formula.is_negated());
        match terms.node(formula) {
            Node::And(children) => pending.extend(children.iter().map(signed)),
            Node::Forall(_, body) => pending.push(signed(body)),
            Node::Branch(condition, a, b) => pending.extend([*condition, !*condition, signed(a), signed(b)]),
            node => {
                let is_atom = matches!(node, Node::Apply(..)) && terms.is_formula(formula);
                count += usize::from(is_atom && !formula.is_negated());
                node.for_each_child(|child| pending.extend([child, !child]));
            }
        }
    }
    count
}
