//! Replacing the literals of a clause by their parts, where a name would gain nothing.
//!
//! Nested disjunctions are flattened, comparisons rewritten, and one conjunction in a short clause is
//! multiplied out. The result is equivalent to the clause.

use smallvec::SmallVec;

use super::consequences::{for_each_consequence, is_conjunctive};
use super::encoder::{Chore, Encoder, QueuedClause};
use crate::logic::{Comparison, Node, Term};

/// A conjunction in a clause up to this long is multiplied out, not named.
const DISTRIBUTION_LIMIT: usize = 3;

impl Encoder<'_> {
    pub(super) fn inline(&mut self, mut clause: QueuedClause) {
        if !self.flatten(&mut clause) {
            return;
        }
        let QueuedClause { owner, formulas, step } = &mut clause;
        let short = formulas.len() + usize::from(owner.is_some()) <= DISTRIBUTION_LIMIT;
        let multiplies = |formula| {
            short
                && is_conjunctive(self.terms, formula)
                && self.sharing.is_private(formula)
                && self.sides(formula).is_none()
        };
        let mut candidates = (0..formulas.len()).filter(|&position| multiplies(formulas[position]));
        let (Some(position), None) = (candidates.next(), candidates.next()) else { return self.emit(&clause) };
        let formula = formulas.swap_remove(position);
        let first = self.tasks.len();
        self.sharing.claim(formula);
        for_each_consequence(self.terms, formula, |parts| {
            let formulas: SmallVec<_> = formulas.iter().chain(parts).copied().collect();
            let step = self.conclude(*owner, &formulas, self.definition(formula, parts), *step);
            self.tasks.push(Chore::Clause(QueuedClause { owner: *owner, formulas, step }));
        });
        self.tasks[first..].reverse();
    }

    /// Whether a literal is a disequality `x − y ≠ k` that is written into its one clause as `<` and `>`.
    fn is_split_in_place(&self, literal: Term) -> bool {
        let Node::Compare { form, .. } = self.terms.node(literal) else { return false };
        let is_difference = || match self.terms.node(*form) {
            Node::Sum(sum) => matches!(sum.monomials(), [(_, p), (_, q)] if (p + q).is_zero()),
            _ => false,
        };
        self.splits_differences
            && literal.is_negated()
            && is_difference()
            && self.sharing.is_private(literal)
            && self.sides(literal).is_none()
    }

    /// Replaces each literal that is equivalent to one clause. False if the result is trivially true.
    fn flatten(&mut self, clause: &mut QueuedClause) -> bool {
        let formulas = &mut clause.formulas;
        let mut position = 0;
        let mut hints = Vec::new();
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
                Node::Compare { comparison: Comparison::Equal, .. } if self.is_split_in_place(formula) => {
                    self.sharing.claim(formula);
                    formulas.swap_remove(position);
                    for_each_consequence(self.terms, formula, |sides| {
                        formulas.extend_from_slice(sides);
                        hints.extend(self.definition(formula, sides));
                    });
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
