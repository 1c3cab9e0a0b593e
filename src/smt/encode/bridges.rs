//! Which equations arithmetic does not know.
//!
//! An equation of the e-graph is *bridged* once its literals are defined by inequalities. Until then
//! it costs the simplex nothing, and its sides need no variables.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::logic::Term;
use crate::sat::Proposition;

#[derive(Default)]
pub(super) struct Bridges {
    /// Until a function is met, equations between numbers go to arithmetic alone.
    pub has_functions: bool,
    /// By proposition.
    missing: Vec<bool>,
    /// By leaf, the equations of the input that are bridged as soon as it has a variable.
    waiting: FxHashMap<Term, SmallVec<[Proposition; 2]>>,
    /// The formulas to which every solution gives a value.
    pub decided: FxHashSet<Term>,
}

impl Bridges {
    #[inline]
    pub fn is_missing(&self, proposition: Proposition) -> bool {
        self.missing.get(proposition.index()) == Some(&true)
    }

    pub fn set_missing(&mut self, proposition: Proposition, is_missing: bool) {
        self.missing.resize(self.missing.len().max(proposition.index() + 1), false);
        self.missing[proposition.index()] = is_missing;
    }

    pub fn wait_for(&mut self, leaf: Term, proposition: Proposition) {
        self.waiting.entry(leaf).or_default().push(proposition);
    }

    pub fn take_waiting(&mut self, leaf: Term) -> impl Iterator<Item = Proposition> + use<> {
        self.waiting.remove(&leaf).into_iter().flatten()
    }
}
