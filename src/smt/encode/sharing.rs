//! Which formulas have one use only, and can be written into that use without a name.
//!
//! Invariant: a formula is claimed at most once in each polarity, so the clauses stay linear in the
//! size of the shared input even when later assertions use a formula again.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::logic::{Node, Term, Terms};

#[derive(Default)]
struct Usage {
    shared: bool,
    /// By sign.
    claimed: [bool; 2],
}

#[derive(Default)]
pub(super) struct Sharing {
    uses: FxHashMap<Term, Usage>,
}

impl Sharing {
    /// Counts one use of a formula, or many, and on the first occasion the uses of its parts.
    pub fn note(&mut self, terms: &Terms, formula: Term, many: bool) {
        let mut pending = SmallVec::<[(Term, bool); 16]>::new();
        pending.push((formula, many));
        while let Some((formula, many)) = pending.pop() {
            match self.uses.entry(formula.positive()) {
                Entry::Occupied(mut known) => known.get_mut().shared = true,
                Entry::Vacant(new) => {
                    new.insert(Usage { shared: many, ..Usage::default() });
                    match *terms.node(formula) {
                        Node::And(ref children) => pending.extend(children.iter().map(|&child| (child, false))),
                        Node::Xor(a, b) => pending.extend([(a, true), (b, true)]),
                        Node::Branch(c, a, b) => pending.extend([(c, true), (a, false), (b, false)]),
                        _ => {}
                    }
                }
            }
        }
    }

    pub fn is_private(&self, formula: Term) -> bool {
        let sign = usize::from(formula.is_negated());
        self.uses.get(&formula.positive()).is_some_and(|known| !known.shared && !known.claimed[sign])
    }

    /// False if the formula was claimed before.
    pub fn claim(&mut self, formula: Term) -> bool {
        let claimed = &mut self.uses.entry(formula.positive()).or_default().claimed;
        !std::mem::replace(&mut claimed[usize::from(formula.is_negated())], true)
    }
}
