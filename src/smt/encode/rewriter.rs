//! What the rewriting of comparisons remembers.

use rustc_hash::FxHashMap;

use crate::arith::Linear;
use crate::certificate::StepId;
use crate::logic::{Node, Term, Terms};

/// The most cases into which lifting may split one comparison.
pub(super) const CASE_LIMIT: u32 = 64;

pub(super) struct Solution {
    pub value: Linear<Term>,
    pub equation: Term,
    pub step: Option<StepId>,
}

#[derive(Default)]
pub(super) struct Rewriter {
    pub solutions: FxHashMap<Term, Solution>,
    /// For a term, the number of ways to choose branches in it, up to just over the limit.
    cases: FxHashMap<Term, u32>,
    /// By comparison, and by the leaf that is lifted or the last one that is replaced.
    pub images: FxHashMap<(Term, Term), Term>,
    /// By literal and image, the step of the implication.
    pub steps: FxHashMap<(Term, Term), StepId>,
}

impl Rewriter {
    pub fn count_cases(&mut self, terms: &Terms, root: Term) -> u32 {
        let mut pending = vec![root];
        while let Some(&term) = pending.last() {
            if self.cases.contains_key(&term) {
                pending.pop();
                continue;
            }
            let waiting = pending.len();
            let mut cases = |part: Term| {
                self.cases.get(&part).copied().unwrap_or_else(|| {
                    pending.push(part);
                    1
                })
            };
            let count = match terms.node(term) {
                Node::Ite(_, then, otherwise) => cases(*then) + cases(*otherwise),
                Node::Sum(sum) => sum.variables().map(cases).fold(1, u32::saturating_mul),
                _ => 1,
            };
            if pending.len() == waiting {
                self.cases.insert(term, count.min(CASE_LIMIT + 1));
            }
        }
        self.cases[&root]
    }
}
