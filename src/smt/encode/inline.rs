//! Replacing the literals of a clause by their parts, where a name would gain nothing.
//!
//! Nested disjunctions are flattened, comparisons rewritten, and one conjunction in a short clause is
//! multiplied out. The result is equivalent to the clause.

use smallvec::SmallVec;

use super::{Encoder, Pending, Task};
use crate::logic::{Comparison, Node, Term, Terms};

/// A conjunction in a clause up to this long is multiplied out, not named.
const DISTRIBUTION_LIMIT: usize = 3;

impl Encoder<'_> {
    pub(super) fn inline(&mut self, mut clause: Pending) {
        if !self.flatten(&mut clause) {
            return;
        }
        let Pending { owner, formulas, step } = &mut clause;
        let short = formulas.len() + usize::from(owner.is_some()) <= DISTRIBUTION_LIMIT;
        let multiplies = |formula| short && is_conjunctive(self.terms, formula) && self.sharing.is_private(formula);
        let mut candidates = (0..formulas.len()).filter(|&position| multiplies(formulas[position]));
        let (Some(position), None) = (candidates.next(), candidates.next()) else { return self.emit(&clause) };
        let (formula, first) = (formulas.swap_remove(position), self.tasks.len());
        self.sharing.claim(formula);
        for_each_consequence(self.terms, formula, |parts| {
            let formulas: SmallVec<_> = formulas.iter().chain(parts).copied().collect();
            let step = self.conclude(*owner, &formulas, self.definition(formula, parts), *step);
            self.tasks.push(Task::Clause(Pending { owner: *owner, formulas, step }));
        });
        self.tasks[first..].reverse();
    }

    /// Replaces each literal that is equivalent to one clause. False if the result is trivially true.
    fn flatten(&mut self, clause: &mut Pending) -> bool {
        let formulas = &mut clause.formulas;
        let (mut position, mut hints) = (0, Vec::new());
        let mut changed = false;
        while let Some(&formula) = formulas.get(position) {
            match self.terms.node(formula) {
                Node::True if formula == Term::TRUE => return false,
                Node::True => _ = formulas.swap_remove(position),
                Node::And(children) if formula.is_negated() && self.sharing.is_private(formula) => {
                    self.sharing.claim(formula);
                    formulas.swap_remove(position);
                    formulas.extend(children.iter().map(|&child| !child));
                    hints.extend(self.definition(formula, &formulas[formulas.len() - children.len()..]));
                }
                _ => {
                    let Some((image, step)) = self.rewrite(formula) else {
                        position += 1;
                        continue;
                    };
                    formulas[position] = image;
                    hints.extend(step);
                }
            }
            changed = true;
        }
        if changed {
            clause.step = self.conclude(clause.owner, formulas, hints.into_iter().rev(), clause.step);
        }
        true
    }
}

/// Whether a formula implies more than one clause over its parts.
fn is_conjunctive(terms: &Terms, formula: Term) -> bool {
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
            let sides = [Comparison::AtMost, Comparison::AtLeast].map(|side| terms.bound(form, side, bound.clone()));
            if negated { visit(&sides.map(|side| !side)) } else { sides.chunks(1).for_each(visit) }
        }
        _ => {}
    }
}
